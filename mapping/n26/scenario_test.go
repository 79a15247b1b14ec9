package n26_test

import (
	"net/netip"
	"slices"
	"testing"

	free5gc "github.com/free5gc/nas/security"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
)

// The subscriber of examples/handover: a three-digit MNC, the same QFI in two
// sessions, two flows on one bearer, and a rate that is no whole kbit/s.

func homePLMN() ident.PLMN { return ident.MustParsePLMN("999-123") }

func guti5G() ident.GUTI5G {
	return ident.GUTI5G{PLMN: homePLMN(), AMFRegionID: 0xca, AMFSetID: 0x3f9, AMFPointer: 0x15, TMSI: 0xc0ffee01}
}

func guti() ident.GUTI {
	return ident.GUTI{PLMN: homePLMN(), MMEGroupID: 0xcafe, MMECode: 0x55, TMSI: 0xc0ffee01}
}

// The last octet of each node's address in 192.0.2.0/24.
const (
	hostAMF = iota + 1
	hostMME
	hostSMF
	hostSGW
	hostUPF
	hostGNB
	hostENB
	hostVisitedUPF
)

func at(host byte, teid uint32) ident.TunnelEndpoint {
	return ident.NewTunnelEndpoint(teid, netip.AddrFrom4([4]byte{192, 0, 2, host}))
}

// keyFrom returns the 32 octets that count up from first.
func keyFrom(first byte) security.Key {
	var octets [32]byte
	for i := range octets {
		octets[i] = first + byte(i)
	}
	return security.NewKey(octets)
}

func aes() security.Algorithms {
	return security.Algorithms{Ciphering: security.AES, Integrity: security.AES}
}

func security5GS() security.Context5GS {
	return security.Context5GS{KAMF: keyFrom(0), KSI: security.KSI{Value: 2}, UplinkCount: 12, DownlinkCount: 7, Algorithms: aes(), EPSAlgorithms: aes()}
}

func securityEPS() security.ContextEPS {
	return security.ContextEPS{KASME: keyFrom(0x20), KSI: security.KSI{Value: 1}, NH: keyFrom(0x40), NCC: 3, UplinkCount: 12, Algorithms: aes()}
}

func subscriber() n26.Subscriber {
	return n26.Subscriber{
		IMSI:               ident.MustParseIMSI("999123000000001"),
		MEI:                "3520990017614823",
		MSISDN:             "15555550100",
		AMBR:               mapping.BitRates{Uplink: 500 * mapping.Mbps, Downlink: 2 * mapping.Gbps},
		Restrictions:       mapping.Restrictions{Serving: homePLMN()},
		NetworkCapability:  []byte{0xe0, 0x60}, // EEA0 to EEA2, EIA1 and EIA2
		SecurityCapability: []byte{0xb0, 0x30}, // NEA0, NEA2 and NEA3, NIA2 and NIA3
		UsageType:          &gtpv2.UEUsageType{Unavailable: true},
	}
}

func defaultRule() nas.QoSRule {
	return nas.QoSRule{
		ID: 1, Operation: nas.CreateRule, Default: true, Precedence: 255, QFI: 1,
		Filters: []nas.PacketFilter{{ID: 1, Direction: nas.Bidirectional, MatchAll: true}},
	}
}

func udpRule(id uint8, qfi mapping.QFI, port uint16) nas.QoSRule {
	return nas.QoSRule{
		ID: id, Operation: nas.CreateRule, Precedence: 10 * id, QFI: qfi,
		Filters: []nas.PacketFilter{{ID: 1, Direction: nas.Bidirectional, Protocol: new(uint8(17)), RemotePorts: nas.Port(port)}},
	}
}

func nonGBR(qfi mapping.QFI, fiveQI mapping.FiveQI) mapping.Flow {
	return mapping.Flow{QFI: qfi, QoS: mapping.FlowQoS{FiveQI: fiveQI, ARP: mapping.ARP{Priority: 9, Preemptable: true}}}
}

func voice(qfi mapping.QFI) mapping.Flow {
	rate := mapping.BitRates{Uplink: 64500, Downlink: 64500}
	return mapping.Flow{QFI: qfi, QoS: mapping.FlowQoS{FiveQI: 1, ARP: mapping.ARP{Priority: 2, MayPreempt: true}, GBR: rate, MBR: rate}}
}

// session returns one with a default flow alone, and no bearer yet.
func session(id mapping.SessionID, dnn gtpv2.APN, t ngap.PDUSessionType, fiveQI mapping.FiveQI) n26.SMFContext {
	sm := n26.SMFContext{
		Session: mapping.Session{
			ID: id, Type: t, SSCMode: 1, DefaultQFI: 1, Flows: []mapping.Flow{nonGBR(1, fiveQI)},
			AMBR: mapping.BitRates{Uplink: mapping.Mbps, Downlink: 2 * mapping.Mbps},
		},
		DNN:     dnn,
		SNSSAI:  ident.SNSSAI{SST: 1},
		Rules:   nas.QoSRules{defaultRule()},
		PGW:     at(hostSMF, 0x300+uint32(id)),
		PGWName: "smf.example.net",
		Uplink:  at(hostUPF, 0x500+uint32(id)),
		SEID:    0x5e1d00 + uint64(id),
	}
	if t == ngap.PDUSessionTypeIPv4 || t == ngap.PDUSessionTypeIPv4v6 {
		sm.IPv4 = netip.AddrFrom4([4]byte{198, 51, 100, byte(id)})
	}
	if t == ngap.PDUSessionTypeIPv6 || t == ngap.PDUSessionTypeIPv4v6 {
		sm.IPv6 = netip.AddrFrom16([16]byte{0x20, 0x01, 0x0d, 0xb8, 7: byte(id), 15: 1})
	}
	return sm
}

func internet() n26.SMFContext {
	sm := session(1, "internet", ngap.PDUSessionTypeIPv4v6, 9)
	sm.AMBR = mapping.BitRates{Uplink: 200 * mapping.Mbps, Downlink: mapping.Gbps}
	sm.Flows, sm.Rules = append(sm.Flows, nonGBR(2, 8)), append(sm.Rules, udpRule(2, 2, 443))
	return sm
}

func ims() n26.SMFContext {
	sm := session(2, "ims", ngap.PDUSessionTypeIPv4, 5)
	sm.Flows, sm.Rules = append(sm.Flows, voice(3)), append(sm.Rules, udpRule(2, 3, 49170))
	return sm
}

// in5GS returns a network whose UE has the given sessions, or else the scenario's.
func in5GS(tb testing.TB, sessions ...n26.SMFContext) *network {
	if len(sessions) == 0 {
		sessions = []n26.SMFContext{internet(), ims()}
	}
	n := &network{
		tb:      tb,
		amf:     n26.AMF{GUAMI: guti5G().GUAMI(), MAC: free5gc.NASMacCalculate},
		mme:     n26.MME{GUMMEI: guti().GUMMEI(), MAC: free5gc.NASMacCalculate, ReturnPreferred: true},
		careful: true,
		ran:     ran{unforwarded: mapping.EBIs(6)},
	}
	n.sgw.NewTunnel = n.newTunnel
	n.AMF = n26.AMFContext{Subscriber: subscriber(), GUTI: guti5G(), AMFUENGAPID: 1<<40 - 1, RANUENGAPID: gnbUEID, N26: at(hostAMF, 0x100), Security: security5GS()}
	n.MME = arrivingAtMME()
	for _, sm := range sessions {
		n.add(sm, mapping.Policy{})
	}
	return n
}

func arrivingAtMME() n26.MMEContext {
	return n26.MMEContext{MMEUES1APID: 21, N26: at(hostMME, 0x200), S11: at(hostMME, 0x211)}
}

// add establishes a session in 5GS, with the EBIs that p gives it, which may be none.
func (n *network) add(sm n26.SMFContext, p mapping.Policy) {
	_, _, _ = p.AssignEBIs(&n.AMF.Bearers, sm.Session)
	sm.BearerUplinks = map[mapping.EBI]ident.TunnelEndpoint{}
	for b := range n.AMF.Bearers.Session(sm.ID) {
		sm.BearerUplinks[b.EBI] = at(hostUPF, 0x550+uint32(b.EBI))
		if err := sm.Bearers.Add(b); err != nil {
			n.tb.Fatal(err)
		}
	}
	n.SMF[sm.ID] = sm
	n.AMF.Sessions = append(n.AMF.Sessions, n26.AMFSession{ID: sm.ID, SNSSAI: sm.SNSSAI, HomeRouted: sm.HomeRouted})
}

// inEPS is in5GS after a handover, with the scenario's native EPS keys.
func inEPS(tb testing.TB, sessions ...n26.SMFContext) *network {
	return in5GS(tb, sessions...).settleInEPS()
}

func (n *network) settleInEPS() *network {
	n.complete(n.handoverToEPS)
	n.MME.Security, n.MME.GUTI, n.MME.SGWName = securityEPS(), guti(), "sgw.example.net"
	n.AMF = n26.AMFContext{AMFUENGAPID: 12, N26: at(hostAMF, 0x101)}
	n.forget()
	return n
}

// tauRequest is a minimal TAU Request of that sequence number, protected with the key.
func tauRequest(tb testing.TB, keys security.Keys, ksi, bearer, sequence uint8) []byte {
	protected := []byte{sequence, 0x07, 0x48, ksi << 4, 0x0b, 0xf6, 0x99, 0x39, 0x21, 0xca, 0xfe, 0x55, 0xc0, 0xff, 0xee, 0x01}
	mac, err := free5gc.NASMacCalculate(uint8(security.AES), keys.Integrity.Octets(), uint32(sequence), bearer, 0, protected)
	if err != nil {
		tb.Fatal(err)
	}
	return slices.Concat([]byte{0x17}, mac, protected)
}
