package fuzz

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/vectors"
)

// Suite returns the cases that "interwork conform" runs: the golden vectors of p,
// every message and IE at its boundaries, and every kind of damage to each. Most
// are the smallest message that can hold what they try. None is empty.
//
// The cases are the same on every call. A valid case comes just before those that
// are made by damaging it. After the golden vectors the order is mixed, so that
// the first few hundred are a fair sample.
func Suite(p Protocol) ([]Case, error) {
	if p.MessageNames() == nil {
		return nil, p.unknown()
	}
	s := &suite{random: New(0).source(), protocol: p, seen: map[string]bool{}}
	s.addGolden()
	golden := len(s.families)
	switch p {
	case NGAP, S1AP:
		s.addASN1()
	case GTPv2, PFCP:
		s.addTables()
	default:
		s.addUserPlane()
	}
	if s.err != nil {
		return nil, s.err
	}
	rest := s.families[golden:]
	s.Shuffle(len(rest), func(i, j int) { rest[i], rest[j] = rest[j], rest[i] })
	return slices.Concat(s.families...), nil
}

// suite collects the cases of one protocol.
type suite struct {
	random
	protocol Protocol
	// A family is a valid case, and then those made from it.
	families [][]Case
	// seen has the octets of every case so far.
	seen map[string]bool
	err  error
}

func (s *suite) addGolden() {
	for _, v := range vectors.Golden() {
		if v.Protocol != string(s.protocol) || !s.isNew(v.Bytes) {
			continue
		}
		m := s.protocol.newMessage(v.Message)
		s.fail(json.Unmarshal(v.Value, m))
		s.families = append(s.families, []Case{{
			Message: m, Bytes: slices.Clip(v.Bytes), Detail: "golden vector " + v.Name, Expect: Accept, Clause: v.Clause, Value: v.Value,
		}})
	}
}

func (s *suite) fail(err error) { s.err = cmp.Or(s.err, err) }

func (s *suite) isNew(b []byte) bool {
	if len(b) == 0 || s.seen[string(b)] {
		return false
	}
	s.seen[string(b)] = true
	return true
}

// topic is what a valid case is there to try.
type topic struct {
	path, detail string
	// clause is empty for that of the message.
	clause string
}

// add adds a valid message, and what the damage at each of the chosen sites makes
// of it. chosen may be nil.
func (s *suite) add(m codec.Message, about topic, chosen func(site) bool) {
	b, err := m.MarshalBinary()
	if err != nil {
		s.fail(err)
		return
	}
	valid, err := s.protocol.validCase(m, b)
	if err != nil {
		s.fail(err)
		return
	}
	valid.Path, valid.Detail, valid.Clause = about.path, about.detail, cmp.Or(about.clause, valid.Clause)
	isNew, family := s.isNew(b), []Case{valid}
	if chosen != nil {
		family = append(family, s.damaged(valid, chosen)...)
	}
	if isNew || len(family) > 1 {
		s.families = append(s.families, family)
	}
}

func (s *suite) damaged(valid Case, chosen func(site) bool) (cases []Case) {
	o, err := s.protocol.survey(valid)
	if err != nil {
		s.fail(err)
		return nil
	}
	for target, place := range o.sites {
		if !chosen(place) {
			continue
		}
		c, ok := o.damage(s.random, target)
		// A case that has no verdict and no value can show only a crash, so a third of those will do.
		if ok && (c.Expect != Either || c.Value != nil || s.oneIn(3)) && s.isNew(c.Bytes) {
			cases = append(cases, c)
		}
	}
	return cases
}

func everywhere(site) bool { return true }

// sitesAt chooses those of a field, or of its first item, that are of the kinds or else of any.
func sitesAt(path string, kinds ...Damage) func(site) bool {
	return func(s site) bool {
		isHere := s.path == path || s.path == path+item(0)
		return isHere && (len(kinds) == 0 || slices.Contains(kinds, s.kind))
	}
}

// commonFirst returns p's messages, beginning with those that most parsers know.
// A type that many messages share is tried most fully in the first that has it.
func (p Protocol) commonFirst() []string {
	common := []string{
		"HandoverRequ", "Handover", "Initial", "NGSetup", "S1Setup", "PDUSessionResourceSetup", "ERABSetup", "PathSwitch",
		"Create Session", "Forward Relocation", "Context", "Modify Bearer", "PFCP Session Establishment", "PFCP Association Setup",
	}
	rank := func(name string) int {
		if i := slices.IndexFunc(common, func(prefix string) bool { return strings.HasPrefix(name, prefix) }); i >= 0 {
			return i
		}
		return len(common)
	}
	return slices.SortedStableFunc(slices.Values(p.MessageNames()), func(a, b string) int { return rank(a) - rank(b) })
}
