package aptest

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
)

// Properties checks what must hold for any input at all.
func (c Codec[M]) Properties(t *testing.T, b []byte) {
	t.Helper()
	m, err := c.Unmarshal(b)
	findings := c.Check(b)
	look, lookErr := c.Look(b)
	if err != nil {
		c.checkError(t, err, len(b))
		if len(findings) == 0 {
			t.Fatalf("Check misses %v", err)
		}
		if !isNil(m) {
			toJSON(t, m)
		}
		return
	}
	if m.MessageName() != "UnknownMessage" && (lookErr != nil || look.Name != m.MessageName()) {
		t.Fatalf("the view of a %s gives %+v, %v", m.MessageName(), look, lookErr)
	}
	first := c.settles(t, m)
	if len(findings) == 0 && m.MessageName() != "PrivateMessage" && !bytes.Equal(first, b) {
		t.Fatalf("Check passes an encoding that is not canonical:\n%x\n%x", b, first)
	}
	// JSON makes the transfers canonical too, so only a second trip must change nothing.
	text := toJSON(t, m)
	stored := c.fromJSON(t, m.MessageName(), text)
	Same(t, "JSON after a round trip", string(text), string(toJSON(t, stored)))
	c.settles(t, stored)
}

func (c Codec[M]) checkError(t *testing.T, err error, size int) {
	t.Helper()
	if e, ok := errors.AsType[*codec.Error](err); !ok || e.Protocol != c.Protocol || e.Offset < 0 || e.Offset > size {
		t.Fatalf("the error has no place in %d octets: %v", size, err)
	}
	if reply, ok := c.Reply(err); ok {
		c.settles(t, reply)
	}
}

// settles returns the encoding of m, having checked that it decodes to m again.
func (c Codec[M]) settles(t *testing.T, m M) []byte {
	t.Helper()
	b, err := m.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	again, err := c.Unmarshal(b)
	if err != nil {
		t.Fatal(err)
	}
	Same(t, "JSON after encoding and decoding", string(toJSON(t, m)), string(toJSON(t, again)))
	Encodes(t, again, b)
	return b
}

// maxSeed keeps the fuzzer on inputs that it can mutate quickly.
const maxSeed = 600

// FuzzUnmarshal feeds any bytes to Unmarshal, Check and the view.
func (c Codec[M]) FuzzUnmarshal(f *testing.F) {
	for _, v := range append(c.vectors(f, c.Protocol), c.vectors(f, "future")...) {
		if len(v.Bytes) <= maxSeed {
			f.Add([]byte(v.Bytes))
		}
	}
	f.Fuzz(c.Properties)
}

// FuzzJSON feeds any text to the UnmarshalJSON of any message.
func (c Codec[M]) FuzzJSON(f *testing.F) {
	names := append(c.MessageNames(), "UnknownMessage")
	for _, v := range append(c.vectors(f, c.Protocol), c.vectors(f, "future")...) {
		if m, _ := c.Unmarshal(v.Bytes); len(v.Bytes) <= maxSeed/4 {
			f.Add(uint8(slices.Index(names, v.Message)), toJSON(f, m))
		}
	}
	f.Fuzz(func(t *testing.T, name uint8, text []byte) {
		m, _ := c.NewMessage(names[int(name)%len(names)])
		if err := json.Unmarshal(text, m); err != nil {
			if _, ok := errors.AsType[*codec.Error](err); !ok && json.Valid(text) {
				t.Fatalf("not a codec.Error: %v", err)
			}
			return
		}
		b, err := m.MarshalBinary()
		if err != nil {
			return
		}
		// Raw IEs and values given under "unknown" may be anything, so only without them must it decode.
		if _, err := c.Unmarshal(b); err != nil && !bytes.Contains(toJSON(t, m), []byte(`"unknown"`)) && m.MessageName() != "UnknownMessage" {
			t.Fatalf("what was encoded does not decode: %v", err)
		}
		c.Properties(t, b)
	})
}
