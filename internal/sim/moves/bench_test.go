package moves_test

import (
	"testing"

	"github.com/interwork/interwork/internal/sim"
)

// The UE goes to and fro. A handover is that of the scenario's two sessions, from the Handover Required
// to the last release: every message decoded, translated and encoded, and the SMF's services in JSON.
// The figure also holds the simulated RAN nodes, UPF and UE.
func BenchmarkHandover(b *testing.B) {
	b.ReportAllocs()
	b.RunParallel(func(pb *testing.PB) {
		c := sim.Scenario()
		c.NoTrace = true
		w := sim.New(c)
		defer w.Close()
		w.Do(w.Register)
		w.Do(w.Connect)
		for pb.Next() {
			w.Do(w.HandOver)
			w.Do(w.Arrive)
			w.RunOutTimers()
		}
		if err := w.Err(); err != nil || w.Refusals != nil {
			b.Error(err, w.Refusals)
		}
	})
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "handovers/s")
}
