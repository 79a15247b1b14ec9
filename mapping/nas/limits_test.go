package nas_test

import (
	"encoding"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
)

func TestRareFormsOctetForOctet(t *testing.T) {
	codes(t, nas.QoSRules{{ID: 3, Operation: nas.DeleteRuleFilters, FilterIDs: []uint8{4, 9}, Precedence: 20, QFI: 2, Segregation: true}}, "03 0005 a2 0409 14 42")
	codes(t, nas.QoSRules{{ID: 3, Operation: nas.AddRuleFilters, Filters: filters{udp(1, 1)}, OmitQFI: true}}, "03 0009 61 31 05 3011 500001 00")
	same(t, "a deletion with a tail", must(decode[nas.QoSRules](unhex("02 0003 40 0a03"))), nas.QoSRules{{ID: 2, Operation: nas.DeleteRule}})
	codes(t, nas.UplinkPCO{Support: nas.Support{LongQoSFlowDescriptions: true}}, "80 0024 00")
	codes(t, tft(at(1, nas.PacketFilter{RemoteAddress: prefix("2001:db8::/32"), RemoteMask: addr("ffff:ffff::1")})),
		"21 00 01 21 20 20010db8000000000000000000000000 ffffffff000000000000000000000001")
	codes(t, tft(at(1, nas.PacketFilter{EtherType: new(uint16(0x0800)), Protocol: new(uint8(6))})), "21 00 01 05 3006 870800")

	for octets, stream := range map[string]nas.MediaStream{
		"05 01 00000001": {SSRC: new(uint32(1))}, "03 04 0161": {MID: []byte("a")}, "03 08 0102": {MIDExtensionID: []byte{1, 2}},
		"02 10 c8": {RTCPPacketType: new(uint8(200))}, "04 18 0102 c8": {MIDExtensionID: []byte{1, 2}, RTCPPacketType: new(uint8(200))},
		"06 09 00000001 07": {SSRC: new(uint32(1)), MIDExtensionID: []byte{7}},
	} {
		size := len(unhex(octets))
		f := nas.PacketFilter{ID: 1, Direction: nas.Bidirectional, Protocol: new(uint8(17)), Media: []nas.MediaStream{stream}}
		codes(t, nas.QoSRules{rule(2, 10, 3, f)}, fmt.Sprintf("02 %04x 21 31 %02x 3011 9101 %s 0a03", size+9, size+4, octets))
	}
}

func TestWhichContainersAreLong(t *testing.T) {
	for id := range uint16(0x60) {
		unit := []nas.Container{{ID: id}}
		up, upErr := nas.UplinkPCO{Other: unit}.AppendExtended(nil)
		down, downErr := nas.DownlinkPCO{Other: unit}.AppendExtended(nil, nas.Support{})
		same(t, "typed from the UE", upErr != nil, slices.Contains([]uint16{0x1a, 0x22, 0x23, 0x24}, id))
		same(t, "typed from the network", downErr != nil, slices.Contains([]uint16{0x1b, 0x1c, 0x1d, 0x1f, 0x23, 0x24}, id))
		same(t, "long from the UE", len(up) == 5, slices.Contains([]uint16{0x41, 0x51, 0x56}, id))
		same(t, "long from the network", len(down) == 5, slices.Contains([]uint16{0x30, 0x31, 0x32, 0x41, 0x51, 0x56}, id))
	}
	long := nas.DownlinkPCO{QoSRules: slices.Repeat(nas.QoSRules{{ID: 1, Operation: nas.DeleteRule}}, 64)}
	same(t, "256 octets of rules", must(long.AppendExtended(nil, nas.Support{LongQoSRules: true}))[:5], unhex("80 0023 0100"))
}

// sized returns a TFT of just that many octets.
func sized(octets int) nas.TFT {
	t := tft(at(1, udp(1, 1)), at(2, udp(2, 2)))
	t.Parameters = []nas.Parameter{{ID: 3, Contents: make([]byte, octets-19)}}
	return t
}

func TestSizesAtTheirLimits(t *testing.T) {
	inverts(t, sized(255))
	same(t, "parts of 255 and 256 octets", []int{len(must(sized(255).Split())), len(must(sized(256).Split()))}, []int{1, 2})
	fails(t, second(sized(256).MarshalBinary()), codec.ErrLimit, "256 octets")
	fails(t, second(decode[nas.TFT](make([]byte, 256))), codec.ErrInvalid, "256 octets")

	fifteen := slices.Repeat([]uint8{1}, 15)
	inverts(t, nas.TFT{Operation: nas.DeleteTFTFilters, FilterIDs: fifteen})
	inverts(t, nas.QoSRules{{Operation: nas.DeleteRuleFilters, FilterIDs: fifteen}})
	inverts(t, nas.MappedEPSBearerContexts{{EBI: 5, Operation: nas.Delete, Unknown: make([]nas.Parameter, 15)}})

	plmn, fiveQI := ident.MustParsePLMN("999-123"), new(mapping.FiveQI(9))
	stream := []nas.MediaStream{{SSRC: new(uint32(1))}}
	one := func(f nas.PacketFilter) nas.QoSRules {
		f.Direction = nas.Bidirectional
		return nas.QoSRules{rule(1, 1, 1, f)}
	}
	for i, v := range []encoding.BinaryMarshaler{
		nas.TFT{Operation: nas.DeleteTFTFilters, FilterIDs: append(fifteen, 1)},
		nas.TFT{Parameters: make([]nas.Parameter, 1)},
		nas.QoSRules{{Operation: nas.DeleteRuleFilters, FilterIDs: append(fifteen, 1)}},
		nas.QoSRules{{Operation: nas.AddRuleFilters, Filters: slices.Repeat(filters{udp(1, 1)}, 16)}},
		one(nas.PacketFilter{CTag: nas.VLANTag{VID: new(uint16(4096))}}),
		one(nas.PacketFilter{STag: nas.VLANTag{PCP: new(uint8(8))}}),
		one(nas.PacketFilter{MatchAll: true, Media: stream}),
		one(nas.PacketFilter{MatchAll: true, SourceMACs: &nas.MACRange{}}),
		tft(at(1, nas.PacketFilter{Protocol: new(uint8(17)), Media: stream})),
		nas.QoSFlowDescriptions{{Operation: nas.Create, EBI: new(mapping.EBI(16))}},
		nas.QoSFlowDescriptions{{Operation: nas.Create, Unknown: make([]nas.Parameter, 64)}},
		nas.QoSFlowDescriptions{{Operation: nas.Create, Unknown: []nas.Parameter{{ID: 1}}}},
		nas.QoSFlowDescriptions{{Operation: nas.Delete, FiveQI: fiveQI}},
		nas.MappedEPSBearerContexts{{EBI: 5, Operation: nas.Create, Unknown: make([]nas.Parameter, 16)}},
		nas.MappedEPSBearerContexts{{EBI: 5, Operation: nas.Delete, Unknown: make([]nas.Parameter, 16)}},
		nas.DownlinkPCO{Slice: &nas.Slice{PLMN: plmn, SNSSAI: ident.SNSSAI{HasSD: true, SD: 1 << 24}}},
		nas.DownlinkPCO{Slice: &nas.Slice{PLMN: plmn, Home: ident.SNSSAI{SST: 1}}},
		nas.DownlinkPCO{QoSRules: nas.QoSRules{{ID: 1, QFI: 1}}},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) { fails(t, second(v.MarshalBinary()), codec.ErrInvalid, "nas: ") })
	}

	fails(t, second(decode[nas.TFT](unhex("10"))), codec.ErrInvalid, "Operation")
	fails(t, second(decode[nas.MappedEPSBearerContexts](unhex("50 0001 50"))), codec.ErrInvalid, "Parameters")
	fails(t, second(decode[nas.MappedEPSBearerContexts](unhex("50 0008 51 0105 01ffff0101"))), codec.ErrInvalid, "QoS.MBR")
	fails(t, second(decode[nas.MappedEPSBearerContexts](unhex("50 0007 52 010101 020101"))), codec.ErrTruncated, "QoS.MBR")
	fails(t, second(decode[nas.QoSRules](unhex("01 0009 21 3104 8a2a 8a11 0101"))), codec.ErrRepeated, "CTag")
	fails(t, new(nas.MAC).UnmarshalText([]byte("0102")), codec.ErrInvalid, "12 hex digits")
	fails(t, second(nas.ParseIPFilterRule("permit out 6 from any 1-65536 to any", 0)), codec.ErrInvalid, "65536")
}

func TestExtendedIEsHoldOnlyWhatTheBasicOnesCannot(t *testing.T) {
	_, extended, err := nas.EPSQoS{QCI: 1, MBR: mapping.BitRates{Uplink: 10 * gbps, Downlink: 16 * gbps}, GBR: mapping.BitRates{Uplink: 16 * gbps, Downlink: 10 * gbps}}.Marshal()
	same(t, "EPS QoS", must(extended, err), unhex("09 0000 0001 09 0001 0000"))
	_, extended, err = nas.APNAMBR{Uplink: 16 * gbps, Downlink: 256 * gbps}.Marshal()
	same(t, "APN-AMBR", must(extended, err), unhex("0b 0001 03 0000"))
	var a nas.APNAMBR
	same(t, "error", a.Unmarshal(unhex("0101"), unhex("09 0001 09 0001")), nil)
	same(t, "16 Gbit/s in the extended APN-AMBR", a, nas.APNAMBR(both(kbps)))
}

func TestWhenADefaultBearersRuleNeedsFilters(t *testing.T) {
	type filter = nas.PacketFilter
	with := func(direction nas.Direction, remote, local string) filter {
		f := udp(1, 53)
		f.Direction = direction
		if remote != "" {
			f.RemoteAddress = prefix(remote)
		}
		if local != "" {
			f.LocalAddress = prefix(local)
		}
		return f
	}
	const both, here, there = nas.Bidirectional, "192.0.2.0/24", "198.51.100.0/24"
	remoteGaps, localGaps := with(both, there, ""), with(both, "", there)
	remoteGaps.RemoteMask, localGaps.LocalMask = addr("0.0.0.255"), addr("0.0.0.255")
	for name, c := range map[string]struct {
		one, other filter
		overlap    bool
	}{
		"other directions":       {with(nas.UplinkOnly, "", ""), with(nas.DownlinkOnly, "", ""), false},
		"other remote addresses": {with(both, here, ""), with(both, there, ""), false},
		"other local addresses":  {with(both, "", here), with(both, "", there), false},
		"one has no address":     {with(both, here, here), with(both, "", ""), true},
		"a remote mask":          {with(both, here, ""), remoteGaps, true},
		"a local mask":           {with(both, "", here), localGaps, true},
	} {
		for _, pair := range [][2]filter{{c.one, c.other}, {c.other, c.one}} {
			_, hasTFT := toEPS(t, 2, defaultRule(), rule(2, 10, 1, pair[0]), rule(3, 20, 3, pair[1]))[6]
			same(t, name, hasTFT, c.overlap)
			_, hasTFT = toEPS(t, 2, defaultRule(), rule(2, 30, 1, pair[0]), rule(3, 20, 3, pair[1]))[6]
			same(t, name+", the dedicated bearer's rule first", hasTFT, false)
		}
	}

	// The one filter for all the rest comes last, though the others are pushed up against it.
	anyPacket := filter{ID: 0, Direction: both, TrafficClass: &nas.TrafficClass{}}
	same(t, "crowded", toEPS(t, 2, defaultRule(), rule(2, 253, 1, udp(1, 1)), rule(3, 252, 1, udp(2, 2)), rule(4, 254, 3, udp(1, 1), udp(2, 2))), tfts{
		6: tft(at(251, udp(2, 2)), at(252, udp(1, 1)), at(255, anyPacket)), 7: tft(at(253, udp(1, 1)), at(254, udp(2, 2))),
	})
}

func TestNeighboursJoinInOneRule(t *testing.T) {
	got := must(nas.QoSRulesFromTFTs(tfts{7: tft(at(81, udp(1, 1)), at(82, udp(2, 2)))}, bearers(), 2))
	same(t, "rules", got, nas.QoSRules{rule(2, 81, 3, udp(1, 1), udp(2, 2)), defaultRule()})
	same(t, "an identifier that a later filter has is not given out", toEPS(t, 2, defaultRule(), rule(2, 0, 3, udp(1, 1), udp(1, 2), udp(0, 3))),
		tfts{7: tft(at(0, udp(1, 1)), at(1, udp(2, 2)), at(2, udp(0, 3)))})

	fails(t, second(nas.QoSRulesFromTFTs(nil, bearers(), 3)), mapping.ErrUnmappable, "no default bearer")
	fails(t, second(nas.QoSRulesFromTFTs(tfts{7: tft()}, bearers(), 2)), codec.ErrInvalid, "TFTs[7].Filters")
	_, leftOut, err := nas.TFTsFromQoSRules(nas.QoSRules{defaultRule(), rule(2, 1, 3)}, bearers(), 2)
	fails(t, must(leftOut, err)[0].Reason, mapping.ErrUnmappable, "without any")
}

func TestIPCPAndMappedAddressesOctetForOctet(t *testing.T) {
	const octets = "80 8021 16 04070016 0306c0000207 8106c0000235 8306c0000236 000d 04 c0000235"
	c := nas.Configuration{DNS: addrs("::ffff:192.0.2.53"), PPP: nas.PPP{IPCP: []nas.IPCP{
		{Code: nas.IPCPReject, ID: 7, Address: addr("192.0.2.7"), PrimaryDNS: addr("192.0.2.53"), SecondaryDNS: addr("192.0.2.54")},
	}}}
	same(t, "encoded", must(must(downlinkWith(c)).MarshalBinary()), unhex(octets))
	deeplySame(t, "decoded", must(decode[nas.DownlinkPCO](unhex(strings.Split(octets, "000d")[0]))).Configuration().PPP, c.PPP)
	deeplySame(t, "asked for as IPv4", c.For(nas.ConfigurationRequest{DNSIPv4: true}).DNS, addrs("192.0.2.53"))
}
