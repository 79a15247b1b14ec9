package report

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"net/url"
	"slices"
	"strconv"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"golang.org/x/net/http2/hpack"

	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/internal/sim/frame"
)

// An http2Connection frames the AMF's and the SMF's messages (RFC 9113), each in one TCP
// segment. The capture begins after the handshake.
type http2Connection struct {
	client, server http2Sender
	// streams has the stream of each call.
	streams    map[uint32]uint32
	nextStream uint32
}

type http2Sender struct {
	// sent counts octets, and acknowledged says that the other's settings have been.
	sent         uint32
	acknowledged bool
}

// Frame types and flags.
const (
	dataFrame, headersFrame, settingsFrame = 0, 1, 4
	endStream, acknowledgement, endHeaders = 1, 1, 4
)

const (
	clientPreface = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
	clientPort    = 49152
	largestFrame  = 1 << 14
)

func newHTTP2Connection() *http2Connection {
	return &http2Connection{streams: map[uint32]uint32{}, nextStream: 1}
}

func (c *http2Connection) packetOf(r sim.Record, m *sim.Nsmf) ([]byte, error) {
	own, other := &c.server, &c.client
	from, to := netip.AddrPortFrom(r.Source, sim.NsmfPort), netip.AddrPortFrom(r.Destination, clientPort)
	var payload []byte
	if m.Status == 0 {
		own, other = other, own
		from, to = netip.AddrPortFrom(r.Source, clientPort), netip.AddrPortFrom(r.Destination, sim.NsmfPort)
		c.streams[m.Call] = c.nextStream
		c.nextStream += 2
		if own.sent == 0 {
			payload = []byte(clientPreface)
		}
	}
	if own.sent == 0 {
		payload = appendFrame(payload, settingsFrame, 0, 0, nil)
	}
	if other.sent > 0 && !own.acknowledged {
		payload = appendFrame(payload, settingsFrame, acknowledgement, 0, nil)
		own.acknowledged = true
	}
	payload, err := appendMessage(payload, c.streams[m.Call], m)
	if err != nil {
		return nil, err
	}

	ip := frame.IPHeader(from.Addr(), to.Addr(), layers.IPProtocolTCP)
	tcp := &layers.TCP{
		SrcPort: layers.TCPPort(from.Port()), DstPort: layers.TCPPort(to.Port()),
		Seq: 1 + own.sent, Ack: 1 + other.sent, ACK: true, PSH: true, Window: 1<<16 - 1,
	}
	own.sent += uint32(len(payload))
	if err := tcp.SetNetworkLayerForChecksum(ip); err != nil {
		return nil, err
	}
	return frame.Serialize(ip, tcp, gopacket.Payload(payload))
}

func appendMessage(b []byte, stream uint32, m *sim.Nsmf) ([]byte, error) {
	headers, err := headerBlock(m)
	if err != nil {
		return nil, err
	}
	if len(m.Content) == 0 {
		return appendFrame(b, headersFrame, endHeaders|endStream, stream, headers), nil
	}
	b = appendFrame(b, headersFrame, endHeaders, stream, headers)
	chunks := slices.Collect(slices.Chunk(m.Content, largestFrame))
	last := len(chunks) - 1
	for _, chunk := range chunks[:last] {
		b = appendFrame(b, dataFrame, 0, stream, chunk)
	}
	return appendFrame(b, dataFrame, endStream, stream, chunks[last]), nil
}

// headerBlock uses a new encoder each time, so that a packet can be read without those before it.
func headerBlock(m *sim.Nsmf) ([]byte, error) {
	target, err := url.Parse(m.URL)
	if err != nil {
		return nil, err
	}
	fields := [][2]string{{":status", strconv.Itoa(m.Status)}, {"location", m.Location}}
	if m.Status == 0 {
		fields = [][2]string{{":method", "POST"}, {":scheme", target.Scheme}, {":authority", target.Host}, {":path", target.Path}}
	}
	var block bytes.Buffer
	encoder := hpack.NewEncoder(&block)
	for _, field := range append(fields, [2]string{"content-type", m.ContentType}) {
		if field[1] == "" {
			continue
		}
		if err := encoder.WriteField(hpack.HeaderField{Name: field[0], Value: field[1]}); err != nil {
			return nil, err
		}
	}
	return block.Bytes(), nil
}

func appendFrame(b []byte, kind, flags byte, stream uint32, payload []byte) []byte {
	b = binary.BigEndian.AppendUint32(b, uint32(len(payload))<<8|uint32(kind))
	b = append(b, flags)
	b = binary.BigEndian.AppendUint32(b, stream)
	return append(b, payload...)
}
