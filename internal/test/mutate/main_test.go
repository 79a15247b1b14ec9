package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestWeakTestsLeaveSurvivors(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a test binary")
	}
	equivalent := filepath.Join(t.TempDir(), "equivalent.txt")
	if err := os.WriteFile(equivalent, []byte("# Adds 0.\nsample/sample.go Sum: > to >= in `n > 0`\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := run(options{target: "./testdata/sample", equivalent: equivalent, minimum: 90}, &out); !errors.Is(err, errLowScore) {
		t.Errorf("got %v, want %v", err, errLowScore)
	}
	// Among the killed is the dropped n--, whose loop never ends.
	want := "left out: TestAlwaysFails fails with no mutant on\n" +
		"survived    19 sample/sample.go Default: to NotNeeded in `Preferred`\n" +
		"survived    21 sample/sample.go Before: < to > in `cmp.Compare(a, b) < 0`\n" +
		"survived    21 sample/sample.go Before: reversed in `cmp.Compare(a, b)`\n" +
		"survived    23 sample/sample.go Relay: dropped in `Source: source`\n" +
		"unreached   33 sample/sample.go Untested: to false in `true`\n" +
		"./testdata/sample: 16 mutants, 16 tried: 10 killed, 5 survived, 1 equivalent: 66.7%\n"
	if diff := cmp.Diff(want, out.String()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestSampleDependsOnlyOnItsSeed(t *testing.T) {
	var all []mutant
	for id := range 100 {
		all = append(all, mutant{id: id + 1})
	}
	first, again, other := options{sample: 10, seed: 1}.choose(all), options{sample: 10, seed: 1}.choose(all), options{sample: 10, seed: 2}.choose(all)
	if len(first) != 10 || !slices.Equal(first, again) || slices.Equal(first, other) {
		t.Errorf("samples %v, %v and %v", first, again, other)
	}
}
