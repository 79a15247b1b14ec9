package gtpu

import (
	"encoding/json"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Optional is a field that may be absent, as it is in the zero value. It stands
// where the signalling codecs have a pointer, so that a packet's fields can be
// read without allocating. Its JSON form is that of the value.
type Optional[T ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~bool] struct {
	Value   T
	Present bool
}

// Some returns a field that is present with the value v.
func Some[T ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~bool](v T) Optional[T] {
	return Optional[T]{Value: v, Present: true}
}

// Get returns the value and true, or zero and false if the field is absent.
func (o Optional[T]) Get() (T, bool) {
	if !o.Present {
		var zero T
		return zero, false
	}
	return o.Value, true
}

// IsZero reports whether the field is absent, and so left out of JSON.
func (o Optional[T]) IsZero() bool { return !o.Present }

// MarshalJSON writes the value, or null if the field is absent.
func (o Optional[T]) MarshalJSON() ([]byte, error) {
	if !o.Present {
		return []byte("null"), nil
	}
	return json.Marshal(o.Value)
}

// UnmarshalJSON reads a value, or null as an absent field.
func (o *Optional[T]) UnmarshalJSON(data []byte) error {
	var v *T
	if err := json.Unmarshal(data, &v); err != nil {
		return fault.New(codec.ErrInvalid, "%.40q is not a %T", data, o.Value)
	}
	*o = Optional[T]{}
	if v != nil {
		*o = Some(*v)
	}
	return nil
}
