package sim

import (
	"fmt"
	"net/netip"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
)

// This file draws the network, the subscriber and the sessions of a seed.

func (s *simulation) randomConfig() Config {
	c := Scenario()
	c.FreshIDs = true
	c.Plan = s.randomPlan()

	policy := mapping.Policy{FifteenBearers: s.chance(0.3), EthernetPDN: s.chance(0.5)}
	forwarding := func() n26.ForwardingPolicy {
		return n26.ForwardingPolicy{NoDirect: s.chance(0.1), NoIndirect: s.chance(0.1)}
	}
	c.AMF.Policy, c.MME.Policy, c.SMF.Policy = policy, policy, policy
	c.AMF.Forwarding, c.MME.Forwarding = forwarding(), forwarding()
	c.AMF.ReturnPreferred, c.MME.ReturnPreferred = s.chance(0.5), s.chance(0.5)
	c.AMF.Algorithms.Ciphering = []security.Algorithm{pick(s, security.AES, security.SNOW3G, security.Null)}

	c.Reallocate, c.OtherSGWForwards, c.KeepRefused = s.chance(0.25), s.chance(0.25), s.chance(0.5)
	s.drawSubscriber(&c.Subscription)
	c.LocalZone = c.Subscriber.TimeZone != nil && s.chance(0.5)
	c.Sessions = nil
	count := 1 + s.random.IntN(3)
	if c.Subscriber.Unauthenticated {
		count = 1
	}
	for id := range mapping.SessionID(count) {
		c.Sessions = append(c.Sessions, s.randomSession(id+1, c.Subscriber.Unauthenticated || id == 1 && s.chance(0.1)))
	}
	return c
}

// randomPlan gives all nodes one family or both, or the gateways one and the RAN nodes both.
func (s *simulation) randomPlan() Plan {
	ipv4, ipv6 := netip.MustParseAddr("192.0.2.0"), netip.MustParseAddr("2001:db8:5::")
	both := NewPlan(ipv4, ipv6)
	single := pick(s, NewPlan(ipv4, netip.Addr{}), NewPlan(netip.Addr{}, ipv6))
	mixed := both
	mixed[SGW] = single[SGW]
	if s.chance(0.5) {
		mixed[UPF] = single[UPF]
	}
	return pick(s, both, single, mixed)
}

func (s *simulation) drawSubscriber(c *Subscription) {
	u := &c.Subscriber
	u.IMSI = ident.MustParseIMSI(fmt.Sprintf("999123%0*d", pick(s, 8, 9), s.random.IntN(1e8)))
	u.MEI = pick[gtpv2.MEI](s, "0012345600000101", "001234560000015")
	u.MSISDN = pick[gtpv2.MSISDN](s, "", "15555550100", "155555501000")
	u.AMBR = pick(s, u.AMBR, mapping.BitRates{}, mapping.BitRates{Uplink: 12 * mapping.Gbps, Downlink: 20 * mapping.Gbps})
	if s.chance(0.5) {
		u.TimeZone = &gtpv2.UETimeZone{OffsetMinutes: pick[int16](s, 60, -210)}
	}
	if s.chance(0.5) {
		u.RadioCapabilityID = []byte{0x01, 0x21, 0x43, 0x65, 0x87, 0x09, 0x21}
	}
	if s.chance(0.08) {
		u.Restrictions.Barred = map[ident.PLMN]mapping.Access{plmn: pick(s, mapping.AccessEPC, mapping.AccessEUTRA, mapping.AccessNR, mapping.Access5GC)}
	}

	// The counts are near the points at which their sequence numbers wrap.
	count := func() uint32 { return pick[uint32](s, 0, 12, 250, 0xfffa) + s.random.Uint32N(6) }
	eps := security.Algorithms{Ciphering: pick(s, security.AES, security.SNOW3G), Integrity: security.AES}
	ksi := func() security.KSI { return security.KSI{Value: uint8(s.random.IntN(7))} }
	c.Security5GS = security.Context5GS{KAMF: s.randomKey(), KSI: ksi(), UplinkCount: count(), DownlinkCount: count(), Algorithms: aes, EPSAlgorithms: eps}
	c.SecurityEPS = security.ContextEPS{KASME: s.randomKey(), KSI: ksi(), UplinkCount: count(), DownlinkCount: count(), Algorithms: eps}

	if s.chance(0.08) {
		u.Unauthenticated, u.MSISDN = true, ""
		u.IMSI = pick(s, u.IMSI, ident.IMSI{})
		c.Security5GS.KSI = security.KSI{}
		c.Security5GS.Algorithms, c.Security5GS.EPSAlgorithms = security.Algorithms{}, security.Algorithms{}
	}
}

func (s *simulation) randomARP() mapping.ARP {
	return mapping.ARP{Priority: 1 + uint8(s.random.IntN(15)), MayPreempt: s.chance(0.5), Preemptable: s.chance(0.5)}
}

func (s *simulation) randomSession(id mapping.SessionID, emergency bool) n26.SMFContext {
	sm := newSession(id, pick[gtpv2.APN](s, "internet", "ims", "corp.example"), mapping.FlowQoS{FiveQI: pick[mapping.FiveQI](s, 5, 8, 9), ARP: s.randomARP()})
	rate := func() mapping.BitRate {
		return pick(s, 64*mapping.Kbps, 2*mapping.Mbps, 200*mapping.Mbps, mapping.Gbps)
	}
	sm.AMBR = mapping.BitRates{Uplink: rate(), Downlink: rate()}
	if emergency {
		sm.DNN = emergencyDNN
		return sm
	}
	ipv6 := netip.MustParseAddr(fmt.Sprintf("2001:db8:0:%x::1", id))
	switch s.random.IntN(12) {
	case 0, 1:
		sm.Type, sm.IPv4, sm.IPv6 = ngap.PDUSessionTypeIPv6, netip.Addr{}, ipv6
	case 2, 3, 4:
		sm.Type, sm.IPv6 = ngap.PDUSessionTypeIPv4v6, ipv6
	case 5:
		sm.Type, sm.IPv4 = ngap.PDUSessionTypeEthernet, netip.Addr{}
		return sm
	case 6:
		makeUnstructured(&sm)
		return sm
	case 7:
		sm.SSCMode = 2
	}
	for s.chance(0.5) && len(sm.Flows) < 5 {
		flow, filters := s.randomFlow(&sm, s.chance(0.6))
		addFlow(&sm, flow, filters...)
	}
	return sm
}

// randomFlow returns a flow with a QFI that the session has free, and filters that no other has.
func (s *simulation) randomFlow(sm *n26.SMFContext, guaranteed bool) (mapping.Flow, []nas.PacketFilter) {
	flow := mapping.Flow{QFI: 1, QoS: mapping.FlowQoS{FiveQI: pick[mapping.FiveQI](s, 6, 7, 8), ARP: s.randomARP()}}
	for flowsOf(sm).Has(flow.QFI) {
		flow.QFI = 2 + mapping.QFI(s.random.IntN(62))
	}
	if guaranteed {
		rate := pick(s, 64500, 24*mapping.Kbps, 1500*mapping.Kbps, 30*mapping.Mbps, 700*mapping.Mbps)
		flow.QoS.FiveQI = pick[mapping.FiveQI](s, 1, 1, 2, 3, 4)
		flow.QoS.GBR = mapping.BitRates{Uplink: rate, Downlink: rate}
		flow.QoS.MBR = mapping.BitRates{Uplink: rate, Downlink: 2 * rate}
	}
	var filters []nas.PacketFilter
	for i := range 1 + s.random.IntN(3) {
		filter := udpFilter(40000 + 10*uint16(flow.QFI) + uint16(i))
		filter.ID = uint8(i)
		if i > 0 {
			filter.Direction = pick(s, nas.Bidirectional, nas.UplinkOnly, nas.DownlinkOnly)
		}
		filters = append(filters, filter)
	}
	return flow, filters
}

func (s *simulation) randomRadio() Radio {
	r := Radio{DirectPath: s.chance(0.2), Refuse: s.chance(0.04), Silent: s.chance(0.03), ReportUsage: s.chance(0.2)}
	if !s.chance(0.25) {
		return r
	}
	r.RefusedFlows = map[mapping.SessionID]mapping.QFISet{}
	for _, sm := range s.smf.sessions {
		for _, flow := range sm.Flows {
			ebi, hasBearer := sm.Bearers.EBI(sm.ID, flow.QFI)
			switch {
			case !s.chance(0.2):
			case s.core == MME && s.chance(0.5):
				r.RefusedFlows[sm.ID] |= mapping.QFIs(flow.QFI)
			case hasBearer:
				r.RefusedBearers |= mapping.EBIs(ebi)
			}
		}
	}
	return r
}
