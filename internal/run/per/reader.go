// Package per is the run-time half of the NGAP and S1AP codecs: the aligned
// packed encoding rules of ITU-T X.691, and the IE containers that both
// protocols share.
//
// Decoding follows a generated [Layout] of each type. Encoding is generated
// code, which calls a [Writer] with each constraint as constants. What that code
// calls is marked noinline: with thousands of callers, inlining would cost the
// compiler more than all the rest of a codec.
package per

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
)

// MaxSize is the most octets that a message may have, read or written.
const MaxSize = 4 << 20

// Reader decodes from a private copy of its input, which the byte slices that it returns share.
type Reader struct {
	buf       []byte // the input, then room for a whole word to be loaded at its end
	pos, end  uint   // in bits
	spare     []byte // for carve; it begins on a multiple of 8
	spareBits []codec.BitString
	pool      *Pool // nil if values come from the heap
	octetsAt  uint  // where the last octet string began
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
	spareAt := roundUp(len(b))
	size := spareAt + spareSize
	var buf []byte
	if r.pool == nil {
		// Next to the copy, make need not clear what it fills.
		buf = make([]byte, size)
		copy(buf, b)
	} else {
		buf = r.pool.takeOctets(size)
		copy(buf, b)
	}
	r.buf, r.end, r.spare = buf, 8*uint(len(b)), buf[spareAt:]
}

// StartIn is Start for a reader whose values belong to the current round of a pool.
func (r *Reader) StartIn(pool *Pool, b []byte) {
	pool.limitRound()
	r.pool = pool
	r.Start(b)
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

// Bits reads a bit-field of up to 56 bits.
func (r *Reader) Bits(n uint) uint64 {
	pos := r.pos
	if pos+n > r.end {
		r.truncated()
		return 0
	}
	r.pos = pos + n
	// Two shifts give 0 for no bits, where one masked shift would give the whole word.
	return r.word(pos) >> 1 >> ((63 - n) & 63)
}

// peek returns the next n bits, from 1 to 56, without passing them. They mean nothing unless whole is true.
func (r *Reader) peek(n uint) (v uint64, whole bool) {
	return r.word(r.pos) >> (-n & 63), r.pos+n <= r.end
}

// word returns at least 57 bits from a position, left-aligned.
func (r *Reader) word(pos uint) uint64 { return r.wordAt(pos/8) << (pos & 7) }

// wordAt returns eight octets. Those past the end of the input may hold anything.
func (r *Reader) wordAt(octet uint) uint64 { return binary.BigEndian.Uint64(r.buf[octet : octet+8]) }

// alignUp returns the first position from pos on that begins an octet.
func alignUp(pos uint) uint { return (pos + 7) &^ 7 }

// Aligned reads an octet-aligned bit-field of up to 64 bits.
func (r *Reader) Aligned(n uint) uint64 {
	if r.strict {
		r.checkPadding()
	}
	pos := alignUp(r.pos)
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
	r.pos = alignUp(r.pos)
}

//go:noinline
func (r *Reader) checkPadding() {
	if r.pos%8 != 0 && r.buf[r.pos/8]<<(r.pos%8) != 0 {
		r.forgive(r.pos, "padding bits are not zero")
	}
}

// octets returns the next n octets, after alignment, or nil if there are fewer.
func (r *Reader) octets(n uint) []byte {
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
