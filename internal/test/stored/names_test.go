package stored

import (
	"encoding"
	"encoding/json"
	"reflect"

	"github.com/interwork/interwork/codec"
)

// names is a set of what the JSON form calls things: messages, keys as "type.Field",
// and the values of enumerations as "type=label".
type names map[string]bool

// isObject reports whether t's JSON has a key for each of its fields.
func isObject(t reflect.Type) bool {
	_, optional := t.FieldByName("Present")
	return !optional && !reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextMarshaler]())
}

// keyOf gives "unknown" one name in each package, since it is the same everywhere.
func keyOf(t reflect.Type, f reflect.StructField) string {
	if f.Name == "Unknown" {
		return f.Type.String()
	}
	return t.String() + "." + f.Name
}

// labelOf returns the name of an enumeration's value, or "" if it is written as a number.
func labelOf(v reflect.Value) string {
	if m, ok := reflect.TypeAssert[json.Marshaler](v); ok && v.CanUint() {
		if text, err := m.MarshalJSON(); err == nil && text[0] == '"' {
			return v.Type().String() + "=" + string(text)
		}
	}
	return ""
}

var labelledValues = map[reflect.Type][]reflect.Value{}

// labelled returns the values of t that have a name. None is above 1023.
func labelled(t reflect.Type) (values []reflect.Value) {
	if known, ok := labelledValues[t]; ok {
		return known
	}
	defer func() { labelledValues[t] = values }()
	for n := range uint64(1024) {
		v := reflect.New(t).Elem()
		if !v.CanUint() || v.OverflowUint(n) {
			break
		}
		if v.SetUint(n); labelOf(v) != "" {
			values = append(values, v)
		}
	}
	return values
}

// allNames returns those of this release.
func allNames() names {
	all, seen := names{}, map[reflect.Type]bool{}
	var walk func(reflect.Type)
	walk = func(t reflect.Type) {
		if seen[t] {
			return
		}
		switch seen[t] = true; {
		case t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice || t.Kind() == reflect.Array:
			walk(t.Elem())
		case t.Kind() == reflect.Struct && isObject(t):
			for f := range t.Fields() {
				all[keyOf(t, f)] = true
				walk(f.Type)
			}
		default:
			for _, v := range labelled(t) {
				all[labelOf(v)] = true
			}
		}
	}
	for _, p := range protocols() {
		for _, name := range append(p.MessageNames(), "UnknownMessage") {
			m, _ := newMessage(p, name)
			all[reflect.TypeOf(m).String()] = true
			walk(reflect.TypeOf(m))
		}
	}
	return all
}

// visit calls f for each field and item that m's JSON shows. An item has no key.
func visit(v reflect.Value, f func(key string, v reflect.Value)) {
	switch t := v.Type(); {
	case t.Kind() == reflect.Pointer && !v.IsNil():
		f("", v.Elem())
		visit(v.Elem(), f)
	case t.Kind() == reflect.Slice && t.Elem() != reflect.TypeFor[byte]():
		for i := range v.Len() {
			f("", v.Index(i))
			visit(v.Index(i), f)
		}
	case t.Kind() == reflect.Struct && isObject(t):
		for field, value := range v.Fields() {
			f(keyOf(t, field), value)
			visit(value, f)
		}
	}
}

// namesIn returns those that m uses. A key counts only with a value other than zero.
func namesIn(m codec.Message) names {
	used := names{reflect.TypeOf(m).String(): true}
	visit(reflect.ValueOf(m), func(key string, v reflect.Value) {
		if key != "" && !v.IsZero() {
			used[key] = true
		}
		if v.CanUint() {
			if label := labelOf(v); label != "" {
				used[label] = true
			}
		}
	})
	return used
}
