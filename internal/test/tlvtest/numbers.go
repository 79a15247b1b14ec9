package tlvtest

import (
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/run/tlv"
)

// Number gives a number or an enumeration the methods that other values have of their own.
type Number struct {
	protocol *tlv.Protocol
	t        *tlv.Type
	v        reflect.Value
}

// Numbers returns a function that finds the Number behind a pointer, in the
// tables that goType gives for each type of message.
func Numbers(p *tlv.Protocol, goType func(messageType uint8) *tlv.Type) func(pointer reflect.Value) Number {
	types := map[reflect.Type]*tlv.Type{}
	var visit func(t *tlv.Type)
	visit = func(t *tlv.Type) {
		types[reflect.TypeOf(t.Nil)] = t
		if t.Table != nil {
			for _, row := range t.Table.Rows {
				visit(row.Type)
			}
		}
	}
	for messageType := range 256 {
		if t := goType(uint8(messageType)); t != nil {
			visit(t)
		}
	}
	return func(pointer reflect.Value) Number {
		t := types[pointer.Type()]
		if t == nil {
			panic("no message has a " + pointer.Type().String())
		}
		return Number{p, t, pointer}
	}
}

// Decode reads the number from the start of b.
func (n Number) Decode(a field.Arena, b []byte) (int, *codec.Error) {
	return n.t.DecodeValue(n.v.UnsafePointer(), a, b, 0)
}

// Append appends the number to b.
func (n Number) Append(b []byte) ([]byte, *codec.Error) {
	return n.protocol.AppendValue(b, n.t, n.v.UnsafePointer())
}
