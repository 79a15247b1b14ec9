package capture

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"time"

	"github.com/gopacket/gopacket/layers"
)

const (
	// maxDepth bounds IP inside IP.
	maxDepth = 8
	// ipFragmentLife is short because a busy sender soon uses an identification again.
	ipFragmentLife = 30 * time.Second
	maxIPPayload   = 1<<16 - 1
	fragmentUnit   = 8
)

func (d *dissector) ip(r route, b []byte) {
	if r.depth++; r.depth > maxDepth {
		return
	}
	switch {
	case len(b) >= 20 && b[0]>>4 == 4:
		d.ipv4(r, b)
	case len(b) >= 40 && b[0]>>4 == 6:
		d.ipv6(r, b)
	}
}

func (r route) withAddresses(source, destination netip.Addr) route {
	r.source, r.destination = netip.AddrPortFrom(source, 0), netip.AddrPortFrom(destination, 0)
	return r
}

func (d *dissector) ipv4(r route, b []byte) {
	header, total := int(b[0]&0xf)*4, int(binary.BigEndian.Uint16(b[2:]))
	if total == 0 { // left for the network card to fill in
		total = len(b)
	}
	if header < 20 || header > min(total, len(b)) {
		return
	}
	r = r.withAddresses(netip.AddrFrom4([4]byte(b[12:])), netip.AddrFrom4([4]byte(b[16:])))
	payload, missing := take(b[header:], total-header)
	next, flags := layers.IPProtocol(b[9]), binary.BigEndian.Uint16(b[6:])
	d.fragment(r, ipFragment{
		id: uint32(binary.BigEndian.Uint16(b[4:])), next: next,
		offset: int(flags&0x1fff) * fragmentUnit, more: flags&0x2000 != 0,
		data: payload, cut: missing > 0,
	})
}

func (d *dissector) ipv6(r route, b []byte) {
	r = r.withAddresses(netip.AddrFrom16([16]byte(b[8:])), netip.AddrFrom16([16]byte(b[24:])))
	length := int(binary.BigEndian.Uint16(b[4:]))
	if length == 0 { // a jumbogram, or left for the network card
		length = len(b) - 40
	}
	payload, missing := take(b[40:], length)
	next, payload := skipExtensions(layers.IPProtocol(b[6]), payload)
	if next != layers.IPProtocolIPv6Fragment || len(payload) < 8 {
		d.transport(r, next, payload)
		return
	}
	flags := binary.BigEndian.Uint16(payload[2:])
	d.fragment(r, ipFragment{
		id: binary.BigEndian.Uint32(payload[4:]), next: layers.IPProtocol(payload[0]),
		offset: int(flags &^ 7), more: flags&1 != 0,
		data: payload[8:], cut: missing > 0,
	})
}

// skipExtensions passes over IPv6 extension headers, and the Authentication Header of either version.
func skipExtensions(next layers.IPProtocol, b []byte) (layers.IPProtocol, []byte) {
	for len(b) >= 8 {
		var size int
		switch next {
		case layers.IPProtocolIPv6HopByHop, layers.IPProtocolIPv6Routing, layers.IPProtocolIPv6Destination:
			size = (int(b[1]) + 1) * 8
		case layers.IPProtocolAH:
			size = (int(b[1]) + 2) * 4
		default:
			return next, b
		}
		next, b = layers.IPProtocol(b[0]), b[min(size, len(b)):]
	}
	return next, b
}

func (d *dissector) transport(r route, next layers.IPProtocol, b []byte) {
	next, b = skipExtensions(next, b)
	switch next {
	case layers.IPProtocolUDP:
		d.udp(r, b)
	case layers.IPProtocolSCTP:
		d.sctp(r, b)
	case layers.IPProtocolIPv4, layers.IPProtocolIPv6:
		d.ip(r, b)
	case layers.IPProtocolESP:
		d.passOver("IPsec ESP")
	case layers.IPProtocolGRE:
		d.gre(r, b)
	case layers.IPProtocolICMPv4, layers.IPProtocolICMPv6:
		if len(b) > 8 && isICMPError(next, b[0]) {
			r.quoted = true
			d.ip(r, b[8:])
		}
	}
}

func isICMPError(version layers.IPProtocol, icmpType byte) bool {
	if version == layers.IPProtocolICMPv6 {
		return icmpType >= layers.ICMPv6TypeDestinationUnreachable && icmpType <= layers.ICMPv6TypeParameterProblem
	}
	switch icmpType {
	case layers.ICMPv4TypeDestinationUnreachable, layers.ICMPv4TypeRedirect,
		layers.ICMPv4TypeTimeExceeded, layers.ICMPv4TypeParameterProblem:
		return true
	}
	return false
}

type ipFragment struct {
	id     uint32
	next   layers.IPProtocol
	offset int
	more   bool
	data   []byte
	cut    bool
}

type ipKey struct {
	source, destination netip.Addr
	id                  uint32
	next                layers.IPProtocol
}

// fragment passes a packet on once it is whole, which most are at once.
func (d *dissector) fragment(r route, f ipFragment) {
	if f.offset == 0 && !f.more {
		d.transport(r, f.next, f.data)
		return
	}
	if r.quoted || f.next == layers.IPProtocolTCP || f.next == layers.IPProtocolESP {
		return
	}
	d.ipFragments.expire(d.now)
	key := ipKey{r.source.Addr(), r.destination.Addr(), f.id, f.next}
	packet, ok := d.ipFragments.get(key)
	if ok && !packet.agrees(f) {
		d.ipFragments.abandon(key)
		ok = false
	}
	if !ok {
		packet = new(ipPacket)
	}
	packet.add(f)
	if packet.whole() {
		d.ipFragments.remove(key)
		d.transport(r, f.next, packet.data)
		return
	}
	d.ipFragments.put(key, packet, cap(packet.data)+len(packet.seen), d.now)
}

// ipPacket is a payload under reassembly.
type ipPacket struct {
	data  []byte
	seen  [(maxIPPayload + 1) / fragmentUnit / 8]byte // a bit for each unit
	units int                                         // bits set in seen
	ended bool                                        // the last fragment has fixed len(data)
}

// usable reports whether f has all its octets, and a place that IP allows.
func (f ipFragment) usable() bool {
	return !f.cut && f.offset+len(f.data) <= maxIPPayload && (!f.more || len(f.data)%fragmentUnit == 0)
}

func (p *ipPacket) has(at int) bool {
	unit := at / fragmentUnit
	return p.seen[unit/8]&(1<<(unit%8)) != 0
}

// agrees reports whether f can be of the same packet. If not, the identification has been used again.
func (p *ipPacket) agrees(f ipFragment) bool {
	if !f.usable() {
		return true
	}
	end := f.offset + len(f.data)
	if p.ended && end > len(p.data) || !f.more && end < len(p.data) {
		return false
	}
	for at := f.offset; at < min(end, len(p.data)); at += fragmentUnit {
		to := min(at+fragmentUnit, end, len(p.data))
		if p.has(at) && !bytes.Equal(p.data[at:to], f.data[at-f.offset:to-f.offset]) {
			return false
		}
	}
	return true
}

func (p *ipPacket) add(f ipFragment) {
	if !f.usable() {
		return
	}
	end := f.offset + len(f.data)
	if end > len(p.data) {
		p.data = append(p.data, make([]byte, end-len(p.data))...)
	}
	copy(p.data[f.offset:], f.data)
	p.ended = p.ended || !f.more
	for at := f.offset; at < end; at += fragmentUnit {
		if unit := at / fragmentUnit; !p.has(at) {
			p.seen[unit/8] |= 1 << (unit % 8)
			p.units++
		}
	}
}

func (p *ipPacket) whole() bool {
	return p.ended && p.units == (len(p.data)+fragmentUnit-1)/fragmentUnit
}
