package per

import (
	"encoding/binary"
	"strconv"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/fault"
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

// IEs is a reader's way through a container. Its exported fields describe the current IE.
type IEs struct {
	Row         int
	Index       int
	ID          uint16
	Criticality Criticality

	rows      []Row
	left      int // IEs not yet begun
	mandatory int // mandatory IEs not yet met
	following int // the row after the last one met
	seen      [MaxRows / 64]uint64
	open      Open
	mark      int
	list      bool
}

// Begin reads the count of a container of at least low IEs, of whose rows some are mandatory.
func (c *IEs) Begin(r *Reader, rows []Row, mandatory int, low uint64) {
	c.rows, c.mandatory, c.Index = rows, mandatory, -1
	c.left = r.Count(low, 65535, minIEBits)
}

// BeginSingle starts on a container of exactly one IE, which has no count.
func (c *IEs) BeginSingle(rows []Row) { c.rows, c.left, c.Index = rows, 1, -1 }

// BeginList starts on a list whose items are each wrapped as the one IE of rows, and returns its size.
func (c *IEs) BeginList(r *Reader, rows []Row, low, high uint64) int {
	c.rows, c.list, c.Index = rows, true, -1
	c.left = r.Count(low, high, minIEBits)
	return c.left
}

// Next leaves the current IE and enters the next, if there is one.
func (c *IEs) Next(r *Reader) bool {
	if c.Index >= 0 {
		r.Leave(c.open)
		if c.mark != len(r.faults) {
			c.claimFaults(r)
		}
	}
	if c.left == 0 || r.failed {
		return false
	}
	c.left--
	c.Index++
	c.mark = len(r.faults)
	if c.list {
		c.following, c.seen[0] = 0, 0
	}

	// The usual IE has a listed id, follows the last one in the table, and is under 128 octets.
	if pos := (r.pos + 7) &^ 7; !r.strict && pos+minIEBits <= r.end {
		header := binary.BigEndian.Uint32(r.buf[pos/8:])
		start := pos + minIEBits
		if next := start + 8*uint(header&0xff); header&0x80 == 0 && header&0xc000 != 0xc000 && next <= r.end {
			for i := c.following; i < len(c.rows); i++ {
				if c.rows[i].ID == uint16(header>>16) {
					c.ID, c.Criticality, c.following = uint16(header>>16), Criticality(header>>14&3), i+1
					c.meet(i)
					c.open = Open{start, next, r.end}
					r.pos, r.end = start, next
					return true
				}
			}
		}
	}
	return c.nextUnusual(r)
}

func (c *IEs) meet(row int) {
	c.Row = row
	c.seen[row/64&1] |= 1 << (row & 63)
	if c.rows[row].Mandatory {
		c.mandatory--
	}
}

func (c *IEs) met(row int) bool { return c.seen[row/64]>>(row%64)&1 != 0 }

func (c *IEs) nextUnusual(r *Reader) bool {
	c.ID = uint16(r.Aligned(16))
	if r.failed {
		return false
	}
	start := r.pos - 16
	c.Criticality = Criticality(r.Uint(0, 2))
	c.Row = Unlisted
	switch row := c.rowOf(c.ID); {
	case row == Unlisted && c.Criticality == Ignore && !r.strict:
	case row == Unlisted:
		r.report(start, NotUnderstood, codec.ErrUnknown, "criticality %v", c.Criticality)
	case c.met(row):
		r.report(start, Repeated, codec.ErrRepeated, "")
	default:
		if row < c.following {
			r.forgive(start, "IE out of order")
		}
		if want := c.rows[row].Criticality; r.strict && c.Criticality != want {
			r.forgive(start+16, "criticality "+c.Criticality.String()+", want "+want.String())
		}
		c.following = max(c.following, row+1)
		c.meet(row)
	}
	if c.open = r.Enter(); r.failed {
		c.claimFaults(r)
	}
	return !r.failed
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

// Complete reports whether every mandatory IE was met.
func (c *IEs) Complete() bool { return c.mandatory == 0 }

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
