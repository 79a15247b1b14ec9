package n26

import (
	"errors"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
)

// CreateResponse gives a PDN connection back its form in 5GS (TS 23.502 4.11.1.2.2.2 step
// 7, 4.11.1.3.3 step 14): the session's type, and the flows of the bearers that the MME
// still has, each with its E-RAB ID. In idle mode the move is then complete, and other
// flows are dropped. It takes the place of any earlier move: stop that one's timer, since
// its forwarding rules now go with this move's.
//
// A connection with no PDU session ID is ErrNotTransferable. For one that began in EPS,
// [mapping.Policy.SessionTo5GS] gives the context its flows.
func (f SMF) CreateResponse(sm *SMFContext, request CreateRequest) (CreateResponse, error) {
	s := step{message: "CreateRequest"}
	c := &request.PDNConnection
	linked, hasBearers := sm.Bearers.DefaultBearer(sm.ID)
	if sm.ID == 0 || !hasBearers {
		s.fail(own("SMFContext.Session"), ErrNotTransferable, "it has no PDU session ID, or no default bearer")
		return CreateResponse{}, s.toAMF(nsmfNoContinuity)
	}
	bearers := bearersOf(*c) & bearersOfSession(&sm.Bearers, sm.ID)
	if c.PGWFTEID.TEID != sm.PGW.TEID || mapping.EBI(c.LinkedEBI) != linked.EBI || !bearers.Has(linked.EBI) {
		s.fail(field("PDNConnection"), ErrUnexpected, "its PGW TEID or default bearer is not that of session %d", sm.ID)
		return CreateResponse{}, s.toAMF(nsmfContextNotFound)
	}
	bearers &^= request.inactive()
	if !bearers.Has(linked.EBI) {
		s.fail(field("BearerStatus"), ErrNotTransferable, "the UE no longer has the default bearer, %d", linked.EBI)
		return CreateResponse{}, s.toAMF("DEFAULT_EPS_BEARER_INACTIVE")
	}
	if !request.Handover && request.Target != (mapping.Target{}) {
		s.fail(field("Handover"), codec.ErrMissing, "only a handover has a target")
		return CreateResponse{}, s.toAMF(nsmfIncorrect)
	}
	transfer := sm.setupTransfer(&s, &request, bearers)
	if s.failed() {
		return CreateResponse{}, s.toAMF(nsmfSystemFailure)
	}
	// Whatever is left of an earlier move gives way (TS 29.502 5.2.2.2.3, note 2).
	sm.supersede()
	sm.endMove()
	if request.Handover {
		sm.Relocation = Relocation{Procedure: HandoverIn, State: Preparing, Forwarding: request.Forwarding, Offered: bearers}
	} else {
		sm.arrive(sm.flowsOn(bearers))
	}
	return CreateResponse{Session: sm.ID, SNSSAI: sm.SNSSAI, HomeRouted: sm.HomeRouted, Bearers: bearers, Transfer: transfer}, nil
}

func (sm *SMFContext) setupTransfer(s *step, request *CreateRequest, bearers mapping.EBISet) ngap.PDUSessionResourceSetupRequestTransferBytes {
	s.need(own("SMFContext.AMBR"), sm.AMBR != mapping.BitRates{})
	s.checkAssigned("SMFContext.Uplink", sm.Uplink)
	s.need(own("SMFContext.DefaultQFI"), slices.ContainsFunc(sm.Flows, func(f mapping.Flow) bool { return f.QFI == sm.DefaultQFI }))
	transfer := sm.setupRequest(s)
	switch {
	case request.Handover && request.Forwarding == NoForwarding:
		transfer.DataForwardingNotPossible = new(ngap.DataForwardingNotPossibleDataForwardingNotPossible)
	case request.Handover && request.Forwarding == DirectForwarding:
		transfer.DirectForwardingPathAvailability = new(ngap.DirectForwardingPathAvailabilityDirectPathAvailable)
	}
	for _, flow := range sm.Flows {
		ebi, ok := sm.Bearers.EBI(sm.ID, flow.QFI)
		if !ok || !bearers.Has(ebi) {
			continue
		}
		item := s.flowSetup(flow)
		item.ERABID = new(ngap.ERABID(ebi))
		transfer.QosFlowSetupRequestList = append(transfer.QosFlowSetupRequestList, item)
	}
	encoded, err := transfer.Encode()
	s.check(own("SMFContext"), err)
	return encoded
}

func (sm *SMFContext) arrive(flows mapping.QFISet) (dropped mapping.QFISet) {
	sm.SGW = ident.TunnelEndpoint{}
	sm.BearerDownlinks = nil
	return sm.keepFlows(flows)
}

// setup is an NG-RAN node's Handover Request Acknowledge Transfer that has been checked.
type setup struct {
	downlink ident.TunnelEndpoint
	// flows and bearers are empty if the default flow was refused.
	flows   mapping.QFISet
	bearers mapping.EBISet
	// For indirect forwarding, tunnel takes the forwarded flows. For direct, each E-RAB has its own.
	tunnel    ident.TunnelEndpoint
	forwarded mapping.QFISet
	direct    [16]ident.TunnelEndpoint
}

func (sm *SMFContext) readSetup(encoded ngap.HandoverRequestAcknowledgeTransferBytes, warn func(error)) (u setup, _ *Error) {
	s := step{message: "HandoverRequestAcknowledgeTransfer", warn: warn}
	s.expect(&sm.Relocation, HandoverIn, Preparing)
	if s.failed() {
		return u, s.toAMF(nsmfNotAllowed)
	}
	transfer, err := encoded.Decode()
	if e, ok := errors.AsType[*ngap.DecodeError](err); err != nil && (transfer == nil || !ok || !e.Proceed) {
		s.check(field(""), err)
		return u, s.toAMF(nsmfN2Error)
	}
	at := field("DLNGUUPTNLInformation")
	u.downlink = s.ngapTunnel(at, transfer.DLNGUUPTNLInformation)
	offered := sm.flowsOn(sm.Relocation.Offered)
	u.flows = s.readFlows(transfer.QosFlowSetupResponseList, offered, 0)
	for _, more := range transfer.AdditionalDLUPTNLInformationForHOList {
		u.flows = s.readFlows(more.AdditionalQosFlowSetupResponseList, offered, u.flows)
	}
	for _, item := range transfer.QosFlowFailedToSetupList {
		qfi, err := mapping.QFIFromNGAP(item.QosFlowIdentifier)
		if err == nil && u.flows.Has(qfi) {
			s.remark(field("QosFlowFailedToSetupList"), codec.ErrInvalid, "flow %d is set up too", qfi)
			u.flows &^= mapping.QFIs(qfi)
		}
	}
	if !u.flows.Has(sm.DefaultQFI) {
		u.flows = 0
	}
	for b := range sm.Bearers.Session(sm.ID) {
		if b.Flows&u.flows != 0 {
			u.bearers |= mapping.EBIs(b.EBI)
		}
	}
	if s.failed() {
		return u, s.toAMF(nsmfN2Error)
	}
	switch sm.Relocation.Forwarding {
	case IndirectForwarding:
		sm.readSessionTunnel(&s, transfer, &u)
	case DirectForwarding:
		sm.readERABTunnels(&s, transfer, &u)
	}
	return u, nil
}

func (s *step) readFlows(list ngap.QosFlowListWithDataForwarding, offered, flows mapping.QFISet) mapping.QFISet {
	at := field("QosFlowSetupResponseList")
	for _, item := range list {
		qfi, err := mapping.QFIFromNGAP(item.QosFlowIdentifier)
		if err != nil || !offered.Has(qfi) || flows.Has(qfi) {
			s.remark(at, codec.ErrInvalid, "flow %d is repeated, or was not asked for", item.QosFlowIdentifier)
			continue
		}
		flows |= mapping.QFIs(qfi)
	}
	return flows
}

func (s *step) ngapTunnel(at place, info ngap.UPTransportLayerInformation) ident.TunnelEndpoint {
	tunnel, err := mapping.TunnelFromNGAP(info)
	s.check(at, err)
	return s.reachable(at, tunnel)
}

func (sm *SMFContext) readSessionTunnel(s *step, transfer *ngap.HandoverRequestAcknowledgeTransfer, u *setup) {
	at := field("DLForwardingUPTNLInformation")
	part := s.part()
	tunnel, accepted, err := mapping.ForwardingTunnelFromNGAP(*transfer)
	part.check(at, err)
	if accepted != 0 {
		part.reachable(at, tunnel)
	}
	if s.forgive(&part) {
		return
	}
	u.tunnel = tunnel
	// The UPF cannot tell a bearer's flows apart, so it forwards all of them or
	// none (TS 23.502 4.11.1.2.2.2 step 10).
	for b := range sm.Bearers.Session(sm.ID) {
		if b.Flows&^(accepted&u.flows) == 0 {
			u.forwarded |= b.Flows
		}
	}
}

func (sm *SMFContext) readERABTunnels(s *step, transfer *ngap.HandoverRequestAcknowledgeTransfer, u *setup) {
	at := field("DataForwardingResponseERABList")
	var listed mapping.EBISet
	for _, item := range transfer.DataForwardingResponseERABList {
		part := s.part()
		ebi, err := mapping.EBIFromNGAP(item.ERABID)
		part.check(at, err)
		part.checkOffered(at, gtpv2.EBI(ebi), listed, sm.Relocation.Offered)
		tunnel := part.ngapTunnel(at, item.DLForwardingUPTNLInformation)
		if s.forgive(&part) {
			continue
		}
		listed |= mapping.EBIs(ebi)
		u.direct[ebi] = tunnel
	}
}

// ForwardingRulesTo5GS returns the request that has the UPF turn the forwarding tunnels
// of the session's E-RABs into the target's one, or nil if nothing is forwarded
// indirectly (TS 23.502 4.11.1.2.2.2 step 12, TS 29.244 5.17.3). admitted is the
// session's transfer in the Handover Request Acknowledge.
func (f SMF) ForwardingRulesTo5GS(sm *SMFContext, admitted ngap.HandoverRequestAcknowledgeTransferBytes) (*pfcp.SessionModificationRequest, error) {
	u, err := sm.readSetup(admitted, nil)
	if err != nil {
		return nil, err
	}
	s := step{message: "HandoverRequestAcknowledgeTransfer", warn: f.Warn}
	sm.expectNoRules(&s)
	if s.failed() {
		return nil, s.toAMF(nsmfNotAllowed)
	}
	return sm.ask(f.rulesTo5GS(&s, sm, u.forwarded, u.tunnel)), nil
}

// BearerSetups returns the session's bearers that have reached 5GS, for the AMF's
// ForwardRelocationResponse (TS 23.502 4.11.1.2.2.2 step 13): those with an admitted flow,
// and none if the default flow was refused. upf answers ForwardingRulesTo5GS. If it is
// nil or a rejection, nothing is forwarded indirectly.
func (f SMF) BearerSetups(sm *SMFContext, admitted ngap.HandoverRequestAcknowledgeTransferBytes, upf *pfcp.SessionModificationResponse) ([]BearerSetup, error) {
	u, err := sm.readSetup(admitted, f.Warn)
	if err != nil {
		return nil, err
	}
	s := step{message: "HandoverRequestAcknowledgeTransfer", warn: f.Warn}
	entries := u.direct
	for _, b := range sm.installed(&s, upf) {
		entries[b.EBI&15] = b.Tunnel
	}
	var bearers []BearerSetup
	for ebi := range u.bearers.All() {
		bearers = append(bearers, bearerSetup(ebi, sm.Relocation.Forwarding, entries[ebi]))
	}
	sm.Relocation.State = Prepared
	sm.Relocation.Admitted = u.bearers
	sm.AdmittedFlows = u.flows
	sm.Downlink = u.downlink
	return bearers, nil
}

// HandoverComplete records that the UE has reached 5GS (TS 23.502 4.11.1.2.2.3 step 7).
// It drops and returns the flows that were not admitted, which the caller takes from the
// UE with a PDU session modification. Start the timer after which to call Release.
func (f SMF) HandoverComplete(sm *SMFContext) (dropped mapping.QFISet, err error) {
	s := step{message: "HandoverComplete"}
	s.expect(&sm.Relocation, HandoverIn, Prepared)
	if sm.AdmittedFlows == 0 {
		s.refuse("", ErrRejected, failureInTarget, 0, "the target refused the session's default flow")
	}
	if s.failed() {
		return 0, s.toAMF(nsmfNotAllowed)
	}
	sm.Relocation.State = Completed
	return sm.arrive(sm.AdmittedFlows), nil
}
