package main

import "github.com/interwork/interwork/internal/gen/asn1"

// place is where a value is kept: a field of v, or an item of a list.
type place struct {
	expression string
	typ        *asn1.Type
	pointer    bool
	field      string // empty for an item
}

func placeOf(f *asn1.Field) place {
	return place{"v." + f.GoName, f.Type, isPointer(f), f.GoName}
}

func (p place) value() string {
	if p.pointer {
		return "*" + p.expression
	}
	return p.expression
}

// encodeValue reports whether what it has written can fail.
func (g *generator) encodeValue(p place) bool {
	t := p.typ
	switch {
	case t.ElementIE != nil:
		g.printf("%s.encode(w, v.Unknown, %q)", p.expression, p.field)
		return true
	case isStruct(t) || t.Kind == asn1.List:
		g.printf("%s.encode(w)", p.expression)
		return true
	case t.Allowed != nil:
		g.printf("if %s.inGap() {\nw.Gap(uint64(%s))\n}", p.expression, p.value())
	}
	statement, canFail := writeLeaf(t, p.value(), p.expression)
	if statement != "" {
		g.printf("%s", statement)
	}
	return canFail
}

func (g *generator) encodeMember(f *asn1.Field) {
	if g.encodeValue(placeOf(f)) {
		g.printf("if w.Err != nil {\nw.In(%q)\nreturn\n}", f.GoName)
	}
}
