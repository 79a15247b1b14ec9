package fuzz

import (
	"reflect"

	"github.com/interwork/interwork/fuzz/internal/schema"
)

// usualBudget is about how many values a message gets before the rest of it is kept to the least.
const usualBudget = 400

// filler makes one valid message.
type filler struct {
	random
	protocol Protocol
	density  float64
	budget   int
	// modest keeps lists and strings short, where they would now and then be very long.
	modest bool
	err    error
}

// wants decides whether something optional is present.
func (f *filler) wants() bool { return f.budget > 0 && f.Float64() < f.density }

// count returns the length of a list.
func (f *filler) count(least, most int) int {
	const longest = 256
	switch {
	case f.budget <= 0:
		return least
	case f.modest:
	case f.oneIn(12) && (most <= 16 || f.oneIn(4)):
		n := max(least, min(most, longest))
		f.budget -= n
		return n
	}
	return min(most, least+pick(f.random, 0, 0, 0, 1, 1, 2))
}

// size returns the length of a string. The long ones lie either side of where
// a length takes a second octet, or in PER is fragmented.
func (f *filler) size(limits schema.Range) int {
	least, most := int(limits.Min), int(limits.Max)
	n := least + 1 + f.Intn(12)
	switch {
	case most <= 256:
		n = int(f.within(limits))
	case f.budget <= 0, f.modest:
	case f.oneIn(64):
		n = pick(f.random, 16383, 16384, 16385)
	case f.oneIn(3):
		n = pick(f.random, least, least, 127, 128, 255, 256)
	}
	f.budget -= n / 32
	return max(least, min(n, most))
}

// made returns the value that v is, or that it points to once that is made.
func made(v reflect.Value) reflect.Value {
	if v.Kind() == reflect.Pointer {
		v.Set(reflect.New(v.Type().Elem()))
	}
	return reflect.Indirect(v)
}

func makeList(v reflect.Value, n int) { v.Set(reflect.MakeSlice(v.Type(), n, n)) }

func setNumber(v reflect.Value, n uint64) {
	if v.CanInt() {
		v.SetInt(int64(n))
	} else {
		v.SetUint(n)
	}
}

func setOctets(v reflect.Value, b []byte) {
	if v.Kind() == reflect.Array {
		copy(v.Bytes(), b)
	} else {
		v.SetBytes(b)
	}
}

func setConverted(v reflect.Value, x any) { v.Set(reflect.ValueOf(x).Convert(v.Type())) }
