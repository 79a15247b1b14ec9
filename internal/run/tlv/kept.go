package tlv

import (
	"cmp"
	"reflect"
	"slices"
	"unsafe"

	"github.com/interwork/interwork/internal/run/field"
)

// Kept is what a scope held that its struct has no field for.
type Kept struct {
	IEs []KeptIE
	// Extensions are the octets by which typed IEs have grown.
	Extensions []Addition
	// Originals are the whole values of typed IEs in which a field was forgiven.
	Originals []Addition
	// Missing names the mandatory fields that got no value.
	Missing []string
	// Tolerated names the fields whose value no sender should send.
	Tolerated []string

	// The scope has this many IEs in its first counted octets.
	count, counted int
}

// KeptIE is a whole IE and its place.
type KeptIE struct {
	IE
	// Before is the typed IE that it precedes, counted from 1, or 0 for none.
	Before int
}

// Addition is octets that go with a typed IE.
type Addition struct {
	Key Key
	// Index counts the typed IEs of that key before this one.
	Index  int
	Octets []byte
	// After is the length to which zeros pad the value before an extension, so
	// that its Octets are not read as flags that the value left out.
	After int
	// Checksum is that of the octets which an original stands in for.
	Checksum uint32
}

func (d *Decoder) kept(s *scope) *Kept {
	if s.kept == nil {
		s.kept = field.New[Kept](d.Arena)
	}
	return s.kept
}

// keep keeps the IE of a value whole, with its place.
func (d *Decoder) keep(s *scope, value []byte) {
	kept := d.kept(s)
	if n := len(kept.IEs); n > 0 && kept.IEs[n-1].Before == 0 {
		d.keepLast(s, value)
		return
	}
	before := d.countUpTo(s, cap(s.ies)-cap(value)) - len(kept.IEs)
	kept.IEs = field.Append(d.Arena, kept.IEs, KeptIE{d.ie(value), before})
}

// keepLast keeps an IE to be written after the typed ones. Written before the
// value of its own row, it would take that value's place.
func (d *Decoder) keepLast(s *scope, value []byte) {
	kept := d.kept(s)
	kept.IEs = field.Append(d.Arena, kept.IEs, KeptIE{IE: d.ie(value)})
}

// addition returns the whole value of a typed IE, and its place.
func (d *Decoder) addition(at place) Addition {
	ie := d.ie(at.value)
	return Addition{Key: ie.Key, Index: max(at.index, int(field.Bit(at.row.IsSecond))), Octets: ie.Value}
}

// keepExtension keeps what follows the octets of a value that were understood.
func (d *Decoder) keepExtension(s *scope, at place, understood int) {
	extension := d.addition(at)
	extension.Octets = extension.Octets[understood:]
	kept := d.kept(s)
	kept.Extensions = field.Append(d.Arena, kept.Extensions, extension)
}

// keepOriginal keeps the octets of a value that will not encode to them.
func (d *Decoder) keepOriginal(s *scope, at place, v unsafe.Pointer) {
	// Whatever decodes also encodes, and to about as many octets.
	const growth = 8
	scratch := field.Make[byte](d.Arena, len(at.value)+growth)
	mended, _ := d.protocol.AppendValue(scratch[:0], at.row.Type, v)
	original := d.addition(at)
	original.Checksum = Checksum(mended)
	kept := d.kept(s)
	kept.Originals = field.Append(d.Arena, kept.Originals, original)
}

// markMissing records that a mandatory row got no value.
func (d *Decoder) markMissing(s *scope, row *Row) {
	if kept := d.kept(s); !slices.Contains(kept.Missing, row.Name) {
		kept.Missing = field.Append(d.Arena, kept.Missing, row.Name)
	}
}

// countUpTo returns how many of the scope's IEs have their header in its first
// octets. It goes on from where the last call stopped.
func (d *Decoder) countUpTo(s *scope, octets int) int {
	for k := s.kept; k.counted+IEHeaderSize <= octets; k.count++ {
		_, length, _ := d.format.split(HeadOf(s.ies[k.counted:]))
		k.counted += IEHeaderSize + length
	}
	return s.kept.count
}

// closeKept completes what the scope has kept, once all its IEs are read.
func (d *Decoder) closeKept(s *scope) {
	typed := d.countUpTo(s, len(s.ies)) - len(s.kept.IEs)
	for i := range s.kept.IEs {
		if ie := &s.kept.IEs[i]; ie.Before > typed {
			ie.Before = 0
		}
	}
	// In an order of their own, they are the same however the IEs were ordered.
	byKey := func(a, b Addition) int { return cmp.Compare(a.Key, b.Key) }
	slices.SortStableFunc(s.kept.Extensions, byKey)
	slices.SortStableFunc(s.kept.Originals, byKey)
}

// Convert returns the items of a list that was kept as the package's own type. It gives nil for none.
func Convert[From, To any](a field.Arena, items []From, convert func(From) To) []To {
	converted := field.List[To](a, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return field.NilIfEmpty(converted)
}

// IsZero reports whether a field that is listed as missing still has no value.
func IsZero(pointer any) bool { return reflect.ValueOf(pointer).Elem().IsZero() }
