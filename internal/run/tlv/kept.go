package tlv

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Kept is what a scope held that its struct has no field for.
type Kept struct {
	IEs        []KeptIE
	Extensions []Extension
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

// Extension is the octets by which a typed IE has grown.
type Extension struct {
	Key Key
	// Index counts the typed IEs of that key before this one.
	Index  int
	Octets []byte
	// After is the length to which zeros pad the value first, so that Octets
	// are not read as flags that it left out.
	After int
}

func (s *Scope) kept() *Kept {
	if s.Kept == nil {
		s.Kept = new(Kept)
	}
	return s.Kept
}

// Tolerate records that a field's value is taken though no sender should send
// it. The zero of a field that is marked as missing was never sent.
func (s *Scope) Tolerate(field string) {
	if kept := s.kept(); !slices.Contains(kept.Missing, field) && !slices.Contains(kept.Tolerated, field) {
		kept.Tolerated = append(kept.Tolerated, field)
	}
}

// Keep keeps the IE of a value whole, with its place.
func (d *Decoder) Keep(s *Scope, value []byte) {
	kept := s.kept()
	if n := len(kept.IEs); n > 0 && kept.IEs[n-1].Before == 0 {
		d.KeepLast(s, value)
		return
	}
	kept.add(d.IE(value), d.countUpTo(s, cap(s.IEs)-cap(value))-len(kept.IEs))
}

// KeepLast keeps an IE to be written after the typed ones. Written before the
// value of its own row, it would take that value's place.
func (d *Decoder) KeepLast(s *Scope, value []byte) { s.kept().add(d.IE(value), 0) }

func (k *Kept) add(ie IE, before int) {
	if len(k.IEs) == cap(k.IEs) {
		k.IEs = slices.Grow(k.IEs, len(k.IEs))
	}
	k.IEs = append(k.IEs, KeptIE{ie, before})
}

// countUpTo returns how many of the scope's IEs have their header in its first
// octets. It goes on from where the last call stopped.
func (d *Decoder) countUpTo(s *Scope, octets int) int {
	for k := s.Kept; k.counted+IEHeaderSize <= octets; k.count++ {
		_, end := d.format.Peek(s.IEs[k.counted:])
		k.counted += end
	}
	return s.Kept.count
}

// Close returns what the scope has kept, once all its IEs are read.
func (d *Decoder) Close(s *Scope) *Kept {
	typed := d.countUpTo(s, len(s.IEs)) - len(s.Kept.IEs)
	for i := range s.Kept.IEs {
		if ie := &s.Kept.IEs[i]; ie.Before > typed {
			ie.Before = 0
		}
	}
	// In an order of their own, they are the same however the IEs were ordered.
	slices.SortStableFunc(s.Kept.Extensions, func(a, b Extension) int { return cmp.Compare(a.Key, b.Key) })
	return s.Kept
}

// Lists reports whether a field is among the missing ones.
func Lists(missing []string, field string) bool { return slices.Contains(missing, field) }

// IsZero reports whether a field that is listed as missing still has no value.
func IsZero(field any) bool { return reflect.ValueOf(field).Elem().IsZero() }

// Keeper shows a codec's Unknown to Merge.
type Keeper interface {
	Len() (ies, extensions int)
	IE(i int) (KeptIE, *codec.Error)
	Extension(i int) (Extension, *codec.Error)
}

// Merge puts what was kept back among the typed IEs, which are b[start:].
func (f Format) Merge(e *Encoder, b []byte, start int, kept Keeper) []byte {
	extra := keptSize(e, kept)
	if e.err != nil {
		return b
	}
	// With the typed IEs moved up by all that is to be added, the writing never
	// overtakes the reading.
	end := len(b)
	b = slices.Grow(b, extra)[:end+extra]
	typed := b[start+extra:]
	copy(typed, b[start:end])
	b = b[:start]

	ies, _ := kept.Len()
	next, tails := 0, tailCursor{index: -1}
	for number := 1; ; number++ {
		for ; next < ies; next++ {
			ie, _ := kept.IE(next)
			if len(typed) > 0 && (ie.Before == 0 || ie.Before > number) {
				break
			}
			b, _ = f.AppendIE(b, ie.IE)
		}
		if len(typed) == 0 {
			return b
		}
		key, size := f.Peek(typed)
		at := len(b)
		b, typed = append(b, typed[:size]...), typed[size:]
		if f == PFCP || key>>8 != privateExtension {
			// If this overflows the length field, so does the group or message around it.
			b = tails.append(e, b, at+IEHeaderSize, key, kept)
			f.SetIELength(b, at)
		}
	}
}

// keptSize checks what was kept, and returns the most octets that it adds.
func keptSize(e *Encoder, kept Keeper) (size int) {
	ies, extensions := kept.Len()
	for i := 0; i < ies && size <= MaxLength; i++ {
		ie, err := kept.IE(i)
		if err == nil && ie.Before < 0 {
			err = fault.New(codec.ErrInvalid, "place %d", ie.Before)
		}
		if err != nil {
			e.Fail(err, "Unknown.IEs", i)
		}
		size += IEHeaderSize + len(ie.Value)
	}
	for i := 0; i < extensions && size <= MaxLength; i++ {
		extension, err := kept.Extension(i)
		if err != nil {
			e.Fail(err, "Unknown.Extensions", i)
		}
		size += extension.After + len(extension.Octets)
	}
	if size > MaxLength {
		e.Fail(tooLong(size), "Unknown", -1)
	}
	return size
}

// GTPv2's Private Extension has no end to grow past, and a list of them may mix instances.
const privateExtension = 255

// tailCursor finds each typed IE's extension. The IEs of one key are written
// together, so one pass over the extensions serves each row of the table.
type tailCursor struct {
	key         Key
	index, next int
}

// append extends the value that is b[value:].
func (c *tailCursor) append(e *Encoder, b []byte, value int, key Key, kept Keeper) []byte {
	if c.index++; key != c.key {
		*c = tailCursor{key: key}
	}
	for _, extensions := kept.Len(); c.next < extensions; c.next++ {
		switch extension, _ := kept.Extension(c.next); {
		case extension.Key != key:
		case extension.Index > c.index:
			return b
		case extension.Index < c.index:
			e.Fail(fault.New(codec.ErrInvalid, "index %d is out of order", extension.Index), "Unknown.Extensions", c.next)
		default:
			for len(b)-value < extension.After {
				b = append(b, 0)
			}
			b = append(b, extension.Octets...)
		}
	}
	return b
}
