package n26

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/s1ap"
)

// CreateSessionRequests starts a handover from 5GS. It takes the UE into the context
// and returns what to ask a new SGW, a request for each PDN connection (TS 23.502
// 4.11.1.2.1 step 4). Their headers have a TEID of zero: give any that is sent after
// a response has come the TEID of that response's SenderFTEID.
func (m MME) CreateSessionRequests(ue *MMEContext, request *gtpv2.ForwardRelocationRequest) ([]*gtpv2.CreateSessionRequest, error) {
	s := step{message: "ForwardRelocationRequest", warn: m.Warn}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	s.expectRest(&ue.Relocation)
	in := m.readRelocationRequest(&s, ue, request)
	next := *ue
	next.Subscriber = owned(in.subscriber)
	next.takeMappedKeys(in.keys)
	next.Relocation = in.relocation
	requests := m.moveIn(&s, &next, in.connections)
	if s.failed() {
		return nil, s.refuseRelocation(&ue.Relocation, request)
	}
	*ue = next
	return requests, nil
}

// moveIn gives ue an AMF's connections, and returns the requests for the SGW.
func (m MME) moveIn(s *step, ue *MMEContext, connections []PDNConnection) []*gtpv2.CreateSessionRequest {
	if s.failed() {
		return nil
	}
	ue.PDNConnections, ue.Relocation.Offered = m.takeConnections(&ue.Subscriber, connections)
	ue.SGW = ident.TunnelEndpoint{}
	ue.Downlink = nil
	ue.noteBrought()
	if len(connections) > 0 && ue.Relocation.Offered == 0 {
		s.refuse("PDNConnections", ErrNotTransferable, failureInTarget, 0, "the MME can serve none of them")
	}
	return m.createSessions(s, ue)
}

func (m MME) readRelocationRequest(s *step, ue *MMEContext, request *gtpv2.ForwardRelocationRequest) incoming {
	in := s.readRelocationRequest(request, ue.Subscriber, m.plmn(s), m.Forwarding, m.EmergencyAPN)
	if in.target.Kind != mapping.TargetENB {
		s.refuse("TargetIdentification", codec.ErrInvalid, unknownTarget, 0, "a target of kind %v is not in EPS", in.target.Kind)
	}
	in.subscriber.checkAllowed(s, "TargetIdentification", m.Policy, in.target, hasEmergency(in.connections, m.EmergencyAPN))
	in.subscriber.Restrictions.Last5GSPLMN = in.preferred
	return in
}

// HandoverRequest turns the AMF's request into the one to the target eNB (TS 23.502
// 4.11.1.2.1 step 6), with the SGW's responses to CreateSessionRequests in any order.
// A PDN connection whose response is a rejection, nil or absent is left behind.
//
// If it fails, Release frees what the SGW created. So make the call even if the handover has
// been cancelled and released in the meantime: the error is then ErrRejected, with no Reply.
func (m MME) HandoverRequest(ue *MMEContext, request *gtpv2.ForwardRelocationRequest, created []*gtpv2.CreateSessionResponse) (*s1ap.HandoverRequest, error) {
	s := step{message: "ForwardRelocationRequest"}
	next := *ue
	out := m.handoverRequest(&s, &next, request, created)
	if s.failed() {
		return nil, ue.refuseCreated(&s, request, created)
	}
	next.Relocation.State = Preparing
	next.Relocation.HoldsRAN = true
	*ue = next
	return out, nil
}

func (m MME) handoverRequest(s *step, ue *MMEContext, request *gtpv2.ForwardRelocationRequest, created []*gtpv2.CreateSessionResponse) *s1ap.HandoverRequest {
	s.expectSameRequest(&ue.Relocation, request)
	if !s.arrived(request != nil) || s.failed() {
		return nil
	}
	in := m.readRelocationRequest(s, ue, request)
	// CreateSessionRequests has reported what the request lacks.
	s.warn = m.Warn
	ue.takeCreated(s, created)
	if s.failed() {
		return nil
	}
	offered := ue.Relocation.Offered
	ambr, err := mapping.UEAMBRToS1AP(ue.usedAMBR(ambrsOf(ue.PDNConnections, offered)))
	s.check(own("Subscriber.AMBR"), err)
	nextHop, err := ue.Security.S1AP()
	s.check(own("MMEContext.Security"), err)
	out := &s1ap.HandoverRequest{
		MMEUES1APID:                        ue.MMEUES1APID,
		HandoverType:                       s1ap.HandoverTypeFiveGSToEPS,
		Cause:                              in.cause,
		UEaggregateMaximumBitrate:          ambr,
		SourceToTargetTransparentContainer: in.container,
		HandoverRestrictionList:            ue.handoverRestrictions(s, m.Policy, m.GUMMEI.PLMN),
		SecurityContext:                    nextHop,
		UERadioCapabilityID:                s1ap.UERadioCapabilityID(ue.radioCapabilityID()),
	}
	out.UESecurityCapabilities, out.NRUESecurityCapabilities = mapping.SecurityCapabilitiesToS1AP(ue.capabilitiesForRAN(s))
	if masked, ok := ue.maskedIMEISV(); ok {
		out.MaskedIMEISV = new(s1ap.MaskedIMEISV(masked))
	}
	out.ERABToBeSetupListHOReq = make([]s1ap.ERABToBeSetupItemHOReq, 0, offered.Len())
	for i := range ue.PDNConnections {
		c := &ue.PDNConnections[i]
		for j := range c.BearerContexts {
			if b := &c.BearerContexts[j]; has(offered, b.EBI) {
				out.ERABToBeSetupListHOReq = append(out.ERABToBeSetupListHOReq, m.erab(s, ue, c, b))
			}
		}
	}
	s.checkSendable(out)
	return out
}

func (m MME) erab(s *step, ue *MMEContext, c *PDNConnection, b *bearerContext) s1ap.ERABToBeSetupItemHOReq {
	at := own("MMEContext.PDNConnections")
	item := s1ap.ERABToBeSetupItemHOReq{ERABID: s1ap.ERABID(b.EBI)}
	qos, err := mapping.BearerQoSFromGTPv2(b.BearerQoS)
	s.check(at, err)
	item.ERABlevelQosParameters, err = mapping.BearerQoSToS1AP(qos)
	s.check(at, err)
	item.TransportLayerAddress, item.GTPTEID, err = mapping.TunnelToS1AP(b.SGWFTEID.Endpoint())
	s.check(at, err)
	if ue.Relocation.Forwarding == NoForwarding {
		item.DataForwardingNotPossible = new(s1ap.DataForwardingNotPossibleDataForwardingNotPossible)
	}
	switch typeOf(c) {
	case gtpv2.PDNTypeNonIP:
		item.BearerType = new(s1ap.BearerTypeNonIP)
	case gtpv2.PDNTypeEthernet:
		item.EthernetType = new(s1ap.EthernetTypeTrue)
	}
	if c.UPSecurityPolicy != nil && m.hasUPIntegrity(&ue.Subscriber) {
		item.SecurityIndication = &s1ap.SecurityIndication{IntegrityProtectionIndication: s1ap.IntegrityProtectionIndicationNotNeeded}
		switch *c.UPSecurityPolicy {
		case gtpv2.UPSecurityPolicyRequired:
			item.SecurityIndication.IntegrityProtectionIndication = s1ap.IntegrityProtectionIndicationRequired
		case gtpv2.UPSecurityPolicyPreferred:
			item.SecurityIndication.IntegrityProtectionIndication = s1ap.IntegrityProtectionIndicationPreferred
		}
	}
	return item
}

// admission is an eNB's Handover Request Acknowledge that has been checked.
type admission struct {
	relocation Relocation
	downlink   [16]ident.TunnelEndpoint
	forwarding tunnels
}

func (ue *MMEContext) readAcknowledge(s *step, ack *s1ap.HandoverRequestAcknowledge) (a admission) {
	a.relocation = ue.Relocation
	s.expect(&ue.Relocation, HandoverIn, Preparing)
	if !s.arrived(ack != nil) {
		return a
	}
	s.complete(missingFromS1AP(ack.Unknown))
	ue.expectIDs(s, ack.MMEUES1APID, ue.ENBUES1APID)
	s.need(field("TargetToSourceTransparentContainer"), len(ack.TargetToSourceTransparentContainer) > 0)
	if s.failed() {
		return a
	}
	var listed mapping.EBISet
	v := sieve{whole: s}
	for _, item := range ack.ERABAdmittedList {
		part := s.part()
		ebi, downlink := part.readERAB(ack, item, listed, ue.Relocation.Offered)
		if !v.passes(&part) {
			continue
		}
		listed |= mapping.EBIs(ebi)
		a.downlink[ebi] = downlink
		if ue.Relocation.Forwarding != NoForwarding {
			a.forwarding[ebi] = s.enbForwardingTunnel(item)
		}
	}
	v.need(listed != 0)
	l := linksOf(ue.PDNConnections)
	a.relocation.State = Prepared
	a.relocation.Admitted = s.admit("ERABAdmittedList", &l, listed)
	return a
}

// readERAB returns an admitted E-RAB's bearer, and the eNB's endpoint for it.
func (s *step) readERAB(ack *s1ap.HandoverRequestAcknowledge, item s1ap.ERABAdmittedItem, listed, offered mapping.EBISet) (mapping.EBI, ident.TunnelEndpoint) {
	at := field("ERABAdmittedList")
	ebi, err := mapping.EBIFromS1AP(item.ERABID)
	s.check(at, err)
	s.checkOffered(at, gtpv2.EBI(ebi), listed, offered)
	downlink, err := mapping.TunnelFromS1AP(item.TransportLayerAddress, item.GTPTEID)
	s.check(at, err)
	s.reachable(at, downlink)
	for _, failed := range ack.ERABFailedToSetupListHOReqAck {
		if failed.ERABID == item.ERABID {
			s.fail(field("ERABFailedToSetupListHOReqAck"), codec.ErrInvalid, "E-RAB %d is admitted too", ebi)
		}
	}
	return ebi, downlink
}

// enbForwardingTunnel gives nil if the eNB offers none that can be used.
func (s *step) enbForwardingTunnel(item s1ap.ERABAdmittedItem) *gtpv2.FTEID {
	tunnel, err := mapping.ForwardingTunnelFromS1AP(item)
	if err == nil && !tunnel.IsValid() {
		return nil
	}
	at := field("ERABAdmittedList.DLTransportLayerAddress")
	part := s.part()
	part.check(at, err)
	part.reachable(at, tunnel)
	if s.forgive(&part) {
		return nil
	}
	return ranTunnel(tunnel)
}

// ForwardingTunnelRequestToEPS returns what to ask the SGW once the target eNB has
// answered, or nil if nothing is forwarded indirectly (TS 23.502 4.11.1.2.1 step 8).
// It fails as ForwardRelocationResponse does.
func (m MME) ForwardingTunnelRequestToEPS(ue *MMEContext, ack *s1ap.HandoverRequestAcknowledge) (*gtpv2.CreateIndirectDataForwardingTunnelRequest, error) {
	s := step{message: "HandoverRequestAcknowledge"}
	a := ue.readAcknowledge(&s, ack)
	if s.failed() {
		return nil, s.toSource(ue.Relocation.header())
	}
	return m.forwardingTunnelRequest(ue, &a.forwarding, a.relocation.Admitted), nil
}

// ForwardRelocationResponse turns the target eNB's acknowledgement into the response
// to the AMF (TS 23.502 4.11.1.2.1 step 9). created answers ForwardingTunnelRequestToEPS.
// If it is nil or a rejection, the handover goes on without indirect forwarding.
//
// A PDN connection whose default bearer was refused is lost with all its bearers. If
// that leaves none the handover fails, with ErrRejected.
func (m MME) ForwardRelocationResponse(ue *MMEContext, ack *s1ap.HandoverRequestAcknowledge, created *gtpv2.CreateIndirectDataForwardingTunnelResponse) (*gtpv2.ForwardRelocationResponse, error) {
	s := step{message: "HandoverRequestAcknowledge", warn: m.Warn}
	a := ue.readAcknowledge(&s, ack)
	if s.failed() {
		return nil, ue.refuseTunnels(s.toSource(ue.Relocation.header()), created)
	}
	entries := s.forwardingEntries(&a.relocation, &a.forwarding, created)
	bearers := make([]BearerSetup, 0, a.relocation.Admitted.Len())
	downlink := map[mapping.EBI]ident.TunnelEndpoint{}
	for ebi := range a.relocation.Admitted.All() {
		bearers = append(bearers, bearerSetup(ebi, a.relocation.Forwarding, entries[ebi]))
		downlink[ebi] = a.downlink[ebi]
	}
	response := s.relocationResponse(&a.relocation, ue.sender(&s), ack.TargetToSourceTransparentContainer, bearers)
	if s.failed() {
		return nil, ue.refuseTunnels(s.toSource(ue.Relocation.header()), created)
	}
	ue.Relocation = a.relocation
	ue.Downlink = downlink
	ue.ENBUES1APID = ack.ENBUES1APID
	return response, nil
}

// ForwardRelocationRejection turns the target eNB's refusal into the response to the
// AMF, which relays its cause. Call Release next.
func (m MME) ForwardRelocationRejection(ue *MMEContext, failure *s1ap.HandoverFailure) (*gtpv2.ForwardRelocationResponse, error) {
	s := step{message: "HandoverFailure"}
	s.expect(&ue.Relocation, HandoverIn, Preparing)
	if s.arrived(failure != nil) {
		s.complete(missingFromS1AP(failure.Unknown), "Cause")
		ue.expectIDs(&s, failure.MMEUES1APID, ue.ENBUES1APID)
	}
	if s.failed() {
		return nil, s.toSource(ue.Relocation.header())
	}
	return ue.Relocation.reject(failure.Cause), nil
}

// RelocationCancelResponse answers an AMF that withdraws its handover (TS 23.502
// 4.11.1.2.3). Call Release next. For a UE that is not known, pass an empty context.
func (m MME) RelocationCancelResponse(ue *MMEContext, request *gtpv2.RelocationCancelRequest) (*gtpv2.RelocationCancelResponse, error) {
	return ue.Relocation.cancelResponse(request, &ue.Subscriber, ue.N26)
}
