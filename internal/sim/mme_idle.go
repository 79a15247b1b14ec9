package sim

import (
	"errors"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/s1ap"
)

// As the old node.

// askedFor returns the context of the UE that a new node asks for, which is empty if the UE
// is not here.
func (e *mme) askedFor() *n26.MMEContext {
	if e.core != MME {
		return &n26.MMEContext{}
	}
	if e.ue.Relocation.State == n26.Completed {
		e.release()
	}
	return &e.ue
}

// giveContext answers the AMF to which the idle UE has gone.
func (e *mme) giveContext(x *Exchange, request *gtpv2.ContextRequest) {
	context := e.askedFor()
	context.DataWaiting = e.Idle.DataWaiting
	response, err := e.MME.ContextResponse(context, request)
	if err != nil {
		e.reply(x, e.refusal(err))
		return
	}
	ack, _ := e.replyAndWait(x, response).(*gtpv2.ContextAcknowledge)
	if ack == nil { // whether the UE has gone is for the HSS to say
		e.setGuard(&e.timer, &e.turn, e.release)
		return
	}
	if err := e.MME.ContextAcknowledged(&e.ue, ack); err != nil {
		e.refusal(err)
		e.releaseAfter(err)
		return
	}
	if buffered, err := e.MME.BufferedDataRequests(&e.ue, ack); e.ok(err) {
		for _, modify := range buffered {
			e.request(SGW, modify)
		}
	}
	e.setTimer(&e.timer, mmeReleaseTime, &e.turn, e.release)
}

func (e *mme) identify(x *Exchange, request *gtpv2.IdentificationRequest) {
	response, err := e.MME.IdentificationResponse(e.askedFor(), request)
	e.replyWith(x, response, err)
}

// As the new node.

// register takes an idle UE that has come from 5GS.
func (e *mme) register(initial *s1ap.InitialUEMessage) {
	old, err := readOldGUTI(initial.NASPDU)
	if !e.ok(err) {
		return
	}
	e.release()
	// The MME has kept the keys of the UE's last stay, which must not be taken for new ones.
	last := e.ue
	e.ue = e.newContext()
	e.ue.Security = last.Security
	e.ue.RetiredKey = last.RetiredKey
	e.ue.TimeZone = e.Subscriber.TimeZone
	e.ue.ENBUES1APID = initial.ENBUES1APID
	if isAttachRequest(initial.NASPDU) {
		e.attach(old, initial.NASPDU)
		return
	}

	taken, err := e.fetchContext(old, initial.NASPDU, e.MME.ContextRequest)
	authenticated := e.Idle.Unverifiable && errors.Is(err, n26.ErrRejected)
	if authenticated {
		e.ue.IMSI = e.Subscriber.IMSI
		e.authenticateNode(MME)
		taken, err = e.fetchContext(old, initial.NASPDU, e.MME.ValidatedContextRequest)
	}
	if err != nil {
		e.turnedAway()
		return
	}
	e.takeSessions(taken, authenticated)
}

func (e *mme) fetchContext(old ident.GUTI, tau []byte, step func(*n26.MMEContext, ident.GUTI, []byte) (*gtpv2.ContextRequest, error)) (taken takenContext[*gtpv2.CreateSessionRequest], err error) {
	request, err := step(&e.ue, old, tau)
	if !e.ok(err) {
		return taken, err
	}
	answer := e.request(AMF, request)
	response, _ := answer.Message.(*gtpv2.ContextResponse)
	taken.conclude = answer.Conclude
	taken.ack, taken.create, err = e.MME.ContextAcknowledge(&e.ue, response)
	if err != nil {
		if rejection := e.refusal(err); rejection != nil {
			answer.Conclude(rejection)
		}
		e.release()
	}
	return taken, err
}

func (e *mme) takeSessions(taken takenContext[*gtpv2.CreateSessionRequest], authenticated bool) {
	dataWaiting := e.ue.Relocation.Forwarding != n26.NoForwarding
	if !dataWaiting {
		taken.conclude(taken.ack)
	}
	if err := e.MME.SessionsCreated(&e.ue, e.createSessions(taken.create)); err != nil {
		if dataWaiting { // the PGW may have switched, so the AMF must let go
			taken.conclude(taken.ack)
		}
		e.refusal(err)
		e.release()
		e.detached()
		return
	}
	e.secured(MME, authenticated)
	if dataWaiting {
		e.fetchBufferedData(taken.conclude)
		return
	}
	e.release()
	e.registered(MME)
}

// fetchBufferedData sets up the user plane, and then acknowledges the context with the SGW's
// tunnels (TS 23.401 5.3.3.1A).
func (e *mme) fetchBufferedData(conclude func(Message)) {
	e.registered(MME)
	e.whileMoving(func() {
		e.UE.KeepBearers(ue.BearerSet(e.ue.Relocation.Admitted))
		e.RequestService()
		e.ue.Downlink = map[mapping.EBI]ident.TunnelEndpoint{}
		for _, b := range e.enb.serving.erabs {
			e.ue.Downlink[b.id] = b.downlink
		}
		tunnels, err := e.MME.BufferedDataTunnelRequest(&e.ue)
		if !e.ok(err) {
			return
		}
		if ack, err := e.MME.BufferedDataAcknowledge(&e.ue, e.createTunnels(tunnels)); e.ok(err) {
			conclude(ack)
		}
		e.setTimer(&e.timer, mmeReleaseTime, &e.turn, e.release)
	})
}

// attach asks the AMF who the UE is, and failing that the UE itself (TS 23.401 5.3.2.1).
func (e *mme) attach(old ident.GUTI, attachRequest []byte) {
	request, err := e.MME.IdentificationRequest(old, attachRequest)
	if !e.ok(err) {
		return
	}
	err = e.MME.Identified(&e.ue, request, ask[*gtpv2.IdentificationResponse](e.link, AMF, request))
	e.attached(&e.ue.Subscriber, err)
}
