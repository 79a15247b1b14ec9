package main

import (
	"encoding/hex"
	"strings"
	"testing"
	"unicode"

	"github.com/interwork/interwork/ngap"
)

func TestDecodeArguments(t *testing.T) {
	file := tempFile(t, "messages.txt", []byte("# two\n"+endMarker+"\n\n"+handoverCancel))
	expect(t, interwork("", "decode", handoverCancel, "-p", "NGAP"), result{Stdout: handoverCancelLine})
	expect(t, interwork(handoverCancel, "decode", endMarker, "-", file),
		result{Stdout: endMarkerLine + handoverCancelLine + endMarkerLine + handoverCancelLine})
	expect(t, interwork("", strings.Fields("decode 0x30, fe 00 00 00 00 00 01")...), result{Stdout: endMarkerLine})
	expect(t, interwork("", "decode"), result{Stderr: noMessages})

	got := interwork("", "decode", "--", "-missing\x1b.pcap", t.TempDir(), endMarker)
	if got.Status != 1 || got.Stdout != endMarkerLine || len(lines(got.Stderr)) != 2 || !strings.Contains(got.Stderr, `open -missing\x1b.pcap: `) {
		t.Errorf("a missing file and a folder: %+v", got)
	}
	expect(t, interwork("", "decode", ""), result{`{"error":"the argument has no hex digits"}` + "\n", "", 1})
}

func TestAFileNamedLikeHexIsAFile(t *testing.T) {
	t.Chdir(strings.TrimSuffix(tempFile(t, "cafe", []byte(endMarker)), "cafe"))
	expect(t, interwork("", "decode", "cafe"), result{Stdout: endMarkerLine})
}

func TestDecodeGoesOnPastBadMessages(t *testing.T) {
	const withoutCause = "000a400f000002000a00020001005500020001"
	got := interwork(strings.Join([]string{"xyz", handoverCancel[:20], withoutCause, handoverCancel}, "\n"), "decode", "-p", "ngap")
	all := parse(t, got.Stdout)
	if got.Status != 1 || got.Stderr != "interwork: errors in 3 of 4 messages\n" || len(all) != 4 {
		t.Fatalf("%+v", got)
	}
	for i, want := range []struct {
		inError  string
		hasValue bool
	}{{"line 1: column 1", false}, {"truncated", false}, {"HandoverCancel.Cause", true}, {"", true}} {
		if p := all[i]; p.Protocol != "ngap" || !strings.Contains(p.Error, want.inError) || (p.Value != nil) != want.hasValue {
			t.Errorf("line %d: %+v", i+1, p)
		}
	}
}

func TestAsksForTheProtocol(t *testing.T) {
	expect(t, interwork(eitherProtocol, "decode"),
		result{`{"error":"the protocol is not certain: name it with -p ngap or -p s1ap"}` + "\n", "", 1})
	const gtpv1CreatePDPContext = "321000040000000000010000"
	for _, text := range []string{"ff", "deadbeef", handoverCancel[:20], gtpv1CreatePDPContext} {
		got := interwork(text, "decode")
		if p := parse(t, got.Stdout)[0]; got.Status != 1 || p.Protocol != "" || !strings.Contains(p.Error, "-p") {
			t.Errorf("%s: %+v", text, got)
		}
	}
}

func TestSeveralMessagesOnOneLine(t *testing.T) {
	for _, text := range []string{piggybacked, followOn, followOn[:32] + followOn} {
		decoded := interwork(text, "decode")
		if all := parse(t, decoded.Stdout); decoded.Status != 0 || len(all) != 1 || len(all[0].Following) != len(text)/26-1 {
			t.Fatalf("%s: %+v", text, decoded)
		}
		expect(t, interwork(decoded.Stdout, "encode"), result{Stdout: text + "\n"})
	}

	cut := interwork(piggybacked[:len(piggybacked)-2], "decode", "-p", "gtpv2")
	if p := parse(t, cut.Stdout)[0]; cut.Status != 1 || p.Value == nil || !strings.HasPrefix(p.Error, "following[0]: ") {
		t.Errorf("with the second message cut: %+v", cut)
	}
	if got := interwork(cut.Stdout, "encode"); got.Status != 1 || got.Stdout != "\n" {
		t.Errorf("half a datagram is encoded: %+v", got)
	}
}

// hostileName has a terminal's escapes in both forms, a direction override, and Mermaid and HTML syntax.
const hostileName = "\x1b[2J\u009b2J\u202e\n;%%<b>"

func hostileSetup(t *testing.T) []byte {
	t.Helper()
	m := &ngap.RANConfigurationUpdate{
		RANNodeName:         new(ngap.RANNodeName("a:b")),
		ExtendedRANNodeName: &ngap.ExtendedRANNodeName{RANNodeNameUTF8String: new(ngap.RANNodeNameUTF8String(hostileName))},
	}
	b, err := m.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func hasUnprintable(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) })
}

func TestDecodedTextCannotDriveATerminal(t *testing.T) {
	text := hex.EncodeToString(hostileSetup(t))
	got := interwork(text, "decode", "-p", "ngap")
	if hasUnprintable(got.Stdout) || !strings.Contains(got.Stdout, `\u001b[2J\u009b2J\u202e\n;%%`) {
		t.Errorf("%q", got.Stdout)
	}
	expect(t, interwork(got.Stdout, "encode"), result{Stdout: text + "\n"})
}

func TestEncodeRefuses(t *testing.T) {
	const echo = `"message":"Echo Request","value":{"header":{"sequenceNumber":1},"recovery":1}`
	for line, want := range map[string]string{
		`{"message":"End Marker","value":{}}`:                                   `there is no "protocol"`,
		`{"protocol":7}`:                                                        `"protocol" is not a string`,
		`{"protocol":"x2ap"}`:                                                   `protocol "x2ap": not one of`,
		`{"protocol":"gtpu","message":"Start\u001bMarker"}`:                     `gtpu has no message named "Start\x1bMarker"`,
		`{"protocol":"gtpu","message":"End Marker","hex":"` + endMarker + `"}`:  `there is no "value"`,
		`{"protocol":"gtpu","message":"End Marker","value":null}`:               `there is no "value"`,
		`{"protocol":"gtpu","error":"truncated"}`:                               "because of the error: truncated",
		`{"protocol":"gtpu","message":"End Marker","value":{"teid":-1}}`:        "EndMarker.TEID",
		`{"protocol":"gtpu","message":"End Marker","value":{"teid":1,"tid":1}}`: "tid",
		`{` + endMarkerBody + `,"value":{"teid":2}}`:                            `the key "value" is repeated`,
		`{` + endMarkerBody + `,}`:                                              "not JSON",
		`{` + endMarkerBody:                                                     "never closed",
		`{` + endMarkerBody + `,"following":1}`:                                 "not an array",
		`{` + endMarkerBody + `,"following":[1]}`:                               "following[0]: not a JSON object",
		`{"protocol":"gtpv2",` + echo + `,"following":[{` + echo + `}]}`:        "piggybacking",
		strings.Replace(handoverCancelLine, `ID":1`, `ID":1099511627776`, 1):    "HandoverCancel.AMFUENGAPID",
		endMarker: "is not a JSON object",
	} {
		got := interwork(endMarkerLine+line+"\n"+endMarkerLine, "encode")
		if got.Status != 1 || got.Stdout != endMarker+"\n\n"+endMarker+"\n" || len(lines(got.Stderr)) != 1 ||
			!strings.HasPrefix(got.Stderr, "interwork: standard input: line 2: ") || !strings.Contains(got.Stderr, want) {
			t.Errorf("%s: want %q, got %+v", line, want, got)
		}
	}
	expect(t, interwork(string(endMarkerCapture()), "encode"),
		result{"", "interwork: standard input: a capture, not JSON: pipe it through interwork decode\n", 1})
}

// FuzzDecode gives decode any input at all. Its output must be JSON that cannot drive a
// terminal, and each line that has no error must encode.
func FuzzDecode(f *testing.F) {
	for _, text := range []string{handoverCancel, endMarker, piggybacked, followOn, string(mixedCapture())} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, stdin string) {
		decoded, drawn := interwork(stdin, "decode"), interwork(stdin, "flow")
		if hasUnprintable(decoded.Stdout + decoded.Stderr + drawn.Stdout + drawn.Stderr) {
			t.Fatalf("%#v\n%#v", decoded, drawn)
		}
		all, encoded := parse(t, decoded.Stdout), interwork(decoded.Stdout, "encode")
		back := lines(encoded.Stdout)
		if len(back) != len(all) {
			t.Fatalf("%d lines encode to %d", len(all), len(back))
		}
		for i, p := range all {
			if p.Error == "" && back[i] == "" {
				t.Fatalf("line %d of %s does not encode: %s", i+1, decoded.Stdout, encoded.Stderr)
			}
		}
	})
}
