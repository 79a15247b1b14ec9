package shown

import (
	"fmt"
	"log/slog"
	"net/netip"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

func isPrintable(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) })
}

func TestValues(t *testing.T) {
	ipv4, ipv6 := netip.MustParseAddr("192.0.2.4"), netip.MustParseAddr("2001:db8::4")
	both, _ := ngap.NewTransportLayerAddress(ipv4, ipv6)
	cancelled := ngap.Cause{RadioNetwork: new(ngap.CauseRadioNetworkHandoverCancelled)}
	transfer, err := (&ngap.HandoverPreparationUnsuccessfulTransfer{Cause: cancelled}).Encode()
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		value any
		want  string
	}{
		{cancelled, "{RadioNetwork: handover-cancelled}"},
		{(*ngap.Cause)(nil), "<nil>"},
		{(*ngap.HandoverCancel)(nil), "<nil>"},
		{
			&ngap.HandoverCancel{AMFUENGAPID: 1, RANUENGAPID: 2, Cause: cancelled},
			"HandoverCancel {AMFUENGAPID: 1, RANUENGAPID: 2, Cause: {RadioNetwork: handover-cancelled}}",
		},
		{
			ngap.UPTransportLayerInformation{GTPTunnel: &ngap.GTPTunnel{TransportLayerAddress: both, GTPTEID: [4]byte{0, 0, 0x4a, 1}}},
			"{GTPTunnel: {TransportLayerAddress: 192.0.2.4 and 2001:db8::4, GTPTEID: 0x00004a01}}",
		},
		{
			ngap.HandoverCommand{PDUSessionResourceToReleaseListHOCmd: ngap.PDUSessionResourceToReleaseListHOCmd{{HandoverPreparationUnsuccessfulTransfer: transfer}}},
			"...Transfer: {Cause: {RadioNetwork: handover-cancelled}}",
		},
		{ngap.GNBID{GNBID: &codec.Bits{Value: 0x12, Length: 22}}, "{GNBID: 0x12 (22 bits)}"},
		{ngap.DownlinkNASTransport{NASPDU: make([]byte, 32)}, "...NASPDU: (32 octets)"},
		// TS 36.413 9.2.3.8 puts the three digits of an MNC in their order.
		{s1ap.HandoverRestrictionList{ServingPLMN: [3]byte{0x99, 0x19, 0x32}}, "{ServingPLMN: 999-123}"},
		{s1ap.HandoverRestrictionList{ServingPLMN: [3]byte{0xab, 0x19, 0x32}}, "{ServingPLMN: 0xab1932}"},
		{s1ap.UEPagingID{IMSI: []byte{0x99, 0x19, 0x32, 0xf4}}, "{IMSI: 9991234}"},
		{s1ap.HandoverRequest{UEaggregateMaximumBitrate: s1ap.UEAggregateMaximumBitrate{UEaggregateMaximumBitRateDL: 64500}}, "...DL: 64500 bit/s"},
		{gtpv2.Cause{Value: gtpv2.CauseMandatoryIEMissing, PCE: true, OffendingIE: &gtpv2.OffendingIE{Type: gtpv2.IETypeIMSI}}, "...MandatoryIEMissing, PCE, OffendingIE: {Type: I"},
		{gtpv2.ForwardRelocationRequestPDNConnection{APNAMBR: gtpv2.AMBR{Uplink: 200_000, Downlink: 65}}, "...{Uplink: 200 Mbit/s, Downlink: 65 kbit/s}"},
		{gtpv2.RawIE{Type: 250, Value: []byte{0xbe, 0xef}}, "{Type: IEType(250), Value: 0xbeef}"},
		{pfcp.SessionDeletionResponse{Header: pfcp.Header{SEID: 1}}, "...SEID: 0x0000000000000001"},
		{pfcp.SessionDeletionResponse{OffendingIE: new(pfcp.OffendingIE(pfcp.IETypeFTEID))}, "...OffendingIE: F-TEID"},
		{pfcp.CreateQER{MBR: &pfcp.BitRates{Uplink: 1_000_000}}, "...{Uplink: 1 Gbit/s, Downlink: 0 bit/s}"},
		{pfcp.PDI{LocalFTEID: &pfcp.FTEID{TEID: 0x4a01, IPv4: ipv4}}, "...{TEID: 0x00004a01, IPv4: 192.0.2.4}"},
		{
			gtpu.EndMarker{Header: gtpu.Header{TEID: 0x4a01, SequenceNumber: gtpu.Optional[uint16]{Present: true}}},
			"End Marker {TEID: 0x00004a01, SequenceNumber: 0}",
		},
	} {
		got := fmt.Sprint(c.value)
		if part, isPart := strings.CutPrefix(c.want, "..."); got != c.want && (!isPart || !strings.Contains(got, part)) {
			t.Errorf("got %s, want %s", got, c.want)
		}
		if text, _ := logs(c.value); got != "<nil>" && !strings.Contains(text, strconv.Quote(got)) {
			t.Errorf("%s is logged as %s", got, text)
		}
	}
}

func TestAnAbsentCauseLogsAsNil(t *testing.T) {
	text, asJSON := logs(new(ngap.ErrorIndication).Cause)
	if !strings.HasSuffix(text, "v=<nil>\n") || !strings.HasSuffix(asJSON, `"v":null}`+"\n") {
		t.Error(text, asJSON)
	}
}

func TestTextStaysText(t *testing.T) {
	const hostile = "\x1b[2J\u009b2J\u202e\n\x7f}, Cause: {"
	for _, m := range []codec.Message{
		&ngap.RANConfigurationUpdate{RANNodeName: new(ngap.RANNodeName(hostile))},
		&s1ap.S1SetupRequest{ENBname: new(s1ap.ENBname(hostile))},
		&gtpv2.CreateSessionRequest{APN: hostile},
		&pfcp.AssociationSetupRequest{NodeID: pfcp.NodeID{FQDN: hostile}},
	} {
		line := fmt.Sprint(m)
		text, asJSON := logs(m)
		if !strings.Contains(line, strconv.Quote(hostile)) || !isPrintable(line+strings.TrimSpace(text)+strings.TrimSpace(asJSON)) {
			t.Errorf("%q\n%q\n%q", line, text, asJSON)
		}
	}
}

// A handler may write later, when a Decoder has reused the message's memory.
func TestALogValueIsASnapshot(t *testing.T) {
	m := &ngap.DownlinkNASTransport{NASPDU: []byte{0x7e, 0}}
	value := slog.AnyValue(m).Resolve()
	m.NASPDU[1] = 0xff
	if text, asJSON := logs(value); !strings.Contains(text, "7e00") || !strings.Contains(asJSON, "7e00") {
		t.Error(text, asJSON)
	}
}
