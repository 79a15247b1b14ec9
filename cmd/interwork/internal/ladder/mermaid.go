package ladder

import (
	"fmt"
	"io"
	"strings"

	"github.com/interwork/interwork/cmd/interwork/internal/plain"
)

// Mermaid returns a Diagram that writes a Mermaid sequence diagram.
func Mermaid(w io.Writer) *Diagram { return &Diagram{style: &mermaid{w: w, ids: map[string]int{}}} }

type mermaid struct {
	w   io.Writer
	ids map[string]int
}

func (m *mermaid) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(m.w, format, args...) // see Diagram
}

func (m *mermaid) draw(s Step, titles Titles) {
	if len(m.ids) == 0 {
		m.printf("sequenceDiagram\n")
	}
	text := mermaidText(s.number() + ". " + s.Label)
	switch {
	case s.From == "":
		m.printf("    Note over n%d: %s\n", m.id("no address", nil), text)
	case s.Note:
		m.printf("    Note over n%d: %s\n", m.id(s.From, titles), text)
	default:
		m.printf("    n%d->>n%d: %s\n", m.id(s.From, titles), m.id(s.To, titles), text)
	}
}

// id declares a node when it is first met. Its name is only ever an alias, never syntax.
func (m *mermaid) id(node string, titles Titles) int {
	id, ok := m.ids[node]
	if !ok {
		id = len(m.ids) + 1
		m.ids[node] = id
		m.printf("    participant n%d as %s\n", id, mermaidText(titles.of(node)))
	}
	return id
}

func (m *mermaid) finish(Titles) {}

// mermaidText writes as an entity code every character that could mean
// something to Mermaid, to HTML or to the Markdown around the diagram.
func mermaidText(s string) string {
	var b strings.Builder
	for _, r := range plain.Text(s) {
		switch {
		case r >= 'a' && r <= 'z', r >= 'A' && r <= 'Z', r >= '0' && r <= '9', strings.ContainsRune(" .,-()", r):
			b.WriteRune(r)
		default:
			fmt.Fprintf(&b, "#%d;", r)
		}
	}
	return b.String()
}
