package per

import (
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strconv"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/jsonform"
)

// Generated code passes these functions plain integers. Passing its own types
// would have the compiler instantiate each function hundreds of times.

// ItemString returns an enumeration value's identifier, or else Type(number).
//
//go:noinline
func ItemString(v uint16, names []string, typeName string) string {
	if int(v) < len(names) && names[v] != "" {
		return names[v]
	}
	return typeName + "(" + strconv.Itoa(int(v)) + ")"
}

// MarshalItem returns the JSON of an enumeration value: its identifier, or else its number.
//
//go:noinline
func MarshalItem(v uint16, names []string) ([]byte, error) {
	if int(v) < len(names) {
		return []byte(`"` + names[v] + `"`), nil
	}
	return strconv.AppendInt(nil, int64(v), 10), nil
}

// UnmarshalItem reads what MarshalItem writes. It takes a number for a known
// value too, since what one release stores as a number the next may have a name for.
//
//go:noinline
func UnmarshalItem[E uint8 | uint16](v *E, data []byte, names []string) error {
	if n, err := strconv.ParseUint(string(data), 10, 16); err == nil && uint64(E(n)) == n {
		*v = E(n)
		return nil
	}
	if name, e := jsonform.Unquote(data); e == nil {
		if i := slices.Index(names, string(name)); i >= 0 {
			*v = E(i)
			return nil
		}
	}
	return jsonform.Unexpected(data, "an identifier of the enumeration, such as "+strconv.Quote(names[0]))
}

// MarshalOctets returns the text form of codec.Octets.
//
//go:noinline
func MarshalOctets(b []byte) ([]byte, error) { return codec.Octets(b).MarshalText() }

// UnmarshalOctets reads what MarshalOctets writes.
//
//go:noinline
func UnmarshalOctets(b *[]byte, text []byte) error { return (*codec.Octets)(b).UnmarshalText(text) }

// UnmarshalFixed fills dst from hex of exactly its size.
//
//go:noinline
func UnmarshalFixed(dst, text []byte) error {
	if len(text) == 2*len(dst) {
		if _, err := hex.Decode(dst, text); err == nil {
			return nil
		}
	}
	return fault.New(codec.ErrInvalid, "%.60q, want %d hex digits", text, 2*len(dst))
}

// MarshalBits returns a string of n bits as left-aligned hex.
//
//go:noinline
func MarshalBits(v uint64, n uint) ([]byte, error) {
	if v>>n != 0 {
		return nil, fault.New(codec.ErrInvalid, doesNotFit, v, n)
	}
	return hex.AppendEncode(nil, binary.BigEndian.AppendUint64(nil, v<<(64-n))[:(n+7)/8]), nil
}

// UnmarshalBits reads what MarshalBits writes.
//
//go:noinline
func UnmarshalBits[B uint8 | uint16 | uint32 | uint64](v *B, text []byte, n uint) error {
	var word [8]byte
	if err := UnmarshalFixed(word[:(n+7)/8], text); err != nil {
		return err
	}
	left := binary.BigEndian.Uint64(word[:])
	if left<<n != 0 {
		return fault.New(codec.ErrInvalid, "%q is not %d bits, left-aligned", text, n)
	}
	*v = B(left >> (64 - n))
	return nil
}
