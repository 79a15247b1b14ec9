package gtpupeer

import (
	"bytes"
	"encoding/hex"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/internal/test/reference"
)

func unhex(tb testing.TB, text string) []byte {
	tb.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

func marshal(tb testing.TB, m gtpu.Message) []byte {
	tb.Helper()
	b, err := m.MarshalBinary()
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

// compareWithGopacket takes a packet that Parse accepts, and sets aside the
// differences that TestWhereGopacketDiffers settles.
func compareWithGopacket(t *testing.T, b []byte) {
	t.Helper()
	v, err := gtpu.Parse(b)
	if err != nil {
		t.Fatalf("%x: %v", b, err)
	}
	if b = bytes.Clone(v.Bytes()); len(b) > 60000 { // gopacket's offsets wrap at 16 bits
		return
	}
	if length := len(b) - 8; int(b[2])<<8|int(b[3]) == length+8 {
		b[2], b[3] = byte(length>>8), byte(length)
	}
	var g layers.GTPv1U
	if err := g.DecodeFromBytes(b, gopacket.NilDecodeFeedback); err != nil {
		t.Fatalf("gopacket refuses %x: %v", b, err)
	}
	ours := layers.GTPv1U{MessageType: uint8(v.Type()), TEID: v.TEID()}
	ours.SequenceNumber, ours.SequenceNumberFlag = v.SequenceNumber()
	ours.NPDU, ours.NPDUFlag = v.NPDUNumber()
	for e := range v.Extensions() {
		ours.GTPExtensionHeaders = append(ours.GTPExtensionHeaders, layers.GTPExtensionHeader{Type: uint8(e.Type), Content: e.Content})
	}
	theirs := layers.GTPv1U{
		MessageType: g.MessageType, TEID: g.TEID, SequenceNumber: g.SequenceNumber, SequenceNumberFlag: g.SequenceNumberFlag,
		NPDU: g.NPDU, NPDUFlag: g.NPDUFlag, GTPExtensionHeaders: g.GTPExtensionHeaders,
	}
	if diff := cmp.Diff(theirs, ours); diff != "" || !bytes.Equal(g.Payload, v.Payload()) {
		t.Fatalf("%x has the payload %x, for gopacket %x (-gopacket +ours):\n%s", b, v.Payload(), g.Payload, diff)
	}
}

func TestPublicMessagesAgainstGopacket(t *testing.T) {
	for _, v := range reference.Captures(t, "gtpu") {
		// A few have a Length that counts more than there is.
		if int(v.Bytes[2])<<8|int(v.Bytes[3]) <= len(v.Bytes) {
			compareWithGopacket(t, v.Bytes)
		}
	}
}

func FuzzParseAgainstGopacket(f *testing.F) {
	f.Add(unhex(f, "30ff0003 01020304 aabbcc"))
	f.Add(unhex(f, "37ff0015 00000003 123456 85010001 0302010203000000 c0010abc 00 aa"))
	f.Add(unhex(f, "3202000d 00000000 0102 0000 0e00 e7 0004 00000001"))
	f.Fuzz(func(t *testing.T, b []byte) {
		if _, err := gtpu.Parse(b); err == nil {
			compareWithGopacket(t, b)
		}
	})
}

func TestRandomPacketsAgainstGopacket(t *testing.T) {
	source := rand.NewChaCha8([32]byte{})
	random := rand.New(source)
	octets := func(n int) []byte {
		b := make([]byte, n)
		_, _ = source.Read(b)
		return b
	}
	for range 3000 {
		m := &gtpu.GPDU{Header: gtpu.Header{TEID: random.Uint32()}, Payload: octets(random.IntN(40))}
		g := layers.GTPv1U{Version: 1, MessageType: 255, TEID: m.TEID}
		if random.IntN(2) == 0 {
			g.SequenceNumberFlag, g.SequenceNumber = true, uint16(random.Uint32())
			m.SequenceNumber = gtpu.Some(g.SequenceNumber)
		}
		if random.IntN(2) == 0 {
			g.NPDUFlag, g.NPDU = true, uint8(random.Uint32())
			m.NPDUNumber = gtpu.Some(g.NPDU)
		}
		for range random.IntN(4) {
			words := []int{1, 1, 2, 255}[random.IntN(4)]
			e := layers.GTPExtensionHeader{Type: uint8(1 + random.IntN(255)), Content: octets(4*words - 2)}
			g.GTPExtensionHeaders = append(g.GTPExtensionHeaders, e)
			m.Extensions = append(m.Extensions, gtpu.Extension{Unknown: &gtpu.RawExtension{Type: gtpu.ExtensionType(e.Type), Content: e.Content}})
		}
		out := gopacket.NewSerializeBuffer()
		if err := gopacket.SerializeLayers(out, gopacket.SerializeOptions{FixLengths: true}, &g, gopacket.Payload(m.Payload)); err != nil {
			t.Fatal(err)
		}
		if ours := marshal(t, m); !bytes.Equal(ours, out.Bytes()) {
			t.Fatalf("ours     %x\ngopacket %x", ours, out.Bytes())
		}
		compareWithGopacket(t, out.Bytes())
	}
}

func TestWhereGopacketDiffers(t *testing.T) {
	const refused = -1
	for _, c := range []struct {
		ruling, hex  string
		ours, theirs int // octets of payload
	}{
		{"5.1: the version is 1", "50ff0001 00000007 aa", refused, 1},
		{"5.1: protocol type 0 is GTP', which has another header", "20ff0001 00000007 aa", refused, 1},
		{"5.1: Length says where the payload ends", "30ff0001 00000007 aa bbcc", 1, 3},
		{"5.1: Length counts the extension headers", "34ff0004 00000007 00000085 01000900", refused, 0},
		{"5.1: a Length of 65528 is not a Length of 0", "30fffff8 00000007 aa", refused, 1},
		{"5.1 sides with gopacket; real UPFs send this, and the IP packet is whole",
			"30ff001c 00000007 45000014 00000000 00000000 00000000 00000000", 20, refused},
	} {
		ours, theirs := refused, refused
		if v, err := gtpu.Parse(unhex(t, c.hex)); err == nil {
			ours = len(v.Payload())
		}
		var g layers.GTPv1U
		if g.DecodeFromBytes(unhex(t, c.hex), gopacket.NilDecodeFeedback) == nil {
			theirs = len(g.Payload)
		}
		if ours != c.ours || theirs != c.theirs {
			t.Errorf("TS 29.281 %s: ours %d, gopacket %d; want %d and %d", c.ruling, ours, theirs, c.ours, c.theirs)
		}
	}
}
