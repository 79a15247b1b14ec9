package n26

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

// This file has the steps by which data that was buffered for an idle UE follows it
// (TS 23.502 4.11.1.3.2A, 4.11.1.3.3A, TS 23.401 5.3.3.1A). The UE moves whatever becomes of
// that data, so a tunnel that is faulty is left out and fails no step.

// forBufferedData gives the mode of an idle move. The data always passes a gateway.
func (p ForwardingPolicy) forBufferedData(waiting bool) ForwardingMode {
	if waiting && !p.NoIndirect {
		return IndirectForwarding
	}
	return NoForwarding
}

// hasDataWaiting looks at the sessions whose bearers move.
func (ue *AMFContext) hasDataWaiting(moving mapping.EBISet) bool {
	return slices.ContainsFunc(ue.Sessions, func(session AMFSession) bool {
		return session.DataWaiting && bearersOfSession(&ue.Bearers, session.ID)&moving != 0
	})
}

// BufferedDataTunnelRequest returns what to ask the new SGW for the data that waits in 5GS,
// or nil if none is forwarded (TS 23.401 5.3.3.1A step 13). Call it after SessionsCreated,
// once the user plane is set up and the context's Downlink has the eNB's endpoints.
func (m MME) BufferedDataTunnelRequest(ue *MMEContext) (*gtpv2.CreateIndirectDataForwardingTunnelRequest, error) {
	s := step{message: "BufferedDataTunnelRequest"}
	s.expect(&ue.Relocation, IdleIn, Completed)
	if s.failed() {
		return nil, s.unanswered()
	}
	return m.forwardingTunnelRequest(ue, ue.enbTunnels(), ue.Relocation.Admitted), nil
}

func (ue *MMEContext) enbTunnels() *tunnels {
	var to tunnels
	for ebi := range ue.Relocation.Admitted.All() {
		if isReachable(ue.Downlink[ebi]) {
			to[ebi] = ranTunnel(ue.Downlink[ebi])
		}
	}
	return &to
}

// BufferedDataAcknowledge accepts the context with the SGW's tunnels for the data that waits
// (TS 23.401 5.3.3.1A step 14). Send it in the place of what ContextAcknowledge returned.
// created answers BufferedDataTunnelRequest. If it is nil or a rejection, nothing is
// forwarded. Start the timer after which to call Release.
func (m MME) BufferedDataAcknowledge(ue *MMEContext, created *gtpv2.CreateIndirectDataForwardingTunnelResponse) (*gtpv2.ContextAcknowledge, error) {
	s := step{message: "CreateIndirectDataForwardingTunnelResponse", warn: m.Warn}
	s.expect(&ue.Relocation, IdleIn, Completed)
	r := ue.Relocation
	ack := r.bufferedDataAcknowledge(s.forwardingEntries(&r, ue.enbTunnels(), created))
	s.checkEncodes(field(""), ack)
	if s.failed() {
		return nil, s.unanswered()
	}
	ue.Relocation = r
	return ack, nil
}

// BufferedDataAcknowledge accepts the context with the UPFs' tunnels for the data that waits
// (TS 23.502 4.11.1.3.3A step 5). Call it after SessionsCreated, with what
// [SMF.BufferedDataResponse] returned, and send it in the place of what ContextAcknowledge
// returned. It does not change the context. Call Release next.
func (a AMF) BufferedDataAcknowledge(ue *AMFContext, answers []BufferedData) (*gtpv2.ContextAcknowledge, error) {
	s := step{message: "BufferedData", warn: a.Warn}
	r := &ue.Relocation
	s.expect(r, IdleIn, Completed)
	var entries [16]ident.TunnelEndpoint
	for _, data := range answers {
		for _, t := range s.readBufferedData(data, &ue.Bearers) {
			entries[t.EBI] = t.Tunnel
		}
	}
	if r.Forwarding == NoForwarding {
		clear(entries[:])
	}
	ack := r.bufferedDataAcknowledge(entries)
	s.checkEncodes(field(""), ack)
	if s.failed() {
		return nil, s.unanswered()
	}
	return ack, nil
}

// bufferedDataAcknowledge names no bearer if only one was transferred (TS 29.274 table 7.3.7-1).
func (r *Relocation) bufferedDataAcknowledge(entries [16]ident.TunnelEndpoint) *gtpv2.ContextAcknowledge {
	ack := contextAcknowledge(r.header())
	for ebi := range r.Admitted.All() {
		switch {
		case !entries[ebi].IsValid():
		case r.Idle.Transferred.Len() == 1:
			ack.ForwardingFTEID = gatewayTunnel(entries[ebi])
		default:
			ack.BearerContexts = append(ack.BearerContexts, forwardingBearer(ebi, entries[ebi]))
		}
	}
	return ack
}

func forwardingBearer(ebi mapping.EBI, to ident.TunnelEndpoint) gtpv2.ContextAcknowledgeBearerContext {
	return gtpv2.ContextAcknowledgeBearerContext{EBI: gtpv2.EBI(ebi), ForwardingFTEID: *gatewayTunnel(to)}
}

// readBufferedData returns the usable tunnels of one session's bearers.
func (s *step) readBufferedData(data BufferedData, table *mapping.BearerTable) []mapping.ForwardingTunnel {
	linked, _ := table.DefaultBearer(data.Session)
	return s.bufferedDataTunnels(data.FTEID, data.Bearers, linked.EBI, bearersOfSession(table, data.Session))
}

// bufferedDataTunnels returns the usable tunnels of the known bearers. The F-TEID that names
// no bearer is that of sole.
func (s *step) bufferedDataTunnels(unnamed *gtpv2.FTEID, bearers []gtpv2.ContextAcknowledgeBearerContext, sole mapping.EBI, known mapping.EBISet) (usable []mapping.ForwardingTunnel) {
	if len(bearers) == 0 && unnamed != nil {
		bearers = []gtpv2.ContextAcknowledgeBearerContext{{EBI: gtpv2.EBI(sole), ForwardingFTEID: *unnamed}}
	}
	var listed mapping.EBISet
	for _, b := range bearers {
		part := s.part()
		part.checkOffered(bearerEBI(), b.EBI, listed, known)
		tunnel := part.endpoint(bearerFTEID("ForwardingFTEID", 0), &b.ForwardingFTEID)
		if s.forgive(&part) {
			continue
		}
		add(&listed, b.EBI)
		usable = append(usable, mapping.ForwardingTunnel{EBI: mapping.EBI(b.EBI), Tunnel: tunnel})
	}
	return usable
}

// readForwardingAcknowledge returns where the old node's buffered data goes, by bearer.
func (s *step) readForwardingAcknowledge(r *Relocation, ack *gtpv2.ContextAcknowledge) (entries [16]ident.TunnelEndpoint) {
	s.expect(r, IdleOut, Completed)
	if !s.arrived(ack != nil) || s.failed() || r.Forwarding == NoForwarding {
		return entries
	}
	if ack.ForwardingFTEID != nil && len(ack.BearerContexts) == 0 && r.Offered.Len() > 1 {
		s.remark(field("ForwardingFTEID"), codec.ErrInvalid, "it could be for any of the bearers %v", r.Offered)
		return entries
	}
	for _, t := range s.bufferedDataTunnels(ack.ForwardingFTEID, ack.BearerContexts, r.Offered.First(), r.Offered) {
		entries[t.EBI] = t.Tunnel
	}
	return entries
}

// BufferedDataRequests returns what to tell each SMF whose data can follow the UE to EPS
// (TS 23.502 4.11.1.3.2A step 5). Call it with the acknowledgement that ContextAcknowledged
// has taken. It does not change the context.
func (a AMF) BufferedDataRequests(ue *AMFContext, ack *gtpv2.ContextAcknowledge) ([]BufferedData, error) {
	s := step{message: "ContextAcknowledge", warn: a.Warn}
	entries := s.readForwardingAcknowledge(&ue.Relocation, ack)
	if s.failed() {
		return nil, s.unanswered()
	}
	var requests []BufferedData
	for _, session := range ue.Sessions {
		request := BufferedData{Session: session.ID}
		for b := range ue.Bearers.Session(session.ID) {
			switch {
			case !entries[b.EBI].IsValid():
			case len(ack.BearerContexts) == 0:
				request.FTEID = ack.ForwardingFTEID
			default:
				request.Bearers = append(request.Bearers, forwardingBearer(b.EBI, entries[b.EBI]))
			}
		}
		if session.DataWaiting && (request.FTEID != nil || request.Bearers != nil) {
			requests = append(requests, request)
		}
	}
	return requests, nil
}

// BufferedDataRequests have the old SGW send what it has buffered to 5GS, with a request for
// each PDN connection that has a tunnel there (TS 23.401 5.3.3.1A step 15). Call it with the
// acknowledgement that ContextAcknowledged has taken, and give the SGW time before Release.
// It does not change the context.
func (m MME) BufferedDataRequests(ue *MMEContext, ack *gtpv2.ContextAcknowledge) ([]*gtpv2.ModifyBearerRequest, error) {
	s := step{message: "ContextAcknowledge", warn: m.Warn}
	entries := s.readForwardingAcknowledge(&ue.Relocation, ack)
	var requests []*gtpv2.ModifyBearerRequest
	for _, c := range ue.PDNConnections {
		request := &gtpv2.ModifyBearerRequest{Header: gtpv2.Header{TEID: ue.SGW.TEID}}
		forwards := false
		for ebi := range bearersOf(c).All() {
			// The SGW is to take the tunnel for an eNB's, and needs one for every bearer
			// (TS 29.274 table 7.2.7-2, notes 3 and 6).
			enb := reservedFTEID(gtpv2.InterfaceS1UENB)
			if entries[ebi].IsValid() {
				enb = gtpv2.NewFTEID(gtpv2.InterfaceS1UENB, entries[ebi])
				forwards = true
			}
			request.BearerContexts = append(request.BearerContexts, gtpv2.ModifyBearerRequestBearerContext{EBI: gtpv2.EBI(ebi), S1UENodeBFTEID: &enb})
		}
		if forwards {
			s.checkEncodes(field(""), request)
			requests = append(requests, request)
		}
	}
	if s.failed() {
		return nil, s.unanswered()
	}
	return requests, nil
}

// LocalModifyBearerResponse answers a request that has nothing to report to the PGW, as one
// with no RAT Type, location or Handover Indication, and keeps its endpoints as each bearer's
// ENB. Those of [MME.BufferedDataRequests] are such, and must not reach the PGW, which
// would take its downlink back from 5GS.
func (g SGW) LocalModifyBearerResponse(ue *SGWContext, request *gtpv2.ModifyBearerRequest) (*gtpv2.ModifyBearerResponse, error) {
	return g.ModifyBearerResponse(ue, request, &gtpv2.ModifyBearerResponse{Cause: accepted()})
}
