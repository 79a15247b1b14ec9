package main

import "github.com/interwork/interwork/internal/gen/asn1"

func (g *generator) listType(t *asn1.Type) {
	g.doc(t)
	g.printf("// It holds %d to %d items.\ntype %s []%s", t.Min, t.Max, t.GoName, t.Element.GoName)
	switch {
	case !g.coded[t]:
	case t.ElementIE != nil:
		g.listOfIEs(t)
	case inRuns(t):
		g.declareLayout(t)
		g.listInRuns(t)
	default:
		g.declareLayout(t)
		g.plainList(t)
	}
}

func (g *generator) encodeItem(t *asn1.Type) {
	if g.encodeValue(place{expression: "items[i]", typ: t.Element}) {
		g.printf("if w.Err != nil {\nw.InItem(i)\nreturn\n}")
	}
}

// A list's encode has a pointer receiver, since a value receiver would have the compiler write a wrapper too.
func (g *generator) plainList(t *asn1.Type) {
	g.printf(`
func (v *%s) encode(w *per.Writer) {
	items := *v
	if !w.Count(len(items), %d, %d) {
		return
	}
	for i := range items {`, t.GoName, t.Min, t.Max)
	g.encodeItem(t)
	g.printf("}\n}")
}

func (g *generator) listInRuns(t *asn1.Type) {
	g.printf(`
func (v *%s) encode(w *per.Writer) {
	items := *v
	for i, more := 0, true; more; {
		var run int
		run, more = w.Run(i, len(items), %d, %d)
		for end := i + run; i < end; i++ {`, t.GoName, t.Min, t.Max)
	g.encodeItem(t)
	g.printf("}\n}\n}")
}

// listOfIEs writes the encoder of a list whose items are each wrapped as an IE.
// An item of another id has no place in the slice, so the enclosing struct keeps it.
func (g *generator) listOfIEs(t *asn1.Type) {
	g.printf(`
func (v *%s) encode(w *per.Writer, unknown *Unknown, field string) {
	items, count := *v, len(*v)
	if unknown != nil {
		count += unknown.countItems(field)
	}
	if !w.Count(count, %d, %d) {
		return
	}
	ies := w.BeginRun()
	for i := range items {
		w.BeginIE(&ies, %d, %s)`, t.GoName, t.Min, t.Max, t.ElementIE.ID, criticality(t.ElementIE.Criticality))
	g.encodeValue(place{expression: "items[i]", typ: t.Element})
	g.printf(`if !w.EndIE(&ies, "") {
			w.InItem(i)
			return
		}
	}
	if unknown != nil {
		unknown.mergeItems(w, &ies, field)
	}
}`)
}
