package n26

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
)

// CreateRequests starts a handover from EPS. It takes the subscriber into the context
// and returns what to ask the SMFs, a request for each PDN connection (TS 23.502
// 4.11.1.2.2.2 steps 3 and 4).
func (a AMF) CreateRequests(ue *AMFContext, request *gtpv2.ForwardRelocationRequest) ([]CreateRequest, error) {
	s := step{message: "ForwardRelocationRequest", warn: a.Warn}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	s.expectRest(&ue.Relocation)
	in := a.readRelocationRequest(&s, ue, request)
	if s.failed() {
		return nil, s.refuseRelocation(&ue.Relocation, request)
	}
	requests := make([]CreateRequest, len(in.connections))
	for i, c := range in.connections {
		requests[i] = CreateRequest{PDNConnection: c, Handover: true, Target: in.target, Forwarding: in.relocation.Forwarding}
	}
	ue.Subscriber = owned(in.subscriber)
	ue.Relocation = in.relocation
	ue.Sessions = nil
	ue.Bearers = mapping.BearerTable{}
	return requests, nil
}

func (a AMF) readRelocationRequest(s *step, ue *AMFContext, m *gtpv2.ForwardRelocationRequest) incoming {
	in := s.readRelocationRequest(m, ue.Subscriber, a.plmn(s), a.Forwarding, a.EmergencyDNN)
	if !s.failed() && in.target.Kind == mapping.TargetENB && a.NGRANTarget != nil {
		if target, ok := a.NGRANTarget(in.target); ok {
			in.target = target
		}
	}
	if _, ok := in.target.TAI5G(); !ok {
		s.refuse("TargetIdentification", codec.ErrInvalid, unknownTarget, 0, "a target of kind %v is not in 5GS", in.target.Kind)
	}
	in.subscriber.checkAllowed(s, "TargetIdentification", a.Policy, in.target, hasEmergency(in.connections, a.EmergencyDNN))
	in.subscriber.Restrictions.LastEPSPLMN = in.preferred
	return in
}

// HandoverRequest turns the MME's request into the one to the target NG-RAN node
// (TS 23.502 4.11.1.2.2.2 step 9), with the answers of the SMFs that accepted
// CreateRequests. It maps the security context, and writes the UE's NAS container.
//
// If it fails, Release frees what the SMFs created. So make the call even if the handover has
// been cancelled and released in the meantime: the error is then ErrRejected, with no Reply.
func (a AMF) HandoverRequest(ue *AMFContext, request *gtpv2.ForwardRelocationRequest, created []CreateResponse) (*ngap.HandoverRequest, error) {
	s := step{message: "ForwardRelocationRequest"}
	next := *ue
	m := a.handoverRequest(&s, &next, request, created)
	if s.failed() {
		return nil, ue.refuseCreated(&s, created)
	}
	next.noteSessions(created)
	next.Relocation.State = Preparing
	next.Relocation.HoldsRAN = true
	*ue = next
	return m, nil
}

func (a AMF) handoverRequest(s *step, ue *AMFContext, request *gtpv2.ForwardRelocationRequest, created []CreateResponse) *ngap.HandoverRequest {
	in := a.takeCreated(s, ue, request, created)
	if s.failed() {
		return nil
	}
	m := &ngap.HandoverRequest{
		AMFUENGAPID:                        ue.AMFUENGAPID,
		HandoverType:                       ngap.HandoverTypeEPSTo5GS,
		Cause:                              mapping.HandoverCauseTo5GS(in.cause),
		PDUSessionResourceSetupListHOReq:   ue.setupList(s, created),
		AllowedNSSAI:                       ue.allowedNSSAI(s),
		SourceToTargetTransparentContainer: in.container,
		MobilityRestrictionList:            ue.mobilityRestrictions(s, a.Policy, a.GUAMI.PLMN),
		UERadioCapabilityID:                ngap.UERadioCapabilityID(ue.radioCapabilityID()),
	}
	var err error
	m.UEAggregateMaximumBitRate, err = mapping.UEAMBRToNGAP(ue.usedAMBR(ambrsOf(in.connections, ue.Relocation.Offered)))
	s.check(own("Subscriber.AMBR"), err)
	m.GUAMI, err = mapping.GUAMIToNGAP(a.GUAMI)
	s.check(own("AMF.GUAMI"), err)
	if masked, ok := ue.maskedIMEISV(); ok {
		m.MaskedIMEISV = new(ngap.MaskedIMEISV(masked))
	}
	a.mapKeys(s, ue, in.keys, m)
	s.checkSendable(m)
	return m
}

// takeCreated gives ue the SMFs' sessions, and returns the request as it reads it.
func (a AMF) takeCreated(s *step, ue *AMFContext, request *gtpv2.ForwardRelocationRequest, created []CreateResponse) incoming {
	s.expectSameRequest(&ue.Relocation, request)
	if !s.arrived(request != nil) || s.failed() {
		return incoming{}
	}
	in := a.readRelocationRequest(s, ue, request)
	if s.failed() {
		return incoming{}
	}
	// CreateRequests has reported what the request lacks.
	s.warn = a.Warn
	ue.Relocation.Offered = a.takeSessions(s, ue, in.connections, created)
	if len(ue.Sessions) == 0 {
		s.refuse("", ErrNotTransferable, failureInTarget, 0, "no PDN connection of the UE can move to 5GS")
	}
	return in
}

// mapKeys gives ue a mapped security context, and m what the RAN and the UE need of it.
func (a AMF) mapKeys(s *step, ue *AMFContext, eps security.ContextEPS, m *ngap.HandoverRequest) {
	keys, err := security.HandoverTo5GS(eps, a.algorithms(s, &ue.Subscriber), a.MAC)
	s.check(own("AMF.MAC"), err)
	m.SecurityContext, err = keys.NGAP()
	s.check(own("Security"), err)
	m.NASC, err = keys.Container.MarshalBinary()
	s.check(own("Security"), err)
	m.NewSecurityContextInd = new(ngap.NewSecurityContextIndTrue)
	m.UESecurityCapabilities = mapping.SecurityCapabilitiesToNGAP(mapping.SecurityCapabilitiesTo5GS(ue.capabilitiesForRAN(s)))
	if !ue.Security.KAMF.IsZero() && !ue.Security.KSI.Mapped {
		ue.Native = ue.Security
	}
	ue.Security = keys.Mapped
}

// ForwardRelocationResponse turns the target NG-RAN node's acknowledgement into the
// response to the MME (TS 23.502 4.11.1.2.2.2 step 14). bearers joins what
// [SMF.BearerSetups] returned for the transfers in its admitted list, and what
// [SMF.InactiveBearerSetups] returned for any refused session that is to be kept.
//
// If no admitted session has its default bearer the handover fails, with ErrRejected.
func (a AMF) ForwardRelocationResponse(ue *AMFContext, ack *ngap.HandoverRequestAcknowledge, bearers []BearerSetup) (*gtpv2.ForwardRelocationResponse, error) {
	s := step{message: "HandoverRequestAcknowledge", warn: a.Warn}
	r := ue.Relocation
	s.expect(&r, HandoverIn, Preparing)
	if !s.arrived(ack != nil) {
		return nil, s.toSource(r.header())
	}
	s.complete(missingFromNGAP(ack.Unknown))
	ue.expectIDs(&s, ack.AMFUENGAPID, ue.RANUENGAPID)
	if s.failed() {
		return nil, s.toSource(r.header())
	}

	sessions, active := ue.readAdmitted(&s, ack)
	fromSMFs := step{message: "ForwardRelocationResponse", warn: a.Warn}
	listed, to := fromSMFs.readBearerSetups(bearers, active|ue.refusedBearers(ack), r.Forwarding)
	s.adopt(&fromSMFs)
	l := linksOfTable(&ue.Bearers)
	r.State = Prepared
	r.ForInitialAMF = false
	s.admit("PDUSessionResourceAdmittedList", &l, listed&active)
	r.Admitted = l.usable(listed)
	setUp := make([]BearerSetup, 0, r.Admitted.Len())
	for ebi := range r.Admitted.All() {
		setUp = append(setUp, bearerSetup(ebi, r.Forwarding, endpointOf(to[ebi])))
	}
	m := s.relocationResponse(&r, ue.sender(&s), ack.TargetToSourceTransparentContainer, setUp)
	if s.failed() {
		return nil, s.toSource(r.header())
	}
	ue.Relocation = r
	ue.Sessions = sessions
	ue.RANUENGAPID = ack.RANUENGAPID
	return m, nil
}

// refusedBearers returns those of the sessions that the NG-RAN node lists only as failed.
func (ue *AMFContext) refusedBearers(ack *ngap.HandoverRequestAcknowledge) (bearers mapping.EBISet) {
	for _, item := range ack.PDUSessionResourceFailedToSetupListHOAck {
		bearers |= bearersOfSession(&ue.Bearers, mapping.SessionID(item.PDUSessionID))
	}
	for _, item := range ack.PDUSessionResourceAdmittedList {
		bearers &^= bearersOfSession(&ue.Bearers, mapping.SessionID(item.PDUSessionID))
	}
	return bearers
}

// readAdmitted returns the sessions with Active set as listed, and the bearers of those.
func (ue *AMFContext) readAdmitted(s *step, ack *ngap.HandoverRequestAcknowledge) (sessions []AMFSession, active mapping.EBISet) {
	sessions = slices.Clone(ue.Sessions)
	v := sieve{whole: s}
	for _, item := range ack.PDUSessionResourceAdmittedList {
		part := s.part()
		i := sessionIndex(sessions, mapping.SessionID(item.PDUSessionID))
		if i < 0 || sessions[i].Active {
			part.fail(field("PDUSessionResourceAdmittedList"), codec.ErrInvalid, "session %d is repeated, or was not asked for", item.PDUSessionID)
		}
		for _, failed := range ack.PDUSessionResourceFailedToSetupListHOAck {
			if failed.PDUSessionID == item.PDUSessionID {
				part.fail(field("PDUSessionResourceFailedToSetupListHOAck"), codec.ErrInvalid, "session %d is admitted too", item.PDUSessionID)
			}
		}
		if v.passes(&part) {
			sessions[i].Active = true
			active |= bearersOfSession(&ue.Bearers, sessions[i].ID)
		}
	}
	v.need(active != 0)
	return sessions, active
}

// ForwardRelocationRejection turns the target NG-RAN node's refusal into the response
// to the MME, with the cause of TS 29.010 table 7.2.2. Call Release next.
func (a AMF) ForwardRelocationRejection(ue *AMFContext, failure *ngap.HandoverFailure) (*gtpv2.ForwardRelocationResponse, error) {
	s := step{message: "HandoverFailure"}
	s.expect(&ue.Relocation, HandoverIn, Preparing)
	if s.arrived(failure != nil) {
		s.complete(missingFromNGAP(failure.Unknown), "Cause")
		ue.expectIDs(&s, failure.AMFUENGAPID, ue.RANUENGAPID)
	}
	if s.failed() {
		return nil, s.toSource(ue.Relocation.header())
	}
	return ue.Relocation.reject(mapping.FailureCauseToEPS(failure.Cause)), nil
}

// ForwardRelocationCompleteNotification tells the MME that the UE has arrived
// (TS 23.502 4.11.1.2.2.3 step 5). Once that is acknowledged, call Release, and have
// the SMF of each session that is left call [SMF.HandoverComplete].
func (a AMF) ForwardRelocationCompleteNotification(ue *AMFContext, notify *ngap.HandoverNotify) (*gtpv2.ForwardRelocationCompleteNotification, error) {
	s := step{message: "HandoverNotify"}
	if !s.arrived(notify != nil) {
		return nil, s.unanswered()
	}
	s.expect(&ue.Relocation, HandoverIn, Prepared)
	ue.expectIDs(&s, notify.AMFUENGAPID, notify.RANUENGAPID)
	if s.failed() {
		return nil, s.toNGRAN(notify.AMFUENGAPID, notify.RANUENGAPID)
	}
	ue.Relocation.State = Completed
	ue.noteCompletion()
	return ue.Relocation.completeNotification(notify.NotifySourceNGRANNode != nil), nil
}

// RelocationCancelResponse answers an MME that withdraws its handover (TS 23.502
// 4.11.1.2.3). Call Release next. For a UE that is not known, pass an empty context.
func (a AMF) RelocationCancelResponse(ue *AMFContext, request *gtpv2.RelocationCancelRequest) (*gtpv2.RelocationCancelResponse, error) {
	return ue.Relocation.cancelResponse(request, &ue.Subscriber, ue.N26)
}
