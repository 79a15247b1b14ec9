package tlvtest

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/reference"
)

// RoundTrip encodes a decoded message, and checks that neither JSON nor a
// second decoding and encoding changes it. It returns the encoding.
func (c Codec) RoundTrip(t testing.TB, m codec.Message) []byte {
	t.Helper()
	b, err := m.MarshalBinary()
	if err != nil {
		t.Fatalf("what decoded does not encode: %v", err)
	}
	text, err := json.Marshal(m)
	if err != nil {
		t.Fatal(err)
	}
	fromJSON, _ := c.NewMessage(m.MessageName())
	if err := json.Unmarshal(text, fromJSON); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	again, _ := c.Unmarshal(b)
	for way, other := range map[string]codec.Message{"JSON": fromJSON, "a second decoding": again} {
		if !reflect.DeepEqual(m, other) {
			t.Fatalf("%s changes the message:\n%s", way, cmp.Diff(m, other))
		}
		if got, err := other.MarshalBinary(); err != nil || !bytes.Equal(got, b) {
			t.Fatalf("after %s: %x, %v; want %x", way, got, err, b)
		}
	}
	return b
}

// Breach is the clause that some lines of the captures break.
type Breach struct {
	// Source is the file that they come from.
	Source string
	// Kind is that of the first fault.
	Kind   codec.Kind
	Lines  int
	Clause string
}

// Captures checks that all real traffic can be read, that only the listed lines
// have faults, and that whatever is read comes back with no IE lost or changed.
func (c Codec) Captures(t *testing.T, want []Breach, spare []int) {
	got := map[Breach]int{}
	for _, v := range reference.Captures(t, c.Name) {
		m, err := c.Unmarshal(v.Bytes)
		if first, failed := errors.AsType[*codec.Error](err); failed {
			got[Breach{Source: v.Source[:strings.LastIndex(v.Source, " ")], Kind: first.Kind}]++
		}
		if m == nil {
			if v.Case == "capture" {
				t.Errorf("line %d (%s): %v", v.Line, v.Source, err)
			}
			continue
		}
		// The file has tshark's names, which once say "Acknowledgement".
		if !strings.HasPrefix(v.Message, m.MessageName()) {
			t.Errorf("line %d is a %s, want %s", v.Line, m.MessageName(), v.Message)
		}
		b := c.RoundTrip(t, m)
		for _, change := range c.Changes(v.Bytes, b, spare) {
			t.Errorf("line %d: %s", v.Line, change)
		}
		if allocs := testing.AllocsPerRun(1, func() { _, _ = m.AppendBinary(b[:0]) }); allocs != 0 {
			t.Errorf("line %d: encoding takes %v allocations", v.Line, allocs)
		}
	}
	for _, b := range want {
		key := Breach{Source: b.Source, Kind: b.Kind}
		if got[key] != b.Lines {
			t.Errorf("%s: %d lines are %s, want %d that break %s", b.Source, got[key], b.Kind, b.Lines, b.Clause)
		}
		delete(got, key)
	}
	for b, lines := range got {
		t.Errorf("%s: %d lines are %s, and no clause is named", b.Source, lines, b.Kind)
	}
}

// Messages checks what must hold for every message type.
func (c Codec) Messages(t *testing.T) {
	visited := map[reflect.Type]bool{}
	for _, name := range append(slices.Clone(c.Names), "UnknownMessage") {
		m, ok := c.NewMessage(name)
		if !ok || m.MessageName() != name {
			t.Fatalf("NewMessage(%q) = %T, %v", name, m, ok)
		}
		null := reflect.Zero(reflect.TypeOf(m)).Interface().(codec.Message)
		if b, err := null.AppendBinary([]byte{1}); !errors.Is(err, codec.ErrInvalid) || len(b) != 1 {
			t.Errorf("encoding a nil %s: %x, %v", name, b, err)
		}
		if err := null.UnmarshalBinary(c.Message(1)); !errors.Is(err, codec.ErrInvalid) {
			t.Errorf("decoding into a nil %s: %v", name, err)
		}
		checkType(t, reflect.TypeOf(m), reflect.TypeOf(m).String(), visited)
	}
	// With no IEs, each mandatory field is zero, and that too must get through JSON.
	for messageType := range 256 {
		b := c.Message(messageType)
		m, _ := c.Unmarshal(b)
		if got := c.RoundTrip(t, m); !bytes.Equal(got, b) {
			t.Errorf("empty %s: %x, want %x", m.MessageName(), got, b)
		}
	}
}

// checkType fails for a type on which cmp.Diff, without options, would panic, or that JSON would write as base64.
func checkType(t *testing.T, typ reflect.Type, path string, visited map[reflect.Type]bool) {
	if typ == reflect.TypeFor[netip.Addr]() || typ == reflect.TypeFor[netip.Prefix]() {
		t.Errorf("%s is in a struct with no Equal method", path)
		return
	}
	if writesBase64(typ) {
		t.Errorf("%s would be base64 in JSON", path)
	}
	if _, hasEqual := typ.MethodByName("Equal"); hasEqual || visited[typ] {
		return
	}
	visited[typ] = true
	switch typ.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array:
		checkType(t, typ.Elem(), path, visited)
	case reflect.Struct:
		for field := range typ.Fields() {
			if !field.IsExported() {
				t.Errorf("%s.%s is not exported", path, field.Name)
			}
			checkType(t, field.Type, path+"."+field.Name, visited)
		}
	}
}

func writesBase64(typ reflect.Type) bool {
	marshals := func(typ reflect.Type) bool {
		return typ.Implements(reflect.TypeFor[json.Marshaler]()) || typ.Implements(reflect.TypeFor[encoding.TextMarshaler]())
	}
	return typ.Kind() == reflect.Slice && typ.Elem().Kind() == reflect.Uint8 && !marshals(typ) && !marshals(typ.Elem())
}

// Places returns each fault's path, offset and kind.
func Places(faults []*codec.Error) (places []string) {
	for _, f := range faults {
		places = append(places, fmt.Sprintf("%s %d %s", f.Path, f.Offset, f.Kind))
	}
	return places
}

// WantRefusal checks that encoding m fails at a place, as Places writes it, and adds nothing to the buffer.
func WantRefusal(t *testing.T, m codec.Message, place string) {
	t.Helper()
	b, err := m.AppendBinary([]byte{1})
	if e, ok := errors.AsType[*codec.Error](err); !ok || Places([]*codec.Error{e})[0] != place || len(b) != 1 {
		t.Errorf("%d octets, %v; want %s", len(b), err, place)
	}
}
