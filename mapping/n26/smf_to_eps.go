package n26

import (
	"errors"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
)

// PDNConnection returns the session as EPS will have it, for a handover or an idle UE
// (TS 23.502 4.11.1.2.1 step 2, Annex C). It does not change the context.
//
// A session that cannot move is ErrNotTransferable: one that is not of SSC mode 1, has
// no EBI for its default flow, or needs what the MME lacks. A dedicated bearer stays
// behind if it has no QCI, or none of its rules fits a TFT. For a UE that lacks the
// Ethernet PDN type, clear the request's Target.Ethernet: only the SMF is told of that.
func (f SMF) PDNConnection(sm *SMFContext, request RetrieveRequest) (PDNConnection, error) {
	s := step{message: "RetrieveRequest", warn: f.Warn}
	policy := f.Policy
	policy.IPOnly = !request.Target.NonIP
	policy.EthernetPDN = request.Target.Ethernet
	cause := sm.checkRetrievable(&s, policy, request)
	if s.failed() {
		return PDNConnection{}, s.toAMF(cause)
	}
	connection, _, err := policy.SessionToEPS(&sm.Bearers, sm.Session)
	if errors.Is(err, mapping.ErrUnmappable) {
		s.fail(own("SMFContext.Session"), ErrNotTransferable, "%s", fault.From(err).Detail)
		return PDNConnection{}, s.toAMF(nsmfNoContinuity)
	}
	s.check(own("SMFContext.Session"), err)
	s.need(own("SMFContext.AMBR"), sm.AMBR != mapping.BitRates{})
	ambr, err := mapping.AMBRToGTPv2(connection.AMBR)
	s.check(own("SMFContext.AMBR"), err)

	c := PDNConnection{
		APN:                     f.fullAPN(sm),
		SelectionMode:           sm.SelectionMode,
		LinkedEBI:               gtpv2.EBI(connection.LinkedEBI),
		PGWFTEID:                s.ownFTEID("SMFContext.PGW", gtpv2.InterfaceS5S8PGWControl, sm.PGW),
		PGWNodeName:             optional(sm.PGWName),
		APNAMBR:                 ambr,
		ChargingCharacteristics: sm.ChargingCharacteristics,
		Indication:              &gtpv2.Indication{EPCOSI: true},
		BearerContexts:          sm.bearerContexts(&s, connection, request.NotToTransfer),
	}
	s.need(own("SMFContext.DNN"), sm.DNN != "")
	sm.addAddresses(&s, &c, connection.Type)
	if sm.Security != nil && request.Target.UPIntegrity {
		c.UPSecurityPolicy = new(upSecurityPolicyOf(sm.Security))
	}
	s.checkAppends(own("PDNConnection"), c.AppendBinary)
	if s.failed() {
		return PDNConnection{}, s.toAMF(nsmfSystemFailure)
	}
	if sm.PGWName == "" {
		s.remark(own("SMFContext.PGWName"), codec.ErrMissing, "without it the session cannot come back from EPS")
	}
	return c, nil
}

// checkRetrievable returns the cause of TS 29.502 5.2.2.6.1 if it fails.
func (sm *SMFContext) checkRetrievable(s *step, policy mapping.Policy, request RetrieveRequest) (cause string) {
	linked, _ := sm.Bearers.DefaultBearer(sm.ID)
	_, typeErr := policy.SessionTypeToEPS(sm.Type)
	switch {
	case request.Session != sm.ID:
		s.fail(field("Session"), ErrUnexpected, "%d, but the context is of %d", request.Session, sm.ID)
		return nsmfContextNotFound
	case request.NotToTransfer.Has(linked.EBI):
		s.fail(field("NotToTransfer"), ErrNotTransferable, "it has the default bearer, %d", linked.EBI)
		return nsmfDefaultEBINotTransferred
	case typeErr != nil:
		s.fail(field("Target"), ErrNotTransferable, "it has no PDN type for %v", sm.Type)
	case sm.requiresIntegrity() && !request.Target.UPIntegrity:
		s.fail(field("Target"), ErrNotTransferable, "it lacks user plane integrity protection")
	}
	return nsmfTargetMMECapability
}

func (sm *SMFContext) requiresIntegrity() bool {
	return sm.Security != nil && sm.Security.IntegrityProtectionIndication == ngap.IntegrityProtectionIndicationRequired
}

func (sm *SMFContext) bearerContexts(s *step, c mapping.Connection, notToTransfer mapping.EBISet) []bearerContext {
	// The TFTs are those that the UE was given, so they come from all the bearers.
	var tfts map[mapping.EBI]nas.TFT
	hasTFTs := len(sm.Rules) > 0 && c.Type != gtpv2.PDNTypeNonIP && !s.failed()
	if hasTFTs {
		var err error
		tfts, _, err = nas.TFTsFromQoSRules(sm.Rules, &sm.Bearers, sm.ID)
		s.check(own("SMFContext.Rules"), err)
	}
	bearers := make([]bearerContext, 0, len(c.Bearers))
	for _, b := range c.Bearers {
		tft, hasTFT := tfts[b.EBI]
		if notToTransfer.Has(b.EBI) || hasTFTs && !hasTFT && b.EBI != c.LinkedEBI {
			continue
		}
		qos, err := mapping.BearerQoSToGTPv2(b.QoS)
		s.check(own("SMFContext.Flows"), err)
		bearer := bearerContext{
			EBI:       gtpv2.EBI(b.EBI),
			SGWFTEID:  reservedFTEID(gtpv2.InterfaceS1USGW),
			PGWFTEID:  new(s.ownFTEID("SMFContext.BearerUplinks", gtpv2.InterfaceS5S8PGWUser, sm.BearerUplinks[b.EBI])),
			BearerQoS: qos,
		}
		if hasTFT {
			bearer.TFT = s.firstPartOf(tft)
		}
		bearers = append(bearers, bearer)
	}
	return bearers
}

// firstPartOf encodes as much of a TFT as one IE holds. The UE has the whole already.
func (s *step) firstPartOf(tft nas.TFT) []byte {
	at := own("SMFContext.Rules")
	parts, err := tft.Split()
	s.check(at, err)
	if len(parts) == 0 {
		return nil
	}
	octets, err := parts[0].MarshalBinary()
	s.check(at, err)
	return octets
}

func (sm *SMFContext) addAddresses(s *step, c *PDNConnection, t gtpv2.PDNType) {
	if t == gtpv2.PDNTypeIPv4 || t == gtpv2.PDNTypeIPv4v6 {
		s.need(own("SMFContext.IPv4"), sm.IPv4.Is4())
		c.IPv4Address = &gtpv2.IPAddress{Addr: sm.IPv4}
	}
	if t == gtpv2.PDNTypeIPv6 || t == gtpv2.PDNTypeIPv4v6 {
		s.need(own("SMFContext.IPv6"), sm.IPv6.Is6())
		c.IPv6Address = &gtpv2.IPAddress{Addr: sm.IPv6}
	}
	if t == gtpv2.PDNTypeNonIP || t == gtpv2.PDNTypeEthernet {
		c.PDNType = &t
	}
}

// readForwardingRequest returns the admitted bearers, and the tunnels of those that have one.
func (sm *SMFContext) readForwardingRequest(request ForwardingRequest) (mapping.EBISet, []mapping.ForwardingTunnel, *Error) {
	s := step{message: "ForwardingRequest"}
	if request.Session != sm.ID {
		s.fail(field("Session"), ErrUnexpected, "%d, but the context is of %d", request.Session, sm.ID)
		return 0, nil, s.toAMF(nsmfContextNotFound)
	}
	admitted, to := s.readBearerSetups(request.Bearers, bearersOfSession(&sm.Bearers, sm.ID), request.Forwarding)
	if s.failed() {
		return 0, nil, s.toAMF(nsmfIncorrect)
	}
	var targets []mapping.ForwardingTunnel
	for ebi := range admitted.All() {
		if to[ebi] != nil {
			targets = append(targets, mapping.ForwardingTunnel{EBI: ebi, Tunnel: to[ebi].Endpoint()})
		}
	}
	if !s.need(field("Bearers"), len(targets) > 0) {
		s.fault.Detail = "no tunnel for downlink forwarding"
		return 0, nil, s.toAMF(nsmfNoDataForwarding)
	}
	return admitted, targets, nil
}

// ForwardingRulesToEPS returns the request that has the UPF turn the session's forwarding
// tunnel into those of its E-RABs, or nil if forwarding is direct (TS 23.502 4.11.1.2.1
// step 10b, TS 29.244 5.17.3). It also removes any rules of an earlier handover. On an
// error the AMF goes on without forwarding.
func (f SMF) ForwardingRulesToEPS(sm *SMFContext, request ForwardingRequest) (*pfcp.SessionModificationRequest, error) {
	_, targets, err := sm.readForwardingRequest(request)
	if err != nil {
		return nil, err
	}
	if request.Forwarding != IndirectForwarding {
		return nil, nil
	}
	s := step{message: "ForwardingRequest", warn: f.Warn}
	sm.supersede()
	return sm.ask(f.rulesToEPS(&s, sm, targets)), nil
}

// ForwardingResponse tells the source NG-RAN node where to forward (TS 23.502 4.11.1.2.1
// step 10c): the UPF's one tunnel and the flows for it, or the eNB's tunnel for each
// E-RAB. upf answers ForwardingRulesToEPS. If it is nil or a rejection, nothing is
// forwarded indirectly.
func (f SMF) ForwardingResponse(sm *SMFContext, request ForwardingRequest, upf *pfcp.SessionModificationResponse) (ForwardingResponse, error) {
	admitted, targets, err := sm.readForwardingRequest(request)
	if err != nil {
		return ForwardingResponse{}, err
	}
	s := step{message: "ForwardingRequest", warn: f.Warn}
	next := *sm
	var transfer ngap.HandoverCommandTransfer
	if request.Forwarding == IndirectForwarding {
		transfer = s.indirectTransfer(next.installed(&s, upf))
	} else {
		transfer = sm.directTransfer(&s, targets)
	}
	moving := sm.flowsOn(admitted)
	for _, flow := range sm.Flows {
		if !moving.Has(flow.QFI) {
			item := ngap.QosFlowWithCauseItem{QosFlowIdentifier: ngap.QosFlowIdentifier(flow.QFI), Cause: failureInTarget.ngap()}
			transfer.QosFlowFailedToSetupList = append(transfer.QosFlowFailedToSetupList, item)
		}
	}
	response := ForwardingResponse{Session: sm.ID}
	if transfer.QosFlowToBeForwardedList != nil {
		encoded, err := transfer.Encode()
		s.check(own("SMFContext.Flows"), err)
		response.Transfer = encoded
	}
	if s.failed() {
		return ForwardingResponse{}, s.toAMF(nsmfSystemFailure)
	}
	*sm = next
	return response, nil
}

func (s *step) indirectTransfer(forwarded []mapping.ForwardedBearer) (transfer ngap.HandoverCommandTransfer) {
	var flows mapping.QFISet
	for _, b := range forwarded {
		flows |= b.Flows
	}
	if flows == 0 {
		return transfer
	}
	tunnel, err := mapping.TunnelToNGAP(forwarded[0].Tunnel)
	s.check(own("ForwardingTunnel"), err)
	transfer.DLForwardingUPTNLInformation = &tunnel
	listForwarded(&transfer, flows)
	return transfer
}

func (sm *SMFContext) directTransfer(s *step, targets []mapping.ForwardingTunnel) (transfer ngap.HandoverCommandTransfer) {
	for _, t := range targets {
		tunnel, err := mapping.TunnelToNGAP(t.Tunnel)
		s.check(own("ForwardingTunnel"), err)
		item := ngap.DataForwardingResponseERABListItem{ERABID: ngap.ERABID(t.EBI), DLForwardingUPTNLInformation: tunnel}
		transfer.DataForwardingResponseERABList = append(transfer.DataForwardingResponseERABList, item)
		listForwarded(&transfer, sm.flowsOn(mapping.EBIs(t.EBI)))
	}
	return transfer
}

func listForwarded(transfer *ngap.HandoverCommandTransfer, flows mapping.QFISet) {
	for qfi := range flows.All() {
		item := ngap.QosFlowToBeForwardedItem{QosFlowIdentifier: ngap.QosFlowIdentifier(qfi)}
		transfer.QosFlowToBeForwardedList = append(transfer.QosFlowToBeForwardedList, item)
	}
}
