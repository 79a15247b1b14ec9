package main

import "github.com/interwork/interwork/internal/gen/asn1"

func (g *generator) listType(t *asn1.Type) {
	g.doc(t)
	g.printf("// It holds %d to %d items.\ntype %s []%s", t.Min, t.Max, t.GoName, t.Element.GoName)
	switch {
	case !g.coded[t]:
	case t.ElementIE != nil:
		g.listOfIEs(t)
	case t.Max >= 65536:
		g.fragmentedList(t)
	default:
		g.plainList(t)
	}
}

func (g *generator) decodeItem(t *asn1.Type) {
	g.decodeValue(place{expression: "items[i]", typ: t.Element})
	g.printf("if r.Mark() != mark {\nif mark = r.InItem(mark, i); r.Failed() {\nreturn\n}\n}")
}

func (g *generator) encodeItem(t *asn1.Type) {
	if g.encodeValue(place{expression: "v[i]", typ: t.Element}) {
		g.printf("if w.Failed() {\nw.InItem(i)\nreturn\n}")
	}
}

func (g *generator) plainList(t *asn1.Type) {
	g.printf(`
func (v *%[1]s) decode(r *per.Reader) {
	items := make(%[1]s, r.Count(%[2]d, %[3]d, %[4]d))
	*v = items
	mark := r.Mark()
	for i := range items {`, t.GoName, t.Min, t.Max, minBits(t.Element))
	g.decodeItem(t)
	g.printf(`}
}

func (v %s) encode(w *per.Writer) {
	if !w.Count(len(v), %d, %d) {
		return
	}
	for i := range v {`, t.GoName, t.Min, t.Max)
	g.encodeItem(t)
	g.printf("}\n}")
}

// fragmentedList writes the codec of a list whose count may be in several runs (X.691 19.6).
func (g *generator) fragmentedList(t *asn1.Type) {
	g.printf(`
func (v *%[1]s) decode(r *per.Reader) {
	items := %[1]s{}
	for more := true; more; {
		var run int
		done := len(items)
		run, more = r.Run(done, %[2]d, %[3]d, %[4]d)
		items = slices.Grow(items, run)[:done+run]
		*v = items
		mark := r.Mark()
		for i := done; i < len(items); i++ {`, t.GoName, t.Min, t.Max, minBits(t.Element))
	g.decodeItem(t)
	g.printf(`}
	}
}

func (v %s) encode(w *per.Writer) {
	for i, more := 0, true; more; {
		var run int
		run, more = w.Run(i, len(v), %d, %d)
		for end := i + run; i < end; i++ {`, t.GoName, t.Min, t.Max)
	g.encodeItem(t)
	g.printf("}\n}\n}")
}

// listOfIEs writes the codec of a list whose items are each wrapped as an IE.
// An item of another id has no place in the slice, so the enclosing struct keeps it.
func (g *generator) listOfIEs(t *asn1.Type) {
	g.rows(t, []*asn1.Field{t.ElementIE})
	g.printf(`
func (v *%[1]s) decode(r *per.Reader, unknown **Unknown, field string) {
	var ies per.IEs
	items, i := make(%[1]s, ies.BeginList(r, rowsOf%[1]s[:], %[2]d, %[3]d)), 0
	for ies.Next(r) {
		if ies.Row == per.Unlisted {
			keepItem(r, &ies, unknown, field)
			continue
		}`, t.GoName, t.Min, t.Max)
	g.decodeValue(place{expression: "items[i]", typ: t.Element})
	g.printf(`i++
	}
	*v = items[:i]
}

func (v %s) encode(w *per.Writer, unknown *Unknown, field string) {
	if !w.Count(len(v)+unknown.countItems(field), %d, %d) {
		return
	}
	ies := w.BeginRun()
	for i := range v {
		w.BeginIE(&ies, %d, %s)`, t.GoName, t.Min, t.Max, t.ElementIE.ID, criticality(t.ElementIE.Criticality))
	g.encodeValue(place{expression: "v[i]", typ: t.Element})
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
