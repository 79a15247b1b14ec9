package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/interwork/interwork/cmd/interwork/internal/inside"
	"github.com/interwork/interwork/cmd/interwork/internal/plain"
	"github.com/interwork/interwork/internal/run/show"
)

func (d *decoder) writeText(r *record) {
	if d.messages > 0 {
		d.print("\n")
	}
	d.count(r.Error != "")
	_, _ = d.stdout.Write(r.appendText(d.stdout.AvailableBuffer())) // the writer keeps its error
}

// appendText writes a record for people: a heading, the tree of its value, and any error.
func (r *record) appendText(b []byte) []byte {
	const indent = "  "
	b = append(b, plain.Text(r.heading())...)
	b = append(b, '\n')
	if r.Value != nil {
		b = show.AppendTree(b, indent, r.Value, inside.Opener(r.Value))
	}
	// The error of a following message stands under that message.
	if r.Error != "" && !strings.HasPrefix(r.Error, "following[") {
		b = fmt.Appendf(b, "%serror: %s\n", indent, plain.Text(r.Error))
	}
	for _, following := range r.Following {
		following.Protocol = r.Protocol
		b = following.appendText(b)
	}
	return b
}

func (r *record) heading() string {
	title := strings.ToUpper(string(r.Protocol))
	if p, err := findProtocol(r.Protocol); err == nil {
		title = p.title
	}
	parts := []string{strings.TrimSpace(title + " " + cmp.Or(r.Message, r.Type, "(not read)"))}
	if r.Quoted {
		parts = append(parts, "quoted in an ICMP error")
	}
	if r.Frame != 0 {
		parts = append(parts, fmt.Sprint("frame ", r.Frame))
	}
	if r.Time != "" {
		parts = append(parts, r.Time)
	}
	if r.Source != "" {
		parts = append(parts, r.Source+" -> "+r.Destination)
	}
	return strings.Join(parts, ", ")
}
