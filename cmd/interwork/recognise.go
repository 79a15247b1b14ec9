package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/interwork/interwork/cmd/interwork/internal/capture"
)

// reader reads some octets as a protocol. It is readAs, or the method of that name of a [decoders].
type reader func(capture.Protocol, []byte) datagram

// fit says how well some octets read as one protocol.
type fit int

const (
	unreadable fit = iota // or a message of no known type
	faulty                // a known message that breaks its table
	extended              // a sound message with something that this release does not know
	exact
)

// fit is that of the worst message.
func (d datagram) fit() fit {
	worst := exact
	for _, m := range d.messages {
		if m.message == nil || m.message.MessageName() == "UnknownMessage" {
			return unreadable
		}
		if m.err != nil {
			worst = faulty
		} else if value, _ := json.Marshal(m.message); bytes.Contains(value, []byte(`"unknown":`)) {
			worst = min(worst, extended)
		}
	}
	return worst
}

// framedAs returns the candidates whose header b has, with a length that matches.
func framedAs(candidates []capture.Protocol, b []byte) []capture.Protocol {
	var framed []capture.Protocol
	for _, name := range candidates {
		if p, _ := findProtocol(name); p.frames(b) {
			framed = append(framed, name)
		}
	}
	return framed
}

// recognise reads b as the one candidate that it is sure to be, or else gives
// an error that asks for -p. It also returns the best fit of any candidate.
//
// NGAP and S1AP share a header, and PFCP's and GTPv2's can match it octet for
// octet. Among such rivals a reading wins only if it is exact and no other is sound.
func recognise(readAs reader, candidates []capture.Protocol, b []byte) (datagram, fit) {
	framed := framedAs(candidates, b)
	var best datagram
	var rivals []string
	bestFit, sound := unreadable, 0
	for _, name := range framed {
		read := readAs(name, b)
		f := read.fit()
		if f > bestFit {
			best, bestFit = read, f
		}
		if f >= extended {
			sound++
		}
		rivals = append(rivals, "-p "+string(name))
	}
	switch {
	case len(framed) == 0:
		return unread("", errors.New("no protocol's header and length fit these octets: name the protocol with -p to learn what is wrong")), bestFit
	case len(framed) == 1 && bestFit > unreadable, bestFit == exact && sound == 1:
		return best, bestFit
	}
	return unread("", fmt.Errorf("the protocol is not certain: name it with %s", strings.Join(rivals, " or "))), bestFit
}

// guess is recognise for a payload that nothing in the capture marks as ours.
// It returns no messages unless some candidate fits at least as well as least.
func guess(readAs reader, candidates []capture.Protocol, b []byte, least fit) datagram {
	if len(framedAs(candidates, b)) == 0 {
		return datagram{}
	}
	read, best := recognise(readAs, candidates, b)
	if best < least {
		return datagram{}
	}
	return read
}
