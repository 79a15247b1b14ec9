// Package check lists the procedures in a stream of messages, and holds the two
// systems against each other. It takes what it expects from the specifications,
// and uses nothing of package mapping, so that a fault there shows as a finding.
//
// A rule speaks only if the capture holds both of its values, and only where the
// specifications leave the operator no choice.
package check

import (
	"cmp"
	"slices"
	"time"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
)

// A Procedure is one thing that a UE, or a pair of nodes, went through.
type Procedure struct {
	// UE is the best identity known, and empty for a procedure between nodes.
	UE string
	// Name is such as "handover from 5GS to EPS" or "Create Session".
	Name string
	// Move says that it is a handover or a move in idle mode.
	Move    bool
	Outcome Outcome
	// First is where it began, and Last the message that decided the outcome.
	First, Last follow.Place
	// Findings are in the order of the capture, so the first is what went wrong first.
	Findings []Finding
}

// Duration is the time from the first message to the outcome.
func (p Procedure) Duration() time.Duration { return p.Last.Time.Sub(p.First.Time) }

// An Outcome is how a procedure ended.
type Outcome string

// The outcomes. Neither Cancelled nor Incomplete is a fault in itself.
const (
	Completed Outcome = "completed"
	// Partial is completed, without some bearers, sessions or flows.
	Partial    Outcome = "partial"
	Cancelled  Outcome = "cancelled"
	Failed     Outcome = "failed"
	Unanswered Outcome = "unanswered"
	// Incomplete means that the capture does not hold the end.
	Incomplete Outcome = "incomplete"
)

// A Checker is fed messages in the order of time. Set its fields before the
// first. It is for one goroutine, on which it calls them.
type Checker struct {
	// OnProcedure, if not nil, is given each procedure once nothing more can be added to it.
	OnProcedure func(Procedure)
	// OnFinding, if not nil, is given each finding once, and for the messages
	// between the cores as soon as they have been fed. That costs time.
	OnFinding func(ue string, f Finding)

	tracker *follow.Tracker
	// told has the findings that OnFinding got early, by the request that opened their move.
	told map[*follow.Event]map[string]bool
}

// New returns a Checker that has seen nothing.
func New() *Checker {
	c := &Checker{tracker: follow.NewTracker(), told: map[*follow.Event]map[string]bool{}}
	c.tracker.Finished = c.judge
	return c
}

// Feed takes the next message.
func (c *Checker) Feed(m follow.Message) {
	e := c.tracker.Feed(m)
	if c.OnFinding == nil || e.Protocol != "GTPv2" {
		return
	}
	if episode := e.UE().Snapshot(); episode != nil && episode.Core != nil {
		move, _ := newMove(episode, c.tracker)
		c.tell(episode.Core, move.procedure())
	}
}

// Advance tells the time while no message comes, so that quiet procedures end.
func (c *Checker) Advance(now time.Time) { c.tracker.Advance(now) }

// EndOfFile says that one of several captures has ended, with a message at that time.
func (c *Checker) EndOfFile(file int, last time.Time) { c.tracker.EndOfFile(file, last) }

// Close ends all procedures.
func (c *Checker) Close() { c.tracker.Close() }

func (c *Checker) judge(episode *follow.Episode) {
	move, others := newMove(episode, c.tracker)
	procedures := exchanges(episode.UE, others)
	if move != nil {
		procedures = append(procedures, move.procedure())
	}
	slices.SortStableFunc(procedures, func(a, b Procedure) int {
		return cmp.Or(a.First.Time.Compare(b.First.Time), cmp.Compare(a.First.Frame, b.First.Frame))
	})
	for _, p := range procedures {
		c.tell(episode.Core, p)
		if c.OnProcedure != nil {
			c.OnProcedure(p)
		}
	}
	delete(c.told, episode.Core)
}

func (c *Checker) tell(opener *follow.Event, p Procedure) {
	if c.OnFinding == nil {
		return
	}
	for _, f := range p.Findings {
		if c.told[opener] == nil {
			c.told[opener] = map[string]bool{}
		}
		if text := f.String(); !c.told[opener][text] {
			c.told[opener][text] = true
			c.OnFinding(p.UE, f)
		}
	}
}
