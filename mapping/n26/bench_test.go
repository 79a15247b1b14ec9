package n26_test

import (
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
)

// A wholeHandover is all the work of the AMF, MME, SMF and SGW for two sessions, from the
// Handover Required to the last release, with stand-ins for the RAN nodes and the UPF.
type wholeHandover struct {
	name     string
	start    func() wholeUE
	steps    func(*wholeCore)
	messages int
	arrived  func(*wholeUE) bool
}

func wholeHandovers() []wholeHandover {
	return []wholeHandover{
		{"ToEPS", wholeUEIn5GS, (*wholeCore).handOverToEPS, 34, (*wholeUE).isInEPS},
		{"To5GS", wholeUEInEPS, (*wholeCore).handOverTo5GS, 24, (*wholeUE).isIn5GS},
	}
}

// run reports whether the UE arrived, after as many messages as the procedure has.
func (h *wholeHandover) run(c *wholeCore, start *wholeUE) bool {
	c.ue = *start
	c.link.messages = 0
	h.steps(c)
	return c.link.messages == h.messages && h.arrived(&c.ue) && !c.ue.isForwarded()
}

func BenchmarkHandover(b *testing.B) {
	for _, h := range wholeHandovers() {
		start := h.start()
		b.Run(h.name, func(b *testing.B) {
			b.ReportAllocs()
			b.RunParallel(func(pb *testing.PB) {
				c := newWholeCore()
				for pb.Next() {
					if !h.run(c, &start) {
						b.Errorf("after %d messages the UE is %+v", c.link.messages, c.ue)
						return
					}
				}
			})
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "handovers/s")
		})
	}
}

func (u *wholeUE) isInEPS() bool {
	switched := len(u.SMF[1].BearerDownlinks) == 1 && len(u.SMF[2].BearerDownlinks) == 2
	return switched && ebisOf(u.MME.PDNConnections) == mapping.EBIs(5, 6, 7) && len(u.SGW.Sessions) == 2 && len(u.AMF.Sessions) == 0
}

func (u *wholeUE) isIn5GS() bool {
	switched := u.SMF[1].Downlink == at(hostGNB, 0xd01) && u.SMF[2].Downlink == at(hostGNB, 0xd02)
	return switched && len(u.AMF.Sessions) == 2 && len(u.SGW.Sessions) == 0 && len(u.MME.PDNConnections) == 0
}

func (u *wholeUE) isForwarded() bool {
	return len(u.SGW.Forwarding)+len(u.UPF[1].PDRs)+len(u.UPF[2].PDRs) > 0
}

func (c *wholeCore) handOverToEPS() {
	l, ue := &c.link, &c.ue
	required := over(l, (&scene{atAMF: ue.AMF}).requiredToEPS())
	connections := make([]n26.PDNConnection, 0, 2)
	for _, r := range sure(c.amf.RetrieveRequests(&ue.AMF, required)) {
		connections = append(connections, sure(c.smf.PDNConnection(&ue.SMF[r.Session], r)))
	}
	request := over(l, sure(c.amf.ForwardRelocationRequest(&ue.AMF, required, connections)))
	created := make([]*gtpv2.CreateSessionResponse, 0, 2)
	for _, r := range sure(c.mme.CreateSessionRequests(&ue.MME, request)) {
		r.TEID = ue.SGW.S11.TEID
		response, _, err := c.sgw.CreateSessionResponse(&ue.SGW, over(l, r))
		created = append(created, over(l, sure(response, err)))
	}
	ack := over(l, enbAdmitsAll(over(l, sure(c.mme.HandoverRequest(&ue.MME, request, created)))))
	tunnels := c.askSGWToForward(sure(c.mme.ForwardingTunnelRequestToEPS(&ue.MME, ack)))
	response := over(l, sure(c.mme.ForwardRelocationResponse(&ue.MME, ack, tunnels)))
	forwarding := make([]n26.ForwardingResponse, 0, 2)
	for _, r := range sure(c.amf.ForwardingRequests(&ue.AMF, response)) {
		sm := &ue.SMF[r.Session]
		installed := c.askUPF(sm.ID, sure(c.smf.ForwardingRulesToEPS(sm, r)))
		forwarding = append(forwarding, sure(c.smf.ForwardingResponse(sm, r, installed)))
	}
	over(l, sure(c.amf.HandoverCommand(&ue.AMF, response, forwarding)))

	notify := over(l, notifyOfENB())
	notification := over(l, sure(c.mme.ForwardRelocationCompleteNotification(&ue.MME, notify)))
	over(l, sure(c.amf.ForwardRelocationCompleteAcknowledge(&ue.AMF, notification)))
	for _, r := range sure(c.mme.ModifyBearerRequests(&ue.MME, notify)) {
		fromMME := over(l, r)
		fromSGW := over(l, sure(c.sgw.ModifyBearerRequest(&ue.SGW, fromMME)))
		fromPGW, _, err := c.smf.ModifyBearerResponse(c.anchor(fromSGW.TEID), fromSGW)
		over(l, sure(c.sgw.ModifyBearerResponse(&ue.SGW, fromMME, over(l, sure(fromPGW, err)))))
	}
	c.release()
}

func (c *wholeCore) handOverTo5GS() {
	l, ue := &c.link, &c.ue
	required := over(l, new(scene).requiredTo5GS())
	request := over(l, sure(c.mme.ForwardRelocationRequest(&ue.MME, required)))
	created := make([]n26.CreateResponse, 0, 2)
	for _, r := range sure(c.amf.CreateRequests(&ue.AMF, request)) {
		created = append(created, sure(c.smf.CreateResponse(c.anchor(r.PDNConnection.PGWFTEID.TEID), r)))
	}
	ack := over(l, gnbAdmitsAll(over(l, sure(c.amf.HandoverRequest(&ue.AMF, request, created)))))
	bearers := make([]n26.BearerSetup, 0, 3)
	for _, item := range ack.PDUSessionResourceAdmittedList {
		sm, transfer := &ue.SMF[item.PDUSessionID], item.HandoverRequestAcknowledgeTransfer
		installed := c.askUPF(sm.ID, sure(c.smf.ForwardingRulesTo5GS(sm, transfer)))
		bearers = append(bearers, sure(c.smf.BearerSetups(sm, transfer, installed))...)
	}
	response := over(l, sure(c.amf.ForwardRelocationResponse(&ue.AMF, ack, bearers)))
	tunnels := c.askSGWToForward(sure(c.mme.ForwardingTunnelRequestTo5GS(&ue.MME, response)))
	over(l, sure(c.mme.HandoverCommand(&ue.MME, response, tunnels)))

	notification := over(l, sure(c.amf.ForwardRelocationCompleteNotification(&ue.AMF, over(l, notifyOfGNB()))))
	over(l, sure(c.mme.ForwardRelocationCompleteAcknowledge(&ue.MME, notification)))
	for _, session := range ue.AMF.Sessions {
		sure(c.smf.HandoverComplete(&ue.SMF[session.ID]))
	}
	c.release()
}

func (c *wholeCore) askSGWToForward(request *gtpv2.CreateIndirectDataForwardingTunnelRequest) *gtpv2.CreateIndirectDataForwardingTunnelResponse {
	return over(&c.link, sure(c.sgw.CreateIndirectDataForwardingTunnelResponse(&c.ue.SGW, over(&c.link, request))))
}

// release ends the procedure at every node.
func (c *wholeCore) release() {
	l, ue := &c.link, &c.ue
	if command := c.amf.Release(&ue.AMF).UEContext; command != nil {
		over(l, command)
	}
	c.askUPF(1, c.smf.Release(&ue.SMF[1]))
	c.askUPF(2, c.smf.Release(&ue.SMF[2]))

	r := c.mme.Release(&ue.MME)
	if r.UEContext != nil {
		over(l, r.UEContext)
	}
	over(l, sure(c.sgw.DeleteIndirectDataForwardingTunnelResponse(&ue.SGW, over(l, r.ForwardingTunnels))))
	for _, request := range r.Sessions {
		response, _, err := c.sgw.DeleteSessionResponse(&ue.SGW, over(l, request))
		over(l, sure(response, err))
	}
}
