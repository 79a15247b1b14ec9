package field

import (
	"encoding/binary"
	"net/netip"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
)

// Writer appends the fields of one value to B, and checks that each fits.
type Writer struct {
	B   []byte
	err *codec.Error
}

// NewWriter returns a Writer that appends to b.
func NewWriter(b []byte) *Writer { return &Writer{B: b} }

// Done returns the extended slice and the first fault.
func (w *Writer) Done() ([]byte, *codec.Error) { return w.B, w.err }

// Fail records err, which may be nil, unless there has been a fault before.
func (w *Writer) Fail(name string, err *codec.Error) {
	if err != nil {
		w.fail(name, err)
	}
}

//go:noinline
func (w *Writer) fail(name string, err *codec.Error) {
	if w.err == nil {
		w.err = fault.In(err, name)
	}
}

// Refuse records that a field is invalid, and why.
//
//go:noinline
func (w *Writer) Refuse(name, reason string) { w.fail(name, Invalid("%s", reason)) }

// Range checks that v is from low to high.
func (w *Writer) Range(name string, v, low, high uint64) {
	if v < low || v > high {
		w.outOfRange(name, v, low, high)
	}
}

//go:noinline
func (w *Writer) outOfRange(name string, v, low, high uint64) { w.fail(name, OutOfRange(v, low, high)) }

// Fit returns v, which is to share an octet, after checking that it has no more than that many bits.
func (w *Writer) Fit(name string, v uint8, bits int) uint8 {
	if v>>bits != 0 {
		w.tooWide(name, uint64(v), bits)
	}
	return v
}

//go:noinline
func (w *Writer) tooWide(name string, v uint64, bits int) {
	w.fail(name, Invalid("%d does not fit %d bits", v, bits))
}

// Count returns the length of a list after checking that it is from low to high.
func (w *Writer) Count(name string, n, low, high int) uint8 {
	if n < low || n > high {
		w.fail(name, Invalid("a length of %d, want %d to %d", n, low, high))
	}
	return uint8(n)
}

// One checks that exactly one alternative of a choice is set.
func (w *Writer) One(set ...bool) {
	n := 0
	for _, isSet := range set {
		n += int(Bit(isSet))
	}
	switch {
	case n == 0:
		w.fail("", Missing("no alternative is set"))
	case n > 1:
		w.fail("", Invalid("%d alternatives are set", n))
	}
}

// Octets appends b.
func (w *Writer) Octets(b []byte) { w.B = append(w.B, b...) }

// Sized appends a field that must have just size octets.
func (w *Writer) Sized(name string, b []byte, size int) {
	if len(b) != size {
		w.fail(name, Invalid("%d octets, want %d", len(b), size))
	}
	w.Octets(b)
}

// Uint8 appends one octet.
func (w *Writer) Uint8(v uint8) { w.B = append(w.B, v) }

// Uint16 appends two octets.
func (w *Writer) Uint16(v uint16) { w.B = append(w.B, byte(v>>8), byte(v)) }

// Uint24 appends three octets, after checking that v fits them.
func (w *Writer) Uint24(name string, v uint32) {
	if v>>24 != 0 {
		w.tooWide(name, uint64(v), 24)
	}
	w.B = append(w.B, byte(v>>16), byte(v>>8), byte(v))
}

// Uint32 appends four octets.
func (w *Writer) Uint32(v uint32) { w.B = append(w.B, byte(v>>24), byte(v>>16), byte(v>>8), byte(v)) }

// Uint64 appends eight octets.
func (w *Writer) Uint64(v uint64) { w.B = binary.BigEndian.AppendUint64(w.B, v) }

// Bits appends a number of that many bits in whole octets, the spare bits above it.
func (w *Writer) Bits(name string, v uint64, bits int) {
	if v>>uint(bits) != 0 {
		w.tooWide(name, v, bits)
	}
	w.B = AppendUint(w.B, v, int(uint(bits+7)/8))
}

// Flags appends an octet of flags, given from bit 1 upwards. It loops, so the
// values of every session shift and combine [Bit] themselves.
//
//go:noinline
func (w *Writer) Flags(bits ...bool) { w.Uint8(PackFlags(bits...)) }

// Counted appends the length of b in one or two octets, and b.
func (w *Writer) Counted(name string, b []byte, lengthOctets int) {
	n := len(b)
	if n > maxOctet {
		w.checkLength(name, n, lengthOctets)
	}
	if lengthOctets == 1 {
		w.Uint8(uint8(n))
	} else {
		w.Uint16(uint16(n))
	}
	if n > 0 {
		w.Octets(b)
	}
}

// CountedText is Counted for a string.
func (w *Writer) CountedText(name, text string, lengthOctets int) {
	start := w.Begin(lengthOctets)
	w.B = append(w.B, text...)
	w.End(name, start, lengthOctets)
}

const maxOctet = 0xff

//go:noinline
func (w *Writer) checkLength(name string, n, lengthOctets int) {
	if most := 1<<(8*lengthOctets) - 1; n > most {
		w.fail(name, Invalid("%d octets, and at most %d fit", n, most))
	}
}

// Begin leaves room for a length of one or two octets, and returns the place to give to End.
func (w *Writer) Begin(lengthOctets int) (start int) {
	if lengthOctets == 1 {
		w.Uint8(0)
	} else {
		w.Uint16(0)
	}
	return len(w.B)
}

// End fills in the length of what has been appended since Begin.
func (w *Writer) End(name string, start, lengthOctets int) {
	n := len(w.B) - start
	w.B[start-1] = byte(n)
	if n > maxOctet {
		w.endLong(name, start, lengthOctets)
	}
}

//go:noinline
func (w *Writer) endLong(name string, start, lengthOctets int) {
	n := len(w.B) - start
	if lengthOctets == 2 {
		w.B[start-2] = byte(n >> 8)
	}
	w.checkLength(name, n, lengthOctets)
}

// IPv4 appends an address, unless it is the zero Addr.
func (w *Writer) IPv4(name string, addr netip.Addr) {
	if addr.IsValid() {
		w.ipv4(name, addr)
	}
}

func (w *Writer) ipv4(name string, addr netip.Addr) {
	if !addr.Is4() {
		w.fail(name, notAnAddress(addr, "an IPv4 address"))
		return
	}
	octets := addr.As4()
	w.B = append(w.B, octets[0], octets[1], octets[2], octets[3])
}

// IPv6 appends an address, unless it is the zero Addr.
func (w *Writer) IPv6(name string, addr netip.Addr) {
	if addr.IsValid() {
		w.ipv6(name, addr)
	}
}

func (w *Writer) ipv6(name string, addr netip.Addr) {
	b, err := AppendIPv6(w.B, addr)
	w.Take(name, b, err)
}

// Addr appends an address of either family, which must be set.
func (w *Writer) Addr(name string, addr netip.Addr) {
	if addr.Is6() {
		w.ipv6(name, addr)
	} else {
		w.ipv4(name, addr)
	}
}

// PLMN appends three octets in the digit order of NAS.
func (w *Writer) PLMN(name string, plmn ident.PLMN) {
	if !plmn.IsValid() {
		w.fail(name, Missing("the zero PLMN"))
	}
	octets := plmn.NASOctets()
	w.B = append(w.B, octets[0], octets[1], octets[2])
}

// Time appends the whole seconds of t as a time stamp.
func (w *Writer) Time(name string, t time.Time) {
	seconds, err := Seconds(t)
	w.Fail(name, err)
	w.Uint32(seconds)
}

// AppendFunc is the method by which a value appends itself to b.
type AppendFunc func(b []byte) ([]byte, *codec.Error)

// Take accepts the results of a function that appended a field to w.B.
func (w *Writer) Take(name string, b []byte, err *codec.Error) {
	if err != nil {
		w.fail(name, err)
		return
	}
	w.B = b
}

// Part appends a value that stands inside this one.
func (w *Writer) Part(name string, appendPart AppendFunc) {
	b, err := appendPart(w.B)
	w.Take(name, b, err)
}

// CountedPart appends a value after its length, of one or two octets.
func (w *Writer) CountedPart(name string, lengthOctets int, appendPart AppendFunc) {
	start := w.Begin(lengthOctets)
	w.Part(name, appendPart)
	w.End(name, start, lengthOctets)
}

// WriteOptional appends a number as Bits does, if there is one.
func WriteOptional[T Number](w *Writer, name string, v *T, bits int) {
	if v != nil {
		w.Bits(name, uint64(*v), bits)
	}
}

// WriteNumbers appends each number as Bits does.
func WriteNumbers[T Number](w *Writer, name string, numbers []T, bits int) {
	for i, v := range numbers {
		if uint64(v)>>bits != 0 {
			w.fail(name, fault.InItem(OutOfRange(uint64(v), 0, 1<<bits-1), i))
		}
		w.B = AppendUint(w.B, uint64(v), (bits+7)/8)
	}
}

// WriteList appends each item. The items append rather than take w, which a
// call through a function value would move to the heap.
func WriteList[T any](w *Writer, name string, items []T, appendItem func(*T, []byte) ([]byte, *codec.Error)) {
	for i := range items {
		b, err := appendItem(&items[i], w.B)
		if err != nil {
			w.fail(name, fault.InItem(err, i))
			return
		}
		w.B = b
	}
}
