package show

import (
	"fmt"
	"reflect"
	"strings"
)

// printer turns values into nodes.
type printer struct {
	open Opener
	// forLog leaves out long strings of octets, and all that may hold a key.
	forLog bool
}

// longestInLog is the most octets that a line spells out. It is less than a
// pair of keys, such as the radio nodes may put in their containers.
const longestInLog = 31

func (p printer) node(m member) node {
	v := m.value
	switch {
	case v.Kind() == reflect.Pointer && v.IsNil():
		return node{text: "nil"}
	case v.Kind() == reflect.Pointer:
		return p.node(m.with(v.Elem()))
	case m.isKey():
		return node{text: Redacted}
	case strings.HasPrefix(v.Type().String(), "gtpu.Optional["):
		return p.node(m.with(v.FieldByName("Value")))
	}
	if n, ok := p.opened(m); ok {
		return n
	}
	if m.holdsKey() || p.forLog && m.mayHoldKey() {
		return node{text: fmt.Sprintf("%s (%d octets)", Redacted, v.Len())}
	}
	if text, ok := m.spelling(); ok {
		return node{text: text}
	}
	switch {
	case isOctets(v) && (v.Len() == 0 || p.forLog && v.Len() > longestInLog):
		return node{text: fmt.Sprintf("(%d octets)", v.Len())}
	case isOctets(v):
		return node{text: fmt.Sprintf("%#x", v.Bytes())}
	case v.Kind() == reflect.Struct:
		return p.fields(v)
	case v.Kind() == reflect.Slice, v.Kind() == reflect.Array:
		return p.items(m)
	}
	return node{text: scalar(v)}
}

// opened returns the node of what the Opener finds in a value. One that was octets is headed by its type.
func (p printer) opened(m member) (node, bool) {
	if p.open == nil {
		return node{}, false
	}
	inner := p.open(m.place())
	if inner == nil {
		return node{}, false
	}
	value := addressable(inner)
	n := p.node(member{value: value})
	if n.shape != leaf && isOctets(m.value) && !p.forLog && value.Type().Name() != m.field.Name {
		n.text = value.Type().Name()
	}
	return n, true
}

func (p printer) fields(v reflect.Value) node {
	n := node{shape: record}
	for _, m := range members(v) {
		child := p.node(m)
		// A flag that shows only when it is set needs no value.
		if m.value.Kind() == reflect.Bool && m.isOptional() {
			child.text = ""
		}
		child.name = m.field.Name
		n.children = append(n.children, child)
	}
	return n
}

func (p printer) items(m member) node {
	n := node{shape: list}
	for i := range m.value.Len() {
		n.children = append(n.children, p.node(m.with(m.value.Index(i))))
	}
	return n
}
