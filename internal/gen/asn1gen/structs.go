package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/interwork/interwork/internal/gen/asn1"
)

func (g *generator) structType(t *asn1.Type) {
	m, isMessage := g.messages[t]
	if isMessage {
		g.printf("\n// %s is the %s of procedure %s\n// (code %d, criticality %s). Its ASN.1 type is %s.", t.GoName,
			[...]string{"initiating message", "successful outcome", "unsuccessful outcome"}[m.outcome], m.Code.Name, m.Code.Value, m.Criticality, t.Name)
	} else {
		g.doc(t)
	}
	if t.Kind == asn1.Choice {
		g.printf("// Exactly one alternative is set.")
	}
	g.printf("type %s struct {", t.GoName)
	for _, f := range t.Fields() {
		g.fieldDeclaration(f)
	}
	if hasUnknown(t) {
		g.printf("\nUnknown *Unknown `json:\"unknown,omitzero\"`")
	}
	g.printf("}")

	switch {
	case isMessage:
		g.messageMethods(t, m)
	case g.alone[t]:
		g.aloneMethods(t)
	case slices.ContainsFunc(t.Members, func(f *asn1.Field) bool { return f.Type.Kind == asn1.Null }):
		// Left to itself, encoding/json would read NULL as an absent member.
		g.unmarshalJSON(t)
	}
	if !g.coded[t] {
		return
	}
	g.declareLayout(t)
	if t.Kind == asn1.Sequence {
		g.encodeSequence(t)
	} else {
		g.encodeChoice(t)
	}
}

func (g *generator) fieldDeclaration(f *asn1.Field) {
	tag, comment := f.Name, ""
	if f.Optional {
		tag += ",omitzero"
	}
	var notes []string
	if f.Criticality != "" {
		notes = append(notes, fmt.Sprintf("IE %d, %s", f.ID, f.Criticality))
	}
	if f.Presence == "conditional" {
		notes = append(notes, f.Presence)
	}
	if f.Type.GoName == "" {
		notes = append(notes, f.Type.Notation)
	}
	if notes != nil {
		comment = "// " + strings.Join(notes, ", ")
	}
	g.printf("%s %s `json:%q` %s", f.GoName, fieldType(f), tag, comment)
}

func criticality(name string) string { return "per." + asn1.GoName(name) }

// encodeIE writes the most common kinds of IE with one call each.
func (g *generator) encodeIE(ie *asn1.Field) {
	t, p := ie.Type, placeOf(ie)
	header := fmt.Sprintf("&ies, %d, %s", ie.ID, criticality(ie.Criticality))
	switch {
	case t.Kind == asn1.OctetString && t.Max == asn1.Unbounded && t.Contained == nil:
		g.printf("w.OctetsIE(%s, %s)", header, p.value())
	case t.Kind == asn1.Enumerated && t.Extensible:
		g.printf("w.ItemIE(%s, uint64(%s), %d)", header, p.value(), t.Root)
	case t.Kind == asn1.Integer && !t.Extensible && t.Allowed == nil && t.Min == 0 && t.Max > 65535:
		g.printf("if !w.IdentifierIE(%s, uint64(%s), %d, %d, %q) {\nreturn\n}", header, p.value(), t.Max, countBits(t.Max), ie.GoName)
	default:
		g.printf("w.BeginIE(%s)", header)
		g.encodeValue(p)
		g.printf("if !w.EndIE(&ies, %q) {\nreturn\n}", ie.GoName)
	}
}

// roomOf returns the arguments of Unknown.check, which say what a type has room for.
func roomOf(t *asn1.Type) string {
	var room []string
	if t.Container != asn1.NoContainer {
		room = append(room, "roomForIEs")
	}
	if t.Extensible && t.Kind == asn1.Sequence {
		room = append(room, "roomForMembers")
	} else if t.Extensible {
		room = append(room, "roomForAlternative")
	}
	if room == nil {
		room = []string{"0"}
	}
	arguments := "w, " + strings.Join(room, "|")
	for _, f := range listsOfIEs(t) {
		arguments += fmt.Sprintf(", %q", f.GoName)
	}
	return arguments
}
