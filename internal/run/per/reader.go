// Package per is the run-time half of the NGAP and S1AP codecs: the aligned
// packed encoding rules of ITU-T X.691, and the IE containers that both
// protocols share. Generated code calls it with each constraint as constants.
package per

import (
	"encoding/binary"
	"unsafe"

	"github.com/interwork/interwork/codec"
)

// MaxSize is the most octets that a message may have, read or written.
const MaxSize = 4 << 20

// Reader decodes from a private copy of its input, which the byte slices that it returns share.
type Reader struct {
	buf       []byte // the input, then room for a whole word to be loaded at its end
	pos, end  uint   // in bits
	spare     []byte // zeroed and 8-aligned at its end, for New
	spareBits []codec.BitString
	octetsAt  uint // where the last octet string began
	faults    []Fault
	cuts      []cut
	failed    bool
	strict    bool
	careful   bool // strict, or there are faults: short cuts are off
}

// Start readies a zero Reader for b.
func (r *Reader) Start(b []byte) {
	if len(b) > MaxSize {
		r.report(0, Unreadable, codec.ErrLimit, "%d octets, and the most is %d", len(b), MaxSize)
		b = nil
	}
	buf := make([]byte, (len(b)+spareSize+7)&^7)
	copy(buf, b)
	r.buf, r.end, r.spare = buf, 8*uint(len(b)), buf[len(b):]
}

// StartStrict is Start for a reader that reports the departures that others forgive.
func (r *Reader) StartStrict(b []byte) {
	r.strict, r.careful = true, true
	r.Start(b)
}

// Finish ends an outermost value. Zero octets after it are taken as padding.
func (r *Reader) Finish() {
	if r.end-r.pos >= 8 || r.strict {
		r.checkEnd()
	}
}

func (r *Reader) checkEnd() {
	r.align()
	for _, b := range r.buf[r.pos/8 : r.end/8] {
		if b != 0 || r.strict {
			r.report(r.pos, Harmless, codec.ErrTrailing, "%d after the end of the value", (r.end-r.pos)/8)
			return
		}
	}
}

// spareSize leaves room for the few optional numbers of a usual message.
const spareSize = 24

// New returns a pointer to a copy of v, which must hold no pointers. It takes
// the memory from behind the copy of the input, to save an allocation.
func New[T any](r *Reader, v T) *T {
	p := (*T)(r.carve(int(unsafe.Sizeof(v)), int(unsafe.Alignof(v))))
	*p = v
	return p
}

// NewBits returns a pointer to a copy of v. Optional addresses come in twos and fours, so it allocates four at once.
func (r *Reader) NewBits(v codec.BitString) *codec.BitString {
	if len(r.spareBits) == 0 {
		r.spareBits = make([]codec.BitString, 4)
	}
	p := &r.spareBits[0]
	*p, r.spareBits = v, r.spareBits[1:]
	return p
}

func (r *Reader) carve(size, alignment int) unsafe.Pointer {
	// The spare octets end on a multiple of 8, so their number tells how their start is aligned.
	free := len(r.spare) &^ (alignment - 1)
	if free < size {
		r.spare = make([]byte, (size+128)&^7)
		free = len(r.spare)
	}
	start := len(r.spare) - free
	p := unsafe.Pointer(&r.spare[start])
	r.spare = r.spare[start+size:]
	return p
}

// Bits reads a bit-field of up to 56 bits.
func (r *Reader) Bits(n uint) uint64 {
	pos := r.pos
	if pos+n > r.end {
		r.truncated()
		return 0
	}
	r.pos = pos + n
	return r.word(pos) >> 1 >> ((63 - n) & 63)
}

// word returns at least 57 bits from a position, left-aligned.
func (r *Reader) word(pos uint) uint64 {
	return binary.BigEndian.Uint64(r.buf[pos/8:pos/8+8]) << (pos & 7)
}

// Aligned reads an octet-aligned bit-field of up to 64 bits.
func (r *Reader) Aligned(n uint) uint64 {
	if r.strict {
		r.checkPadding()
	}
	pos := (r.pos + 7) &^ 7
	if pos+n > r.end {
		r.pos = pos
		r.truncated()
		return 0
	}
	r.pos = pos + n
	return r.word(pos) >> ((64 - n) & 63)
}

func (r *Reader) align() {
	if r.strict {
		r.checkPadding()
	}
	r.pos = (r.pos + 7) &^ 7
}

//go:noinline
func (r *Reader) checkPadding() {
	if r.pos%8 != 0 && r.buf[r.pos/8]<<(r.pos%8) != 0 {
		r.forgive(r.pos, "padding bits are not zero")
	}
}

// take returns the next n octets, after alignment, or nil if there are fewer.
func (r *Reader) take(n uint) []byte {
	r.align()
	start := r.pos / 8
	if n > r.end/8-start {
		r.truncated()
		return nil
	}
	r.octetsAt = r.pos
	r.pos += 8 * n
	return r.buf[start : start+n : start+n]
}
