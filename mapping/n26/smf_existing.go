package n26

import (
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/ngap"
)

// This file has the SMF's part in a move from EPS without N26, or from an ePDG.

// ExistingSession is what an SMF sends, by way of the AMF, to accept a PDN connection as a
// PDU session. With the context's Type, addresses, SNSSAI and DNN, the first three make the
// PDU Session Establishment Accept, whose SSC mode is 1 (TS 24.501 8.3.2).
type ExistingSession struct {
	AMBR  nas.SessionAMBR
	Rules nas.QoSRules
	Flows nas.QoSFlowDescriptions
	// Transfer is the N2 SM information.
	Transfer ngap.PDUSessionResourceSetupRequestTransferBytes
}

// ExistingSessionAccept accepts a PDU Session Establishment Request of type "existing PDU
// session" for a PDN connection (TS 23.502 4.11.2.3 step 9, 4.11.4.1). id and dnn are those in
// the AMF's Create SM Context, and dnn is empty for an emergency session. The context needs
// Session, Rules, Bearers, SGW and Uplink.
//
// The connection stays in EPS until ExistingSessionComplete, and Release calls the move off.
// It takes the place of a handover to 5GS that was never completed or cancelled: stop that
// one's timer, and call Release when this move ends, which removes its forwarding rules.
func (f SMF) ExistingSessionAccept(sm *SMFContext, id mapping.SessionID, dnn gtpv2.APN) (ExistingSession, error) {
	s := step{message: "SmContextCreateData"}
	switch {
	case sm.SGW.IsValid() && sm.ID == 0:
		s.fail(own("SMFContext.Session"), ErrNotTransferable, "it has no PDU session ID")
		return ExistingSession{}, s.toAMF(nsmfNoContinuity)
	case !sm.SGW.IsValid():
		s.fail(own("SMFContext.SGW"), ErrUnexpected, "the session is not in EPS")
		return ExistingSession{}, s.toAMF(nsmfContextNotFound)
	case id != sm.ID || dnn != "" && !sameNetwork(dnn, sm.DNN):
		s.fail(field(""), ErrUnexpected, "session %d of %q, but the context is of %d of %q", id, dnn, sm.ID, sm.DNN)
		return ExistingSession{}, s.toAMF(nsmfContextNotFound)
	}
	// The UE's own request shows that it did not follow such a handover.
	abandoned := sm.Relocation.Procedure == HandoverIn && sm.Relocation.State != Completed
	if !abandoned {
		sm.expectNoHandover(&s)
	}
	if s.failed() {
		return ExistingSession{}, s.toAMF(nsmfNotAllowed)
	}
	accept := ExistingSession{
		AMBR:     nas.SessionAMBR(sm.AMBR),
		Rules:    sm.Rules,
		Flows:    sm.flowDescriptions(&s),
		Transfer: sm.transferWithoutBearers(&s),
	}
	_, linked := sm.Bearers.DefaultBearer(sm.ID)
	s.need(own("SMFContext.Bearers"), linked)
	s.need(own("SMFContext.AMBR"), sm.AMBR != mapping.BitRates{})
	s.need(own("SMFContext.Rules.Default"), slices.ContainsFunc(sm.Rules, func(r nas.QoSRule) bool { return r.Default }))
	_, err := sm.Rules.MarshalBinary()
	s.check(own("SMFContext.Rules"), err)
	if s.failed() {
		return ExistingSession{}, s.toAMF(nsmfSystemFailure)
	}
	sm.supersede()
	sm.endMove()
	sm.Relocation = Relocation{Procedure: TransferIn, State: Started}
	return accept, nil
}

// expectNoHandover lets a UE that tries again take the place of its last attempt.
func (sm *SMFContext) expectNoHandover(s *step) {
	if p := sm.Relocation.Procedure; p != TransferOut && p != TransferIn {
		s.expectRest(&sm.Relocation)
	}
}

// flowDescriptions name no EBI, as there are none in 5GS without N26 (TS 23.501 5.17.2.3).
func (sm *SMFContext) flowDescriptions(s *step) nas.QoSFlowDescriptions {
	var descriptions nas.QoSFlowDescriptions
	for _, flow := range sm.Flows {
		description, err := nas.NewQoSFlowDescription(flow.QFI, flow.QoS, 0)
		s.check(own("SMFContext.Flows"), err)
		descriptions = append(descriptions, description)
	}
	return descriptions
}

func (sm *SMFContext) transferWithoutBearers(s *step) ngap.PDUSessionResourceSetupRequestTransferBytes {
	transfer := sm.setupRequest(s)
	for _, flow := range sm.Flows {
		transfer.QosFlowSetupRequestList = append(transfer.QosFlowSetupRequestList, s.flowSetup(flow))
	}
	encoded, err := transfer.Encode()
	s.check(own("SMFContext"), err)
	return encoded
}

// setupRequest fills in what does not depend on the flows or the procedure.
func (sm *SMFContext) setupRequest(s *step) ngap.PDUSessionResourceSetupRequestTransfer {
	ambr, err := mapping.SessionAMBRToNGAP(sm.AMBR)
	s.check(own("SMFContext.AMBR"), err)
	uplink, err := mapping.TunnelToNGAP(sm.Uplink)
	s.check(own("SMFContext.Uplink"), err)
	return ngap.PDUSessionResourceSetupRequestTransfer{
		PDUSessionAggregateMaximumBitRate: &ambr,
		ULNGUUPTNLInformation:             uplink,
		PDUSessionType:                    sm.Type,
		SecurityIndication:                sm.Security,
	}
}

func (s *step) flowSetup(flow mapping.Flow) ngap.QosFlowSetupRequestItem {
	qos, err := mapping.FlowQoSToNGAP(flow.QoS)
	s.check(own("SMFContext.Flows"), err)
	return ngap.QosFlowSetupRequestItem{QosFlowIdentifier: ngap.QosFlowIdentifier(flow.QFI), QosFlowLevelQosParameters: qos}
}

// ExistingSessionComplete moves the session to 5GS once the NG-RAN node has answered, and
// returns the request that frees the connection at its SGW or ePDG (TS 23.502 4.11.2.3 step 10).
// That goes to the address that SGW had before the call. Release is needed only if the move
// took the place of a handover.
//
// The caller points the session's FARs at Downlink. The flows that the node refused are dropped
// and returned, for a PDU session modification. If the default flow is among them the step
// fails with ErrRejected, and the connection stays in EPS.
func (f SMF) ExistingSessionComplete(sm *SMFContext, setup ngap.PDUSessionResourceSetupResponseTransferBytes) (request *gtpv2.DeleteBearerRequest, dropped mapping.QFISet, err error) {
	s := step{message: "PDUSessionResourceSetupResponseTransfer"}
	s.expect(&sm.Relocation, TransferIn, Started)
	if s.failed() {
		return nil, 0, s.toAMF(nsmfNotAllowed)
	}
	downlink, flows := sm.readSetupResponse(&s, setup)
	if !flows.Has(sm.DefaultQFI) {
		s.fail(field("DLQosFlowPerTNLInformation"), ErrRejected, "the default flow, %d, is not set up", sm.DefaultQFI)
	}
	if s.failed() {
		return nil, 0, s.toAMF(nsmfN2Error)
	}

	linked, _ := sm.Bearers.DefaultBearer(sm.ID)
	request = &gtpv2.DeleteBearerRequest{
		Header:     gtpv2.Header{TEID: sm.SGW.TEID},
		LinkedEBIs: []gtpv2.EBI{gtpv2.EBI(linked.EBI)},
		Cause:      &gtpv2.Cause{Value: gtpv2.CauseEPSTo5GSMobility},
	}
	if sm.EPDG {
		request.Cause.Value = gtpv2.CauseAccessChangedTo3GPP
	}
	dropped = sm.arrive(flows)
	sm.Relocation = Relocation{}
	sm.Downlink = downlink
	sm.EPDG = false
	sm.Bearers = mapping.BearerTable{}
	sm.BearerUplinks = nil
	return request, dropped, nil
}
