package check_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/interwork/interwork/cmd/interwork/internal/crowd"
	"github.com/interwork/interwork/internal/sim"
)

// mixed returns the traces of all procedures in which nothing is refused.
func mixed() []crowd.Trace {
	var all []crowd.Trace
	for _, p := range sim.Procedures() {
		if t := procedure(p.Name); isPlain(runTrace(t)) {
			all = append(all, t)
		}
	}
	return all
}

func isPlain(r result) bool {
	return len(r.findings()) == 0 && len(r.moves()) == 1 && r.moves()[0].UE == crowd.IMSI(0).String()
}

// crowdOf interleaves UEs that go through any of the traces. Each takes over the IDs of one that has finished.
func crowdOf(seed uint64, count, width int, traces []crowd.Trace, change func(ue int, t crowd.Trace) crowd.Trace) crowd.Trace {
	random := rand.New(rand.NewPCG(seed, 1))
	return slices.Collect(crowd.Interleave(seed, count, width, func(ue int, slot uint16) crowd.Trace {
		t := traces[random.IntN(len(traces))]
		if change != nil {
			t = change(ue, t)
		}
		return t.Stamp(ue, slot)
	}))
}

func seeds() uint64 {
	if testing.Short() {
		return 1
	}
	return *seedCount
}

func TestCrowdsHaveNoFindings(t *testing.T) {
	traces := mixed()
	for seed := range seeds() {
		for _, width := range []int{1, 4, 20} {
			const count = 60
			r := runTrace(crowdOf(seed, count, width, traces, nil))
			if len(r.findings()) > 0 {
				t.Errorf("seed %d, %d at a time: %v", seed, width, r.wrong())
			}
			named := map[string]bool{}
			for _, p := range r.moves() {
				named[p.UE] = true
			}
			if len(r.moves()) != count || len(named) != count {
				t.Errorf("seed %d, %d at a time: %d moves of %d UEs, want %d", seed, width, len(r.moves()), len(named), count)
			}
		}
	}
}

func TestPartialCapturesHaveNoFindings(t *testing.T) {
	protocols := []string{"ngap", "s1ap", "n26", "gtpv2", "pfcp", "gtpu"}
	n26 := sim.Scenario().Plan[sim.AMF].Primary()
	interfaceOf := func(m crowd.Message) string {
		if m.Protocol == "gtpv2" && (m.Source == n26 || m.Destination == n26) {
			return "n26"
		}
		return m.Protocol
	}
	traces := mixed()
	for seed := range seeds() {
		whole := crowdOf(seed, 30, 8, traces, nil)
		for missing := range 1 << len(protocols) {
			part := without(whole, func(m crowd.Message) bool { return missing&(1<<slices.Index(protocols, interfaceOf(m))) != 0 })
			if r := runTrace(part); len(r.findings()) > 0 {
				t.Errorf("seed %d, without %06b of %v: %v", seed, missing, protocols, r.wrong()[:1])
			}
		}
		random := rand.New(rand.NewPCG(seed, 2))
		for range 40 {
			first := random.IntN(len(whole))
			end := first + random.IntN(len(whole)-first)
			if r := runTrace(whole[first:end]); len(r.findings()) > 0 {
				t.Errorf("seed %d, messages %d to %d: %v", seed, first, end, r.wrong()[:1])
			}
		}
	}
}

func TestEveryCutOfAProcedureHasNoFindings(t *testing.T) {
	for _, name := range mainProcedures {
		whole := procedure(name)
		for cut := range whole {
			for _, part := range []crowd.Trace{whole[:cut], whole[cut:]} {
				if r := runTrace(part); len(r.findings()) > 0 {
					t.Errorf("%s cut at %d: %v", name, cut, r)
				}
			}
		}
	}
}

func TestAFaultInACrowdIsBlamedOnItsUE(t *testing.T) {
	var traces []crowd.Trace
	for _, name := range []string{"5gs-to-eps", "eps-to-5gs", "idle-to-eps", "idle-to-5gs"} {
		traces = append(traces, procedure(name))
	}
	const culprit = 7
	pathSwitch := regexp.MustCompile("^(ModifyBearer|PFCP)")
	for name, paths := range mappedValues {
		for i, p := range plants(procedure(name), matcher(paths)) {
			// A wrong IMSI renames the UE, the copies all send one TAU Request, and
			// an idle UE's PFCP session is known only by the tunnel that it is switched to.
			ambiguous := strings.HasSuffix(p.path, "IMSI") || strings.HasPrefix(name, "idle") && (p.frame <= 2 || pathSwitch.MatchString(p.path))
			if i%*plantStride != 0 || ambiguous || strings.HasPrefix(name, "rejected") {
				continue
			}
			r := runTrace(crowdOf(uint64(i), 12, 6, traces, func(ue int, t crowd.Trace) crowd.Trace {
				if ue == culprit {
					return p.trace
				}
				return t
			})).wrong()
			if len(r) != 1 || r[0].UE != crowd.IMSI(culprit).String() {
				t.Errorf("%s: %v", fmt.Sprint(name, " ", p.frame, " ", p.path), r)
			}
		}
	}
}
