package n26_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/n26"
)

// TS 29.274 table 7.2.8-1 has the APN Restriction reach the MME in idle mode too.
func TestIdleMMEKeepsWhatThePGWAsksOfEachConnection(t *testing.T) {
	u := idleIn5GS(t)
	u.take(u.answer(u.ask(12)))
	var created []*gtpv2.CreateSessionResponse
	for i, request := range u.toSGW {
		response := &gtpv2.CreateSessionResponse{
			Cause:                 causeOf(gtpv2.CauseRequestAccepted),
			SenderFTEID:           new(gtpv2.NewFTEID(11, at(hostSGW, 0x401))),
			APNRestriction:        new(gtpv2.APNRestriction(i + 1)),
			ChangeReportingAction: new(gtpv2.ChangeReportingAction(i + 3)),
		}
		for _, b := range request.BearerContexts {
			uplink := gtpv2.NewFTEID(gtpv2.InterfaceS1USGW, at(hostSGW, 0x410+uint32(b.EBI)))
			response.BearerContexts = append(response.BearerContexts,
				gtpv2.CreateSessionResponseBearerContext{EBI: b.EBI, Cause: response.Cause, S1USGWFTEID: &uplink})
		}
		created = append(created, response)
	}
	slices.Reverse(created)
	u.ok(u.mme.SessionsCreated(&u.MME, created))

	equal(t, "connections", len(u.MME.PDNConnections), 2)
	for i, c := range u.MME.PDNConnections {
		equal(t, "APN restriction", c.APNRestriction, new(gtpv2.APNRestriction(i+1)))
		equal(t, "change reporting", c.ChangeReportingAction, new(gtpv2.ChangeReportingAction(i+3)))
	}
}

// The rows are those of TS 29.274 table 8.57-1.
func TestHandoverAttachKeepsToTheMaximumAPNRestriction(t *testing.T) {
	for maximum, allowed := range [][]int{{1, 2, 3, 4}, {1, 2, 3}, {1, 2}, {1}, {}} {
		for restriction := 1; restriction <= 4; restriction++ {
			t.Run(fmt.Sprintf("%d beside %d", restriction, maximum), func(t *testing.T) {
				u := attaching(t)
				sm := &u.SMF[0]
				sm.APNRestriction = gtpv2.APNRestriction(restriction)
				request := u.attachAtPGW(sm)
				request.MaximumAPNRestriction = new(gtpv2.APNRestriction(maximum))
				_, err := n26.SMF{}.HandoverAttachResponse(sm, request, at(hostUPF, 0x558))
				if slices.Contains(allowed, restriction) {
					u.ok(err)
					return
				}
				equal(t, "cause", u.refused(err, n26.ErrNotTransferable).Cause.Value, 104)
			})
		}
	}
}

// TS 23.401 5.3.2.1 step 13.
func TestMaximumAPNRestrictionStopsNoEmergencyCall(t *testing.T) {
	u := attaching(t)
	sm := &u.SMF[0]
	sm.DNN = "sos"
	sm.APNRestriction = 1
	request := u.attachAtPGW(sm)
	request.MaximumAPNRestriction = new(gtpv2.APNRestriction(4))
	_, err := n26.SMF{}.HandoverAttachResponse(sm, request, at(hostUPF, 0x558))
	u.ok(err)
}
