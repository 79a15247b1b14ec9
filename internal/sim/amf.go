package sim

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nsmf"
	"github.com/interwork/interwork/ngap"
)

const firstAMFUEID = 201

// amf is an AMF with one UE. A real one finds the context by the message's TEID, NGAP ID or
// GUTI, and the MME through DNS (mapping.TargetFQDN, mapping.MMEFQDN). Idle mode is in amf_idle.go.
type amf struct {
	*link
	nsmfClient
	ue n26.AMFContext
	// turn keeps the procedures apart. Only a cancellation does not wait for it.
	turn  turn
	timer *event
	// cancels counts the gNB's Handover Cancels.
	cancels int
	initial initialAMF
}

// newContext is all that the AMF sets for a UE that is coming.
func (a *amf) newContext() n26.AMFContext {
	if a.probe != nil {
		return a.ue
	}
	return n26.AMFContext{Subscriber: a.knownLocally(), AMFUENGAPID: ngap.AMFUENGAPID(firstAMFUEID + a.serial()), N26: a.n26Endpoint()}
}

func (a *amf) receive(x *Exchange) {
	inTurn := func(work func()) { a.inTurn(&a.turn, work) }
	switch m := x.Message.(type) {
	case *ngap.HandoverRequired:
		cancelsBefore := a.cancels
		inTurn(func() { a.handOver(x, m, cancelsBefore) })
	case *ngap.SecondaryRATDataUsageReport:
		a.takeUsage(m)
	case *ngap.HandoverCancel:
		a.cancelHandover(x, m)
	case *gtpv2.ForwardRelocationCompleteNotification:
		inTurn(func() { a.acknowledgeCompletion(x, m) })

	case *gtpv2.ForwardRelocationRequest:
		inTurn(func() { a.prepareHandover(x, m) })
	case *gtpv2.RelocationCancelRequest:
		a.cancelPreparation(x, m)
	case *ngap.HandoverNotify:
		inTurn(func() { a.completeHandover(m) })

	case *gtpv2.ContextRequest:
		inTurn(func() { a.giveContext(x, m) })
	case *ngap.InitialUEMessage:
		inTurn(func() { a.register(m) })
	case *gtpv2.IdentificationRequest:
		inTurn(func() { a.identify(x, m) })
	default:
		a.unexpected(x)
	}
}

// As the source of a handover to EPS, and of SRVCC.

func (a *amf) handOver(x *Exchange, required *ngap.HandoverRequired, cancelsBefore int) {
	a.endEarlierMove()
	if a.cancels != cancelsBefore { // withdrawn before the library has seen it
		a.reply(x, nil)
		return
	}
	request, err := a.relocationRequest(required)
	if err != nil {
		a.reply(x, a.refusal(err))
		a.releaseAfter(err)
		return
	}
	response := ask[*gtpv2.ForwardRelocationResponse](a.link, MME, request)
	command, err := a.command(response)
	a.replyWith(x, command, err)
	if err != nil && endsProcedure(err) && !refused(response) {
		// The MME may be waiting for the UE.
		if cancel, err := a.AMF.RelocationCancelRequest(&a.ue, nil); a.ok(err) {
			a.request(MME, cancel)
		}
	}
	a.releaseAfter(err)
}

func (a *amf) relocationRequest(required *ngap.HandoverRequired) (*gtpv2.ForwardRelocationRequest, error) {
	retrieve, err := a.AMF.RetrieveRequests(&a.ue, required)
	if err != nil {
		return nil, err
	}
	return a.AMF.ForwardRelocationRequest(&a.ue, required, askEach(a.retrieve, retrieve))
}

func (a *amf) command(response *gtpv2.ForwardRelocationResponse) (*ngap.HandoverCommand, error) {
	forward, err := a.AMF.ForwardingRequests(&a.ue, response)
	if err != nil {
		return nil, err
	}
	return a.AMF.HandoverCommand(&a.ue, response, askEach(a.forwardToEPS, forward))
}

func (a *amf) cancelHandover(x *Exchange, cancel *ngap.HandoverCancel) {
	a.cancels++
	request, err := a.AMF.RelocationCancelRequest(&a.ue, cancel)
	if err != nil {
		a.reply(x, a.refusal(err))
		return
	}
	response := ask[*gtpv2.RelocationCancelResponse](a.link, MME, request)
	ack, err := a.AMF.HandoverCancelAcknowledge(&a.ue, response)
	a.replyWith(x, ack, err)
	a.inTurn(&a.turn, a.releaseIfCancelled)
}

func (a *amf) acknowledgeCompletion(x *Exchange, notification *gtpv2.ForwardRelocationCompleteNotification) {
	ack, err := a.AMF.ForwardRelocationCompleteAcknowledge(&a.ue, notification)
	a.replyWith(x, ack, err)
	if err == nil {
		a.setTimer(&a.timer, amfReleaseTime, &a.turn, a.release)
	}
}

// As the target of a handover from EPS.

func (a *amf) prepareHandover(x *Exchange, request *gtpv2.ForwardRelocationRequest) {
	if a.core == AMF { // a late copy of the request that brought the UE
		a.reply(x, relocationFailure(request))
		return
	}
	a.endEarlierMove()
	if a.ue.Relocation.Procedure == "" {
		a.ue = a.newContext()
	}
	response, err := a.prepare(request)
	if err == nil {
		a.reply(x, response)
		a.setGuard(&a.timer, &a.turn, a.release)
		a.endInitial(true)
		return
	}
	a.reject(x, a.ue.Relocation, err)
	a.endInitial(false)
	a.releaseAfter(err)
}

func (a *amf) prepare(request *gtpv2.ForwardRelocationRequest) (*gtpv2.ForwardRelocationResponse, error) {
	create, err := a.AMF.CreateRequests(&a.ue, request)
	if err != nil {
		return nil, err
	}
	handover, err := a.handoverRequest(request, askEach(a.create, create))
	if err != nil {
		return nil, err
	}
	answer := a.request(GNB, handover).Message
	if failure, ok := answer.(*ngap.HandoverFailure); ok {
		return nil, targetRefused(a.AMF.ForwardRelocationRejection(&a.ue, failure))
	}
	ack, _ := answer.(*ngap.HandoverRequestAcknowledge)
	var bearers []n26.BearerSetup
	if ack != nil {
		for _, ofSession := range askEach(a.forwardTo5GS, ack.PDUSessionResourceAdmittedList) {
			bearers = append(bearers, ofSession...)
		}
		for _, ofSession := range askEach(a.relayRefusal, ack.PDUSessionResourceFailedToSetupListHOAck) {
			bearers = append(bearers, ofSession...)
		}
	}
	return a.AMF.ForwardRelocationResponse(&a.ue, ack, bearers)
}

func (a *amf) cancelPreparation(x *Exchange, request *gtpv2.RelocationCancelRequest) {
	response, err := a.AMF.RelocationCancelResponse(&a.ue, request)
	if err == nil {
		a.cancelAtInitial(request)
	}
	a.replyWith(x, response, err)
	a.inTurn(&a.turn, a.releaseIfCancelled)
}

func (a *amf) completeHandover(notify *ngap.HandoverNotify) {
	notification, err := a.AMF.ForwardRelocationCompleteNotification(&a.ue, notify)
	if !a.ok(err) {
		return
	}
	// The UE is here, whatever the MME says.
	ack := ask[*gtpv2.ForwardRelocationCompleteAcknowledge](a.link, MME, notification)
	requests, err := a.AMF.CompleteRequests(&a.ue, ack)
	a.ok(err)
	a.release()
	for _, request := range requests {
		if !a.complete(request) {
			a.dropSession(request.Session)
		}
	}
	a.registered(AMF)
}

// The end of a procedure.

// endEarlierMove calls Release for a move whose timer is still running when the next begins.
func (a *amf) endEarlierMove() {
	if r := a.ue.Relocation; r.State == n26.Completed || r.Procedure == n26.IdleOut {
		a.release()
	}
}

func (a *amf) releaseAfter(err error) {
	if err != nil && endsProcedure(err) {
		a.release()
	}
}

func (a *amf) releaseIfCancelled() {
	if a.ue.Relocation.State == n26.Cancelled {
		a.end(true)
	}
}

// release ends any procedure, however far it came.
func (a *amf) release() { a.end(false) }

// end is release, and tells the SMFs whether the source has withdrawn the move.
func (a *amf) end(withdrawn bool) {
	a.stopTimer(&a.timer)
	move := a.ue.Relocation.Procedure
	r := a.AMF.Release(&a.ue)
	if a.probe != nil && move != "" {
		a.probe.Released = r
	}
	if r.UEContext != nil {
		a.insist(GNB, r.UEContext)
	}
	for _, id := range r.Visited {
		a.acknowledged(a.insist, id, nsmf.Release{Session: id, VisitedOnly: true})
	}
	for _, id := range r.Cancel {
		a.cancelAtSMF(id, move, withdrawn)
	}
	for _, id := range r.Release {
		a.releaseAtSMF(id, move)
	}
}

// dropSession forgets a session that its SMF no longer has.
func (a *amf) dropSession(id mapping.SessionID) {
	a.ue.Sessions = without(a.ue.Sessions, func(s n26.AMFSession) bool { return s.ID == id })
	a.ue.Bearers.RemoveSession(id)
}

// deregistered is the UDM's news that the UE is no longer here. It stands in for whichever
// message should have said so, if that was lost.
func (a *amf) deregistered() {
	if a.ue.Relocation.State != n26.Prepared {
		return
	}
	switch header := (gtpv2.Header{TEID: a.ue.N26.TEID}); a.ue.Relocation.Procedure {
	case n26.HandoverOut:
		_, err := a.AMF.ForwardRelocationCompleteAcknowledge(&a.ue, &gtpv2.ForwardRelocationCompleteNotification{Header: header})
		a.ok(err)
	case n26.IdleOut:
		a.ok(a.AMF.ContextAcknowledged(&a.ue, acceptedContext(header)))
	}
	a.setTimer(&a.timer, amfReleaseTime, &a.turn, a.release)
}
