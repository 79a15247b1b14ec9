package n26_test

import (
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
)

// The conditions and notes of the message tables, which the usual run does not reach.

// TS 29.274 table 7.3.6-3 lets an MME whose SGW has failed leave the endpoint out.
func TestConnectionWithNoSGWEndpointStillEncodesForTheSMF(t *testing.T) {
	s := sceneInEPS()
	s.atMME.GUTI, s.mme.MAC = guti(), ue.MAC
	s.atMME.Security.UplinkCount = 11
	request := sure(s.amf.ContextRequest(&s.atAMF, guti5G(), tauRequest(t, sure(securityEPS().NASKeys()), 1, 0, 12)))
	response := sure(s.mme.ContextResponse(&s.atMME, request))
	response.PDNConnections[0].BearerContexts[0].SGWFTEID = nil
	_, requests, err := s.amf.ContextAcknowledge(&s.atAMF, response)
	var atSMF n26.PDNConnection
	if err := atSMF.UnmarshalBinary(sure(sure(requests, err)[0].PDNConnection.MarshalBinary())); err != nil {
		t.Error(err)
	}
}

// TS 29.274 table 7.3.1-3 makes the endpoint mandatory.
func TestMMEDoesNotSendABearerWithoutItsSGWEndpoint(t *testing.T) {
	s := sceneInEPS()
	s.atMME.PDNConnections[0].BearerContexts[0].SGWFTEID = gtpv2.FTEID{}
	equal(t, "bearers", ebisOf(s.requestTo5GS().PDNConnections), mapping.EBIs(6, 7))
}

func TestHandoverAttach(t *testing.T) {
	s := sceneIn5GS()
	s.atMME.Subscriber = subscriber()
	request := carried(sure(s.mme.HandoverAttachRequest(&s.atMME, attachment())))
	equal(t, "session", sure(s.smf.HandoverAttachSession(request)), 1)
	// TS 24.008 10.5.6.3: container 001A, of one octet.
	equal(t, "PCO", []byte(request.PCO), []byte{0x80, 0x00, 0x1a, 1, 1})
	equal(t, "flags", request.Indication, &gtpv2.Indication{
		HI: true, DAF: true, EPCOSI: true, NoN26: true, Interworking5GS: true, NotRestricted5GC: true, NotRestricted5GCSupport: true,
	})
	equal(t, "PGW", request.PGWFTEID, fteidAt(7, hostSMF, 0))
	equal(t, "no address is asked for", []bool{request.PAA.IPv4.IsUnspecified(), request.PAA.IPv6.Bits() == 0, request.LinkedEBI == nil}, []bool{true, true, true})

	attach := attachment()
	attach.Options.PDUSessionID, attach.Extended = 15, true
	extended := sure(s.mme.HandoverAttachRequest(&s.atMME, attach))
	equal(t, "session", sure(s.smf.HandoverAttachSession(extended)), 15)
	equal(t, "plain PCO", extended.PCO, nil)

	extended.EPCO = []byte{0x80}
	_, err := s.smf.HandoverAttachSession(extended)
	equal(t, "cause without an ID", refusal(t, err, codec.ErrMissing).Cause.Value, gtpv2.CauseContextNotFound)
}
