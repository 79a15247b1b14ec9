package n26_test

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping/n26"
)

// verdictOf puts all that a caller or a peer learns from an error in one line. GTPv2's
// causes and IE types are their numbers in TS 29.274 tables 8.4-1 and 8.1-1.
func verdictOf(err error) string {
	e, ok := errors.AsType[*n26.Error](err)
	if !ok {
		return fmt.Sprint(err)
	}
	parts := []string{e.Fault.Path + ": " + string(e.Fault.Kind)}
	add := func(present bool, format string, args ...any) {
		if present {
			parts = append(parts, fmt.Sprintf(format, args...))
		}
	}
	add(e.Cause.Value != 0, "cause %d", e.Cause.Value)
	if ie := e.Cause.OffendingIE; ie != nil {
		add(true, "IE %d/%d", ie.Type, ie.Instance)
	}
	add(e.Cause.PCE, "PCE")
	add(e.Cause.BCE, "BCE")
	add(e.Cause.CS, "CS")
	for _, cause := range []any{e.NGAPCause, e.S1APCause} {
		for field, value := range reflect.ValueOf(cause).Fields() {
			if !value.IsNil() {
				add(true, "%s %d", field.Name, value.Elem().Uint())
			}
		}
	}
	add(e.NsmfCause != "", "%s", e.NsmfCause)
	if reply, ok := e.Reply.(gtpv2.Message); ok {
		add(true, "to %#x", reflect.ValueOf(reply).Elem().FieldByName("TEID").Uint())
	}
	return strings.Join(parts, ", ")
}

// judged requires the end of an error's verdict, so that the start of its path may be left out.
func judged(t *testing.T, err error, want string) {
	t.Helper()
	if got := verdictOf(err); !strings.HasSuffix(got, want) {
		t.Errorf("got %q, want %q (%v)", got, want, err)
	}
}

// errorIn returns the last of a step's results.
func errorIn(results ...any) error {
	err, _ := results[len(results)-1].(error)
	return err
}

// spoilt judges what a step makes of its input after each change. start gives the input
// and the step afresh, and each change stands under its verdict.
func spoilt[M any](t *testing.T, start func() (M, func(M) error), changes map[string]func(M)) {
	t.Helper()
	for want, change := range changes {
		input, step := start()
		change(input)
		want, _, _ = strings.Cut(want, " #") // what follows tells changes of one verdict apart
		judged(t, step(input), want)
	}
}

// warnedOf returns the path and kind of each warning so far, and forgets them.
func (s *scene) warnedOf() (faults []string) {
	for _, err := range s.warnings {
		e, _ := errors.AsType[*codec.Error](err)
		faults = append(faults, e.Path+": "+string(e.Kind))
	}
	s.warnings = nil
	return faults
}

// Whatever is wrong with its other arguments, a step that takes a message refuses a nil one,
// and one that continues a procedure refuses a context at rest.
func TestStepsWithNothingToGoOn(t *testing.T) {
	for _, node := range []any{n26.AMF{}, n26.MME{}, n26.SMF{}, n26.SGW{}, n26.MMESRVCC{}} {
		for method, step := range reflect.ValueOf(node).Methods() {
			last := step.Type().NumOut() - 1
			if step.Type().Out(last) != reflect.TypeFor[error]() {
				continue
			}
			for _, withMessages := range []bool{false, true} {
				var arguments []reflect.Value
				for in := range step.Type().Ins() {
					argument := reflect.Zero(in)
					if in.Kind() == reflect.Pointer && (withMessages || strings.HasSuffix(in.Elem().PkgPath(), "/n26")) {
						argument = reflect.New(in.Elem())
					}
					arguments = append(arguments, argument)
				}
				err, _ := step.Call(arguments)[last].Interface().(error)
				needsNoProcedure := method.Name == "BufferedDataResponse" || method.Name == "UsageReported" && withMessages
				if _, refused := errors.AsType[*n26.Error](err); refused == needsNoProcedure {
					t.Errorf("%T.%s, with messages %t: %v", node, method.Name, withMessages, err)
				}
			}
		}
	}
}

func strangerIMSI() *ident.IMSI { return new(ident.MustParseIMSI("999123000000009")) }

// withFields gives the named pointers and slices of a message a value.
func withFields[M any](m *M, names ...string) *M {
	for _, name := range names {
		field := reflect.ValueOf(m).Elem().FieldByName(name)
		if field.Kind() == reflect.Pointer {
			field.Set(reflect.New(field.Type().Elem()))
		} else {
			field.Set(reflect.MakeSlice(field.Type(), 1, 1))
		}
	}
	return m
}

// passedOn requires the named fields of two messages to be set and equal.
func passedOn(t *testing.T, from, to any, names ...string) {
	t.Helper()
	for _, name := range names {
		sent, got := reflect.ValueOf(from).Elem().FieldByName(name), reflect.ValueOf(to).Elem().FieldByName(name)
		if sent.IsZero() || !reflect.DeepEqual(sent.Interface(), got.Interface()) {
			t.Errorf("%s of %T is %v in %T, want %v", name, from, got, to, sent)
		}
	}
}
