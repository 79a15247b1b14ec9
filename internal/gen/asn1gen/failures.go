package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/interwork/interwork/internal/gen/asn1"
)

// failures writes the function that answers a faulty request with its procedure's unsuccessful outcome.
func (g *generator) failures() {
	outer := g.out
	g.out = new(strings.Builder)
	g.failureCases()
	cases, subject := g.out.String(), "request.(type)"
	if strings.Contains(cases, "request") {
		subject = "request := " + subject
	}
	g.out = outer
	g.printf(`// failureFor returns the message that reports e as the unsuccessful outcome of
// request, or nil if there is none or the request lacks what it must echo.
func failureFor(request Message, e *DecodeError) Message {
	switch %s {
	%s}
	return nil
}`, subject, cases)
}

func (g *generator) failureCases() {
	for _, p := range g.schema.Procedures {
		request, failure := p.Messages[0], p.Messages[2]
		if failure == nil {
			continue
		}
		g.printf("case *%s:", request.GoName)
		b := failureBuilder{protocol: g.protocol, request: request}
		switch literal, ok := b.literal(failure); {
		case !ok:
			// The package has this function, written by hand.
			g.printf("return new%s(request, e)", failure.GoName)
		case b.needs == nil:
			g.printf("return %s", literal)
		default:
			g.printf("if %s {\nreturn %s\n}", strings.Join(b.needs, " && "), literal)
		}
	}
}

// failureBuilder fills a failure message from a DecodeError e and the request.
type failureBuilder struct {
	protocol
	request *asn1.Type
	needs   []string // the conditions under which the literal is whole
}

func (b *failureBuilder) literal(t *asn1.Type) (string, bool) {
	text := "&" + t.GoName + "{\n"
	for _, f := range t.Fields() {
		if value := b.value(f); value != "" {
			text += f.GoName + ": " + value + ",\n"
		} else if !f.Optional {
			return "", false
		}
	}
	return text + "}", true
}

func (b *failureBuilder) need(condition string) {
	if !slices.Contains(b.needs, condition) {
		b.needs = append(b.needs, condition)
	}
}

// value returns the expression for a field, or "" if nothing at hand gives it.
func (b *failureBuilder) value(f *asn1.Field) string {
	name := f.Type.GoName
	isID := name == b.CoreID || name == b.RANID
	switch {
	case name == "Cause" && f.Optional:
		return "new(e.Cause)"
	case name == "Cause", name == "CriticalityDiagnostics", isID && f.Optional:
		return "e." + name
	case isID:
		b.need("e." + name + " != nil")
		return "*e." + name
	case f.Type.Contained != nil && !f.Optional:
		if literal, ok := b.literal(f.Type.Contained); ok {
			return "contain(" + literal + ")"
		}
	}
	for _, echoed := range b.request.IEs {
		// An optional IE is echoed only if it identifies what failed.
		if echoed.Type == f.Type && echoed.Optional == f.Optional && (!f.Optional || strings.HasSuffix(name, "ID")) {
			if !f.Optional {
				b.need(fmt.Sprintf("!request.Unknown.lacks(%q)", echoed.GoName))
			}
			return "request." + echoed.GoName
		}
	}
	return ""
}
