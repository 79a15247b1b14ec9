package conform

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/interwork/interwork/cmd/interwork/internal/plain"
	"github.com/interwork/interwork/fuzz"
)

type junitCounts struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
	Skipped  int    `xml:"skipped,attr"`
	Time     string `xml:"time,attr"`
}

type junitFile struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suite struct {
		junitCounts
		Cases []junitCase `xml:"testcase"`
	} `xml:"testsuite"`
}

type junitCase struct {
	Class   string       `xml:"classname,attr"`
	Name    string       `xml:"name,attr"`
	Failure *junitRemark `xml:"failure"`
	Skipped *junitRemark `xml:"skipped"`
}

type junitRemark struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// WriteJUnit writes a test case for each result, in a class for each message.
// A failure's message is the title of its cause.
func WriteJUnit(w io.Writer, p fuzz.Protocol, results []Result, took time.Duration) error {
	const longestText = 2000
	totals := Total(results)
	file := junitFile{junitCounts: junitCounts{
		Name: "interwork conform -p " + string(p), Tests: len(results), Failures: totals.Failed, Skipped: totals.Skipped,
		Time: fmt.Sprintf("%.3f", took.Seconds()),
	}}
	file.Suite.junitCounts = file.junitCounts
	uses := map[string]int{}
	for i := range results {
		r := &results[i]
		c := junitCase{Class: string(p) + "." + r.Case.Message.MessageName(), Name: describeCase(r)}
		if r.Case.Damage == "" && r.Case.Path != "" {
			c.Name = r.Case.Path + ": " + r.Case.Detail
		}
		// CI servers follow a test from run to run by its name, so each needs its own.
		if uses[c.Name]++; uses[c.Name] > 1 {
			c.Name += fmt.Sprintf(" (%d)", uses[c.Name])
		}
		if r.Failure != nil {
			var text strings.Builder
			for _, line := range evidence(r) {
				fmt.Fprintf(&text, "%s: %s\n", line[0], plain.Text(shorten(line[1], longestText)))
			}
			c.Failure = &junitRemark{plain.Text(titleOf(results, i)), text.String()}
		} else if r.Skip != "" {
			c.Skipped = &junitRemark{Message: string(r.Skip)}
		}
		file.Suite.Cases = append(file.Suite.Cases, c)
	}
	text, err := xml.MarshalIndent(file, "", " ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	return err
}
