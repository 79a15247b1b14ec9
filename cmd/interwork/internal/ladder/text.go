package ladder

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/interwork/interwork/cmd/interwork/internal/plain"
)

// A page has its own heading, and ends before it would have more nodes or steps than this.
const (
	pageNodes = 12
	pageSteps = 1000
)

// Text returns a Diagram in ASCII, with one line for each step.
func Text(w io.Writer) *Diagram { return &Diagram{style: &text{w: w}} }

type text struct {
	w     io.Writer
	nodes []string
	steps []Step
	pages int
}

func (t *text) draw(s Step, titles Titles) {
	if len(t.steps) == pageSteps || len(withNodes(t.nodes, s)) > pageNodes {
		t.finish(titles)
	}
	t.nodes, t.steps = withNodes(t.nodes, s), append(t.steps, s)
}

func withNodes(nodes []string, s Step) []string {
	for _, node := range [...]string{s.From, s.To} {
		if node != "" && !slices.Contains(nodes, node) {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

// finish draws the page.
func (t *text) finish(titles Titles) {
	if len(t.steps) == 0 {
		return
	}
	var page bytes.Buffer
	if t.pages++; t.pages > 1 {
		page.WriteByte('\n')
	}
	// Each node's line runs down from the middle of its name.
	var heading string
	columns := map[string]int{}
	for _, node := range t.nodes {
		title := plain.Text(titles.of(node))
		heading += "  "
		columns[node] = utf8.RuneCountInString(heading) + (utf8.RuneCountInString(title)-1)/2
		heading += title + strings.Repeat(" ", max(0, 4-len(title)))
	}
	frameWidth, timeWidth := len("frame"), len("time")
	for _, s := range t.steps {
		frameWidth, timeWidth = max(frameWidth, len(s.number())), max(timeWidth, len(seconds(s)))
	}
	fmt.Fprintf(&page, "%*s  %*s%s\n", frameWidth, "frame", timeWidth, "time", strings.TrimRight(heading, " "))
	for _, s := range t.steps {
		fmt.Fprintf(&page, "%*s  %*s%s  %s\n", frameWidth, s.number(), timeWidth, seconds(s), rung(columns, s), plain.Text(s.Label))
	}
	_, _ = t.w.Write(page.Bytes()) // see Diagram
	t.nodes, t.steps = t.nodes[:0], t.steps[:0]
}

func seconds(s Step) string { return fmt.Sprintf("%.6f", s.Elapsed.Seconds()) }

// rung draws every node's line and the arrow of one step.
func rung(columns map[string]int, s Step) []byte {
	width := 0
	for _, column := range columns {
		width = max(width, column+1)
	}
	row := bytes.Repeat([]byte(" "), width)
	for _, column := range columns {
		row[column] = '|'
	}
	if s.From == "" || s.Note {
		return row
	}
	from, to := columns[s.From], columns[s.To]
	for i := min(from, to) + 1; i < max(from, to); i++ {
		row[i] = '-'
	}
	switch {
	case from < to:
		row[to-1] = '>'
	case from > to:
		row[to+1] = '<'
	default:
		row[to] = 'o'
	}
	return row
}
