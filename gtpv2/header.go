package gtpv2

import (
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/run/tlv"
)

const format = tlv.GTPv2

// Port is the UDP port to which initial messages go (TS 29.274 4.2.1.1).
const Port = 2123

// MessageType is the number of a message (TS 29.274 6.1.0).
type MessageType uint8

// String returns the specification's name for the message, or MessageType(number).
func (t MessageType) String() string {
	return tlv.EnumString(t.name(), "MessageType", uint16(t))
}

// hasID reports whether the header of a message of this type has a TEID (5.3).
func (t MessageType) hasID() bool { return t > MessageTypeVersionNotSupportedIndication }

// Header is the fields of a message's header that its sender chooses (TS 29.274 5.5).
type Header struct {
	// TEID is the receiver's. Echo and Version Not Supported Indication have
	// none: they are written with one only if this is not 0.
	TEID uint32 `json:"teid,omitzero"`
	// SequenceNumber has 24 bits. A response repeats that of its request.
	SequenceNumber uint32 `json:"sequenceNumber"`
	// Piggybacking is the P flag: another message follows in the datagram.
	// AppendDatagram sets it by itself.
	Piggybacking bool `json:"piggybacking,omitzero"`
	// Priority is from 0, the highest, to 15, or nil for none.
	Priority *uint8 `json:"priority,omitzero"`
}

// MessageHeader returns h, and so reaches the header of any [Message].
func (h *Header) MessageHeader() *Header { return h }

func setHeader(a field.Arena, h *Header, from *tlv.Header) {
	h.TEID, h.SequenceNumber, h.Piggybacking = uint32(from.ID), from.Sequence, from.More
	if from.HasPriority {
		h.Priority = field.Ptr(a, from.Priority)
	}
}

// beginMessage appends a header, and returns where the IEs start.
func beginMessage(e *tlv.Encoder, h *Header, t MessageType, hasTEID bool) int {
	return e.BeginMessage(uint8(t), hasTEID || h.TEID != 0, uint64(h.TEID), h.SequenceNumber, h.Piggybacking, h.Priority)
}
