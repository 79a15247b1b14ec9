package per

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Condition is the state of an IE of conditional presence (TS 38.413 10.3.3).
type Condition struct {
	Field   string
	Present bool
	Holds   bool
	Rule    string // when it holds, in words
}

// Check returns an error unless the IE is present just when its condition holds.
func (c Condition) Check() *codec.Error {
	switch {
	case c.Holds && !c.Present:
		return fault.In(fault.New(codec.ErrMissing, "required when %s", c.Rule), c.Field)
	case c.Present && !c.Holds:
		return fault.In(fault.New(codec.ErrInvalid, "allowed only when %s", c.Rule), c.Field)
	}
	return nil
}
