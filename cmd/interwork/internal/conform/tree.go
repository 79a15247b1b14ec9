package conform

import (
	"bytes"
	"encoding/json"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// A tree is JSON of any shape as encoding/json reads it: an object, an array, a
// string, a json.Number, a bool or nil.
type (
	tree   = any
	object = map[string]tree
	array  = []tree
)

// parseTree takes valid JSON. Nothing at all is an empty object.
func parseTree(text []byte) (t tree) {
	if len(text) == 0 {
		return object{}
	}
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	_ = d.Decode(&t)
	return t
}

func textOf(t tree) string {
	var b strings.Builder
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	_ = e.Encode(t) // it was read from JSON
	return strings.TrimSpace(b.String())
}

// pointer leads into a tree by keys and indexes.
type pointer []string

func parsePointer(text string) pointer { return strings.Split(text, "/")[1:] }

func (p pointer) then(key string) pointer { return append(slices.Clip(p), key) }

func isIndex(key string) bool { return key != "" && strings.Trim(key, "0123456789") == "" }

// String writes it as in "value.bearerContexts[1].ebi".
func (p pointer) String() string {
	text := "value"
	for _, key := range p {
		if isIndex(key) {
			text += "[" + key + "]"
		} else {
			text += "." + key
		}
	}
	return text
}

// keys returns p without its indexes.
func (p pointer) keys() pointer { return slices.DeleteFunc(slices.Clone(p), isIndex) }

func (p pointer) leadsTowards(other pointer) bool {
	return len(p) <= len(other) && slices.Equal(p, other[:len(p)])
}

// find returns nil if t has nothing there.
func (p pointer) find(t tree) tree {
	for _, key := range p {
		switch container := t.(type) {
		case object:
			t = container[key]
		case array:
			i, err := strconv.Atoi(key)
			if err != nil || i >= len(container) {
				return nil
			}
			t = container[i]
		default:
			return nil
		}
	}
	return t
}

// put sets a member or an item whose container is there.
func (p pointer) put(t, value tree) {
	last := p[len(p)-1]
	switch container := p[:len(p)-1].find(t).(type) {
	case object:
		container[last] = value
	case array:
		if i, err := strconv.Atoi(last); err == nil && i < len(container) {
			container[i] = value
		}
	}
}

// isBlank reports whether t says no more than its absence would. The JSON form leaves out many such members.
func isBlank(t tree) bool {
	switch t := t.(type) {
	case object:
		for key, member := range t {
			if key != "unknown" && !isBlank(member) {
				return false
			}
		}
		return true
	case array:
		return len(t) == 0
	case json.Number:
		return sameNumber(t, "0")
	}
	return t == nil || t == false || t == ""
}

// sameNumber takes 5, 5.0 and 5e0 to be the same, and is exact however large they are.
func sameNumber(a, b json.Number) bool {
	const precision = 256
	if a == b {
		return true
	}
	x, _, errX := big.ParseFloat(string(a), 10, precision, big.ToNearestEven)
	y, _, errY := big.ParseFloat(string(b), 10, precision, big.ToNearestEven)
	return errX == nil && errY == nil && x.Cmp(y) == 0
}
