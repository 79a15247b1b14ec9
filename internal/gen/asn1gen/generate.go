package main

import (
	"embed"
	"errors"
	"fmt"
	"slices"
	"strings"
	"text/template"

	"github.com/interwork/interwork/internal/gen/asn1"
	"github.com/interwork/interwork/internal/run/per"
)

// templates hold what the two packages have in common but for their types.
//
//go:embed templates
var templates embed.FS

type generator struct {
	protocol
	schema *asn1.Schema
	out    *strings.Builder

	messages  map[*asn1.Type]message
	alone     map[*asn1.Type]bool // has the binary methods without being a message
	coded     map[*asn1.Type]bool // occurs in something that has them
	allocated map[*asn1.Type]bool // is outermost, pointed to, or an item of a list

	leaves []string // the different layouts of leaves
	slots  []string // the Go types that have a slab in a per.Pool
}

// message is a type's place in a procedure.
type message struct {
	*asn1.Procedure
	outcome int // the index in Messages
}

func (g *generator) printf(format string, args ...any) { fmt.Fprintf(g.out, format+"\n", args...) }

// generate returns the body of each file, by subject.
func generate(p protocol, schema *asn1.Schema) (map[string]string, error) {
	g := &generator{protocol: p, schema: schema}
	g.classify()
	if err := g.checkSupported(); err != nil {
		return nil, err
	}
	bodies := map[string]string{}
	into := func(subject string, emit func()) {
		g.out = new(strings.Builder)
		emit()
		bodies[subject] += g.out.String()
	}
	for _, t := range schema.Types {
		into(subjectOf(t), func() { g.declare(t) })
	}
	into("leaves", g.declareLeaves)
	into("aliases", g.aliases)
	into("constants", g.constants)
	into("procedures", g.procedures)
	into("failures", g.failures)
	into("show", g.show)

	common, err := template.ParseFS(templates, "templates/*.tmpl")
	if err != nil {
		return nil, err
	}
	for _, t := range common.Templates() {
		into(strings.TrimSuffix(t.Name(), ".go.tmpl"), func() { err = errors.Join(err, t.Execute(g.out, p)) })
	}
	return bodies, err
}

func (g *generator) classify() {
	g.messages, g.alone, g.coded = map[*asn1.Type]message{}, map[*asn1.Type]bool{}, map[*asn1.Type]bool{}
	for _, p := range g.schema.Procedures {
		for outcome, t := range p.Messages {
			if t != nil {
				g.messages[t] = message{p, outcome}
			}
		}
	}
	used := map[*asn1.Type]bool{}
	g.allocated = map[*asn1.Type]bool{}
	for _, t := range g.schema.Types {
		g.markAllocated(t)
		for _, part := range parts(t) {
			used[part] = true
		}
	}
	for _, t := range g.schema.Types {
		_, isMessage := g.messages[t]
		g.alone[t] = isStruct(t) && !isMessage && (!used[t] || travelsAlone.MatchString(t.GoName))
		if isMessage || g.alone[t] {
			g.markCoded(t)
			g.allocated[t] = true
		}
	}
}

// markAllocated marks the parts of t that are not inside it.
func (g *generator) markAllocated(t *asn1.Type) {
	for _, f := range t.Fields() {
		if isPointer(f) {
			g.allocated[f.Type] = true
		}
	}
	if t.Element != nil {
		g.allocated[t.Element] = true
	}
	if t.Contained != nil {
		g.allocated[t.Contained] = true
	}
}

func (g *generator) markCoded(t *asn1.Type) {
	if !g.coded[t] {
		g.coded[t] = true
		for _, part := range parts(t) {
			g.markCoded(part)
		}
	}
}

func parts(t *asn1.Type) []*asn1.Type {
	var types []*asn1.Type
	for _, f := range t.Fields() {
		types = append(types, f.Type)
	}
	if t.Element != nil {
		types = append(types, t.Element)
	}
	return types
}

// checkSupported refuses a schema for which the code would compile but be wrong.
func (g *generator) checkSupported() error {
	var err error
	refuse := func(t *asn1.Type, what string) { err = errors.Join(err, fmt.Errorf("%s: %s", t.Name, what)) }
	for _, t := range g.schema.Types {
		keys := map[string]bool{"unknown": true}
		for _, f := range t.Fields() {
			if keys[f.Name] {
				refuse(t, "two members would have the JSON key "+f.Name)
			}
			keys[f.Name] = true
			if t.Container == asn1.ExtensionIEs && f.Presence == "mandatory" {
				refuse(t, "a mandatory extension IE")
			}
		}
		switch {
		case len(t.IEs) > per.MaxRows, slices.ContainsFunc(t.IEs[min(len(t.IEs), 64):], func(ie *asn1.Field) bool { return !ie.Optional }):
			refuse(t, "too many IEs")
		case t.Kind == asn1.Sequence && preambleBits(t) > 32:
			refuse(t, "too many optional components")
		case t.Kind == asn1.List && (t.Extensible || minBits(t.Element) == 0 || t.ElementIE != nil && inRuns(t) || t.Element.ElementIE != nil || t.Element.Contained != nil):
			refuse(t, "a list of this shape")
		case t.Kind == asn1.Choice && t.Container == asn1.SingleIE && t.Extensible:
			refuse(t, "a CHOICE with both an IE and an extension marker")
		case t.Kind == asn1.BitString && t.Fixed() && t.Max > 64 && t.Max%8 != 0:
			refuse(t, "a long fixed BIT STRING that is not whole octets")
		case t.Kind == asn1.OctetString && t.Extensible, t.Kind == asn1.ASCIIString && t.Max <= 2:
			refuse(t, "a string of this size")
		}
	}
	return err
}

func (g *generator) declare(t *asn1.Type) {
	switch {
	case isStruct(t):
		g.structType(t)
	case t.Kind == asn1.List:
		g.listType(t)
	case t.Kind == asn1.Enumerated:
		g.enumeration(t)
	case t.Contained != nil:
		g.containedType(t)
	default:
		g.leafType(t)
	}
}

// doc begins the doc comment of a type with its name in the specification and its constraint.
func (g *generator) doc(t *asn1.Type) {
	g.printf("\n// %s is the ASN.1 type %s ::= %s.", t.GoName, t.Name, t.Notation)
}
