package n26

import (
	"slices"

	"github.com/interwork/interwork/codec"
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
	if sm.EPDG {
		s.fail(field("PDNConnection"), ErrUnexpected, "session %d has since moved to an ePDG", sm.ID)
		return CreateResponse{}, s.toAMF(nsmfContextNotFound)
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
	return CreateResponse{Session: sm.ID, SNSSAI: sm.SNSSAI, HomeRouted: sm.HomeRouted, Bearers: bearers, ARPs: sm.arpsOf(bearers), Transfer: transfer}, nil
}

// arpsOf takes a flow's ARP for a bearer that has none in the table.
func (sm *SMFContext) arpsOf(bearers mapping.EBISet) map[mapping.EBI]mapping.ARP {
	arps := map[mapping.EBI]mapping.ARP{}
	for ebi := range bearers.All() {
		b, _ := sm.Bearers.Bearer(ebi)
		i := slices.IndexFunc(sm.Flows, func(f mapping.Flow) bool {
			return b.Flows.Has(f.QFI) && (!b.Default || f.QFI == sm.DefaultQFI)
		})
		if b.ARP.Priority != 0 {
			arps[ebi] = b.ARP
		} else if i >= 0 {
			arps[ebi] = sm.Flows[i].QoS.ARP
		}
	}
	return arps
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
	return sm.prepare(u, entries), nil
}

// prepare keeps what the target has set up, and returns the bearers with their forwarding tunnels.
func (sm *SMFContext) prepare(u setup, entries [16]ident.TunnelEndpoint) (bearers []BearerSetup) {
	for ebi := range u.bearers.All() {
		bearers = append(bearers, bearerSetup(ebi, sm.Relocation.Forwarding, entries[ebi]))
	}
	sm.Relocation.State = Prepared
	sm.Relocation.Admitted = u.bearers
	sm.AdmittedFlows = u.flows
	sm.Downlink = u.downlink
	return bearers
}

// InactiveBearerSetups is BearerSetups for a session that the NG-RAN node has refused, and that
// the SMF chooses to keep with its user plane off (TS 23.502 4.11.1.2.2.2 step 12). refused is
// the session's transfer in the list of those that failed. The non-GBR bearers move, with no
// tunnels, and Downlink stays zero.
//
// A session that was refused for user plane security which it requires is ErrRejected, and is lost.
func (f SMF) InactiveBearerSetups(sm *SMFContext, refused ngap.HandoverResourceAllocationUnsuccessfulTransferBytes) ([]BearerSetup, error) {
	s := step{message: "HandoverResourceAllocationUnsuccessfulTransfer"}
	s.expect(&sm.Relocation, HandoverIn, Preparing)
	if s.failed() {
		return nil, s.toAMF(nsmfNotAllowed)
	}
	transfer, err := refused.Decode()
	if !isUsable(transfer != nil, err) {
		s.check(field(""), err)
		return nil, s.toAMF(nsmfN2Error)
	}
	if sm.wouldLackSecurity(transfer.Cause) {
		s.fail(field("Cause"), ErrRejected, "the target cannot protect the user plane as the session requires")
		return nil, s.toAMF(nsmfNotAllowed)
	}

	var guaranteed mapping.QFISet
	for _, flow := range sm.Flows {
		if flow.QoS.IsGBR() && flow.QFI != sm.DefaultQFI {
			guaranteed |= mapping.QFIs(flow.QFI)
		}
	}
	flows := sm.flowsOn(sm.Relocation.Offered) &^ guaranteed
	return sm.prepare(setup{flows: flows, bearers: sm.bearersWith(flows)}, [16]ident.TunnelEndpoint{}), nil
}

func (sm *SMFContext) wouldLackSecurity(cause ngap.Cause) bool {
	if sm.Security == nil || cause.RadioNetwork == nil {
		return false
	}
	switch *cause.RadioNetwork {
	case ngap.CauseRadioNetworkUpIntegrityProtectionNotPossible:
		return sm.requiresIntegrity()
	case ngap.CauseRadioNetworkUpConfidentialityProtectionNotPossible:
		return sm.Security.ConfidentialityProtectionIndication == ngap.ConfidentialityProtectionIndicationRequired
	}
	return false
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
