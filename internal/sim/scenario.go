package sim

import (
	"net/netip"
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
)

// A Subscription is the UE as it registers.
type Subscription struct {
	Subscriber n26.Subscriber
	// Identity is what an idle UE gives in the other system, in the form that EPS knows.
	Identity ident.GUTI
	// Security5GS and SecurityEPS are what an authentication in that system gives.
	Security5GS security.Context5GS
	SecurityEPS security.ContextEPS
	// Sessions are established in this order. The SMF adds the tunnels and the bearers.
	Sessions []n26.SMFContext
	// Correspondent is where the UE's packets come from.
	Correspondent Addresses
}

var (
	plmn   = ident.MustParsePLMN("999-123")
	guti5G = ident.GUTI5G{PLMN: plmn, AMFRegionID: 0xca, AMFSetID: 0x3f9, AMFPointer: 0x15, TMSI: 0xc0ffee01}
	guti   = ident.GUTI{PLMN: plmn, MMEGroupID: 0xcafe, MMECode: 0x55, TMSI: 0xc0ffee01}

	gnbID = mapping.Target{Kind: mapping.TargetGNB, PLMN: plmn, ID: 0x90b001, IDBits: 24, AreaCode: 0x01002a}
	enbID = mapping.Target{Kind: mapping.TargetENB, PLMN: plmn, ID: 0xe0b01, IDBits: mapping.MacroENBBits, AreaCode: 0x2a}
	rncID = mapping.Target{Kind: mapping.TargetRNC, PLMN: plmn, ID: 0x23, AreaCode: 0x2b}

	classmark2 = []byte{0x57, 0x58, 0x26} // what GSM and UMTS know of the UE

	aes = security.Algorithms{Ciphering: security.AES, Integrity: security.AES}
)

// A cell's identity starts with that of its node.
const nrCell, eutranCell, utranCell = 0x90b001_001, 0xe0b01_01, 0x23_0001

const emergencyDNN = "sos"

// Scenario returns the network and the subscriber of the example and the golden vectors, on
// documentation addresses. The subscriber is chosen so that the usual mistakes show: a
// three-digit MNC, the same QFI in two sessions, two flows on one bearer, and a rate that is
// no whole kbit/s.
func Scenario() Config {
	return Config{
		Plan: NewPlan(netip.MustParseAddr("192.0.2.0"), netip.Addr{}),
		AMF:  n26.AMF{GUAMI: guti5G.GUAMI(), MAC: ue.MAC, EmergencyDNN: emergencyDNN},
		MME:  n26.MME{GUMMEI: guti.GUMMEI(), MAC: ue.MAC, EmergencyAPN: emergencyDNN, ReturnPreferred: true},
		Subscription: Subscription{
			Subscriber: n26.Subscriber{
				IMSI:               ident.MustParseIMSI("999123000000001"),
				MEI:                "0012345600000101",
				MSISDN:             "15555550100",
				AMBR:               mapping.BitRates{Uplink: 500 * mapping.Mbps, Downlink: 2 * mapping.Gbps},
				NetworkCapability:  []byte{0xe0, 0x60, 0xc0, 0x40, 0, 0x80, 0x20}, // EEA0-2, EIA1-2, UEA0-1, UIA1, ePCO, N1 mode
				SecurityCapability: []byte{0xe0, 0x60},                            // NEA0-2, NIA1-2
			},
			Identity:      guti,
			Security5GS:   security.Context5GS{KAMF: keyFrom(0x00), KSI: security.KSI{Value: 2}, UplinkCount: 12, DownlinkCount: 7, Algorithms: aes, EPSAlgorithms: aes},
			SecurityEPS:   security.ContextEPS{KASME: keyFrom(0x20), KSI: security.KSI{Value: 1}, NH: keyFrom(0x40), NCC: 3, UplinkCount: 12, Algorithms: aes},
			Sessions:      scenarioSessions(),
			Correspondent: Addresses{netip.MustParseAddr("203.0.113.1"), netip.MustParseAddr("2001:db8:ffff::1")},
		},
	}
}

// keyFrom returns the 32 octets that count up from first.
func keyFrom(first byte) security.Key {
	var octets [32]byte
	for i := range octets {
		octets[i] = first + byte(i)
	}
	return security.NewKey(octets)
}

func scenarioSessions() []n26.SMFContext {
	bestEffort := mapping.ARP{Priority: 9, Preemptable: true}

	internet := newSession(1, "internet", mapping.FlowQoS{FiveQI: 9, ARP: bestEffort})
	internet.Type = ngap.PDUSessionTypeIPv4v6
	internet.IPv6 = netip.MustParseAddr("2001:db8:0:1::1")
	internet.AMBR = mapping.BitRates{Uplink: 200 * mapping.Mbps, Downlink: mapping.Gbps}
	addFlow(&internet, mapping.Flow{QFI: 2, QoS: mapping.FlowQoS{FiveQI: 8, ARP: bestEffort}}, udpFilter(50002))

	ims := newSession(2, "ims", mapping.FlowQoS{FiveQI: signalling5QI, ARP: bestEffort})
	ims.AMBR = mapping.BitRates{Uplink: mapping.Mbps, Downlink: 2 * mapping.Mbps}
	rate := mapping.BitRates{Uplink: 64500, Downlink: 64500}
	voice := mapping.FlowQoS{FiveQI: 1, ARP: mapping.ARP{Priority: 2, MayPreempt: true}, GBR: rate, MBR: rate}
	addFlow(&ims, mapping.Flow{QFI: 3, QoS: voice}, udpFilter(49170))

	return []n26.SMFContext{internet, ims}
}

// newSession returns an IPv4 session with its default flow.
func newSession(id mapping.SessionID, dnn gtpv2.APN, qos mapping.FlowQoS) n26.SMFContext {
	return n26.SMFContext{
		Session: mapping.Session{ID: id, Type: ngap.PDUSessionTypeIPv4, SSCMode: 1, DefaultQFI: 1, Flows: []mapping.Flow{{QFI: 1, QoS: qos}}},
		DNN:     dnn,
		SNSSAI:  ident.SNSSAI{SST: 1},
		IPv4:    netip.AddrFrom4([4]byte{198, 51, 100, byte(id)}),
		Rules: nas.QoSRules{{
			ID: 1, Operation: nas.CreateRule, Default: true, Precedence: 255, QFI: 1,
			Filters: []nas.PacketFilter{{ID: 1, Direction: nas.Bidirectional, MatchAll: true}},
		}},
		PGWName:    "smf.example.net",
		ChargingID: new(gtpv2.ChargingID(id)),
	}
}

// addFlow gives a session one more flow, with a rule of the first identifier that is free.
func addFlow(sm *n26.SMFContext, flow mapping.Flow, filters ...nas.PacketFilter) {
	id := uint8(1)
	for slices.ContainsFunc(sm.Rules, func(r nas.QoSRule) bool { return r.ID == id }) {
		id++
	}
	const firstPrecedence = 8
	rule := nas.QoSRule{ID: id, Operation: nas.CreateRule, Precedence: firstPrecedence + id, QFI: flow.QFI, Filters: filters}
	sm.Flows = append(slices.Clip(sm.Flows), flow)
	sm.Rules = append(slices.Clip(sm.Rules), rule)
}

// udpFilter matches the UDP packets of a correspondent's port.
func udpFilter(port uint16) nas.PacketFilter {
	const udp = 17
	return nas.PacketFilter{ID: 2, Direction: nas.Bidirectional, Protocol: new(uint8(udp)), RemotePorts: nas.Port(port)}
}
