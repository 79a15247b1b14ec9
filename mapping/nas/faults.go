package nas

import (
	"strconv"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/mapping"
)

func root(e *codec.Error, typeName string) error {
	if e == nil {
		return nil
	}
	return fault.Root(e, "nas", typeName)
}

func invalid(name, format string, args ...any) *codec.Error {
	return fault.In(field.Invalid(format, args...), name)
}

func unmappable(name, format string, args ...any) *codec.Error {
	return fault.In(fault.New(mapping.ErrUnmappable, format, args...), name)
}

// unset is for a zero that has no meaning where it stands.
func unset(name, detail string) *codec.Error { return fault.In(field.Missing(detail), name) }

func atMost[T field.Number](name string, value, limit T) *codec.Error {
	if value > limit {
		return fault.In(field.OutOfRange(uint64(value), 0, uint64(limit)), name)
	}
	return nil
}

func atMostIfSet[T field.Number](name string, value *T, limit T) *codec.Error {
	if value == nil {
		return nil
	}
	return atMost(name, *value, limit)
}

func countWithin(name string, count, least, most int) *codec.Error {
	if count < least || count > most {
		return fault.In(field.OutOfRange(uint64(count), uint64(least), uint64(most)), name)
	}
	return nil
}

// faultKeeper is a reader or a writer, which keeps its first fault.
type faultKeeper interface{ fault() *codec.Error }

// inField runs step, unless there has been a fault, and puts name in the path of one that it causes.
func inField(k faultKeeper, name string, step func()) {
	if k.fault() != nil {
		return
	}
	step()
	if e := k.fault(); e != nil {
		fault.In(e, name)
	}
}

// inItem is inField for an element of a list.
func inItem(k faultKeeper, list string, index int, step func()) {
	inField(k, list, func() {
		step()
		if e := k.fault(); e != nil {
			fault.InItem(e, index)
		}
	})
}

// enumName returns names[value], or else the type and the number.
func enumName(typeName string, value uint8, names ...string) string {
	if int(value) < len(names) && names[value] != "" {
		return names[value]
	}
	return typeName + "(" + strconv.Itoa(int(value)) + ")"
}
