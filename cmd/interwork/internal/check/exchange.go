package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
)

// exchanges lists the requests that are no part of a move, each as a procedure.
// Those that only keep nodes or the user plane in step are left out if they went well.
func exchanges(ue *follow.UE, events []*follow.Event) []Procedure {
	var procedures []Procedure
	for _, e := range events {
		if e.Request != nil && slices.Contains(events, e.Request) {
			continue
		}
		p := Procedure{Name: procedureName(e), Outcome: Incomplete, First: e.Place, Last: e.Place}
		if ue != nil {
			p.UE = ue.Name()
		}
		var r report
		r.refusals(e)
		switch e.Silence {
		case follow.Unanswered:
			r.silence(e)
			p.Outcome = Unanswered
		case follow.Overtaken:
			p.Outcome = Cancelled
		}
		answer := cmp.Or(e.Answer, e)
		r.refusals(answer)
		switch {
		case answer.Rejection != "":
			p.Outcome = Failed
		case len(answer.Refusals) > 0:
			p.Outcome = Partial
		case e.Answer != nil:
			p.Outcome = Completed
		}
		p.Last, p.Findings = answer.Place, r.sorted()
		if len(p.Findings) > 0 || e.IsRequest && ue != nil && e.Protocol != "PFCP" {
			procedures = append(procedures, p)
		}
	}
	return procedures
}

func procedureName(e *follow.Event) string {
	name := strings.TrimSuffix(strings.TrimSuffix(e.Name(), "Request"), "Response")
	return e.Protocol + " " + strings.TrimSpace(name)
}

var refusalClauses = map[string]string{
	"NGAP": "TS 38.413 9.3.1.2", "S1AP": "TS 36.413 9.2.1.3", "GTPv2": "TS 29.274 8.4", "PFCP": "TS 29.244 8.2.1",
}

var silenceClauses = map[string]string{
	"NGAP": "TS 38.413 8.1", "S1AP": "TS 36.413 8.1", "GTPv2": "TS 29.274 7.6", "PFCP": "TS 29.244 6.4",
}

// voiceFallback is how a gNB says that it is about to move the UE to EPS (TS 23.502 4.11.1.2.1 step 1).
const voiceFallback = "ims-voice-eps-fallback-or-rat-fallback-triggered"

func (r *report) refusals(e *follow.Event) {
	if e.Rejection != "" {
		subject := "refused"
		if !e.IsAnswer {
			subject = "error"
		}
		r.refusal(e, subject, e.Rejection)
	}
	for _, refusal := range e.Refusals {
		if refusal.Cause != voiceFallback {
			r.refusal(e, refusal.What+" refused", refusal.Cause)
		}
	}
}

func (r *report) refusal(e *follow.Event, subject, cause string) {
	r.add(Finding{Kind: Refusal, Subject: subject, Found: valueIn(e, cause), Clause: refusalClauses[e.Protocol], order: e.Order})
}

func (r *report) silence(request *follow.Event) {
	text := "sent once"
	if request.Retransmissions > 0 {
		text = fmt.Sprintf("sent %d times", request.Retransmissions+1)
	}
	r.add(Finding{Kind: Silence, Subject: "no answer", Found: valueIn(request, text), Clause: silenceClauses[request.Protocol], order: request.Order})
}
