package fuzz

import (
	"cmp"
	"errors"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// settle gives v a value that try accepts. The rules of the hand-written IEs
// exist only as their encoders' checks, so it guesses, and then guesses again at
// whichever part an error's path names.
func (f *filler) settle(v reflect.Value, field string, try func() error) {
	const patience, attempts = 200, 100_000
	var err error
	for attempt := 0; attempt < attempts && f.err == nil; attempt++ {
		if attempt%patience == 0 {
			f.guess(v, field)
		}
		if err = try(); err == nil {
			return
		}
		f.amend(v, field, fault.From(err))
	}
	f.err = cmp.Or(f.err, err)
}

// below takes from the path of err what leads to the field, and the index after it.
func below(err error, field string) error {
	e := fault.From(err)
	_, e.Path, _ = strings.Cut(e.Path, "."+field)
	e.Path = strings.TrimPrefix(e.Path, "[0]")
	return e
}

// amend changes the part of v that e names, or now and then one round it: a
// rule that binds two fields is reported at only one of them.
func (f *filler) amend(v reflect.Value, field string, e *codec.Error) {
	root := true
	for step := range strings.FieldsFuncSeq(e.Path, func(c rune) bool { return c == '.' || c == '[' || c == ']' }) {
		part := partOf(v, step)
		if !part.IsValid() || f.oneIn(16) {
			break
		}
		if v, root = part, false; step[0] > '9' {
			field = step
		}
	}
	missing := errors.Is(e, codec.ErrMissing)
	inner := reflect.Indirect(v)
	if !inner.IsValid() || guessable(inner.Type()) == nil {
		if f.guess(v, field); !root && !missing && f.oneIn(8) {
			v.SetZero()
		}
		return
	}
	fields := guessable(inner.Type())
	set := slices.DeleteFunc(slices.Clone(fields), func(i int) bool { return inner.Field(i).IsZero() })
	if len(set) > 0 && missing == f.oneIn(5) {
		inner.Field(pick(f.random, set...)).SetZero()
	} else {
		i := pick(f.random, fields...)
		f.guess(inner.Field(i), inner.Type().Field(i).Name)
	}
}

// partOf returns an item or a field of v, or the zero Value.
func partOf(v reflect.Value, step string) reflect.Value {
	v = reflect.Indirect(v)
	if i, err := strconv.Atoi(step); err == nil && v.Kind() == reflect.Slice && i < v.Len() {
		return v.Index(i)
	}
	if v.Kind() == reflect.Struct {
		return v.FieldByName(step)
	}
	return reflect.Value{}
}
