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

func (u *idleUE) attachRequest(count uint8) []byte { return u.protect(count, 0x41) }

func (u *idleUE) identificationRequest(nasRequest []byte) (*gtpv2.IdentificationRequest, error) {
	if u.toEPS {
		return u.mme.IdentificationRequest(guti(), nasRequest)
	}
	return u.amf.IdentificationRequest(guti5G(), nasRequest)
}

func (u *idleUE) askWho() *gtpv2.IdentificationRequest {
	request := sure(u.identificationRequest(u.attachRequest(12)))
	request.SequenceNumber = 0x1d
	return overGTP(request)
}

func (u *idleUE) identificationResponse(request *gtpv2.IdentificationRequest) (*gtpv2.IdentificationResponse, error) {
	if u.toEPS {
		return u.amf.IdentificationResponse(&u.AMF, request)
	}
	return u.mme.IdentificationResponse(&u.MME, request)
}

func (u *idleUE) identified(response *gtpv2.IdentificationResponse) error {
	if u.toEPS {
		return u.mme.Identified(&u.MME, u.askWho(), response)
	}
	return u.amf.Identified(&u.AMF, u.askWho(), response)
}

func TestIdentification(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		request := u.askWho()
		equal(t, "request", request, &gtpv2.IdentificationRequest{
			Header:                       gtpv2.Header{SequenceNumber: 0x1d},
			GUTI:                         new(guti()),
			CompleteAttachRequestMessage: &gtpv2.CompleteRequestMessage{Type: 0, Message: u.attachRequest(12)},
			TargetPLMNID:                 new(homePLMN()),
		})
		response := overGTP(sure(u.identificationResponse(request)))
		equal(t, "header", response.Header, gtpv2.Header{SequenceNumber: 0x1d})
		equal(t, "NH", response.MMContext.EPS.NextHop, nil)

		u.ok(u.identified(response))
		want := subscriber()
		want.MSISDN = "" // TS 29.274 table 7.3.9-1 has none
		equal(t, "subscriber", *u.atNew(), want)
		equal(t, "key", u.newKey(), u.mappedKey())
		equal(t, "procedures", []n26.Relocation{u.AMF.Relocation, u.MME.Relocation}, make([]n26.Relocation, 2))

		_, err := u.identificationResponse(request)
		equal(t, "cause for a replay", u.refused(err, security.ErrIntegrity).Cause.Value, gtpv2.CauseUserAuthenticationFailed)
	})
}

func TestIdentificationAndContextRequestTakeOnlyTheirOwnNASMessage(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		_, err := u.contextRequest(u.attachRequest(12))
		u.refused(err, codec.ErrInvalid)
		_, err = u.identificationRequest(u.tau(12))
		u.refused(err, codec.ErrInvalid)
		_, err = u.identificationRequest(u.attachRequest(12)[6:])
		u.refused(err, codec.ErrInvalid)
	})
}

func TestIdentificationIsRefused(t *testing.T) {
	type request = *gtpv2.IdentificationRequest
	for name, c := range map[string]struct {
		spoil func(*idleUE, request)
		kind  codec.Kind
		cause gtpv2.CauseValue
	}{
		"wrong MAC":         {func(_ *idleUE, m request) { m.CompleteAttachRequestMessage.Message[1] ^= 1 }, security.ErrIntegrity, 92},
		"no Attach Request": {func(_ *idleUE, m request) { m.CompleteAttachRequestMessage = nil }, codec.ErrMissing, 103},
		"a TAU Request":     {func(u *idleUE, m request) { m.CompleteAttachRequestMessage.Message = u.tau(12) }, codec.ErrWrongMessage, 69},
		"another GUTI":      {func(_ *idleUE, m request) { m.GUTI.TMSI++ }, n26.ErrUnexpected, 96},
		"no GUTI":           {func(_ *idleUE, m request) { m.GUTI = nil }, codec.ErrMissing, 103},
		"a P-TMSI too":      {func(_ *idleUE, m request) { m.PTMSI = new(gtpv2.PTMSI(1)) }, codec.ErrInvalid, 69},
		"unauthenticated":   {func(u *idleUE, _ request) { u.atOld().Unauthenticated = true }, n26.ErrNotTransferable, 96},
		"no IMSI":           {func(u *idleUE, _ request) { u.atOld().IMSI = ident.IMSI{} }, n26.ErrNotTransferable, 96},
		"a bad MEI":         {func(u *idleUE, _ request) { u.atOld().MEI = "no digits" }, codec.ErrInvalid, 72},
	} {
		t.Run(name, func(t *testing.T) {
			eachWay(t, func(t *testing.T, u *idleUE) {
				m := u.askWho()
				c.spoil(u, m)
				before := u.stored()
				_, err := u.identificationResponse(m)
				reply := u.refused(err, c.kind).Reply.(*gtpv2.IdentificationResponse)
				equal(t, "cause", reply.Cause.Value, c.cause)
				equal(t, "reply", reply, &gtpv2.IdentificationResponse{Header: m.Header, Cause: reply.Cause})
				equal(t, "context", u.stored(), before)
				u.refused(u.identified(reply), n26.ErrRejected)
			})
		})
	}
}

func TestIdentifiedVariants(t *testing.T) {
	for name, test := range map[string]func(*testing.T, *idleUE, *gtpv2.IdentificationResponse){
		"no response": func(_ *testing.T, u *idleUE, _ *gtpv2.IdentificationResponse) {
			u.refused(u.identified(nil), codec.ErrMissing)
		},
		"no IMSI": func(_ *testing.T, u *idleUE, m *gtpv2.IdentificationResponse) {
			m.IMSI = nil
			u.refused(u.identified(m), codec.ErrMissing)
		},
		"no MM Context": func(t *testing.T, u *idleUE, m *gtpv2.IdentificationResponse) {
			m.MMContext = nil
			u.ok(u.identified(m))
			equal(t, "IMSI", u.atNew().IMSI, subscriber().IMSI)
			equal(t, "key", u.newKey(), keyHex(security.Key{}))
		},
		"keys of its own": func(t *testing.T, u *idleUE, m *gtpv2.IdentificationResponse) {
			native := u.authenticate()
			u.ok(u.identified(m))
			equal(t, "key", u.newKey(), native)
		},
		"barred": func(_ *testing.T, u *idleUE, m *gtpv2.IdentificationResponse) {
			barAtHome(u.atNew(), mapping.AccessNR|mapping.AccessEUTRA)
			u.refused(u.identified(m), n26.ErrRestricted)
		},
	} {
		t.Run(name, func(t *testing.T) {
			eachWay(t, func(t *testing.T, u *idleUE) { test(t, u, sure(u.identificationResponse(u.askWho()))) })
		})
	}
}

// TS 23.401 5.3.2.1 step 11, with the attach types of TS 24.301 9.9.3.11.
func TestEmergencyAttachIsNotBarred(t *testing.T) {
	const ordinary, combined, emergency = 1, 2, 6
	for _, attachType := range []byte{ordinary, combined, emergency} {
		u := idleIn5GS(t)
		request := u.askWho()
		response := sure(u.identificationResponse(request))
		request.CompleteAttachRequestMessage.Message[8] |= attachType
		barAtHome(u.atNew(), mapping.AccessEUTRA)
		err := u.mme.Identified(&u.MME, request, response)
		if attachType != emergency {
			u.refused(err, n26.ErrRestricted)
			continue
		}
		u.ok(err)
		equal(t, "key", u.newKey(), u.mappedKey())
	}
}
