package check

import (
	"slices"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// cause names the cause with which a message asks for a handover, or refuses one.
func cause(e *follow.Event) string {
	var overN26 *gtpv2.FCause
	switch m := message(e).(type) {
	case *ngap.HandoverRequired:
		return follow.NGAPCause(m.Cause)
	case *ngap.HandoverRequest:
		return follow.NGAPCause(m.Cause)
	case *s1ap.HandoverRequired:
		return follow.S1APCause(m.Cause)
	case *s1ap.HandoverRequest:
		return follow.S1APCause(m.Cause)
	case *ngap.HandoverFailure, *ngap.HandoverPreparationFailure, *s1ap.HandoverFailure, *s1ap.HandoverPreparationFailure:
		return e.Rejection
	case *gtpv2.ForwardRelocationRequest:
		overN26 = m.S1APCause
	case *gtpv2.ForwardRelocationResponse:
		overN26 = m.S1APCause
	}
	if overN26 == nil {
		return ""
	}
	return follow.FCause(*overN26)
}

// A causeTable is one of TS 29.010 7.2. The causes that it keeps have the same names in both protocols.
type causeTable struct {
	number    string
	kept      []string
	otherwise string
}

const (
	timeCritical = "time-critical-handover"
	reduceLoad   = "reduce-load-in-serving-cell"
	optimisation = "resource-optimisation-handover"
	radioReasons = "handover-desirable-for-radio-reason"
)

var (
	keptFailures = []string{
		"no-radio-resources-available-in-target-cell", "encryption-and-or-integrity-protection-algorithms-not-supported",
		"insufficient-ue-capabilities", "om-intervention",
	}
	requestToNGAP = causeTable{"7.2.1", []string{timeCritical, optimisation, reduceLoad}, radioReasons}
	failureToS1AP = causeTable{"7.2.2", keptFailures, "ho-failure-in-target-EPC-eNB-or-target-system"}
	requestToS1AP = causeTable{"7.2.3", []string{radioReasons, timeCritical, reduceLoad}, optimisation}
	failureToNGAP = causeTable{"7.2.4", keptFailures, "ho-failure-in-target-5GC-ngran-node-or-target-system"}
)

// followCause compares each step of a cause's way. N26 carries S1AP's, so it changes only at NGAP.
func (m *move) followCause(subject string, toS1AP, toNGAP causeTable, chain ...*follow.Event) {
	chain = slices.DeleteFunc(chain, func(e *follow.Event) bool { return cause(e) == "" })
	for _, step := range steps(chain...) {
		expected, clause := cause(step[0]), "TS 29.274 7.3.1, 7.3.2"
		table, mapped := toS1AP, step[0].Protocol == "NGAP"
		if step[1].Protocol == "NGAP" {
			table, mapped = toNGAP, true
		}
		if mapped {
			clause = "TS 29.010 table " + table.number
			if !slices.Contains(table.kept, expected) {
				expected = table.otherwise
			}
		}
		same(m.between(step[0], step[1], clause), subject, expected, cause(step[1]))
	}
}

func (m *move) checkCause() {
	if m.to != follow.UTRAN || m.from == follow.FiveGS {
		m.followCause("cause", requestToS1AP, requestToNGAP, m.source, m.core, m.target)
	}
}

func (m *move) checkFailureCause() {
	// The target's cause need not reach the source if a core node gives a reason of its own.
	target := answerTo(m.target)
	if m.core != nil && cause(answerTo(m.core)) == "" {
		target = nil
	}
	m.followCause("cause of failure", failureToS1AP, failureToNGAP, target, answerTo(m.core), answerTo(m.source))

	for _, step := range steps(answerTo(m.target), answerTo(m.core), answerTo(m.source)) {
		if step[0].Rejection != "" && step[1].Rejection == "" {
			m.between(step[0], step[1], "TS 23.401 5.5.1.2.3").differ("outcome", "a refusal", "an acceptance")
		}
	}
}
