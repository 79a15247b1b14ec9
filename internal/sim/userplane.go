package sim

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim/frame"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
)

// This file has what the ends of a tunnel send and read.

// A forwardedPacket is one that the source RAN node holds for the UE at a handover.
type forwardedPacket struct {
	session mapping.SessionID
	qfi     mapping.QFI
	erab    mapping.EBI
	payload []byte
}

// heldPackets returns a downlink packet for each flow that has a bearer.
func (w *World) heldPackets() (packets []forwardedPacket) {
	for _, sm := range w.smf.sessions {
		for _, flow := range sm.Flows {
			if erab, ok := sm.Bearers.EBI(sm.ID, flow.QFI); ok {
				packets = append(packets, forwardedPacket{sm.ID, flow.QFI, erab, w.userPacket(&sm.SMFContext, flow)})
			}
		}
	}
	return packets
}

// userPacket returns a downlink packet that belongs to a flow. Of a session with both
// families, the flows with an even QFI use IPv6.
func (w *World) userPacket(sm *n26.SMFContext, flow mapping.Flow) []byte {
	const uePort, sipPort = 50000, 5060
	text := fmt.Appendf(nil, "session %d, QFI %d", sm.ID, flow.QFI)
	address := sm.IPv4
	if sm.IPv6.IsValid() && (flow.QFI%2 == 0 || !address.IsValid()) {
		address = sm.IPv6
	}
	if !address.IsValid() {
		return text
	}
	port := uePort + uint16(flow.QFI)
	if flow.QoS.FiveQI == signalling5QI {
		port = sipPort
	}
	for _, rule := range sm.Rules {
		if rule.QFI == flow.QFI && rule.Filters[0].RemotePorts != nil {
			port = rule.Filters[0].RemotePorts.Low
		}
	}
	return must(frame.UDP(netip.AddrPortFrom(w.Correspondent.Towards(address), port), netip.AddrPortFrom(address, uePort), text))
}

// forwardPacket sends p into a forwarding tunnel, and remembers it until it arrives.
func (l *link) forwardPacket(to ident.TunnelEndpoint, p forwardedPacket, extensions ...gtpu.Extension) {
	l.underWay = append(l.underWay, p)
	l.sendInTunnel(to, gtpu.MessageTypeGPDU, p.payload, extensions)
}

func (l *link) sendEndMarker(to ident.TunnelEndpoint, extensions ...gtpu.Extension) {
	l.sendInTunnel(to, gtpu.MessageTypeEndMarker, nil, extensions)
}

func (l *link) sendInTunnel(to ident.TunnelEndpoint, t gtpu.MessageType, payload []byte, extensions []gtpu.Extension) {
	header, err := gtpu.AppendHeader(nil, t, gtpu.Header{TEID: to.TEID, Extensions: extensions}, len(payload))
	if l.ok(err) {
		l.sendPacket(l.Plan[l.role].Choose(to), append(header, payload...))
	}
}

func (l *link) sendPacket(to netip.Addr, packet []byte) {
	if !l.Plan[l.role].Towards(to).IsValid() {
		l.fail("the %v is to send to %v, and has no address of that family", l.role, to)
		return
	}
	l.Carrier.SendPacket(l.role, to, packet)
}

// relay is the whole packet path, of the UPF and of the SGW.
func (l *link) relay(f *gtpu.Forwarder, buf []byte) {
	packet, peer, verdict := f.Forward(buf, gtpu.Headroom)
	if verdict != gtpu.Forwarded {
		l.Dropped++
		return
	}
	l.sendPacket(peer.Addr(), packet)
}

// An arrival is a packet at a RAN node.
type arrival struct {
	teid      uint32
	qfi       mapping.QFI // 0 if it has no PDU Session Container
	endMarker bool
	// forwarded is what the source sent, if this is a forwarded packet.
	forwarded *forwardedPacket
}

func (l *link) readPacket(buf []byte) (a arrival) {
	m, err := gtpu.Unmarshal(buf[gtpu.Headroom:])
	if !l.ok(err) {
		return a
	}
	var header gtpu.Header
	switch m := m.(type) {
	case *gtpu.EndMarker:
		header, a.endMarker = m.Header, true
	case *gtpu.GPDU:
		header = m.Header
		i := slices.IndexFunc(l.underWay, func(p forwardedPacket) bool { return bytes.Equal(p.payload, m.Payload) })
		if i >= 0 {
			a.forwarded = new(l.underWay[i])
			l.underWay = slices.Delete(l.underWay, i, i+1)
		}
	}
	a.teid = header.TEID
	for _, e := range header.Extensions {
		if e.DownlinkPDUSession != nil {
			a.qfi = mapping.QFI(e.DownlinkPDUSession.QFI)
		}
	}
	return a
}

// checkForwarded counts a forwarded packet if it came as the target expects it.
func (l *link) checkForwarded(a arrival, expected bool) {
	if !expected {
		p := a.forwarded
		l.fail("the packet of session %d, QFI %d, E-RAB %d came to the %v with TEID %#x and QFI %d", p.session, p.qfi, p.erab, l.role, a.teid, a.qfi)
		return
	}
	l.Forwarded++
}
