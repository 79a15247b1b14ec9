package field

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// A decoder that returns one of these kinds has succeeded: its value is good, and
// can be encoded, though perhaps not to the octets that it came from. Neither
// kind ever reaches a user.
const (
	// ErrOdd says that a faulty field was left out or mended.
	ErrOdd codec.Kind = "odd"
	// ErrIgnored says that a field which the receiver must ignore was left out.
	ErrIgnored codec.Kind = "ignored"
)

// IsForgiven reports whether err, which is not nil, comes with a good value.
func IsForgiven(err *codec.Error) bool { return err.Kind == ErrOdd || err.Kind == ErrIgnored }

// Odd returns an error of kind ErrOdd.
func Odd(format string, args ...any) *codec.Error { return fault.New(ErrOdd, format, args...) }

// Invalid returns the error for a value that is not allowed.
func Invalid(format string, args ...any) *codec.Error {
	return fault.New(codec.ErrInvalid, format, args...)
}

// Missing returns the error for a field that must be written and is not set.
func Missing(what string) *codec.Error { return fault.New(codec.ErrMissing, "%s", what) }

// Short returns the error for input of fewer than need octets.
//
//go:noinline
func Short(b []byte, need int) *codec.Error {
	return fault.New(codec.ErrTruncated, "%d octets, want at least %d", len(b), need)
}

// OutOfRange returns the error for a number that is not from low to high.
//
//go:noinline
func OutOfRange(v, low, high uint64) *codec.Error {
	return Invalid("%d, want %d to %d", v, low, high)
}

// Size checks that n, a count of unit that was read, is from low to high.
func Size(n, low, high int, unit string) *codec.Error {
	if n < low {
		return fault.New(codec.ErrTruncated, "%d %s, want at least %d", n, unit, low)
	}
	return Count(n, low, high, unit)
}

// Count checks that n, a count of unit to be written, is from low to high.
func Count(n, low, high int, unit string) *codec.Error {
	switch {
	case n < low:
		return Invalid("%d %s, want at least %d", n, unit, low)
	case n > high:
		return Invalid("%d %s, want at most %d", n, unit, high)
	}
	return nil
}
