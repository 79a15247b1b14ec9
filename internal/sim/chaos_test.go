package sim

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
)

// A simulation moves one UE back and forth while a seeded generator plays against it.
type simulation struct {
	*World
	random *rand.Rand
	tally  tally
	weather
	excuses excuses
	// expected has the flows of each session that nothing has given the network leave to lose.
	expected map[mapping.SessionID]mapping.QFISet
	// usedIDs has the sessions since the last quiet. Their IDs name their SM contexts, so a
	// request that is still on its way must not find a new session under one.
	usedIDs map[mapping.SessionID]bool
}

// A tally counts what happened, so that a run shows what it has covered.
type tally map[string]int

// excuses are what the faults since the last quiet allow to have gone wrong.
type excuses struct {
	failure        bool // a move fails
	lostSessions   bool // a move loses sessions or bearers
	lostForwarding bool // a handover forwards less than it could
	guards         bool // a node waits until its guard timer runs out
	// No message can free what a lost answer hides from the node that would send it.
	orphansAtSGW, orphansAtSMF, orphansAtOtherSGW bool
}

const movesPerSeed = 10

func simulate(seed uint64, trace bool, counts tally) ([]Record, error) {
	s := &simulation{random: rand.New(rand.NewPCG(seed, 0)), tally: counts}
	config := s.randomConfig()
	config.NoTrace = !trace
	s.World = New(config)
	defer s.Close()
	s.Memory.Weather, s.Memory.TimedOut = s.fate, func(from, to Role, m Message) { s.excuse(to, m) }

	for move := 1; move <= movesPerSeed && s.Err() == nil; move++ {
		s.prepareUE()
		if s.moveToUTRAN(move) {
			continue
		}
		s.abandonHandover(move)
		s.move(move)
		if s.excuses.orphansAtSGW || s.excuses.orphansAtSMF || s.core == 0 || s.chance(0.5) {
			s.quieten()
		} else {
			s.tally["moves that the next followed at once"]++
		}
	}
	if s.Err() == nil {
		s.quieten()
	}
	if s.Err() == nil {
		s.during("the UE is switched off", s.Deregister)
		s.quieten()
	}
	if err := s.Err(); err != nil {
		return s.Trace, fmt.Errorf("seed %d, when %s: %w\nthe steps' errors: %v", seed, s.Phase, err, s.Refusals)
	}
	return s.Trace, nil
}

func (s *simulation) chance(p float64) bool { return s.random.Float64() < p }

func pick[T any](s *simulation, choices ...T) T { return choices[s.random.IntN(len(choices))] }

func (s *simulation) upTo(d time.Duration) time.Duration {
	return time.Duration(s.random.Int64N(int64(d)))
}

func (s *simulation) connected() bool { return s.gnb.serving != nil || s.enb.serving != nil }

// prepareUE does what may happen to a UE between two moves.
func (s *simulation) prepareUE() {
	s.weather = weather{}
	s.activateKept()
	if s.core == 0 {
		s.Register()
		s.expectAll()
	}
	if s.chance(0.2) && !s.Subscriber.Unauthenticated {
		s.Security5GS.KAMF, s.SecurityEPS.KASME = s.randomKey(), s.randomKey()
		s.Authenticate()
		if s.connected() {
			s.GoIdle()
		}
	}
	for s.chance(0.4) || len(s.UE.Sessions) == 0 && s.core == AMF {
		s.changeSessions()
	}
	switch wanted := s.chance(0.7) && len(s.UE.Sessions) > 0; {
	case wanted && !s.connected():
		s.RequestService()
	case !wanted && s.connected():
		s.GoIdle()
	}
}

func (s *simulation) randomKey() security.Key {
	var octets [32]byte
	for i := range octets {
		octets[i] = byte(s.random.Uint32())
	}
	return security.NewKey(octets)
}

// move has the UE try to leave, and checks that it did if nothing stood in its way.
func (s *simulation) move(number int) {
	from, name := s.core, "idle move"
	if s.connected() {
		name = "handover"
	}
	name += " from the " + from.String()
	s.Refusals, s.Radio, s.weather = nil, Radio{}, s.randomWeather()
	if s.connected() {
		s.Radio = s.randomRadio()
	}
	barred := s.barred()
	s.closedBearers = 0
	survivors := s.survivors()
	withKept := s.withKept(survivors)

	if phase := fmt.Sprintf("move %d, the %s", number, name); s.connected() {
		s.handOver(phase, survivors)
	} else {
		s.moveIdle(phase, survivors)
		withKept = survivors
	}

	moved := s.core != from
	switch {
	case s.moving:
		s.fail("the UE is in neither system")
	case moved && s.core != 0 && (barred || s.mustFail):
		s.fail("the move should have been refused")
	case (!moved || s.core == 0) && !barred && !s.hindered && !s.excuses.failure && len(survivors) > 0:
		s.fail("the move failed for no reason")
	}
	outcome := "completed"
	if !moved || s.core == 0 {
		outcome = "not completed"
	}
	s.tally["procedures"]++
	s.tally[name+", "+outcome]++
	if moved {
		if !s.changed { // else the gNB may have admitted a new flow of a session that it was to refuse
			survivors = withKept
		}
		s.keepExpected(survivors)
	}
	// Sessions also change while the timers of the move run.
	for s.chance(0.3) {
		s.changeSessions()
	}
}

func (s *simulation) handOver(phase string, survivors map[mapping.SessionID]mapping.QFISet) {
	from := s.core
	s.hindered = s.Radio.Refuse || s.Radio.Silent
	s.during(phase, s.HandOver)
	if !s.handingOver() {
		return
	}
	before := s.Forwarded
	s.during(phase, s.ForwardData)
	if !s.excuses.lostForwarding && !s.excuses.lostSessions && !s.changed {
		if len(s.underWay) > 0 {
			s.fail("%d forwarded packets did not arrive", len(s.underWay))
		} else if s.Forwarded == before && s.forwards(from, survivors) {
			s.fail("nothing was forwarded")
		}
	}
	s.tally["forwarded packets"] += s.Forwarded - before
	if s.chance(0.1) {
		s.hindered = true
		s.during(phase+", is cancelled", s.CancelHandover)
	} else {
		reports := s.UsageReports
		s.during(phase+", is executed", s.Arrive)
		if s.core != from {
			s.checkUsage(reports)
		}
	}
}

// quieten lets the timers run out, and checks all that must hold then.
func (s *simulation) quieten() {
	s.meddling = 0
	s.afterTimers(s.Phase + ", and the timers run out")
	if s.Err() != nil {
		return
	}
	s.removeOrphans()
	s.checkNothingIsHeld()
	s.checkAgreement()
	s.checkSurvivors()
	s.excuses, s.Abandoned = excuses{}, nil
}
