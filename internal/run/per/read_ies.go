package per

import (
	"strconv"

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

// Row is one IE that a container may hold.
type Row struct {
	ID          uint16
	Criticality Criticality
	Mandatory   bool
	Field       string
}

// MaxRows is the most rows that a container may have.
const MaxRows = 128

// Unlisted is the Row of an IE that has none, or that repeats an earlier IE.
const Unlisted = -1

// minIEBits is the size of an IE with an empty value: id, criticality and length.
const minIEBits = 32

// IEs is a reader's way through a container. Its exported fields describe the
// current IE, but only Row is sure to be set for one that has a row.
type IEs struct {
	Row         int
	Index       int
	ID          uint16
	Criticality Criticality

	rows      []Row
	count     int
	following int // the row after the last one met
	seen      [MaxRows / 64]uint64
	open      Open
	header    uint // where the current IE begins
	mark      int
	list      bool
}

// Begin reads the count of a container of at least low IEs.
func (c *IEs) Begin(r *Reader, rows []Row, low uint) {
	c.begin(r, rows, r.fit(uint(r.Aligned(16))+low, minIEBits))
	if c.count > 65535 {
		r.report(r.pos-1, Unreadable, codec.ErrInvalid, "count of IEs "+outside, c.count, low, 65535)
	}
}

// BeginSingle starts on a container of exactly one IE, which has no count.
func (c *IEs) BeginSingle(r *Reader, rows []Row) { c.begin(r, rows, 1) }

// BeginList starts on a list whose items are each wrapped as the one IE of rows, and returns its size.
func (c *IEs) BeginList(r *Reader, rows []Row, low, high uint64) int {
	c.list = true
	c.begin(r, rows, r.Count(low, high, minIEBits))
	return c.count
}

func (c *IEs) begin(r *Reader, rows []Row, count int) {
	c.rows, c.count, c.Index = rows, count, -1
	c.open.next, c.open.end = r.pos, r.end
}

// Next leaves the current IE and enters the next, if there is one.
func (c *IEs) Next(r *Reader) bool {
	if r.careful {
		return c.nextCarefully(r)
	}
	if c.Index+1 == c.count {
		r.pos, r.end = c.open.next, c.open.end
		return false
	}
	// The usual IE is not fragmented, and has a row after that of the last.
	pos := (c.open.next + 7) &^ 7
	header := r.word(pos)
	start, n := pos+minIEBits, uint(header>>32&0xff)
	if n >= 0x80 {
		start, n = start+8, uint(header>>24&0xffff)-0x8000
	}
	if next := start + 8*n; n < fragmentUnit && next <= c.open.end && header>>46&3 != 3 {
		for i := uint(c.following); i < uint(len(c.rows)); i++ {
			if c.rows[i].ID == uint16(header>>48) {
				c.Index++
				c.meet(i)
				c.header, c.open.next = pos, next
				r.pos, r.end = start, next
				return true
			}
		}
	}
	return c.nextCarefully(r)
}

func (c *IEs) meet(row uint) {
	c.Row = int(row)
	if !c.list {
		c.following = int(row + 1)
		c.seen[row/64&1] |= 1 << (row & 63)
	}
}

func (c *IEs) met(row int) bool { return c.seen[row/64]>>(row%64)&1 != 0 }

func (c *IEs) nextCarefully(r *Reader) bool {
	if c.Index >= 0 {
		if r.Leave(c.open); c.mark != len(r.faults) {
			header := r.word(c.header)
			c.ID, c.Criticality = uint16(header>>48), Criticality(header>>46&3)
			c.claimFaults(r)
		}
	}
	if c.Index+1 == c.count || r.failed {
		return false
	}
	c.Index++
	c.mark = len(r.faults)
	if c.ID = uint16(r.Aligned(16)); r.failed {
		return false
	}
	c.header = r.pos - 16
	c.Criticality = Criticality(r.Uint(0, 2))
	c.findRow(r)
	if c.open = r.Enter(); r.failed {
		c.claimFaults(r)
	}
	return !r.failed
}

func (c *IEs) findRow(r *Reader) {
	c.Row = Unlisted
	switch row := c.rowOf(c.ID); {
	case row == Unlisted && c.Criticality == Ignore && !r.strict:
	case row == Unlisted:
		r.report(c.header, NotUnderstood, codec.ErrUnknown, "criticality %v", c.Criticality)
	case c.met(row):
		r.report(c.header, Repeated, codec.ErrRepeated, "")
	default:
		if row < c.following {
			r.forgive(c.header, "IE out of order")
		}
		if want := c.rows[row].Criticality; r.strict && c.Criticality != want {
			r.forgive(c.header+16, "criticality "+c.Criticality.String()+", want "+want.String())
		}
		following := c.following
		c.meet(uint(row))
		c.following = max(c.following, following)
	}
}

func (c *IEs) rowOf(id uint16) int {
	for i := range c.rows {
		if c.rows[i].ID == id {
			return i
		}
	}
	return Unlisted
}

// claimFaults puts the current IE in the path of the faults found inside it.
func (c *IEs) claimFaults(r *Reader) {
	for i := c.mark; i < len(r.faults); i++ {
		if f := &r.faults[i]; !f.HasIE {
			f.HasIE, f.ID, f.Criticality = true, c.ID, c.Criticality
		}
	}
	row := c.rowOf(c.ID)
	if row == Unlisted {
		r.in(c.mark, "IE"+strconv.Itoa(int(c.ID)))
	} else if !c.list {
		r.in(c.mark, c.rows[row].Field)
	}
	if c.list {
		r.InItem(c.mark, c.Index)
	}
}

// Has reports whether IEs were met for all of some of the first 64 rows, given as bits from the lowest.
func (c *IEs) Has(rows uint64) bool { return c.seen[0]&rows == rows }

// Missing reports each mandatory IE that was not met, and returns their fields.
func (c *IEs) Missing(r *Reader) []string {
	var fields []string
	for i, row := range c.rows {
		if row.Mandatory && !c.met(i) {
			fields = append(fields, row.Field)
			e := fault.In(fault.New(codec.ErrMissing, "criticality %v", row.Criticality), row.Field)
			r.add(r.pos, Fault{e, Missing, true, row.ID, row.Criticality})
		}
	}
	return fields
}
