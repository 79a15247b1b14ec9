package per

import (
	"unsafe"

	"github.com/interwork/interwork/codec"
)

// A reader's values come from two places. Those that hold no pointers lie behind
// its copy of the input, where the garbage collector does not look:
//
//	| copy of the input | spare | ... optional numbers |
//
// All others are allocated with their own type, from the heap or from a Pool.

const (
	// spareSize leaves room for the few optional numbers of a usual message,
	// and for a whole word to be loaded at the last octet of the input.
	spareSize = 32
	// moreSpare is added each time that the spare octets run out.
	moreSpare = 128
	// maxAlignment is the widest that a Go type needs.
	maxAlignment = 8
)

// The slots of the types that the reader itself allocates. Generated ones count on from FirstSlot.
const (
	slotOfBitString = iota
	slotOfUnknown
	slotOfUnknownIE
	slotOfUnknownItem
	slotOfUnknownMember
	FirstSlot
)

var bitStringLayout = Layout{
	Size: unsafe.Sizeof(codec.BitString{}), Slot: slotOfBitString,
	Make: func(n int) unsafe.Pointer { return unsafe.Pointer(&make([]codec.BitString, n)[0]) },
}

// nothing is what empty lists and NULLs point to. It is never written.
var nothing uint64

// take returns memory for n values. It is zero if they hold pointers.
func (r *Reader) take(t *Layout, n int) unsafe.Pointer {
	switch {
	case n == 0 || t.Size == 0:
		return unsafe.Pointer(&nothing)
	case t.Make == nil:
		// A type's alignment divides its size.
		return r.carve(n*int(t.Size), int(min(t.Size&-t.Size, maxAlignment)))
	case r.pool == nil:
		return t.Make(n)
	}
	return r.pool.take(t, n)
}

// carve returns at least one octet, for values that hold no pointers.
func (r *Reader) carve(size, alignment int) unsafe.Pointer {
	if size > len(r.spare) {
		r.addSpare(size)
	}
	start := (len(r.spare) - size) &^ (alignment - 1)
	p := unsafe.Pointer(&r.spare[start])
	r.spare = r.spare[:start]
	return p
}

// carveOctets is carve for a byte slice.
func (r *Reader) carveOctets(n int) []byte { return unsafe.Slice((*byte)(r.carve(n, 1)), n) }

//go:noinline
func (r *Reader) addSpare(size int) {
	size = roundUp(size + moreSpare)
	if r.pool == nil {
		r.spare = make([]byte, size)
	} else {
		r.spare = r.pool.takeOctets(size)
	}
}

// roundUp returns a size that the allocator aligns for any type.
func roundUp(size int) int { return (size + maxAlignment - 1) &^ (maxAlignment - 1) }

// text returns b as a string. Without a pool it is a copy, so that a name that
// is kept for long does not keep its message alive.
func (r *Reader) text(b []byte) string {
	if r.pool == nil || len(b) == 0 {
		return string(b)
	}
	return unsafe.String(&b[0], len(b))
}

// slice is the header of a slice of any type.
type slice struct {
	items    unsafe.Pointer
	len, cap int
}

// ReadPointer reads a value into new memory, and points to it from p.
func ReadPointer(r *Reader, t *Layout, p unsafe.Pointer) {
	value := r.take(t, 1)
	*(*unsafe.Pointer)(p) = value
	t.Read(r, t, value)
}

// ReadPointerToLongBits is ReadPointer for a codec.BitString. Optional addresses
// come in twos and fours, so it takes four at once.
func ReadPointerToLongBits(r *Reader, t *Layout, p unsafe.Pointer) {
	const batch = 4
	if len(r.spareBits) == 0 {
		r.spareBits = (*[batch]codec.BitString)(r.take(&bitStringLayout, batch))[:]
	}
	value := &r.spareBits[0]
	r.spareBits = r.spareBits[1:]
	*(**codec.BitString)(p) = value
	ReadLongBits(r, t, unsafe.Pointer(value))
}
