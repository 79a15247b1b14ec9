// Package jsonform reads the JSON form of messages strictly. It follows the
// struct tags that encoding/json writes by, but where that package would skip
// a misspelt key or leave an absent member zero, this one gives an error.
package jsonform

import (
	"bytes"
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Unmarshal replaces the struct that v points to with the object in data. It
// does not call v's own UnmarshalJSON, so that method can call it. An error is
// a *codec.Error. Members of v that are missing are reported last, when
// all else has been read.
func Unmarshal(data []byte, v any, protocol string) error {
	pointer := reflect.ValueOf(v)
	if e := unmarshal(data, pointer); e != nil {
		return fault.Root(e, protocol, pointer.Type().Elem().Name())
	}
	return nil
}

func unmarshal(data []byte, pointer reflect.Value) *codec.Error {
	switch {
	case pointer.IsNil():
		return fault.New(codec.ErrInvalid, "nil pointer")
	case !json.Valid(data):
		return fault.New(codec.ErrInvalid, "not JSON: %v", json.Unmarshal(data, new(json.RawMessage)))
	case !utf8.Valid(data):
		return fault.New(codec.ErrInvalid, "JSON that is not UTF-8")
	}
	pointer.Elem().SetZero()
	return readByKind(&scanner{data}, pointer.Elem())
}

// readMember takes null as the absence of an optional slice, whatever its form.
func readMember(s *scanner, m member) *codec.Error {
	if m.optional && m.value.Kind() == reflect.Slice && s.peek() == 'n' {
		s.value()
		return nil
	}
	return read(s, m.value)
}

func read(s *scanner, v reflect.Value) *codec.Error {
	if s.peek() == 'n' && holdsNull(v.Type()) {
		s.value()
		return nil
	}
	if v.Kind() == reflect.Pointer {
		v.Set(reflect.New(v.Type().Elem()))
		return read(s, v.Elem())
	}
	switch u := v.Addr().Interface().(type) {
	case json.Unmarshaler:
		return inner(u.UnmarshalJSON(s.value()), v)
	case encoding.TextUnmarshaler:
		text, e := Unquote(s.value())
		if e != nil {
			return e
		}
		return inner(u.UnmarshalText(text), v)
	}
	return readByKind(s, v)
}

// holdsNull reports whether null is the nil of t, rather than a mistake or ASN.1's NULL.
// A slice with a text form is a string even when nil, so there null would become an empty value unnoticed.
func holdsNull(t reflect.Type) bool {
	if t.Kind() == reflect.Slice {
		return !t.Implements(reflect.TypeFor[encoding.TextMarshaler]())
	}
	return t.Kind() == reflect.Pointer && t != reflect.TypeFor[*codec.Null]()
}

// inner takes the error of a value's own method, whose path may start at its type.
func inner(err error, v reflect.Value) *codec.Error {
	if err == nil {
		return nil
	}
	e := fault.From(err)
	if rest, ok := strings.CutPrefix(e.Path, v.Type().Name()); ok && e.Protocol != "" {
		e.Path = strings.TrimPrefix(rest, ".")
	}
	e.Protocol = ""
	return e
}

func readByKind(s *scanner, v reflect.Value) *codec.Error {
	switch v.Kind() {
	case reflect.Struct:
		return readObject(s, v)
	case reflect.Slice, reflect.Array:
		return readArray(s, v)
	}
	text := s.value()
	switch {
	case v.Kind() == reflect.String:
		unquoted, e := Unquote(text)
		v.SetString(string(unquoted))
		return e
	case v.CanUint():
		n, err := strconv.ParseUint(string(text), 10, v.Type().Bits())
		if err != nil {
			return Unexpected(text, "a whole number from 0 to "+strconv.FormatUint(^uint64(0)>>(64-v.Type().Bits()), 10))
		}
		v.SetUint(n)
	case text[0] == 'n' || json.Unmarshal(text, v.Addr().Interface()) != nil:
		return Unexpected(text, "a value that fits "+v.Kind().String())
	}
	return nil
}

func readObject(s *scanner, v reflect.Value) *codec.Error {
	if !s.accept('{') {
		return Unexpected(s.value(), "an object")
	}
	members := appendMembers(make([]member, 0, v.NumField()), v)
	seen := make([]bool, len(members))
	for !s.accept('}') {
		key, e := Unquote(s.value())
		if e != nil {
			return e
		}
		i := slices.IndexFunc(members, func(m member) bool { return m.key == string(key) })
		switch {
		case i < 0:
			return unknownKey(string(key), members)
		case seen[i]:
			return fault.In(fault.New(codec.ErrRepeated, "key %q", key), members[i].name)
		}
		seen[i] = true
		if e := readMember(s, members[i]); e != nil {
			return fault.In(e, members[i].name)
		}
	}
	var first *codec.Error
	for i, m := range members {
		if seen[i] || m.optional {
			continue
		}
		if first == nil {
			first = fault.In(fault.New(codec.ErrMissing, "key %q", m.key), m.name)
		}
		if list := missingList(v, true); list.IsValid() {
			list.Set(reflect.Append(list, reflect.ValueOf(m.name)))
		}
	}
	return first
}

func unknownKey(key string, members []member) *codec.Error {
	for _, m := range members {
		if strings.EqualFold(key, m.key) || strings.EqualFold(key, m.name) {
			return fault.New(codec.ErrUnknown, "key %q, which should be written %q", key, m.key)
		}
	}
	return fault.New(codec.ErrUnknown, "key %.80q", key)
}

func readArray(s *scanner, v reflect.Value) *codec.Error {
	if !s.accept('[') {
		return Unexpected(s.value(), "an array")
	}
	growing := v.Kind() == reflect.Slice
	if growing {
		v.Set(reflect.MakeSlice(v.Type(), 0, 0))
	}
	n := 0
	for ; !s.accept(']'); n++ {
		if growing {
			v.Grow(1)
			v.SetLen(n + 1)
		}
		if n >= v.Len() {
			s.value()
		} else if e := read(s, v.Index(n)); e != nil {
			return fault.InItem(e, n)
		}
	}
	if n != v.Len() {
		return fault.New(codec.ErrInvalid, "%d items, want %d", n, v.Len())
	}
	return nil
}

// Unquote returns the content of a JSON string.
func Unquote(text []byte) ([]byte, *codec.Error) {
	if len(text) >= 2 && text[0] == '"' && text[len(text)-1] == '"' && bytes.IndexByte(text, '\\') < 0 {
		return text[1 : len(text)-1], nil
	}
	var s string
	if !bytes.HasPrefix(text, []byte{'"'}) || json.Unmarshal(text, &s) != nil {
		return nil, Unexpected(text, "a string")
	}
	return []byte(s), nil
}

// Unexpected returns the error for a JSON value that is not what want describes.
func Unexpected(text []byte, want string) *codec.Error {
	return fault.New(codec.ErrInvalid, "%#.60q, want %s", text, want)
}
