package n26

import (
	"cmp"
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

// This file has the MME's messages on S11 that both directions, or both modes, share.

// takeConnections copies an AMF's connections, without the reserved SGW endpoints,
// and returns the bearers that this MME can serve.
func (m MME) takeConnections(u *Subscriber, connections []PDNConnection) (taken []PDNConnection, served mapping.EBISet) {
	taken = keep(connections, ^mapping.EBISet(0))
	var table mapping.BearerTable
	for i := range taken {
		c := &taken[i]
		unprotected := c.UPSecurityPolicy != nil && *c.UPSecurityPolicy == gtpv2.UPSecurityPolicyRequired && !m.hasUPIntegrity(u)
		for j := range c.BearerContexts {
			b := &c.BearerContexts[j]
			b.SGWFTEID, b.S11USGWFTEID = gtpv2.FTEID{}, nil
			if arp, err := mapping.ARPFromGTPv2(b.BearerQoS.ARP); err == nil && !unprotected && capabilitiesOf(m.Policy).takes(c) {
				// The connections have been checked, so each bearer is new to the table.
				_ = table.Add(mapping.Bearer{EBI: mapping.EBI(b.EBI), Session: mapping.SessionID(i), Default: b.EBI == c.LinkedEBI, ARP: arp})
			}
		}
	}
	m.Policy.LimitBearers(&table)
	for b := range table.All() {
		served |= mapping.EBIs(b.EBI)
	}
	return taken, served
}

// createSession fills in what table 7.2.1-1 of TS 29.274 asks in every case.
func (m MME) createSession(s *step, ue *MMEContext, t gtpv2.PDNType) *gtpv2.CreateSessionRequest {
	serving := m.plmn(s)
	allowed := ue.Restrictions.Barred[serving]&mapping.Access5GC == 0
	return &gtpv2.CreateSessionRequest{
		Header:         gtpv2.Header{TEID: ue.SGW.TEID},
		IMSI:           optional(ue.IMSI),
		MSISDN:         optional(ue.MSISDN),
		MEI:            optional(ue.MEI),
		ServingNetwork: &serving,
		RATType:        gtpv2.RATTypeEUTRAN,
		Indication: &gtpv2.Indication{
			DAF:                     t == gtpv2.PDNTypeIPv4v6,
			UIMSI:                   ue.Unauthenticated && ue.IMSI.IsValid(),
			EPCOSI:                  true, // a UE with N1 mode has it (note 15)
			Interworking5GS:         allowed,
			NotRestricted5GCSupport: true,
			NotRestricted5GC:        allowed,
			UPIPSI:                  m.hasUPIntegrity(&ue.Subscriber),
		},
		SenderFTEID: s.ownFTEID("MMEContext.S11", gtpv2.InterfaceS11MMEControl, ue.S11),
		UETimeZone:  ue.TimeZone,
	}
}

// createSessions moves every connection to a new SGW, even one that the MME cannot
// serve, so that it can then be released at its PGW (table 7.2.1-1, note 7).
func (m MME) createSessions(s *step, ue *MMEContext) []*gtpv2.CreateSessionRequest {
	const prefixLength = 64 // TS 29.274 8.14
	requests := make([]*gtpv2.CreateSessionRequest, len(ue.PDNConnections))
	for i := range ue.PDNConnections {
		c := &ue.PDNConnections[i]
		paa := &gtpv2.PAA{Type: typeOf(c)}
		if paa.Type == gtpv2.PDNTypeIPv4 || paa.Type == gtpv2.PDNTypeIPv4v6 {
			paa.IPv4 = c.IPv4Address.Addr
		}
		if paa.Type == gtpv2.PDNTypeIPv6 || paa.Type == gtpv2.PDNTypeIPv4v6 {
			paa.IPv6 = netip.PrefixFrom(c.IPv6Address.Addr, prefixLength)
		}
		request := m.createSession(s, ue, paa.Type)
		request.Indication.OI = ue.Relocation.Procedure == IdleIn
		request.PGWFTEID, request.APN, request.PAA, request.LinkedEBI = new(c.PGWFTEID), c.APN, paa, new(c.LinkedEBI)
		request.SelectionMode, request.ChargingCharacteristics = c.SelectionMode, c.ChargingCharacteristics
		for j := range c.BearerContexts {
			b := &c.BearerContexts[j]
			if isRemoved(c, b, ue.Relocation.Offered) {
				request.BearerContextsToRemove = append(request.BearerContextsToRemove, gtpv2.CreateSessionRequestBearerToRemove{EBI: b.EBI})
			} else {
				request.BearerContexts = append(request.BearerContexts, gtpv2.CreateSessionRequestBearerContext{EBI: b.EBI, TFT: b.TFT, S5UPGWFTEID: b.PGWFTEID, BearerQoS: b.BearerQoS})
			}
		}
		requests[i] = request
	}
	return requests
}

// isRemoved says which list a bearer goes in. Of a connection that is not accepted,
// only the GBR bearers are marked for removal (note 7 there, note 6 of table 7.2.7-1).
func isRemoved(c *PDNConnection, b *bearerContext, accepted mapping.EBISet) bool {
	return !has(accepted, b.EBI) && b.EBI != c.LinkedEBI && (has(accepted, c.LinkedEBI) || isGBR(b))
}

// takeCreated gives ue the SGW's endpoints, and drops the connections that it did not
// create. A dedicated bearer that it lacks stays until Release has it deactivated, as
// the PGW still holds it (TS 29.274 table 7.2.2-2, note 1).
func (ue *MMEContext) takeCreated(s *step, responses []*gtpv2.CreateSessionResponse) {
	fromSGW, known := step{message: "CreateSessionResponse"}, bearersOf(ue.PDNConnections...)
	var listed, created mapping.EBISet
	var uplinks [16]gtpv2.FTEID
	for _, response := range responses {
		if response == nil || !response.Cause.Value.IsAcceptance() {
			continue
		}
		sender := conditional("SenderFTEID", gtpv2.IETypeFTEID, 0)
		// Only the first response need have it, and there is one for each UE (TS 29.274 4.1).
		if response.SenderFTEID != nil {
			sgw := fromSGW.endpoint(sender, response.SenderFTEID)
			if ue.SGW.IsValid() && sgw != ue.SGW {
				fromSGW.fail(sender, codec.ErrInvalid, "%v, but the UE's is %v", sgw, ue.SGW)
			}
			ue.SGW = sgw
		}
		for _, b := range response.BearerContexts {
			if !fromSGW.checkOffered(mandatory("BearerContexts.EBI", gtpv2.IETypeEBI, 0), b.EBI, listed, known) {
				break
			}
			if add(&listed, b.EBI); b.Cause.Value.IsAcceptance() {
				uplinks[b.EBI] = gtpv2.NewFTEID(gtpv2.InterfaceS1USGW, fromSGW.endpoint(conditional("BearerContexts.S1USGWFTEID", gtpv2.IETypeFTEID, 0), b.S1USGWFTEID))
				add(&created, b.EBI)
			}
		}
	}
	l := linksOf(ue.PDNConnections)
	ue.Relocation.Offered = fromSGW.admit("BearerContexts", &l, ue.Relocation.Offered&created)
	fromSGW.need(conditional("SenderFTEID", gtpv2.IETypeFTEID, 0), ue.SGW.IsValid())
	s.adopt(&fromSGW)

	held := created
	for _, c := range ue.PDNConnections {
		held |= bearersOf(c) &^ mapping.EBIs(mapping.EBI(c.LinkedEBI))
	}
	ue.PDNConnections = keep(ue.PDNConnections, held)
	for _, c := range ue.PDNConnections {
		for j := range c.BearerContexts {
			c.BearerContexts[j].SGWFTEID = uplinks[c.BearerContexts[j].EBI]
		}
	}
}

// forwardingTunnelRequest asks the UE's own SGW for a tunnel before each target, and
// returns nil if there is none (TS 29.274 7.2.18).
func (ue *MMEContext) forwardingTunnelRequest(targets *tunnels, admitted mapping.EBISet) *gtpv2.CreateIndirectDataForwardingTunnelRequest {
	var bearers []gtpv2.CreateIndirectDataForwardingTunnelRequestBearerContext
	for ebi := range admitted.All() {
		b := gtpv2.CreateIndirectDataForwardingTunnelRequestBearerContext{EBI: gtpv2.EBI(ebi)}
		switch target := targets[ebi]; {
		case target == nil:
			continue
		case target.InterfaceType == gtpv2.InterfaceRANDownlinkForwarding:
			b.ENodeBDownlinkFTEID = target
		default:
			b.SGWDownlinkFTEID = target
		}
		bearers = append(bearers, b)
	}
	if ue.Relocation.Forwarding != IndirectForwarding || bearers == nil {
		return nil
	}
	ue.Relocation.HoldsTunnels = true
	return &gtpv2.CreateIndirectDataForwardingTunnelRequest{
		Header:         gtpv2.Header{TEID: ue.SGW.TEID},
		Indication:     &gtpv2.Indication{IDFUPF: true},
		BearerContexts: bearers,
	}
}

// forwardingEntries returns where the source side is to send each bearer's data: the
// targets themselves if forwarding is direct, and else the SGW's tunnels before them.
// A handover goes on without the tunnels that the SGW refused.
func (s *step) forwardingEntries(r *Relocation, targets *tunnels, created *gtpv2.CreateIndirectDataForwardingTunnelResponse) (entries [16]ident.TunnelEndpoint) {
	var asked, listed mapping.EBISet
	for ebi := range r.Admitted.All() {
		if targets[ebi] != nil {
			asked |= mapping.EBIs(ebi)
			if r.Forwarding == DirectForwarding {
				entries[ebi] = targets[ebi].Endpoint()
			}
		}
	}
	if r.Forwarding != IndirectForwarding || created == nil {
		return entries
	}
	if r.HoldsTunnels = created.Cause.Value.IsAcceptance(); !r.HoldsTunnels {
		return entries
	}
	fromSGW := step{message: "CreateIndirectDataForwardingTunnelResponse"}
	for _, b := range created.BearerContexts {
		if !fromSGW.checkOffered(mandatory("BearerContexts.EBI", gtpv2.IETypeEBI, 0), b.EBI, listed, asked) {
			break
		}
		// An SGW that cannot tell source from target may send either, or both (table 7.2.19-2).
		tunnel := cmp.Or(b.S1USGWDownlinkFTEID, b.SGWDownlinkFTEID)
		if r.Procedure == HandoverIn {
			tunnel = cmp.Or(b.SGWDownlinkFTEID, b.S1USGWDownlinkFTEID)
		}
		if add(&listed, b.EBI); b.Cause.Value.IsAcceptance() {
			entries[b.EBI] = fromSGW.endpoint(conditional("BearerContexts.SGWDownlinkFTEID", gtpv2.IETypeFTEID, 3), tunnel)
		}
	}
	s.adopt(&fromSGW)
	return entries
}
