package n26_test

import (
	"strings"
	"testing"
)

// A handover is all the work of the AMF, MME, SMF and SGW for the scenario's two sessions,
// from the Handover Required to the last release: every message decoded, translated and
// encoded. The figure also holds the stand-ins for the RAN nodes and the UPF.
func BenchmarkHandover(b *testing.B) {
	for _, p := range procedures()[:2] {
		start := p.start(b)
		start.careful = false
		once := func(n *network) {
			n.contexts, n.upfRules, n.tunnels = start.contexts, start.upfRules, start.tunnels
			p.run(n)
		}
		name := strings.ReplaceAll(strings.TrimPrefix(p.name, "handover "), " ", "")
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			n := start.clone(b)
			for b.Loop() {
				once(n)
			}
			b.ReportMetric(float64(n.count)/float64(b.N), "messages/op")
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "handovers/s")
		})
		b.Run(name+"Parallel", func(b *testing.B) {
			b.ReportAllocs()
			b.RunParallel(func(pb *testing.PB) {
				for n := start.clone(b); pb.Next(); {
					once(n)
				}
			})
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "handovers/s")
		})
	}
}
