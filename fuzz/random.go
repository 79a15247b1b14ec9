package fuzz

import (
	"math/bits"
	"net/netip"
	"strings"
	"time"

	gofuzz "github.com/google/gofuzz"

	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/ident"
)

// random draws values that favour boundaries.
type random struct {
	gofuzz.Continue
	// highest makes every number the last of its range.
	highest bool
}

// newRandom teaches f the types whose values reflection cannot set.
func newRandom(f *gofuzz.Fuzzer) (r random) {
	f.NilChance(0).Funcs(
		func(r *random, c gofuzz.Continue) { r.Continue = c },
		func(v *ident.PLMN, _ gofuzz.Continue) { *v = r.plmn() },
		func(v *ident.IMSI, _ gofuzz.Continue) {
			*v = ident.MustParseIMSI(r.text(digits, pick(r, 6, 14, 15, 15)))
		},
		func(v *time.Time, _ gofuzz.Continue) { *v = r.time() },
	).Fuzz(&r)
	return r
}

func pick[T any](r random, options ...T) T { return options[r.Intn(len(options))] }

func (r random) oneIn(n int) bool { return r.Intn(n) == n-1 }

// density is the chance that something optional is present.
func (r random) density() float64 { return pick(r, 0, 0.2, 0.5, 0.5, 0.8, 1) }

// upTo returns a number from 0 to span: an end or its neighbour, one next to a
// power of two, or any.
func (r random) upTo(span uint64) uint64 {
	if r.highest {
		return span
	}
	switch r.Intn(8) {
	case 0:
		return 0
	case 1, 2:
		return span
	case 3:
		return pick(r, min(1, span), span-min(1, span))
	case 4, 5:
		return min(span, 1<<r.Intn(bits.Len64(span)+1)-uint64(r.Intn(2)))
	}
	if n := r.Uint64(); span+1 != 0 {
		return n % (span + 1)
	}
	return r.Uint64()
}

// within returns a number of the range, in two's complement.
func (r random) within(limits schema.Range) uint64 { return uint64(limits.Min) + r.upTo(limits.Span()) }

func (r random) octets(n int) []byte {
	b, kind := make([]byte, n), r.Intn(8)
	for i := 0; i < n && kind > 0; i += 8 {
		word := ^uint64(0)
		if kind > 1 {
			word = r.Uint64()
		}
		for j := range min(8, n-i) {
			b[i+j] = byte(word >> (8 * j))
		}
	}
	return b
}

const (
	digits       = "0123456789"
	alphanumeric = "abcdefghijklmnopqrstuvwxyz" + digits
	printable    = alphanumeric + "ABCDEFGHIJKLMNOPQRSTUVWXYZ '()+,-./:=?"
	// The first and last code points of each length in UTF-8, but for controls and noncharacters.
	unicodeEdges = "a~\u00a0\u07ff\u0800\ufffd\U00010000\U0010fffd"
)

func (r random) text(alphabet string, n int) string {
	var b strings.Builder
	letters := []rune(alphabet)
	for range n {
		b.WriteRune(pick(r, letters...))
	}
	return b.String()
}

// hostName returns a name that resolves nowhere (RFC 2606).
func (r random) hostName() string {
	return r.text(alphanumeric, pick(r, 1, 3, 8, 8, 63)) + pick(r, ".", ".mnc001.mcc001.") + "example"
}

func (r random) plmn() ident.PLMN {
	text := pick(r, "000000", "999999", r.text(digits, 6), r.text(digits, 6), r.text(digits, 3)+"0"+r.text(digits[1:], 2))
	p, _ := ident.NewPLMN(text[:3], text[3:pick(r, 5, 6)]) // any digits will do
	return p
}

// Addresses are those for documentation (RFC 5737, RFC 3849), so that a node
// under test that acts on a message reaches nobody.

func (r random) ipv4() netip.Addr { return netip.AddrFrom4([4]byte{192, 0, 2, byte(r.upTo(255))}) }

func (r random) ipv6() netip.Addr {
	return netip.AddrFrom16([16]byte(append([]byte{0x20, 0x01, 0x0d, 0xb8}, r.octets(12)...)))
}

// time returns a whole second that NTP's 32 bits can hold, which wrap in 2036.
// They can hold 1968 and 1969 too, but a receiver may fairly read those as 2104 to 2106.
func (r random) time() time.Time {
	const wrap = 1<<32 - 2208988800
	const last = wrap + 1<<31 - 1
	return time.Unix(int64(pick(r, r.upTo(last), wrap-r.upTo(1), r.upTo(last))), 0).UTC()
}
