package conform

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/fuzz"
)

const actArgument = "act-as-program"

// TestMain lets the test binary stand for the program under test.
func TestMain(m *testing.M) {
	if len(os.Args) == 3 && os.Args[1] == actArgument {
		act(os.Args[2])
		return
	}
	m.Run()
}

// What the program does with a case is in the case's first octet.
const (
	answers = iota
	crashes
	hangs
	printsRubbish
	logsFirst
	saysNothing
	endsQuietly
	floods
)

// act answers each line with an error that quotes it, so that a test sees which answer went to which case.
func act(manner string) {
	out := bufio.NewWriterSize(os.Stdout, 256)
	defer out.Flush()
	if manner == "slow to start" {
		time.Sleep(3 * testTimeout)
	}
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		answer := fmt.Sprintf("{\"error\": %q}\n", lines.Text())
		switch lines.Text()[1] - '0' {
		case crashes:
			panic("index out of range")
		case hangs:
			time.Sleep(time.Hour)
		case printsRubbish:
			answer = "\x1b[31mrubbish\n"
		case logsFirst:
			answer = "a line of a log\n" + answer
		case saysNothing:
			answer = ""
		case endsQuietly:
			return
		case floods:
			for {
				_, _ = io.WriteString(out, strings.Repeat("x", 1<<16))
			}
		}
		_, _ = io.WriteString(out, answer)
		if manner != "buffers" {
			_ = out.Flush()
		}
	}
}

const testTimeout = time.Second

func newProgram(manner string) *Program {
	return &Program{Command: []string{os.Args[0], actArgument, manner}, Timeout: testTimeout, Patience: time.Minute}
}

// script returns n cases, of which some make the program misbehave.
func script(n int, acts map[int]byte) (cases []fuzz.Case) {
	for i := range n {
		cases = append(cases, fuzz.Case{Bytes: []byte{acts[i], byte(i >> 8), byte(i)}})
	}
	return cases
}

func TestMishapsCountAgainstTheirCases(t *testing.T) {
	for _, c := range []struct {
		manner string
		acts   map[int]byte
		want   map[int]Symptom
	}{
		{"flushes", map[int]byte{0: crashes, 7: crashes, 8: crashes, 20: endsQuietly, 599: crashes}, map[int]Symptom{0: Crash, 7: Crash, 8: Crash, 20: Crash, 599: Crash}},
		{"flushes", map[int]byte{5: hangs, 300: saysNothing}, map[int]Symptom{5: Hang, 300: Hang}},
		{"flushes", map[int]byte{1: printsRubbish, 2: logsFirst, 40: floods}, map[int]Symptom{1: Rubbish, 2: Rubbish, 40: Rubbish}},
		{"slow to start", nil, map[int]Symptom{}},
		{"buffers", nil, map[int]Symptom{}},
		{"buffers", map[int]byte{77: crashes, 78: crashes, 400: endsQuietly}, map[int]Symptom{77: Crash, 78: Crash, 400: Crash}},
		{"buffers", map[int]byte{9: printsRubbish, 100: logsFirst, 500: saysNothing}, map[int]Symptom{9: Rubbish, 100: Rubbish, 500: Crash}},
		{"buffers", map[int]byte{2: hangs}, map[int]Symptom{2: Hang}},
	} {
		t.Run(c.manner, func(t *testing.T) {
			t.Parallel()
			cases, got, i := script(600, c.acts), map[int]Symptom{}, 0
			p := newProgram(c.manner)
			if c.manner == "flushes" && !slices.Contains(slices.Collect(maps.Values(c.want)), Hang) {
				p.Timeout = time.Minute // so that a busy machine is not taken for a hang
			}
			err := p.Run(t.Context(), cases, func(r Reply) {
				if r.Mishap != "" {
					got[i] = r.Mishap
				} else if want := fmt.Sprintf("%x", cases[i].Bytes); r.Error != want {
					t.Errorf("case %s got the answer to %s", want, r.Error)
				}
				if c.acts[i] == crashes && r.Detail != "exit status 2: panic: index out of range" {
					t.Errorf("case %d: %q", i, r.Detail)
				}
				i++
			})
			if diff := cmp.Diff(c.want, got); diff != "" || err != nil || i != len(cases) {
				t.Errorf("%d replies and %v (-want +got):\n%s", i, err, diff)
			}
		})
	}
}

func TestRunStopsEarly(t *testing.T) {
	always := map[int]byte{}
	for i := range 10000 {
		always[i] = crashes
	}
	p, replies := newProgram("flushes"), 0
	p.Patience = 100 * time.Millisecond
	if err := p.Run(t.Context(), script(len(always), always), func(Reply) { replies++ }); err != nil || replies == 0 || replies == len(always) {
		t.Errorf("out of patience: %d replies and %v", replies, err)
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	replies = 0
	err := newProgram("flushes").Run(ctx, script(10, nil), func(Reply) {
		if replies++; replies == 3 {
			cancel()
		}
	})
	if err != nil || replies != 3 {
		t.Errorf("cancelled: %d replies and %v", replies, err)
	}
}

func TestParseReply(t *testing.T) {
	rubbish := func(detail string) Reply { return Reply{Mishap: Rubbish, Detail: detail} }
	for line, want := range map[string]Reply{
		`{}`: {},
		`{"value":null,"error":null,"hex":null,"skip":false,"mine":1,"message":7}`: {},
		`{"value":{"a":1},"error":"","hex":"0A"}`:                                  {Answer: Answer{Value: []byte(`{"a":1}`), Encoded: []byte{10}}},
		`{"error":true}`: {Answer: Answer{Error: "true"}},
		`{"error":""}`:   {Answer: Answer{Error: "(an empty text)"}},
		`{"skip":true}`:  {Answer: Answer{Skip: true}},
		`{"hex":"0g"}`:   rubbish(`"hex" is not hex: 0g`),
		`{"value":`:      rubbish(`{"value":`),
		`null`:           rubbish(`null`),
		`1234`:           rubbish(`1234`),
	} {
		if diff := cmp.Diff(want, ParseReply([]byte(line))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", line, diff)
		}
	}
}
