package main

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"os"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
)

// The registered SCTP ports and payload protocol identifiers.
const (
	ngapPort, ngapPayload = 38412, 60
	s1apPort, s1apPayload = 36412, 18
)

// writeCapture writes a pcap file of raw IP, with a packet each millisecond.
func writeCapture(path string, trace []record) error {
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	if err := w.WriteFileHeader(1<<16, layers.LinkTypeRaw); err != nil {
		return err
	}
	now := time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)
	chunks := chunkCounts{}
	for _, r := range trace {
		packet, err := r.packet(chunks)
		if err != nil {
			return err
		}
		if packet == nil {
			continue
		}
		if err := w.WritePacket(gopacket.CaptureInfo{Timestamp: now, CaptureLength: len(packet), Length: len(packet)}, packet); err != nil {
			return err
		}
		now = now.Add(time.Millisecond)
	}
	return os.WriteFile(path, file.Bytes(), 0o666)
}

// chunkCounts has the number of SCTP chunks that each node has sent.
type chunkCounts map[netip.Addr]uint16

// packet returns r as an IP packet, or nil if it is Nsmf's.
func (r record) packet(chunks chunkCounts) ([]byte, error) {
	overUDP := func(port uint16) ([]byte, error) {
		return udpPacket(netip.AddrPortFrom(r.from, port), netip.AddrPortFrom(r.to, port), r.octets)
	}
	switch r.protocol {
	case "ngap":
		return r.overSCTP(ngapPort, ngapPayload, chunks)
	case "s1ap":
		return r.overSCTP(s1apPort, s1apPayload, chunks)
	case "gtpv2":
		return overUDP(gtpv2.Port)
	case "pfcp":
		return overUDP(pfcp.Port)
	case "gtpu":
		return overUDP(gtpu.Port)
	}
	return nil, nil
}

func (r record) overSCTP(port layers.SCTPPort, payload layers.SCTPPayloadProtocol, chunks chunkCounts) ([]byte, error) {
	const chunkHeader = 16
	const ueStream = 1 // stream 0 is for signalling that concerns no UE
	sent := chunks[r.from]
	chunks[r.from]++
	return serialize(
		ipHeader(r.from, r.to, layers.IPProtocolSCTP),
		&layers.SCTP{SrcPort: port, DstPort: port, VerificationTag: binary.BigEndian.Uint32(r.to.AsSlice())},
		&layers.SCTPData{
			SCTPChunk:     layers.SCTPChunk{Length: uint16(chunkHeader + len(r.octets))}, // which FixLengths leaves alone
			BeginFragment: true, EndFragment: true, TSN: uint32(sent), StreamId: ueStream, StreamSequence: sent,
			PayloadProtocol: payload, Payload: r.octets,
		},
	)
}

func udpPacket(from, to netip.AddrPort, payload []byte) ([]byte, error) {
	ip := ipHeader(from.Addr(), to.Addr(), layers.IPProtocolUDP)
	udp := &layers.UDP{SrcPort: layers.UDPPort(from.Port()), DstPort: layers.UDPPort(to.Port())}
	if err := udp.SetNetworkLayerForChecksum(ip); err != nil {
		return nil, err
	}
	return serialize(ip, udp, gopacket.Payload(payload))
}

type ipLayer interface {
	gopacket.NetworkLayer
	gopacket.SerializableLayer
}

func ipHeader(from, to netip.Addr, next layers.IPProtocol) ipLayer {
	if from.Is6() {
		return &layers.IPv6{Version: 6, HopLimit: 64, NextHeader: next, SrcIP: from.AsSlice(), DstIP: to.AsSlice()}
	}
	return &layers.IPv4{Version: 4, TTL: 64, Flags: layers.IPv4DontFragment, Protocol: next, SrcIP: from.AsSlice(), DstIP: to.AsSlice()}
}

func serialize(stack ...gopacket.SerializableLayer) ([]byte, error) {
	b := gopacket.NewSerializeBuffer()
	err := gopacket.SerializeLayers(b, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, stack...)
	return b.Bytes(), err
}
