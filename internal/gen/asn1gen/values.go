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
	return place{"v." + f.GoName, f.Type, f.Optional && !isSlice(f.Type), f.GoName}
}

func (p place) value() string {
	if p.pointer {
		return "*" + p.expression
	}
	return p.expression
}

func (g *generator) decodeValue(p place) {
	t := p.typ
	switch {
	case t.ElementIE != nil:
		g.printf("%s.decode(r, &v.Unknown, %q)", p.expression, p.field)
	case isStruct(t) || t.Kind == asn1.List:
		if p.pointer {
			g.printf("%s = new(%s)", p.expression, t.GoName)
		}
		g.printf("%s.decode(r)", p.expression)
	default:
		g.decodeLeaf(p)
	}
}

func (g *generator) decodeLeaf(p place) {
	t := p.typ
	raw, typ := readLeaf(t)
	read := convert(goType(t), raw, typ)
	switch {
	case p.pointer && typ == "codec.BitString":
		g.printf("%s = %s", p.expression, convert("(*"+goType(t)+")", "r.NewBits("+raw+")", "(*"+typ+")"))
	case !p.pointer:
		g.printf("%s = %s", p.expression, read)
	case holdsNoPointer(t):
		g.printf("%s = per.New(r, %s)", p.expression, read)
	default:
		g.printf("%s = new(%s)", p.expression, read)
	}
	if t.Allowed != nil {
		g.printf("if %s.inGap() {\nr.Gap(uint64(%s))\n}", p.expression, p.value())
	}
	if t.Contained != nil {
		g.printf("if r.Strict() {\n%s.check(r)\n}", p.expression)
	}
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
		g.printf("if w.FailedIn(%q) {\nreturn\n}", f.GoName)
	}
}
