package per

import (
	"math/bits"
	"unicode/utf8"

	"github.com/interwork/interwork/codec"
)

// Fixed writes an OCTET STRING of one size over 2, or a BIT STRING of as many whole octets.
//
//go:noinline
func (w *Writer) Fixed(b []byte) {
	w.pad()
	switch len(b) { // PLMNs, TACs and TEIDs are too short for a copy to pay
	case 3:
		w.buf = append(w.buf, b[0], b[1], b[2])
	case 4:
		w.buf = append(w.buf, b[0], b[1], b[2], b[3])
	default:
		w.buf = append(w.buf, b...)
	}
}

// FixedBits writes a BIT STRING (SIZE (n)) of up to 64 bits (X.691 15.9, 15.10).
func (w *Writer) FixedBits(v uint64, n uint) {
	switch {
	case v>>n != 0:
		w.Fail(codec.ErrInvalid, doesNotFit, v, n)
	case n <= maxUnalignedBits:
		w.Bits(v, n)
	default:
		w.Aligned(v, n)
	}
}

const doesNotFit = "%#x does not fit in %d bits"

// Octets writes an OCTET STRING with no constraint, or an open type as it is.
func (w *Writer) Octets(b []byte) {
	w.pad()
	if len(b) < twoOctetForm {
		w.buf = append(w.buf, byte(len(b)))
		w.buf = append(w.buf, b...)
		return
	}
	for more := true; more; {
		var run int
		run, more = w.length(len(b))
		w.Fixed(b[:run])
		b = b[run:]
	}
}

// Contained writes an OCTET STRING (CONTAINING T).
func (w *Writer) Contained(b []byte) {
	if b == nil {
		w.Fail(codec.ErrMissing, "no encoded value")
	}
	w.Octets(b)
}

// size writes the size of a string if the constraint bounds it. If it does not,
// the caller must write the string with an unconstrained length. As with
// integers, a size below the root is refused even where the type is extensible.
func (w *Writer) size(n int, s Size) (bounded bool) {
	if s.Extensible {
		extended := uint(n) > s.Max
		w.Bits(Bit(extended), 1)
		if extended {
			return false
		}
	}
	if s.Max >= 65536 {
		w.allows(n, uint64(s.Min), uint64(s.Max))
		return false
	}
	w.Count(n, uint64(s.Min), uint64(s.Max))
	return true
}

// SizedOctets writes an OCTET STRING whose size can vary.
func (w *Writer) SizedOctets(b []byte, s Size) {
	if !w.size(len(b), s) {
		w.Octets(b)
	} else if len(b) > 0 {
		w.Fixed(b)
	}
}

// UsualBits is ShortBits for a root of one size n, of up to 16 bits, as the security algorithms have:
//
//	| extension bit | bits |
func (w *Writer) UsualBits(b codec.Bits, n uint) {
	if uint(b.Length) == n && b.Value>>(n&63) == 0 {
		w.Bits(b.Value, 1+n)
	} else {
		w.ShortBits(b, Size{Min: n, Max: n, Extensible: true})
	}
}

// ShortBits writes a BIT STRING whose size can vary, with a root of up to 56 bits.
func (w *Writer) ShortBits(b codec.Bits, s Size) {
	n := uint(b.Length)
	switch {
	case n > 64:
		w.Fail(codec.ErrLimit, "%d bits, and the most is 64", n)
	case b.Value>>n != 0:
		w.Fail(codec.ErrInvalid, doesNotFit, b.Value, n)
	case n == s.Min && n == s.Max && n <= maxUnalignedBits:
		w.Bits(b.Value, 1+n)
	default:
		if !w.size(int(n), s) {
			w.length(int(n))
		}
		w.Aligned(b.Value, n)
	}
}

// LongBits writes a BIT STRING whose size can vary, with a root that can exceed 16 bits.
func (w *Writer) LongBits(s codec.BitString, size Size) {
	b, n := s.Bytes, s.Length
	if span := size.Max - size.Min; n == 8*len(b) && size.Extensible && span < 255 && size.holds(uint(n)) {
		// A transport address: | extension bit | bits - Min | padding | octets |
		w.Bits(uint64(uint(n)-size.Min), 1+uint(bits.Len(span)))
		w.Fixed(b)
		return
	}
	if n < 0 || len(b) != (n+7)/8 || n%8 != 0 && b[n/8]<<(n%8) != 0 {
		w.Fail(codec.ErrInvalid, "%d octets do not hold just %d bits, left-aligned", len(b), n)
		return
	}
	if !w.size(n, size) {
		for run, more := w.length(n); more; run, more = w.length(n) {
			w.Fixed(b[:run/8])
			b, n = b[run/8:], n-run
		}
	}
	w.Fixed(b[:n/8])
	if rest := uint(n % 8); rest != 0 {
		w.Bits(uint64(b[n/8]>>(8-rest)), rest)
	}
}

// ASCII writes a VisibleString or a PrintableString, with the alphabet that ReadASCII accepts.
func (w *Writer) ASCII(text string, s Size) {
	if indexOutside(text, isVisible) >= 0 {
		w.Fail(codec.ErrInvalid, notVisible, text)
	}
	if !w.size(len(text), s) {
		w.text(text)
	} else if text != "" {
		w.pad()
		w.buf = append(w.buf, text...)
	}
}

// UTF8 writes a UTF8String of at least low characters.
func (w *Writer) UTF8(text string, low int) {
	if !utf8.ValidString(text) {
		w.Fail(codec.ErrInvalid, notUTF8, text)
	}
	if n := utf8.RuneCountInString(text); n < low {
		w.Fail(codec.ErrInvalid, tooShort, n, low)
	}
	w.text(text)
}

func (w *Writer) text(text string) {
	if start := w.Enter(); text != "" {
		w.buf = append(w.buf, text...)
		w.Leave(start)
	}
}
