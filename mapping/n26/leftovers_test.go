package n26_test

import (
	"testing"

	"github.com/interwork/interwork/mapping"
)

// What one procedure leaves behind must not spoil the next.

func TestNativeKeysOutliveAHandoverThatEndsBeforeItMapsAny(t *testing.T) {
	s := sceneInEPS()
	s.atAMF.Security = security5GS()
	sure(s.amf.CreateRequests(&s.atAMF, s.requestTo5GS()))
	sure(s.amf.RelocationCancelResponse(&s.atAMF, sure(s.mme.RelocationCancelRequest(&s.atMME, nil))))
	s.amf.Release(&s.atAMF)
	equal(t, "context", s.atAMF.Security, security5GS())
}

// TS 29.502 5.2.2.2.3, note 2. The AMF never learnt of the sessions, so it cancels none.
func TestSMFTakesAHandoverAfterOneThatWasAbandoned(t *testing.T) {
	s := sceneInEPS()
	source := s.atMME
	s.createdAtSMFs(s.requestTo5GS())
	s.amf.Release(&s.atAMF)
	s.atMME = source
	s.arrivedIn5GS(admittedByGNB(1, 2), 5, 6, 7)
	s.amf.Release(&s.atAMF)
	equal(t, "bearers", s.ebisAtAMF(), mapping.EBIs(5, 6, 7))
}

func TestSessionsAtTheSGWAreFreedIfTheENBIsNeverAsked(t *testing.T) {
	s := sceneIn5GS()
	s.atMME.SGW = s.createdAtSGW(s.requestToEPS())[0].SenderFTEID.Endpoint()
	sure(s.mme.RelocationCancelResponse(&s.atMME, sure(s.amf.RelocationCancelRequest(&s.atAMF, nil))))
	for _, request := range s.mme.Release(&s.atMME).Sessions {
		response, _, err := s.sgw.DeleteSessionResponse(&s.atSGW, request)
		sure(response, err)
	}
	equal(t, "sessions", len(s.atSGW.Sessions), 0)
}
