package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// test is one top-level test, with what it did when no mutant was on.
type test struct {
	binary, dir, name string
	time              time.Duration
	// steps is at least half the number of times that it passed a switch.
	steps   int64
	reaches map[int]bool
}

// prepareTests builds the test binaries, and runs each test once. It returns those that pass, the quickest first.
func (o options) prepareTests(overlay, dir string, out io.Writer) ([]test, error) {
	var tests []test
	for i, pattern := range append([]string{o.target}, o.tests...) {
		binary := filepath.Join(dir, strconv.Itoa(i)+".test")
		if _, err := goCommand("test", "-c", "-vet=off", "-ldflags=-s", "-overlay", overlay, "-o", binary, pattern); err != nil {
			return nil, err
		}
		folder, err := goCommand("list", "-f", "{{.Dir}}", pattern)
		if err != nil {
			return nil, err
		}
		t := test{binary: binary, dir: strings.TrimSpace(string(folder))}
		names, err := t.command("-test.list=^(Test|Fuzz|Example)").Output()
		if err != nil {
			return nil, fmt.Errorf("listing the tests of %s: %w", pattern, err)
		}
		for t.name = range strings.FieldsSeq(string(names)) {
			if o.skip != nil && o.skip.MatchString(t.name) {
				continue
			}
			passes, err := t.trace(filepath.Join(dir, "trace"))
			switch {
			case err != nil:
				return nil, err
			case passes:
				tests = append(tests, t)
			default: // as one that counts allocations may, since the switches prevent inlining
				fmt.Fprintf(out, "left out: %s fails with no mutant on\n", t.name)
			}
		}
	}
	slices.SortStableFunc(tests, func(a, b test) int { return cmp.Compare(a.time, b.time) })
	return tests, nil
}

// command has no PATH, so that the tests which need tshark skip: each takes a second to start it.
func (t *test) command(args ...string) *exec.Cmd {
	cmd := exec.Command(t.binary, append(args, "-test.short", "-test.failfast", "-test.timeout=2m")...)
	cmd.Dir = t.dir
	cmd.Env = []string{"GOMAXPROCS=1", "GOGC=400", "INTERWORK_REFERENCE=" + os.Getenv("INTERWORK_REFERENCE")}
	return cmd
}

func (t *test) trace(path string) (passes bool, err error) {
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		return false, err
	}
	cmd := t.command("-test.run=^" + t.name + "$")
	cmd.Env = append(cmd.Env, "MUTANT_TRACE="+path)
	if passes, err := succeeds(cmd); !passes {
		return false, err
	}
	t.time = cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	t.steps, t.reaches = 0, map[int]bool{}
	trace, err := os.ReadFile(path)
	if err != nil {
		return false, err
	}
	for line := range strings.FieldsSeq(string(trace)) {
		n, err := strconv.ParseInt(line, 10, 64)
		switch {
		case err != nil:
			return false, err
		case n < 0:
			t.steps = max(t.steps, -n)
		default:
			t.reaches[int(n)] = true
		}
	}
	return true, nil
}

// succeeds returns an error only if cmd could not be run.
func succeeds(cmd *exec.Cmd) (bool, error) {
	err := cmd.Run()
	if _, failed := errors.AsType[*exec.ExitError](err); failed {
		return false, nil
	}
	return err == nil, err
}

type verdict string

const (
	verdictKilled    verdict = "killed"
	verdictSurvived  verdict = "survived"
	verdictUnreached verdict = "unreached"
)

// testsOf returns the tests that reach m.
func testsOf(m mutant, tests []test) []test {
	return slices.DeleteFunc(slices.Clone(tests), func(t test) bool { return !t.reaches[m.id] })
}

func totalTime(tests []test) (total time.Duration) {
	for _, t := range tests {
		total += t.time
	}
	return total
}

// try runs m's tests until one fails, crashes or does not end.
func try(m mutant, left []test) (verdict, error) {
	if len(left) == 0 {
		return verdictUnreached, nil
	}
	for len(left) > 0 {
		var batch []test
		batch, left = nextBatch(left)
		var names []string
		var steps int64
		for _, t := range batch {
			names = append(names, t.name)
			steps += t.steps
		}
		const slack, leastSteps = 20, 1_000_000
		cmd := batch[0].command("-test.run=^(" + strings.Join(names, "|") + ")$")
		cmd.Env = append(cmd.Env, fmt.Sprint("MUTANT=", m.id), fmt.Sprint("MUTANT_STEPS=", slack*steps+leastSteps))
		if passes, err := succeeds(cmd); !passes {
			return verdictKilled, err
		}
	}
	return verdictSurvived, nil
}

// nextBatch takes the quickest test and those of its binary that are not much slower,
// so that they share the start of one process.
func nextBatch(tests []test) (batch, rest []test) {
	for _, t := range tests {
		if t.binary == tests[0].binary && t.time <= 3*tests[0].time {
			batch = append(batch, t)
		} else {
			rest = append(rest, t)
		}
	}
	return batch, rest
}
