package n26

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
)

// ContextRequest asks the old AMF for a UE that has sent a TAU Request with a GUTI mapped
// from its 5G-GUTI (TS 23.502 4.11.1.3.2 step 4). tauRequest is that whole message, with
// its security header. [mapping.MMEFQDN] of the GUTI's GUMMEI names the AMF.
func (m MME) ContextRequest(ue *MMEContext, old ident.GUTI, tauRequest []byte) (*gtpv2.ContextRequest, error) {
	s := step{message: "TAURequest"}
	request := s.contextRequest(&ue.Relocation, old, tauRequest, m.plmn(&s), ue.sender(&s))
	if s.failed() {
		return nil, s.unanswered()
	}
	request.RATType, request.Indication = new(gtpv2.RATTypeEUTRAN), flags(gtpv2.Indication{ETHPDN: m.Policy.EthernetPDN})
	request.CIoTOptimizationsSupportIndication = optional(gtpv2.CIoTOptimizationsSupportIndication{SGNIPDN: !m.Policy.IPOnly})
	ue.Relocation = Relocation{Procedure: IdleIn, State: Preparing, OldPLMN: old.PLMN}
	return request, nil
}

// ContextAcknowledge takes the UE from the old AMF's response, and returns the
// acknowledgement and what to ask a new SGW, as CreateSessionRequests does (TS 23.502
// 4.11.1.3.2 steps 7 to 9). Give its responses to SessionsCreated.
func (m MME) ContextAcknowledge(ue *MMEContext, response *gtpv2.ContextResponse) (*gtpv2.ContextAcknowledge, []*gtpv2.CreateSessionRequest, error) {
	s, next := step{message: "ContextResponse"}, *ue
	in := s.readContextResponse(response, &next.Subscriber, &next.Relocation, ue.N26, m.plmn(&s))
	if !hasEmergency(in.connections, m.EmergencyAPN) {
		next.checkAccess(&s, "MMContext", destination{m.GUMMEI.PLMN, mapping.AccessEPC | mapping.AccessEUTRA})
	}
	next.Security, next.Restrictions.Last5GSPLMN = in.keys, in.preferred
	requests := m.moveIn(&s, &next, in.connections)
	if s.failed() {
		return nil, nil, s.toOldNode(response)
	}
	*ue = next
	return ue.Relocation.contextAcknowledge(response), requests, nil
}

// SessionsCreated completes an idle UE's move from 5GS with the SGW's responses, which
// it takes as HandoverRequest does. Call Release next.
func (m MME) SessionsCreated(ue *MMEContext, created []*gtpv2.CreateSessionResponse) error {
	s, next := step{message: "CreateSessionResponse"}, *ue
	if s.expect(&ue.Relocation, IdleIn, Started); len(ue.PDNConnections) > 0 {
		next.takeCreated(&s, created)
	}
	if s.failed() {
		return s.unanswered()
	}
	next.Relocation.State, next.Relocation.Admitted = Completed, next.Relocation.Offered
	*ue = next
	return nil
}

// ContextResponse gives the new AMF an idle UE's context, after verifying the TAU Request
// (TS 23.502 4.11.1.3.3 step 5b). For a UE that is not known, pass an empty context.
func (m MME) ContextResponse(ue *MMEContext, request *gtpv2.ContextRequest) (*gtpv2.ContextResponse, error) {
	s, verified := step{message: "ContextRequest"}, ue.Security
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	tauRequest := s.readContextRequest(request, &ue.Relocation, &ue.Subscriber, ue.GUTI, m.plmn(&s), mapping.Access5GC, hasEmergency(ue.PDNConnections, m.EmergencyAPN))
	if !s.failed() && tauRequest != nil {
		var err error
		verified, err = ue.Security.VerifyRequest(tauRequest, m.MAC)
		s.verified(err)
	}
	keys := verified
	keys.NH, keys.NCC = security.Key{}, 0
	// An AMF announces both kinds of session with the one flag (table 7.3.5-1).
	nonIP := capabilitiesIn(request).NonIP
	connections := ue.transferable(&s, Capabilities{NonIP: nonIP, Ethernet: nonIP})
	response, r := ue.contextResponse(&s, request, ue.mmContext(&s, keys, m.GUMMEI.PLMN, destinationIn(request, m.GUMMEI.PLMN, mapping.Access5GC)), connections)
	response.SenderFTEID, response.RATType = new(ue.sender(&s)), new(gtpv2.RATTypeEUTRAN)
	response.Indication = ue.indication(gtpv2.Indication{REPREFI: m.ReturnPreferred})
	if len(ue.PDNConnections) > 0 {
		response.SGWFTEID, response.SGWNodeName = ue.sgw(&s), optional(ue.SGWName)
	}
	if ue.addUsedAMBR(&s, response.MMContext); s.failed() {
		return nil, s.toNewNode(request)
	}
	ue.Security, ue.Relocation = verified, r
	return response, nil
}

// ContextAcknowledged records that the new AMF has taken the UE. Call Release when the
// HSS cancels its location (TS 23.502 4.11.1.3.3 step 15). A refusal is ErrRejected, and
// Release then leaves the UE in EPS.
func (m MME) ContextAcknowledged(ue *MMEContext, ack *gtpv2.ContextAcknowledge) error {
	return ue.Relocation.contextAcknowledged(ack, ue.N26)
}
