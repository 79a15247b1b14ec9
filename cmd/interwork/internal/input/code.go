package input

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"regexp"
	"slices"
	"strconv"
)

// This file finds octets in what is not plain hex: a line of code, or of a log.

// A spelling is one way to read a part of the text as octets.
type spelling struct {
	data []byte
	// sure says that the text can hardly mean anything else, even if the octets are no message.
	sure bool
	// ends says that nothing follows it, so it may be a row of a longer message.
	ends bool
}

// maxCode bounds the text that is searched in this way.
const maxCode = 8 << 20

// octetsIn returns the messages in text. If it has none, it returns the octets that the text
// clearly spells, if it spells just one run of them.
func (t Text) octetsIn(text []byte) (found [][]byte) {
	if t.IsMessage == nil || len(text) > maxCode {
		return nil
	}
	var fallbacks [][]byte
	for _, find := range []func([]byte) []spelling{literalsIn, numberListsIn, t.hexRunsIn, base64In} {
		for _, s := range find(text) {
			if t.IsMessage(s.data) {
				found = append(found, s.data)
			} else if s.sure || s.ends && t.Log {
				fallbacks = append(fallbacks, s.data)
			}
		}
		if len(found) > 0 {
			return found
		}
	}
	if len(fallbacks) > 1 && !t.Log {
		return nil
	}
	return fallbacks[:min(len(fallbacks), 1)]
}

// String literals.

var (
	// A literal follows no letter but its prefix, so that an apostrophe opens none.
	literalPattern = regexp.MustCompile(`(?s)(?:^|[^\w\\])(b?)("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|` + "`[^`]*`)")
	// What may stand between the parts of one string.
	joinerPattern = regexp.MustCompile(`^[\s+\\]*$`)
)

// literalsIn reads the quoted strings of text, and takes those that follow each other for one.
func literalsIn(text []byte) (all []spelling) {
	var content []byte
	escaped := false
	add := func() {
		if len(content) > 0 {
			all = append(all, spellingOf(content, escaped))
		}
		content, escaped = nil, false
	}
	end := 0
	for _, at := range literalPattern.FindAllSubmatchIndex(text, -1) {
		if !joinerPattern.Match(text[end:at[2]]) {
			add()
		}
		body := text[at[4]+1 : at[5]-1]
		content = append(content, unescape(body)...)
		escaped = escaped || bytes.Contains(body, []byte(`\`))
		end = at[5]
	}
	add()
	return all
}

// spellingOf reads a string's content as hex or base64 if it is that, and else takes it as it is.
func spellingOf(content []byte, escaped bool) spelling {
	const shortestMessage = 4
	if s, err := scanHex(nil, content, false); err == nil && len(s.data) > 0 {
		return spelling{data: s.data, sure: len(s.data) >= shortestMessage}
	}
	if data, ok := fromBase64(content); ok {
		return spelling{data: data, sure: looksLikeBase64(content)}
	}
	binary := slices.ContainsFunc(content, func(c byte) bool { return c < '\t' })
	return spelling{data: content, sure: escaped && binary}
}

var escapePattern = regexp.MustCompile(`(?s)\\(?:x[0-9a-fA-F]{2}|u00[0-9a-fA-F]{2}|[0-3][0-7]{2}|[0-7]{1,2}|\r?\n|.)`)

// unescape follows C, Go, Python and JSON as far as they spell octets.
func unescape(body []byte) []byte {
	return escapePattern.ReplaceAllFunc(body, func(escape []byte) []byte {
		const letters, controls = "abfnrtv", "\a\b\f\n\r\t\v"
		code := escape[1:]
		switch first := code[0]; {
		case len(code) > 2 && (first == 'x' || first == 'u'):
			octet, _ := hex.DecodeString(string(code[len(code)-2:])) // the pattern has checked them
			return octet
		case first >= '0' && first <= '7':
			octet, _ := strconv.ParseUint(string(code), 8, 8) // likewise
			return []byte{byte(octet)}
		case first == '\r' || first == '\n':
			return nil
		}
		if i := bytes.IndexByte([]byte(letters), code[0]); i >= 0 {
			return []byte{controls[i]}
		}
		return code
	})
}

// Lists of numbers.

var (
	numberPattern = regexp.MustCompile(`^(-?\d{1,3}|-?0[xX][0-9a-fA-F]{1,2})(?:_?[ui]8|[uU]y?|y)?$`)
	// The casts of Java, C and Kotlin, and comments.
	noisePattern = regexp.MustCompile(`\((?:byte|char|uint8_t|unsigned char)\)|\.toByte\(\)|//.*|/\*.*?\*/`)
	tokenPattern = regexp.MustCompile(`[\w.:-]+|[^\w\s,;]`)
)

// numberListsIn reads lists of decimal or 0x numbers. A negative one is a signed octet, as in Java.
func numberListsIn(text []byte) (all []spelling) {
	const shortestList = 4
	var list []byte
	enclosed := false
	for _, token := range append(tokenPattern.FindAll(noisePattern.ReplaceAll(text, nil), -1), nil) {
		if octet, ok := octetOf(token); ok {
			list = append(list, octet)
			continue
		}
		if len(list) >= shortestList {
			all = append(all, spelling{data: list, sure: enclosed && bytes.ContainsAny(token, "]})>")})
		}
		list, enclosed = nil, bytes.ContainsAny(token, "[{(<")
	}
	return all
}

func octetOf(token []byte) (byte, bool) {
	match := numberPattern.FindSubmatch(token)
	if match == nil {
		return 0, false
	}
	base := 10 // leading zeros only pad
	if bytes.ContainsAny(match[1], "xX") {
		base = 0
	}
	n, err := strconv.ParseInt(string(match[1]), base, 16)
	return byte(n), err == nil && n >= -128 && n <= 255
}

// Hex among other words.

var (
	hexRunPattern  = regexp.MustCompile(`(?:\b0[xX]|\\x|\b)(?:[0-9a-fA-F]{2})+\b(?:(?:[ \t:,-]+(?:0[xX])?|\\x)(?:[0-9a-fA-F]{2})+\b)*`)
	hexWordPattern = regexp.MustCompile(`(?:0[xX]|\\x)?((?:[0-9a-fA-F]{2})+)`)
)

// hexRunsIn reads runs of hex. A time or a length next to a message looks like a part of it,
// so a few words at either end are tried both ways.
func (t Text) hexRunsIn(text []byte) (all []spelling) {
	const mostStrayWords = 6
	for _, at := range hexRunPattern.FindAllIndex(text, -1) {
		var data []byte
		bounds := []int{0}
		for _, word := range hexWordPattern.FindAllSubmatch(text[at[0]:at[1]], -1) {
			data, _ = hex.AppendDecode(data, word[1]) // the pattern has checked them
			bounds = append(bounds, len(data))
		}
		s := spelling{data: data, ends: len(bytes.TrimSpace(text[at[1]:])) == 0}
	search:
		for i, start := range bounds[:min(len(bounds), mostStrayWords+1)] {
			for j := len(bounds) - 1; j > i && j >= len(bounds)-1-mostStrayWords; j-- {
				if part := data[start:bounds[j]]; t.IsMessage(part) {
					s.data = part
					break search
				}
			}
		}
		all = append(all, s)
	}
	return all
}

// Base64.

var base64Pattern = regexp.MustCompile(`[\w+/-]{2,}={0,2}`)

func base64In(text []byte) (all []spelling) {
	for _, word := range base64Pattern.FindAll(text, -1) {
		if data, ok := fromBase64(word); ok {
			alone := len(word) == len(bytes.TrimFunc(text, isSpace))
			all = append(all, spelling{data: data, sure: alone && looksLikeBase64(word)})
		}
	}
	return all
}

// fromBase64 takes either alphabet, with or without padding.
func fromBase64(word []byte) ([]byte, bool) {
	encoding := base64.RawStdEncoding
	if bytes.ContainsAny(word, "-_") {
		encoding = base64.RawURLEncoding
	}
	data, err := encoding.AppendDecode(nil, bytes.TrimRight(word, "=\r\n"))
	return data, err == nil && len(data) > 0
}

// looksLikeBase64 tells it from a word, and from hex with a slip of the finger.
func looksLikeBase64(word []byte) bool {
	const shortest = 12
	capitals, beyondHex := 0, 0
	for _, c := range word {
		if c >= 'A' && c <= 'Z' {
			capitals++
		}
		if !isHexDigit(c) {
			beyondHex++
		}
	}
	padded := len(word)%4 == 0 && bytes.HasSuffix(word, []byte("="))
	return padded || len(word) >= shortest && capitals*4 >= len(word) && beyondHex*5 >= len(word)
}

// Statements of several lines.

// goesOn reports whether a statement has a bracket still open, or ends with a plus sign.
func goesOn(statement []byte) bool {
	return openBrackets(statement) > 0 || bytes.HasSuffix(bytes.TrimFunc(statement, isSpace), []byte("+"))
}

// openBrackets counts the brackets that a line opens, less those that it closes.
func openBrackets(text []byte) (open int) {
	if !bytes.ContainsAny(text, "[{(]})") {
		return 0
	}
	outside := literalPattern.ReplaceAllFunc(text, func(literal []byte) []byte { return literal[:1] })
	for _, c := range noisePattern.ReplaceAll(outside, nil) {
		switch c {
		case '[', '{', '(':
			open++
		case ']', '}', ')':
			open--
		}
	}
	return open
}
