package main

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/interwork/interwork/internal/gen/asn1"
)

// literal collects the fields of a composite literal.
type literal []string

func (l *literal) add(format string, args ...any) { *l = append(*l, fmt.Sprintf(format, args...)) }

func (l *literal) addIf(condition bool, format string, args ...any) {
	if condition {
		l.add(format, args...)
	}
}

func (l literal) line() string { return "{" + strings.Join(l, ", ") + "}" }

func (l literal) lines() string { return "{\n" + strings.Join(l, ",\n") + ",\n}" }

// number returns the place of key in a list, to which it adds a new one.
func number(list *[]string, key string) int {
	if !slices.Contains(*list, key) {
		*list = append(*list, key)
	}
	return slices.Index(*list, key)
}

// layoutOf returns the expression for a pointer to a type's per.Layout. Leaves
// that are read alike share one.
func (g *generator) layoutOf(t *asn1.Type) string {
	if isStruct(t) || t.Kind == asn1.List {
		return "&layoutOf" + t.GoName
	}
	if t.Contained != nil {
		// It refers to a struct, which refers to the leaves. Among them it would make a cycle.
		return "&per.Layout{Element: " + g.layoutOf(t.Contained) + "}"
	}
	return fmt.Sprintf("&leaves[%d]", number(&g.leaves, g.leafLayout(t).line()))
}

// declareLeaves comes after all that calls layoutOf.
func (g *generator) declareLeaves() {
	g.printf("// leaves are the layouts of the types that have no parts.\nvar leaves = [...]per.Layout{")
	for i, leaf := range g.leaves {
		g.printf("%d: %s,", i, leaf)
	}
	g.printf("}")
}

// addMemory adds what the reader needs to allocate a value, whose Go type has that name.
func (g *generator) addMemory(l *literal, t *asn1.Type, name string) {
	if !holdsNoPointer(t) {
		l.add("Slot: firstSlot + %d", number(&g.slots, name))
		l.add("Make: func(n int) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(make([]%s, n))) }", name)
	}
}

// declareLayout writes the layout of a struct or a list.
func (g *generator) declareLayout(t *asn1.Type) {
	l := literal{"Read: " + readFunc(t)}
	switch t.Kind {
	case asn1.Sequence:
		g.addSequence(&l, t)
	case asn1.Choice:
		g.addChoice(&l, t)
	default:
		g.addList(&l, t)
	}
	if g.allocated[t] {
		l.add("Size: unsafe.Sizeof(%s{})", t.GoName)
		g.addMemory(&l, t, t.GoName)
	}
	if isStruct(t) {
		l.addIf(t.Extensible, "Extensible: true")
		l.addIf(hasUnknown(t), "Unknown: %s", offsetOf(t, "Unknown"))
		g.addRows(&l, t, "Members", t.Members)
		g.addRows(&l, t, "IEs", t.IEs)
	}
	g.printf("\nvar layoutOf%s = per.Layout%s", t.GoName, l.lines())
}

func (g *generator) addSequence(l *literal, t *asn1.Type) {
	if t.Container != asn1.ProtocolIEs {
		l.add("Width: %d", preambleBits(t))
		l.addIf(t.Extensible, "ExtensionBit: %#x", extensionBit(t))
		l.addIf(t.Container == asn1.ExtensionIEs, "ContainerBit: %#x", containerBit(t))
	}
	var mandatory uint64
	for row, ie := range t.IEs {
		mandatory |= uint64(count(!ie.Optional)) << row
	}
	l.addIf(mandatory != 0, "Mandatory: %#b", mandatory)
}

func (g *generator) addChoice(l *literal, t *asn1.Type) {
	l.add("Max: %d", alternatives(t)-1)
	l.add("Width: %d", indexBits(t, alternatives(t)))
	l.addIf(t.Container == asn1.SingleIE, "SingleIE: true")
}

func (g *generator) addList(l *literal, t *asn1.Type) {
	l.add("Min: %d, Max: %d", t.Min, t.Max)
	span := t.Max - uint64(t.Min)
	l.addIf(span > 0 && span <= 255, "Width: %d", bits.Len64(span))
	l.add("Element: %s", g.layoutOf(t.Element))
	l.addIf(t.ElementIE == nil, "ItemBits: %d", minBits(t.Element))
	l.addIf(inRuns(t), `Move: func(to, from unsafe.Pointer, n int) {
		copy(unsafe.Slice((*%[1]s)(to), n), unsafe.Slice((*%[1]s)(from), n))
	}`, goType(t.Element))
}

func offsetOf(t *asn1.Type, field string) string {
	return fmt.Sprintf("unsafe.Offsetof(%s{}.%s)", t.GoName, field)
}

func (g *generator) addRows(l *literal, t *asn1.Type, key string, fields []*asn1.Field) {
	var rows literal
	for _, f := range fields {
		var row literal
		row.add("Field: %q", f.GoName)
		if f.Criticality != "" {
			row.add("ID: %d, Criticality: %s", f.ID, criticality(f.Criticality))
		} else if t.Kind == asn1.Sequence && f.Optional {
			row.add("Bit: %#x", presenceBit(t, f))
		}
		row.add("Offset: %s", offsetOf(t, f.GoName))
		row.add("Read: %s", readFuncOfField(f))
		if f.Type.ElementIE != nil {
			row.add("Layout: %s", g.layoutOfListOfIEs(t, f))
		} else {
			row.add("Layout: %s", g.layoutOf(f.Type))
		}
		rows = append(rows, row.line())
	}
	l.addIf(rows != nil, "%s: []per.Row%s", key, rows.lines())
}

// layoutOfListOfIEs returns the layout that per.ReadListOfIEs wants for a field of t.
func (g *generator) layoutOfListOfIEs(t *asn1.Type, f *asn1.Field) string {
	var l literal
	g.addList(&l, f.Type)
	ie := f.Type.ElementIE
	l.add("Unknown: %s - %s", offsetOf(t, "Unknown"), offsetOf(t, f.GoName))
	l.add("IEs: []per.Row{{Field: %q, ID: %d, Criticality: %s}}", f.GoName, ie.ID, criticality(ie.Criticality))
	return "&per.Layout" + l.lines()
}

func (g *generator) leafLayout(t *asn1.Type) literal {
	l := literal{"Read: " + readFunc(t)}
	low, high := t.Min, t.Max
	if t.Kind == asn1.Enumerated {
		low, high = 0, uint64(t.Root-1)
	}
	l.addIf(low != 0, "Min: %d", low)
	l.addIf(high != 0, "Max: %d", high)
	span, extension := high-uint64(low), count(t.Extensible)
	switch readFunc(t) {
	case "per.ReadSmallNumber":
		l.add("Width: %d", extension+bits.Len64(span))
	case "per.ReadAlignedNumber":
		if octets := (bits.Len64(span) + 7) / 8; octets <= 2 {
			l.add("Width: %d, MinOctets: %d, MaxOctets: %[2]d", extension, octets)
		} else {
			l.add("Width: %d, MinOctets: 1, MaxOctets: %d", extension+countBits(span), octets)
		}
	case "per.ReadShortBits":
		l.addIf(span == 0 && high <= 16, "Width: %d", extension+int(high))
	case "per.ReadLongBits":
		l.addIf(low > 0 && span > 0 && span < 255, "Width: %d", extension+bits.Len64(span))
	}
	l.addIf(t.Extensible, "Extensible: true")
	l.addIf(t.Kind == asn1.Enumerated, "Enumerated: true")
	l.addIf(t.Printable, "Printable: true")
	l.addIf(t.Allowed != nil, "InGap: func(v uint64) bool { return %s(v).inGap() }", t.GoName)
	l.add("Size: unsafe.Sizeof(*new(%s))", underlying(t))
	if g.allocated[t] {
		g.addMemory(&l, t, underlying(t))
	}
	return l
}

func readFuncOfField(f *asn1.Field) string {
	switch read := readFunc(f.Type); {
	case !isPointer(f):
		return read
	case read == "per.ReadLongBits":
		return "per.ReadPointerToLongBits"
	}
	return "per.ReadPointer"
}

// readFunc returns the per.ReadFunc for a type.
func readFunc(t *asn1.Type) string {
	switch t.Kind {
	case asn1.Sequence:
		if t.Container == asn1.ProtocolIEs {
			return "per.ReadProtocolIEs"
		}
		return "per.ReadSequence"
	case asn1.Choice:
		return "per.ReadChoice"
	case asn1.List:
		return readFuncOfList(t)
	case asn1.Integer, asn1.Enumerated:
		return readFuncOfNumber(t)
	case asn1.ASCIIString:
		return "per.ReadASCII"
	case asn1.UTF8String:
		return "per.ReadUTF8"
	case asn1.ObjectIdentifier:
		return "per.ReadObjectIdentifier"
	case asn1.Null:
		return "per.ReadNull"
	}
	return readFuncOfString(t)
}

func readFuncOfList(t *asn1.Type) string {
	switch {
	case t.ElementIE != nil:
		return "per.ReadListOfIEs"
	case inRuns(t):
		return "per.ReadListInRuns"
	}
	return "per.ReadList"
}

func readFuncOfNumber(t *asn1.Type) string {
	span := t.Max - uint64(t.Min)
	if t.Kind == asn1.Enumerated {
		span = uint64(t.Root - 1)
	}
	switch {
	case t.Min < 0, t.Allowed != nil, span == 0 && !t.Extensible, span >= 255 && t.Kind == asn1.Enumerated:
		return "per.ReadNumber"
	case span < 255:
		return "per.ReadSmallNumber"
	}
	return "per.ReadAlignedNumber"
}

func readFuncOfString(t *asn1.Type) string {
	switch {
	case isArray(t) && arraySize(t) <= 2:
		return "per.ReadShortArray"
	case isArray(t):
		return "per.ReadArray"
	case t.Contained != nil:
		return "per.ReadContained"
	case t.Kind == asn1.OctetString && t.Max == asn1.Unbounded:
		return "per.ReadOctets"
	case t.Kind == asn1.OctetString:
		return "per.ReadSizedOctets"
	case t.Fixed():
		return "per.ReadFixedBits"
	case isShortBits(t):
		return "per.ReadShortBits"
	}
	return "per.ReadLongBits"
}
