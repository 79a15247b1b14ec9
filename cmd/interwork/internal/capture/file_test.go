package capture

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket/layers"

	"github.com/interwork/interwork/cmd/interwork/internal/craft"
)

func words(order binary.AppendByteOrder, values ...uint32) []byte {
	var b []byte
	for _, v := range values {
		b = order.AppendUint32(b, v)
	}
	return b
}

func block(order binary.AppendByteOrder, kind uint32, body []byte) []byte {
	body = slices.Concat(body, make([]byte, -len(body)&3))
	length := uint32(len(body) + 12)
	return slices.Concat(words(order, kind, length), body, words(order, length))
}

func littleBlock(kind uint32, body []byte) []byte { return block(binary.LittleEndian, kind, body) }

// bigEndianPcapng has version 1.2, a block of an unknown type and all three kinds of packet block.
func bigEndianPcapng() []byte {
	order, packet := binary.BigEndian, udpPacket(8805, 8805, "big")
	size := uint32(len(packet))
	timed := slices.Concat(words(order, 0, 0, 1_500_000, size, size), packet)
	return slices.Concat(
		block(order, 0x0a0d0d0a, words(order, 0x1a2b3c4d, 1<<16|2, 1<<32-1, 1<<32-1)),
		block(order, 1, words(order, 101<<16, 0)),
		block(order, 0x99, []byte("unknown")),
		block(order, 6, timed),
		block(order, 3, slices.Concat(words(order, size), packet)),
		block(order, 2, timed),
	)
}

func TestSectionsOfBothByteOrders(t *testing.T) {
	little := craft.Pcapng(craft.Frame{LinkType: 152, Data: []byte("little")})
	file := slices.Concat(little, bigEndianPcapng(), little)
	expect(t, file, "1 [ngap] little", "2 [pfcp] big", "3 [pfcp] big", "4 [pfcp] big", "5 [ngap] little")
	if payloads, _, _ := readAll(file, ""); !payloads[1].Time.Equal(time.Unix(1, 5e8)) || !payloads[2].Time.IsZero() {
		t.Errorf("times %v and %v, want 1.5 s and none", payloads[1].Time, payloads[2].Time)
	}
}

func TestBigEndianPcapWithNanoseconds(t *testing.T) {
	const snapLengthTooSmall = 2
	file := append(words(binary.BigEndian, 0xa1b23c4d, 2<<16|4, 0, 0, snapLengthTooSmall, 152, 1, 7, 4, 4), "data"...)
	expect(t, file, "1 [ngap] data")
	if payloads, _, _ := readAll(file, ""); !payloads[0].Time.Equal(time.Unix(1, 7)) {
		t.Errorf("time %v, want 1 s and 7 ns", payloads[0].Time)
	}
}

func TestFileCutAtEveryOctet(t *testing.T) {
	packet := udpPacket(8805, 8805, "data")
	for name, c := range map[string]struct {
		file      []byte
		lastFrame int
	}{
		"pcap":   {craft.Raw(packet, packet), 16 + len(packet)},
		"pcapng": {craft.Pcapng(craft.Frame{LinkType: 101, Data: packet}, craft.Frame{LinkType: 101, Data: packet}), 32 + len(packet)},
	} {
		for size := 4; size < len(c.file); size++ {
			payloads, _, err := readAll(c.file[:size], "")
			if err != nil && !strings.Contains(err.Error(), "cut short") {
				t.Errorf("%s cut to %d: %v", name, size, err)
			}
			got := fmt.Sprint(len(payloads), " ", err)
			if size > len(c.file)-c.lastFrame && got != "1 the capture is cut short at frame 2" {
				t.Errorf("%s cut to %d, inside the last frame: %s", name, size, got)
			}
		}
	}
}

func TestDamagedFiles(t *testing.T) {
	order := binary.LittleEndian
	ng := craft.Pcapng(craft.Frame{LinkType: layers.LinkTypeRaw, Data: udpPacket(8805, 8805, "good")})
	description := littleBlock(1, words(order, 101, 0))
	for want, damage := range map[string][]byte{
		"has the length 8":          words(order, 6, 8, 8),
		"has the length 4294967292": words(order, 6, 1<<32-4, 0),
		"and ends with 99":          words(order, 6, 32, 0, 0, 0, 0, 0, 99),
		"option runs past":          littleBlock(1, words(order, 101, 0, 400<<16|2)),
		"descriptions exceed":       bytes.Repeat(description, maxInterfaceOctets/len(description)+1),
	} {
		payloads, _, err := readAll(slices.Concat(ng, damage), "")
		if len(payloads) != 1 || err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "frame 2") {
			t.Errorf("got %d payloads and %v, want one and %q at frame 2", len(payloads), err, want)
		}
	}
	if _, _, err := readAll(append(craft.Raw(), words(order, 0, 0, 1<<30, 1<<30)...), ""); err == nil || !strings.Contains(err.Error(), "1073741824") {
		t.Errorf("a pcap record of 1 GiB: %v", err)
	}
}

func TestOddFrameCostsOnlyItself(t *testing.T) {
	order := binary.LittleEndian
	packet := udpPacket(8805, 8805, "good")
	ng := craft.Pcapng(craft.Frame{LinkType: layers.LinkTypeRaw, Data: packet})
	good := littleBlock(6, append(words(order, 0, 0, 0, uint32(len(packet)), 1), packet...)) // its original length is too small
	files := map[string][]byte{
		"a pcap record that is too long": slices.Concat(craft.Raw(packet), words(order, 0, 0, maxRecord+1, 0), make([]byte, maxRecord+1), craft.Raw(packet)[24:]),
	}
	for name, odd := range map[string][]byte{
		"more octets than the block": littleBlock(6, words(order, 0, 0, 0, 1<<31, 1<<31)),
		"an interface far too high":  littleBlock(6, words(order, 1<<31, 0, 0, 0, 0)),
		"an interface not described": littleBlock(6, words(order, 1, 0, 0, 0, 0)),
		"a block that is too short":  littleBlock(6, words(order, 0)),
		"a block that is too long":   littleBlock(6, make([]byte, maxRecord)),
	} {
		files[name] = slices.Concat(ng, odd, good)
	}
	for name, file := range files {
		var frames []int64
		summary, err := Read(bufio.NewReader(bytes.NewReader(file)), "", func(p *Payload) bool {
			frames = append(frames, p.Frame)
			return true
		})
		if err != nil || !slices.Equal(frames, []int64{1, 3}) || summary.Damaged != (Tally{Count: 1, FirstFrame: 2}) {
			t.Errorf("%s: frames %v, %+v and %v, want frames 1 and 3, and frame 2 counted as damaged", name, frames, summary, err)
		}
	}
}

func TestBlankLinesAreNoCapture(t *testing.T) {
	if Detect(bufio.NewReader(strings.NewReader("\n\r\r\n20010000"))) {
		t.Error("text taken for pcapng")
	}
}
