package per

import (
	"encoding/binary"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Writer encodes by appending to a slice. The last octet may be partly filled:
//
//	| whole octets ... | bits written | free bits, all zero |
//
// So padding to an octet boundary is only forgetting the free bits.
type Writer struct {
	buf    []byte
	free   uint // 0 to 7
	origin int
	// Err is the first error. Generated code tests it, calls In and returns.
	Err *codec.Error
}

// Start readies a zero Writer to append to b.
func (w *Writer) Start(b []byte) { w.buf, w.origin = b, len(b) }

// Finish returns the extended slice or, with the error, the slice as it was.
func (w *Writer) Finish(protocol, typeName string) ([]byte, error) {
	if len(w.buf)-w.origin > MaxSize {
		w.Fail(codec.ErrLimit, "%d octets, and the most is %d", len(w.buf)-w.origin, MaxSize)
	}
	if w.Err != nil {
		return w.buf[:w.origin], fault.Root(w.Err, protocol, typeName)
	}
	return w.buf, nil
}

// Fail records an error, unless there already is one.
func (w *Writer) Fail(kind codec.Kind, format string, args ...any) {
	if w.Err == nil {
		w.Err = fault.New(kind, format, args...)
	}
}

// Failed reports whether there is an error.
func (w *Writer) Failed() bool { return w.Err != nil }

// In adds a field to the path of the error.
//
//go:noinline
func (w *Writer) In(field string) { fault.In(w.Err, field) }

// InItem adds an item of a list to the path of the error.
//
//go:noinline
func (w *Writer) InItem(index int) { fault.InItem(w.Err, index) }

// Bit returns 1 for true.
func Bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// Bits writes a bit-field of up to 56 bits, in which v must fit.
func (w *Writer) Bits(v uint64, n uint) {
	if free := w.free; free != 0 {
		last := &w.buf[len(w.buf)-1]
		if n <= free {
			w.free = free - n
			*last |= byte(v << ((free - n) & 63))
			return
		}
		n -= free
		*last |= byte(v >> (n & 63))
	}
	// This is Aligned, written out for the usual sizes to save a call.
	free := -n & 7
	switch n + free {
	case 8:
		w.free = free
		w.buf = append(w.buf, byte(v<<free))
	case 16:
		w.free = free
		w.buf = append(w.buf, byte(v<<free>>8), byte(v<<free))
	default:
		w.Aligned(v, n)
	}
}

// Aligned writes an octet-aligned bit-field of up to 64 bits. Bits of v above it are left out.
func (w *Writer) Aligned(v uint64, n uint) {
	w.free = -n & 7
	v <<= -n & 7
	switch octets := (n + 7) / 8; octets {
	case 0:
	case 1:
		w.buf = append(w.buf, byte(v))
	case 2:
		w.buf = append(w.buf, byte(v>>8), byte(v))
	case 3:
		w.buf = append(w.buf, byte(v>>16), byte(v>>8), byte(v))
	case 4:
		w.buf = append(w.buf, byte(v>>24), byte(v>>16), byte(v>>8), byte(v))
	default:
		w.Aligned(v>>32, 8*octets-32)
		w.buf = append(w.buf, byte(v>>24), byte(v>>16), byte(v>>8), byte(v))
		w.free = -n & 7
	}
}

// pad moves on to an octet boundary.
func (w *Writer) pad() { w.free = 0 }

// length writes an unconstrained length determinant for up to n items
// (X.691 10.9.3.5 to 10.9.3.8). If more is true, another must follow them.
func (w *Writer) length(n int) (run int, more bool) {
	switch {
	case n < twoOctetForm:
		w.Aligned(uint64(n), 8)
	case n < fragmentUnit:
		w.Aligned(twoOctetForm<<8|uint64(n), 16)
	default:
		units := min(n/fragmentUnit, maxUnits)
		w.Aligned(fragmentForm|uint64(units), 8)
		return units * fragmentUnit, true
	}
	return n, false
}

// Enter begins an open type (X.691 10.2), and returns what Leave needs.
//
//go:noinline
func (w *Writer) Enter() int {
	w.pad()
	w.buf = append(w.buf, 0)
	return len(w.buf)
}

// Leave ends an open type and fills in its length.
//
//go:noinline
func (w *Writer) Leave(start int) {
	w.pad()
	if !w.setShortLength(start) {
		w.setLength(start)
	}
}

// setShortLength fills in the length of an open type if it takes the one octet left for it.
func (w *Writer) setShortLength(start int) bool {
	n := len(w.buf) - start
	w.buf[start-1] = byte(n)
	return uint(n-1) < twoOctetForm-1
}

// setLength fills in any other length, and moves the value up to make room for it.
func (w *Writer) setLength(start int) {
	n := len(w.buf) - start
	if n == 0 {
		// X.691 10.1.4
		w.buf = append(w.buf[:start-1], 1, 0)
		return
	}
	if n < fragmentUnit {
		w.buf = append(w.buf, 0)
		copy(w.buf[start+1:], w.buf[start:])
		binary.BigEndian.PutUint16(w.buf[start-1:], twoOctetForm<<8|uint16(n))
		return
	}
	w.fragment(start, n)
}

// fragment puts lengths between the runs of an open type of n octets, 16K or more.
func (w *Writer) fragment(start, n int) {
	tail := n % fragmentUnit
	whole := n - tail
	fragments := (whole + maxFragment - 1) / maxFragment
	shift := fragments + int(Bit(tail >= twoOctetForm))
	w.buf = slices.Grow(w.buf, shift)[:len(w.buf)+shift]

	// Each run moves up by the length octets before it, the last run first.
	b := w.buf[start-1:]
	copy(b[1+whole+shift:], b[1+whole:1+n])
	if tail < twoOctetForm {
		b[whole+fragments] = byte(tail)
	} else {
		binary.BigEndian.PutUint16(b[whole+fragments:], twoOctetForm<<8|uint16(tail))
	}
	for i := fragments - 1; i >= 0; i-- {
		from := i * maxFragment
		size := min(whole-from, maxFragment)
		copy(b[1+from+i:], b[1+from:1+from+size])
		b[from+i] = fragmentForm | byte(size/fragmentUnit)
	}
}

// AdditionCount begins the extension additions of a SEQUENCE (X.691 18.8).
// A bit for each must follow, then an open type for each bit that is set,
// unless it returns false.
func (w *Writer) AdditionCount(n int) bool {
	switch {
	case n < 1 || n > MaxAdditions:
		w.Fail(codec.ErrInvalid, "count of members "+outside, n, 1, MaxAdditions)
	case n <= 64:
		w.Bits(uint64(n-1), 7)
	default:
		w.Bits(1, 1)
		w.length(n)
	}
	return !w.Failed()
}
