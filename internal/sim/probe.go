package sim

import (
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/pfcp"
)

// A Probe lets a test give the nodes their contexts, and watch them. A target then takes the UE
// into the context that it was given, and nothing is compared with the UE's own view.
type Probe struct {
	// Tunnel gives the endpoint that a node uses in place of its usual one.
	Tunnel func(of Role, usual ident.TunnelEndpoint) ident.TunnelEndpoint
	// GNBUEID and ENBUEID are what the RAN nodes call a UE that is handed over to them.
	GNBUEID, ENBUEID uint32
	// Refused is told of a step's error before its node does anything more.
	Refused func(at Role, err error)

	// Released is what the AMF's latest procedure left, and Dropped the flows that each
	// session lost in its latest move.
	Released n26.AMFRelease
	Dropped  [sessionLimit]mapping.QFISet
}

const sessionLimit = 16

// Contexts are those that the library's steps work on. A session is at its ID, and has a DNN.
type Contexts struct {
	AMF n26.AMFContext
	MME n26.MMEContext
	SGW n26.SGWContext
	SMF [sessionLimit]n26.SMFContext
}

// Watch puts a new world under a probe, with the UE registered at the AMF.
func (w *World) Watch(p *Probe) {
	w.probe, w.core = p, AMF
	w.Outside[AMF], w.Outside[MME] = true, true
	w.UE = ue.UE{NetworkCapability: w.Subscriber.NetworkCapability, SecurityCapability: w.Subscriber.SecurityCapability}
}

// Contexts returns copies of the nodes' contexts.
func (w *World) Contexts() Contexts {
	c := Contexts{AMF: w.amf.ue, MME: w.mme.ue, SGW: w.sgw.ue}
	for _, sm := range w.smf.sessions {
		c.SMF[sm.ID] = sm.SMFContext
	}
	return c
}

// SetContexts gives the nodes their contexts, and the UPF any session that it lacks.
func (w *World) SetContexts(c Contexts, sgw n26.SGW) {
	w.amf.ue, w.mme.ue, w.sgw.ue, w.sgw.config = c.AMF, c.MME, c.SGW, sgw
	for _, context := range c.SMF {
		if context.DNN == "" {
			continue
		}
		sm := w.smf.byTEID(context.PGW.TEID)
		if sm == nil {
			sm = &smfSession{}
			w.smf.sessions = append(w.smf.sessions, sm)
		}
		sm.SMFContext = context
		sm.rules = sm.wantedRules()
		w.amf.remember(sm.ID, w.smf.locationOf(sm.ID))
		if w.upf.sessions[sm.SEID] == nil {
			w.upf.sessions[sm.SEID] = &upfSession{uplinks: map[pfcp.PDRID]ident.TunnelEndpoint{}, downlinks: map[pfcp.FARID]ident.TunnelEndpoint{}}
		}
	}
}

// ForwardingRules returns those that the UPF holds in a PFCP session.
func (w *World) ForwardingRules(seid uint64) mapping.ForwardingRules {
	if session := w.upf.sessions[seid]; session != nil {
		return session.forwarding
	}
	return mapping.ForwardingRules{}
}

// SeatAtGNB has the gNB serve a UE in 5GS, unless it does. Unlike Connect, it changes no context.
func (w *World) SeatAtGNB() {
	if w.core != AMF || w.gnb.serving != nil {
		return
	}
	c := w.gnb.newContext(w.amf.ue.AMFUENGAPID)
	w.gnb.serving, c.ranID = c, w.amf.ue.RANUENGAPID
	for _, session := range w.amf.ue.Sessions {
		s := &gnbSession{id: session.ID}
		for b := range w.amf.ue.Bearers.Session(s.id) {
			s.flows = append(s.flows, &gnbFlow{erab: b.EBI})
		}
		c.sessions = append(c.sessions, s)
	}
}

// DoUntil is Do, but leaves the world as it is once reached reports true.
func (w *World) DoUntil(event func(), reached func() bool) {
	w.start(event)
	for !reached() && w.step(false) {
	}
}

// MoveToUTRAN is the whole of 5G-SRVCC on the radio side.
func (w *World) MoveToUTRAN() {
	w.handOverToUTRAN()
	w.arriveInUTRAN(nil)
}

// ranUEID returns a RAN node's name for a UE that is handed over to it.
func (l *link) ranUEID(first uint32) uint32 {
	switch {
	case l.probe == nil:
		return first + l.serial()
	case l.role == GNB:
		return l.probe.GNBUEID
	}
	return l.probe.ENBUEID
}

func (s *smf) noteDropped(id mapping.SessionID, flows mapping.QFISet) {
	if s.probe != nil {
		s.probe.Dropped[id] = flows
	}
}

// Target returns the identity of the gNB, the eNB, or the RNC behind the MSC.
func Target(role Role) mapping.Target {
	return map[Role]mapping.Target{GNB: gnbID, ENB: enbID, MSC: rncID}[role]
}

// DropRadio takes the UE's radio connection away. Unlike GoIdle, it changes no context.
func (w *World) DropRadio() { w.dropRadio() }
