package main

import (
	"bufio"
	"errors"
	"fmt"
	"slices"

	"github.com/interwork/interwork/cmd/interwork/internal/capture"
)

// eachCaptured calls found for each message of a capture, or only for those of
// the chosen protocol, and then warns of what had to be left out.
func (c *console) eachCaptured(name string, r *bufio.Reader, chosen capture.Protocol, found func(*capture.Payload, capture.Protocol, reading)) error {
	return c.eachCapturedBy(readAs, name, r, chosen, found)
}

// eachCapturedBy is eachCaptured for a caller that has a reader of its own.
func (c *console) eachCapturedBy(readAs reader, name string, r *bufio.Reader, chosen capture.Protocol, found func(*capture.Payload, capture.Protocol, reading)) error {
	summary, err := capture.Read(r, chosen, func(p *capture.Payload) bool {
		read := readPayload(readAs, p, chosen)
		for i, m := range read.messages {
			if p.Missing > 0 && i == len(read.messages)-1 {
				m.err = cutShort(p, m.err)
			}
			found(p, read.protocol, m)
		}
		return c.writable()
	})
	if t := summary.IPFragments; t.Count > 0 {
		c.warn("%s: IP packets left out for lack of a fragment: %d, from frame %d", name, t.Count, t.FirstFrame)
	}
	if t := summary.SCTPFragments; t.Count > 0 {
		c.warn("%s: SCTP fragments that made no whole message: %d, from frame %d", name, t.Count, t.FirstFrame)
	}
	if t := summary.Damaged; t.Count > 0 {
		c.fail("%s: damaged frames left out: %d, from frame %d", name, t.Count, t.FirstFrame)
	}
	if summary.PassedOver != "" && chosen == "" {
		c.warn("%s: passed over: %s", name, summary.PassedOver)
	}
	if t := summary.UnknownLink; t.Count > 0 {
		report, advice := c.warn, ""
		if t.Count == summary.Frames {
			report = c.fail
		}
		if capture.IsUserLinkType(summary.LinkType) {
			advice = "; if each is a bare message, name its protocol with -p"
		}
		report("%s: frames left out because link type %d is not read: %d, from frame %d%s", name, uint16(summary.LinkType), t.Count, t.FirstFrame, advice)
	}
	return err
}

func cutShort(p *capture.Payload, err error) error {
	text := fmt.Sprintf("the capture holds only %d of %d octets", len(p.Data), len(p.Data)+p.Missing)
	if err == nil {
		return errors.New(text)
	}
	return fmt.Errorf("%s: %w", text, err)
}

// readPayload returns no messages for a payload that is not ours, or not of the chosen protocol.
func readPayload(readAs reader, p *capture.Payload, chosen capture.Protocol) datagram {
	if chosen != "" && !slices.Contains(p.Protocols, chosen) {
		return datagram{}
	}
	if p.Guess && chosen != "" {
		return guess(readAs, []capture.Protocol{chosen}, p.Data, extended)
	}
	if p.Guess {
		return guess(readAs, p.Protocols, p.Data, exact)
	}
	best := readAs(p.Protocols[0], p.Data)
	for _, other := range p.Protocols[1:] {
		// A payload identifier and a port disagree. The better reading wins, and -p settles a tie.
		read := readAs(other, p.Data)
		if lead := read.fit() - best.fit(); lead > 0 || lead == 0 && other == chosen {
			best = read
		}
	}
	if chosen != "" && best.protocol != chosen {
		return datagram{}
	}
	return best
}
