package main

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
)

// smf is the SMF+PGW-C that anchors the UE's sessions in both systems.
type smf struct {
	*link
	config   n26.SMF
	sessions []*n26.SMFContext
}

func (s *smf) byID(id mapping.SessionID) *n26.SMFContext {
	return s.find(func(sm *n26.SMFContext) bool { return sm.ID == id })
}

func (s *smf) byTEID(teid uint32) *n26.SMFContext {
	return s.find(func(sm *n26.SMFContext) bool { return sm.PGW.TEID == teid })
}

// find gives an empty context for a session that is not known, which the steps refuse.
func (s *smf) find(match func(*n26.SMFContext) bool) *n26.SMFContext {
	if i := slices.IndexFunc(s.sessions, match); i >= 0 {
		return s.sessions[i]
	}
	return &n26.SMFContext{}
}

// Towards EPS.

func (s *smf) retrieve(request n26.RetrieveRequest) (n26.PDNConnection, error) {
	return s.config.PDNConnection(s.byID(request.Session), request)
}

func (s *smf) forwardToEPS(request n26.ForwardingRequest) (n26.ForwardingResponse, error) {
	sm := s.byID(request.Session)
	installed, err := s.modify(s.config.ForwardingRulesToEPS(sm, request))
	if err != nil {
		return n26.ForwardingResponse{}, err
	}
	return s.config.ForwardingResponse(sm, request, installed)
}

func (s *smf) receive(m codec.Message) (codec.Message, error) {
	request, ok := m.(*gtpv2.ModifyBearerRequest)
	if !ok {
		return nil, unexpected("SMF", m)
	}
	sm := s.byTEID(request.TEID)
	connected := sm.Downlink.IsValid()
	response, _, err := s.config.ModifyBearerResponse(sm, request) // a real SMF deletes the dropped flows' rules
	if err != nil {
		return nil, err
	}
	return response, s.switchPath(sm, connected, func(ebi mapping.EBI) ident.TunnelEndpoint { return sm.BearerDownlinks[ebi] })
}

// Towards 5GS.

func (s *smf) create(request n26.CreateRequest) (n26.CreateResponse, error) {
	sm := s.byTEID(request.PDNConnection.PGWFTEID.TEID)
	response, err := s.config.CreateResponse(sm, request)
	if err == nil && !request.Handover {
		err = s.switchPath(sm, false, func(mapping.EBI) ident.TunnelEndpoint { return ident.TunnelEndpoint{} })
	}
	return response, err
}

func (s *smf) forwardTo5GS(admitted ngap.PDUSessionResourceAdmittedItem) ([]n26.BearerSetup, error) {
	sm, transfer := s.byID(mapping.SessionID(admitted.PDUSessionID)), admitted.HandoverRequestAcknowledgeTransfer
	installed, err := s.modify(s.config.ForwardingRulesTo5GS(sm, transfer))
	if err != nil {
		return nil, err
	}
	return s.config.BearerSetups(sm, transfer, installed)
}

func (s *smf) completeHandover(id mapping.SessionID) (struct{}, error) {
	sm := s.byID(id)
	if _, err := s.config.HandoverComplete(sm); err != nil {
		return struct{}{}, err
	}
	return struct{}{}, s.switchPath(sm, true, func(mapping.EBI) ident.TunnelEndpoint { return sm.Downlink })
}

// The end of a procedure.

func (s *smf) releaseForwarding() error {
	for _, sm := range s.sessions {
		if _, err := s.modify(s.config.Release(sm), nil); err != nil {
			return err
		}
	}
	return nil
}

func (s *smf) cancel(id mapping.SessionID) (struct{}, error) {
	_, err := s.modify(s.config.Release(s.byID(id)), nil)
	return struct{}{}, err
}

func (s *smf) releaseSession(id mapping.SessionID) (struct{}, error) {
	request := &pfcp.SessionDeletionRequest{Header: pfcp.Header{SEID: s.byID(id).SEID}}
	s.sessions = slices.DeleteFunc(s.sessions, func(sm *n26.SMFContext) bool { return sm.ID == id })
	_, err := ask[*pfcp.SessionDeletionResponse](s.link, upfAddr, request)
	return struct{}{}, err
}

// modify takes a step's result, whose request is nil if the UPF has nothing to do.
func (s *smf) modify(request *pfcp.SessionModificationRequest, err error) (*pfcp.SessionModificationResponse, error) {
	if request == nil {
		return nil, err
	}
	return ask[*pfcp.SessionModificationResponse](s.link, upfAddr, request)
}

// A session's own PFCP rules are not the library's business. Here they come down to a
// downlink FAR for each bearer.
func downlinkFAR(ebi mapping.EBI) pfcp.FARID { return pfcp.FARID(ebi) }

// switchPath points each bearer's downlink at its new tunnel, with End Markers on the old
// one if the UE was connected. Without a tunnel the UPF buffers, and reports the first packet.
func (s *smf) switchPath(sm *n26.SMFContext, connected bool, downlink func(mapping.EBI) ident.TunnelEndpoint) error {
	request := &pfcp.SessionModificationRequest{Header: pfcp.Header{SEID: sm.SEID}}
	for b := range sm.Bearers.All() {
		far := pfcp.UpdateFAR{FARID: downlinkFAR(b.EBI), ApplyAction: &pfcp.ApplyAction{BUFF: true, NOCP: true}}
		if to := downlink(b.EBI); to.IsValid() {
			far.ApplyAction = &pfcp.ApplyAction{FORW: true}
			far.UpdateForwardingParameters = &pfcp.UpdateForwardingParameters{OuterHeaderCreation: pfcp.NewOuterHeaderCreation(to)}
			if connected {
				far.UpdateForwardingParameters.SMReqFlags = &pfcp.PFCPSMReqFlags{SNDEM: true}
			}
		}
		request.UpdateFARs = append(request.UpdateFARs, far)
	}
	_, err := s.modify(request, nil)
	return err
}
