package tlvtest

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/gen/tlvgen/model"
)

// seedPerValue returns, for each type of value, a message that takes the fuzzer straight to its decoder.
func (c Codec) seedPerValue(f *testing.F) (seeds [][]byte) {
	done := map[*model.Value]bool{}
	c.eachRow(f, func(row *model.Row, _ []string, wrap func(string) []byte) {
		if row.Value == nil || done[row.Value.Owner()] {
			return
		}
		done[row.Value.Owner()] = true
		for ieType := row.IEType; ieType <= row.Value.Last; ieType++ {
			seeds = append(seeds, wrap(c.IE(ieType, max(row.Instance, 0), "01", strings.Repeat("00", 63))))
		}
	})
	return seeds
}

// FuzzUnmarshal checks that whatever decodes, even with faults, survives a
// round trip with every IE's length intact.
func (c Codec) FuzzUnmarshal(f *testing.F, seeds ...[]byte) {
	for _, seed := range append(seeds, c.seedPerValue(f)...) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		for _, err := range c.Walk(b) {
			if _, ok := errors.AsType[*codec.Error](err); err != nil && !ok {
				t.Fatalf("not a codec.Error: %v", err)
			}
		}
		m, err := c.Unmarshal(b)
		if m == nil {
			if err == nil {
				t.Fatal("no message and no error")
			}
			return
		}
		c.checkIsStricter(t, b, m, err)
		_, before := c.split(b)
		_, after := c.split(c.RoundTrip(t, m))
		sameCount := len(before) == len(after)
		if errors.Is(err, codec.ErrTruncated) {
			// What follows an IE that overruns its scope is no IE, and cannot be sent again.
			isRest := func(l leaf) bool { return strings.HasSuffix(l.path, "/rest") }
			before, after = slices.DeleteFunc(before, isRest), slices.DeleteFunc(after, isRest)
			// A group that had nothing else is now empty, and so counts as an IE.
			sameCount = len(before) <= len(after)
		}
		if octets(before) != octets(after) || !sameCount {
			t.Fatalf("%d IEs of %d octets became %d of %d", len(before), octets(before), len(after), octets(after))
		}
	})
}

// checkIsStricter checks that Check finds something if Unmarshal does, or if the
// message comes back with other octets than an order of IEs can explain.
func (c Codec) checkIsStricter(t *testing.T, b []byte, m codec.Message, err error) {
	if len(c.Check(b)) > 0 || errors.Is(err, codec.ErrTrailing) {
		return
	}
	if changes := c.Changes(b, c.RoundTrip(t, m), nil); err != nil || changes != nil {
		t.Fatalf("Check finds nothing in %x, but: %v, %q", b, err, changes)
	}
}

func octets(leaves []leaf) (n int) {
	for _, l := range leaves {
		n += len(l.value)
	}
	return n
}

// FuzzJSON checks that a message read from JSON encodes or is refused, and that
// what it encodes to survives a round trip.
func (c Codec) FuzzJSON(f *testing.F, seeds ...[]byte) {
	for _, seed := range append(seeds, c.seedPerValue(f)...) {
		if m, _ := c.Unmarshal(seed); m != nil {
			text, err := json.Marshal(m)
			if err != nil {
				f.Fatal(err)
			}
			f.Add(m.MessageName(), text)
		}
	}
	f.Fuzz(func(t *testing.T, name string, text []byte) {
		m, ok := c.NewMessage(name)
		if !ok || json.Unmarshal(text, m) != nil {
			return
		}
		b, err := m.MarshalBinary()
		if _, isCodecError := errors.AsType[*codec.Error](err); err != nil && !isCodecError {
			t.Fatalf("%T: %v", err, err)
		}
		if decoded, _ := c.Unmarshal(b); decoded != nil {
			c.RoundTrip(t, decoded)
		}
	})
}
