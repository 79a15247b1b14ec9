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
