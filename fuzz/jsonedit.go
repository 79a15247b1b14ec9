package fuzz

import (
	"bytes"
	"encoding/json"
	"slices"
	"strconv"
)

// The Value of a damaged case is made by editing the JSON of the intact message
// as the damage edits its octets. No decoder has a part in it.

// node is a JSON object or array, with its members in order. An array's keys are its indexes.
type node struct {
	isArray bool
	keys    []string
	values  []json.RawMessage
}

// parseNode takes JSON that encoding/json wrote. Nothing at all is an empty object.
func parseNode(text json.RawMessage) node {
	d := json.NewDecoder(bytes.NewReader(text))
	opening, _ := d.Token()
	n := node{isArray: opening == json.Delim('[')}
	for d.More() {
		key := strconv.Itoa(len(n.keys))
		if !n.isArray {
			token, _ := d.Token()
			key, _ = token.(string)
		}
		var value json.RawMessage
		if d.Decode(&value) != nil {
			break
		}
		n.keys, n.values = append(n.keys, key), append(n.values, value)
	}
	return n
}

// text returns nil for an empty array, which the JSON form leaves out.
func (n node) text() json.RawMessage {
	brackets := "{}"
	if n.isArray {
		if len(n.values) == 0 {
			return nil
		}
		brackets = "[]"
	}
	out := []byte{brackets[0]}
	for i, value := range n.values {
		if i > 0 {
			out = append(out, ',')
		}
		if !n.isArray {
			out = append(strconv.AppendQuote(out, n.keys[i]), ':')
		}
		out = append(out, value...)
	}
	return append(out, brackets[1])
}

// editJSON returns text with the value that the keys lead to replaced by what
// change makes of it. For both, nil stands for a member that is absent.
func editJSON(text json.RawMessage, keys []string, change func(json.RawMessage) json.RawMessage) json.RawMessage {
	if len(keys) == 0 {
		return change(text)
	}
	n := parseNode(text)
	at := slices.Index(n.keys, keys[0])
	if at < 0 {
		at = len(n.keys)
		n.keys, n.values = append(n.keys, keys[0]), append(n.values, nil)
	}
	if n.values[at] = editJSON(n.values[at], keys[1:], change); n.values[at] == nil {
		n.keys, n.values = slices.Delete(n.keys, at, at+1), slices.Delete(n.values, at, at+1)
	}
	return n.text()
}

// removeMembers takes some out of the object that the keys lead to.
func removeMembers(text json.RawMessage, keys, members []string) json.RawMessage {
	return editJSON(text, keys, func(object json.RawMessage) json.RawMessage {
		if object == nil {
			return nil
		}
		var kept node
		n := parseNode(object)
		for i, key := range n.keys {
			if !slices.Contains(members, key) {
				kept.keys, kept.values = append(kept.keys, key), append(kept.values, n.values[i])
			}
		}
		return kept.text()
	})
}

// editItems changes the items of the array that the keys lead to.
func editItems(text json.RawMessage, keys []string, change func([]json.RawMessage) []json.RawMessage) json.RawMessage {
	return editJSON(text, keys, func(array json.RawMessage) json.RawMessage {
		return node{isArray: true, values: change(parseNode(array).values)}.text()
	})
}

func insertItem(text json.RawMessage, keys []string, index int, item json.RawMessage) json.RawMessage {
	return editItems(text, keys, func(items []json.RawMessage) []json.RawMessage {
		return slices.Insert(items, min(index, len(items)), item)
	})
}

// swapItems exchanges an item with the next.
func swapItems(text json.RawMessage, keys []string, index int) json.RawMessage {
	return editItems(text, keys, func(items []json.RawMessage) []json.RawMessage {
		if index+1 < len(items) {
			items[index], items[index+1] = items[index+1], items[index]
		}
		return items
	})
}

func jsonNumber(n uint64) json.RawMessage { return strconv.AppendUint(nil, n, 10) }
