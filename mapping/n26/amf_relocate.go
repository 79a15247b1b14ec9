package n26

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
)

// This file has the change of AMF in a handover from EPS (TS 23.502 4.11.1.2.2.2 steps 8a and 15).

// RelocateRequest hands a handover from the initial AMF to another: Namf's Relocate UE Context.
// The caller carries it, with the address of each session's SM context and, for a home-routed
// one, the slice that its SMF returned.
type RelocateRequest struct {
	// Request is the MME's. Set its UDPSourcePortNumber to the port that it came from, which
	// is where the target AMF sends the response (TS 29.274 table 7.3.1-1).
	Request    *gtpv2.ForwardRelocationRequest
	Target     mapping.Target
	Forwarding ForwardingMode
	// Sessions have each its slice in the serving network.
	Sessions     []CreateResponse
	AllowedNSSAI []ident.SNSSAI
}

// RelocateRequest takes the place of HandoverRequest at an AMF that finds another better suited
// to the sessions' slices. It fails as that does. Give the target AMF's answer to Relocated.
func (a AMF) RelocateRequest(ue *AMFContext, request *gtpv2.ForwardRelocationRequest, created []CreateResponse) (RelocateRequest, error) {
	s := step{message: "ForwardRelocationRequest"}
	next := *ue
	in := a.takeCreated(&s, &next, request, created)
	if s.failed() {
		return RelocateRequest{}, ue.refuseCreated(&s, created)
	}
	relocate := RelocateRequest{Request: new(*request), Target: in.target, Forwarding: next.Relocation.Forwarding, AllowedNSSAI: next.AllowedNSSAI}
	for _, session := range next.Sessions {
		response := next.responseFor(session.ID, created)
		response.SNSSAI = session.SNSSAI
		relocate.Sessions = append(relocate.Sessions, response)
	}
	next.noteSessions(created)
	next.Relocation.State = HandedOn
	*ue = next
	return relocate, nil
}

// RelocatedHandoverRequest is CreateRequests and HandoverRequest in one, at the target AMF. That
// goes on as in any handover, and tells the initial AMF whether its response to the MME is an
// acceptance. Until it is, only a cancellation has Release list the SMFs: after a failure they
// are the initial AMF's to cancel.
func (a AMF) RelocatedHandoverRequest(ue *AMFContext, relocate RelocateRequest) (*ngap.HandoverRequest, error) {
	// The initial AMF has settled both.
	a.InterworkingSNSSAI = nil
	a.NGRANTarget = func(mapping.Target) (mapping.Target, bool) { return relocate.Target, true }

	next := *ue
	if _, err := a.CreateRequests(&next, relocate.Request); err != nil {
		return nil, err
	}
	next.Relocation.Forwarding = relocate.Forwarding
	next.Relocation.ForInitialAMF = true
	if relocate.AllowedNSSAI != nil {
		next.AllowedNSSAI = relocate.AllowedNSSAI
	}
	m, err := a.HandoverRequest(&next, relocate.Request, relocate.Sessions)
	if err != nil {
		return nil, err
	}
	*ue = next
	return m, nil
}

// Relocated ends the initial AMF's part. Call Release next, which cancels the SMFs unless taken
// says that the target AMF has accepted the handover.
//
// A Relocation Cancel Request that comes while the State is HandedOn goes to RelocationCancelResponse
// here and at the target AMF (TS 23.502 4.11.1.2.3). Then taken says that the target has accepted that.
func (a AMF) Relocated(ue *AMFContext, taken bool) error {
	s := step{message: "RelocateResponse"}
	s.expect(&ue.Relocation, HandoverIn, HandedOn, Cancelled)
	if s.failed() {
		return s.unanswered()
	}
	ue.Relocation.State = Cancelled
	if taken {
		ue.Sessions = nil
		ue.Bearers = mapping.BearerTable{}
	}
	return nil
}
