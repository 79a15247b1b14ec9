package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const asCommand = "as-interwork"

// TestConformedCommand is no test: given arguments, it makes the test binary stand for the command.
func TestConformedCommand(t *testing.T) {
	i := slices.Index(os.Args, asCommand)
	if i < 0 {
		t.Skip("runs only as another test's child")
	}
	os.Exit(run(os.Args[i+1:], os.Stdin, os.Stdout, os.Stderr, false))
}

func decodeCommand(protocol string) []string {
	return []string{"--", os.Args[0], "-test.run=^TestConformedCommand$", asCommand, "decode", "-p", protocol}
}

func TestDecodeConforms(t *testing.T) {
	junit := filepath.Join(t.TempDir(), "report.xml")
	var stdout, stderr strings.Builder
	status := run(append([]string{"conform", "-p", "gtpu", "-whole", "-junit", junit}, decodeCommand("gtpu")...), nil, &stdout, &stderr, true)
	totals := regexp.MustCompile(`^(\d{4,}) passed, 0 failed, 0 skipped\n$`).FindStringSubmatch(stdout.String())
	if status != exitOK || totals == nil {
		t.Fatalf("status %d:\n%s", status, &stdout)
	}
	if progress := stderr.String(); !strings.Contains(progress, " of "+totals[1]+" cases, 0 failed") || !strings.HasSuffix(progress, eraseLine) {
		t.Errorf("progress on a terminal: %q", progress)
	}
	if report, err := os.ReadFile(junit); err != nil || !strings.Contains(string(report), `tests="`+totals[1]+`" failures="0"`) {
		t.Errorf("JUnit: %v: %.300s", err, report)
	}
}

func TestConformFailsTheWrongDecoder(t *testing.T) {
	got := interwork("", append([]string{"conform", "-p", "gtpu", "-m", "End Marker"}, decodeCommand("gtpv2")...)...)
	if got.Status != exitFailed || got.Stderr != "" || !strings.HasPrefix(got.Stdout, "1. It refused what it must accept") ||
		!regexp.MustCompile(`\n\d+ passed, [1-9]\d* failed, 0 skipped\n$`).MatchString(got.Stdout) {
		t.Errorf("got %+v", got)
	}
}

func TestPythonAdapterConforms(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("needs python3")
	}
	got := interwork("", "conform", "-p", "gtpu", "--", "python3", "-B", "../../examples/conform/python/adapter.py")
	if got.Status != exitOK || !regexp.MustCompile(`\n\d{4,} passed, 0 failed, `).MatchString(got.Stdout) {
		t.Errorf("got %+v", got)
	}
}
