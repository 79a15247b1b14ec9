package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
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
	// InRows is set if any field has the type.
	InRows bool
	// Slot numbers the types that hold pointers.
	Slot int
}

// table is what the templates need of a message or a grouped IE.
type table struct {
	*model.Table
	Package *model.Protocol
	Rows    []*row
	Form    *form
	// first has the first row of each IE type.
	first map[int]*row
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
	// next is the next row of the same IE type.
	next *row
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

// Head returns the IE header of a grouped IE that stands alone.
func (t *table) Head() string { return head(t.Package.HasInstances(), t.Number, 0, 0) }

// head returns a tlv.Head, with its fields apart.
func head(hasInstance bool, ieType, length, instance int) string {
	if hasInstance {
		return fmt.Sprintf("0x%02x_%04x_%02x", ieType, length, instance)
	}
	return fmt.Sprintf("0x%04x_%04x", ieType, length)
}

// chainRows links the rows of each IE type, and returns the first of each. A
// row that takes any instance comes last.
func (t *table) chainRows() map[int]*row {
	rows := slices.DeleteFunc(slices.Clone(t.Rows), func(r *row) bool { return r.IsSecond })
	slices.SortStableFunc(rows, func(a, b *row) int { return cmp.Compare(uint(a.Instance), uint(b.Instance)) })
	first := map[int]*row{}
	for _, r := range slices.Backward(rows) {
		r.next = first[r.IEType]
		first[r.IEType] = r
		for ieType := r.IEType + 1; r.Value != nil && ieType <= r.Value.Last; ieType++ {
			first[ieType] = r
		}
	}
	return first
}

// ByType returns the items of tlv.Table.ByType.
func (t *table) ByType() string {
	var items []string
	for _, ieType := range slices.Sorted(maps.Keys(t.first)) {
		items = append(items, fmt.Sprintf("%d: %d", ieType, t.first[ieType].number+1))
	}
	return strings.Join(items, ", ")
}

// MandatoryRows returns tlv.Table.Mandatory.
func (t *table) MandatoryRows() int {
	return len(slices.DeleteFunc(slices.Clone(t.Rows), func(r *row) bool { return !r.Required() }))
}

// CauseRow returns tlv.Table.Cause.
func (t *table) CauseRow() int {
	if !t.HasCause() {
		return 0
	}
	return 1 + slices.IndexFunc(t.Rows, func(r *row) bool { return r.Field == "Cause" })
}

// HasInstance reports whether the table is of a grouped IE that holds its own instance.
func (t *table) HasInstance() bool { return t.Form.HasInstance }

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

// Present returns the condition that a field which is no list is to be written.
func (r *row) Present() string {
	switch {
	case r.CanBeAbsent():
		return "m." + r.Field + " != nil"
	case r.Form.HasGrown:
		// Stored JSON gives a length even to flags that never arrived, so that does not count as a value.
		return fmt.Sprintf("m.Unknown == nil || !m.Unknown.lacks(%q) || m.%[1]s != (%s{Length: m.%[1]s.Length})", r.Field, r.Form.Type)
	}
	return fmt.Sprintf("m.Unknown == nil || m.Unknown.sends(%q, &m.%[1]s)", r.Field)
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

// Properties returns the fields of the row's tlv.Row from Key on, but for those that are zero.
func (r *row) Properties() string {
	key := strconv.Itoa(r.IEType)
	if r.keyed {
		key += "<<8"
	}
	if r.Instance > 0 {
		key += " | " + strconv.Itoa(r.Instance)
	}
	list := []string{"Key: " + key, fmt.Sprint("Number: ", r.number+1)}
	add := func(holds bool, property string) {
		if holds {
			list = append(list, property)
		}
	}
	add(r.List, "Holder: tlv.InList")
	add(r.IsPointer(), "Holder: tlv.ByPointer")
	add(!r.List && r.Form.Slice, "Holder: tlv.BySlice")
	add(r.Required(), "Presence: tlv.Mandatory")
	add(r.Presence == model.Conditional || r.Presence == model.MandatoryOnInterfaces, "Presence: tlv.Conditional")
	if r.next != nil {
		add(true, fmt.Sprint("Next: ", r.next.number+1))
	}
	if r.Second != nil {
		add(true, fmt.Sprint("Second: ", r.Second.number+1))
	}
	add(r.Most > 0, fmt.Sprint("Most: ", r.Most))
	add(r.Instance == model.AnyInstance, "AnyInstance: true")
	add(r.IsSecond, "IsSecond: true")
	add(r.OnAcceptance(), "OnAcceptance: true")
	add(r.Forgiven, "Forgiven: true")
	add(r.MayBeZero, "MayBeZero: true")
	return strings.Join(list, ", ")
}

// Put returns the statement that writes the field, or item i of a list.
func (r *row) Put() string {
	operand := "m." + r.Field
	if r.List {
		operand += "[i]"
	}
	value, pointer := operand, "&"+operand
	if r.IsPointer() {
		value, pointer = "*"+operand, operand
	}
	instance := max(r.Instance, 0)
	switch number := r.Form.Number; {
	case number != nil:
		return number.put(head(r.keyed, r.IEType, number.Size, instance), value)
	case r.Form.IsGroup:
		return fmt.Sprintf("%s.put(e, %s)", operand, head(r.keyed, r.IEType, 0, instance))
	}
	return fmt.Sprintf("put%s(e, %s, %s)", r.Form.Name, head(r.keyed, r.IEType, 0, instance), pointer)
}
