// Package ident holds the identities of TS 23.003 that EPS and 5GS share or
// map onto each other, as small values that compare with == and serve as map keys.
//
// Every type T has one text form. String and MarshalText write it, ParseT and
// UnmarshalText read it, and letters may be of either case:
//
//	PLMN            999-123
//	IMSI            999123000000001
//	GUMMEI          gummei-999123cafe55
//	GUAMI           guami-999123cafe55
//	GUTI            guti-999123cafe55c0ffee01
//	GUTI5G          5g-guti-999123cafe55c0ffee01
//	STMSI           s-tmsi-55c0ffee01
//	STMSI5G         5g-s-tmsi-fe55c0ffee01
//	TAI             999-123-002a
//	TAI5G           999-123-00002a
//	SNSSAI          1-00007b, or 1 with no differentiator
//	TunnelEndpoint  0x0000002a@192.0.2.1,2001:db8::1
//
// Where the zero value is not valid it stands for "none", and marshals as empty
// text. Any other value that is not valid fails to marshal. Errors are of type
// *codec.Error and of kind codec.ErrInvalid.
//
// Package mapping converts between the EPS and 5GS forms.
package ident

import (
	"strconv"
	"strings"

	"github.com/interwork/interwork/codec"
)

func invalid(detail string) error {
	return &codec.Error{Protocol: "ident", Offset: -1, Kind: codec.ErrInvalid, Detail: detail}
}

// syntaxError quotes the start of s and says what a name should look like.
func syntaxError(name, s, want string) error {
	const longest = 96
	if len(s) > longest {
		s = s[:longest] + "..."
	}
	return invalid(name + " " + strconv.Quote(s) + ": want " + want)
}

// identity is what the shared text functions need of each type.
type identity interface {
	comparable
	IsValid() bool
	appendText(b []byte) []byte
}

func format[T identity](name string, v T) string {
	if !v.IsValid() {
		return "invalid " + name
	}
	return string(v.appendText(nil))
}

func appendText[T identity](b []byte, name string, v T) ([]byte, error) {
	var zero T
	switch {
	case v.IsValid():
		return v.appendText(b), nil
	case v == zero:
		return b, nil
	}
	return b, invalid(name + " has a field that is unset or out of range")
}

func unmarshalText[T identity](v *T, text []byte, parse func(string) (T, error)) error {
	var parsed T
	if len(text) > 0 || parsed.IsValid() {
		var err error
		if parsed, err = parse(string(text)); err != nil {
			return err
		}
	}
	*v = parsed
	return nil
}

// appendDigits appends the low digits of v, padded with zeros to width.
func appendDigits(b []byte, v, base uint64, width int) []byte {
	var digits [16]byte
	for i := width - 1; i >= 0; i-- {
		digits[i] = "0123456789abcdef"[v%base]
		v /= base
	}
	return append(b, digits[:width]...)
}

// parseDigits reads a number of exactly width digits.
func parseDigits(s string, base, width int) (uint64, bool) {
	if len(s) != width {
		return 0, false
	}
	v, err := strconv.ParseUint(s, base, 64)
	return v, err == nil
}

// cutPrefix removes an ASCII prefix of either case.
func cutPrefix(s, prefix string) (string, bool) {
	if len(s) < len(prefix) || !strings.EqualFold(s[:len(prefix)], prefix) {
		return s, false
	}
	return s[len(prefix):], true
}
