package n26

import (
	"cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
)

// This file has the N26 messages of idle mode, which are the same whichever of AMF
// and MME sends them.

// contextRequest fills in what table 7.3.5-1 of TS 29.274 asks of both.
func (s *step) contextRequest(r *Relocation, guti ident.GUTI, nasRequest []byte, serving ident.PLMN, sender gtpv2.FTEID) *gtpv2.ContextRequest {
	s.expectRest(r)
	s.need(field("GUTI"), guti.IsValid())
	m := &gtpv2.ContextRequest{GUTI: &guti, SenderFTEID: &sender, TargetPLMNID: &serving}
	// The message type follows the security header and the plain one (TS 24.301 9.1, 9.8).
	const typeOffset, attachRequest, tauRequest = 7, 0x41, 0x48
	switch {
	case len(nasRequest) > typeOffset && nasRequest[typeOffset] == tauRequest:
		m.CompleteTAURequestMessage = &gtpv2.CompleteRequestMessage{Type: gtpv2.CompleteRequestTAU, Message: nasRequest}
	case len(nasRequest) > typeOffset && nasRequest[typeOffset] == attachRequest:
		m.CompleteTAURequestMessage = &gtpv2.CompleteRequestMessage{Type: gtpv2.CompleteRequestAttach, Message: nasRequest}
	default:
		s.fail(field(""), codec.ErrInvalid, "not an integrity protected TAU Request or Attach Request")
	}
	s.checkSize("", nasRequest, m)
	return m
}

// readContextRequest returns the NAS message to verify, or nil if the new node says
// that it has authenticated the UE. guti is the UE's, as EPS knows it.
func (s *step) readContextRequest(m *gtpv2.ContextRequest, r *Relocation, u *Subscriber, guti ident.GUTI, serving ident.PLMN, core mapping.Access, emergency bool) []byte {
	s.endpoint(conditional("SenderFTEID", gtpv2.IETypeFTEID, 0), m.SenderFTEID)
	s.need(conditional("GUTI", gtpv2.IETypeGUTI, 0), m.GUTI != nil || m.IMSI != nil)
	if m.IMSI != nil && *m.IMSI != u.IMSI || m.IMSI == nil && valueOf(m.GUTI) != guti {
		s.refuse("GUTI", ErrUnexpected, unknownUE, gtpv2.CauseIMSIOrIMEINotKnown, "not this UE's")
	}
	s.expectRest(r)
	if !emergency {
		u.checkAccess(s, "RATType", destinationIn(m, serving, core))
	}
	if m.IMSI != nil && valueOf(m.Indication).MSV {
		return nil
	}
	request := valueOf(m.CompleteTAURequestMessage).Message
	s.need(conditional("CompleteTAURequestMessage", gtpv2.IETypeCompleteRequestMessage, 0), len(request) > 0)
	return request
}

// destinationIn has the old node's own PLMN if the request names none.
func destinationIn(m *gtpv2.ContextRequest, serving ident.PLMN, core mapping.Access) destination {
	switch valueOf(m.RATType) {
	case gtpv2.RATTypeNR:
		core |= mapping.AccessNR
	case gtpv2.RATTypeEUTRAN:
		core |= mapping.AccessEUTRA
	}
	return destination{cmp.Or(valueOf(m.TargetPLMNID), serving), core}
}

func (s *step) verified(err error) {
	if err != nil {
		s.refuse("CompleteTAURequestMessage", fault.From(err).Kind, failureInTarget, gtpv2.CauseUserAuthenticationFailed, "%s", fault.From(err).Detail)
	}
}

// capabilitiesIn is what the new node says that it can take (TS 29.274 7.3.6).
func capabilitiesIn(m *gtpv2.ContextRequest) Capabilities {
	return Capabilities{NonIP: valueOf(m.CIoTOptimizationsSupportIndication).SGNIPDN, Ethernet: valueOf(m.Indication).ETHPDN}
}

func (s *step) toNewNode(m *gtpv2.ContextRequest) *Error {
	if s.fault.Kind == ErrRestricted {
		s.cause = gtpv2.Cause{Value: gtpv2.CauseTargetAccessRestricted}
	}
	reply := &gtpv2.ContextResponse{Header: answer(m.Header, valueOf(m.SenderFTEID).TEID)}
	return s.toPeer(reply, &reply.Cause)
}

// contextResponse fills in what table 7.3.6-1 asks of both, and returns the state to keep.
func (u *Subscriber) contextResponse(s *step, request *gtpv2.ContextRequest, mm gtpv2.MMContext, connections []PDNConnection) (*gtpv2.ContextResponse, Relocation) {
	if len(connections) == 0 && !valueOf(request.CIoTOptimizationsSupportIndication).AWOPDN {
		s.refuse("", ErrNotTransferable, failureInTarget, gtpv2.CauseRequestRejected, "no session can move, and the new node needs one")
	}
	peer := valueOf(request.SenderFTEID).Endpoint()
	m := &gtpv2.ContextResponse{
		Header:                   answer(request.Header, peer.TEID),
		Cause:                    accepted(),
		IMSI:                     optional(u.IMSI),
		MMContext:                &mm,
		SubscribedRFSPIndex:      optional(u.SubscribedRFSPIndex),
		RFSPIndexInUse:           optional(u.RFSPIndexInUse),
		UETimeZone:               u.TimeZone,
		UEUsageType:              u.UsageType,
		ExtendedTraceInformation: u.Trace,
		MSISDN:                   optional(u.MSISDN),
	}
	for i := range connections {
		var c gtpv2.ContextResponsePDNConnection
		s.recode(own("PDNConnections"), &c, &connections[i])
		m.PDNConnections = append(m.PDNConnections, c)
	}
	return m, Relocation{Procedure: IdleOut, State: Prepared, Peer: peer, Offered: bearersOf(connections...)}
}

// arrival is a Context Response that has been checked.
type arrival struct {
	keys        security.ContextEPS
	connections []PDNConnection
	// preferred is the old node's PLMN, if it asks for the UE's return (table 7.3.6-1, note 4).
	preferred ident.PLMN
}

// readContextResponse reads m into u and r, which are the caller's copies.
func (s *step) readContextResponse(m *gtpv2.ContextResponse, u *Subscriber, r *Relocation, local ident.TunnelEndpoint, serving ident.PLMN) (a arrival) {
	if s.expect(r, IdleIn, Preparing); !s.arrived(m != nil) {
		return a
	}
	s.expectTEID(m.Header, local)
	if s.need(mandatory("Cause", gtpv2.IETypeCause, 0), m.Cause.Value != 0) && !m.Cause.Value.IsAcceptance() {
		s.refuse("Cause", ErrRejected, failureInTarget, 0, "%v", m.Cause.Value)
	}
	r.State, r.Peer = Started, s.endpoint(conditional("SenderFTEID", gtpv2.IETypeFTEID, 0), m.SenderFTEID)
	indication := valueOf(m.Indication)
	// LTE-M is what the new RAN node says, not the old core (TS 23.502 4.11.1.3.3 step 5b).
	u.IMSI, u.Unauthenticated, u.MSISDN = valueOf(m.IMSI), indication.UIMSI, valueOf(m.MSISDN)
	u.TimeZone, u.UsageType, u.Trace = m.UETimeZone, m.UEUsageType, m.ExtendedTraceInformation
	u.SubscribedRFSPIndex, u.RFSPIndexInUse = valueOf(m.SubscribedRFSPIndex), valueOf(m.RFSPIndexInUse)
	a.keys = u.readMMContext(s, conditional("MMContext", gtpv2.IETypeMMContextEPS, 0), m.MMContext, serving)
	if indication.REPREFI {
		a.preferred = r.OldPLMN
	}
	a.connections = make([]PDNConnection, len(m.PDNConnections))
	for i := range m.PDNConnections {
		s.recode(conditional("PDNConnections", gtpv2.IETypePDNConnection, 0), &a.connections[i], &m.PDNConnections[i])
		// Table 7.3.6-3 may leave out what table 7.3.1-3 demands, and no step here uses it.
		for j := range a.connections[i].BearerContexts {
			b := &a.connections[i].BearerContexts[j]
			b.SGWFTEID = cmp.Or(b.SGWFTEID, reservedFTEID(gtpv2.InterfaceS1USGW))
		}
	}
	r.Offered = s.checkConnections(a.connections, true)
	return a
}

// toOldNode refuses a context, unless the old node has itself refused (TS 29.274 7.3.7).
func (s *step) toOldNode(m *gtpv2.ContextResponse) *Error {
	if m == nil || !m.Cause.Value.IsAcceptance() || s.fault.Kind == ErrUnexpected {
		return s.unanswered()
	}
	if s.fault.Kind == ErrRestricted {
		s.cause = gtpv2.Cause{Value: gtpv2.CauseDeniedInRAT}
	}
	reply := &gtpv2.ContextAcknowledge{Header: answer(m.Header, valueOf(m.SenderFTEID).TEID)}
	return s.toPeer(reply, &reply.Cause)
}

func (r *Relocation) contextAcknowledge(m *gtpv2.ContextResponse) *gtpv2.ContextAcknowledge {
	return &gtpv2.ContextAcknowledge{Header: answer(m.Header, r.Peer.TEID), Cause: accepted(), Indication: &gtpv2.Indication{SGWCI: true}}
}

func (r *Relocation) contextAcknowledged(m *gtpv2.ContextAcknowledge, local ident.TunnelEndpoint) error {
	s := step{message: "ContextAcknowledge"}
	if s.expect(r, IdleOut, Prepared); s.arrived(m != nil) {
		s.expectTEID(m.Header, local)
		if s.need(mandatory("Cause", gtpv2.IETypeCause, 0), m.Cause.Value != 0) && !m.Cause.Value.IsAcceptance() {
			s.refuse("Cause", ErrRejected, failureInTarget, 0, "%v", m.Cause.Value)
		}
	}
	if s.failed() {
		return s.unanswered()
	}
	r.State, r.Admitted = Completed, r.Offered
	return nil
}
