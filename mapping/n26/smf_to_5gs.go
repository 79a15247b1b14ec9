package n26

import (
	"errors"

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
// flows are dropped.
//
// A connection with no PDU session ID is ErrNotTransferable. For one that began in EPS,
// [mapping.Policy.SessionTo5GS] gives the context its flows.
func (f SMF) CreateResponse(sm *SMFContext, request CreateRequest) (CreateResponse, error) {
	s, c := step{message: "CreateRequest"}, &request.PDNConnection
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
	// A preparation that the AMF abandoned gives way (TS 29.502 5.2.2.2.3, note 2).
	if sm.Relocation.State != Preparing || len(sm.Forwarding.Bearers) > 0 {
		s.expectRest(&sm.Relocation)
	}
	if s.failed() {
		return CreateResponse{}, s.toAMF(nsmfNotAllowed)
	}

	transfer := ngap.PDUSessionResourceSetupRequestTransfer{
		PDUSessionAggregateMaximumBitRate: new(must(mapping.SessionAMBRToNGAP(sm.AMBR)).in(&s, own("SMFContext.AMBR"))),
		ULNGUUPTNLInformation:             must(mapping.TunnelToNGAP(sm.Uplink)).in(&s, own("SMFContext.Uplink")),
		PDUSessionType:                    sm.Type,
		SecurityIndication:                sm.Security,
		QosFlowSetupRequestList:           make(ngap.QosFlowSetupRequestList, 0, len(sm.Flows)),
	}
	switch {
	case request.Handover && request.Forwarding == NoForwarding:
		transfer.DataForwardingNotPossible = new(ngap.DataForwardingNotPossibleDataForwardingNotPossible)
	case request.Handover && request.Forwarding == DirectForwarding:
		transfer.DirectForwardingPathAvailability = new(ngap.DirectForwardingPathAvailabilityDirectPathAvailable)
	}
	for _, flow := range sm.Flows {
		if ebi, ok := sm.Bearers.EBI(sm.ID, flow.QFI); ok && bearers.Has(ebi) {
			transfer.QosFlowSetupRequestList = append(transfer.QosFlowSetupRequestList, ngap.QosFlowSetupRequestItem{
				QosFlowIdentifier:         ngap.QosFlowIdentifier(flow.QFI),
				QosFlowLevelQosParameters: must(mapping.FlowQoSToNGAP(flow.QoS)).in(&s, own("SMFContext.Flows")),
				ERABID:                    new(ngap.ERABID(ebi)),
			})
		}
	}
	encoded := must(transfer.Encode()).in(&s, own("SMFContext"))
	if s.failed() {
		return CreateResponse{}, s.toAMF(nsmfSystemFailure)
	}
	if request.Handover {
		sm.Relocation = Relocation{Procedure: HandoverIn, State: Preparing, Forwarding: request.Forwarding, Offered: bearers}
	} else {
		sm.Relocation = Relocation{}
		sm.arrive(sm.flowsOn(bearers))
	}
	return CreateResponse{Session: sm.ID, SNSSAI: sm.SNSSAI, HomeRouted: sm.HomeRouted, Bearers: bearers, Transfer: encoded}, nil
}

func (sm *SMFContext) arrive(flows mapping.QFISet) (dropped mapping.QFISet) {
	sm.SGW, sm.BearerDownlinks = ident.TunnelEndpoint{}, nil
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

func (sm *SMFContext) readSetup(encoded ngap.HandoverRequestAcknowledgeTransferBytes) (u setup, _ *Error) {
	s := step{message: "HandoverRequestAcknowledgeTransfer"}
	if s.expect(&sm.Relocation, HandoverIn, Preparing); s.failed() {
		return u, s.toAMF(nsmfNotAllowed)
	}
	transfer, err := encoded.Decode()
	if e, ok := errors.AsType[*ngap.DecodeError](err); err != nil && (transfer == nil || !ok || !e.Proceed) {
		s.check(field(""), err)
		return u, s.toAMF(nsmfN2Error)
	}
	at := field("DLNGUUPTNLInformation")
	u.downlink = s.reachable(at, must(mapping.TunnelFromNGAP(transfer.DLNGUUPTNLInformation)).in(&s, at))
	offered := sm.flowsOn(sm.Relocation.Offered)
	u.flows = s.readFlows(transfer.QosFlowSetupResponseList, offered, 0)
	for _, more := range transfer.AdditionalDLUPTNLInformationForHOList {
		u.flows = s.readFlows(more.AdditionalQosFlowSetupResponseList, offered, u.flows)
	}
	for _, item := range transfer.QosFlowFailedToSetupList {
		if qfi, err := mapping.QFIFromNGAP(item.QosFlowIdentifier); err == nil && u.flows.Has(qfi) {
			s.fail(field("QosFlowFailedToSetupList"), codec.ErrInvalid, "flow %d is set up too", qfi)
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
	if sm.readForwarding(&s, transfer, &u); s.failed() {
		return u, s.toAMF(nsmfN2Error)
	}
	return u, nil
}

func (s *step) readFlows(list ngap.QosFlowListWithDataForwarding, offered, flows mapping.QFISet) mapping.QFISet {
	at := field("QosFlowSetupResponseList")
	for _, item := range list {
		qfi := must(mapping.QFIFromNGAP(item.QosFlowIdentifier)).in(s, at)
		if !offered.Has(qfi) || flows.Has(qfi) {
			s.fail(at, codec.ErrInvalid, "flow %d is repeated, or was not asked for", qfi)
		}
		flows |= mapping.QFIs(qfi)
	}
	return flows
}

func (sm *SMFContext) readForwarding(s *step, transfer *ngap.HandoverRequestAcknowledgeTransfer, u *setup) {
	switch sm.Relocation.Forwarding {
	case IndirectForwarding:
		at := field("DLForwardingUPTNLInformation")
		tunnel, accepted, err := mapping.ForwardingTunnelFromNGAP(*transfer)
		if s.check(at, err); accepted != 0 {
			u.tunnel = s.reachable(at, tunnel)
		}
		// The UPF cannot tell a bearer's flows apart, so it forwards all of them or
		// none (TS 23.502 4.11.1.2.2.2 step 10).
		for b := range sm.Bearers.Session(sm.ID) {
			if b.Flows&^(accepted&u.flows) == 0 {
				u.forwarded |= b.Flows
			}
		}
	case DirectForwarding:
		at := field("DataForwardingResponseERABList")
		var listed mapping.EBISet
		for _, item := range transfer.DataForwardingResponseERABList {
			ebi := gtpv2.EBI(must(mapping.EBIFromNGAP(item.ERABID)).in(s, at))
			if !s.checkOffered(at, ebi, listed, sm.Relocation.Offered) {
				return
			}
			add(&listed, ebi)
			u.direct[ebi] = s.reachable(at, must(mapping.TunnelFromNGAP(item.DLForwardingUPTNLInformation)).in(s, at))
		}
	}
}

// ForwardingRulesTo5GS returns the request that has the UPF turn the forwarding tunnels
// of the session's E-RABs into the target's one, or nil if nothing is forwarded
// indirectly (TS 23.502 4.11.1.2.2.2 step 12, TS 29.244 5.17.3). admitted is the
// session's transfer in the Handover Request Acknowledge.
func (f SMF) ForwardingRulesTo5GS(sm *SMFContext, admitted ngap.HandoverRequestAcknowledgeTransferBytes) (*pfcp.SessionModificationRequest, error) {
	u, err := sm.readSetup(admitted)
	if err != nil {
		return nil, err
	}
	s := step{message: "HandoverRequestAcknowledgeTransfer"}
	if sm.expectNoRules(&s); s.failed() {
		return nil, s.toAMF(nsmfNotAllowed)
	}
	rules := must(mapping.ForwardingTo5GS(&sm.Bearers, sm.ID, u.forwarded, u.tunnel, f.Forwarding)).in(&s, own("SMF.Forwarding"))
	if s.failed() {
		return nil, s.toAMF(nsmfSystemFailure)
	}
	return sm.ask(rules), nil
}

// BearerSetups returns the session's bearers that have reached 5GS, for the AMF's
// ForwardRelocationResponse (TS 23.502 4.11.1.2.2.2 step 13): those with an admitted flow,
// and none if the default flow was refused. upf answers ForwardingRulesTo5GS. If it is
// nil or a rejection, nothing is forwarded indirectly.
func (f SMF) BearerSetups(sm *SMFContext, admitted ngap.HandoverRequestAcknowledgeTransferBytes, upf *pfcp.SessionModificationResponse) ([]BearerSetup, error) {
	u, err := sm.readSetup(admitted)
	if err != nil {
		return nil, err
	}
	s, entries, rules := step{message: "HandoverRequestAcknowledgeTransfer"}, u.direct, sm.Forwarding
	if u.forwarded != 0 {
		var forwarded []mapping.ForwardedBearer
		rules, forwarded = sm.installed(&s, upf)
		for _, b := range forwarded {
			entries[b.EBI&15] = b.Tunnel
		}
	}
	if s.failed() {
		return nil, s.toAMF(nsmfSystemFailure)
	}
	var bearers []BearerSetup
	for ebi := range u.bearers.All() {
		bearers = append(bearers, bearerSetup(ebi, sm.Relocation.Forwarding, entries[ebi]))
	}
	sm.Relocation.State, sm.Relocation.Admitted = Prepared, u.bearers
	sm.Forwarding, sm.AdmittedFlows, sm.Downlink = rules, u.flows, u.downlink
	return bearers, nil
}

// HandoverComplete records that the UE has reached 5GS (TS 23.502 4.11.1.2.2.3 step 7).
// It drops and returns the flows that were not admitted, which the caller takes from the
// UE with a PDU session modification. Start the timer after which to call Release.
func (f SMF) HandoverComplete(sm *SMFContext) (dropped mapping.QFISet, err error) {
	s := step{message: "HandoverComplete"}
	if s.expect(&sm.Relocation, HandoverIn, Prepared); sm.AdmittedFlows == 0 {
		s.refuse("", ErrRejected, failureInTarget, 0, "the target refused the session's default flow")
	}
	if s.failed() {
		return 0, s.toAMF(nsmfNotAllowed)
	}
	sm.Relocation.State = Completed
	return sm.arrive(sm.AdmittedFlows), nil
}
