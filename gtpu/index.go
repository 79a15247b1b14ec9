package gtpu

import "sync/atomic"

// index maps a TEID to its routes, for one writer and any number of readers.
//
// It is an extendible hash table: a directory of pages, each a small table with
// linear probing. A full page is replaced by one or two fresh ones, so that no
// write handles more than a page of routes. A replaced page or directory is
// never written again, and a reader still in it sees the table as it was when
// that reader's lookup was already under way.
type index struct {
	directory atomic.Pointer[directory]
	// vacated stands in the slot of a removed tunnel, so that probing goes on.
	// Its TEID is zero, which no tunnel has.
	vacated *route
}

type directory struct {
	pages []atomic.Pointer[page] // 1<<depth of them; a shallower page fills a run
	depth uint8
}

const (
	slotBits     = 9
	slotsPerPage = 1 << slotBits
	maxPageLoad  = slotsPerPage / 4 // a second probe costs a packet a mispredicted branch
)

type page struct {
	slots [slotsPerPage]atomic.Pointer[route]
	used  int // slots that are not nil
	depth uint8
}

// locate returns a TEID's first slot, and the bits whose top chooses its page.
// Fibonacci hashing spreads counted TEIDs evenly and leaves random ones random.
func locate(teid uint32) (slot uint, path uint32) {
	h := uint64(teid) * 0x9e3779b97f4a7c15
	return uint(h >> (64 - slotBits)), uint32(h >> (32 - slotBits))
}

func (d *directory) position(path uint32) int { return int(uint64(path) << (d.depth & 63) >> 32) }

// find returns the routes that are in force for teid, or nil.
func (x *index) find(teid uint32) *route {
	d := x.directory.Load()
	if d == nil || teid == 0 {
		return nil
	}
	slot, path := locate(teid)
	p := d.pages[d.position(path)].Load()
	for ; ; slot++ {
		r := p.slots[slot%slotsPerPage].Load()
		if r == nil {
			return nil
		}
		if r.teid == teid {
			if r.change != nil {
				return r.change.current()
			}
			return r
		}
	}
}

// slotFor returns the slot that holds teid, or else the first one free for it.
func (p *page) slotFor(teid uint32) *atomic.Pointer[route] {
	var free *atomic.Pointer[route]
	for slot, _ := locate(teid); ; slot++ {
		s := &p.slots[slot%slotsPerPage]
		r := s.Load()
		if r != nil && r.teid == teid {
			return s
		}
		if free == nil && (r == nil || r.teid == 0) {
			free = s
		}
		if r == nil {
			return free
		}
	}
}

func (p *page) put(r *route) {
	s := p.slotFor(r.teid)
	if s.Swap(r) == nil {
		p.used++
	}
}

func (x *index) pageOf(teid uint32) *page {
	d := x.directory.Load()
	_, path := locate(teid)
	return d.pages[d.position(path)].Load()
}

func (x *index) put(r *route) {
	if x.directory.Load() == nil {
		d := &directory{pages: make([]atomic.Pointer[page], 1)}
		d.pages[0].Store(new(page))
		x.vacated = new(route)
		x.directory.Store(d)
	}
	for x.pageOf(r.teid).used >= maxPageLoad {
		x.renew(r.teid)
	}
	x.pageOf(r.teid).put(r)
}

// remove needs teid to be present.
func (x *index) remove(teid uint32) { x.pageOf(teid).slotFor(teid).Store(x.vacated) }

// renew replaces the page of teid by one without vacated slots, or by two if
// one would soon be full again.
func (x *index) renew(teid uint32) {
	old := x.pageOf(teid)
	live := make([]*route, 0, maxPageLoad)
	for i := range old.slots {
		if r := old.slots[i].Load(); r != nil && r != x.vacated {
			live = append(live, r)
		}
	}
	lower := &page{depth: old.depth}
	upper := lower
	if len(live) > maxPageLoad*3/4 {
		lower.depth++
		upper = &page{depth: lower.depth}
	}
	for _, r := range live {
		if _, path := locate(r.teid); path<<old.depth>>31 == 0 {
			lower.put(r)
		} else {
			upper.put(r)
		}
	}

	d := x.directory.Load()
	if lower.depth > d.depth {
		d = d.doubled()
	}
	_, path := locate(teid)
	run := 1 << (d.depth - old.depth)
	for i, first := 0, d.position(path)&^(run-1); i < run; i++ {
		if i < run/2 {
			d.pages[first+i].Store(lower)
		} else {
			d.pages[first+i].Store(upper)
		}
	}
	x.directory.Store(d)
}

func (d *directory) doubled() *directory {
	next := &directory{pages: make([]atomic.Pointer[page], 2*len(d.pages)), depth: d.depth + 1}
	for i := range next.pages {
		next.pages[i].Store(d.pages[i/2].Load())
	}
	return next
}
