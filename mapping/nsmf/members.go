package nsmf

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// members is a JSON object whose values have not been looked into. Unlike a struct that
// encoding/json fills, it tells "hoState" from "HOSTATE", which is a member that we do not know.
type members []member

type member struct {
	name  string
	value json.RawMessage
}

// maxMembers is several times what the largest schema has.
const maxMembers = 1024

// parseObject takes no text for an empty object, since some requests may have no body.
func parseObject(text []byte) (members, *codec.Error) {
	if len(text) == 0 {
		return nil, nil
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	if first, err := decoder.Token(); err != nil || first != json.Delim('{') {
		return nil, fault.New(codec.ErrInvalid, "%s: want a JSON object", quote(string(text)))
	}
	var all members
	for decoder.More() {
		token, err := decoder.Token()
		name, isName := token.(string)
		if !isName {
			return nil, all.syntaxError(err)
		}
		var value json.RawMessage
		if err := decoder.Decode(&value); err != nil {
			return nil, fault.In(members{}.syntaxError(err), printable(name))
		}
		if all.find(name) != nil {
			return nil, fault.In(fault.New(codec.ErrRepeated, ""), printable(name))
		}
		if len(all) == maxMembers {
			return nil, fault.In(fault.New(codec.ErrLimit, "more than %d members", maxMembers), printable(name))
		}
		all = append(all, member{name, value})
	}
	if _, err := decoder.Token(); err != nil {
		return nil, all.syntaxError(err)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return nil, fault.New(codec.ErrTrailing, "after the JSON object")
	}
	return all, nil
}

// syntaxError is for a fault that follows the members m.
func (m members) syntaxError(err error) *codec.Error {
	e := fault.New(codec.ErrInvalid, "%v", err)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		e = fault.New(codec.ErrTruncated, "the JSON ends early")
	}
	if len(m) > 0 {
		e.Detail += ", after " + printable(m[len(m)-1].name)
	}
	return e
}

func (m members) find(name string) json.RawMessage {
	for _, candidate := range m {
		if candidate.name == name {
			return candidate.value
		}
	}
	return nil
}

func (m members) encode() []byte {
	text := []byte{'{'}
	for i, each := range m {
		if i > 0 {
			text = append(text, ',')
		}
		name, _ := json.Marshal(each.name) // A string always marshals.
		text = append(text, name...)
		text = append(text, ':')
		text = append(text, each.value...)
	}
	return append(text, '}')
}

// quote makes a peer's text fit for an error: short, and with no control characters.
func quote(s string) string {
	const longest = 64
	if len(s) > longest {
		return strconv.Quote(s[:longest]) + "..."
	}
	return strconv.Quote(s)
}

// printable quotes a member's name unless it is plain enough to be a step of a path.
func printable(name string) string {
	quoted := quote(name)
	if name == "" || quoted != `"`+name+`"` || strings.ContainsAny(name, " .[]/~") {
		return quoted
	}
	return name
}
