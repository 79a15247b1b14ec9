package n26

import (
	"cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
)

// CreateIndirectDataForwardingTunnelResponse gives each bearer a tunnel that leads to the
// eNB or the UPF in the request, in either direction (TS 29.274 7.2.19). The context's
// Forwarding then has a rule for each, in the place of any that it had. A bearer that cannot
// have one is refused alone, unless all are.
//
// A request with a SenderFTEID and a TEID of zero is for an SGW that is not the UE's anchor, and
// starts an empty context. That is of no more use once its tunnels are deleted.
func (g SGW) CreateIndirectDataForwardingTunnelResponse(ue *SGWContext, request *gtpv2.CreateIndirectDataForwardingTunnelRequest) (*gtpv2.CreateIndirectDataForwardingTunnelResponse, error) {
	s := step{message: "CreateIndirectDataForwardingTunnelRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	s.need(mandatory("BearerContexts", gtpv2.IETypeBearerContext, 0), len(request.BearerContexts) > 0)
	response := &gtpv2.CreateIndirectDataForwardingTunnelResponse{Header: ue.answer(request.Header), Cause: accepted()}
	next := *ue
	known := ue.bearers()
	if request.SenderFTEID != nil {
		g.takeForwardedUE(&s, &next, request)
		response.Header = answer(request.Header, request.SenderFTEID.TEID)
		response.SenderFTEID = new(gtpv2.NewFTEID(gtpv2.InterfaceS11S4SGWControl, next.S11))
		if len(ue.Sessions) == 0 {
			known = allBearers
		}
	} else {
		ue.expectKnown(&s, request.Header)
	}
	next.Forwarding = g.relayRules(&s, request, response, known)
	if s.failed() {
		reply := &gtpv2.CreateIndirectDataForwardingTunnelResponse{Header: response.Header}
		return nil, s.toPeer(reply, &reply.Cause)
	}
	*ue = next
	return response, nil
}

// takeForwardedUE gives a UE for which the SGW only forwards its control tunnel.
func (g SGW) takeForwardedUE(s *step, ue *SGWContext, request *gtpv2.CreateIndirectDataForwardingTunnelRequest) {
	imsi := valueOf(request.IMSI)
	if request.TEID != 0 {
		// The TEID names the UE, so the request need not.
		ue.expectKnown(s, request.Header)
		imsi = cmp.Or(imsi, ue.IMSI)
	} else {
		s.need(conditional("IMSI", gtpv2.IETypeIMSI, 0), request.IMSI != nil || request.MEI != nil)
	}
	if ue.S11.IsValid() && imsi != ue.IMSI {
		s.refuse("IMSI", ErrUnexpected, wrongState, gtpv2.CauseContextNotFound, "another UE's")
	}
	ue.IMSI = imsi
	ue.MEI = cmp.Or(owned(valueOf(request.MEI)), ue.MEI)
	ue.MME = s.endpoint(conditional("SenderFTEID", gtpv2.IETypeFTEID, 0), request.SenderFTEID)
	if !ue.S11.IsValid() {
		ue.S11 = g.newTunnel(s, gtpv2.InterfaceS11S4SGWControl)
	}
}

// relayRules lists each bearer of the request in the response.
func (g SGW) relayRules(s *step, request *gtpv2.CreateIndirectDataForwardingTunnelRequest, response *gtpv2.CreateIndirectDataForwardingTunnelResponse, known mapping.EBISet) (rules []gtpu.Rule) {
	if s.failed() {
		return nil
	}
	var listed mapping.EBISet
	first := s.part()
	for i := range request.BearerContexts {
		b := &request.BearerContexts[i]
		result := gtpv2.CreateIndirectDataForwardingTunnelResponseBearerContext{EBI: b.EBI, Cause: accepted()}
		part := s.part()
		part.checkNewEBI(bearerEBI(), b.EBI, listed)
		if part.failed() {
			first.failAs(&part)
			continue
		}
		add(&listed, b.EBI)
		part.expectBearer(b.EBI, known)
		rule, tunnel := g.relayRule(&part, b)
		if part.failed() {
			first.failAs(&part)
			result.Cause.Value = part.cause.Value
			response.BearerContexts = append(response.BearerContexts, result)
			continue
		}
		rules = append(rules, rule)
		result.S1USGWDownlinkFTEID = gatewayTunnel(tunnel)
		// A tunnel to an eNB may be the target's or the source's, so it gets both (table 7.2.19-2, note 1).
		if b.ENodeBDownlinkFTEID != nil {
			result.SGWDownlinkFTEID = result.S1USGWDownlinkFTEID
		}
		response.BearerContexts = append(response.BearerContexts, result)
	}
	if rules == nil {
		s.failAs(&first)
	} else if first.failed() {
		response.Cause.Value = gtpv2.CauseRequestAcceptedPartially
	}
	return rules
}

func (s *step) expectBearer(ebi gtpv2.EBI, known mapping.EBISet) {
	if !has(known, ebi) {
		s.refuse("BearerContexts", codec.ErrInvalid, failureInTarget, gtpv2.CauseContextNotFound, "the UE has no EBI %d", ebi)
	}
}

// relayRule returns the rule for one bearer, and the SGW's tunnel that it starts from.
func (g SGW) relayRule(s *step, b *gtpv2.CreateIndirectDataForwardingTunnelRequestBearerContext) (gtpu.Rule, ident.TunnelEndpoint) {
	at := bearerFTEID("SGWDownlinkFTEID", 1)
	if b.ENodeBDownlinkFTEID != nil {
		at = bearerFTEID("ENodeBDownlinkFTEID", 0)
	}
	target := s.endpoint(at, firstUsable(b.ENodeBDownlinkFTEID, b.SGWDownlinkFTEID, b.SGSNDownlinkFTEID, b.RNCDownlinkFTEID, b.MMEDownlinkFTEID))
	tunnel := g.newTunnel(s, gtpv2.InterfaceSGWUPFDownlinkForwarding)
	target, err := mapping.ReachableTunnel(target, tunnel)
	if err != nil {
		s.refuse("BearerContexts", mapping.ErrUnmappable, failureInTarget, gtpv2.CauseDataForwardingNotSupported, "%s", fault.From(err).Detail)
	}
	peer, teid, err := mapping.TunnelToGTPU(target)
	s.check(at, err)
	return gtpu.Rule{TEID: tunnel.TEID, Action: gtpu.Relay, Peer: peer, PeerTEID: teid}, tunnel
}

// DeleteIndirectDataForwardingTunnelResponse empties the context's Forwarding.
func (g SGW) DeleteIndirectDataForwardingTunnelResponse(ue *SGWContext, request *gtpv2.DeleteIndirectDataForwardingTunnelRequest) (*gtpv2.DeleteIndirectDataForwardingTunnelResponse, error) {
	s := step{message: "DeleteIndirectDataForwardingTunnelRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	response := &gtpv2.DeleteIndirectDataForwardingTunnelResponse{Header: ue.answer(request.Header), Cause: accepted()}
	ue.expectKnown(&s, request.Header)
	if s.failed() {
		return nil, s.toPeer(response, &response.Cause)
	}
	ue.Forwarding = nil
	return response, nil
}
