// Package craft builds packets and capture files for tests, with gopacket's
// writers wherever it has one.
package craft

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// Flags of an SCTP DATA chunk.
const (
	Middle = 0
	End    = 1
	Begin  = 2
	Whole  = Begin | End
)

// Time is the time of a file's frame, counting from 1: one frame each millisecond.
func Time(frame int) time.Time {
	return time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC).Add(time.Duration(frame) * time.Millisecond)
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// Wrap puts a header before a payload.
func Wrap(header gopacket.SerializableLayer, payload []byte) []byte {
	b := gopacket.NewSerializeBuffer()
	must(gopacket.SerializeLayers(b, gopacket.SerializeOptions{FixLengths: true}, header, gopacket.Payload(payload)))
	return b.Bytes()
}

// UDP returns a datagram.
func UDP(source, destination uint16, payload []byte) []byte {
	return Wrap(&layers.UDP{SrcPort: layers.UDPPort(source), DstPort: layers.UDPPort(destination)}, payload)
}

// SCTP returns a packet of chunks.
func SCTP(source, destination uint16, tag uint32, chunks ...[]byte) []byte {
	header := &layers.SCTP{SrcPort: layers.SCTPPort(source), DstPort: layers.SCTPPort(destination), VerificationTag: tag}
	return Wrap(header, slices.Concat(chunks...))
}

// Chunk returns a padded SCTP chunk whose value is the words and then the data.
func Chunk(chunkType, flags byte, data []byte, words ...uint32) []byte {
	b := binary.BigEndian.AppendUint16([]byte{chunkType, flags}, uint16(4+4*len(words)+len(data)))
	for _, w := range words {
		b = binary.BigEndian.AppendUint32(b, w)
	}
	return slices.Concat(b, data, make([]byte, -len(data)&3))
}

// Data returns a DATA chunk of stream 0.
func Data(flags byte, tsn, identifier uint32, data []byte) []byte {
	return Chunk(0, flags, data, tsn, 0, identifier)
}

// IP returns a packet of the version that the addresses have.
func IP(source, destination string, next layers.IPProtocol, payload []byte) []byte {
	from, to := netip.MustParseAddr(source), netip.MustParseAddr(destination)
	if from.Is4() {
		return Wrap(&layers.IPv4{Version: 4, TTL: 64, Protocol: next, SrcIP: from.AsSlice(), DstIP: to.AsSlice()}, payload)
	}
	return Wrap(&layers.IPv6{Version: 6, HopLimit: 64, NextHeader: next, SrcIP: from.AsSlice(), DstIP: to.AsSlice()}, payload)
}

// Fragment returns the IP fragment that holds payload[start:end].
func Fragment(source, destination string, next layers.IPProtocol, id uint16, payload []byte, start, end int) []byte {
	more := end < len(payload)
	if netip.MustParseAddr(source).Is6() {
		header := &layers.IPv6Fragment{NextHeader: next, FragmentOffset: uint16(start / 8), MoreFragments: more, Identification: uint32(id)}
		return IP(source, destination, layers.IPProtocolIPv6Fragment, Wrap(header, payload[start:end]))
	}
	packet, place := IP(source, destination, next, payload[start:end]), uint16(start/8)
	if more {
		place |= 0x2000
	}
	binary.BigEndian.PutUint16(packet[4:], id)
	binary.BigEndian.PutUint16(packet[6:], place)
	return packet
}

// Ethernet returns a frame, padded to the least size.
func Ethernet(etherType layers.EthernetType, payload []byte) []byte {
	mac := []byte{0, 0, 0x5e, 0, 0x53, 1}
	return Wrap(&layers.Ethernet{SrcMAC: mac, DstMAC: mac, EthernetType: etherType}, payload)
}

// Info describes a file's frame, counting from 1.
func Info(frame int, data []byte) gopacket.CaptureInfo {
	return gopacket.CaptureInfo{Timestamp: Time(frame), CaptureLength: len(data), Length: len(data)}
}

// Pcap returns a pcap file.
func Pcap(linkType layers.LinkType, frames ...[]byte) []byte {
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	must(w.WriteFileHeader(1<<18, linkType))
	for i, f := range frames {
		must(w.WritePacket(Info(i+1, f), f))
	}
	return file.Bytes()
}

// Raw returns a pcap file of IP packets.
func Raw(packets ...[]byte) []byte { return Pcap(layers.LinkTypeRaw, packets...) }

// Frame is a frame of a pcapng file.
type Frame struct {
	LinkType layers.LinkType
	Data     []byte
}

// Pcapng returns a pcapng file with an interface for each frame.
func Pcapng(frames ...Frame) []byte {
	var file bytes.Buffer
	w, err := pcapgo.NewNgWriter(&file, frames[0].LinkType)
	must(err)
	for i, f := range frames {
		info := Info(i+1, f.Data)
		if i > 0 {
			info.InterfaceIndex, err = w.AddInterface(pcapgo.NgInterface{LinkType: f.LinkType})
			must(err)
		}
		must(w.WritePacket(info, f.Data))
	}
	must(w.Flush())
	return file.Bytes()
}
