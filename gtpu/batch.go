package gtpu

import (
	"encoding/binary"
	"net/netip"
)

// Datagram is one packet of a batch: what Forward takes, and what it returns.
type Datagram struct {
	// Buf[Start:] is the UDP payload. The Headroom octets before it may be written.
	Buf   []byte
	Start int

	// Packet, Peer and Verdict are set by ForwardBatch.
	Packet  []byte
	Peer    netip.AddrPort
	Verdict Verdict
}

// ForwardBatch does for each datagram, in order, what Forward does. It never
// allocates and never waits.
//
// It fetches the rules of many packets from memory at once. That makes it several
// times as fast as Forward with a table that is too large for the processor's
// caches, given batches of 32 or more. The counters are up to date when it returns.
func (f *Forwarder) ForwardBatch(batch []Datagram) {
	var x *index
	if f.Table != nil {
		x = &f.Table.index
	}
	var usual uint64
	var ahead lookahead
	for len(batch) > 0 {
		group := batch[:min(len(batch), groupSize)]
		batch = batch[len(group):]
		ahead.fetch(x, group)
		for i := range group {
			d := &group[i]
			d.Packet, d.Peer, d.Verdict = f.forward(d.Buf, d.Start, ahead.placeOf(x, i), &usual)
		}
	}
	f.counts[Forwarded].Add(usual)
}

// groupSize is how many lookups overlap. It is more than a processor has misses in
// flight, and few enough for what they fetch to stay in its first cache.
const groupSize = 64

// A lookahead has the likely place of each packet of a group.
type lookahead struct {
	places [groupSize]place
	// They were fetched at this version of the index, which was at rest if valid is set.
	version uint64
	valid   bool
	// sum means nothing. Go has no prefetch instruction, and drops a load whose result is unused.
	sum uint32
}

// fetch guesses the places, and brings their routes into the processor's cache. One lookup
// must wait for each of its loads before it knows the next. Here each loop makes one
// such load for every packet, with no branch on the result, so many are in flight at once.
func (a *lookahead) fetch(x *index, group []Datagram) {
	a.valid = false
	if x == nil {
		return
	}
	a.version = x.version.Load()
	d := x.directory.Load()
	if d == nil {
		return
	}
	a.valid = a.version%2 == 0

	places := a.places[:len(group)]
	var hashes [groupSize]hash
	for i := range places {
		hashes[i] = hashOf(group[i].teid())
		places[i].page = d.pageOf(hashes[i])
	}
	var buckets [groupSize]uint64
	var sum uint32
	for i := range places {
		p := places[i].page
		buckets[i] = p.buckets[hashes[i].bucket()].Load()
		sum += uint32(len(p.routes))
	}
	var routes [groupSize]*route
	for i := range places {
		at := &places[i]
		at.position = guess(buckets[i], hashes[i])
		routes[i] = &at.page.routes[at.position]
	}
	for _, r := range routes[:len(places)] {
		sum += r.teid
	}
	a.sum = sum
}

// placeOf returns the guess for a packet, or zero if the table has changed since. The
// packet is then looked up again, so it never meets an older rule than the one before it.
func (a *lookahead) placeOf(x *index, i int) place {
	if !a.valid || x.version.Load() != a.version {
		return place{}
	}
	return a.places[i]
}

// teid returns the header's field, or zero if the datagram is too short for one.
func (d *Datagram) teid() uint32 {
	if d.Start < 0 || d.Start > len(d.Buf)-shortHeaderLen {
		return 0
	}
	return binary.BigEndian.Uint32(d.Buf[d.Start+4:])
}
