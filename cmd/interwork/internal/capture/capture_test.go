package capture

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/gopacket/gopacket/layers"

	"github.com/interwork/interwork/cmd/interwork/internal/craft"
	"github.com/interwork/interwork/internal/test/reference"
)

const (
	hostA, hostB, hostC = "192.0.2.1", "192.0.2.2", "192.0.2.3"
	host6A, host6B      = "2001:db8::1", "2001:db8::2"

	udp, sctp = layers.IPProtocolUDP, layers.IPProtocolSCTP

	// heartbeat is a PFCP Heartbeat Request, so that tshark can be asked about the crafted files too.
	heartbeat = "\x20\x01\x00\x0c\x00\x00\x07\x00\x00\x60\x00\x04\xe0\x00\x00\x00"
)

func readAll(file []byte, userLink Protocol) ([]Payload, Summary, error) {
	var payloads []Payload
	summary, err := Read(bufio.NewReader(bytes.NewReader(file)), userLink, func(p *Payload) bool {
		kept := *p
		kept.Data = bytes.Clone(p.Data)
		payloads = append(payloads, kept)
		return true
	})
	return payloads, summary, err
}

// brief writes a payload as the tests expect it: frame, protocols, data and whatever is unusual.
func brief(payloads []Payload) []string {
	var lines []string
	for _, p := range payloads {
		line := fmt.Sprintf("%d %v %s", p.Frame, p.Protocols, p.Data)
		if p.Guess {
			line += " guess"
		}
		if p.Quoted {
			line += " quoted"
		}
		if p.Missing > 0 {
			line += fmt.Sprintf(" missing %d", p.Missing)
		}
		lines = append(lines, line)
	}
	return lines
}

func expect(t *testing.T, file []byte, want ...string) Summary {
	t.Helper()
	payloads, summary, err := readAll(file, "")
	if err != nil {
		t.Error(err)
	}
	if diff := cmp.Diff(want, brief(payloads)); diff != "" {
		t.Errorf("payloads (-want +got):\n%s", diff)
	}
	return summary
}

func udpPacket(source, destination uint16, data string) []byte {
	return craft.IP(hostA, hostB, udp, craft.UDP(source, destination, []byte(data)))
}

type linkCase struct {
	name string
	craft.Frame
	ipv6 bool
}

// linkCases are frames that each carry the heartbeat from port 40000 to 8805.
func linkCases() []linkCase {
	datagram := craft.UDP(40000, 8805, []byte(heartbeat))
	v4, v6 := craft.IP(hostA, hostB, udp, datagram), craft.IP(host6A, host6B, udp, datagram)
	ethernet := craft.Ethernet(layers.EthernetTypeIPv4, v4)
	tagged := craft.Wrap(&layers.Dot1Q{VLANIdentifier: 5, Type: layers.EthernetTypeIPv4}, v4)
	outer := func(next layers.IPProtocol, payload []byte) []byte { return craft.IP(hostC, hostC, next, payload) }
	before := func(header string, payload []byte) []byte { return slices.Concat([]byte(header), payload) }
	const address, padding = "\x00\x00\x5e\x00\x53\x01\x00\x00", "\x01\x04\x00\x00\x00\x00"
	withOptions := craft.Wrap(&layers.IPv4{
		Version: 4, Protocol: udp, SrcIP: v4[12:16], DstIP: v4[16:20],
		Options: []layers.IPv4Option{{OptionType: 148, OptionLength: 4, OptionData: []byte{0, 0}}},
	}, datagram)
	offloaded := slices.Concat(v4[:2], []byte{0, 0}, v4[4:])
	on := func(name string, linkType layers.LinkType, data []byte) linkCase {
		return linkCase{name, craft.Frame{LinkType: linkType, Data: data}, strings.Contains(name, "IPv6")}
	}
	return []linkCase{
		on("Ethernet", 1, ethernet),
		on("Ethernet with a frame check sequence", 1, slices.Concat(ethernet, []byte{1, 2, 3, 4})),
		on("Ethernet, IPv6", 1, craft.Ethernet(layers.EthernetTypeIPv6, v6)),
		on("VLAN", 1, craft.Ethernet(layers.EthernetTypeDot1Q, tagged)),
		on("two VLAN tags", 1, craft.Ethernet(layers.EthernetTypeQinQ, craft.Wrap(&layers.Dot1Q{Type: layers.EthernetTypeDot1Q}, tagged))),
		on("MPLS", 1, craft.Ethernet(layers.EthernetTypeMPLSUnicast,
			craft.Wrap(&layers.MPLS{Label: 99}, craft.Wrap(&layers.MPLS{Label: 98, StackBottom: true}, v4)))),
		on("Linux cooked v1", 113, before("\x00\x00\x00\x01\x00\x06"+address+"\x08\x00", v4)),
		on("Linux cooked v1, VLAN", 113, before("\x00\x00\x00\x01\x00\x06"+address+"\x81\x00", tagged)),
		on("Linux cooked v2, IPv6", 276, before("\x86\xdd\x00\x00\x00\x00\x00\x02\x00\x01\x00\x06"+address, v6)),
		on("raw", 101, v4),
		on("raw, IPv6", 101, v6),
		on("raw as 12", 12, v4),
		on("IPv4", 228, v4),
		on("IPv6", 229, v6),
		on("loopback", 0, before("\x02\x00\x00\x00", v4)),
		on("loopback of macOS, IPv6", 0, before("\x1e\x00\x00\x00", v6)),
		on("loopback of OpenBSD", 108, before("\x00\x00\x00\x02", v4)),
		on("IPv4 options", 101, withOptions),
		on("no total length", 101, offloaded),
		on("IPv6 extension headers", 101, craft.IP(host6A, host6B, layers.IPProtocolIPv6Destination, before("\x3c\x00"+padding+"\x11\x00"+padding, datagram))),
		on("IP in IP", 101, outer(layers.IPProtocolIPv4, v4)),
		on("GRE", 101, outer(layers.IPProtocolGRE, before("\x20\x00\x08\x00key!", v4))),
		on("Ethernet in GRE", 101, outer(layers.IPProtocolGRE, before("\x00\x00\x65\x58", ethernet))),
		on("VXLAN", 101, outer(udp, craft.UDP(50000, 4789, craft.Wrap(&layers.VXLAN{ValidIDFlag: true, VNI: 1}, ethernet)))),
	}
}

func everyLinkType() []byte {
	var frames []craft.Frame
	for _, c := range linkCases() {
		frames = append(frames, c.Frame)
	}
	return craft.Pcapng(frames...)
}

func TestLinkTypes(t *testing.T) {
	for _, c := range linkCases() {
		want := "192.0.2.1:40000 192.0.2.2:8805 2026-01-02 03:04:05.001 +0000 UTC [pfcp] " + heartbeat
		if c.ipv6 {
			want = "[2001:db8::1]:40000 [2001:db8::2]:8805 2026-01-02 03:04:05.001 +0000 UTC [pfcp] " + heartbeat
		}
		for _, file := range [][]byte{craft.Pcap(c.LinkType, c.Data), craft.Pcapng(c.Frame)} {
			payloads, _, err := readAll(file, "")
			if err != nil || len(payloads) != 1 {
				t.Fatalf("%s: %d payloads, error %v", c.name, len(payloads), err)
			}
			p := payloads[0]
			if got := fmt.Sprintf("%v %v %v %v %s", p.Source, p.Destination, p.Time, p.Protocols, p.Data); got != want {
				t.Errorf("%s: got %q, want %q", c.name, got, want)
			}
		}
	}
}

func TestSeveralInterfaces(t *testing.T) {
	var want []string
	for i := range linkCases() {
		want = append(want, fmt.Sprintf("%d [pfcp] %s", i+1, heartbeat))
	}
	expect(t, everyLinkType(), want...)
}

func TestCraftedFramesAreRightByTshark(t *testing.T) {
	path := filepath.Join(t.TempDir(), "links.pcapng")
	if err := os.WriteFile(path, everyLinkType(), 0o600); err != nil {
		t.Fatal(err)
	}
	sequenceNumbers := strings.Split(string(reference.Tshark(t, "-r", path, "-T", "fields", "-e", "pfcp.seqno")), "\n")
	for i, c := range linkCases() {
		if sequenceNumbers[i] != "7" {
			t.Errorf("%s: tshark finds no heartbeat", c.name)
		}
	}
}

func TestUserLinkTypes(t *testing.T) {
	var frames []craft.Frame
	for _, linkType := range []layers.LinkType{150, 152, 156, 147, 105} {
		frames = append(frames, craft.Frame{LinkType: linkType, Data: []byte("data")})
	}
	file := craft.Pcapng(frames...)
	summary := expect(t, file, "1 [s1ap] data", "2 [ngap] data", "3 [gtpu] data")
	if diff := cmp.Diff(Summary{Frames: 5, UnknownLink: Tally{2, 4}, LinkType: 147}, summary); diff != "" {
		t.Error(diff)
	}
	payloads, _, _ := readAll(file, PFCP)
	if diff := cmp.Diff([]string{"1 [s1ap] data", "2 [ngap] data", "3 [gtpu] data", "4 [pfcp] data"}, brief(payloads)); diff != "" {
		t.Error(diff)
	}
}

func TestUDPPorts(t *testing.T) {
	const version1, version2 = "0", "H"
	expect(t, craft.Raw(
		udpPacket(2123, 40000, version2),
		udpPacket(2123, 2123, version1),
		udpPacket(5906, 2152, version1),
		udpPacket(2152, 2152, version2),
		udpPacket(2152, 8805, "x"),
		udpPacket(2152, 53, "x"),
		udpPacket(40000, 40001, "x"),
		udpPacket(8805, 8805, ""),
	),
		"1 [gtpv2] H", "3 [gtpu] 0", "4 [gtpv2 gtpu] H", "5 [pfcp gtpu] x",
		"6 [gtpv2 pfcp gtpu] x guess", "7 [gtpv2 pfcp gtpu] x guess")
}

func TestICMPErrors(t *testing.T) {
	icmp := func(icmpType byte, quote []byte) []byte {
		return craft.IP(hostB, hostA, layers.IPProtocolICMPv4, slices.Concat([]byte{icmpType, 3, 0, 0, 0, 0, 0, 0}, quote))
	}
	packet := udpPacket(8805, 8805, "whole")
	const unreachable, echo = 3, 8
	expect(t, craft.Raw(icmp(unreachable, packet), icmp(unreachable, packet[:30]), icmp(echo, packet)), "1 [pfcp] whole quoted")
}

func TestSnapshotLength(t *testing.T) {
	datagram := udpPacket(2152, 2152, "0123456789")
	bundle := sctpPacket(craft.Data(craft.Whole, 1, 60, []byte("first")), craft.Data(craft.Whole, 2, 60, []byte("01234567")))
	expect(t, craft.Raw(datagram[:len(datagram)-6], bundle[:len(bundle)-3]),
		"1 [gtpu] 0123 missing 6", "2 [ngap] first", "2 [ngap] 01234 missing 3")
}

func TestStopsWhenAsked(t *testing.T) {
	chunk := craft.Data(craft.Whole, 1, 60, []byte("x"))
	calls := 0
	file := craft.Raw(sctpPacket(chunk, chunk), sctpPacket(chunk))
	summary, err := Read(bufio.NewReader(bytes.NewReader(file)), "", func(*Payload) bool { calls++; return false })
	if calls != 1 || summary.Frames != 1 || err != nil {
		t.Errorf("%d calls, %d frames, error %v; want one of each and no error", calls, summary.Frames, err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(everyLinkType())
	f.Add(bigEndianPcapng())
	f.Add(craft.Raw(ipFragments(hostA, hostB, 1)...))
	f.Add(craft.Raw(ipFragments(host6A, host6B, 1)...))
	f.Add(craft.Raw(sctpFragments(1)...))
	f.Add(craft.Raw(interleavedFragments()...))
	f.Fuzz(func(t *testing.T, file []byte) {
		payloads, summary, _ := readAll(file, NGAP)
		octets, frame := 0, int64(1)
		for _, p := range payloads {
			if p.Frame < frame || p.Frame > summary.Frames || len(p.Protocols) == 0 || p.Missing < 0 {
				t.Fatalf("after frame %d of %d: %+v", frame, summary.Frames, p)
			}
			octets, frame = octets+len(p.Data), p.Frame
		}
		if octets > len(file) {
			t.Fatalf("%d octets of payload from a file of %d", octets, len(file))
		}
	})
}
