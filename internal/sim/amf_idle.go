package sim

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

// giveContext answers the MME to which the idle UE has gone.
func (a *amf) giveContext(x *Exchange, request *gtpv2.ContextRequest) {
	context := &n26.AMFContext{}
	if a.core == AMF {
		a.endEarlierMove()
		context = &a.ue
	}
	response, err := a.contextResponse(context, request)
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
	a.setTimer(&a.timer, amfReleaseTime, &a.turn, a.release)
}

func (a *amf) contextResponse(context *n26.AMFContext, request *gtpv2.ContextRequest) (*gtpv2.ContextResponse, error) {
	retrieve, err := a.AMF.IdleRetrieveRequests(context, request)
	if err != nil {
		return nil, err
	}
	return a.AMF.ContextResponse(context, request, askEach(a.retrieve, retrieve))
}

// fetchContext takes an idle UE from its MME.
func (a *amf) fetchContext(initial *ngap.InitialUEMessage) {
	registration, err := readRegistrationRequest(initial.NASPDU)
	if !a.ok(err) {
		return
	}
	a.release()
	a.ue = a.newContext()
	a.ue.RANUENGAPID, a.ue.SecurityCapability = initial.RANUENGAPID, registration.securityCapability
	request, err := a.AMF.ContextRequest(&a.ue, registration.old, registration.epsRequest)
	if !a.ok(err) {
		return
	}
	answer := a.request(MME, request)
	response, _ := answer.Message.(*gtpv2.ContextResponse)
	ack, create, err := a.AMF.ContextAcknowledge(&a.ue, response)
	if err != nil {
		if rejection := a.refusal(err); rejection != nil {
			answer.Conclude(rejection)
		}
		a.release()
		a.turnedAway()
		return
	}
	answer.Conclude(ack)

	err = a.AMF.SessionsCreated(&a.ue, create, askEach(a.create, create))
	a.release()
	if a.ok(err) {
		a.takeMappedContext(AMF)
		a.registered(AMF)
	}
}
