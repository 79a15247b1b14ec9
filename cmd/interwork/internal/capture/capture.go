// Package capture finds the messages of the five protocols in a pcap or pcapng
// stream, or in a trace of TS 32.423. It reads once from front to back, in bounded memory, and decodes
// nothing above the transport layer.
package capture

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"time"

	"github.com/gopacket/gopacket/layers"
)

// Protocol is a protocol by the name of its package.
type Protocol string

// The protocols that Read looks for.
const (
	NGAP  Protocol = "ngap"
	S1AP  Protocol = "s1ap"
	GTPv2 Protocol = "gtpv2"
	PFCP  Protocol = "pfcp"
	GTPU  Protocol = "gtpu"
)

// Payload is one UDP datagram, one SCTP user message or one bare message.
type Payload struct {
	// Frame counts from 1. For a fragmented payload it is the frame that completes it.
	Frame int64
	// Time is zero if the file has none for the frame.
	Time time.Time
	// Source and Destination are not valid if the link type has no addresses.
	Source, Destination netip.AddrPort
	// Protocols lists what Data may be, the likeliest first. It is never empty.
	Protocols []Protocol
	// Guess is set if no port or identifier speaks for any of Protocols.
	Guess bool
	// Quoted is set for the copy of a datagram inside an ICMP error.
	Quoted bool
	// Data is valid until the function that was given the Payload returns.
	Data []byte
	// Missing counts the octets after Data that the frame should hold and does not.
	Missing int
}

// Tally counts things that Read had to leave out.
type Tally struct {
	Count      int64
	FirstFrame int64
}

func (t *Tally) add(frame int64) {
	if t.Count == 0 || frame < t.FirstFrame {
		t.FirstFrame = frame
	}
	t.Count++
}

// Summary says what a capture held besides payloads.
type Summary struct {
	Frames int64
	// UnknownLink counts frames whose link type is not read, and LinkType is the first such type.
	UnknownLink Tally
	LinkType    layers.LinkType
	// IPFragments counts IP packets of which only some fragments were seen.
	IPFragments Tally
	// SCTPFragments counts DATA chunks that became part of no whole message.
	SCTPFragments Tally
	// Damaged counts the frames whose record in the file could not be read.
	Damaged Tally
	// PassedOver lists a mobile network's other protocols, each with its count of messages.
	PassedOver string
}

// Read calls found for each payload of the capture in r, and stops early if
// that returns false. Frames of a private link type that srsRAN does not use
// for these protocols are taken as bare messages of userLink, unless it is empty.
// The Summary is good even after an error.
func Read(r *bufio.Reader, userLink Protocol, found func(*Payload) bool) (Summary, error) {
	d := &dissector{found: found, userLink: userLink}
	if _, err := r.Peek(1); err == nil && isXML(r) {
		err := d.readTrace(r)
		d.summary.PassedOver = d.passedOverText()
		return d.summary, err
	}
	frames, err := openFrames(r)
	if err != nil {
		return Summary{}, describe(err, "its header")
	}
	d.ipFragments.init(ipFragmentLife, &d.summary.IPFragments)
	d.sctpFragments.init(sctpFragmentLife, &d.summary.SCTPFragments)
	for !d.stopped {
		var f frame
		if f, err = frames.next(); err != nil {
			break
		}
		d.summary.Frames++
		d.now = stamp{d.summary.Frames, f.time}
		if f.damaged {
			d.summary.Damaged.add(d.now.frame)
		} else {
			d.link(f.linkType, f.data)
		}
	}
	d.ipFragments.abandonAll()
	d.sctpFragments.abandonAll()
	d.summary.PassedOver = d.passedOverText()
	if err == nil || errors.Is(err, io.EOF) {
		return d.summary, nil
	}
	return d.summary, describe(err, fmt.Sprintf("frame %d", d.summary.Frames+1))
}

func describe(err error, place string) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return fmt.Errorf("the capture is cut short at %s", place)
	}
	return fmt.Errorf("the capture cannot be read at %s: %w", place, err)
}

// stamp is a frame's place in the capture.
type stamp struct {
	frame int64
	time  time.Time
}

// dissector walks down the headers of each frame. Headers are read in place,
// as gopacket's layers refuse the packets that a snapshot length has cut.
type dissector struct {
	found      func(*Payload) bool
	userLink   Protocol
	stopped    bool
	now        stamp
	summary    Summary
	payload    Payload
	passedOver map[string]int64

	ipFragments   pending[ipKey, *ipPacket]
	sctpFragments pending[sctpKey, sctpFragment]
}

// route is what the outer headers have said about the octets inside them.
type route struct {
	source, destination netip.AddrPort
	depth               int
	quoted              bool
}

func (r route) withPorts(source, destination uint16) route {
	r.source = netip.AddrPortFrom(r.source.Addr(), source)
	r.destination = netip.AddrPortFrom(r.destination.Addr(), destination)
	return r
}

func (r route) hasPort(port uint16) bool {
	return r.source.Port() == port || r.destination.Port() == port
}

func (d *dissector) deliver(r route, c claim, data []byte, missing int) {
	if c.other != "" && !r.quoted {
		d.passOver(c.other)
	}
	// An ICMP error is free to quote only the start of a datagram.
	if d.stopped || len(c.protocols) == 0 || r.quoted && missing > 0 {
		return
	}
	d.payload = Payload{
		Frame: d.now.frame, Time: d.now.time,
		Source: r.source, Destination: r.destination, Quoted: r.quoted,
		Protocols: c.protocols, Guess: c.guess,
		Data: data, Missing: missing,
	}
	d.stopped = !d.found(&d.payload)
}

// take returns the first n octets of b, or all of b and how many it lacks.
func take(b []byte, n int) (data []byte, missing int) {
	if n > len(b) {
		return b, n - len(b)
	}
	return b[:n], 0
}
