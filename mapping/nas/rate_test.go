package nas_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
)

func marshalQoS(rate mapping.BitRate) (basic, extended []byte, back mapping.BitRate) {
	basic, extended, err := nas.EPSQoS{QCI: 1, MBR: mapping.BitRates{Uplink: rate, Downlink: kbps}}.Marshal()
	var q nas.EPSQoS
	must(0, err)
	must(0, q.Unmarshal(basic, extended))
	return basic, extended, q.MBR.Uplink
}

func marshalAMBR(rate mapping.BitRate) (basic, extended []byte, back mapping.BitRate) {
	basic, extended, err := nas.APNAMBR{Downlink: rate, Uplink: kbps}.Marshal()
	var a nas.APNAMBR
	must(0, err)
	must(0, a.Unmarshal(basic, extended))
	return basic, extended, a.Downlink
}

type steppedCase struct {
	rate, sent      mapping.BitRate
	basic, extended string
}

func checkStepped(t *testing.T, marshal func(mapping.BitRate) ([]byte, []byte, mapping.BitRate), cases []steppedCase) {
	for _, c := range cases {
		basic, extended, back := marshal(c.rate)
		same(t, c.rate.String(), fmt.Sprintf("%x %x %v", basic, extended, back), fmt.Sprintf("%x %x %v", unhex(c.basic), unhex(c.extended), c.sent))
	}
}

func TestPitfallSteppedRatesOfEPSQoS(t *testing.T) {
	checkStepped(t, marshalQoS, []steppedCase{
		{0, 0, "01 ff01ffff", ""},
		{1, kbps, "01 0101ffff", ""},
		{63 * kbps, 63 * kbps, "01 3f01ffff", ""},
		{63*kbps + 1, 64 * kbps, "01 4001ffff", ""},
		{64_500, 72 * kbps, "01 4101ffff", ""},
		{569 * kbps, 576 * kbps, "01 8001ffff", ""},
		{8640 * kbps, 8640 * kbps, "01 fe01ffff", ""},
		{8641 * kbps, 8700 * kbps, "01 fe01ffff 01000000", ""},
		{16*mbps + 1, 17 * mbps, "01 fe01ffff 4b000000", ""},
		{129 * mbps, 130 * mbps, "01 fe01ffff bb000000", ""},
		{256 * mbps, 256 * mbps, "01 fe01ffff fa000000", ""},
		{257 * mbps, 260 * mbps, "01 fe01ffff fa000000 01000000", ""},
		{501 * mbps, 510 * mbps, "01 fe01ffff fa000000 3e000000", ""},
		{1501 * mbps, 1600 * mbps, "01 fe01ffff fa000000 a2000000", ""},
		{10 * gbps, 10 * gbps, "01 fe01ffff fa000000 f6000000", ""},
		{10*gbps + 1, 10*gbps + 200*kbps, "01 fe01ffff fa000000 f6000000", "01 c351 0000 01 0000 0000"},
		{4000 * gbps, 4000 * gbps, "01 fe01ffff fa000000 f6000000", "0d 0001 0000 01 0000 0000"},
	})
}

func TestPitfallSteppedRatesOfAPNAMBR(t *testing.T) {
	checkStepped(t, marshalAMBR, []steppedCase{
		{0, 0, "ff01", ""},
		{200 * mbps, 200 * mbps, "fe01 de00", ""},
		{257 * mbps, 264_640 * kbps, "fe01 0000 0100", ""},
		{512 * mbps, 512 * mbps, "fe01 fa00 0100", ""},
		{gbps, gbps, "fe01 ee00 0300", ""}, // 3 × 256 + 232 Mbit/s
		{65280 * mbps, 65280 * mbps, "fe01 fa00 fe00", ""},
		{65281 * mbps, 65284 * mbps, "fe01 fa00 fe00", "03 3fc1 03 0000"},
	})
}

func TestPitfallUnitsOf5GS(t *testing.T) {
	codes(t, nas.SessionAMBR{Downlink: gbps, Uplink: 200 * mbps}, "0b 0001 07 0032")
	codes(t, nas.SessionAMBR{Downlink: 65535 * kbps}, "01 ffff 01 0000")
	codes(t, nas.SessionAMBR{Downlink: 256e6 * gbps, Uplink: 1024 * kbps}, "19 0001 05 0004")
	same(t, "rounded up", must(nas.SessionAMBR{Downlink: 65537 * kbps, Uplink: 64_500}.MarshalBinary()), unhex("02 4001 01 0041"))
	same(t, "units past the table", must(decode[nas.SessionAMBR](unhex("00 0002 ff 0001"))), nas.SessionAMBR{Downlink: 2 * kbps, Uplink: 256e6 * gbps})
	fails(t, second(decode[nas.SessionAMBR](unhex("01 0001 19 ffff"))), codec.ErrLimit, "SessionAMBR.Uplink at octet 4")
	fails(t, second(nas.SessionAMBR{Uplink: math.MaxUint64}.MarshalBinary()), codec.ErrLimit, "SessionAMBR.Uplink")
}

func TestSteppedRatesAsReceived(t *testing.T) {
	var q nas.EPSQoS
	same(t, "error", q.Unmarshal(unhex("01 0102 0304 ff000000 00ff0000"), unhex("07 0001 000a 00 0000 ffff")), nil)
	same(t, "QoS", q, nas.EPSQoS{
		QCI: 1, MBR: mapping.BitRates{Uplink: 256 * mbps, Downlink: 10 * gbps}, GBR: mapping.BitRates{Uplink: 3 * kbps, Downlink: 65535 * 200 * kbps},
	})
	var a nas.APNAMBR
	same(t, "error", a.Unmarshal(unhex("8701 00ff 02ff"), unhex("07 0001 00 0001")), nil)
	same(t, "APN-AMBR", a, nas.APNAMBR{Downlink: 512*mbps + 1024*kbps, Uplink: 256 * mbps})

	fails(t, q.Unmarshal(unhex("01 0102"), nil), codec.ErrTruncated, "EPSQoS at octet 1")
	fails(t, q.Unmarshal(unhex("01 ffff0101"), nil), codec.ErrInvalid, "EPSQoS.MBR")
	fails(t, q.Unmarshal(unhex("01"), unhex("01")), codec.ErrTruncated, "ExtendedEPSQoS.MBR")
	fails(t, a.Unmarshal(unhex("0100"), nil), codec.ErrInvalid, "APNAMBR.Uplink at octet 1")
}

func TestEPSQoSRoundsToTheNextStep(t *testing.T) {
	var steps []mapping.BitRate
	for _, run := range [][3]mapping.BitRate{
		{1, 63, 1}, {64, 568, 8}, {576, 8640, 64}, {8700, 16e3, 100}, {17e3, 128e3, 1e3}, {130e3, 256e3, 2e3},
		{260e3, 500e3, 4e3}, {510e3, 1500e3, 10e3}, {1600e3, 10e6, 100e3},
	} {
		for rate := run[0]; rate <= run[1]; rate += run[2] {
			steps = append(steps, rate*kbps)
		}
	}
	same(t, "number of steps", len(steps), 0xfe+0xfa+0xf6)
	for i, step := range steps {
		for _, rate := range []mapping.BitRate{step - 1, step, slices.Concat([]mapping.BitRate{0}, steps)[i] + 1} {
			_, _, back := marshalQoS(rate)
			same(t, rate.String(), back, step)
		}
	}
}

func TestRatesNeverFallAndThenStay(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for name, send := range map[string]func(mapping.BitRate) mapping.BitRate{
		"EPS QoS":  func(rate mapping.BitRate) mapping.BitRate { _, _, back := marshalQoS(rate); return back },
		"APN-AMBR": func(rate mapping.BitRate) mapping.BitRate { _, _, back := marshalAMBR(rate); return back },
		"Session-AMBR": func(rate mapping.BitRate) mapping.BitRate {
			return must(decode[nas.SessionAMBR](must(nas.SessionAMBR{Uplink: rate}.MarshalBinary()))).Uplink
		},
	} {
		for range rounds(5000) {
			rate := mapping.BitRate(r.Uint64() >> (1 + r.UintN(63)))
			if sent := send(rate); sent < rate || sent > rate+rate/8+kbps || send(sent) != sent {
				t.Fatalf("%s: %v is sent as %v, and that as %v", name, rate, sent, send(sent))
			}
		}
	}
}
