package n26_test

import (
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/security"
)

func TestIdleMove(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		u.move(u.ask(12))
		equal(t, "key", u.newKey(), u.mappedKey())
		equal(t, "bearers", u.newBearers(), mapping.EBIs(5, 6, 7))
	})
}

// TS 29.274 7.3.7 and TS 23.502 4.11.1.3.4.
func TestIdleMoveThatFailsLeavesNoTrace(t *testing.T) {
	for name, cause := range map[string]gtpv2.CauseValue{
		"another AMF":           gtpv2.CauseRelocationFailureDueToNASRedirection,
		"authentication failed": gtpv2.CauseUserAuthenticationFailed,
		"no acknowledgement":    0,
	} {
		t.Run(name, func(t *testing.T) {
			eachWay(t, func(t *testing.T, u *idleUE) {
				before := u.stored()
				ack := u.take(u.answer(u.ask(12)))
				if ack.Cause.Value = cause; cause == 0 {
					u.refused(u.acknowledged(nil), codec.ErrMissing)
				} else {
					u.refused(u.acknowledged(ack), n26.ErrRejected)
				}
				u.releaseOld()
				u.releaseNew()
				equal(t, "old node's context", u.stored(), before)

				u.move(u.ask(12))
				equal(t, "key", u.newKey(), u.mappedKey())
			})
		})
	}
}

func TestIdleMoveThatSucceedsSpendsTheCount(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		request := u.ask(12)
		u.move(request)
		_, err := u.contextResponse(request)
		equal(t, "cause", u.refused(err, security.ErrIntegrity).Cause.Value, gtpv2.CauseUserAuthenticationFailed)
	})
}
