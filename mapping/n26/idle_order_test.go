package n26_test

import (
	"errors"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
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

func TestIdleContextRequestThatComesTwice(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		request := u.ask(12)
		response := u.answer(request)
		equal(t, "second answer", u.answer(request), response)

		u.ok(u.acknowledged(u.take(response)))
		_, err := u.contextResponse(request)
		equal(t, "reply once the UE is taken", u.refused(err, n26.ErrUnexpected).Reply, nil)
	})
}

func TestIdleContextResponseThatComesTwice(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		response := u.answer(u.ask(12))
		ack := u.take(response)
		_, err := u.contextAcknowledge(response)
		equal(t, "reply", u.refused(err, n26.ErrUnexpected).Reply, codec.Message(ack))

		response.SequenceNumber++
		_, err = u.contextAcknowledge(response)
		equal(t, "reply to another response", u.refused(err, n26.ErrUnexpected).Reply, nil)
	})
}

func TestIdleUEThatSendsItsRequestAgain(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		u.AMF.Security.UplinkCount = 10
		u.MME.Security.UplinkCount = 10
		first := u.ask(11)
		late := u.take(u.answer(first))
		u.releaseNew()

		response := u.answer(u.ask(12))
		_, err := u.contextResponse(first)
		equal(t, "cause for the first request", u.refused(err, n26.ErrUnexpected).Cause.Value, gtpv2.CauseLateOverlappingRequest)
		u.refused(u.acknowledged(late), n26.ErrUnexpected)
		u.ok(u.acknowledged(u.take(response)))
		equal(t, "key", u.newKey(), u.mappedKey())
	})
}

func TestIdleRequestOfTheNextAMFOvertakesTheRefusal(t *testing.T) {
	u := idleInEPS(t)
	refusal := u.take(u.answer(u.ask(12)))
	refusal.Cause.Value = gtpv2.CauseRelocationFailureDueToNASRedirection

	u.AMF = n26.AMFContext{N26: at(hostAMF, 0x102)}
	request := u.ask(12)
	request.SequenceNumber = 0x77
	response := u.answer(request)
	u.refused(u.acknowledged(refusal), n26.ErrUnexpected)
	u.ok(u.acknowledged(u.take(response)))
	equal(t, "peer", u.MME.Relocation.Peer, at(hostAMF, 0x102))
}

// Any other kind of error would have the caller end the procedure in progress.
func TestIdleFaultyRequestSparesTheProcedureInProgress(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(*gtpv2.ContextRequest)
		want  gtpv2.CauseValue
	}{
		"wrong MAC":   {func(m *gtpv2.ContextRequest) { m.CompleteTAURequestMessage.Message[1] ^= 1 }, gtpv2.CauseUserAuthenticationFailed},
		"no sender":   {func(m *gtpv2.ContextRequest) { m.SenderFTEID = nil }, gtpv2.CauseConditionalIEMissing},
		"no identity": {func(m *gtpv2.ContextRequest) { m.GUTI = nil }, gtpv2.CauseConditionalIEMissing},
	} {
		t.Run(name, func(t *testing.T) {
			eachWay(t, func(t *testing.T, u *idleUE) {
				request := u.ask(12)
				response := u.answer(request)
				request.SequenceNumber++
				c.spoil(request)
				_, err := u.contextResponse(request)
				equal(t, "cause", u.refused(err, n26.ErrUnexpected).Cause.Value, c.want)
				u.ok(u.acknowledged(u.take(response)))
			})
		})
	}

	u := idleInEPS(t)
	u.ask(12)
	_, err := u.amf.ContextRequest(&u.AMF, ident.GUTI5G{}, u.tau(13))
	u.refused(err, n26.ErrUnexpected)
}

func TestIdleRequestDuringAHandover(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		request := u.ask(12)
		u.AMF.Relocation = n26.Relocation{Procedure: n26.HandoverOut, State: n26.Prepared}
		u.MME.Relocation = u.AMF.Relocation
		_, err := u.contextResponse(request)
		equal(t, "cause", u.refused(err, n26.ErrUnexpected).Cause.Value, gtpv2.CauseTemporarilyRejectedDueToMobility)
	})
}

func TestIdleReleaseFreesWhatAnUnusableAnswerLeft(t *testing.T) {
	for name, spoilt := range map[string][]mapping.SessionID{"one": {2}, "all": {1, 2}} {
		u := idleInEPS(t)
		u.take(u.answer(u.ask(12)))
		var created []n26.CreateResponse
		for i, request := range u.toSMFs {
			created = append(created, sure(n26.SMF{}.CreateResponse(&u.SMF[i], request)))
		}
		for _, id := range spoilt {
			created[id-1].Bearers = 0
		}
		err := u.amf.SessionsCreated(&u.AMF, u.toSMFs, created)
		equal(t, name+" fail the step", err != nil, len(spoilt) == 2)
		equal(t, name+" released", u.amf.Release(&u.AMF).Release, spoilt)
	}

	u := idleIn5GS(t)
	u.take(u.answer(u.ask(12)))
	withoutBearers := &gtpv2.CreateSessionResponse{
		Cause:       gtpv2.Cause{Value: gtpv2.CauseRequestAccepted},
		SenderFTEID: new(gtpv2.NewFTEID(gtpv2.InterfaceS11S4SGWControl, at(hostSGW, 0x401))),
	}
	u.refused(u.mme.SessionsCreated(&u.MME, []*gtpv2.CreateSessionResponse{withoutBearers}), n26.ErrRejected)
	equal(t, "deletion at the SGW", u.mme.Release(&u.MME).Sessions[0].TEID, 0x401)
}

func TestIdleReleaseKeepsASessionThatCameAfterTheMove(t *testing.T) {
	u := idleIn5GS(t)
	u.ok(u.acknowledged(u.take(u.answer(u.ask(12)))))
	later := n26.AMFSession{ID: 9}
	u.AMF.Sessions = append(u.AMF.Sessions, later)
	equal(t, "released", u.amf.Release(&u.AMF).Release, nil)
	equal(t, "sessions", u.AMF.Sessions, []n26.AMFSession{later})
}

// A mapped context that has not been used starts at count 0 (TS 33.501 8.6.2).
func TestIdleMoveSpendsCountZero(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		u.AMF.Security.KSI.Mapped = true
		u.AMF.Security.UplinkCount = 0
		u.MME.Security.KSI.Mapped = true
		u.MME.Security.UplinkCount = 0
		u.ok(u.acknowledged(u.take(u.answer(u.ask(0)))))
		var err error
		if u.toEPS {
			_, err = u.AMF.Security.VerifyRequest(u.tau(0), u.amf.MAC)
		} else {
			_, err = u.MME.Security.VerifyRequest(u.tau(0), u.mme.MAC)
		}
		equal(t, "a replay is refused", errors.Is(err, security.ErrIntegrity), true)
	})
}
