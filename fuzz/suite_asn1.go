package fuzz

import (
	"cmp"
	"encoding"
	"fmt"
	"reflect"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz/internal/schema"
)

// asn1Suite makes the suite of NGAP or S1AP, a message at a time.
type asn1Suite struct {
	*suite
	// explored has the types whose fields or boundaries have been tried, in whichever message.
	explored map[*schema.Type]bool
	name     string
}

// route leads from a message to one of its values. It has the index of each
// field on the way, and 0 to go into a list or a transfer.
type route struct {
	steps []int
	path  string
}

func (r route) then(step int, name string) route {
	return route{append(slices.Clip(r.steps), step), r.path + name}
}

// setter fills v, a zero value of type t.
type setter func(f *filler, t *schema.Type, v reflect.Value)

func (s *suite) addASN1() {
	a := asn1Suite{suite: s, explored: map[*schema.Type]bool{}}
	for _, a.name = range s.protocol.commonFirst() {
		m := s.protocol.newMessage(a.name)
		t, top := s.protocol.procedure(m).Type, route{path: reflect.TypeOf(m).Elem().Name()}
		a.addAt(top, "only the mandatory IEs", (*filler).asn1, sitesAt(top.path))
		for i, ie := range t.Fields {
			a.addIE(ie.Type, top.then(i, "."+ie.Name))
		}
		for range 3 {
			a.addAt(top, "every IE", filled(1, 150, false), nil)
		}
		a.addAt(top, "every IE at its highest", filled(1, 150, true), nil)
	}
}

// filled returns a setter that makes optional parts present with that chance, until it has made so many values.
func filled(density float64, budget int, highest bool) setter {
	return func(f *filler, t *schema.Type, v reflect.Value) {
		inner := *f
		inner.density, inner.budget, inner.highest = density, budget, highest
		inner.asn1(t, v)
		f.err = inner.err
	}
}

// addIE adds the cases of one of a message's own IEs. A parser that knows only
// this message meets the IE's highest values, even if its type was explored in another.
func (s asn1Suite) addIE(t *schema.Type, at route) {
	s.addAt(at, "this IE at its highest", filled(1, 40, true), nil)
	if isOftenLong(t, at.path) {
		s.addWholeFragment(at)
	}
	if s.explored[t] {
		s.addAt(at, "this IE and the mandatory ones", filled(0.5, 10, false), sitesAt(at.path, Dropped, Repeated, OutOfRange, UnknownValue, Truncated))
		for _, e := range shortListOfEdges(t, at.path) {
			s.addAt(at, e.what, e.set, nil)
		}
		return
	}
	s.explore(t, at)
}

// explore adds the cases of a field, and if its type is new, those of its boundaries and its own fields.
func (s asn1Suite) explore(t *schema.Type, at route) {
	s.addAt(at, "this field and the mandatory ones", filled(0, 10, false), sitesAt(at.path))
	if s.explored[t] {
		return
	}
	s.explored[t] = true
	for _, e := range edges(t, at.path) {
		s.addAt(at, e.what, e.set, nil)
	}
	switch {
	case t.Kind == schema.List && !s.explored[t.Inner.Type]:
		s.explore(t.Inner.Type, at.then(0, item(0)))
	case t.Kind == schema.OctetString && t.Inner != nil:
		s.explore(t.Inner.Type, at.then(0, ""))
	}
	for i, field := range t.Fields {
		inner := at.then(i, "."+field.Name)
		if s.explored[field.Type] && !field.IsIE {
			s.addAt(inner, "this field at its highest", filled(0, 10, true), nil)
		} else {
			s.explore(field.Type, inner)
		}
	}
}

// addWholeFragment adds a string so long that the message's own value is one
// fragment exactly, and so ends with a length of zero (X.691 10.9.3.8.3).
func (s asn1Suite) addWholeFragment(at route) {
	const fragment, start, overhead = 16384, 16000, 5
	var octets reflect.Value
	m := s.build(at, func(_ *filler, _ *schema.Type, v reflect.Value) {
		octets = v
		v.SetBytes(patterned(start))
	})
	if m == nil {
		return
	}
	if b, err := m.MarshalBinary(); err == nil && len(b) < fragment {
		octets.SetBytes(patterned(start + fragment - (len(b) - overhead)))
		s.add(m, topic{at.path, fmt.Sprintf("a message whose value has %d octets", fragment), "X.691 10.9.3.8"}, nil)
	}
}

func (s asn1Suite) addAt(at route, detail string, set setter, chosen func(site) bool) {
	if m := s.build(at, set); m != nil {
		s.add(m, topic{path: at.path, detail: detail}, chosen)
	}
}

// build returns the least message that has the value at the end of a route, or
// nil if the conditions on the way could not be met.
func (s asn1Suite) build(at route, set setter) codec.Message {
	const tries, leastTries = 200, 10
	for try := range tries {
		m := s.protocol.newMessage(s.name)
		f := &filler{random: s.random, protocol: s.protocol, modest: true}
		if try >= leastTries {
			// A condition may be that something optional is there too.
			f.density = 0.5
		}
		reached := f.along(s.protocol.procedure(m).Type, reflect.ValueOf(m).Elem(), at.steps, set)
		s.fail(f.err)
		if reached {
			return m
		}
	}
	return nil
}

// along fills v, and has set fill the value to which the steps lead. It reports
// false if a condition then takes that away.
func (f *filler) along(t *schema.Type, v reflect.Value, steps []int, set setter) (reached bool) {
	const budgetOfLevel = 30
	v.SetZero()
	v = made(v)
	if len(steps) == 0 {
		set(f, t, v)
		return true
	}
	step, rest := steps[0], steps[1:]
	switch t.Kind {
	case schema.Choice:
		return f.along(t.Fields[step].Type, v.Field(step), rest, set)
	case schema.List:
		f.list(t, v, max(1, int(t.Min)))
		return f.along(t.Inner.Type, v.Index(0), rest, set)
	case schema.Sequence:
		if f.density > 0 {
			// The fields before this one must not have used up its share.
			f.budget = budgetOfLevel
		}
		f.sequence(t, v)
		reached = f.along(t.Fields[step].Type, v.Field(step), rest, set)
		f.requireAll(t, v)
		return reached && (!t.Fields[step].Optional || !v.Field(step).IsNil())
	}
	contents := newContents(v)
	reached = f.along(t.Inner.Type, contents.Elem(), rest, set)
	b, err := contents.Interface().(encoding.BinaryMarshaler).MarshalBinary()
	f.err = cmp.Or(f.err, err)
	v.SetBytes(b)
	return reached
}
