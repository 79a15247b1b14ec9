package check

import (
	"cmp"
	"strings"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// outcome reports the refusals and silences of the move, and returns how it ended and where.
func (m *move) outcome() (Outcome, *follow.Event) {
	refusal := m.firstRefusal()
	// A new node that passes the UE's request on to another hands the context back.
	if refusal != nil && refusal.Rejection == gtpv2.CauseRelocationFailureDueToNASRedirection.String() {
		return Cancelled, refusal
	}
	expiry := m.expiry()
	inPart := m.reportRefusals(refusal)
	unanswered := m.reportSilences(cmp.Or(refusal, expiry))
	cancel := m.first("HandoverCancel", "Relocation Cancel Request")
	last := m.events[len(m.events)-1]
	switch {
	case m.arrival != nil && refusal == nil && (cancel == nil || m.to != follow.UTRAN):
		end := cmp.Or(m.first("Forward Relocation Complete Acknowledge"), m.arrival)
		if inPart {
			return Partial, end
		}
		return Completed, end
	case refusal != nil && (cancel == nil || refusal.Order < cancel.Order):
		return Failed, cmp.Or(answerTo(m.source), refusal)
	case expiry != nil:
		return Failed, expiry
	case cancel != nil:
		return Cancelled, cmp.Or(cancel.Answer, cancel)
	case unanswered:
		return Unanswered, last
	}
	if release := m.first("UEContextReleaseCommand"); release != nil && releaseCause(release) == "handover-cancelled" {
		return Cancelled, release
	}
	if command := accepted(m.source); command != nil && m.episode.Outlasted && (m.core != nil || m.target != nil) {
		m.add(Finding{Kind: Silence, Subject: "the UE did not arrive", Found: valueIn(command, "commanded"), Clause: "TS 23.502 4.11.1.2", order: command.Order})
		return Failed, last
	}
	return Incomplete, last
}

// firstRefusal returns the first answer that refuses a leg as a whole.
func (m *move) firstRefusal() *follow.Event {
	for _, e := range m.events {
		if e.Rejection != "" && m.answersLeg(e) {
			return e
		}
	}
	return nil
}

func (m *move) answersLeg(e *follow.Event) bool {
	_, acknowledges := e.Decoded.(*gtpv2.ContextAcknowledge)
	return acknowledges || e.Request != nil && (e.Request == m.source || e.Request == m.core || e.Request == m.target)
}

// reportRefusals leaves out the messages that only pass a refusal on, and reports whether a part was refused.
func (m *move) reportRefusals(first *follow.Event) (inPart bool) {
	cancel := m.first("HandoverCancel", "Relocation Cancel Request")
	for _, e := range m.events {
		switch message := e.Decoded.(type) {
		case *gtpu.ErrorIndication:
			text := endpointText(message.PeerAddress, message.TEIDDataI)
			m.add(Finding{Kind: UserPlane, Subject: "unknown tunnel", Found: valueIn(e, text), Clause: "TS 29.281 7.3.1", order: e.Order})
		case *gtpv2.SRVCCPSToCSCompleteNotification:
			if cause := message.SRVCCPostFailureCause; cause != nil {
				m.refusal(e, "session transfer failed", cause.String())
			}
		}
		// What a Handover Command releases was refused before, or has no place in the other system.
		inPart = inPart || len(e.Refusals) > 0
		passedOn := e.Name() == "HandoverCommand" || e.Rejection != "" && e != first && m.answersLeg(e)
		// After a cancellation the nodes refuse what is still under way, and may have nothing left to undo.
		if !passedOn && (cancel == nil || e.Order < cancel.Order || m.arrival != nil) {
			m.refusals(e)
			inPart = inPart || e.Rejection != ""
		}
	}
	return inPart
}

// reportSilences reports the requests that had no answer. If the move then failed
// at failure, that is so even where the capture is too short to say it otherwise.
func (m *move) reportSilences(failure *follow.Event) (found bool) {
	for _, e := range m.events {
		if !e.IsRequest || e.Answer != nil {
			continue
		}
		gaveUp := failure != nil && e.Order < failure.Order && e.Silence != follow.NotSilent && m.isAwaitedBy(e, failure)
		if e.Silence == follow.Unanswered || gaveUp {
			m.silence(m.innermost(e))
			found = true
		}
	}
	return found
}

// innermost returns the request that holds up the answer to e: a node that waits itself cannot answer.
func (m *move) innermost(e *follow.Event) *follow.Event {
	isLeg := func(e *follow.Event) bool { return e == m.source || e == m.core || e == m.target }
	for _, later := range m.events {
		waits := later.Order > e.Order && later.IsRequest && later.Answer == nil
		causedByIt := e.Source.IsValid() && later.Source.Addr() == e.Destination.Addr() && later.Destination.Addr() != e.Source.Addr()
		if waits && (causedByIt || isLeg(e) && isLeg(later)) {
			e = later
		}
	}
	return e
}

// isAwaitedBy reports whether failure is what its sender does when request goes unanswered.
func (m *move) isAwaitedBy(request, failure *follow.Event) bool {
	return request.Source.IsValid() && request.Source.Addr() == failure.Source.Addr() || request == m.target
}

// expiry reports a RAN node's word that a timer of the handover ran out.
func (m *move) expiry() *follow.Event {
	for _, e := range m.events {
		cause := releaseCause(e)
		if strings.Contains(cause, "reloc") && strings.HasSuffix(cause, "-expiry") && m.arrival == nil {
			m.add(Finding{Kind: Silence, Subject: "a timer ran out", Found: valueIn(e, cause), Clause: refusalClauses[e.Protocol], order: e.Order})
			return e
		}
	}
	return nil
}

// releaseCause names the cause of a message that cancels or releases.
func releaseCause(e *follow.Event) string {
	switch m := e.Decoded.(type) {
	case *ngap.HandoverCancel:
		return follow.NGAPCause(m.Cause)
	case *ngap.UEContextReleaseRequest:
		return follow.NGAPCause(m.Cause)
	case *ngap.UEContextReleaseCommand:
		return follow.NGAPCause(m.Cause)
	case *s1ap.HandoverCancel:
		return follow.S1APCause(m.Cause)
	case *s1ap.UEContextReleaseRequest:
		return follow.S1APCause(m.Cause)
	case *s1ap.UEContextReleaseCommand:
		return follow.S1APCause(m.Cause)
	}
	return ""
}
