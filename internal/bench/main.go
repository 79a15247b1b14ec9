// Command bench measures the codecs beside their peers in one run, and prints tables.
//
//	go -C internal/bench run . [-rounds N] [-footprint] [FILE]...
//
// Each FILE holds vectors as JSON lines. By default they are the project's
// golden vectors and, if INTERWORK_REFERENCE is set, its vectors/bench.jsonl.
package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
)

const goldenVectors = "../../vectors/golden.jsonl"

func main() {
	rounds := flag.Int("rounds", 9, "how often each operation is timed; the median counts")
	footprint := flag.Bool("footprint", false, "measure cold build time and binary size instead")
	flag.Parse()
	var err error
	if *footprint {
		err = printFootprint(os.Stdout)
	} else {
		err = run(flag.Args(), max(*rounds, 1))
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

func run(files []string, rounds int) error {
	if len(files) == 0 {
		files = defaultFiles()
	}
	for _, file := range files {
		subjects, err := load(file)
		if err != nil {
			return err
		}
		measure(subjects, rounds)
		fmt.Printf("%s\n\n", filepath.Base(file))
		if err := printTables(os.Stdout, subjects); err != nil {
			return err
		}
	}
	return nil
}
