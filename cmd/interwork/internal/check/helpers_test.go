package check_test

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/interwork/interwork/cmd/interwork/internal/check"
	"github.com/interwork/interwork/cmd/interwork/internal/crowd"
)

// A result is the procedures of one capture.
type result []check.Procedure

func run(messages iter.Seq[crowd.Message]) result {
	var r result
	c := check.New()
	c.OnProcedure = func(p check.Procedure) { r = append(r, p) }
	var frame int64
	for m := range messages {
		frame++
		c.Feed(m.At(frame))
	}
	c.Close()
	return r
}

func runTrace(t crowd.Trace) result { return run(slices.Values(t)) }

func (r result) findings() []check.Finding {
	var all []check.Finding
	for _, p := range r {
		all = append(all, p.Findings...)
	}
	return all
}

// faults leaves out the refusals and silences.
func (r result) faults() []check.Finding {
	return slices.DeleteFunc(r.findings(), func(f check.Finding) bool { return f.Kind == check.Refusal || f.Kind == check.Silence })
}

func (r result) moves() result {
	return slices.DeleteFunc(slices.Clone(r), func(p check.Procedure) bool { return !p.Move })
}

// wrong returns the procedures with findings.
func (r result) wrong() result {
	return slices.DeleteFunc(slices.Clone(r), func(p check.Procedure) bool { return len(p.Findings) == 0 })
}

func (r result) String() string {
	var b strings.Builder
	for _, p := range r[:min(len(r), 6)] {
		fmt.Fprintf(&b, "\n%s: %s: %s from frame %d", p.UE, p.Name, p.Outcome, p.First.Frame)
		for _, f := range p.Findings[:min(len(p.Findings), 3)] {
			fmt.Fprint(&b, "\n  ", f)
		}
	}
	return b.String()
}

func procedure(name string) crowd.Trace {
	_, t := crowd.Play(name)
	return t
}

func without(t crowd.Trace, unwanted func(crowd.Message) bool) crowd.Trace {
	return slices.DeleteFunc(slices.Clone(t), unwanted)
}

// indexOf returns the place of the nth message with that name, counting from 0.
func indexOf(t crowd.Trace, name string, n int) int {
	for i, m := range t {
		if strings.HasSuffix(m.Name(), name) {
			if n--; n < 0 {
				return i
			}
		}
	}
	panic("too few of " + name)
}
