package n26

import (
	"cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
)

// This file has the steps of an attach or initial registration with a mapped identity. No
// session moves, so they keep no Relocation and need no Release.

// IdentificationRequest asks the old AMF who has sent an Attach Request with a GUTI mapped
// from its 5G-GUTI (TS 23.502 4.11.1.5.2, TS 23.401 5.3.2.1 step 3). attachRequest is that
// whole message, with its security header. Give the response to Identified.
func (m MME) IdentificationRequest(old ident.GUTI, attachRequest []byte) (*gtpv2.IdentificationRequest, error) {
	s := step{message: "AttachRequest"}
	return s.identificationRequest(old, attachRequest, m.plmn(&s))
}

// IdentificationRequest asks the old MME who has begun an initial registration with a
// 5G-GUTI mapped from its GUTI (TS 23.502 4.11.5.2). attachRequest is the EPS NAS message
// container of the Registration Request. Give the response to Identified.
func (a AMF) IdentificationRequest(old ident.GUTI5G, attachRequest []byte) (*gtpv2.IdentificationRequest, error) {
	s := step{message: "RegistrationRequest"}
	guti, err := mapping.GUTIToEPS(old)
	s.check(field("GUTI"), err)
	return s.identificationRequest(guti, attachRequest, a.plmn(&s))
}

func (s *step) identificationRequest(guti ident.GUTI, attachRequest []byte, serving ident.PLMN) (*gtpv2.IdentificationRequest, error) {
	s.need(field("GUTI"), guti.IsValid())
	if emmTypeOf(attachRequest) != emmAttachRequest {
		s.fail(field(""), codec.ErrInvalid, "not an integrity protected Attach Request")
	}
	m := &gtpv2.IdentificationRequest{
		GUTI:                         &guti,
		CompleteAttachRequestMessage: &gtpv2.CompleteRequestMessage{Type: gtpv2.CompleteRequestAttach, Message: attachRequest},
		TargetPLMNID:                 &serving,
	}
	s.checkEncodes(field(""), m)
	if s.failed() {
		return nil, s.unanswered()
	}
	return m, nil
}

// IdentificationResponse verifies the Attach Request, and gives the new MME the IMSI and a
// security context mapped with the request's count (TS 33.501 8.5.3). That count is then
// spent. For a UE that is not known, pass an empty context.
//
// The UE's sessions stay. Release them when the UDM deregisters it.
func (a AMF) IdentificationResponse(ue *AMFContext, request *gtpv2.IdentificationRequest) (*gtpv2.IdentificationResponse, error) {
	s := step{message: "IdentificationRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	verified := ue.Security
	node := a.asOldNode(&s, ue, &verified)
	to := node.readIdentificationRequest(&s, request)
	m := ue.identificationResponse(request, ue.idleMMContext(&s, verified, node.serving, to))
	m.UEUsageType = ue.usageType()
	s.checkEncodes(own("AMFContext"), m)
	if s.failed() {
		return nil, node.refuseIdentification(&s, request)
	}
	ue.Security = verified
	return m, nil
}

// IdentificationResponse verifies the Attach Request, and gives the new AMF the IMSI and the
// security context. The request's count is then spent. For a UE that is not known, pass an
// empty context.
//
// The UE's PDN connections stay. Delete them when the HSS cancels its location.
func (m MME) IdentificationResponse(ue *MMEContext, request *gtpv2.IdentificationRequest) (*gtpv2.IdentificationResponse, error) {
	s := step{message: "IdentificationRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	verified := ue.Security
	node := m.asOldNode(&s, ue, &verified)
	to := node.readIdentificationRequest(&s, request)
	response := ue.identificationResponse(request, ue.idleMMContext(&s, verified, node.serving, to))
	s.checkEncodes(own("MMEContext"), response)
	if s.failed() {
		return nil, node.refuseIdentification(&s, request)
	}
	ue.Security = verified
	ue.retireKeys()
	return response, nil
}

// readIdentificationRequest returns where the UE is. Whether it may stay there is for the
// new node to say.
func (o oldNode) readIdentificationRequest(s *step, m *gtpv2.IdentificationRequest) destination {
	o.expectNamed(s, nil, m.GUTI)
	if m.RAI != nil || m.PTMSI != nil || m.PTMSISignature != nil {
		s.fail(conditional("GUTI", gtpv2.IETypeGUTI, 0), codec.ErrInvalid, "it comes with an RAI, a P-TMSI or its signature")
	}
	// The response has no way to say that its IMSI is only the UE's word.
	if o.subscriber.isUnauthenticated() {
		s.refuse("GUTI", ErrNotTransferable, unknownUE, gtpv2.CauseIMSIOrIMEINotKnown, "the UE has no authenticated IMSI")
	}
	at := conditional("CompleteAttachRequestMessage", gtpv2.IETypeCompleteRequestMessage, 0)
	request := valueOf(m.CompleteAttachRequestMessage).Message
	s.need(at, len(request) > 0)
	if emmTypeOf(request) == emmTAURequest {
		s.fail(at, codec.ErrWrongMessage, "a TAU Request")
	}
	if !s.failed() {
		if _, err := o.verify(request); err != nil {
			s.refuseUnverified(at, err)
		}
	}
	return destination{plmn: cmp.Or(valueOf(m.TargetPLMNID), o.serving), needed: o.target}
}

// identificationResponse has a TEID of zero, as its request has (TS 29.274 5.5.2).
func (u *Subscriber) identificationResponse(request *gtpv2.IdentificationRequest, mm gtpv2.MMContext) *gtpv2.IdentificationResponse {
	return &gtpv2.IdentificationResponse{
		Header:                   answer(request.Header, 0),
		Cause:                    accepted(),
		IMSI:                     optional(u.IMSI),
		MMContext:                &mm,
		UEUsageType:              u.UsageType,
		ExtendedTraceInformation: u.Trace,
	}
}

func (o oldNode) refuseIdentification(s *step, m *gtpv2.IdentificationRequest) *Error {
	s.spare(o.relocation)
	reply := &gtpv2.IdentificationResponse{Header: answer(m.Header, 0)}
	return s.toPeer(reply, &reply.Cause)
}

// Identified takes the subscriber and the mapped keys from the old AMF's response to request.
// Keys from an authentication stay, as in ContextAcknowledge. The rest is an ordinary attach.
//
// If the response has no MM Context the context gets no keys: authenticate the UE. On
// ErrRejected, or with a nil response, ask the UE for its IMSI (TS 23.401 5.3.2.1 step 4).
func (m MME) Identified(ue *MMEContext, request *gtpv2.IdentificationRequest, response *gtpv2.IdentificationResponse) error {
	s := step{message: "IdentificationResponse"}
	node := m.asNewNode(&s, ue)
	if ue.leftUnnoticed() {
		node.ownKeys = false
	}
	u, keys := node.readIdentificationResponse(&s, request, response)
	// No restriction applies to an emergency attach (TS 23.401 5.3.2.1 step 11).
	attach := valueOf(valueOf(request).CompleteAttachRequestMessage)
	if !isEmergencyAttach(attach.Message) {
		u.checkAccess(&s, "MMContext", destination{node.serving, mapping.AccessEPC | mapping.AccessEUTRA})
	}
	if s.failed() {
		return s.unanswered()
	}
	ue.Subscriber = owned(u)
	ue.RetiredKey = nil // it is of the stay before this one
	switch {
	case node.ownKeys:
	case keys.KASME.IsZero():
		ue.Security = security.ContextEPS{}
	default:
		ue.takeMappedKeys(keys)
	}
	return nil
}

// Identified takes the subscriber from the old MME's response to request. If the context has
// no KAMF it gets a mapped one, for a Security Mode Command (TS 33.501 8.2). The rest is an
// ordinary initial registration.
//
// If the response has no MM Context the context gets no keys: authenticate the UE. On
// ErrRejected, or with a nil response, ask the UE for its SUCI.
func (a AMF) Identified(ue *AMFContext, request *gtpv2.IdentificationRequest, response *gtpv2.IdentificationResponse) error {
	s := step{message: "IdentificationResponse"}
	node := a.asNewNode(&s, ue)
	u, source := node.readIdentificationResponse(&s, request, response)
	u.checkAccess(&s, "MMContext", destination{node.serving, mapping.Access5GC | radioOf(ue.rat())})
	keys := ue.Security
	if !s.failed() && !node.ownKeys && !source.KASME.IsZero() {
		keys = a.mapIdleKeys(&s, &u, source)
	}
	if s.failed() {
		return s.unanswered()
	}
	ue.Subscriber = owned(u)
	ue.Security = keys
	return nil
}

func (n newNode) readIdentificationResponse(s *step, request *gtpv2.IdentificationRequest, m *gtpv2.IdentificationResponse) (u Subscriber, keys security.ContextEPS) {
	u = n.subscriber
	s.expectRest(&n.relocation)
	if !s.need(own("IdentificationRequest"), request != nil) || !s.arrived(m != nil) {
		return u, keys
	}
	s.expectAcceptance(m.Cause)
	s.need(conditional("IMSI", gtpv2.IETypeIMSI, 0), m.IMSI != nil)
	n.takeIdentity(s, &u, m.IMSI, false)
	if m.MMContext != nil {
		keys = n.takeMMContext(s, &u, m.MMContext, valueOf(request.GUTI).PLMN)
	}
	u.takeUsageType(m.UEUsageType)
	u.Trace = m.ExtendedTraceInformation
	return u, keys
}
