package n26_test

import (
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// TS 29.274 table 7.3.3-1.
func TestSourceIsNotifiedOnlyIfTheTargetAsks(t *testing.T) {
	for _, asks := range []bool{false, true} {
		fromENB := &s1ap.HandoverNotify{MMEUES1APID: 21, ENBUES1APID: 41}
		fromGNB := &ngap.HandoverNotify{AMFUENGAPID: 12, RANUENGAPID: 32}
		var want *gtpv2.Indication
		if asks {
			fromENB.NotifySourceeNB = new(s1ap.NotifySourceeNBNotifySource)
			fromGNB.NotifySourceNGRANNode = new(ngap.NotifySourceNGRANNodeNotifySource)
			want = &gtpv2.Indication{NSENBI: true}
		}

		s := sceneIn5GS()
		s.askedENB()
		sure(s.mme.ForwardRelocationResponse(&s.atMME, admittedByENB(5, 6, 7), nil))
		equal(t, "the MME's flags", sure(s.mme.ForwardRelocationCompleteNotification(&s.atMME, fromENB)).Indication, want)

		s = sceneInEPS()
		s.askedGNB()
		sure(s.amf.ForwardRelocationResponse(&s.atAMF, admittedByGNB(1, 2), acceptance(5, 6, 7).SetUpBearers))
		equal(t, "the AMF's flags", sure(s.amf.ForwardRelocationCompleteNotification(&s.atAMF, fromGNB)).Indication, want)
	}
}

// TS 29.274 tables 7.3.1-2 and 7.2.1-1.
func TestSelectionModeGoesFromTheSMFToTheSGW(t *testing.T) {
	const networkProvidedNotVerified = gtpv2.SelectionMode(2) // table 8.58-1
	session := internet()
	session.SelectionMode = new(networkProvidedNotVerified)
	s := sceneIn5GS(session)
	requests := sure(s.mme.CreateSessionRequests(&s.atMME, s.requestToEPS()))
	equal(t, "selection mode", requests[0].SelectionMode, new(networkProvidedNotVerified))
}

func TestDownlinkIsSwitchedToAnS1UTunnel(t *testing.T) {
	const s1uENodeB = 0 // TS 29.274 8.22
	s := sceneIn5GS()
	notify := s.arrivedInEPS(6, 7) // the refused connection has a reserved address
	var types []gtpv2.InterfaceType
	for _, request := range sure(s.mme.ModifyBearerRequests(&s.atMME, notify)) {
		for _, b := range request.BearerContexts {
			types = append(types, b.S1UENodeBFTEID.InterfaceType)
		}
	}
	equal(t, "interface types", types, []gtpv2.InterfaceType{s1uENodeB, s1uENodeB, s1uENodeB})
}
