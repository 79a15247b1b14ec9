package ladder

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

func draw(style func(io.Writer) *Diagram, steps ...Step) string {
	var out strings.Builder
	d := style(&out)
	for i, s := range steps {
		s.Frame, s.Elapsed = int64(i+1), time.Duration(i)*time.Millisecond
		d.Add(s)
	}
	d.Close()
	return out.String()
}

var exchange = []Step{
	{From: "192.0.2.1", To: "192.0.2.2", Label: "request"},
	{From: "192.0.2.1", To: "192.0.2.3", Label: "up", Bulk: true},
	{From: "192.0.2.3", To: "192.0.2.1", Label: "down", Bulk: true},
	{From: "192.0.2.1", To: "192.0.2.3", Label: "up", Bulk: true},
	{From: "192.0.2.2", To: "192.0.2.2", Label: "to itself"},
	{Label: "from nowhere"},
	{From: "192.0.2.1", To: "192.0.2.3", Label: "up", Bulk: true},
}

func TestText(t *testing.T) {
	want := `frame      time  192.0.2.1  192.0.2.2  192.0.2.3
    1  0.000000      |--------->|          |  request
    2  0.001000      |-------------------->|  up (2 times)
    3  0.002000      |<--------------------|  down
    5  0.004000      |          o          |  to itself
    6  0.005000      |          |          |  from nowhere
    7  0.006000      |-------------------->|  up
`
	if diff := cmp.Diff(want, draw(Text, exchange...)); diff != "" {
		t.Error(diff)
	}
}

func TestMermaid(t *testing.T) {
	want := `sequenceDiagram
    participant n1 as 192.0.2.1
    participant n2 as 192.0.2.2
    n1->>n2: 1. request
    participant n3 as 192.0.2.3
    n1->>n3: 2. up (2 times)
    n3->>n1: 3. down
    n2->>n2: 5. to itself
    participant n4 as no address
    Note over n4: 6. from nowhere
    n1->>n3: 7. up
`
	if diff := cmp.Diff(want, draw(Mermaid, exchange...)); diff != "" {
		t.Error(diff)
	}
}

func TestTextStaysText(t *testing.T) {
	s := Step{From: "[::1]", To: "b\nend", Label: "a;\n%%{x}#1;<b>`$$\x1b[2J\u202e"}
	want := `frame      time  [::1]  b\nend
    1  0.000000    |----->|  a;\n%%{x}#1;<b>` + "`" + `$$\x1b[2J\u202e
`
	if diff := cmp.Diff(want, draw(Text, s)); diff != "" {
		t.Error(diff)
	}
	want = `sequenceDiagram
    participant n1 as #91;#58;#58;1#93;
    participant n2 as b#92;nend
    n1->>n2: 1. a#59;#92;n#37;#37;#123;x#125;#35;1#59;#60;b#62;#96;#36;#36;#92;x1b#91;2J#92;u202e
`
	if diff := cmp.Diff(want, draw(Mermaid, s)); diff != "" {
		t.Error(diff)
	}
}

func TestPages(t *testing.T) {
	var manyNodes, manySteps []Step
	for i := range pageNodes {
		manyNodes = append(manyNodes, Step{From: "core", To: fmt.Sprint("cell", i), Label: "step"})
	}
	for i := range pageSteps + 1 {
		manySteps = append(manySteps, Step{From: "core", To: "cell", Label: fmt.Sprint("step", i), Bulk: true})
	}
	for _, steps := range [][]Step{manyNodes, manySteps} {
		out := draw(Text, steps...)
		if pages, rows := strings.Count(out, "frame"), strings.Count(out, "step"); pages != 2 || rows != len(steps) {
			t.Errorf("%d steps give %d rows on %d pages, want all on 2", len(steps), rows, pages)
		}
	}
}
