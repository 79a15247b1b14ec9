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
//
// The context gets the capabilities that the TAU Request has. Bearers that are not in its
// EPS bearer context status will not move, and Release has them deleted.
func (m MME) ContextRequest(ue *MMEContext, old ident.GUTI, tauRequest []byte) (*gtpv2.ContextRequest, error) {
	return m.contextRequest(ue, old, tauRequest, false)
}

// ValidatedContextRequest is ContextRequest for a UE that the MME has itself authenticated,
// as it does when the AMF could not verify the TAU Request (TS 23.401 5.3.3.1 step 4). It
// needs the context's IMSI and a native Security, which stays. tauRequest need not be protected.
func (m MME) ValidatedContextRequest(ue *MMEContext, old ident.GUTI, tauRequest []byte) (*gtpv2.ContextRequest, error) {
	return m.contextRequest(ue, old, tauRequest, true)
}

func (m MME) contextRequest(ue *MMEContext, old ident.GUTI, tauRequest []byte, validated bool) (*gtpv2.ContextRequest, error) {
	s := step{message: "TAURequest"}
	request := m.asNewNode(&s, ue).contextRequest(&s, old, tauRequest, validated, ue.sender(&s))
	s.need(own("MMEContext.Security"), !validated || ue.hasNativeKeys())
	request.RATType = new(gtpv2.RATTypeEUTRAN)
	request.Indication = flags(gtpv2.Indication{MSV: validated, ETHPDN: m.Policy.EthernetPDN})
	request.CIoTOptimizationsSupportIndication = optional(gtpv2.CIoTOptimizationsSupportIndication{SGNIPDN: !m.Policy.IPOnly})
	s.checkEncodes(field(""), request)
	if s.failed() {
		s.spare(&ue.Relocation)
		return nil, s.unanswered()
	}
	// The keys of a validated request serve this move alone, which may fail.
	if validated || ue.leftUnnoticed() {
		ue.retireKeys()
	}
	options := optionsOfTAU(tauRequest)
	options.tell(&ue.Subscriber)
	ue.Relocation = Relocation{Procedure: IdleIn, State: Preparing, OldPLMN: old.PLMN}
	ue.Relocation.Idle.Validated = validated
	ue.Relocation.Idle.Inactive = options.inactive()
	return request, nil
}

// ContextAcknowledge takes the UE from the old AMF's response, and returns the
// acknowledgement and what to ask a new SGW, as CreateSessionRequests does (TS 23.502
// 4.11.1.3.2 steps 7 to 9). Give its responses to SessionsCreated.
//
// If the context has native keys, from an authentication since the UE was last here, those
// stay. Otherwise it gets the mapped ones.
//
// If the context's Relocation then has a Forwarding mode, data waits for the UE. To have it
// forwarded, hold the acknowledgement back and send BufferedDataAcknowledge's.
func (m MME) ContextAcknowledge(ue *MMEContext, response *gtpv2.ContextResponse) (*gtpv2.ContextAcknowledge, []*gtpv2.CreateSessionRequest, error) {
	s := step{message: "ContextResponse", warn: m.Warn}
	node := m.asNewNode(&s, ue)
	in := node.readContextResponse(&s, response)
	if !hasEmergency(in.connections, m.EmergencyAPN) {
		in.subscriber.checkAccess(&s, "MMContext", destination{node.serving, mapping.AccessEPC | mapping.AccessEUTRA})
	}

	next := *ue
	next.Subscriber = owned(in.subscriber)
	next.Restrictions.Last5GSPLMN = in.preferred
	next.Relocation = in.relocation
	if !node.ownKeys || in.subscriber.isUnauthenticated() {
		next.takeMappedKeys(in.keys)
	}
	requests := m.moveInIdle(&s, &next, in.connections)
	for _, request := range requests {
		s.checkEncodes(own("MMEContext"), request)
	}
	if s.failed() {
		return nil, nil, node.refuseResponse(&s, response)
	}
	*ue = next
	return contextAcknowledge(answer(response.Header, in.relocation.Peer.TEID)), requests, nil
}

// moveInIdle is moveIn without the bearers that the UE has dropped. They are then released
// as any that the MME cannot serve (TS 23.401 5.3.3.1 step 8).
func (m MME) moveInIdle(s *step, ue *MMEContext, connections []PDNConnection) []*gtpv2.CreateSessionRequest {
	requests := m.moveIn(s, ue, connections)
	r := &ue.Relocation
	if s.failed() || r.Offered&r.Idle.Inactive == 0 {
		return requests
	}
	l := linksOf(ue.PDNConnections)
	r.Offered = l.usable(r.Offered &^ r.Idle.Inactive)
	if r.Offered == 0 {
		s.refuse("PDNConnections", ErrNotTransferable, failureInTarget, gtpv2.CauseRequestRejected, "the UE has none of their default bearers")
	}
	return m.createSessions(s, ue)
}

// ContextRejection refuses the UE after all, as for one that then fails authentication. Send
// it in the place of what ContextAcknowledge returned, and ask no SGW. Call Release next.
func (m MME) ContextRejection(ue *MMEContext, cause gtpv2.CauseValue) (*gtpv2.ContextAcknowledge, error) {
	return ue.Relocation.rejectContext(cause)
}

// takeMappedKeys marks an AMF's keys as mapped, which its MM Context need not say.
func (ue *MMEContext) takeMappedKeys(keys security.ContextEPS) {
	ue.Security = keys
	ue.Security.KSI.Mapped = true
	ue.RetiredKey = nil
}

func (m MME) asNewNode(s *step, ue *MMEContext) newNode {
	return newNode{
		subscriber:   ue.Subscriber,
		relocation:   ue.Relocation,
		local:        ue.N26,
		serving:      m.plmn(s),
		forwarding:   m.Forwarding,
		emergencyAPN: m.EmergencyAPN,
		ownKeys:      ue.hasOwnKeys(),
	}
}

// SessionsCreated completes an idle UE's move from 5GS with the SGW's responses, which
// it takes as HandoverRequest does. Call Release next.
func (m MME) SessionsCreated(ue *MMEContext, created []*gtpv2.CreateSessionResponse) error {
	s := step{message: "CreateSessionResponse", warn: m.Warn}
	s.expect(&ue.Relocation, IdleIn, Started)
	next := *ue
	if len(ue.PDNConnections) > 0 {
		next.takeCreated(&s, created)
	}
	if s.failed() {
		if s.fault.Kind != ErrUnexpected {
			ue.noteSGW(created)
		}
		return s.unanswered()
	}
	next.Relocation.State = Completed
	next.Relocation.Admitted = next.Relocation.Offered
	if !next.Relocation.Idle.Validated {
		next.RetiredKey = nil // it is of the stay before this one
	}
	*ue = next
	return nil
}

// asOldNode has verified take the security context with the count of the UE's request.
func (m MME) asOldNode(s *step, ue *MMEContext, verified *security.ContextEPS) oldNode {
	return oldNode{
		subscriber: &ue.Subscriber,
		relocation: &ue.Relocation,
		guti:       ue.GUTI,
		serving:    m.plmn(s),
		target:     mapping.Access5GC,
		emergency:  hasEmergency(ue.PDNConnections, m.EmergencyAPN),
		verify: func(request []byte) (uint32, error) {
			keys, err := ue.Security.VerifyRequest(request, m.MAC)
			if err == nil {
				*verified = keys
			}
			return keys.UplinkCount, err
		},
	}
}

// ContextResponse gives the new AMF an idle UE's context, after verifying the TAU Request
// (TS 23.502 4.11.1.3.3 step 5b). For a UE that is not known, pass an empty context.
func (m MME) ContextResponse(ue *MMEContext, request *gtpv2.ContextRequest) (*gtpv2.ContextResponse, error) {
	s := step{message: "ContextRequest", warn: m.Warn}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	verified := ue.Security
	node := m.asOldNode(&s, ue, &verified)
	r := node.readContextRequest(&s, request)

	// An AMF announces both kinds of session with the one flag (TS 29.274 table 7.3.5-1).
	nonIP := capabilitiesIn(request).NonIP
	connections := m.transferable(&s, ue, Capabilities{NonIP: nonIP, Ethernet: nonIP})
	connections = ue.mayLeaveWith(&s, connections, m.EmergencyAPN)
	r.Offered = bearersOf(connections...)
	r.Forwarding = m.Forwarding.forBufferedData(ue.DataWaiting && r.Offered != 0)

	mm := ue.idleMMContext(&s, verified, node.serving, node.destination(request))
	response := ue.contextResponse(&s, request, mm, connections)
	response.SenderFTEID = new(ue.sender(&s))
	response.RATType = new(gtpv2.RATTypeEUTRAN)
	response.Indication = ue.indication(gtpv2.Indication{REPREFI: m.ReturnPreferred, BDWI: r.Forwarding != NoForwarding})
	if len(ue.PDNConnections) > 0 {
		response.SGWFTEID = ue.sgw(&s)
		response.SGWNodeName = optional(ue.SGWName)
	}
	s.checkEncodes(own("MMEContext"), response)
	if s.failed() {
		return nil, node.refuseContext(&s, request)
	}
	ue.Relocation = r
	return response, nil
}

// idleMMContext has no NH, which is for a handover.
func (ue *MMEContext) idleMMContext(s *step, verified security.ContextEPS, serving ident.PLMN, to destination) gtpv2.MMContext {
	verified = ue.ownEPSKeys(s, verified)
	verified.NH = security.Key{}
	verified.NCC = 0
	mm := ue.mmContext(s, verified, serving, to)
	ue.addUsedAMBR(s, &mm)
	return mm
}

// ContextAcknowledged records that the new AMF has taken the UE. Call Release when the
// HSS cancels its location (TS 23.502 4.11.1.3.3 step 15). A refusal is ErrRejected, and
// Release then leaves the UE in EPS as if it had never been asked for: the same TAU Request
// will verify again (TS 29.274 7.3.7).
func (m MME) ContextAcknowledged(ue *MMEContext, ack *gtpv2.ContextAcknowledge) error {
	if err := ue.Relocation.readContextAcknowledge(ack, ue.N26); err != nil {
		return err
	}
	ue.Relocation.State = Completed
	ue.Relocation.Admitted = ue.Relocation.Offered
	ue.Relocation.Idle.spend(&ue.Security.UplinkCount, &ue.Security.UplinkZeroSeen)
	ue.retireKeys()
	ue.DataWaiting = false
	return nil
}
