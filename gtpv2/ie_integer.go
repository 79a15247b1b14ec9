package gtpv2

import (
	"cmp"
	"math/bits"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// IntegerNumber is the Integer Number IE (8.118), whose width is the IE's length.
type IntegerNumber struct {
	Value uint64 `json:"value"`
	// Length is the width in octets, from 1 to 8, or 0 for the fewest that hold
	// the value. Decoding sets it only if the sender chose another width.
	Length uint8 `json:"length,omitzero"`
}

// Integer16 is an IntegerNumber that is two octets wide unless Length says otherwise.
type Integer16 IntegerNumber

// Integer32 is an IntegerNumber that is four octets wide unless Length says otherwise.
type Integer32 IntegerNumber

// UEUsageType is the Integer Number that steers a UE to a dedicated core network.
type UEUsageType struct {
	Value uint64 `json:"value,omitzero"`
	// Length is the width in octets, up to 8, or 0 for the one octet that 8.118 asks for.
	Length uint8 `json:"length,omitzero"`
	// Unavailable says that the sender has no value for the UE: the IE is then empty.
	Unavailable bool `json:"unavailable,omitzero"`
}

func fewestOctets(v uint64) int { return max(1, (bits.Len64(v)+7)/8) }

func (v *IntegerNumber) decodeWidth(b []byte, usual int) (int, *codec.Error) {
	if err := field.Size(len(b), 1, 8, "octets"); err != nil {
		return 0, err
	}
	v.Value = field.Uint(b)
	if len(b) != usual {
		v.Length = uint8(len(b))
	}
	return len(b), nil
}

func (v *IntegerNumber) appendWidth(b []byte, usual int) ([]byte, *codec.Error) {
	if v.Length > 8 {
		return b, fault.In(field.OutOfRange(uint64(v.Length), 0, 8), "Length")
	}
	w := field.NewWriter(b)
	w.Bits("Value", v.Value, 8*cmp.Or(int(v.Length), usual))
	return w.Done()
}

func (v *IntegerNumber) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	return v.decodeWidth(b, fewestOctets(field.Uint(b)))
}

func (v *IntegerNumber) append(b []byte) ([]byte, *codec.Error) {
	return v.appendWidth(b, fewestOctets(v.Value))
}

func (v *Integer16) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	return (*IntegerNumber)(v).decodeWidth(b, 2)
}

func (v *Integer16) append(b []byte) ([]byte, *codec.Error) {
	return (*IntegerNumber)(v).appendWidth(b, 2)
}

func (v *Integer32) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	return (*IntegerNumber)(v).decodeWidth(b, 4)
}

func (v *Integer32) append(b []byte) ([]byte, *codec.Error) {
	return (*IntegerNumber)(v).appendWidth(b, 4)
}

func (v *UEUsageType) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	if v.Unavailable = len(b) == 0; v.Unavailable {
		return 0, nil
	}
	var number IntegerNumber
	n, err := number.decodeWidth(b, 1)
	v.Value, v.Length = number.Value, number.Length
	return n, err
}

func (v *UEUsageType) append(b []byte) ([]byte, *codec.Error) {
	number := IntegerNumber{v.Value, v.Length}
	switch {
	case !v.Unavailable:
		return number.appendWidth(b, 1)
	case number != IntegerNumber{}:
		return b, field.Invalid("both a value and Unavailable")
	}
	return b, nil
}
