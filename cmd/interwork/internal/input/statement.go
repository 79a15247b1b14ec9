package input

import (
	"bytes"
	"errors"
)

// A statement is a piece of code that takes several lines, such as an array of decimal numbers.
type statement struct {
	text []byte
	open int // brackets
}

// startsStatement reports whether the lines after l belong to it. A line of plain hex, in
// which brackets mean nothing, starts one only if it has no more than elements of an array.
func (h *hexReader) startsStatement(l line, plain scanned, plainErr error) bool {
	if h.IsMessage == nil || h.Log || h.inComment || len(l.text) > maxCode {
		return false
	}
	if plainErr == nil {
		elements := bytes.Count(l.text, []byte("0x")) == len(plain.data)
		return !plain.opens && plain.punctuated && elements && openBrackets(l.text) > 0
	}
	text := bytes.TrimFunc(noisePattern.ReplaceAll(l.text, nil), isSpace)
	return len(text) > 0 && bytes.ContainsAny(text[len(text)-1:], "[{(,+\"'") && goesOn(text)
}

func (h *hexReader) beginStatement(l line) {
	h.statement = &statement{text: bytes.Clone(l.text), open: openBrackets(l.text)}
}

// continueStatement reports whether the line belongs to the statement.
func (h *hexReader) continueStatement(l line) bool {
	s := h.statement
	if isWholeMessage(l.text) && h.IsMessage(octetsOfDigits(l.text)) || len(s.text) > maxCode {
		h.abandonStatement()
		return false
	}
	s.text = append(append(s.text, '\n'), l.text...)
	s.open += openBrackets(l.text)
	if s.open > 0 || bytes.HasSuffix(bytes.TrimFunc(l.text, isSpace), []byte("+")) {
		return true
	}
	h.statement = nil
	if !h.giveOctetsIn(s.text, true) {
		h.fail(line{number: h.item.Line}, errors.New("no message is spelt in the statement that begins here"))
		h.finish()
	}
	return true
}

func (h *hexReader) abandonStatement() {
	h.statement = nil
	h.fail(line{number: h.item.Line}, errors.New("the statement that begins here is never closed"))
	h.finish()
}

func octetsOfDigits(text []byte) []byte {
	s, _ := scanHex(nil, text, false) // an odd digit leaves no message
	return s.data
}

// giveOctetsIn ends the item with what text spells in some other way than hex, if it does.
// Octets that are no message count only with evenIfNoMessage.
func (h *hexReader) giveOctetsIn(text []byte, evenIfNoMessage bool) bool {
	found := h.octetsIn(text)
	if len(found) == 0 || !evenIfNoMessage && !h.IsMessage(found[0]) {
		return false
	}
	first := line{number: h.item.Line}
	for _, data := range found {
		h.begin(first)
		h.add(first, data)
		h.finish()
	}
	return true
}

// rowBehindPrefix finds the row of a dump that has an offset, after whatever a logger puts first.
func rowBehindPrefix(text []byte, offset int64, split func([]byte) (row, bool)) (row, bool) {
	const longestPrefix = 512
	for i := 1; i < min(len(text), longestPrefix); i++ {
		if before := text[i-1]; !isHexDigit(text[i]) || before != ' ' && before != '\t' && before != '|' && before != ']' {
			continue
		}
		if r, ok := split(text[i:]); ok && r.offset == offset {
			return r, true
		}
	}
	return row{}, false
}
