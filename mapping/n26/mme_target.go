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
// a response has come the TEID of that response's SenderFTEID. Put that endpoint in the
// context's SGW too, so that Release frees the SGW even if HandoverRequest fails or is
// never reached.
func (m MME) CreateSessionRequests(ue *MMEContext, request *gtpv2.ForwardRelocationRequest) ([]*gtpv2.CreateSessionRequest, error) {
	s := step{message: "ForwardRelocationRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	s.expectRest(&ue.Relocation)
	in, next := m.readRelocationRequest(&s, ue, request), *ue
	next.Subscriber, next.Security, next.Relocation = in.subscriber, in.keys, in.relocation
	requests := m.moveIn(&s, &next, request.PDNConnections)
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
	ue.SGW, ue.Downlink = ident.TunnelEndpoint{}, nil
	if len(connections) > 0 && ue.Relocation.Offered == 0 {
		s.refuse("PDNConnections", ErrNotTransferable, failureInTarget, 0, "the MME can serve none of them")
	}
	return m.createSessions(s, ue)
}

func (m MME) readRelocationRequest(s *step, ue *MMEContext, request *gtpv2.ForwardRelocationRequest) incoming {
	in := s.readRelocationRequest(request, ue.Subscriber, m.plmn(s), m.Forwarding)
	if in.target.Kind != mapping.TargetENB {
		s.refuse("TargetIdentification", codec.ErrInvalid, unknownTarget, 0, "a target of kind %v is not in EPS", in.target.Kind)
	}
	in.subscriber.checkAllowed(s, "TargetIdentification", m.Policy, in.target, hasEmergency(request.PDNConnections, m.EmergencyAPN))
	in.subscriber.Restrictions.Last5GSPLMN = in.preferred
	return in
}

// HandoverRequest turns the AMF's request into the one to the target eNB (TS 23.502
// 4.11.1.2.1 step 6), with the SGW's responses to CreateSessionRequests in any order.
// A PDN connection whose response is a rejection, nil or absent is left behind.
func (m MME) HandoverRequest(ue *MMEContext, request *gtpv2.ForwardRelocationRequest, created []*gtpv2.CreateSessionResponse) (*s1ap.HandoverRequest, error) {
	s := step{message: "ForwardRelocationRequest"}
	if s.expectSameRequest(&ue.Relocation, request); !s.arrived(request != nil) {
		return nil, s.toSource(ue.Relocation.header())
	}
	in, next := m.readRelocationRequest(&s, ue, request), *ue
	if next.takeCreated(&s, created); s.failed() {
		return nil, s.toSource(ue.Relocation.header())
	}
	offered := next.Relocation.Offered
	out := &s1ap.HandoverRequest{
		MMEUES1APID:                        ue.MMEUES1APID,
		HandoverType:                       s1ap.HandoverTypeFiveGSToEPS,
		Cause:                              in.cause,
		UEaggregateMaximumBitrate:          must(mapping.UEAMBRToS1AP(ue.usedAMBR(ambrsOf(next.PDNConnections, offered)))).in(&s, own("Subscriber.AMBR")),
		SourceToTargetTransparentContainer: in.container,
		HandoverRestrictionList:            ue.handoverRestrictions(&s, m.Policy, m.GUMMEI.PLMN),
		SecurityContext:                    must(ue.Security.S1AP()).in(&s, own("MMEContext.Security")),
	}
	out.UESecurityCapabilities, out.NRUESecurityCapabilities = mapping.SecurityCapabilitiesToS1AP(ue.capabilities(&s, own("Subscriber")))
	if masked, ok := ue.maskedIMEISV(); ok {
		out.MaskedIMEISV = new(s1ap.MaskedIMEISV(masked))
	}
	for i := range next.PDNConnections {
		c := &next.PDNConnections[i]
		for j := range c.BearerContexts {
			if b := &c.BearerContexts[j]; has(offered, b.EBI) {
				out.ERABToBeSetupListHOReq = append(out.ERABToBeSetupListHOReq, m.erab(&s, ue, c, b))
			}
		}
	}
	if s.failed() {
		return nil, s.toSource(ue.Relocation.header())
	}
	next.Relocation.State, next.Relocation.HoldsRAN = Preparing, true
	*ue = next
	return out, nil
}

func (m MME) erab(s *step, ue *MMEContext, c *PDNConnection, b *bearerContext) s1ap.ERABToBeSetupItemHOReq {
	at := own("MMEContext.PDNConnections")
	qos := must(mapping.BearerQoSFromGTPv2(b.BearerQoS)).in(s, at)
	item := s1ap.ERABToBeSetupItemHOReq{ERABID: s1ap.ERABID(b.EBI), ERABlevelQosParameters: must(mapping.BearerQoSToS1AP(qos)).in(s, at)}
	var err error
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
	if s.expect(&ue.Relocation, HandoverIn, Preparing); !s.arrived(ack != nil) {
		return a
	}
	s.complete(missingFromS1AP(ack.Unknown))
	ue.expectIDs(s, ack.MMEUES1APID, ue.ENBUES1APID)
	s.need(field("TargetToSourceTransparentContainer"), len(ack.TargetToSourceTransparentContainer) > 0)
	var listed mapping.EBISet
	at := field("ERABAdmittedList")
	for _, item := range ack.ERABAdmittedList {
		ebi := gtpv2.EBI(must(mapping.EBIFromS1AP(item.ERABID)).in(s, at))
		if !s.checkOffered(at, ebi, listed, ue.Relocation.Offered) {
			return a
		}
		add(&listed, ebi)
		a.downlink[ebi] = s.reachable(at, must(mapping.TunnelFromS1AP(item.TransportLayerAddress, item.GTPTEID)).in(s, at))
		if ue.Relocation.Forwarding == NoForwarding {
			continue
		}
		if tunnel := must(mapping.ForwardingTunnelFromS1AP(item)).in(s, at); tunnel.IsValid() {
			a.forwarding[ebi] = ranTunnel(s.reachable(at, tunnel))
		}
	}
	for _, item := range ack.ERABFailedToSetupListHOReqAck {
		if ebi, err := mapping.EBIFromS1AP(item.ERABID); err == nil && listed.Has(ebi) {
			s.fail(field("ERABFailedToSetupListHOReqAck"), codec.ErrInvalid, "E-RAB %d is admitted too", ebi)
		}
	}
	l := linksOf(ue.PDNConnections)
	a.relocation.State, a.relocation.Admitted = Prepared, s.admit("ERABAdmittedList", &l, listed)
	return a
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
	return ue.forwardingTunnelRequest(&a.forwarding, a.relocation.Admitted), nil
}

// ForwardRelocationResponse turns the target eNB's acknowledgement into the response
// to the AMF (TS 23.502 4.11.1.2.1 step 9). created answers ForwardingTunnelRequestToEPS.
// If it is nil or a rejection, the handover goes on without indirect forwarding.
//
// A PDN connection whose default bearer was refused is lost with all its bearers. If
// that leaves none the handover fails, with ErrRejected.
func (m MME) ForwardRelocationResponse(ue *MMEContext, ack *s1ap.HandoverRequestAcknowledge, created *gtpv2.CreateIndirectDataForwardingTunnelResponse) (*gtpv2.ForwardRelocationResponse, error) {
	s := step{message: "HandoverRequestAcknowledge"}
	a := ue.readAcknowledge(&s, ack)
	if s.failed() {
		return nil, s.toSource(ue.Relocation.header())
	}
	entries := s.forwardingEntries(&a.relocation, &a.forwarding, created)
	var bearers []BearerSetup
	downlink := map[mapping.EBI]ident.TunnelEndpoint{}
	for ebi := range a.relocation.Admitted.All() {
		bearers, downlink[ebi] = append(bearers, bearerSetup(ebi, a.relocation.Forwarding, entries[ebi])), a.downlink[ebi]
	}
	response := s.relocationResponse(&a.relocation, ue.sender(&s), ack.TargetToSourceTransparentContainer, bearers)
	if s.failed() {
		return nil, s.toSource(ue.Relocation.header())
	}
	ue.Relocation, ue.Downlink, ue.ENBUES1APID = a.relocation, downlink, ack.ENBUES1APID
	return response, nil
}

// ForwardRelocationRejection turns the target eNB's refusal into the response to the
// AMF, which relays its cause. Call Release next.
func (m MME) ForwardRelocationRejection(ue *MMEContext, failure *s1ap.HandoverFailure) (*gtpv2.ForwardRelocationResponse, error) {
	s := step{message: "HandoverFailure"}
	if s.expect(&ue.Relocation, HandoverIn, Preparing); s.arrived(failure != nil) {
		s.complete(missingFromS1AP(failure.Unknown), "Cause")
		ue.expectIDs(&s, failure.MMEUES1APID, ue.ENBUES1APID)
	}
	if s.failed() {
		return nil, s.toSource(ue.Relocation.header())
	}
	return ue.Relocation.reject(failure.Cause), nil
}

// ForwardRelocationCompleteNotification tells the AMF that the UE has arrived (TS 23.502
// 4.11.1.2.1 step 12c). Send ModifyBearerRequests next.
func (m MME) ForwardRelocationCompleteNotification(ue *MMEContext, notify *s1ap.HandoverNotify) (*gtpv2.ForwardRelocationCompleteNotification, error) {
	if err := ue.checkNotify(notify, Prepared); err != nil {
		return nil, err
	}
	ue.Relocation.State = Completed
	return ue.Relocation.completeNotification(notify.NotifySourceeNB != nil), nil
}

func (ue *MMEContext) checkNotify(notify *s1ap.HandoverNotify, state State) *Error {
	s := step{message: "HandoverNotify"}
	if !s.arrived(notify != nil) {
		return s.unanswered()
	}
	s.expect(&ue.Relocation, HandoverIn, state)
	if ue.expectIDs(&s, notify.MMEUES1APID, notify.ENBUES1APID); s.failed() {
		return s.toENB(notify.MMEUES1APID, notify.ENBUES1APID)
	}
	return nil
}

// ModifyBearerRequests switch the downlink to the eNB, with a request to the SGW for
// each PDN connection (TS 23.502 4.11.1.2.1 step 13). One that the eNB refused is among
// them, with a reserved address, so that Release can then reach its PGW. It does not
// change the context.
func (m MME) ModifyBearerRequests(ue *MMEContext, notify *s1ap.HandoverNotify) ([]*gtpv2.ModifyBearerRequest, error) {
	if err := ue.checkNotify(notify, Completed); err != nil {
		return nil, err
	}
	requests := make([]*gtpv2.ModifyBearerRequest, len(ue.PDNConnections))
	for i := range ue.PDNConnections {
		c := &ue.PDNConnections[i]
		request := &gtpv2.ModifyBearerRequest{
			Header:     gtpv2.Header{TEID: ue.SGW.TEID},
			IMSI:       optional(ue.IMSI),
			RATType:    new(gtpv2.RATTypeEUTRAN),
			Indication: &gtpv2.Indication{EPCOSI: true, UPIPSI: m.hasUPIntegrity(&ue.Subscriber)},
		}
		if valueOf(c.ChangeReportingAction) != 0 {
			request.ULI = locationOf(notify)
		}
		for j := range c.BearerContexts {
			b := &c.BearerContexts[j]
			if isRemoved(c, b, ue.Relocation.Admitted) {
				request.BearerContextsToRemove = append(request.BearerContextsToRemove, gtpv2.ModifyBearerRequestBearerToRemove{EBI: b.EBI})
				continue
			}
			enb := reservedFTEID(gtpv2.InterfaceS1UENB)
			if e, ok := ue.Downlink[mapping.EBI(b.EBI)]; ok {
				enb = gtpv2.NewFTEID(gtpv2.InterfaceS1UENB, e)
			}
			request.BearerContexts = append(request.BearerContexts, gtpv2.ModifyBearerRequestBearerContext{EBI: b.EBI, S1UENodeBFTEID: &enb})
		}
		requests[i] = request
	}
	return requests, nil
}

// locationOf gives nil for a location that is absent or unreadable. Its IEs have
// criticality ignore, and the UE has arrived whatever they say.
func locationOf(notify *s1ap.HandoverNotify) *gtpv2.ULI {
	tai, taiErr := mapping.TAIFromS1AP(notify.TAI)
	plmn, cellErr := mapping.PLMNFromS1AP(notify.EUTRANCGI.PLMNidentity)
	if taiErr != nil || cellErr != nil || len(missingFromS1AP(notify.Unknown)) > 0 {
		return nil
	}
	return &gtpv2.ULI{TAI: tai, ECGI: gtpv2.ECGI{PLMN: plmn, ECI: uint32(notify.EUTRANCGI.CellID)}}
}

// RelocationCancelResponse answers an AMF that withdraws its handover (TS 23.502
// 4.11.1.2.3). Call Release next. For a UE that is not known, pass an empty context.
func (m MME) RelocationCancelResponse(ue *MMEContext, request *gtpv2.RelocationCancelRequest) (*gtpv2.RelocationCancelResponse, error) {
	return ue.Relocation.cancelResponse(request, &ue.Subscriber, ue.N26)
}
