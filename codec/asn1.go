package codec

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
)

// Bits is an ASN.1 BIT STRING of up to 64 bits whose size can vary, such as a
// gNB ID. Value holds the string as a number, so its first bit is bit Length-1.
type Bits struct {
	Value  uint64
	Length uint8
}

// BitString is an ASN.1 BIT STRING that can be longer than 64 bits. Its first
// bit is the high bit of Bytes[0], and the bits after the last are zero.
type BitString struct {
	Bytes  Octets `json:"value"`
	Length int    `json:"length"`
}

// Null is ASN.1's NULL. In JSON it is null.
type Null struct{}

// MarshalJSON writes the bits left-aligned in hex, and their number.
func (b Bits) MarshalJSON() ([]byte, error) {
	if b.Length > 64 || b.Value>>b.Length != 0 {
		return nil, invalid("%#x is not a string of %d bits", b.Value, b.Length)
	}
	octets := binary.BigEndian.AppendUint64(nil, b.Value<<(64-b.Length))
	return json.Marshal(BitString{octets[:(b.Length+7)/8], int(b.Length)})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (b *Bits) UnmarshalJSON(data []byte) error {
	var s struct {
		Value  *Octets `json:"value"`
		Length *uint8  `json:"length"`
	}
	d := json.NewDecoder(bytes.NewReader(data))
	d.DisallowUnknownFields()
	if d.Decode(&s) != nil || s.Value == nil || s.Length == nil || *s.Length > 64 {
		return invalid(`%#.60q, want {"value": hex, "length": up to 64 bits}`, data)
	}
	var word [8]byte
	copy(word[:], *s.Value)
	left := binary.BigEndian.Uint64(word[:])
	if len(*s.Value) != int(*s.Length+7)/8 || left<<*s.Length != 0 {
		return invalid("%.20x is not %d bits, left-aligned", []byte(*s.Value), *s.Length)
	}
	*b = Bits{left >> (64 - *s.Length), *s.Length}
	return nil
}

// MarshalJSON writes null.
func (Null) MarshalJSON() ([]byte, error) { return []byte("null"), nil }

// UnmarshalJSON accepts only null.
func (*Null) UnmarshalJSON(data []byte) error {
	if string(data) != "null" {
		return invalid("%#.60q, want null", data)
	}
	return nil
}

func invalid(format string, args ...any) *Error {
	return &Error{Offset: -1, Kind: ErrInvalid, Detail: fmt.Sprintf(format, args...)}
}
