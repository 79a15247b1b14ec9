package nas_test

import (
	"bytes"
	"encoding"
	"encoding/json"
	"fmt"
	"net/netip"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
)

// only5GSFilters have the components that EPS lacks. No peer at hand knows them
// all, so their octets are laid out from the figures of TS 24.501 9.11.4.13.
func only5GSFilters() []nas.PacketFilter {
	return []nas.PacketFilter{{
		ID: 1, Direction: nas.UplinkOnly,
		DestinationMACs: &nas.MACRange{Low: nas.MAC{2}, High: nas.MAC{3}}, SourceMACs: &nas.MACRange{Low: nas.MAC{4}, High: nas.MAC{5}},
	}, {
		ID: 2, Direction: nas.Bidirectional, CTag: nas.VLANTag{PCP: new(uint8(5))}, STag: nas.VLANTag{DEI: new(true)},
	}, {
		ID: 3, Direction: nas.UplinkOnly, Protocol: new(uint8(17)), Media: []nas.MediaStream{
			{SSRC: new(uint32(0x01020304)), PayloadType: new(uint8(96)), MID: []byte("a1"), MIDExtensionID: []byte{4}, RTCPPacketType: new(uint8(200))},
			{PayloadType: new(uint8(8))},
		},
	}}
}

const only5GSOctets = "02 003a 23" +
	"21 1a 88 020000000000 030000000000 89 040000000000 050000000000" +
	"32 04 8a 2a 8b 11" +
	"23 13 3011 91 02 0b 1f 01020304 60 026131 04 c8 02 02 08" +
	"0a 03"

func TestComponentsOf5GSAlone(t *testing.T) {
	codes(t, nas.QoSRules{rule(2, 10, 3, only5GSFilters()...)}, only5GSOctets)
}

func TestMaskWithGaps(t *testing.T) {
	codes(t, tft(at(7, nas.PacketFilter{
		Direction: nas.UplinkOnly, RemoteAddress: prefix("192.0.2.1/8"), RemoteMask: netip.MustParseAddr("255.0.255.0"), LocalAddress: prefix("0.0.0.0/0"),
	})), "21 20 07 12 10 c0000201 ff00ff00 11 00000000 00000000")
}

func TestOperations(t *testing.T) {
	codes(t, nas.TFT{}, "00")
	codes(t, nas.TFT{Operation: nas.DeleteTFT}, "40")
	codes(t, nas.TFT{Operation: nas.DeleteTFTFilters, FilterIDs: []uint8{1, 15}}, "a2 01 0f")
	codes(t, nas.TFT{Operation: nas.NoTFTOperation, Parameters: []nas.Parameter{{ID: 3, Contents: []byte{1}}}}, "d0 030101")
	codes(t, nas.QoSRules{{ID: 1, Operation: nas.CreateRule, Default: true, Precedence: 255, QFI: 1}}, "01 0003 30 ff 01")
	codes(t, nas.QoSRules{{ID: 2, Operation: nas.DeleteRule}}, "02 0001 40")
	codes(t, nas.QoSRules{{ID: 2, Operation: nas.ModifyRule, Precedence: 9, OmitQFI: true}}, "02 0002 c0 09")
	codes(t, nas.QoSRules{{ID: 2, Operation: nas.ReplaceRuleFilters, OmitPrecedence: true, OmitQFI: true}}, "02 0001 80")
	unknown := []nas.Parameter{{ID: 0x55, Contents: []byte{1, 2}}}
	codes(t, nas.QoSFlowDescriptions{{QFI: 2, Operation: nas.Modify, EBI: new(mapping.EBI(0))}}, "02 60 01 070100")
	codes(t, nas.QoSFlowDescriptions{{QFI: 2, Operation: nas.Replace, Unknown: unknown}}, "02 60 41 55020102")
	codes(t, nas.MappedEPSBearerContexts{{EBI: 6, Operation: nas.Modify, Unknown: unknown}}, "60 0005 c1 55020102")
	codes(t, nas.MappedEPSBearerContexts{{EBI: 6, Operation: nas.Delete, QoS: &nas.EPSQoS{QCI: 9}}}, "60 0004 81 010109")
	same(t, "names", fmt.Sprint(nas.AddTFTFilters, nas.ModifyRule, nas.Replace, nas.UplinkOnly, nas.Operation(0)),
		"add filters modify replace uplink only Operation(0)")
}

func TestLiberalReading(t *testing.T) {
	same(t, "spare bits", must(decode[nas.QoSRules](unhex("02 000c 21 f1 07 80fabcde 83f064 0a 83"))), nas.QoSRules{
		rule(2, 10, 3, nas.PacketFilter{ID: 1, Direction: nas.Bidirectional, FlowLabel: new(uint32(0xabcde)), CTag: nas.VLANTag{VID: new(uint16(100))}}),
	})
	same(t, "extended parameter first", must(decode[nas.MappedEPSBearerContexts](unhex("5f 0011 62 05060700640300 00 0406fefefafafe00"))),
		nas.MappedEPSBearerContexts{{EBI: 5, Operation: nas.Create, APNAMBR: &nas.APNAMBR{Downlink: 100 * gbps, Uplink: 256 * mbps}}})
	same(t, "ignored TFT", must(decode[nas.TFT](unhex("00 ffff"))), nas.TFT{})
}

func TestScenarioVoiceFlow(t *testing.T) {
	flow := must(nas.NewQoSFlowDescription(3, voiceQoS(), 7))
	same(t, "in 5GS", must(nas.QoSFlowDescriptions{flow}.MarshalBinary()),
		unhex("03 20 46 010101 0203010041 0303010041 0403010041 0503010041 070170"))
	qos := nas.NewEPSQoS(must(mapping.Policy{}.QoSToEPS(voiceQoS())))
	same(t, "in EPS", must(nas.MappedEPSBearerContexts{{EBI: 7, Operation: nas.Create, QoS: &qos}}.MarshalBinary()), unhex("70 0008 51 0105 01 41414141"))

	same(t, "non-GBR bearer", nas.NewEPSQoS(mapping.BearerQoS{QCI: 9, MBR: both(mbps)}), nas.EPSQoS{QCI: 9})
	same(t, "non-GBR flow", must(nas.NewQoSFlowDescription(2, mapping.FlowQoS{FiveQI: 8, MBR: both(mbps)}, 0)),
		nas.QoSFlowDescription{QFI: 2, Operation: nas.Create, FiveQI: new(mapping.FiveQI(8))})
	fails(t, second(nas.NewQoSFlowDescription(2, mapping.FlowQoS{}, 5)), mapping.ErrUnmappable, "FiveQI")
	fails(t, second(nas.NewQoSFlowDescription(64, voiceQoS(), 5)), codec.ErrInvalid, "QFI")
}

func TestSliceForms(t *testing.T) {
	plain, withSD := ident.SNSSAI{SST: 1}, ident.SNSSAI{SST: 2, HasSD: true, SD: 0x7b}
	for octets, slice := range map[string]nas.Slice{
		"04 01":                {SNSSAI: plain},
		"05 01 01":             {SNSSAI: plain, HasHome: true, Home: plain},
		"07 0200007b":          {SNSSAI: withSD},
		"08 0200007b 01":       {SNSSAI: withSD, HasHome: true, Home: plain},
		"0b 0200007b 0200007b": {SNSSAI: withSD, HasHome: true, Home: withSD},
		"0b 01ffffff 0200007b": {SNSSAI: plain, HasHome: true, Home: withSD},
	} {
		slice.PLMN = ident.MustParsePLMN("999-123")
		codes(t, nas.DownlinkPCO{Slice: &slice}, "80 001b"+octets+"993921")
	}
}

func TestPCOLengthsDependOnDirection(t *testing.T) {
	codes(t, nas.UplinkPCO{PDUSessionID: 1, Other: []nas.Container{{ID: 0x31}}}, "80 0031 00 001a 01 01")
	downlink := nas.DownlinkPCO{Other: []nas.Container{{ID: 0x31, Contents: []byte{7}}}}
	same(t, "extended", must(downlink.AppendExtended(nil, nas.Support{})), unhex("80 0031 0001 07"))
	fails(t, second(downlink.MarshalBinary()), codec.ErrInvalid, "needs the extended PCO")
	same(t, "uplink", must(nas.UplinkPCO{Other: []nas.Container{{ID: 0x56}}}.AppendExtended(nil)), unhex("80 0056 0000"))
	same(t, "protocols first", must(nas.UplinkPCO{Other: []nas.Container{{ID: 0xff00}, {ID: 0x8021}}}.MarshalBinary()), unhex("80 802100 ff0000"))
}

func TestLongPCO(t *testing.T) {
	p := nas.DownlinkPCO{QoSFlowDescriptions: slices.Repeat(nas.QoSFlowDescriptions{fullFlow()}, 8)}
	fails(t, second(p.MarshalBinary()), codec.ErrLimit, "QoSFlowDescriptions")
	fails(t, second(p.AppendExtended(nil, nas.Support{LongQoSRules: true})), codec.ErrLimit, "264 octets")
	b := must(p.AppendExtended(nil, nas.Support{LongQoSFlowDescriptions: true}))
	same(t, "start", b[:5], unhex("80 0024 0108"))
	same(t, "decoded", must(decode[nas.DownlinkPCO](b)), p)

	filling := func(n int) nas.UplinkPCO {
		return nas.UplinkPCO{Other: []nas.Container{{ID: 0xff00, Contents: make([]byte, n)}}}
	}
	same(t, "longest PCO", len(must(filling(247).MarshalBinary())), 251)
	fails(t, second(filling(248).MarshalBinary()), codec.ErrLimit, "252 octets")

	same(t, "joined", len(must(decode[nas.DownlinkPCO](unhex("80 001c 04 02000140 0023 0004 03000140"))).QoSRules), 2)
}

func TestDecodingFaults(t *testing.T) {
	for _, c := range []struct {
		into   encoding.BinaryUnmarshaler
		octets string
		kind   codec.Kind
		text   string
	}{
		{new(nas.TFT), "", codec.ErrTruncated, "nas: TFT at octet 0"},
		{new(nas.TFT), "e0", codec.ErrInvalid, "TFT.Operation at octet 0"},
		{new(nas.TFT), "20", codec.ErrInvalid, "TFT.Filters at octet 0"},
		{new(nas.TFT), "22 3101023011", codec.ErrTruncated, "nas: TFT.Filters[1] at octet 6: truncated: 0 octets, want at least 1"},
		{new(nas.TFT), "21 3101023011 00", codec.ErrTrailing, "TFT at octet 6"},
		{new(nas.TFT), "21 310100", codec.ErrMissing, "TFT.Filters[0] at octet 1"},
		{new(nas.TFT), "21 31010101", codec.ErrInvalid, "Filters[0].MatchAll"},
		{new(nas.TFT), "21 3101023111", codec.ErrUnknown, "at octet 4: unknown: component type 0x31"},
		{new(nas.TFT), "21 310108 500001 5100010002", codec.ErrRepeated, "Filters[0].RemotePorts at octet 8"},
		{new(nas.TFT), "21 310105 5100020001", codec.ErrInvalid, "RemotePorts"},
		{new(nas.TFT), "21 310112 21 20010db8000000000000000000000000 81", codec.ErrInvalid, "RemoteAddress.Bits at octet 21"},
		{new(nas.TFT), "21 310105 3011 8788f7", codec.ErrInvalid, "EtherType"},
		{new(nas.QoSRules), "", codec.ErrTruncated, "QoSRules[0].ID at octet 0"},
		{new(nas.QoSRules), "01 ffff 30", codec.ErrTruncated, "1 octets, want at least 65535"},
		{new(nas.QoSRules), "01 0002 30 ff", codec.ErrInvalid, "QoSRules[0].QFI"},
		{new(nas.QoSRules), "01 0006 31 110101 ff01", codec.ErrInvalid, "downlink-only"},
		{new(nas.QoSRules), "01 0006 31 010101 ff01", codec.ErrInvalid, "Filters[0].Direction at octet 4"},
		{new(nas.QoSRules), "01 000b 21 3106 3011 9101 0100 ff01", codec.ErrMissing, "Filters[0].Media[0] at octet 10"},
		{new(nas.QoSFlowDescriptions), "01 80 41 010109", codec.ErrInvalid, "[0].Operation"},
		{new(nas.QoSFlowDescriptions), "01 20 42 010109 010108", codec.ErrRepeated, "[0].FiveQI at octet 8"},
		{new(nas.QoSFlowDescriptions), "01 20 42 0403010000 0503060000", codec.ErrInvalid, "zero in both"},
		{new(nas.MappedEPSBearerContexts), "50 0009 51 0506070064030000", codec.ErrMissing, "[0].APNAMBR at octet 6"},
		{new(nas.MappedEPSBearerContexts), "50 0005 51 01020901", codec.ErrTruncated, "[0].QoS at octet 7"},
		{new(nas.MappedEPSBearerContexts), "50 0004 51 030120", codec.ErrInvalid, "[0].TFT.Filters at octet 6"},
		{new(nas.UplinkPCO), "", codec.ErrTruncated, "UplinkPCO at octet 0"},
		{new(nas.DownlinkPCO), "", codec.ErrTruncated, "DownlinkPCO at octet 0"},
	} {
		before := fmt.Sprint(c.into)
		fails(t, c.into.UnmarshalBinary(unhex(c.octets)), c.kind, c.text)
		same(t, "receiver", fmt.Sprint(c.into), before)
	}
}

func TestEncodingFaults(t *testing.T) {
	with := func(change func(*nas.PacketFilter)) nas.QoSRules {
		f := udp(1, 5004)
		change(&f)
		return nas.QoSRules{rule(2, 10, 3, f)}
	}
	ipv6Mask := netip.MustParseAddr("ffff::")
	for text, v := range map[string]encoding.BinaryAppender{
		"QoSRules[0].Filters[0].ID": with(func(f *nas.PacketFilter) { f.ID = 16 }),
		"Direction":                 with(func(f *nas.PacketFilter) { f.Direction = 4 }),
		"FlowLabel":                 with(func(f *nas.PacketFilter) { f.FlowLabel = new(uint32(1 << 20)) }),
		"STag.VID":                  with(func(f *nas.PacketFilter) { f.STag.VID = new(uint16(4096)) }),
		"CTag.PCP":                  with(func(f *nas.PacketFilter) { f.CTag.PCP = new(uint8(8)) }),
		"SourceMACs":                with(func(f *nas.PacketFilter) { f.SourceMACs = &nas.MACRange{Low: nas.MAC{1}} }),
		"MatchAll":                  with(func(f *nas.PacketFilter) { f.MatchAll = true }),
		"PayloadType":               with(func(f *nas.PacketFilter) { f.Media = []nas.MediaStream{{PayloadType: new(uint8(128))}} }),
		"prefix length":             with(func(f *nas.PacketFilter) { f.LocalAddress = netip.PrefixFrom(netip.IPv4Unspecified(), 33) }),
		"does not fit the address":  with(func(f *nas.PacketFilter) { f.RemoteMask = netip.IPv4Unspecified() }),
		"RemoteMask":                with(func(f *nas.PacketFilter) { f.RemoteAddress, f.RemoteMask = prefix("::/0"), ipv6Mask }),
		"LocalMask":                 with(func(f *nas.PacketFilter) { f.LocalAddress, f.LocalMask = prefix("::/0"), ipv6Mask }),
		"QoSRules[0].Operation":     nas.QoSRules{{}},
		"QoSRules[0].QFI":           nas.QoSRules{rule(1, 1, 64)},
		"OmitPrecedence":            nas.QoSRules{{Operation: nas.ModifyRule, OmitPrecedence: true}},
		"Filters: invalid: 16":      nas.QoSRules{rule(1, 1, 1, slices.Repeat([]nas.PacketFilter{udp(1, 1)}, 16)...)},
		"TFT.FilterIDs[0]":          nas.TFT{Operation: nas.DeleteTFTFilters, FilterIDs: []uint8{16}},
		"TFT.Filters[0].CTag":       tft(at(1, only5GSFilters()[1])),
		"Parameters":                nas.QoSFlowDescriptions{{QFI: 1, Operation: nas.Create}},
		"[0].Unknown":               nas.QoSFlowDescriptions{{QFI: 1, Operation: nas.Create, Unknown: []nas.Parameter{{ID: 7}}}},
		"[0].EBI":                   nas.MappedEPSBearerContexts{{EBI: 16, Operation: nas.Delete}},
		"QoS.MBR":                   nas.MappedEPSBearerContexts{{EBI: 5, Operation: nas.Create, QoS: &nas.EPSQoS{GBR: both(kbps)}}},
		"PDUSessionID":              nas.UplinkPCO{PDUSessionID: 16},
		"Other[0].ID":               nas.UplinkPCO{Other: []nas.Container{{ID: 0x1a}}},
		"Slice.PLMN":                nas.DownlinkPCO{Slice: &nas.Slice{}},
	} {
		b, err := v.AppendBinary([]byte{0xaa})
		fails(t, err, codec.ErrInvalid, text)
		same(t, "buffer", b, []byte{0xaa})
	}
	fails(t, second(nas.QoSRules{}.MarshalBinary()), codec.ErrMissing, "QoSRules")
	fails(t, second(tft(slices.Repeat([]nas.TFTFilter{at(1, sharedFilters()[1])}, 6)...).MarshalBinary()), codec.ErrLimit, "283 octets")
}

func TestDecodingKeepsNoReference(t *testing.T) {
	b := must(fullPCO().MarshalBinary())
	got := must(decode[nas.DownlinkPCO](b))
	copy(b, bytes.Repeat([]byte{0xff}, len(b)))
	same(t, "PCO", got, fullPCO())
}

func TestJSONKeepsEverything(t *testing.T) {
	type stored struct {
		Rules   nas.QoSRules
		TFT     nas.TFT
		PCO     nas.DownlinkPCO
		Bearers nas.MappedEPSBearerContexts
	}
	want := stored{nas.QoSRules{rule(2, 10, 3, only5GSFilters()...)}, fullTFT(), fullPCO(), fullBearers()}
	var got stored
	same(t, "error", json.Unmarshal(must(json.Marshal(want)), &got), nil)
	same(t, "values", got, want)
}
