package fuzz

import (
	"encoding"
	"encoding/binary"
	"encoding/json"
	"reflect"
	"slices"
	"strconv"

	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/internal/run/per"
)

// perDamager writes NGAP and S1AP afresh from the value and the schema. PER
// cannot be edited in place, since a change moves every later bit. It is passed
// by value, so its fields describe what lies round the present place.
type perDamager struct {
	*damager
	// nesting counts the IEs round the place.
	nesting int
	// ignorable is set if the innermost of those has the criticality ignore or notify.
	ignorable  bool
	inTransfer bool
	// endsMessage is set at the message's last IE.
	endsMessage bool
}

func (d perDamager) pdu(p schema.Procedure) []byte {
	const typeBits, spareProcedure = 3, 250
	intact := d.original.Bytes
	b := d.encode(func(w *per.Writer) {
		w.Bits(uint64(intact[0]>>(8-typeBits)), typeBits)
		d.padding(w)
		w.Aligned(uint64(intact[1]), 8)
		d.criticality(w, p.Criticality)
		d.counted(w, d.encode(func(w *per.Writer) { d.value(w, p.Type, reflect.ValueOf(d.original.Message)) }))
	})
	if len(b) > 1 {
		d.messageType(b, spareProcedure, d.clause("10.3.4.1"))
	}
	return b
}

func (d perDamager) encode(write func(*per.Writer)) []byte {
	var w per.Writer
	write(&w)
	b, err := w.Finish("fuzz", "")
	d.overflow = d.overflow || err != nil
	return b
}

// open writes a value as an open type. One of no bits takes an octet (X.691 10.1.4).
func (d perDamager) open(w *per.Writer, t *schema.Type, v reflect.Value) {
	b := d.encode(func(w *per.Writer) {
		d.value(w, t, v)
		d.padding(w)
	})
	if len(b) == 0 {
		d.counted(w, []byte{0})
		return
	}
	// PER has no octet to spare, so what is cut is always missed.
	d.counted(w, d.cut(b, func([]byte) verdict { return d.unreadable() }))
}

// counted writes b after its length. A wrong one keeps the size of the field.
func (d perDamager) counted(w *per.Writer, b []byte) {
	const longForm, fragmented = 128, 16384
	n := len(b)
	judge := func(wrong int) verdict { return d.wrongLength(n, wrong) }
	switch {
	case n < longForm:
		w.Fixed([]byte{byte(d.length(n, 0, longForm-1, judge))})
		w.Fixed(b)
	case n < fragmented:
		w.Fixed(binary.BigEndian.AppendUint16(nil, 0x8000|uint16(d.length(n, longForm, fragmented-1, judge))))
		w.Fixed(b)
	default:
		w.Octets(b)
	}
}

// padding passes the site of the bits before an octet boundary, if there are any.
func (d perDamager) padding(w *per.Writer) {
	if n := freeBits(*w); n > 0 && d.at(SpareBits) {
		w.Bits(1<<n-1, n)
		d.note(accept("X.691 10.1.4", d.unchanged()), "%d of padding set", n)
	}
}

// freeBits counts the bits that a copy of a writer takes before it grows by an octet. They
// are zeros, because the copy shares its last octet with the original.
func freeBits(probe per.Writer) uint {
	before, err := probe.Finish("fuzz", "")
	if err != nil {
		return 0
	}
	for n := uint(0); ; n++ {
		probe.Bits(0, 1)
		if after, _ := probe.Finish("fuzz", ""); len(after) != len(before) {
			return n
		}
	}
}

func (d perDamager) criticality(w *per.Writer, c uint8) {
	if want := per.Criticality(c); d.at(WrongCriticality) {
		c = (c + pick[uint8](d.random, 1, 2)) % 3
		// Clause 10 has no rule for the criticality of what is comprehended.
		d.note(either(d.clause("10.3.2"), d.unchanged()), "%v, want %v", per.Criticality(c), want)
	}
	w.Bits(uint64(c), 2)
	d.padding(w)
}

func (d perDamager) value(w *per.Writer, t *schema.Type, v reflect.Value) {
	switch v = reflect.Indirect(v); {
	case t.Kind == schema.Sequence:
		d.sequence(w, t, v)
	case t.Kind == schema.Choice:
		d.choice(w, t, v)
	case t.Kind == schema.List:
		d.list(w, t, v)
	case t.Inner != nil:
		d.transfer(w, t, v)
	default:
		d.leaf(w, t, v)
	}
}

// asn1IE is an IE of a container. One that is unknown has no type, and its value is octets.
type asn1IE struct {
	*schema.Field
	value reflect.Value
}

func (d perDamager) ie(w *per.Writer, ie asn1IE) {
	d.nesting++
	d.ignorable = per.Criticality(ie.Criticality) != per.Reject
	w.Aligned(uint64(ie.ID), 16)
	if d.criticality(w, ie.Criticality); ie.Type == nil {
		w.Octets(ie.value.Bytes())
	} else {
		d.open(w, ie.Type, ie.value)
	}
}

func (d perDamager) sequence(w *per.Writer, t *schema.Type, v reflect.Value) {
	var additions []bool
	if t.Extensible {
		additions = d.additions()
		w.Bits(per.Bit(additions != nil), 1)
	}
	var components []int
	var ies []member[asn1IE]
	for i := range t.Fields {
		f := &t.Fields[i]
		present := !f.Optional || !v.Field(i).IsNil()
		if f.Optional && !f.IsIE {
			w.Bits(per.Bit(present), 1)
		}
		if present && f.IsIE {
			ies = append(ies, member[asn1IE]{named(f.Name, f.Key), roleOf(!f.Optional), asn1IE{f, v.Field(i)}})
		} else if present {
			components = append(components, i)
		}
	}
	least := 0
	if t.Container != schema.NoContainer {
		ies = arrange(d.damager, ies, containerRules{d, v})
	}
	if t.Container == schema.ExtensionIEs {
		w.Bits(per.Bit(len(ies) > 0), 1)
		least = 1
	}
	for _, i := range components {
		d.enter(named(t.Fields[i].Name, t.Fields[i].Key))
		d.value(w, t.Fields[i].Type, v.Field(i))
		d.leave()
	}
	if t.Container != schema.NoContainer && len(ies) >= least {
		d.container(w, ies, least)
	}
	if additions != nil {
		d.writeAdditions(w, additions)
	}
}

// additions passes the sites of a SEQUENCE's extension bit. It returns which
// extension additions are present, or nil if the bit is to be clear.
func (d perDamager) additions() []bool {
	switch {
	case d.at(Grown):
		present := pick(d.random, []bool{true}, []bool{false, true}, []bool{true, false, true})
		d.note(accept("X.691 18.9", d.unchanged()), "%d components defined after the extension marker", len(present))
		return present
	case d.at(SpareBits):
		d.note(accept("X.691 18.7", d.unchanged()), "extension bit set, with no addition present")
		return []bool{false}
	}
	return nil
}

func (d perDamager) writeAdditions(w *per.Writer, present []bool) {
	w.AdditionCount(len(present))
	for _, isPresent := range present {
		w.Bits(per.Bit(isPresent), 1)
	}
	for _, isPresent := range present {
		if isPresent {
			w.Octets(d.laterOctets(pick(d.random, 1, 3, 130)))
		}
	}
}

func (d perDamager) container(w *per.Writer, ies []member[asn1IE], least int) {
	d.padding(w)
	count := d.length(len(ies), least, 65535, func(wrong int) verdict { return d.wrongCount(len(ies), wrong) })
	if count != len(ies) {
		d.note(d.wrongCount(len(ies), count), "count of IEs %d, want %d", count, len(ies))
	}
	w.Aligned(uint64(count-least), 16)
	for i, each := range ies {
		d.endsMessage = d.nesting == 0 && i == len(ies)-1
		d.enter(each.step)
		d.ie(w, each.ie)
		d.leave()
	}
}

func (d perDamager) choice(w *per.Writer, t *schema.Type, v reflect.Value) {
	chosen := slices.IndexFunc(t.Fields, func(f schema.Field) bool { return !v.FieldByName(f.Name).IsNil() })
	if chosen < 0 {
		return // an unknown alternative, which Damaged refuses
	}
	f, root, index := &t.Fields[chosen], t.Root, chosen
	if t.Container == schema.SingleIE {
		// It is the last alternative of the root.
		if root++; d.at(UnknownIE) {
			unknown := d.unknownIE(per.Criticality(d.Intn(3)))
			d.done.Path += "." + unknown.name
			d.note(d.unknownAlternative(unknown.ie), "%s, in place of %s", unknown.role, f.Name)
			d.index(w, t, t.Root, root)
			d.ie(w, unknown.ie)
			return
		}
		if f.IsIE {
			index = t.Root
		} else if chosen >= t.Root {
			index++
		}
	} else if t.Extensible && d.at(UnknownValue) {
		d.note(d.notComprehended(d.with(json.RawMessage("{}"))), "alternative %d", len(t.Fields))
		w.Index(uint64(len(t.Fields)), uint64(root))
		w.Octets(d.unknownValue())
		return
	}
	d.index(w, t, index, root)
	d.enter(named(f.Name, f.Key))
	switch {
	case f.IsIE:
		d.ie(w, asn1IE{f, v.Field(chosen)})
	case index >= root:
		d.nesting++
		d.open(w, f.Type, v.Field(chosen))
	default:
		d.value(w, f.Type, v.Field(chosen))
	}
	d.leave()
}

func (d perDamager) list(w *per.Writer, t *schema.Type, v reflect.Value) {
	writeItems := func(from, to int) {
		for i := from; i < to; i++ {
			d.enter(named(item(i), strconv.Itoa(i)))
			if each := v.Index(i % v.Len()); t.Inner.IsIE {
				d.ie(w, asn1IE{t.Inner, each})
			} else {
				d.value(w, t.Inner.Type, each)
			}
			d.leave()
		}
	}
	if t.Max < 65536 {
		n := v.Len()
		if n > 0 && d.oversize(w, t) {
			n = int(t.Max) + 1
		} else {
			w.Count(n, uint64(t.Min), t.Max)
		}
		writeItems(0, n)
		return
	}
	for done, more := 0, true; more; {
		var run int
		run, more = w.Run(done, v.Len(), uint64(t.Min), t.Max)
		writeItems(done, done+run)
		done += run
	}
}

// transfer goes inside an OCTET STRING (CONTAINING T), unless it does not decode.
func (d perDamager) transfer(w *per.Writer, t *schema.Type, v reflect.Value) {
	d.inTransfer = true
	contents := newContents(v)
	if contents.Interface().(encoding.BinaryUnmarshaler).UnmarshalBinary(v.Bytes()) != nil {
		if d.target == noSite {
			d.original.irregular = true
		}
		d.counted(w, v.Bytes())
		return
	}
	d.enter(step{keys: []string{"containing"}})
	d.open(w, t.Inner.Type, contents)
	d.leave()
}
