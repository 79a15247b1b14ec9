// Package gtpu reads, writes and forwards GTP-U: TS 29.281, with the frames of
// TS 38.415. The manual's docs/forwarding.md says which versions, and on what evidence.
//
// # Entry points
//
// On the packet path, where nothing allocates:
//
//   - [Parse] gives a [View] of a packet in the caller's buffer.
//   - [AppendHeader] writes a header, for a payload that the caller sends after it.
//   - [Forwarder.Forward] rewrites a packet in place by the [Rule] values of a
//     [Table], and [Forwarder.ForwardBatch] many at once.
//   - [Forwarder.AppendReply] answers a packet that was not forwarded.
//
// To keep, edit, print or test a message:
//
//   - [Unmarshal] gives a [Message] that owns its bytes, has a JSON form and
//     encodes to what was received.
//   - [Check] lists all that is wrong with a packet, even what Unmarshal forgives.
//   - [NewMessage] gives an empty message by name, to read JSON into.
//
// # Messages of a handover
//
// Forwarded data travels in a [GPDU], and an [EndMarker] follows the last of it. In
// 5GS both name their flow in a [DownlinkPDUSession]. An [ErrorIndication] says that
// the tunnel is gone.
//
// Errors are of type [*codec.Error]. The package opens no sockets.
package gtpu

import (
	"strconv"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Port is the UDP port on which every GTP-U entity listens (TS 29.281 4.4.2).
const Port = 2152

const protocol = "gtpu"

// MessageType is the second octet of the header (TS 29.281 6.1).
type MessageType uint8

// The message types of the user plane. All others belong to GTPv1-C or GTP'.
const (
	MessageTypeEchoRequest                           MessageType = 1
	MessageTypeEchoResponse                          MessageType = 2
	MessageTypeErrorIndication                       MessageType = 26
	MessageTypeSupportedExtensionHeadersNotification MessageType = 31
	MessageTypeTunnelStatus                          MessageType = 253
	MessageTypeEndMarker                             MessageType = 254
	MessageTypeGPDU                                  MessageType = 255
)

// String returns the name in TS 29.281, which is also the MessageName.
func (t MessageType) String() string {
	switch t {
	case MessageTypeEchoRequest:
		return "Echo Request"
	case MessageTypeEchoResponse:
		return "Echo Response"
	case MessageTypeErrorIndication:
		return "Error Indication"
	case MessageTypeSupportedExtensionHeadersNotification:
		return "Supported Extension Headers Notification"
	case MessageTypeTunnelStatus:
		return "Tunnel Status"
	case MessageTypeEndMarker:
		return "End Marker"
	case MessageTypeGPDU:
		return "G-PDU"
	}
	return "MessageType(" + strconv.Itoa(int(t)) + ")"
}

// goName returns the name of the message's struct, the root of an error's path.
func (t MessageType) goName() string {
	switch t {
	case MessageTypeEchoRequest:
		return "EchoRequest"
	case MessageTypeEchoResponse:
		return "EchoResponse"
	case MessageTypeErrorIndication:
		return "ErrorIndication"
	case MessageTypeSupportedExtensionHeadersNotification:
		return "SupportedExtensionHeadersNotification"
	case MessageTypeTunnelStatus:
		return "TunnelStatus"
	case MessageTypeEndMarker:
		return "EndMarker"
	case MessageTypeGPDU:
		return "GPDU"
	}
	return unknownMessageName
}

func (t MessageType) known() bool { return t.goName() != unknownMessageName }

// needsSequenceNumber reports whether TS 29.281 5.1 has the sender set the S flag.
func (t MessageType) needsSequenceNumber() bool {
	return t == MessageTypeEchoRequest || t == MessageTypeEchoResponse ||
		t == MessageTypeErrorIndication || t == MessageTypeSupportedExtensionHeadersNotification
}

// rooted completes e, and keeps a nil one from becoming a non-nil error.
func rooted(e *codec.Error, typeName string) error {
	if e == nil {
		return nil
	}
	return fault.Root(e, protocol, typeName)
}

func outOfRange(field string, value, most uint32) *codec.Error {
	return fault.In(fault.New(codec.ErrInvalid, "%d is above %d", value, most), field)
}
