package per

import (
	"unsafe"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Criticality tells a receiver what to do with an IE that it does not understand.
type Criticality uint8

// The criticalities, numbered as on the wire.
const (
	Reject Criticality = iota
	Ignore
	Notify
)

func (c Criticality) String() string { return [...]string{"reject", "ignore", "notify"}[c] }

// MaxRows is the most IEs that a type may define. Only the first 64 may be mandatory.
const MaxRows = 128

// maxIEs is the most IEs that a container may hold.
const maxIEs = 65535

// An IE begins an octet. Loaded as a word, its header is
//
//	 63      48 47       46 45     40 39                24
//	|    id    |criticality| padding | length: 1 or 2 octets | value ...
const (
	idShift          = 48
	criticalityShift = 46
	criticalityMask  = 3  // which is also the one value that is invalid
	lengthAt         = 24 // in bits from the start of the IE
	// minIEBits is the size of an IE with an empty value.
	minIEBits = 32
)

func idOf(header uint64) uint16 { return uint16(header >> idShift) }

func criticalityOf(header uint64) Criticality {
	return Criticality(header >> criticalityShift & criticalityMask)
}

// countIEs reads the count of a container of at least low IEs.
func (r *Reader) countIEs(low uint) int {
	count := r.fit(uint(r.Aligned(16))+low, minIEBits)
	if count > maxIEs {
		r.report(r.pos-1, Unreadable, codec.ErrInvalid, "count of IEs "+outside, count, low, maxIEs)
	}
	return count
}

// readIEs reads count IEs into the struct at p.
//
// Its loop takes the usual IE: one that is whole, is not fragmented, and comes in
// the order of the rows. At any other, or after a fault, ieCursor.next takes over.
func (r *Reader) readIEs(t *Layout, p unsafe.Pointer, count int) {
	// The state is in the cursor, and so in memory, which is cheaper than restoring it after each call.
	var c ieCursor
	c.begin(r, count)
	for c.entered < c.count && !r.careful {
		at := alignUp(c.open.next)
		header := r.wordAt(at / 8)
		start, stop := extent(header<<lengthAt, at+lengthAt)
		if stop > c.open.end || criticalityOf(header) > Notify {
			break
		}
		row, i := t.usualRow(idOf(header), c.following)
		if row == nil {
			break
		}
		c.enter(r, at, start, stop)
		c.following = i + 1
		c.seen[0] |= 1 << (i & 63)
		row.read(r, p)
	}
	if c.entered == c.count && !r.careful && c.seen[0]&t.Mandatory == t.Mandatory {
		r.pos, r.end = c.open.next, c.open.end
		return
	}
	c.rows = t.IEs
	r.readRemainingIEs(t, p, &c)
}

// usualRow finds the row of an IE, and its number, among the rows numbered from first to 63.
func (t *Layout) usualRow(id uint16, first uint) (*Row, uint) {
	rows := t.IEs[:min(len(t.IEs), 64)]
	for i := first; i < uint(len(rows)); i++ {
		if row := &rows[i]; row.ID == id {
			return row, i
		}
	}
	return nil, 0
}

func (r *Reader) readRemainingIEs(t *Layout, p unsafe.Pointer, c *ieCursor) {
	for c.next(r) {
		if c.row == unlisted {
			r.keepIE(t, p, c)
		} else {
			t.IEs[c.row].read(r, p)
		}
	}
	if absent := t.Mandatory &^ c.seen[0]; absent != 0 && !r.failed {
		r.unknownOf(t, p).Missing = r.reportMissing(t.IEs, absent)
	}
}

// reportMissing reports each row i for which bit i of absent is set, and returns their fields.
func (r *Reader) reportMissing(rows []Row, absent uint64) []string {
	var fields []string
	for i, row := range rows {
		if absent>>i&1 != 0 {
			fields = append(fields, row.Field)
			e := fault.In(fault.New(codec.ErrMissing, "criticality %v", row.Criticality), row.Field)
			r.add(r.pos, Fault{e, Missing, true, row.ID, row.Criticality})
		}
	}
	return fields
}

// ReadListOfIEs reads a list whose items are each wrapped as the one IE of t.IEs.
//
// An item of another id has no place in the slice, so the struct round the list
// keeps it. For that, each such field has a layout of its own, in which Unknown
// counts from the field, and the row has the field's name.
func ReadListOfIEs(r *Reader, t *Layout, p unsafe.Pointer) {
	var c ieCursor
	c.begin(r, r.count(t, minIEBits))
	row, item := &t.IEs[0], t.Element
	list := (*slice)(p)
	list.items = r.take(item, c.count)
	for c.entered < c.count && !r.careful {
		at := alignUp(c.open.next)
		header := r.wordAt(at / 8)
		start, stop := extent(header<<lengthAt, at+lengthAt)
		if idOf(header) != row.ID || stop > c.open.end || criticalityOf(header) > Notify {
			break
		}
		c.enter(r, at, start, stop)
		item.Read(r, item, list.grow(item))
	}
	if c.entered == c.count && !r.careful {
		r.pos, r.end = c.open.next, c.open.end
		return
	}
	c.rows, c.list = t.IEs, true
	for c.next(r) {
		if c.row == unlisted {
			r.keepItem(t, p, &c, row.Field)
		} else {
			item.Read(r, item, list.grow(item))
		}
	}
}

// grow adds an item to a list that has the memory for it, and returns where it lies.
func (s *slice) grow(item *Layout) unsafe.Pointer {
	next := unsafe.Add(s.items, uintptr(s.len)*item.Size)
	s.len++
	s.cap++
	return next
}
