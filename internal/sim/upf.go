package sim

import (
	"slices"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/pfcp"
)

// upf is the UPF+PGW-U. It turns a session's forwarding tunnel into those of its E-RABs, and
// back. Of the session's own rules it keeps only the tunnels.
type upf struct {
	*link
	sessions          map[uint64]*upfSession
	forwarder         gtpu.Forwarder
	forwardingTunnels uint8
}

type upfSession struct {
	smfSEID    uint64
	n9         uint32 // the TEID of the downlink, at a V-UPF
	forwarding mapping.ForwardingRules
	uplinks    map[pfcp.PDRID]ident.TunnelEndpoint
	downlinks  map[pfcp.FARID]ident.TunnelEndpoint // none while the UE is idle
}

func newUPF(l *link) *upf {
	return &upf{link: l, sessions: map[uint64]*upfSession{}, forwarder: gtpu.Forwarder{Table: &gtpu.Table{}}}
}

func (u *upf) receivePacket(buf []byte) { u.relay(&u.forwarder, buf) }

func (u *upf) receive(x *Exchange) {
	if answer := u.answer(x.Message); answer != nil {
		u.reply(x, answer)
	} else {
		u.unexpected(x)
	}
}

func (u *upf) answer(m Message) Message {
	nodeID := pfcp.NodeID{Addr: u.Plan[u.role].Primary()}
	switch request := m.(type) {
	case *pfcp.AssociationSetupRequest:
		return &pfcp.AssociationSetupResponse{
			Header: pfcp.Header{SequenceNumber: request.SequenceNumber}, NodeID: nodeID, Cause: pfcp.CauseRequestAccepted,
			RecoveryTimeStamp: new(Start), UPFunctionFeatures: &pfcp.UPFunctionFeatures{FTUP: true, EMPU: true},
		}
	case *pfcp.SessionEstablishmentRequest:
		response := u.establish(request)
		response.NodeID = nodeID
		return response
	case *pfcp.SessionModificationRequest:
		return u.modify(request)
	case *pfcp.SessionDeletionRequest:
		header, cause := u.answerHeader(request.Header)
		delete(u.sessions, request.SEID)
		u.forwarder.Table.Remove(request.SEID)
		u.forwarder.Table.Remove(request.SEID | n9Rules)
		return &pfcp.SessionDeletionResponse{Header: header, Cause: cause}
	}
	return nil
}

func (u *upf) answerHeader(request pfcp.Header) (pfcp.Header, pfcp.Cause) {
	header := pfcp.Header{SequenceNumber: request.SequenceNumber}
	session := u.sessions[request.SEID]
	if session == nil {
		return header, pfcp.CauseSessionContextNotFound
	}
	header.SEID = session.smfSEID
	return header, pfcp.CauseRequestAccepted
}

func (u *upf) establish(request *pfcp.SessionEstablishmentRequest) *pfcp.SessionEstablishmentResponse {
	const aboveSMF = 0x100 // so that the two SEIDs of a session are easy to pair in a capture
	seid := request.CPFSEID.SEID + aboveSMF
	session := &upfSession{smfSEID: request.CPFSEID.SEID, uplinks: map[pfcp.PDRID]ident.TunnelEndpoint{}, downlinks: map[pfcp.FARID]ident.TunnelEndpoint{}}
	u.sessions[seid] = session
	return &pfcp.SessionEstablishmentResponse{
		Header:      pfcp.Header{SEID: session.smfSEID, SequenceNumber: request.SequenceNumber},
		Cause:       pfcp.CauseRequestAccepted,
		UPFSEID:     &pfcp.FSEID{SEID: seid, IPv4: u.Plan[u.role].IPv4, IPv6: u.Plan[u.role].IPv6},
		CreatedPDRs: u.createOwnRules(session, request.CreatePDRs, request.CreateFARs),
	}
}

func (u *upf) modify(request *pfcp.SessionModificationRequest) *pfcp.SessionModificationResponse {
	response := &pfcp.SessionModificationResponse{}
	if response.Header, response.Cause = u.answerHeader(request.Header); response.Cause != pfcp.CauseRequestAccepted {
		return response
	}
	session := u.sessions[request.SEID]
	created, err := u.updateForwarding(session, request)
	if !u.ok(err) {
		response.Cause = pfcp.CauseRequestRejected
		return response
	}
	for _, gone := range request.RemovePDRs {
		delete(session.uplinks, gone.PDRID)
	}
	for _, gone := range request.RemoveFARs {
		delete(session.downlinks, gone.FARID)
	}
	response.CreatedPDRs = append(created, u.createOwnRules(session, request.CreatePDRs, request.CreateFARs)...)
	u.switchPath(session, request.UpdateFARs)
	u.relayN9(request.SEID, session)
	return response
}

// createOwnRules gives each uplink PDR a tunnel, numbered by the low octet of its ID.
func (u *upf) createOwnRules(session *upfSession, pdrs []pfcp.CreatePDR, fars []pfcp.CreateFAR) (created []pfcp.CreatedPDR) {
	for _, pdr := range pdrs {
		if pdr.PDRID == noBearer && pdr.PDI.LocalFTEID != nil {
			session.n9 = pdr.PDI.LocalFTEID.TEID
		}
		if pdr.PDI.LocalFTEID == nil || pdr.FARID == nil || *pdr.FARID != uplinkFAR {
			continue
		}
		on := access
		if *pdr.PDI.SourceInterfaceType == pfcp.InterfaceTypeS5S8U {
			on = core
		}
		session.uplinks[pdr.PDRID] = u.tunnel(on, uint8(pdr.PDRID))
		created = append(created, pfcp.CreatedPDR{PDRID: pdr.PDRID, LocalFTEID: pfcp.NewFTEID(session.uplinks[pdr.PDRID])})
	}
	for _, far := range fars {
		if p := far.ForwardingParameters; far.FARID < uplinkFAR && p != nil && p.OuterHeaderCreation != nil {
			session.downlinks[far.FARID] = p.OuterHeaderCreation.Endpoint()
		}
	}
	return created
}

// updateForwarding creates and removes the rules of indirect forwarding.
func (u *upf) updateForwarding(session *upfSession, request *pfcp.SessionModificationRequest) ([]pfcp.CreatedPDR, error) {
	held, err := session.forwarding.Apply(request)
	if err != nil {
		return nil, err
	}
	held, created, err := held.Allocate(func(pdr pfcp.CreatePDR) (ident.TunnelEndpoint, error) {
		u.forwardingTunnels++
		return u.tunnel(forwarding, u.forwardingTunnels), nil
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
func (u *upf) switchPath(session *upfSession, fars []pfcp.UpdateFAR) {
	var left []ident.TunnelEndpoint
	for _, far := range fars {
		old, p := session.downlinks[far.FARID], far.UpdateForwardingParameters
		if p == nil || p.OuterHeaderCreation == nil {
			delete(session.downlinks, far.FARID)
			continue
		}
		next := p.OuterHeaderCreation.Endpoint()
		session.downlinks[far.FARID] = next
		if p.SMReqFlags != nil && p.SMReqFlags.SNDEM && old.IsValid() && old != next && !slices.Contains(left, old) {
			left = append(left, old)
		}
	}
	for _, old := range left {
		u.sendEndMarker(old)
	}
}
