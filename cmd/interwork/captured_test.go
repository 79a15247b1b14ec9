package main

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/gopacket/gopacket/layers"

	"github.com/interwork/interwork/cmd/interwork/internal/craft"
	"github.com/interwork/interwork/internal/test/reference"
)

// s1apCancel is S1AP's HandoverCancel, which does not read as NGAP.
const s1apCancel = "00040015000003000000020001000800020001000240020080"

func octets(text string) []byte {
	b, err := hex.DecodeString(text)
	if err != nil {
		panic(err)
	}
	return b
}

func overUDP(port uint16, message string) []byte {
	return craft.IP("2001:db8::1", "2001:db8::2", layers.IPProtocolUDP, craft.UDP(40000, port, octets(message)))
}

func overSCTP(port uint16, identifier uint32, message string) []byte {
	chunk := craft.Data(craft.Whole, 1, identifier, octets(message))
	return craft.IP("192.0.2.1", "192.0.2.2", layers.IPProtocolSCTP, craft.SCTP(40000, port, 1, chunk))
}

func endMarkerCapture() []byte { return craft.Raw(overUDP(2152, endMarker)) }

func mixedCapture() []byte {
	const gPDU = "34ff00090000000a000000850100050099"
	return craft.Raw(overSCTP(38412, 60, handoverCancel), overUDP(53, "0102"), overUDP(2123, piggybacked),
		overUDP(2152, gPDU), overUDP(2152, gPDU), overUDP(2152, endMarker))
}

// found lists decode's lines by frame, protocol and message.
func found(t *testing.T, file []byte, flags ...string) []string {
	t.Helper()
	var all []string
	for _, p := range parse(t, interwork(string(file), append([]string{"decode"}, flags...)...).Stdout) {
		all = append(all, strings.Join(strings.Fields(fmt.Sprintln(p.Frame, p.Protocol, p.Message, p.Error)), " "))
	}
	return all
}

func TestDecodeCapture(t *testing.T) {
	quote := append([]byte{1, 4, 0, 0, 0, 0, 0, 0}, overUDP(2152, endMarker)...)
	file := craft.Pcapng(
		craft.Frame{LinkType: layers.LinkTypeRaw, Data: overSCTP(38412, 60, handoverCancel)},
		craft.Frame{LinkType: 152, Data: octets(handoverCancel)},
		craft.Frame{LinkType: layers.LinkTypeRaw, Data: craft.IP("2001:db8::2", "2001:db8::1", layers.IPProtocolICMPv6, quote)},
	)
	want := result{Stdout: `{"frame":1,"time":"2026-01-02T03:04:05.001000000Z","source":"192.0.2.1:40000","destination":"192.0.2.2:38412",` + handoverCancelBody + `}
{"frame":2,"time":"2026-01-02T03:04:05.002000000Z",` + handoverCancelBody + `}
{"frame":3,"time":"2026-01-02T03:04:05.003000000Z","source":"[2001:db8::1]:40000","destination":"[2001:db8::2]:2152","quoted":true,` + endMarkerBody + "}\n"}
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, _ = w.Write(file) // to memory
	_ = w.Close()
	for _, content := range [][]byte{file, zipped.Bytes()} {
		expect(t, interwork(string(content), "decode"), want)
		expect(t, interwork("", "decode", tempFile(t, "no extension", content)), want)
	}
	expect(t, interwork(want.Stdout, "encode"), result{Stdout: handoverCancel + "\n" + handoverCancel + "\n" + endMarker + "\n"})

	const cutShort = "interwork: standard input: the capture is cut short at frame %d\n"
	expect(t, interwork(string(file[:len(file)-1]), "decode"), result{strings.Join(lines(want.Stdout)[:2], "\n") + "\n", fmt.Sprintf(cutShort, 3), 1})
	expect(t, interwork(zipped.String()[:zipped.Len()-4], "decode"), result{want.Stdout, fmt.Sprintf(cutShort, 4), 1})
}

func TestCapturedDatagramGivesALineForEachMessage(t *testing.T) {
	decoded := interwork(string(mixedCapture()), "decode", "-p", "gtpv2")
	expect(t, interwork(decoded.Stdout, "encode"), result{Stdout: piggybacked[:26] + "\n" + piggybacked[26:] + "\n"})
}

func TestWrongIdentifiersAndOtherPorts(t *testing.T) {
	file := craft.Raw(
		overSCTP(38412, 18, handoverCancel),
		overSCTP(38412, 18, s1apCancel),
		overSCTP(38412, 18, eitherProtocol),
		overSCTP(5000, 0, s1apCancel),
		overSCTP(5000, 0, eitherProtocol),
		overSCTP(5000, 0, "01000014"),
		overUDP(5000, endMarker),
		overUDP(5000, endMarker+"00"),
	)
	for flag, want := range map[string][]string{
		"--": {
			"1 ngap HandoverCancel", "2 s1ap HandoverCancel", "3 s1ap OverloadStop", "4 s1ap HandoverCancel",
			"5 the protocol is not certain: name it with -p ngap or -p s1ap", "7 gtpu End Marker",
		},
		"-p=ngap": {"1 ngap HandoverCancel", "3 ngap RANConfigurationUpdate", "5 ngap RANConfigurationUpdate"},
		"-p=gtpu": {"7 gtpu End Marker", "8 gtpu End Marker"},
	} {
		if diff := cmp.Diff(want, found(t, file, flag)); diff != "" {
			t.Errorf("%s:\n%s", flag, diff)
		}
	}
}

func TestWhatACaptureLacksIsReported(t *testing.T) {
	packet := overSCTP(38412, 60, handoverCancel)
	if got := found(t, craft.Raw(packet[:len(packet)-8])); len(got) != 1 || !strings.HasPrefix(got[0], "1 ngap the capture holds only 20 of 25 octets: ") {
		t.Errorf("a frame cut by the snapshot length: %q", got)
	}
	leftOver := craft.Raw(
		craft.Fragment("192.0.2.1", "192.0.2.2", layers.IPProtocolUDP, 1, make([]byte, 16), 0, 8),
		craft.IP("192.0.2.1", "192.0.2.2", layers.IPProtocolSCTP, craft.SCTP(1, 38412, 1, craft.Data(craft.End, 1, 60, []byte{0}))),
	)
	expect(t, interwork(string(leftOver), "decode"), result{Stderr: `interwork: standard input: IP packets left out for lack of a fragment: 1, from frame 1
interwork: standard input: SCTP fragments that made no whole message: 1, from frame 2
` + noMessages})
	private := craft.Pcap(147, octets(endMarker))
	expect(t, interwork(string(private), "decode"), result{"",
		"interwork: standard input: frames left out because link type 147 is not read: 1, from frame 1; if each is a bare message, name its protocol with -p\n" + noMessages, 1})
	if diff := cmp.Diff([]string{"1 gtpu End Marker"}, found(t, private, "-p", "gtpu")); diff != "" {
		t.Error(diff)
	}
}

func TestFlow(t *testing.T) {
	expect(t, interwork(string(mixedCapture()), "flow"), result{Stdout: `frame      time  192.0.2.1  192.0.2.2  2001:db8::1  2001:db8::2
    1  0.000000      |--------->|           |            |  NGAP HandoverCancel (handover-cancelled)
    3  0.002000      |          |           |----------->|  GTPv2 Echo Request
    3  0.002000      |          |           |----------->|  GTPv2 Echo Request
    4  0.003000      |          |           |----------->|  GTP-U G-PDU (TEID 0x0000000a, QFI 5) (2 times)
    6  0.005000      |          |           |----------->|  GTP-U End Marker (TEID 0x00000001)
`})
	oneHost := craft.Raw(craft.IP("192.0.2.1", "192.0.2.1", layers.IPProtocolUDP, craft.UDP(8805, 40000, octets(followOn[32:]))))
	expect(t, interwork(string(oneHost), "flow", "-mermaid"), result{Stdout: `sequenceDiagram
    participant n1 as 192.0.2.1#58;8805
    participant n2 as 192.0.2.1
    n1->>n2: 1. PFCP Heartbeat Request
`})
	expect(t, interwork(string(oneHost), "flow", "-p", "ngap"), result{Stderr: noMessages})
	expect(t, interwork(endMarker, "flow"), result{"", "interwork: standard input: not a pcap or pcapng file\n", 1})
	if got := interwork(string(craft.Raw(overUDP(2152, "30fe"))), "flow"); got.Status != 1 || !strings.Contains(got.Stdout, "GTP-U error: ") {
		t.Errorf("a bad message: %+v", got)
	}
}

func TestFlowShowsTheCause(t *testing.T) {
	const deleteSessionResponse, associationReleaseResponse = "4825000e0000000100000100020002004000", "200a001200000100003c000500c00002010013000101"
	got := interwork(string(craft.Raw(overUDP(2123, deleteSessionResponse), overUDP(8805, associationReleaseResponse))), "flow")
	if text := strings.ToLower(strings.ReplaceAll(got.Stdout, " ", "")); !strings.Contains(text, "(contextnotfound)") || !strings.Contains(text, "(requestaccepted") {
		t.Errorf("%+v", got)
	}
}

func TestFlowKeepsTextAsText(t *testing.T) {
	file := string(craft.Raw(overSCTP(38412, 60, hex.EncodeToString(hostileSetup(t)))))
	for flag, want := range map[string]string{
		"--":       ` (a:b, \x1b[2J\u009b2J\u202e\n;%%<b>)` + "\n",
		"-mermaid": " (a#58;b, #92;x1b#91;2J#92;u009b2J#92;u202e#92;n#59;#37;#37;#60;b#62;)\n",
	} {
		if got := interwork(file, "flow", flag); !strings.HasSuffix(got.Stdout, want) {
			t.Errorf("%s: got %q, want it to end with %q", flag, got.Stdout, want)
		}
	}
}

// heapAtEnd notes the live heap when its reader runs out, while the command still holds all that it keeps.
type heapAtEnd struct{ octets uint64 }

func (h *heapAtEnd) Read([]byte) (int, error) {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	h.octets = stats.HeapAlloc
	return 0, io.EOF
}

func TestMemoryIsFlat(t *testing.T) {
	const pcapHeader, copies, slack = 24, 400, 256 << 10
	file := mixedCapture()
	file = append(file[:pcapHeader], bytes.Repeat(file[pcapHeader:], 10*copies)...)
	for _, args := range [][]string{{"decode"}, {"flow"}, {"flow", "-mermaid"}} {
		var small, large heapAtEnd
		run(args, io.MultiReader(bytes.NewReader(file[:pcapHeader+(len(file)-pcapHeader)/10]), &small), io.Discard, io.Discard, false)
		run(args, io.MultiReader(bytes.NewReader(file), &large), io.Discard, io.Discard, false)
		if large.octets > small.octets+slack {
			t.Errorf("%s: %d octets live, but %d on a file ten times the size", args, small.octets, large.octets)
		}
	}
	runtime.KeepAlive(file)
}

// BenchmarkCapture turns ten copies of a public capture into JSON, and has
// tshark do so for the same frames. Sections of pcapng can simply be joined.
func BenchmarkCapture(b *testing.B) {
	one, err := os.ReadFile(reference.Path(b, "captures/testcups.pcapng"))
	if err != nil {
		b.Fatal(err)
	}
	file := bytes.Repeat(one, 10)
	path := tempFile(b, "large.pcapng", file)
	messages := len(lines(interwork("", "decode", path).Stdout))
	measure := func(name string, once func(*testing.B)) {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(file)))
			for b.Loop() {
				once(b)
			}
			b.ReportMetric(float64(b.N*messages)/b.Elapsed().Seconds(), "messages/s")
		})
	}
	measure("interwork", func(*testing.B) { run([]string{"decode", path}, nil, io.Discard, io.Discard, false) })
	reference.Tshark(b, "-v")
	measure("tshark", func(b *testing.B) {
		// With its TSN analysis on, tshark would skip the later copies as retransmissions.
		cmd := exec.CommandContext(b.Context(), "tshark", "-n", "-r", path, "-T", "json",
			"-o", "sctp.tsn_analysis:FALSE", "-Y", "ngap or s1ap or gtpv2 or pfcp or gtp")
		if err := cmd.Run(); err != nil {
			b.Fatal(err)
		}
	})
}
