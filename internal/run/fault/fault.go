// Package fault builds a codec.Error from the inside out: the innermost code
// names the cause, and each caller adds its step of the path while unwinding.
// Nothing is spent on a path until something fails.
package fault

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/interwork/interwork/codec"
)

// New returns an error with no path and no offset yet.
func New(kind codec.Kind, format string, args ...any) *codec.Error {
	return At(-1, kind, format, args...)
}

// At returns an error at an octet of the input, with no path yet.
func At(offset int, kind codec.Kind, format string, args ...any) *codec.Error {
	return &codec.Error{Offset: offset, Kind: kind, Detail: fmt.Sprintf(format, args...)}
}

// From returns the codec.Error in err, or else one of kind ErrInvalid that quotes err.
func From(err error) *codec.Error {
	if e, ok := errors.AsType[*codec.Error](err); ok {
		return e
	}
	return New(codec.ErrInvalid, "%v", err)
}

// In puts a field's name in front of the path of e, and returns e.
func In(e *codec.Error, field string) *codec.Error {
	if field != "" && e.Path != "" && !strings.HasPrefix(e.Path, "[") {
		field += "."
	}
	e.Path = field + e.Path
	return e
}

// InItem puts a list index in front of the path of e, and returns e.
func InItem(e *codec.Error, index int) *codec.Error {
	return In(e, "["+strconv.Itoa(index)+"]")
}

// Root completes e with the protocol and the name of the outermost type, and returns e.
func Root(e *codec.Error, protocol, typeName string) *codec.Error {
	e.Protocol = protocol
	return In(e, typeName)
}

// Summary is the text of an error that holds several faults. Crafted input can
// have thousands, so it names only the first few.
func Summary(faults []*codec.Error) string {
	const most = 8
	var texts []string
	for _, e := range faults[:min(len(faults), most)] {
		texts = append(texts, e.Error())
	}
	if len(faults) > most {
		texts = append(texts, "and "+strconv.Itoa(len(faults)-most)+" more")
	}
	return strings.Join(texts, "; ")
}

// Errors returns faults as an Unwrap method must.
func Errors(faults []*codec.Error) []error {
	list := make([]error, len(faults))
	for i, e := range faults {
		list[i] = e
	}
	return list
}
