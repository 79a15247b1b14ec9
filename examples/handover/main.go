// Handover plays every node of a 5G and a 4G network for one subscriber, and prints
// a ladder diagram of each way in which the UE can move between them.
//
//	go run ./examples/handover
//	go run ./examples/handover -out DIR    also writes a capture file of each, for Wireshark
//	go run ./examples/handover -udp        sends GTPv2-C, PFCP, GTP-U and Nsmf on loopback sockets
//
// With -udp, -sgw and -upf put other programs in the place of those nodes: see docs/interop.md.
//
// The nodes are in internal/sim, a file to each: start at procedures.go there. They exchange
// only encoded messages, and without -udp no socket is opened.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/internal/sim/report"
	"github.com/interwork/interwork/internal/sim/sockets"
)

// options are the command's flags.
type options struct {
	captureDir, vectorFile, nsmfFile string
	// only has the names of the procedures to play, with commas between them.
	only  string
	udp   bool
	setup sockets.Setup
}

func main() {
	var o options
	flag.StringVar(&o.captureDir, "out", "", "write a pcap file of each procedure to `directory`")
	flag.StringVar(&o.vectorFile, "vectors", "", "write the messages to `file` as JSON lines, in place of the diagrams")
	flag.StringVar(&o.nsmfFile, "nsmf-vectors", "", "write the Nsmf bodies to `file` as JSON lines, in place of the diagrams")
	flag.StringVar(&o.only, "only", "", "play only the procedures of these `names`, such as 5gs-to-eps,eps-to-5gs")
	flag.BoolVar(&o.udp, "udp", false, "send GTPv2-C, PFCP and GTP-U on UDP sockets, and Nsmf on HTTP/2")
	flag.TextVar(&o.setup.Base, "addresses", netip.MustParseAddr("127.0.26.0"), "with -udp, number the nodes in the last octet of this `address`")
	flag.TextVar(&o.setup.SGW, "sgw", netip.Addr{}, "with -udp, use the SGW whose S11 is at this `address`")
	flag.TextVar(&o.setup.UPF, "upf", netip.Addr{}, "with -udp, use the UPF whose N4 is at this `address`")
	flag.BoolVar(&o.setup.Open5GS, "open5gs", false, "with -udp, depart from the specifications as far as Open5GS needs")
	flag.Parse()
	if err := o.check(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "handover:", err)
		flag.Usage()
		os.Exit(2)
	}
	if err := run(os.Stdout, o); err != nil {
		fmt.Fprintln(os.Stderr, "handover:", err)
		os.Exit(1)
	}
}

func (o options) check(arguments []string) error {
	if len(arguments) > 0 {
		return fmt.Errorf("unexpected argument %q", arguments[0])
	}
	if !o.udp && (o.hasOutsideNodes() || o.setup.Open5GS) {
		return errors.New("-sgw, -upf and -open5gs need -udp")
	}
	if o.udp && o.nsmfFile != "" {
		return errors.New("-nsmf-vectors cannot go with -udp, since HTTP does not carry the names of schemas")
	}
	_, err := o.procedures()
	return err
}

func (o options) hasOutsideNodes() bool { return o.setup.SGW.IsValid() || o.setup.UPF.IsValid() }

// procedures returns those that -only names. By default it is all of them, or with outside
// gateways the main ones.
func (o options) procedures() (chosen []sim.Procedure, err error) {
	all := sim.Procedures()
	if o.only == "" {
		return slices.DeleteFunc(all, func(p sim.Procedure) bool { return o.hasOutsideNodes() && !p.Main }), nil
	}
	var names []string
	for _, p := range all {
		names = append(names, p.Name)
	}
	for name := range strings.SplitSeq(o.only, ",") {
		i := slices.Index(names, name)
		if i < 0 {
			return nil, fmt.Errorf("no procedure is called %q: there are %s", name, strings.Join(names, ", "))
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}

func (o options) play(p sim.Procedure) ([]sim.Record, error) {
	if !o.udp {
		world, err := p.Play(sim.Scenario(), nil)
		return world.Trace, err
	}
	config, err := o.setup.Config()
	if err != nil {
		return nil, err
	}
	world, err := sockets.Play(p, config)
	return world.Trace, err
}

func run(stdout io.Writer, o options) error {
	procedures, err := o.procedures()
	if err != nil {
		return err
	}
	if o.captureDir != "" {
		if err := os.MkdirAll(o.captureDir, 0o777); err != nil {
			return err
		}
	}
	var lines, nsmfLines []byte
	for _, p := range procedures {
		trace, err := o.play(p)
		if o.vectorFile == "" && o.nsmfFile == "" {
			// After a failure the diagram shows how far the procedure came.
			_, writeErr := io.WriteString(stdout, report.Ladder(p.Title, trace))
			err = errors.Join(err, writeErr)
		}
		if err == nil && o.captureDir != "" {
			err = report.WriteCapture(filepath.Join(o.captureDir, p.Name+".pcap"), trace)
		}
		if err == nil && o.vectorFile != "" {
			lines, err = report.AppendVectors(lines, p.Name, trace)
		}
		if err == nil && o.nsmfFile != "" {
			nsmfLines, err = report.AppendNsmfVectors(nsmfLines, p.Name, trace)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", p.Name, err)
		}
	}
	return errors.Join(writeIfNamed(o.vectorFile, lines), writeIfNamed(o.nsmfFile, nsmfLines))
}

func writeIfNamed(path string, content []byte) error {
	if path == "" {
		return nil
	}
	return os.WriteFile(path, content, 0o666)
}
