package fuzz

import (
	"bytes"
	"iter"
	"reflect"
	"slices"

	gofuzz "github.com/google/gofuzz"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
)

// Generator makes cases from one stream of random numbers. Get one from [New]
// or [FromBytes]; the zero value is New(0). It is not safe for concurrent use.
type Generator struct{ random random }

// New returns the generator of a seed.
func New(seed int64) *Generator { return &Generator{newRandom(gofuzz.NewWithSeed(seed))} }

// FromBytes returns a generator whose choices data makes, and a seed taken from
// data once that is used up. Inside a native fuzz target it lets coverage steer
// the search among valid messages.
func FromBytes(data []byte) *Generator {
	return &Generator{newRandom(gofuzz.NewFromGoFuzz(bytes.Clone(data)))}
}

func (g *Generator) source() random {
	if g.random.Rand == nil {
		*g = *New(0)
	}
	return g.random
}

// maxSize leaves room in a UDP datagram for a message whose largest IE is repeated.
const maxSize = 32000

// Valid returns a random message of p whose MessageName is name, or any of its
// messages if name is empty. The message is within its constraints, favours their
// boundaries, holds nothing unknown, and encodes to at most 32,000 octets.
func (g *Generator) Valid(p Protocol, name string) (Case, error) {
	r, names := g.source(), p.MessageNames()
	switch {
	case names == nil:
		return Case{}, p.unknown()
	case name == "":
		name = pick(r, names...)
	case !slices.Contains(names, name):
		return Case{}, refuse(codec.ErrUnknown, "%s has no message %.60q", p, name)
	}
	for budget := usualBudget; ; budget /= 2 {
		m, f := p.newMessage(name), filler{random: r, protocol: p, budget: budget, density: r.density()}
		switch v := reflect.ValueOf(m).Elem(); p {
		case NGAP, S1AP:
			f.asn1(p.procedure(m).Type, v)
		case GTPv2, PFCP:
			f.header(m)
			f.table(p.table(m), v)
		default:
			f.userPlane(m.(gtpu.Message))
		}
		if f.err != nil {
			return Case{}, f.err
		}
		b, err := m.MarshalBinary()
		switch {
		case err == nil && len(b) <= maxSize:
			return p.validCase(m, b)
		case err != nil && (budget == 0 || p == NGAP || p == S1AP):
			return Case{}, err
		}
	}
}

// Damaged yields m damaged in one place at a time: once in each of the given
// ways, or else in all ways, at every place where that can be done. The order is
// random, so the first few cases are a fair sample. The sequence is the same
// each time that it is run, and m must not change meanwhile.
//
// m may come from Valid, a capture or a literal. It is an error if m does not
// encode, is an UnknownMessage, or is of NGAP or S1AP and holds anything unknown.
// The verdicts take m to be valid. If it holds anything unknown or faulty, only
// damage to its header and length is Reject, and all else is Either.
func (g *Generator) Damaged(m codec.Message, kinds ...Damage) (iter.Seq[Case], error) {
	for _, kind := range kinds {
		if !slices.Contains(allDamage(), kind) {
			return nil, refuse(codec.ErrUnknown, "damage %.40q", string(kind))
		}
	}
	o, err := newOriginal(m)
	if err != nil {
		return nil, err
	}
	seed := g.source().Int63()
	return func(yield func(Case) bool) {
		r := newRandom(gofuzz.NewWithSeed(seed))
		for _, target := range r.Perm(len(o.sites)) {
			if len(kinds) > 0 && !slices.Contains(kinds, o.sites[target].kind) {
				continue
			}
			if c, ok := o.damage(r, target); ok && !yield(c) {
				return
			}
		}
	}, nil
}
