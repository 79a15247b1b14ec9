package sim

import (
	"net/netip"
	"slices"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
)

// A variant is a handover that differs from the scenario's in one way. It is played in both directions.
type variant struct {
	name, title string
	// configure holds from the start, and radio only for the handover that is recorded.
	configure func(*Config)
	radio     Radio
	refuses   bool
}

func variantProcedures() (all []Procedure) {
	const imsBearer, voiceBearer = 6, 7
	for _, v := range []variant{
		{name: "rejected", title: "the target refuses", radio: Radio{Refuse: true}, refuses: true},
		{name: "partial", title: "the target refuses the voice bearer", radio: Radio{RefusedBearers: mapping.EBIs(voiceBearer)}},
		{name: "session-lost", title: "the target refuses the bearers of a session", radio: Radio{RefusedBearers: mapping.EBIs(imsBearer, voiceBearer)}},
		{name: "direct", title: "direct forwarding", radio: Radio{DirectPath: true}},
		{name: "no-forwarding", title: "no forwarding", configure: withoutForwarding},
		{name: "non-ip", title: "an Unstructured session, which is Non-IP in EPS", configure: withUnstructuredSession},
		{name: "emergency", title: "an emergency call without a UICC", configure: withEmergencyCall},
		{name: "ipv6", title: "IPv6 in the network and at the UE", configure: withIPv6},
	} {
		all = append(all, v.procedure("to-eps", "EPS", connectedIn5GS, handoverToEPS), v.procedure("to-5gs", "5GS", connectedInEPS, handoverTo5GS))
	}
	return all
}

func (v variant) procedure(direction, system string, prelude, handover func(*World)) Procedure {
	return Procedure{
		Name: v.name + "-" + direction, Title: "Handover to " + system + ": " + v.title,
		Configure: v.configure, Refuses: v.refuses, prelude: prelude,
		phases: func(w *World) {
			radio := v.radio
			radio.UplinkContainers = w.Radio.UplinkContainers
			w.Radio = radio
			handover(w)
		},
	}
}

func withoutForwarding(c *Config) {
	c.AMF.Forwarding.NoIndirect = true
	c.MME.Forwarding.NoIndirect = true
}

func withUnstructuredSession(c *Config) {
	sm := newSession(1, "meters", c.Sessions[0].Flows[0].QoS)
	sm.AMBR = mapping.BitRates{Uplink: 64 * mapping.Kbps, Downlink: 128 * mapping.Kbps}
	makeUnstructured(&sm)
	c.Sessions = []n26.SMFContext{sm}
}

// makeUnstructured leaves the default rule without a filter (TS 23.501 5.7.1.4).
func makeUnstructured(sm *n26.SMFContext) {
	sm.Type, sm.IPv4 = ngap.PDUSessionTypeUnstructured, netip.Addr{}
	sm.Rules = nas.QoSRules{{ID: 1, Operation: nas.CreateRule, Default: true, Precedence: 255, QFI: 1}}
}

// withEmergencyCall has a UE that only its MEI names, and that no algorithm protects (TS 33.501 10.2.2).
func withEmergencyCall(c *Config) {
	c.Subscriber.IMSI, c.Subscriber.MSISDN, c.Subscriber.Unauthenticated = ident.IMSI{}, "", true
	c.Security5GS.KSI, c.SecurityEPS.KSI = security.KSI{}, security.KSI{}
	c.Security5GS.Algorithms = security.Algorithms{}
	c.Security5GS.EPSAlgorithms = security.Algorithms{}
	c.SecurityEPS.Algorithms = security.Algorithms{}
	c.Sessions = c.Sessions[1:]
	c.Sessions[0].DNN = emergencyDNN
}

// withIPv6 leaves the nodes their IPv4 addresses on loopback, which has only one of IPv6.
func withIPv6(c *Config) {
	ue := c.Sessions[0].IPv6
	if !c.Plan[AMF].Primary().IsLoopback() {
		c.Plan = NewPlan(netip.Addr{}, netip.MustParseAddr("2001:db8:5::"))
	}
	c.Sessions = slices.Clip(c.Sessions[:1])
	c.Sessions[0].Type, c.Sessions[0].IPv4, c.Sessions[0].IPv6 = ngap.PDUSessionTypeIPv6, netip.Addr{}, ue
}
