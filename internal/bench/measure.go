package main

import (
	"fmt"
	"runtime"
	"slices"
	"testing"
	"time"
)

// operation is a call to time, and its results.
type operation struct {
	run         func() error
	samples     []float64 // nanoseconds a call
	allocations float64
}

func (op *operation) nanoseconds() float64 {
	return slices.Sorted(slices.Values(op.samples))[len(op.samples)/2]
}

func (op *operation) bytesAllocated() uint64 {
	const calls = 100
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for range calls {
		_ = op.run()
	}
	runtime.ReadMemStats(&after)
	return (after.TotalAlloc - before.TotalAlloc) / calls
}

// clock returns the time since some fixed moment.
type clock func() time.Duration

func newClock(cpu bool) (clock, error) {
	if !cpu {
		start := time.Now()
		return func() time.Duration { return time.Since(start) }, nil
	}
	if _, err := processorTime(); err != nil {
		return nil, fmt.Errorf("processor time: %w", err)
	}
	return func() time.Duration {
		t, _ := processorTime()
		return t
	}, nil
}

// sampleTime is long enough for several garbage collections, so that their cost counts.
const sampleTime = 40 * time.Millisecond

// measure takes turns among the operations, so that a change in the machine's speed touches all alike.
func measure(subjects []*subject, rounds int, now clock) {
	for round := range rounds {
		for _, s := range subjects {
			for _, op := range s.operations() {
				if round == 0 {
					op.allocations = testing.AllocsPerRun(100, func() { _ = op.run() })
				}
				op.sample(now)
			}
		}
	}
}

func (op *operation) sample(now clock) {
	const batch = 1000
	runtime.GC()
	calls, start := 0, now()
	for ; now()-start < sampleTime; calls += batch {
		for range batch {
			_ = op.run() // load has seen it succeed
		}
	}
	op.samples = append(op.samples, float64(now()-start)/float64(calls))
}
