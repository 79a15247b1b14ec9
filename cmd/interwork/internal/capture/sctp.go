package capture

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"time"
)

const (
	// sctpFragmentLife outlasts two retransmissions at the longest usual timeout.
	sctpFragmentLife = 2 * time.Minute
	// maxSCTPFragments bounds the fragments of one message.
	maxSCTPFragments = 4096

	chunkData            = 0  // RFC 9260
	chunkInterleavedData = 64 // RFC 8260

	flagEnd       = 1
	flagBeginning = 2
	flagUnordered = 4
)

// sctpKey names one fragment. The verification tag stands for the association
// and direction, since a multi-homed peer may send fragments by several paths.
type sctpKey struct {
	source, destination netip.AddrPort
	tag                 uint32
	stream              uint16
	unordered           bool
	interleaved         bool
	message             uint32 // the message identifier, if interleaved
	sequence            uint32 // the TSN, or the fragment sequence number if interleaved
}

func (k sctpKey) at(sequence uint32) sctpKey {
	k.sequence = sequence
	return k
}

type sctpFragment struct {
	data         []byte
	identifier   uint32
	begins, ends bool
}

func (d *dissector) sctp(r route, b []byte) {
	const commonHeader, chunkHeader = 12, 4
	if len(b) < commonHeader {
		return
	}
	r = r.withPorts(binary.BigEndian.Uint16(b), binary.BigEndian.Uint16(b[2:]))
	path := r
	tag := binary.BigEndian.Uint32(b[4:])
	if tag != 0 { // only captures made up by a tool have no tag
		path = route{}.withPorts(r.source.Port(), r.destination.Port())
	}
	association := sctpKey{source: path.source, destination: path.destination, tag: tag}
	for b = b[commonHeader:]; len(b) >= chunkHeader; {
		length := int(binary.BigEndian.Uint16(b[2:]))
		if length < chunkHeader {
			return
		}
		if b[0] == chunkData || b[0] == chunkInterleavedData {
			chunk, missing := take(b, length)
			d.dataChunk(r, association, chunk, missing)
		}
		b = b[min((length+3)&^3, len(b)):]
	}
}

func (d *dissector) dataChunk(r route, key sctpKey, chunk []byte, missing int) {
	header := 16
	if key.interleaved = chunk[0] == chunkInterleavedData; key.interleaved {
		header = 20
	}
	if len(chunk) < header || len(chunk)+missing == header {
		return
	}
	f := sctpFragment{
		data: chunk[header:], identifier: binary.BigEndian.Uint32(chunk[header-4:]),
		begins: chunk[1]&flagBeginning != 0, ends: chunk[1]&flagEnd != 0,
	}
	key.stream, key.unordered = binary.BigEndian.Uint16(chunk[8:]), chunk[1]&flagUnordered != 0
	// After its first fragment, an interleaved message has the sequence number in the identifier's place.
	hasIdentifier := !key.interleaved || f.begins
	switch {
	case !key.interleaved:
		key.sequence = binary.BigEndian.Uint32(chunk[4:])
	case f.begins:
		key.message = binary.BigEndian.Uint32(chunk[12:])
	default:
		key.message, key.sequence = binary.BigEndian.Uint32(chunk[12:]), f.identifier
	}
	switch c := claimSCTP(r, f.identifier); {
	case f.begins && f.ends:
		d.deliver(r, c, f.data, missing)
	case r.quoted, hasIdentifier && len(c.protocols) == 0:
	case missing > 0:
		d.summary.SCTPFragments.add(d.now.frame)
	default:
		d.reassemble(r, key, f)
	}
}

func (d *dissector) reassemble(r route, key sctpKey, f sctpFragment) {
	d.sctpFragments.expire(d.now)
	if old, ok := d.sctpFragments.get(key); ok {
		if old.begins == f.begins && old.ends == f.ends && bytes.Equal(old.data, f.data) {
			return
		}
		d.sctpFragments.abandon(key)
	}
	f.data = bytes.Clone(f.data)
	d.sctpFragments.put(key, f, cap(f.data), d.now)
	first, last, whole := d.extent(key, f)
	if !whole {
		return
	}
	head, _ := d.sctpFragments.get(key.at(first))
	var message []byte
	for sequence := first; sequence != last+1; sequence++ {
		part, _ := d.sctpFragments.get(key.at(sequence))
		message = append(message, part.data...)
		d.sctpFragments.remove(key.at(sequence))
	}
	d.deliver(r, claimSCTP(r, head.identifier), message, 0)
}

// extent finds the sequence numbers at the ends of f's message. It walks both
// ways in step, so that a gap beside f is found at once in any order of arrival.
func (d *dissector) extent(key sctpKey, f sctpFragment) (first, last uint32, whole bool) {
	first, last = key.sequence, key.sequence
	for begun, ended := f.begins, f.ends; !begun || !ended; {
		if !begun {
			first--
			before, ok := d.sctpFragments.get(key.at(first))
			if !ok || before.ends {
				return 0, 0, false
			}
			begun = before.begins
		}
		if !ended {
			last++
			after, ok := d.sctpFragments.get(key.at(last))
			if !ok || after.begins {
				return 0, 0, false
			}
			ended = after.ends
		}
		if last-first >= maxSCTPFragments {
			return 0, 0, false
		}
	}
	return first, last, true
}
