package nsmf

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

const protocol = "nsmf"

// rooted completes a fault with the name of the schema in which it lies.
func rooted(e *codec.Error, schema string) error {
	whole := *e
	return fault.Root(&whole, protocol, schema)
}

// foreign turns an error of a value into a fault of the member that holds it. The path
// within a GTPv2 IE goes into the detail, so that a Path has members only.
func foreign(err error) *codec.Error {
	inner := *fault.From(err)
	if inner.Protocol == protocol || inner.Path == "" {
		return &codec.Error{Path: inner.Path, Offset: -1, Kind: inner.Kind, Detail: inner.Detail}
	}
	return fault.New(inner.Kind, "%v", &inner)
}

// A peerError is a fault in what was received, which Refuse lays at the sender's door.
// Any other fault is the node's own.
type peerError struct {
	fault *codec.Error
	// member is the fault's path without the schema.
	member string
	// syntax says that the content could not be taken apart at all.
	syntax bool
}

// received takes no schema for a fault that is found before the operation matters.
func received(e *codec.Error, schema string) error {
	member := e.Path
	return &peerError{fault: fault.Root(e, protocol, schema), member: member, syntax: schema == ""}
}

func (e *peerError) Error() string { return e.fault.Error() }

func (e *peerError) Unwrap() error { return e.fault }
