package fuzz

import (
	"encoding"
	"encoding/binary"
	"reflect"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/internal/run/per"
)

// PER cannot be edited in place, since a change moves every later bit. So
// NGAP and S1AP are written afresh from the value and the schema.

func (d *damager) pdu(p schema.Procedure, m codec.Message, intact []byte) []byte {
	const typeAndCode = 2
	return d.encode(func(w *per.Writer) {
		w.Fixed(intact[:typeAndCode])
		d.criticality(w, p.Criticality)
		d.counted(w, d.encode(func(w *per.Writer) { d.value(w, p.Type, reflect.ValueOf(m)) }))
	})
}

func (d *damager) encode(write func(*per.Writer)) []byte {
	var w per.Writer
	write(&w)
	b, err := w.Finish("fuzz", "")
	d.overflow = d.overflow || err != nil
	return b
}

// open writes a value as an open type. One of no bits takes an octet (X.691 10.1.4).
func (d *damager) open(w *per.Writer, t *schema.Type, v reflect.Value) {
	if b := d.encode(func(w *per.Writer) { d.value(w, t, v) }); len(b) > 0 {
		d.counted(w, d.cut(b))
	} else {
		d.counted(w, []byte{0})
	}
}

// counted writes b after its length. A wrong one keeps the size of the field.
func (d *damager) counted(w *per.Writer, b []byte) {
	const longForm, fragmented = 128, 16384
	switch n := len(b); {
	case n < longForm:
		w.Fixed([]byte{byte(d.length(n, 0, longForm-1))})
		w.Fixed(b)
	case n < fragmented:
		w.Fixed(binary.BigEndian.AppendUint16(nil, 0x8000|uint16(d.length(n, longForm, fragmented-1))))
		w.Fixed(b)
	default:
		w.Octets(b)
	}
}

func (d *damager) criticality(w *per.Writer, c uint8) {
	if want := per.Criticality(c); d.at(WrongCriticality) {
		c = (c + pick[uint8](d.random, 1, 2)) % 3
		d.note("%v, want %v", per.Criticality(c), want)
	}
	w.Bits(uint64(c), 2)
}

func (d *damager) value(w *per.Writer, t *schema.Type, v reflect.Value) {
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

func (d *damager) ie(w *per.Writer, ie asn1IE) {
	w.Aligned(uint64(ie.ID), 16)
	if d.criticality(w, ie.Criticality); ie.Type == nil {
		w.Octets(ie.value.Bytes())
	} else {
		d.open(w, ie.Type, ie.value)
	}
}

func (d *damager) unknownASN1IE() member[asn1IE] {
	f := &schema.Field{ID: uint16(d.within(schema.Range{Min: 1000, Max: 65535})), Criticality: uint8(d.Intn(3))}
	return member[asn1IE]{unnamed(int(f.ID)), "criticality " + per.Criticality(f.Criticality).String(), asn1IE{f, reflect.ValueOf(d.unknownValue())}}
}

func (d *damager) sequence(w *per.Writer, t *schema.Type, v reflect.Value) {
	if t.Extensible {
		w.Bits(0, 1)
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
			ies = append(ies, member[asn1IE]{f.Name, roleOf(!f.Optional), asn1IE{f, v.Field(i)}})
		} else if present {
			components = append(components, i)
		}
	}
	least := 0
	if t.Container != schema.NoContainer {
		ies = arrange(d, ies, d.unknownASN1IE)
	}
	if t.Container == schema.ExtensionIEs {
		w.Bits(per.Bit(len(ies) > 0), 1)
		least = 1
	}
	for _, i := range components {
		d.enter(t.Fields[i].Name)
		d.value(w, t.Fields[i].Type, v.Field(i))
		d.leave()
	}
	if t.Container != schema.NoContainer && len(ies) >= least {
		d.container(w, ies, least)
	}
}

func (d *damager) container(w *per.Writer, ies []member[asn1IE], least int) {
	count := d.length(len(ies), least, 65535)
	if count != len(ies) {
		d.note("count of IEs %d, want %d", count, len(ies))
	}
	w.Aligned(uint64(count-least), 16)
	for _, each := range ies {
		d.enter(each.name)
		d.ie(w, each.ie)
		d.leave()
	}
}

func (d *damager) choice(w *per.Writer, t *schema.Type, v reflect.Value) {
	chosen := slices.IndexFunc(t.Fields, func(f schema.Field) bool { return !v.FieldByName(f.Name).IsNil() })
	if chosen < 0 {
		return // an unknown alternative, which Damaged refuses
	}
	f, root, index := &t.Fields[chosen], t.Root, chosen
	if t.Container == schema.SingleIE {
		// It is the last alternative of the root.
		if root++; d.at(UnknownIE) {
			unknown := d.unknownASN1IE()
			d.done.Path += "." + unknown.name
			d.note("%s, in place of %s", unknown.role, f.Name)
			d.index(w, t, t.Root, root)
			d.ie(w, unknown.ie)
			return
		}
		if f.IsIE {
			index = t.Root
		} else if chosen >= t.Root {
			index++
		}
	}
	d.index(w, t, index, root)
	d.enter(f.Name)
	switch {
	case f.IsIE:
		d.ie(w, asn1IE{f, v.Field(chosen)})
	case index >= root:
		d.open(w, f.Type, v.Field(chosen))
	default:
		d.value(w, f.Type, v.Field(chosen))
	}
	d.leave()
}

func (d *damager) list(w *per.Writer, t *schema.Type, v reflect.Value) {
	writeItems := func(from, to int) {
		for i := from; i < to; i++ {
			d.enter(item(i))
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
func (d *damager) transfer(w *per.Writer, t *schema.Type, v reflect.Value) {
	if contents := newContents(v); contents.Interface().(encoding.BinaryUnmarshaler).UnmarshalBinary(v.Bytes()) == nil {
		d.open(w, t.Inner.Type, contents)
	} else {
		d.counted(w, v.Bytes())
	}
}
