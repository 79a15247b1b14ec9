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
	m := &gtpv2.ForwardRelocationRequest{
		IMSI:                     optional(u.IMSI),
		MMContext:                u.mmContext(s, keys, serving, destinationOf(target)),
		ServingNetwork:           &serving,
		TargetIdentification:     new(must(mapping.TargetToGTPv2(target)).in(s, field("TargetID"))),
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

// checkSize refuses a RAN node's container that GTPv2 cannot carry.
func (s *step) checkSize(path string, container []byte, m gtpv2.Message) {
	const surelyFits = 1 << 14
	if !s.failed() && len(container) > surelyFits {
		must(m.MarshalBinary()).in(s, field(path))
	}
}

// incoming is a Forward Relocation Request that has been checked.
type incoming struct {
	subscriber Subscriber
	keys       security.ContextEPS
	target     mapping.Target
	cause      s1ap.Cause
	container  []byte
	relocation Relocation
	// preferred is the source's PLMN, if it asks for the UE's return.
	preferred ident.PLMN
}

// readRelocationRequest reads m over what the caller has already put in u.
func (s *step) readRelocationRequest(m *gtpv2.ForwardRelocationRequest, u Subscriber, serving ident.PLMN, policy ForwardingPolicy) (in incoming) {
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
	u.IMSI, u.Unauthenticated, u.MSISDN = valueOf(m.IMSI), indication.UIMSI, valueOf(m.MSISDN)
	u.LTEM, u.TimeZone, u.UsageType = indication.LTEMUI, m.UETimeZone, m.UEUsageType
	u.SubscribedRFSPIndex, u.RFSPIndexInUse = valueOf(m.SubscribedRFSPIndex), valueOf(m.RFSPIndexInUse)
	// Only an AMF sends these, so at an AMF what the caller has set stays.
	u.STNSR, u.CMSISDN = cmp.Or(m.STNSR, u.STNSR), cmp.Or(valueOf(m.CMSISDN), u.CMSISDN)
	u.SRVCCCapability = cmp.Or(m.AdditionalMMContextForSRVCC, u.SRVCCCapability)
	u.Trace, u.V2X = m.ExtendedTraceInformation, m.SubscribedV2XInformation
	if indication.REPREFI {
		in.preferred = valueOf(m.ServingNetwork) // table 7.3.1-1, note 5
	}
	mm := mandatory("MMContext", gtpv2.IETypeMMContextEPS, 0)
	if in.keys = u.readMMContext(s, mm, &m.MMContext, serving); in.keys.NH.IsZero() {
		s.fail(mm, codec.ErrInvalid, "no NH, which a handover needs")
	}
	in.subscriber = u

	if at := conditional("TargetIdentification", gtpv2.IETypeTargetIdentification, 0); s.need(at, m.TargetIdentification != nil) {
		in.target = must(mapping.TargetFromGTPv2(*m.TargetIdentification, valueOf(m.SelectedPLMNID))).in(s, at)
	}
	if at := conditional("S1APCause", gtpv2.IETypeFCause, 0); s.need(at, m.S1APCause != nil) {
		var err error
		if in.cause, err = mapping.CauseFromGTPv2(*m.S1APCause); err != nil {
			in.cause = s1apCause(s1ap.CauseRadioNetworkUnspecified)
		}
	}
	in.container = s.container(conditional("EUTRANTransparentContainer", gtpv2.IETypeFContainer, 0), m.EUTRANTransparentContainer, gtpv2.ContainerEUTRAN)
	s.need(conditional("PDNConnections", gtpv2.IETypePDNConnection, 0), len(m.PDNConnections) > 0)
	in.relocation.Offered = s.checkConnections(m.PDNConnections, true)
	return in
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
	if m != nil && m.SenderFTEID.Endpoint() != r.Peer {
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

// reject answers for a target RAN node that has refused, and so holds nothing.
func (r *Relocation) reject(cause s1ap.Cause) *gtpv2.ForwardRelocationResponse {
	m := &gtpv2.ForwardRelocationResponse{Header: r.header(), Cause: gtpv2.Cause{Value: gtpv2.CauseRelocationFailure}}
	if relayed, err := mapping.CauseToGTPv2(cause); err == nil {
		m.S1APCause = &relayed
	}
	r.State, r.HoldsRAN = Cancelled, false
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
	if s.expect(&r, HandoverOut, Preparing); s.failed() || !s.arrived(m != nil) {
		return out
	}
	s.expectTEID(m.Header, local)
	s.need(mandatory("Cause", gtpv2.IETypeCause, 0), m.Cause.Value != 0)
	// Any other cause, even one of acceptance, refuses the relocation (TS 29.274 7.3.2).
	if !s.failed() && m.Cause.Value != gtpv2.CauseRequestAccepted {
		s.refuse("Cause", ErrRejected, failureInTarget, 0, "%v", m.Cause.Value)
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
	r.State, r.Peer = Prepared, s.endpoint(conditional("SenderFTEID", gtpv2.IETypeFTEID, 0), m.SenderFTEID)
	if r.Procedure == SRVCC {
		out.container = s.container(conditional("UTRANTransparentContainer", gtpv2.IETypeFContainer, 1), m.UTRANTransparentContainer, gtpv2.ContainerUTRAN)
		out.relocation = r
		return out
	}
	out.container = s.container(conditional("EUTRANTransparentContainer", gtpv2.IETypeFContainer, 0), m.EUTRANTransparentContainer, gtpv2.ContainerEUTRAN)
	s.need(conditional("SetUpBearers", gtpv2.IETypeBearerContext, 0), len(m.SetUpBearers) > 0)
	var listed mapping.EBISet
	listed, out.tunnels = s.readBearerSetups(m.SetUpBearers, r.Offered, r.Forwarding)
	r.Admitted = s.admit("SetUpBearers", l, listed)
	out.relocation = r
	return out
}

// readBearerSetups takes only downlink tunnels. Indirect forwarding may lead straight
// to the RAN node if the target has no gateway in the way (table 7.3.2-2).
func (s *step) readBearerSetups(bearers []BearerSetup, offered mapping.EBISet, mode ForwardingMode) (listed mapping.EBISet, to tunnels) {
	for i := range bearers {
		b, at := &bearers[i], conditional("SetUpBearers.EBI", gtpv2.IETypeEBI, 0)
		if !s.need(at, b.EBI != nil) || !s.checkOffered(at, *b.EBI, listed, offered) {
			return 0, to
		}
		add(&listed, *b.EBI)
		switch {
		case mode == IndirectForwarding && b.SGWDownlinkFTEID != nil:
			e := s.endpoint(conditional("SetUpBearers.SGWDownlinkFTEID", gtpv2.IETypeFTEID, 2), b.SGWDownlinkFTEID)
			to[*b.EBI] = gatewayTunnel(e)
		case mode != NoForwarding && b.ENodeBDownlinkFTEID != nil:
			e := s.endpoint(conditional("SetUpBearers.ENodeBDownlinkFTEID", gtpv2.IETypeFTEID, 0), b.ENodeBDownlinkFTEID)
			to[*b.EBI] = ranTunnel(e)
		}
	}
	return listed, to
}

// tunnels has a forwarding tunnel for each bearer, or nil.
type tunnels [16]*gtpv2.FTEID

func gatewayTunnel(e ident.TunnelEndpoint) *gtpv2.FTEID {
	return new(gtpv2.NewFTEID(gtpv2.InterfaceSGWUPFDownlinkForwarding, e))
}

func ranTunnel(e ident.TunnelEndpoint) *gtpv2.FTEID {
	return new(gtpv2.NewFTEID(gtpv2.InterfaceRANDownlinkForwarding, e))
}

// bearerSetup has the tunnel, unless it is zero, in the place that the mode gives it.
func bearerSetup(ebi mapping.EBI, mode ForwardingMode, e ident.TunnelEndpoint) BearerSetup {
	b := BearerSetup{EBI: new(gtpv2.EBI(ebi))}
	switch {
	case !e.IsValid():
	case mode == DirectForwarding:
		b.ENodeBDownlinkFTEID = ranTunnel(e)
	default:
		b.SGWDownlinkFTEID = gatewayTunnel(e)
	}
	return b
}

// checkOffered reports whether the step is still sound after a peer names a bearer.
func (s *step) checkOffered(at place, ebi gtpv2.EBI, seen, offered mapping.EBISet) bool {
	if s.checkNewEBI(at, ebi, seen); !has(offered, ebi) {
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

// cancel names the UE, since the target may not have given its TEID yet (table 7.3.16-1).
func (r *Relocation) cancel(u *Subscriber) *gtpv2.RelocationCancelRequest {
	m := &gtpv2.RelocationCancelRequest{
		Header:     gtpv2.Header{TEID: r.Peer.TEID},
		IMSI:       optional(u.IMSI),
		Indication: flags(gtpv2.Indication{UIMSI: u.Unauthenticated && u.IMSI.IsValid()}),
	}
	if u.Unauthenticated || !u.IMSI.IsValid() {
		m.MEI = optional(u.MEI)
	}
	r.State = Cancelled
	return m
}

func (r *Relocation) cancelResponse(m *gtpv2.RelocationCancelRequest, u *Subscriber, local ident.TunnelEndpoint) (*gtpv2.RelocationCancelResponse, error) {
	s := step{message: "RelocationCancelRequest"}
	if !s.arrived(m != nil) {
		return nil, s.unanswered()
	}
	s.expectTEID(m.Header, local)
	named := m.IMSI != nil || m.MEI != nil
	if !named && m.TEID == 0 {
		s.refuse("IMSI", ErrUnexpected, wrongState, gtpv2.CauseConditionalIEMissing, "nothing names the UE")
	}
	byMEI := m.MEI != nil && (m.IMSI == nil || valueOf(m.Indication).UIMSI)
	if byMEI && *m.MEI != u.MEI || named && valueOf(m.IMSI) != u.IMSI {
		s.refuse("IMSI", ErrUnexpected, wrongState, gtpv2.CauseIMSIOrIMEINotKnown, "another UE's")
	}
	s.expect(r, HandoverIn, Started, Preparing, Prepared, Cancelled)
	if s.failed() {
		reply := &gtpv2.RelocationCancelResponse{Header: answer(m.Header, 0)}
		return nil, s.toPeer(reply, &reply.Cause)
	}
	r.State = Cancelled
	return &gtpv2.RelocationCancelResponse{Header: answer(m.Header, r.Peer.TEID), Cause: accepted()}, nil
}

// expectCancelled lets any Relocation Cancel Response of this UE pass, and none: the
// RAN node's cancellation cannot fail (TS 38.413 8.4.5.3).
func (s *step) expectCancelled(r *Relocation, m *gtpv2.RelocationCancelResponse, local ident.TunnelEndpoint) {
	s.expect(r, HandoverOut, Cancelled)
	if m != nil {
		s.expectTEID(m.Header, local)
	}
}
