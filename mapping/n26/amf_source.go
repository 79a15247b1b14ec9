package n26

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
)

// RetrieveRequests returns what to ask the SMFs when a handover to EPS is required:
// a request for each session that has a bearer which the MME can take (TS 23.502
// 4.11.1.2.1 step 2). A session with no EBI stays behind, and Release lists it.
// There are none for SRVCC. The context notes that they are out, so that
// a Handover Cancel in the meantime stops the handover.
func (a AMF) RetrieveRequests(ue *AMFContext, required *ngap.HandoverRequired) ([]RetrieveRequest, error) {
	s := step{message: "HandoverRequired"}
	if !s.arrived(required != nil) {
		return nil, s.unanswered()
	}
	a.readHandoverRequired(&s, ue, required)
	if s.failed() {
		return nil, s.toNGRAN(required.AMFUENGAPID, required.RANUENGAPID)
	}
	ue.Retrieval = Started
	if required.HandoverType == ngap.HandoverTypeFiveGSToUTRAN {
		return nil, nil
	}
	return a.retrieveRequests(ue, capabilitiesOf(a.Policy)), nil
}

func (a AMF) retrieveRequests(ue *AMFContext, target Capabilities) (requests []RetrieveRequest) {
	target.UPIntegrity = a.UPIntegrity && ue.hasUPIntegrityInEPS()
	transferable := ue.Bearers
	a.Policy.LimitBearers(&transferable)
	for _, session := range ue.Sessions {
		if _, ok := transferable.DefaultBearer(session.ID); ok {
			left := bearersOfSession(&ue.Bearers, session.ID) &^ bearersOfSession(&transferable, session.ID)
			requests = append(requests, RetrieveRequest{Session: session.ID, Target: target, NotToTransfer: left})
		}
	}
	return requests
}

// readHandoverRequired returns the target, and the sessions with Active set as listed.
func (a AMF) readHandoverRequired(s *step, ue *AMFContext, m *ngap.HandoverRequired) (mapping.Target, []AMFSession) {
	ue.expectIDs(s, m.AMFUENGAPID, m.RANUENGAPID)
	s.expectRest(&ue.Relocation)
	s.complete(missingFromNGAP(m.Unknown), "Cause")
	want := mapping.TargetENB
	switch m.HandoverType {
	case ngap.HandoverTypeFiveGSToEPS:
	case ngap.HandoverTypeFiveGSToUTRAN:
		want = mapping.TargetRNC
	default:
		s.fail(field("HandoverType"), codec.ErrInvalid, "%v does not leave 5GS", m.HandoverType)
	}
	target, err := mapping.TargetFromNGAP(m.TargetID)
	s.checkTarget(target, err, target.Kind == want)
	ue.checkAllowed(s, "TargetID", a.Policy, target, ue.hasEmergency())
	s.need(field("SourceToTargetTransparentContainer"), len(m.SourceToTargetTransparentContainer) > 0)

	ue.checkSessions(s)
	sessions := slices.Clone(ue.Sessions)
	for i := range sessions {
		sessions[i].Active = false
	}
	// The NG-RAN node may list a session that has just been released.
	const path = "PDUSessionResourceListHORqd"
	v := sieve{whole: s}
	for _, item := range m.PDUSessionResourceListHORqd {
		part := s.part()
		i := sessionIndex(sessions, mapping.SessionID(item.PDUSessionID))
		if i < 0 {
			part.refuse(path, codec.ErrInvalid, unknownSession, 0, "the UE has no session %d", item.PDUSessionID)
		} else if sessions[i].Active {
			part.fail(field(path), codec.ErrRepeated, "session %d", item.PDUSessionID)
		}
		if v.passes(&part) {
			sessions[i].Active = true
		}
	}
	v.need(slices.ContainsFunc(sessions, func(session AMFSession) bool { return session.Active }))
	return target, sessions
}

// checkSessions allows a session without any EBI, which is one that cannot move.
func (ue *AMFContext) checkSessions(s *step) {
	for _, session := range ue.Sessions {
		s.need(own("AMFContext.Sessions.ID"), session.ID != 0)
		bearers := bearersOfSession(&ue.Bearers, session.ID)
		if bearers != 0 && ue.linkedEBI(session.ID) == 0 {
			s.fail(own("AMFContext.Bearers"), codec.ErrMissing, "none of the bearers %v of session %d is its default", bearers, session.ID)
		}
	}
}

func (s *step) checkTarget(t mapping.Target, err error, suits bool) {
	if err != nil {
		s.refuse("TargetID", fault.From(err).Kind, unknownTarget, 0, "%s", fault.From(err).Detail)
	} else if !suits {
		s.refuse("TargetID", codec.ErrInvalid, unknownTarget, 0, "a target of kind %v does not suit the handover type", t.Kind)
	}
}

// ForwardRelocationRequest turns a Handover Required into the request to the MME
// (TS 23.502 4.11.1.2.1 step 3), with the PDN connections that the SMFs returned. It
// maps the security context, which uses up one downlink NAS COUNT.
//
// A handover to UTRAN is 5G-SRVCC (TS 23.216 6.5.4). That takes no connections, and
// needs the subscriber's SRVCCCapability and, but for an emergency call, STNSR and CMSISDN.
func (a AMF) ForwardRelocationRequest(ue *AMFContext, required *ngap.HandoverRequired, connections []PDNConnection) (*gtpv2.ForwardRelocationRequest, error) {
	s := step{message: "HandoverRequired", warn: a.Warn}
	if !s.arrived(required != nil) {
		return nil, s.unanswered()
	}
	if ue.Retrieval == Cancelled {
		ue.Retrieval = ""
		s.refuse("", ErrUnexpected, wrongState, 0, "the NG-RAN node has cancelled it")
		return nil, s.unanswered()
	}
	target, sessions := a.readHandoverRequired(&s, ue, required)
	next := *ue
	next.Retrieval = ""
	next.Sessions = sessions
	var m *gtpv2.ForwardRelocationRequest
	if required.HandoverType == ngap.HandoverTypeFiveGSToUTRAN {
		m = a.requestToUTRAN(&s, &next, required, target)
	} else {
		m = a.requestToEPS(&s, &next, required, target, connections)
	}
	if !ue.hasEmergency() {
		ue.needIMSI(&s, connections, a.EmergencyDNN)
	}
	s.checkSize("SourceToTargetTransparentContainer", required.SourceToTargetTransparentContainer, m)
	if s.failed() {
		return nil, s.toNGRAN(required.AMFUENGAPID, required.RANUENGAPID)
	}
	*ue = next
	return m, nil
}

func (a AMF) requestToEPS(s *step, ue *AMFContext, required *ngap.HandoverRequired, target mapping.Target, connections []PDNConnection) *gtpv2.ForwardRelocationRequest {
	connections = a.retrieved(s, ue, connections)
	ue.Relocation = Relocation{
		Procedure:  HandoverOut,
		State:      Preparing,
		Offered:    bearersOf(connections...),
		Forwarding: a.Forwarding.atSource(required.DirectForwardingPathAvailability != nil),
	}
	if len(connections) == 0 {
		s.refuse("", ErrNotTransferable, failureInTarget, 0, "no session of the UE can move to EPS")
	}
	for _, session := range ue.Sessions {
		if ue.linkedEBI(session.ID) == 0 {
			s.remark(own("AMFContext.Bearers"), ErrNotTransferable, "session %d has no EBI, and stays behind", session.ID)
		}
	}
	keys, err := security.HandoverToEPS(ue.keysForEPS(s, ue.Security))
	s.check(own("AMFContext.Security"), err)
	m := a.relocationRequest(s, ue, required, target, keys)
	m.PDNConnections = connections
	m.Indication = ue.indication(gtpv2.Indication{DFI: ue.Relocation.Forwarding == DirectForwarding, REPREFI: a.ReturnPreferred})
	m.EUTRANTransparentContainer = &gtpv2.FContainer{Type: gtpv2.ContainerEUTRAN, Data: codec.Octets(required.SourceToTargetTransparentContainer)}
	return m
}

func (a AMF) requestToUTRAN(s *step, ue *AMFContext, required *ngap.HandoverRequired, target mapping.Target) *gtpv2.ForwardRelocationRequest {
	ue.Relocation = Relocation{Procedure: SRVCC, State: Preparing}
	emergency := ue.hasEmergency()
	if ue.SRVCCCapability == nil || !emergency && (ue.STNSR == nil || ue.CMSISDN == "") {
		s.refuse("HandoverType", ErrNotTransferable, targetNotAllowed, 0, "the subscriber lacks SRVCCCapability, STNSR or CMSISDN")
	}
	keys, err := security.SRVCC(ue.own5GSKeys(s, ue.Security))
	s.check(own("AMFContext.Security"), err)
	m := a.relocationRequest(s, ue, required, target, keys)
	m.Indication = ue.indication(gtpv2.Indication{SRVCC5G: true, EMCI: emergency})
	m.UTRANTransparentContainer = &gtpv2.FContainer{Type: gtpv2.ContainerUTRAN, Data: codec.Octets(required.SourceToTargetTransparentContainer)}
	return m
}

// relocationRequest fills in what an AMF sends to either target, and spends the keys' count.
func (a AMF) relocationRequest(s *step, ue *AMFContext, required *ngap.HandoverRequired, target mapping.Target, keys security.FromAMF) *gtpv2.ForwardRelocationRequest {
	ue.Security = keys.Source
	ue.Relocation.NASSequenceNumber = keys.Container.SequenceNumber
	m := ue.relocationRequest(s, keys.Mapped, a.plmn(s), target, mapping.HandoverCauseToEPS(required.Cause))
	m.SenderFTEID = ue.sender(s)
	m.SGWFTEID = new(reservedFTEID(gtpv2.InterfaceS11S4SGWControl))
	m.UEUsageType = ue.usageType()
	m.AdditionalMMContextForSRVCC = ue.SRVCCCapability
	m.STNSR = ue.STNSR
	m.CMSISDN = optional(ue.CMSISDN)
	return m
}

// usageType is never left out by an AMF, which sends an empty IE if it has none.
func (ue *AMFContext) usageType() *gtpv2.UEUsageType {
	if ue.UsageType == nil {
		return &gtpv2.UEUsageType{Unavailable: true}
	}
	return ue.UsageType
}

// retrieved returns what is usable of the SMFs' connections, and still has the EBIs that
// the AMF assigned: a session or a bearer may have ended while they were asked.
func (a AMF) retrieved(s *step, ue *AMFContext, connections []PDNConnection) (usable []PDNConnection) {
	v := sieve{whole: s}
	for _, c := range s.siftConnections(onCaller, connections) {
		part := s.part()
		linked, _ := ue.Bearers.Bearer(mapping.EBI(c.LinkedEBI))
		if !linked.Default {
			part.fail(own("PDNConnections"), codec.ErrInvalid, "%d is not the default bearer of one of the UE's sessions", c.LinkedEBI)
		}
		if !v.passes(&part) {
			continue
		}
		assigned := bearersOfSession(&ue.Bearers, linked.Session)
		if foreign := bearersOf(c) &^ assigned; foreign != 0 {
			s.remark(own("PDNConnections"), codec.ErrInvalid, "session %d has no bearers %v", linked.Session, foreign)
			c = keep([]PDNConnection{c}, assigned)[0]
		}
		c.APN = a.fullAPN(ue, linked.Session, &c)
		usable = append(slices.Grow(usable, len(connections)-len(usable)), c)
	}
	v.need(usable != nil)
	return usable
}

func (ue *AMFContext) readRelocationResponse(m *gtpv2.ForwardRelocationResponse, warn func(error)) (outgoing, *Error) {
	s := step{message: "ForwardRelocationResponse", warn: warn}
	l := linksOfTable(&ue.Bearers)
	out := s.readRelocationResponse(m, ue.Relocation, ue.N26, &l)
	switch {
	case !s.failed():
		return out, nil
	case s.fault.Kind == ErrUnexpected:
		return out, s.unanswered()
	}
	cause := mapping.FailureCauseTo5GS(valueOf(out.refusal))
	reply := &ngap.HandoverPreparationFailure{AMFUENGAPID: ue.AMFUENGAPID, RANUENGAPID: ue.RANUENGAPID, Cause: cause}
	return out, &Error{Fault: s.fault, Reply: reply, NGAPCause: cause}
}

// ForwardingRequests returns what to ask the SMFs once the MME has answered: a
// request for each session that has data to forward (TS 23.502 4.11.1.2.1 step 10a).
// It fails as HandoverCommand does, and does not change the context.
func (a AMF) ForwardingRequests(ue *AMFContext, response *gtpv2.ForwardRelocationResponse) ([]ForwardingRequest, error) {
	out, err := ue.readRelocationResponse(response, nil)
	if err != nil {
		return nil, err
	}
	var requests []ForwardingRequest
	for _, session := range ue.Sessions {
		request := ForwardingRequest{Session: session.ID, Forwarding: out.relocation.Forwarding}
		forwards := false
		admitted := bearersOfSession(&ue.Bearers, session.ID) & out.relocation.Admitted
		for ebi := range admitted.All() {
			request.Bearers = append(request.Bearers, bearerSetup(ebi, request.Forwarding, endpointOf(out.tunnels[ebi])))
			forwards = forwards || out.tunnels[ebi] != nil
		}
		if forwards && session.Active {
			requests = append(requests, request)
		}
	}
	return requests, nil
}

// HandoverCommand turns the MME's response into the command to the source NG-RAN
// node (TS 23.502 4.11.1.2.1 step 11), with the SMFs' answers to ForwardingRequests
// if there were any. Sessions that stay behind are listed for release.
//
// A rejection is ErrRejected, and its Reply is the Handover Preparation Failure
// with the cause of TS 29.010 table 7.2.4.
func (a AMF) HandoverCommand(ue *AMFContext, response *gtpv2.ForwardRelocationResponse, forwarding []ForwardingResponse) (*ngap.HandoverCommand, error) {
	out, err := ue.readRelocationResponse(response, a.Warn)
	if err != nil {
		return nil, err
	}
	m := &ngap.HandoverCommand{
		AMFUENGAPID:                        ue.AMFUENGAPID,
		RANUENGAPID:                        ue.RANUENGAPID,
		HandoverType:                       ngap.HandoverTypeFiveGSToEPS,
		NASSecurityParametersFromNGRAN:     []byte{out.relocation.NASSequenceNumber},
		TargetToSourceTransparentContainer: out.container,
	}
	s := step{message: "ForwardRelocationResponse", warn: a.Warn}
	if out.relocation.Procedure == SRVCC {
		m.HandoverType = ngap.HandoverTypeFiveGSToUTRAN
	} else {
		ue.listSessions(&s, m, out.relocation.Admitted, forwarding)
	}
	s.checkSendable(m)
	if s.failed() {
		return nil, s.toNGRAN(ue.AMFUENGAPID, ue.RANUENGAPID)
	}
	ue.Relocation = out.relocation
	return m, nil
}

// listSessions tells the NG-RAN node which of its sessions to forward, and which to release.
func (ue *AMFContext) listSessions(s *step, m *ngap.HandoverCommand, admitted mapping.EBISet, forwarding []ForwardingResponse) {
	// Here alone the AMF writes a transfer itself (TS 38.413 8.4.1.2).
	unsuccessful := ngap.HandoverPreparationUnsuccessfulTransfer{Cause: failureInTarget.ngap()}
	used := 0
	for _, session := range ue.Sessions {
		if !session.Active {
			continue
		}
		id := ngap.PDUSessionID(session.ID)
		if bearersOfSession(&ue.Bearers, session.ID)&admitted == 0 {
			transfer, err := unsuccessful.Encode()
			s.check(own("Sessions"), err)
			item := ngap.PDUSessionResourceToReleaseItemHOCmd{PDUSessionID: id, HandoverPreparationUnsuccessfulTransfer: transfer}
			m.PDUSessionResourceToReleaseListHOCmd = append(m.PDUSessionResourceToReleaseListHOCmd, item)
			continue
		}
		i := slices.IndexFunc(forwarding, func(f ForwardingResponse) bool { return f.Session == session.ID })
		if i < 0 {
			continue
		}
		used++
		// A session with no tunnel must not be listed (TS 38.413 8.4.1.4).
		if len(forwarding[i].Transfer) > 0 {
			item := ngap.PDUSessionResourceHandoverItem{PDUSessionID: id, HandoverCommandTransfer: forwarding[i].Transfer}
			m.PDUSessionResourceHandoverList = append(m.PDUSessionResourceHandoverList, item)
		}
	}
	if used != len(forwarding) {
		s.remark(own("ForwardingResponse"), codec.ErrInvalid, "one is repeated, or for a session that is not handed over")
	}
}

// ForwardRelocationCompleteAcknowledge answers the news that the UE has reached the
// target (TS 23.502 4.11.1.2.1 step 12d). Start the timer after which to call Release.
func (a AMF) ForwardRelocationCompleteAcknowledge(ue *AMFContext, notification *gtpv2.ForwardRelocationCompleteNotification) (*gtpv2.ForwardRelocationCompleteAcknowledge, error) {
	repeated := ue.Relocation.State == Completed
	ack, err := ue.Relocation.completeAcknowledge(notification, ue.N26)
	if err != nil {
		return nil, err
	}
	if !repeated {
		ue.noteCompletion()
	}
	ack.SecondaryRATUsageDataReportsFromNGRAN = usageOn(ue.Usage, ue.Relocation.Admitted)
	return ack, nil
}

// RelocationCancelRequest turns a Handover Cancel into the request to the MME
// (TS 23.502 4.11.1.2.3). With a nil cancel the AMF withdraws of its own accord, as
// it should when it cannot use the MME's acceptance. If the MME has not been asked, the
// error's Reply is the Handover Cancel Acknowledge, and a ForwardRelocationRequest that was
// waiting for the SMFs will fail with no Reply. Drop that call if RetrieveRequests has since
// been made for another Handover Required, since the context cannot tell the two apart.
func (a AMF) RelocationCancelRequest(ue *AMFContext, cancel *ngap.HandoverCancel) (*gtpv2.RelocationCancelRequest, error) {
	s := step{message: "HandoverCancel"}
	if cancel != nil {
		ue.expectIDs(&s, cancel.AMFUENGAPID, cancel.RANUENGAPID)
		if s.failed() {
			return nil, s.toNGRAN(cancel.AMFUENGAPID, cancel.RANUENGAPID)
		}
	}
	s.expect(&ue.Relocation, HandoverOut, Preparing, Prepared)
	if s.failed() {
		if ue.Retrieval == Started {
			ue.Retrieval = Cancelled
		}
		e := s.unanswered()
		if cancel != nil {
			e.Reply = ue.cancelAcknowledge()
		}
		return nil, e
	}
	return ue.Relocation.cancel(&ue.Subscriber), nil
}

// HandoverCancelAcknowledge ends a cancellation towards the NG-RAN node, whatever the
// MME's cause and even if response is nil. Call Release next.
func (a AMF) HandoverCancelAcknowledge(ue *AMFContext, response *gtpv2.RelocationCancelResponse) (*ngap.HandoverCancelAcknowledge, error) {
	s := step{message: "RelocationCancelResponse"}
	s.expectCancelled(&ue.Relocation, response, ue.N26)
	if s.failed() {
		return nil, s.unanswered()
	}
	return ue.cancelAcknowledge(), nil
}

func (ue *AMFContext) cancelAcknowledge() *ngap.HandoverCancelAcknowledge {
	return &ngap.HandoverCancelAcknowledge{AMFUENGAPID: ue.AMFUENGAPID, RANUENGAPID: ue.RANUENGAPID}
}
