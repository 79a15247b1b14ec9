package report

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
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/internal/sim/frame"
	"github.com/interwork/interwork/pfcp"
)

// The registered SCTP ports and payload protocol identifiers.
const (
	ngapPort, ngapPayload = 38412, 60
	s1apPort, s1apPayload = 36412, 18
)

// WriteCapture writes a pcap file of raw IP, with a packet each millisecond.
func WriteCapture(path string, trace []sim.Record) error {
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	if err := w.WriteFileHeader(1<<16, layers.LinkTypeRaw); err != nil {
		return err
	}
	now := sim.Start
	chunks, sbi := chunkCounts{}, http2Connections{}
	for _, r := range trace {
		packet, err := packetOf(r, chunks, sbi)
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

// http2Connections has a connection for each pair of nodes, the lower address first.
type http2Connections map[[2]netip.Addr]*http2Connection

func (c http2Connections) between(a, b netip.Addr) *http2Connection {
	if b.Less(a) {
		a, b = b, a
	}
	pair := [2]netip.Addr{a, b}
	if c[pair] == nil {
		c[pair] = newHTTP2Connection()
	}
	return c[pair]
}

// packetOf returns r as an IP packet, or nil if it is no message.
func packetOf(r sim.Record, chunks chunkCounts, sbi http2Connections) ([]byte, error) {
	if m, ok := r.Message.(*sim.Nsmf); ok {
		return sbi.between(r.Source, r.Destination).packetOf(r, m)
	}
	overUDP := func(port uint16) ([]byte, error) {
		return frame.UDP(netip.AddrPortFrom(r.Source, port), netip.AddrPortFrom(r.Destination, port), r.Octets)
	}
	switch r.Protocol {
	case "ngap":
		return overSCTP(r, ngapPort, ngapPayload, chunks)
	case "s1ap":
		return overSCTP(r, s1apPort, s1apPayload, chunks)
	case "gtpv2":
		return overUDP(gtpv2.Port)
	case "pfcp":
		return overUDP(pfcp.Port)
	case "gtpu":
		return overUDP(gtpu.Port)
	}
	return nil, nil
}

func overSCTP(r sim.Record, port layers.SCTPPort, payload layers.SCTPPayloadProtocol, chunks chunkCounts) ([]byte, error) {
	const chunkHeader = 16
	const ueStream = 1 // stream 0 is for signalling that concerns no UE
	address := r.Destination.AsSlice()
	sent := chunks[r.Source]
	chunks[r.Source]++
	return frame.Serialize(
		frame.IPHeader(r.Source, r.Destination, layers.IPProtocolSCTP),
		&layers.SCTP{SrcPort: port, DstPort: port, VerificationTag: binary.BigEndian.Uint32(address[len(address)-4:])},
		&layers.SCTPData{
			SCTPChunk:     layers.SCTPChunk{Length: uint16(chunkHeader + len(r.Octets))}, // which FixLengths leaves alone
			BeginFragment: true, EndFragment: true, TSN: uint32(sent), StreamId: ueStream, StreamSequence: sent,
			PayloadProtocol: payload, Payload: r.Octets,
		},
	)
}
