package tlv

import (
	"hash/fnv"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
)

// Keeper shows a codec's Unknown to Merge.
type Keeper interface {
	Len() (ies, extensions, originals int)
	IE(i int) (KeptIE, *codec.Error)
	Extension(i int) (Addition, *codec.Error)
	Original(i int) (Addition, *codec.Error)
}

// Checksum returns the 32-bit FNV-1a hash of a value's octets. It is stored, and so may never change.
func Checksum(value []byte) uint32 {
	hash := fnv.New32a()
	_, _ = hash.Write(value) // It never fails.
	return hash.Sum32()
}

// Merge puts what was kept back among the typed IEs, which begin at start.
//
//go:noinline
func (e *Encoder) Merge(start int, kept Keeper) {
	extra := e.keptSize(kept)
	if e.err != nil {
		return
	}
	// With the typed IEs moved up by all that is to be added, the writing never
	// overtakes the reading.
	end := len(e.B)
	b := slices.Grow(e.B, extra)[:end+extra]
	typed := b[start+extra:]
	copy(typed, b[start:end])
	e.B = b[:start]

	ies, extensions, originals := kept.Len()
	extension := cursor{name: "Unknown.Extensions", count: extensions, item: Keeper.Extension, index: -1}
	original := cursor{name: "Unknown.Originals", count: originals, item: Keeper.Original, index: -1}
	for next, number := 0, 1; ; number++ {
		for ; next < ies; next++ {
			ie, _ := kept.IE(next)
			if len(typed) > 0 && (ie.Before == 0 || ie.Before > number) {
				break
			}
			e.B, _ = e.Format.AppendIE(e.B, ie.IE)
		}
		if len(typed) == 0 {
			return
		}
		ieType, length, _ := e.Format.split(HeadOf(typed))
		key := e.Format.key(HeadOf(typed))
		value := len(e.B) + IEHeaderSize
		e.B = append(e.B, typed[:IEHeaderSize+length]...)
		typed = typed[IEHeaderSize+length:]
		if e.Format == GTPv2 && ieType == privateExtension {
			continue
		}
		original.step(key)
		extension.step(key)
		e.restore(value, &original, kept)
		e.extend(value, &extension, kept)
		// If this overflows the length field, so does the group or message around it.
		e.Format.SetLength(e.B, value-IEHeaderSize, len(e.B)-value)
	}
}

// GTPv2's Private Extension has no end to grow past, and a list of them may mix instances.
const privateExtension = 255

// restore puts the octets that came in place of the value at B[value:], unless that has changed since.
func (e *Encoder) restore(value int, c *cursor, kept Keeper) {
	for original, ok := c.next(e, kept); ok; original, ok = c.next(e, kept) {
		if Checksum(e.B[value:]) == original.Checksum {
			e.B = append(e.B[:value], original.Octets...)
		}
	}
}

// extend adds to the value at B[value:] the octets by which it had grown.
func (e *Encoder) extend(value int, c *cursor, kept Keeper) {
	for extension, ok := c.next(e, kept); ok; extension, ok = c.next(e, kept) {
		for len(e.B)-value < extension.After {
			e.B = append(e.B, 0)
		}
		e.B = append(e.B, extension.Octets...)
	}
}

// keptSize checks what was kept, and returns the most octets that it adds.
func (e *Encoder) keptSize(kept Keeper) (size int) {
	ies, extensions, originals := kept.Len()
	for i := 0; i < ies && size <= MaxLength; i++ {
		ie, err := kept.IE(i)
		if err == nil && ie.Before < 0 {
			err = field.Invalid("place %d", ie.Before)
		}
		if err != nil {
			e.Fail(err, "Unknown.IEs", i)
		}
		size += IEHeaderSize + len(ie.Value)
	}
	add := func(name string, count int, item func(Keeper, int) (Addition, *codec.Error)) {
		for i := 0; i < count && size <= MaxLength; i++ {
			addition, err := item(kept, i)
			if err != nil {
				e.Fail(err, name, i)
			}
			size += addition.After + len(addition.Octets)
		}
	}
	add("Unknown.Extensions", extensions, Keeper.Extension)
	add("Unknown.Originals", originals, Keeper.Original)
	if size > MaxLength {
		e.Fail(tooLong(size), "Unknown", -1)
	}
	return size
}

// cursor finds the additions of each typed IE in one list. The IEs of one key
// are written together, so one pass over the list serves each row of the table.
type cursor struct {
	name  string
	count int
	item  func(Keeper, int) (Addition, *codec.Error)

	// The current IE has this key, and index IEs of it came before.
	key   Key
	index int
	// at is the next addition to look at.
	at int
}

// step moves on to the next typed IE.
func (c *cursor) step(key Key) {
	c.index++
	if key != c.key {
		c.key, c.index, c.at = key, 0, 0
	}
}

// next returns the next addition of the current IE, if it has one.
func (c *cursor) next(e *Encoder, kept Keeper) (Addition, bool) {
	for ; c.at < c.count; c.at++ {
		switch addition, _ := c.item(kept, c.at); {
		case addition.Key != c.key:
		case addition.Index > c.index:
			return Addition{}, false
		case addition.Index < c.index:
			e.Fail(field.Invalid("index %d is out of order", addition.Index), c.name, c.at)
		default:
			c.at++
			return addition, true
		}
	}
	return Addition{}, false
}
