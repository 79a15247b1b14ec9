// Command bench measures the codecs beside their peers in one run, and prints tables.
//
//	go -C internal/bench run . [-rounds N] [-cpu] [-p PROTOCOL,...] [-footprint] [FILE]...
//
// Each FILE holds vectors as JSON lines. By default they are the project's
// golden vectors and, if INTERWORK_REFERENCE is set, its vectors/bench.jsonl.
// The script released.sh takes the same arguments, and measures an earlier commit too.
package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const (
	goldenVectors = "../../vectors/golden.jsonl"
	allProtocols  = "ngap,s1ap,pfcp,gtpv2"
)

func main() {
	rounds := flag.Int("rounds", 9, "how often each operation is timed; the median counts")
	footprint := flag.Bool("footprint", false, "measure cold build time and binary size instead")
	cpu := flag.Bool("cpu", false, "count the user time of all threads, which a busy machine disturbs less")
	protocols := flag.String("p", allProtocols, "the protocols to measure")
	flag.Parse()
	var err error
	if *footprint {
		err = printFootprint(os.Stdout)
	} else {
		err = run(flag.Args(), strings.Split(*protocols, ","), max(*rounds, 1), *cpu)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func defaultFiles() []string {
	if dir := os.Getenv("INTERWORK_REFERENCE"); dir != "" {
		return []string{goldenVectors, filepath.Join(dir, "vectors", "bench.jsonl")}
	}
	return []string{goldenVectors}
}

func run(files, protocols []string, rounds int, cpu bool) error {
	now, err := newClock(cpu)
	if err != nil {
		return err
	}
	if len(files) == 0 {
		files = defaultFiles()
	}
	for _, file := range files {
		subjects, err := load(file)
		if err != nil {
			return err
		}
		subjects = slices.DeleteFunc(subjects, func(s *subject) bool { return !slices.Contains(protocols, s.Protocol) })
		if len(subjects) == 0 {
			return fmt.Errorf("%s has no message of %s", file, strings.Join(protocols, " or "))
		}
		measure(subjects, rounds, now)
		fmt.Printf("%s\n\n", filepath.Base(file))
		if err := printTables(os.Stdout, subjects); err != nil {
			return err
		}
	}
	return nil
}
