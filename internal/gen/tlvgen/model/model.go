// Package model reads the tables from which gtpv2 and pfcp are generated: the
// files tables/*.txt of each package. A line that starts with # is a comment,
// and one that starts with a tab belongs to the heading above it.
//
// The headings after this line, to the end of its file, are of another specification
// than the package's own:
//
//	specification "TS 29.280"
//
// # Messages and grouped IEs
//
//	message NUMBER GoName "Name" TABLE
//	group   NUMBER GoName "Name" TABLE...
//		Field TYPE PRESENCE "Name of the row"...
//
// TABLE is the number of the specification's table; a group lists several where
// they are identical. An underscore in Field marks the end of the first word of
// its JSON key where capitals do not show it: QER_IDs is QERIDs and "qerIDs".
//
// TYPE is an IE type number or a group's GoName. It has [] in front if the IE
// repeats, or [N] if at most N times, and in GTPv2
// /INSTANCE behind, which is /* for any. A field names
// several rows where nothing on the wire tells them apart. If two fields have
// one TYPE, the first IE goes to the first and the second to the second.
//
// PRESENCE is M, C, CO or O as in the specification, or else MA for a mandatory
// IE that a rejection leaves out, or MI for one that some interfaces lack. M?
// is M, but for deployed peers that leave the IE out: its absence is no error.
// M0 is M for a row in which zero is a proper value despite nonzero=true.
//
// # Other IEs
//
//	NUMBER GoName KIND "Name" CLAUSE option=value...
//		// More of the doc comment.
//		VALUE Member "label"           for an enumeration
//		OCTET.BIT Field "comment"      for flags; the first octet is 5
//
// NUMBER is - for a type that is only part of an IE, and FIRST-LAST for one Go
// type that stands for several IE types. The kinds, with their options, are:
//
//	uint8 uint16 uint24 uint32 uint40 uint48 uint64   bits, min, max
//	int32 int64
//	enum8 enum16   bits, min, max, prefix (of the constants' names)
//	flags          octets (the fewest), sizes (the lengths that releases have had)
//	address        octets (4 or 16, for one family alone)
//	time, labels
//	text, digits, bytes   min, max
//	array          octets
//	hand           as, spare
//
// On any kind, type=T makes the IE share the Go type T, and for="a|b" confines
// the line to rows whose name contains a or b. In GTPv2, alone=true gives the
// type the methods to encode and decode outside a message.
//
// Some values that no sender should send are taken all the same, and refused
// only by encoding. On a number, labels or flags, nonzero=true makes the zero
// value one. A type of any kind may instead have this method, which gives the
// rule that the value breaks or else "":
//
//	breach() string
//
// A hand type has these methods. Decode says how many octets it understood, and
// append must write just those back, unless decode forgave a field. Package
// internal/run/field has the words to write both in.
//
//	decode(a field.Arena, b []byte) (int, *codec.Error)
//	append(b []byte) ([]byte, *codec.Error)
//
// With as=pkg.T the field has that type, and the methods are those of
// valueGoName. With spare=true, decode also takes the high half of the instance
// octet and spare gives it back. For FIRST-LAST, decode also takes the IEType
// and ieType gives it back.
package model

import "strings"

// Protocol is the tables of one package.
type Protocol struct {
	// Package is gtpv2 or pfcp.
	Package string
	Values  []*Value
	Tables  []*Table
}

// HasInstances reports whether IEs have an instance as well as a type.
func (p *Protocol) HasInstances() bool { return p.Package == "gtpv2" }

// Spec returns the number of the specification.
func (p *Protocol) Spec() string {
	if p.HasInstances() {
		return "TS 29.274"
	}
	return "TS 29.244"
}

// Table is a message or a grouped IE.
type Table struct {
	IsMessage bool
	// Number is the message type or the IE type.
	Number         int
	Name, SpecName string
	SpecTables     []string
	// File is the name of the table's file, without its extension.
	File string
	// Spec is the specification that defines it, if not the package's own.
	Spec string
	Rows []*Row
}

// HasCause reports whether the table has a cause that can make it a rejection.
func (t *Table) HasCause() bool {
	for _, r := range t.Rows {
		if r.Field == "Cause" && r.Presence == Mandatory {
			return true
		}
	}
	return false
}

// Presence is a row's presence requirement.
type Presence string

// The presences.
const (
	Mandatory             Presence = "M"
	MandatoryOnAcceptance Presence = "MA"
	MandatoryOnInterfaces Presence = "MI"
	Conditional           Presence = "C"
	ConditionalOptional   Presence = "CO"
	Optional              Presence = "O"
)

// AnyInstance is the instance of GTPv2's Private Extension, and of the lists
// whose items deployed peers number.
const AnyInstance = -1

// Row is a field of a table.
type Row struct {
	Field, JSON string
	SpecNames   []string
	Presence    Presence
	// Most is the longest that a List may be, or 0 for any length.
	Most int
	List bool
	// Forgiven is set for M?.
	Forgiven bool
	// MayBeZero is set for M0.
	MayBeZero bool
	IEType    int
	Instance  int
	// Either Group or Value is set.
	Group *Table
	Value *Value

	groupName string
}

// NotAnIE is the Number of a type that is only part of an IE.
const NotAnIE = -1

// Value is an IE that is not grouped, or a part of one.
type Value struct {
	// Number is the IE type, and Last the last of several.
	Number, Last                 int
	Name, Kind, SpecName, Clause string
	File                         string
	Doc                          []string
	Members                      []Member
	// Spec is the specification that defines it, if not the package's own.
	Spec string

	// Min and Max are empty where not given.
	Min, Max     string
	Bits, Octets int
	Sizes        []int
	For          []string
	Prefix, As   string
	Spare        bool
	NonZero      bool
	Alone        bool
	// Shared is the value whose Go type this one uses, if not its own.
	Shared *Value

	sharedName string
}

// Member is a value of an enumeration, or a flag.
type Member struct {
	Name string
	// Text is a value's label or a flag's comment.
	Text string
	// Number is the value, or for a flag its octet from 0.
	Number int
	// Bit is a flag's place in its octet, from 0.
	Bit int
}

// Owner returns the value that declares v's Go type.
func (v *Value) Owner() *Value {
	if v.Shared != nil {
		return v.Shared
	}
	return v
}

// JSONKey returns the key of a field, whose name may have an underscore after its first word.
func JSONKey(field string) string {
	if first, rest, ok := strings.Cut(field, "_"); ok {
		return strings.ToLower(first) + rest
	}
	n := strings.IndexFunc(field, func(c rune) bool { return c >= 'a' && c <= 'z' })
	switch {
	case n < 0 || field[n:] == "s":
		n = len(field)
	case n > 1:
		n--
	}
	return strings.ToLower(field[:n]) + field[n:]
}
