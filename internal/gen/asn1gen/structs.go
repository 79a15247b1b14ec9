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
	if len(t.IEs) > 0 {
		g.rows(t, t.IEs)
	}
	if t.Kind == asn1.Sequence {
		g.decodeSequence(t)
		g.encodeSequence(t)
	} else {
		g.decodeChoice(t)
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

func (g *generator) rows(t *asn1.Type, ies []*asn1.Field) {
	g.printf("\nvar rowsOf%s = [...]per.Row{", t.GoName)
	for _, ie := range ies {
		mandatory := ""
		if !ie.Optional {
			mandatory = " Mandatory: true,"
		}
		g.printf("{ID: %d, Criticality: %s,%s Field: %q},", ie.ID, criticality(ie.Criticality), mandatory, ie.GoName)
	}
	g.printf("}")
}

// decodeIEs writes the loop over a container that ies has begun.
func (g *generator) decodeIEs(t *asn1.Type) {
	g.printf("for ies.Next(r) {\nswitch ies.Row {")
	for row, ie := range t.IEs {
		g.printf("case %d:", row)
		g.decodeValue(placeOf(ie))
	}
	g.printf("default:\nkeepIE(r, &ies, &v.Unknown)\n}\n}")
}

func (g *generator) encodeIE(ie *asn1.Field) {
	if t := ie.Type; t.Kind == asn1.OctetString && t.Max == asn1.Unbounded && t.Contained == nil {
		g.printf("w.OctetsIE(&ies, %d, %s, v.%s)", ie.ID, criticality(ie.Criticality), ie.GoName)
		return
	}
	g.printf("w.BeginIE(&ies, %d, %s)", ie.ID, criticality(ie.Criticality))
	g.encodeValue(placeOf(ie))
	g.printf("if !w.EndIE(&ies, %q) {\nreturn\n}", ie.GoName)
}

// checkUnknown writes the call that refuses what a type's Unknown holds but has no room for.
func checkUnknown(t *asn1.Type) string {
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
	call := "v.Unknown.check(w, " + strings.Join(room, "|")
	for _, f := range listsOfIEs(t) {
		call += fmt.Sprintf(", %q", f.GoName)
	}
	return call + ")"
}
