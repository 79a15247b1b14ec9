package fuzz

import (
	"encoding/json"

	"github.com/interwork/interwork/codec"
)

// Case is an input for a parser, with its label.
type Case struct {
	// Message is the value that Bytes encodes, or did before the damage. The
	// cases made from one message share it.
	Message codec.Message
	// Bytes is the case's own, to keep or to change. It has no spare capacity,
	// so a parser that slices past the end panics.
	Bytes []byte
	// Damage is empty in a valid case. So are Path and Detail, except in [Suite],
	// where they say what the case is there to try.
	Damage Damage
	// Path leads to the damage by Go field names, as that of a [codec.Error]
	// does. An IE that has no field is "IE" and its number.
	Path string
	// Detail says for people what was done, such as "length 7, want 4".
	Detail string

	// Expect is what a receiver must do with Bytes.
	Expect Expectation
	// Clause is the ground for Expect, such as "TS 29.274 7.7.10".
	Clause string
	// Value is the JSON form of what a receiver reads, without what it ignores.
	// It is set if the receiver must accept. With Either it is set where all
	// that do accept read the same. Cases may share it.
	Value json.RawMessage
	// Pointer leads to the place of Path in the JSON form of Message, as RFC 6901
	// does. It is empty for the message as a whole.
	Pointer string
}

// Expectation is what the specification asks of a receiver that knows nothing
// but the message.
type Expectation string

// The expectations.
const (
	// Accept is to read the case's Value and go on. The receiver may report the damage.
	Accept Expectation = "accept"
	// Reject is to report an error.
	Reject Expectation = "reject"
	// Either is for a case that the specification leaves open, or that depends
	// on the receiver's state or role. The receiver has only to survive it.
	Either Expectation = "either"
)

// String returns the label on one line.
func (c Case) String() string {
	switch {
	case c.Damage != "":
		return c.Path + ": " + string(c.Damage) + ": " + c.Detail
	case c.Message == nil:
		return "no message"
	}
	return "valid " + c.Message.MessageName()
}

// Damage is a way of spoiling a message. The lengths and counts round the place
// stay right, unless they are the damage. In GTP-U an extension header is
// treated as an IE.
//
// A damaged message need not be an invalid one: an optional IE may be absent,
// and GTPv2-C and PFCP allow any order.
type Damage string

// The kinds of Damage.
const (
	// Dropped leaves out an IE, mandatory or not.
	Dropped Damage = "dropped"
	// Repeated sends an IE twice, the second time with another value if it has one.
	Repeated Damage = "repeated"
	// Reordered sends an IE after the one that should follow it.
	Reordered Damage = "reordered"
	// UnknownIE adds an IE of a number that the specification has not assigned.
	UnknownIE Damage = "unknown IE"
	// WrongCriticality gives an IE or a procedure of NGAP or S1AP another criticality.
	WrongCriticality Damage = "wrong criticality"
	// WrongInstance gives an IE of GTPv2-C an instance that its table lacks.
	WrongInstance Damage = "wrong instance"
	// WrongLength changes the length field of an IE, a transfer or the message,
	// or a container's count of IEs, and nothing else.
	WrongLength Damage = "wrong length"
	// OutOfRange sends a number, size or choice that its field can hold and the
	// specification does not allow.
	OutOfRange Damage = "out of range"
	// Truncated cuts the value of an IE or a transfer short, with its length to
	// match. At the path of the message it cuts the bytes and corrects nothing.
	Truncated Damage = "truncated"
	// UnexpectedIE adds an IE of GTPv2-C or PFCP whose type is assigned, where
	// the table has no row for that type or instance.
	UnexpectedIE Damage = "unexpected IE"
	// UnknownValue sends what a later release may define: a type of message, or
	// in NGAP and S1AP a value or alternative after an extension marker.
	UnknownValue Damage = "unknown value"
	// SpareBits sets bits that carry nothing: spare ones, padding, a field whose
	// flag is clear, or an extension bit that is not needed.
	SpareBits Damage = "spare bits"
	// Grown adds octets or components at the end of an IE, as a later release may.
	Grown Damage = "grown"
	// OlderRelease ends an IE where an earlier release did.
	OlderRelease Damage = "older release"
)

func allDamage() []Damage {
	return []Damage{
		Dropped, Repeated, Reordered, UnknownIE, WrongCriticality, WrongInstance, WrongLength, OutOfRange, Truncated,
		UnexpectedIE, UnknownValue, SpareBits, Grown, OlderRelease,
	}
}
