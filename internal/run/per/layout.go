package per

import "unsafe"

// Layout tells the reader how one ASN.1 type is encoded, and where its Go type
// keeps each part. The generator writes one for every type, as static data,
// which costs the compiler far less than a function for each would.
type Layout struct {
	Read ReadFunc

	// Min and Max bound a number, a size or the index of an alternative.
	Min int64
	Max uint64
	// Width is the size in bits of the field that the encoding begins with: a
	// SEQUENCE's preamble, an index, a small number, a size, or what precedes the
	// octets of a larger number. It includes the extension bit.
	Width uint8
	// MinOctets and MaxOctets bound the octets of a number that is aligned.
	MinOctets, MaxOctets uint8

	Extensible bool
	Enumerated bool
	Printable  bool // a PrintableString
	SingleIE   bool // a CHOICE whose last root alternative is an IE

	// Size is that of the Go type.
	Size uintptr
	// Make allocates n values. It is nil for a type that holds no pointers, or
	// that is never pointed to. Types with the same Slot share a slab of a Pool.
	Make func(n int) unsafe.Pointer
	Slot uint16

	// ExtensionBit and ContainerBit are the bits of a SEQUENCE's preamble that
	// announce extension additions and extension IEs.
	ExtensionBit, ContainerBit uint32
	Members, IEs               []Row
	// Mandatory has bit i set if IEs[i] must be present.
	Mandatory uint64
	// Unknown is the offset of a struct's field of that name.
	Unknown uintptr

	// Element is a list's item, which takes at least ItemBits, or the T of CONTAINING T.
	Element  *Layout
	ItemBits uint
	// Move copies the n items of a list that comes in runs.
	Move func(to, from unsafe.Pointer, n int)
	// InGap is true of the values that an INTEGER's root leaves out.
	InGap func(uint64) bool
}

// ReadFunc reads a value into p, which points to the Go type that t describes.
// What that holds of pointers is zero. It keeps neither r nor p.
type ReadFunc func(r *Reader, t *Layout, p unsafe.Pointer)

// Row is a field of a struct: a component, an alternative or an IE.
type Row struct {
	// Read is that of Layout, or ReadPointer if the field points to its value.
	Read   ReadFunc
	Layout *Layout
	Offset uintptr
	// Bit announces an optional component in its SEQUENCE's preamble.
	Bit         uint32
	ID          uint16
	Criticality Criticality
	Field       string
}

// read fills the row's field of the struct at p.
func (row *Row) read(r *Reader, p unsafe.Pointer) {
	row.Read(r, row.Layout, unsafe.Add(p, row.Offset))
}

func (t *Layout) size() Size { return Size{uint(t.Min), uint(t.Max), t.Extensible} }

// span is the largest offset from Min that the root allows.
func (t *Layout) span() uint64 { return t.Max - uint64(t.Min) }

// Value reads an outermost value into new memory.
func (r *Reader) Value(t *Layout) unsafe.Pointer {
	p := r.take(t, 1)
	t.Read((*Reader)(unseen(unsafe.Pointer(r))), t, p)
	return p
}

// ValueAt reads an outermost value into the zero value at p.
func (r *Reader) ValueAt(t *Layout, p unsafe.Pointer) {
	t.Read((*Reader)(unseen(unsafe.Pointer(r))), t, unseen(p))
}

// unseen returns p, but the compiler cannot tell. It would otherwise move to
// the heap whatever is passed to a ReadFunc, not knowing that none keeps it.
//
//go:nosplit
func unseen(p unsafe.Pointer) unsafe.Pointer {
	address := uintptr(p)
	return *(*unsafe.Pointer)(unsafe.Pointer(&address))
}
