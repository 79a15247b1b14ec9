package n26

import (
	"cmp"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

// modifyBearer names every bearer to the PGW, even one marked for removal (TS 29.274
// table 7.2.7-1, note 2). A support flag that it left out would count as withdrawn (note 18).
func (ue *SGWContext) modifyBearer(session *SGWSession, uli *gtpv2.ULI, fromMME *gtpv2.Indication) *gtpv2.ModifyBearerRequest {
	mme := valueOf(fromMME)
	m := &gtpv2.ModifyBearerRequest{
		Header:         gtpv2.Header{TEID: session.PGW.TEID},
		IMSI:           optional(ue.IMSI),
		MEI:            optional(ue.MEI),
		UETimeZone:     ue.TimeZone,
		Indication:     flags(gtpv2.Indication{HI: mme.HI, EPCOSI: mme.EPCOSI, UPIPSI: mme.UPIPSI, CRSI: mme.CRSI, CCRSI: mme.CCRSI, ENBCRSI: mme.ENBCRSI}),
		ULI:            uli,
		ServingNetwork: optional(ue.ServingNetwork),
		RATType:        optional(ue.RATType),
		SenderFTEID:    new(gtpv2.NewFTEID(gtpv2.InterfaceS5S8SGWControl, session.S5)),
	}
	for _, b := range session.Bearers {
		m.BearerContexts = append(m.BearerContexts, gtpv2.ModifyBearerRequestBearerContext{
			EBI: gtpv2.EBI(b.EBI), S5USGWFTEID: new(gtpv2.NewFTEID(gtpv2.InterfaceS5S8SGWUser, b.S5U)),
		})
	}
	return m
}

// modification is an MME's Modify Bearer Request that has been checked.
type modification struct {
	// session is the one at index, as the request leaves it.
	index   int
	session SGWSession
	// causes has the outcome for each bearer to be modified.
	causes [16]gtpv2.CauseValue
}

// readModifyBearer follows TS 29.274 14.3.1: a bearer that the SGW does not know is refused
// alone, and a dedicated bearer that the request omits is deleted.
func (ue *SGWContext) readModifyBearer(s *step, request *gtpv2.ModifyBearerRequest) (m modification) {
	ue.expectKnown(s, request.Header)
	s.need(conditional("BearerContexts", gtpv2.IETypeBearerContext, 0), len(request.BearerContexts) > 0)
	var listed mapping.EBISet
	for _, b := range request.BearerContexts {
		add(&listed, b.EBI)
	}
	m.index = slices.IndexFunc(ue.Sessions, func(c SGWSession) bool { return listed.Has(c.LinkedEBI) })
	if m.index < 0 {
		m.index = slices.IndexFunc(ue.Sessions, func(c SGWSession) bool { return c.bearers()&listed != 0 })
	}
	if m.index < 0 {
		s.refuse("BearerContexts", codec.ErrInvalid, failureInTarget, gtpv2.CauseContextNotFound, "the UE has none of the bearers %v", listed)
		return m
	}
	for _, b := range request.BearerContextsToRemove {
		add(&listed, b.EBI)
	}
	m.session = ue.Sessions[m.index]
	m.session.Bearers = m.session.copyOfBearers(listed | mapping.EBIs(m.session.LinkedEBI))

	for _, b := range request.BearerContexts {
		if !isNewEBI(b.EBI, 0) || m.causes[b.EBI] != 0 {
			continue
		}
		part := s.part()
		m.session.takeDownlink(&part, b)
		m.causes[b.EBI] = cmp.Or(part.cause.Value, gtpv2.CauseRequestAccepted)
		if mapping.EBI(b.EBI) == m.session.LinkedEBI {
			s.failAs(&part)
		}
	}
	return m
}

// keepBearers leaves the old list alone, since a copy of the context may share it.
func (session *SGWSession) keepBearers(kept mapping.EBISet) {
	if session.bearers()&^kept != 0 {
		session.Bearers = session.copyOfBearers(kept)
	}
}

func (session *SGWSession) copyOfBearers(kept mapping.EBISet) []SGWBearer {
	return slices.DeleteFunc(slices.Clone(session.Bearers), func(b SGWBearer) bool { return !kept.Has(b.EBI) })
}

func (session *SGWSession) bearer(ebi gtpv2.EBI) *SGWBearer {
	i := slices.IndexFunc(session.Bearers, func(b SGWBearer) bool { return b.EBI == mapping.EBI(ebi) })
	if i < 0 {
		return nil
	}
	return &session.Bearers[i]
}

func (session *SGWSession) takeDownlink(s *step, b gtpv2.ModifyBearerRequestBearerContext) {
	held := session.bearer(b.EBI)
	// One with no uplink came marked for removal.
	if held == nil || !held.S1U.IsValid() {
		s.expectBearer(b.EBI, 0)
		return
	}
	enb := inAnyInstance(gtpv2.InterfaceS1UENB, b.S1UENodeBFTEID, b.S5USGWFTEID, b.S12RNCFTEID, b.S4USGSNFTEID)
	if !s.need(bearerFTEID("S1UENodeBFTEID", 0), enb != nil) {
		return
	}
	held.ENB = enb.Endpoint()
	// A reserved address stands for a connection that the eNB refused.
	if !isReachable(held.ENB) {
		held.ENB = ident.TunnelEndpoint{}
	}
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
	m := ue.readModifyBearer(&s, request)
	if s.failed() {
		return nil, ue.refuseModifyBearer(&s, request)
	}
	told := *ue
	told.takeChanges(request)
	toPGW := told.modifyBearer(&m.session, request.ULI, request.Indication)
	toPGW.SecondaryRATUsageDataReports = usageForPGW(request.SecondaryRATUsageDataReports)
	toPGW.UCI = request.UCI
	toPGW.PresenceReportingAreaInformation = request.PresenceReportingAreaInformation
	toPGW.HeNBLocalIPAddress = request.HeNBLocalIPAddress
	toPGW.HeNBUDPPort = request.HeNBUDPPort
	toPGW.MMEFQCSID = request.MMEFQCSID
	toPGW.MMEOverloadControl = request.MMEOverloadControl
	toPGW.ServingPLMNRateControl = request.ServingPLMNRateControl
	toPGW.MOExceptionDataCounter = request.MOExceptionDataCounter
	s.checkSendable(toPGW)
	if s.failed() {
		return nil, ue.refuseModifyBearer(&s, request)
	}
	return toPGW, nil
}

// takeChanges takes what the request says anew of the UE.
func (ue *SGWContext) takeChanges(request *gtpv2.ModifyBearerRequest) {
	ue.MEI = cmp.Or(owned(valueOf(request.MEI)), ue.MEI)
	ue.ServingNetwork = cmp.Or(valueOf(request.ServingNetwork), ue.ServingNetwork)
	ue.TimeZone = cmp.Or(owned(request.UETimeZone), ue.TimeZone)
	ue.RATType = cmp.Or(ratForPGW(valueOf(request.RATType), request.Indication), ue.RATType)
}

// ratForPGW hides LTE-M unless the MME asks for it to be reported (TS 29.274 table 7.2.7-1).
func ratForPGW(rat gtpv2.RATType, fromMME *gtpv2.Indication) gtpv2.RATType {
	if rat == gtpv2.RATTypeLTEM && !valueOf(fromMME).LTEMPI {
		return gtpv2.RATTypeEUTRAN
	}
	return rat
}

// ModifyBearerResponse answers the MME's request once the PGW has answered, and keeps the
// eNB's endpoints (TS 23.502 4.11.1.2.1 step 17). A dedicated bearer goes if the request omits
// it or the PGW does not know it. The PGW's rejection is ErrRejected, and the Reply relays
// its cause. The session is then dropped if the PGW never took this SGW or no longer knows it.
func (g SGW) ModifyBearerResponse(ue *SGWContext, request *gtpv2.ModifyBearerRequest, pgw *gtpv2.ModifyBearerResponse) (*gtpv2.ModifyBearerResponse, error) {
	s := step{message: "ModifyBearerRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	m := ue.readModifyBearer(&s, request)
	if s.failed() {
		return nil, ue.refuseModifyBearer(&s, request)
	}
	s.message = "ModifyBearerResponse"
	s.expectPGWsAcceptance(pgw)
	if s.failed() {
		if m.session.isLost(pgw) {
			ue.drop(m.index)
		}
		return nil, ue.refuseModifyBearer(&s, request)
	}
	response := &gtpv2.ModifyBearerResponse{
		Header:                        ue.answer(request.Header),
		Cause:                         accepted(),
		MSISDN:                        pgw.MSISDN,
		PCO:                           pgw.PCO,
		PGWFQCSID:                     pgw.PGWFQCSID,
		PGWOverloadControls:           pgw.PGWOverloadControls,
		APNRestriction:                pgw.APNRestriction,
		ChangeReportingAction:         pgw.ChangeReportingAction,
		CSGInformationReportingAction: pgw.CSGInformationReportingAction,
		HeNBInformationReporting:      pgw.HeNBInformationReporting,
		PresenceReportingAreaActions:  pgw.PresenceReportingAreaActions,
		PGWChangeInfo:                 pgw.PGWChangeInfo,
	}
	m.listBearers(response, request, pgw)
	s.checkSendable(response)
	if s.failed() {
		return nil, ue.refuseModifyBearer(&s, request)
	}
	m.session.dropUnknown(pgw)
	m.session.Pending = false
	ue.Sessions = slices.Clone(ue.Sessions)
	ue.Sessions[m.index] = m.session
	ue.takeChanges(request)
	return response, nil
}

// isLost is false after silence, so that the MME's Delete Session Request can reach the PGW.
func (session *SGWSession) isLost(pgw *gtpv2.ModifyBearerResponse) bool {
	cause := valueOf(pgw).Cause.Value
	final := cause.IsRejection() && cause != gtpv2.CauseTemporarilyRejectedDueToMobility
	return cause == gtpv2.CauseContextNotFound || final && session.Pending
}

func (s *step) expectPGWsAcceptance(pgw *gtpv2.ModifyBearerResponse) {
	switch {
	case pgw == nil:
		s.refuse("", codec.ErrMissing, failureInTarget, gtpv2.CauseRemotePeerNotResponding, "no such message came")
	case pgw.Cause.Value.IsRejection():
		s.refuse("Cause", ErrRejected, failureInTarget, pgw.Cause.Value, "%v", pgw.Cause.Value)
		s.cause.CS = true
	case !pgw.Cause.Value.IsAcceptance():
		s.refuse("Cause", codec.ErrInvalid, failureInTarget, gtpv2.CauseInvalidReplyFromRemotePeer, "%v", pgw.Cause.Value)
	}
}

func (m *modification) listBearers(response *gtpv2.ModifyBearerResponse, request *gtpv2.ModifyBearerRequest, pgw *gtpv2.ModifyBearerResponse) {
	var listed mapping.EBISet
	for _, b := range request.BearerContexts {
		if !isNewEBI(b.EBI, listed) {
			continue
		}
		add(&listed, b.EBI)
		result := gtpv2.ModifyBearerResponseBearerContext{EBI: b.EBI, Cause: gtpv2.Cause{Value: m.causes[b.EBI]}}
		if result.Cause.Value.IsAcceptance() {
			result.S1USGWFTEID = new(gtpv2.NewFTEID(gtpv2.InterfaceS1USGW, m.session.bearer(b.EBI).S1U))
			result.Cause = causeAtPGW(pgw, b.EBI)
		}
		if !result.Cause.Value.IsAcceptance() {
			response.Cause.Value = gtpv2.CauseRequestAcceptedPartially
		}
		response.BearerContexts = append(response.BearerContexts, result)
	}
	for _, b := range request.BearerContextsToRemove {
		if !isNewEBI(b.EBI, listed) {
			continue
		}
		add(&listed, b.EBI)
		result := gtpv2.ModifyBearerResponseBearerToRemove{EBI: b.EBI, Cause: accepted()}
		if m.session.bearer(b.EBI) == nil {
			result.Cause.Value = gtpv2.CauseContextNotFound
			response.Cause.Value = gtpv2.CauseRequestAcceptedPartially
		}
		response.BearerContextsMarkedForRemoval = append(response.BearerContextsMarkedForRemoval, result)
	}
}

// causeAtPGW is an acceptance unless the PGW has refused the bearer.
func causeAtPGW(pgw *gtpv2.ModifyBearerResponse, ebi gtpv2.EBI) gtpv2.Cause {
	for _, b := range pgw.BearerContexts {
		if b.EBI == ebi && b.Cause.Value.IsRejection() {
			return gtpv2.Cause{Value: b.Cause.Value, CS: true}
		}
	}
	return accepted()
}

// dropUnknown deletes the dedicated bearers that the PGW does not know (TS 29.274 14.3.1).
func (session *SGWSession) dropUnknown(pgw *gtpv2.ModifyBearerResponse) {
	kept := mapping.EBIs(session.LinkedEBI)
	for _, b := range session.Bearers {
		if causeAtPGW(pgw, gtpv2.EBI(b.EBI)).Value != gtpv2.CauseContextNotFound {
			kept |= mapping.EBIs(b.EBI)
		}
	}
	session.keepBearers(kept)
}
