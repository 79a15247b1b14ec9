// Package schema holds, as data, the constraints and tables that the codecs
// have only as code. Package fuzz alone imports it.
package schema

//go:generate go run ../schemagen -root ../../..

// Kind is the form of a Type or a Value.
type Kind uint8

// The kinds.
const (
	Other Kind = iota // a Value that its Go type describes
	Integer
	Enumerated
	BitString
	OctetString
	ASCIIString
	UTF8String
	Null
	ObjectIdentifier
	Sequence
	Choice
	List
	Digits
	Labels
)

// Unbounded is the Max of a size with no constraint.
const Unbounded = 1<<31 - 1

// Range is an inclusive range of values or sizes.
type Range struct {
	Min int64
	Max uint64
}

// Span counts the values after the first.
func (r Range) Span() uint64 { return r.Max - uint64(r.Min) }

// Procedure places a message of NGAP or S1AP in its elementary procedure.
type Procedure struct {
	Message     string
	Criticality uint8
	Type        *Type
}

// Type is an ASN.1 type. The fields mean what those of asn1.Type do.
type Type struct {
	Kind Kind
	// Range bounds a value, a size, or the index of an ENUMERATED's item.
	Range
	Allowed    []Range
	Extensible bool
	// Extension is the values of an INTEGER that follow its extension marker, if any do.
	Extension Range
	// Root counts the items or components before the extension marker.
	Root      int
	Container Container
	// Fields are the components and then the IEs, as in the Go struct.
	Fields []Field
	// Inner is a list's item, or the T of OCTET STRING (CONTAINING T).
	Inner *Field
}

// Fixed reports whether all values of a string type have one size.
func (t *Type) Fixed() bool { return !t.Extensible && t.Span() == 0 }

// Container says how a SEQUENCE or CHOICE holds its IEs.
type Container uint8

// The containers.
const (
	NoContainer Container = iota
	ProtocolIEs
	ExtensionIEs
	SingleIE
)

// Field is a component or an IE of a Type.
type Field struct {
	// Name is the field's in Go, and Key its member's in JSON.
	Name, Key string
	Type      *Type
	Optional  bool
	// Conditional is set, with Optional, for an IE whose presence is conditional.
	Conditional bool
	IsIE        bool
	ID          uint16
	Criticality uint8
}

// Tables is GTPv2-C or PFCP.
type Tables struct {
	Messages []*Table
	// Values is sorted by name.
	Values []*Value
}

// Table is a message or a grouped IE.
type Table struct {
	// Name is a message's MessageName.
	Name string
	// Clause has the table, as in "TS 29.274 7.2.1".
	Clause string
	Rows   []Row
}

// Presence is the presence requirement of a Row, as the tables write it.
type Presence string

// The presences.
const (
	Mandatory Presence = "M"
	// OftenLeftOut is mandatory, but deployed nodes do not send it.
	OftenLeftOut Presence = "M?"
	// OnAcceptance is mandatory, except in a rejection.
	OnAcceptance Presence = "MA"
	// OnSomeInterfaces is mandatory on the interfaces that have it.
	OnSomeInterfaces    Presence = "MI"
	Conditional         Presence = "C"
	ConditionalOptional Presence = "CO"
	Optional            Presence = "O"
)

// Row is a field of a Table. It has a Group or a Value.
type Row struct {
	// Name is the field's in Go, and Key its member's in JSON.
	Name, Key string
	// Clause defines the IE, as in "TS 29.274 8.22".
	Clause   string
	Presence Presence
	// Type is the IE type, and LastType the last of several.
	Type, LastType uint16
	Instance       uint8
	AnyInstance    bool
	List           bool
	// Most is the longest that a List may be, or 0 for any length.
	Most int
	// Follows names the row that takes the first IE of this type and instance, if this takes the second.
	Follows string
	Group   *Table
	Value   *Value
}

// IsMandatory reports whether the row has any of the forms of that presence.
func (r *Row) IsMandatory() bool { return r.Presence[0] == 'M' }

// Value is an IE that is not grouped, or a part of one.
type Value struct {
	// Name is that of the Go type.
	Name string
	Kind Kind
	// Range bounds a number, or the size of a string.
	Range
	// Bits is the width of a number's field, without spare bits.
	Bits int
	// Named lists the values of an enumeration.
	Named []uint16
	// Flags has, for each octet of a set of flags, the JSON keys of those in it.
	Flags [][]string
}
