package n26

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
)

// This file has the MME's messages on S11 that both directions, or both modes, share.

// takeConnections copies an AMF's connections, without the reserved SGW endpoints,
// and returns the bearers that this MME can serve.
func (m MME) takeConnections(u *Subscriber, connections []PDNConnection) (taken []PDNConnection, served mapping.EBISet) {
	taken = owned(connections)
	var table mapping.BearerTable
	for i := range taken {
		c := &taken[i]
		unprotected := c.UPSecurityPolicy != nil && *c.UPSecurityPolicy == gtpv2.UPSecurityPolicyRequired && !m.hasUPIntegrity(u)
		for j := range c.BearerContexts {
			b := &c.BearerContexts[j]
			b.SGWFTEID = gtpv2.FTEID{}
			b.S11USGWFTEID = nil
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
	requests := make([]*gtpv2.CreateSessionRequest, len(ue.PDNConnections))
	for i := range ue.PDNConnections {
		c := &ue.PDNConnections[i]
		request := m.createSession(s, ue, typeOf(c))
		request.Indication.OI = m.switchesAtOnce(&ue.Relocation)
		request.PGWFTEID = new(c.PGWFTEID)
		request.APN = m.fullAPN(ue, c)
		request.PAA = addressesOf(c)
		request.LinkedEBI = new(c.LinkedEBI)
		request.SelectionMode = c.SelectionMode
		request.ChargingCharacteristics = c.ChargingCharacteristics
		m.addBearers(request, c, ue.Relocation.Offered)
		s.checkSendable(request)
		requests[i] = request
	}
	return requests
}

// switchesAtOnce says that the SGW is to turn the PGW's downlink to itself as it creates a session.
func (m MME) switchesAtOnce(r *Relocation) bool {
	return r.Procedure == IdleIn || m.Interop.EarlyPathSwitch
}

func addressesOf(c *PDNConnection) *gtpv2.PAA {
	const prefixLength = 64 // TS 29.274 8.14
	paa := &gtpv2.PAA{Type: typeOf(c)}
	if paa.Type == gtpv2.PDNTypeIPv4 || paa.Type == gtpv2.PDNTypeIPv4v6 {
		paa.IPv4 = c.IPv4Address.Addr
	}
	if paa.Type == gtpv2.PDNTypeIPv6 || paa.Type == gtpv2.PDNTypeIPv4v6 {
		paa.IPv6 = netip.PrefixFrom(c.IPv6Address.Addr, prefixLength)
	}
	return paa
}

// addBearers puts the default bearer first, where some SGWs look for it.
func (m MME) addBearers(request *gtpv2.CreateSessionRequest, c *PDNConnection, served mapping.EBISet) {
	for i := range c.BearerContexts {
		b := &c.BearerContexts[i]
		if isRemoved(c, b, served) {
			request.BearerContextsToRemove = append(request.BearerContextsToRemove, gtpv2.CreateSessionRequestBearerToRemove{EBI: b.EBI})
			continue
		}
		bearer := gtpv2.CreateSessionRequestBearerContext{EBI: b.EBI, TFT: b.TFT, S5UPGWFTEID: b.PGWFTEID, BearerQoS: b.BearerQoS}
		if m.Interop.PGWTunnelInInstance2 {
			bearer.S5USGWFTEID = b.PGWFTEID
		}
		if b.EBI == c.LinkedEBI {
			request.BearerContexts = slices.Insert(request.BearerContexts, 0, bearer)
		} else {
			request.BearerContexts = append(request.BearerContexts, bearer)
		}
	}
}

// isRemoved says which list a bearer goes in. Of a connection that is not accepted,
// only the GBR bearers are marked for removal (note 7 there, note 6 of table 7.2.7-1).
func isRemoved(c *PDNConnection, b *bearerContext, accepted mapping.EBISet) bool {
	return !has(accepted, b.EBI) && b.EBI != c.LinkedEBI && (has(accepted, c.LinkedEBI) || isGBR(b))
}

// creation is what the SGW's Create Session Responses say of the bearers.
type creation struct {
	// The SGW has spoken of the listed bearers, holds the held ones, and has given the
	// usable ones an uplink.
	listed, held, usable mapping.EBISet
	uplinks              [16]gtpv2.FTEID
}

// takeCreated gives ue the SGW's endpoints, and drops the connections that it did not
// create. A dedicated bearer that it lacks stays until Release has it deactivated, as
// the PGW still holds it (TS 29.274 table 7.2.2-2, note 1).
func (ue *MMEContext) takeCreated(s *step, responses []*gtpv2.CreateSessionResponse) {
	fromSGW := step{message: "CreateSessionResponse", warn: s.warn}
	v := sieve{whole: &fromSGW}
	var c creation
	for _, response := range responses {
		if response == nil || !response.Cause.Value.IsAcceptance() {
			continue
		}
		part := fromSGW.part()
		ue.takeSender(&part, response.SenderFTEID)
		if !v.passes(&part) {
			continue
		}
		for i := range response.BearerContexts {
			part := fromSGW.part()
			c.takeBearer(&part, &response.BearerContexts[i], bearersOf(ue.PDNConnections...))
			v.passes(&part)
		}
	}
	l := linksOf(ue.PDNConnections)
	offered := ue.Relocation.Offered & c.usable
	v.need(l.usable(offered) != 0)
	ue.Relocation.Offered = fromSGW.admit("BearerContexts", &l, offered)
	fromSGW.need(conditional("SenderFTEID", gtpv2.IETypeFTEID, 0), ue.SGW.IsValid())
	s.adopt(&fromSGW)

	ue.Relocation.Unaccounted = c.unaccounted(ue.PDNConnections, responses)
	ue.PDNConnections = keep(ue.PDNConnections, c.held|^defaultBearersOf(ue.PDNConnections))
	for _, connection := range ue.PDNConnections {
		for i := range connection.BearerContexts {
			b := &connection.BearerContexts[i]
			b.SGWFTEID = c.uplinks[b.EBI&15]
		}
	}
	for i := range ue.PDNConnections {
		takeFromPGW(&ue.PDNConnections[i], responses)
	}
}

// takeFromPGW keeps what the SGW relays of the PGW's Modify Bearer Response in idle mode
// (TS 29.274 table 7.2.8-1). A response is of the connection whose default bearer it lists.
func takeFromPGW(c *PDNConnection, responses []*gtpv2.CreateSessionResponse) {
	isDefault := func(b gtpv2.CreateSessionResponseBearerContext) bool { return b.EBI == c.LinkedEBI }
	for _, m := range responses {
		if m == nil || !m.Cause.Value.IsAcceptance() || !slices.ContainsFunc(m.BearerContexts, isDefault) {
			continue
		}
		c.APNRestriction = cmp.Or(owned(m.APNRestriction), c.APNRestriction)
		c.ChangeReportingAction = cmp.Or(owned(m.ChangeReportingAction), c.ChangeReportingAction)
		c.CSGInformationReportingAction = cmp.Or(owned(m.CSGInformationReportingAction), c.CSGInformationReportingAction)
		c.HeNBInformationReporting = cmp.Or(owned(m.HeNBInformationReporting), c.HeNBInformationReporting)
	}
}

// takeSender allows nil, since only the first response need have the F-TEID. There is one
// for each UE (TS 29.274 4.1).
func (ue *MMEContext) takeSender(s *step, sender *gtpv2.FTEID) {
	if sender == nil {
		return
	}
	at := conditional("SenderFTEID", gtpv2.IETypeFTEID, 0)
	sgw := s.endpoint(at, sender)
	if ue.SGW.IsValid() && sgw != ue.SGW {
		s.fail(at, codec.ErrInvalid, "%v, but the UE's is %v", sgw, ue.SGW)
	}
	if !s.failed() {
		ue.SGW = sgw
	}
}

func (c *creation) takeBearer(s *step, b *gtpv2.CreateSessionResponseBearerContext, known mapping.EBISet) {
	if !s.checkOffered(bearerEBI(), b.EBI, c.listed, known) {
		return
	}
	add(&c.listed, b.EBI)
	if b.Cause.Value.IsRejection() {
		return
	}
	add(&c.held, b.EBI)
	f := inAnyInstance(gtpv2.InterfaceS1USGW, b.S1USGWFTEID, b.S4USGWFTEID, b.S5UPGWFTEID, b.S12SGWFTEID, b.S11USGWFTEID)
	uplink := s.endpoint(bearerFTEID("S1USGWFTEID", 0), f)
	if !s.failed() {
		add(&c.usable, b.EBI)
		c.uplinks[b.EBI] = gtpv2.NewFTEID(gtpv2.InterfaceS1USGW, uplink)
	}
}
