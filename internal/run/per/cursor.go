package per

import (
	"strconv"

	"github.com/interwork/interwork/codec"
)

// unlisted is the row of an IE that has none, or that repeats an earlier IE.
const unlisted = -1

// ieCursor is a place in a container. Its next takes IEs of every form and in
// any order, and puts each IE in the path of the faults inside it.
type ieCursor struct {
	rows  []Row
	list  bool // the IEs are the items of a list, so they may repeat
	count int
	// entered counts the IEs so far, with the current one.
	entered int

	following uint // the row after the furthest one met
	seen      [MaxRows / 64]uint64

	// These describe the current IE.
	row         int
	id          uint16
	criticality Criticality
	header      uint // where it begins
	open        Open
	mark        int // how many faults there were before it
}

func (c *ieCursor) begin(r *Reader, count int) {
	c.count = count
	c.open.next, c.open.end = r.pos, r.end
}

// enter is next for a caller that has found the IE at header to be whole and
// well formed, with its value from start to stop.
func (c *ieCursor) enter(r *Reader, header, start, stop uint) {
	c.entered++
	c.header, c.open.next = header, stop
	r.pos, r.end = start, stop
}

// next leaves the current IE and enters the next, if there is one.
func (c *ieCursor) next(r *Reader) bool {
	if c.entered > 0 {
		c.leave(r)
	}
	if c.entered == c.count || r.failed {
		return false
	}
	c.entered++
	c.mark = len(r.faults)
	c.id = uint16(r.Aligned(16))
	if r.failed {
		return false
	}
	c.header = r.pos - 16
	c.criticality = Criticality(r.Uint(0, uint64(Notify)))
	c.findRow(r)
	c.open = r.Enter()
	if r.failed {
		c.claimFaults(r)
	}
	return !r.failed
}

func (c *ieCursor) leave(r *Reader) {
	r.Leave(c.open)
	if c.mark != len(r.faults) {
		// The IE may be one that enter moved to, which notes neither.
		header := r.word(c.header)
		c.id, c.criticality = idOf(header), criticalityOf(header)
		c.claimFaults(r)
	}
}

func (c *ieCursor) findRow(r *Reader) {
	c.row = unlisted
	switch row := c.rowOf(c.id); {
	case row == unlisted && c.criticality == Ignore && !r.strict:
	case row == unlisted:
		r.report(c.header, NotUnderstood, codec.ErrUnknown, "criticality %v", c.criticality)
	case c.seen[row/64]>>(row%64)&1 != 0:
		r.report(c.header, Repeated, codec.ErrRepeated, "")
	default:
		c.meet(r, row)
	}
}

func (c *ieCursor) meet(r *Reader, row int) {
	if uint(row) < c.following {
		r.forgive(c.header, "IE out of order")
	}
	if want := c.rows[row].Criticality; r.strict && c.criticality != want {
		r.forgive(c.header+16, "criticality "+c.criticality.String()+", want "+want.String())
	}
	c.row = row
	if !c.list {
		c.following = max(c.following, uint(row)+1)
		c.seen[row/64] |= 1 << (row % 64)
	}
}

func (c *ieCursor) rowOf(id uint16) int {
	for i := range c.rows {
		if c.rows[i].ID == id {
			return i
		}
	}
	return unlisted
}

// claimFaults puts the current IE in the path of the faults found inside it.
func (c *ieCursor) claimFaults(r *Reader) {
	for i := c.mark; i < len(r.faults); i++ {
		if f := &r.faults[i]; !f.HasIE {
			f.HasIE, f.ID, f.Criticality = true, c.id, c.criticality
		}
	}
	row := c.rowOf(c.id)
	if row == unlisted {
		r.in(c.mark, "IE"+strconv.Itoa(int(c.id)))
	} else if !c.list {
		r.in(c.mark, c.rows[row].Field)
	}
	if c.list {
		r.inItem(c.mark, c.entered-1)
	}
}
