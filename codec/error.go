package codec

import "strconv"

// Kind is the class of an Error. Test for one with errors.Is.
type Kind string

// The kinds of Error.
const (
	// ErrTruncated: the input, or an enclosing length, ends before the value does.
	ErrTruncated Kind = "truncated"
	// ErrTrailing: octets follow the end of the value.
	ErrTrailing Kind = "trailing octets"
	// ErrInvalid: a value, size or length is not one that the specification allows.
	ErrInvalid Kind = "invalid"
	// ErrMissing: a mandatory IE or member is absent.
	ErrMissing Kind = "missing"
	// ErrRepeated: an IE or member that may occur once occurs again.
	ErrRepeated Kind = "repeated"
	// ErrUnknown: an IE, value or message is not one that this release defines.
	ErrUnknown Kind = "unknown"
	// ErrWrongMessage: the bytes hold another message than the one asked for.
	ErrWrongMessage Kind = "wrong message"
	// ErrVersion: the header names another version of the protocol.
	ErrVersion Kind = "unsupported version"
	// ErrLimit: the input is past one of the library's limits on size or nesting.
	ErrLimit Kind = "over the limit"
)

func (k Kind) Error() string { return string(k) }

// Error is one fault in a message: which IE, where and why.
type Error struct {
	// Protocol is the name of the package that found the fault, such as "ngap".
	Protocol string
	// Path leads to the IE by Go field names, such as
	// "HandoverRequest.AllowedNSSAI[1].SNSSAI".
	Path string
	// Offset counts octets from the start of the input, from 0. It is -1 where
	// the fault has no place in encoded bytes, as when encoding or reading JSON.
	Offset int
	Kind   Kind
	// Detail adds the offending value or the rule, and may be empty.
	Detail string
}

func (e *Error) Error() string {
	place := e.Path
	if e.Offset >= 0 {
		if place != "" {
			place += " "
		}
		place += "at octet " + strconv.Itoa(e.Offset)
	}
	text := string(e.Kind)
	if e.Detail != "" {
		text += ": " + e.Detail
	}
	if place != "" {
		text = place + ": " + text
	}
	if e.Protocol != "" {
		text = e.Protocol + ": " + text
	}
	return text
}

// Unwrap returns the Kind.
func (e *Error) Unwrap() error { return e.Kind }
