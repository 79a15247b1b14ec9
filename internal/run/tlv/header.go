package tlv

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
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

	lengthAt = 2
	// The places of fields in the first octet and in the last word.
	versionShift  = 5
	sequenceShift = 8
	priorityShift = 4
)

// headerLayout has the masks of a protocol's flags in the first octet.
type headerLayout struct {
	more, hasID, hasPriority, spare uint8
}

func (f Format) layout() headerLayout {
	if f == GTPv2 {
		return headerLayout{more: 0x10, hasID: 0x08, hasPriority: 0x04, spare: 0x03}
	}
	return headerLayout{more: 0x04, hasID: 0x01, hasPriority: 0x02, spare: 0x18}
}

func (f Format) version() uint8 {
	if f == GTPv2 {
		return 2
	}
	return 1
}

// idSize returns the octets of the TEID or SEID.
func (f Format) idSize() int {
	if f == GTPv2 {
		return 4
	}
	return 8
}

// ReadHeader fills a zero h from the start of b. After an error, h.Size is not
// zero if the header was whole and only its length field is at fault.
func (f Format) ReadHeader(h *Header, b []byte) *codec.Error {
	if len(b) < minHeaderSize {
		return shortHeader(b, minHeaderSize)
	}
	flags, layout := b[0], f.layout()
	h.Version = flags >> versionShift
	if h.Version != f.version() {
		return fault.At(0, codec.ErrVersion, "%d, want %d", h.Version, f.version())
	}
	size := minHeaderSize
	h.HasID = flags&layout.hasID != 0
	if h.HasID {
		size += f.idSize()
		if len(b) < size {
			return shortHeader(b, size)
		}
		// Eight octets are there in either protocol. A TEID is the first four.
		h.ID = binary.BigEndian.Uint64(b[uncountedOctets:]) >> (64 - 8*f.idSize())
	}
	last := binary.BigEndian.Uint32(b[size-4:])
	h.Type = b[1]
	h.Sequence = last >> sequenceShift
	h.More = flags&layout.more != 0
	h.HasPriority = flags&layout.hasPriority != 0
	if h.HasPriority {
		h.Priority = uint8(last) >> priorityShift
	}
	length := int(binary.BigEndian.Uint16(b[lengthAt:]))
	h.Size, h.End = size, length+uncountedOctets
	switch {
	case h.End > len(b):
		return fault.At(lengthAt, codec.ErrTruncated, "message length %d with %d octets left", length, len(b)-uncountedOctets)
	case h.End < size:
		return fault.At(lengthAt, codec.ErrInvalid, "message length %d ends inside the header", length)
	}
	return nil
}

func shortHeader(b []byte, want int) *codec.Error {
	return fault.At(len(b), codec.ErrTruncated, "header of %d octets, want %d", len(b), want)
}

// BeginMessage appends a header, leaving the length to EndMessage, and returns
// where the IEs start. The priority is nil for none.
//
//go:noinline
func (e *Encoder) BeginMessage(messageType uint8, hasID bool, id uint64, sequence uint32, more bool, priority *uint8) (start int) {
	flags := e.Format.version() << versionShift
	last := sequence << sequenceShift
	if more || priority != nil || sequence > maxSequence {
		flags, last = e.unusualHeader(sequence, more, priority)
	}
	// The header goes out in words of 64 bits, whose first begins | flags | type | length |.
	const flagsShift, typeShift = 56, 48
	first := uint64(flags)<<flagsShift | uint64(messageType)<<typeShift
	b := e.B
	switch {
	case !hasID:
		b = binary.BigEndian.AppendUint64(b, first|uint64(last))
	case e.Format == GTPv2:
		b = binary.BigEndian.AppendUint64(b, first|uint64(GTPv2.layout().hasID)<<flagsShift|id)
		b = binary.BigEndian.AppendUint32(b, last)
	default:
		b = binary.BigEndian.AppendUint64(b, first|uint64(PFCP.layout().hasID)<<flagsShift|id>>32)
		b = binary.BigEndian.AppendUint64(b, id<<32|uint64(last))
	}
	e.B = b
	return len(b)
}

// unusualHeader checks the fields of a header, and returns its first octet and its last word.
func (e *Encoder) unusualHeader(sequence uint32, more bool, priority *uint8) (flags uint8, last uint32) {
	if sequence > maxSequence {
		e.Fail(field.OutOfRange(uint64(sequence), 0, maxSequence), "Header.SequenceNumber", -1)
	}
	layout := e.Format.layout()
	flags = e.Format.version()<<versionShift | field.Bit(more)*layout.more
	last = sequence << sequenceShift
	if priority == nil {
		return flags, last
	}
	if *priority > maxPriority {
		e.Fail(field.OutOfRange(uint64(*priority), 0, maxPriority), "Header.Priority", -1)
	}
	return flags | layout.hasPriority, last | uint32(*priority)<<priorityShift
}

// SetMore sets or clears the flag that says another message follows this encoded one.
func (f Format) SetMore(message []byte, more bool) {
	flag := f.layout().more
	message[0] = message[0]&^flag | field.Bit(more)*flag
}
