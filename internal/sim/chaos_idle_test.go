package sim

import (
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
)

// moveIdle has an idle UE change system in one of the ways that it can. It takes from
// survivors what that way leaves behind.
func (s *simulation) moveIdle(phase string, survivors map[mapping.SessionID]mapping.QFISet) {
	// The simulated nodes know emergency calls and restrictions only with N26.
	ordinary := !s.Subscriber.Unauthenticated && s.Subscriber.Restrictions.Barred == nil
	switch {
	case ordinary && s.chance(0.08):
		s.tally["attaches with a mapped identity"]++
		clear(survivors)
		s.during(phase+", is an attach", s.Attach)
	case ordinary && s.chance(0.1):
		s.tally["moves without N26"]++
		s.survivorsWithoutN26(survivors)
		s.during(phase+", is without N26", s.MoveWithoutN26)
	default:
		s.moveWithContext(phase, survivors)
	}
}

func (s *simulation) moveWithContext(phase string, survivors map[mapping.SessionID]mapping.QFISet) {
	from, forwarded := s.core, s.Forwarded
	s.Idle = Idle{
		Unverifiable: !s.Subscriber.Unauthenticated && s.chance(0.1),
		Reroute:      from == MME && s.chance(0.15),
		DataWaiting:  s.chance(0.2),
	}
	if s.chance(0.15) {
		s.deleteBearersAtUE(survivors)
	}
	s.underWay = nil
	s.during(phase, s.MoveIdle)
	variant := s.Idle
	s.Idle = Idle{}
	if s.core == from || s.core == 0 {
		return
	}

	if kept := s.UE.Bearers() & ue.BearerSet(variant.Deleted); kept != 0 && !s.changed { // a new bearer may have the EBI
		s.fail("the network has kept the bearers %v, which the UE had deleted", mapping.EBISet(kept))
	}
	undisturbed := !s.excuses.lostForwarding && !s.excuses.lostSessions && !s.excuses.failure && !s.changed
	forwards := variant.DataWaiting && !s.AMF.Forwarding.NoIndirect && !s.MME.Forwarding.NoIndirect
	switch {
	case undisturbed && len(s.underWay) > 0:
		s.fail("%d buffered packets did not arrive", len(s.underWay))
	case undisturbed && forwards && len(survivors) > 0 && s.Forwarded == forwarded:
		s.fail("no buffered data was forwarded")
	}
	s.tally["buffered packets forwarded"] += s.Forwarded - forwarded
	for what, happened := range map[string]bool{
		"idle moves after an authentication": variant.Unverifiable,
		"idle moves with a change of AMF":    variant.Reroute,
		"idle moves with a bearer status":    variant.Deleted != 0,
	} {
		if happened {
			s.tally[what]++
		}
	}
}

// deleteBearersAtUE picks bearers for the UE to leave out of its status.
func (s *simulation) deleteBearersAtUE(survivors map[mapping.SessionID]mapping.QFISet) {
	for ebi := range mapping.EBISet(s.UE.Bearers()).All() {
		if s.chance(0.3) {
			s.Idle.Deleted |= mapping.EBIs(ebi)
		}
	}
	for id := range survivors {
		session := s.UE.Sessions[uint8(id)]
		for qfi, flow := range session.Flows {
			if s.Idle.Deleted.Has(mapping.EBI(flow.EBI)) {
				survivors[id] &^= mapping.QFIs(mapping.QFI(qfi))
			}
		}
		if s.Idle.Deleted.Has(mapping.EBI(session.DefaultBearer())) {
			delete(survivors, id)
		}
	}
}

// survivorsWithoutN26 has all that the UE has in EPS. From 5GS it has the default flow of each
// session of SSC mode 1, as far as the MME has EBIs.
func (s *simulation) survivorsWithoutN26(survivors map[mapping.SessionID]mapping.QFISet) {
	if s.core == MME {
		return
	}
	clear(survivors)
	for _, id := range s.sessionsOfUE() {
		if sm := s.smf.byID(id); sm != nil && sm.SSCMode == 1 && len(survivors) <= lastEBI-firstEBI {
			survivors[id] = mapping.QFIs(sm.DefaultQFI)
		}
	}
}
