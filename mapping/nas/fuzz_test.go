package nas_test

import (
	"errors"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
)

// settles requires that what decodes encodes, and that a second round trip changes nothing.
func settles[T any](t *testing.T, b []byte, read func([]byte) (T, error), write func(T) ([]byte, error)) {
	v, err := read(b)
	if err != nil {
		if e, ok := errors.AsType[*codec.Error](err); !ok || e.Offset < 0 || e.Offset > len(b) {
			t.Fatalf("error %v has no place in %d octets", err, len(b))
		}
		return
	}
	first, err := write(v)
	if e, ok := errors.AsType[*codec.Error](err); ok && e.Kind == codec.ErrMissing && strings.Contains(e.Detail, "0") {
		return // an identifier of 0 is read, but never sent
	}
	same(t, "encoding", err, nil)
	same(t, "second encoding", must(write(must(read(first)))), first)
}

func fuzzDecoder[T any, P binaryForm[T]](f *testing.F, seeds ...T) {
	for _, seed := range seeds {
		f.Add(must(P(&seed).MarshalBinary()))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		settles(t, b, decode[T, P], func(v T) ([]byte, error) { return P(&v).MarshalBinary() })
	})
}

func FuzzTFT(f *testing.F) {
	fuzzDecoder(f, fullTFT(), nas.TFT{Operation: nas.DeleteTFTFilters, FilterIDs: []uint8{1}})
}

func FuzzQoSRules(f *testing.F) {
	fuzzDecoder(f, nas.QoSRules{defaultRule(), rule(2, 10, 3, sharedFilters()...)}, nas.QoSRules{rule(2, 10, 3, only5GSFilters()...)})
}

func FuzzQoSFlowDescriptions(f *testing.F)     { fuzzDecoder(f, nas.QoSFlowDescriptions{fullFlow()}) }
func FuzzMappedEPSBearerContexts(f *testing.F) { fuzzDecoder(f, fullBearers()) }
func FuzzSessionAMBR(f *testing.F)             { fuzzDecoder(f, nas.SessionAMBR(both(gbps))) }

func FuzzUplinkPCO(f *testing.F) {
	f.Add(unhex("80 8021 02 0100 001a 01 05 0022 01 53 0023 00 0024 00 0056 0001 00"))
	f.Fuzz(func(t *testing.T, b []byte) {
		settles(t, b, decode[nas.UplinkPCO], func(p nas.UplinkPCO) ([]byte, error) { return p.AppendExtended(nil) })
	})
}

func FuzzDownlinkPCO(f *testing.F) {
	f.Add(must(fullPCO().MarshalBinary()))
	f.Add(unhex("80 001c 04 02000140 0023 0004 03000140 0031 0000"))
	f.Fuzz(func(t *testing.T, b []byte) {
		settles(t, b, decode[nas.DownlinkPCO], func(p nas.DownlinkPCO) ([]byte, error) {
			return p.AppendExtended(nil, nas.Support{LongQoSRules: true, LongQoSFlowDescriptions: true})
		})
	})
}

type splitForm[T any] interface {
	*T
	Marshal() (basic, extended []byte, err error)
	Unmarshal(basic, extended []byte) error
}

func fuzzSplit[T any, P splitForm[T]](f *testing.F, seed T) {
	encoded := func(v T) [2][]byte {
		basic, extended, err := P(&v).Marshal()
		return must([2][]byte{basic, extended}, err)
	}
	f.Add(encoded(seed)[0], encoded(seed)[1])
	f.Fuzz(func(t *testing.T, basic, extended []byte) {
		var v T
		if P(&v).Unmarshal(basic, extended) == nil {
			first := encoded(v)
			same(t, "second decoding", P(&v).Unmarshal(first[0], first[1]), nil)
			same(t, "second encoding", encoded(v), first)
		}
	})
}

func FuzzEPSQoS(f *testing.F)  { fuzzSplit(f, *fullBearers()[1].QoS) }
func FuzzAPNAMBR(f *testing.F) { fuzzSplit(f, *fullBearers()[0].APNAMBR) }

func maybe[T any](r *rand.Rand, v T) *T {
	if r.UintN(2) == 0 {
		return nil
	}
	return &v
}

func randomFilter(r *rand.Rand, in5GS bool) nas.PacketFilter {
	address := func() netip.Prefix {
		octets := [16]byte{0x20, 1, byte(r.Uint32()), 15: byte(r.Uint32())}
		return [...]netip.Prefix{
			{}, netip.PrefixFrom(netip.AddrFrom4([4]byte(octets[:])), r.IntN(33)), netip.PrefixFrom(netip.AddrFrom16(octets), r.IntN(129)),
		}[r.UintN(3)]
	}
	ports := func() *nas.PortRange {
		low := uint16(r.UintN(65535))
		return maybe(r, nas.PortRange{Low: low, High: low + uint16(r.UintN(2))})
	}
	macs := func() *nas.MACRange {
		low := nas.MAC{2, byte(r.Uint32())}
		high := low
		if in5GS {
			high[5] = byte(r.UintN(2))
		}
		return maybe(r, nas.MACRange{Low: low, High: high})
	}
	tag := func() nas.VLANTag {
		t := nas.VLANTag{VID: maybe(r, uint16(r.UintN(4096))), PCP: maybe(r, uint8(r.UintN(8))), DEI: maybe(r, r.UintN(2) == 0)}
		if !in5GS && (t.PCP == nil || t.DEI == nil) {
			t.PCP, t.DEI = nil, nil
		}
		return t
	}
	return nas.PacketFilter{
		ID: uint8(r.UintN(16)), Direction: nas.Direction(1 + r.UintN(3)), RemoteAddress: address(), LocalAddress: address(),
		Protocol: new(uint8(r.Uint32())), LocalPorts: ports(), RemotePorts: ports(), SPI: maybe(r, r.Uint32()),
		TrafficClass: maybe(r, nas.TrafficClass{Value: uint8(r.Uint32()), Mask: uint8(r.Uint32())}), FlowLabel: maybe(r, r.Uint32N(1<<20)),
		DestinationMACs: macs(), SourceMACs: macs(), CTag: tag(), STag: tag(), EtherType: maybe(r, uint16(0x86dd)),
	}
}

func TestEncodingsInvert(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	exactIn5GS := func() mapping.BitRate {
		return mapping.BitRate(1+r.UintN(65535)) * [...]mapping.BitRate{kbps, 16 * kbps, mbps, 256 * gbps}[r.UintN(4)]
	}
	exactInEPS := func() mapping.BitRate {
		return mapping.BitRate(1+r.UintN(63)) * [...]mapping.BitRate{kbps, 8 * kbps, 100 * gbps}[r.UintN(3)]
	}
	for range rounds(500) {
		template := tft(at(uint8(r.Uint32()), randomFilter(r, false)), at(uint8(r.Uint32()), randomFilter(r, false)))
		rules := nas.QoSRules{rule(uint8(1+r.UintN(255)), uint8(r.Uint32()), mapping.QFI(1+r.UintN(63)), randomFilter(r, true))}
		flows := nas.QoSFlowDescriptions{{
			QFI: mapping.QFI(1 + r.UintN(63)), Operation: nas.Create, FiveQI: new(mapping.FiveQI(r.Uint32())), EBI: maybe(r, mapping.EBI(r.UintN(16))),
			GFBRUplink: maybe(r, exactIn5GS()), GFBRDownlink: maybe(r, exactIn5GS()), MFBRUplink: maybe(r, exactIn5GS()), MFBRDownlink: maybe(r, exactIn5GS()),
		}}
		inverts(t, template)
		inverts(t, rules)
		inverts(t, flows)
		inverts(t, nas.DownlinkPCO{QoSRules: rules, QoSFlowDescriptions: flows, SessionAMBR: maybe(r, nas.SessionAMBR{Uplink: exactIn5GS(), Downlink: exactIn5GS()})})
		inverts(t, nas.UplinkPCO{PDUSessionID: mapping.SessionID(r.UintN(16)), Cause: maybe(r, uint8(r.Uint32())), Support: nas.Support{LongQoSRules: r.UintN(2) == 0}})
		inverts(t, nas.MappedEPSBearerContexts{{
			EBI: mapping.EBI(1 + r.UintN(15)), Operation: nas.Create, TFT: maybe(r, template), APNAMBR: maybe(r, nas.APNAMBR{Uplink: exactInEPS(), Downlink: exactInEPS()}),
			QoS: &nas.EPSQoS{QCI: 1, MBR: mapping.BitRates{Uplink: exactInEPS(), Downlink: exactInEPS()}, GBR: mapping.BitRates{Uplink: exactInEPS()}},
		}})
	}
}
