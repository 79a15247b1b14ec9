package sim

import (
	"slices"

	"github.com/interwork/interwork/gtpv2"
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
	from, forwarded, sessions := s.core, s.Forwarded, s.sessionsOfUE()
	s.Idle = Idle{
		Unverifiable: !s.Subscriber.Unauthenticated && s.chance(0.1),
		Reroute:      from == MME && s.chance(0.15),
		DataWaiting:  s.chance(0.2),
	}
	if s.chance(0.15) {
		s.deleteBearersAtUE(survivors)
	}
	undo := func() {}
	switch {
	case s.chance(0.2):
		undo = s.changeWhatTheNewNodeLearns()
	case s.chance(0.02):
		undo = s.spoilTimeZone()
	}
	s.underWay = nil
	s.during(phase, s.MoveIdle)
	if s.core == from {
		undo()
	}
	variant := s.Idle
	s.Idle = Idle{}
	if s.core == from || s.core == 0 {
		return
	}

	// A bearer or a session that has been opened since may have the EBI.
	for _, id := range sessions {
		for ebi := range variant.Deleted.All() {
			if session := s.UE.Sessions[uint8(id)]; session != nil && !s.changed && session.Bearers[uint8(ebi)].QCI != 0 {
				s.fail("the network has kept bearer %d, which the UE had deleted", ebi)
			}
		}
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

// changeWhatTheNewNodeLearns has the UE come to another time zone, and to an MME with another
// capability, of which the old node knows nothing.
func (s *simulation) changeWhatTheNewNodeLearns() (undo func()) {
	before := s.Subscriber
	s.Subscriber.TimeZone = &gtpv2.UETimeZone{OffsetMinutes: pick[int16](s, -60, 0, 120, 345)}
	if s.core == AMF {
		const featureOctet, lcs = 4, 0x04 // TS 24.301 9.9.3.34
		s.Subscriber.NetworkCapability = slices.Clone(before.NetworkCapability)
		s.Subscriber.NetworkCapability[featureOctet] ^= lcs
		s.UE.NetworkCapability = s.Subscriber.NetworkCapability
	}
	return func() {
		s.Subscriber = before
		s.UE.NetworkCapability = before.NetworkCapability
	}
}

// spoilTimeZone gives the old node a value that no Context Response can carry.
func (s *simulation) spoilTimeZone() (undo func()) {
	zone := &s.amf.ue.TimeZone
	if s.core == MME {
		zone = &s.mme.ue.TimeZone
	}
	before := *zone
	*zone = &gtpv2.UETimeZone{OffsetMinutes: 7}
	s.hindered, s.mustFail = true, true
	return func() { *zone = before }
}

// varyContext makes a Context Response that of an old node which checks less than ours.
func (s *simulation) varyContext(to Role, m *gtpv2.ContextResponse) {
	if m.MMContext == nil || s.Subscriber.Unauthenticated || s.hasCall() || s.Idle.Unverifiable || !s.moving {
		return
	}
	switch {
	case s.chance(0.04):
		m.IMSI = nil
	case to == AMF && s.chance(0.04):
		m.MMContext.EPS.ExtendedAccessRestriction = &gtpv2.ExtendedAccessRestriction{NRNA: true}
	default:
		return
	}
	s.hindered, s.mustFail = true, true
}
