package n26_test

import (
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
)

// TS 29.274 table 7.2.18-1: the UE is introduced only to an SGW that is not its anchor.
func TestForwardingSGWThatIsTheAnchorIsAskedAsTheAnchor(t *testing.T) {
	s := sceneInEPS()
	s.atMME.ForwardingSGW = at(hostSGW, 0)
	s.requestTo5GS()
	request := sure(s.mme.ForwardingTunnelRequestTo5GS(&s.atMME, acceptance(5)))
	equal(t, "TEID", request.TEID, 0x401)
	equal(t, "sender", request.SenderFTEID, nil)
	equal(t, "IMSI", request.IMSI, nil)

	sure(s.mme.RelocationCancelRequest(&s.atMME, nil))
	want := n26.MMERelease{ForwardingTunnels: &gtpv2.DeleteIndirectDataForwardingTunnelRequest{Header: gtpv2.Header{TEID: 0x401}}}
	equal(t, "release", s.mme.Release(&s.atMME), want)
	_, err := s.mme.HandoverCommand(&s.atMME, acceptance(5), tunnelsAtSGW(5))
	_ = refusal(t, err, n26.ErrRejected)
	equal(t, "release after a late answer", s.mme.Release(&s.atMME), want)
}

// The Sender F-TEID of table 7.2.18-1 cannot be made, and forwarding is all that it costs.
func TestAnotherSGWIsNotAskedWithoutAnS11Endpoint(t *testing.T) {
	s := sceneInEPS()
	s.atMME.ForwardingSGW = at(hostForwardingSGW, 0)
	s.atMME.S11 = ident.TunnelEndpoint{}
	s.requestTo5GS()
	equal(t, "request", sure(s.mme.ForwardingTunnelRequestTo5GS(&s.atMME, acceptance(5))), nil)
	equal(t, "warnings", len(s.warnings), 1)
	sure(s.mme.HandoverCommand(&s.atMME, acceptance(5), nil))
	equal(t, "tunnels to delete", s.mme.Release(&s.atMME).ForwardingTunnels, nil)
}

// TS 23.502 4.11.1.2.3 step 8.
func TestAnotherSGWsTunnelsGoIfTheResponseCannotBeSent(t *testing.T) {
	s := sceneIn5GS()
	s.atMME.ForwardingSGW = at(hostForwardingSGW, 0)
	s.askedENB()
	ack := admittedByENB(5)
	ack.TargetToSourceTransparentContainer = make([]byte, 1<<16)
	request := sure(s.mme.ForwardingTunnelRequestToEPS(&s.atMME, ack))
	created := sure(forwardingSGW().CreateIndirectDataForwardingTunnelResponse(new(n26.SGWContext), request))
	if _, err := s.mme.ForwardRelocationResponse(&s.atMME, ack, created); err == nil {
		t.Fatal("a container that GTPv2 cannot hold was passed on")
	}
	equal(t, "where to delete", s.mme.Release(&s.atMME).ForwardingSGW, at(hostForwardingSGW, 0x4401))
}

// TS 29.274 tables 7.2.18-1 and 7.2.19-1, and 5.5.2. The header's TEID names the UE.
func TestAnchorTakesASenderFTEIDWithoutAnIMSI(t *testing.T) {
	s := sceneIn5GS()
	s.askedENB()
	request := sure(s.mme.ForwardingTunnelRequestToEPS(&s.atMME, admittedByENB(5)))
	request.SenderFTEID = fteidAt(gtpv2.InterfaceS11MMEControl, hostMME, 0x211)
	created, err := s.sgw.CreateIndirectDataForwardingTunnelResponse(&s.atSGW, request)
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "sender", created.SenderFTEID.Endpoint(), s.atSGW.S11)
	equal(t, "IMSI", s.atSGW.IMSI, subscriber().IMSI)

	request.BearerContexts[0].EBI = 9
	_, err = s.sgw.CreateIndirectDataForwardingTunnelResponse(&s.atSGW, request)
	equal(t, "for a bearer that the UE lacks", refusal(t, err, codec.ErrInvalid).Cause.Value, gtpv2.CauseContextNotFound)
}

// TS 29.274 table 7.2.18-1: the flag "shall not be set" in any procedure but the two handovers.
func TestBufferedDataIsForwardedWithoutTheUPFFlag(t *testing.T) {
	s := sceneInEPS()
	s.atMME.Relocation = n26.Relocation{Procedure: n26.IdleIn, State: n26.Completed, Forwarding: n26.IndirectForwarding, Admitted: mapping.EBIs(5)}
	s.atMME.Downlink = map[mapping.EBI]ident.TunnelEndpoint{5: at(hostENB, 0xd05)}
	equal(t, "flags", sure(s.mme.BufferedDataTunnelRequest(&s.atMME)).Indication, nil)

	s.atMME.ForwardingSGW = at(hostForwardingSGW, 0)
	s.atMME.Unauthenticated = true
	equal(t, "flags for another SGW", sure(s.mme.BufferedDataTunnelRequest(&s.atMME)).Indication, &gtpv2.Indication{UIMSI: true})
}
