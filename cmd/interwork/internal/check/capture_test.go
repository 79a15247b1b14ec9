package check_test

import (
	"cmp"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/interwork/interwork/cmd/interwork/internal/check"
	"github.com/interwork/interwork/cmd/interwork/internal/crowd"
	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/s1ap"
)

// runCaptured lets change play the part of the capture, and then merges by time.
func runCaptured(trace crowd.Trace, change func(crowd.Message, *follow.Message)) result {
	var messages []follow.Message
	for i, m := range trace {
		captured := m.At(int64(i + 1))
		change(m, &captured)
		messages = append(messages, captured)
	}
	slices.SortStableFunc(messages, func(a, b follow.Message) int { return cmp.Or(a.Time.Compare(b.Time), a.File-b.File) })
	var r result
	c := check.New()
	c.OnProcedure = func(p check.Procedure) { r = append(r, p) }
	for _, m := range messages {
		c.Feed(m)
	}
	c.Close()
	return r
}

var mainProcedures = []string{"5gs-to-eps", "eps-to-5gs", "idle-to-eps", "idle-to-5gs", "cancel-to-eps", "cancel-to-5gs"}

func TestCapturesWithoutAddresses(t *testing.T) {
	for _, name := range mainProcedures {
		r := runCaptured(procedure(name), func(_ crowd.Message, m *follow.Message) { m.Source, m.Destination = netip.AddrPort{}, netip.AddrPort{} })
		if len(r.findings()) > 0 || len(r.moves()) != 1 || r.moves()[0].Outcome == check.Incomplete {
			t.Errorf("%s: %v", name, r)
		}
	}
}

func TestCapturesWhoseClocksDiffer(t *testing.T) {
	files := []string{"ngap", "s1ap", "gtpv2", "pfcp", "gtpu"}
	faulty := crowd.Edit(procedure("5gs-to-eps"), 0, func(m *s1ap.HandoverRequest) { m.SecurityContext.NextHopParameter[0]++ })
	for _, skew := range []time.Duration{-300 * time.Millisecond, -4500 * time.Microsecond, 4500 * time.Microsecond, 300 * time.Millisecond} {
		for _, skewed := range files {
			capture := func(m crowd.Message, captured *follow.Message) {
				if captured.File = slices.Index(files, m.Protocol); m.Protocol == skewed {
					captured.Time = captured.Time.Add(skew)
				}
			}
			for _, name := range mainProcedures {
				if r := runCaptured(procedure(name), capture); len(r.findings()) > 0 || len(r.moves()) != 1 {
					t.Errorf("%s with %s off by %v: %v", name, skewed, skew, r)
				}
			}
			if r := runCaptured(faulty, capture); len(r.findings()) != 1 {
				t.Errorf("a wrong NH with %s off by %v: %v", skewed, skew, r)
			}
		}
	}
}

// Whatever the order, each request that opens a move between the cores ends up in one procedure.
func TestDisorderLosesNoMove(t *testing.T) {
	var traces []crowd.Trace
	for _, name := range mainProcedures {
		traces = append(traces, procedure(name))
	}
	const count = 24
	for seed := range 10 * seeds() {
		random := rand.New(rand.NewPCG(seed, 3))
		spread := time.Duration(1+random.IntN(200)) * time.Millisecond
		trace := slices.Collect(crowd.Interleave(seed, count, 6, func(ue int, _ uint16) crowd.Trace {
			return traces[ue%len(traces)].Stamp(ue, uint16(ue))
		}))
		r := runCaptured(trace, func(_ crowd.Message, m *follow.Message) {
			m.File = random.IntN(3)
			m.Time = m.Time.Add(time.Duration(random.Int64N(int64(spread))))
		})
		if len(r.moves()) < count {
			t.Errorf("seed %d: %d moves", seed, len(r.moves()))
		}
	}
}
