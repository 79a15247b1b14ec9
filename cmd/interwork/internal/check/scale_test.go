package check_test

import (
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/interwork/interwork/cmd/interwork/internal/check"
	"github.com/interwork/interwork/cmd/interwork/internal/crowd"
)

func liveHeap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func TestMemoryFollowsTheUEsInProgress(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes many UEs to fill what is remembered")
	}
	// N26 alone is cheap to stamp, and never shows a release. With a clock that stands still no timer helps.
	n26 := without(procedure("5gs-to-eps"), func(m crowd.Message) bool { return !strings.HasPrefix(m.Name(), "Forward Relocation") })
	const filled, more = 3000, 3000
	completed, heaps := 0, map[int]uint64{}
	c := check.New()
	c.OnProcedure = func(p check.Procedure) {
		if p.Outcome == check.Completed && len(p.Findings) == 0 {
			completed++
		}
		if completed == filled || completed == filled+more {
			heaps[completed] = liveHeap()
		}
	}
	var frame int64
	for m := range crowd.Interleave(1, filled+more+400, 10, func(ue int, _ uint16) crowd.Trace { return n26.Stamp(ue, uint16(ue)) }) {
		frame++
		message := m.At(frame)
		message.Time = time.Time{}
		c.Feed(message)
	}
	// Keeping all would take some 5 KiB a UE. A map may still grow a step.
	const slack = more * 1500
	if len(heaps) != 2 || heaps[filled+more] > heaps[filled]+slack {
		t.Errorf("after %d handovers, the live octets by handovers are %v", completed, heaps)
	}
}
