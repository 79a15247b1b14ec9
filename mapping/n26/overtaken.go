package n26

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
)

// This file has what a step notes of a third node's answer that it cannot use, because it
// fails or a cancellation has overtaken it. Release then frees what that node holds.

// mayNote reports whether a late answer is sure not to be that of a procedure in progress.
func (r *Relocation) mayNote() bool { return r.Procedure == "" || r.State == Cancelled }

// overtaken is the error for a late answer that has been noted. It calls for Release, as
// ErrUnexpected does not.
func overtaken(answer string) *Error {
	s := step{message: answer}
	s.fail(field(""), ErrRejected, "the move that asked for it has been given up")
	return s.unanswered()
}

// noteSessions marks the created sessions that the context lacks, and reports whether there
// are any.
func (ue *AMFContext) noteSessions(created []CreateResponse) (noted bool) {
	for _, response := range created {
		if response.Session == 0 || sessionIndex(ue.Sessions, response.Session) >= 0 {
			continue
		}
		noted = true
		ue.Relocation.Stranded |= sessionBit(response.Session)
		if response.HomeRouted {
			ue.Relocation.StrandedVisited |= sessionBit(response.Session)
		}
	}
	return noted
}

func (ue *AMFContext) refuseCreated(s *step, created []CreateResponse) *Error {
	if s.fault.Kind != ErrUnexpected {
		ue.noteSessions(created)
		return s.toSource(ue.Relocation.header())
	}
	if ue.Relocation.mayNote() && ue.noteSessions(created) {
		return overtaken("CreateResponse")
	}
	return s.unanswered()
}

// noteSGW takes the SGW's endpoint from the first response that has it, and reports whether
// the SGW has accepted any request.
func (ue *MMEContext) noteSGW(created []*gtpv2.CreateSessionResponse) (holds bool) {
	for _, response := range created {
		if response == nil || !response.Cause.Value.IsAcceptance() {
			continue
		}
		holds = true
		if sgw := endpointOf(response.SenderFTEID); !ue.SGW.IsValid() && isReachable(sgw) {
			ue.SGW = sgw
		}
	}
	return holds && ue.SGW.IsValid()
}

func (ue *MMEContext) refuseCreated(s *step, request *gtpv2.ForwardRelocationRequest, created []*gtpv2.CreateSessionResponse) *Error {
	r := &ue.Relocation
	switch {
	case s.fault.Kind != ErrUnexpected:
		ue.noteSGW(created)
		return s.toSource(r.header())
	case r.Procedure == HandoverIn && r.State == Cancelled && ue.noteSGW(created):
		return overtaken("CreateSessionResponse")
	case r.Procedure == "" && len(ue.PDNConnections) == 0 && request != nil && ue.noteSGW(created):
		r.Unaccounted = defaultBearersOf(request.PDNConnections) &^ mapping.EBIs(0)
		return overtaken("CreateSessionResponse")
	}
	return s.unanswered()
}

// unaccounted returns the default bearers of the connections that the SGW may hold although
// no response says so. A rejection names no bearer, so they can only be counted.
func (c *creation) unaccounted(connections []PDNConnection, responses []*gtpv2.CreateSessionResponse) mapping.EBISet {
	unlisted := defaultBearersOf(connections) &^ c.listed
	rejections := 0
	for _, response := range responses {
		if response != nil && response.Cause.Value.IsRejection() {
			rejections++
		}
	}
	if rejections >= unlisted.Len() {
		return 0
	}
	return unlisted
}

// refuseTunnels notes forwarding tunnels that Release would not know how to delete, or that
// the SGW made after Release had asked it to delete them.
func (ue *MMEContext) refuseTunnels(e *Error, created *gtpv2.CreateIndirectDataForwardingTunnelResponse) *Error {
	r := &ue.Relocation
	if created == nil || !created.Cause.Value.IsAcceptance() {
		return e
	}
	if r.Procedure != "" {
		if r.mayNote() || e.Fault.Kind != ErrUnexpected {
			r.takeForwardingSGW(created)
		}
		return e
	}
	if !ue.SGW.IsValid() && !ue.ForwardingSGW.IsValid() {
		return e
	}
	r.HoldsTunnels = true
	r.ForwardingSGW = ue.otherSGW()
	r.takeForwardingSGW(created)
	return overtaken("CreateIndirectDataForwardingTunnelResponse")
}
