package nsmf

import (
	"bytes"
	"encoding/json"
	"unicode/utf8"
)

// This file takes apart JSON that json.Valid has passed, and so checks nothing itself.
// Decoding each level of nesting with encoding/json would take several times as long.

// cutValue cuts the next value, or name of a member, from the inside of an array or an
// object. It returns nil at the closing bracket.
func cutValue(text []byte) (value, rest []byte) {
	text = bytes.TrimLeft(text, " \t\r\n,:")
	switch text[0] {
	case '}', ']':
		return nil, text
	case '"':
		end := stringEnd(text)
		return text[:end], text[end:]
	case '{', '[':
		end := nestedEnd(text)
		return text[:end], text[end:]
	}
	end := bytes.IndexAny(text, " \t\r\n,}]")
	return text[:end], text[end:]
}

// stringEnd returns the length of the string with which text begins, with its quotes.
func stringEnd(text []byte) int {
	i := 1
	for ; text[i] != '"'; i++ {
		if text[i] == '\\' {
			i++
		}
	}
	return i + 1
}

// nestedEnd returns the length of the object or array with which text begins.
func nestedEnd(text []byte) int {
	depth := 0
	for i := 0; ; i++ {
		switch text[i] {
		case '"':
			i += stringEnd(text[i:]) - 1
		case '{', '[':
			depth++
		case '}', ']':
			depth--
			if depth == 0 {
				return i + 1
			}
		}
	}
}

// unquote returns the content of a string.
func unquote(text []byte) string {
	if bytes.IndexByte(text, '\\') < 0 && utf8.Valid(text) {
		return string(text[1 : len(text)-1])
	}
	var s string
	_ = json.Unmarshal(text, &s) // A valid string always unmarshals.
	return s
}

// appendQuoted is the reverse of unquote.
func appendQuoted(text []byte, s string) []byte {
	for _, c := range []byte(s) {
		if c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(s) // A string always marshals.
			return append(text, quoted...)
		}
	}
	text = append(text, '"')
	text = append(text, s...)
	return append(text, '"')
}
