package n26

import (
	"errors"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
)

// This file has the SMF's part in what buffered.go describes.

// BufferedDataTunnels returns where the data goes that is buffered for each bearer of a
// session which has gone to EPS (TS 29.502 5.2.2.3.18). The caller points the FARs that
// buffer it at them. It does not change the context.
func (f SMF) BufferedDataTunnels(sm *SMFContext, request BufferedData) ([]mapping.ForwardingTunnel, error) {
	s := step{message: "BufferedData", warn: f.Warn}
	if request.Session != sm.ID {
		s.fail(field("Session"), ErrUnexpected, "%d, but the context is of %d", request.Session, sm.ID)
		return nil, s.toAMF(nsmfContextNotFound)
	}
	usable := s.readBufferedData(request, &sm.Bearers)
	if len(usable) == 0 {
		s.fail(field("Bearers"), codec.ErrMissing, "no tunnel for a bearer of the session")
		return nil, s.toAMF(nsmfNoDataForwarding)
	}
	return usable, nil
}

// BufferedDataRules returns the request that has the UPF take the old SGW's buffered data
// into the session's N3 tunnel, or nil if it cannot (TS 23.502 4.11.1.3.3A step 4). setup is the
// NG-RAN node's answer to the Transfer of a CreateRequest with DataWaiting. The context gets
// its Downlink.
func (f SMF) BufferedDataRules(sm *SMFContext, setup ngap.PDUSessionResourceSetupResponseTransferBytes) (*pfcp.SessionModificationRequest, error) {
	s := step{message: "PDUSessionResourceSetupResponseTransfer", warn: f.Warn}
	s.expectRest(&sm.Relocation)
	sm.expectNoRules(&s)
	if sm.SGW.IsValid() {
		s.fail(field(""), ErrUnexpected, "the session is in EPS")
	}
	if s.failed() {
		return nil, s.toAMF(nsmfNotAllowed)
	}
	downlink, flows := sm.readSetupResponse(&s, setup)
	if s.failed() {
		return nil, s.toAMF(nsmfN2Error)
	}
	rules := f.rulesTo5GS(&s, sm, flows&sm.flowsOn(bearersOfSession(&sm.Bearers, sm.ID)), downlink)
	for i := range rules.FARs {
		rules.FARs[i].ForwardingParameters.DestinationInterfaceType = new(pfcp.InterfaceTypeN33GPPAccess)
	}
	sm.Downlink = downlink
	return sm.ask(rules), nil
}

// readSetupResponse returns the NG-RAN node's N3 endpoint, and those of the session's flows
// that it has set up.
func (sm *SMFContext) readSetupResponse(s *step, setup ngap.PDUSessionResourceSetupResponseTransferBytes) (downlink ident.TunnelEndpoint, flows mapping.QFISet) {
	transfer, err := setup.Decode()
	if e, ok := errors.AsType[*ngap.DecodeError](err); err != nil && (transfer == nil || !ok || !e.Proceed) {
		s.check(field(""), err)
		return downlink, 0
	}
	first := transfer.DLQosFlowPerTNLInformation
	downlink = s.ngapTunnel(field("DLQosFlowPerTNLInformation"), first.UPTransportLayerInformation)
	associated := slices.Clone(first.AssociatedQosFlowList)
	for _, more := range transfer.AdditionalDLQosFlowPerTNLInformation {
		associated = append(associated, more.QosFlowPerTNLInformation.AssociatedQosFlowList...)
	}
	for _, flow := range sm.Flows {
		isFlow := func(item ngap.AssociatedQosFlowItem) bool {
			return item.QosFlowIdentifier == ngap.QosFlowIdentifier(flow.QFI)
		}
		if slices.ContainsFunc(associated, isFlow) {
			flows |= mapping.QFIs(flow.QFI)
		}
	}
	return downlink, flows
}

// BufferedDataResponse gives the AMF the UPF's tunnels for the old SGW (TS 29.502 5.2.2.2.2
// step 4). upf answers BufferedDataRules. If it is nil or a rejection, there are none. Start
// the timer after which to call Release.
func (f SMF) BufferedDataResponse(sm *SMFContext, upf *pfcp.SessionModificationResponse) (BufferedData, error) {
	s := step{message: "SessionModificationResponse", warn: f.Warn}
	s.expectRest(&sm.Relocation)
	if s.failed() {
		return BufferedData{}, s.toAMF(nsmfNotAllowed)
	}
	data := BufferedData{Session: sm.ID}
	for _, b := range sm.installed(&s, upf) {
		data.Bearers = append(data.Bearers, forwardingBearer(b.EBI, b.Tunnel))
	}
	return data, nil
}
