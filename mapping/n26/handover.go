package n26

import (
	"cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/s1ap"
)

// This file has the N26 messages of a handover, which are the same whichever of
// AMF and MME sends them.

// relocationRequest fills in what the subscriber gives to table 7.3.1-1 of TS 29.274.
func (u *Subscriber) relocationRequest(s *step, keys security.ContextEPS, serving ident.PLMN, target mapping.Target, cause s1ap.Cause) *gtpv2.ForwardRelocationRequest {
	u.checkCapability(s)
	identification, err := mapping.TargetToGTPv2(target)
	s.check(field("TargetID"), err)
	m := &gtpv2.ForwardRelocationRequest{
		IMSI:                     optional(u.IMSI),
		MMContext:                u.mmContext(s, keys, serving, destinationOf(target)),
		ServingNetwork:           &serving,
		TargetIdentification:     &identification,
		SelectedPLMNID:           new(target.Selected()),
		SubscribedRFSPIndex:      optional(u.SubscribedRFSPIndex),
		RFSPIndexInUse:           optional(u.RFSPIndexInUse),
		UETimeZone:               u.TimeZone,
		UEUsageType:              u.UsageType,
		MSISDN:                   optional(u.MSISDN),
		ExtendedTraceInformation: u.Trace,
		SubscribedV2XInformation: u.V2X,
	}
	// The Cause IE has criticality ignore, so a handover goes on without a usable one.
	relayed, err := mapping.CauseToGTPv2(cause)
	if err != nil {
		relayed, _ = mapping.CauseToGTPv2(s1apCause(s1ap.CauseRadioNetworkUnspecified))
	}
	m.S1APCause = &relayed
	return m
}

// checkSize fails unless m can be encoded. It blames a RAN node's container that is too large
// for GTPv2, and otherwise the caller.
func (s *step) checkSize(path string, container []byte, m gtpv2.Message) {
	const surelyFits = 1 << 14
	if len(container) > surelyFits {
		s.checkEncodes(field(path), m)
	} else {
		s.checkSendable(m)
	}
}

// incoming is a Forward Relocation Request that has been checked.
type incoming struct {
	subscriber Subscriber
	keys       security.ContextEPS
	target     mapping.Target
	cause      s1ap.Cause
	container  []byte
	// connections are those of the request that can be used.
	connections []PDNConnection
	relocation  Relocation
	// preferred is the source's PLMN, if it asks for the UE's return.
	preferred ident.PLMN
}

// readRelocationRequest reads m over what the caller has already put in u.
func (s *step) readRelocationRequest(m *gtpv2.ForwardRelocationRequest, u Subscriber, serving ident.PLMN, policy ForwardingPolicy, emergency gtpv2.APN) (in incoming) {
	indication := valueOf(m.Indication)
	if indication.SRVCC5G {
		s.refuse("Indication", ErrNotTransferable, failureInTarget, gtpv2.CauseServiceNotSupported, "5G-SRVCC is for an MME_SRVCC")
	}
	in.relocation = Relocation{
		Procedure:      HandoverIn,
		State:          Started,
		Peer:           s.endpoint(mandatory("SenderFTEID", gtpv2.IETypeFTEID, 0), &m.SenderFTEID),
		SequenceNumber: m.SequenceNumber,
		Forwarding:     policy.atTarget(indication.DFI),
	}
	if old := valueOf(m.ServingNetwork); old != serving {
		in.relocation.OldPLMN = old
	}
	if indication.REPREFI {
		in.preferred = valueOf(m.ServingNetwork) // table 7.3.1-1, note 5
	}
	u.takeRelocated(m)
	mm := mandatory("MMContext", gtpv2.IETypeMMContextEPS, 0)
	in.keys = u.readKeys(s, mm, &m.MMContext, serving)
	if in.keys.NH.IsZero() {
		s.fail(mm, codec.ErrInvalid, "no NH, which a handover needs")
	}
	in.subscriber = u

	in.target = s.readTarget(m)
	in.cause = s.readCause(m)
	in.container = s.container(conditional("EUTRANTransparentContainer", gtpv2.IETypeFContainer, 0), m.EUTRANTransparentContainer, gtpv2.ContainerEUTRAN)
	s.need(conditional("PDNConnections", gtpv2.IETypePDNConnection, 0), len(m.PDNConnections) > 0)
	in.connections = u.permitted(s, s.usableConnections(m.PDNConnections), emergency)
	in.relocation.Offered = bearersOf(in.connections...)
	return in
}

// takeRelocated takes what m says of the UE outside its MM Context. What m lacks stays,
// but for the trace.
func (u *Subscriber) takeRelocated(m *gtpv2.ForwardRelocationRequest) {
	indication := valueOf(m.Indication)
	u.IMSI = valueOf(m.IMSI)
	u.Unauthenticated = indication.UIMSI
	u.LTEM = indication.LTEMUI
	// The source's time zone is that of the place which the UE is leaving.
	u.TimeZone = cmp.Or(u.TimeZone, m.UETimeZone)
	u.MSISDN = cmp.Or(valueOf(m.MSISDN), u.MSISDN)
	u.takeUsageType(m.UEUsageType)
	u.SubscribedRFSPIndex = cmp.Or(valueOf(m.SubscribedRFSPIndex), u.SubscribedRFSPIndex)
	u.RFSPIndexInUse = cmp.Or(valueOf(m.RFSPIndexInUse), u.RFSPIndexInUse)
	// Without the IE no trace is active (TS 29.274 table 7.3.1-1).
	u.Trace = m.ExtendedTraceInformation
	u.V2X = cmp.Or(m.SubscribedV2XInformation, u.V2X)
	u.STNSR = cmp.Or(m.STNSR, u.STNSR)
	u.CMSISDN = cmp.Or(valueOf(m.CMSISDN), u.CMSISDN)
	u.SRVCCCapability = cmp.Or(m.AdditionalMMContextForSRVCC, u.SRVCCCapability)
}

// radioCapabilityID is nil for an empty one, which would still be sent as an IE.
func (u *Subscriber) radioCapabilityID() []byte { return firstOf(u.RadioCapabilityID, nil) }

func (s *step) readTarget(m *gtpv2.ForwardRelocationRequest) mapping.Target {
	at := conditional("TargetIdentification", gtpv2.IETypeTargetIdentification, 0)
	if !s.need(at, m.TargetIdentification != nil) {
		return mapping.Target{}
	}
	target, err := mapping.TargetFromGTPv2(*m.TargetIdentification, valueOf(m.SelectedPLMNID))
	s.check(at, err)
	return target
}

func (s *step) readCause(m *gtpv2.ForwardRelocationRequest) s1ap.Cause {
	if !s.need(conditional("S1APCause", gtpv2.IETypeFCause, 0), m.S1APCause != nil) {
		return s1ap.Cause{}
	}
	cause, err := mapping.CauseFromGTPv2(*m.S1APCause)
	if err != nil {
		return s1apCause(s1ap.CauseRadioNetworkUnspecified)
	}
	return cause
}

// refuseRelocation answers a request that starts no handover. It leaves only a repeat
// of the one in progress unanswered, since that answer is still to come.
func (s *step) refuseRelocation(r *Relocation, m *gtpv2.ForwardRelocationRequest) *Error {
	h := answer(m.Header, m.SenderFTEID.TEID)
	repeat := r.Procedure == HandoverIn && r.Peer == m.SenderFTEID.Endpoint() && r.SequenceNumber == m.SequenceNumber
	if s.fault.Kind != ErrUnexpected || repeat {
		return s.toSource(h)
	}
	reply := &gtpv2.ForwardRelocationResponse{Header: h, Cause: gtpv2.Cause{Value: gtpv2.CauseRelocationFailure}}
	return &Error{Fault: s.fault, Reply: reply, Cause: reply.Cause}
}

// expectSameRequest guards the second step that is given a Forward Relocation Request.
func (s *step) expectSameRequest(r *Relocation, m *gtpv2.ForwardRelocationRequest) {
	s.expect(r, HandoverIn, Started)
	if m != nil && (m.SenderFTEID.Endpoint() != r.Peer || m.SequenceNumber != r.SequenceNumber) {
		s.refuse("SenderFTEID", ErrUnexpected, wrongState, 0, "not the request that started the handover")
	}
}

func (s *step) container(at place, c *gtpv2.FContainer, want gtpv2.ContainerType) []byte {
	switch {
	case !s.need(at, c != nil):
		return nil
	case c.Type != want:
		s.fail(at, codec.ErrInvalid, "container of type %v, want %v", c.Type, want)
	case len(c.Data) == 0:
		s.fail(at, codec.ErrInvalid, "empty container")
	}
	return c.Data
}

// eutranContainer has the type of table 7.3.1-1, even where it holds NGAP's container.
func (s *step) eutranContainer(path string, data []byte) *gtpv2.FContainer {
	s.need(field(path), len(data) > 0)
	return &gtpv2.FContainer{Type: gtpv2.ContainerEUTRAN, Data: data}
}

// relocationResponse accepts a handover. The SGW always changes over N26.
func (s *step) relocationResponse(r *Relocation, sender gtpv2.FTEID, container []byte, bearers []BearerSetup) *gtpv2.ForwardRelocationResponse {
	const path = "TargetToSourceTransparentContainer"
	m := &gtpv2.ForwardRelocationResponse{
		Header:                     r.header(),
		Cause:                      accepted(),
		SenderFTEID:                &sender,
		Indication:                 &gtpv2.Indication{SGWCI: true},
		SetUpBearers:               bearers,
		EUTRANTransparentContainer: s.eutranContainer(path, container),
	}
	s.checkSize(path, container, m)
	return m
}

// Rejection returns the response to a Forward Relocation Request that the source has
// cancelled before the target answered it. Take it before Release.
func (r Relocation) Rejection() *gtpv2.ForwardRelocationResponse {
	return &gtpv2.ForwardRelocationResponse{Header: r.header(), Cause: gtpv2.Cause{Value: gtpv2.CauseRelocationFailure}}
}

// reject answers for a target RAN node that has refused, and so holds nothing.
func (r *Relocation) reject(cause s1ap.Cause) *gtpv2.ForwardRelocationResponse {
	m := r.Rejection()
	if relayed, err := mapping.CauseToGTPv2(cause); err == nil {
		m.S1APCause = &relayed
	}
	r.State = Cancelled
	r.HoldsRAN = false
	return m
}

// outgoing is a Forward Relocation Response that has been checked.
type outgoing struct {
	relocation Relocation
	container  []byte
	// tunnels has where each admitted bearer's forwarded data goes, in the mode in force.
	tunnels tunnels
	// refusal is the target RAN node's cause, if the response is a rejection with one.
	refusal *s1ap.Cause
}

func (s *step) readRelocationResponse(m *gtpv2.ForwardRelocationResponse, r Relocation, local ident.TunnelEndpoint, l *links) (out outgoing) {
	s.expect(&r, HandoverOut, Preparing)
	if s.failed() || !s.arrived(m != nil) {
		return out
	}
	s.expectTEID(m.Header, local)
	s.need(mandatory("Cause", gtpv2.IETypeCause, 0), m.Cause.Value != 0)
	// Any other cause, even one of acceptance, refuses the relocation (TS 29.274 7.3.2).
	if !s.failed() && m.Cause.Value != gtpv2.CauseRequestAccepted {
		s.refuse("Cause", ErrRejected, failureInTarget, 0, "%v", m.Cause.Value)
		if valueOf(m.SRVCCRejectedCause) == gtpv2.SRVCCCauseNoRadioResourcesInTargetCell {
			out.refusal = new(s1apCause(s1ap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell))
		}
		if m.RANAPCause != nil {
			out.refusal = new(mapping.FailureCauseFromRANAP(m.RANAPCause.Value))
		}
		if m.S1APCause != nil {
			if cause, err := mapping.CauseFromGTPv2(*m.S1APCause); err == nil {
				out.refusal = &cause
			}
		}
		return out
	}
	r.State = Prepared
	r.Peer = s.endpoint(conditional("SenderFTEID", gtpv2.IETypeFTEID, 0), m.SenderFTEID)
	if r.Procedure == SRVCC {
		out.container = s.container(conditional("UTRANTransparentContainer", gtpv2.IETypeFContainer, 1), m.UTRANTransparentContainer, gtpv2.ContainerUTRAN)
		out.relocation = r
		return out
	}
	out.container = s.container(conditional("EUTRANTransparentContainer", gtpv2.IETypeFContainer, 0), m.EUTRANTransparentContainer, gtpv2.ContainerEUTRAN)
	s.need(conditional("SetUpBearers", gtpv2.IETypeBearerContext, 0), len(m.SetUpBearers) > 0)
	listed, to := s.readBearerSetups(m.SetUpBearers, r.Offered, r.Forwarding)
	out.tunnels = to
	r.Admitted = s.admit("SetUpBearers", l, listed)
	out.relocation = r
	return out
}

// readBearerSetups passes over a bearer that was not offered. Indirect forwarding may lead
// straight to the RAN node if the target has no gateway in the way (table 7.3.2-2).
func (s *step) readBearerSetups(bearers []BearerSetup, offered mapping.EBISet, mode ForwardingMode) (listed mapping.EBISet, to tunnels) {
	at := conditional("SetUpBearers.EBI", gtpv2.IETypeEBI, 0)
	v := sieve{whole: s}
	for i := range bearers {
		b := &bearers[i]
		part := s.part()
		part.need(at, b.EBI != nil)
		part.checkOffered(at, valueOf(b.EBI), listed, offered)
		if v.passes(&part) {
			add(&listed, *b.EBI)
			to[*b.EBI] = s.forwardingTarget(b, mode)
		}
	}
	v.need(listed != 0)
	return listed, to
}

// checkOffered reports whether the step is still sound after a peer names a bearer.
func (s *step) checkOffered(at place, ebi gtpv2.EBI, seen, offered mapping.EBISet) bool {
	s.checkNewEBI(at, ebi, seen)
	if !has(offered, ebi) {
		s.fail(at, codec.ErrInvalid, "EBI %d is not among %v, which were asked for", ebi, offered)
	}
	return !s.failed()
}

// admit drops the bearers whose default bearer was refused, and fails if none is left.
func (s *step) admit(path string, l *links, listed mapping.EBISet) mapping.EBISet {
	usable := l.usable(listed)
	if usable == 0 {
		s.refuse(path, ErrRejected, failureInTarget, 0, "no default bearer is among the admitted, %v", listed)
	}
	return usable
}

func (r *Relocation) completeNotification(notifySource bool) *gtpv2.ForwardRelocationCompleteNotification {
	return &gtpv2.ForwardRelocationCompleteNotification{Header: gtpv2.Header{TEID: r.Peer.TEID}, Indication: flags(gtpv2.Indication{NSENBI: notifySource})}
}

func (r *Relocation) completeAcknowledge(m *gtpv2.ForwardRelocationCompleteNotification, local ident.TunnelEndpoint) (*gtpv2.ForwardRelocationCompleteAcknowledge, error) {
	s := step{message: "ForwardRelocationCompleteNotification"}
	if !s.arrived(m != nil) {
		return nil, s.unanswered()
	}
	s.expectTEID(m.Header, local)
	s.expect(r, HandoverOut, Prepared, Completed)
	if s.failed() {
		reply := &gtpv2.ForwardRelocationCompleteAcknowledge{Header: answer(m.Header, 0)}
		return nil, s.toPeer(reply, &reply.Cause)
	}
	r.State = Completed
	return &gtpv2.ForwardRelocationCompleteAcknowledge{Header: answer(m.Header, r.Peer.TEID), Cause: accepted()}, nil
}
