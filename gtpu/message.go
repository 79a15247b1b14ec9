package gtpu

import (
	"bytes"
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Message is a pointer to one of this package's message structs.
type Message interface {
	codec.Message

	// MessageType returns the value that the header carries.
	MessageType() MessageType
	// MessageHeader returns the message's own header, to read or to change.
	MessageHeader() *Header

	parts() parts
}

// parts lets one encoder and one decoder serve every message.
type parts struct {
	header  *Header
	payload *codec.Octets // nil in a message of IEs
	body    body
	unknown **Unknown
}

const unknownMessageName = "UnknownMessage"

func messageTypes() [7]MessageType {
	return [...]MessageType{MessageTypeEchoRequest, MessageTypeEchoResponse, MessageTypeErrorIndication,
		MessageTypeSupportedExtensionHeadersNotification, MessageTypeTunnelStatus, MessageTypeEndMarker, MessageTypeGPDU}
}

func newMessage(t MessageType) Message {
	switch t {
	case MessageTypeEchoRequest:
		return new(EchoRequest)
	case MessageTypeEchoResponse:
		return new(EchoResponse)
	case MessageTypeErrorIndication:
		return new(ErrorIndication)
	case MessageTypeSupportedExtensionHeadersNotification:
		return new(SupportedExtensionHeadersNotification)
	case MessageTypeTunnelStatus:
		return new(TunnelStatus)
	case MessageTypeEndMarker:
		return new(EndMarker)
	case MessageTypeGPDU:
		return new(GPDU)
	}
	return &UnknownMessage{Type: t}
}

// NewMessage returns an empty message whose MessageName is name, such as
// "G-PDU", "End Marker" or "UnknownMessage", and whether there is one.
func NewMessage(name string) (Message, bool) {
	for _, t := range messageTypes() {
		if t.String() == name {
			return newMessage(t), true
		}
	}
	if name == unknownMessageName {
		return new(UnknownMessage), true
	}
	return nil, false
}

// MessageNames lists the messages of TS 29.281, by ascending type.
func MessageNames() []string {
	var names []string
	for _, t := range messageTypes() {
		names = append(names, t.String())
	}
	return names
}

// Unmarshal decodes one UDP payload, and keeps no reference to it. It forgives
// what Parse forgives, and whatever costs no more than an optional IE; [Check] lists those.
//
// If the header cannot be read, the Message is nil. Otherwise the message comes
// back, together with its first fault if it has any: a payload cut short, a
// container or IE that does not fit its length, a mandatory IE missing. In
// either case it encodes to b again, but that IEs are put in ascending order.
func Unmarshal(b []byte) (Message, error) {
	v, p := scan(b)
	if p != sound && p != cutPayload {
		return nil, p.describe(b, v)
	}
	m := newMessage(v.Type())
	var found report
	m.parts().read(b, v, p, &found)
	if len(found.faults) > 0 {
		return m, rooted(found.faults[0], v.Type().goName())
	}
	return m, nil
}

// unmarshalInto leaves *m as it was unless b is a readable message of its type.
func unmarshalInto[T any, M interface {
	*T
	Message
}](m M, b []byte) error {
	name := m.MessageType().goName()
	if m == nil {
		return rooted(errNil(), name)
	}
	decoded, err := Unmarshal(b)
	if decoded == nil {
		return err
	}
	same, ok := decoded.(M)
	if !ok {
		return rooted(fault.At(1, codec.ErrWrongMessage, "the octets hold %v", decoded.MessageType()), name)
	}
	*m = *same
	return err
}

func (m parts) read(b []byte, v View, p problem, found *report) {
	if p == cutPayload {
		found.fail(errCutPayload(b))
	}
	b = bytes.Clone(b)
	v.b = b[:len(v.b)]
	u := Unknown{
		Trailer:      orNil(b[len(v.b):]),
		ExcessLength: binary.BigEndian.Uint16(b[2:]) - uint16(len(v.b)-shortHeaderLen),
	}
	m.header.read(v, &u, found)
	if m.payload != nil {
		*m.payload = orNil(v.Payload())
	} else {
		m.body.read(v, &u, found)
	}
	if !u.isEmpty() {
		*m.unknown = new(u)
	}
}

func (m *parts) append(b []byte, t MessageType) ([]byte, error) {
	if m.header == nil {
		return b, rooted(errNil(), t.goName())
	}
	u := *m.unknown
	extended, err := m.header.append(b, t, u)
	switch {
	case err != nil:
	case m.payload == nil:
		extended, err = m.body.append(extended, u)
	case u != nil && len(u.IEs)+len(u.Grown)+len(u.Missing)+len(u.Unread) > 0:
		err = fault.In(fault.New(codec.ErrInvalid, "this message has a payload, not IEs"), "Unknown")
	default:
		extended = append(extended, *m.payload...)
	}
	if err == nil {
		extended, err = finish(extended, len(b), u)
	}
	if err != nil {
		return b, rooted(err, t.goName())
	}
	return extended, nil
}

// finish sets the Length of the message at b[start].
func finish(b []byte, start int, u *Unknown) ([]byte, *codec.Error) {
	length := len(b) - start - shortHeaderLen
	if u != nil {
		if u.ExcessLength != 0 && len(u.Trailer) > 0 {
			return nil, fault.In(fault.New(codec.ErrInvalid, "a message cannot have both ExcessLength and a Trailer"), "Unknown")
		}
		length += int(u.ExcessLength)
		b = append(b, u.Trailer...)
	}
	return b, setLength(b[start:], length)
}
