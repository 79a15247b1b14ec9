package n26

import (
	"errors"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
)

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
	if !isUsable(transfer != nil, err) {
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
	u.bearers = sm.bearersWith(u.flows)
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

// isUsable reports whether a transfer was decoded well enough to go on (TS 38.413 10.3).
func isUsable(decoded bool, err error) bool {
	e, ok := errors.AsType[*ngap.DecodeError](err)
	return err == nil || decoded && ok && e.Proceed
}

// bearersWith returns the session's bearers that carry any of the flows.
func (sm *SMFContext) bearersWith(flows mapping.QFISet) (bearers mapping.EBISet) {
	for b := range sm.Bearers.Session(sm.ID) {
		if b.Flows&flows != 0 {
			bearers |= mapping.EBIs(b.EBI)
		}
	}
	return bearers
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
