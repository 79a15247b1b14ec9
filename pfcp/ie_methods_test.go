package pfcp

import (
	"bytes"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/tlv"
	"github.com/interwork/interwork/internal/test/tlvtest"
)

func TestFeaturesKeepTheirLength(t *testing.T) {
	for octets, want := range map[string]any{
		"10": UPFunctionFeatures{FTUP: true, Length: 1}, "100000000000000000000000": UPFunctionFeatures{FTUP: true},
		"000004": UPFunctionFeatures{UEIP: true, Length: 3}, "00000400": UPFunctionFeatures{UEIP: true, Length: 4},
		"100000000000": UPFunctionFeatures{FTUP: true, Length: 6},
		"01":           CPFunctionFeatures{LOAD: true, Length: 1}, "0001": CPFunctionFeatures{PSUCC: true, Length: 2}, "000100": CPFunctionFeatures{PSUCC: true},
	} {
		got, _, err := decodeValue(want, tlvtest.Hex(octets))
		if out := mustEncodeValue(t, want); err != nil || got != want || !bytes.Equal(out, tlvtest.Hex(octets)) {
			t.Errorf("%s: read %+v, %v, wrote %x", octets, got, err, out)
		}
	}
}

func TestTimerDurations(t *testing.T) {
	for _, c := range []struct {
		asked, lasts time.Duration
		timer        Timer
	}{
		{-time.Second, 0, Timer{}},
		{time.Nanosecond, 2 * time.Second, Timer{TimerUnit2Seconds, 1}},
		{62 * time.Second, 62 * time.Second, Timer{TimerUnit2Seconds, 31}},
		{63 * time.Second, 2 * time.Minute, Timer{TimerUnit1Minute, 2}},
		{32 * time.Minute, 40 * time.Minute, Timer{TimerUnit10Minutes, 4}},
		{6 * time.Hour, 6 * time.Hour, Timer{TimerUnit1Hour, 6}},
		{310 * time.Hour, 310 * time.Hour, Timer{TimerUnit10Hours, 31}},
		{311 * time.Hour, 0, Timer{Unit: TimerUnitInfinite}},
	} {
		got := NewTimer(c.asked)
		if lasts, finite := got.Duration(); got != c.timer || lasts != c.lasts || finite == (got.Unit == TimerUnitInfinite) {
			t.Errorf("%v gives %+v, which lasts %v, %v", c.asked, got, lasts, finite)
		}
	}
	if d, _ := (Timer{Unit: 5, Value: 3}).Duration(); d != 3*time.Minute {
		t.Errorf("3 of an unassigned unit last %v", d)
	}
}

func TestValuesWithoutANameAreTakenAsTheClauseSays(t *testing.T) {
	for cause, want := range map[Cause]bool{1: false, 63: false, 64: true, 255: true} {
		if cause.IsRejection() != want || cause.IsAcceptance() == want {
			t.Errorf("%v: a rejection: %v, an acceptance: %v", cause, cause.IsRejection(), cause.IsAcceptance())
		}
	}
	if Cause(0).IsAcceptance() {
		t.Error("no cause at all counts as an acceptance")
	}
	if got := []int{Metric(100).Percent(), Metric(101).Percent(), Weight(7).Percent(), Weight(255).Percent()}; !cmp.Equal(got, []int{100, 0, 7, 0}) {
		t.Errorf("percentages %v", got)
	}
}

func TestTunnelEndpoints(t *testing.T) {
	both := ident.TunnelEndpoint{TEID: 7, IPv4: v4, IPv6: v6}
	if got := mustEncodeValue(t, *NewOuterHeaderCreation(both)); !bytes.Equal(got, tlvtest.Hex("0300 00000007 c0000201"+v6Hex)) {
		t.Errorf("outer header creation %x", got)
	}
	if a, b := NewOuterHeaderCreation(both).Endpoint(), NewFTEID(both).Endpoint(); a != both || b != both {
		t.Errorf("got back %v and %v", a, b)
	}
	udp := OuterHeaderCreation{Headers: CreatedHeaders{UDPIPv4: true}, IPv4: v4, Port: 1}
	if a, b := udp.Endpoint(), (FTEID{Choose: true, ChooseIPv4: true}).Endpoint(); a.IsValid() || b.IsValid() {
		t.Errorf("no tunnel, but endpoints %v and %v", a, b)
	}
}

func TestSessionValuesDecodeWithoutAllocating(t *testing.T) {
	for _, s := range writtenSamples() {
		switch s.value.(type) {
		case FTEID, FSEID, NodeID, UEIPAddress, NetworkInstance, OuterHeaderRemoval, BitRates, Volume, VolumeMeasurement, UserID, Text:
			var d tlv.Decoder
			d.Start(&protocol, nil, make([]byte, 1000), 0) // for the arena of a message of that size
			v, b := codecOf(pointerTo(s.value)), s.bytes()
			if n := testing.AllocsPerRun(1, func() { _, _ = v.decode(d.Arena, b) }); n != 0 {
				t.Errorf("%v: %v allocations", s, n)
			}
		}
	}
}

func TestListsInsideValuesCostLittleMemory(t *testing.T) {
	const mostPerOctet = 32
	for octets, like := range map[string]any{
		"20 00 ff" + strings.Repeat("0001 00", 255):   SDFFilter{},
		"20 00 f000" + strings.Repeat("0000", 0x7800): PFDContents{},
		"80 00 f000" + strings.Repeat("0000", 0x7800): PFDContents{},
	} {
		b := tlvtest.Hex(octets)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := decodeValue(like, b)
		runtime.ReadMemStats(&after)
		if perOctet := int(after.TotalAlloc-before.TotalAlloc) / len(b); err != nil || perOctet > mostPerOctet {
			t.Errorf("%T: %d bytes for each octet, %v", like, perOctet, err)
		}
	}
}
