// Package frame builds the IP packets of the simulated network: its users' traffic, and the
// frames of its capture files.
package frame

import (
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

// UDP returns an IP packet with a datagram.
func UDP(from, to netip.AddrPort, payload []byte) ([]byte, error) {
	ip := IPHeader(from.Addr(), to.Addr(), layers.IPProtocolUDP)
	udp := &layers.UDP{SrcPort: layers.UDPPort(from.Port()), DstPort: layers.UDPPort(to.Port())}
	if err := udp.SetNetworkLayerForChecksum(ip); err != nil {
		return nil, err
	}
	return Serialize(ip, udp, gopacket.Payload(payload))
}

// An IPLayer is a header of either version.
type IPLayer interface {
	gopacket.NetworkLayer
	gopacket.SerializableLayer
}

// IPHeader returns the header of the version that the addresses have.
func IPHeader(from, to netip.Addr, next layers.IPProtocol) IPLayer {
	if from.Is6() {
		return &layers.IPv6{Version: 6, HopLimit: 64, NextHeader: next, SrcIP: from.AsSlice(), DstIP: to.AsSlice()}
	}
	return &layers.IPv4{Version: 4, TTL: 64, Flags: layers.IPv4DontFragment, Protocol: next, SrcIP: from.AsSlice(), DstIP: to.AsSlice()}
}

// Serialize joins layers, and fills in their lengths and checksums.
func Serialize(stack ...gopacket.SerializableLayer) ([]byte, error) {
	b := gopacket.NewSerializeBuffer()
	err := gopacket.SerializeLayers(b, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, stack...)
	return b.Bytes(), err
}
