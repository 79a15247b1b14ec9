package sim

import (
	"maps"
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nsmf"
	"github.com/interwork/interwork/pfcp"
)

// smf is the SMF+PGW-C that anchors the UE's sessions in both systems. The AMF reaches it
// through nsmf_smf.go, and its own rules at the UPF are in smf_rules.go.
type smf struct {
	*link
	gateway  *upf
	sessions []*smfSession
	turn     turn
}

type smfSession struct {
	n26.SMFContext
	// rules says which of its own downlink rules the UPF has.
	rules [noBearer + 1]bool
	// timer is that for Release if moved is set, and otherwise a guard.
	timer *event
	moved bool
	// homeUplink is the home UPF's end of N9, at a V-SMF.
	homeUplink ident.TunnelEndpoint
	// accept is for the UE and the gNB, in a move to 5GS without N26.
	accept n26.ExistingSession
	// fromSGW is the latest request by which an SGW took the session.
	fromSGW *gtpv2.ModifyBearerRequest
}

func (s *smf) byID(id mapping.SessionID) *smfSession {
	return s.find(func(sm *smfSession) bool { return sm.ID == id })
}

func (s *smf) byTEID(teid uint32) *smfSession {
	return s.find(func(sm *smfSession) bool { return sm.PGW.TEID == teid })
}

func (s *smf) find(match func(*smfSession) bool) *smfSession {
	if i := slices.IndexFunc(s.sessions, match); i >= 0 {
		return s.sessions[i]
	}
	return nil
}

func (s *smf) receive(x *Exchange) {
	s.inTurn(&s.turn, func() {
		switch m := x.Message.(type) {
		case *Nsmf:
			s.reply(x, s.serveNsmf(m))
		case *gtpv2.ModifyBearerRequest:
			s.modifyBearers(x, m)
		case *gtpv2.CreateSessionRequest:
			response, err := s.acceptAttach(m)
			s.replyWith(x, response, err)
		case *gtpv2.DeleteSessionRequest:
			s.reply(x, s.deleteConnection(m))
		case *gtpv2.DeleteBearerCommand:
			s.deleteBearers(x, m)
		default:
			s.unexpected(x)
		}
	})
}

// Towards EPS.

func (s *smf) retrieve(request n26.RetrieveRequest) (n26.PDNConnection, error) {
	sm := s.byID(request.Session)
	if sm == nil {
		return n26.PDNConnection{}, errNoSession
	}
	s.endEarlierMove(sm)
	return s.SMF.PDNConnection(&sm.SMFContext, request)
}

func (s *smf) forwardToEPS(request n26.ForwardingRequest) (n26.ForwardingResponse, error) {
	sm := s.byID(request.Session)
	if sm == nil {
		return n26.ForwardingResponse{}, errNoSession
	}
	rules, err := s.SMF.ForwardingRulesToEPS(&sm.SMFContext, request)
	if err != nil {
		return n26.ForwardingResponse{}, err
	}
	if !sm.moved { // else an SGW has switched the path early, and the timer for Release runs
		s.guard(sm)
	}
	return s.SMF.ForwardingResponse(&sm.SMFContext, request, s.install(rules))
}

func (s *smf) modifyBearers(x *Exchange, request *gtpv2.ModifyBearerRequest) {
	sm := s.byTEID(request.TEID)
	if sm == nil {
		s.reply(x, &gtpv2.ModifyBearerResponse{Header: gtpv2.Header{SequenceNumber: request.SequenceNumber}, Cause: contextNotFound()})
		return
	}
	if request.Indication != nil && request.Indication.HI {
		response, err := s.completeAttach(sm, request)
		s.replyWith(x, response, err)
		return
	}
	connected := sm.Downlink.IsValid()
	// The flows that have no bearer are dropped, and the UE drops them by itself.
	response, dropped, err := s.SMF.ModifyBearerResponse(&sm.SMFContext, request)
	if err == nil {
		s.noteDropped(sm.ID, dropped)
		sm.fromSGW = request
		s.UsageReports += len(request.SecondaryRATUsageDataReports)
		s.updateRules(sm, s.overN4, connected)
		s.startReleaseTimer(sm)
	}
	s.replyWith(x, response, err)
}

func contextNotFound() gtpv2.Cause { return gtpv2.Cause{Value: gtpv2.CauseContextNotFound} }

// Towards 5GS.

func (s *smf) create(request n26.CreateRequest) (n26.CreateResponse, error) {
	sm := s.anchorOf(&request.PDNConnection)
	if sm == nil {
		return n26.CreateResponse{}, errNoSession
	}
	s.endEarlierMove(sm)
	response, err := s.SMF.CreateResponse(&sm.SMFContext, request)
	switch {
	case err != nil:
		s.releaseIfInactive(sm, err)
	case request.Handover:
		s.guard(sm)
	default:
		s.updateRules(sm, s.overN4, false)
	}
	return response, err
}

func (s *smf) forwardTo5GS(request nsmf.Prepare) ([]n26.BearerSetup, error) {
	sm := s.byID(request.Session)
	if sm == nil {
		return nil, errNoSession
	}
	if request.Failed != nil && s.KeepRefused {
		return s.SMF.InactiveBearerSetups(&sm.SMFContext, request.Failed)
	}
	if request.Failed != nil {
		return nil, nil
	}
	transfer := request.Admitted
	rules, err := s.SMF.ForwardingRulesTo5GS(&sm.SMFContext, transfer)
	if err != nil {
		return nil, err
	}
	return s.SMF.BearerSetups(&sm.SMFContext, transfer, s.install(rules))
}

func (s *smf) completeHandover(id mapping.SessionID) error {
	sm := s.byID(id)
	if sm == nil {
		return errNoSession
	}
	if sm.moved && !sm.SGW.IsValid() { // the AMF asks again
		return nil
	}
	before := sm.SMFContext
	dropped, err := s.SMF.HandoverComplete(&sm.SMFContext)
	if err != nil {
		return err
	}
	s.updateRules(sm, s.overN4, s.role == SMF)
	if s.role == VSMF {
		s.updateHome(sm, s.smf.overN4, true)
	}
	s.startReleaseTimer(sm)
	s.noteDropped(sm.ID, dropped)
	if !s.Outside[AMF] {
		s.takeFlowsFromUE(&before, &sm.SMFContext, dropped)
	}
	return nil
}

// install asks the UPF once for forwarding rules, which are nil if it has nothing to do.
func (s *smf) install(rules *pfcp.SessionModificationRequest) *pfcp.SessionModificationResponse {
	if rules == nil {
		return nil
	}
	return ask[*pfcp.SessionModificationResponse](s.link, s.gateway.role, rules)
}

// The end of a procedure.

func (s *smf) guard(sm *smfSession) {
	sm.moved = false
	s.setGuard(&sm.timer, &s.turn, func() { s.cancelMove(sm) })
}

func (s *smf) startReleaseTimer(sm *smfSession) {
	sm.moved = true
	s.setTimer(&sm.timer, smfReleaseTime, &s.turn, func() { s.release(sm) })
}

// endEarlierMove calls Release for a move whose timer is still running when the next begins.
func (s *smf) endEarlierMove(sm *smfSession) {
	if sm.moved {
		s.release(sm)
	}
}

func (s *smf) release(sm *smfSession) {
	s.stopTimer(&sm.timer)
	sm.moved = false
	if request := s.SMF.Release(&sm.SMFContext); request != nil {
		s.overN4(request)
	}
}

func (s *smf) cancelHandover(id mapping.SessionID) error {
	sm := s.byID(id)
	if sm == nil {
		return errNoSession
	}
	s.cancelMove(sm)
	return nil
}

func (s *smf) cancelMove(sm *smfSession) {
	s.stopTimer(&sm.timer)
	sm.moved = false
	request, switchBack := s.SMF.Cancel(&sm.SMFContext)
	if request != nil {
		s.overN4(request)
	}
	if switchBack {
		s.updateRules(sm, s.overN4, false)
	}
}

// The end of a session or a bearer.

func (s *smf) releaseSession(id mapping.SessionID) error {
	sm := s.byID(id)
	if sm == nil {
		return errNoSession
	}
	s.remove(sm, s.overN4)
	return nil
}

func (s *smf) remove(sm *smfSession, path upfPath) {
	s.stopTimer(&sm.timer)
	s.sessions = without(s.sessions, func(held *smfSession) bool { return held == sm })
	path(&pfcp.SessionDeletionRequest{Header: pfcp.Header{SEID: sm.SEID}})
}

func (s *smf) deleteConnection(request *gtpv2.DeleteSessionRequest) Message {
	response := &gtpv2.DeleteSessionResponse{Header: gtpv2.Header{SequenceNumber: request.SequenceNumber}, Cause: contextNotFound()}
	if sm := s.byTEID(request.TEID); sm != nil {
		response.TEID, response.Cause = sm.SGW.TEID, accepted()
		s.remove(sm, s.overN4)
	}
	return response
}

// deleteBearers deactivates the dedicated bearers that an MME names (TS 23.401 5.4.4.2).
func (s *smf) deleteBearers(x *Exchange, command *gtpv2.DeleteBearerCommand) {
	sm := s.byTEID(command.TEID)
	if sm == nil {
		s.reply(x, deleteBearerFailure(command, 0))
		return
	}
	request := &gtpv2.DeleteBearerRequest{Header: gtpv2.Header{TEID: sm.SGW.TEID, SequenceNumber: command.SequenceNumber}}
	for _, named := range command.BearerContexts {
		if b, ok := sm.Bearers.Bearer(mapping.EBI(named.EBI)); ok {
			sm.dropFlows(b.Flows)
			request.EBIs = append(request.EBIs, named.EBI)
		}
	}
	if len(request.EBIs) == 0 {
		s.reply(x, deleteBearerFailure(command, sm.SGW.TEID))
		return
	}
	s.replyAndWait(x, request)
	s.updateRules(sm, s.overN4, false)
}

func deleteBearerFailure(command *gtpv2.DeleteBearerCommand, teid uint32) Message {
	failure := &gtpv2.DeleteBearerFailureIndication{Header: gtpv2.Header{TEID: teid, SequenceNumber: command.SequenceNumber}, Cause: contextNotFound()}
	for _, b := range command.BearerContexts {
		failure.BearerContexts = append(failure.BearerContexts, gtpv2.DeleteBearerFailureIndicationBearerContext{EBI: b.EBI, Cause: contextNotFound()})
	}
	return failure
}

// dropFlows takes flows from a session, with their rules and any bearer that they leave empty.
func (sm *smfSession) dropFlows(flows mapping.QFISet) {
	sm.Flows = without(sm.Flows, func(f mapping.Flow) bool { return flows.Has(f.QFI) })
	sm.Rules = sm.Rules.Of(^flows)
	sm.BearerUplinks, sm.BearerDownlinks = maps.Clone(sm.BearerUplinks), maps.Clone(sm.BearerDownlinks)
	for qfi := range flows.All() {
		for _, emptied := range sm.Bearers.RemoveFlow(sm.ID, qfi) {
			delete(sm.BearerUplinks, emptied.EBI)
			delete(sm.BearerDownlinks, emptied.EBI)
		}
	}
}
