// Package mapping converts the values that change form between EPS and 5GS:
// identities, QoS, bearers, session types, causes, capabilities and restrictions.
//
// The names follow two patterns. Between the systems there are XToEPS and
// XTo5GS, such as [GUTIToEPS]. Between a plain value and a codec's form of it
// there are XFromP and XToP, where P is NGAP, S1AP, GTPv2, PFCP or GTPU, so that
// one From and one To lead from any protocol to any other. What the
// specifications leave to the operator is a method of [Policy].
//
// Every error is a *codec.Error. Its kind is [ErrUnmappable] for a sound value
// that has no counterpart, [ErrNoEBI] when bearer identities run out, and
// codec.ErrInvalid for a value that is wrong in itself.
//
// Identity and QoS mappings allocate nothing of their own. Where a codec's form
// holds pointers, their targets go to the heap only if the caller lets the result
// escape. Results with pointers behind pointers or with slices always do: a
// Target ID, a transport layer address, a dynamic 5QI and a GBR bearer of over
// 10 Gbit/s, each as NGAP or S1AP has it, and the string of a DNS name.
package mapping

import (
	"fmt"

	"github.com/interwork/interwork/codec"
)

// The kinds of error that this package adds to those of package codec. Test for
// one with errors.Is.
const (
	// ErrUnmappable: the other system or protocol has no form for the value.
	ErrUnmappable codec.Kind = "cannot be mapped"
	// ErrNoEBI: the UE has all the bearers that it may, and none can be revoked.
	ErrNoEBI codec.Kind = "no EBI available"
)

func newError(kind codec.Kind, format string, args ...any) error {
	return &codec.Error{Protocol: "mapping", Offset: -1, Kind: kind, Detail: fmt.Sprintf(format, args...)}
}

func unmappable(format string, args ...any) error { return newError(ErrUnmappable, format, args...) }

func invalid(format string, args ...any) error { return newError(codec.ErrInvalid, format, args...) }

// orZero keeps a half-made value from going out beside an error.
func orZero[T any](v T, err error) (T, error) {
	if err != nil {
		return *new(T), err
	}
	return v, nil
}

// at stores v in a place that the caller has provided, and returns that place.
//
// A codec's form often holds pointers. The exported function that returns one
// does no more than make a block for all their targets and call its unexported
// twin. It is therefore inlined, and the block stays on the caller's stack
// unless the caller lets the result escape.
func at[T any](place *T, v T) *T {
	*place = v
	return place
}

func valueOr[T any](optional *T, absent T) T {
	if optional == nil {
		return absent
	}
	return *optional
}

// choiceError is for a CHOICE in which none of the alternatives that we can map is set.
func choiceError(name string, other bool) error {
	if other {
		return unmappable("%s of another kind", name)
	}
	return invalid("%s with no alternative set", name)
}
