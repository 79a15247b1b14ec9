package schema

// Layout is what a specification says of the octets of an IE of GTPv2-C or PFCP.
// A test compares the layouts with the specifications' tables and figures.
type Layout struct {
	Length Length
	// Least is the number of fixed octets, or 0 if that depends on the content.
	Least int
	// Spare has the spare bits of the value's first octets.
	Spare []byte
}

// Length is how the length of an IE may vary.
type Length uint8

// The ways.
const (
	Variable Length = iota
	Fixed
	Extendable
)
