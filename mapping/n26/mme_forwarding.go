package n26

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

// forwardingTunnelRequest asks the SGW for a tunnel before each target, and returns nil if
// there is none (TS 29.274 7.2.18).
func (m MME) forwardingTunnelRequest(ue *MMEContext, targets *tunnels, admitted mapping.EBISet) *gtpv2.CreateIndirectDataForwardingTunnelRequest {
	var bearers []gtpv2.CreateIndirectDataForwardingTunnelRequestBearerContext
	for ebi := range admitted.All() {
		target := targets[ebi]
		if target == nil {
			continue
		}
		b := gtpv2.CreateIndirectDataForwardingTunnelRequestBearerContext{EBI: gtpv2.EBI(ebi)}
		toRAN := target.InterfaceType == gtpv2.InterfaceRANDownlinkForwarding
		if toRAN || m.Interop.ForwardingTunnelInInstance0 {
			b.ENodeBDownlinkFTEID = target
		}
		if !toRAN {
			b.SGWDownlinkFTEID = target
		}
		bearers = append(bearers, b)
	}
	if ue.Relocation.Forwarding != IndirectForwarding || bearers == nil {
		return nil
	}
	request := &gtpv2.CreateIndirectDataForwardingTunnelRequest{
		Header: gtpv2.Header{TEID: ue.SGW.TEID},
		// Table 7.2.18-1 forbids the flag outside a handover.
		Indication:     flags(gtpv2.Indication{IDFUPF: ue.Relocation.Procedure != IdleIn}),
		BearerContexts: bearers,
	}
	other := ue.otherSGW()
	if other.IsValid() {
		s := step{message: request.MessageName(), warn: m.Warn}
		part := s.part()
		ue.introduce(&part, request)
		if s.forgive(&part) {
			return nil
		}
	}
	ue.Relocation.HoldsTunnels = true
	ue.Relocation.ForwardingSGW = other
	return request
}

// otherSGW returns the address of the SGW that forwards, or zero if that is the UE's own.
func (ue *MMEContext) otherSGW() ident.TunnelEndpoint {
	sgw := ue.ForwardingSGW
	sameIPv4 := sgw.IPv4.IsValid() && sgw.IPv4 == ue.SGW.IPv4
	sameIPv6 := sgw.IPv6.IsValid() && sgw.IPv6 == ue.SGW.IPv6
	if sameIPv4 || sameIPv6 {
		return ident.TunnelEndpoint{}
	}
	sgw.TEID = 0
	return sgw
}

// introduce adds what an SGW needs that does not know the UE (TS 29.274 table 7.2.18-1).
func (ue *MMEContext) introduce(s *step, request *gtpv2.CreateIndirectDataForwardingTunnelRequest) {
	request.TEID = 0
	request.IMSI = optional(ue.IMSI)
	request.SenderFTEID = new(s.ownFTEID("MMEContext.S11", gtpv2.InterfaceS11MMEControl, ue.S11))
	if ue.isUnauthenticated() {
		request.MEI = optional(ue.MEI)
		indication := valueOf(request.Indication)
		indication.UIMSI = ue.IMSI.IsValid()
		request.Indication = flags(indication)
	}
}

// takeForwardingSGW keeps the endpoint at which the tunnels are to be deleted.
func (r *Relocation) takeForwardingSGW(created *gtpv2.CreateIndirectDataForwardingTunnelResponse) {
	if sgw := endpointOf(created.SenderFTEID); r.ForwardingSGW.IsValid() && isReachable(sgw) {
		r.ForwardingSGW = sgw
	}
}

// forwardingEntries returns where the source side is to send each bearer's data: the
// targets themselves if forwarding is direct, and else the SGW's tunnels before them.
// A move goes on without the tunnels that the SGW refused or gave in no usable form.
func (s *step) forwardingEntries(r *Relocation, targets *tunnels, created *gtpv2.CreateIndirectDataForwardingTunnelResponse) (entries [16]ident.TunnelEndpoint) {
	var asked mapping.EBISet
	for ebi := range r.Admitted.All() {
		if targets[ebi] != nil {
			asked |= mapping.EBIs(ebi)
		}
	}
	if r.Forwarding == DirectForwarding {
		for ebi := range asked.All() {
			entries[ebi] = targets[ebi].Endpoint()
		}
	}
	if r.Forwarding != IndirectForwarding || created == nil {
		return entries
	}
	// Only a rejection shows that the SGW holds nothing.
	r.HoldsTunnels = !created.Cause.Value.IsRejection()
	r.takeForwardingSGW(created)
	fromSGW := step{message: "CreateIndirectDataForwardingTunnelResponse", warn: s.warn}
	if !created.Cause.Value.IsAcceptance() {
		fromSGW.remark(field("Cause"), ErrRejected, "%v", created.Cause.Value)
		return entries
	}
	var listed mapping.EBISet
	for i := range created.BearerContexts {
		b := &created.BearerContexts[i]
		part := fromSGW.part()
		part.checkOffered(bearerEBI(), b.EBI, listed, asked)
		tunnel := part.createdTunnel(b, r.Procedure)
		if fromSGW.forgive(&part) {
			continue
		}
		add(&listed, b.EBI)
		entries[b.EBI] = tunnel
	}
	return entries
}

// createdTunnel takes any of the four downlink instances, since an SGW that cannot tell
// which is wanted may send any (TS 29.274 table 7.2.19-2, note 1).
func (s *step) createdTunnel(b *gtpv2.CreateIndirectDataForwardingTunnelResponseBearerContext, p Procedure) ident.TunnelEndpoint {
	if b.Cause.Value.IsRejection() {
		s.fail(field("BearerContexts.Cause"), ErrRejected, "%v for EBI %d", b.Cause.Value, b.EBI)
	}
	tunnel := firstUsable(b.S1USGWDownlinkFTEID, b.SGWDownlinkFTEID, b.S12SGWDownlinkFTEID, b.S4USGWDownlinkFTEID)
	if p == HandoverIn || p == IdleIn {
		tunnel = firstUsable(b.SGWDownlinkFTEID, tunnel)
	}
	return s.endpoint(bearerFTEID("SGWDownlinkFTEID", 3), tunnel)
}
