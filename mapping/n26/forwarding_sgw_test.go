package n26_test

import (
	"net/netip"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping/n26"
)

const hostForwardingSGW = 44

func forwardingSGW() n26.SGW {
	teid := uint32(0x4400)
	return n26.SGW{NewTunnel: func(gtpv2.InterfaceType) (ident.TunnelEndpoint, error) {
		teid++
		return at(hostForwardingSGW, teid), nil
	}}
}

// TS 29.274 tables 7.2.18-1 and 7.2.19-1.
func TestAnotherSGWForwards(t *testing.T) {
	s := sceneIn5GS()
	s.atMME.ForwardingSGW = at(hostForwardingSGW, 0)
	s.askedENB()
	request := sure(s.mme.ForwardingTunnelRequestToEPS(&s.atMME, admittedByENB(5)))
	equal(t, "TEID", request.TEID, 0)
	equal(t, "IMSI", request.IMSI, new(subscriber().IMSI))
	equal(t, "MEI", request.MEI, nil)
	equal(t, "sender", request.SenderFTEID, fteidAt(gtpv2.InterfaceS11MMEControl, hostMME, 0x211))

	sgw := forwardingSGW()
	var there n26.SGWContext
	created := sure(sgw.CreateIndirectDataForwardingTunnelResponse(&there, request))
	equal(t, "the response's TEID", created.TEID, 0x211)
	equal(t, "rules", there.Forwarding, []gtpu.Rule{{TEID: 0x4402, Action: gtpu.Relay, Peer: netip.MustParseAddrPort("192.0.2.7:2152"), PeerTEID: 0xf05}})
	response := sure(s.mme.ForwardRelocationResponse(&s.atMME, admittedByENB(5), created))
	equal(t, "tunnel", response.SetUpBearers[0].SGWDownlinkFTEID.Endpoint(), at(hostForwardingSGW, 0x4402))

	r := s.mme.Release(&s.atMME)
	equal(t, "where to delete", r.ForwardingSGW, at(hostForwardingSGW, 0x4401))
	equal(t, "the anchor's TEID", r.Sessions[0].TEID, s.atSGW.S11.TEID)
	sure(sgw.DeleteIndirectDataForwardingTunnelResponse(&there, r.ForwardingTunnels))
	equal(t, "rules afterwards", there.Forwarding, nil)

	request.IMSI = nil
	_, err := sgw.CreateIndirectDataForwardingTunnelResponse(new(n26.SGWContext), request)
	equal(t, "with no identity", causeText(refusal(t, err, codec.ErrMissing).Cause), "103 IE 1/0")
}

func TestAnotherSGWsLateTunnelsAreDeleted(t *testing.T) {
	for _, releaseFirst := range []bool{false, true} {
		s := sceneInEPS(emergencyCall())
		s.atMME.Unauthenticated = true
		s.atMME.ForwardingSGW = at(hostForwardingSGW, 0)
		s.requestTo5GS()
		request := sure(s.mme.ForwardingTunnelRequestTo5GS(&s.atMME, acceptance(5)))
		equal(t, "MEI and UIMSI", request.MEI != nil && request.Indication.UIMSI, true)
		created := sure(forwardingSGW().CreateIndirectDataForwardingTunnelResponse(new(n26.SGWContext), request))
		sure(s.mme.RelocationCancelRequest(&s.atMME, nil))
		if releaseFirst {
			equal(t, "before its TEID is known", s.mme.Release(&s.atMME), n26.MMERelease{})
		}
		if _, err := s.mme.HandoverCommand(&s.atMME, acceptance(5), created); err == nil {
			t.Fatal("a cancelled handover went on")
		}
		equal(t, "TEID", s.mme.Release(&s.atMME).ForwardingTunnels.TEID, 0x4401)
	}
}
