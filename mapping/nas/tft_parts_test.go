package nas_test

import (
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/mapping/nas"
)

// mediaFilter takes 47 octets of a TFT, so that five fit one IE.
func mediaFilter(id uint8) nas.PacketFilter {
	f := udp(id, 5000+uint16(id))
	f.RemoteAddress, f.LocalAddress, f.LocalPorts = prefix("2001:db8::1/128"), prefix("2001:db8:1::/64"), nas.Port(6000)
	return f
}

func filtersOf(count int, filter func(id uint8) nas.PacketFilter) nas.TFT {
	t := tft()
	for id := range uint8(count) {
		t.Filters = append(t.Filters, at(10+id, filter(id)))
	}
	return t
}

func shortFilter(id uint8) nas.PacketFilter { return udp(id, uint16(id)) }

func TestTwoRulesOfFourIPv6FiltersBothTransfer(t *testing.T) {
	audio := rule(2, 10, 3, mediaFilter(0), mediaFilter(1), mediaFilter(2), mediaFilter(3))
	video := rule(3, 14, 3, mediaFilter(4), mediaFilter(5), mediaFilter(6), mediaFilter(7))
	whole := toEPS(t, 2, defaultRule(), audio, video)[7]
	same(t, "TFT", whole, filtersOf(8, mediaFilter))
	fails(t, second(whole.MarshalBinary()), codec.ErrLimit, "377 octets")

	qos := &nas.EPSQoS{QCI: 1, MBR: both(64 * kbps)}
	octets := must(nas.MappedEPSBearerContexts{{EBI: 7, Operation: nas.Create, QoS: qos, TFT: &whole}}.MarshalBinary())
	same(t, "contexts", must(decode[nas.MappedEPSBearerContexts](octets)), nas.MappedEPSBearerContexts{
		{EBI: 7, Operation: nas.Create, QoS: qos, TFT: new(tft(whole.Filters[:5]...))},
		{EBI: 7, Operation: nas.Modify, TFT: &nas.TFT{Operation: nas.AddTFTFilters, Filters: whole.Filters[5:]}},
	})
	shows(t, reference.Dissect(t, "nas-5gs", message(modificationCommand, longIE(0x75, octets)))[0], "", map[string]string{
		"nas_5gs.sm.mapd_eps_b_cont_opt_code": "1 3", "gsm_a.gm.sm.tft.op_code": "1 3", "gsm_a.gm.sm.tft.pkt_flt_id": "0 1 2 3 4 5 6 7",
	})
}

func TestSixteenFiltersGoThereAndBack(t *testing.T) {
	for _, filter := range []func(uint8) nas.PacketFilter{shortFilter, mediaFilter} {
		whole := filtersOf(16, filter)
		fails(t, second(whole.MarshalBinary()), codec.ErrLimit, "TFT.Filters")
		var atUE nas.TFT
		for _, part := range must(whole.Split()) {
			atUE = must(atUE.Apply(must(decode[nas.TFT](must(part.MarshalBinary())))))
		}
		same(t, "put together", atUE, whole)

		rules := must(nas.QoSRulesFromTFTs(tfts{7: whole}, bearers(), 2))
		inverts(t, rules)
		same(t, "back", toEPS(t, 2, rules...), tfts{7: whole})
	}
}

func TestSplit(t *testing.T) {
	same(t, "one that fits", must(fullTFT().Split()), []nas.TFT{fullTFT()})

	long := filtersOf(7, mediaFilter)
	for i := range 6 {
		long.Filters[i].Direction = nas.DownlinkOnly
	}
	long.Operation, long.Parameters = nas.ReplaceTFTFilters, []nas.Parameter{{ID: 3, Contents: make([]byte, 20)}}
	f := long.Filters
	same(t, "the uplink filter and the parameters first", must(long.Split()), []nas.TFT{
		{Operation: nas.ReplaceTFTFilters, Filters: []nas.TFTFilter{f[6], f[0], f[1], f[2]}, Parameters: long.Parameters},
		{Operation: nas.ReplaceTFTFilters, Filters: f[3:6]},
	})
	same(t, "no uplink filter", must(tft(f[:6]...).Split()), []nas.TFT{tft(f[:5]...), {Operation: nas.AddTFTFilters, Filters: f[5:6]}})

	long.Parameters[0].Contents = make([]byte, 250)
	fails(t, second(long.Split()), codec.ErrLimit, "TFT")
	fails(t, second(nas.TFT{Operation: nas.NoTFTOperation, Parameters: slices.Repeat(long.Parameters, 2)}.Split()), codec.ErrLimit, "TFT")
	f[6].ID = 16
	fails(t, second(tft(f...).Split()), codec.ErrInvalid, "TFT.Filters[6].ID")
	fails(t, second(tft(slices.Repeat(f[:1], 17)...).Split()), codec.ErrInvalid, "17")
	fails(t, second(nas.TFT{Filters: f[:1]}.Split()), codec.ErrInvalid, "TFT.Filters")
	fails(t, second(nas.MappedEPSBearerContexts{{EBI: 5, Operation: nas.Create, TFT: new(tft())}}.MarshalBinary()), codec.ErrInvalid, "[0].TFT.Filters")
}

func TestApply(t *testing.T) {
	one, two, otherTwo := at(1, udp(1, 1)), at(2, udp(2, 2)), at(9, udp(2, 9))
	held := tft(one, two)
	for _, c := range []struct{ change, want nas.TFT }{
		{nas.TFT{}, tft(one, two)},
		{tft(otherTwo), tft(otherTwo)},
		{nas.TFT{Operation: nas.DeleteTFT}, nas.TFT{}},
		{nas.TFT{Operation: nas.ReplaceTFTFilters, Filters: []nas.TFTFilter{otherTwo}}, tft(one, otherTwo)},
		{nas.TFT{Operation: nas.DeleteTFTFilters, FilterIDs: []uint8{1, 7}}, tft(two)},
	} {
		same(t, c.change.Operation.String(), must(held.Apply(c.change)), c.want)
		same(t, "the receiver", held, tft(one, two))
	}
	fails(t, second(held.Apply(tft(two, otherTwo))), codec.ErrRepeated, "TFT.Filters[1].ID")
	fails(t, second(held.Apply(tft())), codec.ErrInvalid, "TFT.Filters")
	fails(t, second(nas.TFT{Operation: nas.DeleteTFT}.Apply(held)), codec.ErrInvalid, "TFT.Operation")
	fails(t, second(nas.TFT{Filters: held.Filters}.Apply(held)), codec.ErrInvalid, "TFT.Operation")
}
