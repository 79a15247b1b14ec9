package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/interwork/interwork/internal/gen/tlvgen/model"
)

// form is a Go type that fields have, and how the generated code handles it.
type form struct {
	// Name ends the names of the type's functions, Type is that of the fields,
	// and Codec the one that has the methods.
	Name, Type, Codec string
	IsGroup           bool
	Plain, Slice      bool
	// Number is set for a generated number, whose length is known in advance.
	Number *value
	// The parts of the IE's header that the value holds.
	HasType, HasSpare, HasInstance bool
	// HasRule is set if the type has a method breach.
	HasRule bool
	// HasGrown is set for flags that have a field Length.
	HasGrown bool
	// The ways in which fields hold it.
	AsValue, AsPointer, AsList bool
}

// AlwaysValid returns the form's number if any octets of the right length are one, or else nil.
func (f *form) AlwaysValid() *value {
	if f.Number == nil || f.Number.Outside(true) != "" {
		return nil
	}
	return f.Number
}

// table is what the templates need of a message or a grouped IE.
type table struct {
	*model.Table
	Package *model.Protocol
	Rows    []*row
	form    *form // nil for a message
}

// row is what the templates need of a field.
type row struct {
	*model.Row
	Form   *form
	number int
	keyed  bool
	// Second is the next row of the same key, which takes the second IE.
	Second   *row
	IsSecond bool
}

// Comment returns the doc comment.
func (t *table) Comment() string {
	what := fmt.Sprintf("the grouped IE %s (type %d)", t.SpecName, t.Number)
	if t.IsMessage {
		what = fmt.Sprintf("the %s message (type %d)", t.SpecName, t.Number)
	}
	where := "which has no IEs"
	if len(t.SpecTables) > 0 {
		where = "table " + t.SpecTables[0]
	}
	if len(t.SpecTables) > 1 {
		where += " and those like it"
	}
	return comment(fmt.Sprintf("%s is %s of %s, %s.", t.Name, what, cmp.Or(t.Spec, t.Package.Spec()), where))
}

// Key returns the key of a grouped IE that stands alone.
func (t *table) Key() string { return key(t.Package.HasInstances(), t.Number, 0) }

func key(hasInstance bool, ieType, instance int) string {
	switch {
	case instance > 0:
		return fmt.Sprintf("%d<<8 | %d", ieType, instance)
	case hasInstance:
		return fmt.Sprintf("%d<<8", ieType)
	}
	return fmt.Sprint(ieType)
}

// AnyInstance returns the rows that take every instance of their type.
func (t *table) AnyInstance() []*row {
	return slices.DeleteFunc(slices.Clone(t.Rows), func(r *row) bool { return r.Instance != model.AnyInstance })
}

// HasInstance reports whether the table is of a grouped IE that holds its own instance.
func (t *table) HasInstance() bool { return t.form != nil && t.form.HasInstance }

// Comment returns the doc comment.
func (r *row) Comment() string {
	presence := map[model.Presence]string{
		model.Mandatory:             "mandatory",
		model.MandatoryOnAcceptance: "mandatory unless Cause is a rejection",
		model.MandatoryOnInterfaces: "mandatory on the interfaces that have it",
		model.Conditional:           "conditional",
		model.ConditionalOptional:   "conditional-optional",
		model.Optional:              "optional",
	}[r.Presence]
	text := strings.Join(slices.Compact(slices.Clone(r.SpecNames)), ", or ") + ": " + presence
	if r.Instance > 0 {
		text += fmt.Sprintf(", instance %d", r.Instance)
	}
	if r.Most > 0 {
		text += fmt.Sprintf(", at most %d", r.Most)
	}
	if r.Forgiven {
		text += ". Some peers leave it out, so its absence is no error: it is then zero, and named in Unknown.Missing"
	}
	if r.MayBeZero {
		text += ". It is 0 for a bearer that has not been given one"
	}
	if r.IsSecond {
		text += ". It is the second IE of its type"
	}
	return comment(text + ".")
}

// Required reports whether the row's absence can be a fault.
func (r *row) Required() bool { return r.Presence == model.Mandatory || r.OnAcceptance() }

// OnAcceptance reports whether a rejection may leave out the mandatory row.
func (r *row) OnAcceptance() bool { return r.Presence == model.MandatoryOnAcceptance }

// HasRule reports whether some values of the field are for a receiver to take and for no sender to send.
func (r *row) HasRule() bool { return r.Form.HasRule && !r.MayBeZero }

// IsPointer reports whether the field is a pointer.
func (r *row) IsPointer() bool { return !r.List && !r.Form.Slice && r.Presence != model.Mandatory }

// CanBeAbsent reports whether the field shows when it has no value.
func (r *row) CanBeAbsent() bool { return r.List || r.Form.Slice || r.IsPointer() }

// Absent returns the condition that the field has no value.
func (r *row) Absent() string {
	if r.List {
		return "len(m." + r.Field + ") == 0"
	}
	return "m." + r.Field + " == nil"
}

// HasValue returns the condition that a mandatory field is not zero. Stored JSON
// gives a length even to flags that never arrived, so that does not count.
func (r *row) HasValue() string {
	if r.Form.HasGrown {
		return fmt.Sprintf("m.%s != (%s{Length: m.%[1]s.Length})", r.Field, r.Form.Type)
	}
	return "!tlv.IsZero(&m." + r.Field + ")"
}

// Type returns the field's Go type.
func (r *row) Type() string {
	switch {
	case r.List:
		return "[]" + r.Form.Type
	case r.IsPointer():
		return "*" + r.Form.Type
	}
	return r.Form.Type
}

// Key returns the row's tlv.Key.
func (r *row) Key() string { return key(r.keyed, r.IEType, r.Instance) }

// Keys returns the keys of all the IEs that the row takes.
func (r *row) Keys() string {
	keys := r.Key()
	for ieType := r.IEType + 1; r.Value != nil && ieType <= r.Value.Last; ieType++ {
		keys += ", " + key(r.keyed, ieType, r.Instance)
	}
	return keys
}

// Literal returns the row's tlv.Row.
func (r *row) Literal() string {
	presence := "Optional"
	switch {
	case r.Required():
		presence = "Mandatory"
	case r.Presence == model.Conditional || r.Presence == model.MandatoryOnInterfaces:
		presence = "Conditional"
	}
	literal := fmt.Sprintf("tlv.%s.Row(%d, %q)", presence, r.number, r.Field)
	if r.IsSecond {
		literal += ".Second()"
	}
	return literal
}

// Read returns the statement that reads the current IE into the field.
func (r *row) Read() string {
	verb := "read"
	switch {
	case r.List:
		verb = "readItem"
	case r.IsPointer():
		verb = "readOptional"
	}
	return fmt.Sprintf("%s%s(d, &s, value, &m.%s, %s)", verb, r.Form.Name, r.Field, r.Literal())
}
