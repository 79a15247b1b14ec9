package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"strings"
	"time"

	"github.com/interwork/interwork/cmd/interwork/internal/check"
	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/cmd/interwork/internal/plain"
)

const checkHelp = `Usage: interwork check [-json] [-q] [FILE]...

Reads pcap or pcapng files, merged by time, or standard input. Lists each UE's
procedures with their outcome and duration, and under each what went wrong, the
first thing first: refusals, requests without an answer, values that were not
mapped between EPS and 5GS as the specifications say, and forwarded packets on
the wrong tunnel or QFI or after the End Marker. It never prints a key.

  -json   One line of JSON for each procedure.
  -q      List only the procedures with findings.

The exit status is 1 if there is a finding, or a message or file was bad.

Examples:
  interwork check handover.pcap
  interwork check -q n2.pcap n26.pcap s1.pcap n4.pcap
  interwork check -json core.pcapng.gz | jq -c '.findings[]'
`

func runCheck(c *console, args []string) error {
	flags := new(flag.FlagSet)
	asJSON := flags.Bool("json", false, "")
	quiet := flags.Bool("q", false, "")
	paths, err := parseFlags(flags, args)
	if err != nil {
		return err
	}
	if err := checkOneStandardInput(paths); err != nil {
		return err
	}
	l := &listing{console: c, paths: c.unpack(orStandardInput(paths)), outcomes: map[check.Outcome]int{}}
	checker := check.New()
	checker.OnProcedure = func(p check.Procedure) {
		l.count(p)
		switch {
		case *quiet && len(p.Findings) == 0:
		case *asJSON:
			l.printJSON(p)
		default:
			l.printText(p)
		}
	}
	c.eachMerged(l.paths, "", func(s sighting) {
		l.noteDamage(s)
		if m, ok := s.followable(); ok {
			checker.Feed(m)
		}
	}, checker.EndOfFile)
	checker.Close()
	if !*asJSON && c.messages > 0 {
		c.print(l.summary())
	}
	c.failed = c.failed || l.findings > 0
	return nil
}

// A listing prints procedures, and counts them.
type listing struct {
	console              *console
	paths                []string
	procedures, findings int
	outcomes             map[check.Outcome]int
	warnedOfCuts         bool
}

func (l *listing) count(p check.Procedure) {
	l.procedures++
	l.findings += len(p.Findings)
	l.outcomes[p.Outcome]++
}

// noteDamage warns of a message that could not be read. One that the capture cut short is no fault of the network.
func (l *listing) noteDamage(s sighting) {
	place := follow.Place{File: s.file, Frame: s.payload.Frame}
	switch {
	case s.err == nil || s.payload.Quoted:
	case s.payload.Missing == 0:
		l.console.bad++
		l.console.warn("%s: %v", l.place(place), s.err)
	case !l.warnedOfCuts:
		l.warnedOfCuts = true
		l.console.warn("%s: %v; this and other such messages are not checked", l.place(place), s.err)
	}
}

// fileName is empty if there is only one file.
func (l *listing) fileName(p follow.Place) string {
	if len(l.paths) == 1 {
		return ""
	}
	return l.paths[p.File]
}

func (l *listing) place(p follow.Place) string {
	return strings.TrimPrefix(fmt.Sprint(l.fileName(p), " frame ", p.Frame), " ")
}

func (l *listing) printText(p check.Procedure) {
	who := "no UE"
	if p.UE != "" {
		who = "UE " + p.UE
	}
	milliseconds := float64(p.Duration()) / float64(time.Millisecond)
	l.console.print(plain.Text(fmt.Sprintf("%s: %s: %s, %.3f ms, from %s", who, p.Name, p.Outcome, milliseconds, l.place(p.First))) + "\n")
	for _, f := range p.Findings {
		l.console.print("  " + plain.Text(f.Describe(l.place)) + "\n")
	}
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprint(n, " ", noun, "s")
}

func (l *listing) summary() string {
	var counts []string
	for _, outcome := range [...]check.Outcome{check.Completed, check.Partial, check.Cancelled, check.Failed, check.Unanswered, check.Incomplete} {
		if n := l.outcomes[outcome]; n > 0 {
			counts = append(counts, fmt.Sprint(n, " ", outcome))
		}
	}
	text := plural(l.procedures, "procedure")
	if len(counts) > 0 {
		text += " (" + strings.Join(counts, ", ") + ")"
	}
	return text + ", " + plural(l.findings, "finding") + "\n"
}

type procedureJSON struct {
	UE        string        `json:"ue,omitzero"`
	Procedure string        `json:"procedure"`
	Outcome   check.Outcome `json:"outcome"`
	File      string        `json:"file,omitzero"`
	Frame     int64         `json:"frame"`
	Time      time.Time     `json:"time,omitzero"`
	// Duration is in seconds.
	Duration float64       `json:"duration"`
	Findings []findingJSON `json:"findings"`
}

type findingJSON struct {
	Kind     check.Kind `json:"kind"`
	Subject  string     `json:"subject"`
	Frames   []int64    `json:"frames"`
	Found    valueJSON  `json:"found"`
	Expected valueJSON  `json:"expected,omitzero"`
	Clause   string     `json:"clause"`
}

type valueJSON struct {
	Value   string `json:"value"`
	Message string `json:"message"`
	File    string `json:"file,omitzero"`
	Frame   int64  `json:"frame"`
}

func (l *listing) valueJSON(v check.Value) valueJSON {
	return valueJSON{Value: v.Text, Message: v.Message, File: l.fileName(v.Place), Frame: v.Frame}
}

func (l *listing) printJSON(p check.Procedure) {
	out := procedureJSON{
		UE: p.UE, Procedure: p.Name, Outcome: p.Outcome, File: l.fileName(p.First), Frame: p.First.Frame,
		Duration: p.Duration().Seconds(), Findings: []findingJSON{},
	}
	const lastJSONYear = 9999
	if year := p.First.Time.Year(); year > 0 && year <= lastJSONYear {
		out.Time = p.First.Time.UTC()
	}
	for _, f := range p.Findings {
		finding := findingJSON{Kind: f.Kind, Subject: f.Subject, Found: l.valueJSON(f.Found), Clause: f.Clause}
		if f.Expected.Text != "" {
			finding.Expected = l.valueJSON(f.Expected)
			finding.Frames = []int64{f.Expected.Frame}
		}
		if f.Expected.Place != f.Found.Place || finding.Frames == nil {
			finding.Frames = append(finding.Frames, f.Found.Frame)
		}
		out.Findings = append(out.Findings, finding)
	}
	line, err := json.Marshal(out)
	if err != nil {
		l.console.fail("%s: %v", l.place(p.First), err)
		return
	}
	l.console.print(string(plain.JSON(line)) + "\n")
}
