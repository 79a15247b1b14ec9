package main

import (
	"github.com/interwork/interwork/internal/gen/asn1"
)

func (g *generator) encodeChoice(t *asn1.Type) {
	g.printf("\nfunc (v *%s) encode(w *per.Writer) {", t.GoName)
	g.printf("var set uint64")
	if hasUnknown(t) {
		g.printf("if v.Unknown != nil {\nv.Unknown.check(%s)", roomOf(t))
		g.printf("if w.Err != nil {\nreturn\n}\nset = v.Unknown.alternatives()\n}")
	}
	for _, f := range t.Fields() {
		g.printf("if %s {\nset++\n}", isSet(f))
	}
	g.printf("switch {\ncase set != 1:\nw.BadChoice(set)")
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
		g.printf("default:")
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
	if width := indexBits(t, root); index >= root {
		g.printf("w.Index(%d, %d)", index, root)
	} else if width > 0 {
		g.printf("w.Bits(%d, %d)", index, width)
	}
}
