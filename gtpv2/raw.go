package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/run/tlv"
)

// IEType is the number of an IE (TS 29.274 8.1).
type IEType uint8

// TEID returns the header's TEID, and whether it has one.
func (v View) TEID() (uint32, bool) { return uint32(v.header.ID), v.header.HasID }

// Piggybacking reports whether the header says that another message follows, in Rest.
func (v View) Piggybacking() bool { return v.header.More }

// RawIE is an IE with its value unparsed (TS 29.274 8.2.1).
type RawIE struct {
	Type IEType `json:"type"`
	// Instance is from 0 to 15.
	Instance uint8 `json:"instance,omitzero"`
	// Spare is the four bits above the instance. Monitoring Event Information uses them.
	Spare uint8 `json:"spare,omitzero"`
	// Value is what follows the IE header. With type 254 it starts with the IE type extension.
	Value codec.Octets `json:"value"`
}

const maxInstance = 15

func (ie RawIE) append(b []byte) ([]byte, *codec.Error) {
	framed, err := ie.framed()
	if err != nil {
		return b, err
	}
	return format.AppendIE(b, framed)
}

func newRawIE(ie tlv.IE) RawIE {
	return RawIE{Type: IEType(ie.Key >> 8), Instance: uint8(ie.Key), Spare: ie.Spare, Value: ie.Value}
}

func (ie RawIE) framed() (tlv.IE, *codec.Error) {
	switch {
	case ie.Instance > maxInstance:
		return tlv.IE{}, fault.In(field.OutOfRange(uint64(ie.Instance), 0, maxInstance), "Instance")
	case ie.Spare > maxInstance:
		return tlv.IE{}, fault.In(field.OutOfRange(uint64(ie.Spare), 0, maxInstance), "Spare")
	}
	return tlv.IE{Key: tlv.Key(ie.Type)<<8 | tlv.Key(ie.Instance), Spare: ie.Spare, Value: ie.Value}, nil
}
