// Command mutate measures how many small faults the tests of a package find.
//
//	go run ./internal/test/mutate [-sample N] [-seed N] [-match REGEXP] [-skip REGEXP] [-tests PACKAGE]... PACKAGE
//
// Other mutation tools compile and link the tests once for each mutant. This one
// compiles all the mutants into one test binary, in which an environment variable
// switches one on. It notes which tests reach each mutant, and runs only those,
// the quickest first. The files of the package are not changed.
//
// It prints each mutant that survives, and the score. It exits 1 if that is below -min.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"
)

type options struct {
	target string
	// tests are the packages whose tests may kill a mutant, beside the target.
	tests       []string
	sample      int
	seed        uint64
	match, skip *regexp.Regexp
	equivalent  string
	// quick, if not zero, is the most processor time that the tests of one mutant may need.
	quick   time.Duration
	minimum float64
}

func main() {
	var o options
	flag.IntVar(&o.sample, "sample", 0, "try only this `many` mutants, drawn at random")
	flag.Uint64Var(&o.seed, "seed", 1, "seed of the sample")
	flag.Float64Var(&o.minimum, "min", 90, "the lowest `percentage` of killed mutants that passes")
	flag.StringVar(&o.equivalent, "equivalent", "", "`file` of mutants that do not change behaviour, which are not counted")
	flag.DurationVar(&o.quick, "quick", 0, "try only the mutants whose tests need at most this `time`, which finds the thinly tested places")
	flag.Func("match", "try only the mutants whose printed line matches this `regexp`", func(s string) (err error) {
		o.match, err = regexp.Compile(s)
		return err
	})
	flag.Func("skip", "leave out the tests that match this `regexp`, such as the slowest", func(s string) (err error) {
		o.skip, err = regexp.Compile(s)
		return err
	})
	flag.Func("tests", "also run the tests of this `package`", func(s string) error {
		o.tests = append(o.tests, s)
		return nil
	})
	flag.Parse()
	if flag.NArg() != 1 {
		flag.Usage()
		os.Exit(2)
	}
	o.target = flag.Arg(0)
	if err := run(o, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "mutate:", err)
		os.Exit(1)
	}
}

var errLowScore = errors.New("too many mutants survived")

func run(o options, out io.Writer) error {
	equivalent, err := readEquivalent(o.equivalent)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "mutate")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)

	target, err := load(o.target)
	if err != nil {
		return err
	}
	mutants, overlay, err := instrument(target, dir)
	if err != nil {
		return err
	}
	tests, err := o.prepareTests(overlay, dir, out)
	if err != nil {
		return err
	}

	var killed, survived, harmless int
	for _, m := range o.choose(mutants) {
		reaching := testsOf(m, tests)
		if o.quick > 0 && totalTime(reaching) > o.quick {
			continue
		}
		verdict, err := try(m, reaching)
		switch {
		case err != nil:
			return err
		case verdict == verdictKilled:
			killed++
		case equivalent[m.name()]:
			harmless++
		default:
			survived++
			fmt.Fprintf(out, "%-9s %v\n", verdict, m)
		}
	}
	if killed+survived == 0 {
		return errors.New("no mutant was tried")
	}
	score := 100 * float64(killed) / float64(killed+survived)
	fmt.Fprintf(out, "%s: %d mutants, %d tried: %d killed, %d survived, %d equivalent: %.1f%%\n",
		o.target, len(mutants), killed+survived+harmless, killed, survived, harmless, score)
	if score < o.minimum {
		return errLowScore
	}
	return nil
}

// choose returns the mutants to try, in the order of the source.
func (o options) choose(all []mutant) []mutant {
	chosen := slices.Clone(all)
	if o.match != nil {
		chosen = slices.DeleteFunc(chosen, func(m mutant) bool { return !o.match.MatchString(m.String()) })
	}
	if o.sample > 0 && o.sample < len(chosen) {
		rand.New(rand.NewPCG(o.seed, 0)).Shuffle(len(chosen), func(i, j int) { chosen[i], chosen[j] = chosen[j], chosen[i] })
		chosen = chosen[:o.sample]
		slices.SortFunc(chosen, func(a, b mutant) int { return a.id - b.id })
	}
	return chosen
}

// readEquivalent reads one mutant's name a line. Lines that start with # give the reasons.
func readEquivalent(path string) (map[string]bool, error) {
	names := map[string]bool{}
	if path == "" {
		return names, nil
	}
	text, err := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		names[strings.TrimSpace(line)] = true
	}
	return names, err
}
