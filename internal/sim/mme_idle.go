package sim

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/s1ap"
)

// giveContext answers the AMF to which the idle UE has gone.
func (e *mme) giveContext(x *Exchange, request *gtpv2.ContextRequest) {
	context := &n26.MMEContext{}
	if e.core == MME {
		e.endEarlierMove()
		context = &e.ue
	}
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
	e.setTimer(&e.timer, mmeReleaseTime, &e.turn, e.release)
}

// fetchContext takes an idle UE from its AMF.
func (e *mme) fetchContext(initial *s1ap.InitialUEMessage) {
	old, err := readTAURequest(initial.NASPDU)
	if !e.ok(err) {
		return
	}
	e.release()
	e.ue = e.newContext()
	e.ue.ENBUES1APID = initial.ENBUES1APID
	request, err := e.MME.ContextRequest(&e.ue, old, initial.NASPDU)
	if !e.ok(err) {
		return
	}
	answer := e.request(AMF, request)
	response, _ := answer.Message.(*gtpv2.ContextResponse)
	ack, create, err := e.MME.ContextAcknowledge(&e.ue, response)
	if err != nil {
		if rejection := e.refusal(err); rejection != nil {
			answer.Conclude(rejection)
		}
		e.release()
		e.turnedAway()
		return
	}
	answer.Conclude(ack)

	err = e.MME.SessionsCreated(&e.ue, e.createSessions(create))
	e.release()
	if err != nil {
		e.refusal(err)
		e.detached()
		return
	}
	e.takeMappedContext(MME)
	e.registered(MME)
}
