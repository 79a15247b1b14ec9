package fuzz

import "github.com/interwork/interwork/codec"

// Case is an input for a parser, with its label.
type Case struct {
	// Message is the value that Bytes encodes, or did before the damage. The
	// cases made from one message share it.
	Message codec.Message
	// Bytes is the case's own, to keep or to change. It has no spare capacity,
	// so a parser that slices past the end panics.
	Bytes []byte
	// Damage is empty in a valid case, as are Path and Detail.
	Damage Damage
	// Path leads to the damage by Go field names, as that of a [codec.Error]
	// does. An IE that has no field is "IE" and its number.
	Path string
	// Detail says for people what was done, such as "length 7, want 4".
	Detail string
}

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
	// Repeated sends an IE twice.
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
)

func allDamage() []Damage {
	return []Damage{Dropped, Repeated, Reordered, UnknownIE, WrongCriticality, WrongInstance, WrongLength, OutOfRange, Truncated}
}
