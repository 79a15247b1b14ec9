package pfcp

import (
	"iter"
	"math"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/fault"
	"github.com/interwork/interwork/internal/tlv"
)

// Message is a pointer to one of this package's message structs.
type Message interface {
	codec.Message

	// MessageType returns the number that the header carries.
	MessageType() MessageType
	// MessageHeader returns the message's own header, to read or to change.
	MessageHeader() *Header
}

// NewMessage returns an empty message, given its MessageName.
func NewMessage(name string) (Message, bool) {
	for t := range math.MaxUint8 + 1 {
		if each, _ := MessageType(t).names(); each == name && name != "" {
			return newMessage(MessageType(t)), true
		}
	}
	if name == unknownMessageName {
		return new(UnknownMessage), true
	}
	return nil, false
}

// MessageNames returns the names of the specification's messages, in the order of their types.
func MessageNames() []string {
	var names []string
	for t := range math.MaxUint8 + 1 {
		if name, _ := MessageType(t).names(); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// Unmarshal decodes the one message in b, and keeps no reference to b.
//
// An error is a [*DecodeError]. A message that can be read but breaks its table
// comes back together with the error; one that cannot be read is nil. Unknown,
// unexpected and surplus IEs are no error, and nor is a faulty optional one: all
// are kept in [Unknown], as is an optional IE of null length. An unknown
// type gives an [*UnknownMessage].
//
// If another message follows, the first comes back with an error of kind
// [codec.ErrTrailing]. [UnmarshalDatagram] reads them all.
func Unmarshal(b []byte) (Message, error) {
	m, _, err := unmarshal(nil, b, false)
	return m, err
}

// UnmarshalDatagram yields each message of a UDP payload with its own error, as
// [Unmarshal] would give them. It yields at least once, and stops where it
// cannot tell where the next message starts. Offsets count from the start of
// the message.
func UnmarshalDatagram(b []byte) iter.Seq2[Message, error] {
	return func(yield func(Message, error) bool) {
		for rest := b; ; {
			m, next, err := unmarshal(nil, rest, true)
			if rest = next; !yield(m, err) || len(rest) == 0 {
				return
			}
		}
	}
}

// AppendDatagram appends messages to b as one UDP payload, with the flag that
// says another follows set in all but the last. On an error it returns b as it was.
func AppendDatagram(b []byte, messages ...Message) ([]byte, error) {
	out := b
	for i, m := range messages {
		if m == nil {
			return b, format.Nil("Message")
		}
		start := len(out)
		var err error
		if out, err = m.AppendBinary(out); err != nil {
			return b, err
		}
		if refusal := checkDatagram(m.MessageType(), len(messages)); refusal != nil {
			return b, fault.Root(refusal, format.String(), "")
		}
		format.SetMore(out[start:], i < len(messages)-1)
	}
	return out, nil
}

// unmarshal decodes the first message of b into m, or a new message if m is nil.
// If others may follow, it returns them.
func unmarshal(m Message, b []byte, othersMayFollow bool) (_ Message, rest []byte, _ error) {
	var h tlv.Header
	if err := format.ReadHeader(&h, b); err != nil {
		return nil, nil, headerError(&h, err)
	}
	raw, isRaw := m.(*UnknownMessage)
	switch t := MessageType(h.Type); {
	case m == nil:
		m = newMessage(t)
		raw, isRaw = m.(*UnknownMessage)
	case !isRaw && m.MessageType() != t:
		return nil, nil, headerError(&h, fault.At(1, codec.ErrWrongMessage, "%v, want %v", t, m.MessageType()))
	}
	if isRaw {
		raw.Type, raw.HasSEID = MessageType(h.Type), h.HasID
	}
	var d tlv.Decoder
	ies := d.Start(format, b[:h.End], h.Size)
	m.MessageHeader().setHeader(d.Arena, &h)
	decodeInto(&d, ies, m)
	if rest = b[h.End:]; len(rest) > 0 && (!h.More || !othersMayFollow) {
		d.Trailing(len(rest), h.More)
		rest = nil
	}
	if len(d.Faults) == 0 {
		return m, rest, nil
	}
	if d.Unreadable {
		m = nil
	}
	return m, rest, messageError(&h, &d.Report, isRaw)
}

// unmarshalInto is each message's UnmarshalBinary. It leaves m empty if b cannot be read.
func unmarshalInto[T any, P interface {
	*T
	Message
}](m P, b []byte) error {
	if m == nil {
		return plainError(fault.New(codec.ErrInvalid, "nil pointer"), m.MessageName())
	}
	tlv.Zero(m)
	read, _, err := unmarshal(m, b, false)
	if read == nil {
		tlv.Zero(m)
	}
	return err
}

// unmarshalGroup is each grouped IE's UnmarshalBinary. It leaves m empty if b cannot be read.
func unmarshalGroup[T any](m *T, b []byte, t IEType, name string) error {
	if m == nil {
		return plainError(fault.New(codec.ErrInvalid, "nil pointer"), name)
	}
	tlv.Zero(m)
	var d tlv.Decoder
	ies, err := d.StartGroup(format, b, int(t))
	if err != nil {
		return plainError(err, name)
	}
	decodeInto(&d, ies, m)
	if len(d.Faults) == 0 {
		return nil
	}
	if d.Unreadable {
		tlv.Zero(m)
	}
	return reportError(&d.Report, name)
}
