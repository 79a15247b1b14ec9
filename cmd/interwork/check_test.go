package main

import (
	"bufio"
	"encoding/json"
	"flag"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/cmd/interwork/internal/crowd"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/s1ap"
)

var (
	crowdFile = flag.String("crowd", "", "write a capture of many handovers to this file")
	crowdSize = flag.Int("handovers", 10_000, "the number of handovers for -crowd")
)

func played(name string) crowd.Trace {
	_, t := crowd.Play(name)
	return t
}

func saveCapture(t *testing.T, path string, messages iter.Seq[crowd.Message], keep func(crowd.Message) bool) string {
	t.Helper()
	file, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	w := bufio.NewWriter(file)
	if err := crowd.WritePcap(w, messages, keep); err != nil {
		t.Fatal(err)
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return path
}

func oneCapture(t *testing.T, trace crowd.Trace) string {
	t.Helper()
	return saveCapture(t, filepath.Join(t.TempDir(), "all.pcap"), slices.Values(trace), nil)
}

// capturesByProtocol writes a file for each protocol.
func capturesByProtocol(t *testing.T, trace crowd.Trace) (paths []string) {
	t.Helper()
	for _, p := range protocols {
		path := filepath.Join(t.TempDir(), string(p.name)+".pcap")
		paths = append(paths, saveCapture(t, path, slices.Values(trace), func(m crowd.Message) bool { return m.Protocol == string(p.name) }))
	}
	return paths
}

// TestWriteCrowd makes the input of the measurement in docs/performance.md.
func TestWriteCrowd(t *testing.T) {
	if *crowdFile == "" {
		t.Skip("no -crowd file is named")
	}
	const atOnce, slots = 50, 1 << 16
	traces := []crowd.Trace{played("5gs-to-eps"), played("eps-to-5gs")}
	saveCapture(t, *crowdFile, crowd.Interleave(1, *crowdSize, atOnce, func(ue int, _ uint16) crowd.Trace {
		return traces[ue%len(traces)].Stamp(ue, uint16(ue%slots))
	}), nil)
}

func wrongQCI() crowd.Trace {
	return crowd.Edit(played("5gs-to-eps"), 0, func(m *s1ap.HandoverRequest) { m.ERABToBeSetupListHOReq[1].ERABlevelQosParameters.QCI = 6 })
}

func TestCheck(t *testing.T) {
	expect(t, interwork("", "check", oneCapture(t, played("eps-to-5gs"))), result{Stdout: `UE 999123000000001: handover from EPS to 5GS: completed, 23.000 ms, from frame 1
1 procedure (1 completed), 0 findings
`})
	expect(t, interwork("", "check", "-q", oneCapture(t, played("cancel-to-eps"))), result{Stdout: "1 procedure (1 cancelled), 0 findings\n"})
	expect(t, interwork("", "check", oneCapture(t, wrongQCI())), result{Status: 1, Stdout: `UE 999123000000001: handover from 5GS to EPS: completed, 27.000 ms, from frame 1
  E-RAB 6 QCI: 6 in S1AP HandoverRequest (frame 7), expected 5 from GTPv2 Forward Relocation Request (frame 2) [TS 23.401 5.5.1.2.2]
1 procedure (1 completed), 1 finding
`})
	expect(t, interwork("text", "check"), result{"", "interwork: standard input: not a pcap or pcapng file\n", 1})
}

func TestCheckAsJSONOverSeveralFiles(t *testing.T) {
	paths := capturesByProtocol(t, wrongQCI())
	got := interwork("", append([]string{"check", "-json"}, paths...)...)
	var p procedureJSON
	if err := json.Unmarshal([]byte(got.Stdout), &p); err != nil || got.Status != 1 {
		t.Fatal(got, err)
	}
	want := procedureJSON{
		UE: "999123000000001", Procedure: "handover from 5GS to EPS", Outcome: "completed", File: paths[0], Frame: 1, Time: crowd.Time(1), Duration: 0.027,
		Findings: []findingJSON{{
			Kind: "mismatch", Subject: "E-RAB 6 QCI", Frames: []int64{1, 1}, Clause: "TS 23.401 5.5.1.2.2",
			Found:    valueJSON{"6", "S1AP HandoverRequest", paths[1], 1},
			Expected: valueJSON{"5", "GTPv2 Forward Relocation Request", paths[2], 1},
		}},
	}
	if diff := cmp.Diff(want, p); diff != "" {
		t.Error(diff)
	}
}

func TestCheckOnCapturesThatOverlap(t *testing.T) {
	trace := played("5gs-to-eps")
	got := interwork("", append([]string{"check", "-q", oneCapture(t, trace)}, capturesByProtocol(t, trace)...)...)
	expect(t, got, result{Stdout: "1 procedure (1 completed), 0 findings\n"})
}

// Each finding here was confirmed by reading its frames. The other files have none.
func TestCheckOnRecordings(t *testing.T) {
	frames := map[string][]int64{
		"testcups.pcapng":             {38, 82, 347, 456, 696, 759, 834},
		"testsimple.pcapng":           {468},
		"choose-id.pcap":              {48},
		"handover-unedited.pcap":      {27, 28, 33, 34},
		"idle-unedited.pcap":          {22, 30},
		"one-octet-apply-action.pcap": {37, 40, 69, 78, 89},
		"tunnel-in-instance-1.pcap":   {44},
	}
	for _, folder := range []string{"captures", "open5gs"} {
		paths, _ := filepath.Glob(filepath.Join(reference.Path(t, folder), "*.pcap*"))
		for _, path := range paths {
			var got []int64
			for line := range strings.Lines(interwork("", "check", "-json", path).Stdout) {
				var p procedureJSON
				if err := json.Unmarshal([]byte(line), &p); err != nil {
					t.Fatal(err)
				}
				for _, f := range p.Findings {
					got = append(got, f.Found.Frame)
				}
			}
			if slices.Sort(got); !slices.Equal(got, frames[filepath.Base(path)]) {
				t.Errorf("%s: findings in frames %v", path, got)
			}
		}
	}
}
