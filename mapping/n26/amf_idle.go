package n26

import (
	"cmp"
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
)

// ContextRequest asks the old MME for a UE that has registered with a 5G-GUTI mapped
// from its GUTI (TS 23.502 4.11.1.3.3 step 5a). tauRequest is the EPS NAS message
// container of the Registration Request. For a UE at an ng-eNB set the context's RAT first.
func (a AMF) ContextRequest(ue *AMFContext, old ident.GUTI5G, tauRequest []byte) (*gtpv2.ContextRequest, error) {
	return a.contextRequest(ue, old, tauRequest, false)
}

// ValidatedContextRequest is ContextRequest for a UE that the AMF has itself authenticated,
// as it does when the MME could not verify the TAU Request (TS 23.401 5.3.3.1 step 4). It
// needs the context's IMSI and Security, and tauRequest may be nil.
func (a AMF) ValidatedContextRequest(ue *AMFContext, old ident.GUTI5G, tauRequest []byte) (*gtpv2.ContextRequest, error) {
	return a.contextRequest(ue, old, tauRequest, true)
}

func (a AMF) contextRequest(ue *AMFContext, old ident.GUTI5G, tauRequest []byte, validated bool) (*gtpv2.ContextRequest, error) {
	s := step{message: "RegistrationRequest"}
	guti, err := mapping.GUTIToEPS(old)
	s.check(field("GUTI"), err)
	m := a.asNewNode(&s, ue).contextRequest(&s, guti, tauRequest, validated, ue.sender(&s))
	s.need(own("AMFContext.Security"), !validated || !ue.Security.KAMF.IsZero())
	m.Indication = flags(gtpv2.Indication{MSV: validated})
	m.RATType = new(ue.rat())
	m.CIoTOptimizationsSupportIndication = &gtpv2.CIoTOptimizationsSupportIndication{AWOPDN: true, SGNIPDN: true}
	s.checkEncodes(field(""), m)
	if s.failed() {
		s.spare(&ue.Relocation)
		return nil, s.unanswered()
	}
	ue.Relocation = Relocation{Procedure: IdleIn, State: Preparing, OldPLMN: old.PLMN}
	return m, nil
}

func (ue *AMFContext) rat() gtpv2.RATType { return cmp.Or(ue.RAT, gtpv2.RATTypeNR) }

// ContextAcknowledge takes the UE from the old MME's response, and returns the
// acknowledgement and what to ask the SMFs (TS 23.502 4.11.1.3.3 steps 8 and 14).
// Set the requests' BearerStatus and Activate from the Registration Request, and give the
// answers to SessionsCreated.
//
// If the context has a KAMF, which verified the Registration Request, that stays.
// Otherwise it gets a mapped one, for a Security Mode Command (TS 33.501 8.2).
//
// If the context's Relocation then has a Forwarding mode, data waits for the UE. To have it
// forwarded, hold the acknowledgement back and send BufferedDataAcknowledge's.
func (a AMF) ContextAcknowledge(ue *AMFContext, response *gtpv2.ContextResponse) (*gtpv2.ContextAcknowledge, []CreateRequest, error) {
	s := step{message: "ContextResponse", warn: a.Warn}
	node := a.asNewNode(&s, ue)
	in := node.readContextResponse(&s, response)
	if !hasEmergency(in.connections, a.EmergencyDNN) {
		in.subscriber.checkAccess(&s, "MMContext", destination{node.serving, mapping.Access5GC | radioOf(ue.rat())})
	}
	keys := ue.Security
	if !s.failed() && (!node.ownKeys || in.subscriber.isUnauthenticated()) {
		keys = a.mapIdleKeys(&s, &in.subscriber, in.keys)
	}
	if s.failed() {
		return nil, nil, node.refuseResponse(&s, response)
	}

	var requests []CreateRequest
	for _, c := range in.connections {
		requests = append(requests, CreateRequest{PDNConnection: c, DataWaiting: in.relocation.Forwarding != NoForwarding})
	}
	ue.Subscriber = owned(in.subscriber)
	ue.Restrictions.LastEPSPLMN = in.preferred
	ue.Security = keys
	ue.Relocation = in.relocation
	ue.Sessions = nil
	ue.Bearers = mapping.BearerTable{}
	return contextAcknowledge(answer(response.Header, in.relocation.Peer.TEID)), requests, nil
}

// ContextRejection refuses the UE after all. Send it in the place of what ContextAcknowledge
// returned, and ask no SMF. Call Release next.
//
// An AMF that reroutes the UE to another gives [gtpv2.CauseRelocationFailureDueToNASRedirection]
// (TS 23.502 4.11.1.3.4). That one starts again with ContextRequest and the same TAU Request.
func (a AMF) ContextRejection(ue *AMFContext, cause gtpv2.CauseValue) (*gtpv2.ContextAcknowledge, error) {
	return ue.Relocation.rejectContext(cause)
}

func (a AMF) asNewNode(s *step, ue *AMFContext) newNode {
	return newNode{
		subscriber:   ue.Subscriber,
		relocation:   ue.Relocation,
		local:        ue.N26,
		serving:      a.plmn(s),
		forwarding:   a.Forwarding,
		emergencyAPN: a.EmergencyDNN,
		ownKeys:      !ue.Security.KAMF.IsZero(),
	}
}

func (a AMF) mapIdleKeys(s *step, u *Subscriber, source security.ContextEPS) security.Context5GS {
	mapped, err := security.IdleTo5GS(source, a.algorithms(s, u))
	s.check(own("Security"), err)
	return mapped
}

// SessionsCreated completes an idle UE's move from EPS, with the requests that
// ContextAcknowledge returned and the answers of the SMFs that accepted them. The
// context's Bearers are then the EPS bearer status for the UE. Call Release next, even
// after an error: it lists any session that has moved and whose answer was of no use.
func (a AMF) SessionsCreated(ue *AMFContext, requests []CreateRequest, created []CreateResponse) error {
	s := step{message: "CreateResponse", warn: a.Warn}
	s.expect(&ue.Relocation, IdleIn, Started)
	connections := make([]PDNConnection, len(requests))
	for i := range requests {
		connections[i] = requests[i].PDNConnection
	}
	next := *ue
	admitted := a.takeSessions(&s, &next, connections, created)
	if s.failed() {
		if s.fault.Kind != ErrUnexpected {
			ue.noteSessions(created)
		}
		return s.unanswered()
	}
	next.Relocation.State = Completed
	next.Relocation.Admitted = admitted
	next.noteSessions(created)
	next.noteCompletion()
	*ue = next
	return nil
}

// IdleRetrieveRequests is RetrieveRequests for an idle UE that has gone to EPS
// (TS 23.502 4.11.1.3.2 step 5a). The MME's request says which PDN types it takes.
// It fails as ContextResponse does, and does not change the context.
//
// The UE is the one whose 5G-GUTI is [mapping.GUTITo5GS] of the request's GUTI, or the one
// with its IMSI. If there is none, pass an empty context.
func (a AMF) IdleRetrieveRequests(ue *AMFContext, request *gtpv2.ContextRequest) ([]RetrieveRequest, error) {
	s := step{message: "ContextRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	verified := ue.Security
	node := a.asOldNode(&s, ue, &verified)
	node.readContextRequest(&s, request)
	ue.checkSessions(&s)
	if s.failed() {
		return nil, node.refuseContext(&s, request)
	}
	return a.retrieveRequests(ue, capabilitiesIn(request)), nil
}

// asOldNode has verified take the security context with the count of the UE's request.
func (a AMF) asOldNode(s *step, ue *AMFContext, verified *security.Context5GS) oldNode {
	guti, _ := mapping.GUTIToEPS(ue.GUTI) // without one, only the IMSI names the UE
	return oldNode{
		subscriber: &ue.Subscriber,
		relocation: &ue.Relocation,
		guti:       guti,
		serving:    a.plmn(s),
		target:     mapping.AccessEPC,
		emergency:  ue.hasEmergency(),
		verify: func(request []byte) (uint32, error) {
			keys, err := ue.Security.VerifyRequest(request, a.MAC)
			if err == nil {
				*verified = keys
			}
			return keys.UplinkCount, err
		},
	}
}

// ContextResponse gives the new MME an idle UE's context, with the PDN connections that
// the SMFs returned (TS 23.502 4.11.1.3.2 step 6). It verifies the TAU Request, and maps
// the security context with its count.
func (a AMF) ContextResponse(ue *AMFContext, request *gtpv2.ContextRequest, connections []PDNConnection) (*gtpv2.ContextResponse, error) {
	s := step{message: "ContextRequest", warn: a.Warn}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	verified := ue.Security
	node := a.asOldNode(&s, ue, &verified)
	r := node.readContextRequest(&s, request)
	ue.checkSessions(&s)

	connections = a.retrieved(&s, ue, connections)
	target := capabilitiesIn(request)
	connections = slices.DeleteFunc(slices.Clone(connections), func(c PDNConnection) bool { return !target.takes(&c) })
	connections = ue.mayLeaveWith(&s, connections, cmp.Or(a.EmergencyDNN, ue.emergencyAPNIn(connections)))
	r.Offered = bearersOf(connections...)
	r.Forwarding = a.Forwarding.forBufferedData(ue.hasDataWaiting(r.Offered))

	mm := ue.idleMMContext(&s, verified, node.serving, node.destination(request))
	m := ue.contextResponse(&s, request, mm, connections)
	m.SenderFTEID = new(ue.sender(&s))
	m.RATType = new(ue.rat())
	m.UEUsageType = ue.usageType()
	m.Indication = ue.indication(gtpv2.Indication{REPREFI: a.ReturnPreferred, BDWI: r.Forwarding != NoForwarding})
	s.checkEncodes(own("AMFContext"), m)
	if s.failed() {
		return nil, node.refuseContext(&s, request)
	}
	ue.Relocation = r
	return m, nil
}

// emergencyAPNIn returns the APN of the session that the caller has marked, or none.
func (ue *AMFContext) emergencyAPNIn(connections []PDNConnection) gtpv2.APN {
	for _, session := range ue.Sessions {
		for i := range connections {
			if session.Emergency && mapping.EBI(connections[i].LinkedEBI) == ue.linkedEBI(session.ID) {
				return connections[i].APN
			}
		}
	}
	return ""
}

// idleMMContext maps the keys with the count of the UE's request (TS 33.501 8.5.2 step 5).
func (ue *AMFContext) idleMMContext(s *step, verified security.Context5GS, serving ident.PLMN, to destination) gtpv2.MMContext {
	if !ue.isUnauthenticated() {
		s.needIntegrity("AMFContext.Security.Algorithms", verified.Algorithms)
	}
	mapped, err := security.IdleToEPS(ue.keysForEPS(s, verified))
	s.check(own("AMFContext.Security"), err)
	return ue.mmContext(s, mapped, serving, to)
}

// ContextAcknowledged records that the new MME has taken the UE. Call Release when the
// UDM deregisters it (TS 23.502 4.11.1.3.2 step 15). A refusal is ErrRejected, and
// Release then leaves the UE in 5GS as if it had never been asked for: the same TAU Request
// will verify again (TS 29.274 7.3.7).
func (a AMF) ContextAcknowledged(ue *AMFContext, ack *gtpv2.ContextAcknowledge) error {
	if err := ue.Relocation.readContextAcknowledge(ack, ue.N26); err != nil {
		return err
	}
	ue.Relocation.State = Completed
	ue.Relocation.Admitted = ue.Relocation.Offered
	ue.noteCompletion()
	ue.Relocation.Idle.spend(&ue.Security.UplinkCount, &ue.Security.UplinkZeroSeen)
	return nil
}
