package n26

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

// SGW is the configuration of an SGW's steps, which never change it. They cover what a
// move between the systems asks of an SGW, and not the rest of S11.
type SGW struct {
	// NewTunnel gives a fresh endpoint of the SGW on one of S11S4SGWControl,
	// S5S8SGWControl, S1USGW, S5S8SGWUser and SGWUPFDownlinkForwarding. It is called
	// only once a request has been found sound.
	NewTunnel func(gtpv2.InterfaceType) (ident.TunnelEndpoint, error)
}

// SGWContext is one UE at an SGW. It starts empty, and encoding/json stores it whole.
type SGWContext struct {
	IMSI ident.IMSI `json:"imsi,omitzero"`
	MEI  gtpv2.MEI  `json:"mei,omitzero"`
	// S11 is the SGW's own control endpoint for this UE, and MME the MME's.
	S11            ident.TunnelEndpoint `json:"s11,omitzero"`
	MME            ident.TunnelEndpoint `json:"mme,omitzero"`
	ServingNetwork ident.PLMN           `json:"servingNetwork,omitzero"`
	TimeZone       *gtpv2.UETimeZone    `json:"timeZone,omitzero"`
	Sessions       []SGWSession         `json:"sessions,omitzero"`
	// Forwarding relays the tunnels of indirect forwarding. Give it to [gtpu.Table.Set]
	// after a step that creates or deletes them.
	Forwarding []gtpu.Rule `json:"forwarding,omitzero"`
}

// SGWSession is what an SGW knows of a PDN connection.
type SGWSession struct {
	LinkedEBI mapping.EBI `json:"linkedEBI"`
	// S5 is the SGW's own control endpoint for the connection, and PGW the PGW's.
	S5      ident.TunnelEndpoint `json:"s5"`
	PGW     ident.TunnelEndpoint `json:"pgw"`
	Bearers []SGWBearer          `json:"bearers"`
}

// SGWBearer is a bearer's two paths through an SGW: uplink from S1U to PGW, and
// downlink from S5U to ENB, which is zero while no eNB has the bearer. One that came
// marked for removal has only S5U.
type SGWBearer struct {
	EBI mapping.EBI          `json:"ebi"`
	S1U ident.TunnelEndpoint `json:"s1u,omitzero"`
	PGW ident.TunnelEndpoint `json:"pgw,omitzero"`
	S5U ident.TunnelEndpoint `json:"s5u"`
	ENB ident.TunnelEndpoint `json:"enb,omitzero"`
}

func (g SGW) newTunnel(s *step, on gtpv2.InterfaceType) ident.TunnelEndpoint {
	at := own("SGW.NewTunnel")
	if s.failed() || !s.need(at, g.NewTunnel != nil) {
		return ident.TunnelEndpoint{}
	}
	e, err := g.NewTunnel(on)
	s.check(at, err)
	s.reachable(at, e)
	s.need(at, e.TEID != 0)
	if s.failed() {
		s.cause.Value = gtpv2.CauseNoResourcesAvailable
	}
	return e
}

func (session *SGWSession) bearers() (set mapping.EBISet) {
	for _, b := range session.Bearers {
		set |= mapping.EBIs(b.EBI)
	}
	return set
}

func (ue *SGWContext) bearers() (set mapping.EBISet) {
	for i := range ue.Sessions {
		set |= ue.Sessions[i].bearers()
	}
	return set
}

func (ue *SGWContext) expectKnown(s *step, h gtpv2.Header) {
	if !ue.S11.IsValid() || h.TEID != ue.S11.TEID {
		s.refuse("TEID", ErrUnexpected, wrongState, gtpv2.CauseContextNotFound, "%#x is not this UE's", h.TEID)
	}
}

// answer has a TEID of zero for a UE that is not known (TS 29.274 5.5.2).
func (ue *SGWContext) answer(request gtpv2.Header) gtpv2.Header {
	if request.TEID != ue.S11.TEID {
		return answer(request, 0)
	}
	return answer(request, ue.MME.TEID)
}

// CreateSessionResponse takes on a PDN connection that its PGW already has (TS 23.502
// 4.11.1.2.1 step 5, 4.11.1.3.2 step 9). For an idle UE the request has OI set, and
// modify then goes to the PGW, whose acceptance the response should wait for. Any
// connection or bearer that held one of the request's EBIs is dropped (TS 29.274 7.2.1).
func (g SGW) CreateSessionResponse(ue *SGWContext, request *gtpv2.CreateSessionRequest) (response *gtpv2.CreateSessionResponse, modify *gtpv2.ModifyBearerRequest, err error) {
	s, next := step{message: "CreateSessionRequest"}, *ue
	if !s.arrived(request != nil) {
		return nil, nil, s.unanswered()
	}
	session := ue.readCreateSession(&s, request)
	next.IMSI, next.MEI, next.ServingNetwork = valueOf(request.IMSI), valueOf(request.MEI), valueOf(request.ServingNetwork)
	next.TimeZone = request.UETimeZone
	if next.MME = request.SenderFTEID.Endpoint(); !ue.S11.IsValid() {
		next.S11 = g.newTunnel(&s, gtpv2.InterfaceS11S4SGWControl)
	}
	session.S5 = g.newTunnel(&s, gtpv2.InterfaceS5S8SGWControl)
	header := answer(request.Header, next.MME.TEID)
	response = &gtpv2.CreateSessionResponse{Header: header, Cause: accepted(), SenderFTEID: new(gtpv2.NewFTEID(gtpv2.InterfaceS11S4SGWControl, next.S11))}
	for i := range session.Bearers {
		b := &session.Bearers[i]
		b.S1U, b.S5U = g.newTunnel(&s, gtpv2.InterfaceS1USGW), g.newTunnel(&s, gtpv2.InterfaceS5S8SGWUser)
		response.BearerContexts = append(response.BearerContexts, gtpv2.CreateSessionResponseBearerContext{
			EBI: gtpv2.EBI(b.EBI), Cause: accepted(), S1USGWFTEID: new(gtpv2.NewFTEID(gtpv2.InterfaceS1USGW, b.S1U)),
		})
	}
	for _, b := range request.BearerContextsToRemove {
		session.Bearers = append(session.Bearers, SGWBearer{EBI: mapping.EBI(b.EBI), S5U: g.newTunnel(&s, gtpv2.InterfaceS5S8SGWUser)})
		response.BearerContextsMarkedForRemoval = append(response.BearerContextsMarkedForRemoval, gtpv2.CreateSessionResponseBearerToRemove{EBI: b.EBI, Cause: accepted()})
	}
	if s.failed() {
		reply := &gtpv2.CreateSessionResponse{Header: header}
		return nil, nil, s.toPeer(reply, &reply.Cause)
	}
	next.Sessions = append(ue.sessionsWithout(session.bearers(), request.TEID == 0), session)
	*ue = next
	if valueOf(request.Indication).OI {
		modify = ue.modifyBearer(&session, request.RATType, request.ULI, request.Indication)
	}
	return response, modify, nil
}

// sessionsWithout returns a copy of the sessions in which the EBIs are free. A dedicated
// bearer takes its whole session with it only if whole is set.
func (ue *SGWContext) sessionsWithout(ebis mapping.EBISet, whole bool) (kept []SGWSession) {
	for _, session := range ue.Sessions {
		if ebis.Has(session.LinkedEBI) || whole && session.bearers()&ebis != 0 {
			continue
		}
		session.Bearers = slices.DeleteFunc(slices.Clone(session.Bearers), func(b SGWBearer) bool { return ebis.Has(b.EBI) })
		kept = append(kept, session)
	}
	return kept
}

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
	taken, at := mapping.EBISet(0), bearerEBI()
	for _, b := range request.BearerContexts {
		s.checkNewEBI(at, b.EBI, taken)
		add(&taken, b.EBI)
		uplink := inAnyInstance(gtpv2.InterfaceS5S8PGWUser, b.S5UPGWFTEID, b.S5USGWFTEID, b.S4USGSNFTEID, b.S1UENodeBFTEID, b.S12RNCFTEID)
		pgw := s.endpoint(bearerFTEID("S5UPGWFTEID", 3), uplink)
		session.Bearers = append(session.Bearers, SGWBearer{EBI: mapping.EBI(b.EBI), PGW: pgw})
	}
	for _, b := range request.BearerContextsToRemove {
		s.checkNewEBI(at, b.EBI, taken)
		add(&taken, b.EBI)
	}
	session.LinkedEBI, at = mapping.EBI(valueOf(request.LinkedEBI)), conditional("LinkedEBI", gtpv2.IETypeEBI, 0)
	if s.need(at, request.LinkedEBI != nil) && !session.bearers().Has(session.LinkedEBI) {
		s.fail(at, codec.ErrInvalid, "%d is not among the bearers %v", session.LinkedEBI, session.bearers())
	}
	return session
}

// modifyBearer names every bearer to the PGW, even one marked for removal (TS 29.274
// table 7.2.7-1, note 2). A support flag that it left out would count as withdrawn (note 18).
func (ue *SGWContext) modifyBearer(session *SGWSession, rat gtpv2.RATType, uli *gtpv2.ULI, fromMME *gtpv2.Indication) *gtpv2.ModifyBearerRequest {
	mme := valueOf(fromMME)
	m := &gtpv2.ModifyBearerRequest{
		Header:         gtpv2.Header{TEID: session.PGW.TEID},
		IMSI:           optional(ue.IMSI),
		MEI:            optional(ue.MEI),
		UETimeZone:     ue.TimeZone,
		Indication:     flags(gtpv2.Indication{EPCOSI: mme.EPCOSI, UPIPSI: mme.UPIPSI, CRSI: mme.CRSI, CCRSI: mme.CCRSI, ENBCRSI: mme.ENBCRSI}),
		ULI:            uli,
		ServingNetwork: optional(ue.ServingNetwork),
		RATType:        optional(rat),
		SenderFTEID:    new(gtpv2.NewFTEID(gtpv2.InterfaceS5S8SGWControl, session.S5)),
	}
	for _, b := range session.Bearers {
		m.BearerContexts = append(m.BearerContexts, gtpv2.ModifyBearerRequestBearerContext{
			EBI: gtpv2.EBI(b.EBI), S5USGWFTEID: new(gtpv2.NewFTEID(gtpv2.InterfaceS5S8SGWUser, b.S5U)),
		})
	}
	return m
}

// readModifyBearer returns the session that the request is for, with its eNB endpoints.
func (ue *SGWContext) readModifyBearer(s *step, request *gtpv2.ModifyBearerRequest) (index int, session SGWSession) {
	ue.expectKnown(s, request.Header)
	if !s.need(conditional("BearerContexts", gtpv2.IETypeBearerContext, 0), len(request.BearerContexts) > 0) {
		return 0, session
	}
	index = slices.IndexFunc(ue.Sessions, func(c SGWSession) bool { return has(c.bearers(), request.BearerContexts[0].EBI) })
	if index < 0 {
		s.refuse("BearerContexts", codec.ErrInvalid, failureInTarget, gtpv2.CauseContextNotFound, "the UE has no EBI %d", request.BearerContexts[0].EBI)
		return 0, session
	}
	session = ue.Sessions[index]
	session.Bearers = slices.Clone(session.Bearers)
	var listed mapping.EBISet
	at := bearerEBI()
	for _, b := range request.BearerContexts {
		if !s.checkOffered(at, b.EBI, listed, session.bearers()) || !s.need(bearerFTEID("S1UENodeBFTEID", 0), b.S1UENodeBFTEID != nil) {
			break
		}
		add(&listed, b.EBI)
		i := slices.IndexFunc(session.Bearers, func(held SGWBearer) bool { return held.EBI == mapping.EBI(b.EBI) })
		// A reserved address stands for a connection that the eNB refused.
		if session.Bearers[i].ENB = b.S1UENodeBFTEID.Endpoint(); !isReachable(session.Bearers[i].ENB) {
			session.Bearers[i].ENB = ident.TunnelEndpoint{}
		}
	}
	for _, b := range request.BearerContextsToRemove {
		s.checkOffered(at, b.EBI, listed, session.bearers())
		add(&listed, b.EBI)
	}
	return index, session
}

func (ue *SGWContext) refuseModifyBearer(s *step, request *gtpv2.ModifyBearerRequest) *Error {
	reply := &gtpv2.ModifyBearerResponse{Header: ue.answer(request.Header)}
	return s.toPeer(reply, &reply.Cause)
}

// ModifyBearerRequest turns the MME's request into the one that points the PGW's downlink
// at this SGW (TS 23.502 4.11.1.2.1 step 14a). It does not change the context.
func (g SGW) ModifyBearerRequest(ue *SGWContext, request *gtpv2.ModifyBearerRequest) (*gtpv2.ModifyBearerRequest, error) {
	s := step{message: "ModifyBearerRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	_, session := ue.readModifyBearer(&s, request)
	if s.failed() {
		return nil, ue.refuseModifyBearer(&s, request)
	}
	return ue.modifyBearer(&session, valueOf(request.RATType), request.ULI, request.Indication), nil
}

// ModifyBearerResponse answers the MME's request once the PGW has answered, and keeps the
// eNB's endpoints (TS 23.502 4.11.1.2.1 step 17). The PGW's rejection is ErrRejected, and
// the Reply relays its cause.
func (g SGW) ModifyBearerResponse(ue *SGWContext, request *gtpv2.ModifyBearerRequest, pgw *gtpv2.ModifyBearerResponse) (*gtpv2.ModifyBearerResponse, error) {
	s := step{message: "ModifyBearerRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	index, session := ue.readModifyBearer(&s, request)
	s.message = "ModifyBearerResponse"
	switch {
	case s.failed():
	case pgw == nil:
		s.refuse("", codec.ErrMissing, failureInTarget, gtpv2.CauseRemotePeerNotResponding, "no such message came")
	case pgw.Cause.Value.IsRejection():
		s.refuse("Cause", ErrRejected, failureInTarget, pgw.Cause.Value, "%v", pgw.Cause.Value)
		s.cause.CS = true
	case !pgw.Cause.Value.IsAcceptance():
		s.refuse("Cause", codec.ErrInvalid, failureInTarget, gtpv2.CauseInvalidReplyFromRemotePeer, "%v", pgw.Cause.Value)
	}
	if s.failed() {
		return nil, ue.refuseModifyBearer(&s, request)
	}
	response := &gtpv2.ModifyBearerResponse{
		Header:                        ue.answer(request.Header),
		Cause:                         accepted(),
		APNRestriction:                pgw.APNRestriction,
		ChangeReportingAction:         pgw.ChangeReportingAction,
		CSGInformationReportingAction: pgw.CSGInformationReportingAction,
		HeNBInformationReporting:      pgw.HeNBInformationReporting,
		PresenceReportingAreaActions:  pgw.PresenceReportingAreaActions,
		PGWChangeInfo:                 pgw.PGWChangeInfo,
	}
	for _, b := range session.Bearers {
		ebi := gtpv2.EBI(b.EBI)
		if slices.ContainsFunc(request.BearerContextsToRemove, func(r gtpv2.ModifyBearerRequestBearerToRemove) bool { return r.EBI == ebi }) {
			response.BearerContextsMarkedForRemoval = append(response.BearerContextsMarkedForRemoval, gtpv2.ModifyBearerResponseBearerToRemove{EBI: ebi, Cause: accepted()})
			continue
		}
		result := gtpv2.ModifyBearerResponseBearerContext{EBI: ebi, Cause: accepted(), S1USGWFTEID: new(gtpv2.NewFTEID(gtpv2.InterfaceS1USGW, b.S1U))}
		if !b.S1U.IsValid() { // marked for removal from the start
			result.Cause.Value, result.S1USGWFTEID, response.Cause.Value = gtpv2.CauseContextNotFound, nil, gtpv2.CauseRequestAcceptedPartially
		}
		for _, fromPGW := range pgw.BearerContexts {
			if fromPGW.EBI == ebi && fromPGW.Cause.Value.IsRejection() {
				result.Cause, response.Cause.Value = gtpv2.Cause{Value: fromPGW.Cause.Value, CS: true}, gtpv2.CauseRequestAcceptedPartially
			}
		}
		response.BearerContexts = append(response.BearerContexts, result)
	}
	ue.Sessions = slices.Clone(ue.Sessions)
	ue.Sessions[index] = session
	return response, nil
}

// DeleteSessionResponse drops the PDN connection that the request names, or all of them if
// it names none. With OI set, toPGW is the request that releases the connection at its PGW.
func (g SGW) DeleteSessionResponse(ue *SGWContext, request *gtpv2.DeleteSessionRequest) (response *gtpv2.DeleteSessionResponse, toPGW *gtpv2.DeleteSessionRequest, err error) {
	s := step{message: "DeleteSessionRequest"}
	if !s.arrived(request != nil) {
		return nil, nil, s.unanswered()
	}
	ue.expectKnown(&s, request.Header)
	indication := valueOf(request.Indication)
	if indication.OI && indication.SI {
		s.fail(conditional("Indication", gtpv2.IETypeIndication, 0), codec.ErrInvalid, "both OI and SI are set")
	}
	s.need(conditional("LinkedEBI", gtpv2.IETypeEBI, 0), request.LinkedEBI != nil || !indication.OI)
	i := slices.IndexFunc(ue.Sessions, func(c SGWSession) bool { return c.LinkedEBI == mapping.EBI(valueOf(request.LinkedEBI)) })
	if request.LinkedEBI != nil && i < 0 {
		s.refuse("LinkedEBI", codec.ErrInvalid, failureInTarget, gtpv2.CauseContextNotFound, "%d is no default bearer of the UE", *request.LinkedEBI)
	}
	response = &gtpv2.DeleteSessionResponse{Header: ue.answer(request.Header), Cause: accepted()}
	if s.failed() {
		return nil, nil, s.toPeer(response, &response.Cause)
	}
	if request.LinkedEBI == nil {
		ue.Sessions = nil
		return response, nil, nil
	}
	if indication.OI {
		toPGW = &gtpv2.DeleteSessionRequest{Header: gtpv2.Header{TEID: ue.Sessions[i].PGW.TEID}, LinkedEBI: request.LinkedEBI}
	}
	ue.Sessions = slices.Concat(ue.Sessions[:i], ue.Sessions[i+1:])
	return response, toPGW, nil
}
