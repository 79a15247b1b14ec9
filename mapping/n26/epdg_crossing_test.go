package n26_test

import (
	"testing"

	"github.com/interwork/interwork/mapping/n26"
)

// The MME hands over a connection that it has not yet been told has gone to an ePDG. The EBIs
// of S2b are the ePDG's own, so one may be the same by chance.
func TestSessionAtAnEPDGDoesNotFollowAnIdleMove(t *testing.T) {
	u := idleInEPS(t)
	u.take(u.answer(u.ask(12)))
	create := u.toSMFs[0]
	sm := &u.SMF[create.PDNConnection.PGWFTEID.TEID-0x301]
	request := fromEPDG(attaching(t).attachAtPGW(sm), byte(sm.ID))
	request.BearerContexts[0].EBI = create.PDNConnection.LinkedEBI
	sure(n26.SMF{}.HandoverAttachResponse(sm, request, at(hostUPF, 0x558)))

	before := *sm
	_, err := n26.SMF{}.CreateResponse(sm, create)
	equal(t, "cause", u.refused(err, n26.ErrUnexpected).NsmfCause, "CONTEXT_NOT_FOUND")
	equal(t, "context", *sm, before)
}
