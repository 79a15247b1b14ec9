package field

import (
	"encoding/binary"
	"net/netip"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
)

// Reader walks the fields of one value. Past the end it yields zeros. The offset
// in its errors counts from the start of the value. A copy of a Reader reads
// ahead without moving the original.
type Reader struct {
	Arena Arena
	b     []byte
	at    int
	// err is the first fault, and odd stands for all that were forgiven.
	err, odd *codec.Error
}

// NewReader returns a Reader at the start of b that allocates from a.
func NewReader(a Arena, b []byte) *Reader { return &Reader{Arena: a, b: b} }

// Left returns the number of octets not yet read.
func (r *Reader) Left() int { return len(r.b) - r.at }

// Peek returns the octets not yet read, and leaves them unread.
func (r *Reader) Peek() []byte { return r.b[r.at:] }

// Failed reports whether there has been a fault that was not forgiven.
func (r *Reader) Failed() bool { return r.err != nil }

// Done returns the number of octets read, and the first fault. If all faults
// were forgiven, it is one for which [IsForgiven] is true.
func (r *Reader) Done() (int, *codec.Error) {
	if r.err != nil {
		return 0, r.err
	}
	return r.at, r.odd
}

// Fail records err, which may be nil, unless there has been a fault before.
func (r *Reader) Fail(name string, err *codec.Error) {
	if err != nil {
		r.fail(name, err)
	}
}

func (r *Reader) fail(name string, err *codec.Error) {
	if err.Offset < 0 {
		err.Offset = r.at
	}
	err = fault.In(err, name)
	switch {
	case IsForgiven(err):
		r.noteOddity(err)
	case r.err == nil:
		// A check that a Writer shares calls a field missing. On the wire, that makes the value invalid.
		if err.Kind == codec.ErrMissing {
			err.Kind = codec.ErrInvalid
		}
		r.err = err
	}
}

// maxOddDetail bounds the text of a value with thousands of odd items.
const maxOddDetail = 400

func (r *Reader) noteOddity(err *codec.Error) {
	switch {
	case r.odd == nil || r.odd.Kind == ErrIgnored:
		r.odd = err
	case err.Kind == ErrOdd && len(r.odd.Detail) < maxOddDetail:
		r.odd.Detail += "; and " + err.Path + ": " + err.Detail
	}
}

// Forgive records err, which may be nil, as the fault of a field that the caller
// leaves out or mends. It reports whether there is one.
func (r *Reader) Forgive(name string, err *codec.Error) bool {
	if err == nil {
		return false
	}
	err.Kind = ErrOdd
	r.fail(name, err)
	return true
}

// Excuse forgives the fault that the Reader has, and reports whether it had one.
// The caller sees to it that the fault can only be in the field that it leaves out.
func (r *Reader) Excuse() bool {
	err := r.err
	r.err = nil
	return r.Forgive("", err)
}

// ExcuseInvalid is Excuse for a field that was whole. Input that ends too soon stays a fault.
func (r *Reader) ExcuseInvalid() bool {
	return r.err != nil && r.err.Kind == codec.ErrInvalid && r.Excuse()
}

// Range checks that v is from low to high.
func (r *Reader) Range(name string, v, low, high uint64) {
	if v < low || v > high {
		r.fail(name, OutOfRange(v, low, high))
	}
}

// overrun gives up the rest of the input, which is less than the field needs.
//
//go:noinline
func (r *Reader) overrun(name string, need int) {
	if r.err == nil {
		r.fail(name, Short(r.Peek(), need))
	}
	r.at = len(r.b)
}

// Octets returns the next n octets without copying them, or nil if there are fewer.
func (r *Reader) Octets(name string, n int) []byte {
	rest := r.Peek()
	if n > len(rest) {
		r.overrun(name, n)
		return nil
	}
	r.at += n
	return rest[:n:n]
}

// Fill copies the next octets into array.
func (r *Reader) Fill(name string, array []byte) { copy(array, r.Octets(name, len(array))) }

// Rest returns all that is left, or nil if nothing is.
func (r *Reader) Rest() []byte { return NilIfEmpty(r.Octets("", r.Left())) }

// Uint8 reads one octet.
func (r *Reader) Uint8(name string) uint8 {
	if at := r.at; uint(at) < uint(len(r.b)) {
		r.at++
		return r.b[at]
	}
	r.overrun(name, 1)
	return 0
}

// Uint16 reads two octets.
func (r *Reader) Uint16(name string) uint16 {
	if rest := r.Peek(); len(rest) >= 2 {
		r.at += 2
		return binary.BigEndian.Uint16(rest)
	}
	r.overrun(name, 2)
	return 0
}

// Uint24 reads three octets.
func (r *Reader) Uint24(name string) uint32 {
	if rest := r.Peek(); len(rest) >= 3 {
		r.at += 3
		return uint32(rest[0])<<16 | uint32(binary.BigEndian.Uint16(rest[1:]))
	}
	r.overrun(name, 3)
	return 0
}

// Uint32 reads four octets.
func (r *Reader) Uint32(name string) uint32 {
	if rest := r.Peek(); len(rest) >= 4 {
		r.at += 4
		return binary.BigEndian.Uint32(rest)
	}
	r.overrun(name, 4)
	return 0
}

// Uint64 reads eight octets.
func (r *Reader) Uint64(name string) uint64 {
	if rest := r.Peek(); len(rest) >= 8 {
		r.at += 8
		return binary.BigEndian.Uint64(rest)
	}
	r.overrun(name, 8)
	return 0
}

// Bits reads a number of that many bits from whole octets, and ignores the spare bits above it.
func (r *Reader) Bits(name string, bits int) uint64 {
	return Uint(r.Octets(name, (bits+7)/8)) & (1<<bits - 1)
}

// Flags reads an octet of flags.
func (r *Reader) Flags() Flags { return Flags(r.Uint8("")) }

// Counted reads a length of one or two octets, and returns that many octets.
func (r *Reader) Counted(name string, lengthOctets int) []byte {
	start := r.at + lengthOctets
	if start > len(r.b) {
		r.overrun(name, lengthOctets)
		return nil
	}
	length := int(r.b[start-1])
	if lengthOctets == 2 {
		length |= int(r.b[start-2]) << 8
	}
	end := start + length
	if end > len(r.b) {
		r.at = start
		r.overrun(name, length)
		return nil
	}
	r.at = end
	return r.b[start:end:end]
}

// Optional is Counted for a field that a one-octet length of 0 leaves out.
func (r *Reader) Optional(name string) []byte {
	b, at := r.b, r.at
	if uint(at) >= uint(len(b)) || at+int(b[at]) >= len(b) {
		return r.Counted(name, 1)
	}
	r.at = at + 1 + int(b[at])
	if b[at] == 0 {
		return nil
	}
	return b[at+1 : r.at : r.at]
}

// IPv4 reads an address if present, and otherwise returns the zero Addr.
func (r *Reader) IPv4(name string, present bool) netip.Addr {
	if !present {
		return netip.Addr{}
	}
	return r.Addr(name, 4)
}

// IPv6 reads an address if present, and otherwise returns the zero Addr.
func (r *Reader) IPv6(name string, present bool) netip.Addr {
	if !present {
		return netip.Addr{}
	}
	return r.Addr(name, 16)
}

// Addr reads an address of 4 or 16 octets.
func (r *Reader) Addr(name string, octets int) netip.Addr {
	rest := r.Peek()
	switch {
	case octets > len(rest):
		r.overrun(name, octets)
	case octets == 4:
		r.at += 4
		return netip.AddrFrom4([4]byte(rest))
	case octets == 16:
		r.at += 16
		return netip.AddrFrom16([16]byte(rest))
	default:
		r.fail(name, Invalid("an address of %d octets, want 4 or 16", octets))
		r.at += octets
	}
	return netip.Addr{}
}

// PLMN reads three octets in the digit order of NAS.
func (r *Reader) PLMN(name string) ident.PLMN {
	rest := r.Peek()
	if len(rest) < 3 {
		r.overrun(name, 3)
		return ident.PLMN{}
	}
	plmn, err := ident.PLMNFromNASOctets([3]byte(rest))
	if err != nil {
		r.fail(name, Invalid("%s", fault.From(err).Detail))
	}
	r.at += 3
	return plmn
}

// Time reads the four octets of a time stamp.
func (r *Reader) Time(name string) time.Time { return Time(r.Uint32(name)) }

// DecodeFunc is the method by which a value reads itself from the start of b.
// It says how many octets it understood.
type DecodeFunc func(a Arena, b []byte) (int, *codec.Error)

// Part reads a value that stands inside this one.
func (r *Reader) Part(name string, decode DecodeFunc) {
	n, err := decode(r.Arena, r.Peek())
	if err != nil {
		err.Offset = r.at + max(err.Offset, 0)
		r.fail(name, err)
	}
	r.at += n
}

// CountedPart reads a length of one or two octets, and a value of that length.
// Octets that the value leaves over are forgiven.
func (r *Reader) CountedPart(name string, lengthOctets int, decode DecodeFunc) {
	b := r.Counted(name, lengthOctets)
	n, err := decode(r.Arena, b)
	if err == nil && n < len(b) {
		err = Odd("%d octets, want %d", len(b), n)
	}
	if err != nil {
		err.Offset = r.at - len(b) + max(err.Offset, 0)
		r.fail(name, err)
	}
}

// OrNone returns v, which was just read, or forgives it and returns zero if it was invalid.
// No field before it may have been invalid.
func OrNone[T any](r *Reader, v T) T {
	if r.err != nil && r.ExcuseInvalid() {
		var none T
		return none
	}
	return v
}

// ReadOptional reads a number as Bits does, if present.
func ReadOptional[T Number](r *Reader, name string, present bool, bits int) *T {
	if !present {
		return nil
	}
	return readNumber[T](r, name, bits)
}

// readNumber is apart so that ReadOptional is inlined.
func readNumber[T Number](r *Reader, name string, bits int) *T {
	return Ptr(r.Arena, T(r.Bits(name, bits)))
}

// ReadNumbers reads count numbers as Bits does. It gives nil for none.
func ReadNumbers[T Number](r *Reader, name string, count, bits int) []T {
	size := (bits + 7) / 8
	b := r.Octets(name, count*size)
	if len(b) == 0 {
		return nil
	}
	numbers := Make[T](r.Arena, count)
	for i := range numbers {
		numbers[i] = T(Uint(b[i*size:][:size]) & (1<<bits - 1))
	}
	return numbers
}

// ReadList reads count items, each of at least size octets. It gives nil for
// none. An item that is whole but invalid is forgiven, and left out.
func ReadList[T any](r *Reader, name string, count, size int, read func(*Reader) T) []T {
	if count*size > r.Left() {
		r.overrun(name, count*size)
	}
	if count == 0 || r.Failed() {
		return nil
	}
	// A call through a function value moves its Reader to the heap, so it gets one from the arena.
	inner := New[Reader](r.Arena)
	inner.Arena, inner.b, inner.at = r.Arena, r.b, r.at
	items := List[T](r.Arena, count)[:0]
	for i := 0; i < count && !r.Failed(); i++ {
		item := read(inner)
		switch err := inner.err; {
		case err == nil:
			items = append(items, item)
		case err.Kind == codec.ErrInvalid:
			r.Forgive(name, fault.InItem(err, i))
		default:
			r.fail(name, fault.InItem(err, i))
		}
		inner.err = nil
	}
	r.at = inner.at
	return NilIfEmpty(items)
}
