package nas_test

import (
	"encoding"
	"encoding/hex"
	"errors"
	"net/netip"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
)

const (
	kbps = mapping.Kbps
	mbps = mapping.Mbps
	gbps = mapping.Gbps
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// rounds cuts a count of random cases down under -short.
func rounds(full int) int {
	if testing.Short() {
		return full / 20
	}
	return full
}

func second[T any](_ T, err error) error { return err }

func unhex(s string) []byte { return must(hex.DecodeString(strings.ReplaceAll(s, " ", ""))) }

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("%s (-want +got):\n%s", what, diff)
	}
}

func fails(t *testing.T, err error, kind codec.Kind, text string) {
	t.Helper()
	if _, ok := errors.AsType[*codec.Error](err); !ok || !errors.Is(err, kind) || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one of kind %q with %q", err, kind, text)
	}
}

type binaryForm[T any] interface {
	*T
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

func decode[T any, P binaryForm[T]](b []byte) (v T, err error) {
	err = P(&v).UnmarshalBinary(b)
	return v, err
}

func inverts[T any, P binaryForm[T]](t *testing.T, v T) {
	t.Helper()
	same(t, "round trip", must(decode[T, P](must(P(&v).MarshalBinary()))), v)
}

// codes checks both directions against known octets.
func codes[T any, P binaryForm[T]](t *testing.T, v T, octets string) {
	t.Helper()
	same(t, "encoded", must(P(&v).MarshalBinary()), unhex(octets))
	same(t, "decoded", must(decode[T, P](unhex(octets))), v)
}

func prefix(s string) netip.Prefix { return netip.MustParsePrefix(s) }

func both(rate mapping.BitRate) mapping.BitRates {
	return mapping.BitRates{Uplink: rate, Downlink: rate}
}

func udp(id uint8, port uint16) nas.PacketFilter {
	return nas.PacketFilter{ID: id, Direction: nas.Bidirectional, Protocol: new(uint8(17)), RemotePorts: nas.Port(port)}
}

func rule(id, precedence uint8, qfi mapping.QFI, filters ...nas.PacketFilter) nas.QoSRule {
	return nas.QoSRule{ID: id, Operation: nas.CreateRule, Precedence: precedence, QFI: qfi, Filters: filters}
}

func defaultRule() nas.QoSRule {
	r := rule(1, 255, 1, nas.PacketFilter{ID: 1, Direction: nas.Bidirectional, MatchAll: true})
	r.Default = true
	return r
}

func tft(filters ...nas.TFTFilter) nas.TFT {
	return nas.TFT{Operation: nas.CreateTFT, Filters: filters}
}

func at(precedence uint8, f nas.PacketFilter) nas.TFTFilter {
	return nas.TFTFilter{Precedence: precedence, PacketFilter: f}
}

// sharedFilters have between them every component that both systems know.
func sharedFilters() []nas.PacketFilter {
	destination, source := nas.MAC{2, 0, 0, 0, 0, 1}, nas.MAC{2, 0, 0, 0, 0, 2}
	return []nas.PacketFilter{{
		ID: 1, Direction: nas.UplinkOnly, RemoteAddress: prefix("198.51.100.0/24"), LocalAddress: prefix("192.0.2.7/32"),
		Protocol: new(uint8(17)), LocalPorts: nas.Port(4000), RemotePorts: &nas.PortRange{Low: 5000, High: 5010},
	}, {
		ID: 2, Direction: nas.DownlinkOnly, RemoteAddress: prefix("2001:db8::/32"), LocalAddress: prefix("2001:db8:1::/64"),
		LocalPorts: &nas.PortRange{Low: 6000, High: 6010}, RemotePorts: nas.Port(7000),
	}, {
		ID: 3, Direction: nas.Bidirectional, SPI: new(uint32(0x01020304)),
		TrafficClass: &nas.TrafficClass{Value: 0xb8, Mask: 0xfc}, FlowLabel: new(uint32(0xabcde)),
	}, {
		ID: 15, Direction: nas.Bidirectional,
		DestinationMACs: &nas.MACRange{Low: destination, High: destination}, SourceMACs: &nas.MACRange{Low: source, High: source},
		CTag:      nas.VLANTag{VID: new(uint16(100)), PCP: new(uint8(5)), DEI: new(true)},
		STag:      nas.VLANTag{VID: new(uint16(4000)), PCP: new(uint8(3)), DEI: new(false)},
		EtherType: new(uint16(0x88f7)),
	}}
}

func fullTFT() nas.TFT {
	t := tft()
	for i, f := range sharedFilters() {
		t.Filters = append(t.Filters, at(uint8(10+i), f))
	}
	t.Filters = append(t.Filters, at(20, nas.PacketFilter{
		ID: 4, Direction: nas.PreRelease7, RemoteAddress: prefix("2001:db8:2::/48"), RemoteMask: netip.MustParseAddr("ffff:ffff:ffff::"),
	}))
	t.Parameters = []nas.Parameter{{ID: 3, Contents: []byte{2}}}
	return t
}

func voiceQoS() mapping.FlowQoS {
	return mapping.FlowQoS{FiveQI: 1, ARP: mapping.ARP{Priority: 2, MayPreempt: true}, GBR: both(64_500), MBR: both(64_500)}
}

func fullFlow() nas.QoSFlowDescription {
	return nas.QoSFlowDescription{
		QFI: 3, Operation: nas.Create, FiveQI: new(mapping.FiveQI(1)),
		GFBRUplink: new(65 * kbps), GFBRDownlink: new(128 * kbps), MFBRUplink: new(3 * mbps), MFBRDownlink: new(20 * gbps),
		AveragingWindow: new(uint16(2000)), EBI: new(mapping.EBI(7)),
	}
}

func fullPCO() nas.DownlinkPCO {
	return nas.DownlinkPCO{
		Slice:               &nas.Slice{SNSSAI: ident.SNSSAI{SST: 1, HasSD: true, SD: 0x7b}, PLMN: ident.MustParsePLMN("999-123")},
		SessionAMBR:         &nas.SessionAMBR{Uplink: 200 * mbps, Downlink: gbps},
		QoSRules:            nas.QoSRules{defaultRule()},
		QoSFlowDescriptions: nas.QoSFlowDescriptions{fullFlow()},
		Other:               []nas.Container{{ID: 0x000d, Contents: []byte{192, 0, 2, 53}}},
	}
}

func fullBearers() nas.MappedEPSBearerContexts {
	return nas.MappedEPSBearerContexts{
		{EBI: 5, Operation: nas.Create, QoS: &nas.EPSQoS{QCI: 9}, APNAMBR: &nas.APNAMBR{Uplink: 200 * mbps, Downlink: 100 * gbps}},
		{EBI: 7, Operation: nas.Replace, TFT: new(tft(at(10, udp(1, 5004)))), QoS: &nas.EPSQoS{
			QCI: 1, MBR: mapping.BitRates{Uplink: 72 * kbps, Downlink: 20 * gbps}, GBR: mapping.BitRates{Uplink: 63 * kbps, Downlink: 17 * mbps},
		}},
		{EBI: 15, Operation: nas.Delete},
	}
}
