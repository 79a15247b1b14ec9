package sim

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/n26"
)

// This file has the simulation try 5G-SRVCC, and adds Sv to the weather while it does.

// moveToUTRAN now and then has a connected UE in 5GS try to leave for UTRAN, and reports
// whether it did.
func (s *simulation) moveToUTRAN(number int) bool {
	if s.core != AMF || !s.connected() || !s.chance(0.15) {
		return false
	}
	s.callLeaves(number)
	return true
}

// callLeaves tries SRVCC up to three times without a pause, between two quiet moments.
func (s *simulation) callLeaves(number int) {
	s.quieten()
	weather, timedOut := s.Memory.Weather, s.Memory.TimedOut
	s.Memory.Weather = func(from, to Role, m Message) Fate { return s.fateOnSv(m, weather(from, to, m)) }
	s.Memory.TimedOut = func(from, to Role, m Message) {
		if _, ok := m.(*gtpv2.SRVCCPSToCSRequest); ok {
			s.excuses.failure = true
		}
		timedOut(from, to, m)
	}
	s.subscribeToSRVCC()
	for attempt := 1; attempt <= 3 && s.core == AMF && s.Err() == nil; attempt++ {
		s.trySRVCC(fmt.Sprintf("move %d, attempt %d at SRVCC", number, attempt))
	}
	s.quieten()
	s.Memory.Weather, s.Memory.TimedOut = weather, timedOut

	if s.mmeSRVCC.ue != (n26.SRVCCContext{N26: s.mmeSRVCC.ue.N26, Sv: s.mmeSRVCC.ue.Sv}) || s.msc.call != nil {
		s.fail("the MME_SRVCC holds %+v, and the MSC %+v", s.mmeSRVCC.ue, s.msc.call)
	}
}

func (s *simulation) trySRVCC(phase string) {
	s.Refusals, s.weather = nil, s.randomWeather()
	s.Radio = Radio{Refuse: s.chance(0.1), Silent: s.chance(0.1)}
	s.hindered = s.Radio.Refuse || s.Radio.Silent || len(s.UE.Sessions) == 0
	s.during(phase, s.handOverToUTRAN)
	switch {
	case !s.handingOver():
	case s.chance(0.15):
		s.hindered = true
		s.during(phase+", is cancelled", s.CancelHandover)
	case s.chance(0.1):
		s.hindered = true
		s.tally["SRVCC whose session transfer failed"]++
		s.during(phase+", loses its call", func() { s.arriveInUTRAN(new(gtpv2.SRVCCCauseTemporarySessionLegError)) })
	default:
		s.during(phase+", is executed", func() { s.arriveInUTRAN(nil) })
	}

	s.tally["procedures"]++
	if s.core == AMF {
		s.tally["SRVCC, not completed"]++
		if !s.hindered && !s.excuses.failure {
			s.fail("SRVCC failed for no reason")
		}
		return
	}
	s.tally["SRVCC, completed"]++
	if s.mustFail {
		s.fail("SRVCC should have been refused")
	}
}

// fateOnSv adds to the fate that any message may meet.
func (s *simulation) fateOnSv(m Message, fate Fate) Fate {
	if s.chance(s.meddling) {
		s.mmeSRVCC.ue = reloadJSON(s, s.mmeSRVCC.ue)
	}
	switch m := m.(type) {
	case *gtpv2.SRVCCPSToCSResponse:
		if m.SenderTEID != nil && s.chance(s.trouble) {
			m.TargetToSourceContainer = nil
			s.hindered, s.mustFail = true, true
		} else if s.chance(s.unusual) {
			m.SenderAddress = &gtpv2.IPAddress{Addr: s.Plan[MSC].Primary()}
		}
	case *gtpv2.SRVCCPSToCSRequest:
		s.excuseOvertaking(fate)
	case *gtpv2.SRVCCPSToCSCompleteNotification, *gtpv2.SRVCCPSToCSCancelNotification:
		if s.chance(s.trouble) {
			s.tally["messages repeated"]++
			fate.Repeat = 1 + s.upTo(latency)
		}
	}
	return fate
}

// excuseOvertaking excuses the MSC's guard timer if the request that is now sent is cancelled
// before it arrives. The cancellation may then come first, and find nothing.
func (s *simulation) excuseOvertaking(fate Fate) {
	s.schedule(delivery, latency+fate.Delay, func() {
		if s.mmeSRVCC.ue.Relocation.State != n26.Preparing {
			s.excuses.guards, s.excuses.failure = true, true
		}
	})
}

// The whole simulation comes to SRVCC seldom, so this one does nothing else.
func TestSRVCCSimulation(t *testing.T) {
	counts := tally{}
	for seed := range uint64(300) {
		s := &simulation{random: rand.New(rand.NewPCG(seed, 1)), tally: counts}
		s.World = New(s.randomConfig())
		s.Memory.Weather, s.Memory.TimedOut = s.fate, func(_, to Role, m Message) { s.excuse(to, m) }
		if s.prepareUE(); s.connected() {
			s.callLeaves(1)
		}
		s.Close()
		if err := s.Err(); err != nil {
			t.Errorf("seed %d, when %s: %v\nthe steps' errors: %v", seed, s.Phase, err, s.Refusals)
		}
	}
	for _, what := range []string{"SRVCC, completed", "SRVCC, not completed", "SRVCC whose session transfer failed", "cancellations during preparation", "messages lost"} {
		if counts[what] == 0 {
			t.Errorf("no seed has %s", what)
		}
	}
}
