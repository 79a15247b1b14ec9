package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/tlv"
)

// Cause stands in until the full type replaces this file.
type Cause struct {
	Value       CauseValue
	PCE, BCE    bool
	OffendingIE *OffendingIE
}

// OffendingIE names the IE that a rejection is about.
type OffendingIE struct {
	Type     IEType
	Instance uint8
}

// IsRejection reports whether the value rejects a request.
func (v CauseValue) IsRejection() bool { return v >= 64 && v < 240 }

func (v *Cause) decode(a *tlv.Arena, b []byte) (int, *codec.Error) { return v.Value.decode(a, b) }

func (v *Cause) append(b []byte) ([]byte, *codec.Error) { return v.Value.append(b) }
