package input

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Hex calls found for each message in the hex text of r, until it returns
// false. A message is a line, a dump with offsets, an array in braces, or lines
// joined by a backslash. The error is for r as a whole; each Item has its own.
func Hex(r *bufio.Reader, found func(Item) bool) error {
	_, err := Text{}.Read(r, found)
	return err
}

// LooksLikeHex reports whether an argument that names no file was meant as hex,
// though it may have a digit too few or a slip of the finger.
func LooksLikeHex(argument string) bool {
	if _, err := scanHex(nil, []byte(argument), false); err == nil || strings.ContainsAny(argument, "\r\n") {
		return true
	}
	if _, isDump := firstRow([]byte(argument)); isDump {
		return true
	}
	digits := 0
	for _, c := range []byte(argument) {
		if isHexDigit(c) {
			digits++
		}
	}
	return !strings.ContainsAny(argument, "./") && digits*4 >= len(argument)*3
}

type hexReader struct {
	Text
	collector
	statement *statement
	// raw is the text of the array that is being read.
	raw         []byte
	scratch     []byte
	dump        *dump
	inBraces    bool
	inComment   bool
	commentLine int // where the comment began
}

func (h *hexReader) finishInput() {
	if h.statement != nil {
		h.abandonStatement()
	}
	if h.inBraces {
		h.abandonArray()
	}
	h.finish()
	if h.inComment {
		h.refuse(line{number: h.commentLine}, errors.New("the /* is never closed"))
	}
}

func (h *hexReader) finish() {
	h.dump, h.inBraces, h.statement, h.raw = nil, false, nil, h.raw[:0]
	// A line of nothing but a comment is no message.
	h.open = h.open && (len(h.item.Data) > 0 || h.item.Err != nil)
	h.end()
}

func (h *hexReader) abandonArray() {
	h.fail(line{number: h.item.Line}, errors.New("the { is never closed"))
	h.finish()
}

// isWholeMessage reports whether a line is one run of digits, too long for an
// element of an array. A stray brace must not swallow such lines.
func isWholeMessage(text []byte) bool {
	text = bytes.TrimFunc(text, isSpace)
	return len(text) > 2 && countHexDigits(text) == len(text)
}

func (h *hexReader) line(l line) {
	if l.tooLong {
		h.finish()
		h.refuse(l, errTooLong())
		return
	}
	if h.dump != nil {
		if h.continueDump(l) {
			return
		}
		h.finish()
	}
	if h.statement != nil && h.continueStatement(l) {
		return
	}
	if h.inBraces && !h.inComment && isWholeMessage(l.text) {
		h.abandonArray()
	}
	s, err := scanHex(h.scratch[:0], l.text, h.inComment)
	h.scratch = s.data
	if !h.open && h.beginItem(l, s, err) {
		return
	}
	h.addPlain(l, s, err)
}

// beginItem reports whether the line has begun a dump or a statement.
func (h *hexReader) beginItem(l line, plain scanned, plainErr error) bool {
	h.begin(l)
	if h.inComment {
		return false
	}
	r, ok := firstRow(l.text)
	if !ok && plainErr != nil && h.IsMessage != nil {
		r, ok = rowBehindPrefix(l.text, 0, firstRow)
		r.prefixed = true
	}
	if ok {
		h.beginDump(l, r)
		return true
	}
	if h.startsStatement(l, plain, plainErr) {
		h.beginStatement(l)
		return true
	}
	return false
}

// addPlain takes a line that has no offset, with what scanHex made of it.
func (h *hexReader) addPlain(l line, s scanned, err error) {
	if !h.inComment {
		h.commentLine = l.number
	}
	h.inComment = s.inComment
	h.fail(l, err)
	h.add(l, s.data)
	switch {
	case s.closes, err != nil && bytes.ContainsRune(l.text, '}'):
		h.inBraces = false
	case s.opens && err == nil:
		h.inBraces = true
	}
	if h.Log { // a log's braces and comments are its own
		h.inBraces, h.inComment, s.continues = false, false, false
	}
	if h.inBraces || s.continues {
		if len(h.raw) <= maxCode {
			h.raw = append(append(h.raw, l.text...), '\n')
		}
		return
	}
	if s.punctuated && len(h.item.Data) == 0 {
		h.fail(l, errors.New("no hex digits"))
	}
	// A time before a message can pass for hex too.
	suspect := h.item.Err != nil || h.IsMessage != nil && (s.punctuated || h.Log) && !h.IsFramed(h.item.Data)
	if !suspect || !h.giveOctetsIn(append(h.raw, l.text...), h.item.Err != nil) {
		h.finish()
	}
}

// scanned is what one line of hex holds.
type scanned struct {
	data          []byte
	opens, closes bool // a brace
	continues     bool // it ends with a backslash
	inComment     bool // it ends inside /* */
	punctuated    bool
}

// scanHex appends the octets of a line without an offset to data.
func scanHex(data, text []byte, inComment bool) (scanned, error) {
	s := scanned{data: data, inComment: inComment}
	rest := text
	if !inComment {
		rest = skipDeclaration(text)
	}
	for len(rest) > 0 {
		size := 1
		switch c := rest[0]; {
		case s.inComment:
			var closed bool
			_, rest, closed = bytes.Cut(rest, []byte("*/"))
			s.inComment, size = !closed, 0
		case isHexDigit(c) || hasHexPrefix(rest):
			var err error
			if s.data, size, err = appendGroup(s.data, rest); err != nil {
				return s, fmt.Errorf("column %d: %w", column(text, rest), err)
			}
		case isComment(rest):
			return s, nil
		case bytes.HasPrefix(rest, []byte("/*")):
			s.inComment, size = true, 2
		case c == '\\' && len(bytes.TrimSpace(rest)) == 1:
			s.continues = true
		default:
			var r rune
			r, size = utf8.DecodeRune(rest)
			if !isSpace(r) && !strings.ContainsRune(":,;-{}[]\"'`‘’“”", r) {
				return s, fmt.Errorf("column %d: %q is not a hex digit", column(text, rest), rest[:size])
			}
			s.punctuated = s.punctuated || !isSpace(r)
			s.opens, s.closes = s.opens || r == '{', s.closes || r == '}'
		}
		rest = rest[size:]
	}
	return s, nil
}

// skipDeclaration passes over the C or Go that comes before an array's brace.
func skipDeclaration(text []byte) []byte {
	before, _, found := bytes.Cut(text, []byte("{"))
	head := bytes.TrimSpace(before)
	if !found || bytes.ContainsAny(head, "#/") {
		return text
	}
	if bytes.HasSuffix(head, []byte("=")) || bytes.HasSuffix(head, []byte("]byte")) || bytes.HasSuffix(head, []byte("]uint8")) {
		return text[len(before):]
	}
	return text
}

// appendGroup reads a run of digits. One digit alone is an octet only after 0x:
// otherwise it is a slip, or the numbers are decimal.
func appendGroup(data, text []byte) (_ []byte, size int, err error) {
	prefix := 0
	if hasHexPrefix(text) {
		prefix = 2
	}
	digits := text[prefix:]
	digits = digits[:countHexDigits(digits)]
	size = prefix + len(digits)
	if size < len(text) && len(digits) > 1 && hasHexPrefix(text[size-1:]) { // as in 0x000x15
		digits, size = digits[:len(digits)-1], size-1
	}
	switch {
	case len(digits) == 1 && prefix > 0:
		digits = []byte{'0', digits[0]}
	case len(digits)%2 != 0 && size < len(text) && isLetter(text[size]):
		return data, size, nil // the letter is the better thing to report
	case len(digits)%2 != 0:
		return data, 0, fmt.Errorf("an odd number of hex digits (%d)", len(digits))
	}
	data, err = hex.AppendDecode(data, digits)
	return data, size, err
}

func hasHexPrefix(text []byte) bool {
	return len(text) > 2 && (text[0] == '0' || text[0] == '\\') && text[1]|0x20 == 'x' && isHexDigit(text[2])
}

func isHexDigit(c byte) bool { return c >= '0' && c <= '9' || c|0x20 >= 'a' && c|0x20 <= 'f' }

func countHexDigits(text []byte) int {
	n := 0
	for n < len(text) && isHexDigit(text[n]) {
		n++
	}
	return n
}

// isSpace includes the invisible characters that web pages and chat programs leave in copied text.
func isSpace(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

// column counts characters from 1 up to where rest begins in text.
func column(text, rest []byte) int { return utf8.RuneCount(text[:len(text)-len(rest)]) + 1 }

func isLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }
