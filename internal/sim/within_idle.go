package sim

import (
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

// This file stands in for what an attach, a registration and a service request do within one system.

// whileMoving keeps the UE's sessions from changing during what follows its registration.
func (w *World) whileMoving(work func()) {
	w.moving = true
	work()
	w.moving = false
	w.trimRadio()
}

// attached ends an attach or an initial registration, given the outcome of Identified.
func (l *link) attached(u *n26.Subscriber, err error) {
	if err != nil { // the UE is asked who it is, and authenticated
		l.refusal(err)
		*u = l.Subscriber
		l.authenticateNode(l.role)
	}
	u.MSISDN = l.Subscriber.MSISDN // from the HSS or UDM
	l.secured(l.role, err != nil)
	l.forgetAt(l.core)
	l.registered(l.role)
}

// forgetAt has a node that the UE has left release all that it still has, in its turn.
func (w *World) forgetAt(old Role) {
	if old == AMF {
		w.inTurn(&w.amf.turn, w.amf.forget)
	} else {
		w.inTurn(&w.mme.turn, w.mme.forget)
	}
}

// registerWithoutN26 has a node authenticate and register a UE that brings no session. It
// returns the sessions that the UE will then ask for.
func (l *link) registerWithoutN26(u *n26.Subscriber) []mapping.SessionID {
	sessions := l.sessionsOfUE()
	*u = l.Subscriber
	l.authenticateNode(l.role)
	l.authenticateUE(l.role)
	l.registered(l.role)
	l.connectSignalling()
	return sessions
}

// connectSignalling gives the UE a radio connection that has no user plane yet.
func (w *World) connectSignalling() {
	w.secureRadio()
	w.connectRadio()
}

// setUpSession asks the gNB for a session's user plane, and returns its transfer or nil.
func (a *amf) setUpSession(id mapping.SessionID, slice ident.SNSSAI, transfer ngap.PDUSessionResourceSetupRequestTransferBytes) ngap.PDUSessionResourceSetupResponseTransferBytes {
	response := ask[*ngap.PDUSessionResourceSetupResponse](a.link, GNB, &ngap.PDUSessionResourceSetupRequest{
		AMFUENGAPID: a.ue.AMFUENGAPID,
		RANUENGAPID: a.ue.RANUENGAPID,
		PDUSessionResourceSetupListSUReq: ngap.PDUSessionResourceSetupListSUReq{{
			PDUSessionID:                           ngap.PDUSessionID(id),
			SNSSAI:                                 must(mapping.SNSSAIToNGAP(slice)),
			PDUSessionResourceSetupRequestTransfer: transfer,
		}},
	})
	if response == nil || len(response.PDUSessionResourceSetupListSURes) == 0 {
		return nil
	}
	return response.PDUSessionResourceSetupListSURes[0].PDUSessionResourceSetupResponseTransfer
}

// setUpSessions gives the UE that the gNB serves the user plane of more sessions.
func (g *gnb) setUpSessions(request *ngap.PDUSessionResourceSetupRequest) Message {
	response := &ngap.PDUSessionResourceSetupResponse{AMFUENGAPID: request.AMFUENGAPID, RANUENGAPID: request.RANUENGAPID}
	for _, item := range request.PDUSessionResourceSetupListSUReq {
		asked := ngap.PDUSessionResourceSetupItemHOReq{PDUSessionID: item.PDUSessionID, HandoverRequestTransfer: item.PDUSessionResourceSetupRequestTransfer}
		s, admitted, err := g.admitSession(asked, 0)
		if !g.ok(err) {
			continue
		}
		g.serving.sessions = append(g.serving.sessions, s)
		var transfer ngap.PDUSessionResourceSetupResponseTransfer
		tunnel := &transfer.DLQosFlowPerTNLInformation
		tunnel.UPTransportLayerInformation = admitted.DLNGUUPTNLInformation
		for _, f := range s.flows {
			tunnel.AssociatedQosFlowList = append(tunnel.AssociatedQosFlowList, ngap.AssociatedQosFlowItem{QosFlowIdentifier: ngap.QosFlowIdentifier(f.QFI)})
		}
		response.PDUSessionResourceSetupListSURes = append(response.PDUSessionResourceSetupListSURes, ngap.PDUSessionResourceSetupItemSURes{
			PDUSessionID: item.PDUSessionID, PDUSessionResourceSetupResponseTransfer: must(transfer.Encode()),
		})
	}
	return response
}

// repairUserPlane stands in for the service request that would follow, where an SMF was not
// told of the gNB's tunnel.
func (a *amf) repairUserPlane() {
	a.inTurn(&a.smf.turn, func() {
		for _, s := range a.gnb.serving.sessions {
			if sm := a.smf.byID(s.id); sm != nil && !sm.Downlink.IsValid() {
				sm.Downlink = s.downlink
				a.smf.updateRules(sm, a.smf.atOnce, false)
			}
		}
	})
}
