package n26

import (
	"cmp"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

// CreateSessionResponse takes on a PDN connection that its PGW already has (TS 23.502
// 4.11.1.2.1 step 5, 4.11.1.3.2 step 9). For an idle UE the request has OI set, and
// modify then goes to the PGW: give its answer and response to IdleCreateSessionResponse.
// Any connection or bearer that held one of the request's EBIs is dropped (TS 29.274 7.2.1).
func (g SGW) CreateSessionResponse(ue *SGWContext, request *gtpv2.CreateSessionRequest) (response *gtpv2.CreateSessionResponse, modify *gtpv2.ModifyBearerRequest, err error) {
	s := step{message: "CreateSessionRequest"}
	if !s.arrived(request != nil) {
		return nil, nil, s.unanswered()
	}
	session := ue.readCreateSession(&s, request)
	next := *ue
	next.takeUE(request)
	if !ue.S11.IsValid() {
		next.S11 = g.newTunnel(&s, gtpv2.InterfaceS11S4SGWControl)
	}
	session.S5 = g.newTunnel(&s, gtpv2.InterfaceS5S8SGWControl)
	response = &gtpv2.CreateSessionResponse{
		Header:      answer(request.Header, next.MME.TEID),
		Cause:       accepted(),
		SenderFTEID: new(gtpv2.NewFTEID(gtpv2.InterfaceS11S4SGWControl, next.S11)),
	}
	g.createBearers(&s, &session, request, response)
	if valueOf(request.Indication).OI {
		modify = next.modifyBearer(&session, request.ULI, request.Indication)
		modify.UCI = request.UCI
		modify.MMEFQCSID = request.MMEFQCSID
		modify.ServingPLMNRateControl = request.ServingPLMNRateControl
		s.checkSendable(modify)
	}
	if s.failed() {
		reply := &gtpv2.CreateSessionResponse{Header: response.Header}
		return nil, nil, s.toPeer(reply, &reply.Cause)
	}
	session.Pending = !valueOf(request.Indication).OI
	next.Sessions = append(ue.sessionsWithout(session.bearers(), request.TEID == 0), session)
	*ue = next
	return response, modify, nil
}

// IdleCreateSessionResponse returns the response to send once the PGW has answered the modify
// of CreateSessionResponse, whose response is created (TS 23.502 4.11.1.3.2 steps 10 to 12).
// If the PGW refuses or pgw is nil, the session is dropped and the error's Reply says so.
func (g SGW) IdleCreateSessionResponse(ue *SGWContext, created *gtpv2.CreateSessionResponse, pgw *gtpv2.ModifyBearerResponse) (*gtpv2.CreateSessionResponse, error) {
	s := step{message: "ModifyBearerResponse"}
	if !s.need(own("CreateSessionResponse"), created != nil) {
		return nil, s.unanswered()
	}
	reply := &gtpv2.CreateSessionResponse{Header: created.Header}
	i := slices.IndexFunc(ue.Sessions, func(c SGWSession) bool { return c.isIn(created) })
	if i < 0 {
		s.refuse("", ErrUnexpected, wrongState, gtpv2.CauseContextNotFound, "the session has been deleted or replaced")
		return nil, s.toPeer(reply, &reply.Cause)
	}
	s.expectPGWsAcceptance(pgw)
	if s.failed() {
		ue.drop(i)
		return nil, s.toPeer(reply, &reply.Cause)
	}

	response := *created
	response.APNRestriction = pgw.APNRestriction
	response.ChangeReportingAction = pgw.ChangeReportingAction
	response.CSGInformationReportingAction = pgw.CSGInformationReportingAction
	response.HeNBInformationReporting = pgw.HeNBInformationReporting
	response.PresenceReportingAreaActions = pgw.PresenceReportingAreaActions
	response.BearerContexts = slices.Clone(created.BearerContexts)
	for j, b := range response.BearerContexts {
		cause := causeAtPGW(pgw, b.EBI)
		if cause.Value.IsRejection() && mapping.EBI(b.EBI) != ue.Sessions[i].LinkedEBI {
			response.BearerContexts[j] = gtpv2.CreateSessionResponseBearerContext{EBI: b.EBI, Cause: cause}
			response.Cause.Value = gtpv2.CauseRequestAcceptedPartially
		}
	}
	ue.Sessions = slices.Clone(ue.Sessions)
	ue.Sessions[i].dropUnknown(pgw)
	return &response, nil
}

// isIn reports whether the response gave out the tunnel of the session's default bearer.
func (session *SGWSession) isIn(response *gtpv2.CreateSessionResponse) bool {
	linked := session.bearer(gtpv2.EBI(session.LinkedEBI))
	return linked != nil && slices.ContainsFunc(response.BearerContexts, func(b gtpv2.CreateSessionResponseBearerContext) bool {
		return mapping.EBI(b.EBI) == linked.EBI && endpointOf(b.S1USGWFTEID) == linked.S1U
	})
}

func (ue *SGWContext) takeUE(request *gtpv2.CreateSessionRequest) {
	ue.IMSI = valueOf(request.IMSI)
	ue.MME = request.SenderFTEID.Endpoint()
	ue.MEI = cmp.Or(owned(valueOf(request.MEI)), ue.MEI)
	ue.ServingNetwork = cmp.Or(valueOf(request.ServingNetwork), ue.ServingNetwork)
	ue.TimeZone = cmp.Or(owned(request.UETimeZone), ue.TimeZone)
	ue.RATType = ratForPGW(request.RATType, request.Indication)
}

// readCreateSession checks all that the connection cannot do without.
func (ue *SGWContext) readCreateSession(s *step, request *gtpv2.CreateSessionRequest) (session SGWSession) {
	if request.TEID != 0 {
		ue.expectKnown(s, request.Header)
	}
	if ue.S11.IsValid() && valueOf(request.IMSI) != ue.IMSI {
		s.refuse("IMSI", ErrUnexpected, wrongState, gtpv2.CauseContextNotFound, "another UE's")
	}
	s.endpoint(mandatory("SenderFTEID", gtpv2.IETypeFTEID, 0), &request.SenderFTEID)
	s.need(mandatory("RATType", gtpv2.IETypeRATType, 0), request.RATType != 0)
	session.PGW = s.endpoint(conditional("PGWFTEID", gtpv2.IETypeFTEID, 1), request.PGWFTEID)
	if session.PGW.TEID == 0 {
		s.refuse("PGWFTEID", ErrNotTransferable, failureInTarget, gtpv2.CauseServiceNotSupported, "a TEID of zero asks for a new PDN connection")
	}
	s.need(mandatory("BearerContexts", gtpv2.IETypeBearerContext, 0), len(request.BearerContexts) > 0)

	at := conditional("LinkedEBI", gtpv2.IETypeEBI, 0)
	s.need(at, request.LinkedEBI != nil)
	linked := valueOf(request.LinkedEBI)
	session.LinkedEBI = mapping.EBI(linked)
	i := slices.IndexFunc(request.BearerContexts, func(b gtpv2.CreateSessionRequestBearerContext) bool { return b.EBI == linked })
	if i < 0 {
		s.fail(at, codec.ErrInvalid, "%d is not among the bearers", linked)
		return session
	}
	s.checkNewEBI(bearerEBI(), linked, 0)
	s.pgwUplink(&request.BearerContexts[i])
	return session
}

func (s *step) pgwUplink(b *gtpv2.CreateSessionRequestBearerContext) ident.TunnelEndpoint {
	f := inAnyInstance(gtpv2.InterfaceS5S8PGWUser, b.S5UPGWFTEID, b.S5USGWFTEID, b.S4USGSNFTEID, b.S1UENodeBFTEID, b.S12RNCFTEID)
	return s.endpoint(bearerFTEID("S5UPGWFTEID", 3), f)
}

// createBearers gives the session the request's bearers, and lists them in the response. A
// dedicated bearer that cannot be created is refused alone (TS 29.274 table 7.2.2-2).
func (g SGW) createBearers(s *step, session *SGWSession, request *gtpv2.CreateSessionRequest, response *gtpv2.CreateSessionResponse) {
	session.Bearers = slices.Grow(session.Bearers, len(request.BearerContexts))
	response.BearerContexts = slices.Grow(response.BearerContexts, len(request.BearerContexts))
	var listed mapping.EBISet
	for i := range request.BearerContexts {
		b := &request.BearerContexts[i]
		if s.failed() || !isNewEBI(b.EBI, listed) {
			continue
		}
		add(&listed, b.EBI)
		part := s.part()
		bearer := SGWBearer{EBI: mapping.EBI(b.EBI), PGW: part.pgwUplink(b)}
		bearer.S1U = g.newTunnel(&part, gtpv2.InterfaceS1USGW)
		bearer.S5U = g.newTunnel(&part, gtpv2.InterfaceS5S8SGWUser)
		result := gtpv2.CreateSessionResponseBearerContext{EBI: b.EBI, Cause: accepted()}
		switch {
		case !part.failed():
			session.Bearers = append(session.Bearers, bearer)
			result.S1USGWFTEID = new(gtpv2.NewFTEID(gtpv2.InterfaceS1USGW, bearer.S1U))
		case bearer.EBI == session.LinkedEBI:
			s.failAs(&part)
		default:
			result.Cause.Value = part.cause.Value
			response.Cause.Value = gtpv2.CauseRequestAcceptedPartially
		}
		response.BearerContexts = append(response.BearerContexts, result)
	}
	for _, b := range request.BearerContextsToRemove {
		if s.failed() || !isNewEBI(b.EBI, listed) {
			continue
		}
		add(&listed, b.EBI)
		part := s.part()
		downlink := g.newTunnel(&part, gtpv2.InterfaceS5S8SGWUser)
		if !part.failed() {
			session.Bearers = append(session.Bearers, SGWBearer{EBI: mapping.EBI(b.EBI), S5U: downlink})
		}
		result := gtpv2.CreateSessionResponseBearerToRemove{EBI: b.EBI, Cause: accepted()}
		response.BearerContextsMarkedForRemoval = append(response.BearerContextsMarkedForRemoval, result)
	}
}

// sessionsWithout returns a copy of the sessions in which the EBIs are free. A dedicated
// bearer takes its whole session with it only if whole is set.
func (ue *SGWContext) sessionsWithout(ebis mapping.EBISet, whole bool) (kept []SGWSession) {
	for _, session := range ue.Sessions {
		if ebis.Has(session.LinkedEBI) || whole && session.bearers()&ebis != 0 {
			continue
		}
		session.keepBearers(^ebis)
		kept = append(kept, session)
	}
	return kept
}
