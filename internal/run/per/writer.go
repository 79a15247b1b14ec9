package per

import (
	"encoding/binary"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Writer encodes by appending to a slice. It keeps the first error.
type Writer struct {
	buf     []byte
	pending uint64 // its low count bits have yet to reach buf
	count   uint   // at most 32 between calls
	origin  int
	err     *codec.Error
}

// Start readies a zero Writer to append to b.
func (w *Writer) Start(b []byte) { w.buf, w.origin = b, len(b) }

// Finish returns the extended slice or, with the error, the slice as it was.
func (w *Writer) Finish(protocol, typeName string) ([]byte, error) {
	w.flush()
	if len(w.buf)-w.origin > MaxSize {
		w.Fail(codec.ErrLimit, "%d octets, and the most is %d", len(w.buf)-w.origin, MaxSize)
	}
	if w.err != nil {
		return w.buf[:w.origin], fault.Root(w.err, protocol, typeName)
	}
	return w.buf, nil
}

// Fail records an error, unless there already is one.
func (w *Writer) Fail(kind codec.Kind, format string, args ...any) {
	if w.err == nil {
		w.err = fault.New(kind, format, args...)
	}
}

// Failed reports whether there is an error.
func (w *Writer) Failed() bool { return w.err != nil }

// FailedIn reports whether there is an error, and adds a field to its path. The caller must then return.
func (w *Writer) FailedIn(field string) bool { return w.err != nil && w.in(field) }

//go:noinline
func (w *Writer) in(field string) bool {
	fault.In(w.err, field)
	return true
}

// InItem adds an item of a list to the path of the error.
func (w *Writer) InItem(index int) { fault.InItem(w.err, index) }

// Bit returns 1 for true.
func Bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// Bits writes a bit-field of up to 32 bits, in which v must fit.
func (w *Writer) Bits(v uint64, n uint) {
	w.pending = w.pending<<(n&63) | v
	if w.count += n; w.count > 32 {
		w.spill()
	}
}

//go:noinline
func (w *Writer) spill() {
	w.count -= 32
	w.buf = binary.BigEndian.AppendUint32(w.buf, uint32(w.pending>>(w.count&63)))
}

// Aligned writes an octet-aligned bit-field of up to 64 bits, in which v must fit.
func (w *Writer) Aligned(v uint64, n uint) {
	w.pad()
	if n > 32 {
		w.Bits(v>>32, n-32)
		v, n = uint64(uint32(v)), 32
	}
	w.Bits(v, n)
}

func (w *Writer) pad() {
	padding := -w.count & 7
	w.pending <<= padding
	w.count += padding
}

// flush pads to an octet boundary and moves all pending bits to buf.
func (w *Writer) flush() {
	if w.count != 0 {
		w.drain()
	}
}

//go:noinline
func (w *Writer) drain() {
	v := uint32(w.pending << ((32 - w.count) & 63))
	switch (w.count + 7) / 8 {
	case 1:
		w.buf = append(w.buf, byte(v>>24))
	case 2:
		w.buf = binary.BigEndian.AppendUint16(w.buf, uint16(v>>16))
	case 3:
		w.buf = append(w.buf, byte(v>>24), byte(v>>16), byte(v>>8))
	default:
		w.buf = binary.BigEndian.AppendUint32(w.buf, v)
	}
	w.count = 0
}

// length writes an unconstrained length determinant for up to n items
// (X.691 10.9.3.5 to 10.9.3.8). If more is true, another must follow them.
func (w *Writer) length(n int) (run int, more bool) {
	switch {
	case n < 0x80:
		w.Aligned(uint64(n), 8)
	case n < fragmentUnit:
		w.Aligned(0x8000|uint64(n), 16)
	default:
		units := min(n/fragmentUnit, 4)
		w.Aligned(0xc0|uint64(units), 8)
		return units * fragmentUnit, true
	}
	return n, false
}

// Enter begins an open type (X.691 10.2), and returns what Leave needs.
func (w *Writer) Enter() int {
	w.flush()
	w.buf = append(w.buf, 0)
	return len(w.buf)
}

// Leave ends an open type and fills in its length.
func (w *Writer) Leave(start int) {
	if w.flush(); !w.setShortLength(start) {
		w.setLength(start)
	}
}

// setShortLength fills in the length of an open type if it takes the one octet left for it.
func (w *Writer) setShortLength(start int) bool {
	n := len(w.buf) - start
	w.buf[start-1] = byte(n)
	return uint(n-1) < 0x7f
}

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
		binary.BigEndian.PutUint16(w.buf[start-1:], 0x8000|uint16(n))
		return
	}
	tail := n % fragmentUnit
	whole := n - tail
	fragments := (whole + maxFragment - 1) / maxFragment
	shift := fragments + int(Bit(tail >= 0x80))
	w.buf = slices.Grow(w.buf, shift)[:len(w.buf)+shift]

	// Each run moves up by the length octets before it, the last run first.
	b := w.buf[start-1:]
	copy(b[1+whole+shift:], b[1+whole:1+n])
	if tail < 0x80 {
		b[whole+fragments] = byte(tail)
	} else {
		binary.BigEndian.PutUint16(b[whole+fragments:], 0x8000|uint16(tail))
	}
	for i := fragments - 1; i >= 0; i-- {
		from := i * maxFragment
		size := min(whole-from, maxFragment)
		copy(b[1+from+i:], b[1+from:1+from+size])
		b[from+i] = 0xc0 | byte(size/fragmentUnit)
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
