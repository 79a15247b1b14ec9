package fuzz

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
)

// tableSuite makes the suite of GTPv2-C or PFCP, a message at a time.
type tableSuite struct {
	*suite
	filler  *filler
	samples map[ieKind]*samples
	// explored has the kinds of IE of which every sample has been sent alone.
	explored map[ieKind]bool
	// damagedRows has the rows that have been damaged, in whichever message.
	damagedRows map[*schema.Row]bool
	// name is that of the message.
	name string
}

// ieKind tells apart the IEs that have samples of their own.
type ieKind struct {
	ieType uint16
	goType reflect.Type
}

// place is a message or grouped IE, and the Go struct that holds it.
type place struct {
	table *schema.Table
	value reflect.Value
}

func (s *suite) addTables() {
	t := tableSuite{
		suite: s, filler: &filler{random: s.random, protocol: s.protocol},
		samples: map[ieKind]*samples{}, explored: map[ieKind]bool{}, damagedRows: map[*schema.Row]bool{},
	}
	for _, t.name = range s.protocol.commonFirst() {
		m, top := t.least()
		path := top.value.Type().Name()
		s.add(m, topic{path: path, detail: "only the mandatory IEs"}, func(at site) bool { return at.path == path })
		t.addHeaders(path)
		t.addRejections(path)
		t.addRows(top.table, top.value.Type(), nil, path)
		t.addFull(path)
	}
	s.fail(t.filler.err)
}

func (s tableSuite) samplesOf(t *schema.Table, holder reflect.Type, r *schema.Row) *samples {
	kind := ieKind{r.Type, typeOfIE(holder, r)}
	if s.samples[kind] == nil {
		s.samples[kind] = sampler{s.filler, t, r, holder}.samples()
	}
	return s.samples[kind]
}

// empty returns the message with a header and no IEs.
func (s tableSuite) empty() (codec.Message, place) {
	m := s.protocol.newMessage(s.name)
	setHeader(m, 0x8182838485868788, 0x818283, nil)
	return m, place{s.protocol.table(m), reflect.ValueOf(m).Elem()}
}

// least returns the message with only its mandatory IEs.
func (s tableSuite) least() (codec.Message, place) {
	m, top := s.empty()
	s.fillMandatory(top)
	return m, top
}

// slots makes room for n IEs of a row, or for one if it is no list, and returns it.
func (p place) slots(r *schema.Row, n int) (values []reflect.Value) {
	field := p.value.FieldByName(r.Name)
	if !r.List {
		field.SetZero()
		return []reflect.Value{made(field)}
	}
	makeList(field, min(n, cmp.Or(r.Most, n)))
	for i := range field.Len() {
		values = append(values, field.Index(i))
	}
	return values
}

func (s tableSuite) fillMandatory(p place) {
	for i := range p.table.Rows {
		if r := &p.table.Rows[i]; r.IsMandatory() {
			s.fillPlain(p, r, p.slots(r, 1)[0])
		}
	}
}

// fillPlain makes v a short IE of a row. A Cause accepts, so that all mandatory IEs are due.
func (s tableSuite) fillPlain(p place, r *schema.Row, v reflect.Value) {
	const gtpv2Accepted, pfcpAccepted = 16, 1
	switch {
	case r.Group != nil:
		group := place{r.Group, v}
		s.fillMandatory(group)
		if !slices.ContainsFunc(r.Group.Rows, func(r schema.Row) bool { return r.IsMandatory() }) {
			first := &r.Group.Rows[0]
			s.fillPlain(group, first, group.slots(first, 1)[0])
		}
	case !setCause(v, gtpv2Accepted, pfcpAccepted):
		v.Set(s.samplesOf(p.table, p.value.Type(), r).plain)
	}
}

// setCause reports false if v is not a Cause.
func setCause(v reflect.Value, inGTPv2 gtpv2.CauseValue, inPFCP pfcp.Cause) bool {
	switch cause := v.Addr().Interface().(type) {
	case *gtpv2.Cause:
		*cause = gtpv2.Cause{Value: inGTPv2}
	case *pfcp.Cause:
		*cause = inPFCP
	default:
		return false
	}
	return true
}

// addHeaders adds the message with each field of its header at its ends.
func (s tableSuite) addHeaders(path string) {
	about := topic{path + ".Header", "the ends of the header's fields", s.protocol.clause(map[Protocol]string{GTPv2: "5.4", PFCP: "7.2.2"}[s.protocol])}
	for _, h := range []struct {
		id       uint64
		sequence uint32
		priority *uint8
	}{{0, 0, nil}, {1<<64 - 1, 1<<24 - 1, new(uint8(15))}, {1, 1, new(uint8(0))}, {0x0102030405060708, 0x010203, new(uint8(6))}} {
		m, _ := s.least()
		setHeader(m, h.id, h.sequence, h.priority)
		s.add(m, about, nil)
	}
}

// addRejections adds a response that rejects, and that without each of its other mandatory IEs.
func (s tableSuite) addRejections(path string) {
	// Both protocols reject with these. The second goes without the IEs that only an acceptance must have.
	const first, barest = 64, 73
	for _, cause := range []uint8{first, barest} {
		m, top := s.least()
		if v := top.value.FieldByName("Cause"); !v.IsValid() || !setCause(v, gtpv2.CauseValue(cause), pfcp.Cause(cause)) {
			return
		}
		for _, r := range top.table.Rows {
			if r.Presence == schema.OnAcceptance && cause == barest {
				top.value.FieldByName(r.Name).SetZero()
			}
		}
		s.add(m, topic{path: path + ".Cause", detail: "a rejection"}, func(at site) bool { return at.kind == Dropped })
	}
}

// addRows adds the cases of each row of a table, to which route leads from the message.
func (s tableSuite) addRows(t *schema.Table, holder reflect.Type, route []*schema.Row, path string) {
	for i := range t.Rows {
		r := &t.Rows[i]
		route, path := append(slices.Clip(route), r), path+"."+r.Name
		about := topic{path, "this IE and the mandatory ones", r.Clause}
		var chosen func(site) bool
		if !s.damagedRows[r] {
			s.damagedRows[r], chosen = true, sitesAt(path)
		}
		if r.Group != nil {
			s.add(s.along(route, 1, s.fillPlain), about, chosen)
		} else {
			s.addValues(route, s.samplesOf(t, holder, r), ieKind{r.Type, typeOfIE(holder, r)}, about, chosen)
		}
		if r.List && chosen != nil {
			s.addLists(route, about)
		}
		if r.Group != nil && r.List {
			path += item(0)
		}
		if r.Group != nil {
			s.addRows(r.Group, typeOfIE(holder, r), route, path)
		}
	}
}

// addValues adds a row with the richest of its samples, and with all the others if it is the first of its kind.
func (s tableSuite) addValues(route []*schema.Row, all *samples, kind ieKind, about topic, chosen func(site) bool) {
	with := func(sample reflect.Value) codec.Message {
		return s.along(route, 1, func(_ place, _ *schema.Row, v reflect.Value) { v.Set(sample) })
	}
	s.add(with(all.varied[0]), about, chosen)
	if len(all.long) > 0 {
		s.add(with(pick(s.random, all.long[:len(all.long)-1]...)), about, nil)
	}
	if s.explored[kind] {
		return
	}
	s.explored[kind] = true
	const alsoDamaged = 3
	for i, sample := range slices.Concat(all.varied[1:], all.long) {
		chosen = sitesAt(about.path, OlderRelease)
		if i < alsoDamaged {
			chosen = sitesAt(about.path, OlderRelease, Grown, SpareBits, Truncated, OutOfRange)
		}
		s.add(with(sample), about, chosen)
	}
}

// addLists adds a row that repeats, with two IEs and with the most that are tried.
func (s tableSuite) addLists(route []*schema.Row, about topic) {
	const longest = 17
	for _, n := range []int{2, longest} {
		round := 0
		m := s.along(route, n, func(p place, r *schema.Row, v reflect.Value) {
			round++
			s.fillVaried(p, r, v, round, filling{mandatoryOnly: true})
		})
		about.detail = fmt.Sprintf("a list of up to %d", n)
		if n == longest {
			s.add(m, about, nil)
		} else {
			s.add(m, about, sitesAt(about.path, Dropped, Repeated, Reordered))
		}
	}
}

// along returns the least message that has n IEs of the route's last row, as fill makes them.
// Another IE follows them if the table has one, to show a parser that loses its place.
func (s tableSuite) along(route []*schema.Row, n int, fill func(place, *schema.Row, reflect.Value)) codec.Message {
	m, p := s.least()
	for _, r := range route[:len(route)-1] {
		p = place{r.Group, p.slots(r, 1)[0]}
		s.fillMandatory(p)
	}
	last, isPassed := route[len(route)-1], false
	for i := range p.table.Rows {
		r := &p.table.Rows[i]
		switch {
		case r == last:
			isPassed = true
			for _, v := range p.slots(r, n) {
				fill(p, r, v)
			}
		case r.Name == last.Follows:
			s.fillPlain(p, r, p.slots(r, 1)[0])
		case isPassed && r.Follows == "":
			s.fillPlain(p, r, p.slots(r, 1)[0])
			return m
		}
	}
	return m
}

// filling says how fillVaried fills grouped IEs.
type filling struct {
	mandatoryOnly bool
	// doubled is how many groups further in the lists have two items.
	doubled int
}

// addFull adds the message with every IE of every table, in as many rounds as
// it takes to go through most of the samples. A parser that knows only this
// message then still meets the boundaries of all its IEs.
func (s tableSuite) addFull(path string) {
	const rounds, deepest = 24, 4
	for round := range rounds {
		m, top := s.empty()
		s.filler.header(m)
		s.fillTable(top, round, filling{doubled: round % deepest})
		if b, err := m.MarshalBinary(); err == nil && len(b) <= maxSize {
			s.add(m, topic{path: path, detail: "every IE"}, nil)
		}
	}
}

func (s tableSuite) fillTable(p place, round int, how filling) {
	for i := range p.table.Rows {
		r := &p.table.Rows[i]
		if how.mandatoryOnly && !r.IsMandatory() && i > 0 {
			continue
		}
		n := 1
		if how.doubled == 0 && !how.mandatoryOnly {
			n = 2
		}
		// Each row and item starts at another sample, so that no two instances are alike.
		for j, v := range p.slots(r, n) {
			s.fillVaried(p, r, v, round+i+j, filling{how.mandatoryOnly, how.doubled - 1})
		}
	}
}

func (s tableSuite) fillVaried(p place, r *schema.Row, v reflect.Value, round int, how filling) {
	if r.Group != nil {
		s.fillTable(place{r.Group, v}, round, how)
		return
	}
	varied := s.samplesOf(p.table, p.value.Type(), r).varied
	v.Set(varied[round%len(varied)])
}
