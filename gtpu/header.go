package gtpu

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Header holds the header fields that a sender chooses (TS 29.281 5.1). The
// flags and the lengths follow from them.
type Header struct {
	// TEID is the receiver's name for the tunnel. Leave it zero in Echo, Error
	// Indication and Supported Extension Headers Notification. In the other
	// messages zero is a tunnel like any other, since an older peer may choose it.
	TEID uint32 `json:"teid"`
	// SequenceNumber is always sent in those messages, as 0 if it is absent here.
	// Leave it absent in End Marker and Tunnel Status.
	SequenceNumber Optional[uint16] `json:"sequenceNumber,omitzero"`
	// NPDUNumber serves acknowledged transfer in GPRS mobility.
	NPDUNumber Optional[uint8] `json:"npduNumber,omitzero"`
	// Extensions are written in this order. A PDU Session Container goes first.
	Extensions []Extension `json:"extensions,omitzero"`
}

// MessageHeader returns h, and so reaches the header of any [Message].
func (h *Header) MessageHeader() *Header { return h }

// AppendHeader appends the header of a message of type t, with its extension
// headers, for a payload of payloadLength octets that the caller sends after
// it. It allocates nothing if b has room. On an error it returns b unextended.
func AppendHeader(b []byte, t MessageType, h Header, payloadLength int) ([]byte, error) {
	if extended, ok := h.appendUsual(b, t, payloadLength); ok {
		return extended, nil
	}
	extended, err := h.append(b, t, nil)
	switch {
	case err != nil:
	case payloadLength < 0 || payloadLength > maxLength:
		err = fault.New(codec.ErrInvalid, "a payload of %d octets", payloadLength)
	default:
		err = setLength(extended[len(b):], len(extended)-len(b)-shortHeaderLen+payloadLength)
	}
	if err != nil {
		return b, rooted(err, t.goName())
	}
	return extended, nil
}

// appendUsual writes, a word at a time, the header of a G-PDU with no optional
// field but perhaps a container of only a QFI. It reports false for any other.
func (h *Header) appendUsual(b []byte, t MessageType, payloadLength int) ([]byte, bool) {
	if t != MessageTypeGPDU || h.SequenceNumber.Present || h.NPDUNumber.Present || len(h.Extensions) > 1 || uint(payloadLength) > maxLength-Headroom {
		return nil, false
	}
	if len(h.Extensions) == 0 {
		return binary.BigEndian.AppendUint64(b, uint64(bareGPDU|uint32(payloadLength))<<32|uint64(h.TEID)), true
	}
	var frame uint64
	switch e := &h.Extensions[0]; {
	case e.Unknown != nil || e.typedFields() != 1:
		return nil, false
	case e.DownlinkPDUSession.isQFIOnly():
		frame = uint64(e.DownlinkPDUSession.QFI)
	case e.UplinkPDUSession.isQFIOnly():
		frame = pduTypeUplink<<12 | uint64(e.UplinkPDUSession.QFI)
	default:
		return nil, false
	}
	b = binary.BigEndian.AppendUint64(b, uint64(extendedGPDU|uint32(payloadLength+Headroom))<<32|uint64(h.TEID))
	return binary.BigEndian.AppendUint64(b, loneContainer|frame<<8), true
}

func setLength(message []byte, length int) *codec.Error {
	if length > maxLength {
		return fault.New(codec.ErrInvalid, "%d octets follow the TEID, and Length holds at most %d", length, maxLength)
	}
	binary.BigEndian.PutUint16(message[2:], uint16(length))
	return nil
}

// append writes the header with a Length of zero.
func (h *Header) append(b []byte, t MessageType, u *Unknown) ([]byte, *codec.Error) {
	flags := version1 | bit(len(h.Extensions) > 0, flagExtension) | bit(h.NPDUNumber.Present, flagNPDU) |
		bit(h.SequenceNumber.Present || t.needsSequenceNumber() && (u == nil || !u.NoSequenceNumber), flagSequence)
	var optional uint32
	if u != nil {
		flags |= bit(u.SpareBit, flagSpare) | bit(u.EmptyExtensionChain, flagExtension)
		optional = u.UnusedFields & unusedMask(flags)
	}
	b = append(b, flags, byte(t), 0, 0, byte(h.TEID>>24), byte(h.TEID>>16), byte(h.TEID>>8), byte(h.TEID))
	if flags&optionalFlags == 0 {
		return b, nil
	}
	sequence, _ := h.SequenceNumber.Get()
	npdu, _ := h.NPDUNumber.Get()
	optional |= uint32(sequence)<<16 | uint32(npdu)<<8
	b = appendUint24(b, optional>>8)
	for i := range h.Extensions {
		var err *codec.Error
		if b, err = h.Extensions[i].append(b); err != nil {
			return nil, inExtension(err, i)
		}
	}
	return append(b, byte(optional)), nil
}

// unusedMask covers those of the four optional octets that flags give no meaning.
func unusedMask(flags byte) uint32 {
	var mask uint32
	if flags&flagSequence == 0 {
		mask |= 0xffff0000
	}
	if flags&flagNPDU == 0 {
		mask |= 0xff00
	}
	if flags&flagExtension == 0 {
		mask |= 0xff
	}
	return mask
}

// read fills h, and the header's part of u.
func (h *Header) read(v View, u *Unknown, found *report) {
	h.TEID = v.TEID()
	h.SequenceNumber.Value, h.SequenceNumber.Present = v.SequenceNumber()
	h.NPDUNumber.Value, h.NPDUNumber.Present = v.NPDUNumber()

	u.SpareBit = v.b[0]&flagSpare != 0
	u.NoSequenceNumber = v.Type().needsSequenceNumber() && !h.SequenceNumber.Present
	if v.has(optionalFlags) {
		u.UnusedFields = binary.BigEndian.Uint32(v.b[shortHeaderLen:]) & unusedMask(v.b[0])
	}

	count := 0
	for range v.Extensions() {
		count++
	}
	if count == 0 {
		u.EmptyExtensionChain = v.has(flagExtension)
		return
	}
	h.Extensions = make([]Extension, 0, count)
	contentAt := chainStart + contentOffset
	for raw := range v.Extensions() {
		e, err := newExtension(raw)
		if err != nil {
			err.Offset += contentAt
			found.fail(inExtension(err, len(h.Extensions)))
		}
		h.Extensions = append(h.Extensions, e)
		contentAt += contentOffset + len(raw.Content)
	}
}
