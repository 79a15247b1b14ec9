package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// Messages written out by hand from the specifications, and their lines of output.
const (
	handoverCancel     = "000a0015000003000a00020001005500020002000f40020140"
	handoverCancelBody = `"protocol":"ngap","message":"HandoverCancel","value":{"AMF-UE-NGAP-ID":1,"RAN-UE-NGAP-ID":2,"Cause":{"radioNetwork":"handover-cancelled"}}`
	handoverCancelLine = "{" + handoverCancelBody + "}\n"
	endMarker          = "30fe000000000001"
	endMarkerBody      = `"protocol":"gtpu","message":"End Marker","value":{"teid":1}`
	endMarkerLine      = "{" + endMarkerBody + "}\n"
	// NGAP's RANConfigurationUpdate, and just as well S1AP's OverloadStop.
	eitherProtocol = "00230003000000"
	// Two Echo Requests, the first with the P flag.
	piggybacked = "50010009000001000300010011" + "40010009000002000300010012"
	// Two Heartbeat Requests, the first with the FO flag.
	followOn = "2401000c0000010000600004e0000000" + "2001000c0000020000600004e0000000"
)

const noMessages = "interwork: standard input: no messages\n"

type result struct {
	Stdout, Stderr string
	Status         int
}

func interwork(stdin string, args ...string) result {
	var stdout, stderr strings.Builder
	status := run(args, strings.NewReader(stdin), &stdout, &stderr, false)
	return result{stdout.String(), stderr.String(), status}
}

func expect(t *testing.T, got, want result) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func lines(text string) []string {
	all := strings.Split(text, "\n")
	return all[:len(all)-1]
}

// printed is a line of decode's output, as another program would read it.
type printed struct {
	Frame                    int
	Protocol, Message, Error string
	Value                    json.RawMessage
	Following                []printed
}

func parse(t *testing.T, stdout string) []printed {
	t.Helper()
	var all []printed
	for _, line := range lines(stdout) {
		var p printed
		if err := json.Unmarshal([]byte(line), &p); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		all = append(all, p)
	}
	return all
}

func tempFile(tb testing.TB, name string, content []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func TestWrongUsage(t *testing.T) {
	for _, args := range [][]string{
		{}, {"explode"}, {"help", "explode"}, {"decode", "-p"}, {"decode", "-p", "x2ap", "00"}, {"decode", "-p", ""}, {"decode", "-x"},
		{"encode", "-p", "ngap"}, {"flow", "-", "-"}, {"guti"}, {"version", "2"},
	} {
		if got := interwork(endMarker, args...); got.Status != 2 || got.Stdout != "" || !strings.Contains(got.Stderr, "-h") {
			t.Errorf("%q: %+v", args, got)
		}
	}
}

func TestHelp(t *testing.T) {
	for _, args := range [][]string{{"-h"}, {"--help"}, {"help"}, {"help", "flow"}, {"decode", "-h"}, {"encode", "--help"}, {"guti", "x", "-h"}} {
		if got := interwork("", args...); got.Status != 0 || got.Stderr != "" || !strings.Contains(got.Stdout, "Examples:") {
			t.Errorf("%q: %+v", args, got)
		}
	}
}

// The examples that need no file are run. In the manual, what follows one must be its output.
func TestExamples(t *testing.T) {
	manual, err := os.ReadFile("../../docs/command.md")
	if err != nil {
		t.Fatal(err)
	}
	example := regexp.MustCompile(`(?m)^(?:  |\$ )(?:echo '(.*)' \| )?interwork (encode|decode(?: -p \w+)? "?[0-9a-f ]+"?|guti [0-9a-z-]+)\n((?:[^$` + "`" + `].*\n)*)`)
	count := 0
	for _, text := range append(strings.SplitAfter(mainHelp+decodeHelp+encodeHelp+gutiHelp, "\n"), string(manual)) {
		for _, match := range example.FindAllStringSubmatch(text, -1) {
			got := interwork(match[1], strings.Fields(strings.ReplaceAll(match[2], `"`, ""))...)
			if want := match[3]; want == "" && (got.Status != 0 || got.Stdout == "") || want != "" && got.Stdout != want {
				t.Errorf("%s gives %+v", match[0], got)
			}
			count++
		}
	}
	if count < 10 {
		t.Errorf("only %d examples found", count)
	}
}

func TestVersion(t *testing.T) {
	for _, name := range []string{"version", "-version", "--version"} {
		if got := interwork("", name); got.Status != 0 || !regexp.MustCompile(`^interwork \S+ go1\.\S+ \w+/\w+\n$`).MatchString(got.Stdout) {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestGUTI(t *testing.T) {
	const want = `5G-GUTI  5g-guti-999123cafe55c0ffee01
  PLMN           999-123
  AMF Region ID  0xca
  AMF Set ID     0x3f9
  AMF Pointer    0x15
  5G-TMSI        0xc0ffee01
GUTI     guti-999123cafe55c0ffee01
  PLMN           999-123
  MME Group ID   0xcafe
  MME Code       0x55
  M-TMSI         0xc0ffee01
`
	for _, identity := range []string{"5g-guti-999123cafe55c0ffee01", "guti-999123cafe55c0ffee01", " 5G-GUTI-999123CAFE55C0FFEE01\r"} {
		expect(t, interwork("", "guti", identity), result{Stdout: want})
	}
	expect(t, interwork("", "guti", "999123", "guti-999123cafe55c0ffee01"),
		result{want, "interwork: \"999123\" starts with neither 5g-guti- nor guti-\n", 1})
	if got := interwork("", "guti", "5g-guti-99"); got.Status != 1 || got.Stdout != "" || !strings.Contains(got.Stderr, "5g-guti-99") {
		t.Errorf("a short identity: %+v", got)
	}
}

func TestIndentedOnATerminal(t *testing.T) {
	var stdout strings.Builder
	run([]string{"decode", endMarker}, nil, &stdout, io.Discard, true)
	const want = "{\n  \"protocol\": \"gtpu\",\n  \"message\": \"End Marker\",\n  \"value\": {\n    \"teid\": 1\n  }\n}\n"
	if diff := cmp.Diff(want, stdout.String()); diff != "" {
		t.Error(diff)
	}
	expect(t, interwork(want+want, "encode"), result{Stdout: endMarker + "\n" + endMarker + "\n"})
}

// The next input is written only when the answer to the last has been read, so holding that back would hang.
func TestAnswersBeforeTheInputEnds(t *testing.T) {
	for name, c := range map[string]struct{ command, head, each string }{
		"hex":     {"decode", "", endMarker + "\n"},
		"capture": {"decode", string(endMarkerCapture()[:24]), string(endMarkerCapture()[24:])},
		"JSON":    {"encode", "", endMarkerLine},
	} {
		stdin, toStdin := io.Pipe()
		fromStdout, stdout := io.Pipe()
		status := make(chan int)
		go func() { status <- run([]string{c.command}, stdin, stdout, io.Discard, false) }()
		answers := bufio.NewReader(fromStdout)
		for _, text := range []string{c.head + c.each, c.each} {
			_, _ = io.WriteString(toStdin, text)
			if answer, _ := answers.ReadString('\n'); !strings.Contains(answer, endMarkerBody) && answer != endMarker+"\n" {
				t.Errorf("%s: answered %q", name, answer)
			}
		}
		_ = toStdin.Close()
		if got := <-status; got != 0 {
			t.Errorf("%s: exit status %d", name, got)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("disk full") }

func TestStopsWhenItCannotWrite(t *testing.T) {
	stdin := bytes.NewReader(bytes.Repeat([]byte(endMarker+"\n"), 100_000))
	var stderr strings.Builder
	if status := run([]string{"decode"}, stdin, fullDisk{}, &stderr, false); status != 1 || stderr.String() != "interwork: disk full\n" || stdin.Len() == 0 {
		t.Errorf("status %d, %q, %d octets left unread", status, stderr.String(), stdin.Len())
	}
}
