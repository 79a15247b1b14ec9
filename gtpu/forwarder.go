package gtpu

import (
	"encoding/binary"
	"net/netip"
	"sync/atomic"
	"time"
)

// Headroom is the most that Forward makes a packet grow at its front: four
// octets of optional fields and four of PDU Session Container.
const Headroom = 8

// Forwarder rewrites G-PDUs and End Markers by the rules of a Table. Build one
// with a literal, and do not copy it or change its fields after first use.
//
// It holds no packets, so they leave in the order in which they were given: an
// End Marker stays behind its data as long as one goroutine reads the tunnel.
// It is safe for concurrent use, but give each goroutine its own over a shared
// Table, or they contend for the counters.
type Forwarder struct {
	// Table has the rules. Without one, every tunnel is unknown.
	Table *Table
	// Started, unless it is zero, is the Recovery Time Stamp in replies, by which
	// peers notice a restart. A time outside 1968 to 2104 is not sent either.
	Started time.Time

	counts [verdicts]atomic.Uint64
	_      [cacheLine]byte // keeps neighbours in a slice off each other's counters
}

// Counters returns the verdicts given so far. Any goroutine may call it.
func (f *Forwarder) Counters() Counters {
	var c Counters
	for v := range f.counts {
		c.counts[v] = f.counts[v].Load()
	}
	return c
}

// Forward takes the UDP payload buf[start:], and may write to the Headroom
// octets before it.
//
// With the verdict Forwarded, packet is the part of buf to send to peer. Only
// the header has been written; the payload has not moved. With any other verdict
// buf is untouched and packet is buf[start:], to be given to AppendReply. A
// start outside buf is Malformed. Forward never allocates and never waits.
//
// The sequence number and the N-PDU number are kept (TS 29.281 4.3.1). So is
// every extension header but those whose type starts with the bits 01, which an
// intermediate node drops (5.2.1).
func (f *Forwarder) Forward(buf []byte, start int) (packet []byte, peer netip.AddrPort, verdict Verdict) {
	return f.forward(buf, start, place{}, nil)
}

// A place is where the routes of a packet's tunnel probably are, in a page that is in force.
type place struct {
	page     *page
	position uint64
}

// forward is Forward, with two things that a batch may give: the place, and its own
// count of the usual packets, which needs no atomic add.
//
// The usual G-PDUs, as in Parse, are rewritten with a few word-sized stores. Each call
// here is the last thing done, so that nothing has to be saved across one.
func (f *Forwarder) forward(buf []byte, start int, at place, usual *uint64) ([]byte, netip.AddrPort, Verdict) {
	if uint(start) > uint(len(buf)) {
		return f.refuse(nil, Malformed)
	}
	b := buf[start:]
	if len(b) < longHeaderLen+4 || len(b) > maxLength || f.Table == nil {
		return f.forwardAny(buf, start)
	}
	length := uint32(len(b) - shortHeaderLen)
	var qfi uint8
	switch first := binary.BigEndian.Uint32(b); {
	case first == bareGPDU|length:
	case first == extendedGPDU|length && isLoneContainer(b):
		qfi = b[14]&maxQFI | hasQFI
	default:
		return f.forwardAny(buf, start)
	}

	teid := binary.BigEndian.Uint32(b[4:])
	if at.page == nil {
		x := &f.Table.index
		if x.pending.Load() != nil {
			return f.forwardAny(buf, start)
		}
		d := x.directory.Load()
		if d == nil {
			return f.forwardAny(buf, start)
		}
		h := hashOf(teid)
		at.page = d.pageOf(h)
		at.position = guess(at.page.buckets[h.bucket()].Load(), h)
	}
	r := &at.page.routes[at.position]
	if r.teid != teid || teid == 0 {
		return f.forwardAfterSearch(buf, start, at.page, usual)
	}
	for !r.takes(qfi) {
		if r.isLast() {
			return f.forwardAny(buf, start)
		}
		at.position++
		r = &at.page.routes[at.position]
	}

	var peer netip.AddrPort
	switch { // as r.peer, which is too large to be inlined
	case r.marks&markIPv4 != 0:
		peer = netip.AddrPortFrom(netip.AddrFrom4([4]byte(r.addr[:])), r.port)
	case r.marks&markZoned == 0:
		peer = netip.AddrPortFrom(netip.AddrFrom16(r.addr), r.port)
	default:
		return f.forwardAny(buf, start)
	}

	switch {
	case r.action() == InsertQFI:
		if qfi != 0 || start < Headroom {
			return f.forwardAny(buf, start)
		}
		b = buf[start-Headroom:]
		binary.BigEndian.PutUint64(b[8:], loneContainer|uint64(r.qfi)<<8)
		binary.BigEndian.PutUint32(b, extendedGPDU|(length+Headroom))
	case r.action() == RemoveQFI && qfi != 0:
		b = b[Headroom:]
		binary.BigEndian.PutUint32(b, bareGPDU|(length-Headroom))
	}
	binary.BigEndian.PutUint32(b[4:], r.peerTEID)
	if usual != nil {
		*usual++
	} else {
		f.counts[Forwarded].Add(1)
	}
	return b, peer, Forwarded
}

// forwardAfterSearch is for a usual packet whose place in p was guessed wrongly.
func (f *Forwarder) forwardAfterSearch(buf []byte, start int, p *page, usual *uint64) ([]byte, netip.AddrPort, Verdict) {
	_, _, position := p.search(binary.BigEndian.Uint32(buf[start+4:]))
	if position == 0 {
		return f.forwardAny(buf, start)
	}
	return f.forward(buf, start, place{p, position}, usual)
}

func (f *Forwarder) refuse(packet []byte, verdict Verdict) ([]byte, netip.AddrPort, Verdict) {
	f.counts[verdict].Add(1)
	return packet, netip.AddrPort{}, verdict
}

// forwardAny is forward with no assumption about the packet.
func (f *Forwarder) forwardAny(buf []byte, start int) ([]byte, netip.AddrPort, Verdict) {
	received := buf[start:]
	v, p := scan(received)
	if p != sound {
		return f.refuse(received, Malformed)
	}
	if t := v.Type(); t != MessageTypeGPDU && t != MessageTypeEndMarker {
		return f.refuse(received, judgeSignalling(v))
	}

	var routes []route
	if f.Table != nil {
		routes = f.Table.index.find(v.TEID())
	}
	if routes == nil {
		return f.refuse(received, UnknownTEID)
	}
	r := match(routes, v.qfi)
	if r == nil {
		if v.qfi == 0 {
			return f.refuse(received, MissingQFI)
		}
		return f.refuse(received, UnknownQFI)
	}
	packet, verdict := r.rewrite(buf, start, v)
	if verdict != Forwarded {
		return f.refuse(received, verdict)
	}
	f.counts[Forwarded].Add(1)
	return packet, r.peer(&f.Table.zoned), Forwarded
}

// judgeSignalling gives the verdict on a message of which this node is the endpoint.
func judgeSignalling(v View) Verdict {
	_, unsupported := v.UnsupportedExtension()
	switch {
	case !v.Type().known():
		return UnknownType
	case unsupported:
		return UnsupportedExtension
	case v.Type() == MessageTypeEchoRequest:
		return Echo
	}
	return Signalling
}
