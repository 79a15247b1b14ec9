package n26_test

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// TS 29.274 table 7.2.19-2, note 1.
func TestSGWsForwardingTunnelIsTakenFromAnyDownlinkInstance(t *testing.T) {
	for instance := range 6 {
		created := tunnelsAtSGW(5)
		b := &created.BearerContexts[0]
		tunnel := b.S1USGWDownlinkFTEID
		b.S1USGWDownlinkFTEID = nil
		*[]**gtpv2.FTEID{&b.S1USGWDownlinkFTEID, &b.S12SGWDownlinkFTEID, &b.S4USGWDownlinkFTEID, &b.SGWDownlinkFTEID, &b.S1USGWUplinkFTEID, &b.SGWUplinkFTEID}[instance] = tunnel
		downlink := instance < 4

		s := sceneIn5GS()
		s.askedENB()
		response := sure(s.mme.ForwardRelocationResponse(&s.atMME, admittedByENB(5), created))
		equal(t, fmt.Sprint("to EPS, instance ", instance), forwardedTo(response.SetUpBearers)[5] == 0xa05, downlink)

		s = sceneInEPS()
		s.requestTo5GS()
		command := sure(s.mme.HandoverCommand(&s.atMME, acceptance(5), created))
		equal(t, fmt.Sprint("to 5GS, instance ", instance), len(command.ERABSubjecttoDataForwardingList) == 1, downlink)
	}
}

func TestTargetsForwardingTunnelIsTakenFromAnyDownlinkInstance(t *testing.T) {
	for instance, downlink := range []bool{true, false, true, true, true, false} {
		response := acceptance(5)
		b := &response.SetUpBearers[0]
		tunnel := b.SGWDownlinkFTEID
		b.SGWDownlinkFTEID = nil
		*[]**gtpv2.FTEID{&b.ENodeBDownlinkFTEID, &b.ENodeBUplinkFTEID, &b.SGWDownlinkFTEID, &b.RNCDownlinkFTEID, &b.SGSNDownlinkFTEID, &b.SGWUplinkFTEID}[instance] = tunnel
		var want []n26.ForwardingRequest
		if downlink {
			want = []n26.ForwardingRequest{{Session: 1, Forwarding: n26.IndirectForwarding, Bearers: acceptance(5).SetUpBearers}}
		}
		s := sceneIn5GS()
		s.requestToEPS()
		equal(t, fmt.Sprint("instance ", instance), sure(s.amf.ForwardingRequests(&s.atAMF, response)), want)
	}
}

func TestBearersTunnelIsFoundByItsInterface(t *testing.T) {
	s := sceneIn5GS(internet())
	request := s.requestToEPS()
	create := sure(s.mme.CreateSessionRequests(&s.atMME, request))[0]
	create.Indication.OI = true
	toSGW := &create.BearerContexts[0]
	toSGW.S5USGWFTEID, toSGW.S5UPGWFTEID = toSGW.S5UPGWFTEID, nil
	created, modify, err := s.sgw.CreateSessionResponse(&s.atSGW, create)
	bearer := sure(s.atSGW, err).Sessions[0].Bearers[0]
	equal(t, "the PGW's, at the SGW", bearer.PGW, at(hostUPF, 0x555))

	toPGW := &modify.BearerContexts[0]
	toPGW.S1UENodeBFTEID, toPGW.S5USGWFTEID = toPGW.S5USGWFTEID, nil
	_, _, err = s.smf.ModifyBearerResponse(s.atSMF[1], modify)
	equal(t, "the SGW's, at the SMF", sure(s.atSMF[1], err).BearerDownlinks[5], bearer.S5U)

	toMME := &created.BearerContexts[0]
	toMME.S12SGWFTEID, toMME.S1USGWFTEID = toMME.S1USGWFTEID, nil
	toMME.S5UPGWFTEID = fteidAt(gtpv2.InterfaceS5S8PGWUser, hostUPF, 0x555)
	sure(s.mme.HandoverRequest(&s.atMME, request, []*gtpv2.CreateSessionResponse{created}))
	equal(t, "the SGW's, at the MME", s.atMME.PDNConnections[0].BearerContexts[0].SGWFTEID.Endpoint(), bearer.S1U)
}

func TestFaultyTunnelOfTheSGWCostsOnlyItsForwarding(t *testing.T) {
	type response = *gtpv2.CreateIndirectDataForwardingTunnelResponse
	for name, c := range map[string]struct {
		spoil func(response)
		to6   uint32
	}{
		"no tunnel":   {func(m response) { m.BearerContexts[0].S1USGWDownlinkFTEID = nil }, 0xa06},
		"no address":  {func(m response) { m.BearerContexts[0].S1USGWDownlinkFTEID.IPv4 = netip.IPv4Unspecified() }, 0xa06},
		"unknown EBI": {func(m response) { m.BearerContexts[0].EBI = 9 }, 0xa06},
		"EBI 0":       {func(m response) { m.BearerContexts[0].EBI = 0 }, 0xa06},
		"refused":     {func(m response) { m.BearerContexts[0].Cause.Value = gtpv2.CauseNoResourcesAvailable }, 0xa06},
		"no cause":    {func(m response) { m.Cause = gtpv2.Cause{} }, 0},
	} {
		t.Run(name, func(t *testing.T) {
			s := sceneIn5GS()
			s.askedENB()
			created := tunnelsAtSGW(5, 6)
			c.spoil(created)
			m := sure(s.mme.ForwardRelocationResponse(&s.atMME, admittedByENB(5, 6), created))
			equal(t, "bearers", forwardedTo(m.SetUpBearers), map[gtpv2.EBI]uint32{5: 0, 6: c.to6})
			equal(t, "warnings", len(s.warnings), 1)
			equal(t, "tunnels to delete", s.mme.Release(&s.atMME).ForwardingTunnels != nil, true)
		})
	}
}

func TestFaultyTunnelOfTheTargetCostsOnlyItsForwarding(t *testing.T) {
	s := sceneIn5GS()
	s.askedENB()
	ack := admittedByENB(5, 6, 7)
	ack.ERABAdmittedList[0].DLGTPTEID = nil
	ack.ERABAdmittedList[1].DLTransportLayerAddress = &s1ap.TransportLayerAddress{}
	equal(t, "tunnels asked for", len(sure(s.mme.ForwardingTunnelRequestToEPS(&s.atMME, ack)).BearerContexts), 1)
	response := sure(s.mme.ForwardRelocationResponse(&s.atMME, ack, tunnelsAtSGW(7)))
	equal(t, "from the eNB", forwardedTo(response.SetUpBearers), map[gtpv2.EBI]uint32{5: 0, 6: 0, 7: 0xa07})

	response.SetUpBearers[2].SGWDownlinkFTEID.IPv4 = netip.Addr{}
	equal(t, "requests to SMFs", len(sure(s.amf.ForwardingRequests(&s.atAMF, response))), 0)
	command := sure(s.amf.HandoverCommand(&s.atAMF, response, []n26.ForwardingResponse{{Session: 9, Transfer: []byte{0}}}))
	equal(t, "sessions in the command", len(command.PDUSessionResourceHandoverList)+len(command.PDUSessionResourceToReleaseListHOCmd), 0)

	s = sceneInEPS()
	s.askedGNB()
	fromSMFs := acceptance(5, 6).SetUpBearers
	fromSMFs[0].SGWDownlinkFTEID.IPv4 = netip.Addr{}
	response = sure(s.amf.ForwardRelocationResponse(&s.atAMF, admittedByGNB(1, 2), fromSMFs))
	equal(t, "from an SMF", forwardedTo(response.SetUpBearers), map[gtpv2.EBI]uint32{5: 0, 6: 0xb06})
}

func TestNoFailureToForwardCostsTheSMFItsSession(t *testing.T) {
	type transfer = *ngap.HandoverRequestAcknowledgeTransfer
	type response = *pfcp.SessionModificationResponse
	noTunnel := func() (ident.TunnelEndpoint, error) { return ident.TunnelEndpoint{}, errors.New("pool is empty") }
	for name, c := range map[string]struct {
		newTunnel func() (ident.TunnelEndpoint, error)
		gnb       func(transfer)
		upf       func(response)
		held      bool
	}{
		"gNB's address": {gnb: func(m transfer) {
			m.DLForwardingUPTNLInformation = ngTunnel(ident.NewTunnelEndpoint(1, netip.IPv4Unspecified()))
		}},
		"no tunnel":      {newTunnel: noTunnel},
		"no Created PDR": {upf: func(m response) { m.CreatedPDRs = nil }, held: true},
		"no cause":       {upf: func(m response) { m.Cause = 0 }, held: true},
		"rejection":      {upf: func(m response) { m.Cause = pfcp.CauseNoResourcesAvailable }},
	} {
		t.Run(name, func(t *testing.T) {
			s := sceneInEPS()
			s.askedGNB()
			s.smf.Forwarding.NewTunnel = c.newTunnel
			setUp := setUpByGNB(1, 3)
			if c.gnb != nil {
				c.gnb(setUp)
			}
			admitted := sure(setUp.Encode())
			var upf response
			if request := sure(s.smf.ForwardingRulesTo5GS(s.atSMF[2], admitted)); request != nil {
				upf = installedAtUPF(request)
				c.upf(upf)
			}
			equal(t, "bearers", forwardedTo(sure(s.smf.BearerSetups(s.atSMF[2], admitted, upf))), map[gtpv2.EBI]uint32{6: 0, 7: 0})
			equal(t, "warnings", len(s.warnings), 1)
			equal(t, "rules to remove", s.smf.Release(s.atSMF[2]) != nil, c.held)
		})
	}
}

func TestSGWForwardsTheBearersThatItCan(t *testing.T) {
	s := sceneIn5GS()
	s.askedENB()
	request := sure(s.mme.ForwardingTunnelRequestToEPS(&s.atMME, admittedByENB(5, 6, 7)))
	request.BearerContexts[0].EBI = 9
	request.BearerContexts[1].ENodeBDownlinkFTEID = nil
	response := sure(s.sgw.CreateIndirectDataForwardingTunnelResponse(&s.atSGW, request))
	causes := []gtpv2.CauseValue{response.Cause.Value}
	for _, b := range response.BearerContexts {
		causes = append(causes, b.Cause.Value)
	}
	equal(t, "causes", causes, []gtpv2.CauseValue{17, 64, 103, 16})
	equal(t, "rules", len(s.atSGW.Forwarding), 1)

	request.BearerContexts = request.BearerContexts[1:2]
	_, err := s.sgw.CreateIndirectDataForwardingTunnelResponse(&s.atSGW, request)
	equal(t, "with none", causeText(refusal(t, err, codec.ErrMissing).Cause), "103 IE 87/1 BCE")
}

func TestDeleteSessionRequests(t *testing.T) {
	for name, c := range map[string]struct {
		interop  n26.Interop
		admitted []gtpv2.EBI
		want     []string
	}{
		"one for the UE":     {n26.Interop{}, []gtpv2.EBI{5, 6}, []string{"all SI"}},
		"an only connection": {n26.Interop{}, []gtpv2.EBI{6}, []string{"connection 5 OI", "connection 6 SI"}},
		"Open5GS":            {n26.Open5GS(), []gtpv2.EBI{5, 6}, []string{"connection 5 SI", "connection 6 SI"}},
	} {
		s := sceneInEPS()
		s.mme.Interop = c.interop
		s.leftEPS(c.admitted...)
		equal(t, name, deleted(s.mme.Release(&s.atMME)), c.want)
	}
}

func TestMMEsFormsForOpen5GS(t *testing.T) {
	for _, interop := range []n26.Interop{{}, n26.Open5GS()} {
		on := interop == n26.Open5GS()
		s := sceneIn5GS(ims())
		s.mme.Interop = interop
		request := s.requestToEPS()
		slices.Reverse(request.PDNConnections[0].BearerContexts)
		create := sure(s.mme.CreateSessionRequests(&s.atMME, request))[0]
		equal(t, "first bearer", create.BearerContexts[0].EBI, *create.LinkedEBI)
		equal(t, "OI", create.Indication.OI, on)
		equal(t, "instance 2", create.BearerContexts[0].S5USGWFTEID == create.BearerContexts[0].S5UPGWFTEID, on)

		s = sceneInEPS()
		s.mme.Interop = interop
		s.requestTo5GS()
		b := sure(s.mme.ForwardingTunnelRequestTo5GS(&s.atMME, acceptance(5))).BearerContexts[0]
		equal(t, "instance 1", b.SGWDownlinkFTEID.TEID, 0xb05)
		equal(t, "instance 0", b.ENodeBDownlinkFTEID == b.SGWDownlinkFTEID, on)

		s = sceneIn5GS()
		s.mme.Interop = interop
		s.arrivedInEPS(5, 6)
		equal(t, "no Delete Bearer Command", s.mme.Release(&s.atMME).Bearers == nil, on)
	}
}

func TestPDRsTowardsEPS(t *testing.T) {
	for name, c := range map[string]struct {
		interop n26.Interop
		bearers []gtpv2.EBI
		want    [][]pfcp.QFI
	}{
		"by default":           {n26.Interop{}, []gtpv2.EBI{5, 6}, [][]pfcp.QFI{{1, 2}, {3}}},
		"Open5GS, two bearers": {n26.Open5GS(), []gtpv2.EBI{5, 6}, [][]pfcp.QFI{{1}, {2}, {3}}},
		"Open5GS, one bearer":  {n26.Open5GS(), []gtpv2.EBI{5}, [][]pfcp.QFI{nil}},
	} {
		sm := internet()
		sm.Flows = append(sm.Flows, voice(3))
		s := sceneIn5GS(sm)
		s.smf.Interop = c.interop
		request := n26.ForwardingRequest{Session: 1, Forwarding: n26.IndirectForwarding, Bearers: acceptance(c.bearers...).SetUpBearers}
		var got [][]pfcp.QFI
		for _, pdr := range sure(s.smf.ForwardingRulesToEPS(s.atSMF[1], request)).CreatePDRs {
			got = append(got, pdr.PDI.QFIs)
			equal(t, "CHOOSE ID", *pdr.PDI.LocalFTEID.ChooseID, 255)
		}
		equal(t, name, got, c.want)
	}
}

func TestCancelTakesBackAnEarlyPathSwitch(t *testing.T) {
	s := sceneIn5GS(ims())
	s.mme.Interop = n26.Open5GS()
	s.smf.Interop = n26.Open5GS()
	sm := s.atSMF[2]
	sm.Downlink = at(hostGNB, 0xd02)
	before := *sm
	create := sure(s.mme.CreateSessionRequests(&s.atMME, s.requestToEPS()))[0]
	create.BearerContexts = create.BearerContexts[:1]
	_, modify, err := s.sgw.CreateSessionResponse(&s.atSGW, create)
	_, dropped, err := s.smf.ModifyBearerResponse(sm, sure(modify, err))
	equal(t, "dropped", sure(dropped, err), mapping.QFIs(3))

	completed := *sm
	s.smf.Release(&completed)
	_, switchBack := s.smf.Cancel(&completed)
	equal(t, "after Release", switchBack, false)

	_, switchBack = s.smf.Cancel(sm)
	equal(t, "switch back", switchBack, true)
	equal(t, "context", *sm, before)
}
