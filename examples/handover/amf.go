package main

import (
	"slices"

	nia "github.com/free5gc/nas/security"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

// amf is an AMF with one UE. A real one finds the context by the message's TEID, NGAP ID or
// GUTI, and the MME through DNS (mapping.TargetFQDN, mapping.MMEFQDN).
type amf struct {
	*link
	smf    *smf // reached only through nsmf
	config n26.AMF
	ue     n26.AMFContext
}

func newAMF(l *link, smf *smf) *amf {
	return &amf{l, smf, n26.AMF{GUAMI: guti5G.GUAMI(), MAC: nia.NASMacCalculate}, newAMFContext()}
}

// newAMFContext is all that the AMF sets for a UE that is coming from EPS.
func newAMFContext() n26.AMFContext {
	return n26.AMFContext{AMFUENGAPID: 201, N26: tunnel(amfAddr, control, uint8(1))}
}

func (a *amf) receive(m codec.Message) (codec.Message, error) {
	switch m := m.(type) {
	case *ngap.HandoverRequired:
		return a.handOver(m)
	case *gtpv2.ForwardRelocationCompleteNotification:
		return a.config.ForwardRelocationCompleteAcknowledge(&a.ue, m)

	case *gtpv2.ForwardRelocationRequest:
		return a.prepareHandover(m)
	case *ngap.HandoverNotify:
		return nil, a.completeHandover(m)

	case *gtpv2.ContextRequest:
		return a.giveContext(m)
	case *gtpv2.ContextAcknowledge:
		return nil, a.config.ContextAcknowledged(&a.ue, m)

	case *ngap.InitialUEMessage:
		return nil, a.fetchContext(m)
	}
	return nil, unexpected("AMF", m)
}

// handOver is the source's side of a handover to EPS, and of SRVCC.
func (a *amf) handOver(required *ngap.HandoverRequired) (*ngap.HandoverCommand, error) {
	retrieve, err := a.config.RetrieveRequests(&a.ue, required)
	if err != nil {
		return nil, err
	}
	connections, err := nsmfEach(a.link, "Retrieve SM Context", a.smf.retrieve, retrieve)
	if err != nil {
		return nil, err
	}
	request, err := a.config.ForwardRelocationRequest(&a.ue, required, connections)
	if err != nil {
		return nil, err
	}
	response, err := ask[*gtpv2.ForwardRelocationResponse](a.link, mmeAddr, request)
	if err != nil {
		return nil, err
	}
	forward, err := a.config.ForwardingRequests(&a.ue, response)
	if err != nil {
		return nil, err
	}
	tunnels, err := nsmfEach(a.link, "Update SM Context", a.smf.forwardToEPS, forward)
	if err != nil {
		return nil, err
	}
	return a.config.HandoverCommand(&a.ue, response, tunnels)
}

// prepareHandover is the target's side of a handover from EPS.
func (a *amf) prepareHandover(request *gtpv2.ForwardRelocationRequest) (*gtpv2.ForwardRelocationResponse, error) {
	create, err := a.config.CreateRequests(&a.ue, request)
	if err != nil {
		return nil, err
	}
	created, err := nsmfEach(a.link, "Create SM Context", a.smf.create, create)
	if err != nil {
		return nil, err
	}
	handover, err := a.config.HandoverRequest(&a.ue, request, created)
	if err != nil {
		return nil, err
	}
	ack, err := ask[*ngap.HandoverRequestAcknowledge](a.link, gnbAddr, handover)
	if err != nil {
		return nil, err
	}
	bearers, err := nsmfEach(a.link, "Update SM Context", a.smf.forwardTo5GS, ack.PDUSessionResourceAdmittedList)
	if err != nil {
		return nil, err
	}
	return a.config.ForwardRelocationResponse(&a.ue, ack, slices.Concat(bearers...))
}

func (a *amf) completeHandover(notify *ngap.HandoverNotify) error {
	notification, err := a.config.ForwardRelocationCompleteNotification(&a.ue, notify)
	if err != nil {
		return err
	}
	if _, err := ask[*gtpv2.ForwardRelocationCompleteAcknowledge](a.link, a.ue.Relocation.Peer.Addr(), notification); err != nil {
		return err
	}
	if err := a.release(); err != nil {
		return err
	}
	for _, session := range a.ue.Sessions {
		if _, err := nsmf(a.link, "Update SM Context", a.smf.completeHandover, session.ID); err != nil {
			return err
		}
	}
	return nil
}

// giveContext answers the MME to which the idle UE has gone.
func (a *amf) giveContext(request *gtpv2.ContextRequest) (*gtpv2.ContextResponse, error) {
	retrieve, err := a.config.IdleRetrieveRequests(&a.ue, request)
	if err != nil {
		return nil, err
	}
	connections, err := nsmfEach(a.link, "Retrieve SM Context", a.smf.retrieve, retrieve)
	if err != nil {
		return nil, err
	}
	return a.config.ContextResponse(&a.ue, request, connections)
}

// fetchContext takes an idle UE from its MME. A Security Mode Command and the Registration
// Accept would follow.
func (a *amf) fetchContext(initial *ngap.InitialUEMessage) error {
	old, tauRequest, err := readRegistrationRequest(initial.NASPDU)
	if err != nil {
		return err
	}
	a.ue.RANUENGAPID = initial.RANUENGAPID
	request, err := a.config.ContextRequest(&a.ue, old, tauRequest)
	if err != nil {
		return err
	}
	response, err := ask[*gtpv2.ContextResponse](a.link, mmeAddr, request)
	if err != nil {
		return err
	}
	ack, create, err := a.config.ContextAcknowledge(&a.ue, response)
	if err != nil {
		return err
	}
	if err := a.tell(a.ue.Relocation.Peer.Addr(), ack); err != nil {
		return err
	}
	created, err := nsmfEach(a.link, "Create SM Context", a.smf.create, create)
	if err != nil {
		return err
	}
	if err := a.config.SessionsCreated(&a.ue, create, created); err != nil {
		return err
	}
	return a.release()
}

// release ends any procedure, however far it came.
func (a *amf) release() error {
	r := a.config.Release(&a.ue)
	if r.UEContext != nil {
		if _, err := ask[*ngap.UEContextReleaseComplete](a.link, gnbAddr, r.UEContext); err != nil {
			return err
		}
	}
	if _, err := nsmfEach(a.link, "Update SM Context", a.smf.cancel, r.Cancel); err != nil {
		return err
	}
	// r.Visited would go here, if a session were home-routed.
	_, err := nsmfEach(a.link, "Release SM Context", a.smf.releaseSession, r.Release)
	return err
}
