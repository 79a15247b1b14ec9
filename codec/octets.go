package codec

import "encoding/hex"

// Octets is a byte slice whose text and JSON form is lower-case hex.
type Octets []byte

// MarshalText implements encoding.TextMarshaler.
func (o Octets) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, o), nil }

// UnmarshalText implements encoding.TextUnmarshaler. Empty text gives an empty
// slice that is not nil, since nil stands for an absent field.
func (o *Octets) UnmarshalText(text []byte) error {
	b := make([]byte, hex.DecodedLen(len(text)))
	if _, err := hex.Decode(b, text); err != nil {
		return invalid("%.60q is not hex: %v", text, err)
	}
	*o = b
	return nil
}
