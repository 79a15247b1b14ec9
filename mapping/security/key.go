package security

import (
	"crypto/subtle"
	"encoding/hex"
	"fmt"
	"io"
	"log/slog"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

const (
	keySize          = 32
	algorithmKeySize = 16
	redacted         = "[redacted]"
)

// Key is a 256-bit key, such as KAMF, KASME or NH. The zero Key is no key, which
// differs from a key of zeros. A Key is immutable, and Equal compares two.
//
// Printing, logging and encoding/json give "[redacted]". Where fmt may not call
// methods, as in an unexported field, it prints an address.
type Key struct{ secret }

// NewKey returns the key with those octets.
func NewKey(octets [32]byte) Key { return Key{hide(octets[:])} }

// Octets reveals the key. The zero Key gives zeros.
func (k Key) Octets() (octets [32]byte) {
	copy(octets[:], k.reveal())
	return octets
}

// Equal reports, in constant time, whether the keys are the same.
func (k Key) Equal(other Key) bool { return k.equal(other.secret) }

// UnmarshalBinary reads 32 octets, or none for the zero Key.
func (k *Key) UnmarshalBinary(b []byte) error { return k.set(b, keySize, "Key") }

// UnmarshalText reads 64 hex digits, or none for the zero Key. It refuses what
// MarshalText wrote for a key, so that a context stored as text cannot come
// back silently without it.
func (k *Key) UnmarshalText(text []byte) error { return k.setHex(text, keySize, "Key") }

// AlgorithmKey is a 128-bit key for a ciphering or integrity algorithm. It is
// hidden as a Key is.
type AlgorithmKey struct{ secret }

// Octets reveals the key. The zero AlgorithmKey gives zeros.
func (k AlgorithmKey) Octets() (octets [16]byte) {
	copy(octets[:], k.reveal())
	return octets
}

// Equal reports, in constant time, whether the keys are the same.
func (k AlgorithmKey) Equal(other AlgorithmKey) bool { return k.equal(other.secret) }

// UnmarshalBinary reads 16 octets, or none for the zero AlgorithmKey.
func (k *AlgorithmKey) UnmarshalBinary(b []byte) error {
	return k.set(b, algorithmKeySize, "AlgorithmKey")
}

// UnmarshalText reads 32 hex digits, or none for the zero AlgorithmKey.
func (k *AlgorithmKey) UnmarshalText(text []byte) error {
	return k.setHex(text, algorithmKeySize, "AlgorithmKey")
}

// secret keeps its octets behind a pointer to a string. In an unexported field
// fmt calls no method, and under a verb that does not fit it follows a pointer
// to an array, slice or struct, but never one to a string.
type secret struct {
	_      [0]func() // == would compare addresses, so it must not compile
	octets *string
}

func hide(octets []byte) secret { return secret{octets: new(string(octets))} }

func (s secret) reveal() string {
	if s.octets == nil {
		return ""
	}
	return *s.octets
}

func (s secret) equal(other secret) bool {
	return subtle.ConstantTimeCompare([]byte(s.reveal()), []byte(other.reveal())) == 1
}

// IsZero reports whether there is no key.
func (s secret) IsZero() bool { return s.octets == nil }

// String returns "[redacted]", or "[no key]".
func (s secret) String() string {
	if s.IsZero() {
		return "[no key]"
	}
	return redacted
}

// Format prints String under every verb.
func (s secret) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, s.String()) }

// LogValue logs String.
func (s secret) LogValue() slog.Value { return slog.StringValue(s.String()) }

// MarshalText returns "[redacted]", or nothing if there is no key. Log handlers
// reach it through encoding/json.
func (s secret) MarshalText() ([]byte, error) {
	if s.IsZero() {
		return []byte{}, nil
	}
	return []byte(redacted), nil
}

// MarshalBinary reveals the octets, for storage. It is what encoding/gob calls.
func (s secret) MarshalBinary() ([]byte, error) { return []byte(s.reveal()), nil }

func (s *secret) set(b []byte, size int, typeName string) error {
	switch len(b) {
	case 0:
		*s = secret{}
	case size:
		*s = hide(b)
	default:
		return root(fault.New(codec.ErrInvalid, "%d octets, not %d", len(b), size), typeName)
	}
	return nil
}

func (s *secret) setHex(text []byte, size int, typeName string) error {
	if string(text) == redacted {
		return root(fault.New(codec.ErrMissing, "the key was redacted: store keys with MarshalBinary"), typeName)
	}
	b, err := hex.AppendDecode(nil, text)
	if err != nil {
		return root(fault.New(codec.ErrInvalid, "not hex"), typeName)
	}
	return s.set(b, size, typeName)
}
