package gtpu

import "sync/atomic"

// index maps a TEID to its routes, for one writer and any number of readers.
//
// It is an extendible hash table: a directory of pages. A full page is replaced by
// one or two fresh ones, so that no write handles more than a page of routes. A
// replaced page or directory is never written again, and a reader still in it sees
// the table as it was when that reader's lookup was already under way.
type index struct {
	directory atomic.Pointer[directory]
	// pending is a change of several tunnels that is in force, but may not have
	// reached the pages yet. Readers ask it first.
	pending atomic.Pointer[tunnels]
	// version counts the beginnings and the ends of changes, so it is odd during one.
	version atomic.Uint64
}

// tunnels has the routes of each TEID. In a change, nil removes the tunnel.
type tunnels map[uint32][]route

type directory struct {
	pages []atomic.Pointer[page] // 1<<depth of them; a shallower page fills a run
	depth uint8
	shift uint8 // pathBits - depth, to save each lookup the subtraction
}

func newDirectory(depth uint8) *directory {
	return &directory{pages: make([]atomic.Pointer[page], 1<<depth), depth: depth, shift: pathBits - depth}
}

// A hash has all that says where a TEID is:
//
//	63-56 bucket | 55-0 path, whose top chooses the page, and whose bits 23-18 are the tag
type hash uint64

const pathBits = 56

// hashOf uses Fibonacci hashing, which spreads counted TEIDs evenly and leaves
// random ones random.
func hashOf(teid uint32) hash { return hash(teid) * 0x9e3779b97f4a7c15 }

func (h hash) bucket() uint8 { return uint8(h >> pathBits) }
func (h hash) path() uint64  { return uint64(h) & (1<<pathBits - 1) }
func (h hash) tag() uint64   { return uint64(h>>18) & maxTag }

func (d *directory) position(h hash) int { return int(h.path() >> (d.shift & 63)) }

func (d *directory) pageOf(h hash) *page { return d.pages[d.position(h)].Load() }

// find returns the routes that are in force for teid, or nil. Those of other
// tunnels may follow the one that is marked as the last.
func (x *index) find(teid uint32) []route {
	if pending := x.pending.Load(); pending != nil {
		if routes, changed := (*pending)[teid]; changed {
			return routes
		}
	}
	d := x.directory.Load()
	if d == nil {
		return nil
	}
	p := d.pageOf(hashOf(teid))
	if _, _, position := p.search(teid); position != 0 {
		return p.routes[position:]
	}
	return nil
}

// apply makes a change at one instant for all its tunnels.
func (x *index) apply(change tunnels) {
	x.version.Add(1)
	defer x.version.Add(1)
	if len(change) > 1 {
		x.pending.Store(&change)
		defer x.pending.Store(nil)
	}
	for teid, routes := range change {
		if routes == nil {
			x.directory.Load().pageOf(hashOf(teid)).remove(teid)
		} else {
			x.put(routes)
		}
	}
}

// put gives a tunnel these routes, in place of any that it had.
func (x *index) put(routes []route) {
	if x.directory.Load() == nil {
		d := newDirectory(0)
		d.pages[0].Store(newPage(0, len(routes)))
		x.directory.Store(d)
	}
	h := hashOf(routes[0].teid)
	for x.directory.Load().pageOf(h).room() < len(routes) {
		x.renew(h, len(routes))
	}
	x.directory.Load().pageOf(h).put(routes)
}

// renew replaces the page of h by one without dead routes and with room for extra
// more, or by two if it has grown large.
func (x *index) renew(h hash, extra int) {
	d := x.directory.Load()
	old := d.pageOf(h)
	half := func(h hash) uint64 { return h.path() >> (pathBits - 1 - old.depth) & 1 }
	var sizes [2]int
	for routes := range old.tunnels() {
		sizes[half(hashOf(routes[0].teid))] += len(routes)
	}
	sizes[half(h)] += extra

	var halves [2]*page
	if sizes[0]+sizes[1] > splitSize {
		halves = [2]*page{newPage(old.depth+1, sizes[0]), newPage(old.depth+1, sizes[1])}
	} else {
		whole := newPage(old.depth, sizes[0]+sizes[1])
		halves = [2]*page{whole, whole}
	}
	for routes := range old.tunnels() {
		halves[half(hashOf(routes[0].teid))].put(routes)
	}

	if halves[0].depth > d.depth {
		d = d.doubled()
	}
	run := 1 << (d.depth - old.depth)
	first := d.position(h) &^ (run - 1)
	for i := range run {
		d.pages[first+i].Store(halves[2*i/run])
	}
	x.directory.Store(d)
}

func (d *directory) doubled() *directory {
	next := newDirectory(d.depth + 1)
	for i := range next.pages {
		next.pages[i].Store(d.pages[i/2].Load())
	}
	return next
}
