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
// 4.11.1.2.1 step 2). There are none for SRVCC. It does not change the context.
func (a AMF) RetrieveRequests(ue *AMFContext, required *ngap.HandoverRequired) ([]RetrieveRequest, error) {
	s := step{message: "HandoverRequired"}
	if !s.arrived(required != nil) {
		return nil, s.unanswered()
	}
	if a.readHandoverRequired(&s, ue, required); s.failed() {
		return nil, s.toNGRAN(required.AMFUENGAPID, required.RANUENGAPID)
	}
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

	sessions := slices.Clone(ue.Sessions)
	for i := range sessions {
		sessions[i].Active = false
	}
	const path = "PDUSessionResourceListHORqd"
	for _, item := range m.PDUSessionResourceListHORqd {
		switch i := sessionIndex(sessions, mapping.SessionID(item.PDUSessionID)); {
		case i < 0:
			s.refuse(path, codec.ErrInvalid, unknownSession, 0, "the UE has no session %d", item.PDUSessionID)
		case sessions[i].Active:
			s.refuse(path, codec.ErrRepeated, repeatedSession, 0, "session %d", item.PDUSessionID)
		default:
			sessions[i].Active = true
		}
	}
	return target, sessions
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
	s := step{message: "HandoverRequired"}
	if !s.arrived(required != nil) {
		return nil, s.unanswered()
	}
	target, sessions := a.readHandoverRequired(&s, ue, required)
	r := Relocation{Procedure: HandoverOut, State: Preparing}
	var indication gtpv2.Indication
	mapKeys, container := security.HandoverToEPS, &gtpv2.FContainer{Type: gtpv2.ContainerEUTRAN, Data: codec.Octets(required.SourceToTargetTransparentContainer)}
	if required.HandoverType == ngap.HandoverTypeFiveGSToUTRAN {
		r.Procedure, connections, mapKeys, container.Type = SRVCC, nil, security.SRVCC, gtpv2.ContainerUTRAN
		indication.SRVCC5G, indication.EMCI = true, ue.hasEmergency()
		if ue.SRVCCCapability == nil || !indication.EMCI && (ue.STNSR == nil || ue.CMSISDN == "") {
			s.refuse("HandoverType", ErrNotTransferable, targetNotAllowed, 0, "the subscriber lacks SRVCCCapability, STNSR or CMSISDN")
		}
	} else {
		r.Offered, r.Forwarding = ue.checkRetrieved(&s, connections), a.Forwarding.atSource(required.DirectForwardingPathAvailability != nil)
		indication.DFI, indication.REPREFI = r.Forwarding == DirectForwarding, a.ReturnPreferred
		if len(connections) == 0 {
			s.refuse("", ErrNotTransferable, failureInTarget, 0, "no session of the UE can move to EPS")
		}
	}
	keys := must(mapKeys(ue.Security)).in(&s, own("AMFContext.Security"))

	m := ue.relocationRequest(&s, keys.Mapped, a.plmn(&s), target, mapping.HandoverCauseToEPS(required.Cause))
	m.SenderFTEID = ue.sender(&s)
	m.PDNConnections, m.SGWFTEID = connections, new(reservedFTEID(gtpv2.InterfaceS11S4SGWControl))
	m.Indication, m.UEUsageType = ue.indication(indication), ue.usageType()
	m.AdditionalMMContextForSRVCC, m.STNSR, m.CMSISDN = ue.SRVCCCapability, ue.STNSR, optional(ue.CMSISDN)
	if r.Procedure == SRVCC {
		m.UTRANTransparentContainer = container
	} else {
		m.EUTRANTransparentContainer = container
	}
	if s.checkSize("SourceToTargetTransparentContainer", container.Data, m); s.failed() {
		return nil, s.toNGRAN(required.AMFUENGAPID, required.RANUENGAPID)
	}
	r.NASSequenceNumber = keys.Container.SequenceNumber
	ue.Relocation, ue.Security, ue.Sessions = r, keys.Source, sessions
	return m, nil
}

// usageType is never left out by an AMF, which sends an empty IE if it has none.
func (ue *AMFContext) usageType() *gtpv2.UEUsageType {
	if ue.UsageType == nil {
		return &gtpv2.UEUsageType{Unavailable: true}
	}
	return ue.UsageType
}

// checkRetrieved holds the SMFs' connections against the EBIs that the AMF assigned.
func (ue *AMFContext) checkRetrieved(s *step, connections []PDNConnection) mapping.EBISet {
	all := s.checkConnections(connections, false)
	for i := range connections {
		linked, _ := ue.Bearers.Bearer(mapping.EBI(connections[i].LinkedEBI))
		if bearers := bearersOf(connections[i]); !linked.Default || bearers&^bearersOfSession(&ue.Bearers, linked.Session) != 0 {
			s.fail(own("PDNConnections"), codec.ErrInvalid, "bearers %v with default %d are not those of one of the UE's sessions", bearers, connections[i].LinkedEBI)
		}
	}
	return all
}

func (ue *AMFContext) readRelocationResponse(m *gtpv2.ForwardRelocationResponse) (outgoing, *Error) {
	s, l := step{message: "ForwardRelocationResponse"}, linksOfTable(&ue.Bearers)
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
	out, err := ue.readRelocationResponse(response)
	if err != nil {
		return nil, err
	}
	var requests []ForwardingRequest
	for _, session := range ue.Sessions {
		admitted, forwards := bearersOfSession(&ue.Bearers, session.ID)&out.relocation.Admitted, false
		for ebi := range admitted.All() {
			forwards = forwards || out.tunnels[ebi] != nil
		}
		if forwards && session.Active {
			bearers := slices.DeleteFunc(slices.Clone(response.SetUpBearers), func(b BearerSetup) bool { return !has(admitted, *b.EBI) })
			requests = append(requests, ForwardingRequest{Session: session.ID, Forwarding: out.relocation.Forwarding, Bearers: bearers})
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
	out, err := ue.readRelocationResponse(response)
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
	if out.relocation.Procedure == SRVCC {
		m.HandoverType, ue.Relocation = ngap.HandoverTypeFiveGSToUTRAN, out.relocation
		return m, nil
	}
	s, used := step{message: "ForwardRelocationResponse"}, 0
	for _, session := range ue.Sessions {
		id := ngap.PDUSessionID(session.ID)
		i := slices.IndexFunc(forwarding, func(f ForwardingResponse) bool { return f.Session == session.ID })
		switch admitted := bearersOfSession(&ue.Bearers, session.ID)&out.relocation.Admitted != 0; {
		case session.Active && !admitted:
			// Here alone the AMF writes a transfer itself (TS 38.413 8.4.1.2).
			transfer := ngap.HandoverPreparationUnsuccessfulTransfer{Cause: failureInTarget.ngap()}
			m.PDUSessionResourceToReleaseListHOCmd = append(m.PDUSessionResourceToReleaseListHOCmd, ngap.PDUSessionResourceToReleaseItemHOCmd{
				PDUSessionID: id, HandoverPreparationUnsuccessfulTransfer: must(transfer.Encode()).in(&s, own("Sessions")),
			})
		case session.Active && i >= 0:
			// A session with no tunnel must not be listed (TS 38.413 8.4.1.4).
			if used++; len(forwarding[i].Transfer) > 0 {
				m.PDUSessionResourceHandoverList = append(m.PDUSessionResourceHandoverList, ngap.PDUSessionResourceHandoverItem{
					PDUSessionID: id, HandoverCommandTransfer: forwarding[i].Transfer,
				})
			}
		}
	}
	if used != len(forwarding) {
		s.fail(own("ForwardingResponse"), codec.ErrInvalid, "one is repeated, or for a session that is not handed over")
	}
	if s.failed() {
		return nil, s.toNGRAN(ue.AMFUENGAPID, ue.RANUENGAPID)
	}
	ue.Relocation = out.relocation
	return m, nil
}

// ForwardRelocationCompleteAcknowledge answers the news that the UE has reached the
// target (TS 23.502 4.11.1.2.1 step 12d). Start the timer after which to call Release.
func (a AMF) ForwardRelocationCompleteAcknowledge(ue *AMFContext, notification *gtpv2.ForwardRelocationCompleteNotification) (*gtpv2.ForwardRelocationCompleteAcknowledge, error) {
	return ue.Relocation.completeAcknowledge(notification, ue.N26)
}

// RelocationCancelRequest turns a Handover Cancel into the request to the MME
// (TS 23.502 4.11.1.2.3). With a nil cancel the AMF withdraws of its own accord, as
// it should when it cannot use the MME's acceptance. If there is no handover to
// cancel, the error's Reply is the Handover Cancel Acknowledge.
func (a AMF) RelocationCancelRequest(ue *AMFContext, cancel *ngap.HandoverCancel) (*gtpv2.RelocationCancelRequest, error) {
	s := step{message: "HandoverCancel"}
	if cancel != nil {
		if ue.expectIDs(&s, cancel.AMFUENGAPID, cancel.RANUENGAPID); s.failed() {
			return nil, s.toNGRAN(cancel.AMFUENGAPID, cancel.RANUENGAPID)
		}
	}
	if s.expect(&ue.Relocation, HandoverOut, Preparing, Prepared); s.failed() {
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
	if s.expectCancelled(&ue.Relocation, response, ue.N26); s.failed() {
		return nil, s.unanswered()
	}
	return ue.cancelAcknowledge(), nil
}

func (ue *AMFContext) cancelAcknowledge() *ngap.HandoverCancelAcknowledge {
	return &ngap.HandoverCancelAcknowledge{AMFUENGAPID: ue.AMFUENGAPID, RANUENGAPID: ue.RANUENGAPID}
}
