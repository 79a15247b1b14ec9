package tlv

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/fault"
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
	field    string
	number   uint8
	presence Presence
	second   bool
}

// Row returns the row of that presence, number in its table, and Go field name.
func (p Presence) Row(number uint8, field string) Row {
	return Row{field: field, number: number, presence: p}
}

// Second marks a row that takes the second IE of its key, after another took the first.
func (r Row) Second() Row {
	r.second = true
	return r
}

// Decoder walks the IEs of one message for generated code, which asks it what
// to do with each. It holds no pointer to the stack, and so stays there itself.
type Decoder struct {
	Arena
	Scope
	format Format
	buf    []byte
	Report
	// What Took was last given.
	understood int
	err        *codec.Error
}

// Scope is the decoder's place in the message or in one grouped IE.
type Scope struct {
	// The current IE's value is buf[start:next]; the scope's last IE ends at end.
	start, next, end int
	// read counts the scope's IEs so far.
	read int
	seen [MaxRows / 64]uint64
	// The scope's faults begin at firstFault; those before named have their
	// path up to this scope.
	firstFault, named int
	// Kept is nil until the scope meets something that has no field.
	Kept *Kept
	// Key is that of the current IE.
	Key      Key
	presence Presence
}

// Start makes the message's private copy, and stands before the IE at b[at].
func (d *Decoder) Start(f Format, b []byte, at int) {
	d.format, d.buf = f, d.copyIn(b)
	d.next, d.end = at, len(b)
}

// StartGroup is Start for a grouped IE that stands alone, with its IE header.
func (d *Decoder) StartGroup(f Format, b []byte, ieType int) *codec.Error {
	ie, end, err := f.ReadIE(b, 0)
	switch {
	case len(b) >= IEHeaderSize && f.ieType(ie.Key) != ieType:
		return fault.At(0, codec.ErrWrongMessage, "IE of type %d, want %d", f.ieType(ie.Key), ieType)
	case err != nil:
		return err
	case end < len(b):
		return fault.At(end, codec.ErrTrailing, "%d after the IE", len(b)-end)
	}
	d.Start(f, b, IEHeaderSize)
	return nil
}

// Next moves to the scope's next IE, and reports whether there is one.
func (d *Decoder) Next() bool {
	start := d.next + IEHeaderSize
	if start > d.end {
		return d.next != d.end && d.overrun()
	}
	key, length := d.format.split(binary.BigEndian.Uint32(d.buf[d.next:start]))
	if start+length > d.end {
		return d.overrun()
	}
	d.Key, d.start, d.next = key, start, start+length
	d.read++
	return true
}

// Value returns the current IE's value, which is part of the private copy.
func (d *Decoder) Value() []byte { return d.buf[d.start:d.next:d.next] }

// Spare returns the high half of the current GTPv2 IE's instance octet.
func (d *Decoder) Spare() uint8 { return d.buf[d.start-1] >> 4 }

// Seen reports whether the row has had an IE, good or bad.
func (d *Decoder) Seen(r Row) bool { return d.seen[r.number/64%2]>>(r.number%64)&1 != 0 }

// First reports whether the current IE is to be decoded into a row that takes
// one. A repetition is kept as it came (TS 29.274 7.7.10, TS 29.244 7.6.10).
func (d *Decoder) First(r Row) bool {
	if d.Seen(r) {
		d.keepLast()
		return false
	}
	return d.Item(r)
}

// Item reports whether the current IE is to be decoded into a row that takes a
// list. A PFCP IE of null length, which asks for a removal, is kept as it came.
func (d *Decoder) Item(r Row) bool {
	if d.start == d.next && d.format == PFCP && r.presence != Mandatory {
		d.Keep()
		return false
	}
	d.seen[r.number/64%2] |= 1 << (r.number % 64)
	return true
}

// Count returns how many IEs have the current one's key, from it to the end of the scope.
func (d *Decoder) Count() int {
	count := 1
	for at := d.next; at+IEHeaderSize <= d.end; {
		key, length := d.format.split(binary.BigEndian.Uint32(d.buf[at:]))
		count += int(Bit(key == d.Key))
		at += IEHeaderSize + length
	}
	return count
}

// Took takes the results of decoding the current IE's value, and reports
// whether all of it was understood. If not, the caller goes on to Salvage.
func (d *Decoder) Took(n int, err *codec.Error) bool {
	if err == nil && n == d.next-d.start {
		return true
	}
	d.understood, d.err = n, err
	return false
}

// Salvage reports whether a value that Took did not pass is good after all,
// having only grown. The index is its place in its list, or -1.
func (d *Decoder) Salvage(r Row, index int) bool {
	if d.err == nil {
		kept := d.kept()
		kept.Extensions = append(kept.Extensions, Extension{d.Key, max(index, int(Bit(r.second))), d.Value()[d.understood:]})
		return true
	}
	d.keepLast()
	d.faulty(r, index, d.err)
	return false
}

// Enter makes the current IE the scope, and saves the outer one for Leave.
func (d *Decoder) Enter(outer *Scope, r Row) {
	*outer = d.Scope
	faults := len(d.Faults)
	d.end, d.next = d.next, d.start
	d.read, d.seen, d.firstFault, d.named = 0, [MaxRows / 64]uint64{}, faults, faults
	d.presence = max(d.presence, r.presence)
	if d.Kept != nil {
		d.Kept = nil
	}
}

// Leave returns to the scope around a grouped IE. The index is the group's
// place in its list, or -1.
func (d *Decoder) Leave(outer *Scope, r Row, index int) {
	d.Scope = *outer
	if len(d.Faults) != d.named {
		d.nameFaults(r, index)
	}
}
