package transport

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
)

// protocol is all in which GTPv2-C and PFCP differ. Message types are their numbers.
type protocol[M codec.Message] interface {
	framing() *framing
	name(messageType uint8) string
	role(messageType uint8) role
	answers(reply, request uint8) bool
	// expectsReply reports whether the reply m is itself answered.
	expectsReply(m M) bool
	// isThreeWay reports whether the reply to a request can need a reply.
	isThreeWay(request uint8) bool
	// mayCarry reports whether a request may be piggybacked on a reply.
	mayCarry(reply, request uint8) bool
	// voidsPiggybacked reports whether what is piggybacked on a reply must be discarded.
	voidsPiggybacked(reply *arrival[M]) bool

	// decode appends the messages of a datagram to list, but stops at the first beyond maxBundle.
	decode(list []arrival[M], datagram []byte) []arrival[M]
	// refusal returns the reply that a faulty message calls for, or nil.
	refusal(a *arrival[M]) M
	// failure returns the reply to a request whose handler has failed, or nil.
	failure(request M) M

	probe() M
	probeReply() M
	// recovery returns what a message says about its sender's last start.
	recovery(a *arrival[M]) (recovery, bool)
	// before reports whether the recovery value a was in use before b.
	before(a, b int64) bool
}

// role is the part that a type of message plays in an exchange.
type role uint8

const (
	// roleReply also stands for unknown types, which nothing waits for.
	roleReply role = iota
	roleRequest
	roleCommand
	// roleOneWay is an initial message that has no reply.
	roleOneWay
)

// maxBundle limits the work and the replies that one datagram can cause.
const maxBundle = 256

// probeType is the type of both Echo Request and Heartbeat Request.
const probeType = 1

// arrival is one message of a datagram.
type arrival[M codec.Message] struct {
	// raw lasts until the next datagram is read.
	raw []byte
	// message is nil if it could not be read.
	message M
	fault   error
	// usable says that the procedure may go on, despite any fault.
	usable bool
}

func isNil[M codec.Message](m M) bool { return any(m) == nil }

// framing is the place of the few header fields that delivery reads and writes
// (TS 29.274 5.1, TS 29.244 7.2.2):
//
//	| version (3) | flags (5) | type (8) | length (16) |
//	| TEID or SEID, if flagged | sequence number (24) | priority (4) | spare (4) |
//
// They are written into the encoded message, so that the caller's is never changed.
type framing struct {
	version uint8
	// moreFlag says that another message follows, and idFlag that there are idSize octets of ID.
	moreFlag, idFlag uint8
	idSize           int
	// sequences is the count of numbers for initial messages, and commandBit marks those of Commands.
	sequences, commandBit uint32
	versionNotSupported   uint8
}

const (
	minHeaderSize = 8
	// The length field leaves out the first four octets.
	uncountedOctets = 4
)

func typeOf(message []byte) uint8 { return message[1] }

func (f *framing) headerSize(message []byte) int {
	if message[0]&f.idFlag != 0 {
		return minHeaderSize + f.idSize
	}
	return minHeaderSize
}

// hasHeader reports whether message starts with a whole header of this version.
func (f *framing) hasHeader(message []byte) bool {
	return len(message) >= minHeaderSize && message[0]>>5 == f.version && len(message) >= f.headerSize(message)
}

// refusesVersion reports whether message is a Version Not Supported. That is
// in its sender's version, whichever it is.
func (f *framing) refusesVersion(message []byte) bool {
	return len(message) >= minHeaderSize && typeOf(message) == f.versionNotSupported
}

func (f *framing) sequence(message []byte) uint32 {
	return binary.BigEndian.Uint32(message[f.headerSize(message)-4:]) >> 8
}

func (f *framing) setSequence(message []byte, sequence uint32) {
	field := message[f.headerSize(message)-4:]
	binary.BigEndian.PutUint32(field, sequence<<8|uint32(field[3]))
}

// cut splits off the first message of a datagram. That is all of it if the
// length field cannot be believed.
func (f *framing) cut(datagram []byte) (message, rest []byte) {
	if !f.hasHeader(datagram) {
		return datagram, nil
	}
	end := uncountedOctets + int(binary.BigEndian.Uint16(datagram[2:]))
	if end > len(datagram) || end < f.headerSize(datagram) {
		return datagram, nil
	}
	return datagram[:end], datagram[end:]
}
