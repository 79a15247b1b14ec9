package tlv

import (
	"encoding/binary"
	"net/netip"

	"github.com/interwork/interwork/codec"
)

// Reader walks the fields of one IE's value. Past the end it yields zeros and
// Done reports the first fault, so a decoder reads like the IE's figure.
type Reader struct {
	Arena *Arena
	b     []byte
	next  int // beyond len(b) once a read has failed: the length that it needed
	err   *codec.Error
}

// NewReader returns a Reader at the start of b that allocates from a.
func NewReader(a *Arena, b []byte) Reader { return Reader{Arena: a, b: b} }

// Left returns the number of octets not yet read.
func (r *Reader) Left() int { return max(len(r.b)-r.next, 0) }

// Bytes returns the next n octets without copying them, or nil if there are fewer.
func (r *Reader) Bytes(n int) []byte {
	start := r.next
	if start > len(r.b) {
		return nil
	}
	r.next += n
	if r.next > len(r.b) {
		return nil
	}
	return r.b[start:r.next:r.next]
}

// Uint8 reads one octet.
func (r *Reader) Uint8() uint8 {
	if b := r.Bytes(1); len(b) == 1 {
		return b[0]
	}
	return 0
}

// Uint16 reads two octets.
func (r *Reader) Uint16() uint16 {
	if b := r.Bytes(2); len(b) == 2 {
		return binary.BigEndian.Uint16(b)
	}
	return 0
}

// Uint32 reads four octets.
func (r *Reader) Uint32() uint32 {
	if b := r.Bytes(4); len(b) == 4 {
		return binary.BigEndian.Uint32(b)
	}
	return 0
}

// Uint64 reads eight octets.
func (r *Reader) Uint64() uint64 {
	if b := r.Bytes(8); len(b) == 8 {
		return binary.BigEndian.Uint64(b)
	}
	return 0
}

// Uint reads a number of up to eight octets.
func (r *Reader) Uint(octets int) uint64 { return Uint(r.Bytes(octets)) }

// Counted reads a length of lengthOctets octets and returns that many octets.
func (r *Reader) Counted(lengthOctets int) []byte { return r.Bytes(int(r.Uint(lengthOctets))) }

// Flags is an octet of one-bit fields.
type Flags uint8

// Bit reports whether bit n is set. As in the specifications, bit 1 is the lowest.
func (f Flags) Bit(n int) bool { return f&(1<<(n-1)) != 0 }

// Flags reads an octet of flags.
func (r *Reader) Flags() Flags { return Flags(r.Uint8()) }

// IPv4 reads an address if present, and otherwise returns the zero Addr.
func (r *Reader) IPv4(present bool) netip.Addr {
	if present {
		if b := r.Bytes(4); len(b) == 4 {
			return netip.AddrFrom4([4]byte(b))
		}
	}
	return netip.Addr{}
}

// IPv6 reads an address if present, and otherwise returns the zero Addr.
func (r *Reader) IPv6(present bool) netip.Addr {
	if present {
		if b := r.Bytes(16); len(b) == 16 {
			return netip.AddrFrom16([16]byte(b))
		}
	}
	return netip.Addr{}
}

// Number is a type that an optional field may have.
type Number interface {
	~uint8 | ~uint16 | ~uint32 | ~uint64
}

// ReadOptional reads a number of that many bits, if present. It takes whole
// octets, and ignores the spare bits above the number.
func ReadOptional[T Number](r *Reader, present bool, bits int) *T {
	if !present {
		return nil
	}
	return readNumber[T](r, bits)
}

// readNumber is apart so that ReadOptional is inlined.
func readNumber[T Number](r *Reader, bits int) *T {
	return Ptr(r.Arena, T(r.Uint((bits+7)/8)&(1<<bits-1)))
}

// Fail records err, which may be nil, unless there has been a fault before.
func (r *Reader) Fail(err *codec.Error) {
	if r.err == nil && r.next <= len(r.b) {
		r.err = err
	}
}

// Done returns the number of octets read, and the first fault.
func (r *Reader) Done() (int, *codec.Error) {
	if r.err == nil && r.next > len(r.b) {
		return 0, Short(r.b, r.next)
	}
	return r.next, r.err
}

// Failed reports whether there has been a fault.
func (r *Reader) Failed() bool { return r.err != nil || r.next > len(r.b) }

// Peek returns the octets not yet read, and leaves them unread.
func (r *Reader) Peek() []byte { return r.b[min(r.next, len(r.b)):] }
