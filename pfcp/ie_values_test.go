package pfcp

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/gen/tlvgen/model"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/run/jsonform"
	"github.com/interwork/interwork/internal/run/tlv"
	"github.com/interwork/interwork/internal/test/tlvtest"
)

// valueCodec is the pair of methods by which a value is read and written.
type valueCodec interface {
	decode(field.Arena, []byte) (int, *codec.Error)
	appender
}

type number struct{ tlvtest.Number }

func (n number) decode(a field.Arena, b []byte) (int, *codec.Error) { return n.Decode(a, b) }
func (n number) append(b []byte) ([]byte, *codec.Error)             { return n.Append(b) }

var numberAt = tlvtest.Numbers(&protocol, func(t uint8) *tlv.Type { return MessageType(t).goType() })

func codecOf(pointer reflect.Value) valueCodec {
	if t, ok := pointer.Interface().(*time.Time); ok {
		return (*timeStamp)(t)
	}
	if v, ok := pointer.Interface().(valueCodec); ok {
		return v
	}
	return number{numberAt(pointer)}
}

func pointerTo(value any) reflect.Value {
	pointer := reflect.New(reflect.TypeOf(value))
	pointer.Elem().Set(reflect.ValueOf(value))
	return pointer
}

func encodeValue(value any) ([]byte, *codec.Error) { return codecOf(pointerTo(value)).append(nil) }

func mustEncodeValue(t testing.TB, value any) []byte {
	t.Helper()
	b, err := encodeValue(value)
	if err != nil {
		t.Fatalf("encoding %+v: %v", value, err)
	}
	return b
}

// decodeValue decodes b into the type of like.
func decodeValue(like any, b []byte) (value any, n int, err *codec.Error) {
	pointer := reflect.New(reflect.TypeOf(like))
	n, err = codecOf(pointer).decode(field.Arena{}, b)
	return pointer.Elem().Interface(), n, err
}

// valueFromJSON reads data strictly, as it would be read inside a message.
func valueFromJSON(like any, data []byte) (any, error) {
	list := reflect.New(reflect.SliceOf(reflect.TypeOf(like)))
	if err := jsonform.Unmarshal(fmt.Appendf(nil, "[%s]", data), list.Interface(), "pfcp"); err != nil {
		return nil, err
	}
	return list.Elem().Index(0).Interface(), nil
}

func checkJSONRoundTrip(t testing.TB, value any) {
	t.Helper()
	data, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	back, err := valueFromJSON(value, data)
	if err != nil {
		t.Fatalf("reading %s: %v", data, err)
	}
	if diff := cmp.Diff(value, back); diff != "" {
		t.Errorf("by way of %s (-want +got):\n%s", data, diff)
	}
}

func loadTables(t testing.TB) *model.Protocol {
	t.Helper()
	tables, err := model.Load(".")
	if err != nil {
		t.Fatal(err)
	}
	return tables
}

// fieldTypes returns the Go type that the messages give each IE that is not grouped.
func fieldTypes(t testing.TB) map[IEType]reflect.Type {
	types := map[IEType]reflect.Type{}
	var visit func(*model.Table, reflect.Type)
	visit = func(table *model.Table, holder reflect.Type) {
		for _, row := range table.Rows {
			field, _ := holder.FieldByName(row.Field)
			typ := field.Type
			if row.List || typ.Kind() == reflect.Pointer {
				typ = typ.Elem()
			}
			if row.Group != nil {
				visit(row.Group, typ)
			} else {
				types[IEType(row.IEType)] = typ
			}
		}
	}
	for _, table := range loadTables(t).Tables {
		if table.IsMessage {
			visit(table, reflect.TypeOf(newMessage(MessageType(table.Number))).Elem())
		}
	}
	return types
}

// flag is one flag of an IE, set alone.
type flag struct {
	sample
	name string
}

// flagSamples returns every flag. Their octets come from the table, which
// TestFlagsFollowSpecification and TestFlagsAgainstTshark check in turn.
func flagSamples(t testing.TB) (flags []flag) {
	types := fieldTypes(t)
	for _, v := range loadTables(t).Values {
		if v.Kind != "flags" {
			continue
		}
		size := slices.Max(append([]int{v.Octets}, v.Sizes...))
		for _, m := range v.Members {
			size = max(size, m.Number+1)
		}
		for _, m := range v.Members {
			value := reflect.New(types[IEType(v.Number)]).Elem()
			value.FieldByName(m.Name).SetBool(true)
			octets := make([]byte, size)
			octets[m.Number] = 1 << m.Bit
			flags = append(flags, flag{sample{ie: IEType(v.Number), value: value.Interface(), octets: fmt.Sprintf("%x", octets)}, m.Name})
		}
	}
	return flags
}

func writtenSamples() []sample {
	return slices.Concat(plainSamples(), ruleSamples(), reportSamples(), nodeSamples())
}

func allSamples(t testing.TB) []sample {
	samples := writtenSamples()
	for _, f := range flagSamples(t) {
		samples = append(samples, f.sample)
	}
	return samples
}

func (s sample) bytes() []byte { return tlvtest.Hex(s.octets) }

func (s sample) String() string { return fmt.Sprintf("%v %.24x", s.ie, s.bytes()) }

func TestEveryIEHasASample(t *testing.T) {
	sampled, types := map[IEType]bool{}, fieldTypes(t)
	for _, s := range allSamples(t) {
		sampled[s.ie] = true
		if typ, used := types[s.ie]; used && typ != reflect.TypeOf(s.value) {
			t.Errorf("%v is a %T, but messages hold a %v", s, s.value, typ)
		}
	}
	for _, v := range loadTables(t).Values {
		if v.Number != model.NotAnIE && !sampled[IEType(v.Number)] {
			t.Errorf("%s has no sample", v.Name)
		}
	}
}

func TestValuesMatchTheirFigures(t *testing.T) {
	for _, s := range allSamples(t) {
		t.Run(s.String(), func(t *testing.T) {
			if got := mustEncodeValue(t, s.value); !bytes.Equal(got, s.bytes()) {
				t.Errorf("encoded %x, want %x", got, s.bytes())
			}
			got, n, err := decodeValue(s.value, s.bytes())
			if err != nil || n != len(s.bytes()) {
				t.Fatalf("decoded %d octets of %d: %v", n, len(s.bytes()), err)
			}
			if diff := cmp.Diff(s.value, got); diff != "" {
				t.Errorf("decoded (-want +got):\n%s", diff)
			}
			checkJSONRoundTrip(t, s.value)
			if typ := reflect.TypeOf(s.value); typ.Kind() != reflect.Slice { // a nil slice is an absent IE
				checkJSONRoundTrip(t, reflect.Zero(typ).Interface())
			}
		})
	}
}

func TestValuesEncodeWithoutAllocating(t *testing.T) {
	buffer := make([]byte, 0, 256)
	for _, s := range allSamples(t) {
		v := codecOf(pointerTo(s.value))
		if n := testing.AllocsPerRun(5, func() { _, _ = v.append(buffer) }); n != 0 {
			t.Errorf("%v: %v allocations", s, n)
		}
	}
}

// checkValue holds a type to the rule that the message layer relies on: what
// decodes encodes to the octets that were understood, but for spare bits.
func checkValue(t testing.TB, like any, b []byte) {
	t.Helper()
	in := slices.Clone(b)
	value, n, err := decodeValue(like, in)
	if !bytes.Equal(in, b) {
		t.Fatalf("%T changed its input %x", like, b)
	}
	if err != nil && field.IsForgiven(err) {
		// What is left of an odd value is a plain one.
		b = mustEncodeValue(t, value)
		var again any
		if again, n, err = decodeValue(like, b); err != nil || !cmp.Equal(value, again) {
			t.Fatalf("%T of %x is mended to %x: %v\n%s", like, in, b, err, cmp.Diff(value, again))
		}
	}
	if err != nil {
		if !errors.Is(err, codec.ErrTruncated) && !errors.Is(err, codec.ErrInvalid) || strings.Contains(err.Error(), "%!") {
			t.Fatalf("%T of %x: %v", like, b, err)
		}
		return
	}
	out, err := encodeValue(value)
	if err != nil || len(out) != n || n > len(b) {
		t.Fatalf("%T understood %d octets of %x and wrote %x: %v", like, n, b, out, err)
	}
	for i := range out {
		if out[i]&^b[i] != 0 {
			t.Fatalf("%T turned %x into %x", like, b, out)
		}
	}
	again, _, err := decodeValue(like, append(append([]byte{}, out...), b[n:]...))
	if err != nil || !cmp.Equal(value, again) {
		t.Fatalf("%T of %x changed in a second round trip: %v\n%s", like, b, err, cmp.Diff(value, again))
	}
	checkJSONRoundTrip(t, value)
}

func TestDamagedValues(t *testing.T) {
	for _, s := range writtenSamples() {
		b := s.bytes()
		for n := range b {
			checkValue(t, s.value, b[:n])
		}
		for _, more := range []string{"00", "ff", "0001", "0000000000", "03ffffff00ee"} {
			checkValue(t, s.value, slices.Concat(b, tlvtest.Hex(more)))
		}
		for bit := range 8 * min(len(b), 12) {
			flipped := slices.Clone(b)
			flipped[bit/8] ^= 1 << (bit % 8)
			checkValue(t, s.value, flipped)
		}
	}
}

func FuzzValue(f *testing.F) {
	var likes []any
	index := map[reflect.Type]int{}
	for _, s := range allSamples(f) {
		typ := reflect.TypeOf(s.value)
		if _, seen := index[typ]; !seen {
			index[typ], likes = len(likes), append(likes, s.value)
		}
		f.Add(uint16(index[typ]), s.bytes())
	}
	f.Fuzz(func(t *testing.T, which uint16, b []byte) {
		if len(b) > 0 && len(b) <= tlv.MaxLength {
			checkValue(t, likes[int(which)%len(likes)], b)
		}
	})
}
