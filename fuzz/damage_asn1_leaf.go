package fuzz

import (
	"encoding/binary"
	"math/bits"
	"reflect"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/internal/run/per"
)

// capacity returns the most that the field of a whole number from 0 to span can hold (X.691 10.5.7).
func capacity(span uint64) uint64 {
	width := bits.Len64(span)
	if span > 255 {
		width = (width + 7) &^ 7
	}
	return 1<<width - 1
}

// writeBeyond writes n, which is above span, in the field of a root of that span.
func writeBeyond(w *per.Writer, t *schema.Type, n, span uint64) {
	if t.Extensible {
		w.Bits(0, 1)
	}
	if span < 255 {
		w.Bits(n, uint(bits.Len64(span)))
	} else {
		w.Uint(n, 0, capacity(span))
	}
}

// beyond passes the site of a number of the root, and reports whether it wrote one past the limits.
func (d perDamager) beyond(w *per.Writer, t *schema.Type, what string, limits schema.Range) bool {
	span := limits.Span()
	if span == capacity(span) || !d.at(OutOfRange) {
		return false
	}
	n := pick(d.random, span+1, capacity(span))
	if limits.Min < 0 {
		d.note(d.unreadable(), "%s %d, want %d to %d", what, int64(n)+limits.Min, limits.Min, limits.Max)
	} else {
		d.note(d.unreadable(), "%s %d, want %d to %d", what, n+uint64(limits.Min), limits.Min, limits.Max)
	}
	writeBeyond(w, t, n, span)
	return true
}

// oversize passes the site of a size, and reports whether it wrote one above
// the most. The caller must then write that many items.
func (d perDamager) oversize(w *per.Writer, t *schema.Type) bool {
	const longest = 1024
	if t.Max > longest || t.Span() == capacity(t.Span()) || !d.at(OutOfRange) {
		return false
	}
	d.note(d.unreadable(), "size %d, want %d to %d", t.Max+1, t.Min, t.Max)
	writeBeyond(w, t, t.Span()+1, t.Span())
	return true
}

// index writes which item or alternative is meant.
func (d perDamager) index(w *per.Writer, t *schema.Type, index, root int) {
	switch {
	case d.beyond(w, t, "index", schema.Range{Max: uint64(root - 1)}):
	case t.Extensible:
		w.Index(uint64(index), uint64(root))
	default:
		w.Uint(uint64(index), 0, uint64(root-1))
	}
}

func (d perDamager) leaf(w *per.Writer, t *schema.Type, v reflect.Value) {
	switch t.Kind {
	case schema.Integer:
		d.integer(w, t, v)
	case schema.Enumerated:
		d.enumerated(w, t, v)
	case schema.UTF8String:
		w.UTF8(v.String(), 0)
	case schema.ObjectIdentifier:
		w.ObjectIdentifier(v.String())
	case schema.Null:
	default:
		d.sized(w, t, v)
	}
}

func (d perDamager) enumerated(w *per.Writer, t *schema.Type, v reflect.Value) {
	if !t.Extensible || !d.at(UnknownValue) {
		d.index(w, t, int(v.Uint()), t.Root)
		return
	}
	// From the 65th addition on, the index takes a longer form (X.691 10.6).
	later := pick(d.random, t.Max+1, t.Max+1, max(t.Max+1, uint64(t.Root)+64))
	d.note(d.notComprehended(d.with(jsonNumber(later))), "item %d", later)
	w.Index(later, uint64(t.Root))
}

// extended passes the sites of an unsigned INTEGER's extension bit, and reports whether it wrote the number.
func (d perDamager) extended(w *per.Writer, t *schema.Type, v reflect.Value) bool {
	if !t.Extensible || !v.CanUint() {
		return false
	}
	n := v.Uint()
	later := max(t.Max, t.Extension.Max) + 1
	switch {
	case !v.OverflowUint(later) && d.at(UnknownValue):
		n = later
		d.note(d.notComprehended(d.with(jsonNumber(n))), "value %d", n)
	case n <= t.Max && d.at(SpareBits):
		d.note(accept("X.691 12.1", d.unchanged()), "extension bit set for a value of the root")
	default:
		return false
	}
	// Outside the root a number is signed, and takes the fewest octets (X.691 10.8).
	octets := binary.BigEndian.AppendUint64([]byte{0}, n)
	w.Bits(1, 1)
	w.Octets(octets[len(octets)-1-bits.Len64(n)/8:])
	return true
}

func (d perDamager) integer(w *per.Writer, t *schema.Type, v reflect.Value) {
	if len(t.Allowed) > 1 && t.Allowed[0].Max+1 < uint64(t.Allowed[1].Min) && d.at(OutOfRange) {
		v = reflect.ValueOf(t.Allowed[0].Max + 1)
		d.note(either(d.clause("10.3.1"), nil), "value %d, which lies between those allowed", v.Uint())
	}
	switch {
	case d.beyond(w, t, "value", t.Range), d.extended(w, t, v):
	case v.CanInt() && t.Extensible:
		w.ExtensibleInt(v.Int(), t.Min, int64(t.Max))
	case v.CanInt():
		w.Int(v.Int(), t.Min, int64(t.Max))
	case t.Extensible:
		w.ExtensibleUint(v.Uint(), uint64(t.Min), t.Max)
	default:
		w.Uint(v.Uint(), uint64(t.Min), t.Max)
	}
}

// sized writes a string of bits, octets or ASCII.
func (d perDamager) sized(w *per.Writer, t *schema.Type, v reflect.Value) {
	size := per.Size{Min: uint(t.Min), Max: uint(t.Max), Extensible: t.Extensible}
	switch {
	case d.oversize(w, t):
		n := int(t.Max) + 1
		if t.Kind != schema.BitString {
			n *= 8
		}
		w.Fixed([]byte(strings.Repeat("a", n/8)))
		w.Bits(0, uint(n%8))
	case t.Kind == schema.ASCIIString:
		w.ASCII(v.String(), size)
	case v.Kind() == reflect.Array && v.Len() <= 2:
		for _, octet := range v.Bytes() {
			w.Bits(uint64(octet), 8)
		}
	case v.Kind() == reflect.Array:
		d.padding(w)
		w.Fixed(v.Bytes())
	case t.Kind == schema.OctetString:
		w.SizedOctets(v.Bytes(), size)
	case t.Fixed():
		w.FixedBits(v.Uint(), uint(t.Max))
	case v.Type() == reflect.TypeFor[codec.Bits]():
		w.ShortBits(v.Interface().(codec.Bits), size)
	default:
		w.LongBits(v.Convert(reflect.TypeFor[codec.BitString]()).Interface().(codec.BitString), size)
	}
}
