package mapping_test

import (
	"errors"
	"math/rand/v2"
	"net/netip"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

// The subscriber of examples/handover.
var (
	homePLMN   = ident.MustParsePLMN("999-123")
	homeGUTI5G = ident.GUTI5G{PLMN: homePLMN, AMFRegionID: 0xca, AMFSetID: 0x3f9, AMFPointer: 0x15, TMSI: 0xc0ffee01}
	homeGUTI   = ident.GUTI{PLMN: homePLMN, MMEGroupID: 0xcafe, MMECode: 0x55, TMSI: 0xc0ffee01}

	internetAMBR = mapping.BitRates{Uplink: 200_000_000, Downlink: 1_000_000_000}
	voiceRate    = mapping.BitRates{Uplink: 64_500, Downlink: 64_500}
	voiceARP     = mapping.ARP{Priority: 2, MayPreempt: true}
	plainARP     = mapping.ARP{Priority: 9, Preemptable: true}
	voiceFlow    = mapping.FlowQoS{FiveQI: 1, ARP: voiceARP, GBR: voiceRate, MBR: voiceRate}
	voiceBearer  = mapping.BearerQoS{QCI: 1, ARP: voiceARP, GBR: voiceRate, MBR: voiceRate}

	subscriberBearers = []mapping.Bearer{
		{EBI: 5, Session: 1, Flows: mapping.QFIs(1, 2), Default: true, ARP: plainARP},
		{EBI: 6, Session: 2, Flows: mapping.QFIs(1), Default: true, ARP: plainARP},
		{EBI: 7, Session: 2, Flows: mapping.QFIs(3), ARP: voiceARP},
	}
)

// outcome is what a mapping returned, ready to be checked.
type outcome[T any] struct {
	value T
	err   error
}

func of[T any](value T, err error) outcome[T] { return outcome[T]{value, err} }

func (o outcome[T]) must(t *testing.T) T {
	t.Helper()
	if o.err != nil {
		t.Fatal(o.err)
	}
	return o.value
}

func (o outcome[T]) is(t *testing.T, want T) {
	t.Helper()
	same(t, want, o.must(t))
}

func (o outcome[T]) fails(t *testing.T, kind error) {
	t.Helper()
	if !errors.Is(o.err, kind) {
		t.Errorf("got %+v and error %v, want %q", o.value, o.err, kind)
	}
}

func same[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateComparable(netip.Addr{})); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
}

// forSeeded runs a property on the same random cases each time.
func forSeeded(property func(r *rand.Rand)) {
	r := rand.New(rand.NewPCG(4, 5))
	cases := 1000
	if testing.Short() {
		cases = 50
	}
	for range cases {
		property(r)
	}
}

func randomPLMN(r *rand.Rand) ident.PLMN {
	digits := make([]byte, 5+r.IntN(2))
	for i := range digits {
		digits[i] = '0' + byte(r.IntN(10))
	}
	return ident.MustParsePLMN(string(digits))
}

func randomGUTI(r *rand.Rand) ident.GUTI {
	return ident.GUTI{PLMN: randomPLMN(r), MMEGroupID: uint16(r.Uint32()), MMECode: uint8(r.Uint32()), TMSI: r.Uint32()}
}

func randomARP(r *rand.Rand) mapping.ARP {
	return mapping.ARP{Priority: 1 + uint8(r.IntN(15)), MayPreempt: r.IntN(2) == 0, Preemptable: r.IntN(2) == 0}
}

// randomRates gives whole kbit/s, of every magnitude up to 4 Tbit/s.
func randomRates(r *rand.Rand) mapping.BitRates {
	rate := func() mapping.BitRate { return mapping.BitRate(1+r.Uint64N(4e9)>>r.IntN(32)) * mapping.Kbps }
	return mapping.BitRates{Uplink: rate(), Downlink: rate()}
}

// randomBearerQoS gives a standardized or an operator-specific QCI.
func randomBearerQoS(r *rand.Rand) mapping.BearerQoS {
	for {
		q := mapping.BearerQoS{QCI: mapping.QCI(r.Uint32()), ARP: randomARP(r)}
		_, standardized := q.QCI.Characteristics()
		if q.IsGBR() || !standardized && r.IntN(2) == 0 {
			q.GBR, q.MBR = randomRates(r), randomRates(r)
		}
		if standardized || q.QCI.IsOperatorSpecific() && r.IntN(8) == 0 {
			return q
		}
	}
}
