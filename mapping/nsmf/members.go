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
	if !json.Valid(text) {
		return nil, syntaxError(text)
	}
	return splitObject(bytes.TrimSpace(text))
}

// splitObject is parseObject for a value that is known to be valid JSON.
func splitObject(text []byte) (members, *codec.Error) {
	if text[0] != '{' {
		return nil, notAnObject(text)
	}
	const usualMembers = 4
	all := make(members, 0, usualMembers)
	for quoted, rest := cutValue(text[1:]); quoted != nil; quoted, rest = cutValue(rest) {
		m := member{name: unquote(quoted)}
		m.value, rest = cutValue(rest)
		if all.find(m.name) != nil {
			return nil, fault.In(fault.New(codec.ErrRepeated, ""), printable(m.name))
		}
		if len(all) == maxMembers {
			return nil, fault.In(fault.New(codec.ErrLimit, "more than %d members", maxMembers), printable(m.name))
		}
		all = append(all, m)
	}
	return all, nil
}

func notAnObject(text []byte) *codec.Error {
	return fault.New(codec.ErrInvalid, "%s: want a JSON object", quote(string(text)))
}

// syntaxError finds the member in which, or after which, text stops being JSON.
func syntaxError(text []byte) *codec.Error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	if first, err := decoder.Token(); err != nil || first != json.Delim('{') {
		return notAnObject(text)
	}
	after := ""
	for {
		token, err := decoder.Token()
		if err != nil {
			return decoderError(err, after)
		}
		name, isName := token.(string)
		if !isName {
			return fault.New(codec.ErrTrailing, "after the JSON object")
		}
		if err := decoder.Decode(new(json.RawMessage)); err != nil {
			return fault.In(decoderError(err, ""), printable(name))
		}
		after = ", after " + printable(name)
	}
}

func decoderError(err error, where string) *codec.Error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fault.New(codec.ErrTruncated, "the JSON ends early%s", where)
	}
	return fault.New(codec.ErrInvalid, "%v%s", err, where)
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
	size := len("{}")
	for _, each := range m {
		size += len(each.name) + len(each.value) + len(`"":,`)
	}
	text := append(make([]byte, 0, size), '{')
	for i, each := range m {
		if i > 0 {
			text = append(text, ',')
		}
		text = appendQuoted(text, each.name)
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
