package main

import (
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"
)

func printTables(out io.Writer, subjects []*subject) error {
	var b strings.Builder
	b.WriteString("Protocol\tMessage\tOctets\tIEs\tDecode ns (allocs)\tPeer\tBytes\tFloor\tEncode ns (allocs)\tPeer\tParse ns (allocs)\n")
	for _, s := range subjects {
		fmt.Fprintf(&b, "%s\t%s\t%d\t%d\t%v\t%v\t%d\t%v\t%v\t%v\t%v\n", s.Protocol, s.Message, len(s.Bytes), s.ies,
			s.decode, s.peerDecode, s.allocated, s.floor, s.encode, s.peerEncode, s.look)
	}
	b.WriteString("\nGeometric means\tDecode, times the peer\tFloor, times the peer\tEncode, times the peer\tDecode ns per IE\tEncode ns per IE\n")
	for _, protocol := range []string{"ngap", "s1ap", "pfcp", "gtpv2"} {
		var decode, floor, encode, decodeIE, encodeIE mean
		for _, s := range subjects {
			if s.Protocol != protocol {
				continue
			}
			if s.ies > 0 {
				decodeIE.add(s.decode.nanoseconds() / float64(s.ies))
				encodeIE.add(s.encode.nanoseconds() / float64(s.ies))
			}
			if s.peerDecode != nil {
				decode.add(s.peerDecode.nanoseconds() / s.decode.nanoseconds())
				floor.add(s.peerDecode.nanoseconds() / s.floor.nanoseconds())
				encode.add(s.peerEncode.nanoseconds() / s.encode.nanoseconds())
			}
		}
		fmt.Fprintf(&b, "%s\t%v\t%v\t%v\t%v\t%v\n", protocol, decode, floor, encode, decodeIE, encodeIE)
	}
	return writeColumns(out, b.String()+"\n")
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

func (m *mean) add(v float64) {
	m.logs += math.Log(v)
	m.count++
}

func (m mean) String() string {
	if m.count == 0 {
		return "-"
	}
	return fmt.Sprintf("%.1f", math.Exp(m.logs/m.count))
}
