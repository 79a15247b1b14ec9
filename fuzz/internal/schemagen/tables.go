package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/interwork/interwork/internal/gen/tlvgen/model"
)

func (e *emitter) tables(protocol string, p *model.Protocol) {
	e.printf("// %[1]s has the tables of %[2]s.\nvar %[1]s = Tables{\nMessages: []*Table{", protocol, p.Spec())
	for _, t := range p.Tables {
		if t.IsMessage {
			e.printf("&%s%s,", e.prefix, t.Name)
		}
	}
	values := slices.DeleteFunc(slices.Clone(p.Values), func(v *model.Value) bool { return v.Shared != nil })
	slices.SortFunc(values, func(a, b *model.Value) int { return strings.Compare(a.Name, b.Name) })
	e.printf("},\nValues: []*Value{")
	for _, v := range values {
		e.printf("&%s%s,", e.prefix, v.Name)
	}
	e.printf("},\n}\n")
	for _, t := range p.Tables {
		e.printf("var %s%s = Table{Name: %q, Clause: %q, Rows: []Row{", e.prefix, t.Name, t.SpecName, clauseOf(p, t))
		for i, r := range t.Rows {
			e.printf("%s,", e.row(p, r, t.Rows[:i]))
		}
		e.printf("}}")
	}
	for _, v := range values {
		e.printf("var %s%s = Value%s", e.prefix, v.Name, value(v))
	}
}

// clauseOf returns the clause in which a table stands, or "" for a message without one.
func clauseOf(p *model.Protocol, t *model.Table) string {
	if len(t.SpecTables) == 0 {
		return ""
	}
	clause, _, _ := strings.Cut(t.SpecTables[0], "-")
	return cmp.Or(t.Spec, p.Spec()) + " " + clause
}

func (e *emitter) row(p *model.Protocol, r *model.Row, before []*model.Row) (l literal) {
	l.set("Name", strconv.Quote(r.Field))
	l.set("Key", strconv.Quote(r.JSON))
	if r.Group != nil {
		l.set("Clause", strconv.Quote(clauseOf(p, r.Group)))
	} else {
		l.set("Clause", strconv.Quote(cmp.Or(r.Value.Spec, p.Spec())+" "+r.Value.Clause))
	}
	if r.Forgiven {
		l.set("Presence", `"M?"`)
	} else {
		l.set("Presence", strconv.Quote(string(r.Presence)))
	}
	l.set("Type", r.IEType)
	if r.Value != nil && r.Value.Last > r.IEType {
		l.set("LastType", r.Value.Last)
	}
	l.set("Instance", max(r.Instance, 0))
	l.set("AnyInstance", r.Instance == model.AnyInstance)
	l.set("List", r.List)
	l.set("Most", r.Most)
	if i := slices.IndexFunc(before, func(o *model.Row) bool { return o.IEType == r.IEType && o.Instance == r.Instance }); i >= 0 {
		l.set("Follows", strconv.Quote(before[i].Field))
	}
	if r.Group != nil {
		l.set("Group", "&"+e.prefix+r.Group.Name)
	} else {
		l.set("Value", "&"+e.prefix+r.Value.Owner().Name)
	}
	return l
}

func value(v *model.Value) (l literal) {
	l.set("Name", strconv.Quote(v.Name))
	if v.Kind == "flags" {
		l.set("Flags", flagsByOctet(v))
		return l
	}
	form := strings.TrimRight(v.Kind, "0123456789")
	kind := map[string]string{
		"uint": "Integer", "enum": "Enumerated", "text": "ASCIIString", "digits": "Digits", "labels": "Labels", "bytes": "OctetString",
	}[form]
	if kind == "" {
		return l
	}
	l.set("Kind", kind)
	most := "Unbounded"
	if width, err := strconv.Atoi(v.Kind[len(form):]); err == nil {
		bits := cmp.Or(v.Bits, width)
		most = fmt.Sprint(uint64(1)<<bits - 1)
		l.set("Bits", bits)
	}
	l.set("Range", fmt.Sprintf("Range{%s, %s}", cmp.Or(v.Min, "0"), cmp.Or(v.Max, most)))
	if len(v.Members) > 0 {
		var named literal
		for _, m := range v.Members {
			named = append(named, strconv.Itoa(m.Number))
		}
		l.set("Named", "[]uint16"+named.String())
	}
	return l
}

func flagsByOctet(v *model.Value) string {
	var octets []literal
	for _, flag := range v.Members {
		for len(octets) <= flag.Number {
			octets = append(octets, nil)
		}
		octets[flag.Number] = append(octets[flag.Number], strconv.Quote(model.JSONKey(flag.Name)))
	}
	var all literal
	for _, keys := range octets {
		all = append(all, keys.String())
	}
	return "[][]string" + all.String()
}
