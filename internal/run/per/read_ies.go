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
// the order of the rows. At any other, or after a fault, a cursor takes over.
func (r *Reader) readIEs(t *Layout, p unsafe.Pointer, count int) {
	rows := t.IEs[:min(len(t.IEs), 64)]
	next, end := r.pos, r.end
	var done int
	var following uint // the row after the last one met
	var last uint      // where the last IE began
	var seen uint64
	for done < count && !r.careful {
		at := alignUp(next)
		header := r.wordAt(at / 8)
		start, stop := extent(header<<lengthAt, at+lengthAt)
		i := following
		for i < uint(len(rows)) && rows[i].ID != idOf(header) {
			i++
		}
		if i >= uint(len(rows)) || stop > end || criticalityOf(header) > Notify {
			break
		}
		done++
		following, last, next = i+1, at, stop
		seen |= 1 << (i & 63)
		r.pos, r.end = start, stop
		rows[i].read(r, p)
	}
	if done == count && !r.careful && seen&t.Mandatory == t.Mandatory {
		r.pos, r.end = next, end
		return
	}
	c := ieCursor{
		rows: t.IEs, count: count, index: done - 1, following: int(following),
		seen: [2]uint64{seen}, open: Open{next: next, end: end}, header: last,
	}
	r.readRemainingIEs(t, p, &c)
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
	count := r.fit(uint(r.Uint(uint64(t.Min), t.Max)), minIEBits)
	row, item := &t.IEs[0], t.Element
	items := r.take(item, count)
	next, end := r.pos, r.end
	var done int
	var last uint
	for done < count && !r.careful {
		at := alignUp(next)
		header := r.wordAt(at / 8)
		start, stop := extent(header<<lengthAt, at+lengthAt)
		if idOf(header) != row.ID || stop > end || criticalityOf(header) > Notify {
			break
		}
		last, next = at, stop
		r.pos, r.end = start, stop
		item.Read(r, item, unsafe.Add(items, uintptr(done)*item.Size))
		done++
	}
	if done == count && !r.careful {
		r.pos, r.end = next, end
		*(*slice)(p) = slice{items, count, count}
		return
	}
	c := ieCursor{rows: t.IEs, list: true, count: count, index: done - 1, open: Open{next: next, end: end}, header: last}
	for c.next(r) {
		if c.row == unlisted {
			r.keepItem(t, p, &c, row.Field)
			continue
		}
		item.Read(r, item, unsafe.Add(items, uintptr(done)*item.Size))
		done++
	}
	*(*slice)(p) = slice{items, done, done}
}
