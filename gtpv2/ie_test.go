package gtpv2

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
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

// codecOf returns the value behind a pointer, with its methods.
func codecOf(pointer reflect.Value) appender {
	if v, ok := pointer.Interface().(appender); ok {
		return v
	}
	return number{numberAt(pointer)}
}

// pointerTo returns a pointer to a copy of v.
func pointerTo(v any) reflect.Value {
	p := reflect.New(reflect.TypeOf(v))
	p.Elem().Set(reflect.ValueOf(v))
	return p
}

func appendValue(b []byte, v any) ([]byte, *codec.Error) {
	return codecOf(pointerTo(v)).append(b)
}

// decodeLike decodes b as a value of like's type. What the IE's header would give is like's too.
func decodeLike(like any, b []byte) (v any, n int, err *codec.Error) {
	p := reflect.New(reflect.TypeOf(like))
	switch like := like.(type) {
	case MMContext:
		n, err = p.Interface().(*MMContext).decode(field.Arena{}, b, like.ieType())
	case MonitoringEventInformation:
		n, err = p.Interface().(*MonitoringEventInformation).decode(field.Arena{}, b, like.spare())
	default:
		n, err = codecOf(p).(valueCodec).decode(field.Arena{}, b)
	}
	return p.Elem().Interface(), n, err
}

// asField returns v with the type that it has in a message.
func asField(v any) any {
	switch v := v.(type) {
	case valueIMSI:
		return ident.IMSI(v)
	case valueGUTI:
		return ident.GUTI(v)
	case valueServingNetwork:
		return ident.PLMN(v)
	case valuePLMNID:
		return ident.PLMN(v)
	case valueMillisecondTimeStamp:
		return time.Time(v)
	}
	return v
}

func checkJSON(t *testing.T, v any) {
	t.Helper()
	v = asField(v)
	text, err := json.Marshal(v)
	if err != nil {
		t.Fatal(err)
	}
	back := reflect.New(reflect.StructOf([]reflect.StructField{{Name: "V", Type: reflect.TypeOf(v), Tag: `json:"v"`}}))
	if err := jsonform.Unmarshal(fmt.Appendf(nil, `{"v":%s}`, text), back.Interface(), "gtpv2"); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	if got := back.Elem().Field(0).Interface(); !reflect.DeepEqual(v, got) {
		t.Fatalf("%s loses something:\n%s", text, cmp.Diff(v, got))
	}
}

// checkDecoding holds a decoder to its law: what it accepts encodes to as many
// octets as it read, and neither those nor JSON change the value.
func checkDecoding(t *testing.T, like any, b []byte) {
	t.Helper()
	v, n, err := decodeLike(like, b)
	if err != nil && field.IsForgiven(err) {
		// What is left of an odd value is a plain one.
		if b, err = appendValue([]byte{}, v); err != nil {
			t.Fatalf("%T is forgiven, and does not encode: %v", like, err)
		}
		var again any
		if again, n, err = decodeLike(like, b); err != nil && err.Kind != field.ErrIgnored || !reflect.DeepEqual(v, again) {
			t.Fatalf("%T is mended to %x: %v\n%s", like, b, err, cmp.Diff(asField(v), asField(again)))
		}
	} else if err != nil {
		return
	}
	out, err := appendValue([]byte{}, v)
	if err != nil || len(out) != n {
		t.Fatalf("%T read %d octets of %x, and wrote %x, %v", like, n, b, out, err)
	}
	for i := range out {
		if out[i]&^b[i] != 0 {
			t.Fatalf("%T set a bit: %x became %x", like, b, out)
		}
	}
	again, _, err := decodeLike(like, append(out, b[n:]...))
	if err != nil || !reflect.DeepEqual(v, again) {
		t.Fatalf("%T of %x changes on a second reading: %v\n%s", like, b, err, cmp.Diff(asField(v), asField(again)))
	}
	checkJSON(t, v)
}

func forEachSample(t *testing.T, check func(t *testing.T, v any, octets []byte)) {
	for _, s := range allSamples() {
		t.Run(reflect.TypeOf(s.value).Name(), func(t *testing.T) { check(t, s.value, hexOctets(s.octets)) })
	}
}

func TestValuesMatchTheirFigures(t *testing.T) {
	forEachSample(t, func(t *testing.T, v any, octets []byte) {
		// The octet in front shows a value that patches the wrong place.
		if got, err := appendValue([]byte{0}, v); err != nil || !bytes.Equal(got, append([]byte{0}, octets...)) {
			t.Errorf("encoded\n%x, %v; want\n00%x", got, err, octets)
		}
		got, n, err := decodeLike(v, octets)
		if diff := cmp.Diff(asField(v), asField(got)); err != nil || n != len(octets) || diff != "" {
			t.Errorf("decoded %d of %d octets: %v\n%s", n, len(octets), err, diff)
		}
		checkJSON(t, v)
		// A mandatory IE that is missing is a zero field. A nil slice is left out instead.
		if typ := reflect.TypeOf(v); typ.Kind() != reflect.Slice {
			checkJSON(t, reflect.Zero(typ).Interface())
		}
	})
}

func TestValuesEncodeWithoutAllocating(t *testing.T) {
	buffer := make([]byte, 0, 1024)
	forEachSample(t, func(t *testing.T, v any, _ []byte) {
		value := codecOf(pointerTo(v))
		if n := testing.AllocsPerRun(10, func() { _, _ = value.append(buffer) }); n != 0 {
			t.Errorf("%v allocations", n)
		}
	})
}

func TestValuesCutGrownAndDamaged(t *testing.T) {
	forEachSample(t, func(t *testing.T, v any, octets []byte) {
		for n := range octets {
			checkDecoding(t, v, octets[:n:n])
		}
		checkDecoding(t, v, append(slices.Clone(octets), 0xff, 0x01))
		for bit := range min(8*len(octets), 96) {
			damaged := slices.Clone(octets)
			damaged[bit/8] ^= 1 << (bit % 8)
			checkDecoding(t, v, damaged)
		}
	})
}

func FuzzValues(f *testing.F) {
	samples := allSamples()
	for i, s := range samples {
		f.Add(uint16(i), hexOctets(s.octets))
	}
	f.Fuzz(func(t *testing.T, kind uint16, b []byte) {
		checkDecoding(t, samples[int(kind)%len(samples)].value, b)
	})
}

// isGroup reports whether a struct is a message or a grouped IE.
func isGroup(typ reflect.Type) bool {
	if typ.Kind() != reflect.Struct {
		return false
	}
	_, ok := typ.FieldByName("Unknown")
	return ok
}

// ieTypeOf returns the type of one IE of a message's field, or nil if the field is no IE.
func ieTypeOf(field reflect.StructField) reflect.Type {
	switch {
	case field.Name == "Header" || field.Name == "Instance" || field.Name == "Unknown":
		return nil
	case field.Type.Name() == "":
		return field.Type.Elem()
	}
	return field.Type
}

// valueTypes returns the type of every IE that is not grouped, in every message.
func valueTypes() map[reflect.Type]bool {
	types := map[reflect.Type]bool{}
	var visit func(reflect.Type)
	visit = func(group reflect.Type) {
		for each := range group.Fields() {
			if typ := ieTypeOf(each); typ != nil && isGroup(typ) {
				visit(typ)
			} else if typ != nil {
				types[typ] = true
			}
		}
	}
	for _, name := range MessageNames() {
		m, _ := NewMessage(name)
		visit(reflect.TypeOf(m).Elem())
	}
	return types
}

func TestEveryValueHasASample(t *testing.T) {
	types := valueTypes()
	for _, s := range allSamples() {
		delete(types, reflect.TypeOf(asField(s.value)))
	}
	for typ := range types {
		t.Errorf("%v has no sample", typ)
	}
}

func TestDocsListTheByteSlices(t *testing.T) {
	var want, listed []string
	for typ := range valueTypes() {
		if typ.Kind() == reflect.Slice && typ.Elem() == reflect.TypeFor[byte]() {
			want = append(want, typ.Name())
		}
	}
	page, err := os.ReadFile("../docs/gtpv2-values.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "## IEs that stay bytes")
	section, _, _ = strings.Cut(section, "\n## ")
	for _, row := range regexp.MustCompile("(?m)^\\| `(\\w+)`").FindAllStringSubmatch(section, -1) {
		listed = append(listed, row[1])
	}
	slices.Sort(want)
	slices.Sort(listed)
	if diff := cmp.Diff(want, listed); diff != "" {
		t.Errorf("-in the code +on the page:\n%s", diff)
	}
}
