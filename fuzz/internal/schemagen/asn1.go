package main

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/interwork/interwork/internal/gen/asn1"
)

func (e *emitter) procedures(protocol string, s *asn1.Schema) {
	used := map[*asn1.Type]bool{}
	e.printf("// %[1]s lists the messages of %[1]s.\nvar %[1]s = []Procedure{", protocol)
	for _, p := range s.Procedures {
		for _, t := range p.Messages {
			if t != nil {
				markUsed(used, t)
				e.printf("{%q, %d, %s},", t.Name, criticality(p.Criticality), e.reference(t))
			}
		}
	}
	e.printf("}\n")
	for _, t := range s.Types {
		if used[t] {
			e.printf("var %s%s = Type%s", e.prefix, t.GoName, e.asn1Type(t))
		}
	}
}

func markUsed(used map[*asn1.Type]bool, t *asn1.Type) {
	if t == nil || used[t] {
		return
	}
	used[t] = true
	markUsed(used, t.Element)
	markUsed(used, t.Contained)
	for _, f := range t.Fields() {
		markUsed(used, f.Type)
	}
}

func criticality(name string) int {
	return max(0, slices.Index([]string{"reject", "ignore", "notify"}, name))
}

func (e *emitter) reference(t *asn1.Type) string {
	if t.GoName == "" {
		return "&Type" + e.asn1Type(t).String()
	}
	return "&" + e.prefix + t.GoName
}

// extensionRange matches the end of a constraint such as (0..4095, ..., 4096..2000000).
var extensionRange = regexp.MustCompile(`\.\.\. *, *(\d+) *\.\. *(\d+)`)

func (e *emitter) asn1Type(t *asn1.Type) (l literal) {
	l.set("Kind", [...]string{
		asn1.Integer: "Integer", asn1.Enumerated: "Enumerated", asn1.BitString: "BitString", asn1.OctetString: "OctetString",
		asn1.ASCIIString: "ASCIIString", asn1.UTF8String: "UTF8String", asn1.Null: "Null",
		asn1.ObjectIdentifier: "ObjectIdentifier", asn1.Sequence: "Sequence", asn1.Choice: "Choice", asn1.List: "List",
	}[t.Kind])
	switch {
	case t.Kind == asn1.Enumerated:
		l.set("Range", fmt.Sprintf("Range{0, %d}", len(t.Items)-1))
	case t.Kind != asn1.Integer && t.Max == asn1.Unbounded:
		l.set("Range", fmt.Sprintf("Range{%d, Unbounded}", t.Min))
	case t.Max != 0:
		l.set("Range", fmt.Sprintf("Range{%d, %d}", t.Min, t.Max))
	}
	if t.Allowed != nil {
		var ranges literal
		for _, r := range t.Allowed {
			ranges = append(ranges, fmt.Sprintf("{%d, %d}", r.Min, r.Max))
		}
		l.set("Allowed", "[]Range"+ranges.String())
	}
	l.set("Extensible", t.Extensible)
	if bounds := extensionRange.FindStringSubmatch(t.Notation); t.Kind == asn1.Integer && bounds != nil {
		l.set("Extension", fmt.Sprintf("Range{%s, %s}", bounds[1], bounds[2]))
	}
	if t.Kind != asn1.Sequence {
		l.set("Root", t.Root)
	}
	l.set("Container", [...]string{asn1.ProtocolIEs: "ProtocolIEs", asn1.ExtensionIEs: "ExtensionIEs", asn1.SingleIE: "SingleIE"}[t.Container])
	switch {
	case t.ElementIE != nil:
		l.set("Inner", "&Field"+e.field(&asn1.Field{Type: t.Element, ID: t.ElementIE.ID, Criticality: t.ElementIE.Criticality}))
	case t.Element != nil:
		l.set("Inner", "&Field"+e.field(&asn1.Field{Type: t.Element}))
	case t.Contained != nil:
		l.set("Inner", "&Field"+e.field(&asn1.Field{Type: t.Contained}))
	case len(t.Fields()) > 0:
		fields := "[]Field{\n"
		for _, f := range t.Fields() {
			fields += e.field(f) + ",\n"
		}
		l.set("Fields", fields+"}")
	}
	return l
}

func (e *emitter) field(f *asn1.Field) string {
	var l literal
	l.set("Name", strconv.Quote(f.GoName))
	l.set("Key", strconv.Quote(f.Name))
	l.set("Type", e.reference(f.Type))
	l.set("Optional", f.Optional)
	l.set("Conditional", f.Presence == "conditional")
	l.set("IsIE", f.Criticality != "")
	l.set("ID", f.ID)
	l.set("Criticality", criticality(f.Criticality))
	return l.String()
}
