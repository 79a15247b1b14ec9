package gtpv2

import (
	"encoding/hex"
	"fmt"
	"log/slog"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
)

// Key256 is a secret key such as KASME or NH. It prints as "[redacted]" through
// fmt and log/slog; its text and JSON form is hex.
type Key256 [32]byte

// Key128 is a secret CK or IK. It hides and shows itself as a Key256 does.
type Key128 [16]byte

// Key64 is a secret Kc. It hides and shows itself as a Key256 does.
type Key64 [8]byte

// AuthResponse is the answer that a UE is expected to give to a challenge: an
// XRES or SRES. It hides and shows itself as a Key256 does.
type AuthResponse []byte

const redacted = "[redacted]"

// Format implements fmt.Formatter, and writes "[redacted]" for every verb.
func (Key256) Format(f fmt.State, _ rune) { fmt.Fprint(f, redacted) }

// Format implements fmt.Formatter, and writes "[redacted]" for every verb.
func (Key128) Format(f fmt.State, _ rune) { fmt.Fprint(f, redacted) }

// Format implements fmt.Formatter, and writes "[redacted]" for every verb.
func (Key64) Format(f fmt.State, _ rune) { fmt.Fprint(f, redacted) }

// Format implements fmt.Formatter, and writes "[redacted]" for every verb.
func (AuthResponse) Format(f fmt.State, _ rune) { fmt.Fprint(f, redacted) }

// LogValue implements slog.LogValuer, and gives "[redacted]".
func (Key256) LogValue() slog.Value { return slog.StringValue(redacted) }

// LogValue implements slog.LogValuer, and gives "[redacted]".
func (Key128) LogValue() slog.Value { return slog.StringValue(redacted) }

// LogValue implements slog.LogValuer, and gives "[redacted]".
func (Key64) LogValue() slog.Value { return slog.StringValue(redacted) }

// LogValue implements slog.LogValuer, and gives "[redacted]".
func (AuthResponse) LogValue() slog.Value { return slog.StringValue(redacted) }

// MarshalText implements encoding.TextMarshaler, and shows the key in hex.
func (k Key256) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, k[:]), nil }

// MarshalText implements encoding.TextMarshaler, and shows the key in hex.
func (k Key128) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, k[:]), nil }

// MarshalText implements encoding.TextMarshaler, and shows the key in hex.
func (k Key64) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, k[:]), nil }

// MarshalText implements encoding.TextMarshaler, and shows the response in hex.
func (r AuthResponse) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, r), nil }

// UnmarshalText implements encoding.TextUnmarshaler. It takes 64 hex digits.
func (k *Key256) UnmarshalText(text []byte) error { return field.UnmarshalArray(k[:], text) }

// UnmarshalText implements encoding.TextUnmarshaler. It takes 32 hex digits.
func (k *Key128) UnmarshalText(text []byte) error { return field.UnmarshalArray(k[:], text) }

// UnmarshalText implements encoding.TextUnmarshaler. It takes 16 hex digits.
func (k *Key64) UnmarshalText(text []byte) error { return field.UnmarshalArray(k[:], text) }

// UnmarshalText implements encoding.TextUnmarshaler. It takes hex.
func (r *AuthResponse) UnmarshalText(text []byte) error {
	return (*codec.Octets)(r).UnmarshalText(text)
}
