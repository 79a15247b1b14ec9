// Package show writes the codecs' values for people: on one line for fmt and
// log/slog, and as a tree for the command. It hides keys, and escapes text that
// could act on a terminal.
//
// It works by reflection, so that a type needs only one-line methods. It imports
// no codec, and knows their special types by name. Package internal/test/shown
// holds those names against the codecs. Format and LogValue are kept from inlining,
// as each has hundreds of callers.
package show

import (
	"fmt"
	"log/slog"
	"reflect"
)

// Redacted stands in place of a key.
const Redacted = "[redacted]"

// Place is where a value stands in a message.
type Place struct {
	// Owner points to the struct, and Field names the field that has the value or a list of them.
	// Both are empty for the value that is being printed itself.
	Owner any
	Field string
	// Value points to the value.
	Value any
}

// Opener returns what to show in place of a value, such as the transfer that
// some octets encode, or nil to show the value itself. A nil Opener opens nothing.
type Opener func(Place) any

// Format writes v on one line. The verb q quotes it, and all other verbs act as s does.
//
//go:noinline
func Format(f fmt.State, verb rune, v any, open Opener) {
	if verb != 'q' {
		verb = 's'
	}
	fmt.Fprintf(f, fmt.FormatString(f, verb), line(v, open))
}

// LogValue gives a text handler the line that Format writes, and a JSON handler what JSON does.
// The result shares no memory with v, so a handler may keep it when a Decoder has reused v.
//
//go:noinline
func LogValue(v any, open Opener) slog.Value {
	return slog.AnyValue(logged{line(v, open), JSON(v)})
}

type logged struct {
	line string
	json []byte
}

func (l logged) MarshalJSON() ([]byte, error) { return l.json, nil }
func (l logged) MarshalText() ([]byte, error) { return []byte(l.line), nil }
func (l logged) String() string               { return l.line }

func line(v any, open Opener) string {
	root := addressable(v)
	n := printer{open: open, forLog: true}.node(member{value: root})
	if message, ok := pointerTo(root).(interface{ MessageName() string }); ok {
		n.text = message.MessageName()
	}
	return string(n.appendLine(nil))
}

// AppendTree appends the fields of v to b, as lines that start with indent. Unlike
// a line for a log, the tree has all octets in full, unless they are known to hold a key.
func AppendTree(b []byte, indent string, v any, open Opener) []byte {
	n := printer{open: open}.node(member{value: addressable(v)})
	if n.shape == leaf {
		return append(append(append(b, indent...), n.text...), '\n')
	}
	return n.appendBranches(b, indent)
}

// addressable returns what v points to, or else a copy of v, so that methods on pointers are in reach.
func addressable(v any) reflect.Value {
	value := reflect.ValueOf(v)
	if value.Kind() == reflect.Pointer && !value.IsNil() {
		return value.Elem()
	}
	copied := reflect.New(value.Type()).Elem()
	copied.Set(value)
	return copied
}

func pointerTo(v reflect.Value) any { return v.Addr().Interface() }
