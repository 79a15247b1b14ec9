package n26_test

import (
	"testing"

	"github.com/interwork/interwork/gtpv2"
)

// The IE comes whenever a trace is active (TS 29.274 tables 7.3.6-1 and 7.3.9-1).
func TestTraceOfAnEarlierStayEnds(t *testing.T) {
	earlier := &gtpv2.ExtendedTraceInformation{Reference: gtpv2.TraceReference{PLMN: homePLMN()}, CollectionEntity: at(9, 0).IPv4}
	eachWay(t, func(t *testing.T, u *idleUE) {
		u.atNew().Trace = earlier
		u.move(u.ask(12))
		equal(t, "after an idle move", u.atNew().Trace, nil)
	})
	eachWay(t, func(t *testing.T, u *idleUE) {
		u.atNew().Trace = earlier
		u.ok(u.identified(sure(u.identificationResponse(u.askWho()))))
		equal(t, "after an identification", u.atNew().Trace, nil)
	})
}
