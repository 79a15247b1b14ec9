//go:build !race

package n26_test

import (
	"runtime"
	"testing"
)

// The race detector changes what is allocated. On 32 bits the bytes are fewer.
func TestHandoverAllocations(t *testing.T) {
	mostBytes := map[string]uint64{"ToEPS": 65_000, "To5GS": 47_000}
	for _, h := range wholeHandovers() {
		start := h.start()
		c := newWholeCore()
		repeat := func(times int) {
			for range times {
				if !h.run(c, &start) {
					t.Fatalf("%s: after %d messages the UE is %+v", h.name, c.link.messages, c.ue)
				}
			}
		}
		const runs = 50
		repeat(runs) // until each Decoder has met every message
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		repeat(runs)
		runtime.ReadMemStats(&after)
		if got := (after.TotalAlloc - before.TotalAlloc) / runs; got > mostBytes[h.name] {
			t.Errorf("%s allocates %d bytes, want at most %d", h.name, got, mostBytes[h.name])
		}
	}
}
