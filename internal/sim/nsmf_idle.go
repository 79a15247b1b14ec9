package sim

import (
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nsmf"
)

// This file has both ends of the calls for buffered data, and for a move without N26.

func (a *amf) retrieveIdle(request n26.RetrieveRequest) (nsmf.Retrieved, bool) {
	return resultOf(a, a.request, request.Session, nsmf.Retrieve(request))
}

func (a *amf) forwardBuffered(request n26.BufferedData) {
	a.acknowledged(a.request, request.Session, nsmf.ForwardBuffered(request))
}

func (a *amf) activate(step nsmf.Activate) (n26.BufferedData, bool) {
	return resultOf(a, a.request, step.Session, step)
}

// createExisting returns what the SMF then sends by N1N2 Message Transfer, which is not played.
func (a *amf) createExisting(sm *smfSession) (n26.ExistingSession, bool) {
	step := nsmf.CreateExisting{
		Session:    sm.ID,
		DNN:        sm.DNN,
		SNSSAI:     sm.SNSSAI,
		Emergency:  sm.DNN == emergencyDNN,
		N1:         ue.EstablishmentRequest(uint8(sm.ID)),
		AMF:        a.identity(),
		Subscriber: a.ue.Subscriber,
	}
	a.remember(sm.ID, a.smf.locationOf(sm.ID)) // so that it can be released even if no answer comes
	ok := a.acknowledged(a.request, sm.ID, step)
	return sm.accept, ok
}

// activate takes the gNB's answer for a session, whose context says what it is for.
func (s *smf) activate(step nsmf.Activate) (n26.BufferedData, error) {
	sm := s.byID(step.Session)
	switch {
	case sm == nil:
		return n26.BufferedData{}, errNoSession
	case sm.Relocation.Procedure == n26.TransferIn:
		return n26.BufferedData{}, s.completeExisting(sm, step.Transfer)
	}
	return s.awaitBuffered(sm, step.Transfer)
}
