package sim

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/n26"
)

// mmeSRVCC is the MME's other job: it stands between the AMF and the MSC in 5G-SRVCC. It
// takes the messages of that procedure, and leaves the rest to the ordinary MME.
type mmeSRVCC struct {
	*link
	ordinary node
	ue       n26.SRVCCContext
	// turn is given up while the MSC prepares, so that a cancellation need not wait for it.
	turn  turn
	timer *event
	// waiting is the Forward Relocation Request that has no answer yet, or nil.
	waiting *Exchange
}

func (e *mmeSRVCC) steps() n26.MMESRVCC {
	number := &gtpv2.NodeNumber{NANPI: gtpv2.NANPIInternational, Digits: "15555550150"}
	return n26.MMESRVCC{MSCs: []n26.MSC{{Address: e.Plan[MSC].Primary(), Number: number}}}
}

func (e *mmeSRVCC) receive(x *Exchange) {
	switch m := x.Message.(type) {
	case *gtpv2.ForwardRelocationRequest:
		if m.Indication != nil && m.Indication.SRVCC5G {
			e.prepare(x, m)
			return
		}
	case *gtpv2.RelocationCancelRequest:
		if e.ue.Relocation.Procedure != "" && (m.TEID == 0 || m.TEID == e.ue.N26.TEID) {
			e.inTurn(&e.turn, func() { e.cancelHandover(x, m) })
			return
		}
	case *gtpv2.SRVCCPSToCSCompleteNotification:
		e.inTurn(&e.turn, func() { e.complete(x, m) })
		return
	}
	e.ordinary.receive(x)
}

func (e *mmeSRVCC) prepare(x *Exchange, request *gtpv2.ForwardRelocationRequest) {
	var toMSC *gtpv2.SRVCCPSToCSRequest
	var err error
	e.inTurn(&e.turn, func() {
		if e.ue.Relocation.Procedure == "" {
			const n26Tunnel, svTunnel = 2, 3
			e.ue = n26.SRVCCContext{N26: e.tunnel(control, n26Tunnel), Sv: e.tunnel(control, svTunnel)}
		}
		toMSC, err = e.steps().PSToCSRequest(&e.ue, request)
	})
	if err != nil {
		e.reply(x, e.refusal(err))
		return
	}
	e.waiting = x
	response := ask[*gtpv2.SRVCCPSToCSResponse](e.link, MSC, toMSC)
	e.inTurn(&e.turn, func() {
		if e.waiting == x { // or else it has been cancelled, and answered
			e.answerAMF(response)
		}
	})
}

func (e *mmeSRVCC) answerAMF(response *gtpv2.SRVCCPSToCSResponse) {
	toAMF, err := e.steps().ForwardRelocationResponse(&e.ue, response)
	e.replyWith(e.waiting, toAMF, err)
	e.waiting = nil
	if e.ue.Relocation.State == n26.Prepared {
		e.setGuard(&e.timer, &e.turn, e.release)
	} else {
		e.release()
	}
}

func (e *mmeSRVCC) complete(x *Exchange, notification *gtpv2.SRVCCPSToCSCompleteNotification) {
	toAMF, err := e.steps().ForwardRelocationCompleteNotification(&e.ue, notification)
	if err != nil {
		e.reply(x, e.refusal(err))
		return
	}
	if toAMF != nil {
		e.insist(AMF, toAMF)
	}
	ack, err := e.steps().PSToCSCompleteAcknowledge(&e.ue, notification)
	e.replyWith(x, ack, err)
	e.release()
}

func (e *mmeSRVCC) cancelHandover(x *Exchange, request *gtpv2.RelocationCancelRequest) {
	toMSC, err := e.steps().PSToCSCancelNotification(&e.ue, request)
	if err != nil {
		e.reply(x, e.refusal(err))
		return
	}
	if toMSC != nil {
		e.insist(MSC, toMSC)
	}
	response, err := e.steps().RelocationCancelResponse(&e.ue, request)
	e.replyWith(x, response, err)
	e.release()
}

func (e *mmeSRVCC) release() {
	e.stopTimer(&e.timer)
	left := e.steps().Release(&e.ue)
	if left.Rejection != nil {
		e.reply(e.waiting, left.Rejection)
		e.waiting = nil
	}
	if left.Cancel != nil {
		e.insist(MSC, left.Cancel)
	}
}
