package transport

import (
	"errors"
	"fmt"
	"net/netip"
)

// The errors to test for with errors.Is. An exchange can also fail with its
// context's error, the socket's, the encoder's, or the DecodeError of a faulty
// reply. A reply that rejects is no error.
var (
	// ErrTimeout says that the last retransmission had no reply either.
	ErrTimeout = errors.New("no reply")
	// ErrVersionNotSupported says that the peer does not speak this version of the protocol.
	ErrVersionNotSupported = errors.New("the peer does not support this version")
	// ErrClosed says that the endpoint or its socket has been closed.
	ErrClosed = errors.New("the endpoint is closed")
	// ErrAnswered says that the message already has its reply.
	ErrAnswered = errors.New("already answered")
	// ErrMessageType says that a message is not of a type that fits its place in the exchange.
	ErrMessageType = errors.New("wrong type of message")
)

var (
	errNoPeer     = errors.New("the peer needs an address and a port")
	errNoNumber   = errors.New("every sequence number is in use")
	errSuperseded = errors.New("the peer has started another exchange with this sequence number")
)

func wrongType(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrMessageType, fmt.Sprintf(format, args...))
}

// failed says which message and which peer an error is about.
func failed(message string, peer netip.AddrPort, err error) error {
	return fmt.Errorf("transport: %s to %v: %w", message, peer, err)
}
