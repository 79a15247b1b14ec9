package n26_test

import (
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/security"
)

func (u *idleUE) validatedContextRequest(tau []byte) (*gtpv2.ContextRequest, error) {
	if u.toEPS {
		return u.mme.ValidatedContextRequest(&u.MME, guti(), tau)
	}
	return u.amf.ValidatedContextRequest(&u.AMF, guti5G(), tau)
}

func (u *idleUE) contextRejection(cause gtpv2.CauseValue) (*gtpv2.ContextAcknowledge, error) {
	if u.toEPS {
		return u.mme.ContextRejection(&u.MME, cause)
	}
	return u.amf.ContextRejection(&u.AMF, cause)
}

// TS 23.401 5.3.3.1 step 4.
func TestValidatedContextRequestFollowsAFailedCheck(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		tau := u.tau(12)
		tau[1] ^= 1
		_, err := u.contextResponse(sure(u.contextRequest(tau)))
		_, err = u.contextAcknowledge(u.refused(err, security.ErrIntegrity).Reply.(*gtpv2.ContextResponse))
		u.refused(err, n26.ErrRejected)
		u.releaseNew()

		native := u.authenticate()
		request := overGTP(sure(u.validatedContextRequest(tau)))
		equal(t, "IMSI", request.IMSI, new(subscriber().IMSI))
		equal(t, "GUTI", request.GUTI, nil)
		equal(t, "flags", request.Indication, &gtpv2.Indication{MSV: true})
		equal(t, "TAU Request", []byte(request.CompleteTAURequestMessage.Message), tau)
		u.move(request)
		equal(t, "key", u.newKey(), native)
		equal(t, "bearers", u.newBearers(), mapping.EBIs(5, 6, 7))
	})
}

func TestValidatedContextRequestNeedsAnAuthentication(t *testing.T) {
	for name, spoil := range map[string]func(*idleUE){
		"no IMSI":         func(u *idleUE) { u.atNew().IMSI = ident.IMSI{} },
		"unauthenticated": func(u *idleUE) { u.atNew().Unauthenticated = true },
		"no keys":         func(u *idleUE) { u.MME.Security.KSI.Mapped = true; u.AMF.Security = security.Context5GS{} },
	} {
		t.Run(name, func(t *testing.T) {
			eachWay(t, func(t *testing.T, u *idleUE) {
				u.authenticate()
				spoil(u)
				_, err := u.validatedContextRequest(nil)
				u.refused(err, codec.ErrMissing)
			})
		})
	}
}

func TestValidatedContextRequestKeepsTheKeysThatTheUELeftWith(t *testing.T) {
	left := idleInEPS(t)
	left.move(left.ask(12))
	u := idleIn5GS(t)
	u.MME = left.MME
	u.move(sure(u.validatedContextRequest(nil)))
	equal(t, "key", u.newKey(), keyHex(securityEPS().KASME))
}

func TestValidatedContextRequestFindsNoUnauthenticatedUE(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		u.atOld().Unauthenticated = true
		u.authenticate()
		_, err := u.contextResponse(sure(u.validatedContextRequest(nil)))
		equal(t, "cause", u.refused(err, n26.ErrUnexpected).Cause.Value, gtpv2.CauseIMSIOrIMEINotKnown)
	})
}

// TS 23.502 4.11.1.3.4.
func TestContextRejection(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		_, err := u.contextRejection(124)
		u.refused(err, n26.ErrUnexpected)

		response := u.answer(u.ask(12))
		u.take(response)
		_, err = u.contextRejection(gtpv2.CauseRequestAccepted)
		u.refused(err, codec.ErrInvalid)
		rejection := overGTP(sure(u.contextRejection(124)))
		equal(t, "rejection", rejection, &gtpv2.ContextAcknowledge{
			Header: gtpv2.Header{TEID: response.SenderFTEID.TEID, SequenceNumber: 0x10c},
			Cause:  gtpv2.Cause{Value: 124},
		})
		_, err = u.contextAcknowledge(response)
		equal(t, "reply to a copy of the response", u.refused(err, n26.ErrUnexpected).Reply, nil)

		if u.toEPS {
			equal(t, "release", u.mme.Release(&u.MME), n26.MMERelease{})
		} else {
			equal(t, "release", u.amf.Release(&u.AMF), n26.AMFRelease{})
		}
		equal(t, "key", u.newKey(), keyHex(security.Key{}))
		u.refused(u.acknowledged(rejection), n26.ErrRejected)
		u.releaseOld()
		u.move(u.ask(12))
		equal(t, "key at the next node", u.newKey(), u.mappedKey())
	})
}

// In TS 24.301 9.9.2.1 the first octet has EBI 7 in bit 8, and EBI 5 in bit 6.
func TestIdleBearerStatusAtTheMME(t *testing.T) {
	arrive := func(u *idleUE, request *gtpv2.ContextRequest) n26.MMERelease {
		u.take(u.answer(request))
		u.createSessions()
		return u.mme.Release(&u.MME)
	}

	u := idleIn5GS(t)
	released := arrive(u, u.ask(12, 0x57, 2, 0b0110_0000, 0x01))
	equal(t, "bearers without 7", u.newBearers(), mapping.EBIs(5, 6))
	equal(t, "marked for removal", u.toSGW[1].BearerContextsToRemove, []gtpv2.CreateSessionRequestBearerToRemove{{EBI: 7}})
	equal(t, "deactivated", released.Bearers[0].BearerContexts, []gtpv2.DeleteBearerCommandBearerContext{{EBI: 7}})

	u = idleIn5GS(t)
	u.authenticate()
	plain := u.tau(12, 0x57, 2, 0b1010_0000, 0)[6:]
	released = arrive(u, sure(u.validatedContextRequest(plain)))
	equal(t, "bearers without default bearer 6", u.newBearers(), mapping.EBIs(5))
	equal(t, "deleted", []any{len(released.Sessions), *released.Sessions[0].LinkedEBI, released.Sessions[0].Indication.OI}, []any{1, gtpv2.EBI(6), true})

	u = idleIn5GS(t)
	_, err := u.contextAcknowledge(u.answer(u.ask(12, 0x57, 2, 0b1000_0000, 0)))
	equal(t, "cause with no default bearer", u.refused(err, n26.ErrNotTransferable).Cause.Value, gtpv2.CauseRequestRejected)
}

func TestValidatedContextRequestThatFailsLeavesNoKeysForTheNextMove(t *testing.T) {
	u := idleIn5GS(t)
	u.authenticate()
	sure(u.validatedContextRequest(nil))
	u.releaseNew()
	u.move(u.ask(12))
	equal(t, "key", u.newKey(), u.mappedKey())
}
