package n26

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
)

// This file has the old node's part in idle mode, which is the same for an AMF and an MME.

// oldNode is what an AMF or MME that is asked for a UE has of it.
type oldNode struct {
	subscriber *Subscriber
	relocation *Relocation
	// guti is the UE's as EPS knows it, or zero.
	guti    ident.GUTI
	serving ident.PLMN
	// target is the core network that asks.
	target    mapping.Access
	emergency bool
	// verify checks a NAS request, and keeps the security context with its count.
	verify func(request []byte) (count uint32, err error)
}

// readContextRequest fails unless the new node may have the UE. It returns the state to keep.
func (o oldNode) readContextRequest(s *step, m *gtpv2.ContextRequest) Relocation {
	r := Relocation{Procedure: IdleOut, State: Prepared, SequenceNumber: m.SequenceNumber}
	r.Peer = s.endpoint(conditional("SenderFTEID", gtpv2.IETypeFTEID, 0), m.SenderFTEID)
	o.expectNamed(s, m.IMSI, m.GUTI)
	// Until a new node has taken the UE, another request takes the place of the last. The
	// UE may have sent its own again, or been passed to another AMF.
	if !o.relocation.awaitsAcknowledge() {
		s.expectRest(o.relocation)
	}
	if !o.emergency {
		o.subscriber.checkAccess(s, "RATType", o.destination(m))
	}
	if !s.failed() {
		r.Idle.UplinkCount, r.Idle.Verified = o.verifyTAURequest(s, m)
	}
	if r.Idle.Verified && r.Idle.UplinkCount < o.relocation.Idle.UplinkCount {
		s.refuse("CompleteTAURequestMessage", ErrUnexpected, wrongState, gtpv2.CauseLateOverlappingRequest, "the UE has sent a later one")
	}
	return r
}

func (r *Relocation) awaitsAcknowledge() bool {
	return r.Procedure == IdleOut && r.State == Prepared
}

func (o oldNode) expectNamed(s *step, imsi *ident.IMSI, guti *ident.GUTI) {
	s.need(conditional("GUTI", gtpv2.IETypeGUTI, 0), guti != nil || imsi != nil)
	named := o.guti.IsValid() && valueOf(guti) == o.guti
	if imsi != nil {
		// An IMSI that is only the UE's word identifies nobody (TS 29.274 table 7.3.6-1).
		named = imsi.IsValid() && *imsi == o.subscriber.IMSI && (named || !o.subscriber.Unauthenticated)
	}
	if !named {
		s.refuse("GUTI", ErrUnexpected, unknownUE, gtpv2.CauseIMSIOrIMEINotKnown, "not this UE's")
	}
}

// verifyTAURequest lets a request pass that it cannot verify if the new node has authenticated
// the UE, or if nobody has and it has an emergency call (TS 23.401 5.3.3.1 step 4).
func (o oldNode) verifyTAURequest(s *step, m *gtpv2.ContextRequest) (count uint32, verified bool) {
	validated := m.IMSI != nil && valueOf(m.Indication).MSV
	excused := validated || o.subscriber.isUnauthenticated() && o.emergency

	at := conditional("CompleteTAURequestMessage", gtpv2.IETypeCompleteRequestMessage, 0)
	request := valueOf(m.CompleteTAURequestMessage).Message
	s.need(at, len(request) > 0 || excused)
	count, err := o.verify(request)
	if err != nil && !excused {
		s.refuseUnverified(at, err)
	}
	return count, err == nil
}

func (s *step) refuseUnverified(at place, err error) {
	inner := fault.From(err)
	s.refuse(at.path, inner.Kind, failureInTarget, gtpv2.CauseUserAuthenticationFailed, "%s", inner.Detail)
}

// destination has the old node's own PLMN if the request names none.
func (o oldNode) destination(m *gtpv2.ContextRequest) destination {
	radio := radioOf(valueOf(m.RATType))
	if m.RATType == nil && o.target == mapping.AccessEPC {
		radio = mapping.AccessEUTRA // an MME has no other
	}
	return destination{plmn: cmp.Or(valueOf(m.TargetPLMNID), o.serving), needed: o.target | radio}
}

// radioOf gives 0 for a radio that restrictions do not name.
func radioOf(rat gtpv2.RATType) mapping.Access {
	switch rat {
	case gtpv2.RATTypeNR:
		return mapping.AccessNR
	case gtpv2.RATTypeEUTRAN, gtpv2.RATTypeLTEM:
		return mapping.AccessEUTRA
	case gtpv2.RATTypeEUTRANLEO, gtpv2.RATTypeLTEMLEO:
		return mapping.AccessEUTRALEO
	case gtpv2.RATTypeEUTRANMEO, gtpv2.RATTypeLTEMMEO:
		return mapping.AccessEUTRAMEO
	case gtpv2.RATTypeEUTRANGEO, gtpv2.RATTypeLTEMGEO:
		return mapping.AccessEUTRAGEO
	case gtpv2.RATTypeEUTRANOtherSatellite, gtpv2.RATTypeLTEMOtherSatellite:
		return mapping.AccessEUTRAOtherSatellite
	}
	return 0
}

// restrictionCause tells a UE that may use only EPC there from one that is barred from the
// radio or the whole PLMN (TS 29.274 8.4).
func (o oldNode) restrictionCause(to destination) gtpv2.CauseValue {
	cores := o.subscriber.Restrictions.Barred[to.plmn] & (mapping.AccessEPC | mapping.Access5GC)
	if o.target == mapping.Access5GC && cores == mapping.Access5GC {
		return gtpv2.Cause5GCNotAllowed
	}
	return gtpv2.CauseTargetAccessRestricted
}

// capabilitiesIn is what the new node says that it can take (TS 29.274 7.3.6).
func capabilitiesIn(m *gtpv2.ContextRequest) Capabilities {
	return Capabilities{
		NonIP:    valueOf(m.CIoTOptimizationsSupportIndication).SGNIPDN,
		Ethernet: valueOf(m.Indication).ETHPDN,
	}
}

// refuseContext answers a Context Request that has failed.
func (o oldNode) refuseContext(s *step, m *gtpv2.ContextRequest) *Error {
	if s.fault.Kind == ErrRestricted {
		s.cause = gtpv2.Cause{Value: o.restrictionCause(o.destination(m))}
	}
	s.spare(o.relocation)
	// A copy of the request that has been accepted must not get a second, other answer.
	r := o.relocation
	if r.Procedure == IdleOut && r.Peer == valueOf(m.SenderFTEID).Endpoint() && r.SequenceNumber == m.SequenceNumber {
		return s.unanswered()
	}
	reply := &gtpv2.ContextResponse{Header: answer(m.Header, valueOf(m.SenderFTEID).TEID)}
	return s.toPeer(reply, &reply.Cause)
}

// spare makes the fault of a message that would start a procedure ErrUnexpected if another
// is in progress, so that the caller does not end that one.
func (s *step) spare(r *Relocation) {
	if r.Procedure == "" || s.fault.Kind == ErrUnexpected {
		return
	}
	spared := *s.fault
	spared.Kind = ErrUnexpected
	spared.Detail = fmt.Sprintf("%s, while %s", cmp.Or(s.fault.Detail, string(s.fault.Kind)), r.progress())
	s.fault = &spared
}

// mayLeaveWith returns the connections that go with the UE. Without an authenticated IMSI that
// is its emergency call alone, so that Release frees the others (TS 23.401 5.3.3.1 step 6).
func (u *Subscriber) mayLeaveWith(s *step, connections []PDNConnection, emergency gtpv2.APN) []PDNConnection {
	u.needIMSI(s, connections, emergency)
	emergency = cmp.Or(emergency, wellKnownEmergency)
	if !u.isUnauthenticated() || !hasEmergency(connections, emergency) {
		return connections
	}
	return slices.DeleteFunc(slices.Clone(connections), func(c PDNConnection) bool { return !isEmergency(&c, emergency) })
}

// contextResponse fills in what table 7.3.6-1 of TS 29.274 asks of both nodes.
func (u *Subscriber) contextResponse(s *step, request *gtpv2.ContextRequest, mm gtpv2.MMContext, connections []PDNConnection) *gtpv2.ContextResponse {
	if len(connections) == 0 && !valueOf(request.CIoTOptimizationsSupportIndication).AWOPDN {
		s.refuse("", ErrNotTransferable, failureInTarget, gtpv2.CauseRequestRejected, "no session can move, and the new node needs one")
	}
	u.checkCapability(s)
	m := &gtpv2.ContextResponse{
		Header:                   answer(request.Header, valueOf(request.SenderFTEID).TEID),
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
	return m
}

// readContextAcknowledge fails unless the new node has taken the UE.
func (r *Relocation) readContextAcknowledge(m *gtpv2.ContextAcknowledge, local ident.TunnelEndpoint) *Error {
	s := step{message: "ContextAcknowledge"}
	s.expect(r, IdleOut, Prepared)
	if s.arrived(m != nil) {
		s.expectTEID(m.Header, local)
		// Zero is the number of a message that no transport has numbered.
		if m.SequenceNumber != r.SequenceNumber && m.SequenceNumber != 0 && r.SequenceNumber != 0 {
			s.refuse("SequenceNumber", ErrUnexpected, wrongState, 0, "%#x is that of an earlier Context Request", m.SequenceNumber)
		}
		s.expectAcceptance(m.Cause)
	}
	if s.failed() {
		return s.unanswered()
	}
	return nil
}

func (s *step) expectAcceptance(cause gtpv2.Cause) {
	if s.need(mandatory("Cause", gtpv2.IETypeCause, 0), cause.Value != 0) && !cause.Value.IsAcceptance() {
		s.refuse("Cause", ErrRejected, failureInTarget, 0, "%v", cause.Value)
	}
}
