package n26_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
)

// TS 29.274 table 7.3.1-1.
func TestOnlyAnEmergencyCallMovesWithoutAnIMSI(t *testing.T) {
	s := sceneIn5GS()
	request := s.requestToEPS()
	request.IMSI = nil
	_, err := s.mme.CreateSessionRequests(&s.atMME, request)
	equal(t, "at the MME", causeText(refusal(t, err, codec.ErrMissing).Cause), "103 IE 1/0")

	s = sceneInEPS()
	request = s.requestTo5GS()
	request.IMSI = nil
	_, err = s.amf.CreateRequests(&s.atAMF, request)
	equal(t, "at the AMF", causeText(refusal(t, err, codec.ErrMissing).Cause), "103 IE 1/0")

	s = sceneIn5GS()
	s.atAMF.IMSI = ident.IMSI{}
	_, err = s.amf.ForwardRelocationRequest(&s.atAMF, s.requiredToEPS(), s.retrieved())
	equal(t, "at the source AMF", refusal(t, err, codec.ErrMissing).Fault.Path, "Subscriber.IMSI")

	s = sceneInEPS()
	s.atMME.IMSI = ident.IMSI{}
	_, err = s.mme.ForwardRelocationRequest(&s.atMME, s.requiredTo5GS())
	equal(t, "at the source MME", refusal(t, err, codec.ErrMissing).Fault.Path, "Subscriber.IMSI")
}

func TestUnauthenticatedUEBringsOnlyItsEmergencyCall(t *testing.T) {
	for u := range unauthenticated {
		s := sceneIn5GS(internet(), emergencyCall())
		s.mme.EmergencyAPN = "sos"
		s.atAMF.Subscriber = u
		s.askedENB()
		equal(t, "bearers", ebisOf(s.atMME.PDNConnections), mapping.EBIs(6, 7))
	}
}

func TestNoStepSucceedsWithAMessageThatCannotBeEncoded(t *testing.T) {
	const notDigits = "no digits"
	noZone := &gtpv2.UETimeZone{OffsetMinutes: 7}
	for name, step := range map[string]func() error{
		"SMF.PDNConnection": func() error {
			s := sceneIn5GS()
			s.atSMF[1].DNN = gtpv2.APN(strings.Repeat("x", 300))
			_, err := s.smf.PDNConnection(s.atSMF[1], n26.RetrieveRequest{Session: 1})
			return err
		},
		"AMF.ForwardRelocationRequest": func() error {
			s := sceneIn5GS()
			s.atAMF.MSISDN = notDigits
			_, err := s.amf.ForwardRelocationRequest(&s.atAMF, s.requiredToEPS(), s.retrieved())
			return err
		},
		"MME.ForwardRelocationRequest": func() error {
			s := sceneInEPS()
			s.atMME.TimeZone = noZone
			_, err := s.mme.ForwardRelocationRequest(&s.atMME, s.requiredTo5GS())
			return err
		},
		"MME.CreateSessionRequests": func() error {
			s := sceneIn5GS()
			s.atMME.TimeZone = noZone
			_, err := s.mme.CreateSessionRequests(&s.atMME, s.requestToEPS())
			return err
		},
		"AMF.HandoverRequest": func() error {
			s := sceneInEPS()
			s.atAMF.AMFUENGAPID = 1 << 40
			request := s.requestTo5GS()
			_, err := s.amf.HandoverRequest(&s.atAMF, request, s.createdAtSMFs(request))
			return err
		},
		"MME.ModifyBearerRequests": func() error {
			s := sceneIn5GS()
			notify := s.arrivedInEPS(5)
			s.atMME.TimeZone = noZone
			_, err := s.mme.ModifyBearerRequests(&s.atMME, notify)
			return err
		},
		"SGW.ModifyBearerRequest": func() error {
			s := sceneIn5GS()
			s.askedENB()
			s.atSGW.TimeZone = noZone
			_, err := s.sgw.ModifyBearerRequest(&s.atSGW, modifyBearers(s, 5))
			return err
		},
		"SMF.ModifyBearerResponse": func() error {
			s := sceneIn5GS()
			s.askedENB()
			s.atSMF[1].MSISDN = notDigits
			_, _, err := s.smf.ModifyBearerResponse(s.atSMF[1], sure(s.sgw.ModifyBearerRequest(&s.atSGW, modifyBearers(s, 5))))
			return err
		},
	} {
		if _, refused := errors.AsType[*n26.Error](step()); !refused {
			t.Errorf("%s succeeded", name)
		}
	}
}
