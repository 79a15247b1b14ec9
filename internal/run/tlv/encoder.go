package tlv

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Encoder holds the first error of an encoding, so that generated code can
// write row after row without checking each.
type Encoder struct {
	err *codec.Error
}

// Failed reports whether there has been an error.
func (e *Encoder) Failed() bool { return e.err != nil }

// Fail records an error in a field, or in the item at index if that is not negative.
func (e *Encoder) Fail(err *codec.Error, field string, index int) {
	if e.err == nil {
		e.err = inField(err, field, index)
	}
}

// Missing records that a mandatory field has no value.
func (e *Encoder) Missing(field string) {
	e.Fail(fault.New(codec.ErrMissing, "mandatory IE"), field, -1)
}

// Breach records that a field's value breaks a rule, unless the field is a tolerated one.
func (e *Encoder) Breach(rule string, tolerated []string, field string, index int) {
	if !Lists(tolerated, field) {
		e.Fail(fault.New(codec.ErrInvalid, "%s", rule), field, index)
	}
}

// Take removes the error and returns it, so that the group in which it arose
// can add to its path.
func (e *Encoder) Take() *codec.Error {
	err := e.err
	e.err = nil
	return err
}

// FailIE records the error of an IE's value, or if there is none that the IE is too long.
func (e *Encoder) FailIE(err *codec.Error, size int, field string, index int) {
	if err == nil {
		err = tooLong(size - IEHeaderSize)
	}
	e.Fail(err, field, index)
}

// EndGroup completes the encoding of a grouped IE alone, which out adds to b.
// On an error it returns b.
func (f Format) EndGroup(e *Encoder, b, out []byte) ([]byte, error) {
	if e.err != nil {
		return b, fault.Root(e.err, f.String(), "")
	}
	return out, nil
}

// Nil returns the error for a method called on a nil pointer to the named type.
func (f Format) Nil(name string) error {
	return fault.Root(fault.New(codec.ErrInvalid, "nil pointer"), f.String(), name)
}

// Marshal turns the results of AppendBinary into those of MarshalBinary.
func Marshal(b []byte, err error) ([]byte, error) {
	if err != nil {
		return nil, err
	}
	return b, nil
}

// NewBuffer returns room for a usual message.
func NewBuffer() []byte { return make([]byte, 0, 256) }
