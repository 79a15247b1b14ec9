// Package asn1 reads the ASN.1 of NGAP or S1AP into a model for code
// generators. It knows the part of the notation that those two use, and refuses
// the rest. The IE containers of TS 38.413 9.4.8 are built in, and appear in the
// model as the IEs of the type that holds them.
package asn1

// Schema is one protocol.
type Schema struct {
	Types      []*Type // those with a Go name, in the order of the text
	Procedures []*Procedure
	IEs        []Constant // every ProtocolIE-ID value
	Codes      []Constant // every ProcedureCode value
}

// Constant is a named number. Name has no "id-".
type Constant struct {
	Name  string
	Value int
}

// Procedure is an elementary procedure.
type Procedure struct {
	Code        Constant
	Criticality string
	// Messages holds the initiating message, the successful outcome and the
	// unsuccessful outcome. The last two may be nil.
	Messages [3]*Type
}

// Kind is the built-in type that a Type derives from.
type Kind int

// The kinds.
const (
	Integer Kind = iota
	Enumerated
	BitString
	OctetString
	ASCIIString // PrintableString or VisibleString
	UTF8String
	Null
	ObjectIdentifier
	Sequence
	Choice
	List
)

// Unbounded is the Max of a type with no size constraint.
const Unbounded = 1<<31 - 1

// Range is an inclusive range of values or sizes.
type Range struct {
	Min int64
	Max uint64
}

// Type is an ASN.1 type.
type Type struct {
	Name     string // as in the specification; Parent.member for an inline type
	GoName   string // empty for an inline type that needs no name in Go
	Notation string // the type and its constraint, without components
	Kind     Kind

	// Range is the root of the constraint on an INTEGER's value or on a size.
	Range
	// Allowed lists the values of an INTEGER whose root has gaps.
	Allowed    []Range
	Extensible bool
	Printable  bool // a PrintableString

	// Items are the identifiers of an ENUMERATED.
	Items []string
	// Members are the components of a SEQUENCE or CHOICE, without its IE container.
	Members []*Field
	// Root counts the Items or Members before the extension marker.
	Root int

	Container Container
	IEs       []*Field

	Element *Type
	// ElementIE is set for a list whose items are each wrapped as this IE.
	ElementIE *Field
	// Contained is the T of OCTET STRING (CONTAINING T).
	Contained *Type
}

// Container says how a SEQUENCE or CHOICE holds its IEs.
type Container int

// The containers.
const (
	NoContainer  Container = iota
	ProtocolIEs            // the only component of a SEQUENCE: any number of IEs
	ExtensionIEs           // the last, optional component of a SEQUENCE: at least one IE
	SingleIE               // the last root alternative of a CHOICE: exactly one IE
)

// Field is a component or an IE.
type Field struct {
	Name   string // the JSON key: a component's identifier, or an IE's id without "id-"
	GoName string
	Type   *Type
	// Optional is true of all but mandatory components and IEs, and so of every alternative.
	Optional bool

	ID          int
	Criticality string // reject, ignore or notify; empty for a component
	Presence    string // mandatory, optional or conditional; empty for a component
}

// Fixed reports whether all values of a string type have one size.
func (t *Type) Fixed() bool { return !t.Extensible && uint64(t.Min) == t.Max }

// Fields returns the members, then the IEs.
func (t *Type) Fields() []*Field {
	return append(t.Members[:len(t.Members):len(t.Members)], t.IEs...)
}
