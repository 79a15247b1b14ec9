package field

import "unsafe"

// Pool is memory that one message after another is decoded into. It has a slab
// for each type, which is an ordinary slice of that type, so the garbage
// collector sees whatever a caller stores in a message. The zero Pool is ready for use.
type Pool struct {
	// Strict makes decoders report what they would pass in silence.
	Strict bool

	// block holds the copy of the input.
	block []byte
	room  *poolRoom
	// slabs is indexed by Type.Slot. The few types that have no slot are in others.
	slabs  []slab
	others []*typedSlab
	// round counts the messages. A slab is emptied when a round first uses it.
	round uint64

	// held is the bytes of the block and the slabs.
	held int
	// idle adds up held over the small messages since the last one that was large.
	idle int
}

// poolRoom is enough for nearly every message. What does not fit goes to a slab.
type poolRoom struct {
	room
	octets [2040]byte
}

type slab struct {
	items      unsafe.Pointer
	used, size int
	round      uint64
}

type typedSlab struct {
	// key is a nil pointer to the type.
	key any
	Type
	slab
}

// A pool that holds more than keepAlways lets go once its idle bytes pass
// maxIdle. So it drops 16 MB at the next small message, and 1 MB after sixteen,
// while a stream of large messages allocates nothing.
const (
	keepAlways = 512 << 10
	maxIdle    = 16 << 20
)

// NewArena is the function NewArena for memory of the pool. It takes back all that came from the pool before.
func (p *Pool) NewArena(b []byte) ([]byte, Arena) {
	p.round++
	if len(b) >= len(p.block) || p.held > keepAlways {
		p.resize(len(b) + 1)
	}
	private := p.block[:len(b):len(b)]
	copy(private, b)
	clear(p.room.octets[:p.room.used-wordSize])
	p.room.used = wordSize
	return private, Arena{&p.room.room, p}
}

// resize makes the block hold size octets, and lets go of memory that has been idle for long.
func (p *Pool) resize(size int) {
	if p.held > keepAlways {
		p.ageOrDrop(size)
	}
	if size > len(p.block) {
		p.held += size - len(p.block)
		p.block = make([]byte, size)
	}
	if p.room == nil {
		p.room = &poolRoom{room: room{used: wordSize, size: uint32(unsafe.Sizeof(poolRoom{}))}}
	}
}

// ageOrDrop takes a message for small if it needs under a quarter of the block.
func (p *Pool) ageOrDrop(size int) {
	if size >= len(p.block)/4 {
		p.idle = 0
		return
	}
	p.idle += p.held
	if p.idle > maxIdle {
		*p = Pool{Strict: p.Strict}
	}
}

func (p *Pool) addSlots(last int) {
	p.slabs = append(p.slabs, make([]slab, last+1-len(p.slabs))...)
}

// take returns n zero values.
func (p *Pool) take(s *slab, t *Type, n int) unsafe.Pointer {
	if s.round != p.round {
		if s.used > 0 {
			t.Zeroed(s.items, s.used)
		}
		s.round, s.used = p.round, 0
	}
	if s.used+n > s.size {
		p.grow(s, t, n)
	}
	first := unsafe.Add(s.items, uintptr(s.used)*t.Size)
	s.used += n
	return first
}

// grow leaves the values that are in use in the old slab. The new one has room
// for them as well, so the same message will fit next time.
//
//go:noinline
func (p *Pool) grow(s *slab, t *Type, n int) {
	size := max(2*s.size, s.used+n)
	p.held += (size - s.size) * int(t.Size)
	s.items, s.size = t.Zeroed(nil, size), size
}

func slabOf[T any](p *Pool) *typedSlab {
	for _, s := range p.others {
		if _, ok := s.key.(*T); ok {
			return s
		}
	}
	var v T
	return p.addSlab((*T)(nil), unsafe.Sizeof(v), zeroed[T])
}

//go:noinline
func (p *Pool) addSlab(key any, size uintptr, zeroed func(unsafe.Pointer, int) unsafe.Pointer) *typedSlab {
	s := &typedSlab{key: key, Type: Type{Size: size, Zeroed: zeroed}}
	p.others = append(p.others, s)
	return s
}

func zeroed[T any](p unsafe.Pointer, n int) unsafe.Pointer {
	if p == nil {
		return unsafe.Pointer(&make([]T, n)[0])
	}
	if n == 1 {
		var zero T
		*(*T)(p) = zero
	} else {
		clear(unsafe.Slice((*T)(p), n))
	}
	return p
}
