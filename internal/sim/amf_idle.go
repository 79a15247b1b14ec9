package sim

import (
	"errors"
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nsmf"
	"github.com/interwork/interwork/ngap"
)

// As the old node.

// askedFor returns the context of the UE that a new node asks for, which is empty if the UE
// is not here.
func (a *amf) askedFor() *n26.AMFContext {
	if a.core != AMF {
		return &n26.AMFContext{}
	}
	if a.ue.Relocation.State == n26.Completed {
		a.release()
	}
	return &a.ue
}

// giveContext answers the MME to which the idle UE has gone.
func (a *amf) giveContext(x *Exchange, request *gtpv2.ContextRequest) {
	response, err := a.contextResponse(a.askedFor(), request)
	if err != nil {
		a.reply(x, a.refusal(err))
		return
	}
	ack, _ := a.replyAndWait(x, response).(*gtpv2.ContextAcknowledge)
	if ack == nil { // whether the UE has gone is for the UDM to say
		a.setGuard(&a.timer, &a.turn, a.release)
		return
	}
	if err := a.AMF.ContextAcknowledged(&a.ue, ack); err != nil {
		a.refusal(err)
		a.releaseAfter(err)
		return
	}
	if buffered, err := a.AMF.BufferedDataRequests(&a.ue, ack); a.ok(err) {
		for _, data := range buffered {
			a.forwardBuffered(data)
		}
	}
	a.setTimer(&a.timer, amfReleaseTime, &a.turn, a.release)
}

func (a *amf) contextResponse(context *n26.AMFContext, request *gtpv2.ContextRequest) (*gtpv2.ContextResponse, error) {
	retrieve, err := a.AMF.IdleRetrieveRequests(context, request)
	if err != nil {
		return nil, err
	}
	var connections []n26.PDNConnection
	for _, r := range retrieve {
		answer, ok := a.retrieveIdle(r)
		if !ok {
			continue
		}
		connections = append(connections, answer.PDNConnection)
		context.Sessions = slices.Clone(context.Sessions)
		for i := range context.Sessions {
			if context.Sessions[i].ID == r.Session {
				context.Sessions[i].DataWaiting = answer.DataWaiting
			}
		}
	}
	return a.AMF.ContextResponse(context, request, connections)
}

func (a *amf) identify(x *Exchange, request *gtpv2.IdentificationRequest) {
	response, err := a.AMF.IdentificationResponse(a.askedFor(), request)
	a.replyWith(x, response, err)
}

// As the new node.

// register takes an idle UE that has come from EPS.
func (a *amf) register(initial *ngap.InitialUEMessage) {
	r, err := readRegistrationRequest(initial.NASPDU)
	if !a.ok(err) {
		return
	}
	begin := func() {
		a.release()
		a.ue = a.newContext()
		a.ue.RANUENGAPID = initial.RANUENGAPID
		a.ue.TimeZone = a.Subscriber.TimeZone
		a.ue.SecurityCapability = r.securityCapability
	}
	begin()
	if isAttachRequest(r.epsRequest) {
		a.registerAfresh(r)
		return
	}

	taken, err := a.fetchContext(r, a.AMF.ContextRequest)
	if err == nil && a.Idle.Reroute {
		if rejection, err := a.AMF.ContextRejection(&a.ue, gtpv2.CauseRelocationFailureDueToNASRedirection); a.ok(err) {
			taken.conclude(rejection)
		}
		begin()
		taken, err = a.fetchContext(r, a.AMF.ContextRequest)
	}
	authenticated := a.Idle.Unverifiable && errors.Is(err, n26.ErrRejected)
	if authenticated {
		a.ue.IMSI = a.Subscriber.IMSI
		a.authenticateNode(AMF)
		taken, err = a.fetchContext(r, a.AMF.ValidatedContextRequest)
	}
	if err != nil {
		a.turnedAway()
		return
	}
	a.takeSessions(r, taken, authenticated)
}

// A takenContext is a Context Response that has been accepted, and not yet acknowledged.
type takenContext[Request any] struct {
	ack      *gtpv2.ContextAcknowledge
	create   []Request
	conclude func(Message)
}

func (a *amf) fetchContext(r registration, step func(*n26.AMFContext, ident.GUTI5G, []byte) (*gtpv2.ContextRequest, error)) (taken takenContext[n26.CreateRequest], err error) {
	request, err := step(&a.ue, r.old, r.epsRequest)
	if !a.ok(err) {
		return taken, err
	}
	answer := a.request(MME, request)
	response, _ := answer.Message.(*gtpv2.ContextResponse)
	taken.conclude = answer.Conclude
	taken.ack, taken.create, err = a.AMF.ContextAcknowledge(&a.ue, response)
	if err != nil {
		if rejection := a.refusal(err); rejection != nil {
			answer.Conclude(rejection)
		}
		a.release()
	}
	return taken, err
}

func (a *amf) takeSessions(r registration, taken takenContext[n26.CreateRequest], authenticated bool) {
	dataWaiting := a.ue.Relocation.Forwarding != n26.NoForwarding
	if !dataWaiting {
		taken.conclude(taken.ack)
	}
	for i := range taken.create {
		taken.create[i].BearerStatus = r.bearerStatus
	}
	created := askEach(a.create, taken.create)
	if !a.ok(a.AMF.SessionsCreated(&a.ue, taken.create, created)) {
		return
	}
	a.secured(AMF, authenticated)
	if dataWaiting {
		a.fetchBufferedData(created, taken.conclude)
		return
	}
	a.release()
	a.registered(AMF)
}

// fetchBufferedData sets up the user plane, and then acknowledges the context with the UPF's
// tunnels (TS 23.502 4.11.1.3.3A).
func (a *amf) fetchBufferedData(created []n26.CreateResponse, conclude func(Message)) {
	a.registered(AMF)
	a.whileMoving(func() {
		a.connectSignalling()
		var setups []nsmf.Activate
		for _, session := range created {
			if transfer := a.setUpSession(session.Session, session.SNSSAI, session.Transfer); transfer != nil {
				setups = append(setups, nsmf.Activate{Session: session.Session, Transfer: transfer})
			}
		}
		if ack, err := a.AMF.BufferedDataAcknowledge(&a.ue, askEach(a.activate, setups)); a.ok(err) {
			conclude(ack)
		}
		a.release()
		a.repairUserPlane()
	})
}

// registerAfresh asks the MME who the UE is, and failing that the UE itself (TS 23.502 4.11.5.2).
func (a *amf) registerAfresh(r registration) {
	request, err := a.AMF.IdentificationRequest(r.old, r.epsRequest)
	if !a.ok(err) {
		return
	}
	err = a.AMF.Identified(&a.ue, request, ask[*gtpv2.IdentificationResponse](a.link, MME, request))
	a.attached(&a.ue.Subscriber, err)
}
