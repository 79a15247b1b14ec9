package main

import (
	"math/bits"

	"github.com/interwork/interwork/internal/gen/asn1"
)

func (g *generator) decodeChoice(t *asn1.Type) {
	g.printf("\nfunc (v *%s) decode(r *per.Reader) {", t.GoName)
	if len(t.Members) == 0 {
		g.decodeSingleIE(t)
		g.printf("}")
		return
	}
	if t.Extensible {
		g.printf("index := r.Index(%d)", alternatives(t))
	} else {
		g.printf("index := %s", readNumber(0, uint64(alternatives(t)-1)))
	}
	g.printf("switch mark := r.Mark(); index {")
	for i, f := range t.Members {
		g.printf("case %d:", i)
		if i >= t.Root {
			g.printf("open := r.Enter()")
		}
		g.decodeValue(placeOf(f))
		if i >= t.Root {
			g.printf("r.Leave(open)")
		}
		g.printf("r.In(mark, %q)", f.GoName)
	}
	if t.Container == asn1.SingleIE {
		g.printf("case %d:", t.Root)
		g.decodeSingleIE(t)
	}
	if t.Extensible {
		g.printf("default:\nkeepAlternative(r, index-%d, &v.Unknown)", alternatives(t))
	}
	g.printf("}\n}")
}

func (g *generator) decodeSingleIE(t *asn1.Type) {
	if len(t.IEs) == 0 {
		g.printf("keepSingleIE(r, &v.Unknown)")
		return
	}
	g.printf("var ies per.IEs\nies.BeginSingle(r, rowsOf%s[:])", t.GoName)
	g.decodeIEs(t)
}

func (g *generator) encodeChoice(t *asn1.Type) {
	g.printf("\nfunc (v *%s) encode(w *per.Writer) {", t.GoName)
	var set []string
	for _, f := range t.Fields() {
		set = append(set, "per.Bit("+isSet(f)+")")
	}
	if hasUnknown(t) {
		set = append(set, "v.Unknown.alternatives()")
		g.printf("if v.Unknown != nil {\nif %s; w.Failed() {\nreturn\n}\n}", checkUnknown(t))
	}
	g.printf("switch set := %s; {\ncase set != 1:\nw.BadChoice(set)", joinTerms(set, "+"))
	for i, f := range t.Members {
		g.printf("case %s:", isSet(f))
		g.encodeIndex(t, i)
		if i >= t.Root {
			g.printf("start := w.Enter()")
		}
		g.encodeMember(f)
		if i >= t.Root {
			g.printf("w.Leave(start)")
		}
	}
	for _, ie := range t.IEs {
		g.printf("case %s:", isSet(ie))
		g.encodeIndex(t, t.Root)
		g.printf("ies := w.BeginRun()")
		g.encodeIE(ie)
	}
	if t.Container == asn1.SingleIE {
		g.printf("case v.Unknown.hasIEs():")
		g.encodeIndex(t, t.Root)
		g.printf("v.Unknown.encodeSingleIE(w)")
	}
	if t.Extensible {
		g.printf("default:\nv.Unknown.encodeAlternative(w, %d)", alternatives(t))
	}
	g.printf("}\n}")
}

func (g *generator) encodeIndex(t *asn1.Type, index int) {
	root := alternatives(t)
	if width := bits.Len(uint(root-1)) + count(t.Extensible); index >= root {
		g.printf("w.Index(%d, %d)", index, root)
	} else if width > 0 {
		g.printf("w.Bits(%d, %d)", index, width)
	}
}
