package main

import (
	"cmp"
	"fmt"
	"go/ast"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/interwork/interwork/internal/gen/tlvgen/model"
)

// maxRows is that of package tlv. The generator imports nothing that it generates for.
const maxRows = 128

// pkg is all that is generated for one protocol.
type pkg struct {
	*model.Protocol
	source *source
	forms  map[string]*form
	values []piece
	tables []*table
}

// piece is one use of a template, and the file that it goes to.
type piece struct {
	file, template string
	data           any
}

func newPackage(protocol *model.Protocol, dir string) (*pkg, error) {
	p := &pkg{Protocol: protocol, forms: map[string]*form{}}
	var err error
	if p.source, err = readSource(dir); err != nil {
		return nil, err
	}
	if p.source.ident, err = readSource(filepath.Join(dir, "..", "ident")); err != nil {
		return nil, err
	}
	for _, v := range p.Values {
		if err := p.addValue(v); err != nil {
			return nil, err
		}
	}
	for _, t := range p.Tables {
		if err := p.addTable(t); err != nil {
			return nil, err
		}
	}
	p.numberSlots()
	return p, nil
}

// numberSlots gives each type that holds pointers a slab of its own in a field.Pool.
func (p *pkg) numberSlots() {
	next := 0
	for _, name := range slices.Sorted(maps.Keys(p.forms)) {
		if f := p.forms[name]; !f.Plain && (f.InRows || f.IsGroup) {
			f.Slot = next
			next++
		}
	}
}

func (p *pkg) addValue(v *model.Value) error {
	if v.Shared != nil {
		return nil
	}
	out, template, err := newValue(v, cmp.Or(v.Spec, p.Spec()))
	if err != nil {
		return err
	}
	f := &form{Name: v.Name, Type: v.Name, Codec: v.Name, HasType: v.Last > v.Number, HasSpare: v.Spare, Slice: v.Kind == "bytes"}
	switch {
	case v.Kind == "time":
		f = cmp.Or(p.forms["Time"], &form{Name: "Time", Type: "time.Time", Codec: "timeStamp"})
	case v.As != "":
		f.Type, f.Codec = v.As, "value"+v.Name
	case out.Size > 0:
		f.Number = out
	}
	f.HasRule = v.NonZero || p.source.ruled[v.Name]
	f.HasGrown, out.HasRule = out.HasGrown(), f.HasRule
	p.forms[f.Name] = f
	if v.Alone {
		p.values = append(p.values, piece{"values_alone", "alone", out})
	}
	if template != "" {
		p.source.plain[v.Name] = out.Size > 0 || v.Kind == "flags" || v.Kind == "array"
		p.values = append(p.values, piece{"values_" + template, template, out})
	}
	return nil
}

func (p *pkg) formOf(r *model.Row) *form {
	if r.Group != nil {
		f := p.groupForm(r.Group)
		f.HasInstance = f.HasInstance || r.Instance == model.AnyInstance
		return f
	}
	v := r.Value.Owner()
	if v.Kind == "time" {
		return p.forms["Time"]
	}
	f := p.forms[v.Name]
	codec := ast.NewIdent(f.Codec)
	f.Plain, f.Slice = p.source.isPlain(codec), f.Slice || p.source.isSlice(codec)
	f.HasInstance = r.Instance == model.AnyInstance
	return f
}

func (p *pkg) groupForm(t *model.Table) *form {
	if p.forms[t.Name] == nil {
		p.forms[t.Name] = &form{Name: t.Name, Type: t.Name, Codec: t.Name, IsGroup: true}
	}
	return p.forms[t.Name]
}

func (p *pkg) addTable(t *model.Table) error {
	if len(t.Rows) > maxRows {
		return fmt.Errorf("%s has more than %d rows", t.Name, maxRows)
	}
	out := &table{Table: t, Package: p.Protocol, Form: p.groupForm(t)}
	for i, r := range t.Rows {
		added := &row{Row: r, Form: p.formOf(r), number: i, keyed: p.HasInstances()}
		for _, earlier := range out.Rows {
			if earlier.IEType == added.IEType && earlier.Instance == added.Instance {
				if earlier.List || added.List || earlier.Required() || added.Required() || earlier != out.Rows[i-1] || earlier.IsSecond {
					return fmt.Errorf("%s: %s and %s have one key", t.Name, earlier.Field, r.Field)
				}
				earlier.Second, added.IsSecond = added, true
			}
		}
		added.Form.InRows = true
		out.Rows = append(out.Rows, added)
	}
	out.first = out.chainRows()
	p.tables = append(p.tables, out)
	return nil
}

func (p *pkg) pieces() []piece {
	pieces := append(slices.Clone(p.values), piece{"types", "types", p}, piece{"values_time", "time", nil},
		piece{"message", "message", p}, piece{"unknown_message", "unknownMessage", p},
		piece{"view", "view", nil}, piece{"faults", "faults", nil}, piece{"show", "show", p})
	for _, t := range p.tables {
		pieces = append(pieces, piece{t.File, "table", t})
	}
	for _, name := range slices.Sorted(maps.Keys(p.forms)) {
		if f := p.forms[name]; f.InRows && !f.IsGroup {
			pieces = append(pieces, piece{"rows_values", "valueRows", f})
		}
	}
	return pieces
}

// ID returns the name of the identifier in a message's header.
func (p *pkg) ID() string {
	if p.HasInstances() {
		return "TEID"
	}
	return "SEID"
}

// Messages returns the messages in the order of their types.
func (p *pkg) Messages() []*table {
	messages := slices.DeleteFunc(slices.Clone(p.tables), func(t *table) bool { return !t.IsMessage })
	slices.SortFunc(messages, func(a, b *table) int { return a.Number - b.Number })
	return messages
}

// Groups returns the grouped IEs.
func (p *pkg) Groups() []*table {
	return slices.DeleteFunc(slices.Clone(p.tables), func(t *table) bool { return t.IsMessage })
}

// ieType is a constant of type IEType.
type ieType struct {
	Number, Last   int
	Name, SpecName string
}

// FlagSets returns the flags whose length varies.
func (p *pkg) FlagSets() []*value {
	var sets []*value
	for _, v := range p.Values {
		if set := (&value{Value: v}); set.HasGrown() {
			sets = append(sets, set)
		}
	}
	return sets
}

// IETypes returns one name for each IE type, in order.
func (p *pkg) IETypes() []ieType {
	var types []ieType
	for _, v := range p.Values {
		if v.Number != model.NotAnIE && v.For == nil {
			types = append(types, ieType{v.Number, v.Last, v.Name, v.SpecName})
		}
	}
	for _, t := range p.Groups() {
		// Of the tables that share a type, none gives its own name to it.
		name := t.Name
		if slices.ContainsFunc(p.Groups(), func(other *table) bool { return other.Number == t.Number && other.Name != t.Name }) {
			name = strings.ReplaceAll(t.SpecName, " ", "")
		}
		types = append(types, ieType{t.Number, t.Number, name, t.SpecName})
	}
	slices.SortStableFunc(types, func(a, b ieType) int { return a.Number - b.Number })
	return slices.CompactFunc(types, func(a, b ieType) bool { return a.Number == b.Number })
}

// Numbers returns the types that the name stands for, as the list of a case.
func (t ieType) Numbers() string {
	list := fmt.Sprint(t.Number)
	for n := t.Number + 1; n <= t.Last; n++ {
		list += fmt.Sprint(", ", n)
	}
	return list
}

// GroupNumbers returns the types of the grouped IEs, as the list of a case.
func (p *pkg) GroupNumbers() string {
	const perLine = 16
	var numbers []int
	for _, t := range p.Groups() {
		numbers = append(numbers, t.Number)
	}
	slices.Sort(numbers)
	var lines []string
	for line := range slices.Chunk(slices.Compact(numbers), perLine) {
		lines = append(lines, strings.ReplaceAll(strings.Trim(fmt.Sprint(line), "[]"), " ", ", "))
	}
	return strings.Join(lines, ",\n")
}
