package n26_test

import (
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

func TestFaultyConnectionOrBearerIsLeftBehind(t *testing.T) {
	type connection = *n26.PDNConnection
	for name, c := range map[string]struct {
		spoil func(connection)
		want  mapping.EBISet
	}{
		"no APN":             {func(c connection) { c.APN = "" }, mapping.EBIs(5)},
		"no address":         {func(c connection) { c.IPv4Address = nil }, mapping.EBIs(5)},
		"another's default":  {func(c connection) { c.LinkedEBI = 5 }, mapping.EBIs(5)},
		"default's tunnel":   {func(c connection) { c.BearerContexts[0].PGWFTEID = nil }, mapping.EBIs(5)},
		"dedicated's tunnel": {func(c connection) { c.BearerContexts[1].PGWFTEID = nil }, mapping.EBIs(5, 6)},
		"dedicated's ARP":    {func(c connection) { c.BearerContexts[1].BearerQoS.ARP.PriorityLevel = 0 }, mapping.EBIs(5, 6)},
		"another's EBI":      {func(c connection) { c.BearerContexts[1].EBI = 5 }, mapping.EBIs(5, 6)},
	} {
		t.Run(name, func(t *testing.T) {
			s := sceneIn5GS()
			request := s.requestToEPS()
			c.spoil(&request.PDNConnections[1])
			slices.Reverse(request.PDNConnections)
			sure(s.mme.HandoverRequest(&s.atMME, request, s.createdAtSGW(request)))
			equal(t, "at the MME", ebisOf(s.atMME.PDNConnections), c.want)
			equal(t, "the MME's warnings", len(s.warnings), 1)

			s = sceneInEPS()
			request = s.requestTo5GS()
			c.spoil(&request.PDNConnections[1])
			sure(s.amf.HandoverRequest(&s.atAMF, request, s.createdAtSMFs(request)))
			equal(t, "at the AMF", s.ebisAtAMF(), c.want)

			s = sceneIn5GS()
			connections := s.retrieved()
			c.spoil(&connections[1])
			request = sure(s.amf.ForwardRelocationRequest(&s.atAMF, s.requiredToEPS(), connections))
			equal(t, "from an SMF", ebisOf(request.PDNConnections), c.want)
		})
	}
}

func TestSessionOrBearerThatEndsWhileTheSMFsAreAskedIsLeftOut(t *testing.T) {
	s := sceneIn5GS()
	required := s.requiredToEPS()
	connections := s.retrieved()
	s.atAMF.Sessions = s.atAMF.Sessions[1:]
	s.atAMF.Bearers.Remove(5)
	s.atAMF.Bearers.Remove(7)
	request := sure(s.amf.ForwardRelocationRequest(&s.atAMF, required, connections))
	equal(t, "bearers", ebisOf(request.PDNConnections), mapping.EBIs(6))
}

func TestFaultyERABIsLeftBehind(t *testing.T) {
	type ack = *s1ap.HandoverRequestAcknowledge
	for name, spoil := range map[string]func(ack){
		"not asked for": func(m ack) { m.ERABAdmittedList[2].ERABID = 9 },
		"repeated":      func(m ack) { m.ERABAdmittedList[2].ERABID = 5 },
		"no address":    func(m ack) { m.ERABAdmittedList[2].TransportLayerAddress = s1ap.TransportLayerAddress{} },
		"failed too":    func(m ack) { m.ERABFailedToSetupListHOReqAck = []s1ap.ERABFailedToSetupItemHOReqAck{{ERABID: 7}} },
	} {
		s := sceneIn5GS()
		s.askedENB()
		m := admittedByENB(5, 6, 7)
		spoil(m)
		sure(s.mme.ForwardRelocationResponse(&s.atMME, m, nil))
		equal(t, name, s.atMME.Downlink, map[mapping.EBI]ident.TunnelEndpoint{5: at(hostENB, 0xd05), 6: at(hostENB, 0xd06)})
	}
}

func TestFaultyAnswerOfTheSGWCostsItsPart(t *testing.T) {
	type response = *gtpv2.CreateSessionResponse
	for name, c := range map[string]struct {
		spoil func(response)
		want  mapping.EBISet
	}{
		"unknown EBI":        {func(m response) { m.BearerContexts[1].EBI = 9 }, mapping.EBIs(5, 6)},
		"dedicated's tunnel": {func(m response) { m.BearerContexts[1].S1USGWFTEID = nil }, mapping.EBIs(5, 6)},
		"default's tunnel":   {func(m response) { m.BearerContexts[0].S1USGWFTEID = nil }, mapping.EBIs(5)},
		"another sender":     {func(m response) { m.SenderFTEID.TEID++ }, mapping.EBIs(5)},
	} {
		s := sceneIn5GS()
		request := s.requestToEPS()
		created := s.createdAtSGW(request)
		c.spoil(created[1])
		sure(s.mme.HandoverRequest(&s.atMME, request, created))
		equal(t, name, s.atMME.Relocation.Offered, c.want)
	}
}

func TestFaultySetUpBearerIsLeftBehind(t *testing.T) {
	s := sceneIn5GS()
	s.requestToEPS()
	response := acceptance(9, 5, 5, 6, 7)
	response.SetUpBearers[4].EBI = nil
	sure(s.amf.HandoverCommand(&s.atAMF, response, nil))
	equal(t, "admitted", s.atAMF.Relocation.Admitted, mapping.EBIs(5, 6))
}

func TestFaultyAnswerOfAnSMFCostsItsSession(t *testing.T) {
	for name, spoil := range map[string]func(*n26.CreateResponse){
		"no transfer":     func(r *n26.CreateResponse) { r.Transfer = nil },
		"foreign bearers": func(r *n26.CreateResponse) { r.Bearers = mapping.EBIs(9) },
		"no session ID":   func(r *n26.CreateResponse) { r.Session = 0 },
	} {
		s := sceneInEPS()
		request := s.requestTo5GS()
		created := s.createdAtSMFs(request)
		spoil(&created[0])
		list := sure(s.amf.HandoverRequest(&s.atAMF, request, created)).PDUSessionResourceSetupListHOReq
		equal(t, name, len(list), 1)
		equal(t, name, list[0].HandoverRequestTransfer, created[1].Transfer)
	}
}

func TestSessionsSlicesComeFirstInAFullAllowedNSSAI(t *testing.T) {
	s := sceneInEPS()
	for sst := range uint8(8) {
		s.atAMF.AllowedNSSAI = append(s.atAMF.AllowedNSSAI, ident.SNSSAI{SST: 128 + sst})
	}
	allowed := s.askedGNB().AllowedNSSAI
	equal(t, "slices", len(allowed), 8)
	equal(t, "the sessions'", allowed[7].SNSSAI, sure(mapping.SNSSAIToNGAP(ident.SNSSAI{SST: 1})))
}

func TestFaultyAdmittedSessionIsLeftBehind(t *testing.T) {
	s := sceneInEPS()
	s.askedGNB()
	ack := admittedByGNB(9, 1, 1, 2)
	ack.PDUSessionResourceFailedToSetupListHOAck = []ngap.PDUSessionResourceFailedToSetupItemHOAck{{PDUSessionID: 2}}
	response := sure(s.amf.ForwardRelocationResponse(&s.atAMF, ack, acceptance(5, 6, 7).SetUpBearers))
	equal(t, "bearers", forwardedTo(response.SetUpBearers), map[gtpv2.EBI]uint32{5: 0xb05})
}

func TestFaultyFlowIsLeftBehind(t *testing.T) {
	failedToo := setUpByGNB(1, 3)
	failedToo.QosFlowFailedToSetupList = []ngap.QosFlowWithCauseItem{{QosFlowIdentifier: 3, Cause: ngapCause(0)}}
	for _, transfer := range []*ngap.HandoverRequestAcknowledgeTransfer{setUpByGNB(1, 2), setUpByGNB(1, 1), failedToo} {
		s := sceneInEPS()
		s.askedGNB()
		bearers := sure(s.smf.BearerSetups(s.atSMF[2], sure(transfer.Encode()), nil))
		equal(t, "bearers", forwardedTo(bearers), map[gtpv2.EBI]uint32{6: 0})
	}
}

func TestSGWCreatesTheBearersThatItCan(t *testing.T) {
	s := sceneIn5GS(ims())
	request := sure(s.mme.CreateSessionRequests(&s.atMME, s.requestToEPS()))[0]
	request.BearerContexts[1].S5UPGWFTEID = nil
	response, _, err := s.sgw.CreateSessionResponse(&s.atSGW, request)
	results := sure(response, err).BearerContexts
	equal(t, "causes", []gtpv2.CauseValue{response.Cause.Value, results[0].Cause.Value, results[1].Cause.Value}, []gtpv2.CauseValue{17, 16, 103})
	equal(t, "bearers", len(s.atSGW.Sessions[0].Bearers), 1)
}

func modifyBearers(s *scene, bearers ...gtpv2.EBI) *gtpv2.ModifyBearerRequest {
	m := &gtpv2.ModifyBearerRequest{Header: gtpv2.Header{TEID: s.atSGW.S11.TEID}}
	for _, ebi := range bearers {
		enb := fteidAt(gtpv2.InterfaceS1UENB, hostENB, 0xd00+uint32(ebi))
		m.BearerContexts = append(m.BearerContexts, gtpv2.ModifyBearerRequestBearerContext{EBI: ebi, S1UENodeBFTEID: enb})
	}
	return m
}

// resultsOf has the cause of the whole under EBI 0.
func resultsOf(m *gtpv2.ModifyBearerResponse) map[gtpv2.EBI]gtpv2.CauseValue {
	results := map[gtpv2.EBI]gtpv2.CauseValue{0: m.Cause.Value}
	for _, b := range m.BearerContexts {
		results[b.EBI] = b.Cause.Value
	}
	return results
}

// TS 29.274 14.3.1.
func TestSGWResolvesAMismatchOfBearers(t *testing.T) {
	type results = map[gtpv2.EBI]gtpv2.CauseValue
	for name, c := range map[string]struct {
		listed     []gtpv2.EBI
		goneAtPGW  bool
		want       results
		toPGW, own int
	}{
		"unknown":            {[]gtpv2.EBI{9, 6, 7}, false, results{0: 17, 6: 16, 7: 16, 9: 64}, 2, 2},
		"omitted":            {[]gtpv2.EBI{6}, false, results{0: 16, 6: 16}, 1, 1},
		"unknown to the PGW": {[]gtpv2.EBI{6, 7}, true, results{0: 17, 6: 16, 7: 64}, 2, 1},
	} {
		t.Run(name, func(t *testing.T) {
			s := sceneIn5GS()
			s.askedENB()
			if c.goneAtPGW {
				s.atSMF[2].Bearers.Remove(7)
			}
			request := modifyBearers(s, c.listed...)
			toPGW := sure(s.sgw.ModifyBearerRequest(&s.atSGW, request))
			equal(t, "bearers on S5", len(toPGW.BearerContexts), c.toPGW)
			fromPGW, _, err := s.smf.ModifyBearerResponse(s.atSMF[2], toPGW)
			equal(t, "results", resultsOf(sure(s.sgw.ModifyBearerResponse(&s.atSGW, request, sure(fromPGW, err)))), c.want)
			equal(t, "bearers at the SGW", len(s.atSGW.Sessions[1].Bearers), c.own)
		})
	}
}

func TestSMFModifiesTheBearersThatItCan(t *testing.T) {
	s := sceneIn5GS()
	s.askedENB()
	toPGW := sure(s.sgw.ModifyBearerRequest(&s.atSGW, modifyBearers(s, 6, 7)))
	toPGW.BearerContexts[1].S5USGWFTEID = nil
	response, dropped, err := s.smf.ModifyBearerResponse(s.atSMF[2], toPGW)
	equal(t, "results", resultsOf(sure(response, err)), map[gtpv2.EBI]gtpv2.CauseValue{0: 17, 6: 16, 7: 103})
	equal(t, "dropped", dropped, mapping.QFIs(3))

	// In EPS a request may only report something (TS 29.274 table 7.2.7-1).
	before := *s.atSMF[2]
	response, _, err = s.smf.ModifyBearerResponse(s.atSMF[2], &gtpv2.ModifyBearerRequest{UETimeZone: &gtpv2.UETimeZone{}})
	equal(t, "TEID", sure(response, err).TEID, before.SGW.TEID)
	equal(t, "context", *s.atSMF[2], before)
}

func TestMMETakesTheModifyBearerResponse(t *testing.T) {
	s := sceneIn5GS()
	requests := sure(s.mme.ModifyBearerRequests(&s.atMME, s.arrivedInEPS(5, 6, 7)))
	_ = refusal(t, s.mme.BearersModified(&s.atMME, requests[0], nil), codec.ErrMissing)
	sure(0, s.mme.BearersModified(&s.atMME, requests[1], &gtpv2.ModifyBearerResponse{
		Cause:          causeOf(gtpv2.CauseRequestAcceptedPartially),
		APNRestriction: new(gtpv2.APNRestriction(3)),
		BearerContexts: []gtpv2.ModifyBearerResponseBearerContext{{EBI: 7, Cause: causeOf(gtpv2.CauseContextNotFound)}},
	}))
	equal(t, "deleted", deleted(s.mme.Release(&s.atMME)), []string{"connection 5 OI"})
	equal(t, "kept", ebisOf(s.atMME.PDNConnections), mapping.EBIs(6))
	equal(t, "APN restriction", *s.atMME.PDNConnections[0].APNRestriction, 3)
}
