package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/internal/test/reference"
)

func inputFile(name string) string { return filepath.Join("testdata", "inputs", name) }

func inputContent(t *testing.T, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(inputFile(name))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// summaries returns each line of decode's output as its frame, time, addresses, message and error.
func summaries(t *testing.T, stdout string) (all []string) {
	t.Helper()
	for line := range strings.Lines(stdout) {
		var r struct {
			Frame                                               int
			Time, Source, Destination, Protocol, Message, Error string
		}
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatal(err)
		}
		text := fmt.Sprintln(r.Time, r.Source, r.Destination, r.Protocol, r.Message, r.Error)
		if r.Frame > 0 {
			text = fmt.Sprint(r.Frame, " ", text)
		}
		all = append(all, strings.Join(strings.Fields(text), " "))
	}
	return all
}

func expectSummaries(t *testing.T, got result, status int, stderr string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, summaries(t, got.Stdout)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	if got.Status != status || !strings.Contains(got.Stderr, stderr) || stderr == "" && got.Stderr != "" {
		t.Errorf("status %d and %q, want %d and %q", got.Status, got.Stderr, status, stderr)
	}
}

const cancelSummary = "ngap HandoverCancel"

func TestReportedInputs(t *testing.T) {
	expectSummaries(t, interwork("", "decode", inputFile("pasted-forms.txt")), 0, "", slices.Repeat([]string{cancelSummary}, 6)...)
	expectSummaries(t, interwork("", "decode", "-log", inputFile("log-with-dumps.txt")), 0, "", slices.Repeat([]string{cancelSummary}, 3)...)
	expectSummaries(t, interwork("", "decode", inputFile("wrapped-without-offsets.txt")), 0, "", "s1ap S1SetupResponse")
	expectSummaries(t, interwork("", "decode", inputFile("trace-32423.xml")), 0, "",
		"1 2024-01-01T00:00:00.001000000Z s1ap HandoverCancel", "2 2024-01-01T00:00:00.002000000Z gtpv2 Echo Request")
	for _, name := range []string{"exported-pdus.pcap", "captured-length-above-original.pcap"} {
		expectSummaries(t, interwork("", "decode", inputFile(name)), 0, "",
			"1 2023-11-14T22:13:20.000000000Z 192.0.2.1:38412 192.0.2.2:38412 ngap HandoverCancel",
			"2 2023-11-14T22:13:21.000000000Z 192.0.2.1:2123 192.0.2.2:2123 gtpv2 Echo Request")
	}
	if got := interwork("", "decode", inputFile("log-with-dumps.txt")); !strings.Contains(got.Stderr, "-log") {
		t.Errorf("a log without -log gives %q, which does not name the flag", got.Stderr)
	}
}

func TestOctetsAsLanguagesPrintThem(t *testing.T) {
	// It has an octet above 127, both quotes, a backslash and a newline.
	const message = "000a0018000003000a000560ff225c0a005500020027000f40020140"
	octets, _ := hex.DecodeString(message)
	each := func(format, separator string, signed bool) string {
		var items []string
		for _, octet := range octets {
			if signed {
				items = append(items, fmt.Sprintf(format, int8(octet)))
			} else {
				items = append(items, fmt.Sprintf(format, octet))
			}
		}
		return strings.Join(items, separator)
	}
	wrapped := func(text string, width int, before, after string) (lines string) {
		for row := range slices.Chunk([]byte(text), width) {
			lines += before + string(row) + after + "\n"
		}
		return lines
	}
	encoded := base64.StdEncoding.EncodeToString(octets)
	want := interwork("", "decode", "-p", "ngap", message)
	if want.Status != 0 {
		t.Fatal(want)
	}
	for name, text := range map[string]string{
		"Go %v":              fmt.Sprintf("%d", octets),
		"Go %#v":             fmt.Sprintf("got %#v, want nil", octets),
		"Go %q":              fmt.Sprintf("pdu=%q", octets),
		"Rust":               "pdu: [" + each("%d", ", ", false) + "]",
		"Rust, pretty":       "[\n    " + each("%d", ",\n    ", false) + ",\n]",
		"Rust, vec":          "let pdu: Vec<u8> = vec![\n" + each("%#02xu8", ",\n", false) + "\n];",
		"Rust, hex":          "[" + each("%#02x", ",\n", false) + "]",
		"Java":               "[" + each("%d", ", ", true) + "]",
		"Java, literal":      "byte[] pdu = {\n" + each("%d", ",\n", true) + "\n};",
		"Java, casts":        "new byte[] { " + each("(byte) 0x%02X", ", ", false) + " }",
		"C, decimal":         "uint8_t pdu[28] = {" + each("%d", ",", false) + "};",
		"C, octal":           `char *pdu = "` + each(`\%03o`, "", false) + `";`,
		"Erlang":             "<<" + each("%d", ",", false) + ">>",
		"bare decimal":       each("%d", " ", false),
		"Python":             `bytearray(b'\x00\n\x00\x18\x00\x00\x03\x00\n\x00\x05` + "`" + `\xff"\\\n\x00U\x00\x02\x00\'\x00\x0f@\x02\x01@')`,
		"Python, in parts":   "pdu = bytes.fromhex(\n" + wrapped(message, 20, "    '", "'") + ")",
		"Go, in parts":       `const pdu = "` + message[:22] + "\" +\n\t\"" + message[22:] + `"`,
		"Node":               "<Buffer " + each("%02x", " ", false) + ">",
		"JSON":               `{"protocol":"ngap","length":28,"hex":"` + message + `"}`,
		"JSON, base64":       `{"level":"info","pdu":"` + encoded + `"}`,
		"base64":             encoded,
		"base64 for URLs":    base64.RawURLEncoding.EncodeToString(octets),
		"base64, wrapped":    wrapped(encoded, 24, "", ""),
		"xxd -p":             wrapped(message, 20, "", ""),
		"behind a time":      "10:00:02 " + each("%02x", " ", false),
		"behind a length":    "[AMF] rx 28 bytes: " + each("%02x", " ", false) + " (ngap.c:12)",
		"behind a key":       "time=2024-01-01T10:00:02Z payload=0x" + message,
		"dump behind a time": prefixed(hex.Dump(octets)),
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, interwork(text+"\n", "decode", "-p", "ngap"), want)
			expect(t, interwork("", "decode", "-p", "ngap", "--", text), want)
		})
	}
	expect(t, interwork("", append([]string{"decode", "-p", "ngap"}, strings.Fields(fmt.Sprintf("%d", octets))...)...), want)
}

// prefixed puts a logger's time before each line.
func prefixed(text string) (lines string) {
	for i, line := range slices.Collect(strings.Lines(text)) {
		lines += fmt.Sprintf("01/02 10:00:0%d.123: [ngap] DEBUG: %s", i, line)
	}
	return lines
}

func TestDamagedMessageStaysDamagedInAnySpelling(t *testing.T) {
	const cut = "000a0015000003000a0002000100550002"
	octets, _ := hex.DecodeString(cut)
	want := interwork("", "decode", "-p", "ngap", cut)
	for _, text := range []string{fmt.Sprintf("%d", octets), base64.StdEncoding.EncodeToString(octets), `unhexlify("` + cut + `")`} {
		expect(t, interwork(text, "decode", "-p", "ngap"), want)
	}
	// Rows of one width are not joined unless they make a message.
	if got := summaries(t, interwork(cut+"\n"+cut+"\n"+handoverCancel+"\n", "decode", "-p", "ngap").Stdout); len(got) != 3 || got[2] != cancelSummary {
		t.Errorf("two damaged messages and a good one give %q", got)
	}
}

func TestLog(t *testing.T) {
	octets, _ := hex.DecodeString(handoverCancel)
	log := "starting { \"a\": 'it's' /* 00 00 00 00\n" +
		"rx " + handoverCancel + " from 192.0.2.1\n" +
		"NAS:\n" + hex.Dump([]byte("\x7e\x00\x41 not ours")) +
		"counters: 0 0 0 0 0 0 0 0\n" +
		prefixed(hex.Dump(octets)) +
		"tx: " + handoverCancel[:32] + "\ntx: " + handoverCancel[32:] + "\n"
	expectSummaries(t, interwork(log, "decode", "-log"), 0, "no whole message of these protocols: 1", cancelSummary, cancelSummary, cancelSummary)
}

func TestTraceForms(t *testing.T) {
	trace := `<?xml version="1.0" encoding="ISO-8859-1"?>
<t:traceCollecFile xmlns:t="x"><t:fileHeader vendorName="caf` + "\xe9" + `"><t:traceCollec beginTime="2024-01-01T01:00:00+01:00"/></t:fileHeader>
<t:traceRecSession>
<t:msg changeTime="1.5"><t:initiator type="gNB">{address == 192.0.2.1, port == 38412}</t:initiator><t:target>192.0.2.2:38412</t:target>
<t:rawMsg protocol="NG-AP">` + strings.ToUpper(handoverCancel[:10]+"\n  "+handoverCancel[10:]) + `</t:rawMsg></t:msg>
<t:msg changeTime="2"><t:rawMsg protocol="Diameter">0100</t:rawMsg></t:msg>
<t:msg changeTime="3"><t:rawMsg protocol="s1ap">?</t:rawMsg></t:msg>
<t:msg changeTime="4"><t:rawMsg protocol="GTP-C">4001000900000100030001000d</t:rawMsg></t:msg>
</t:traceRecSession></t:traceCollecFile>`
	want := []string{
		"1 2024-01-01T00:00:01.500000000Z 192.0.2.1:38412 192.0.2.2:38412 " + cancelSummary,
		"4 2024-01-01T00:00:04.000000000Z gtpv2 Echo Request",
	}
	const warnings = "damaged frames left out: 1, from frame 3\ninterwork: standard input: passed over: Diameter (1)"
	expectSummaries(t, interwork(trace, "decode"), 1, warnings, want...)
	inUTF16, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\ufeff"+trace)))
	expectSummaries(t, interwork(string(inUTF16), "decode"), 1, warnings, want...)
	expectSummaries(t, interwork(trace[:strings.Index(trace, "Diameter")], "decode"), 1, "at message 2", want[0])
	expectSummaries(t, interwork("<?xml version=\"1.0\"?>\n<pdml>\n<packet/>\n</pdml>", "decode"), 1, `root element "pdml"`)
}

// tshark writes the tags, so their numbers are not only ours.
func TestPDUsThatTsharkExports(t *testing.T) {
	path := filepath.Join(t.TempDir(), "exported.pcapng")
	reference.Tshark(t, "-r", inputFile("captured-length-above-original.pcap"), "-U", "IP", "-w", path, "-Q")
	expect(t, interwork("", "decode", path), interwork("", "decode", inputFile("exported-pdus.pcap")))
}

func TestArchives(t *testing.T) {
	members := [][2]string{
		{"README", "These are from the lab.\n"},
		{"__MACOSX/._a.pcap", "\x00\x05\x16\x07"},
		{"../a.pcap", string(inputContent(t, "exported-pdus.pcap"))},
		{"trace.xml", string(inputContent(t, "trace-32423.xml"))},
	}
	var tarred, zipped, gzipped bytes.Buffer
	tarWriter, zipWriter, gzipWriter := tar.NewWriter(&tarred), zip.NewWriter(&zipped), gzip.NewWriter(&gzipped)
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, m := range members {
		check(tarWriter.WriteHeader(&tar.Header{Name: m[0], Size: int64(len(m[1]))}))
		_, err := tarWriter.Write([]byte(m[1]))
		check(err)
		w, err := zipWriter.Create(m[0])
		check(err)
		_, err = w.Write([]byte(m[1]))
		check(err)
	}
	check(tarWriter.Close())
	check(zipWriter.Close())
	_, err := gzipWriter.Write(tarred.Bytes())
	check(err)
	check(gzipWriter.Close())

	loose := []string{inputFile("exported-pdus.pcap"), inputFile("trace-32423.xml")}
	want := summaries(t, interwork("", append([]string{"decode"}, loose...)...).Stdout)
	for name, archive := range map[string][]byte{"x.tar": tarred.Bytes(), "x.zip": zipped.Bytes(), "x.tgz": gzipped.Bytes()} {
		path := tempFile(t, name, archive)
		expectSummaries(t, interwork("", "decode", path), 0, name+":README: no messages", want...)
		expectSummaries(t, interwork(string(archive), "decode"), 0, "README: no messages", want...)
		for _, got := range []result{interwork("", "flow", path), interwork(string(archive), "flow")} {
			if got.Status != 0 || strings.Count(got.Stdout, "HandoverCancel") != 2 || strings.Count(got.Stdout, "Echo Request") != 2 {
				t.Errorf("flow of %s: %+v", name, got)
			}
		}
	}
	expectSummaries(t, interwork(string(zipped.Bytes()[:100]), "decode"), 1, "the zip file is damaged")
}

func TestWhatIsPassedOverIsNamed(t *testing.T) {
	content := inputContent(t, "captured-length-above-original.pcap")
	content[bytes.LastIndex(content, []byte("\x40\x01\x00\x09"))] = 0x32 // the Echo Request becomes one of GTPv1-C
	got := interwork(string(content), "decode")
	if len(lines(got.Stdout)) != 1 || !strings.Contains(got.Stderr, "passed over: GTPv1-C (1)") || got.Status != 0 {
		t.Errorf("got %+v", got)
	}
}
