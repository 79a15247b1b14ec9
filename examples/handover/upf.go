package main

import (
	"fmt"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/pfcp"
)

// upf is the UPF+PGW-U. It turns a session's forwarding tunnel into those of its E-RABs, and back.
type upf struct {
	*link
	sessions  map[uint64]*upfSession
	forwarder gtpu.Forwarder
	tunnels   uint8
}

type upfSession struct {
	smfSEID    uint64
	forwarding mapping.ForwardingRules
	downlinks  map[pfcp.FARID]ident.TunnelEndpoint // none while the UE is idle
}

func newUPF(l *link) *upf {
	return &upf{link: l, sessions: map[uint64]*upfSession{}, forwarder: gtpu.Forwarder{Table: &gtpu.Table{}}}
}

func (u *upf) receivePacket(buf []byte) error { return forward(u.link, &u.forwarder, buf) }

// forward is the whole packet path, of the UPF and of the SGW.
func forward(l *link, f *gtpu.Forwarder, buf []byte) error {
	packet, peer, verdict := f.Forward(buf, gtpu.Headroom)
	if verdict != gtpu.Forwarded {
		return fmt.Errorf("%v dropped a packet: %v", l.addr, verdict)
	}
	return l.sendPacket(peer.Addr(), packet)
}

func (u *upf) receive(m codec.Message) (codec.Message, error) {
	request, ok := m.(pfcp.Message)
	if !ok || u.sessions[request.MessageHeader().SEID] == nil {
		return nil, unexpected("UPF", m)
	}
	seid := request.MessageHeader().SEID
	session := u.sessions[seid]
	header := pfcp.Header{SEID: session.smfSEID, SequenceNumber: request.MessageHeader().SequenceNumber}

	switch request := request.(type) {
	case *pfcp.SessionModificationRequest:
		created, err := u.updateForwarding(session, request)
		if err == nil {
			err = u.switchPath(session, request.UpdateFARs)
		}
		return &pfcp.SessionModificationResponse{Header: header, Cause: pfcp.CauseRequestAccepted, CreatedPDRs: created}, err
	case *pfcp.SessionDeletionRequest:
		delete(u.sessions, seid)
		u.forwarder.Table.Remove(seid)
		return &pfcp.SessionDeletionResponse{Header: header, Cause: pfcp.CauseRequestAccepted}, nil
	}
	return nil, unexpected("UPF", m)
}

// updateForwarding creates and removes the rules of indirect forwarding.
func (u *upf) updateForwarding(session *upfSession, request *pfcp.SessionModificationRequest) ([]pfcp.CreatedPDR, error) {
	held, err := session.forwarding.Apply(request)
	if err != nil {
		return nil, err
	}
	held, created, err := held.Allocate(func(pfcp.CreatePDR) (ident.TunnelEndpoint, error) {
		u.tunnels++
		return tunnel(upfAddr, forwarding, u.tunnels), nil
	})
	if err != nil {
		return nil, err
	}
	rules, err := held.ForwarderRules()
	if err != nil {
		return nil, err
	}
	if err := u.forwarder.Table.Set(request.SEID, rules...); err != nil {
		return nil, err
	}
	session.forwarding = held
	return created, nil
}

// switchPath moves the downlink, and ends each tunnel that it leaves with an End Marker.
func (u *upf) switchPath(session *upfSession, fars []pfcp.UpdateFAR) error {
	var left []ident.TunnelEndpoint
	for _, far := range fars {
		old, p := session.downlinks[far.FARID], far.UpdateForwardingParameters
		if p == nil || p.OuterHeaderCreation == nil {
			delete(session.downlinks, far.FARID)
			continue
		}
		session.downlinks[far.FARID] = p.OuterHeaderCreation.Endpoint()
		if p.SMReqFlags != nil && p.SMReqFlags.SNDEM && old.IsValid() && !slices.Contains(left, old) {
			left = append(left, old)
		}
	}
	for _, old := range left {
		if err := u.sendEndMarker(old); err != nil {
			return err
		}
	}
	return nil
}
