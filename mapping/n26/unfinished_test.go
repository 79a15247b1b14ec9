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
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

func TestCancelWhileTheSMFsAreAskedStopsTheHandover(t *testing.T) {
	for _, releaseFirst := range []bool{false, true} {
		s := sceneIn5GS()
		before := s.atAMF
		connections := s.retrieved()
		_, err := s.amf.RelocationCancelRequest(&s.atAMF, &ngap.HandoverCancel{AMFUENGAPID: 11, RANUENGAPID: 31})
		equal(t, "reply", refusal(t, err, n26.ErrUnexpected).Reply.MessageName(), "HandoverCancelAcknowledge")
		if releaseFirst {
			s.amf.Release(&s.atAMF)
		}
		cancelled := s.atAMF
		_, err = s.amf.ForwardRelocationRequest(&s.atAMF, s.requiredToEPS(), connections)
		equal(t, "second reply", refusal(t, err, n26.ErrUnexpected).Reply, nil)
		equal(t, "context", s.atAMF, before)

		s.atAMF = cancelled
		equal(t, "the next handover", len(s.requestToEPS().PDNConnections), 2)
	}
}

func TestSMFsAreCancelledIfTheGNBIsNeverAsked(t *testing.T) {
	cancel := &gtpv2.RelocationCancelRequest{IMSI: new(subscriber().IMSI)}
	for name, c := range map[string]struct {
		happen func(*scene)
		kind   codec.Kind
	}{
		"the step fails": {func(s *scene) { s.amf.MAC = nil }, codec.ErrMissing},
		"cancelled":      {func(s *scene) { sure(s.amf.RelocationCancelResponse(&s.atAMF, cancel)) }, n26.ErrRejected},
		"released": {func(s *scene) {
			sure(s.amf.RelocationCancelResponse(&s.atAMF, cancel))
			s.amf.Release(&s.atAMF)
		}, n26.ErrRejected},
	} {
		t.Run(name, func(t *testing.T) {
			s := sceneInEPS()
			s.atSMF[2].HomeRouted = true
			request := s.requestTo5GS()
			created := s.createdAtSMFs(request)
			c.happen(s)
			_, err := s.amf.HandoverRequest(&s.atAMF, request, created)
			_ = refusal(t, err, c.kind)
			equal(t, "release", s.amf.Release(&s.atAMF), n26.AMFRelease{Cancel: []mapping.SessionID{1, 2}, Visited: []mapping.SessionID{2}})
			equal(t, "relocation", s.atAMF.Relocation, n26.Relocation{})
		})
	}
}

func TestSMFWhoseAnswerWasUnusableIsCancelled(t *testing.T) {
	s := sceneInEPS()
	request := s.requestTo5GS()
	created := s.createdAtSMFs(request)
	created[0].Transfer = nil
	sure(s.amf.HandoverRequest(&s.atAMF, request, created))
	equal(t, "cancelled", s.amf.Release(&s.atAMF).Cancel, []mapping.SessionID{2, 1})
}

func TestLateAnswersOfSMFsSpareAUEThatHasSinceArrived(t *testing.T) {
	earlier := sceneInEPS()
	request := earlier.requestTo5GS()
	created := earlier.createdAtSMFs(request)

	s := sceneInEPS()
	s.arrivedIn5GS(admittedByGNB(1), 5)
	s.amf.Release(&s.atAMF)
	_, err := s.amf.HandoverRequest(&s.atAMF, request, created)
	_ = refusal(t, err, n26.ErrRejected)
	equal(t, "release", s.amf.Release(&s.atAMF), n26.AMFRelease{Cancel: []mapping.SessionID{2}})
	equal(t, "bearers", s.ebisAtAMF(), mapping.EBIs(5))
}

func TestSGWIsClearedIfTheENBIsNeverAsked(t *testing.T) {
	cancel := &gtpv2.RelocationCancelRequest{IMSI: new(subscriber().IMSI)}
	for name, happen := range map[string]func(*scene){
		"the step fails": func(s *scene) { s.atMME.Security.NH = security.Key{} },
		"cancelled":      func(s *scene) { sure(s.mme.RelocationCancelResponse(&s.atMME, cancel)) },
		"released": func(s *scene) {
			sure(s.mme.RelocationCancelResponse(&s.atMME, cancel))
			s.mme.Release(&s.atMME)
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := sceneIn5GS()
			s.mme.Interop.DeleteEachSession = true
			request := s.requestToEPS()
			created := s.createdAtSGW(request)
			happen(s)
			if _, err := s.mme.HandoverRequest(&s.atMME, request, created); err == nil || errors.Is(err, n26.ErrUnexpected) {
				t.Fatalf("got %v, want an error that calls for Release", err)
			}
			r := s.mme.Release(&s.atMME)
			equal(t, "deleted", deleted(r), []string{"connection 5 SI", "connection 6 SI"})
			equal(t, "TEID", r.Sessions[0].TEID, s.atSGW.S11.TEID)
			equal(t, "SGW", s.atMME.SGW, ident.TunnelEndpoint{})
		})
	}
}

func TestConnectionWhoseResponseWasLostIsDeletedAtTheSGW(t *testing.T) {
	for want, response := range map[string]*gtpv2.CreateSessionResponse{"connection 6": nil, "": {Cause: causeOf(gtpv2.CauseNoResourcesAvailable)}} {
		s := sceneIn5GS()
		request := s.requestToEPS()
		created := s.createdAtSGW(request)
		created[1] = response
		sure(s.mme.HandoverRequest(&s.atMME, request, created))
		sure(s.mme.ForwardRelocationResponse(&s.atMME, admittedByENB(5), nil))
		sure(s.mme.ForwardRelocationCompleteNotification(&s.atMME, &s1ap.HandoverNotify{MMEUES1APID: 21, ENBUES1APID: 41}))
		equal(t, "deleted", strings.Join(deleted(s.mme.Release(&s.atMME)), ""), want)
	}
}

func TestTunnelsThatComeAfterTheReleaseAreDeleted(t *testing.T) {
	s := sceneInEPS()
	s.requestTo5GS()
	sure(s.mme.ForwardingTunnelRequestTo5GS(&s.atMME, acceptance(5)))
	sure(s.mme.RelocationCancelRequest(&s.atMME, nil))
	s.mme.Release(&s.atMME)
	_, err := s.mme.HandoverCommand(&s.atMME, acceptance(5), tunnelsAtSGW(5))
	equal(t, "reply", refusal(t, err, n26.ErrRejected).Reply, nil)
	equal(t, "release", s.mme.Release(&s.atMME), n26.MMERelease{
		ForwardingTunnels: &gtpv2.DeleteIndirectDataForwardingTunnelRequest{Header: gtpv2.Header{TEID: 0x401}},
	})
}

func removedPDRs(m *pfcp.SessionModificationRequest) (ids []pfcp.PDRID) {
	for _, pdr := range m.RemovePDRs {
		ids = append(ids, pdr.PDRID)
	}
	return ids
}

// TS 29.502 5.2.2.2.3, note 2.
func TestPreparedSMFTakesTheNextCreate(t *testing.T) {
	s := sceneInEPS(internet())
	sm := s.atSMF[1]
	create := sure(s.amf.CreateRequests(&s.atAMF, s.requestTo5GS()))[0]
	admitted := sure(setUpByGNB(1, 2).Encode())
	sure(s.smf.CreateResponse(sm, create))
	sure(s.smf.BearerSetups(sm, admitted, installedAtUPF(sure(s.smf.ForwardingRulesTo5GS(sm, admitted)))))

	sure(s.smf.CreateResponse(sm, create))
	equal(t, "the first gNB's endpoint", sm.Downlink, ident.TunnelEndpoint{})
	equal(t, "removed if it ends here", removedPDRs(s.smf.Release(new(*sm))), []pfcp.PDRID{1000})

	rules := sure(s.smf.ForwardingRulesTo5GS(sm, admitted))
	equal(t, "removed with the new rules", removedPDRs(rules), []pfcp.PDRID{1000})
	equal(t, "forwarded to", forwardedTo(sure(s.smf.BearerSetups(sm, admitted, installedAtUPF(rules))))[5], 1001)
	equal(t, "removed at the end", removedPDRs(s.smf.Release(sm)), []pfcp.PDRID{1001})
}

func TestRulesToEPSReplaceThoseOfAnEarlierHandover(t *testing.T) {
	s := sceneIn5GS(internet())
	sm := s.atSMF[1]
	request := n26.ForwardingRequest{Session: 1, Forwarding: n26.IndirectForwarding, Bearers: acceptance(5).SetUpBearers}
	sure(s.smf.ForwardingResponse(sm, request, installedAtUPF(sure(s.smf.ForwardingRulesToEPS(sm, request)))))
	equal(t, "removed", removedPDRs(sure(s.smf.ForwardingRulesToEPS(sm, request))), []pfcp.PDRID{1000})
	sure(s.smf.ForwardingResponse(sm, request, &pfcp.SessionModificationResponse{Cause: pfcp.CauseNoResourcesAvailable}))
	equal(t, "removed after a refusal", removedPDRs(s.smf.Release(sm)), []pfcp.PDRID{1000})
}

func TestSGWDropsASessionThatThePGWRefuses(t *testing.T) {
	for name, c := range map[string]struct {
		causes []gtpv2.CauseValue
		left   int
	}{
		"refused":            {[]gtpv2.CauseValue{gtpv2.CauseServiceNotSupported}, 1},
		"refused for now":    {[]gtpv2.CauseValue{gtpv2.CauseTemporarilyRejectedDueToMobility}, 2},
		"a later request":    {[]gtpv2.CauseValue{gtpv2.CauseRequestAccepted, gtpv2.CauseSystemFailure}, 2},
		"unknown to the PGW": {[]gtpv2.CauseValue{gtpv2.CauseRequestAccepted, gtpv2.CauseContextNotFound}, 1},
	} {
		s := sceneIn5GS()
		s.askedENB()
		for _, cause := range c.causes {
			_, err := s.sgw.ModifyBearerResponse(&s.atSGW, modifyBearers(s, 5), &gtpv2.ModifyBearerResponse{Cause: causeOf(cause)})
			equal(t, "an error", err != nil, cause.IsRejection())
		}
		equal(t, name, len(s.atSGW.Sessions), c.left)
	}
}

func TestSGWsForwardingEndsWithItsLastSession(t *testing.T) {
	s := sceneIn5GS()
	s.askedENB()
	sure(s.sgw.CreateIndirectDataForwardingTunnelResponse(&s.atSGW, sure(s.mme.ForwardingTunnelRequestToEPS(&s.atMME, admittedByENB(5)))))
	_, _, err := s.sgw.DeleteSessionResponse(&s.atSGW, s.mme.Release(&s.atMME).Sessions[0])
	equal(t, "rules", sure(s.atSGW.Forwarding, err), nil)
}

func TestIdleSessionThatThePGWRefusesIsNotCreated(t *testing.T) {
	for want, pgw := range map[gtpv2.CauseValue]*gtpv2.ModifyBearerResponse{
		gtpv2.CauseRequestAccepted:         {Cause: causeOf(gtpv2.CauseRequestAccepted), APNRestriction: new(gtpv2.APNRestriction(3))},
		gtpv2.CauseContextNotFound:         {Cause: causeOf(gtpv2.CauseContextNotFound)},
		gtpv2.CauseRemotePeerNotResponding: nil,
	} {
		s := sceneIn5GS()
		created := s.createdAtSGW(s.requestToEPS())
		response, err := s.sgw.IdleCreateSessionResponse(&s.atSGW, created[1], pgw)
		if e, refused := errors.AsType[*n26.Error](err); refused {
			response = e.Reply.(*gtpv2.CreateSessionResponse)
		}
		equal(t, "cause", response.Cause.Value, want)
		equal(t, "header", response.Header, created[1].Header)
		equal(t, "APN restriction", response.APNRestriction != nil, err == nil)
		equal(t, "both sessions", len(s.atSGW.Sessions) == 2, err == nil)
	}
}

func TestOvertakenRelocationRequestHasARejection(t *testing.T) {
	s := sceneIn5GS()
	request := s.requestToEPS()
	request.SequenceNumber = 77
	s.createdAtSGW(request)
	sure(s.mme.RelocationCancelResponse(&s.atMME, sure(s.amf.RelocationCancelRequest(&s.atAMF, nil))))
	equal(t, "rejection", s.atMME.Relocation.Rejection(), &gtpv2.ForwardRelocationResponse{
		Header: gtpv2.Header{TEID: 0x100, SequenceNumber: 77}, Cause: causeOf(gtpv2.CauseRelocationFailure),
	})
}
