// Package plain keeps text from messages and files from acting on a terminal.
package plain

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/interwork/interwork/internal/run/show"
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

// JSON returns the same JSON value with an escape for each character that does not print.
func JSON(b []byte) []byte { return show.EscapeJSON(b) }
