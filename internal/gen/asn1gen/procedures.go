package main

import (
	"fmt"
	"strings"

	"github.com/interwork/interwork/internal/gen/asn1"
)

func (g *generator) constants() {
	g.constantsOf("ProcedureCode", g.schema.Codes)
	g.constantsOf("ProtocolIEID", g.schema.IEs)
}

func (g *generator) constantsOf(typeName string, constants []asn1.Constant) {
	g.printf("\n// The values of %s.\nconst (", typeName)
	for _, c := range constants {
		g.printf("%s%s %s = %d", typeName, asn1.GoName(c.Name), typeName, c.Value)
	}
	g.printf(")\n\nvar namesOf%s = [...]string{", typeName)
	for _, c := range constants {
		g.printf("%d: %q,", c.Value, c.Name)
	}
	g.printf(`}

// String returns the value's name in the specification, without "id-".
func (v %[1]s) String() string { return per.ItemString(uint16(v), namesOf%[1]s[:], %[1]q) }`, typeName)
}

func (g *generator) eachMessage(emit func(*asn1.Type, message)) {
	for _, p := range g.schema.Procedures {
		for _, t := range p.Messages {
			if t != nil {
				emit(t, g.messages[t])
			}
		}
	}
}

func (g *generator) procedures() {
	g.printf("var procedures = [...]procedure{")
	for _, p := range g.schema.Procedures {
		var names []string
		for _, t := range p.Messages {
			if t == nil {
				names = append(names, `""`)
			} else {
				names = append(names, fmt.Sprintf("%q", t.Name))
			}
		}
		g.printf("%d: {%s, [...]string{%s}},", p.Code.Value, criticality(p.Criticality), strings.Join(names, ", "))
	}
	g.printf(`}

// NewMessage returns an empty message of the type whose MessageName is name, and false if there is none.
func NewMessage(name string) (Message, bool) {
	switch name {`)
	g.eachMessage(func(t *asn1.Type, _ message) { g.printf("case %q:\nreturn new(%s), true", t.Name, t.GoName) })
	g.printf(`case unknownMessageName:
		return new(UnknownMessage), true
	}
	return nil, false
}

// decodeMessage reads the value of a message, or nothing if this release does not define it.
func decodeMessage(r *per.Reader, e per.Envelope) Message {
	switch uint(e.Type)<<8 | uint(e.Code) {`)
	g.eachMessage(func(t *asn1.Type, m message) {
		g.printf("case 0x%02x_%02x:\nreturn (*%s)(r.Value(%s))", m.outcome, m.Code.Value, t.GoName, g.layoutOf(t))
	})
	g.printf("}\nreturn nil\n}")
}
