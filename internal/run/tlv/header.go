package tlv

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Header is a message header (TS 29.274 5.1, TS 29.244 7.2.2):
//
//	GTPv2: | version (3) | P | T | MP | spare (2) |
//	PFCP:  | version (3) | spare (2) | FO | MP | S |
//	| type (8) | length (16) | TEID (32) or SEID (64), if flagged |
//	| sequence number (24) | priority (4) | spare (4) |
type Header struct {
	ID       uint64
	Sequence uint32
	// Size is the header's octets, and End the whole message's.
	Size, End                int
	Version, Type, Priority  uint8
	HasID, HasPriority, More bool
}

const (
	minHeaderSize = 8
	// The length field leaves out the first four octets.
	uncountedOctets = 4
	maxSequence     = 1<<24 - 1
	maxPriority     = 15
)

type headerLayout struct {
	version, more, hasID, hasPriority, idSize uint8
}

func (f Format) layout() headerLayout {
	if f == GTPv2 {
		return headerLayout{version: 2, more: 0x10, hasID: 0x08, hasPriority: 0x04, idSize: 4}
	}
	return headerLayout{version: 1, more: 0x04, hasID: 0x01, hasPriority: 0x02, idSize: 8}
}

// ReadHeader fills a zero h from the start of b. After an error, h.Size is not
// zero if the header was whole and only its length field is at fault.
func (f Format) ReadHeader(h *Header, b []byte) *codec.Error {
	if len(b) < minHeaderSize {
		return shortHeader(b, minHeaderSize)
	}
	layout := f.layout()
	if h.Version = b[0] >> 5; h.Version != layout.version {
		return fault.At(0, codec.ErrVersion, "%d, want %d", h.Version, layout.version)
	}
	size := minHeaderSize
	if h.HasID = b[0]&layout.hasID != 0; h.HasID {
		if size += int(layout.idSize); len(b) < size {
			return shortHeader(b, size)
		}
		h.ID = binary.BigEndian.Uint64(b[4:]) >> (64 - 8*layout.idSize)
	}
	last := binary.BigEndian.Uint32(b[size-4:])
	h.Type, h.Sequence, h.More = b[1], last>>8, b[0]&layout.more != 0
	if h.HasPriority = b[0]&layout.hasPriority != 0; h.HasPriority {
		h.Priority = uint8(last) >> 4
	}
	length := int(binary.BigEndian.Uint16(b[2:]))
	h.Size, h.End = size, length+uncountedOctets
	switch {
	case h.End > len(b):
		return fault.At(2, codec.ErrTruncated, "message length %d with %d octets left", length, len(b)-uncountedOctets)
	case h.End < size:
		return fault.At(2, codec.ErrInvalid, "message length %d ends inside the header", length)
	}
	return nil
}

func shortHeader(b []byte, want int) *codec.Error {
	return fault.At(len(b), codec.ErrTruncated, "header of %d octets, want %d", len(b), want)
}

// AppendHeader writes h, leaving the length to EndMessage.
func (f Format) AppendHeader(e *Encoder, b []byte, h *Header) []byte {
	if h.Sequence > maxSequence {
		e.Fail(OutOfRange(h.Sequence, 0, maxSequence), "Header.SequenceNumber", -1)
	}
	if h.Priority > maxPriority {
		e.Fail(OutOfRange(h.Priority, 0, maxPriority), "Header.Priority", -1)
	}
	layout := f.layout()
	flags := layout.version<<5 | Bit(h.More)*layout.more | Bit(h.HasID)*layout.hasID | Bit(h.HasPriority)*layout.hasPriority
	b = append(b, flags, h.Type, 0, 0)
	switch {
	case h.HasID && f == GTPv2:
		b = binary.BigEndian.AppendUint32(b, uint32(h.ID))
	case h.HasID:
		b = binary.BigEndian.AppendUint64(b, h.ID)
	}
	return binary.BigEndian.AppendUint32(b, h.Sequence<<8|uint32(h.Priority)<<4)
}

// EndMessage completes the message that out adds to b. On an error it returns b.
func (f Format) EndMessage(e *Encoder, b, out []byte, name string) ([]byte, error) {
	length := len(out) - len(b) - uncountedOctets
	if length > MaxLength {
		e.Fail(tooLong(length), "", -1)
	}
	if e.err != nil {
		return b, fault.Root(e.err, f.String(), name)
	}
	binary.BigEndian.PutUint16(out[len(b)+2:], uint16(length))
	return out, nil
}

// SetMore sets or clears the flag that says another message follows this encoded one.
func (f Format) SetMore(message []byte, more bool) {
	flag := f.layout().more
	message[0] = message[0]&^flag | Bit(more)*flag
}
