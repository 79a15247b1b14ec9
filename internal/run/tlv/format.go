// Package tlv is the runtime under the generated code of gtpv2 and pfcp: the
// framing of headers and IEs, the receiver's rules that the two protocols
// share, and the value encodings that both use.
package tlv

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Format is one protocol's layout of message and IE headers.
type Format uint8

// The formats.
const (
	GTPv2 Format = iota
	PFCP
)

// String returns the name of the protocol's package.
func (f Format) String() string {
	if f == GTPv2 {
		return "gtpv2"
	}
	return "pfcp"
}

const (
	// IEHeaderSize is the octets of an IE that its length field leaves out.
	IEHeaderSize = 4
	// MaxLength is the most that the length field of a message or an IE can say.
	MaxLength = 1<<16 - 1
	// MaxIESize is the most octets of an IE with its header.
	MaxIESize = IEHeaderSize + MaxLength
)

// Key picks out a table's row. In PFCP it is the IE type; in GTPv2 it is
// type<<8 | instance.
type Key uint16

// IE is an IE with its value unparsed.
type IE struct {
	Key Key
	// Spare is the high half of GTPv2's instance octet.
	Spare uint8
	Value []byte
}

// split reads an IE header, given as one big-endian word:
//
//	GTPv2: | type (8) | length (16) | spare (4) | instance (4) |
//	PFCP:  | type (16)       | length (16)                     |
func (f Format) split(header uint32) (key Key, length int) {
	if f == GTPv2 {
		return Key(header>>24<<8 | header&0xf), int(uint16(header >> 8))
	}
	return Key(header >> 16), int(uint16(header))
}

// AppendIEHeader writes the header of an IE. In GTPv2 the key may hold spare
// bits above the instance.
func (f Format) AppendIEHeader(b []byte, key Key, length uint16) []byte {
	if f == GTPv2 {
		return append(b, byte(key>>8), byte(length>>8), byte(length), byte(key))
	}
	return append(b, byte(key>>8), byte(key), byte(length>>8), byte(length))
}

// SetIELength fills in the length of the IE that starts at b[start] and runs to the end of b.
func (f Format) SetIELength(b []byte, start int) {
	at := start + 2
	if f == GTPv2 {
		at--
	}
	binary.BigEndian.PutUint16(b[at:], uint16(len(b)-start-IEHeaderSize))
}

// AppendIE writes a whole IE.
func (f Format) AppendIE(b []byte, ie IE) ([]byte, *codec.Error) {
	if len(ie.Value) > MaxLength {
		return b, tooLong(len(ie.Value))
	}
	return append(f.AppendIEHeader(b, ie.Key|Key(ie.Spare)<<4, uint16(len(ie.Value))), ie.Value...), nil
}

// ReadIE returns the IE that starts at b[at], and where the next one starts.
// On an error the IE has its key if the header was whole.
func (f Format) ReadIE(b []byte, at int) (ie IE, next int, err *codec.Error) {
	left := len(b) - at - IEHeaderSize
	if left < 0 {
		return ie, at, fault.At(at, codec.ErrTruncated, "IE header of %d octets, want %d", len(b)-at, IEHeaderSize)
	}
	key, length := f.split(binary.BigEndian.Uint32(b[at:]))
	ie.Key = key
	if length > left {
		return ie, at, fault.At(at, codec.ErrTruncated, "IE of type %d has length %d with %d octets left", f.ieType(key), length, left)
	}
	if f == GTPv2 {
		ie.Spare = b[at+3] >> 4
	}
	next = at + IEHeaderSize + length
	ie.Value = b[at+IEHeaderSize : next : next]
	return ie, next, nil
}

func (f Format) ieType(key Key) int {
	if f == GTPv2 {
		return int(key >> 8)
	}
	return int(key)
}

func tooLong(length int) *codec.Error {
	return fault.New(codec.ErrLimit, "length %d, at most %d", length, MaxLength)
}
