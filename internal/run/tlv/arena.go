package tlv

import "unsafe"

// Arena hands out small values from the block that holds a message's private
// copy, so that a dozen optional numbers cost no allocation of their own. The
// garbage collector does not look inside the block, so it takes only values
// that are free of pointers. An Arena that is nil or full allocates each value.
//
// The Arena itself lies in the block, just before its room. On the stack it
// would be moved to the heap by any decoder that puts it in a struct.
//
// This file is the only use of unsafe in the two codecs.
type Arena struct {
	// Both count from the start of the Arena.
	used, size uint32
}

// wordSize is that of an Arena, and the widest alignment. The allocator aligns
// to it any block whose size is a multiple of it.
const wordSize = 8

// Scalar is a type that the compiler knows to be free of pointers.
type Scalar interface {
	~bool | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~int8 | ~int16 | ~int32 | ~int64
}

// newArena returns a copy of b, and an arena with at least that much room.
func newArena(b []byte, room int) ([]byte, *Arena) {
	at, size := alignUp(len(b), wordSize), wordSize+alignUp(room, wordSize)
	block := make([]byte, at+size)
	copy(block, b)
	a := (*Arena)(unsafe.Pointer(&block[at]))
	a.used, a.size = wordSize, uint32(size)
	return block[:len(b):len(b)], a
}

func alignUp(n, alignment int) int { return (n + alignment - 1) &^ (alignment - 1) }

// take returns size zero octets.
func (a *Arena) take(size, alignment int) unsafe.Pointer {
	size = max(size, 1)
	if a != nil {
		if at := alignUp(int(a.used), alignment); size <= int(a.size)-at {
			a.used = uint32(at + size)
			return unsafe.Add(unsafe.Pointer(a), at)
		}
	}
	return unsafe.Pointer(&make([]byte, alignUp(size, wordSize))[0])
}

// Ptr returns a pointer to a copy of v.
func Ptr[T Scalar](a *Arena, v T) *T {
	p := (*T)(a.take(int(unsafe.Sizeof(v)), int(unsafe.Alignof(v))))
	*p = v
	return p
}

// NewPlain returns a new zero for generated code, which has proved that T is free of pointers.
func NewPlain[T any](a *Arena) *T {
	var v T
	return (*T)(a.take(int(unsafe.Sizeof(v)), int(unsafe.Alignof(v))))
}

// Zero empties a value that did not decode.
func Zero[T any](v *T) {
	var zero T
	*v = zero
}

// Make returns a slice of n zeros.
func Make[T Scalar](a *Arena, n int) []T { return MakePlain[T](a, n) }

// MakePlain is Make for generated code, which has proved that T is free of pointers.
func MakePlain[T any](a *Arena, n int) []T {
	var v T
	return unsafe.Slice((*T)(a.take(n*int(unsafe.Sizeof(v)), int(unsafe.Alignof(v)))), n)
}

// String returns a copy of b as a string.
func (a *Arena) String(b []byte) string {
	text := Make[byte](a, len(b))
	copy(text, b)
	return freeze(text)
}

// freeze returns as a string octets that nothing will write to again.
func freeze(text []byte) string {
	if len(text) == 0 {
		return ""
	}
	return unsafe.String(&text[0], len(text))
}
