package gtpu

import (
	"iter"
	"math/bits"
	"slices"
	"sync/atomic"
)

// A page holds the routes of a few hundred tunnels side by side, and a small hash
// table that leads to them.
//
// Routes are only ever added at the end, and are written before a bucket leads to
// them. So a reader needs no lock, and a tunnel changes with one store to a bucket.
// What that leaves behind is dead until the page is renewed.
type page struct {
	// routes[0] stays zero, so that position 0 leads to no tunnel.
	routes  []route
	buckets [256]atomic.Uint64
	used    int // of routes
	depth   uint8
}

// A bucket has four lanes of 16 bits, which fill from the lowest:
//
//	15-6 the position of the tunnel's first route | 5-0 the tag of its TEID's hash
//
// A tunnel whose bucket is full goes to the next.
const (
	laneBits    = 16
	laneMask    = 1<<laneBits - 1
	tagBits     = 6
	maxTag      = 1<<tagBits - 1
	maxPosition = laneMask >> tagBits
	eachLane    = 0x0001_0001_0001_0001

	emptyLane = 0
	// vacatedLane stands for a removed tunnel, so that a search goes on past it.
	vacatedLane = maxTag

	// splitSize is the most live routes that a renewed page has, unless a split
	// left nearly all of them on one side.
	splitSize = 320
)

// newPage has room for size routes and an eighth more, so that a route is copied
// about eight times for each that is added. Having fewer routes than lanes, it
// always has an empty lane at which a search ends.
func newPage(depth uint8, size int) *page {
	const leastSlack = 16
	routes := slices.Grow([]route(nil), size+max(size/8, leastSlack))
	return &page{routes: routes[:min(cap(routes), maxPosition)], used: 1, depth: depth}
}

func (p *page) room() int { return len(p.routes) - p.used }

// guess returns the position in the first lane that has the tag of h, without a
// branch. If none has it, the result is that of the last lane.
func guess(bucket uint64, h hash) uint64 {
	differences := (bucket ^ h.tag()*eachLane) & (maxTag * eachLane)
	// Taking one from each lane sets the bit above the tag in the first that is zero.
	// That bit is where its position starts.
	matches := (differences - eachLane) & (eachLane << tagBits)
	const lastLane = 1 << (3*laneBits + tagBits)
	return bucket >> (bits.TrailingZeros64(matches|lastLane) & 63) & maxPosition
}

// search returns the lane of a tunnel, as its bucket and shift, and the position of
// its first route. For an absent tunnel that is 0, and the lane is the first one free.
func (p *page) search(teid uint32) (bucket *atomic.Uint64, shift int, position uint64) {
	h := hashOf(teid)
	for i := h.bucket(); ; i++ {
		lanes := p.buckets[i].Load()
		for at := 0; at < 64; at += laneBits {
			lane := lanes >> at & laneMask
			if lane&maxTag == h.tag() && p.routes[lane>>tagBits].teid == teid {
				return &p.buckets[i], at, lane >> tagBits
			}
			if bucket == nil && lane>>tagBits == 0 {
				bucket, shift = &p.buckets[i], at
			}
			if lane == emptyLane {
				return bucket, shift, 0
			}
		}
	}
}

// put needs room for the routes.
func (p *page) put(routes []route) {
	teid, position := routes[0].teid, p.used
	p.used += copy(p.routes[position:], routes)
	p.setLane(teid, uint64(position)<<tagBits|hashOf(teid).tag())
}

// remove needs the tunnel to be present.
func (p *page) remove(teid uint32) { p.setLane(teid, vacatedLane) }

func (p *page) setLane(teid uint32, lane uint64) {
	bucket, shift, _ := p.search(teid)
	bucket.Store(bucket.Load()&^(laneMask<<shift) | lane<<shift)
}

// tunnels yields the routes of each tunnel that the page has now.
func (p *page) tunnels() iter.Seq[[]route] {
	return func(yield func([]route) bool) {
		for i := range p.buckets {
			for lanes := p.buckets[i].Load(); lanes != 0; lanes >>= laneBits {
				first := lanes >> tagBits & maxPosition
				if first == 0 {
					continue
				}
				last := first
				for !p.routes[last].isLast() {
					last++
				}
				if !yield(p.routes[first : last+1]) {
					return
				}
			}
		}
	}
}
