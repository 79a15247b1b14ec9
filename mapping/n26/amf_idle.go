package n26

import (
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
)

// ContextRequest asks the old MME for a UE that has registered with a 5G-GUTI mapped
// from its GUTI (TS 23.502 4.11.1.3.3 step 5a). tauRequest is the EPS NAS message
// container of the Registration Request. Its RATType is NR: change it for an ng-eNB.
func (a AMF) ContextRequest(ue *AMFContext, old ident.GUTI5G, tauRequest []byte) (*gtpv2.ContextRequest, error) {
	s := step{message: "RegistrationRequest"}
	guti := must(mapping.GUTIToEPS(old)).in(&s, field("GUTI"))
	m := s.contextRequest(&ue.Relocation, guti, tauRequest, a.plmn(&s), ue.sender(&s))
	if s.failed() {
		return nil, s.unanswered()
	}
	m.RATType = new(gtpv2.RATTypeNR)
	m.CIoTOptimizationsSupportIndication = &gtpv2.CIoTOptimizationsSupportIndication{AWOPDN: true, SGNIPDN: true}
	ue.Relocation = Relocation{Procedure: IdleIn, State: Preparing, OldPLMN: old.PLMN}
	return m, nil
}

// ContextAcknowledge takes the UE from the old MME's response, and returns the
// acknowledgement and what to ask the SMFs (TS 23.502 4.11.1.3.3 steps 8 and 14).
// Give their answers to SessionsCreated.
//
// If the context has a KAMF, which verified the Registration Request, that stays.
// Otherwise it gets a mapped one, for a Security Mode Command (TS 33.501 8.2).
func (a AMF) ContextAcknowledge(ue *AMFContext, response *gtpv2.ContextResponse) (*gtpv2.ContextAcknowledge, []CreateRequest, error) {
	s, next := step{message: "ContextResponse"}, *ue
	in := s.readContextResponse(response, &next.Subscriber, &next.Relocation, ue.N26, a.plmn(&s))
	if !hasEmergency(in.connections, a.EmergencyDNN) {
		next.checkAccess(&s, "MMContext", destination{a.GUAMI.PLMN, mapping.Access5GC})
	}
	if !s.failed() && ue.Security.KAMF.IsZero() {
		next.Security = must(security.IdleTo5GS(in.keys, a.algorithms(&s, &next.Subscriber))).in(&s, own("Security"))
	}
	if s.failed() {
		return nil, nil, s.toOldNode(response)
	}
	var requests []CreateRequest
	for _, c := range in.connections {
		requests = append(requests, CreateRequest{PDNConnection: c})
	}
	next.Restrictions.LastEPSPLMN, next.Sessions, next.Bearers = in.preferred, nil, mapping.BearerTable{}
	*ue = next
	return ue.Relocation.contextAcknowledge(response), requests, nil
}

// SessionsCreated completes an idle UE's move from EPS, with the requests that
// ContextAcknowledge returned and the answers of the SMFs that accepted them. The
// context's Bearers are then the EPS bearer status for the UE. Call Release next.
func (a AMF) SessionsCreated(ue *AMFContext, requests []CreateRequest, created []CreateResponse) error {
	s, next := step{message: "CreateResponse"}, *ue
	s.expect(&ue.Relocation, IdleIn, Started)
	connections := make([]PDNConnection, len(requests))
	for i := range requests {
		connections[i] = requests[i].PDNConnection
	}
	next.Relocation.State, next.Relocation.Admitted = Completed, a.takeSessions(&s, &next, connections, created)
	if s.failed() {
		return s.unanswered()
	}
	*ue = next
	return nil
}

// IdleRetrieveRequests is RetrieveRequests for an idle UE that has gone to EPS
// (TS 23.502 4.11.1.3.2 step 5a). The MME's request says which PDN types it takes.
// It fails as ContextResponse does, and does not change the context.
//
// The UE is the one whose 5G-GUTI is [mapping.GUTITo5GS] of the request's GUTI. If there
// is none, pass an empty context.
func (a AMF) IdleRetrieveRequests(ue *AMFContext, request *gtpv2.ContextRequest) ([]RetrieveRequest, error) {
	s := step{message: "ContextRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	if a.readContextRequest(&s, ue, request); s.failed() {
		return nil, s.toNewNode(request)
	}
	return a.retrieveRequests(ue, capabilitiesIn(request)), nil
}

// readContextRequest returns the security context with the count of the TAU Request.
func (a AMF) readContextRequest(s *step, ue *AMFContext, request *gtpv2.ContextRequest) security.Context5GS {
	guti, _ := mapping.GUTIToEPS(ue.GUTI) // without one, only the IMSI names the UE
	tauRequest := s.readContextRequest(request, &ue.Relocation, &ue.Subscriber, guti, a.plmn(s), mapping.AccessEPC, ue.hasEmergency())
	if s.failed() || tauRequest == nil {
		return ue.Security
	}
	verified, err := ue.Security.VerifyRequest(tauRequest, a.MAC)
	s.verified(err)
	return verified
}

// ContextResponse gives the new MME an idle UE's context, with the PDN connections that
// the SMFs returned (TS 23.502 4.11.1.3.2 step 6). It verifies the TAU Request, and maps
// the security context with its count.
func (a AMF) ContextResponse(ue *AMFContext, request *gtpv2.ContextRequest, connections []PDNConnection) (*gtpv2.ContextResponse, error) {
	s := step{message: "ContextRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	verified := a.readContextRequest(&s, ue, request)
	ue.checkRetrieved(&s, connections)
	connections = slices.DeleteFunc(slices.Clone(connections), func(c PDNConnection) bool { return !capabilitiesIn(request).takes(&c) })
	keys := must(security.IdleToEPS(verified)).in(&s, own("AMFContext.Security"))
	m, r := ue.contextResponse(&s, request, ue.mmContext(&s, keys, a.GUAMI.PLMN, destinationIn(request, a.GUAMI.PLMN, mapping.AccessEPC)), connections)
	m.SenderFTEID, m.RATType, m.UEUsageType = new(ue.sender(&s)), new(gtpv2.RATTypeNR), ue.usageType()
	m.Indication = ue.indication(gtpv2.Indication{REPREFI: a.ReturnPreferred})
	if s.failed() {
		return nil, s.toNewNode(request)
	}
	ue.Security, ue.Relocation = verified, r
	return m, nil
}

// ContextAcknowledged records that the new MME has taken the UE. Call Release when the
// UDM deregisters it (TS 23.502 4.11.1.3.2 step 15). A refusal is ErrRejected, and
// Release then leaves the UE in 5GS.
func (a AMF) ContextAcknowledged(ue *AMFContext, ack *gtpv2.ContextAcknowledge) error {
	return ue.Relocation.contextAcknowledged(ack, ue.N26)
}
