package main

import (
	"bufio"
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/interwork/interwork/cmd/interwork/internal/capture"
	"github.com/interwork/interwork/cmd/interwork/internal/input"
	"github.com/interwork/interwork/codec"
)

// This file takes decode's operands apart: arguments, text, captures and archives.

// text returns the reader for the text of an operand.
func (d *decoder) text(operand string) input.Text {
	info, err := os.Stat(operand)
	if file, ok := d.stdin.(*os.File); ok && operand == "-" {
		info, err = file.Stat()
	}
	isStream := operand == "-" && err != nil || err == nil && !info.Mode().IsRegular()
	text := input.Text{IsMessage: d.isMessage, IsFramed: d.isFramed, Log: d.log, Complete: !isStream}
	if d.bare != nil {
		// A bare value has no header, so only reading it tells where it ends.
		text.IsMessage, text.IsFramed = d.isBare, d.isBare
	}
	return text
}

func (d *decoder) candidates() []capture.Protocol {
	if d.chosen != "" {
		return []capture.Protocol{d.chosen}
	}
	return allProtocols()
}

func (d *decoder) isFramed(b []byte) bool { return len(framedAs(d.candidates(), b)) > 0 }

func (d *decoder) isMessage(b []byte) bool {
	return slices.ContainsFunc(framedAs(d.candidates(), b), func(p capture.Protocol) bool {
		read := d.tried.readAs(p, b)
		return read.fit() > unreadable && !errors.Is(read.messages[len(read.messages)-1].err, codec.ErrTrailing)
	})
}

// spellsMessage reports whether an argument that names no file has a message in it.
func (d *decoder) spellsMessage(argument string) (found bool) {
	text := d.text(argument)
	text.Log = true
	_, _ = text.Read(bufio.NewReader(strings.NewReader(argument)), func(input.Item) bool { // text that is refused has none
		found = true
		return false
	})
	return found
}

// joinOctets undoes the shell's splitting of octets that were pasted without
// quotes. Nothing is lost by that, as no message is a single octet.
func (d *decoder) joinOctets(operands []string) []string {
	if len(operands) < 2 || slices.ContainsFunc(operands, exists) {
		return operands
	}
	notHex := func(operand string) bool {
		digits := strings.TrimPrefix(strings.TrimSuffix(operand, ","), "0x")
		return len(digits) != 2 || !input.LooksLikeHex(digits)
	}
	joined := strings.Join(operands, " ")
	if !slices.ContainsFunc(operands, notHex) || !slices.ContainsFunc(operands, d.spellsMessage) && d.spellsMessage(joined) {
		return []string{joined}
	}
	return operands
}

func (d *decoder) argument(argument string) {
	before := d.messages
	_, err := d.text(argument).Read(bufio.NewReader(strings.NewReader(argument)), d.item)
	if err == nil && d.messages == before {
		err = errors.New("the argument has no hex digits")
	}
	if err != nil {
		d.item(input.Item{Err: err})
	}
}

// deepestArchive bounds archives within archives.
const deepestArchive = 4

func (d *decoder) file(name string, r *bufio.Reader, text input.Text, depth int) error {
	switch {
	case capture.Detect(r) && d.bare != nil:
		return errors.New("a capture holds whole messages: leave out -t")
	case capture.Detect(r):
		return d.eachCapturedBy(d.printed.readAs, name, r, d.chosen, d.captured)
	case !input.IsArchive(r):
		return d.textFile(name, r, text)
	case depth == deepestArchive:
		return errors.New("too many archives, one inside the other")
	}
	// An archive has notes and logs beside its captures, so its text counts as a log.
	text.Log, text.Complete = true, true
	return input.Members(r, func(member string, content io.Reader, err error) {
		before, member := d.messages, name+":"+member
		var opened *bufio.Reader
		if err == nil {
			opened, err = input.Open(content)
		}
		matters := err != nil || capture.Detect(opened) || input.IsArchive(opened)
		if err == nil {
			err = d.file(member, opened, text, depth+1)
		}
		switch {
		case err != nil && matters:
			d.fail("%s: %v", member, err)
		case err != nil:
			d.warn("%s: passed over: %v", member, err)
		case d.messages == before:
			d.warn("%s: no messages", member)
		}
	})
}

func (d *decoder) textFile(name string, r *bufio.Reader, text input.Text) error {
	var items, unread int
	passedOver, err := text.Read(r, func(item input.Item) bool {
		items++
		if item.Err != nil {
			unread++
		}
		return d.item(item)
	})
	const manyLines = 5
	if unread >= manyLines && 2*unread > items {
		d.warn("%s: %d lines are not hex; if this is a log, -log prints only its messages", name, unread)
	}
	if passedOver > 0 {
		d.warn("%s: dumps passed over because they are no whole message of these protocols: %d", name, passedOver)
	}
	return err
}
