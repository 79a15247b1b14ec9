package capture

import (
	"bufio"
	"bytes"
	"io"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/interwork/interwork/cmd/interwork/internal/craft"
)

const longText = "a message in three fragments"

func ipFragments(source, destination string, id uint16) [][]byte {
	datagram := craft.UDP(8805, 8805, []byte(longText))
	return [][]byte{
		craft.Fragment(source, destination, udp, id, datagram, 0, 16),
		craft.Fragment(source, destination, udp, id, datagram, 16, 24),
		craft.Fragment(source, destination, udp, id, datagram, 24, len(datagram)),
	}
}

func sctpPacket(chunks ...[]byte) []byte {
	return craft.IP(hostA, hostB, sctp, craft.SCTP(40000, 38412, 1, chunks...))
}

func sctpFragments(tsn uint32) [][]byte {
	return [][]byte{
		sctpPacket(craft.Data(craft.Begin, tsn, 60, []byte(longText[:5]))),
		sctpPacket(craft.Data(craft.Middle, tsn+1, 60, []byte(longText[5:11]))),
		sctpPacket(craft.Data(craft.End, tsn+2, 60, []byte(longText[11:]))),
	}
}

func interleavedFragments() [][]byte {
	const message = 9
	return [][]byte{
		sctpPacket(craft.Chunk(64, craft.Begin, []byte(longText[:5]), 10, 0, message, 60)),
		sctpPacket(craft.Chunk(64, craft.Middle, []byte(longText[5:11]), 15, 0, message, 1)),
		sctpPacket(craft.Chunk(64, craft.End, []byte(longText[11:]), 20, 0, message, 2)),
	}
}

func TestFragmentsInEveryOrder(t *testing.T) {
	for name, c := range map[string]struct {
		fragments [][]byte
		protocol  string
	}{
		"IPv4":             {ipFragments(hostA, hostB, 1), "[pfcp] "},
		"IPv6":             {ipFragments(host6A, host6B, 1), "[pfcp] "},
		"SCTP":             {sctpFragments(7), "[ngap] "},
		"SCTP, TSN wraps":  {sctpFragments(1<<32 - 2), "[ngap] "},
		"SCTP, interleave": {interleavedFragments(), "[ngap] "},
	} {
		t.Run(name, func(t *testing.T) {
			for _, order := range [][3]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
				a, b, last := c.fragments[order[0]], c.fragments[order[1]], c.fragments[order[2]]
				if summary := expect(t, craft.Raw(a, b, a, last), "4 "+c.protocol+longText); summary != (Summary{Frames: 4}) {
					t.Errorf("order %v leaves %+v", order, summary)
				}
				summary := expect(t, craft.Raw(a, b))
				if summary.IPFragments.FirstFrame+summary.SCTPFragments.FirstFrame != 1 {
					t.Errorf("order %v without the last leaves %+v", order, summary)
				}
			}
		})
	}
}

func TestIPFragmentsOfDifferentPackets(t *testing.T) {
	one, otherID, otherHost := ipFragments(hostA, hostB, 1), ipFragments(hostA, hostB, 2), ipFragments(hostC, hostB, 1)
	summary := expect(t, craft.Raw(one[0], otherID[1], otherHost[1], one[2], one[1]), "5 [pfcp] "+longText)
	if want := (Tally{Count: 2, FirstFrame: 2}); summary.IPFragments != want {
		t.Errorf("left over %+v, want %+v", summary.IPFragments, want)
	}
}

func TestIPFragmentsThatOverlap(t *testing.T) {
	datagram := craft.UDP(8805, 8805, []byte(longText))
	other := craft.UDP(8805, 8805, bytes.ToUpper([]byte(longText)))
	part := func(of []byte, start, end int) []byte { return craft.Fragment(hostA, hostB, udp, 1, of, start, end) }
	expect(t, craft.Raw(part(datagram, 0, 24), part(datagram, 16, 36)), "2 [pfcp] "+longText)
	// The identification is used again while a part of the older packet still waits.
	expect(t, craft.Raw(part(other, 0, 24), part(datagram, 0, 16), part(datagram, 16, 36)), "3 [pfcp] "+longText)
	// A fragment that the snapshot length has cut must not complete a packet.
	expect(t, craft.Raw(part(datagram, 0, 16), part(datagram, 16, 36)[:30]))
}

func TestStaleFragmentsAreDropped(t *testing.T) {
	for _, fragments := range [][][]byte{ipFragments(hostA, hostB, 1), sctpFragments(1)} {
		file := bytes.NewBuffer(craft.Raw(fragments[:2]...))
		late := craft.Info(3, fragments[2])
		late.Timestamp = late.Timestamp.Add(3 * time.Minute)
		if err := pcapgo.NewWriter(file).WritePacket(late, fragments[2]); err != nil {
			t.Fatal(err)
		}
		expect(t, file.Bytes())
	}
}

func TestSCTPBundles(t *testing.T) {
	sack := craft.Chunk(3, 0, nil, 1, 1000, 0)
	expect(t, craft.Raw(
		sctpPacket(sack, craft.Data(craft.Whole, 1, 60, []byte("padded")), craft.Data(craft.Begin, 2, 60, []byte("in "))),
		sctpPacket(craft.Data(craft.End, 3, 60, []byte("two")), sack, craft.Data(craft.Whole, 4, 60, []byte("last"))),
	), "1 [ngap] padded", "2 [ngap] in two", "2 [ngap] last")
}

func TestSCTPAssociations(t *testing.T) {
	send := func(source string, tag uint32, flags byte, tsn uint32, data string) []byte {
		return craft.IP(source, hostB, sctp, craft.SCTP(36412, 36412, tag, craft.Data(flags, tsn, 18, []byte(data))))
	}
	expect(t, craft.Raw(
		send(hostA, 1, craft.Begin, 1, "by two "), send(hostA, 2, craft.Begin, 1, "another "),
		send(hostC, 1, craft.End, 2, "paths"), send(hostA, 2, craft.End, 2, "tag"),
		send(hostA, 0, craft.Begin, 1, "no "), send(hostC, 0, craft.End, 2, "mistake"), send(hostA, 0, craft.End, 2, "tag"),
	), "3 [s1ap] by two paths", "4 [s1ap] another tag", "7 [s1ap] no tag")
}

func TestSCTPInsideOthers(t *testing.T) {
	packet := craft.SCTP(40000, 38412, 1, craft.Data(craft.Whole, 1, 60, []byte(longText)))
	expect(t, craft.Raw(
		craft.Fragment(hostA, hostB, sctp, 1, packet, 0, 32), craft.Fragment(hostA, hostB, sctp, 1, packet, 32, len(packet)),
		udpPacket(9899, 9899, string(packet)),
	), "2 [ngap] "+longText, "3 [ngap] "+longText)
}

func TestSCTPPayloadIdentifiers(t *testing.T) {
	for _, c := range []struct {
		source, destination uint16
		identifier          uint32
		want                []string
	}{
		{40000, 40001, 60, []string{"1 [ngap] x"}},
		{40000, 40001, 60 << 24, []string{"1 [ngap] x"}},
		{40000, 40001, 18 << 24, []string{"1 [s1ap] x"}},
		{38412, 40000, 0, []string{"1 [ngap] x"}},
		{40000, 36412, 46, []string{"1 [s1ap] x"}},
		{40000, 38412, 18, []string{"1 [s1ap ngap] x"}},
		{40000, 36412, 60, []string{"1 [ngap s1ap] x"}},
		{40000, 40001, 0, []string{"1 [ngap s1ap] x guess"}},
		{38412, 3868, 46, nil},
		{36412, 38472, 0, nil},
		{40000, 40001, 62, nil},
	} {
		chunk := craft.Data(craft.Whole, 1, c.identifier, []byte("x"))
		payloads, _, _ := readAll(craft.Raw(craft.IP(hostA, hostB, sctp, craft.SCTP(c.source, c.destination, 1, chunk))), "")
		if diff := cmp.Diff(c.want, brief(payloads)); diff != "" {
			t.Errorf("%d to %d with identifier %#x:\n%s", c.source, c.destination, c.identifier, diff)
		}
	}
}

func TestSCTPFragmentLimit(t *testing.T) {
	for count, want := range map[uint32]int{maxSCTPFragments: 1, maxSCTPFragments + 1: 0} {
		packets := [][]byte{sctpPacket(craft.Data(craft.Begin, 0, 60, []byte("x")))}
		for tsn := uint32(1); tsn < count-1; tsn++ {
			packets = append(packets, sctpPacket(craft.Data(craft.Middle, tsn, 60, []byte("x"))))
		}
		packets = append(packets, sctpPacket(craft.Data(craft.End, count-1, 60, []byte("x"))))
		if payloads, _, _ := readAll(craft.Raw(packets...), ""); len(payloads) != want {
			t.Errorf("%d fragments give %d messages, want %d", count, len(payloads), want)
		}
	}
}

// generated is an endless file in all but length: a head, then what next returns for 0 to count-1.
type generated struct {
	unread   []byte
	i, count int
	next     func(i int) []byte
}

func (g *generated) Read(p []byte) (int, error) {
	if len(g.unread) == 0 {
		if g.i == g.count {
			return 0, io.EOF
		}
		g.unread = g.next(g.i)
		g.i++
	}
	n := copy(p, g.unread)
	g.unread = g.unread[n:]
	return n, nil
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// Each flood would hold over 20 MB if nothing were given up. A whole message after it must still be found.
func TestMemoryIsBounded(t *testing.T) {
	const pcapHeader = 24
	record := func(packet []byte) []byte { return craft.Raw(packet)[pcapHeader:] }
	large, small := make([]byte, 65000), make([]byte, 1400)
	ng := craft.Pcapng(craft.Frame{LinkType: layers.LinkTypeRaw})
	for name, flood := range map[string]*generated{
		"IP fragments at a high offset": {craft.Raw(), 0, 2000, func(i int) []byte {
			return record(craft.Fragment(hostA, hostB, udp, uint16(i), large, 64000, 64008))
		}},
		"large SCTP fragments": {craft.Raw(), 0, 20000, func(i int) []byte {
			return record(sctpPacket(craft.Data(craft.Middle, uint32(100+i), 60, small)))
		}},
		"tiny SCTP fragments": {craft.Raw(), 0, 100, func(i int) []byte {
			var chunks [][]byte
			for j := range 1000 {
				chunks = append(chunks, craft.Data(craft.Begin, uint32(100+i*1000+j), 60, small[:1]))
			}
			return record(sctpPacket(chunks...))
		}},
		"name records": {ng, 0, 20000, func(int) []byte {
			return littleBlock(4, slices.Concat([]byte{1, 0, 0, 4}, bytes.Repeat([]byte("n"), 1024), make([]byte, 4)))
		}},
	} {
		tail := craft.Raw(sctpFragments(1)...)[pcapHeader:]
		if name == "name records" {
			tail = craft.Pcapng(craft.Frame{LinkType: layers.LinkTypeRaw, Data: udpPacket(8805, 8805, longText)})[len(ng)-32:]
		}
		before, held := liveHeap(), int64(-1)
		_, err := Read(bufio.NewReader(io.MultiReader(flood, bytes.NewReader(tail))), "", func(p *Payload) bool {
			if string(p.Data) == longText {
				held = max(0, liveHeap()-before)
			}
			return true
		})
		if err != nil || held < 0 || held > maxPending*5/4 {
			t.Errorf("%s: %d octets held (-1: the message was not found), error %v", name, held, err)
		}
	}
}
