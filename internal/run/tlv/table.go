package tlv

import (
	"reflect"
	"unsafe"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
)

// The generator describes each message and IE with the types of this file, as
// constant data. A table costs the compiler a small part of what code for each
// row would, and one loop then holds the receiver's rules for all messages.
//
// The decoder reaches a field by its offset in the struct. That is safe because
// the compiler works out each offset and size from the very struct, with
// unsafe.Offsetof and unsafe.Sizeof.

// Protocol is what the runtime needs of gtpv2 or pfcp beside their tables.
type Protocol struct {
	Format Format
	// NewUnknown returns the package's Unknown for what a scope has kept.
	NewUnknown func(field.Arena, *Kept) unsafe.Pointer
	// Rejects reports whether the package's Cause is a rejection.
	Rejects func(cause unsafe.Pointer) bool
	// Append encodes a value that is no number, given a pointer to it.
	Append func(value any, b []byte) ([]byte, *codec.Error)
	// Departures lists, for a strict check, what no sender should put in the value behind a pointer.
	Departures func(value any) []*codec.Error
}

// Type is the Go type of a message or an IE. One of Table, Decode and Octets is set.
type Type struct {
	field.Type
	// Nil is a nil pointer to the type.
	Nil any

	// Table is set for a message or a grouped IE.
	Table *Table

	// Decode calls the type's method decode.
	Decode func(v unsafe.Pointer, a field.Arena, b []byte, head Head) (int, *codec.Error)
	// Breach, if set, gives the sender's rule that a value breaks, or else "".
	Breach func(v unsafe.Pointer) string

	// A number has Octets octets, of which Mask leaves out the spare bits.
	Mask, Min, Max uint64
	Octets         uint8
	// IsUint32 is set for a number that may be any four octets.
	IsUint32 bool

	// InstanceAt is the offset of the field Instance, for a row that takes any instance.
	InstanceAt uintptr
	// HasSpare is set if the value keeps flags in the spare half of the instance octet.
	HasSpare bool
}

// Table is the rows of a message or a grouped IE.
type Table struct {
	Rows []Row
	// ByType gives for an IE type the first of its rows, counted from 1.
	ByType []uint8
	// Mandatory counts the rows whose absence can be a fault.
	Mandatory uint8
	// UnknownAt is the offset of the field Unknown.
	UnknownAt uintptr
	// Cause is the row, counted from 1, whose value can make the scope a rejection.
	Cause uint8
}

// Holder is how a struct holds the value of a row.
type Holder uint8

// The holders.
const (
	ByValue Holder = iota
	// BySlice is for a type that is itself a slice, and is nil when absent.
	BySlice
	ByPointer
	InList
)

// Presence is how much a receiver needs an IE. That of an embedded IE is the
// weakest of its own and those of the groups around it (TS 29.274 6.1.1,
// TS 29.244 7.2.3.2).
type Presence uint8

// Presences, weakest first. Conditional-optional counts as Optional.
const (
	Optional Presence = iota
	Conditional
	Mandatory
)

// Row is a field of a message or a grouped IE.
type Row struct {
	// Name is that of the Go field, which lies At that offset.
	Name string
	Type *Type
	At   uintptr

	Key Key
	// Number is the place of the row in its table, counted from 1.
	Number   uint8
	Holder   Holder
	Presence Presence
	// Next is the next row of the same IE type, and Second the row that takes the
	// second IE of the same key. Both count from 1.
	Next, Second uint8
	// Most is the longest that a list may be, or 0 for any length.
	Most uint8

	AnyInstance bool
	IsSecond    bool
	// OnAcceptance is set if a rejection may leave out the mandatory row.
	OnAcceptance bool
	// Forgiven is set if deployed peers leave out the mandatory row.
	Forgiven bool
	// MayBeZero lifts the type's Breach.
	MayBeZero bool
}

// maxRows is the most rows that a table may have.
const maxRows = 128

// find returns the row that takes an IE, or nil. The low four bits of instance
// count. PFCP has none, and passes the type, whose low bits are those of every row's key.
func (t *Table) find(ieType uint, instance uint8) *Row {
	if ieType >= uint(len(t.ByType)) {
		return nil
	}
	// The number 0, which stands for no row, wraps round to end the loop.
	for i := uint(t.ByType[ieType]) - 1; i < uint(len(t.Rows)); {
		row := &t.Rows[i]
		if (uint8(row.Key)^instance)&maxInstance == 0 || row.AnyInstance {
			return row
		}
		i = uint(row.Next) - 1
	}
	return nil
}

// list is the layout of any slice.
type list struct {
	items    unsafe.Pointer
	len, cap int
}

// isAbsent reports whether a row's field shows that it has no value.
func (r *Row) isAbsent(base unsafe.Pointer) bool {
	// The first word of a slice is a pointer too.
	return r.Holder != ByValue && *(*unsafe.Pointer)(unsafe.Add(base, r.At)) == nil
}

// New returns n zero values.
func (t *Type) New(a field.Arena, n int) unsafe.Pointer { return a.Take(&t.Type, n) }

// Clear makes the value at v zero.
func (t *Type) Clear(v unsafe.Pointer) { reflect.ValueOf(t.pointer(v)).Elem().SetZero() }

// Name returns the name of the Go type.
func (t *Type) Name() string { return reflect.TypeOf(t.Nil).Elem().Name() }

// pointer gives v its type again.
func (t *Type) pointer(v unsafe.Pointer) any {
	return reflect.NewAt(reflect.TypeOf(t.Nil).Elem(), v).Interface()
}
