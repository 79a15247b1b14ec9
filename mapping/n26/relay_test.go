package n26_test

import (
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

// TS 29.274 table 7.2.7-1, and TS 23.401 5.5.1.2.2 step 16.
func TestSGWRelaysTheUEsWhereaboutsToThePGW(t *testing.T) {
	s := sceneIn5GS()
	s.askedENB()
	request := modifyBearers(s, 5)
	equal(t, "RAT type of the Create Session Request", sure(s.sgw.ModifyBearerRequest(&s.atSGW, request)).RATType, new(gtpv2.RATTypeEUTRAN))

	request.UETimeZone = &gtpv2.UETimeZone{OffsetMinutes: 60}
	request.ServingNetwork = new(ident.MustParsePLMN("999-45"))
	request.MEI = new(gtpv2.MEI("3520990017614923"))
	request.UCI = &gtpv2.UCI{PLMN: homePLMN()}
	request.RATType = new(gtpv2.RATTypeLTEM)
	toPGW := sure(s.sgw.ModifyBearerRequest(&s.atSGW, request))
	equal(t, "time zone", toPGW.UETimeZone, request.UETimeZone)
	equal(t, "serving network", toPGW.ServingNetwork, request.ServingNetwork)
	equal(t, "MEI", toPGW.MEI, request.MEI)
	equal(t, "CSG", toPGW.UCI, request.UCI)
	equal(t, "LTE-M", *toPGW.RATType, gtpv2.RATTypeEUTRAN)
	request.Indication = &gtpv2.Indication{LTEMPI: true}
	equal(t, "LTE-M, if the PGW is to know", *sure(s.sgw.ModifyBearerRequest(&s.atSGW, request)).RATType, gtpv2.RATTypeLTEM)

	sure(s.sgw.ModifyBearerResponse(&s.atSGW, request, &gtpv2.ModifyBearerResponse{Cause: causeOf(gtpv2.CauseRequestAccepted)}))
	next := sure(s.sgw.ModifyBearerRequest(&s.atSGW, modifyBearers(s, 6, 7)))
	equal(t, "time zone of the next connection", next.UETimeZone, request.UETimeZone)
	equal(t, "its serving network", next.ServingNetwork, request.ServingNetwork)
}

func TestMMEReportsAChangeOfNetworkAndItsTimeZone(t *testing.T) {
	s := sceneIn5GS()
	s.amf.GUAMI.PLMN = ident.MustParsePLMN("999-45")
	notify := s.arrivedInEPS(5)
	s.atMME.TimeZone = &gtpv2.UETimeZone{OffsetMinutes: 60}
	request := sure(s.mme.ModifyBearerRequests(&s.atMME, notify))[0]
	equal(t, "serving network", request.ServingNetwork, new(homePLMN()))
	equal(t, "time zone", request.UETimeZone, s.atMME.TimeZone)
}

// TS 29.274 table 7.2.8-1.
func TestPGWsMSISDNAndOptionsComeBack(t *testing.T) {
	s := sceneIn5GS()
	s.atSMF[1].MSISDN = "15555550177"
	s.askedENB()
	request := modifyBearers(s, 5)
	fromPGW, _, err := s.smf.ModifyBearerResponse(s.atSMF[1], sure(s.sgw.ModifyBearerRequest(&s.atSGW, request)))
	equal(t, "MSISDN on S5", sure(fromPGW, err).MSISDN, &s.atSMF[1].MSISDN)
	fromPGW.PCO = gtpv2.PCO{0x80}
	response := sure(s.sgw.ModifyBearerResponse(&s.atSGW, request, fromPGW))
	equal(t, "MSISDN on S11", response.MSISDN, &s.atSMF[1].MSISDN)
	equal(t, "PCO", response.PCO, fromPGW.PCO)
}

// TS 29.274 table 7.2.9.1-1.
func TestSGWRelaysWhyASessionIsDeleted(t *testing.T) {
	s := sceneIn5GS()
	s.askedENB()
	want := gtpv2.DeleteSessionRequest{
		Header: gtpv2.Header{TEID: 0x301}, LinkedEBI: new(gtpv2.EBI(5)), Cause: new(causeOf(gtpv2.CauseSystemFailure)),
		ULI: &gtpv2.ULI{TAI: ident.TAI{PLMN: homePLMN(), TAC: 1}}, UETimeZone: &gtpv2.UETimeZone{}, EPCO: gtpv2.EPCO{0x80},
	}
	request := want
	request.TEID, request.Indication = s.atSGW.S11.TEID, &gtpv2.Indication{OI: true}
	_, toPGW, err := s.sgw.DeleteSessionResponse(&s.atSGW, &request)
	equal(t, "to the PGW", sure(toPGW, err), &want)
}

// TS 23.502 4.11.1.2.1 step 1, 4.11.1.2.2.2 step 9.
func TestRadioCapabilityIDReachesTheTargetRAN(t *testing.T) {
	id := []byte{0x01, 0x23, 0x45}
	s := sceneIn5GS()
	s.atAMF.RadioCapabilityID = id
	equal(t, "eNB", s.askedENB().UERadioCapabilityID, id)
	s = sceneInEPS()
	s.atMME.RadioCapabilityID = id
	equal(t, "gNB", s.askedGNB().UERadioCapabilityID, id)
}

// TS 29.274 table 7.3.2-1: an MME_SRVCC has only this IE to say why.
func TestLackOfRadioResourcesInUTRANReachesTheGNB(t *testing.T) {
	s := sceneIn5GS()
	s.requestToEPS()
	_, err := s.amf.HandoverCommand(&s.atAMF, &gtpv2.ForwardRelocationResponse{
		Cause: causeOf(gtpv2.CauseRelocationFailure), SRVCCRejectedCause: new(gtpv2.SRVCCCauseNoRadioResourcesInTargetCell),
	}, nil)
	equal(t, "cause", refusal(t, err, n26.ErrRejected).NGAPCause, ngapCause(ngap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell))
}
