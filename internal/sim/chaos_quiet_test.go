package sim

import (
	"maps"
	"reflect"
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/security"
)

// This file has what must hold when all is quiet.

// removeOrphans stands in for the inactivity timers of the SGW and the SMF, where a lost
// answer has left them something that no other node knows of.
func (s *simulation) removeOrphans() {
	if s.excuses.orphansAtOtherSGW {
		s.otherSGW.ue.Forwarding = nil
	}
	if s.excuses.orphansAtSGW {
		s.sgw.dropBearers(^s.mme.bearers())
	}
	for _, sm := range s.smf.sessions {
		if s.excuses.orphansAtSMF && s.UE.Sessions[uint8(sm.ID)] == nil {
			s.smf.remove(sm, s.smf.atOnce)
		}
	}
}

func (s *simulation) checkNothingIsHeld() {
	if len(s.Abandoned) > 0 && !s.excuses.guards {
		s.fail("%v waited until a guard timer ran out", s.Abandoned)
	}
	atRest := func(node Role, r n26.Relocation) {
		if !reflect.ValueOf(r).IsZero() {
			s.fail("the %v is still in a procedure: %+v", node, r)
		}
	}
	atRest(AMF, s.amf.ue.Relocation)
	atRest(MME, s.mme.ue.Relocation)
	for _, sm := range s.smf.sessions {
		atRest(SMF, sm.Relocation)
		if len(sm.Forwarding.PDRs) > 0 {
			s.fail("the SMF holds forwarding rules of session %d", sm.ID)
		}
	}
	none := func(what string, count int) {
		if count != 0 {
			s.fail("%d %s are left over", count, what)
		}
	}
	none("forwarding tunnels of the UPF", s.upf.forwarder.Table.Len())
	none("forwarding tunnels of the SGW", len(s.sgw.ue.Forwarding))
	none("forwarding tunnels of the other SGW", len(s.otherSGW.ue.Forwarding))
	s.checkVisited()
	none("sessions of the UPF", len(s.upf.sessions)-len(s.smf.sessions))
	none("contexts of the gNB", len(without(s.gnb.contexts, func(c *gnbContext) bool { return c == s.gnb.serving })))
	none("contexts of the eNB", len(without(s.enb.contexts, func(c *enbContext) bool { return c == s.enb.serving })))
	if s.core != AMF {
		none("sessions of the AMF", len(s.amf.ue.Sessions))
		none("bearers of the AMF", s.amf.ue.Bearers.Len())
	}
	if s.core != MME {
		none("connections of the MME", len(s.mme.ue.PDNConnections))
		none("connections of the SGW", len(s.sgw.ue.Sessions))
	}
}

// same fails unless two nodes' accounts of something are equal.
func same[T any](s *simulation, what string, node Role, got, atUE T) {
	if !reflect.DeepEqual(got, atUE) {
		s.fail("%s: the %v has %v, want %v", what, node, got, atUE)
	}
}

func (s *simulation) checkAgreement() {
	var atSMF []uint8
	for _, sm := range s.smf.sessions {
		atSMF = append(atSMF, uint8(sm.ID))
	}
	slices.Sort(atSMF)
	same(s, "sessions", SMF, atSMF, slices.Sorted(maps.Keys(s.UE.Sessions)))
	if s.Err() != nil || s.core == 0 {
		return
	}
	for _, sm := range s.smf.sessions {
		s.checkSession(sm, s.UE.Sessions[uint8(sm.ID)])
	}
	if s.core == AMF {
		s.checkSubscriber(&s.amf.ue.Subscriber, s.amf.ue.Security.KAMF, s.amf.ue.Security.KSI, s.amf.ue.Security.Algorithms)
		same(s, "algorithms for EPS", AMF, algorithmsOctet(s.amf.ue.Security.EPSAlgorithms), s.UE.Security.EPSAlgorithms)
		s.checkIn5GS()
	} else {
		s.checkSubscriber(&s.mme.ue.Subscriber, s.mme.ue.Security.KASME, s.mme.ue.Security.KSI, s.mme.ue.Security.Algorithms)
		s.checkInEPS()
	}
	s.exchangeNAS(true)
}

func (s *simulation) checkSubscriber(u *n26.Subscriber, key security.Key, ksi security.KSI, algorithms security.Algorithms) {
	want := &s.Subscriber
	same(s, "IMSI", s.core, u.IMSI, want.IMSI)
	same(s, "MEI", s.core, u.MEI, want.MEI)
	same(s, "MSISDN", s.core, u.MSISDN, want.MSISDN)
	same(s, "authentication", s.core, u.Unauthenticated || !u.IMSI.IsValid(), want.Unauthenticated)
	same(s, "time zone", s.core, u.TimeZone, want.TimeZone)
	same(s, "UE-AMBR", s.core, u.AMBR, want.AMBR)
	if want.Unauthenticated { // each end makes up a key, and no algorithm uses it
		same(s, "algorithms", s.core, algorithms, security.Algorithms{})
		return
	}
	same(s, "network capability", s.core, []byte(u.NetworkCapability), s.UE.NetworkCapability)
	same(s, "key", s.core, key.Octets(), s.UE.Security.Key)
	same(s, "key set", s.core, ksi, security.KSI{Value: s.UE.Security.KSI, Mapped: s.UE.Security.Mapped})
}

// near reports whether NAS has told the UE a rate as well as its steps allow: not less, and
// not more than a step above.
func near(atUE ue.Rates, network mapping.BitRates) bool {
	within := func(kbps uint64, rate mapping.BitRate) bool {
		told := mapping.BitRate(kbps) * mapping.Kbps
		return told >= rate && told <= rate+rate/7+mapping.Kbps
	}
	return within(atUE.Uplink, network.Uplink) && within(atUE.Downlink, network.Downlink)
}

func (s *simulation) checkSession(sm *smfSession, session *ue.Session) {
	same(s, "number of flows", SMF, len(sm.Flows), len(session.Flows))
	same(s, "number of rules", SMF, len(sm.Rules), len(session.Rules))
	same(s, "number of bearers", SMF, sm.Bearers.Len(), len(session.Bearers))
	same(s, "number of uplinks at the UPF", SMF, len(s.upf.sessions[sm.SEID].uplinks), 1+len(session.Bearers))
	for _, f := range sm.Flows {
		ebi, _ := sm.Bearers.EBI(sm.ID, f.QFI)
		told := session.Flows[uint8(f.QFI)]
		if told.FiveQI != uint8(f.QoS.FiveQI) || told.EBI != uint8(ebi) || !near(told.GBR, f.QoS.GBR) || !near(told.MBR, f.QoS.MBR) {
			s.fail("session %d: the SMF has %+v on EBI %d, and the UE %+v", sm.ID, f, ebi, told)
		}
	}
	for _, rule := range sm.Rules {
		same(s, "flow of a rule", SMF, uint8(rule.QFI), session.Rules[rule.ID].QFI)
	}
	if !near(session.AMBR, sm.AMBR) {
		s.fail("session %d: the SMF has an AMBR of %v, and the UE %v", sm.ID, sm.AMBR, session.AMBR)
	}
}

// downlinkAtUPF returns where the UPF sends a bearer's packets.
func (s *simulation) downlinkAtUPF(sm *smfSession, ebi uint8) ident.TunnelEndpoint {
	if ebi == 0 {
		ebi = noBearer
	}
	for id, to := range s.upf.sessions[sm.SEID].downlinks {
		if uint8(id) == ebi {
			return to
		}
	}
	return ident.TunnelEndpoint{}
}

func (s *simulation) checkIn5GS() {
	same(s, "number of sessions", AMF, len(s.amf.ue.Sessions), len(s.UE.Sessions))
	same(s, "bearers", AMF, ue.BearerSet(bearersOf(&s.amf.ue.Bearers)), s.UE.Bearers())
	for _, sm := range s.smf.sessions {
		same(s, "session is known", AMF, s.amf.hasSession(sm.ID), true)
		same(s, "SGW of a session in 5GS", SMF, sm.SGW, ident.TunnelEndpoint{})
		atGNB := &gnbSession{}
		if s.gnb.serving != nil && !s.isInactive(sm) {
			atGNB = s.gnb.serving.session(sm.ID)
			if s.HomeRouted {
				atGNB = s.throughVisited(sm, atGNB)
			}
			same(s, "uplink", GNB, atGNB.uplink, sm.Uplink)
			same(s, "number of flows", GNB, len(atGNB.flows), len(sm.Flows))
			for _, f := range sm.Flows {
				same(s, "QoS", GNB, atGNB.flow(f.QFI).Flow, f)
			}
		}
		for _, flow := range s.UE.Sessions[uint8(sm.ID)].Flows {
			same(s, "downlink", UPF, s.downlinkAtUPF(sm, flow.EBI).TEID, atGNB.downlink.TEID)
		}
	}
}

func (s *simulation) checkInEPS() {
	same(s, "bearers", MME, ue.BearerSet(s.mme.bearers()), s.UE.Bearers())
	atSGW := map[uint8]n26.SGWBearer{}
	for _, session := range s.sgw.ue.Sessions {
		for _, b := range session.Bearers {
			atSGW[uint8(b.EBI)] = b
		}
	}
	same(s, "number of bearers", SGW, len(atSGW), s.mme.bearers().Len())
	for _, c := range s.mme.ue.PDNConnections {
		sm := s.smf.byTEID(c.PGWFTEID.TEID)
		if sm == nil || s.Err() != nil {
			s.fail("the MME has a connection to %s that the SMF lacks", c.APN)
			return
		}
		session := s.UE.Sessions[uint8(sm.ID)]
		same(s, "default bearer", MME, uint8(c.LinkedEBI), session.DefaultBearer())
		if !near(session.APNAMBR, mapping.AMBRFromGTPv2(c.APNAMBR)) {
			s.fail("the MME has an APN-AMBR of %v, and the UE %v", c.APNAMBR, session.APNAMBR)
		}
		for _, b := range c.BearerContexts {
			s.checkBearer(sm, session, b, atSGW[uint8(b.EBI)])
		}
	}
}

func (s *simulation) checkBearer(sm *smfSession, session *ue.Session, b gtpv2.ForwardRelocationRequestBearerContext, atSGW n26.SGWBearer) {
	ebi, qos := uint8(b.EBI), must(mapping.BearerQoSFromGTPv2(b.BearerQoS))
	told := session.Bearers[ebi]
	if told.QCI != uint8(qos.QCI) || !near(told.GBR, qos.GBR) || !near(told.MBR, qos.MBR) {
		s.fail("EBI %d: the MME has %+v, and the UE %+v", ebi, qos, told)
	}
	filters, err := ue.ReadTFT(b.TFT)
	s.ok(err)
	same(s, "TFT", MME, filters, told.Filters)
	for _, rule := range session.Rules {
		if session.Flows[rule.QFI].EBI == ebi && ebi != session.DefaultBearer() {
			same(s, "TFT against the QoS rule", MME, filters, rule.Filters)
		}
	}

	same(s, "downlink", UPF, s.downlinkAtUPF(sm, ebi).TEID, atSGW.S5U.TEID)
	same(s, "uplink", SGW, atSGW.PGW, sm.BearerUplinks[mapping.EBI(ebi)])
	atENB := &erab{}
	if s.enb.serving != nil {
		atENB = s.enb.serving.erab(mapping.EBI(ebi))
		same(s, "uplink", ENB, atENB.uplink, atSGW.S1U)
		same(s, "QoS", ENB, atENB.qos, qos)
	}
	same(s, "downlink", SGW, atSGW.ENB.TEID, atENB.downlink.TEID)
}
