package main

import (
	"fmt"
	"strings"

	"github.com/interwork/interwork/internal/gen/asn1"
)

func (g *generator) leafType(t *asn1.Type) {
	name := t.GoName
	g.doc(t)
	if isShortBits(t) {
		g.printf("type %s = codec.Bits", name)
		return
	}
	if isSlice(t) {
		g.printf("type %s []byte", name)
	} else {
		g.printf("type %s %s", name, underlying(t))
	}
	var form, marshal, unmarshal string
	switch {
	case isArray(t):
		form, marshal, unmarshal = "hex", "per.MarshalOctets(v[:])", "per.UnmarshalFixed(v[:], text)"
	case isSlice(t):
		form, marshal, unmarshal = "hex", "per.MarshalOctets(v)", "per.UnmarshalOctets((*[]byte)(v), text)"
	case t.Kind == asn1.BitString && t.Fixed():
		form = "left-aligned hex"
		marshal, unmarshal = fmt.Sprintf("per.MarshalBits(uint64(v), %d)", t.Max), fmt.Sprintf("per.UnmarshalBits((*%s)(v), text, %d)", underlying(t), t.Max)
	case t.Allowed != nil:
		g.gapCheck(t)
	}
	if form != "" {
		g.printf("\n// MarshalText writes %s.\nfunc (v %s) MarshalText() ([]byte, error) { return %s }", form, name, marshal)
		g.printf("\n// UnmarshalText reads %s.\nfunc (v *%s) UnmarshalText(text []byte) error { return %s }", form, name, unmarshal)
	}
}

func (g *generator) gapCheck(t *asn1.Type) {
	var gaps []string
	for i, r := range t.Allowed[1:] {
		if below := t.Allowed[i].Max; below+1 < uint64(r.Min) {
			gaps = append(gaps, fmt.Sprintf("%d < v && v < %d", below, r.Min))
		}
	}
	g.printf("\nfunc (v %s) inGap() bool {\nreturn %s\n}", t.GoName, strings.Join(gaps, " ||\n"))
}

func (g *generator) enumeration(t *asn1.Type) {
	name, names := t.GoName, "namesOf"+t.GoName
	g.doc(t)
	if t.Extensible {
		g.printf("// It is extensible: the values of later releases count on from the last one here.")
	}
	g.printf("type %s %s\n\n// The values of %s.\nconst (", name, underlying(t), name)
	var quoted []string
	for i, item := range t.Items {
		g.printf("%s%s %s = %d", name, asn1.GoName(item), name, i)
		quoted = append(quoted, fmt.Sprintf("%q", item))
	}
	if len(quoted) <= 4 {
		g.printf(")\n\nvar %s = [...]string{%s}", names, strings.Join(quoted, ", "))
	} else {
		g.printf(")\n\nvar %s = [...]string{\n%s,\n}", names, strings.Join(quoted, ",\n"))
	}
	g.printf(`
// String returns the value's identifier in the specification.
func (v %[1]s) String() string { return per.ItemString(uint16(v), %[2]s[:], %[1]q) }

// MarshalJSON writes the identifier, or the number of a value that has none.
func (v %[1]s) MarshalJSON() ([]byte, error) { return per.MarshalItem(uint16(v), %[2]s[:]) }

// UnmarshalJSON reads an identifier or a number.
func (v *%[1]s) UnmarshalJSON(data []byte) error { return per.UnmarshalItem((*%[3]s)(v), data, %[2]s[:]) }`, name, names, underlying(t))
}

func sizeOf(t *asn1.Type) string {
	switch {
	case t.Max == asn1.Unbounded:
		return "per.Size{Max: per.Unbounded}"
	case t.Extensible:
		return fmt.Sprintf("per.Size{Min: %d, Max: %d, Extensible: true}", t.Min, t.Max)
	}
	return fmt.Sprintf("per.Size{Min: %d, Max: %d}", t.Min, t.Max)
}

func convert(to, expression, from string) string {
	if to == from {
		return expression
	}
	return to + "(" + expression + ")"
}

// writeLeaf returns the statement that writes a leaf, and whether it can fail.
// value is the leaf, and operand the same in a form that can be indexed.
func writeLeaf(t *asn1.Type, value, operand string) (statement string, canFail bool) {
	unsigned, signed := convert("uint64", value, goType(t)), convert("int64", value, goType(t))
	switch t.Kind {
	case asn1.Integer:
		switch {
		case t.Min < 0 && t.Extensible:
			return fmt.Sprintf("w.ExtensibleInt(%s, %d, %d)", signed, t.Min, t.Max), false
		case t.Min < 0:
			return fmt.Sprintf("w.Int(%s, %d, %d)", signed, t.Min, t.Max), true
		case t.Extensible:
			return fmt.Sprintf("w.ExtensibleUint(%s, %d, %d)", unsigned, t.Min, t.Max), true
		}
		return fmt.Sprintf("w.Uint(%s, %d, %d)", unsigned, t.Min, t.Max), t.Min > 0 || t.Max < largest(t)
	case asn1.Enumerated:
		if t.Extensible {
			return fmt.Sprintf("w.Index(%s, %d)", unsigned, t.Root), false
		}
		return fmt.Sprintf("w.Uint(%s, 0, %d)", unsigned, t.Root-1), true
	case asn1.ASCIIString:
		return fmt.Sprintf("w.ASCII(string(%s), %s)", value, sizeOf(t)), true
	case asn1.UTF8String:
		return fmt.Sprintf("w.UTF8(string(%s), %d)", value, t.Min), true
	case asn1.ObjectIdentifier:
		return fmt.Sprintf("w.ObjectIdentifier(string(%s))", value), true
	case asn1.Null:
		return "", false
	}
	switch {
	case isArray(t) && arraySize(t) == 1:
		return fmt.Sprintf("w.Bits(uint64(%s[0]), 8)", operand), false
	case isArray(t) && arraySize(t) == 2:
		return fmt.Sprintf("w.Bits(uint64(%[1]s[0])<<8|uint64(%[1]s[1]), 16)", operand), false
	case isArray(t):
		return fmt.Sprintf("w.Fixed(%s[:])", operand), false
	case t.Contained != nil:
		return fmt.Sprintf("w.Contained(%s)", value), true
	case t.Kind == asn1.OctetString && t.Max == asn1.Unbounded:
		return fmt.Sprintf("w.Octets(%s)", value), false
	case t.Kind == asn1.OctetString:
		return fmt.Sprintf("w.SizedOctets(%s, %s)", value, sizeOf(t)), true
	case t.Fixed() && (t.Max == 8 || t.Max == 16):
		return fmt.Sprintf("w.Bits(%s, %d)", unsigned, t.Max), false
	case t.Fixed():
		return fmt.Sprintf("w.FixedBits(%s, %d)", unsigned, t.Max), true
	case isShortBits(t) && uint64(t.Min) == t.Max && t.Max <= 16:
		return fmt.Sprintf("w.UsualBits(%s, %d)", value, t.Max), true
	case isShortBits(t):
		return fmt.Sprintf("w.ShortBits(%s, %s)", value, sizeOf(t)), true
	}
	return fmt.Sprintf("w.LongBits(%s, %s)", convert("codec.BitString", value, goType(t)), sizeOf(t)), true
}
