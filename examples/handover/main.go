// Handover plays every node of a 5G and a 4G network for one subscriber, and prints
// a ladder diagram of each way in which the UE can move between them.
//
//	go run ./examples/handover
//	go run ./examples/handover -out DIR    also writes a capture file of each, for Wireshark
//
// The nodes are in internal/sim, a file to each: start at procedures.go there. They exchange
// only encoded messages, and no socket is opened.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/internal/sim/report"
)

func main() {
	out := flag.String("out", "", "write a pcap file of each procedure to `directory`")
	golden := flag.String("vectors", "", "write the messages to `file` as JSON lines, in place of the diagrams")
	flag.Parse()
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "handover: unexpected argument %q\n", flag.Arg(0))
		flag.Usage()
		os.Exit(2)
	}
	if err := run(os.Stdout, *out, *golden); err != nil {
		fmt.Fprintln(os.Stderr, "handover:", err)
		os.Exit(1)
	}
}

func run(stdout io.Writer, captureDir, vectorFile string) error {
	if captureDir != "" {
		if err := os.MkdirAll(captureDir, 0o777); err != nil {
			return err
		}
	}
	var lines []byte
	for _, p := range sim.Procedures() {
		world, err := p.Play(sim.Scenario(), nil)
		if vectorFile == "" {
			// After a failure the diagram shows how far the procedure came.
			_, writeErr := io.WriteString(stdout, report.Ladder(p.Title, world.Trace))
			err = errors.Join(err, writeErr)
		}
		if err == nil && captureDir != "" {
			err = report.WriteCapture(filepath.Join(captureDir, p.Name+".pcap"), world.Trace)
		}
		if err == nil && vectorFile != "" {
			lines, err = report.AppendVectors(lines, p.Name, world.Trace)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", p.Name, err)
		}
	}
	if vectorFile == "" {
		return nil
	}
	return os.WriteFile(vectorFile, lines, 0o666)
}
