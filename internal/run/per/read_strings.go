package per

import (
	"unicode/utf8"

	"github.com/interwork/interwork/codec"
)

// Size is the constraint on the size of a string.
type Size struct {
	Min, Max   uint
	Extensible bool
}

// Unbounded is the Max of a Size with no upper bound.
const Unbounded = 1<<31 - 1

// maxUnalignedBits is the longest string of one size that is not aligned (X.691 15.9, 16.6).
const maxUnalignedBits = 16

// holds reports whether n is in the root.
func (s Size) holds(n uint) bool { return s.Min <= n && n <= s.Max }

// Octets reads an OCTET STRING with no constraint, or an open type as it is.
func (r *Reader) Octets() []byte {
	n, next := r.field(8)
	return r.takeField(n, next)
}

func (r *Reader) takeField(n, next uint) []byte {
	start := r.pos / 8
	r.octetsAt, r.pos = r.pos, next
	return r.buf[start : start+n : start+n]
}

// sized reads the size of a string of items of itemBits each, as field does (X.691 15.6 to 15.11, 16.3 to 16.8, 27.5).
func (r *Reader) sized(s Size, itemBits uint) (n, next uint) {
	start := r.pos
	extended := s.Extensible && !r.skipZeroBit() && r.Bits(1) != 0
	if !extended && s.Max < 65536 {
		n = uint(r.Uint(uint64(s.Min), uint64(s.Max)))
		if n > 0 && (s.Min != s.Max || n*itemBits > maxUnalignedBits) {
			r.align()
		}
		if !r.has(n * itemBits) {
			return 0, 0
		}
		return n, r.pos + n*itemBits
	}
	n, next = r.field(itemBits)
	switch {
	case extended && n < s.Min:
		r.report(start, NotUnderstood, codec.ErrInvalid, tooShort, n, s.Min)
	case extended && n <= s.Max:
		r.forgive(start, needlessExtension)
	case !extended && !s.holds(n):
		r.report(start, Unreadable, codec.ErrInvalid, "size "+outside, n, s.Min, s.Max)
		return 0, 0
	}
	return n, next
}

// SizedOctets reads an OCTET STRING whose size can vary.
func (r *Reader) SizedOctets(s Size) []byte { return r.takeField(r.sized(s, 8)) }

// ShortBits reads a BIT STRING whose size can vary, with a root of up to 56 bits.
func (r *Reader) ShortBits(s Size) codec.Bits {
	n, next := r.sized(s, 1)
	if n > 64 {
		r.report(r.pos, Unreadable, codec.ErrLimit, "%d bits, and the most is 64", n)
		return codec.Bits{}
	}
	v := r.word(r.pos) >> (64 - n)
	r.pos = next
	return codec.Bits{Value: v, Length: uint8(n)}
}

// LongBits reads a BIT STRING whose size can vary, with a root that can exceed 16 bits.
func (r *Reader) LongBits(s Size) codec.BitString {
	n, next := r.sized(s, 1)
	b := r.takeField((n+7)/8, next)
	if n%8 != 0 {
		// The last octet is shared with the next field.
		b = append(r.carveOctets(len(b))[:0], b...)
		b[len(b)-1] &= 0xff << (8 - n%8)
	}
	return codec.BitString{Bytes: b, Length: int(n)}
}

// ascii reads a VisibleString, or a PrintableString, whose narrower alphabet
// only a strict reader holds it to: nodes are often named like "gnb_1".
func (r *Reader) ascii(s Size, printable bool) string {
	text := r.text(r.SizedOctets(s))
	if i := indexOutside(text, isVisible); i >= 0 {
		r.report(r.octetsAt+8*uint(i), NotUnderstood, codec.ErrInvalid, notVisible, text)
	} else if r.strict && printable {
		if i := indexOutside(text, isPrintable); i >= 0 {
			r.forgive(r.octetsAt+8*uint(i), "character outside the alphabet of PrintableString")
		}
	}
	return text
}

// utf8 reads a UTF8String of at least low characters. Its size is not visible to PER (X.691 27.6).
func (r *Reader) utf8(low int) string {
	text := r.text(r.Octets())
	if !utf8.ValidString(text) {
		r.report(r.octetsAt, NotUnderstood, codec.ErrInvalid, notUTF8, text)
	} else if n := utf8.RuneCountInString(text); n < low {
		r.report(r.octetsAt, NotUnderstood, codec.ErrInvalid, tooShort, n, low)
	}
	return text
}

const (
	notVisible = "%.60q has a character outside visible ASCII"
	notUTF8    = "%.60q is not UTF-8"
)

func indexOutside(text string, allowed func(byte) bool) int {
	for i := range len(text) {
		if !allowed(text[i]) {
			return i
		}
	}
	return -1
}

func isVisible(c byte) bool { return ' ' <= c && c <= '~' }

func isPrintable(c byte) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' || '+' <= c && c <= ':' || '\'' <= c && c <= ')' || c == ' ' || c == '=' || c == '?'
}
