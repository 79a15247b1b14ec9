package n26

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

// ModifyBearerResponse completes a move to EPS at the anchor, in either mode (TS 23.502
// 4.11.1.2.1 steps 14a and 16). It keeps the SGW's endpoints, and drops and returns the
// flows that have no usable bearer in the request, whose PCC rules the caller deletes. For a
// session that is in EPS already, a request without bearers changes nothing.
//
// A session that requires user plane integrity protection is ErrNotTransferable if EPS
// turns out to lack it, and the caller then releases it.
func (f SMF) ModifyBearerResponse(sm *SMFContext, request *gtpv2.ModifyBearerRequest) (response *gtpv2.ModifyBearerResponse, dropped mapping.QFISet, err error) {
	s := step{message: "ModifyBearerRequest", warn: f.Warn}
	if !s.arrived(request != nil) {
		return nil, 0, s.unanswered()
	}
	s.expectTEID(request.Header, sm.PGW)
	sgw := sm.SGW
	if request.SenderFTEID != nil || !sgw.IsValid() {
		sgw = s.endpoint(conditional("SenderFTEID", gtpv2.IETypeFTEID, 0), request.SenderFTEID)
	}
	response = &gtpv2.ModifyBearerResponse{Header: answer(request.Header, sgw.TEID), Cause: accepted(), APNRestriction: new(sm.APNRestriction)}
	response.MSISDN = optional(sm.MSISDN)
	s.checkSendable(response)
	if !s.failed() && sgw == sm.SGW && len(request.BearerContexts) == 0 {
		return response, 0, nil
	}
	downlinks := sm.readDownlinks(&s, request, response)
	if sm.requiresIntegrity() && !valueOf(request.Indication).UPIPSI {
		s.refuse("Indication", ErrNotTransferable, failureInTarget, gtpv2.CauseServiceNotSupported, "no UPIPSI, and the session requires user plane integrity protection")
	}
	if s.failed() {
		reply := &gtpv2.ModifyBearerResponse{Header: response.Header}
		return nil, 0, s.toPeer(reply, &reply.Cause)
	}

	if f.Interop.EarlyPathSwitch && !sm.SGW.IsValid() {
		sm.Left = &SessionIn5GS{Downlink: sm.Downlink, Flows: sm.Flows, Rules: sm.Rules, Bearers: sm.Bearers, BearerUplinks: sm.BearerUplinks}
	}
	sm.SGW = sgw
	sm.BearerDownlinks = downlinks
	// During a handover to 5GS the endpoint is the target's, and still to be used.
	if sm.Relocation.State != Prepared {
		sm.Downlink = ident.TunnelEndpoint{}
	}
	var modified mapping.EBISet
	for ebi := range downlinks {
		modified |= mapping.EBIs(ebi)
	}
	return response, sm.keepFlows(sm.flowsOn(modified)), nil
}

// readDownlinks returns the SGW's endpoint for each bearer that has a usable one, and lists
// the request's bearers in the response (TS 29.274 14.3.1).
func (sm *SMFContext) readDownlinks(s *step, request *gtpv2.ModifyBearerRequest, response *gtpv2.ModifyBearerResponse) map[mapping.EBI]ident.TunnelEndpoint {
	s.need(conditional("BearerContexts", gtpv2.IETypeBearerContext, 0), len(request.BearerContexts) > 0)
	linked, _ := sm.Bearers.DefaultBearer(sm.ID)
	downlinks := map[mapping.EBI]ident.TunnelEndpoint{}
	var listed mapping.EBISet
	for _, b := range request.BearerContexts {
		part := s.part()
		part.checkNewEBI(bearerEBI(), b.EBI, listed)
		if s.forgive(&part) {
			continue
		}
		add(&listed, b.EBI)
		part.expectBearer(b.EBI, bearersOfSession(&sm.Bearers, sm.ID))
		f := inAnyInstance(gtpv2.InterfaceS5S8SGWUser, b.S5USGWFTEID, b.S1UENodeBFTEID, b.S12RNCFTEID, b.S4USGSNFTEID, b.S11UMMEFTEID)
		downlink := part.endpoint(bearerFTEID("S5USGWFTEID", 1), f)
		result := gtpv2.ModifyBearerResponseBearerContext{EBI: b.EBI, Cause: accepted()}
		switch {
		case !part.failed():
			result.ChargingID = sm.ChargingID
			downlinks[mapping.EBI(b.EBI)] = downlink
		case mapping.EBI(b.EBI) == linked.EBI:
			s.failAs(&part)
		default:
			s.forgive(&part)
			result.Cause.Value = part.cause.Value
			response.Cause.Value = gtpv2.CauseRequestAcceptedPartially
		}
		response.BearerContexts = append(response.BearerContexts, result)
	}
	if !listed.Has(linked.EBI) {
		s.refuse("BearerContexts", codec.ErrInvalid, failureInTarget, gtpv2.CauseContextNotFound, "%v lack the default bearer", listed)
	}
	return downlinks
}
