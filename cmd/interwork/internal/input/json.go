package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// JSON calls found for each top-level object in r, until it returns false.
// Objects may be one a line, indented, or the elements of an array. JSON only
// finds where each ends, in such a way that a broken one does not swallow the
// next: whether an Item's Data is valid JSON is for the caller to find.
func JSON(r *bufio.Reader, found func(Item) bool) error {
	j := jsonReader{collector: collector{found: found}}
	err := eachLine(r, func(l line) bool {
		j.line(l)
		return !j.stopped
	})
	j.abandon()
	if j.arrayLine != 0 && err == nil {
		j.refuse(line{number: j.arrayLine}, errors.New("the JSON array is never closed"))
	}
	return err
}

type jsonReader struct {
	collector
	depth     int
	indent    int  // of the line that opened the record
	loneBrace bool // that line held nothing more
	indented  bool // a later line was set further in
	previous  byte // the last character that was not a space
	arrayLine int  // where an array of records began, until it ends
	arrayUsed bool // that array has had a record
}

func (j *jsonReader) abandon() {
	if j.open {
		j.fail(line{number: j.item.Line}, errors.New("the JSON object is never closed"))
		j.end()
	}
}

func (j *jsonReader) line(l line) {
	if l.tooLong {
		j.abandon()
		j.refuse(l, errTooLong())
		return
	}
	text := bytes.TrimLeftFunc(l.text, isSpace)
	indent := utf8.RuneCount(l.text[:len(l.text)-len(text)])
	if len(text) == 0 || isComment(text) {
		return
	}
	if j.open && indent <= j.indent && !j.continuesWith(text[0]) {
		j.abandon()
	}
	if j.open {
		j.indented = j.indented || indent > j.indent
		if j.indented && indent <= j.indent && text[0] == '}' && len(bytes.TrimRight(text, ", \t")) == 1 {
			j.depth = 1 // the record ends here, whatever is unbalanced inside
		}
		text = j.scan(l, text)
	}
	for !j.open {
		text = j.skipPunctuation(l, text)
		if len(text) == 0 || isComment(text) {
			return
		}
		if text[0] != '{' {
			j.refuse(l, fmt.Errorf("%.20q is not a JSON object", text))
			if j.arrayLine == l.number {
				j.arrayLine = 0 // one error is enough for the line
			}
			return
		}
		j.begin(l)
		j.arrayUsed = true
		j.depth, j.indent, j.indented = 0, indent, false
		j.loneBrace = len(bytes.TrimFunc(text, isSpace)) == 1
		text = j.scan(l, text)
	}
}

// skipPunctuation passes over what stands between records. Brackets that hold
// no record are an item of their own, so that their line is not left unanswered.
func (j *jsonReader) skipPunctuation(l line, text []byte) []byte {
	rest := bytes.TrimLeftFunc(text, func(r rune) bool { return isSpace(r) || strings.ContainsRune("[],\x1e", r) })
	for _, c := range text[:len(text)-len(rest)] {
		switch {
		case c == '[' && j.arrayLine == 0:
			j.arrayLine, j.arrayUsed = l.number, false
		case c == ']' && j.arrayLine != 0:
			if !j.arrayUsed {
				j.refuse(l, errors.New("the JSON array holds no object"))
			}
			j.arrayLine = 0
		}
	}
	return rest
}

// continuesWith reports whether a line that starts with c, and is set in no
// further than the record's first, can still be part of the record.
func (j *jsonReader) continuesWith(c byte) bool {
	switch {
	case c == '"' || c == '}' || c == ']' || c == ',':
		return true
	case !j.loneBrace, j.previous == '{': // only a key can follow a brace
		return false
	case c == '{':
		return !j.indented && (j.previous == '[' || j.previous == ',' || j.previous == ':')
	}
	return true
}

// scan adds text to the record up to where that ends, and returns the rest.
func (j *jsonReader) scan(l line, text []byte) (rest []byte) {
	inString, end := false, 0
	for ; end < len(text) && (j.depth > 0 || end == 0); end++ {
		switch c := text[end]; {
		case c == '"':
			inString = !inString
		case inString && c == '\\' && end+1 < len(text):
			end++
		case inString:
		case c == '{' || c == '[':
			j.depth++
		case c == '}' || c == ']':
			j.depth--
		}
	}
	text, rest = bytes.TrimRightFunc(text[:end], isSpace), text[end:]
	if !utf8.Valid(text) {
		j.fail(l, errors.New("the text is neither UTF-8 nor UTF-16"))
	}
	if inString {
		j.fail(l, errors.New("a JSON string is never closed"))
	}
	j.previous = text[len(text)-1]
	j.add(l, text)
	j.add(l, []byte("\n"))
	if j.depth == 0 {
		// What follows at once is the tail of a broken record, and no record of its own.
		if tail := bytes.TrimLeft(rest, "], \t"); len(bytes.TrimFunc(tail, isSpace)) > 0 && tail[0] != '{' && !isComment(tail) {
			j.fail(l, fmt.Errorf("%.20q follows the end of the JSON object", tail))
			rest = nil
		}
		j.end()
	}
	return rest
}
