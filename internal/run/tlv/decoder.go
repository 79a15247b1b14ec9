package tlv

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Presence is how much a receiver needs an IE. That of an embedded IE is the
// weakest of its own and those of the groups around it (TS 29.274 6.1.1,
// TS 29.244 7.2.3.2).
type Presence uint8

// Presences, strongest first. Conditional-optional counts as Optional.
const (
	Mandatory Presence = iota
	Conditional
	Optional
)

// MaxRows is the most rows that a table may have.
const MaxRows = 128

// Row is what the decoder must know of a table's row.
type Row struct {
	field string
	// The row's number, presence and secondRow share a word, so that a read
	// function's arguments all fit in registers.
	bits uint
}

const (
	presenceShift = 8
	secondRow     = 1 << 16
)

// Row returns the row of that presence, number in its table, and Go field name.
func (p Presence) Row(number uint, field string) Row {
	return Row{field, number | uint(p)<<presenceShift}
}

// Second marks a row that takes the second IE of its key, after another took the first.
func (r Row) Second() Row { return Row{r.field, r.bits | secondRow} }

func (r Row) presence() Presence { return Presence(r.bits >> presenceShift) }

// Decoder holds what generated code needs while it reads one message. That
// code cuts the private copy into IEs itself, and asks the Decoder only about
// the unusual ones. It passes each IE's value as a slice whose capacity runs to
// the end of the copy, from which the Decoder finds the offset and the header.
type Decoder struct {
	Arena  *Arena
	format Format
	buf    []byte
	Report
}

// Scope is the state of the message, or of one grouped IE.
type Scope struct {
	seen [MaxRows]bool
	// IEs is the scope's content.
	IEs []byte
	// Kept is nil until the scope meets something that has no field.
	Kept *Kept
	// FirstFault is how many faults there were before the scope.
	FirstFault int
	Presence   Presence
}

// Start makes the message's private copy, and returns its IEs, which begin at b[at].
func (d *Decoder) Start(f Format, b []byte, at int) []byte {
	d.format = f
	d.buf, d.Arena = newArena(b, f.room(len(b)))
	return d.buf[at:]
}

// room returns the arena that nearly every real message of that size gets by
// with. GTPv2 needs more, for its names, digits and Indication flags.
func (f Format) room(size int) int {
	if f == GTPv2 {
		return min(size, 192+size/16)
	}
	return 8 + size/6
}

// StartGroup is Start for a grouped IE that stands alone, with its IE header.
func (d *Decoder) StartGroup(f Format, b []byte, ieType int) ([]byte, *codec.Error) {
	ie, end, err := f.ReadIE(b, 0)
	switch {
	case len(b) >= IEHeaderSize && f.ieType(ie.Key) != ieType:
		return nil, fault.At(0, codec.ErrWrongMessage, "IE of type %d, want %d", f.ieType(ie.Key), ieType)
	case err != nil:
		return nil, err
	case end < len(b):
		return nil, fault.At(end, codec.ErrTrailing, "%d after the IE", len(b)-end)
	}
	return d.Start(f, b, IEHeaderSize), nil
}

// Peek returns the key of the IE whose header b starts with, and where the IE ends.
func (f Format) Peek(b []byte) (key Key, end int) {
	key, length := f.split(binary.BigEndian.Uint32(b))
	return key, IEHeaderSize + length
}

// offset returns where a part of the private copy starts.
func (d *Decoder) offset(part []byte) int { return len(d.buf) - cap(part) }

// IE returns the IE that a value belongs to.
func (d *Decoder) IE(value []byte) IE {
	ie, _, _ := d.format.ReadIE(d.buf, d.offset(value)-IEHeaderSize)
	return ie
}

// Seen reports whether the row has had an IE, good or bad.
func (s *Scope) Seen(r Row) bool { return s.seen[r.bits%MaxRows] }

// First reports whether an IE is the usual one for a row that takes one: the
// first, and not empty. If not, the caller asks Admit.
func (s *Scope) First(r Row, value []byte) bool {
	return !s.seen[r.bits%MaxRows] && s.Item(r, value)
}

// Item is First for a row that takes a list.
func (s *Scope) Item(r Row, value []byte) bool {
	if len(value) == 0 {
		return false
	}
	s.seen[r.bits%MaxRows] = true
	return true
}

// Admit reports whether an IE that First did not pass is to be decoded after
// all. A repetition is kept as it came (TS 29.274 7.7.10, TS 29.244 7.6.10).
func (d *Decoder) Admit(s *Scope, r Row, value []byte) bool {
	if s.Seen(r) {
		d.KeepLast(s, value)
		return false
	}
	return d.AdmitItem(s, r, value)
}

// AdmitItem reports whether an empty IE is to be decoded. In PFCP an optional
// one asks for a removal (TS 29.244 5.6.3), and is kept as it came.
func (d *Decoder) AdmitItem(s *Scope, r Row, value []byte) bool {
	if d.format == PFCP && r.presence() != Mandatory {
		d.Keep(s, value)
		return false
	}
	s.seen[r.bits%MaxRows] = true
	return true
}

// Remaining returns the scope's IEs from that of a value on.
func (s *Scope) Remaining(value []byte) []byte { return s.IEs[cap(s.IEs)-cap(value)-IEHeaderSize:] }

// Salvage takes the results of decoding a value that was not understood to its
// end, and reports whether it is good after all, having only grown. The index is
// its place in its list, or -1.
func (d *Decoder) Salvage(s *Scope, r Row, value []byte, index, understood int, err *codec.Error) bool {
	if err != nil {
		d.KeepLast(s, value)
		d.faulty(s, r, value, index, err)
		return false
	}
	ie, kept := d.IE(value), s.kept()
	index = max(index, int(Bit(r.bits&secondRow != 0)))
	kept.Extensions = append(kept.Extensions, Extension{Key: ie.Key, Index: index, Octets: ie.Value[understood:]})
	return true
}

// Inside returns the presence of a row's grouped IE, for the scope inside it.
func (s *Scope) Inside(r Row) Presence { return max(s.Presence, r.presence()) }
