package per

import (
	"math"
	"math/bits"

	"github.com/interwork/interwork/codec"
)

// whole reads a constrained whole number from 0 to span (X.691 10.5.7), and does not check it.
func (r *Reader) whole(span uint64) uint64 {
	switch {
	case span < 255:
		return r.Bits(uint(bits.Len64(span)))
	case span == 255:
		return r.Aligned(8)
	case span <= 65535:
		return r.Aligned(16)
	}
	octets := uint(r.Bits(lengthWidth(span))) + 1
	v := r.Aligned(8 * octets)
	if r.strict && octets > octetsOf(v) {
		r.forgive(r.pos-8*octets, "integer in more octets than it needs")
	}
	return v
}

// octetsOf returns the least number of octets that hold v (X.691 10.3.6).
func octetsOf(v uint64) uint { return uint(bits.Len64(v|1)+7) / 8 }

// lengthWidth returns the size of the field that counts the octets of a number up to span (X.691 12.2.6).
func lengthWidth(span uint64) uint { return uint(bits.Len(octetsOf(span) - 1)) }

// Uint reads an INTEGER (low..high), a count, or the index of an item or
// alternative. Its form depends on how many values there are (X.691 10.5.7):
//
//	under 256    | v - low, in as few bits as hold them all |
//	up to 64K    | padding | v - low, in one octet or two |
//	more         | octets - 1 | padding | v - low, in so many octets |
func (r *Reader) Uint(low, high uint64) uint64 {
	span, pos := high-low, r.pos
	width := uint(bits.Len64(span))
	switch {
	case span < 255:
	case span <= 65535:
		pos, width = alignUp(pos), alignUp(width)
	default:
		prefix := lengthWidth(span)
		width = 8 * (uint(r.word(pos)>>((64-prefix)&63)) + 1)
		pos = alignUp(pos + prefix)
	}
	if pos+width <= r.end && !r.strict {
		if v := r.word(pos) >> (64 - width); v <= span {
			r.pos = pos + width
			return v + low
		}
	}
	return r.uintCarefully(low, high)
}

func (r *Reader) uintCarefully(low, high uint64) uint64 {
	v := r.whole(high - low)
	if v > high-low {
		r.report(r.pos-1, Unreadable, codec.ErrInvalid, outside, v+low, low, high)
		return low
	}
	return v + low
}

// Int is Uint for a negative lower bound.
func (r *Reader) Int(low, high int64) int64 {
	v := r.whole(uint64(high - low))
	if v > uint64(high-low) {
		r.report(r.pos-1, Unreadable, codec.ErrInvalid, outside, int64(v)+low, low, high)
		return low
	}
	return int64(v) + low
}

const (
	outside           = "%d is outside %d..%d"
	tooShort          = "size %d, and the least is %d"
	needlessExtension = "extension bit set for a value of the root"
)

// skipZeroBit passes an extension bit that is there and is not set.
func (r *Reader) skipZeroBit() bool {
	if r.pos >= r.end || r.buf[r.pos/8]<<(r.pos&7) >= 0x80 {
		return false
	}
	r.pos++
	return true
}

// ExtensibleUint reads an INTEGER (low..high, ...) into a type that holds up to most.
func (r *Reader) ExtensibleUint(low, high, most uint64) uint64 {
	start := r.pos
	if r.skipZeroBit() || r.Bits(1) == 0 {
		return r.Uint(low, high)
	}
	v := r.unconstrained()
	switch {
	case v < 0:
		r.report(start, Unreadable, codec.ErrInvalid, outside, v, low, high)
	case uint64(v) > most:
		r.report(start, Unreadable, codec.ErrLimit, "%d, and the most is %d", v, most)
	case uint64(v) < low:
		r.report(start, NotUnderstood, codec.ErrInvalid, outside, v, low, high)
	case uint64(v) <= high:
		r.forgive(start, needlessExtension)
	}
	return uint64(v)
}

// ExtensibleInt is ExtensibleUint for a negative lower bound.
func (r *Reader) ExtensibleInt(low, high int64) int64 {
	if r.Bits(1) == 0 {
		return r.Int(low, high)
	}
	start := r.pos - 1
	v := r.unconstrained()
	if low <= v && v <= high {
		r.forgive(start, needlessExtension)
	}
	return v
}

// unconstrained reads a length and a two's complement number (X.691 10.8).
func (r *Reader) unconstrained() int64 {
	n := r.numberLength()
	v := int64(r.Aligned(8*n)<<(64-8*n)) >> (64 - 8*n)
	if n > signedOctetsOf(v) {
		r.forgive(r.pos-8*n, "integer in more octets than it needs")
	}
	return v
}

func signedOctetsOf(v int64) uint { return uint(bits.Len64(uint64(v^v>>63)))/8 + 1 }

func (r *Reader) numberLength() uint {
	switch n, _ := r.length(); {
	case n == 0:
		r.report(r.pos-1, Unreadable, codec.ErrInvalid, "integer of no octets")
	case n > 8:
		r.report(r.pos-1, Unreadable, codec.ErrLimit, "integer of %d octets, and the most is 8", n)
	default:
		return n
	}
	return 1
}

const inGap = "%d is not one of the values allowed"

// Index reads which item of an extensible ENUMERATED, or which alternative of an
// extensible CHOICE, is meant. Additions count on from root (X.691 13.3, 22.8).
func (r *Reader) Index(root uint64) uint64 {
	width := uint(bits.Len64(root-1)) + 1
	if r.pos+width <= r.end {
		if v := r.word(r.pos) >> ((64 - width) & 63); v < root {
			r.pos += width
			return v
		}
	}
	return r.rareIndex(root)
}

func (r *Reader) rareIndex(root uint64) uint64 {
	if r.Bits(1) == 0 {
		return r.Uint(0, root-1)
	}
	// X.691 10.6
	if r.Bits(1) == 0 {
		return root + r.Bits(6)
	}
	start := r.pos - 1
	n := r.numberLength()
	v := r.Aligned(8 * n)
	if v > math.MaxUint16-root {
		r.report(start, Unreadable, codec.ErrLimit, "extension number %d, and the most is %d", v, math.MaxUint16-root)
		return 0
	}
	if v < 64 || n > octetsOf(v) {
		r.forgive(start, "extension number in a longer form than it needs")
	}
	return root + v
}

// fit returns n if so many items of at least itemBits each could all be there.
func (r *Reader) fit(n, itemBits uint) int {
	if uint64(n)*uint64(itemBits) > uint64(r.end-r.pos) {
		return r.noFit(n)
	}
	return int(n)
}

func (r *Reader) noFit(n uint) int {
	r.report(r.pos, Unreadable, codec.ErrTruncated, "%d items cannot fit in %d octets", n, (r.end-r.pos+7)/8)
	return 0
}

// run reads the size of the next run of items of a list that may have 64K or
// more, after have items (X.691 10.9.3.8), and says whether another run follows.
func (r *Reader) run(have int, low, high uint64, itemBits uint) (n int, more bool) {
	run, more := r.length()
	if total := uint64(have) + uint64(run); total > high || !more && total < low {
		r.report(r.pos-1, Unreadable, codec.ErrInvalid, "size "+outside, total, low, high)
	}
	return r.fit(run, itemBits), more && !r.failed
}
