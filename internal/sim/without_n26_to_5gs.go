package sim

import (
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nsmf"
	"github.com/interwork/interwork/ngap"
)

// This file has each node's part in a move to 5GS without N26 (TS 23.502 4.11.2.3).

func (a *amf) takeSessionsWithoutN26() {
	a.release()
	a.inTurn(&a.mme.turn, a.mme.endEarlierMove)
	a.ue = a.newContext()
	sessions := a.registerWithoutN26(&a.ue.Subscriber)
	a.whileMoving(func() {
		for _, id := range sessions {
			if sm := a.smf.byID(id); sm != nil && !a.establish(sm) {
				a.releaseAtSMF(id, "")
			}
		}
		a.inTurn(&a.smf.turn, func() {}) // it may still be deleting a connection
		a.forgetAt(MME)
	})
}

// establish serves the UE's request for an existing session, and reports whether it moved.
func (a *amf) establish(sm *smfSession) bool {
	accept, ok := a.createExisting(sm)
	if !ok {
		return false
	}
	transfer := a.setUpSession(sm.ID, sm.SNSSAI, accept.Transfer)
	if _, ok := a.activate(nsmf.Activate{Session: sm.ID, Transfer: transfer}); !ok {
		return false
	}
	a.ue.Sessions = append(slices.Clip(a.ue.Sessions), n26.AMFSession{ID: sm.ID, SNSSAI: sm.SNSSAI, Emergency: sm.DNN == emergencyDNN})
	return a.ok(a.UE.Update(uint8(sm.ID), ue.SessionIEs{
		Rules: must(accept.Rules.MarshalBinary()),
		Flows: must(accept.Flows.MarshalBinary()),
		AMBR:  must(accept.AMBR.MarshalBinary()),
	}))
}

func (s *smf) createExisting(request nsmf.CreateExisting) (err error) {
	sm := s.byID(request.Session)
	if sm == nil {
		return errNoSession
	}
	s.endEarlierMove(sm)
	sm.accept, err = s.SMF.ExistingSessionAccept(&sm.SMFContext, request.Session, request.DNN)
	if err == nil {
		s.stopTimer(&sm.timer)
	}
	return err
}

func (s *smf) completeExisting(sm *smfSession, setup ngap.PDUSessionResourceSetupResponseTransferBytes) error {
	toSGW, _, err := s.SMF.ExistingSessionComplete(&sm.SMFContext, setup)
	if err == nil {
		s.updateRules(sm, s.overN4, false)
		s.release(sm)
		s.insist(SGW, toSGW)
	}
	return err
}

// closeConnection relays the PGW's deletion of a connection, which goes whatever the MME says
// (TS 23.401 5.4.4.1).
func (g *sgw) closeConnection(request *gtpv2.DeleteBearerRequest) *gtpv2.DeleteBearerResponse {
	response := &gtpv2.DeleteBearerResponse{Header: gtpv2.Header{SequenceNumber: request.SequenceNumber}, Cause: contextNotFound()}
	i := slices.IndexFunc(g.ue.Sessions, func(s n26.SGWSession) bool { return s.S5.TEID == request.TEID })
	if i < 0 {
		return response
	}
	response.TEID = g.ue.Sessions[i].PGW.TEID
	response.Cause = accepted()
	response.LinkedEBIs = request.LinkedEBIs
	g.dropBearers(mapping.EBIs(mapping.EBI(request.LinkedEBIs[0])))
	g.insist(MME, &gtpv2.DeleteBearerRequest{Header: gtpv2.Header{TEID: g.ue.MME.TEID}, LinkedEBIs: request.LinkedEBIs, Cause: request.Cause})
	return response
}

// closeConnection tells neither the eNB nor the UE, which has left (TS 23.502 4.11.2.3 step 10).
func (e *mme) closeConnection(request *gtpv2.DeleteBearerRequest) *gtpv2.DeleteBearerResponse {
	e.dropBearers(mapping.EBIs(mapping.EBI(request.LinkedEBIs[0])))
	header := gtpv2.Header{TEID: e.ue.SGW.TEID, SequenceNumber: request.SequenceNumber}
	return &gtpv2.DeleteBearerResponse{Header: header, Cause: accepted(), LinkedEBIs: request.LinkedEBIs}
}
