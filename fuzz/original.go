package fuzz

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/interwork/interwork/codec"
)

// validCase labels a message that the generators made, whose encoding is b.
func (p Protocol) validCase(m codec.Message, b []byte) (Case, error) {
	value, err := json.Marshal(m)
	if err != nil {
		return Case{}, err
	}
	c := Case{Message: m, Bytes: slices.Clip(b), Expect: Accept, Clause: p.definition(m), Value: value}
	if m.MessageName() == "PrivateMessage" {
		// A receiver acts on the criticality of private IEs that it does not know.
		c.Expect, c.Clause = Either, p.clause("10.3.4.2")
	}
	return c, nil
}

// original is a message that is to be damaged, with the places at which it can be.
type original struct {
	Case
	protocol Protocol
	sites    []site
	// irregular is set if the message holds something unknown or faulty already.
	irregular bool
}

// site is a place in a message, and one thing that can be done there.
type site struct {
	kind Damage
	path string
}

func newOriginal(m codec.Message) (*original, error) {
	p := protocolOf(m)
	if p == "" {
		return nil, refuse(codec.ErrUnknown, "%T is not a message that one of the five protocols defines", m)
	}
	intact, err := m.MarshalBinary()
	if err != nil {
		return nil, err
	}
	c, err := p.validCase(m, intact)
	if err != nil {
		return nil, err
	}
	return p.survey(c)
}

// survey finds the sites of a valid case, by writing its message with no damage.
func (p Protocol) survey(c Case) (*original, error) {
	o := &original{Case: c, protocol: p, irregular: bytes.Contains(c.Value, []byte(`"unknown":{`))}
	d := damager{original: o, target: noSite}
	if !bytes.Equal(d.write(), c.Bytes) {
		return nil, refuse(codec.ErrUnknown, "this %s holds something unknown, or a transfer that is not canonical", c.Message.MessageName())
	}
	return o, nil
}

// damage returns the message damaged at one of its sites. It reports false if
// that changes nothing, or makes something too long for its length field.
func (o *original) damage(r random, target int) (Case, bool) {
	d := damager{random: r, original: o, target: target, done: Case{Message: o.Message}}
	b := slices.Clip(d.write())
	c := d.done
	c.Bytes = b
	switch {
	case o.irregular && (c.Expect != Reject || c.Pointer != ""):
		c.Expect, c.Value = Either, nil
	case o.Expect == Either && c.Expect == Accept:
		c.Expect = Either
	}
	return c, !d.overflow && !bytes.Equal(b, o.Bytes)
}
