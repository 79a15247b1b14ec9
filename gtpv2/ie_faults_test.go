package gtpv2

import (
	"bytes"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/test/tlvtest"
)

func TestEncodingRefuses(t *testing.T) {
	eps := func(change func(*EPSContext)) MMContext {
		context := fullEPSContext()
		change(context)
		return MMContext{EPS: context}
	}
	gnb := func(id uint32, bits uint8, tac uint32) TargetIdentification {
		return TargetIdentification{GNB: &TargetGNB{testPLMN, id, bits, tac}}
	}
	for _, test := range []struct {
		value any
		path  string
	}{
		{EBI(16), ""},
		{RATType(0), ""},
		{PDNType(8), ""},
		{RFSPIndex(257), ""},
		{CSGID(1 << 27), ""},
		{TimerInSeconds(1 << 24), ""},
		{MEI("1234567890123"), ""},
		{MSISDN("+1"), ""},
		{APN("a..b"), ""},
		{NFInstanceID("short"), ""},
		{valueIMSI{}, ""},
		{valuePLMNID{}, ""},
		{valueGUTI{TMSI: 1}, "PLMN"},
		{Cause{}, "Value"},
		{Cause{Value: CauseMandatoryIEMissing, OffendingIE: &OffendingIE{Instance: 16}}, "OffendingIE.Instance"},
		{FCause{Type: 16}, "Type"},
		{RANAPCause{Value: 513}, "Value"},
		{RANNASCause{}, "Protocol"},
		{RANNASCause{Protocol: CauseProtocolEMM, Value: 256}, "Value"},
		{FContainer{Type: 16}, "Type"},
		{FTEID{TEID: 1}, ""},
		{FTEID{InterfaceType: 64, IPv4: testIPv4}, "InterfaceType"},
		{FTEID{IPv4: testIPv6}, "IPv4"},
		{FTEID{IPv6: testIPv4}, "IPv6"},
		{FTEID{IPv6: testIPv6.WithZone("eth0")}, "IPv6"},
		{S103PDF{HSGWAddress: testIPv4, EBIs: []EBI{5, 16}}, "EBIs[1]"},
		{S1UDF{EBI: 5}, "SGWAddress"},
		{PAA{}, "Type"},
		{PAA{Type: PDNTypeIPv4}, "IPv4"},
		{PAA{Type: PDNTypeIPv4v6, IPv4: testIPv4}, "IPv6"},
		{PAA{Type: PDNTypeIPv6, IPv6: netip.PrefixFrom(testIPv4, 32)}, "IPv6"},
		{PAA{Type: PDNTypeEthernet, IPv4: testIPv4}, "IPv4"},
		{PAA{PDNTypeIPv4, testIPv4, netip.PrefixFrom(testIPv6, 64)}, "IPv6"},
		{IP4CP{netip.PrefixFrom(testIPv6, 64)}, "DefaultRouter"},
		{RemoteUEIPInformation{IPv6: netip.PrefixFrom(testIPv6, 64)}, "IPv6"},
		{RemoteUEIPInformation{UDPPorts: &PortRange{}}, "IPv4"},
		{RemoteUEIPInformation{IPv4: netip.AddrPortFrom(testIPv4, 1), NoPort: true}, "NoPort"},
		{BearerQoS{ARP: ARP{PriorityLevel: 16}}, "ARP.PriorityLevel"},
		{BearerQoS{MBR: BitRates{Uplink: 1 << 40}}, "MBR.Uplink"},
		{FlowQoS{GBR: BitRates{Downlink: 1 << 40}}, "GBR.Downlink"},
		{MaximumPacketLossRate{Downlink: new(uint16(1001))}, "Downlink"},
		{ULI{TAI: ident.TAI{TAC: 1}}, "TAI.PLMN"},
		{ULI{ECGI: ECGI{testPLMN, 1 << 28}}, "ECGI.ECI"},
		{ULI{MacroENB: ENBID{testPLMN, 1 << 20}}, "MacroENB.ID"},
		{ULI{ExtendedMacroENB: ExtendedENBID{testPLMN, 1 << 18, true}}, "ExtendedMacroENB.ID"},
		{ULI{ExtendedMacroENB: ExtendedENBID{testPLMN, 1 << 21, false}}, "ExtendedMacroENB.ID"},
		{UCI{PLMN: testPLMN, AccessMode: 2}, "AccessMode"},
		{PSCellID{testPLMN, 1 << 36}, "NCI"},
		{TWANIdentifier{SSID: make([]byte, 33)}, "SSID"},
		{TWANIdentifier{BSSID: []byte{1}}, "BSSID"},
		{TWANIdentifier{LogicalAccessID: &LogicalAccessID{}}, "LogicalAccessID"},
		{PresenceReportingAreaAction{Elements: &PRAElements{}}, "ID"},
		{PresenceReportingAreaAction{ID: new(uint32(1)), Elements: &PRAElements{TAIs: slices.Repeat([]ident.TAI{testTAI}, 16)}}, "Elements.TAIs"},
		{PresenceReportingAreaAction{ID: new(uint32(1)), Elements: &PRAElements{CGIs: slices.Repeat([]CGI{testCGI}, 64)}}, "Elements.CGIs"},
		{PresenceReportingAreaInformation{Additional: []PRAPresence{{}, {ID: 1 << 24}}}, "Additional[1].ID"},
		{TargetIdentification{}, ""},
		{TargetIdentification{Cell: &testCell, Other: &OtherID{Type: 9}}, ""},
		{TargetIdentification{Other: &OtherID{Type: 8}}, "Other.Type"},
		{TargetIdentification{RNC: &TargetRNC{PLMN: testPLMN, ID: 4096}}, "RNC.ID"},
		{TargetIdentification{RNC: &TargetRNC{PLMN: testPLMN, ExtendedID: 4095}}, "RNC.ExtendedID"},
		{TargetIdentification{HomeENB: &TargetENB{PLMN: testPLMN, ID: 1 << 28}}, "HomeENB.ID"},
		{TargetIdentification{MacroNGENB: &TargetNGENB{PLMN: testPLMN, TAC: 1 << 24}}, "MacroNGENB.TAC"},
		{gnb(1, 21, 1), "GNB.IDBits"},
		{gnb(1, 33, 1), "GNB.IDBits"},
		{gnb(1<<22, 22, 1), "GNB.ID"},
		{gnb(1, 22, 1<<24), "GNB.TAC"},
		{SourceIdentification{TargetCell: testCell}, ""},
		{SourceIdentification{TargetCell: testCell, Other: &OtherID{Type: 2}}, "Other.Type"},
		{FQCSID{Addr: testIPv4, NodeID: new(uint32(1))}, ""},
		{FQCSID{Addr: testIPv4, CSIDs: make([]uint16, 16)}, "CSIDs"},
		{GlobalCNID{testPLMN, 4096}, "CNID"},
		{STNSR{NANPI: NANPIInternational}, "Digits"},
		{NodeNumber{NANPIInternational, "12a"}, "Digits"},
		{NodeIdentifier{Name: "\xff"}, "Name"},
		{NodeIdentifier{Realm: strings.Repeat("a", 256)}, "Realm"},
		{UETimeZone{OffsetMinutes: 20}, "OffsetMinutes"},
		{UETimeZone{OffsetMinutes: -1200}, "OffsetMinutes"},
		{EPCTimer{Value: 32}, "Value"},
		{Counter{}, "Timestamp"},
		{valueMillisecondTimeStamp{}, ""},
		{SecondaryRATUsageDataReport{End: testTime}, "Start"},
		{Integer16{Value: 1 << 16}, "Value"},
		{IntegerNumber{Length: 9}, "Length"},
		{UEUsageType{Value: 256}, "Value"},
		{UEUsageType{Value: 1, Unavailable: true}, ""},
		{TI{Value: 128}, "Value"},
		{HeaderCompressionConfiguration{}, "MaxCID"},
		{MBMSServiceArea{}, ""},
		{MBMSSessionDuration{Days: 128}, "Days"},
		{TraceInformation{Reference: testTrace}, "TriggeringEvents"},
		{MDTConfigurationNR{Sensors: make([]byte, 4)}, "Sensors"},
		{MDTConfiguration{PLMNs: make([]ident.PLMN, 1)}, "PLMNs[0]"},
		{MMContext{}, ""},
		{MMContext{EPS: &EPSContext{}, GSMTriplets: &GSMTripletsContext{}}, ""},
		{eps(func(c *EPSContext) { c.KSI = 8 }), "EPS.KSI"},
		{eps(func(c *EPSContext) { c.NASIntegrity = 8 }), "EPS.NASIntegrity"},
		{eps(func(c *EPSContext) { c.UplinkCount = 1 << 24 }), "EPS.UplinkCount"},
		{eps(func(c *EPSContext) { c.NextHop.NCC = 8 }), "EPS.NextHop.NCC"},
		{eps(func(c *EPSContext) { c.Old.NextHop.NCC = 8 }), "EPS.Old.NextHop.NCC"},
		{eps(func(c *EPSContext) { c.Quadruplets = make([]Quadruplet, 6) }), "EPS.Quadruplets"},
		{eps(func(c *EPSContext) { c.Quadruplets[1].AUTN = make([]byte, 256) }), "EPS.Quadruplets[1].AUTN"},
		{eps(func(c *EPSContext) { c.UE.MEI = "1" }), "EPS.UE.MEI"},
		{eps(func(c *EPSContext) { c.RadioCapabilityForPaging = make([]byte, 1<<16) }), "EPS.RadioCapabilityForPaging"},
		{eps(func(c *EPSContext) { c.APNRateControl = []APNRateControl{{APN: "."}} }), "EPS.APNRateControl[0].APN"},
		{eps(func(c *EPSContext) { c.EndsBefore = MMContextPartHigherBitrates }), "EPS.EndsBefore"},
		{MMContext{GSMTriplets: &GSMTripletsContext{Triplets: []Triplet{{}}}}, "GSMTriplets.Triplets[0].SRES"},
		{MMContext{UMTSQuintuplets: &UMTSQuintupletsContext{ExtendedAccessRestriction: &ExtendedAccessRestriction{NRNA: true}}}, "UMTSQuintuplets.ExtendedAccessRestriction"},
	} {
		if _, err := appendValue(nil, test.value); err == nil || err.Path != test.path {
			t.Errorf("%T %+v: got %v, want a fault at %q", test.value, test.value, err, test.path)
		}
	}
}

func TestDecodingRefusesOrForgives(t *testing.T) {
	eps := MMContext{EPS: &EPSContext{}}
	keys := "000000 000000" + kasmeHex
	for _, test := range []struct {
		like   any
		octets string
		kind   codec.Kind
		path   string
	}{
		{Cause{}, "10", codec.ErrTruncated, ""},
		{Cause{}, "00 00", codec.ErrInvalid, "Value"},
		{FTEID{}, "0b 00000001", codec.ErrTruncated, ""},
		{FTEID{}, "0b 00000001" + ipv4Hex, codec.ErrInvalid, ""},
		{FTEID{}, "cb 00000001" + ipv6Hex, codec.ErrTruncated, ""},
		{PAA{}, "02 81" + ipv6Hex, field.ErrOdd, "IPv6"},
		{PAA{}, "03 40" + ipv6Hex, codec.ErrTruncated, "IPv4"},
		{valueIMSI{}, "991932a0000000f1", codec.ErrInvalid, ""},
		{ULI{}, "18" + taiHex, codec.ErrTruncated, "PLMN"},
		{ULI{}, "08 9a3921 0001", field.ErrOdd, "PLMN"},
		{ECGIList{}, "ffff" + ecgiHex, codec.ErrTruncated, ""},
		{TargetIdentification{}, "05" + plmnHex + "15 00000001 000001", codec.ErrInvalid, "IDBits"},
		{TargetIdentification{}, "00" + plmnHex + "0001 01 1000", codec.ErrInvalid, "ID"},
		{SourceIdentification{}, cellHex + "02 00", codec.ErrInvalid, ""},
		{FQCSID{}, "31 00000001 0001", codec.ErrInvalid, ""},
		{UETimeZone{}, "a0 00", codec.ErrInvalid, ""},
		{TI{}, "70 86", field.ErrOdd, "Value"},
		{IntegerNumber{}, "", codec.ErrTruncated, ""},
		{valueMillisecondTimeStamp{}, "03e800000000", codec.ErrInvalid, ""},
		{MBMSIPMulticastDistribution{}, "00000001 44" + ipv4Hex, codec.ErrInvalid, "Group"},
		{eps, "60 00 00" + keys + "00 00 00", field.ErrOdd, "EPS"},
		{eps, "80 00 00" + keys + "00 00", codec.ErrTruncated, "EPS.UE.MEI"},
		{eps, "90 00 00" + keys + "00 00 00 00", codec.ErrTruncated, "EPS.NextHop.NH"},
		{eps, "80 01 00" + keys + "00 00 00 00", codec.ErrTruncated, "EPS.Old.KSI"},
		{eps, "80 18 00" + keys + strings.Repeat(quadrupletHex, 6) + "00 00 00", field.ErrOdd, "EPS.Quadruplets"},
		{eps, "80 00 00" + keys + "00 00 00 00 00 0000 00 00 04 e060", field.ErrOdd, "EPS.NRSecurityCapability"},
		{eps, "80 00 00" + keys + "00 00 00 00 00 0000 00 00 00 0004 0002 0000", field.ErrOdd, "EPS.APNRateControl[0].Status"},
	} {
		if _, _, err := decodeLike(test.like, hexOctets(test.octets)); err == nil || err.Kind != test.kind || err.Path != test.path {
			t.Errorf("%T of %s: got %v, want %q at %q", test.like, test.octets, err, test.kind, test.path)
		}
	}
}

func TestSpareBitsAreIgnored(t *testing.T) {
	for _, test := range []sample{
		{EBI(5), "f5"},
		{SelectionModeVerified, "fc"},
		{Cause{Value: CauseMandatoryIEMissing, OffendingIE: &OffendingIE{IETypeEBI, 1}}, "46 f8 49 0001 f1"},
		{FCause{CauseTypeNAS, 1}, "f2 01"},
		{FContainer{ContainerEUTRAN, []byte{1}}, "f3 01"},
		{ARP{PriorityLevel: 1, MayPreempt: true, Preemptable: true}, "86"},
		{PAA{Type: PDNTypeIPv4, IPv4: testIPv4}, "f9" + ipv4Hex},
		{ULI{ECGI: ECGI{testPLMN, 1}, MacroENB: ENBID{testPLMN, 2}}, "50" + plmnHex + "f0000001" + plmnHex + "f00002"},
		{ULI{ExtendedMacroENB: ExtendedENBID{testPLMN, 1, true}}, "80" + plmnHex + "fc0001"},
		{ULI{ExtendedMacroENB: ExtendedENBID{testPLMN, 1, false}}, "80" + plmnHex + "600001"},
		{TargetIdentification{GNB: &TargetGNB{testPLMN, 1, 22, 2}}, "05" + plmnHex + "d6 ffc00001 000002"},
		{UCI{PLMN: testPLMN, CSGID: 1}, plmnHex + "f8000001 3c"},
		{UETimeZone{}, "00 fc"},
		{TI{Value: 1}, "1f"},
		{
			MMContext{EPS: &EPSContext{KASME: Key256(testKASME), NextHop: &NextHop{Key256(testNH), 1}, ExtendedAccessRestriction: &ExtendedAccessRestriction{}}},
			"90 00 00 000000 000000" + kasmeHex + nhHex + "f9 00 00 00 00 00 0000 01e0 00 00 0000 00 00 f8",
		},
		{MMContext{GSMTriplets: &GSMTripletsContext{Kc: Key64(testKc)}}, "10 1c f8" + kcHex + "00 00 00 00 00"},
	} {
		got, n, err := decodeLike(test.value, hexOctets(test.octets))
		if diff := cmp.Diff(test.value, got); err != nil || n != len(hexOctets(test.octets)) || diff != "" {
			t.Errorf("%s: read %d octets, %v\n%s", test.octets, n, err, diff)
		}
	}
}

// A later release may add octets to an IE, and inside two parts of an MM Context.
func TestGrownValuesComeBack(t *testing.T) {
	framing := tlvtest.Codec{Name: "gtpv2"}
	context := "80 00 00 000000 000000" + kasmeHex + "00 00 00 00 00 0000 02 01aa 00 00" +
		"0019 0017 0000 00000001 00000002 00000003 ed01b42500000000 bb 00 00 00 cc"
	b := framing.Message(131, framing.IE(2, 0, "1000"), framing.IE(107, 0, context), framing.IE(87, 0, "8c 00000001", ipv4Hex, "dd"))
	var m ContextResponse
	if err := m.UnmarshalBinary(b); err != nil {
		t.Fatal(err)
	}
	got := []codec.Octets{m.MMContext.EPS.ExtendedAccessRestriction.Extension, m.MMContext.EPS.APNRateControl[0].Extension}
	for _, extension := range m.Unknown.Extensions {
		got = append(got, extension.Octets)
	}
	if diff := cmp.Diff([]codec.Octets{{0xaa}, {0xbb}, {0xdd}, {0xcc}}, got); diff != "" {
		t.Error(diff)
	}
	if out := mustEncode(t, &m); !bytes.Equal(out, b) {
		t.Errorf("got %x, want %x", out, b)
	}
}
