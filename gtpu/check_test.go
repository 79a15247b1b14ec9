package gtpu_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/gtpu"
)

func TestCheckPassesWhatConforms(t *testing.T) {
	for _, s := range conformingSamples() {
		if found := gtpu.Check(unhex(t, s.hex)); len(found) > 0 {
			t.Errorf("%s: %v", s.name, found)
		}
	}
}

func TestCheckSeesAllThatIsForgiven(t *testing.T) {
	for _, s := range forgivenSamples() {
		if len(gtpu.Check(unhex(t, s.hex))) == 0 {
			t.Errorf("%s passes", s.name)
		}
	}
}

func TestCheckListsEveryDeparture(t *testing.T) {
	for text, want := range map[string][]string{
		"30ff":                            {"Header 2 truncated"},
		"30100000 00000007":               {"UnknownMessage.Type 1 unknown"},
		"3cff0004 00000007 1234 56 00 ee": {"GPDU.Header 0 invalid", "GPDU.Header 8 invalid", "GPDU 12 trailing octets"},
		"30010000 00000007":               {"EchoRequest.Header.SequenceNumber 0 missing", "EchoRequest.Header.TEID 4 invalid"},
		"32fe0004 00000007 00010000":      {"EndMarker.Header.SequenceNumber 0 invalid"},
		"30ff0002 00000007 aa":            {"GPDU 9 truncated"},
		"30ff001c 00000007 45000014" + strings.Repeat("00", 16): {"GPDU.Header 2 invalid"},

		"34ff000c 00000007 000000 c7010102 85012009 00":         {"GPDU.Extensions[0] 11 unknown", "GPDU.Extensions[1] 17 unknown"},
		"34ff000c 00000007 000000 85010001 85010002 00":         {"GPDU.Extensions[1] 15 repeated"},
		"34ff000c 00000007 000000 8502 0109 01020304 00":        {"GPDU.Extensions[0] 13 invalid", "GPDU.Extensions[0] 15 trailing octets"},
		"34ff000c 00000007 000000 8502 1049 04 2711 00 00":      {"GPDU.Extensions[0].UplinkPDUSession.DownlinkCongestion 13 invalid"},
		"34ff0010 00000007 000000 85010008 0402002400000000 00": {"GPDU.Extensions[1].DownlinkPDUSet.QFI 18 invalid"},
		"34ff000c 00000007 000000 85010089 03010001 00":         {"GPDU.Extensions[0].DownlinkPDUSession.PPI 15 truncated", "GPDU.Extensions[1] 19 truncated"},

		"3202000e 00000000 00010000 e7 0005 0102030405 0e07": {"EchoResponse.RecoveryTimeStamp 19 trailing octets", "EchoResponse.Recovery 20 invalid", "EchoResponse.Recovery 21 invalid"},
		"32010009 00000000 00010000 e7 0002 0102":            {"EchoRequest.RecoveryTimeStamp 12 invalid"},
		"321a0008 00000000 00000000 85 0001 aa":              {"ErrorIndication.PeerAddress 12 invalid", "ErrorIndication.TEIDDataI 16 missing"},
		"321f000c 00000000 00000000 8d 01 85 ff 0002 0009":   nil,
		"30fd000c 00000007 e6 0002 8107 e6 0001 00 e8 0000": {"TunnelStatus.TunnelStatusInformation 11 invalid",
			"TunnelStatus.TunnelStatusInformation 12 trailing octets", "TunnelStatus.TunnelStatusInformation 13 repeated", "TunnelStatus.IEType(232) 17 unknown"},
	} {
		var got []string
		for _, e := range gtpu.Check(unhex(t, text)) {
			got = append(got, fmt.Sprint(e.Path, " ", e.Offset, " ", e.Kind))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", text, diff)
		}
	}
}

func TestAFaultCostsOnlyItsOwnPart(t *testing.T) {
	for text, want := range map[string]gtpu.Message{
		// The Peer Address claims 16 octets.
		"321a0010 00000000 00000000 10 0a0b0c0d 85 0010 c0000201": &gtpu.ErrorIndication{Header: numbered(0), TEIDDataI: 0x0a0b0c0d,
			Unknown: &gtpu.Unknown{Missing: []gtpu.IEType{gtpu.IETypePeerAddress}, Unread: unhex(t, "85 0010 c0000201")}},
		// The container announces a sequence number that it has no room for.
		"34ff0008 00000007 00000085 01 0449 00": with(gtpu.Extension{
			DownlinkPDUSession: &gtpu.DownlinkPDUSession{QFI: 9, RQI: true}, Unknown: raw(0x85, 0x04, 0x49)}),
	} {
		got, err := gtpu.Unmarshal(unhex(t, text))
		if diff := cmp.Diff(want, got); diff != "" || err == nil {
			t.Errorf("%s: error %v, (-want +got):\n%s", text, err, diff)
		}
	}
}
