package per

import "unsafe"

// Pool is memory that one message after another is decoded into. It has a slab
// for each type, allocated as a slice of that type, so the garbage collector
// sees whatever a caller stores in a message. The zero Pool is ready for use.
//
// A round is the time from one Reset to the next. Nothing that a round has been
// given is written again before it ends.
type Pool struct {
	block     []byte // for inputs, and for values that hold no pointers
	blockUsed int
	slabs     []slab // by Layout.Slot
	cuts      []cut
	round     uint64

	// held is the bytes of the block and the slabs, and used is how many this round has taken.
	held, used int
	// idle adds up held over the rounds since the last that needed much of it.
	idle int
}

type slab struct {
	items      unsafe.Pointer
	used, size int
	// round is the one that used counts for. In any other the slab is empty.
	round uint64
}

// A pool that holds more than keepAlways lets go once its idle bytes pass
// maxIdle. So it drops 16 MB after one small message, and 2 MB after eight,
// while a stream of large messages allocates nothing.
const (
	keepAlways = 1 << 20
	maxIdle    = 16 << 20
)

// maxRound bounds the bytes that a caller who never calls Reset makes a pool hold.
const maxRound = 4 << 20

// Reset ends a round, and so frees its memory for the next.
func (p *Pool) Reset() {
	if p.held > keepAlways {
		p.ageOrDrop()
	}
	p.round++
	p.blockUsed, p.used = 0, 0
}

// ResetFor is Reset before b is read. If b lies in the pool, as a PDU that the
// last message carried does, the block is given up so that b stays whole.
func (p *Pool) ResetFor(b []byte) {
	offset := uintptr(unsafe.Pointer(unsafe.SliceData(b))) - uintptr(unsafe.Pointer(unsafe.SliceData(p.block)))
	if offset < uintptr(len(p.block)) {
		p.held -= len(p.block)
		p.block = nil
	}
	p.Reset()
}

// ageOrDrop takes the last round for idle if it used under an eighth of what is held.
func (p *Pool) ageOrDrop() {
	if p.used >= p.held/8 {
		p.idle = 0
		return
	}
	p.idle += p.held
	if p.idle > maxIdle {
		*p = Pool{}
	}
}

// limitRound leaves the memory of a very long round to the garbage collector. Its values stay valid.
func (p *Pool) limitRound() {
	if p.used > maxRound {
		*p = Pool{}
	}
}

// takeOctets returns size octets, with whatever an earlier round left in them.
func (p *Pool) takeOctets(size int) []byte {
	start, end := p.blockUsed, p.blockUsed+size
	if end > len(p.block) {
		// What is in use stays in the old block. The new one has room for that too, for the next round.
		grown := max(2*len(p.block), end)
		p.held += grown - len(p.block)
		p.block = make([]byte, grown)
	}
	p.blockUsed = end
	p.used += size
	return p.block[start:end:end]
}

// take returns n zero values of a type that holds pointers.
func (p *Pool) take(t *Layout, n int) unsafe.Pointer {
	if int(t.Slot) >= len(p.slabs) {
		return p.growAndTake(t, n)
	}
	s := &p.slabs[t.Slot]
	if s.round != p.round {
		s.round, s.used = p.round, 0
	}
	if s.used+n > s.size {
		return p.growAndTake(t, n)
	}
	first, size := unsafe.Add(s.items, uintptr(s.used)*t.Size), uintptr(n)*t.Size
	s.used += n
	p.used += int(size)
	// Clearing these words as pointers tells the garbage collector, which knows
	// from the slab's own type which of them are. None is read as a pointer.
	words := int(size / unsafe.Sizeof(first))
	clear(*(*[]unsafe.Pointer)(unsafe.Pointer(&slice{first, words, words})))
	return first
}

// growAndTake leaves the values that are in use in the old slab, as takeOctets does.
func (p *Pool) growAndTake(t *Layout, n int) unsafe.Pointer {
	if missing := int(t.Slot) + 1 - len(p.slabs); missing > 0 {
		p.slabs = append(p.slabs, make([]slab, missing)...)
	}
	s := &p.slabs[t.Slot]
	size := max(2*s.size, s.used+n)
	p.held += (size - s.size) * int(t.Size)
	s.items, s.size = t.Make(size), size
	return p.take(t, n)
}
