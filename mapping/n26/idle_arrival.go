package n26

import (
	"cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
)

// This file has the new node's part in idle mode, which is the same for an AMF and an MME.

// contextRequest fills in what table 7.3.5-1 of TS 29.274 asks of both. A request that is
// validated names the UE by its IMSI.
func (n newNode) contextRequest(s *step, guti ident.GUTI, tauRequest []byte, validated bool, sender gtpv2.FTEID) *gtpv2.ContextRequest {
	s.expectRest(&n.relocation)
	s.need(field("GUTI"), guti.IsValid())
	m := &gtpv2.ContextRequest{SenderFTEID: &sender, TargetPLMNID: &n.serving}
	if len(tauRequest) > 0 {
		m.CompleteTAURequestMessage = &gtpv2.CompleteRequestMessage{Type: gtpv2.CompleteRequestTAU, Message: tauRequest}
	}
	if emmTypeOf(tauRequest) == emmAttachRequest {
		s.fail(field(""), codec.ErrInvalid, "an Attach Request goes in an IdentificationRequest")
	}
	if validated {
		s.need(own("Subscriber.IMSI"), !n.subscriber.isUnauthenticated())
		m.IMSI = &n.subscriber.IMSI
		return m
	}
	if emmTypeOf(tauRequest) != emmTAURequest {
		s.fail(field(""), codec.ErrInvalid, "not an integrity protected TAU Request")
	}
	m.GUTI = &guti
	return m
}

// arrival is a Context Response that has been checked.
type arrival struct {
	subscriber  Subscriber
	relocation  Relocation
	keys        security.ContextEPS
	connections []PDNConnection
	// preferred is the old node's PLMN, if it asks for the UE's return (table 7.3.6-1, note 4).
	preferred ident.PLMN
}

// newNode is what an AMF or MME that has asked for a UE has of it.
type newNode struct {
	subscriber   Subscriber
	relocation   Relocation
	local        ident.TunnelEndpoint
	serving      ident.PLMN
	forwarding   ForwardingPolicy
	emergencyAPN gtpv2.APN
	// ownKeys says that the node shares a security context with the UE already.
	ownKeys bool
}

func (n newNode) readContextResponse(s *step, m *gtpv2.ContextResponse) arrival {
	a := arrival{subscriber: n.subscriber, relocation: n.relocation}
	s.expect(&n.relocation, IdleIn, Preparing)
	if !s.arrived(m != nil) {
		return a
	}
	s.expectTEID(m.Header, n.local)
	s.expectAcceptance(m.Cause)
	a.relocation.State = Started
	a.relocation.SequenceNumber = m.SequenceNumber
	a.relocation.Peer = s.endpoint(conditional("SenderFTEID", gtpv2.IETypeFTEID, 0), m.SenderFTEID)

	indication := valueOf(m.Indication)
	n.takeIdentity(s, &a.subscriber, m.IMSI, indication.UIMSI)
	a.keys = n.takeMMContext(s, &a.subscriber, m.MMContext, n.relocation.OldPLMN)
	a.subscriber.takeSubscription(m)
	if indication.REPREFI {
		a.preferred = n.relocation.OldPLMN
	}

	a.connections = a.subscriber.permitted(s, s.usableConnections(s.connectionsIn(m)), n.emergencyAPN)
	s.need(conditional("IMSI", gtpv2.IETypeIMSI, 0), a.subscriber.IMSI.IsValid() || len(a.connections) > 0)
	a.relocation.Offered = bearersOf(a.connections...)
	a.relocation.Idle.Transferred = bearersIn(m)
	a.relocation.Forwarding = n.forwarding.forBufferedData(indication.BDWI && len(a.connections) > 0)
	return a
}

// takeIdentity refuses another subscriber than the one whom the new node has authenticated,
// who would otherwise get that subscriber's sessions.
func (n newNode) takeIdentity(s *step, u *Subscriber, imsi *ident.IMSI, unauthenticated bool) {
	if !n.ownKeys || u.isUnauthenticated() {
		u.IMSI = valueOf(imsi)
		u.Unauthenticated = unauthenticated
		return
	}
	if imsi != nil && *imsi != u.IMSI {
		s.refuse("IMSI", codec.ErrInvalid, failureInTarget, gtpv2.CauseUserAuthenticationFailed, "not that of the UE whose keys this node has")
	}
}

// takeMMContext reads the old node's MM Context into u, and returns its keys. What the UE
// has told the new node prevails, as that is the later word.
func (n newNode) takeMMContext(s *step, u *Subscriber, mm *gtpv2.MMContext, oldPLMN ident.PLMN) security.ContextEPS {
	keys := u.readKeys(s, conditional("MMContext", gtpv2.IETypeMMContextEPS, 0), mm, n.serving)
	known := &n.subscriber
	u.NetworkCapability = firstOf(known.NetworkCapability, u.NetworkCapability)
	u.MSNetworkCapability = firstOf(known.MSNetworkCapability, u.MSNetworkCapability)
	u.VoiceDomainPreference = firstOf(known.VoiceDomainPreference, u.VoiceDomainPreference)
	u.AdditionalSecurityCapability = firstOf(known.AdditionalSecurityCapability, u.AdditionalSecurityCapability)
	// The ID need not mean the same in another PLMN (TS 23.401 5.3.3.1 step 5).
	if len(known.RadioCapabilityID) > 0 || oldPLMN != n.serving {
		u.RadioCapabilityID = known.RadioCapabilityID
	}
	if n.ownKeys {
		u.MEI = cmp.Or(known.MEI, u.MEI)
	}
	u.capabilities(s, own("Subscriber"))
	return keys
}

// takeSubscription leaves out LTE-M, which is what the new RAN node says and not the old
// core (TS 23.502 4.11.1.3.3 step 5b).
func (u *Subscriber) takeSubscription(m *gtpv2.ContextResponse) {
	u.MSISDN = cmp.Or(valueOf(m.MSISDN), u.MSISDN)
	u.SubscribedRFSPIndex = cmp.Or(valueOf(m.SubscribedRFSPIndex), u.SubscribedRFSPIndex)
	u.RFSPIndexInUse = cmp.Or(valueOf(m.RFSPIndexInUse), u.RFSPIndexInUse)
	u.takeUsageType(m.UEUsageType)
	// Without the IE no trace is active (TS 29.274 table 7.3.6-1).
	u.Trace = m.ExtendedTraceInformation
	// The old node's time zone is that of the place which the UE has left.
	u.TimeZone = cmp.Or(u.TimeZone, m.UETimeZone)
}

func (u *Subscriber) takeUsageType(received *gtpv2.UEUsageType) {
	if u.UsageType == nil || received != nil && !received.Unavailable {
		u.UsageType = received
	}
}

// bearersIn includes those of a connection that cannot be read, since the old node counts them.
func bearersIn(m *gtpv2.ContextResponse) (set mapping.EBISet) {
	for i := range m.PDNConnections {
		for _, b := range m.PDNConnections[i].BearerContexts {
			add(&set, b.EBI)
		}
	}
	return set &^ mapping.EBIs(0)
}

// connectionsIn leaves out any that cannot be read, and fails if that is all of them.
func (s *step) connectionsIn(m *gtpv2.ContextResponse) (connections []PDNConnection) {
	v := sieve{whole: s}
	for i := range m.PDNConnections {
		var c PDNConnection
		part := s.part()
		part.recode(conditional("PDNConnections", gtpv2.IETypePDNConnection, 0), &c, &m.PDNConnections[i])
		if !v.passes(&part) {
			continue
		}
		// Table 7.3.6-3 may leave out what table 7.3.1-3 demands, and no step here uses it.
		for j := range c.BearerContexts {
			b := &c.BearerContexts[j]
			b.SGWFTEID = cmp.Or(b.SGWFTEID, reservedFTEID(gtpv2.InterfaceS1USGW))
		}
		connections = append(connections, c)
	}
	v.need(connections != nil)
	return connections
}

// refuseResponse refuses a context, unless the old node has itself refused (TS 29.274 7.3.7).
func (n newNode) refuseResponse(s *step, m *gtpv2.ContextResponse) *Error {
	if m == nil || !m.Cause.Value.IsAcceptance() {
		return s.unanswered()
	}
	if s.fault.Kind == ErrUnexpected {
		e := s.unanswered()
		if n.hasAcknowledged(m) {
			ack := contextAcknowledge(answer(m.Header, n.relocation.Peer.TEID))
			e.Reply = ack
			e.Cause = ack.Cause
		}
		return e
	}
	if s.fault.Kind == ErrRestricted {
		s.cause = gtpv2.Cause{Value: gtpv2.CauseDeniedInRAT}
	}
	reply := &gtpv2.ContextAcknowledge{Header: answer(m.Header, valueOf(m.SenderFTEID).TEID)}
	return s.toPeer(reply, &reply.Cause)
}

// hasAcknowledged reports whether m is a copy of the response that was accepted, which the
// old node sends until an acknowledgement reaches it (TS 29.274 7.6).
func (n newNode) hasAcknowledged(m *gtpv2.ContextResponse) bool {
	r := &n.relocation
	if r.Forwarding != NoForwarding {
		return false // the acknowledgement waits for its tunnels
	}
	taken := r.Procedure == IdleIn && (r.State == Started || r.State == Completed)
	return taken && r.Peer == valueOf(m.SenderFTEID).Endpoint() && r.SequenceNumber == m.SequenceNumber
}

// contextAcknowledge accepts a context. The SGW always changes over N26.
func contextAcknowledge(h gtpv2.Header) *gtpv2.ContextAcknowledge {
	return &gtpv2.ContextAcknowledge{Header: h, Cause: accepted(), Indication: &gtpv2.Indication{SGWCI: true}}
}

// rejectContext withdraws from a move whose acceptance has not been sent.
func (r *Relocation) rejectContext(cause gtpv2.CauseValue) (*gtpv2.ContextAcknowledge, error) {
	s := step{message: "ContextRejection"}
	s.expect(r, IdleIn, Started)
	if !cause.IsRejection() {
		s.fail(field("Cause"), codec.ErrInvalid, "%v is no rejection", cause)
	}
	if s.failed() {
		return nil, s.unanswered()
	}
	r.State = Cancelled
	return &gtpv2.ContextAcknowledge{Header: r.header(), Cause: gtpv2.Cause{Value: cause}}, nil
}
