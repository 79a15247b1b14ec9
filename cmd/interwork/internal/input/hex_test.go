package input

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
)

type reader func(*bufio.Reader, func(Item) bool) error

// items returns each item as show writes it, or its error, and last the error of the whole.
func items(read reader, show func([]byte) string, r io.Reader) []string {
	var got []string
	buffered, err := Open(r)
	if err == nil {
		err = read(buffered, func(item Item) bool {
			if item.Err != nil {
				got = append(got, item.Err.Error())
			} else {
				got = append(got, show(item.Data))
			}
			return true
		})
	}
	if err != nil {
		got = append(got, "stopped: "+err.Error())
	}
	return got
}

func expectHex(t *testing.T, text string, want ...string) {
	t.Helper()
	for _, r := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
		if diff := cmp.Diff(want, items(Hex, hex.EncodeToString, r)); diff != "" {
			t.Errorf("%q (-want +got):\n%s", text, diff)
		}
	}
}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		b = order.AppendUint16(b, unit)
	}
	return string(b)
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text)) // to memory
	_ = w.Close()
	return b.String()
}

var spellings = []string{
	"00000a0bfe", "00000A0BFE\n", "  00 00 0a 0b fe  ", "00\t00\t0a\t0b\tfe", "0000 0a0b fe", "0000  0a0b  fe",
	"00:00:0a:0b:fe", "0000:0a0b:fe", "00-00-0A-0B-FE", "0x00000a0bfe", "0X00 0X00 0X0A 0X0B 0XFE", "0x000x000x0a0x0b0xfe",
	"0x00, 0x00, 0x0a, 0x0b, 0xfe,", "0x0,0x0,0xa,0xb,0xfe", "[0x00, 0x00, 0x0a, 0x0b, 0xfe]", `"00000a0bfe",`, "`00000a0bfe`",
	`\x00\x00\x0a\x0b\xfe`, "\"\\x00\\x00\\x0a\" \\\n\"\\x0b\\xfe\"\n", "b := []byte{0x0, 0x0, 0xa, 0xb, 0xfe}",
	"/* Frame (5 bytes) */\nstatic const unsigned char pkt1[5] = {\n0x00, 0x00, 0x0a, /* ..} */\n\n0x0b, 0xfe /* .. */\n};\n",
	"# a comment\n\n00000a0bfe # cafe\n// 00\n", "/* 00\n0000 00 00\n*/ 00000a0bfe // 00",
	"00\u00a000\u00a00a\u200b0b fe", "“00000a0bfe”", "00000a0bfe\r\n\x1a",
}

func TestSpellings(t *testing.T) {
	for _, text := range spellings {
		expectHex(t, text, "00000a0bfe")
	}
}

func TestEncodingsAndLineEnds(t *testing.T) {
	for _, end := range []string{"\n", "\r\n", "\r"} {
		text := strings.ReplaceAll("0102\n\n# é 😀\n0304\nz\n", "\n", end)
		for _, saved := range []string{
			text, "\ufeff" + text, gzipped(text),
			inUTF16(binary.LittleEndian, "\ufeff"+text), inUTF16(binary.BigEndian, "\ufeff"+text),
			inUTF16(binary.LittleEndian, text), inUTF16(binary.BigEndian, text),
		} {
			expectHex(t, saved, "0102", "0304", `line 5: column 1: "z" is not a hex digit`)
		}
	}
}

// dumps are of the same 20 octets. The last four are "abcd", which looks like hex.
var dumps = map[string]string{
	"Wireshark": `0000   00 15 00 23 7c 20 00 01 02 03 04 05 06 07 08 09   ...#| ..........
0010   61 62 63 64                                       abcd
`,
	"Wireshark's pane": `0000  00 15 00 23 7c 20 00 01  02 03 04 05 06 07 08 09   ···#| ·· ········
0010  61 62 63 64                                        abcd
`,
	"Wireshark without characters": "0000   00 15 00 23 7c 20 00 01 02 03 04 05 06 07 08 09\n0010   61 62 63 64\n",
	"xxd": `00000000: 0015 0023 7c20 0001 0203 0405 0607 0809  ...#| ..........
00000010: 6162 6364                                abcd
`,
	"xxd -g1 -c8 -s40": `00000028: 00 15 00 23 7c 20 00 01  ...#| ..
00000030: 02 03 04 05 06 07 08 09  ........
00000038: 61 62 63 64              abcd
`,
	"hexdump -C": `00000000  00 15 00 23 7c 20 00 01  02 03 04 05 06 07 08 09  |...#| ..........|
00000010  61 62 63 64                                       |abcd|
00000014
`,
	"od -Ax -tx1z": `000000 00 15 00 23 7c 20 00 01 02 03 04 05 06 07 08 09  >...#| ..........<
000010 61 62 63 64                                      >abcd<
000014
`,
	"tcpdump":             "\t0x0000:  0015 0023 7c20 0001 0203 0405 0607 0809  ...#|...........\n\t0x0010:  6162 6364                                abcd\n",
	"spaces run together": "0000 00 15 00 23 7c 20 00 01 02 03 04 05 06 07 08 09 ...#| ..........\n\n0010 61 62 63 64 abcd\n",
}

func TestDumps(t *testing.T) {
	const want = "001500237c200001020304050607080961626364"
	for name, text := range dumps {
		t.Run(name, func(t *testing.T) {
			expectHex(t, text, want)
			expectHex(t, text+"\n"+text+"0102\n", want, want, "0102")
		})
	}
	expectHex(t, dumps["xxd"]+dumps["xxd"]+dumps["Wireshark"]+dumps["Wireshark"], want, want, want, want)
	expectHex(t, "0000  61 62 ab\n", "6162ab")
	expectHex(t, "0000  61 62      ab\n", "6162")
	expectHex(t, "00000000  01 02  |..|\n*\n00000006  03  |.|\n00000007\n", "01020102010203")
}

func TestBadHex(t *testing.T) {
	for text, want := range map[string]string{
		"0102030":                             "line 1: column 1: an odd number of hex digits (7)",
		"01 2 03":                             "line 1: column 4: an odd number of hex digits (1)",
		"[0, 21, 0, 51]":                      "line 1: column 2: an odd number of hex digits (1)",
		"010g":                                `line 1: column 4: "g" is not a hex digit`,
		"01\x1b[2J":                           `line 1: column 3: "\x1b" is not a hex digit`,
		"0x":                                  `line 1: column 2: "x" is not a hex digit`,
		`""`:                                  "line 1: no hex digits",
		`{"protocol":"ngap"`:                  `line 1: column 3: "p" is not a hex digit`,
		"{\n0x01,\n0xzz,\n0x02\n}":            `line 3: column 2: "x" is not a hex digit`,
		"0000  01 02 0z 04":                   `line 1: "0z" in the dump is not hex`,
		"0000  01 02\n0004  05 06\n0006  07 ": "line 2: the dump goes on at offset 0x4, not 0x2: a row is missing or damaged",
		"00000000  01 02\n*\nffffffff":        "line 3: the dump goes on at offset 0xffffffff, not 0x2: a row is missing or damaged",
	} {
		expectHex(t, text+"\n\nbeef\n", want, "beef")
	}
	expectHex(t, "{ 0x01,\n0x02", "line 1: the { is never closed")
	expectHex(t, "{\n0102\n0304\n", "line 1: the { is never closed", "0102", "0304")
	expectHex(t, "/* open\n0102\n", "line 1: the /* is never closed")
	expectHex(t, inUTF16(binary.LittleEndian, "\ufeff0102")+"3", `line 1: column 5: "\xff" is not a hex digit`)
	expectHex(t, "\x00\x15\x00\x33", "stopped: binary data that is neither pcap nor pcapng: for a bare message, pipe it through xxd")
	expectHex(t, "\x28\xb5\x2f\xfd", "stopped: compressed, but not with gzip: unpack it first")
	cut := gzipped("0102\n0304")
	expectHex(t, cut[:len(cut)-8], "0102", "stopped: line 2: unexpected EOF")
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestLongLines(t *testing.T) {
	line := func(digits int64) io.Reader {
		return io.MultiReader(io.LimitReader(endless('a'), digits), strings.NewReader("\n"))
	}
	size := func(b []byte) string { return fmt.Sprint(len(b)) }
	got := items(Hex, size, io.MultiReader(line(1<<20), line(maxText+2), line(2)))
	if diff := cmp.Diff([]string{"524288", "line 2: longer than the limit of 64 MiB", "1"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestLooksLikeHex(t *testing.T) {
	for argument, want := range map[string]bool{
		"0015": true, "0x00, 0x15": true, "001": true, "00150z33": true, dumps["xxd"]: true,
		"trace.pcap": false, "cafe.bad": false, "missing": false, "2026/01": false,
	} {
		if got := LooksLikeHex(argument); got != want {
			t.Errorf("LooksLikeHex(%q) = %t", argument, got)
		}
	}
}

func FuzzHex(f *testing.F) {
	for _, text := range spellings {
		f.Add([]byte(text))
	}
	for _, text := range dumps {
		f.Add([]byte(text))
	}
	f.Add([]byte(inUTF16(binary.BigEndian, "\ufeff00 😀")))
	f.Fuzz(func(t *testing.T, text []byte) {
		_ = Hex(bufio.NewReader(bytes.NewReader(text)), func(item Item) bool {
			if (item.Err == nil) == (len(item.Data) == 0) {
				t.Fatalf("%d octets and the error %v", len(item.Data), item.Err)
			}
			return true
		})
		// Whatever the octets, a dump of them gives them back.
		if want := hex.EncodeToString(text); len(text) > 1 {
			expectHex(t, hex.Dump(text), want)
			expectHex(t, want, want)
		}
	})
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{"[1 2 3 4]", `x = b'\x01\2\n' "4"`, "AQIDBA==", "a | 0000: 01 02\na | 0002: 03 04", "[\n1, -2,\n3, 4]", "0102030405060708\n09"} {
		f.Add([]byte(seed), false)
		f.Add([]byte(seed), true)
	}
	f.Fuzz(func(t *testing.T, text []byte, log bool) {
		isMessage := func(b []byte) bool { return len(b) > 0 && b[0] == 1 && len(b)%5 == 4 }
		_, _ = Text{IsMessage: isMessage, IsFramed: isMessage, Log: log}.Read(bufio.NewReader(bytes.NewReader(text)), func(item Item) bool {
			if (item.Err == nil) == (len(item.Data) == 0) || log && !isMessage(item.Data) {
				t.Errorf("line %d gives %x and %v", item.Line, item.Data, item.Err)
			}
			return true
		})
	})
}
