// Package plain keeps text from messages and files from acting on a terminal.
package plain

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Text returns s with each character that does not print, and each octet that
// is not UTF-8, written as Go would escape it. The result is one line.
func Text(s string) string {
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if unicode.IsPrint(r) && (r != utf8.RuneError || size > 1) {
			b.WriteString(s[:size])
		} else {
			quoted := strconv.QuoteToASCII(s[:size])
			b.WriteString(quoted[1 : len(quoted)-1])
		}
		s = s[size:]
	}
	return b.String()
}

// JSON returns the same JSON value with \u escapes for the unprintable
// characters that encoding/json leaves alone: DEL, the C1 controls, direction
// overrides and the like. It returns b itself if b is plain ASCII.
func JSON(b []byte) []byte {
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
