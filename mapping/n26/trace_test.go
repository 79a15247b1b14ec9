package n26_test

import (
	"testing"

	"github.com/interwork/interwork/gtpv2"
)

// The IE comes whenever a trace is active (TS 29.274 tables 7.3.6-1 and 7.3.9-1).
func TestTraceOfAnEarlierStayEnds(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		u.atNew().Trace = earlierTrace()
		u.move(u.ask(12))
		equal(t, "after an idle move", u.atNew().Trace, nil)
	})
	eachWay(t, func(t *testing.T, u *idleUE) {
		u.atNew().Trace = earlierTrace()
		u.ok(u.identified(sure(u.identificationResponse(u.askWho()))))
		equal(t, "after an identification", u.atNew().Trace, nil)
	})
}

// Table 7.3.1-1 has the same condition.
func TestTraceOfAnEarlierStayEndsInAHandover(t *testing.T) {
	s := sceneIn5GS()
	s.atMME.Trace = earlierTrace()
	sure(s.mme.CreateSessionRequests(&s.atMME, s.requestToEPS()))
	equal(t, "at an MME", s.atMME.Trace, nil)

	s = sceneInEPS()
	s.atAMF.Trace = earlierTrace()
	s.askedGNB()
	equal(t, "at an AMF", s.atAMF.Trace, nil)
}

func earlierTrace() *gtpv2.ExtendedTraceInformation {
	return &gtpv2.ExtendedTraceInformation{Reference: gtpv2.TraceReference{PLMN: homePLMN()}, CollectionEntity: at(9, 0).IPv4}
}
