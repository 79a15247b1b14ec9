package security

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// The kinds of error that this package adds to those of package codec.
const (
	// ErrCountExhausted: a NAS COUNT would wrap, so the UE must authenticate again.
	ErrCountExhausted codec.Kind = "NAS COUNT exhausted"
	// ErrIntegrity: a NAS message was not protected by this context, or is a replay.
	ErrIntegrity codec.Kind = "integrity check failed"
	// ErrNoAlgorithm: the UE supports none of the algorithms that the network allows.
	ErrNoAlgorithm codec.Kind = "no algorithm in common"
)

// root completes e for the caller, and turns a nil e into a nil error.
func root(e *codec.Error, typeName string) error {
	if e == nil {
		return nil
	}
	return fault.Root(e, "security", typeName)
}

func atMost[T ~uint8 | ~uint32](field string, value, limit T) *codec.Error {
	if value > limit {
		return fault.In(fault.New(codec.ErrInvalid, "%d is above %d", value, limit), field)
	}
	return nil
}

func present(field string, k Key) *codec.Error {
	if k.IsZero() {
		return fault.In(fault.New(codec.ErrMissing, "no key"), field)
	}
	return nil
}

func exactly(b []byte, size int) *codec.Error {
	switch {
	case len(b) < size:
		return fault.At(len(b), codec.ErrTruncated, "%d octets, not %d", len(b), size)
	case len(b) > size:
		return fault.At(size, codec.ErrTrailing, "%d octets, not %d", len(b), size)
	}
	return nil
}
