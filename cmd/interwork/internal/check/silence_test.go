package check_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/interwork/interwork/cmd/interwork/internal/check"
	"github.com/interwork/interwork/cmd/interwork/internal/crowd"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/ngap"
)

// until returns a handover to EPS up to and with the first message of that name.
func until(name string) crowd.Trace {
	trace := procedure("5gs-to-eps")
	return slices.Clone(trace[:indexOf(trace, name, 0)+1])
}

func TestRetransmissions(t *testing.T) {
	trace := until("Forward Relocation Request")
	request := trace[len(trace)-1]
	expect(t, append(trace, request, request), "no answer: sent 3 times in GTPv2 Forward Relocation Request (frame 2)")

	// Every GTP-C and PFCP message twice, and answered in the end.
	var doubled crowd.Trace
	for _, m := range procedure("5gs-to-eps") {
		if doubled = append(doubled, m); m.Protocol == "gtpv2" || m.Protocol == "pfcp" {
			doubled = append(doubled, m)
		}
	}
	if r := runTrace(doubled); len(r) != 1 || r[0].Outcome != check.Completed || len(r.findings()) > 0 {
		t.Error(r)
	}
}

func TestSilenceCountsOnlyIfTheCaptureGoesOn(t *testing.T) {
	for _, test := range []struct {
		last string
		then time.Duration
		want check.Outcome
	}{
		{"HandoverRequest", time.Second, check.Incomplete},
		{"HandoverRequest", 5 * time.Second, check.Unanswered},
		{"HandoverCommand", 5 * time.Second, check.Incomplete},
		{"HandoverCommand", time.Minute, check.Failed},
	} {
		var r result
		c := check.New()
		c.OnProcedure = func(p check.Procedure) { r = append(r, p) }
		for i, m := range until(test.last) {
			c.Feed(m.At(int64(i + 1)))
		}
		c.Advance(crowd.Time(0).Add(test.then))
		if c.Close(); len(r) != 1 || r[0].Outcome != test.want || (len(r.findings()) == 0) != (test.want == check.Incomplete) {
			t.Errorf("%+v: %v", test, r)
		}
	}
}

func TestSilenceInACrowd(t *testing.T) {
	const culprit = 3
	for _, last := range []string{"Forward Relocation Request", "Create Session Request", "HandoverRequest", "Modify Bearer Request"} {
		r := runTrace(crowdOf(1, 20, 5, []crowd.Trace{procedure("5gs-to-eps")}, func(ue int, t crowd.Trace) crowd.Trace {
			if ue == culprit {
				return until(last)
			}
			return t
		})).wrong()
		if len(r) != 1 || r[0].UE != crowd.IMSI(culprit).String() || r[0].Findings[0].Kind != check.Silence ||
			!strings.HasSuffix(r[0].Findings[0].Found.Message, last) {
			t.Errorf("nothing after the %s: %v", last, r)
		}
	}
}

func TestATargetThatStaysSilent(t *testing.T) {
	silent := sim.Scenario()
	silent.Radio.Silent = true
	expect(t, crowd.PlayAnyway("5gs-to-eps", silent), "no answer: sent once in S1AP HandoverRequest")
}

func TestAnAnswerThatIsMissing(t *testing.T) {
	trace := procedure("5gs-to-eps")
	at := indexOf(trace, "Create Indirect Data Forwarding Tunnel Response", 0)
	expect(t, slices.Delete(trace, at, at+1), "no answer: sent once in GTPv2 Create Indirect Data Forwarding Tunnel Request")
}

func TestCancellationByATimer(t *testing.T) {
	trace := crowd.Edit(procedure("cancel-to-eps"), 0, func(m *ngap.HandoverCancel) {
		m.Cause.RadioNetwork = new(ngap.CauseRadioNetworkTngrelocprepExpiry)
	})
	expect(t, trace, "a timer ran out: tngrelocprep-expiry")
}

func TestABearerRefusedInAnAcceptance(t *testing.T) {
	trace := crowd.Edit(procedure("5gs-to-eps"), 1, func(m *gtpv2.CreateSessionResponse) {
		m.BearerContexts[1].Cause.Value = gtpv2.CauseNoResourcesAvailable
	})
	expect(t, trace, "bearer 7 refused: NoResourcesAvailable in GTPv2 Create Session Response (frame 6)")
}
