package sim

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/pfcp"
)

// This file has home-routed roaming. The V-SMF makes the steps that the AMF asks for, at the
// V-UPF. The SMF and the UPF are then the home ones, and N16 happens at a stroke.

func homeRoutedProcedures() []Procedure {
	roam := func(c *Config) { c.HomeRouted = true }
	return []Procedure{
		{
			Name: "home-routed-to-eps", Title: "Home-routed handover to EPS (TS 23.502 4.11.1.2.1)",
			Configure: roam, prelude: connectedIn5GS, phases: handoverToEPS,
		},
		{
			Name: "home-routed-to-5gs", Title: "Home-routed handover to 5GS (TS 23.502 4.11.1.2.2)",
			Configure: roam, prelude: connectedInEPS, phases: handoverTo5GS,
		},
	}
}

// NsmfServer returns the SMF that the AMF calls.
func (w *World) NsmfServer() Role { return w.calledSMF().role }

func (w *World) calledSMF() *smf {
	if w.HomeRouted {
		return w.vsmf
	}
	return w.smf
}

// insertVisited puts the V-SMF and the V-UPF into the path of a UE's new sessions.
func (w *World) insertVisited() {
	w.amf.ue.Sessions = slices.Clone(w.amf.ue.Sessions)
	for i, session := range w.amf.ue.Sessions {
		w.amf.ue.Sessions[i].HomeRouted = true
		w.amf.remember(session.ID, w.vsmf.locationOf(session.ID))
		if sm := w.vsmf.takeFromHome(w.smf.byID(session.ID), w.vsmf.atOnce); sm != nil {
			w.vsmf.updateHome(sm, w.smf.atOnce, false)
		}
	}
}

// takeFromHome gives the V-SMF a context with what the home SMF says of a session, and the
// V-UPF a session. It returns nil if there is no such session.
func (s *smf) takeFromHome(home *smfSession, path upfPath) *smfSession {
	if home == nil {
		return nil
	}
	sm := &smfSession{SMFContext: home.SMFContext, homeUplink: home.Uplink}
	sm.HomeRouted = true
	if !s.ok(s.establishRules(sm, path)) {
		return nil
	}
	s.sessions = append(s.sessions, sm)
	return sm
}

// n9 returns the V-UPF's end of the tunnel from the home UPF. The V-SMF chooses it.
func (s *smf) n9(id mapping.SessionID) ident.TunnelEndpoint { return s.gateway.tunnel(core, uint8(id)) }

// addN9 has a V-UPF's new session relay between N3 and N9.
func (s *smf) addN9(request *pfcp.SessionEstablishmentRequest, sm *smfSession) {
	request.CreateFARs[0].ForwardingParameters.OuterHeaderCreation = pfcp.NewOuterHeaderCreation(sm.homeUplink)
	request.CreateFARs = append(request.CreateFARs, downlinkFAR(noBearer, ident.TunnelEndpoint{}))
	request.CreatePDRs = append(request.CreatePDRs, pfcp.CreatePDR{
		PDRID: noBearer, Precedence: new(pfcp.Precedence(noBearer)), FARID: new(pfcp.FARID(noBearer)),
		PDI:                pfcp.PDI{SourceInterface: pfcp.SourceInterfaceCore, LocalFTEID: pfcp.NewFTEID(s.n9(sm.ID))},
		OuterHeaderRemoval: &pfcp.OuterHeaderRemoval{Header: pfcp.RemovedHeaderGTPU},
	})
	sm.rules[noBearer] = true
}

// updateHome tells the home SMF that a session is in 5GS, and has it send the downlink over N9.
func (s *smf) updateHome(sm *smfSession, path upfPath, endMarkers bool) {
	home := s.smf.byID(sm.ID)
	home.Flows = sm.Flows
	home.Rules = sm.Rules
	home.Bearers = sm.Bearers
	home.BearerUplinks = sm.BearerUplinks
	home.BearerDownlinks = nil
	home.SGW = ident.TunnelEndpoint{}
	home.Downlink = s.n9(sm.ID)
	s.smf.updateRules(home, path, endMarkers)
}

// anchorOf returns the session that a Create SM Context names, or nil.
func (s *smf) anchorOf(c *n26.PDNConnection) *smfSession {
	if sm := s.byTEID(c.PGWFTEID.TEID); sm != nil || s.role != VSMF {
		return sm
	}
	return s.takeFromHome(s.smf.byTEID(c.PGWFTEID.TEID), s.overN4)
}

// releaseVisited ends the V-SMF's part of a session that is in EPS. Under a Probe one SMF may
// play both parts, and then keeps the session.
func (s *smf) releaseVisited(id mapping.SessionID) error {
	sm := s.byID(id)
	if sm == nil {
		return errNoSession
	}
	s.stopTimer(&sm.timer)
	sm.moved = false
	if s.role == VSMF {
		s.sessions = without(s.sessions, func(held *smfSession) bool { return held == sm })
	}
	s.overN4(s.SMF.ReleaseVisited(&sm.SMFContext))
	return nil
}

// homeSMF returns the API URI of the home SMF of a home-routed connection, with the slice that
// it has here. A real AMF tells such a connection by the name of its PGW.
func (a *amf) homeSMF(c *n26.PDNConnection) (string, *ident.SNSSAI) {
	sm := a.smf.byTEID(c.PGWFTEID.TEID)
	if sm == nil || !sm.HomeRouted && !a.HomeRouted {
		return "", nil
	}
	return a.apiRoot(SMF), cmp.Or(a.AMF.InterworkingSNSSAI, &sm.SNSSAI)
}

// n9Rules sets the key of a session's relay from N9 apart from that of its forwarding rules.
const n9Rules = 1 << 63

// relayN9 has a V-UPF pass on what the home UPF sends, and so its End Marker.
func (u *upf) relayN9(seid uint64, session *upfSession) {
	to := session.downlinks[noBearer]
	if session.n9 == 0 || !to.IsValid() {
		return
	}
	peer := netip.AddrPortFrom(u.Plan[u.role].Choose(to), gtpu.Port)
	u.ok(u.forwarder.Table.Set(seid|n9Rules, gtpu.Rule{TEID: session.n9, Action: gtpu.Relay, Peer: peer, PeerTEID: to.TEID}))
}
