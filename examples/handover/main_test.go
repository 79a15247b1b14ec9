package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/internal/sim"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func played(t *testing.T, name string) *sim.World {
	t.Helper()
	procedures := sim.Procedures()
	world, err := procedures[slices.IndexFunc(procedures, func(p sim.Procedure) bool { return p.Name == name })].Play(sim.Scenario(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return world
}

func TestDiagramsFitAndRepeat(t *testing.T) {
	var first, second strings.Builder
	if err := errors.Join(run(&first, options{}), run(&second, options{})); err != nil {
		t.Fatal(err)
	}
	if first.String() != second.String() {
		t.Error("two runs differ")
	}
	for line := range strings.Lines(first.String()) {
		if len(line) > 100 {
			t.Errorf("too wide: %s", line)
		}
	}
	for _, want := range []string{
		"gNB  AMF  SMF  UPF  SGW  MME  eNB   [the gNB decides on a handover]\n |--->|    |    |    |    |    |    NGAP   HandoverRequired: fivegs-to-eps\n",
		" |    |<------------------|    |    GTPv2  Forward Relocation Request: APNs internet, ims\n",
		" |<=============|    |    |    |    GTP-U  End Marker: TEID 0x1f02, QFI 3\n",
	} {
		if !strings.Contains(first.String(), want) {
			t.Errorf("the diagrams lack\n%s", want)
		}
	}
}

func TestGoldenVectorsAreCurrent(t *testing.T) {
	dir := t.TempDir()
	if err := run(io.Discard, options{vectorFile: filepath.Join(dir, "golden.jsonl"), nsmfFile: filepath.Join(dir, "nsmf.jsonl")}); err != nil {
		t.Fatal(err)
	}
	lines := func(path string) []string { return strings.Split(string(must(os.ReadFile(path))), "\n") }
	for _, name := range []string{"golden.jsonl", "nsmf.jsonl"} {
		if diff := cmp.Diff(lines("../../vectors/"+name), lines(filepath.Join(dir, name))); diff != "" {
			t.Errorf("if this change to %s is meant, run go generate ./vectors (-committed +sent):\n%s", name, diff)
		}
	}
}
