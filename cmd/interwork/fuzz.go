package main

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/interwork/interwork/cmd/interwork/internal/capture"
	"github.com/interwork/interwork/cmd/interwork/internal/plain"
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz"
)

const fuzzHelp = `Usage: interwork fuzz -p PROTOCOL [-n COUNT] [-seed N] [-corpus DIR] [MESSAGE]...

Prints random messages, valid and damaged, as lines of JSON. Each says what a
receiver must do: "expect" is accept, reject or either, with the "clause" and,
where it must accept, the "value". Name messages to get only those.

  -p PROTOCOL     ngap, s1ap, gtpv2, pfcp or gtpu.
  -n COUNT        How many cases. The default is 1000, or 500 for a corpus.
  -seed N         The same seed gives the same cases. The default is 1.
  -corpus DIR     Write a file for each case in place of printing it.
  -format FORMAT  That of the files: raw, for libFuzzer and AFL, or go. The
                  default is go if DIR is below testdata/fuzz, and else raw.
  -suite          Give the cases of "interwork conform" in place of random ones.

Examples:
  interwork fuzz -p gtpv2 -n 20 "Create Session Request"
  interwork fuzz -p pfcp -corpus testdata/fuzz/FuzzParse
  interwork fuzz -p ngap -corpus corpus HandoverRequest HandoverRequired
`

// fuzzLine is a line of vectors/golden.jsonl, with the verdict and the damage.
type fuzzLine struct {
	Name     string           `json:"name"`
	Clause   string           `json:"clause"`
	Protocol fuzz.Protocol    `json:"protocol"`
	Message  string           `json:"message"`
	Bytes    codec.Octets     `json:"hex"`
	Value    json.RawMessage  `json:"value,omitzero"`
	Expect   fuzz.Expectation `json:"expect"`
	Damage   fuzz.Damage      `json:"damage,omitzero"`
	Path     string           `json:"path,omitzero"`
	Detail   string           `json:"detail,omitzero"`
}

// fuzzer is one run of the command.
type fuzzer struct {
	*console
	protocol fuzz.Protocol
	messages []string
	count    int
	seed     int64
	corpus   string
	format   string
	suite    bool
}

func runFuzz(c *console, args []string) error {
	f := &fuzzer{console: c}
	if err := f.parse(args); err != nil {
		return err
	}
	cases, origin := f.randomCases(), fmt.Sprintf("seed-%d", f.seed)
	if f.suite {
		cases, origin = f.suiteCases(), "suite"
	}
	if f.corpus != "" {
		if err := f.writeCorpus(cases); err != nil {
			c.fail("%v", err)
		}
		return nil
	}
	n := 0
	for each := range cases {
		if n++; n > f.count || !c.writable() {
			break
		}
		f.printCase(fmt.Sprintf("%s/%s/%d", f.protocol, origin, n), each)
	}
	return nil
}

func (f *fuzzer) parse(args []string) error {
	const printed, inCorpus = 1000, 500
	var chosen capture.Protocol
	flags := flagsWithProtocol(&chosen)
	flags.IntVar(&f.count, "n", printed, "")
	flags.Int64Var(&f.seed, "seed", 1, "")
	flags.StringVar(&f.corpus, "corpus", "", "")
	flags.StringVar(&f.format, "format", "", "")
	flags.BoolVar(&f.suite, "suite", false, "")
	names, err := parseFlags(flags, args)
	switch {
	case err != nil:
		return err
	case chosen == "":
		return errors.New("fuzz needs -p")
	case f.count < 0:
		return errors.New("-n must not be below zero")
	case f.format != "" && (f.corpus == "" || f.format != "raw" && f.format != "go"):
		return errors.New("-format is raw or go, and goes with -corpus")
	}
	hasCount := false
	flags.Visit(func(given *flag.Flag) { hasCount = hasCount || given.Name == "n" })
	if !hasCount && f.suite {
		f.count = math.MaxInt
	} else if !hasCount && f.corpus != "" {
		f.count = inCorpus
	}
	f.protocol = fuzz.Protocol(chosen)
	f.messages, err = findMessages(f.protocol, names)
	return err
}

// findMessages returns the messages of those names, or all if there are none.
// Case, spaces, hyphens and a leading "PFCP" do not matter.
func findMessages(p fuzz.Protocol, names []string) (found []string, _ error) {
	letters := func(name string) string {
		name = strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsDigit(r) {
				return unicode.ToLower(r)
			}
			return -1
		}, name)
		return strings.TrimPrefix(name, "pfcp")
	}
	all := p.MessageNames()
	for _, name := range names {
		i := slices.IndexFunc(all, func(known string) bool { return letters(known) == letters(name) })
		if i < 0 {
			return nil, fmt.Errorf("%s has no message %q (it has, for example, %q)", p, name, all[0])
		}
		found = append(found, all[i])
	}
	if found == nil {
		return all, nil
	}
	return found, nil
}

// randomCases yields without end a valid message and then a few damaged forms of it,
// taking the messages in turn.
func (f *fuzzer) randomCases() iter.Seq[fuzz.Case] {
	// Fuzzing engines spend long on minimising what they find from a large seed.
	const largestSeed = 2000
	// Even a short run then has every message.
	damagedForms := min(max(f.count/len(f.messages)-1, 1), 7)
	return func(yield func(fuzz.Case) bool) {
		g := fuzz.New(f.seed)
		order := rand.New(rand.NewPCG(uint64(f.seed), 0)).Perm(len(f.messages))
		for turn := 0; ; {
			valid, err := g.Valid(f.protocol, f.messages[order[turn%len(order)]])
			if err == nil && f.corpus != "" && len(valid.Bytes) > largestSeed {
				continue
			}
			turn++
			var damaged iter.Seq[fuzz.Case]
			if err == nil {
				damaged, err = g.Damaged(valid.Message)
			}
			if err != nil {
				f.fail("%v", err)
				return
			}
			for _, c := range append([]fuzz.Case{valid}, firstFew(damaged, damagedForms)...) {
				if !yield(c) {
					return
				}
			}
		}
	}
}

// firstFew leaves out a message that is cut to nothing, since no line of hex can stand for it.
func firstFew(cases iter.Seq[fuzz.Case], n int) (few []fuzz.Case) {
	for c := range cases {
		if len(c.Bytes) > 0 {
			few = append(few, c)
		}
		if len(few) == n {
			break
		}
	}
	return few
}

func (f *fuzzer) suiteCases() iter.Seq[fuzz.Case] {
	return func(yield func(fuzz.Case) bool) {
		cases, err := fuzz.Suite(f.protocol)
		if err != nil {
			f.fail("%v", err)
		}
		for _, c := range cases {
			if slices.Contains(f.messages, c.Message.MessageName()) && !yield(c) {
				return
			}
		}
	}
}

func (f *fuzzer) printCase(name string, c fuzz.Case) {
	line, err := json.Marshal(fuzzLine{
		Name: name, Clause: c.Clause, Protocol: f.protocol, Message: c.Message.MessageName(), Bytes: c.Bytes, Value: c.Value,
		Expect: c.Expect, Damage: c.Damage, Path: c.Path, Detail: c.Detail,
	})
	if err != nil {
		f.fail("%s: %v", name, err)
		return
	}
	f.print(string(plain.JSON(line)) + "\n")
}

// writeCorpus names each file by its content, as the fuzzing engines do. So it
// writes no case twice, and replaces no file that has another.
func (f *fuzzer) writeCorpus(cases iter.Seq[fuzz.Case]) error {
	dir, err := filepath.Abs(f.corpus)
	if err != nil {
		return err
	}
	isForGo := f.format == "go" || f.format == "" && strings.Contains(filepath.ToSlash(dir), "/testdata/fuzz/")
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	written := map[string]bool{}
	for c := range cases {
		if len(written) == f.count {
			break
		}
		content := c.Bytes
		if isForGo {
			content = fmt.Appendf(nil, "go test fuzz v1\n[]byte(%q)\n", c.Bytes)
		}
		name := fmt.Sprintf("%.8x", sha256.Sum256(content))
		written[name] = true
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o666); err != nil {
			return err
		}
	}
	return nil
}
