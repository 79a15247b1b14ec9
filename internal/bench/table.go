package main

import (
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"
)

// column is a figure of the table of means. It is NaN for a subject that lacks an operation.
type column struct {
	title string
	value func(*subject) float64
}

var (
	againstPeers = []column{
		{"Unmarshal", func(s *subject) float64 { return ratio(s.peerDecode, s.decode) }},
		{"Decoder", func(s *subject) float64 { return ratio(s.peerDecode, s.reuse) }},
		{"Floor", func(s *subject) float64 { return ratio(s.peerDecode, s.floor) }},
		{"Encode", func(s *subject) float64 { return ratio(s.peerEncode, s.encode) }},
	}
	againstReleased = []column{
		{"Unmarshal", func(s *subject) float64 { return ratio(s.releasedDecode, s.decode) }},
		{"Decoder", func(s *subject) float64 { return ratio(s.releasedDecode, s.reuse) }},
		{"Encode", func(s *subject) float64 { return ratio(s.releasedEncode, s.encode) }},
	}
	perIE = []column{
		{"Unmarshal", func(s *subject) float64 { return s.decode.nanoseconds() / float64(s.ies) }},
		{"Decoder", func(s *subject) float64 { return s.reuse.nanoseconds() / float64(s.ies) }},
		{"Encode", func(s *subject) float64 { return s.encode.nanoseconds() / float64(s.ies) }},
	}
)

func ratio(other, ours *operation) float64 {
	if other == nil {
		return math.NaN()
	}
	return other.nanoseconds() / ours.nanoseconds()
}

func printTables(out io.Writer, subjects []*subject) error {
	var b strings.Builder
	b.WriteString("Protocol\tMessage\tOctets\tIEs\tUnmarshal ns (allocs)\tDecoder\tPeer\tReleased\tBytes\tFloor\t")
	b.WriteString("Encode ns (allocs)\tPeer\tReleased\tParse ns (allocs)\n")
	for _, s := range subjects {
		fmt.Fprintf(&b, "%s\t%s\t%d\t%d\t", s.Protocol, s.Message, len(s.Bytes), s.ies)
		fmt.Fprintf(&b, "%v\t%v\t%v\t%v\t%d\t%v\t", s.decode, s.reuse, s.peerDecode, s.releasedDecode, s.allocated, s.floor)
		fmt.Fprintf(&b, "%v\t%v\t%v\t%v\n", s.encode, s.peerEncode, s.releasedEncode, s.look)
	}
	writeMeans(&b, "times the peer", againstPeers, subjects)
	if len(released) > 0 {
		writeMeans(&b, "times the earlier commit", againstReleased, subjects)
	}
	writeMeans(&b, "ns per IE", perIE, subjects)
	return writeColumns(out, b.String()+"\n")
}

func writeMeans(b *strings.Builder, unit string, columns []column, subjects []*subject) {
	b.WriteString("\nGeometric means, " + unit)
	for _, c := range columns {
		b.WriteString("\t" + c.title)
	}
	for protocol := range strings.SplitSeq(allProtocols, ",") {
		b.WriteString("\n" + protocol)
		for _, c := range columns {
			var m mean
			for _, s := range subjects {
				if s.Protocol == protocol {
					m.add(c.value(s))
				}
			}
			b.WriteString("\t" + m.String())
		}
	}
	b.WriteString("\n")
}

func writeColumns(out io.Writer, text string) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(w, text); err != nil {
		return err
	}
	return w.Flush()
}

func (op *operation) String() string {
	if op == nil {
		return "-"
	}
	return fmt.Sprintf("%.0f (%.0f)", op.nanoseconds(), op.allocations)
}

// mean is a geometric mean.
type mean struct{ logs, count float64 }

// add passes over a figure that is missing, or is for each of no IEs.
func (m *mean) add(v float64) {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return
	}
	m.logs += math.Log(v)
	m.count++
}

func (m mean) String() string {
	if m.count == 0 {
		return "-"
	}
	return fmt.Sprintf("%.2f", math.Exp(m.logs/m.count))
}
