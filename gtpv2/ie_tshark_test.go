package gtpv2

import (
	"encoding/hex"
	"fmt"
	"iter"
	"net/netip"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/test/reference"
)

// tsharkOracle compares decoded values with tshark's reading of the same IEs.
type tsharkOracle struct {
	names    map[string]string
	patterns map[string]*regexp.Regexp
	compared int
}

func newTsharkOracle(t *testing.T) *tsharkOracle {
	t.Setenv("TZ", "UTC")
	text, err := os.ReadFile("testdata/tshark_fields.txt")
	if err != nil {
		t.Fatal(err)
	}
	o := &tsharkOracle{names: map[string]string{}, patterns: map[string]*regexp.Regexp{}}
	for word := range strings.FieldsSeq(regexp.MustCompile("#.*").ReplaceAllString(string(text), "")) {
		path, name, _ := strings.Cut(word, "=")
		o.names[path] = name
	}
	return o
}

func (o *tsharkOracle) nameOf(path string) (string, bool) {
	for rest, more := path, true; more; _, rest, more = strings.Cut(rest, ".") {
		if name, ok := o.names[rest]; ok {
			return name, true
		}
	}
	last := strings.LastIndex(path, ".")
	return strings.ToLower(path[last+1:]), strings.HasSuffix(path[:last], ".Indication.Indication")
}

// shownValue is a value that tshark should show under a name.
type shownValue struct {
	path, name string
	value      any
}

// leaves lists what tshark should show of v.
func (o *tsharkOracle) leaves(t *testing.T, path string, v reflect.Value) (list []shownValue) {
	if v = reflect.Indirect(v); !v.IsValid() {
		return nil
	}
	name, named := o.nameOf(path)
	_, isText := v.Interface().(interface{ AppendText([]byte) ([]byte, error) })
	_, isKey := v.Interface().(interface{ MarshalText() ([]byte, error) })
	switch {
	case name == "-":
	case v.Kind() == reflect.Slice && !isKey:
		for i := range v.Len() {
			list = append(list, o.leaves(t, path, v.Index(i))...)
		}
	case v.Kind() == reflect.Struct && (!named || !isText && !isKey):
		for field, value := range v.Fields() {
			if absent := value.IsZero() && strings.HasSuffix(field.Tag.Get("json"), "omitzero"); !absent || value.Kind() == reflect.Bool {
				list = append(list, o.leaves(t, path+"."+field.Name, value)...)
			}
		}
	case !named:
		t.Errorf("testdata/tshark_fields.txt has nothing for %s", path)
	default:
		for _, value := range asTsharkCounts(path, name, v) {
			list = append(list, shownValue{path, strings.TrimPrefix(name, "!"), value})
		}
	}
	return list
}

// asTsharkCounts returns the one or two values that tshark makes of a field:
// each a uint64, a bool, a string or a []byte.
func asTsharkCounts(path, name string, v reflect.Value) []any {
	const layout = "Jan _2, 2006 15:04:05.000000000 MST"
	switch x := v.Interface().(type) {
	case ident.PLMN:
		mcc, _ := strconv.ParseUint(x.MCC(), 10, 16)
		mnc, _ := strconv.ParseUint(x.MNC(), 10, 16)
		return []any{mcc, mnc}
	case netip.Prefix:
		return []any{uint64(x.Bits()), x.Addr().String()}
	case time.Time:
		return []any{x.Format(layout)}
	case NTPTime:
		return []any{x.Time().Format(layout)}
	case netip.Addr, ident.IMSI:
		return []any{fmt.Sprint(x)}
	case bool:
		return []any{x != strings.HasPrefix(name, "!")}
	case int16: // a time zone, which tshark shows as the digits of its quarter hours
		return []any{fmt.Sprintf("0x%02x", max(x, -x)/15)}
	}
	switch {
	case strings.HasSuffix(path, ".NodeID"):
		return []any{v.Uint() >> 12}
	case name == "rai_rac":
		return []any{v.Uint()<<8 | 0xff}
	case strings.HasSuffix(name, "_len") && v.Kind() == reflect.Slice, strings.HasSuffix(name, "_length"):
		return []any{uint64(v.Len())}
	case v.CanUint():
		return []any{v.Uint()}
	case v.Kind() == reflect.String:
		return []any{v.String()}
	}
	return []any{pointerTo(v.Interface()).Elem().Bytes()}
}

func shows(f reference.Field, value any) bool {
	switch value := value.(type) {
	case bool:
		return value == (f.Show == "1" || f.Show == "True")
	case string:
		return f.Show == value || f.Hex == hex.EncodeToString([]byte(value))
	case []byte:
		return f.Hex == hex.EncodeToString(value)
	}
	n, err := strconv.ParseUint(f.Show, 0, 64)
	if err != nil || strings.ReplaceAll(f.Show, ":", "") == f.Hex { // shown as octets
		n, err = strconv.ParseUint(f.Hex, 16, 64)
	}
	if f.Name == "gtpv2.ecgi_eci" {
		n &= 1<<28 - 1 // tshark counts the four spare bits in
	}
	return err == nil && n == value
}

func (o *tsharkOracle) fieldsNamed(name string, f reference.Field) (found []reference.Field) {
	if o.patterns[name] == nil {
		o.patterns[name] = regexp.MustCompile(`^(gtpv2\.)?(` + name + `)$`)
	}
	if o.patterns[name].MatchString(f.Name) {
		found = append(found, f)
	}
	for _, child := range f.Children {
		found = append(found, o.fieldsNamed(name, child)...)
	}
	return found
}

// checkValue wants each part of v among the fields of that name in the IE, in order.
func (o *tsharkOracle) checkValue(t *testing.T, path string, v reflect.Value, ie reference.Field) {
	unmatched := map[string][]reference.Field{}
	for _, want := range o.leaves(t, path+"."+v.Type().Name(), v) {
		fields, ok := unmatched[want.name]
		if !ok {
			fields = o.fieldsNamed(want.name, ie)
		}
		if len(fields) == 0 && want.value == false {
			continue // a flag beyond the end of a short IE
		}
		i := slices.IndexFunc(fields, func(f reference.Field) bool { return shows(f, want.value) })
		if i < 0 {
			var shown []string
			for _, f := range fields {
				shown = append(shown, f.Show)
			}
			t.Errorf("%s is %v; tshark's %s is %q", want.path, want.value, want.name, shown)
		}
		unmatched[want.name] = fields[i+1:]
		o.compared++
	}
}

// checkGroup checks the fields of a message or grouped IE. Their encoding, raw,
// gives the type and instance by which each is found among tshark's IEs.
func (o *tsharkOracle) checkGroup(t *testing.T, path string, group reflect.Value, raw []RawIE, tree reference.Field) {
	shown := map[string][]reference.Field{}
	for _, child := range tree.Children {
		if types, instances := child.Values("gtpv2.ie_type"), child.Values("gtpv2.instance"); len(types) > 0 && len(instances) > 0 {
			key := types[0] + "/" + instances[0]
			shown[key] = append(shown[key], child)
		}
	}
	for name, v := range presentIEs(group) {
		ie, key := raw[0], fmt.Sprintf("%d/%d", uint8(raw[0].Type), raw[0].Instance)
		if raw = raw[1:]; len(shown[key]) == 0 {
			t.Errorf("%s.%s: tshark shows no IE %s", path, name, key)
			continue
		}
		switch tree := shown[key][0]; {
		case !isGroup(v.Type()):
			o.checkValue(t, path+"."+name, v, tree)
		case ie.Type != IETypeRemoteUEContext && ie.Type < IETypeV2XContext: // tshark opens the others
			o.checkGroup(t, path+"."+name, v, collectIEs(t, ie.IEs()), tree)
		}
		shown[key] = shown[key][1:]
	}
}

func collectIEs(t *testing.T, ies iter.Seq2[RawIE, error]) (list []RawIE) {
	for ie, err := range ies {
		if err != nil {
			t.Fatal(err)
		}
		list = append(list, ie)
	}
	return list
}

// presentIEs yields the IEs of a message or grouped IE in the order of its fields.
func presentIEs(group reflect.Value) iter.Seq2[string, reflect.Value] {
	unknown := group.FieldByName("Unknown").Interface().(*Unknown)
	return func(yield func(string, reflect.Value) bool) {
		for field, v := range group.Fields() {
			switch {
			case ieTypeOf(field) == nil, unknown.lacks(field.Name):
			case v.Kind() == reflect.Slice && v.Type().Name() == "":
				for i := range v.Len() {
					if !yield(field.Name, v.Index(i)) {
						return
					}
				}
			case (v.Kind() == reflect.Pointer || v.Kind() == reflect.Slice) && v.IsNil():
			case !yield(field.Name, reflect.Indirect(v)):
				return
			}
		}
	}
}

// dropUnknownIEs leaves only the IEs that have fields, and returns the others.
func dropUnknownIEs(group reflect.Value) (dropped []UnknownIE) {
	if unknown := group.FieldByName("Unknown").Interface().(*Unknown); unknown != nil {
		dropped, unknown.IEs = unknown.IEs, nil
	}
	for _, v := range presentIEs(group) {
		if isGroup(v.Type()) {
			dropped = append(dropped, dropUnknownIEs(v)...)
		}
	}
	return dropped
}

// checkMessage compares m, which has no unknown IEs, with tshark's reading of it.
func (o *tsharkOracle) checkMessage(t *testing.T, path string, m Message, packet reference.Field) {
	view, err := Parse(mustEncode(t, m))
	if err != nil {
		t.Fatal(err)
	}
	o.checkGroup(t, path, reflect.ValueOf(m).Elem(), collectIEs(t, view.IEs()), packet.Find("gtpv2")[0])
}

func mustEncode(t *testing.T, m Message) []byte {
	b, err := m.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return b
}
