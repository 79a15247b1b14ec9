package show

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// JSON returns the JSON form of v, with "[redacted]" for each key and for all octets that may hold one.
func JSON(v any) []byte {
	root := member{value: addressable(v)}
	return EscapeJSON(root.orWhole(root.withoutKeys()))
}

// withoutKeys returns nil for a value that has nothing to hide, which encoding/json can then write.
func (m member) withoutKeys() []byte {
	v := m.value
	switch {
	case v.Kind() == reflect.Pointer && v.IsNil():
	case v.Kind() == reflect.Pointer:
		return m.with(v.Elem()).withoutKeys()
	case m.isKey(), m.mayHoldKey():
		return []byte(`"` + Redacted + `"`)
	case v.Kind() == reflect.Struct:
		fields := slices.DeleteFunc(members(v), func(field member) bool { return field.key() == "-" })
		return joinWithoutKeys(fields, record)
	case v.Kind() == reflect.Slice && !isOctets(v):
		items := make([]member, v.Len())
		for i := range items {
			items[i] = m.with(v.Index(i))
		}
		return joinWithoutKeys(items, list)
	}
	return nil
}

// joinWithoutKeys returns an object or an array, or nil if no part has anything to hide.
func joinWithoutKeys(parts []member, s shape) []byte {
	texts := make([][]byte, len(parts))
	hides := false
	for i, part := range parts {
		texts[i] = part.withoutKeys()
		hides = hides || texts[i] != nil
	}
	if !hides {
		return nil
	}
	for i, part := range parts {
		texts[i] = part.orWhole(texts[i])
		if s == record {
			texts[i] = fmt.Appendf(nil, "%q:%s", cmp.Or(part.key(), part.field.Name), texts[i])
		}
	}
	joined := bytes.Join(texts, []byte(","))
	if s == record {
		return fmt.Appendf(nil, "{%s}", joined)
	}
	return fmt.Appendf(nil, "[%s]", joined)
}

// orWhole returns text, or the value's own JSON if text is nil.
func (m member) orWhole(text []byte) []byte {
	if text != nil {
		return text
	}
	text, err := json.Marshal(pointerTo(m.value))
	if err != nil {
		// A value that is not valid has no JSON form, but is the very thing that a log should show.
		text, _ = json.Marshal(string(printer{forLog: true}.node(m).appendLine(nil)))
	}
	return text
}

// EscapeJSON returns the same JSON value with \u escapes for the unprintable
// characters that encoding/json leaves alone: DEL, the C1 controls, direction
// overrides and the like. It returns b itself if b is plain ASCII.
func EscapeJSON(b []byte) []byte {
	const del = 0x7f
	i := 0
	for i < len(b) && b[i] < del {
		i++
	}
	if i == len(b) {
		return b
	}
	escaped := b[:i:i]
	for _, r := range string(b[i:]) {
		if r < del || unicode.IsPrint(r) {
			escaped = utf8.AppendRune(escaped, r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, unit)
		}
	}
	return escaped
}
