package field

import "unsafe"

// Arena hands out the memory of one decoded message. The zero Arena allocates
// each value on the heap.
//
// Values that are free of pointers come from room behind the message's private
// copy, so that a dozen optional numbers cost no allocation of their own:
//
//	| copy of the input | padding | used, size | room ... |
//
// The garbage collector does not look inside that block. All other values come
// from the heap. A [Pool] has a room of its own, and slabs for the others.
type Arena struct {
	room *room
	pool *Pool
}

// room lies in the block, just before its octets. Both counts start at the room itself.
type room struct{ used, size uint32 }

// wordSize is that of a room, and the widest alignment. The allocator aligns to
// it any block whose size is a multiple of it.
const wordSize = 8

func alignUp(n, alignment int) int { return (n + alignment - 1) &^ (alignment - 1) }

// NewArena returns a copy of b, and an arena with at least that much room. At
// least one octet of the same block follows the copy, so a pointer may reach its end.
func NewArena(b []byte, roomSize int) ([]byte, Arena) {
	at, size := alignUp(len(b), wordSize), wordSize+alignUp(roomSize, wordSize)
	block := make([]byte, at+size)
	copy(block, b)
	r := (*room)(unsafe.Pointer(&block[at]))
	r.used, r.size = wordSize, uint32(size)
	return block[:len(b):len(b)], Arena{room: r}
}

// Strict reports whether the value is being read for a strict check.
func (a Arena) Strict() bool { return a.pool != nil && a.pool.Strict }

// take returns size zero octets, or nil if r is nil or too full. The size is not 0.
func (r *room) take(size, alignment uint32) unsafe.Pointer {
	if r != nil {
		if at := (r.used + alignment - 1) & -alignment; at+size <= r.size {
			r.used = at + size
			return unsafe.Add(unsafe.Pointer(r), at)
		}
	}
	return nil
}

// plain returns size zero octets, for values that are free of pointers.
func (a Arena) plain(size int, alignment uintptr) unsafe.Pointer {
	if p := a.room.take(uint32(size), uint32(alignment)); p != nil {
		return p
	}
	return a.spill(size)
}

// spill is plain for what does not fit the room.
func (a Arena) spill(size int) unsafe.Pointer {
	return unsafe.Pointer(&List[uint64](a, alignUp(size, wordSize)/wordSize)[0])
}

// Type describes a Go type to an arena that knows it only at run time.
type Type struct {
	Size, Align uintptr
	// Slot is the type's own number among those that share a Pool.
	Slot int
	// Zeroed clears n values at p and returns p. If p is nil it allocates them.
	// Only typed code can do either in the sight of the garbage collector. It is
	// nil for a type that is free of pointers.
	Zeroed func(p unsafe.Pointer, n int) unsafe.Pointer
}

// TakeQuickly returns one zero value if its type is free of pointers and there
// is room, and otherwise nil. Unlike Take, it is inlined.
func (a Arena) TakeQuickly(t *Type) unsafe.Pointer {
	if t.Zeroed != nil {
		return nil
	}
	return a.room.take(uint32(t.Size), uint32(t.Align))
}

// Take returns n zero values of a type. There is at least one.
func (a Arena) Take(t *Type, n int) unsafe.Pointer {
	switch {
	case t.Zeroed == nil:
		if p := a.room.take(uint32(n)*uint32(t.Size), uint32(t.Align)); p != nil {
			return p
		}
		return a.spill(n * int(t.Size))
	case a.pool == nil:
		return t.Zeroed(nil, n)
	case t.Slot >= len(a.pool.slabs):
		a.pool.addSlots(t.Slot)
	}
	return a.pool.take(&a.pool.slabs[t.Slot], t, n)
}

// Scalar is a type that the compiler knows to be free of pointers.
type Scalar interface {
	~bool | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~int8 | ~int16 | ~int32 | ~int64
}

// Ptr returns a pointer to a copy of v.
func Ptr[T Scalar](a Arena, v T) *T {
	p := (*T)(a.plain(int(unsafe.Sizeof(v)), unsafe.Alignof(v)))
	*p = v
	return p
}

// Make returns a slice of n zeros.
func Make[T Scalar](a Arena, n int) []T {
	var v T
	return unsafe.Slice((*T)(a.plain(max(n, 1)*int(unsafe.Sizeof(v)), unsafe.Alignof(v))), n)
}

// New returns a new zero of any type.
func New[T any](a Arena) *T {
	if a.pool == nil {
		return new(T)
	}
	s := slabOf[T](a.pool)
	return (*T)(a.pool.take(&s.slab, &s.Type, 1))
}

// Copy returns a pointer to a copy of v.
func Copy[T any](a Arena, v T) *T {
	p := New[T](a)
	*p = v
	return p
}

// List returns a slice of n zeros of any type. It is not nil.
func List[T any](a Arena, n int) []T {
	if a.pool == nil || n == 0 {
		return make([]T, n)
	}
	s := slabOf[T](a.pool)
	return unsafe.Slice((*T)(a.pool.take(&s.slab, &s.Type, n)), n)
}

// Append is the built-in append, with its memory from the arena.
func Append[T any](a Arena, list []T, v T) []T {
	if len(list) == cap(list) {
		list = append(List[T](a, max(2*len(list), 1))[:0], list...)
	}
	return append(list, v)
}

// String returns a copy of b as a string.
func (a Arena) String(b []byte) string {
	text := Make[byte](a, len(b))
	copy(text, b)
	return freeze(text)
}

// freeze returns as a string octets that nothing will write to while their message lasts.
func freeze(text []byte) string {
	if len(text) == 0 {
		return ""
	}
	return unsafe.String(&text[0], len(text))
}
