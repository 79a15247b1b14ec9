package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
)

// unmarshalValue is the UnmarshalBinary of a value that travels alone. It leaves v zero on an error.
func unmarshalValue[T any, P interface {
	*T
	valuePart
}](v P, b []byte, t IEType, name string) error {
	if v == nil {
		return plainError(fault.New(codec.ErrInvalid, "nil pointer"), name)
	}
	tlv.Zero(v)
	var d tlv.Decoder
	value, err := d.StartGroup(format, b, int(t))
	if err != nil {
		return plainError(err, name)
	}
	if _, err := v.decode(d.Arena, value); err != nil {
		tlv.Zero(v)
		err.Offset = 0
		return plainError(err, name)
	}
	return nil
}
