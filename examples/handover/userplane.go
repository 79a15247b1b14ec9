package main

import (
	"fmt"
	"net/netip"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

// What the ends of a tunnel send and read.

func withQFI(qfi mapping.QFI) gtpu.Extension {
	return gtpu.Extension{DownlinkPDUSession: &gtpu.DownlinkPDUSession{QFI: uint8(qfi)}}
}

func (l *link) sendData(to ident.TunnelEndpoint, payload []byte, extensions ...gtpu.Extension) error {
	packet, err := gtpu.AppendHeader(nil, gtpu.MessageTypeGPDU, gtpu.Header{TEID: to.TEID, Extensions: extensions}, len(payload))
	if err != nil {
		return err
	}
	return l.sendPacket(to.Addr(), append(packet, payload...))
}

func (l *link) sendEndMarker(to ident.TunnelEndpoint, extensions ...gtpu.Extension) error {
	packet, err := gtpu.AppendHeader(nil, gtpu.MessageTypeEndMarker, gtpu.Header{TEID: to.TEID, Extensions: extensions}, 0)
	if err != nil {
		return err
	}
	return l.sendPacket(to.Addr(), packet)
}

// readEndMarker reports whether a received packet is an End Marker, and of which tunnel.
func readEndMarker(buf []byte) (teid uint32, ok bool, err error) {
	m, err := gtpu.Unmarshal(buf[gtpu.Headroom:])
	if marker, ok := m.(*gtpu.EndMarker); ok && err == nil {
		return marker.TEID, true, nil
	}
	return 0, false, err
}

// userPacket returns a downlink packet that belongs to f.
func userPacket(f flow) []byte {
	const uePort = 50000
	server, ue := netip.MustParseAddr("203.0.113.1"), ueIPv4[f.session]
	if f.qfi == 2 {
		server, ue = netip.MustParseAddr("2001:db8:ffff::1"), ueIPv6
	}
	text := fmt.Appendf(nil, "session %d, QFI %d", f.session, f.qfi)
	return must(udpPacket(netip.AddrPortFrom(server, f.port), netip.AddrPortFrom(ue, uePort), text))
}
