package n26

import (
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/pfcp"
)

// Release ends the session's part in a handover, completed or not, and returns the
// request that removes its forwarding rules, or nil if there are none. After a completed
// handover call it when the forwarding timer runs out (TS 23.502 4.11.1.2.1 step 21,
// 4.11.1.2.2.3 step 14).
func (f SMF) Release(sm *SMFContext) (request *pfcp.SessionModificationRequest) {
	sm.supersede()
	request = sm.ask(mapping.Forwarding{})
	sm.Superseded = mapping.ForwardingRules{}
	sm.endMove()
	return request
}

func (sm *SMFContext) endMove() {
	if sm.Relocation.State == Prepared {
		sm.Downlink = ident.TunnelEndpoint{}
	}
	sm.Relocation = Relocation{}
	sm.AdmittedFlows = 0
	sm.Left = nil
}

// ReleaseVisited is Release at a V-SMF whose session is in EPS. It returns the request
// that deletes the V-UPF's whole session, with its forwarding rules (TS 23.502
// 4.11.1.2.1 steps 12e and 21). The context is then of no more use.
func (f SMF) ReleaseVisited(sm *SMFContext) *pfcp.SessionDeletionRequest {
	f.Release(sm)
	return &pfcp.SessionDeletionRequest{Header: pfcp.Header{SEID: sm.SEID}}
}

// SessionIn5GS has the fields of an [SMFContext] that a move to EPS changes.
type SessionIn5GS struct {
	Downlink      ident.TunnelEndpoint                 `json:"downlink,omitzero"`
	Flows         []mapping.Flow                       `json:"flows,omitzero"`
	Rules         nas.QoSRules                         `json:"rules,omitzero"`
	Bearers       mapping.BearerTable                  `json:"bearers,omitzero"`
	BearerUplinks map[mapping.EBI]ident.TunnelEndpoint `json:"bearerUplinks,omitzero"`
}

// Cancel is Release for a session in [AMFRelease.Cancel]. It also takes back a move to EPS
// that [Interop.EarlyPathSwitch] made ahead of the UE. It reports that as switchBack, and the
// caller then points the session's own FARs at Downlink again.
func (f SMF) Cancel(sm *SMFContext) (request *pfcp.SessionModificationRequest, switchBack bool) {
	left := sm.Left
	request = f.Release(sm)
	if left == nil {
		return request, false
	}
	sm.SGW = ident.TunnelEndpoint{}
	sm.BearerDownlinks = nil
	sm.Downlink = left.Downlink
	sm.Flows = left.Flows
	sm.Rules = left.Rules
	sm.Bearers = left.Bearers
	sm.BearerUplinks = left.BearerUplinks
	return request, true
}
