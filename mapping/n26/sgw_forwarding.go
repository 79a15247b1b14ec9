package n26

import (
	"cmp"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
)

// CreateIndirectDataForwardingTunnelResponse gives each bearer a tunnel that leads to the
// eNB or the UPF in the request, in either direction (TS 29.274 7.2.19). The context's
// Forwarding then has a rule for each, in the place of any that it had.
func (g SGW) CreateIndirectDataForwardingTunnelResponse(ue *SGWContext, request *gtpv2.CreateIndirectDataForwardingTunnelRequest) (*gtpv2.CreateIndirectDataForwardingTunnelResponse, error) {
	s := step{message: "CreateIndirectDataForwardingTunnelRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	ue.expectKnown(&s, request.Header)
	s.need(mandatory("BearerContexts", gtpv2.IETypeBearerContext, 0), len(request.BearerContexts) > 0)
	var listed mapping.EBISet
	var rules []gtpu.Rule
	for _, b := range request.BearerContexts {
		at := conditional("BearerContexts.SGWDownlinkFTEID", gtpv2.IETypeFTEID, 1)
		if b.ENodeBDownlinkFTEID != nil {
			at = conditional("BearerContexts.ENodeBDownlinkFTEID", gtpv2.IETypeFTEID, 0)
		}
		s.checkOffered(mandatory("BearerContexts.EBI", gtpv2.IETypeEBI, 0), b.EBI, listed, ue.bearers())
		add(&listed, b.EBI)
		peer, teid, err := mapping.TunnelToGTPU(s.endpoint(at, cmp.Or(b.ENodeBDownlinkFTEID, b.SGWDownlinkFTEID)))
		s.check(at, err)
		rules = append(rules, gtpu.Rule{Action: gtpu.Relay, Peer: peer, PeerTEID: teid})
	}

	response := &gtpv2.CreateIndirectDataForwardingTunnelResponse{Header: ue.answer(request.Header), Cause: accepted()}
	for i, b := range request.BearerContexts {
		tunnel := gatewayTunnel(g.newTunnel(&s, gtpv2.InterfaceSGWUPFDownlinkForwarding))
		rules[i].TEID = tunnel.TEID
		result := gtpv2.CreateIndirectDataForwardingTunnelResponseBearerContext{EBI: b.EBI, Cause: accepted(), S1USGWDownlinkFTEID: tunnel}
		// A tunnel to an eNB may be the target's or the source's, so it gets both (table 7.2.19-2, note 1).
		if b.ENodeBDownlinkFTEID != nil {
			result.SGWDownlinkFTEID = tunnel
		}
		response.BearerContexts = append(response.BearerContexts, result)
	}
	if s.failed() {
		response.BearerContexts = nil
		return nil, s.toPeer(response, &response.Cause)
	}
	ue.Forwarding = rules
	return response, nil
}

// DeleteIndirectDataForwardingTunnelResponse empties the context's Forwarding.
func (g SGW) DeleteIndirectDataForwardingTunnelResponse(ue *SGWContext, request *gtpv2.DeleteIndirectDataForwardingTunnelRequest) (*gtpv2.DeleteIndirectDataForwardingTunnelResponse, error) {
	s := step{message: "DeleteIndirectDataForwardingTunnelRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	response := &gtpv2.DeleteIndirectDataForwardingTunnelResponse{Header: ue.answer(request.Header), Cause: accepted()}
	if ue.expectKnown(&s, request.Header); s.failed() {
		return nil, s.toPeer(response, &response.Cause)
	}
	ue.Forwarding = nil
	return response, nil
}
