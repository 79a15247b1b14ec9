package asn1

import (
	"fmt"
	"regexp"
	"strings"
)

type token struct {
	text string
	line int
}

// tokenize drops comments, which end at the next "--" or with the line (X.680 12.6.3).
func tokenize(text string) []token {
	comment := regexp.MustCompile(`--.*?(--|$)`)
	word := regexp.MustCompile(`::=|\.\.\.?|-?\d+|&?[A-Za-z](?:-?[A-Za-z0-9])*|\S`)
	var tokens []token
	for i, line := range strings.Split(text, "\n") {
		for _, w := range word.FindAllString(comment.ReplaceAllString(line, " "), -1) {
			tokens = append(tokens, token{w, i + 1})
		}
	}
	return tokens
}

// syntaxError unwinds the parser to Parse.
type syntaxError struct{ error }

// cursor is a position in the tokens.
type cursor struct {
	tokens []token
	at     int
}

func (c *cursor) failf(format string, args ...any) {
	line := c.tokens[min(c.at, len(c.tokens)-1)].line
	panic(syntaxError{fmt.Errorf("line %d: %s", line, fmt.Sprintf(format, args...))})
}

func (c *cursor) peek() string {
	if c.at == len(c.tokens) {
		return ""
	}
	return c.tokens[c.at].text
}

func (c *cursor) next() string {
	if c.at == len(c.tokens) {
		c.failf("the text ends early")
	}
	c.at++
	return c.tokens[c.at-1].text
}

func (c *cursor) accept(text string) bool {
	if c.peek() != text {
		return false
	}
	c.at++
	return true
}

func (c *cursor) expect(texts ...string) {
	for _, text := range texts {
		if !c.accept(text) {
			c.failf("found %q, want %q", c.peek(), text)
		}
	}
}

func (c *cursor) skipPast(text string) {
	for c.next() != text {
	}
}

// skipGroup passes a bracketed group, if one comes next.
func (c *cursor) skipGroup(open, shut string) {
	if !c.accept(open) {
		return
	}
	for !c.accept(shut) {
		if c.peek() == open {
			c.skipGroup(open, shut)
		} else {
			c.next()
		}
	}
}

// skipType passes a type without understanding it.
func (c *cursor) skipType() {
	switch c.next() {
	case "BIT", "OCTET", "OBJECT":
		c.next()
	}
	c.skipGroup("{", "}")
	c.skipGroup("(", ")")
	if c.accept("OF") {
		c.skipType()
	}
	if c.accept("WITH") {
		c.expect("SYNTAX")
		c.skipGroup("{", "}")
	}
}

// since returns the text from an earlier position, spaced as the specifications usually do.
func (c *cursor) since(start int) string {
	var words []string
	for _, t := range c.tokens[start:c.at] {
		words = append(words, t.text)
	}
	return strings.NewReplacer("( ", "(", " )", ")", " ,", ",", " .. ", "..", " | ", "|").Replace(strings.Join(words, " "))
}
