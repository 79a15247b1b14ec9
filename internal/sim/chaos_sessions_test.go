package sim

import (
	"maps"
	"slices"

	"github.com/interwork/interwork/mapping"
)

// This file opens and closes sessions and flows, and keeps the account of what must survive.

// changeSessions opens or closes something, unless a node that it would change is in mid-step.
func (s *simulation) changeSessions() {
	busyOutsideHandover := s.mme.turn.taken && !s.handingOver()
	releasing := s.core == MME && (s.mme.deleting || busyOutsideHandover)
	if s.core == 0 || s.moving || s.smf.turn.taken || s.sgw.turn.taken || releasing || s.Err() != nil {
		return
	}
	if s.core == MME && !s.mme.ue.SGW.IsValid() {
		return
	}
	ids := slices.Sorted(maps.Keys(s.UE.Sessions))
	if len(ids) == 0 {
		s.openRandomSession()
		return
	}
	sm := s.smf.byID(mapping.SessionID(pick(s, ids...)))
	if sm == nil || s.Subscriber.Unauthenticated {
		return
	}
	s.changed = true
	switch s.random.IntN(5) {
	case 0:
		s.openRandomSession()
	case 1, 2:
		s.openRandomFlow(sm)
	case 3:
		// An EPS UE keeps a connection, and a barred one its call.
		if len(ids) > 1 && sm.DNN != emergencyDNN {
			s.closeSession(sm)
			delete(s.expected, sm.ID)
			s.noteChange("sessions closed")
		}
	case 4:
		qfi := pick(s, sm.Flows...).QFI
		if _, known := s.UE.Sessions[uint8(sm.ID)].Flows[uint8(qfi)]; known && qfi != sm.DefaultQFI {
			s.closeFlows(sm, mapping.QFIs(qfi))
			if _, ok := s.expected[sm.ID]; ok {
				s.expected[sm.ID] &^= mapping.QFIs(qfi)
			}
			s.noteChange("flows closed")
		}
	}
}

func (s *simulation) noteChange(what string) {
	if s.handingOver() {
		what += " during a handover"
	}
	s.tally[what]++
	s.Record(Record{From: SMF, To: s.core, Protocol: "nsmf", Message: aside("(at a stroke: " + what + ")")})
}

// An aside is a line of the ladder that is no message.
type aside string

func (a aside) MessageName() string { return string(a) }

func (s *simulation) openRandomSession() {
	const lastID = 15
	for id := mapping.SessionID(1); id <= lastID; id++ {
		if s.usedIDs[id] {
			continue
		}
		s.usedIDs[id] = true
		s.openSession(s.randomSession(id, s.Subscriber.Unauthenticated))
		if sm := s.smf.byID(id); sm != nil {
			s.expected[id] = flowsOf(&sm.SMFContext)
			s.noteChange("sessions opened")
		}
		return
	}
}

func (s *simulation) openRandomFlow(sm *smfSession) {
	const mostFlows = 8
	if !sm.IPv4.IsValid() && !sm.IPv6.IsValid() || len(sm.Flows) >= mostFlows {
		return
	}
	flow, filters := s.randomFlow(&sm.SMFContext, s.core == MME || s.chance(0.5))
	s.openFlow(sm, flow, filters...)
	if _, ok := s.expected[sm.ID]; ok && flowsOf(&sm.SMFContext).Has(flow.QFI) {
		if !s.handingOver() {
			s.expected[sm.ID] |= mapping.QFIs(flow.QFI)
		}
		s.noteChange("flows opened")
	}
}

// expectAll takes all that the UE has as what must survive from now on.
func (s *simulation) expectAll() {
	s.expected = map[mapping.SessionID]mapping.QFISet{}
	s.usedIDs = map[mapping.SessionID]bool{}
	for id, session := range s.UE.Sessions {
		s.usedIDs[mapping.SessionID(id)] = true
		for qfi := range session.Flows {
			s.expected[mapping.SessionID(id)] |= mapping.QFIs(mapping.QFI(qfi))
		}
	}
}

// survivors returns, by the UE's own account, the flows that the coming move can take along:
// those that have a bearer which the target admits, in a session whose default flow is one of them.
func (s *simulation) survivors() map[mapping.SessionID]mapping.QFISet {
	const defaultQFI = 1
	all := map[mapping.SessionID]mapping.QFISet{}
	for id, session := range s.UE.Sessions {
		var flows mapping.QFISet
		for qfi, flow := range session.Flows {
			if flow.EBI != 0 && s.Radio.admitsFlow(mapping.SessionID(id), mapping.QFI(qfi), mapping.EBI(flow.EBI)) {
				flows |= mapping.QFIs(mapping.QFI(qfi))
			}
		}
		if flows.Has(defaultQFI) {
			all[mapping.SessionID(id)] = flows
		}
	}
	return all
}

// keepExpected follows a move. What was opened at its source after it began is no survivor.
func (s *simulation) keepExpected(survivors map[mapping.SessionID]mapping.QFISet) {
	for id := range s.expected {
		if s.expected[id] &= survivors[id]; s.expected[id] == 0 || s.excuses.lostSessions || s.core == 0 {
			delete(s.expected, id)
		}
	}
}

func (s *simulation) checkSurvivors() {
	expected := s.expected
	s.expectAll()
	for id, flows := range expected {
		if lost := flows &^ s.expected[id]; lost != 0 && s.core != 0 {
			s.fail("flows %v of session %d are gone", lost, id)
		}
	}
}

// barred reports whether the subscription keeps the UE from the other system.
func (s *simulation) barred() bool {
	for id := range s.UE.Sessions {
		if sm := s.smf.byID(mapping.SessionID(id)); sm != nil && sm.DNN == emergencyDNN {
			s.hindered = s.hindered || s.Subscriber.Restrictions.Barred != nil // if the call is lost on the way
			return false
		}
	}
	needed := mapping.AccessEPC | mapping.AccessEUTRA
	held := s.amf.ue.Restrictions
	if s.core == MME {
		needed, held = mapping.Access5GC|mapping.AccessNR, s.mme.ue.Restrictions
	}
	return held.Barred[plmn]&needed != 0
}

// forwards reports whether a handover that meets no fault has data to forward.
func (s *simulation) forwards(from Role, survivors map[mapping.SessionID]mapping.QFISet) bool {
	source, target := s.AMF.Forwarding, s.MME.Forwarding
	if from == MME {
		source, target = target, source
	}
	direct := s.Radio.DirectPath && !source.NoDirect
	if direct && target.NoDirect || !direct && (source.NoIndirect || target.NoIndirect) || len(s.Radio.RefusedFlows) > 0 {
		return false
	}
	for id, flows := range survivors {
		session := s.UE.Sessions[uint8(id)]
		for qfi := range flows.All() {
			if session.Bearers[session.Flows[uint8(qfi)].EBI].QCI != signalling5QI {
				return true
			}
		}
	}
	return false
}
