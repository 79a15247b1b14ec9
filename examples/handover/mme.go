package main

import (
	nia "github.com/free5gc/nas/security"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/s1ap"
)

// mme is an MME with one UE. A real one finds the context by the message's TEID, S1AP ID or
// GUTI, and the AMF and SGW through DNS (mapping.TargetFQDN, mapping.MMEFQDN).
type mme struct {
	*link
	config n26.MME
	ue     n26.MMEContext
}

func newMME(l *link) *mme {
	return &mme{
		link:   l,
		config: n26.MME{GUMMEI: guti.GUMMEI(), MAC: nia.NASMacCalculate, ReturnPreferred: true},
		// This is all that the MME sets for a UE that is coming from 5GS.
		ue: n26.MMEContext{MMEUES1APID: 601, N26: tunnel(mmeAddr, control, uint8(1)), S11: tunnel(mmeAddr, control, uint8(2))},
	}
}

func (e *mme) receive(m codec.Message) (codec.Message, error) {
	switch m := m.(type) {
	case *s1ap.HandoverRequired:
		return e.handOver(m)
	case *gtpv2.ForwardRelocationCompleteNotification:
		return e.config.ForwardRelocationCompleteAcknowledge(&e.ue, m)

	case *gtpv2.ForwardRelocationRequest:
		return e.prepareHandover(m)
	case *s1ap.HandoverNotify:
		return nil, e.completeHandover(m)

	case *gtpv2.ContextRequest:
		return e.config.ContextResponse(&e.ue, m)
	case *gtpv2.ContextAcknowledge:
		return nil, e.config.ContextAcknowledged(&e.ue, m)

	case *s1ap.InitialUEMessage:
		return nil, e.fetchContext(m)
	}
	return nil, unexpected("MME", m)
}

// handOver is the source's side of a handover to 5GS.
func (e *mme) handOver(required *s1ap.HandoverRequired) (*s1ap.HandoverCommand, error) {
	request, err := e.config.ForwardRelocationRequest(&e.ue, required)
	if err != nil {
		return nil, err
	}
	response, err := ask[*gtpv2.ForwardRelocationResponse](e.link, amfAddr, request)
	if err != nil {
		return nil, err
	}
	tunnels, err := e.createTunnels(e.config.ForwardingTunnelRequestTo5GS(&e.ue, response))
	if err != nil {
		return nil, err
	}
	return e.config.HandoverCommand(&e.ue, response, tunnels)
}

// prepareHandover is the target's side of a handover from 5GS.
func (e *mme) prepareHandover(request *gtpv2.ForwardRelocationRequest) (*gtpv2.ForwardRelocationResponse, error) {
	create, err := e.config.CreateSessionRequests(&e.ue, request)
	if err != nil {
		return nil, err
	}
	created, err := e.createSessions(create)
	if err != nil {
		return nil, err
	}
	handover, err := e.config.HandoverRequest(&e.ue, request, created)
	if err != nil {
		return nil, err
	}
	ack, err := ask[*s1ap.HandoverRequestAcknowledge](e.link, enbAddr, handover)
	if err != nil {
		return nil, err
	}
	tunnels, err := e.createTunnels(e.config.ForwardingTunnelRequestToEPS(&e.ue, ack))
	if err != nil {
		return nil, err
	}
	return e.config.ForwardRelocationResponse(&e.ue, ack, tunnels)
}

func (e *mme) completeHandover(notify *s1ap.HandoverNotify) error {
	notification, err := e.config.ForwardRelocationCompleteNotification(&e.ue, notify)
	if err != nil {
		return err
	}
	if _, err := ask[*gtpv2.ForwardRelocationCompleteAcknowledge](e.link, e.ue.Relocation.Peer.Addr(), notification); err != nil {
		return err
	}
	modify, err := e.config.ModifyBearerRequests(&e.ue, notify)
	if err != nil {
		return err
	}
	for _, request := range modify {
		if _, err := ask[*gtpv2.ModifyBearerResponse](e.link, sgwAddr, request); err != nil {
			return err
		}
	}
	return nil
}

// fetchContext takes an idle UE from its AMF. The TAU Accept would follow.
func (e *mme) fetchContext(initial *s1ap.InitialUEMessage) error {
	old, err := readTAURequest(initial.NASPDU)
	if err != nil {
		return err
	}
	e.ue.ENBUES1APID = initial.ENBUES1APID
	request, err := e.config.ContextRequest(&e.ue, old, initial.NASPDU)
	if err != nil {
		return err
	}
	response, err := ask[*gtpv2.ContextResponse](e.link, amfAddr, request)
	if err != nil {
		return err
	}
	ack, create, err := e.config.ContextAcknowledge(&e.ue, response)
	if err != nil {
		return err
	}
	if err := e.tell(e.ue.Relocation.Peer.Addr(), ack); err != nil {
		return err
	}
	created, err := e.createSessions(create)
	if err != nil {
		return err
	}
	if err := e.config.SessionsCreated(&e.ue, created); err != nil {
		return err
	}
	return e.release()
}

func (e *mme) createSessions(requests []*gtpv2.CreateSessionRequest) (responses []*gtpv2.CreateSessionResponse, _ error) {
	for _, request := range requests {
		request.TEID = e.ue.SGW.TEID // zero until the SGW has named its end of the UE's S11 tunnel
		response, err := ask[*gtpv2.CreateSessionResponse](e.link, sgwAddr, request)
		if err != nil {
			return nil, err
		}
		if response.SenderFTEID != nil {
			e.ue.SGW = response.SenderFTEID.Endpoint()
		}
		responses = append(responses, response)
	}
	return responses, nil
}

// createTunnels takes a step's result, whose request is nil if nothing is forwarded indirectly.
func (e *mme) createTunnels(request *gtpv2.CreateIndirectDataForwardingTunnelRequest, err error) (*gtpv2.CreateIndirectDataForwardingTunnelResponse, error) {
	if request == nil {
		return nil, err
	}
	return ask[*gtpv2.CreateIndirectDataForwardingTunnelResponse](e.link, sgwAddr, request)
}

// release ends any procedure, however far it came.
func (e *mme) release() error {
	r := e.config.Release(&e.ue)
	if r.UEContext != nil {
		if _, err := ask[*s1ap.UEContextReleaseComplete](e.link, enbAddr, r.UEContext); err != nil {
			return err
		}
	}
	if r.ForwardingTunnels != nil {
		if _, err := ask[*gtpv2.DeleteIndirectDataForwardingTunnelResponse](e.link, sgwAddr, r.ForwardingTunnels); err != nil {
			return err
		}
	}
	// r.Bearers would go here, if this eNB ever refused a dedicated bearer.
	for _, request := range r.Sessions {
		if _, err := ask[*gtpv2.DeleteSessionResponse](e.link, sgwAddr, request); err != nil {
			return err
		}
	}
	return nil
}
