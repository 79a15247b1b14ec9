package main

import (
	"net/netip"
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
)

// The subscriber is chosen so that the usual mistakes show: a three-digit MNC, the same QFI
// in two sessions, two flows on one bearer, and a rate that is no whole kbit/s.

var (
	plmn   = ident.MustParsePLMN("999-123")
	guti5G = ident.GUTI5G{PLMN: plmn, AMFRegionID: 0xca, AMFSetID: 0x3f9, AMFPointer: 0x15, TMSI: 0xc0ffee01}
	guti   = ident.GUTI{PLMN: plmn, MMEGroupID: 0xcafe, MMECode: 0x55, TMSI: 0xc0ffee01}

	gnbID = mapping.Target{Kind: mapping.TargetGNB, PLMN: plmn, ID: 0x90b001, IDBits: 24, AreaCode: 0x01002a}
	enbID = mapping.Target{Kind: mapping.TargetENB, PLMN: plmn, ID: 0xe0b01, IDBits: mapping.MacroENBBits, AreaCode: 0x2a}
	rncID = mapping.Target{Kind: mapping.TargetRNC, PLMN: plmn, ID: 0x23, AreaCode: 0x2b}

	ueIPv4 = map[mapping.SessionID]netip.Addr{1: netip.MustParseAddr("198.51.100.1"), 2: netip.MustParseAddr("198.51.100.2")}
	ueIPv6 = netip.MustParseAddr("2001:db8:0:1::1")

	classmark2 = []byte{0x57, 0x58, 0x26} // what GSM and UMTS know of the UE

	aes = security.Algorithms{Ciphering: security.AES, Integrity: security.AES}
)

// A cell's identity starts with that of its node.
const nrCell, eutranCell, utranCell = 0x90b001_001, 0xe0b01_01, 0x23_0001

// A flow is a QoS flow and its E-RAB, as the radio side knows them.
type flow struct {
	session mapping.SessionID
	qfi     mapping.QFI
	erab    mapping.EBI
	forward bool   // the source proposes data forwarding
	port    uint16 // of the UE's correspondent
}

var flows = []flow{
	{session: 1, qfi: 1, erab: 5, forward: true, port: 50001},
	{session: 1, qfi: 2, erab: 5, forward: true, port: 50002},
	{session: 2, qfi: 1, erab: 6, port: 5060},
	{session: 2, qfi: 3, erab: 7, forward: true, port: 49170},
}

// erabs returns the first flow of each E-RAB.
func erabs() []flow {
	return slices.CompactFunc(slices.Clone(flows), func(a, b flow) bool { return a.erab == b.erab })
}

func subscriber() n26.Subscriber {
	return n26.Subscriber{
		IMSI:               ident.MustParseIMSI("999123000000001"),
		MEI:                "0012345600000101",
		MSISDN:             "15555550100",
		AMBR:               mapping.BitRates{Uplink: 500 * mapping.Mbps, Downlink: 2 * mapping.Gbps},
		NetworkCapability:  []byte{0xe0, 0x60, 0xc0, 0x40, 0, 0x80, 0x20}, // EEA0-2, EIA1-2, UEA0-1, UIA1, ePCO, N1 mode
		SecurityCapability: []byte{0xe0, 0x60},                            // NEA0-2, NIA1-2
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

func security5GS() security.Context5GS {
	return security.Context5GS{KAMF: keyFrom(0x00), KSI: security.KSI{Value: 2}, UplinkCount: 12, DownlinkCount: 7, Algorithms: aes, EPSAlgorithms: aes}
}

func securityEPS() security.ContextEPS {
	return security.ContextEPS{KASME: keyFrom(0x20), KSI: security.KSI{Value: 1}, NH: keyFrom(0x40), NCC: 3, UplinkCount: 12, Algorithms: aes}
}

func sessions() []*n26.SMFContext {
	bestEffort := mapping.ARP{Priority: 9, Preemptable: true}

	internet := session(1, "internet", mapping.FlowQoS{FiveQI: 9, ARP: bestEffort})
	internet.Type, internet.IPv6 = ngap.PDUSessionTypeIPv4v6, ueIPv6
	internet.AMBR = mapping.BitRates{Uplink: 200 * mapping.Mbps, Downlink: mapping.Gbps}
	addFlow(internet, flows[1], mapping.FlowQoS{FiveQI: 8, ARP: bestEffort})

	ims := session(2, "ims", mapping.FlowQoS{FiveQI: 5, ARP: bestEffort})
	ims.AMBR = mapping.BitRates{Uplink: mapping.Mbps, Downlink: 2 * mapping.Mbps}
	voice := mapping.BitRates{Uplink: 64500, Downlink: 64500}
	addFlow(ims, flows[3], mapping.FlowQoS{FiveQI: 1, ARP: mapping.ARP{Priority: 2, MayPreempt: true}, GBR: voice, MBR: voice})

	return []*n26.SMFContext{internet, ims}
}

// session returns an IPv4 session with its default flow.
func session(id mapping.SessionID, dnn gtpv2.APN, qos mapping.FlowQoS) *n26.SMFContext {
	return &n26.SMFContext{
		Session: mapping.Session{ID: id, Type: ngap.PDUSessionTypeIPv4, SSCMode: 1, DefaultQFI: 1, Flows: []mapping.Flow{{QFI: 1, QoS: qos}}},
		DNN:     dnn,
		SNSSAI:  ident.SNSSAI{SST: 1},
		IPv4:    ueIPv4[id],
		Rules: nas.QoSRules{{
			ID: 1, Operation: nas.CreateRule, Default: true, Precedence: 255, QFI: 1,
			Filters: []nas.PacketFilter{{ID: 1, Direction: nas.Bidirectional, MatchAll: true}},
		}},
		PGW:           tunnel(smfAddr, control, id),
		PGWName:       "smf.example.net",
		Uplink:        tunnel(upfAddr, access, id),
		Downlink:      tunnel(gnbAddr, access, id),
		BearerUplinks: map[mapping.EBI]ident.TunnelEndpoint{},
		SEID:          0x400 + uint64(id),
		ChargingID:    new(gtpv2.ChargingID(id)),
	}
}

// addFlow adds a flow for the UDP packets of f's port.
func addFlow(sm *n26.SMFContext, f flow, qos mapping.FlowQoS) {
	const udp = 17
	sm.Flows = append(sm.Flows, mapping.Flow{QFI: f.qfi, QoS: qos})
	sm.Rules = append(sm.Rules, nas.QoSRule{
		ID: 2, Operation: nas.CreateRule, Precedence: 10, QFI: f.qfi,
		Filters: []nas.PacketFilter{{ID: 2, Direction: nas.Bidirectional, Protocol: new(uint8(udp)), RemotePorts: nas.Port(f.port)}},
	})
}

// must is for values built from this program's constants, never for what a peer has sent.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
