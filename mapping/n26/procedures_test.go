package n26_test

import (
	"slices"
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// The procedures, as the nodes' authors would write them, in phases at which a test can stop.

func (n *network) retrieve(requests []n26.RetrieveRequest) (connections []n26.PDNConnection) {
	for _, r := range requests {
		if c, err := n.smf.PDNConnection(&n.SMF[r.Session], r); n.accepts(err) {
			connections = append(connections, c)
		}
	}
	return connections
}

func (n *network) create(requests []n26.CreateRequest) (created []n26.CreateResponse) {
	for _, r := range requests {
		if c, err := n.smf.CreateResponse(n.anchoring(r.PDNConnection.PGWFTEID.TEID), r); n.accepts(err) {
			created = append(created, c)
		}
	}
	return created
}

func (n *network) createSessions(requests []*gtpv2.CreateSessionRequest) (responses []*gtpv2.CreateSessionResponse) {
	for _, request := range requests {
		if len(responses) > 0 && responses[0].SenderFTEID != nil {
			request.TEID = responses[0].SenderFTEID.TEID
		}
		response, modify, err := n.sgw.CreateSessionResponse(&n.SGW, send(n, request))
		if n.must(err); modify != nil {
			n.modifyAtPGW(modify)
		}
		responses = append(responses, send(n, response))
	}
	return responses
}

func (n *network) modifyAtPGW(request *gtpv2.ModifyBearerRequest) *gtpv2.ModifyBearerResponse {
	request = send(n, request)
	sm := n.anchoring(request.TEID)
	response, dropped, err := n.smf.ModifyBearerResponse(sm, request)
	n.must(err)
	n.dropped[sm.ID] = dropped
	return send(n, response)
}

func (n *network) forwardAtSGW(request *gtpv2.CreateIndirectDataForwardingTunnelRequest) *gtpv2.CreateIndirectDataForwardingTunnelResponse {
	if request == nil {
		return nil
	}
	return send(n, try(n.sgw.CreateIndirectDataForwardingTunnelResponse(&n.SGW, send(n, request))).on(n))
}

func (n *network) amfRequests() *gtpv2.ForwardRelocationRequest {
	required := n.gnbRequires(ngap.HandoverTypeFiveGSToEPS, targetENB())
	connections := n.retrieve(try(n.amf.RetrieveRequests(&n.AMF, required)).on(n))
	request := try(n.amf.ForwardRelocationRequest(&n.AMF, required, connections)).on(n)
	request.SequenceNumber = 0x5e9
	return send(n, request)
}

func (n *network) askENB() *s1ap.HandoverRequest {
	request := n.amfRequests()
	created := n.createSessions(try(n.mme.CreateSessionRequests(&n.MME, request)).on(n))
	return send(n, try(n.mme.HandoverRequest(&n.MME, request, created)).on(n))
}

func (n *network) prepareToEPS() {
	ack := n.enbAdmits(n.askENB())
	created := n.forwardAtSGW(try(n.mme.ForwardingTunnelRequestToEPS(&n.MME, ack)).on(n))
	response := send(n, try(n.mme.ForwardRelocationResponse(&n.MME, ack, created)).on(n))
	var forwarding []n26.ForwardingResponse
	for _, r := range try(n.amf.ForwardingRequests(&n.AMF, response)).on(n) {
		sm := &n.SMF[r.Session]
		if rules, err := n.smf.ForwardingRulesToEPS(sm, r); n.accepts(err) {
			if f, err := n.smf.ForwardingResponse(sm, r, n.upf(sm, rules)); n.accepts(err) {
				forwarding = append(forwarding, f)
			}
		}
	}
	send(n, try(n.amf.HandoverCommand(&n.AMF, response, forwarding)).on(n))
}

func (n *network) handoverToEPS() {
	n.prepareToEPS()
	n.executeToEPS()
}

func (n *network) executeToEPS() {
	notify := n.enbNotifies()
	notification := send(n, try(n.mme.ForwardRelocationCompleteNotification(&n.MME, notify)).on(n))
	send(n, try(n.amf.ForwardRelocationCompleteAcknowledge(&n.AMF, notification)).on(n))
	for _, request := range try(n.mme.ModifyBearerRequests(&n.MME, notify)).on(n) {
		request = send(n, request)
		fromPGW := n.modifyAtPGW(try(n.sgw.ModifyBearerRequest(&n.SGW, request)).on(n))
		send(n, try(n.sgw.ModifyBearerResponse(&n.SGW, request, fromPGW)).on(n))
	}
	n.release()
}

func (n *network) askGNB() *ngap.HandoverRequest {
	request := try(n.mme.ForwardRelocationRequest(&n.MME, n.enbRequires())).on(n)
	request.SequenceNumber = 0x5e9
	request = send(n, request)
	created := n.create(try(n.amf.CreateRequests(&n.AMF, request)).on(n))
	return send(n, try(n.amf.HandoverRequest(&n.AMF, request, created)).on(n))
}

func (n *network) prepareTo5GS() {
	ack := n.gnbAdmits(n.askGNB())
	var bearers []n26.BearerSetup
	for _, item := range ack.PDUSessionResourceAdmittedList {
		sm := &n.SMF[item.PDUSessionID&15]
		if rules, err := n.smf.ForwardingRulesTo5GS(sm, item.HandoverRequestAcknowledgeTransfer); n.accepts(err) {
			if set, err := n.smf.BearerSetups(sm, item.HandoverRequestAcknowledgeTransfer, n.upf(sm, rules)); n.accepts(err) {
				bearers = append(bearers, set...)
			}
		}
	}
	response := send(n, try(n.amf.ForwardRelocationResponse(&n.AMF, ack, bearers)).on(n))
	created := n.forwardAtSGW(try(n.mme.ForwardingTunnelRequestTo5GS(&n.MME, response)).on(n))
	send(n, try(n.mme.HandoverCommand(&n.MME, response, created)).on(n))
}

func (n *network) handoverTo5GS() {
	n.prepareTo5GS()
	n.executeTo5GS()
}

func (n *network) executeTo5GS() {
	notification := send(n, try(n.amf.ForwardRelocationCompleteNotification(&n.AMF, n.gnbNotifies())).on(n))
	send(n, try(n.mme.ForwardRelocationCompleteAcknowledge(&n.MME, notification)).on(n))
	for _, s := range n.AMF.Sessions {
		if s.Active {
			dropped, err := n.smf.HandoverComplete(&n.SMF[s.ID])
			n.dropped[s.ID] = dropped
			n.accepts(err)
		}
	}
	n.release()
}

// release ends the procedure at every node.
func (n *network) release() {
	n.amfReleased = n.amf.Release(&n.AMF)
	n.note()
	send(n, n.amfReleased.UEContext)
	for i := range n.SMF {
		sm := &n.SMF[i]
		if slices.Contains(n.amfReleased.Visited, sm.ID) {
			request := n.smf.ReleaseVisited(sm)
			n.upfRules[i] = mapping.ForwardingRules{}
			n.note()
			send(n, request)
		} else if sm.DNN != "" {
			request := n.smf.Release(sm)
			n.note()
			n.upf(sm, request)
		}
	}

	r := n.mme.Release(&n.MME)
	n.note()
	if send(n, r.UEContext); r.ForwardingTunnels != nil {
		send(n, try(n.sgw.DeleteIndirectDataForwardingTunnelResponse(&n.SGW, send(n, r.ForwardingTunnels))).on(n))
	}
	for _, command := range r.Bearers {
		send(n, command)
	}
	for _, request := range r.Sessions {
		response, toPGW, err := n.sgw.DeleteSessionResponse(&n.SGW, send(n, request))
		n.must(err)
		send(n, toPGW)
		send(n, response)
	}
}

func (n *network) cancelAtGNB() {
	cancel := send(n, &ngap.HandoverCancel{AMFUENGAPID: n.AMF.AMFUENGAPID, RANUENGAPID: n.AMF.RANUENGAPID, Cause: ngapCause(ngap.CauseRadioNetworkTngrelocprepExpiry)})
	request := send(n, try(n.amf.RelocationCancelRequest(&n.AMF, cancel)).on(n))
	response := send(n, try(n.mme.RelocationCancelResponse(&n.MME, request)).on(n))
	send(n, try(n.amf.HandoverCancelAcknowledge(&n.AMF, response)).on(n))
	n.release()
}

func (n *network) cancelAtENB() {
	cancel := send(n, &s1ap.HandoverCancel{MMEUES1APID: n.MME.MMEUES1APID, ENBUES1APID: n.MME.ENBUES1APID, Cause: s1apCause(s1ap.CauseRadioNetworkTS1relocprepExpiry)})
	request := send(n, try(n.mme.RelocationCancelRequest(&n.MME, cancel)).on(n))
	response := send(n, try(n.amf.RelocationCancelResponse(&n.AMF, request)).on(n))
	send(n, try(n.mme.HandoverCancelAcknowledge(&n.MME, response)).on(n))
	n.release()
}

func (n *network) refuseAtENB(cause s1ap.Cause) {
	failure := send(n, &s1ap.HandoverFailure{MMEUES1APID: n.askENB().MMEUES1APID, Cause: cause})
	response := send(n, try(n.mme.ForwardRelocationRejection(&n.MME, failure)).on(n))
	try(n.amf.HandoverCommand(&n.AMF, response, nil)).on(n)
}

func (n *network) refuseAtGNB(cause ngap.Cause) {
	failure := send(n, &ngap.HandoverFailure{AMFUENGAPID: n.askGNB().AMFUENGAPID, Cause: cause})
	response := send(n, try(n.amf.ForwardRelocationRejection(&n.AMF, failure)).on(n))
	try(n.mme.HandoverCommand(&n.MME, response, nil)).on(n)
}

// idleToEPS has the UE send a TAU Request whose count is the scenario's, 12.
func (n *network) idleToEPS() {
	n.AMF.Security.UplinkCount = 11
	tau := tauRequest(n.tb, sure(security5GS().NASKeys()), 2, 1, 12)
	request := try(n.mme.ContextRequest(&n.MME, guti(), tau)).on(n)
	request.SequenceNumber = 0x1d1e
	request = send(n, request)
	connections := n.retrieve(try(n.amf.IdleRetrieveRequests(&n.AMF, request)).on(n))
	response := send(n, try(n.amf.ContextResponse(&n.AMF, request, connections)).on(n))
	ack, requests, err := n.mme.ContextAcknowledge(&n.MME, response)
	n.must(err)
	n.must(n.amf.ContextAcknowledged(&n.AMF, send(n, ack)))
	n.must(n.mme.SessionsCreated(&n.MME, n.createSessions(requests)))
	n.release()
}

func (n *network) idleTo5GS() {
	n.MME.Security.UplinkCount = 11
	tau := tauRequest(n.tb, sure(securityEPS().NASKeys()), 1, 0, 12)
	request := try(n.amf.ContextRequest(&n.AMF, guti5G(), tau)).on(n)
	request.SequenceNumber = 0x1d1e
	response := send(n, try(n.mme.ContextResponse(&n.MME, send(n, request))).on(n))
	ack, requests, err := n.amf.ContextAcknowledge(&n.AMF, response)
	n.must(err)
	n.must(n.mme.ContextAcknowledged(&n.MME, send(n, ack)))
	n.must(n.amf.SessionsCreated(&n.AMF, requests, n.create(requests)))
	n.release()
}

func (n *network) withSRVCC() *network {
	n.AMF.STNSR, n.AMF.CMSISDN = &gtpv2.STNSR{NANPI: 0x91, Digits: "15555550199"}, "15555550100"
	n.AMF.SRVCCCapability = &gtpv2.AdditionalMMContextForSRVCC{Classmark2: []byte{0x57, 0x58, 0xa6}, SupportedCodecs: []byte{0x04, 0x02, 0x60, 0x04}}
	return n
}

// srvcc plays the MME_SRVCC itself.
func (n *network) srvcc() {
	required := n.gnbRequires(ngap.HandoverTypeFiveGSToUTRAN, targetRNC())
	connections := n.retrieve(try(n.amf.RetrieveRequests(&n.AMF, required)).on(n))
	request := send(n, try(n.amf.ForwardRelocationRequest(&n.AMF, required, connections)).on(n))
	toAMF := gtpv2.Header{TEID: request.SenderFTEID.TEID}
	response := send(n, &gtpv2.ForwardRelocationResponse{
		Header:                    toAMF,
		Cause:                     gtpv2.Cause{Value: gtpv2.CauseRequestAccepted},
		SenderFTEID:               new(gtpv2.NewFTEID(gtpv2.InterfaceS10N26MME, at(hostMME, 0x200))),
		UTRANTransparentContainer: &gtpv2.FContainer{Type: gtpv2.ContainerUTRAN, Data: toSource()},
	})
	send(n, try(n.amf.HandoverCommand(&n.AMF, response, nil)).on(n))
	notification := send(n, &gtpv2.ForwardRelocationCompleteNotification{Header: toAMF})
	send(n, try(n.amf.ForwardRelocationCompleteAcknowledge(&n.AMF, notification)).on(n))
	n.release()
}

func attachment() n26.HandoverAttach {
	return n26.HandoverAttach{
		APN: "internet", Type: gtpv2.PDNTypeIPv4v6, Options: nas.UplinkPCO{PDUSessionID: 1},
		PGW: at(hostSMF, 0).IPv4, EBI: 5,
		QoS:  mapping.BearerQoS{QCI: 9, ARP: mapping.ARP{Priority: 9, Preemptable: true}},
		AMBR: mapping.BitRates{Uplink: 200 * mapping.Mbps, Downlink: mapping.Gbps},
		TAI:  ident.TAI{PLMN: homePLMN(), TAC: 0x2a}, ECGI: gtpv2.ECGI{PLMN: homePLMN(), ECI: 0xe0b0101},
	}
}

func (n *network) attach() {
	n.MME.Subscriber = subscriber()
	request := send(n, try(n.mme.HandoverAttachRequest(&n.MME, attachment())).on(n))
	try(n.smf.HandoverAttachSession(request)).on(n)
}

// A procedure is one of all that there are, with the network that it starts from.
type procedure struct {
	name  string
	start func(testing.TB) *network
	run   func(*network)
	// refused says that it ends with ErrRejected.
	refused bool
}

func procedures() []procedure {
	from5GS := func(tb testing.TB) *network { return in5GS(tb).withSRVCC() }
	fromEPS := func(tb testing.TB) *network { return inEPS(tb) }
	direct := func(run func(*network)) func(*network) {
		return func(n *network) { n.directPath = true; run(n) }
	}
	return []procedure{
		{name: "handover to EPS", start: from5GS, run: (*network).handoverToEPS},
		{name: "handover to 5GS", start: fromEPS, run: (*network).handoverTo5GS},
		{name: "direct to EPS", start: from5GS, run: direct((*network).handoverToEPS)},
		{name: "direct to 5GS", start: fromEPS, run: direct((*network).handoverTo5GS)},
		{name: "partly to EPS", start: from5GS, run: func(n *network) { n.refusedBearers = mapping.EBIs(7); n.handoverToEPS() }},
		{name: "partly to 5GS", start: fromEPS, run: func(n *network) { n.refusedSessions = []mapping.SessionID{2}; n.handoverTo5GS() }},
		{name: "cancel to EPS", start: from5GS, run: func(n *network) { n.prepareToEPS(); n.cancelAtGNB() }},
		{name: "cancel to 5GS", start: fromEPS, run: func(n *network) { n.prepareTo5GS(); n.cancelAtENB() }},
		{name: "failure to EPS", start: from5GS, refused: true, run: func(n *network) { n.refuseAtENB(s1apCause(s1ap.CauseRadioNetworkCellNotAvailable)) }},
		{name: "failure to 5GS", start: fromEPS, refused: true, run: func(n *network) { n.refuseAtGNB(ngapCause(ngap.CauseRadioNetworkCellNotAvailable)) }},
		{name: "idle to EPS", start: from5GS, run: (*network).idleToEPS},
		{name: "idle to 5GS", start: fromEPS, run: (*network).idleTo5GS},
		{name: "SRVCC", start: from5GS, run: (*network).srvcc},
		{name: "attach", start: from5GS, run: (*network).attach},
	}
}

// play runs p to its usual end.
func (p procedure) play(tb testing.TB) *network {
	tb.Helper()
	n := p.start(tb)
	if p.refused {
		_ = n.fails(func() { p.run(n) }, n26.ErrRejected)
		return n
	}
	return n.complete(func() { p.run(n) })
}
