package n26

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

// ModifyBearerResponse completes a move to EPS at the anchor, in either mode (TS 23.502
// 4.11.1.2.1 steps 14a and 16). It keeps the SGW's endpoints, and drops and returns the
// flows that have no bearer in the request, whose PCC rules the caller deletes.
//
// A session that requires user plane integrity protection is ErrNotTransferable if EPS
// turns out to lack it, and the caller then releases it.
func (f SMF) ModifyBearerResponse(sm *SMFContext, request *gtpv2.ModifyBearerRequest) (response *gtpv2.ModifyBearerResponse, dropped mapping.QFISet, err error) {
	s := step{message: "ModifyBearerRequest"}
	if !s.arrived(request != nil) {
		return nil, 0, s.unanswered()
	}
	s.expectTEID(request.Header, sm.PGW)
	sgw := s.endpoint(conditional("SenderFTEID", gtpv2.IETypeFTEID, 0), request.SenderFTEID)
	s.need(conditional("BearerContexts", gtpv2.IETypeBearerContext, 0), len(request.BearerContexts) > 0)
	response = &gtpv2.ModifyBearerResponse{Header: answer(request.Header, sgw.TEID), Cause: accepted(), APNRestriction: new(sm.APNRestriction)}
	known, downlinks := bearersOfSession(&sm.Bearers, sm.ID), map[mapping.EBI]ident.TunnelEndpoint{}
	var listed mapping.EBISet
	for _, b := range request.BearerContexts {
		s.checkNewEBI(bearerEBI(), b.EBI, listed)
		add(&listed, b.EBI)
		result := gtpv2.ModifyBearerResponseBearerContext{EBI: b.EBI, Cause: accepted()}
		if has(known, b.EBI) {
			result.ChargingID = sm.ChargingID
			downlink := inAnyInstance(gtpv2.InterfaceS5S8SGWUser, b.S5USGWFTEID, b.S1UENodeBFTEID, b.S12RNCFTEID, b.S4USGSNFTEID, b.S11UMMEFTEID)
			downlinks[mapping.EBI(b.EBI)] = s.endpoint(bearerFTEID("S5USGWFTEID", 1), downlink)
		} else {
			result.Cause.Value, response.Cause.Value = gtpv2.CauseContextNotFound, gtpv2.CauseRequestAcceptedPartially
		}
		response.BearerContexts = append(response.BearerContexts, result)
	}
	if linked, _ := sm.Bearers.DefaultBearer(sm.ID); !listed.Has(linked.EBI) {
		s.refuse("BearerContexts", codec.ErrInvalid, failureInTarget, gtpv2.CauseContextNotFound, "%v lack the default bearer", listed)
	}
	if sm.requiresIntegrity() && !valueOf(request.Indication).UPIPSI {
		s.refuse("Indication", ErrNotTransferable, failureInTarget, gtpv2.CauseServiceNotSupported, "no UPIPSI, and the session requires user plane integrity protection")
	}
	if s.failed() {
		reply := &gtpv2.ModifyBearerResponse{Header: answer(request.Header, valueOf(request.SenderFTEID).TEID)}
		return nil, 0, s.toPeer(reply, &reply.Cause)
	}
	if f.Interop.EarlyPathSwitch && !sm.SGW.IsValid() {
		sm.Left = &SessionIn5GS{Downlink: sm.Downlink, Flows: sm.Flows, Rules: sm.Rules, Bearers: sm.Bearers, BearerUplinks: sm.BearerUplinks}
	}
	sm.SGW = sgw
	sm.BearerDownlinks = downlinks
	sm.Downlink = ident.TunnelEndpoint{}
	return response, sm.keepFlows(sm.flowsOn(listed)), nil
}
