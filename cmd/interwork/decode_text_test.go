package main

import (
	"encoding/hex"
	"encoding/json"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/interwork/interwork/cmd/interwork/internal/capture"
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
)

func expectText(t *testing.T, got result, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got.Stdout, part) {
			t.Errorf("no %q in\n%s%s", part, got.Stdout, got.Stderr)
		}
	}
}

func asText(t *testing.T, protocol string, m codec.Message) result {
	t.Helper()
	b, err := m.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return interwork(hex.EncodeToString(b), "decode", "-text", "-p", protocol)
}

func TestText(t *testing.T) {
	const withoutCause = "000a400f000002000a00020001005500020001"
	expect(t, interwork("", "decode", "-text", handoverCancel, endMarker), result{Stdout: `NGAP HandoverCancel
  AMFUENGAPID: 1
  RANUENGAPID: 2
  Cause: {RadioNetwork: handover-cancelled}

GTP-U End Marker
  TEID: 0x00000001
`})
	faulty := interwork(withoutCause, "decode", "-text", "-p", "ngap")
	expectText(t, faulty, "  RANUENGAPID: 1\n  Unknown: {Missing: [Cause]}\n  error: ")
	if faulty.Status != 1 {
		t.Errorf("%+v", faulty)
	}
	expectText(t, interwork("xyz", "decode", "-text"), "(not read)\n  error: line 1")
	expectText(t, interwork(string(endMarkerCapture()), "decode", "-text"), "GTP-U End Marker, frame 1, ", " -> ", ":2152\n")
	if got := interwork(piggybacked, "decode", "-text"); strings.Count(got.Stdout, "GTPv2 ") != 2 {
		t.Errorf("%+v", got)
	}
}

func TestTextCannotDriveATerminal(t *testing.T) {
	got := interwork(hex.EncodeToString(hostileSetup(t)), "decode", "-text", "-p", "ngap")
	if hasUnprintable(got.Stdout) || !strings.Contains(got.Stdout, `"\x1b[2J\u009b2J\u202e\n;%%<b>"`) {
		t.Errorf("%q", got.Stdout)
	}
}

func TestTextOpensOptions(t *testing.T) {
	// TS 24.008 10.5.6.3: a DNS server, and a default QoS rule for QFI 1.
	downlink, _ := hex.DecodeString("80" + "000d04c0000235" + "001c09" + "01000631310101ff01")
	accepted := gtpv2.Cause{Value: gtpv2.CauseRequestAccepted}
	expectText(t, asText(t, "gtpv2", &gtpv2.DeleteSessionResponse{Cause: accepted, PCO: downlink}), "DNS: [192.0.2.53]", "QoSRules", "QFI: 1")

	// A request for that server, and PAP with the user "ue" and the password "hunter2".
	uplink, _ := hex.DecodeString("80" + "000d00" + "c0230f" + "0101000f" + "027565" + "0768756e74657232")
	for _, pco := range [][]byte{uplink, uplink[:len(uplink)-1], append(uplink[:10:10], append([]byte{0xff}, uplink[11:]...)...)} {
		got := asText(t, "gtpv2", &gtpv2.DeleteSessionRequest{PCO: pco})
		expectText(t, got, "DNSIPv4", "[redacted]")
		if strings.Contains(got.Stdout, "hunter") || strings.Contains(got.Stdout, "68756e74") {
			t.Errorf("the password shows in\n%s", got.Stdout)
		}
	}
}

func TestTextSaysWhatItCannotOpen(t *testing.T) {
	m := &ngap.PDUSessionResourceSetupResponse{PDUSessionResourceSetupListSURes: ngap.PDUSessionResourceSetupListSURes{
		{PDUSessionID: 1, PDUSessionResourceSetupResponseTransfer: []byte{0}},
	}}
	expectText(t, asText(t, "ngap", m), "Unreadable", "truncated", "Value: 0x00")
}

type goldenLine struct {
	Protocol capture.Protocol
	Hex      string
}

func goldenLines(t *testing.T) (all []goldenLine) {
	t.Helper()
	text, err := os.ReadFile("../../vectors/golden.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		var v goldenLine
		if err := json.Unmarshal([]byte(line), &v); err != nil {
			t.Fatal(err)
		}
		all = append(all, v)
	}
	return all
}

// The values are those of the subscriber whose handovers the golden vectors hold.
func TestTextOfTheGoldenVectors(t *testing.T) {
	key := regexp.MustCompile(`"(?:kasme|nh|ck|ik|SecurityKey|nextHopNH|nextHopParameter)":"([0-9a-f]+)"`)
	var all result
	keys := 0
	for _, v := range goldenLines(t) {
		got := interwork(v.Hex, "decode", "-text", "-p", string(v.Protocol))
		if got.Status != 0 || strings.Contains(got.Stdout, "Unreadable") {
			t.Errorf("%+v", got)
		}
		for _, match := range key.FindAllStringSubmatch(interwork(v.Hex, "decode", "-p", string(v.Protocol)).Stdout, -1) {
			if keys++; strings.Contains(got.Stdout, match[1]) {
				t.Errorf("%s shows in\n%s", match[0], got.Stdout)
			}
		}
		all.Stdout += got.Stdout
	}
	if keys == 0 {
		t.Error("the vectors have no keys")
	}
	expectText(t, all,
		"SourceToTargetTransparentContainer: SourceNGRANNodeToTargetNGRANNodeTransparentContainer",
		"SourceToTargetTransparentContainer: SourceeNBToTargeteNBTransparentContainer",
		"Data: SourceNGRANNodeToTargetNGRANNodeTransparentContainer", "Data: TargetNGRANNodeToSourceNGRANNodeTransparentContainer",
		"Data: SourceeNBToTargeteNBTransparentContainer", "Data: TargeteNBToSourceeNBTransparentContainer",
		"EUTRANCell: LastVisitedEUTRANCellInformation", "HandoverRequestTransfer: "+bareTransferType,
		"S1APCause: {RadioNetwork: time-critical-handover}", "RemotePorts: {Low: 49170, High: 49170}",
		"PLMNIdentity: 999-123", "PLMNidentity: 999-123", "ServingNetwork: 999-123",
		"PDUSessionAggregateMaximumBitRateDL: 1 Gbit/s", "APNAMBR: {Uplink: 200 Mbit/s, Downlink: 1 Gbit/s}")
}

func TestDecodersReadAsUnmarshalDoes(t *testing.T) {
	inputs := append(goldenLines(t), goldenLine{capture.GTPv2, piggybacked}, goldenLine{capture.PFCP, followOn},
		goldenLine{capture.GTPv2, piggybacked[:26]}, goldenLine{capture.PFCP, followOn[:32]})
	var d decoders
	for _, v := range inputs {
		b, _ := hex.DecodeString(v.Hex)
		for _, octets := range [][]byte{b, b[:len(b)-1], append(b[:len(b):len(b)], 0)} {
			if got, want := d.readAs(v.Protocol, octets), readAs(v.Protocol, octets); !reflect.DeepEqual(got, want) {
				t.Errorf("%x: got %+v, want %+v", octets, got, want)
			}
		}
	}
}
