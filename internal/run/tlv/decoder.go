package tlv

import (
	"unsafe"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// Decoder reads one message by its table. This file has the path of a usual IE.
// What is unusual is kept (kept.go), faulty (faults.go) or remarked on (check.go).
//
// Each IE's value is passed as a slice whose capacity runs to the end of the
// private copy, from which the Decoder finds the offset and the header.
type Decoder struct {
	Arena    field.Arena
	protocol *Protocol
	format   Format
	strict   bool
	buf      []byte
	Report
}

// scope is the state of the message, or of one grouped IE.
type scope struct {
	table *Table
	// base is the struct that the table describes.
	base unsafe.Pointer
	ies  []byte
	// The current IE has a value of that length, and left octets of the scope follow it.
	length, left int
	// rows has the state of each row, by its number.
	rows [maxRows]rowState
	// lacking counts the mandatory rows that have had no IE.
	lacking uint8
	// kept is nil until the scope meets something that has no field.
	kept *Kept
	// firstFault is how many faults there were before the scope.
	firstFault int
	presence   Presence
}

type rowState uint8

const (
	unseen rowState = iota
	// seen is for a row that has had an IE, good or bad.
	seen
	// tolerated is for a row with a value that no sender should send.
	tolerated
)

func (s *scope) state(row *Row) *rowState { return &s.rows[row.Number%maxRows] }

// Start makes the message's private copy, and returns its IEs, which begin at
// b[at]. The memory comes from pool, or from the heap if that is nil.
func (d *Decoder) Start(p *Protocol, pool *field.Pool, b []byte, at int) []byte {
	d.protocol, d.format = p, p.Format
	if pool == nil {
		d.buf, d.Arena = field.NewArena(b, d.format.room(len(b)))
	} else {
		d.buf, d.Arena = pool.NewArena(b)
		d.strict = pool.Strict
	}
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

// StartAlone is Start for an IE that stands alone, with its IE header.
func (d *Decoder) StartAlone(p *Protocol, b []byte, ieType int) ([]byte, *codec.Error) {
	ie, end, err := p.Format.ReadIE(b, 0)
	switch got := p.Format.ieType(ie.Key); {
	case len(b) >= IEHeaderSize && got != ieType:
		return nil, fault.At(0, codec.ErrWrongMessage, "IE of type %d, want %d", got, ieType)
	case err != nil:
		return nil, err
	case end < len(b):
		return nil, fault.At(end, codec.ErrTrailing, "%d after the IE", len(b)-end)
	}
	return d.Start(p, nil, b, IEHeaderSize), nil
}

// Read reads IEs into the zero message or grouped IE at v.
func (d *Decoder) Read(t *Type, v unsafe.Pointer, ies []byte) {
	d.readScope(t.Table, v, ies, Mandatory)
}

// value returns that of the current IE.
func (s *scope) value() []byte {
	end := len(s.ies) - s.left
	return s.ies[end-s.length : end]
}

// readScope is the loop in which decoding spends its time. So it steps through
// the IEs with a pointer, which its two checks against s.left keep inside them:
//
//	ies:  | ... | header (4) | value (s.length) | s.left octets |
//	            ^ at
//
// It also keeps its state in s, since a variable that lives across a call costs
// a store and a load on every path.
func (d *Decoder) readScope(table *Table, base unsafe.Pointer, ies []byte, presence Presence) {
	var s scope
	s.table, s.base, s.ies, s.presence = table, base, ies, presence
	s.left, s.lacking, s.firstFault = len(ies), table.Mandatory, len(d.Faults)
	next := unsafe.Pointer(unsafe.SliceData(ies))
	for s.left >= IEHeaderSize {
		head := HeadOf((*[IEHeaderSize]byte)(next)[:])
		ieType, length, instance := d.format.split(head)
		left := s.left - IEHeaderSize - length
		if left < 0 {
			break
		}
		s.length, s.left = length, left
		next = unsafe.Add(next, IEHeaderSize+length)

		row := s.table.find(ieType, instance)
		if row != nil && length != 0 && *s.state(row) == unseen {
			s.see(row)
		} else if row = d.admit(&s, row); row == nil {
			continue
		}

		// v is where the value goes.
		v, t := unsafe.Add(s.base, row.At), row.Type
		if row.Holder == ByPointer {
			pointee := d.Arena.TakeQuickly(&t.Type)
			if pointee == nil {
				pointee = t.New(d.Arena, 1)
			}
			*(*unsafe.Pointer)(v) = pointee
			v = pointee
		} else if row.Holder == InList {
			if v = d.nextItem(&s, row, head); v == nil {
				continue
			}
		}

		var understood int
		var err *codec.Error
		switch {
		case t.Decode != nil:
			understood, err = t.Decode(v, d.Arena, octetsBefore(next, s.length), head)
		case t.Table != nil:
			d.readGroup(&s, row, v)
			continue
		case t.storeNumber(v, octetsBefore(next, s.length)):
			understood = s.length
		default:
			understood, err = t.readNumber(v, s.value())
		}
		if err != nil || understood < s.length || d.strict {
			if !d.salvage(&s, s.place(row), v, understood, err) {
				continue
			}
		}
		if t.Breach != nil && !row.MayBeZero && t.Breach(v) != "" {
			d.kept(&s)
			*s.state(row) = tolerated
		}
	}
	if s.left > 0 || s.kept != nil || s.lacking > 0 || len(d.Faults) > s.firstFault {
		d.closeScope(&s, s.ies[len(s.ies)-s.left:])
	}
}

// octetsBefore returns the n octets that end at end. As a length of 16 bits, n needs no check.
func octetsBefore(end unsafe.Pointer, n int) []byte {
	return unsafe.Slice((*byte)(unsafe.Add(end, -n)), uint16(n))
}

// see records the first IE of a row.
func (s *scope) see(row *Row) {
	*s.state(row) = seen
	s.lacking -= uint8(row.Presence / Mandatory) // 1 for a mandatory row, and 0 for the others
}

func (d *Decoder) readGroup(s *scope, row *Row, v unsafe.Pointer) {
	first := len(d.Faults)
	d.readScope(row.Type.Table, v, s.value(), min(s.presence, row.Presence))
	if len(d.Faults) > first || d.strict {
		d.closeGroup(s.place(row), first)
	}
}

// place is an IE that a row has taken.
type place struct {
	row   *Row
	value []byte
	// index is its place in the row's list, or -1.
	index int
}

// place returns that of the current IE, which a row has taken.
func (s *scope) place(row *Row) place {
	if row.Holder != InList {
		return place{row, s.value(), -1}
	}
	return place{row, s.value(), (*list)(unsafe.Add(s.base, row.At)).len - 1}
}

// admit returns the row for an IE that has none, is empty or is not the first of
// its row. It gives nil if it has kept the IE as it came instead.
func (d *Decoder) admit(s *scope, row *Row) *Row {
	if row == nil {
		d.remarkOnUnexpected(s.value())
		d.keep(s, s.value())
		return nil
	}
	if row.Second != 0 && !row.isAbsent(s.base) {
		row = &s.table.Rows[row.Second-1]
	}
	switch isFirst := *s.state(row) == unseen; {
	case !isFirst && row.Holder != InList:
		// Only the first counts (TS 29.274 7.7.10, TS 29.244 7.6.10).
		d.keepSurplus(s, row, "an IE that may come only once")
		return nil
	case s.length == 0 && d.format == PFCP && row.Presence != Mandatory:
		// It asks for a removal (TS 29.244 5.6.3).
		d.keep(s, s.value())
		return nil
	case isFirst:
		s.see(row)
	}
	return row
}

// nextItem adds a zero item to a row's list. It gives nil if it has kept the IE as surplus instead.
func (d *Decoder) nextItem(s *scope, row *Row, head Head) unsafe.Pointer {
	l := (*list)(unsafe.Add(s.base, row.At))
	if l.items == nil {
		l.cap = 1 + d.format.count(s.ies[len(s.ies)-s.left:], head, row.AnyInstance)
		if row.Most != 0 {
			l.cap = min(l.cap, int(row.Most))
		}
		l.items = row.Type.New(d.Arena, l.cap)
	}
	if l.len == l.cap {
		d.keepSurplus(s, row, "more IEs than the list may have")
		return nil
	}
	v := unsafe.Add(l.items, uintptr(l.len)*row.Type.Size)
	l.len++
	if row.AnyInstance {
		*(*uint8)(unsafe.Add(v, row.Type.InstanceAt)) = head.Instance()
	}
	return v
}

func (d *Decoder) keepSurplus(s *scope, row *Row, rule string) {
	d.remark(place{row, s.value(), -1}, codec.ErrRepeated, rule)
	d.keepLast(s, s.value())
}

// salvage takes the results of decoding a value that was not plainly understood
// to its end. It reports whether the value is good after all, and if not removes it.
func (d *Decoder) salvage(s *scope, at place, v unsafe.Pointer, understood int, err *codec.Error) bool {
	if err != nil && !field.IsForgiven(err) {
		at.remove(s, v)
		d.keepLast(s, at.value)
		d.faulty(s, at, err)
		return false
	}
	switch {
	case d.strict:
		d.checkValue(at, v, understood, err)
	case err != nil:
		d.keepOriginal(s, at, v)
	default:
		d.keepExtension(s, at, understood)
	}
	return true
}

// remove takes a value that did not decode out of its field.
func (at place) remove(s *scope, v unsafe.Pointer) {
	at.row.Type.Clear(v)
	switch holder := unsafe.Add(s.base, at.row.At); at.row.Holder {
	case ByPointer:
		*(*unsafe.Pointer)(holder) = nil
	case InList:
		(*list)(holder).len--
	}
}

// closeScope completes a scope in which anything was unusual. The rest is what is left of its IEs.
func (d *Decoder) closeScope(s *scope, rest []byte) {
	if len(rest) > 0 {
		d.Overrun(rest)
		s.ies = s.ies[:len(s.ies)-len(rest)]
	}
	table := s.table
	rejects := table.Cause != 0 && d.protocol.Rejects(unsafe.Add(s.base, table.Rows[table.Cause-1].At))
	for number := range table.Rows {
		row := &table.Rows[number]
		if row.Holder == InList {
			if l := (*list)(unsafe.Add(s.base, row.At)); l.len == 0 {
				*l = list{}
			}
		}
		state := *s.state(row)
		hasValue := state != unseen && !row.isAbsent(s.base)
		isExcused := row.OnAcceptance && rejects
		if row.Presence == Mandatory && !hasValue && !isExcused {
			d.lack(s, row, state != unseen, rejects)
		}
		if state == tolerated {
			kept := d.kept(s)
			kept.Tolerated = field.Append(d.Arena, kept.Tolerated, row.Name)
		}
	}
	if rejects && len(d.Faults) > s.firstFault {
		d.forgiveMissing(s)
	}
	if s.kept != nil {
		d.closeKept(s)
		*(*unsafe.Pointer)(unsafe.Add(s.base, table.UnknownAt)) = d.protocol.NewUnknown(d.Arena, s.kept)
	}
}

// offset returns where a part of the private copy starts.
func (d *Decoder) offset(part []byte) int { return len(d.buf) - cap(part) }

// ie returns the IE that a value belongs to.
func (d *Decoder) ie(value []byte) IE {
	ie, _, _ := d.format.ReadIE(d.buf, d.offset(value)-IEHeaderSize)
	return ie
}
