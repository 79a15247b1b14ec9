package gtpv2

import (
	"encoding/binary"
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
)

// valueReader is a tlv.Reader that knows the fields that GTPv2's IEs share, and
// names the field in which a value ends too soon.
type valueReader struct{ tlv.Reader }

func readValue(a *tlv.Arena, b []byte) valueReader { return valueReader{tlv.NewReader(a, b)} }

// valuePart is a value that may also stand inside another.
type valuePart interface {
	decode(a *tlv.Arena, b []byte) (int, *codec.Error)
}

func (r *valueReader) fail(field string, err *codec.Error) {
	if err != nil {
		r.Fail(fault.In(err, field))
	}
}

func (r *valueReader) truncated(field string, n int) {
	r.fail(field, tlv.Short(r.Peek(), n))
}

func (r *valueReader) octets(field string, n int) []byte {
	if n > r.Left() {
		r.truncated(field, n)
	}
	return r.Bytes(n)
}

func (r *valueReader) fill(field string, array []byte) { copy(array, r.octets(field, len(array))) }

// rest returns all that is left, or nil if nothing is.
func (r *valueReader) rest() []byte { return nilIfEmpty(r.Bytes(r.Left())) }

func (r *valueReader) number(field string, octets int) uint64 {
	return tlv.Uint(r.octets(field, octets))
}

// bits reads a number of that many bits from whole octets, and ignores the spare bits above it.
func (r *valueReader) bits(field string, bits int) uint64 {
	return r.number(field, (bits+7)/8) & (1<<bits - 1)
}

func (r *valueReader) uint8(field string) uint8   { return uint8(r.number(field, 1)) }
func (r *valueReader) uint16(field string) uint16 { return uint16(r.number(field, 2)) }
func (r *valueReader) uint24(field string) uint32 { return uint32(r.number(field, 3)) }
func (r *valueReader) uint32(field string) uint32 { return uint32(r.number(field, 4)) }

// uint16s reads count numbers, and gives nil for none.
func (r *valueReader) uint16s(field string, count int) []uint16 {
	b := r.octets(field, 2*count)
	if len(b) == 0 {
		return nil
	}
	numbers := tlv.Make[uint16](r.Arena, count)
	for i := range numbers {
		numbers[i] = binary.BigEndian.Uint16(b[2*i:])
	}
	return numbers
}

// counted reads a one-octet length and that many octets.
func (r *valueReader) counted(field string) []byte { return r.octets(field, int(r.uint8(field))) }

// counted16 reads a two-octet length and that many octets.
func (r *valueReader) counted16(field string) []byte { return r.octets(field, int(r.uint16(field))) }

// optional is counted for a field that a length of 0 leaves out.
func (r *valueReader) optional(field string) []byte { return nilIfEmpty(r.counted(field)) }

func (r *valueReader) text(field string) string {
	text := r.Arena.String(r.counted(field))
	r.fail(field, tlv.CheckText(text))
	return text
}

func (r *valueReader) check(field string, v, lowest, highest uint64) {
	if v < lowest || v > highest {
		r.fail(field, tlv.OutOfRange(v, lowest, highest))
	}
}

// part decodes v from the next octets.
func (r *valueReader) part(field string, v valuePart) {
	n, err := v.decode(r.Arena, r.Peek())
	r.fail(field, err)
	r.Bytes(n)
}

// whole decodes v from b, which it must use up.
func (r *valueReader) whole(field string, v valuePart, b []byte) {
	n, err := v.decode(r.Arena, b)
	if err == nil && n < len(b) {
		err = fault.New(codec.ErrTrailing, "%d octets, want %d", len(b), n)
	}
	r.fail(field, err)
}

func (r *valueReader) plmn() (p ident.PLMN) {
	_, err := decodePLMN(&p, r.octets("PLMN", 3), ident.PLMNFromNASOctets)
	r.fail("PLMN", err)
	return p
}

// addr reads an address of 4 or 16 octets.
func (r *valueReader) addr(field string, octets int) netip.Addr {
	addr, ok := netip.AddrFromSlice(r.octets(field, octets))
	if !ok {
		r.fail(field, fault.New(codec.ErrInvalid, "an address of %d octets", octets))
	}
	return addr
}

func (r *valueReader) countedAddr(field string) netip.Addr {
	return r.addr(field, int(r.uint8(field)))
}

// readOptional reads a number that a flag announces.
func readOptional[T tlv.Number](r *valueReader, field string, present bool, octets int) *T {
	if !present {
		return nil
	}
	return tlv.Ptr(r.Arena, T(r.number(field, octets)))
}

// readList reads count items, each of at least size octets. It gives nil for none.
func readList[T any](r *valueReader, field string, count, size int, read func(*valueReader) T) []T {
	if count*size > r.Left() {
		r.truncated(field, count*size)
	}
	if count == 0 || r.Failed() {
		return nil
	}
	// A reader of its own goes to read, so that r can stay on the stack.
	items, inner := make([]T, count), readValue(r.Arena, r.Peek())
	for i := range items {
		items[i] = read(&inner)
		if _, err := inner.Done(); err != nil {
			r.fail(field, fault.InItem(err, i))
			return nil
		}
	}
	r.Bytes(r.Left() - inner.Left())
	return items
}

// unpackFlags sets each flag from a bit of the octet, from the lowest upwards.
func unpackFlags(octet uint8, flags ...*bool) {
	for i, flag := range flags {
		*flag = octet>>i&1 != 0
	}
}

func nilIfEmpty(b []byte) []byte {
	if len(b) == 0 {
		return nil
	}
	return b
}
