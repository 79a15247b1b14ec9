package check

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// A move is a handover or a move in idle mode, as far as the capture holds it.
type move struct {
	report
	episode *follow.Episode
	tracker *follow.Tracker
	events  []*follow.Event
	// source, core and target open the legs. Any may be nil.
	source, core, target *follow.Event
	idle                 bool
	// from and to are empty if no message tells.
	from, to follow.System
	// arrival is the first sign that the UE has reached the target.
	arrival *follow.Event
	// teardown is the first message that takes down what the move set up, or what it left behind.
	teardown *follow.Event
}

// stepsOfMoves has the requests and indications that are part of a move while it lasts.
var stepsOfMoves = []string{
	"Handover", "Forward Relocation", "Forward Access Context", "Relocation Cancel", "Context ", "Identification", "SRVCC",
	"Create Session", "Modify Bearer Request", "Modify Access Bearers", "Delete Session", "Create Indirect", "Delete Indirect",
	"Session ", "UEContextRelease", "ErrorIndication", "Error Indication",
}

// stepsOfIdleMoves adds those with which the target may set up the user plane.
var stepsOfIdleMoves = []string{"InitialUEMessage", "InitialContextSetup", "PDUSessionResourceSetup", "DownlinkNASTransport"}

// newMove takes the messages of the episode's move, if it has one, and returns the others too.
func newMove(episode *follow.Episode, tracker *follow.Tracker) (m *move, others []*follow.Event) {
	m = &move{episode: episode, tracker: tracker, source: episode.Source, core: episode.Core, target: episode.Target}
	first := cmp.Or(m.source, m.core, m.target)
	if first == nil || first.Name() == "InitialUEMessage" {
		return nil, episode.Events
	}
	_, handover := decoded[*gtpv2.ForwardRelocationRequest](m.core)
	m.idle = m.core != nil && !handover
	start := first.Order
	for _, leg := range [...]*follow.Event{m.core, m.target} {
		if leg != nil {
			start = min(start, leg.Order)
		}
	}
	over := false
	for _, e := range episode.Events {
		over = over || m.arrival != nil && m.beginsSomethingElse(e) || episode.Superseded != 0 && e.Order >= episode.Superseded
		var belongs bool
		if e.Request != nil {
			belongs = slices.Contains(m.events, e.Request)
		} else {
			belongs = e.Order >= start && !over && m.isStep(e)
		}
		if !belongs {
			others = append(others, e)
			continue
		}
		m.events = append(m.events, e)
		if m.arrival == nil && isArrival(e) {
			m.arrival = e
		}
		if m.teardown == nil && m.isTeardown(e) {
			m.teardown = e
		}
	}
	m.findSystems()
	return m, others
}

func (m *move) isStep(e *follow.Event) bool {
	name := e.Name()
	begins := func(prefix string) bool { return strings.HasPrefix(name, prefix) }
	prepared := !m.idle && (m.arrival != nil || m.teardown != nil)
	if prepared && begins("Create ") || m.teardown != nil && begins("Modify ") {
		return false
	}
	return slices.ContainsFunc(stepsOfMoves, begins) || m.idle && slices.ContainsFunc(stepsOfIdleMoves, begins)
}

// beginsSomethingElse reports whether e, after the UE's arrival, gives it other tunnels or QoS than the move did.
func (m *move) beginsSomethingElse(e *follow.Event) bool {
	switch e.Name() {
	case "InitialUEMessage":
		return e != m.target
	case "PathSwitchRequest", "Release Access Bearers Request":
		return true
	case "Update Bearer Request":
		return m.idle
	}
	return false
}

func (m *move) isTeardown(e *follow.Event) bool {
	switch e.Name() {
	case "HandoverCancel", "Relocation Cancel Request":
		return true
	case "Delete Indirect Data Forwarding Tunnel Request":
		// A node may begin by taking down the tunnels of the handover before.
		return m.arrival != nil
	case "UEContextReleaseCommand":
		return !m.idle
	}
	return false
}

func isArrival(e *follow.Event) bool {
	switch message := e.Decoded.(type) {
	case *ngap.HandoverNotify, *s1ap.HandoverNotify, *gtpv2.ForwardRelocationCompleteNotification:
		return true
	case *gtpv2.ContextAcknowledge, *gtpv2.IdentificationResponse:
		return e.Rejection == ""
	case *ngap.UEContextReleaseCommand:
		return follow.NGAPCause(message.Cause) == "successful-handover"
	case *s1ap.UEContextReleaseCommand:
		return follow.S1APCause(message.Cause) == "successful-handover"
	}
	return false
}

// findSystems trusts the protocols first, then the target's identity, and the handover type last.
func (m *move) findSystems() {
	var byCore, byType struct{ from, to follow.System }
	if m.source != nil {
		m.from = m.source.System()
	}
	if m.target != nil {
		m.to = m.target.System()
		byType.from = m.to
		if name := handoverType(m.target); strings.Contains(name, "-to-") {
			byType.from = map[follow.System]follow.System{follow.EPS: follow.FiveGS, follow.FiveGS: follow.EPS}[m.to]
		}
	}
	switch request := message(m.core).(type) {
	case *gtpv2.ForwardRelocationRequest:
		byCore.to = follow.GTPv2Target(request.TargetIdentification).System
		if m.core.From == follow.AMF {
			byCore.from = follow.FiveGS
		}
	case *gtpv2.ContextRequest, *gtpv2.IdentificationRequest:
		systems := map[follow.Role]follow.System{follow.AMF: follow.FiveGS, follow.MME: follow.EPS}
		byCore.to, byType.from = systems[m.core.From], ""
		if m.core.Answer != nil {
			byCore.from = systems[m.core.Answer.From]
		}
	}
	m.to = cmp.Or(m.to, m.sourceTarget().System, byCore.to)
	if m.core != nil && m.to == follow.FiveGS { // AMFs do not speak GTP-C with each other
		byCore.from = follow.EPS
	}
	m.from = cmp.Or(m.from, byCore.from, byType.from)
}

func (m *move) crossesSystems() bool { return m.from != "" && m.to != "" && m.from != m.to }

func (m *move) name() string {
	name := "handover"
	switch {
	case m.idle && m.core.Name() == "Identification Request":
		name = "identification"
	case m.idle:
		name = "idle move"
	case m.from == follow.FiveGS && m.to == follow.UTRAN:
		name = "SRVCC"
	}
	if m.from != "" && m.from == m.to {
		return fmt.Sprint(name, " within ", m.to)
	}
	if m.from != "" {
		name += fmt.Sprint(" from ", m.from)
	}
	if m.to != "" {
		name += fmt.Sprint(" to ", m.to)
	}
	return name
}

// procedure applies every rule.
func (m *move) procedure() Procedure {
	p := Procedure{UE: m.episode.UE.Name(), Name: m.name(), Move: true, First: m.events[0].Place}
	var decisive *follow.Event
	p.Outcome, decisive = m.outcome()
	p.Last = decisive.Place
	if m.idle {
		m.checkIdle()
	} else {
		m.checkHandover()
	}
	m.checkPLMNs()
	m.checkAnswerTEIDs()
	m.checkBearers()
	m.checkDownlinkTunnels()
	m.checkForwarding()
	p.Findings = m.sorted()
	return p
}

// message returns what e holds, or nil for no event.
func message(e *follow.Event) codec.Message {
	if e == nil {
		return nil
	}
	return e.Decoded
}

func decoded[M codec.Message](e *follow.Event) (M, bool) {
	m, ok := message(e).(M)
	return m, ok
}

func answerTo(request *follow.Event) *follow.Event {
	if request == nil {
		return nil
	}
	return request.Answer
}

// accepted returns the answer to a request, unless it is a refusal.
func accepted(request *follow.Event) *follow.Event {
	if answer := answerTo(request); answer != nil && answer.Rejection == "" {
		return answer
	}
	return nil
}

// each yields the events that hold a message of type M.
func each[M codec.Message](events []*follow.Event) iter.Seq2[*follow.Event, M] {
	return func(yield func(*follow.Event, M) bool) {
		for _, e := range events {
			if m, ok := e.Decoded.(M); ok && !yield(e, m) {
				return
			}
		}
	}
}

// first returns the first event with any of the names, or nil.
func (m *move) first(names ...string) *follow.Event {
	for _, e := range m.events {
		if slices.Contains(names, e.Name()) {
			return e
		}
	}
	return nil
}
