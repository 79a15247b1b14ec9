package main

import (
	"fmt"
	"strings"

	"github.com/interwork/interwork/internal/gen/asn1"
)

func (g *generator) encodeSequence(t *asn1.Type) {
	g.printf("\nfunc (v *%s) encode(w *per.Writer) {", t.GoName)
	g.gatherPreamble(t)
	switch {
	case t.Container == asn1.ProtocolIEs && t.Extensible:
		g.printf("ies := w.BeginProtocolIEs(preamble)")
	case t.Container == asn1.ProtocolIEs:
		g.printf("ies := w.BeginContainer()")
	case preambleBits(t) > 0:
		g.printf("w.Bits(preamble, %d)", preambleBits(t))
	}
	for _, f := range t.Members {
		g.ifSet(f, g.encodeMember)
	}
	finish := "finish"
	switch {
	case t.Container == asn1.ProtocolIEs:
		g.encodeIEs(t, 0)
	case t.Container == asn1.ExtensionIEs && len(t.IEs) > 0:
		g.printf("if preamble&%#x != 0 {\nies := w.BeginContainer()", containerBit(t))
		g.encodeIEs(t, 1)
		g.printf("}")
	case t.Container == asn1.ExtensionIEs:
		finish = "finishWithIEs"
	}
	if hasUnknown(t) {
		g.printf("if v.Unknown != nil {\nv.Unknown.%s(%s)\n}", finish, roomOf(t))
	}
	g.printf("}")
}

// gatherPreamble writes the code that sets a variable to a SEQUENCE's preamble, if it has one.
func (g *generator) gatherPreamble(t *asn1.Type) {
	if preambleBits(t) == 0 {
		return
	}
	g.printf("var preamble uint64")
	if extensionBit(t)|containerBit(t) != 0 {
		g.printf("if v.Unknown != nil {\npreamble = v.Unknown.preamble(%#x, %#x)\n}", extensionBit(t), containerBit(t))
	}
	for _, f := range t.Members {
		if f.Optional {
			g.printf("if %s {\npreamble |= %#x\n}", isSet(f), presenceBit(t, f))
		}
	}
	if t.Container == asn1.ExtensionIEs && len(t.IEs) > 0 {
		var set []string
		for _, ie := range t.IEs {
			set = append(set, isSet(ie))
		}
		g.printf("if %s {\npreamble |= %#x\n}", strings.Join(set, " ||\n"), containerBit(t))
	}
}

// isSet returns the condition under which an optional field is encoded.
func isSet(f *asn1.Field) string {
	if f.Type.ElementIE != nil {
		return fmt.Sprintf("v.%[1]s != nil || v.Unknown != nil && v.Unknown.countItems(%[1]q) > 0", f.GoName)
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

// encodeIEs fills and ends a container that has been begun.
func (g *generator) encodeIEs(t *asn1.Type, least int) {
	for _, ie := range t.IEs {
		g.ifSet(ie, g.encodeIE)
	}
	g.printf("if v.Unknown != nil {\nv.Unknown.mergeIEs(w, &ies)\n}\nw.EndContainer(&ies, %d)", least)
}
