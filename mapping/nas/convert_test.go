package nas_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
)

type tfts = map[mapping.EBI]nas.TFT

// bearers has session 1 with flows 1 and 2 on the default bearer, and 3 and 4 on
// bearers of their own. Session 2 has the same QFIs elsewhere.
func bearers() *mapping.BearerTable {
	return new(must(mapping.NewBearerTable(
		mapping.Bearer{EBI: 5, Session: 1, Flows: mapping.QFIs(1, 2), Default: true},
		mapping.Bearer{EBI: 8, Session: 1, Flows: mapping.QFIs(3)},
		mapping.Bearer{EBI: 9, Session: 1, Flows: mapping.QFIs(4)},
		mapping.Bearer{EBI: 6, Session: 2, Flows: mapping.QFIs(1), Default: true},
		mapping.Bearer{EBI: 7, Session: 2, Flows: mapping.QFIs(3)},
	)))
}

func toEPS(t *testing.T, session mapping.SessionID, rules ...nas.QoSRule) tfts {
	t.Helper()
	got, leftOut, err := nas.TFTsFromQoSRules(rules, bearers(), session)
	if err != nil || leftOut != nil {
		t.Fatalf("error %v, left out %v", err, leftOut)
	}
	return got
}

func TestScenarioFilters(t *testing.T) {
	same(t, "internet", toEPS(t, 1, defaultRule(), rule(2, 100, 2, udp(1, 443))), tfts{})

	voice := nas.QoSRules{rule(2, 10, 3, udp(1, 5004)), defaultRule()}
	got := toEPS(t, 2, voice...)
	same(t, "ims", got, tfts{7: tft(at(10, udp(1, 5004)))})
	same(t, "octets", must(got[7].MarshalBinary()), unhex("21 31 0a 05 3011 50138c"))
	same(t, "back", must(nas.QoSRulesFromTFTs(got, bearers(), 2)), voice)
	same(t, "rules of the bearer", voice.Of(mapping.QFIs(3)), voice[:1])
}

func TestPitfallPrecedenceIsUniqueAcrossBearers(t *testing.T) {
	same(t, "pushed later", toEPS(t, 1, defaultRule(), rule(2, 10, 3, udp(1, 1), udp(2, 2)), rule(3, 11, 4, udp(1, 3)), rule(4, 50, 3, udp(1, 4))),
		tfts{8: tft(at(10, udp(1, 1)), at(11, udp(2, 2)), at(50, udp(0, 4))), 9: tft(at(12, udp(1, 3)))})
	same(t, "pushed earlier", toEPS(t, 1, defaultRule(), rule(2, 254, 3, udp(1, 1), udp(2, 2), udp(3, 3)), rule(3, 253, 4, udp(1, 4))),
		tfts{8: tft(at(253, udp(1, 1)), at(254, udp(2, 2)), at(255, udp(3, 3))), 9: tft(at(252, udp(1, 4)))})
	fails(t, second(nas.QoSRulesFromTFTs(tfts{8: tft(at(10, udp(1, 1))), 9: tft(at(10, udp(1, 2)))}, bearers(), 1)),
		codec.ErrRepeated, "TFTs[9].Filters[0].Precedence")
}

func TestDownlinkOnlyBearerGainsAnUplinkFilter(t *testing.T) {
	for address, loopback := range map[string]string{"192.0.2.0/24": "127.0.0.1/32", "2001:db8::/32": "::1/128"} {
		stream := nas.PacketFilter{Direction: nas.DownlinkOnly, RemoteAddress: prefix(address)}
		rules := nas.QoSRules{rule(2, 10, 3, stream), defaultRule()}
		got := toEPS(t, 2, rules...)
		same(t, "TFTs", got, tfts{7: tft(at(10, stream), at(255, nas.PacketFilter{
			ID: 1, Direction: nas.UplinkOnly, RemoteAddress: prefix(loopback), Protocol: new(uint8(17)), RemotePorts: nas.Port(9),
		}))})
		same(t, "back", must(nas.QoSRulesFromTFTs(got, bearers(), 2)), rules)
	}
}

func TestDefaultBearerKeepsWhatADedicatedOneWouldTake(t *testing.T) {
	allUDP := nas.PacketFilter{Direction: nas.Bidirectional, Protocol: new(uint8(17))}
	rules := nas.QoSRules{rule(2, 10, 1, udp(1, 53)), rule(3, 20, 3, allUDP), defaultRule()}
	got := toEPS(t, 2, rules...)
	anyPacket := nas.PacketFilter{Direction: nas.Bidirectional, TrafficClass: &nas.TrafficClass{}}
	same(t, "TFTs", got, tfts{6: tft(at(10, udp(1, 53)), at(255, anyPacket)), 7: tft(at(20, allUDP))})
	same(t, "back", must(nas.QoSRulesFromTFTs(got, bearers(), 2)), rules)
	same(t, "no overlap", toEPS(t, 2, rules[0], rule(3, 20, 3, udp(1, 54)), defaultRule()), tfts{7: tft(at(20, udp(1, 54)))})
}

func TestDefaultBearerWithoutUplinkFilterTakesTheUplink(t *testing.T) {
	down, rest := udp(1, 53), defaultRule()
	down.Direction, rest.Filters[0].Direction = nas.DownlinkOnly, nas.UplinkOnly
	same(t, "rules", must(nas.QoSRulesFromTFTs(tfts{6: tft(at(1, down)), 7: tft(at(2, udp(1, 1)))}, bearers(), 2)),
		nas.QoSRules{rule(2, 1, 1, down), rule(3, 2, 3, udp(1, 1)), rest})
}

func TestRulesThatAreLeftOut(t *testing.T) {
	rules := nas.QoSRules{
		defaultRule(),
		rule(2, 10, 9, udp(1, 1)),
		rule(3, 11, 3, udp(1, 2), only5GSFilters()[2]),
		rule(4, 40, 4, slices.Repeat([]nas.PacketFilter{udp(1, 3)}, 15)...),
		rule(5, 13, 4, udp(1, 4), udp(2, 5)),
		rule(6, 14, 4, udp(1, 6)),
		rule(7, 15, 3, slices.Repeat(sharedFilters()[1:2], 15)...),
		rule(9, 16, 3, sharedFilters()[1]),
		rule(8, 1, 2, sharedFilters()[3]),
	}
	got, leftOut, err := nas.TFTsFromQoSRules(rules, bearers(), 1)
	same(t, "error", err, nil)
	same(t, "bearers with a TFT", slices.Sorted(maps.Keys(got)), []mapping.EBI{8, 9})
	same(t, "filters", []int{len(got[8].Filters), len(got[9].Filters)}, []int{16, 16})
	want := []struct {
		id   uint8
		kind codec.Kind
		text string
	}{
		{2, mapping.ErrNoEBI, "QoSRules[1].QFI"}, {3, mapping.ErrUnmappable, "QoSRules[2].Filters[1].Media"},
		{5, codec.ErrLimit, "bearer 9"}, {9, codec.ErrLimit, "bearer 8"}, {8, mapping.ErrUnmappable, "Ethernet"},
	}
	same(t, "rules left out", len(leftOut), len(want))
	for i, w := range want {
		same(t, "rule", leftOut[i].ID, w.id)
		fails(t, leftOut[i].Reason, w.kind, w.text)
	}
}

func TestInconsistentSessions(t *testing.T) {
	changed := func(change func(*nas.QoSRule)) nas.QoSRule {
		r := defaultRule()
		change(&r)
		return r
	}
	refused := func(kind codec.Kind, text string, rules ...nas.QoSRule) {
		t.Helper()
		_, _, err := nas.TFTsFromQoSRules(rules, bearers(), 1)
		fails(t, err, kind, text)
	}
	refused(codec.ErrMissing, "no default rule", rule(2, 1, 3, udp(1, 1)))
	refused(codec.ErrRepeated, "[1].Default", defaultRule(), changed(func(r *nas.QoSRule) { r.Precedence = 1 }))
	refused(codec.ErrRepeated, "[2].Precedence", defaultRule(), rule(2, 1, 3, udp(1, 1)), rule(3, 1, 4, udp(1, 2)))
	refused(codec.ErrInvalid, "[0].QFI", changed(func(r *nas.QoSRule) { r.QFI = 3 }))
	refused(codec.ErrInvalid, "[0].Operation", changed(func(r *nas.QoSRule) { r.Operation = nas.AddRuleFilters }))
	refused(codec.ErrInvalid, "[1].Precedence", changed(func(r *nas.QoSRule) { r.Precedence = 1 }), rule(2, 2, 3, udp(1, 1)))
	refused(codec.ErrInvalid, "may match all", defaultRule(), rule(2, 1, 3, defaultRule().Filters...))
	refused(codec.ErrInvalid, "[1].Filters[0].ID", defaultRule(), rule(2, 1, 3, udp(16, 1)))
	refused(codec.ErrInvalid, "[1].QFI", defaultRule(), rule(2, 1, 0, udp(1, 1)))
	refused(mapping.ErrUnmappable, "DestinationMACs", changed(func(r *nas.QoSRule) { r.Filters = only5GSFilters() }))
	_, _, err := nas.TFTsFromQoSRules(nas.QoSRules{defaultRule()}, nil, 1)
	fails(t, err, mapping.ErrUnmappable, "no default bearer")

	back := func(in tfts) error { return second(nas.QoSRulesFromTFTs(in, bearers(), 2)) }
	gaps := nas.PacketFilter{Direction: nas.UplinkOnly, RemoteAddress: prefix("2001:db8::/16"), RemoteMask: netip.MustParseAddr("ffff::1")}
	fails(t, back(nil), codec.ErrMissing, "TFTs[7]")
	fails(t, back(tfts{7: tft(at(1, udp(1, 1))), 8: tft(at(2, udp(1, 1)))}), codec.ErrInvalid, "TFTs[8]")
	fails(t, back(tfts{7: {Operation: nas.DeleteTFT}}), codec.ErrInvalid, "TFTs[7].Operation")
	fails(t, back(tfts{7: tft(at(1, udp(1, 1)), at(2, udp(1, 2)))}), codec.ErrRepeated, "Filters[1].ID")
	fails(t, back(tfts{7: tft(at(1, gaps))}), mapping.ErrUnmappable, "RemoteMask")
	fails(t, back(tfts{7: fullTFT()}), mapping.ErrUnmappable, "Filters[4].Direction")
}

func TestTo5GSAvoidsWhatItReserves(t *testing.T) {
	masked := nas.PacketFilter{Direction: nas.UplinkOnly, RemoteAddress: prefix("2001:db8::/128"), RemoteMask: netip.MustParseAddr("ffff:fffe::")}
	got := must(nas.QoSRulesFromTFTs(tfts{8: tft(at(80, masked), at(255, udp(1, 1))), 9: tft(at(81, udp(1, 2)))}, bearers(), 1))
	same(t, "rules", got, nas.QoSRules{
		rule(2, 81, 3, nas.PacketFilter{Direction: nas.UplinkOnly, RemoteAddress: prefix("2001:db8::/31")}),
		rule(3, 82, 4, udp(1, 2)), rule(4, 254, 3, udp(1, 1)), defaultRule(),
	})
}

// packet is as much of one as randomFilter tells apart.
type packet struct {
	direction nas.Direction
	protocol  uint8
	port      uint16
}

func (p packet) matches(f nas.PacketFilter) bool {
	return f.Direction&p.direction != 0 && !f.RemoteAddress.Addr().IsLoopback() && (f.Protocol == nil || *f.Protocol == p.protocol) &&
		(f.RemotePorts == nil || f.RemotePorts.Low <= p.port && p.port <= f.RemotePorts.High)
}

// in5GS returns the bearer of the flow that the rules choose, or 0 if they discard the packet.
func (p packet) in5GS(rules nas.QoSRules, table *mapping.BearerTable) (ebi mapping.EBI) {
	best := 256
	for _, r := range rules {
		if int(r.Precedence) < best && slices.ContainsFunc(r.Filters, p.matches) {
			best = int(r.Precedence)
			ebi, _ = table.EBI(1, r.QFI)
		}
	}
	return ebi
}

// inEPS returns the bearer whose filter matches first, or else one without a TFT,
// or for the uplink one without an uplink filter.
func (p packet) inEPS(all tfts) (ebi mapping.EBI) {
	if _, ok := all[5]; !ok {
		ebi = 5
	}
	for bearer, t := range all {
		if p.direction == nas.UplinkOnly && !slices.ContainsFunc(t.Filters, func(f nas.TFTFilter) bool { return f.Direction != nas.DownlinkOnly }) {
			ebi = bearer
		}
	}
	best := 256
	for bearer, t := range all {
		for _, f := range t.Filters {
			if int(f.Precedence) < best && p.matches(f.PacketFilter) {
				best, ebi = int(f.Precedence), bearer
			}
		}
	}
	return ebi
}

func randomSession(r *rand.Rand) nas.QoSRules {
	filters := func() (list []nas.PacketFilter) {
		for range 1 + r.IntN(2) {
			low := uint16(r.UintN(6))
			f := nas.PacketFilter{ID: uint8(r.UintN(3)), Direction: nas.Direction(1 + r.UintN(3)), RemotePorts: &nas.PortRange{Low: low, High: low + uint16(r.UintN(3))}}
			if r.UintN(2) == 0 {
				f.Protocol = new([]uint8{6, 17}[r.UintN(2)])
			}
			list = append(list, f)
		}
		return list
	}
	rules := nas.QoSRules{defaultRule()}
	if r.UintN(3) == 0 {
		rules[0].Filters = filters()
	}
	lowest := []int{0, 75, 245}[r.UintN(3)]
	for i, precedence := range r.Perm(10)[:6] {
		qfi := mapping.QFI(1 + r.UintN(4))
		if i < 2 {
			qfi = mapping.QFI(3 + i)
		}
		rules = append(rules, rule(uint8(2+i), uint8(lowest+precedence), qfi, filters()...))
	}
	return rules
}

func TestEveryPacketKeepsItsBearer(t *testing.T) {
	r, table := rand.New(rand.NewPCG(3, 3)), bearers()
	for range rounds(2000) {
		rules := randomSession(r)
		inEPS := toEPS(t, 1, rules...)
		back := must(nas.QoSRulesFromTFTs(inEPS, table, 1))
		again := toEPS(t, 1, back...)
		for i := range 2 * 2 * 9 {
			p := packet{nas.Direction(1 + i%2), []uint8{6, 17}[i/2%2], uint16(i / 4)}
			want := p.in5GS(rules, table)
			if got := [...]mapping.EBI{p.inEPS(inEPS), p.in5GS(back, table), p.inEPS(again)}; got != [...]mapping.EBI{want, want, want} {
				t.Fatalf("%+v belongs on bearer %d, and goes to %v, under rules %x", p, want, got, must(rules.MarshalBinary()))
			}
		}
	}
}

func TestTFTsAndRulesInvert(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for range rounds(500) {
		var rules nas.QoSRules
		for i := range uint8(4) { // flows alternate, so that no two rules join
			f := randomFilter(r, false)
			f.ID, f.Direction = i, nas.Bidirectional
			rules = append(rules, rule(2+i, 20*i+uint8(r.UintN(20)), mapping.QFI(3+i%2), f))
		}
		rules = append(rules, defaultRule())
		same(t, "rules", must(nas.QoSRulesFromTFTs(toEPS(t, 1, rules...), bearers(), 1)), rules)
	}
}

// sound checks what must hold for any TFTs that a conversion returns.
func sound(t *testing.T, all tfts) {
	taken := map[string]bool{}
	for ebi, one := range all {
		for _, part := range must(one.Split()) {
			same(t, "encoding", second(part.MarshalBinary()), nil)
		}
		for _, f := range one.Filters {
			for _, unique := range []string{fmt.Sprint("precedence ", f.Precedence), fmt.Sprint("bearer ", ebi, " filter ", f.ID)} {
				same(t, unique+" repeats", taken[unique], false)
				taken[unique] = true
			}
		}
	}
}

func FuzzTFTsFromQoSRules(f *testing.F) {
	r := rand.New(rand.NewPCG(5, 5))
	for range rounds(200) {
		f.Add(must(randomSession(r).MarshalBinary()))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		if rules, err := decode[nas.QoSRules](b); err == nil {
			got, _, _ := nas.TFTsFromQoSRules(rules, bearers(), 1)
			sound(t, got)
		}
	})
}

func FuzzQoSRulesFromTFTs(f *testing.F) {
	f.Add(must(tft(at(80, udp(1, 1))).MarshalBinary()), must(tft(at(255, sharedFilters()[1])).MarshalBinary()))
	f.Fuzz(func(t *testing.T, ofDefault, ofDedicated []byte) {
		all := tfts{}
		for ebi, b := range map[mapping.EBI][]byte{6: ofDefault, 7: ofDedicated} {
			if one, err := decode[nas.TFT](b); err == nil {
				all[ebi] = one
			}
		}
		if rules, err := nas.QoSRulesFromTFTs(all, bearers(), 2); err == nil {
			again, _, err := nas.TFTsFromQoSRules(rules, bearers(), 2)
			if err != nil && !errors.Is(err, codec.ErrLimit) { // an added uplink filter may not fit
				t.Fatal(err)
			}
			sound(t, again)
		}
	})
}
