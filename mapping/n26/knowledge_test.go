package n26_test

import (
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/security"
)

func TestTargetKeepsWhatItKnowsOfTheSubscriber(t *testing.T) {
	here, there := &gtpv2.UETimeZone{}, &gtpv2.UETimeZone{OffsetMinutes: 60}
	known := n26.Subscriber{
		TimeZone: here, MSISDN: "15555550177", UsageType: &gtpv2.UEUsageType{Value: 3},
		SubscribedRFSPIndex: 4, RFSPIndexInUse: 5, V2X: &gtpv2.V2XContext{},
	}
	check := func(got n26.Subscriber) {
		t.Helper()
		equal(t, "subscriber", n26.Subscriber{
			TimeZone: got.TimeZone, MSISDN: got.MSISDN, UsageType: got.UsageType,
			SubscribedRFSPIndex: got.SubscribedRFSPIndex, RFSPIndexInUse: got.RFSPIndexInUse, V2X: got.V2X,
		}, known)
	}
	s := sceneIn5GS()
	s.atAMF.TimeZone, s.atAMF.MSISDN = there, ""
	s.atMME.Subscriber = known
	equal(t, "time zone to the SGW", sure(s.mme.CreateSessionRequests(&s.atMME, s.requestToEPS()))[0].UETimeZone, here)
	check(s.atMME.Subscriber)

	s = sceneInEPS()
	s.atMME.TimeZone, s.atMME.MSISDN = there, ""
	s.atAMF.Subscriber = known
	s.askedGNB()
	check(s.atAMF.Subscriber)
}

// TS 33.501 8.4.2.
func TestNativeKeysComeBackWhenTheMappedOnesGo(t *testing.T) {
	s := sceneInEPS()
	s.atAMF.Security = security5GS()
	s.askedGNB()
	equal(t, "mapped", s.atAMF.Security.KSI.Mapped, true)
	var stored n26.AMFContext
	sure(0, stored.UnmarshalBinary(sure(s.atAMF.MarshalBinary())))
	s.amf.Release(&stored)
	equal(t, "after a failure", stored.Security, security5GS())
	equal(t, "the copy", stored.Native, security.Context5GS{})
}

func TestSGWKeepsWhatALaterRequestLeavesOut(t *testing.T) {
	s := sceneIn5GS()
	s.atAMF.TimeZone = &gtpv2.UETimeZone{}
	requests := sure(s.mme.CreateSessionRequests(&s.atMME, s.requestToEPS()))
	requests[1].MEI, requests[1].ServingNetwork, requests[1].UETimeZone = nil, nil, nil
	for _, request := range requests {
		_, _, err := s.sgw.CreateSessionResponse(&s.atSGW, request)
		sure(0, err)
	}
	equal(t, "MEI", s.atSGW.MEI, subscriber().MEI)
	equal(t, "serving network", s.atSGW.ServingNetwork, homePLMN())
	equal(t, "time zone", s.atSGW.TimeZone, &gtpv2.UETimeZone{})
}

func TestModifyBearerRequestLeavesAPreparedHandoverTo5GS(t *testing.T) {
	s := sceneInEPS(internet())
	sm := s.atSMF[1]
	s.askedGNB()
	sure(s.smf.BearerSetups(sm, sure(setUpByGNB(1, 2).Encode()), nil))
	_, _, err := s.smf.ModifyBearerResponse(sm, &gtpv2.ModifyBearerRequest{
		SenderFTEID:    fteidAt(gtpv2.InterfaceS5S8SGWControl, hostSGW, 1),
		BearerContexts: []gtpv2.ModifyBearerRequestBearerContext{{EBI: 5, S5USGWFTEID: fteidAt(gtpv2.InterfaceS5S8SGWUser, hostSGW, 2)}},
	})
	sure(0, err)
	sure(s.smf.HandoverComplete(sm))
	equal(t, "downlink", sm.Downlink, at(hostGNB, 0xd00))
}
