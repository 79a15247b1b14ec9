//go:build unix

package gtpupeer

import (
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/interwork/interwork/gtpu"
)

// processorTime is what this process has used, which other load changes far less
// than it does the time on the clock.
func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkScale takes both calls on both tables in turn, a million packets each,
// b.N times over. It reports the medians of their processor time for a packet, and
// then the mean for adding and removing a session.
func BenchmarkScale(b *testing.B) {
	const packets = 1 << 20
	small, large := newLoad(b, gtpu.InsertQFI, 1000), newLoad(b, gtpu.InsertQFI, 1_000_000)
	subjects := []struct {
		unit  string
		run   func(b *testing.B, payload, next, n int)
		times []time.Duration
	}{
		{unit: "ns/single-1k", run: small.forward},
		{unit: "ns/batch-1k", run: small.forwardBatches},
		{unit: "ns/single-1M", run: large.forward},
		{unit: "ns/batch-1M", run: large.forwardBatches},
	}
	for b.Loop() {
		for i := range subjects {
			s := &subjects[i]
			before := processorTime(b)
			s.run(b, 64, 0, packets)
			s.times = append(s.times, processorTime(b)-before)
		}
	}
	medians := map[string]float64{}
	for _, s := range subjects {
		slices.Sort(s.times)
		medians[s.unit] = float64(s.times[len(s.times)/2]) / packets
		b.ReportMetric(medians[s.unit], s.unit)
	}
	b.ReportMetric(medians["ns/batch-1M"]/medians["ns/batch-1k"], "batch-1M/batch-1k")
	b.ReportMetric(large.bytesPerRule, "B/tunnel")
	b.ReportMetric(0, "ns/op")

	// Changes come last, since their garbage would have the collector run beside the packets.
	const changes = 1 << 17
	for unit, l := range map[string]*load{"ns/change-1k": small, "ns/change-1M": large} {
		before := processorTime(b)
		l.change(changes)
		b.ReportMetric(float64(processorTime(b)-before)/changes, unit)
	}
}
