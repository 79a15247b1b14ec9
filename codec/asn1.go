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
	s, ok := readBitString(data)
	if !ok || s.Length < 0 || s.Length > 64 {
		return invalid(`%#.60q, want {"value": hex, "length": up to 64 bits}`, data)
	}
	var word [8]byte
	copy(word[:], s.Bytes)
	left := binary.BigEndian.Uint64(word[:])
	if len(s.Bytes) != (s.Length+7)/8 || left<<s.Length != 0 {
		return invalid("%.20x is not %d bits, left-aligned", []byte(s.Bytes), s.Length)
	}
	*b = Bits{left >> (64 - s.Length), uint8(s.Length)}
	return nil
}

// readBitString wants each key once and spelt exactly, which encoding/json does not.
func readBitString(data []byte) (BitString, bool) {
	d := json.NewDecoder(bytes.NewReader(data))
	if open, _ := d.Token(); open != json.Delim('{') {
		return BitString{}, false
	}
	var value *Octets
	var length *int
	for d.More() {
		switch key, _ := d.Token(); {
		case key == "value" && value == nil && d.Decode(&value) == nil && value != nil:
		case key == "length" && length == nil && d.Decode(&length) == nil && length != nil:
		default:
			return BitString{}, false
		}
	}
	if _, err := d.Token(); err != nil || value == nil || length == nil {
		return BitString{}, false
	}
	return BitString{*value, *length}, true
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
