package follow

import (
	"net/netip"
	"slices"

	"github.com/interwork/interwork/gtpu"
)

// A Packet is a G-PDU or an End Marker.
type Packet struct {
	Place
	Order               int64
	Source, Destination netip.Addr
	TEID                uint32
	// QFI is NoQFI if there is no PDU Session Container.
	QFI       int
	EndMarker bool
	// Payload is a hash of the user's packet, which is the same on every hop.
	Payload uint64
	// Stray says that no message in the capture has named the tunnel.
	Stray bool
}

// NoQFI is the QFI of a packet that has none.
const NoQFI = -1

const (
	// maxPackets bounds the data packets of one move that are kept. Beyond it
	// only End Markers are, and what comes after one, up to maxLatePackets more.
	maxPackets, maxLatePackets = 4096, 256
	// maxSightings bounds the packets that are remembered with one payload.
	maxSightings = 2048
)

// Sightings returns recent data packets with that payload, on whatever tunnel, oldest first.
func (t *Tracker) Sightings(payload uint64) []*Packet { return t.packets.get(payload) }

func (t *Tracker) index(p *Packet) {
	if !p.EndMarker {
		all := append(t.packets.get(p.Payload), p)
		t.packets.put(p.Payload, all[max(0, len(all)-maxSightings):])
	}
}

func (t *Tracker) feedGTPU(e *Event, m gtpu.Message) {
	switch m := m.(type) {
	case *gtpu.GPDU:
		t.feedPacket(e, m.Header, m.Payload, false)
	case *gtpu.EndMarker:
		t.feedPacket(e, m.Header, nil, true)
	case *gtpu.ErrorIndication:
		// It names the tunnel of the packet that its sender could not place.
		e.ue = t.holder(key{kind: userTunnel, node: m.PeerAddress, number: uint64(m.TEIDDataI)})
		if u := e.UE(); u.moving() && !e.Duplicate && len(u.episode.Events) < maxEvents {
			u.episode.Events = append(u.episode.Events, e)
		}
	}
}

func (t *Tracker) feedPacket(e *Event, h gtpu.Header, payload []byte, endMarker bool) {
	b := t.bindings[key{kind: userTunnel, node: e.Destination.Addr(), number: uint64(h.TEID)}]
	if u := b.ue.root(); u != nil && u.replaced != 0 && (b.by == nil || b.by.Order < u.replaced) {
		b = binding{}
	}
	e.ue, e.To = b.ue, b.role
	wanted := b.forwarding
	if b.ue == nil {
		to, from := innerAddresses(payload)
		byAddress := t.bindings[addressKey(to)]
		if !byAddress.shared {
			e.ue, wanted = byAddress.ue, true
		}
		if byAddress := t.bindings[addressKey(from)]; e.ue == nil && !byAddress.shared {
			e.ue, wanted = byAddress.ue, false
		}
	}
	if e.Duplicate || len(t.unpaired) == 0 && !e.UE().moving() {
		return
	}
	p := &Packet{
		Place: e.Place, Order: e.Order, Source: e.Source.Addr(), Destination: e.Destination.Addr(),
		TEID: h.TEID, QFI: qfiOf(h), EndMarker: endMarker, Payload: hashOf(payload), Stray: b.ue == nil,
	}
	t.index(p)
	if u := e.UE(); wanted && u.moving() {
		u.episode.keep(p)
	}
}

func (p *Episode) keep(packet *Packet) {
	if len(p.Packets) >= maxPackets && !packet.EndMarker {
		late := slices.ContainsFunc(p.Packets[maxPackets:], func(marker *Packet) bool {
			return marker.EndMarker && marker.TEID == packet.TEID && marker.Destination == packet.Destination
		})
		if p.PacketsCut = true; !late {
			return
		}
	}
	if len(p.Packets) < maxPackets+maxLatePackets {
		p.Packets = append(p.Packets, packet)
	}
	for _, l := range p.legs {
		if l != nil && l.marks[markPayload] == 0 && !packet.Stray {
			l.marks[markPayload] = packet.Payload
		}
	}
}

func qfiOf(h gtpu.Header) int {
	for _, e := range h.Extensions {
		switch {
		case e.DownlinkPDUSession != nil:
			return int(e.DownlinkPDUSession.QFI)
		case e.UplinkPDUSession != nil:
			return int(e.UplinkPDUSession.QFI)
		}
	}
	return NoQFI
}

// innerAddresses reads the header of the user's IP packet.
func innerAddresses(packet []byte) (to, from netip.Addr) {
	const ipv4Header, ipv6Header = 20, 40
	switch {
	case len(packet) >= ipv4Header && packet[0]>>4 == 4:
		return netip.AddrFrom4([4]byte(packet[16:])), netip.AddrFrom4([4]byte(packet[12:]))
	case len(packet) >= ipv6Header && packet[0]>>4 == 6:
		return netip.AddrFrom16([16]byte(packet[24:])), netip.AddrFrom16([16]byte(packet[8:]))
	}
	return netip.Addr{}, netip.Addr{}
}
