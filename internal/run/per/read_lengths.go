package per

import "github.com/interwork/interwork/codec"

const (
	fragmentUnit = 16384
	maxFragment  = 4 * fragmentUnit
)

// length reads an unconstrained length determinant (X.691 10.9.3.5 to 10.9.3.8).
// If more is true, n items are followed by another determinant.
func (r *Reader) length() (n uint, more bool) {
	first := uint(r.Aligned(8))
	switch {
	case first < 0x80:
		return first, false
	case first < 0xc0:
		n = first&0x3f<<8 | uint(r.Bits(8))
		if n < 0x80 {
			r.forgive(r.pos-16, "length in two octets that fits in one")
		}
		return n, false
	case first >= 0xc1 && first <= 0xc4:
		return first & 7 * fragmentUnit, true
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
	pos := (r.pos + 7) &^ 7
	n = uint(r.buf[pos/8])
	if next = pos + 8 + n*itemBits; n < 0x80 && next <= r.end && !r.strict {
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
	var cuts []cut
	n = first
	r.pos += first * itemBits
	for run, more := first, true; more; {
		header, previous := r.pos, run
		if run, more = r.length(); !r.has(run * itemBits) {
			return 0, 0
		}
		if more && previous < maxFragment {
			r.forgive(header, "fragment smaller than it could be")
		}
		to := (start + n*itemBits) / 8
		cuts = append(cuts, cut{at: to, octets: (r.pos - header) / 8})
		copy(r.buf[to:], r.buf[r.pos/8:(r.pos+run*itemBits+7)/8])
		n += run
		r.pos += run * itemBits
	}
	for _, c := range cuts {
		c.until = r.pos / 8
		r.cuts = append(r.cuts, c)
	}
	next, r.pos = r.pos, start
	return n, next
}

// Open is an open type that the reader is inside.
type Open struct{ start, next, end uint }

// Enter confines the reader to the open type that comes next (X.691 10.2).
func (r *Reader) Enter() Open {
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
func (r *Reader) Rest() []byte { return r.take((r.end - r.pos) / 8) }

// Additions reads the extension additions of a SEQUENCE that knows of none (X.691 18.7
// to 18.9). It passes each that is present to keep, and returns how many the sender knows.
func (r *Reader) Additions(keep func(index int, value []byte)) int {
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
