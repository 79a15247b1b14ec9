package pfcp

import (
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/run/tlv"
)

const format = tlv.PFCP

// Port is the UDP port to which requests go (TS 29.244 4.2.2).
const Port = 8805

// MessageType is the number of a message (TS 29.244 7.3).
type MessageType uint8

// String returns the specification's name for the message, or MessageType(number).
func (t MessageType) String() string {
	return tlv.EnumString(t.name(), "MessageType", uint16(t))
}

// hasID reports whether the header of a message of this type has a SEID, as those about a session do (7.2.2.3).
func (t MessageType) hasID() bool { return t >= MessageTypeSessionEstablishmentRequest }

// Header is the fields of a message's header that its sender chooses (TS 29.244 7.2.2).
type Header struct {
	// SEID is the receiver's. Node messages have none: they are written with
	// one only if this is not 0.
	SEID uint64 `json:"seid,omitzero"`
	// SequenceNumber has 24 bits. A response repeats that of its request.
	SequenceNumber uint32 `json:"sequenceNumber"`
	// FollowOn is the FO flag: another message follows in the datagram.
	// AppendDatagram sets it by itself.
	FollowOn bool `json:"followOn,omitzero"`
	// Priority is from 0, the highest, to 15, or nil for none.
	Priority *uint8 `json:"priority,omitzero"`
}

// MessageHeader returns h, and so reaches the header of any [Message].
func (h *Header) MessageHeader() *Header { return h }

func setHeader(a field.Arena, h *Header, from *tlv.Header) {
	h.SEID, h.SequenceNumber, h.FollowOn = from.ID, from.Sequence, from.More
	if from.HasPriority {
		h.Priority = field.Ptr(a, from.Priority)
	}
}

// beginMessage appends a header, and returns where the IEs start.
func beginMessage(e *tlv.Encoder, h *Header, t MessageType, hasSEID bool) int {
	return e.BeginMessage(uint8(t), hasSEID || h.SEID != 0, h.SEID, h.SequenceNumber, h.FollowOn, h.Priority)
}
