// Package tlv is the runtime under the generated code of gtpv2 and pfcp: the
// framing of headers and IEs, the receiver's rules that the two protocols
// share, and the value encodings that both use and NAS does not.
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

// Head is an IE header, as one big-endian word:
//
//	        31      24 23      16 15       8 7    4 3        0
//	GTPv2: |   type   |       length        |spare | instance |
//	PFCP:  |        type         |          length            |
type Head uint32

const (
	gtpv2TypeShift   = 24
	gtpv2LengthShift = 8
	gtpv2TypeMask    = 0xff << gtpv2TypeShift
	spareShift       = 4
	maxInstance      = 0xf

	pfcpTypeShift = 16
	pfcpTypeMask  = 0xffff << pfcpTypeShift
)

// HeadOf returns the IE header that b starts with.
func HeadOf(b []byte) Head { return Head(binary.BigEndian.Uint32(b)) }

// Append appends the header to b.
func (h Head) Append(b []byte) []byte {
	return append(b, byte(h>>24), byte(h>>16), byte(h>>8), byte(h))
}

// Type returns the type in a header of GTPv2.
func (h Head) Type() uint8 { return uint8(h >> gtpv2TypeShift) }

// WithType returns a header of GTPv2 with another type.
func (h Head) WithType(t uint8) Head { return h&^gtpv2TypeMask | Head(t)<<gtpv2TypeShift }

// Spare returns the spare bits in a header of GTPv2.
func (h Head) Spare() uint8 { return uint8(h) >> spareShift }

// WithSpare returns a header of GTPv2 with spare bits set.
func (h Head) WithSpare(bits uint8) Head { return h | Head(bits)<<spareShift }

// Instance returns the instance in a header of GTPv2.
func (h Head) Instance() uint8 { return uint8(h) & maxInstance }

// split returns the type of an IE, its length, and the octet that ends in its instance if it has one.
func (f Format) split(h Head) (ieType uint, length int, instance uint8) {
	if f == GTPv2 {
		return uint(h >> gtpv2TypeShift), int(uint16(h >> gtpv2LengthShift)), uint8(h)
	}
	return uint(h >> pfcpTypeShift), int(uint16(h)), uint8(h >> pfcpTypeShift)
}

func (f Format) key(h Head) Key {
	if f == GTPv2 {
		return Key(h.Type())<<8 | Key(h.Instance())
	}
	return Key(h >> pfcpTypeShift)
}

// count returns how many of the IEs in b have the type of like, and its instance unless any will do.
func (f Format) count(b []byte, like Head, anyInstance bool) (count int) {
	same, lengthShift := Head(pfcpTypeMask), 0
	if f == GTPv2 {
		same, lengthShift = gtpv2TypeMask|maxInstance, gtpv2LengthShift
	}
	if anyInstance {
		same &^= maxInstance
	}
	for at := 0; at <= len(b)-IEHeaderSize; {
		head := HeadOf(b[at : at+IEHeaderSize])
		if (head^like)&same == 0 {
			count++
		}
		at += IEHeaderSize + int(uint16(head>>lengthShift))
	}
	return count
}

// SetLength fills in the length in the IE header at b[start].
func (f Format) SetLength(b []byte, start, length int) {
	at := start + 2
	if f == GTPv2 {
		at = start + 1
	}
	// Indexing is cheaper than slicing, and the compiler joins the two stores.
	_ = b[at+1]
	b[at], b[at+1] = byte(length>>8), byte(length)
}

// AppendIEHeader writes the header of an IE. In GTPv2 the key may hold spare
// bits above the instance.
func (f Format) AppendIEHeader(b []byte, key Key, length uint16) []byte {
	if f == GTPv2 {
		return append(b, byte(key>>8), byte(length>>8), byte(length), byte(key))
	}
	return append(b, byte(key>>8), byte(key), byte(length>>8), byte(length))
}

// AppendIE writes a whole IE.
func (f Format) AppendIE(b []byte, ie IE) ([]byte, *codec.Error) {
	if len(ie.Value) > MaxLength {
		return b, tooLong(len(ie.Value))
	}
	return append(f.AppendIEHeader(b, ie.Key|Key(ie.Spare)<<spareShift, uint16(len(ie.Value))), ie.Value...), nil
}

// ReadIE returns the IE that starts at b[at], and where the next one starts.
// On an error the IE has its key if the header was whole.
func (f Format) ReadIE(b []byte, at int) (ie IE, next int, err *codec.Error) {
	left := len(b) - at - IEHeaderSize
	if left < 0 {
		return ie, at, fault.At(at, codec.ErrTruncated, "IE header of %d octets, want %d", len(b)-at, IEHeaderSize)
	}
	head := HeadOf(b[at:])
	ieType, length, _ := f.split(head)
	ie.Key = f.key(head)
	if length > left {
		return ie, at, fault.At(at, codec.ErrTruncated, "IE of type %d has length %d with %d octets left", ieType, length, left)
	}
	if f == GTPv2 {
		ie.Spare = head.Spare()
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
