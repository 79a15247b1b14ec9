package sim

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/s1ap"
)

const firstMMEUEID = 601

// mme is an MME with one UE. A real one finds the context by the message's TEID, S1AP ID or
// GUTI, and the AMF and SGW through DNS (mapping.TargetFQDN, mapping.MMEFQDN). Idle mode is in mme_idle.go.
type mme struct {
	*link
	ue n26.MMEContext
	// turn keeps the procedures apart. Only a cancellation does not wait for it.
	turn  turn
	timer *event
	// cancels counts the eNB's Handover Cancels.
	cancels int
	// deleting says that a deletion is not yet answered, so that its EBIs are not yet free.
	deleting bool
}

// newContext is all that the MME sets for a UE that is coming.
func (e *mme) newContext() n26.MMEContext {
	if e.probe != nil {
		return e.ue
	}
	ue := n26.MMEContext{
		Subscriber:  e.knownLocally(),
		MMEUES1APID: s1ap.MMEUES1APID(firstMMEUEID + e.serial()),
		N26:         e.n26Endpoint(),
		S11:         e.tunnel(control, 2),
		SGWName:     "sgw.example.net",
	}
	if e.OtherSGWForwards {
		other := e.Plan[ForwardingSGW]
		ue.ForwardingSGW.IPv4, ue.ForwardingSGW.IPv6 = other.IPv4, other.IPv6
	}
	return ue
}

func (e *mme) receive(x *Exchange) {
	inTurn := func(work func()) { e.inTurn(&e.turn, work) }
	switch m := x.Message.(type) {
	case *s1ap.HandoverRequired:
		cancelsBefore := e.cancels
		inTurn(func() { e.handOver(x, m, cancelsBefore) })
	case *s1ap.SecondaryRATDataUsageReport:
		e.takeUsage(m)
	case *s1ap.HandoverCancel:
		e.cancelHandover(x, m)
	case *gtpv2.ForwardRelocationCompleteNotification:
		inTurn(func() { e.acknowledgeCompletion(x, m) })

	case *gtpv2.ForwardRelocationRequest:
		inTurn(func() { e.prepareHandover(x, m) })
	case *gtpv2.RelocationCancelRequest:
		e.cancelPreparation(x, m)
	case *s1ap.HandoverNotify:
		inTurn(func() { e.completeHandover(m) })

	case *gtpv2.ContextRequest:
		inTurn(func() { e.giveContext(x, m) })
	case *s1ap.InitialUEMessage:
		inTurn(func() { e.register(m) })
	case *gtpv2.IdentificationRequest:
		inTurn(func() { e.identify(x, m) })
	case *gtpv2.DeleteBearerRequest:
		inTurn(func() { e.reply(x, e.closeConnection(m)) })
	default:
		e.unexpected(x)
	}
}

// As the source of a handover to 5GS.

func (e *mme) handOver(x *Exchange, required *s1ap.HandoverRequired, cancelsBefore int) {
	e.endEarlierMove()
	if e.cancels != cancelsBefore { // withdrawn before the library has seen it
		e.reply(x, nil)
		return
	}
	request, err := e.MME.ForwardRelocationRequest(&e.ue, required)
	if err != nil {
		e.reply(x, e.refusal(err))
		e.releaseAfter(err)
		return
	}
	response := ask[*gtpv2.ForwardRelocationResponse](e.link, AMF, request)
	command, err := e.command(response)
	e.replyWith(x, command, err)
	if err != nil && endsProcedure(err) && !refused(response) {
		// The AMF may be waiting for the UE.
		if cancel, err := e.MME.RelocationCancelRequest(&e.ue, nil); e.ok(err) {
			e.request(AMF, cancel)
		}
	}
	e.releaseAfter(err)
}

func (e *mme) command(response *gtpv2.ForwardRelocationResponse) (*s1ap.HandoverCommand, error) {
	tunnels, err := e.MME.ForwardingTunnelRequestTo5GS(&e.ue, response)
	if err != nil {
		return nil, err
	}
	return e.MME.HandoverCommand(&e.ue, response, e.createTunnels(tunnels))
}

func (e *mme) cancelHandover(x *Exchange, cancel *s1ap.HandoverCancel) {
	e.cancels++
	request, err := e.MME.RelocationCancelRequest(&e.ue, cancel)
	if err != nil {
		e.reply(x, e.refusal(err))
		return
	}
	response := ask[*gtpv2.RelocationCancelResponse](e.link, AMF, request)
	ack, err := e.MME.HandoverCancelAcknowledge(&e.ue, response)
	e.replyWith(x, ack, err)
	e.inTurn(&e.turn, e.releaseIfCancelled)
}

func (e *mme) acknowledgeCompletion(x *Exchange, notification *gtpv2.ForwardRelocationCompleteNotification) {
	ack, err := e.MME.ForwardRelocationCompleteAcknowledge(&e.ue, notification)
	e.replyWith(x, ack, err)
	if err == nil {
		e.setTimer(&e.timer, mmeReleaseTime, &e.turn, e.release)
	}
}

// As the target of a handover from 5GS.

func (e *mme) prepareHandover(x *Exchange, request *gtpv2.ForwardRelocationRequest) {
	if e.core == MME { // a late copy of the request that brought the UE
		e.reply(x, relocationFailure(request))
		return
	}
	e.endEarlierMove()
	if e.ue.Relocation.Procedure == "" {
		e.ue = e.newContext()
	}
	response, err := e.prepare(request)
	if err == nil {
		e.reply(x, response)
		e.setGuard(&e.timer, &e.turn, e.release)
		return
	}
	e.reject(x, e.ue.Relocation, err)
	e.releaseAfter(err)
}

func (e *mme) prepare(request *gtpv2.ForwardRelocationRequest) (*gtpv2.ForwardRelocationResponse, error) {
	create, err := e.MME.CreateSessionRequests(&e.ue, request)
	if err != nil {
		return nil, err
	}
	handover, err := e.MME.HandoverRequest(&e.ue, request, e.createSessions(create))
	if err != nil {
		return nil, err
	}
	answer := e.request(ENB, handover).Message
	if failure, ok := answer.(*s1ap.HandoverFailure); ok {
		return nil, targetRefused(e.MME.ForwardRelocationRejection(&e.ue, failure))
	}
	ack, _ := answer.(*s1ap.HandoverRequestAcknowledge)
	tunnels, err := e.MME.ForwardingTunnelRequestToEPS(&e.ue, ack)
	if err != nil {
		return nil, err
	}
	return e.MME.ForwardRelocationResponse(&e.ue, ack, e.createTunnels(tunnels))
}

func (e *mme) cancelPreparation(x *Exchange, request *gtpv2.RelocationCancelRequest) {
	response, err := e.MME.RelocationCancelResponse(&e.ue, request)
	e.replyWith(x, response, err)
	e.inTurn(&e.turn, e.releaseIfCancelled)
}

func (e *mme) completeHandover(notify *s1ap.HandoverNotify) {
	notification, err := e.MME.ForwardRelocationCompleteNotification(&e.ue, notify)
	if !e.ok(err) {
		return
	}
	// The UE is here, whatever the AMF says.
	e.ok(e.MME.RelocationCompleted(&e.ue, ask[*gtpv2.ForwardRelocationCompleteAcknowledge](e.link, AMF, notification)))
	modify, err := e.MME.ModifyBearerRequests(&e.ue, notify)
	if !e.ok(err) {
		return
	}
	for _, request := range modify {
		e.modifyBearers(request)
	}
	e.setTimer(&e.timer, mmeReleaseTime, &e.turn, e.release)
	e.registered(MME)
}

// On S11.

func (e *mme) createSessions(requests []*gtpv2.CreateSessionRequest) (responses []*gtpv2.CreateSessionResponse) {
	for _, request := range requests {
		request.TEID = e.ue.SGW.TEID // zero until the SGW has named its end of the UE's S11 tunnel
		response := ask[*gtpv2.CreateSessionResponse](e.link, SGW, request)
		if response != nil && response.Cause.Value.IsAcceptance() && response.SenderFTEID != nil {
			e.ue.SGW = response.SenderFTEID.Endpoint()
		}
		responses = append(responses, response)
	}
	return responses
}

// createTunnels takes a step's request, which is nil if nothing is forwarded indirectly.
func (e *mme) createTunnels(request *gtpv2.CreateIndirectDataForwardingTunnelRequest) *gtpv2.CreateIndirectDataForwardingTunnelResponse {
	if request == nil {
		return nil
	}
	return ask[*gtpv2.CreateIndirectDataForwardingTunnelResponse](e.link, e.forwarder(), request)
}

// forwarder returns the SGW for indirect forwarding.
func (e *mme) forwarder() Role {
	if e.OtherSGWForwards {
		return ForwardingSGW
	}
	return SGW
}

func (e *mme) modifyBearers(request *gtpv2.ModifyBearerRequest) {
	if err := e.MME.BearersModified(&e.ue, request, ask[*gtpv2.ModifyBearerResponse](e.link, SGW, request)); err != nil {
		e.refusal(err) // the connection is lost, and Release deletes it
	}
}

// deleteBearers has the PGW deactivate dedicated bearers (TS 23.401 5.4.4.2).
func (e *mme) deleteBearers(command *gtpv2.DeleteBearerCommand) {
	// Each loss between SGW and PGW costs the MME a try as well, so it needs more than they.
	answer := e.persist(SGW, command, 3*tries)
	request, ok := answer.Message.(*gtpv2.DeleteBearerRequest)
	if !ok {
		return
	}
	response := &gtpv2.DeleteBearerResponse{Header: gtpv2.Header{TEID: command.TEID, SequenceNumber: request.SequenceNumber}, Cause: accepted()}
	for _, ebi := range request.EBIs {
		response.BearerContexts = append(response.BearerContexts, gtpv2.DeleteBearerResponseBearerContext{EBI: ebi, Cause: accepted()})
	}
	answer.Conclude(response)
}

// The end of a procedure.

// endEarlierMove calls Release for a move whose timer is still running when the next begins.
func (e *mme) endEarlierMove() {
	if r := e.ue.Relocation; r.State == n26.Completed || r.Procedure == n26.IdleOut {
		e.release()
	}
}

func (e *mme) releaseAfter(err error) {
	if err != nil && endsProcedure(err) {
		e.release()
	}
}

func (e *mme) releaseIfCancelled() {
	if e.ue.Relocation.State == n26.Cancelled {
		e.release()
	}
}

// release ends any procedure, however far it came.
func (e *mme) release() {
	e.stopTimer(&e.timer)
	r := e.MME.Release(&e.ue)
	e.trimRadio()
	if r.UEContext != nil {
		e.insist(ENB, r.UEContext)
	}
	if r.ForwardingTunnels != nil {
		e.insist(e.forwarder(), r.ForwardingTunnels)
	}
	e.deleting = true
	for _, command := range r.Bearers {
		e.deleteBearers(command)
	}
	for _, request := range r.Sessions {
		e.insist(SGW, request)
	}
	e.deleting = false
}

// bearers returns those of all the UE's connections.
func (e *mme) bearers() (set mapping.EBISet) {
	for _, c := range e.ue.PDNConnections {
		for _, b := range c.BearerContexts {
			set |= mapping.EBIs(mapping.EBI(b.EBI))
		}
	}
	return set
}

// deregistered is the HSS's news that the UE is no longer here. It stands in for whichever
// message should have said so, if that was lost.
func (e *mme) deregistered() {
	if e.ue.Relocation.State != n26.Prepared {
		return
	}
	switch header := (gtpv2.Header{TEID: e.ue.N26.TEID}); e.ue.Relocation.Procedure {
	case n26.HandoverOut:
		_, err := e.MME.ForwardRelocationCompleteAcknowledge(&e.ue, &gtpv2.ForwardRelocationCompleteNotification{Header: header})
		e.ok(err)
	case n26.IdleOut:
		e.ok(e.MME.ContextAcknowledged(&e.ue, acceptedContext(header)))
	}
	e.setTimer(&e.timer, mmeReleaseTime, &e.turn, e.release)
}
