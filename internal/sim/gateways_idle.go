package sim

import (
	"errors"
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

// This file has what the SMF and the SGW do for an idle UE alone.

// releaseIfInactive releases a session whose default bearer the UE has deleted, of which the
// SMF alone learns (TS 23.502 4.11.1.3.3 step 14).
func (s *smf) releaseIfInactive(sm *smfSession, err error) {
	if refusal, ok := errors.AsType[*n26.Error](err); ok && refusal.NsmfCause == "DEFAULT_EPS_BEARER_INACTIVE" {
		s.remove(sm, s.overN4)
	}
}

// forwardBuffered has the UPF send to EPS what was buffered. The buffer's own rules are left out.
func (s *smf) forwardBuffered(request n26.BufferedData) error {
	sm := s.byID(request.Session)
	if sm == nil {
		return errNoSession
	}
	tunnels, err := s.SMF.BufferedDataTunnels(&sm.SMFContext, request)
	for _, tunnel := range tunnels {
		s.upf.sendBuffered(tunnel)
	}
	return err
}

// awaitBuffered sets up a session's downlink, and the tunnels for what the old SGW has buffered.
func (s *smf) awaitBuffered(sm *smfSession, setup ngap.PDUSessionResourceSetupResponseTransferBytes) (n26.BufferedData, error) {
	rules, err := s.SMF.BufferedDataRules(&sm.SMFContext, setup)
	if err != nil {
		return n26.BufferedData{}, err
	}
	data, err := s.SMF.BufferedDataResponse(&sm.SMFContext, s.install(rules))
	s.updateRules(sm, s.overN4, false)
	s.startReleaseTimer(sm)
	return data, err
}

// sendBufferedData answers the old MME of a UE that has gone to 5GS, and empties the SGW's buffer.
func (g *sgw) sendBufferedData(request *gtpv2.ModifyBearerRequest) (*gtpv2.ModifyBearerResponse, error) {
	response, err := g.config.LocalModifyBearerResponse(&g.ue, request)
	if err != nil {
		return nil, err
	}
	for _, session := range g.ue.Sessions {
		for _, b := range session.Bearers {
			named := func(c gtpv2.ModifyBearerRequestBearerContext) bool { return mapping.EBI(c.EBI) == b.EBI }
			if b.ENB.IsValid() && slices.ContainsFunc(request.BearerContexts, named) {
				g.sendBuffered(mapping.ForwardingTunnel{EBI: b.EBI, Tunnel: b.ENB})
			}
		}
	}
	return response, nil
}
