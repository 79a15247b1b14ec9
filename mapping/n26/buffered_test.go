package n26_test

import (
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
)

// forwardingAt has interface type 23, "SGW/UPF GTP-U interface for DL data forwarding".
func forwardingAt(ebi gtpv2.EBI, host byte, teid uint32) gtpv2.ContextAcknowledgeBearerContext {
	return gtpv2.ContextAcknowledgeBearerContext{EBI: ebi, ForwardingFTEID: gtpv2.NewFTEID(23, at(host, teid))}
}

// sessionSetUp is an NG-RAN node's answer for a session, with the flows that it took.
func sessionSetUp(teid uint32, flows ...ngap.QosFlowIdentifier) ngap.PDUSessionResourceSetupResponseTransferBytes {
	var transfer ngap.PDUSessionResourceSetupResponseTransfer
	tunnel := &transfer.DLQosFlowPerTNLInformation
	tunnel.UPTransportLayerInformation = sure(mapping.TunnelToNGAP(at(hostGNB, teid)))
	for _, qfi := range flows {
		tunnel.AssociatedQosFlowList = append(tunnel.AssociatedQosFlowList, ngap.AssociatedQosFlowItem{QosFlowIdentifier: qfi})
	}
	return sure(transfer.Encode())
}

// withDataWaiting runs a move as far as SessionsCreated, with data for every session.
func (u *idleUE) withDataWaiting() *gtpv2.ContextResponse {
	u.t.Helper()
	u.MME.DataWaiting = !u.toEPS
	for i := range u.AMF.Sessions {
		u.AMF.Sessions[i].DataWaiting = true
	}
	response := u.answer(u.ask(12))
	u.take(response)
	u.createSessions()
	return response
}

// tunnelsAtSGW sets up the user plane in EPS, and accepts each tunnel that the MME asks for.
func (u *idleUE) tunnelsAtSGW() *gtpv2.CreateIndirectDataForwardingTunnelResponse {
	u.MME.Downlink = map[mapping.EBI]ident.TunnelEndpoint{5: at(hostENB, 0x705), 6: at(hostENB, 0x706), 7: at(hostENB, 0x707)}
	request := sure(u.mme.BufferedDataTunnelRequest(&u.MME))
	if request == nil {
		return nil
	}
	accepted := gtpv2.Cause{Value: gtpv2.CauseRequestAccepted}
	response := &gtpv2.CreateIndirectDataForwardingTunnelResponse{Cause: accepted}
	for _, b := range overGTP(request).BearerContexts {
		equal(u.t, "target", b.ENodeBDownlinkFTEID.Endpoint(), at(hostENB, 0x700+uint32(b.EBI)))
		response.BearerContexts = append(response.BearerContexts, gtpv2.CreateIndirectDataForwardingTunnelResponseBearerContext{
			EBI: b.EBI, Cause: accepted, SGWDownlinkFTEID: new(gtpv2.NewFTEID(23, at(hostSGW, 0xf00+uint32(b.EBI)))),
		})
	}
	return response
}

// TS 23.502 4.11.1.3.2A.
func TestBufferedDataFollowsToEPS(t *testing.T) {
	u := idleIn5GS(t)
	response := u.withDataWaiting()
	equal(t, "BDWI", response.Indication.BDWI, true)
	_, err := u.contextAcknowledge(response)
	equal(t, "reply to a copy of the response", u.refused(err, n26.ErrUnexpected).Reply, nil)

	ack := overGTP(sure(u.mme.BufferedDataAcknowledge(&u.MME, u.tunnelsAtSGW())))
	equal(t, "acknowledgement", ack, &gtpv2.ContextAcknowledge{
		Header:     gtpv2.Header{TEID: 0x100, SequenceNumber: 0x10c},
		Cause:      gtpv2.Cause{Value: gtpv2.CauseRequestAccepted},
		Indication: &gtpv2.Indication{SGWCI: true},
		BearerContexts: []gtpv2.ContextAcknowledgeBearerContext{
			forwardingAt(5, hostSGW, 0xf05), forwardingAt(6, hostSGW, 0xf06), forwardingAt(7, hostSGW, 0xf07),
		},
	})
	_, err = u.amf.BufferedDataRequests(&u.AMF, ack)
	u.refused(err, n26.ErrUnexpected)
	u.ok(u.acknowledged(ack))

	u.AMF.Sessions[0].DataWaiting = false
	requests := sure(u.amf.BufferedDataRequests(&u.AMF, ack))
	equal(t, "for the SMFs", requests, []n26.BufferedData{{Session: 2, Bearers: ack.BearerContexts[1:]}})
	equal(t, "tunnels", sure(n26.SMF{}.BufferedDataTunnels(&u.SMF[1], requests[0])), []mapping.ForwardingTunnel{
		{EBI: 6, Tunnel: at(hostSGW, 0xf06)}, {EBI: 7, Tunnel: at(hostSGW, 0xf07)},
	})
	_, err = n26.SMF{}.BufferedDataTunnels(&u.SMF[0], requests[0])
	equal(t, "at another session", u.refused(err, n26.ErrUnexpected).NsmfCause, "CONTEXT_NOT_FOUND")
	_, err = n26.SMF{}.BufferedDataTunnels(&u.SMF[1], n26.BufferedData{Session: 2})
	equal(t, "with no tunnel", u.refused(err, codec.ErrMissing).NsmfCause, "NO_DATA_FORWARDING")
	equal(t, "tunnels are freed", u.mme.Release(&u.MME).ForwardingTunnels != nil, true)
}

// TS 29.274 table 7.3.7-1.
func TestBufferedDataOfOneBearerNamesNone(t *testing.T) {
	u := idleIn5GS(t)
	u.AMF.Sessions = u.AMF.Sessions[:1]
	u.withDataWaiting()
	ack := sure(u.mme.BufferedDataAcknowledge(&u.MME, u.tunnelsAtSGW()))
	equal(t, "F-TEID", *ack.ForwardingFTEID, forwardingAt(5, hostSGW, 0xf05).ForwardingFTEID)
	equal(t, "bearers", ack.BearerContexts, nil)
	u.ok(u.acknowledged(ack))
	requests := sure(u.amf.BufferedDataRequests(&u.AMF, ack))
	equal(t, "for the SMF", requests, []n26.BufferedData{{Session: 1, FTEID: ack.ForwardingFTEID}})
	equal(t, "tunnels", sure(n26.SMF{}.BufferedDataTunnels(&u.SMF[0], requests[0])), []mapping.ForwardingTunnel{{EBI: 5, Tunnel: at(hostSGW, 0xf05)}})
}

func TestBufferedDataIsNotForwarded(t *testing.T) {
	for name, prepare := range map[string]func(*idleUE){
		"by the old node's policy": func(u *idleUE) { u.amf.Forwarding.NoIndirect = true },
		"by the new node's policy": func(u *idleUE) { u.mme.Forwarding.NoIndirect = true },
	} {
		u := idleIn5GS(t)
		prepare(u)
		u.withDataWaiting()
		ack := sure(u.mme.BufferedDataAcknowledge(&u.MME, u.tunnelsAtSGW()))
		equal(t, name, ack.BearerContexts, nil)
	}

	u := idleIn5GS(t)
	u.withDataWaiting()
	u.tunnelsAtSGW()
	equal(t, "by a silent SGW", sure(u.mme.BufferedDataAcknowledge(&u.MME, nil)).BearerContexts, nil)

	eachWay(t, func(t *testing.T, u *idleUE) {
		equal(t, "BDWI with nothing waiting", u.answer(u.ask(12)).Indication, nil)
	})
}

// TS 23.502 4.11.1.3.3A.
func TestBufferedDataFollowsTo5GS(t *testing.T) {
	u := idleInEPS(t)
	equal(t, "BDWI", u.withDataWaiting().Indication.BDWI, true)
	equal(t, "for the SMF", u.toSMFs[1].DataWaiting, true)

	smf, sm := n26.SMF{}, &u.SMF[1]
	request := sure(smf.BufferedDataRules(sm, sessionSetUp(0x602, 1, 3)))
	far := request.CreateFARs[0].ForwardingParameters
	equal(t, "FAR's tunnel", far.OuterHeaderCreation, pfcp.NewOuterHeaderCreation(at(hostGNB, 0x602)))
	equal(t, "FAR's interface", *far.DestinationInterfaceType, pfcp.InterfaceTypeN33GPPAccess)
	equal(t, "QFIs", []pfcp.QFI{*request.CreateQERs[0].QFI, *request.CreateQERs[1].QFI}, []pfcp.QFI{1, 3})
	equal(t, "downlink", sm.Downlink, at(hostGNB, 0x602))
	_, err := smf.BufferedDataRules(sm, sessionSetUp(0x602, 1, 3))
	u.refused(err, n26.ErrUnexpected)

	upf := &pfcp.SessionModificationResponse{Cause: pfcp.CauseRequestAccepted}
	for i, pdr := range request.CreatePDRs {
		upf.CreatedPDRs = append(upf.CreatedPDRs, pfcp.CreatedPDR{PDRID: pdr.PDRID, LocalFTEID: pfcp.NewFTEID(at(hostUPF, 0xf06+uint32(i)))})
	}
	data := sure(smf.BufferedDataResponse(sm, upf))
	ack := overGTP(sure(u.amf.BufferedDataAcknowledge(&u.AMF, []n26.BufferedData{data})))
	equal(t, "tunnels", ack.BearerContexts, []gtpv2.ContextAcknowledgeBearerContext{forwardingAt(6, hostUPF, 0xf06), forwardingAt(7, hostUPF, 0xf07)})

	u.ok(u.acknowledged(ack))
	equal(t, "still waiting at the MME", u.MME.DataWaiting, false)
	// TS 29.274 table 7.2.7-2, note 6: as an eNB's, of interface type 0.
	modify := sure(u.mme.BufferedDataRequests(&u.MME, ack))
	equal(t, "for the old SGW", modify, []*gtpv2.ModifyBearerRequest{{
		Header: gtpv2.Header{TEID: 0x401},
		BearerContexts: []gtpv2.ModifyBearerRequestBearerContext{
			{EBI: 6, S1UENodeBFTEID: new(gtpv2.NewFTEID(0, at(hostUPF, 0xf06)))},
			{EBI: 7, S1UENodeBFTEID: new(gtpv2.NewFTEID(0, at(hostUPF, 0xf07)))},
		},
	}})

	sgw := n26.SGWContext{S11: u.MME.SGW, MME: u.MME.S11, Sessions: []n26.SGWSession{{
		LinkedEBI: 6, Bearers: []n26.SGWBearer{{EBI: 6, S1U: at(hostSGW, 0x416)}, {EBI: 7, S1U: at(hostSGW, 0x417)}},
	}}}
	equal(t, "SGW's cause", sure(n26.SGW{}.LocalModifyBearerResponse(&sgw, modify[0])).Cause.Value, gtpv2.CauseRequestAccepted)
	equal(t, "SGW's downlink", sgw.Sessions[0].Bearers[1].ENB, at(hostUPF, 0xf07))

	equal(t, "rules removed", len(smf.Release(sm).RemovePDRs), 2)
	equal(t, "downlink after Release", sm.Downlink, at(hostGNB, 0x602))
}

func TestBufferedDataRulesRefuse(t *testing.T) {
	u := idleInEPS(t)
	_, err := n26.SMF{}.BufferedDataRules(&u.SMF[0], ngap.PDUSessionResourceSetupResponseTransferBytes{0})
	equal(t, "a cut transfer", u.refused(err, codec.ErrTruncated).NsmfCause, "N2_SM_ERROR")
	u.SMF[0].SGW = at(hostSGW, 0x402)
	_, err = n26.SMF{}.BufferedDataRules(&u.SMF[0], sessionSetUp(0x601, 1))
	equal(t, "a session in EPS", u.refused(err, n26.ErrUnexpected).NsmfCause, "MODIFICATION_NOT_ALLOWED")
}

func TestBufferedDataGoesOnWithoutAFaultyTunnel(t *testing.T) {
	u := idleInEPS(t)
	warnings := 0
	u.mme.Warn = func(error) { warnings++ }
	u.withDataWaiting()
	ack := sure(u.amf.BufferedDataAcknowledge(&u.AMF, nil))
	u.ok(u.acknowledged(ack))

	ack.BearerContexts = []gtpv2.ContextAcknowledgeBearerContext{forwardingAt(9, hostUPF, 1), {EBI: 6}, forwardingAt(7, hostUPF, 2), forwardingAt(7, hostUPF, 3)}
	modify := sure(u.mme.BufferedDataRequests(&u.MME, ack))
	equal(t, "requests and warnings", []int{len(modify), warnings}, []int{1, 3})
	equal(t, "bearer 6 has no address", modify[0].BearerContexts[0].S1UENodeBFTEID.IPv4.IsUnspecified(), true)
	equal(t, "bearer 7", modify[0].BearerContexts[1].S1UENodeBFTEID.Endpoint(), at(hostUPF, 2))

	ack.ForwardingFTEID = &ack.BearerContexts[2].ForwardingFTEID
	ack.BearerContexts = nil
	equal(t, "one tunnel for three bearers", sure(u.mme.BufferedDataRequests(&u.MME, ack)), nil)
}

// TS 29.274 table 7.3.7-1 counts the bearers that were transferred, not those that were of use.
func TestBufferedDataNamesItsBearerBesideAnUnreadableConnection(t *testing.T) {
	u := idleIn5GS(t)
	u.AMF.Sessions[0].DataWaiting = true
	response := u.answer(u.ask(12))
	response.PDNConnections[1].APN = "two..dots"
	u.take(response)
	u.createSessions()
	ack := sure(u.mme.BufferedDataAcknowledge(&u.MME, u.tunnelsAtSGW()))
	equal(t, "bearers", ack.BearerContexts, []gtpv2.ContextAcknowledgeBearerContext{forwardingAt(5, hostSGW, 0xf05)})
}
