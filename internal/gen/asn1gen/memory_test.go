package main

import (
	"math/bits"
	"os"
	"testing"

	"github.com/interwork/interwork/internal/gen/asn1"
	"github.com/interwork/interwork/internal/test/aptest"
	"github.com/interwork/interwork/internal/test/reference"
)

// goSize returns an upper bound on the size of a value on a 64-bit machine.
func goSize(t *asn1.Type) int {
	const word = 8
	switch {
	case isStruct(t):
		size := word * count(hasUnknown(t))
		for _, f := range t.Fields() {
			if f.Optional && !isSlice(f.Type) {
				size += word
			} else {
				size += (goSize(f.Type) + word - 1) / word * word
			}
		}
		return size
	case isArray(t):
		return int(arraySize(t))
	case t.Kind == asn1.Enumerated:
		return 2
	case t.Kind == asn1.Integer:
		return integerWidth(t) / 8
	case isShortBits(t), t.Kind == asn1.BitString && t.Fixed():
		return 2 * word
	case t.Kind == asn1.Null:
		return 0
	case isSlice(t):
		return 3 * word
	}
	return 4 * word
}

// cost is the memory that a value takes, with all that it points to, and the fewest bits that it is sent in.
type cost struct{ bytes, bits float64 }

func (c cost) excess() float64 { return c.bytes - c.bits*aptest.BytesPerOctet/8 }

func (c cost) plus(d cost) cost { return cost{c.bytes + d.bytes, c.bits + d.bits} }

// costliest returns what a value points to, and its bits, for the encoding that goes furthest past the bound.
func costliest(t *asn1.Type) cost {
	const slack = 2.25 // size classes, and the doubling of a list that comes in runs
	allocated := func(t *asn1.Type) cost { return costliest(t).plus(cost{bytes: float64(goSize(t)) * 1.125}) }
	field := func(f *asn1.Field) cost {
		c := costliest(f.Type)
		if f.Optional && !isSlice(f.Type) {
			c = allocated(f.Type)
		}
		if f.Criticality != "" {
			c.bits += 32
		}
		return c
	}
	switch t.Kind {
	case asn1.Sequence:
		sum := cost{bits: float64(preambleBits(t))}
		for _, f := range t.Fields() {
			if c := field(f); !f.Optional || c.excess() > 0 {
				sum = sum.plus(c)
			}
		}
		return sum
	case asn1.Choice:
		worst := cost{bits: 32}
		for _, f := range t.Fields() {
			if c := field(f); c.excess() > worst.excess() {
				worst = c
			}
		}
		return worst.plus(cost{bits: float64(bits.Len(uint(alternatives(t) - 1)))})
	case asn1.List:
		item, n := allocated(t.Element), float64(t.Min)
		if t.Max >= 65536 {
			item.bytes *= slack
		}
		if t.ElementIE != nil {
			item.bits += 32
		}
		if item.excess() > 0 {
			n = float64(t.Max)
		}
		return cost{n * item.bytes, n*item.bits + float64(min(8, bits.Len64(t.Max-uint64(t.Min))))}
	}
	return cost{bits: float64(minBits(t))}
}

// TestMemoryBound shows from the schemas that no valid message, however crafted, costs more than the documented bound.
func TestMemoryBound(t *testing.T) {
	for _, file := range []string{"38413-j20.asn", "36413-j10.asn"} {
		text, err := os.ReadFile(reference.Path(t, "spec/asn1/"+file))
		if err != nil {
			t.Fatal(err)
		}
		schema, err := asn1.Parse(string(text))
		if err != nil {
			t.Fatal(err)
		}
		for _, typ := range schema.Types {
			if c := costliest(typ); c.excess()+float64(goSize(typ)) > aptest.FixedBytes {
				t.Errorf("%s: %.0f bytes for %.0f bits", typ.Name, c.bytes, c.bits)
			}
		}
	}
}
