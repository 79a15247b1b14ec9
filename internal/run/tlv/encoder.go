package tlv

import (
	"encoding"
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// Encoder appends the IEs of one message. It holds the first error, so that
// generated code can write row after row without checking each.
//
// That code passes only an IE's header, with no names. After an error, the end
// of each scope looks up in its table which row the faulty IE was from.
//
// Most methods are not inlined: with thousands of rows, that would cost the
// compiler far more than it gains.
type Encoder struct {
	B      []byte
	Format Format

	err *codec.Error
	// failedAt is where in B the faulty IE starts.
	failedAt int
	// failed is its header, or 0 once the path of err has its field.
	failed Head
}

// Fail records an error in a field, or in the item at index if that is not negative.
//
//go:noinline
func (e *Encoder) Fail(err *codec.Error, name string, index int) {
	if e.err == nil {
		e.err, e.failedAt = inField(err, name, index), len(e.B)
	}
}

// failIE records the error of the IE that would have come next.
func (e *Encoder) failIE(err *codec.Error, head Head) {
	if e.err == nil {
		e.err, e.failedAt, e.failed = err, len(e.B), head
	}
}

// Missing records that a mandatory field has no value.
//
//go:noinline
func (e *Encoder) Missing(name string) { e.Fail(field.Missing("mandatory IE"), name, -1) }

// TooMany records that a list has more items than it may.
//
//go:noinline
func (e *Encoder) TooMany(name string, items, most int) {
	e.Fail(field.Count(items, 0, most, "IEs"), name, -1)
}

// Breach records that a field's value breaks a sender's rule.
//
//go:noinline
func (e *Encoder) Breach(rule, name string, index int) {
	e.Fail(field.Invalid("%s", rule), name, index)
}

// Instance returns head with the instance that a value holds.
func (e *Encoder) Instance(head Head, instance uint8) Head {
	if instance > maxInstance {
		e.failIE(fault.In(field.OutOfRange(uint64(instance), 0, maxInstance), "Instance"), head)
	}
	return head | Head(instance&maxInstance)
}

// Uint8 appends an IE of one octet, which is from low to high. The header has its length already.
//
//go:noinline
func (e *Encoder) Uint8(head Head, v, low, high uint8) {
	if v < low || v > high {
		e.failIE(field.OutOfRange(uint64(v), uint64(low), uint64(high)), head)
		return
	}
	e.B = append(e.B, byte(head>>24), byte(head>>16), byte(head>>8), byte(head), v)
}

// Uint16 appends an IE of two octets that may hold any number. The header has its length already.
//
//go:noinline
func (e *Encoder) Uint16(head Head, v uint16) {
	e.B = append(e.B, byte(head>>24), byte(head>>16), byte(head>>8), byte(head), byte(v>>8), byte(v))
}

// Uint32 is Uint16 for four octets.
//
//go:noinline
func (e *Encoder) Uint32(head Head, v uint32) {
	ie := uint64(head)<<32 | uint64(v)
	e.B = append(e.B, byte(ie>>56), byte(ie>>48), byte(ie>>40), byte(ie>>32), byte(ie>>24), byte(ie>>16), byte(ie>>8), byte(ie))
}

// Number appends an IE that is any other number of a type.
//
//go:noinline
func (e *Encoder) Number(head Head, v uint64, t *Type) {
	out, err := t.appendNumber(head.Append(e.B), v)
	if err != nil {
		e.failIE(err, head)
		return
	}
	e.B = out
}

// FailValue records the error of an IE's value, or if there is none that the value is too long.
//
//go:noinline
func (e *Encoder) FailValue(head Head, length int, err *codec.Error) {
	if err == nil {
		err = tooLong(length)
	}
	e.failIE(err, head)
}

// BeginGroup appends the header of a grouped IE, and returns where its IEs start.
func (e *Encoder) BeginGroup(head Head) (start int) {
	e.B = append(e.B, byte(head>>24), byte(head>>16), byte(head>>8), byte(head))
	return len(e.B)
}

// EndGroup completes a grouped IE of a type.
//
//go:noinline
func (e *Encoder) EndGroup(start int, t *Type) {
	if length := len(e.B) - start; e.err == nil && length <= MaxLength {
		e.Format.SetLength(e.B, start-IEHeaderSize, length)
	} else {
		e.failGroup(start, t)
	}
}

// failGroup makes a group the faulty IE of the scope around it, if the error arose in it.
//
//go:noinline
func (e *Encoder) failGroup(start int, t *Type) {
	switch {
	case e.err == nil:
		e.err = tooLong(len(e.B) - start)
	case e.failedAt < start:
		return
	default:
		e.nameField(start, t)
	}
	e.failedAt = start - IEHeaderSize
	e.failed = HeadOf(e.B[e.failedAt:])
}

// nameField adds to the error's path the field of the faulty IE, in a scope whose IEs begin at start.
func (e *Encoder) nameField(start int, t *Type) {
	if e.failed == 0 {
		return
	}
	ieType, _, instance := e.Format.split(e.failed)
	row := t.Table.find(ieType, instance)
	index := e.Format.count(e.B[start:e.failedAt], e.failed, row.AnyInstance)
	if row.Holder != InList {
		if index > 0 && row.Second != 0 {
			row = &t.Table.Rows[row.Second-1]
		}
		index = -1
	}
	e.err, e.failed = inField(e.err, row.Name, index), 0
}

// EndMessage completes a message that was appended to b, and whose IEs begin at
// start. On an error it returns b.
//
//go:noinline
func (e *Encoder) EndMessage(b []byte, start int, t *Type) ([]byte, error) {
	length := len(e.B) - len(b) - uncountedOctets
	if length > MaxLength {
		e.Fail(tooLong(length), "", -1)
	}
	if e.err != nil {
		e.nameField(start, t)
		return e.EndAlone(b, t)
	}
	binary.BigEndian.PutUint16(e.B[len(b)+lengthAt:], uint16(length))
	return e.B, nil
}

// EndAlone returns b with the one IE that was appended to it. On an error it returns b.
//
//go:noinline
func (e *Encoder) EndAlone(b []byte, t *Type) ([]byte, error) {
	if e.err != nil {
		return b, fault.Root(e.err, e.Format.String(), t.Name())
	}
	return e.B, nil
}

// Nil returns the error for a method called on a nil pointer to the named type.
//
//go:noinline
func (f Format) Nil(name string) error {
	return fault.Root(field.Invalid("nil pointer"), f.String(), name)
}

// Marshal is MarshalBinary, given AppendBinary.
//
//go:noinline
func Marshal(v encoding.BinaryAppender) ([]byte, error) {
	const usualSize = 256
	b, err := v.AppendBinary(make([]byte, 0, usualSize))
	if err != nil {
		return nil, err
	}
	return b, nil
}
