package per

import (
	"math"

	"github.com/interwork/interwork/codec"
)

// An unconstrained length begins an octet, and has three forms (X.691 10.9.3.6 to 10.9.3.8):
//
//	| 0 | n: 7 bits |                under 128
//	| 1 | 0 | n: 14 bits |           under 16K
//	| 1 | 1 | units: 6 bits |        1 to 4 units of 16K, and another length follows them
const (
	twoOctetForm = 0x80
	fragmentForm = 0xc0
	// lengthMask leaves out the two bits that tell the forms apart.
	lengthMask = 0x3f

	fragmentUnit = 16384
	maxUnits     = 4
	maxFragment  = maxUnits * fragmentUnit
)

// extent returns where the octets begin and end that a length counts. The length
// is at the top of word, and at that position. A fragment ends past any input.
func extent(word uint64, at uint) (start, end uint) {
	switch first := uint(word >> 56); {
	case first < twoOctetForm:
		return at + 8, at + 8 + 8*first
	case first < fragmentForm:
		return at + 16, at + 16 + 8*uint(word>>48%fragmentUnit)
	}
	return at, math.MaxUint
}

// length reads an unconstrained length determinant (X.691 10.9.3.5 to 10.9.3.8).
// If more is true, n items are followed by another determinant.
func (r *Reader) length() (n uint, more bool) {
	first := uint(r.Aligned(8))
	switch {
	case first < twoOctetForm:
		return first, false
	case first < fragmentForm:
		n = first&lengthMask<<8 | uint(r.Bits(8))
		if n < twoOctetForm {
			r.forgive(r.pos-16, "length in two octets that fits in one")
		}
		return n, false
	case first > fragmentForm && first <= fragmentForm+maxUnits:
		return first & lengthMask * fragmentUnit, true
	}
	r.report(r.pos-8, Unreadable, codec.ErrInvalid, "length octet %#x", first)
	return 0, false
}

// cut records length octets that were taken out when fragments were joined,
// so that a fault can still name its octet of the input.
type cut struct{ at, octets, until uint }

// field reads the length of a string of items of itemBits (1 or 8) each. If the
// string is fragmented it is joined in place. Its n items then start at the
// reader's position, and whatever follows it starts at next.
func (r *Reader) field(itemBits uint) (n, next uint) {
	pos := alignUp(r.pos)
	n = uint(r.buf[pos/8])
	next = pos + 8 + n*itemBits
	if n < twoOctetForm && next <= r.end && !r.strict {
		r.pos = pos + 8
		return n, next
	}
	n, more := r.length()
	if !r.has(n * itemBits) {
		return 0, 0
	}
	if more {
		return r.join(n, itemBits)
	}
	return n, r.pos + n*itemBits
}

func (r *Reader) has(bits uint) bool {
	if bits > r.end-r.pos {
		r.tooLong(bits)
	}
	return !r.failed
}

func (r *Reader) tooLong(bits uint) {
	r.report(r.pos, Unreadable, codec.ErrTruncated, "length of %d octets, and %d remain", (bits+7)/8, (r.end-r.pos)/8)
}

func (r *Reader) join(first, itemBits uint) (n, next uint) {
	start := r.pos
	if r.pool != nil && r.cuts == nil {
		r.cuts = r.pool.cuts[:0]
	}
	firstCut := len(r.cuts)
	n = first
	r.pos += first * itemBits
	for run, more := first, true; more; {
		header, previous := r.pos, run
		run, more = r.length()
		if !r.has(run * itemBits) {
			return 0, 0
		}
		if more && previous < maxFragment {
			r.forgive(header, "fragment smaller than it could be")
		}
		to := (start + n*itemBits) / 8
		// A cut has no effect before until is set.
		r.cuts = append(r.cuts, cut{at: to, octets: (r.pos - header) / 8})
		copy(r.buf[to:], r.buf[r.pos/8:(r.pos+run*itemBits+7)/8])
		n += run
		r.pos += run * itemBits
	}
	for i := firstCut; i < len(r.cuts); i++ {
		r.cuts[i].until = r.pos / 8
	}
	if r.pool != nil {
		r.pool.cuts = r.cuts
	}
	next, r.pos = r.pos, start
	return n, next
}

// Open is an open type that the reader is inside.
type Open struct{ start, next, end uint }

// Enter confines the reader to the open type that comes next (X.691 10.2).
func (r *Reader) Enter() Open {
	at := alignUp(r.pos)
	if start, next := extent(r.wordAt(at/8), at); next <= r.end && !r.strict {
		o := Open{start, next, r.end}
		r.pos, r.end = start, next
		return o
	}
	n, next := r.field(8)
	o := Open{r.pos, next, r.end}
	r.end = r.pos + 8*n
	return o
}

// Leave moves the reader past the open type, whatever is left of it.
func (r *Reader) Leave(o Open) {
	if r.strict {
		r.checkRest(o)
	}
	if !r.failed {
		r.pos, r.end = o.next, o.end
	}
}

//go:noinline
func (r *Reader) checkRest(o Open) {
	// A value of no bits is sent as one octet (X.691 10.1.4).
	if r.end == o.start {
		r.forgive(r.pos, "open type of no octets")
	} else if r.pos == o.start {
		r.pos++
	}
	r.checkEnd()
}

// Rest returns all that is left of the open type.
func (r *Reader) Rest() []byte { return r.octets((r.end - r.pos) / 8) }

// additions reads the extension additions of a SEQUENCE that knows of none (X.691 18.7
// to 18.9). It passes each that is present to keep, and returns how many the sender knows.
func (r *Reader) additions(keep func(index int, value []byte)) int {
	start := r.pos
	var count uint
	if r.Bits(1) == 0 {
		count = uint(r.Bits(6)) + 1
	} else if count, _ = r.length(); count > MaxAdditions {
		r.report(start, Unreadable, codec.ErrLimit, "%d extension additions, and the most is %d", count, MaxAdditions)
	} else if count <= 64 {
		r.forgive(start, "count of extension additions in a longer form than it needs")
	}
	if !r.has(count) {
		return 0
	}
	bitmap := r.pos
	r.pos += count
	present := false
	for i := uint(0); i < count && !r.failed; i++ {
		if r.word(bitmap+i)>>63 != 0 {
			present = true
			keep(int(i), r.Octets())
		}
	}
	if !present {
		r.forgive(start, "extension bit set with no extension addition")
		return 0
	}
	return int(count)
}

// MaxAdditions is the most extension additions that a SEQUENCE may claim: the most whose count is not fragmented.
const MaxAdditions = fragmentUnit - 1
