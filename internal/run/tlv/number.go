package tlv

import (
	"encoding/binary"
	"reflect"
	"unsafe"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
)

// storeNumber is the quick part of readNumber, which is inlined. It reports
// whether b was a good number of one octet, or one of four with no spare bits or bounds.
func (t *Type) storeNumber(v unsafe.Pointer, b []byte) bool {
	if len(b) == 1 && t.Octets == 1 {
		n := uint64(b[0]) & t.Mask
		*(*uint8)(v) = uint8(n)
		return n >= t.Min && n <= t.Max
	}
	if len(b) == 4 && t.IsUint32 {
		*(*uint32)(v) = binary.BigEndian.Uint32(b)
		return true
	}
	return false
}

// readNumber is the Decode of every number and enumeration.
func (t *Type) readNumber(v unsafe.Pointer, b []byte) (int, *codec.Error) {
	octets := int(t.Octets)
	if len(b) < octets {
		return 0, field.Short(b, octets)
	}
	n := field.Uint(b[:octets]) & t.Mask
	if n < t.Min || n > t.Max {
		return 0, field.OutOfRange(n, t.Min, t.Max)
	}
	switch t.Size {
	case 1:
		*(*uint8)(v) = uint8(n)
	case 2:
		*(*uint16)(v) = uint16(n)
	case 4:
		*(*uint32)(v) = uint32(n)
	default:
		*(*uint64)(v) = n
	}
	return octets, nil
}

func (t *Type) appendNumber(b []byte, n uint64) ([]byte, *codec.Error) {
	if n < t.Min || n > t.Max {
		return b, field.OutOfRange(n, t.Min, t.Max)
	}
	return field.AppendUint(b, n, int(t.Octets)), nil
}

// DecodeValue reads a value that is not grouped into v, which is zero.
func (t *Type) DecodeValue(v unsafe.Pointer, a field.Arena, b []byte, head Head) (int, *codec.Error) {
	if t.Decode == nil {
		return t.readNumber(v, b)
	}
	return t.Decode(v, a, b, head)
}

// AppendValue encodes a value that is not grouped. It is slow, and serves to
// see what a value that was just read will be sent as.
func (p *Protocol) AppendValue(b []byte, t *Type, v unsafe.Pointer) ([]byte, *codec.Error) {
	value := t.pointer(v)
	if t.Octets == 0 {
		return p.Append(value, b)
	}
	number := reflect.ValueOf(value).Elem()
	if number.CanInt() {
		return t.appendNumber(b, uint64(number.Int())&t.Mask)
	}
	return t.appendNumber(b, number.Uint())
}
