package per

import (
	"math"
	"math/bits"

	"github.com/interwork/interwork/codec"
)

// Uint writes an INTEGER (low..high), a count, or the index of an item (X.691 10.5.7).
func (w *Writer) Uint(v, low, high uint64) {
	switch offset, span := v-low, high-low; {
	case offset > span:
		w.Fail(codec.ErrInvalid, outside, v, low, high)
	case span < 255:
		w.Bits(offset, uint(bits.Len64(span)))
	case span == 255:
		w.pad()
		w.buf = append(w.buf, byte(offset))
	case span <= 65535:
		w.pad()
		w.buf = append(w.buf, byte(offset>>8), byte(offset))
	default:
		octets := octetsOf(offset)
		w.Bits(uint64(octets-1), lengthWidth(span))
		w.Aligned(offset, 8*octets)
	}
}

// Int is Uint for a negative lower bound.
func (w *Writer) Int(v, low, high int64) {
	if v < low || v > high {
		w.Fail(codec.ErrInvalid, outside, v, low, high)
		return
	}
	w.Uint(uint64(v-low), 0, uint64(high-low))
}

// ExtensibleUint writes an INTEGER (low..high, ...). A value below low is
// refused: ranges grow upwards, and a zero is far more likely a field left unset.
func (w *Writer) ExtensibleUint(v, low, high uint64) {
	switch offset, span := v-low, high-low; {
	case offset <= span && span < 255:
		// One bit more is the extension bit, which is zero.
		w.Bits(offset, 1+uint(bits.Len64(span)))
	case offset <= span && span > 65535:
		octets := octetsOf(offset)
		w.Bits(uint64(octets-1), 1+lengthWidth(span))
		w.Aligned(offset, 8*octets)
	case offset <= span:
		w.Bits(0, 1)
		w.Uint(v, low, high)
	case v < low || v > math.MaxInt64:
		w.Fail(codec.ErrInvalid, outside, v, low, high)
	default:
		w.extension(int64(v))
	}
}

// ExtensibleInt writes an INTEGER (low..high, ...) with a negative lower bound.
func (w *Writer) ExtensibleInt(v, low, high int64) {
	if v < low || v > high {
		w.extension(v)
		return
	}
	w.Bits(0, 1)
	w.Uint(uint64(v-low), 0, uint64(high-low))
}

// extension writes a value outside the root as an unconstrained integer (X.691 12.1).
func (w *Writer) extension(v int64) {
	n := signedOctetsOf(v)
	w.Bits(1, 1)
	w.length(int(n))
	w.Aligned(uint64(v)<<(64-8*n)>>(64-8*n), 8*n)
}

// Gap refuses a value that lies between those that its INTEGER type allows.
//
//go:noinline
func (w *Writer) Gap(v uint64) { w.Fail(codec.ErrInvalid, inGap, v) }

// Index writes which item of an extensible ENUMERATED, or which alternative of
// an extensible CHOICE, is meant. Additions count on from root (X.691 13.3, 22.8).
func (w *Writer) Index(v, root uint64) {
	switch {
	case v < root:
		w.Bits(v, uint(bits.Len64(root-1))+1)
	case v-root < 64:
		// | 1: an addition | 0: a small number | 6 bits |
		w.Bits(1<<7|(v-root), 8)
	default:
		n := octetsOf(v - root)
		// | 1: an addition | 1: a large number | length | octets |
		w.Bits(0b11, 2)
		w.length(int(n))
		w.Aligned(v-root, 8*n)
	}
}

// Count writes the size of a list, and reports whether it is allowed.
func (w *Writer) Count(n int, low, high uint64) bool {
	switch offset, span := uint64(n)-low, high-low; {
	case offset > span:
		return w.badSize(n, low, high)
	case span < 255:
		w.Bits(offset, uint(bits.Len64(span)))
	case span == 255:
		w.Aligned(offset, 8)
	default:
		w.Uint(uint64(n), low, high)
	}
	return true
}

func (w *Writer) allows(n int, low, high uint64) bool {
	return uint64(n)-low <= high-low || w.badSize(n, low, high)
}

// badSize takes an empty list or string for one that was not set, as the other codecs do.
//
//go:noinline
func (w *Writer) badSize(n int, low, high uint64) bool {
	kind := codec.ErrInvalid
	if n == 0 {
		kind = codec.ErrMissing
	}
	w.Fail(kind, "size "+outside, n, low, high)
	return false
}

// Run writes the size of the next run of a list of n items that may have 64K or
// more, after done items (X.691 10.9.3.8), and says whether another run must follow.
func (w *Writer) Run(done, n int, low, high uint64) (run int, more bool) {
	if !w.allows(n, low, high) {
		return 0, false
	}
	return w.length(n - done)
}

// BadChoice refuses a CHOICE with n alternatives set.
func (w *Writer) BadChoice(n uint64) {
	if n == 0 {
		w.Fail(codec.ErrMissing, "no alternative is set")
	} else {
		w.Fail(codec.ErrInvalid, "%d alternatives are set", n)
	}
}
