package sim_test

import (
	"flag"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"testing"

	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/internal/sim/report"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the first seed of the simulation")
	seeds     = flag.Uint64("seeds", 400, "how many seeds to run; with 1, a failure has its ladder diagram")
)

func TestSimulation(t *testing.T) {
	count := *seeds
	if testing.Short() {
		count = min(count, 25)
	}
	const mostFailures = 10
	tally, failures := sim.Tally{}, 0
	for seed := *firstSeed; seed < *firstSeed+count && failures < mostFailures; seed++ {
		trace, err := sim.Simulate(seed, count == 1, tally)
		if err == nil {
			continue
		}
		failures++
		t.Errorf("%v\nreplay it with: go test ./internal/sim -run TestSimulation -seed %d -seeds 1", err, seed)
		if count == 1 {
			t.Log("\n" + report.Ladder(fmt.Sprint("Seed ", seed), trace))
		}
	}
	for _, what := range slices.Sorted(maps.Keys(tally)) {
		t.Logf("%9d %s", tally[what], what)
	}
}

func TestSeedReplays(t *testing.T) {
	for seed := range uint64(5) {
		first, _ := sim.Simulate(seed, true, sim.Tally{})
		second, _ := sim.Simulate(seed, true, sim.Tally{})
		sameOctets := func(a, b sim.Record) bool { return a.At == b.At && reflect.DeepEqual(a.Octets, b.Octets) }
		if len(first) == 0 || !slices.EqualFunc(first, second, sameOctets) {
			t.Errorf("seed %d gives %d messages and then %d others", seed, len(first), len(second))
		}
	}
}
