package nas

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// reader is a field.Reader for values that nest: lists of items, each with its own
// length and fields that may come only once. Offsets count from the start of the IE.
type reader struct {
	field.Reader
	// input ends where the innermost value does.
	input []byte
}

// readerAt returns a reader of input[offset:].
func readerAt(input []byte, offset int) *reader {
	r := &reader{Reader: *field.NewReader(field.Arena{}, input), input: input}
	r.Octets("", offset)
	return r
}

// unmarshal reads all of b, and sets *target only if that succeeds.
func unmarshal[T any](target *T, b []byte, typeName string, limit int, read func(*T, *reader)) error {
	if len(b) > limit {
		return root(fault.At(limit, codec.ErrInvalid, "%d octets where the IE holds %d", len(b), limit), typeName)
	}
	var value T
	r := readerAt(b, 0)
	r.within(len(b), func() { read(&value, r) })
	if r.Failed() {
		return root(r.fault(), typeName)
	}
	*target = value
	return nil
}

func (r *reader) offset() int { return len(r.input) - r.Left() }
func (r *reader) more() bool  { return !r.Failed() && r.Left() > 0 }

func (r *reader) fault() *codec.Error {
	_, e := r.Done()
	return e
}

// failAt records e, if there is one, as a fault at offset. It keeps the kind, where
// Fail would call a missing part invalid, because callers of this package test for it.
func (r *reader) failAt(offset int, e *codec.Error) {
	if e == nil {
		return
	}
	kind := e.Kind
	e.Offset = offset
	r.Fail("", e)
	e.Kind = kind
}

// adopt takes over the fault of a reader that went its own way.
func (r *reader) adopt(other *reader) {
	if e := other.fault(); e != nil {
		r.failAt(e.Offset, e)
	}
}

// ignoreRest passes over the octets by which a later release may have lengthened a
// value (TS 24.007 11.4.2).
func (r *reader) ignoreRest() { r.Rest() }

// copyRest returns what is left, as nil if that is nothing.
func (r *reader) copyRest() []byte { return slices.Clone(r.Rest()) }

// within lets read see the next n octets only, and requires it to take them all.
func (r *reader) within(n int, read func()) {
	if r.Failed() {
		return
	}
	start := r.offset()
	r.Octets("", n)
	if r.Failed() {
		return
	}
	outer := *r
	*r = *readerAt(r.input[:start+n], start)
	read()
	if r.more() {
		r.failAt(r.offset(), fault.New(codec.ErrTrailing, "%d", r.Left()))
	}
	outer.adopt(r)
	*r = outer
}

// short and long read a value behind a length of one or two octets.
func (r *reader) short(read func()) { r.within(int(r.Uint8("")), read) }
func (r *reader) long(read func())  { r.within(int(r.Uint16("")), read) }

func (r *reader) in(name string, read func()) { inField(r, name, read) }

// once is in for a field that may not have been seen before.
func (r *reader) once(name string, seen bool, read func()) {
	r.in(name, func() {
		if seen {
			r.failAt(r.offset(), fault.New(codec.ErrRepeated, ""))
			return
		}
		read()
	})
}

// readOnce sets an optional field, which must still be nil.
func readOnce[T any](r *reader, name string, target **T, read func() T) {
	r.once(name, *target != nil, func() { *target = new(read()) })
}

// readNumberOnce is readOnce for a number of that many bits, with any spare bits above it.
func readNumberOnce[T field.Number](r *reader, name string, target **T, bits int) {
	readOnce(r, name, target, func() T { return T(r.Bits("", bits)) })
}

// readList appends items until the input ends. There must be at least one.
func readList[S ~[]T, T any](r *reader, list *S, read func(*T, *reader)) {
	readItem(r, "", list, read)
	for r.more() {
		readItem(r, "", list, read)
	}
}

func readItem[S ~[]T, T any](r *reader, name string, list *S, read func(*T, *reader)) {
	inItem(r, name, len(*list), func() {
		var item T
		read(&item, r)
		*list = append(*list, item)
	})
}
