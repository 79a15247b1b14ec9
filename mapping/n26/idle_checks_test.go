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

func barAtHome(u *n26.Subscriber, access mapping.Access) {
	u.Restrictions.Barred = map[ident.PLMN]mapping.Access{homePLMN(): access}
}

func TestIdleAMFChecksTheRadio(t *testing.T) {
	for _, c := range []struct {
		name    string
		rat     gtpv2.RATType
		barred  gtpv2.EPSContext
		allowed bool
	}{
		{"NR barred", 0, gtpv2.EPSContext{ExtendedAccessRestriction: &gtpv2.ExtendedAccessRestriction{NRNA: true}}, false},
		{"NR barred, at an ng-eNB", gtpv2.RATTypeEUTRAN, gtpv2.EPSContext{ExtendedAccessRestriction: &gtpv2.ExtendedAccessRestriction{NRNA: true}}, true},
		{"E-UTRA barred", 0, gtpv2.EPSContext{UE: gtpv2.UEParameters{AccessRestriction: gtpv2.AccessRestriction{ENA: true}}}, true},
		{"E-UTRA barred, at an ng-eNB", gtpv2.RATTypeEUTRAN, gtpv2.EPSContext{UE: gtpv2.UEParameters{AccessRestriction: gtpv2.AccessRestriction{ENA: true}}}, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			u := idleInEPS(t)
			u.AMF.RAT = c.rat
			response := u.answer(u.ask(12))
			response.MMContext.EPS.ExtendedAccessRestriction = c.barred.ExtendedAccessRestriction
			response.MMContext.EPS.UE.AccessRestriction = c.barred.UE.AccessRestriction
			if _, err := u.contextAcknowledge(response); c.allowed {
				u.ok(err)
			} else {
				equal(t, "cause", u.refused(err, n26.ErrRestricted).Cause.Value, gtpv2.CauseDeniedInRAT)
			}
		})
	}
}

func TestIdleMessagesNameTheRadioOfTheAMF(t *testing.T) {
	arriving, leaving := idleInEPS(t), idleIn5GS(t)
	arriving.AMF.RAT = gtpv2.RATTypeEUTRAN
	leaving.AMF.RAT = gtpv2.RATTypeEUTRAN
	equal(t, "new RAT", *arriving.ask(12).RATType, gtpv2.RATTypeEUTRAN)
	equal(t, "old RAT", *leaving.answer(leaving.ask(12)).RATType, gtpv2.RATTypeEUTRAN)
}

func TestIdleOldNodeChecksRestrictions(t *testing.T) {
	for _, c := range []struct {
		name   string
		start  func(*testing.T) *idleUE
		rat    *gtpv2.RATType
		barred mapping.Access
		want   gtpv2.CauseValue
	}{
		{"NR", idleInEPS, new(gtpv2.RATTypeNR), mapping.AccessNR, 117},
		{"5GC", idleInEPS, new(gtpv2.RATTypeNR), mapping.Access5GC, 129},
		{"EPC", idleIn5GS, new(gtpv2.RATTypeEUTRAN), mapping.AccessEPC, 117},
		{"E-UTRA, which an MME need not name", idleIn5GS, nil, mapping.AccessEUTRA, 117},
		{"E-UTRA, as LTE-M", idleIn5GS, new(gtpv2.RATTypeLTEM), mapping.AccessEUTRA, 117},
		{"LEO", idleIn5GS, new(gtpv2.RATTypeEUTRANLEO), mapping.AccessEUTRALEO, 117},
		{"MEO", idleIn5GS, new(gtpv2.RATTypeLTEMMEO), mapping.AccessEUTRAMEO, 117},
		{"GEO", idleIn5GS, new(gtpv2.RATTypeEUTRANGEO), mapping.AccessEUTRAGEO, 117},
		{"another satellite", idleIn5GS, new(gtpv2.RATTypeEUTRANOtherSatellite), mapping.AccessEUTRAOtherSatellite, 117},
	} {
		t.Run(c.name, func(t *testing.T) {
			u := c.start(t)
			barAtHome(u.atOld(), c.barred)
			request := u.ask(12)
			request.RATType = c.rat
			_, err := u.contextResponse(request)
			equal(t, "cause", u.refused(err, n26.ErrRestricted).Cause.Value, c.want)
		})
	}
}

func TestHandoverAttachChecksRestrictions(t *testing.T) {
	u := idleIn5GS(t)
	u.MME.Subscriber = subscriber()
	barAtHome(&u.MME.Subscriber, mapping.AccessEPC)
	attach := attachment()
	_, err := u.mme.HandoverAttachRequest(&u.MME, attach)
	u.refused(err, n26.ErrRestricted)

	attach.APN = "sos"
	_, err = u.mme.HandoverAttachRequest(&u.MME, attach)
	u.ok(err)
}

func TestIdleStepFailsIfItsMessageCannotBeEncoded(t *testing.T) {
	for name, spoil := range map[string]func(*n26.Subscriber){
		"MSISDN":    func(u *n26.Subscriber) { u.MSISDN = "+1 555" },
		"MEI":       func(u *n26.Subscriber) { u.MEI = "no digits" },
		"time zone": func(u *n26.Subscriber) { u.TimeZone = &gtpv2.UETimeZone{OffsetMinutes: 7} },
	} {
		t.Run(name, func(t *testing.T) {
			eachWay(t, func(t *testing.T, u *idleUE) {
				spoil(u.atOld())
				_, err := u.contextResponse(u.ask(12))
				equal(t, "cause at the old node", u.refused(err, codec.ErrInvalid).Cause.Value, gtpv2.CauseSystemFailure)
			})

			u := idleIn5GS(t)
			u.AMF.MSISDN = ""
			u.AMF.MEI = ""
			spoil(u.atNew())
			_, err := u.contextAcknowledge(u.answer(u.ask(12)))
			equal(t, "cause at the new MME", u.refused(err, codec.ErrInvalid).Cause.Value, gtpv2.CauseSystemFailure)
		})
	}
	eachWay(t, func(t *testing.T, u *idleUE) {
		_, err := u.contextRequest(u.tau(12, make([]byte, 1<<16)...))
		equal(t, "a TAU Request of 64 KiB is refused", err != nil, true)
	})
}

func TestIdleMoveGoesOnWithoutAnUnusablePart(t *testing.T) {
	type connection = *gtpv2.ContextResponsePDNConnection
	for name, c := range map[string]struct {
		spoil func(connection)
		left  mapping.EBISet
	}{
		"no address":              {func(c connection) { c.IPv4Address = nil }, mapping.EBIs(5)},
		"cannot be encoded":       {func(c connection) { c.APN = "two..dots" }, mapping.EBIs(5)},
		"a bearer of a used EBI":  {func(c connection) { c.BearerContexts[1].EBI = 5 }, mapping.EBIs(5, 6)},
		"a bearer with no uplink": {func(c connection) { c.BearerContexts[1].PGWFTEID = nil }, mapping.EBIs(5, 6)},
	} {
		t.Run(name, func(t *testing.T) {
			eachWay(t, func(t *testing.T, u *idleUE) {
				warnings := 0
				u.amf.Warn = func(error) { warnings++ }
				u.mme.Warn = u.amf.Warn
				response := u.answer(u.ask(12))
				c.spoil(&response.PDNConnections[1])
				u.take(response)
				u.createSessions()
				equal(t, "bearers", u.newBearers(), c.left)
				equal(t, "warnings", warnings, 1)
			})
		})
	}
}

// inEmergency makes "ims" an emergency call, of a UE whose IMSI is only its word, or absent.
func (u *idleUE) inEmergency(imsi ident.IMSI) {
	u.atOld().IMSI = imsi
	u.atOld().Unauthenticated = imsi.IsValid()
	u.SMF[1].DNN = "sos"
	if u.toEPS {
		u.AMF.Sessions[1].Emergency = true
	} else {
		u.MME.PDNConnections[1].APN = "SOS.mnc123.mcc999.gprs"
	}
}

// TS 23.401 5.3.3.1 steps 4 and 6, and TS 33.501 6.7.3.6.
func TestIdleUnauthenticatedUEMovesWithItsEmergencyCallAlone(t *testing.T) {
	for name, imsi := range map[string]ident.IMSI{"unauthenticated": subscriber().IMSI, "no UICC": {}} {
		t.Run(name, func(t *testing.T) {
			eachWay(t, func(t *testing.T, u *idleUE) {
				u.inEmergency(imsi)
				barAtHome(u.atOld(), mapping.AccessEPC|mapping.Access5GC)
				request := u.ask(12)
				request.CompleteTAURequestMessage.Message[1] ^= 1
				u.ok(u.acknowledged(u.take(u.answer(request))))
				u.createSessions()
				equal(t, "bearers", u.newBearers(), mapping.EBIs(6, 7))
				if u.toEPS {
					equal(t, "algorithms", u.MME.Security.Algorithms, security.Algorithms{})
					equal(t, "released", u.amf.Release(&u.AMF).Release, []mapping.SessionID{1})
				} else {
					equal(t, "algorithms", []security.Algorithms{u.AMF.Security.Algorithms, u.AMF.Security.EPSAlgorithms}, make([]security.Algorithms, 2))
					equal(t, "released", *u.mme.Release(&u.MME).Sessions[0].LinkedEBI, 5)
				}
			})
		})
	}
}

func TestIdleMoveNeedsAnIMSIForAnOrdinaryAPN(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		response := u.answer(u.ask(12))
		response.IMSI = nil
		for _, connections := range [][]gtpv2.ContextResponsePDNConnection{response.PDNConnections, nil} {
			response.PDNConnections = connections
			_, err := u.contextAcknowledge(response)
			equal(t, "cause at the new node", u.refused(err, codec.ErrMissing).Cause.Value, gtpv2.CauseConditionalIEMissing)
		}
	})
	eachWay(t, func(t *testing.T, u *idleUE) {
		u.atOld().IMSI = ident.IMSI{}
		_, err := u.contextResponse(u.ask(12))
		u.refused(err, codec.ErrMissing)
	})
}

// With no integrity algorithm, any TAU Request would verify.
func TestIdleOldNodeRefusesAlgorithmsThatWereNotSet(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		u.AMF.Security.Algorithms = security.Algorithms{}
		u.MME.Security.Algorithms = security.Algorithms{}
		_, err := u.contextResponse(u.ask(12))
		u.refused(err, codec.ErrMissing)
		_, err = u.identificationResponse(u.askWho())
		u.refused(err, codec.ErrMissing)
	})

	u := idleIn5GS(t)
	u.AMF.Security.EPSAlgorithms = security.Algorithms{}
	_, err := u.contextResponse(u.ask(12))
	u.refused(err, codec.ErrMissing)
}

// TS 29.274 8.6.
func TestIdleAndAttachSendTheAPNWithItsOperatorIdentifier(t *testing.T) {
	const want = "internet.mnc123.mcc999.gprs"
	eachWay(t, func(t *testing.T, u *idleUE) {
		response := u.answer(u.ask(12))
		equal(t, "in the Context Response", response.PDNConnections[0].APN, want)
		u.take(response)
		for _, request := range u.toSGW[:min(len(u.toSGW), 1)] {
			equal(t, "for the SGW", request.APN, want)
		}
	})
	u := attaching(t)
	equal(t, "in a handover attach", sure(u.mme.HandoverAttachRequest(&u.MME, attachment())).APN, want)
}

func TestIdleOldNodeRefusesAForgottenZero(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		u.atOld().NetworkCapability = []byte{0, 0}
		_, err := u.contextResponse(u.ask(12))
		u.refused(err, codec.ErrInvalid)
	})

	u := idleIn5GS(t)
	u.AMF.Bearers = sure(mapping.NewBearerTable(mapping.Bearer{EBI: 5, Session: 1}))
	_, err := u.amf.IdleRetrieveRequests(&u.AMF, u.ask(12))
	u.refused(err, codec.ErrMissing)
}
