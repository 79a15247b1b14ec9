// Package codec holds what the five protocol packages have in common: the
// Message interface, the Error that says where and why, and its kinds.
package codec

import "encoding"

// Message is a message of any of the five protocols.
type Message interface {
	encoding.BinaryAppender
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler

	// MessageName returns the name that the specification gives the message.
	// The protocol's NewMessage takes it back.
	MessageName() string
}
