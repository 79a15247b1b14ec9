package main

import (
	"slices"

	"github.com/interwork/interwork/internal/gen/asn1"
)

// show writes the methods through which fmt and log/slog reach package show.
//
// A type gets LogValue only if it must hide a key from a JSON handler. A text
// handler makes do with Format, and slog reports a nil pointer to a LogValuer as a panic.
func (g *generator) show() {
	for _, t := range g.schema.Types {
		_, isMessage := g.messages[t]
		switch {
		case isKey(t):
			g.printf(`
// Format implements fmt.Formatter, and writes "[redacted]" for every verb. MarshalText gives the key.
func (%[1]s) Format(f fmt.State, _ rune) { fmt.Fprint(f, show.Redacted) }

// LogValue implements slog.LogValuer, and gives "[redacted]".
func (%[1]s) LogValue() slog.Value { return slog.StringValue(show.Redacted) }`, t.GoName)
		case isMessage, holdsKey(t):
			g.formatMethod(t.GoName)
			g.logMethod(t.GoName)
		case t.Kind == asn1.Choice, g.alone[t]:
			g.formatMethod(t.GoName)
		}
	}
	// These keep octets that were not read, and a key may be among them.
	for _, name := range []string{"UnknownMessage", "Unknown", "UnknownIE", "UnknownItem", "UnknownMember", "RawIE"} {
		g.formatMethod(name)
		g.logMethod(name)
	}
	g.printf(`
// Format implements fmt.Formatter. It writes the message's name, and none of the octets.
func (v View) Format(f fmt.State, verb rune) { show.Format(f, verb, "view of "+v.MessageName(), nil) }`)
	g.opener()
}

func isKey(t *asn1.Type) bool { return t.Name == "SecurityKey" }

func holdsKey(t *asn1.Type) bool { return isKey(t) || slices.ContainsFunc(parts(t), holdsKey) }

func (g *generator) formatMethod(name string) {
	g.printf(`
// Format implements fmt.Formatter: every verb gives one line for people, without keys.
func (v %s) Format(f fmt.State, verb rune) { show.Format(f, verb, &v, openContained) }`, name)
}

func (g *generator) logMethod(name string) {
	g.printf(`
// LogValue implements slog.LogValuer: it gives that line or the JSON form, without keys.
func (v %s) LogValue() slog.Value { return show.LogValue(&v, openContained) }`, name)
}

// opener writes the function by which a line shows a transfer, and not its octets.
func (g *generator) opener() {
	contained := slices.DeleteFunc(slices.Clone(g.schema.Types), func(t *asn1.Type) bool { return t.Contained == nil })
	g.printf("\n// openContained returns the value in an OCTET STRING (CONTAINING T), if it has no fault.")
	if len(contained) == 0 {
		g.printf("func openContained(show.Place) any { return nil }")
		return
	}
	g.printf("func openContained(at show.Place) any {\nvar v contents\nvar b []byte\nswitch octets := at.Value.(type) {")
	for _, t := range contained {
		g.printf("case *%s:\nv, b = new(%s), *octets", t.GoName, t.Contained.GoName)
	}
	g.printf("}\nif v == nil || v.UnmarshalBinary(b) != nil {\nreturn nil\n}\nreturn v\n}")
}
