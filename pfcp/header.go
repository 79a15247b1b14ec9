package pfcp

import "github.com/interwork/interwork/internal/run/tlv"

const format = tlv.PFCP

// Port is the UDP port to which requests go (TS 29.244 4.2.2).
const Port = 8805

// MessageType is the number of a message (TS 29.244 7.3).
type MessageType uint8

// String returns the specification's name for the message, or MessageType(number).
func (t MessageType) String() string {
	name, _ := t.names()
	return tlv.EnumString(name, "MessageType", uint16(t))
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

func (h *Header) setHeader(a *tlv.Arena, from *tlv.Header) {
	h.SEID, h.SequenceNumber, h.FollowOn = from.ID, from.Sequence, from.More
	if from.HasPriority {
		h.Priority = tlv.Ptr(a, from.Priority)
	}
}

func (h *Header) appendHeader(e *tlv.Encoder, b []byte, t MessageType, hasSEID bool) []byte {
	out := tlv.Header{Type: uint8(t), HasID: hasSEID || h.SEID != 0, ID: h.SEID, Sequence: h.SequenceNumber, More: h.FollowOn}
	if h.Priority != nil {
		out.HasPriority, out.Priority = true, *h.Priority
	}
	return format.AppendHeader(e, b, &out)
}
