package n26_test

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// The subscriber of the simulation: a three-digit MNC, the same QFI in two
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

func arrivingAtMME() n26.MMEContext {
	return n26.MMEContext{MMEUES1APID: 21, N26: at(hostMME, 0x200), S11: at(hostMME, 0x211)}
}

// tauRequest is a minimal TAU Request of that sequence number, protected with the key.
func tauRequest(tb testing.TB, keys security.Keys, ksi, bearer, sequence uint8) []byte {
	protected := []byte{sequence, 0x07, 0x48, ksi << 4, 0x0b, 0xf6, 0x99, 0x39, 0x21, 0xca, 0xfe, 0x55, 0xc0, 0xff, 0xee, 0x01}
	mac, err := ue.MAC(uint8(security.AES), keys.Integrity.Octets(), uint32(sequence), bearer, 0, protected)
	if err != nil {
		tb.Fatal(err)
	}
	return slices.Concat([]byte{0x17}, mac, protected)
}

func targetENB() mapping.Target {
	return mapping.Target{Kind: mapping.TargetENB, PLMN: homePLMN(), ID: 0xe0b01, IDBits: mapping.MacroENBBits, AreaCode: 0x2a}
}

func targetGNB() mapping.Target {
	return mapping.Target{Kind: mapping.TargetGNB, PLMN: homePLMN(), ID: 0x90b001, IDBits: 24, AreaCode: 0x01002a}
}

func targetRNC() mapping.Target {
	return mapping.Target{Kind: mapping.TargetRNC, PLMN: homePLMN(), ID: 0x123, AreaCode: 0x2a}
}

// The containers are opaque to the core.
func toTarget() []byte { return []byte{0x50, 0x51, 0x52} }

func toSource() []byte { return []byte{0x70, 0x71} }

func ngapCause(c ngap.CauseRadioNetwork) ngap.Cause { return ngap.Cause{RadioNetwork: &c} }

func s1apCause(c s1ap.CauseRadioNetwork) s1ap.Cause { return s1ap.Cause{RadioNetwork: &c} }

func s1Tunnel(e ident.TunnelEndpoint) (*s1ap.TransportLayerAddress, *s1ap.GTPTEID) {
	address, teid, err := mapping.TunnelToS1AP(e)
	return new(sure(address, err)), &teid
}

func ngTunnel(e ident.TunnelEndpoint) *ngap.UPTransportLayerInformation {
	return new(sure(mapping.TunnelToNGAP(e)))
}

func attachment() n26.HandoverAttach {
	return n26.HandoverAttach{
		APN: "internet", Type: gtpv2.PDNTypeIPv4v6, Options: nas.UplinkPCO{PDUSessionID: 1},
		PGW: at(hostSMF, 0).IPv4, EBI: 5,
		QoS:  mapping.BearerQoS{QCI: 9, ARP: mapping.ARP{Priority: 9, Preemptable: true}},
		AMBR: mapping.BitRates{Uplink: 200 * mapping.Mbps, Downlink: mapping.Gbps},
		TAI:  ident.TAI{PLMN: homePLMN(), TAC: 0x2a}, ECGI: gtpv2.ECGI{PLMN: homePLMN(), ECI: 0xe0b0101},
	}
}

func equal[T any](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateComparable(netip.Addr{}, netip.Prefix{}, netip.AddrPort{})); diff != "" {
		tb.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func hexOf(b []byte) string { return hex.EncodeToString(b) }

func keyHex(k security.Key) string {
	octets := k.Octets()
	return hexOf(octets[:])
}

// causeText gives a GTPv2 cause as its number, the offending IE's type and instance, and flags.
func causeText(c gtpv2.Cause) string {
	text := strconv.Itoa(int(c.Value))
	if c.OffendingIE != nil {
		text += fmt.Sprintf(" IE %d/%d", c.OffendingIE.Type, c.OffendingIE.Instance)
	}
	if c.PCE {
		text += " PCE"
	}
	if c.BCE {
		text += " BCE"
	}
	return text
}

// carried returns m as its receiver decodes it.
func carried[M gtpv2.Message](m M) M {
	if reflect.ValueOf(m).IsNil() {
		return m
	}
	return sure(gtpv2.Unmarshal(sure(m.MarshalBinary()))).(M)
}
