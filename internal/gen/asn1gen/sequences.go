package main

import (
	"fmt"
	"strings"

	"github.com/interwork/interwork/internal/gen/asn1"
)

func (g *generator) decodeSequence(t *asn1.Type) {
	g.printf("\nfunc (v *%s) decode(r *per.Reader) {", t.GoName)
	width := preambleBits(t)
	if width > 0 {
		g.printf("present := r.Bits(%d)", width)
	}
	if len(t.Members) > 0 {
		g.printf("mark := r.Mark()")
	}
	bit := width - count(t.Extensible)
	ifPresent := func() {
		bit--
		g.printf("if present&%#x != 0 {", uint64(1)<<bit)
	}
	for i, f := range t.Members {
		if f.Optional {
			ifPresent()
		}
		g.decodeValue(placeOf(f))
		if i < len(t.Members)-1 {
			g.printf("mark = r.In(mark, %q)", f.GoName)
		} else {
			g.printf("r.In(mark, %q)", f.GoName)
		}
		if f.Optional {
			g.printf("}")
		}
	}
	switch t.Container {
	case asn1.ProtocolIEs:
		g.decodeContainer(t, 0)
	case asn1.ExtensionIEs:
		ifPresent()
		g.decodeContainer(t, 1)
		g.printf("}")
	}
	if t.Extensible {
		g.printf("if present&%#x != 0 {\nkeepMembers(r, &v.Unknown)\n}", uint64(1)<<(width-1))
	}
	g.printf("}")
}

func (g *generator) decodeContainer(t *asn1.Type, least int) {
	if len(t.IEs) == 0 {
		g.printf("keepContainer(r, %d, &v.Unknown)", least)
		return
	}
	var mandatory uint64
	for row, ie := range t.IEs {
		mandatory |= uint64(count(!ie.Optional)) << row
	}
	g.printf("var ies per.IEs\nies.Begin(r, rowsOf%s[:], %d)", t.GoName, least)
	g.decodeIEs(t)
	if mandatory > 0 {
		g.printf("if !ies.Has(%#b) {\nmade(&v.Unknown).Missing = ies.Missing(r)\n}", mandatory)
	}
}

func (g *generator) encodeSequence(t *asn1.Type) {
	g.printf("\nfunc (v *%s) encode(w *per.Writer) {", t.GoName)
	g.encodePreamble(t)
	for _, f := range t.Members {
		g.ifSet(f, g.encodeMember)
	}
	switch {
	case t.Container == asn1.ProtocolIEs:
		g.encodeContainer(t, 0)
	case t.Container == asn1.ExtensionIEs && len(t.IEs) > 0:
		g.printf("if extensions {")
		g.encodeContainer(t, 1)
		g.printf("}")
	case t.Container == asn1.ExtensionIEs:
		g.printf("if extensions {\nv.Unknown.encodeContainer(w)\n}")
	}
	if hasUnknown(t) {
		g.printf("if v.Unknown != nil {\n%s", checkUnknown(t))
		if t.Extensible {
			g.printf("v.Unknown.encodeMembers(w)")
		}
		g.printf("}")
	}
	g.printf("}")
}

func (g *generator) encodePreamble(t *asn1.Type) {
	var conditions []string
	if t.Extensible {
		conditions = append(conditions, "v.Unknown.hasMembers()")
	}
	for _, f := range t.Members {
		if f.Optional {
			conditions = append(conditions, isSet(f))
		}
	}
	if t.Container == asn1.ExtensionIEs {
		set := "v.Unknown.hasIEs()"
		for _, ie := range t.IEs {
			set += " ||\n" + isSet(ie)
		}
		g.printf("extensions := %s", set)
		conditions = append(conditions, "extensions")
	}
	if conditions == nil {
		return
	}
	for i, condition := range conditions {
		conditions[i] = "per.Bit(" + condition + ")"
		if shift := len(conditions) - 1 - i; shift > 0 {
			conditions[i] += fmt.Sprint("<<", shift)
		}
	}
	g.printf("w.Bits(%s, %d)", joinTerms(conditions, "|"), len(conditions))
}

func joinTerms(terms []string, operator string) string {
	if len(terms) > 2 {
		operator += "\n"
	}
	return strings.Join(terms, operator)
}

// isSet returns the condition under which an optional field is encoded.
func isSet(f *asn1.Field) string {
	if f.Type.ElementIE != nil {
		return fmt.Sprintf("v.%[1]s != nil || v.Unknown.countItems(%[1]q) > 0", f.GoName)
	}
	return "v." + f.GoName + " != nil"
}

func (g *generator) ifSet(f *asn1.Field, emit func(*asn1.Field)) {
	if !f.Optional {
		emit(f)
		return
	}
	g.printf("if %s {", isSet(f))
	emit(f)
	g.printf("}")
}

func (g *generator) encodeContainer(t *asn1.Type, least int) {
	g.printf("ies := w.BeginContainer()")
	for _, ie := range t.IEs {
		g.ifSet(ie, g.encodeIE)
	}
	g.printf("if v.Unknown != nil {\nv.Unknown.mergeIEs(w, &ies)\n}\nw.EndContainer(&ies, %d)", least)
}
