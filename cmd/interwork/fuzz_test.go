package main

import (
	"bytes"
	"encoding/json"
	"go/ast"
	"go/parser"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func fuzzLines(t *testing.T, args ...string) (all []fuzzLine) {
	t.Helper()
	got := interwork("", append([]string{"fuzz"}, args...)...)
	if got.Status != exitOK || got.Stderr != "" {
		t.Fatalf("status %d: %s", got.Status, got.Stderr)
	}
	for _, text := range lines(got.Stdout) {
		var line fuzzLine
		if err := json.Unmarshal([]byte(text), &line); err != nil {
			t.Fatal(err)
		}
		all = append(all, line)
	}
	return all
}

func TestFuzzPrintsLabelledCases(t *testing.T) {
	for _, p := range allProtocols() {
		all, seen := fuzzLines(t, "-p", string(p), "-n", "150"), map[string]bool{}
		for _, line := range all {
			isWhole := line.Clause != "" && line.Message != "" && len(line.Bytes) > 0 && string(line.Protocol) == string(p)
			if !isWhole || seen[line.Name] || line.Expect == "accept" && line.Value == nil || (line.Damage == "") != (line.Detail == "") {
				t.Fatalf("%s: %+v", p, line)
			}
			seen[line.Name], seen[string(line.Expect)] = true, true
		}
		if len(all) != 150 || !seen["accept"] || !seen["either"] {
			t.Errorf("%s: %d lines", p, len(all))
		}
	}
}

func TestFuzzFollowsSeedAndNames(t *testing.T) {
	run := func(seed string) result { return interwork("", "fuzz", "-p", "pfcp", "-n", "20", "-seed", seed) }
	if expect(t, run("7"), run("7")); strings.ReplaceAll(run("7").Stdout, "seed-7", "seed-8") == run("8").Stdout {
		t.Error("two seeds give the same cases")
	}
	for _, line := range fuzzLines(t, "heartbeat-request", "-p", "pfcp", "-n", "20") {
		if line.Message != "PFCP Heartbeat Request" {
			t.Fatalf("got a %s", line.Message)
		}
	}
}

func TestFuzzWritesACorpus(t *testing.T) {
	raw, forGo := filepath.Join(t.TempDir(), "corpus"), filepath.Join(t.TempDir(), "testdata", "fuzz", "FuzzParse")
	contents := map[string][][]byte{}
	for _, dir := range []string{raw, forGo} {
		expect(t, interwork("", "fuzz", "-p", "gtpv2", "-n", "40", "-corpus", dir), result{})
		files, _ := filepath.Glob(filepath.Join(dir, "*"))
		for _, file := range files {
			b, _ := os.ReadFile(file)
			contents[dir] = append(contents[dir], b)
		}
	}
	if len(contents[raw]) != 40 || len(contents[forGo]) != 40 {
		t.Fatalf("%d and %d files", len(contents[raw]), len(contents[forGo]))
	}
	for _, text := range contents[forGo] {
		expression, err := parser.ParseExpr(strings.TrimPrefix(string(text), "go test fuzz v1\n"))
		if err != nil {
			t.Fatal(err)
		}
		b, err := strconv.Unquote(expression.(*ast.CallExpr).Args[0].(*ast.BasicLit).Value)
		if err != nil || !slices.ContainsFunc(contents[raw], func(other []byte) bool { return bytes.Equal(other, []byte(b)) }) {
			t.Errorf("%s is none of the raw files: %v", text, err)
		}
	}
}

func TestFuzzAndConformRefuseWrongUsage(t *testing.T) {
	for args, want := range map[string]string{
		"fuzz":                                   "needs -p",
		"fuzz -p ngap Echo":                      `no message "Echo"`,
		"fuzz -p ngap -n -1":                     "below zero",
		"fuzz -p ngap -format go":                "goes with -corpus",
		"conform -- true":                        "needs -p",
		"conform -p gtpu":                        "needs a command",
		"conform -p gtpu -timeout 0s -- true":    "above zero",
		"conform -p gtpu -m Attach -- true":      `no message "Attach"`,
		"conform -p gtpu -- no-such-program-404": "not found",
	} {
		if got := interwork("", strings.Fields(args)...); got.Status != exitUsage || got.Stdout != "" || !strings.Contains(got.Stderr, want) {
			t.Errorf("%s: got %+v, want %q", args, got, want)
		}
	}
}
