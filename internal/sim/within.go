package sim

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/security"
)

// This file stands in for mobility management within one system, and for the HSS and UDM.

// whereabouts is where the UE is registered.
type whereabouts struct {
	// core is AMF or MME, or 0 if neither serves the UE.
	core Role
	// moving is set from when the UE leaves until the other system has accepted it, or not.
	moving bool
	// closedBearers were closed at the source of a handover that is under way, so the target
	// may still learn of them.
	closedBearers mapping.EBISet
}

// Serving returns the node at which the UE is registered: AMF, MME or none.
func (w *World) Serving() Role { return w.core }

// Register has the UE register in 5GS and establish its sessions. It is then idle.
func (w *World) Register() {
	w.UE = ue.UE{NetworkCapability: w.Subscriber.NetworkCapability, SecurityCapability: w.Subscriber.SecurityCapability}
	w.whereabouts = whereabouts{core: AMF}
	w.amf.ue = w.amf.newContext()
	w.amf.ue.Subscriber, w.amf.ue.GUTI = w.Subscriber, guti5G
	w.Authenticate()
	for _, session := range w.Sessions {
		w.openSession(session)
	}
	if w.HomeRouted {
		w.insertVisited()
	}
}

// Deregister has the node that serves the UE release its sessions, with the messages for that.
func (w *World) Deregister() {
	w.dropRadio()
	switch w.core {
	case AMF:
		w.amf.forget()
	case MME:
		w.mme.forget()
	}
	w.core = 0
	clear(w.UE.Sessions)
}

func (a *amf) forget() {
	a.endEarlierMove()
	for _, session := range a.ue.Sessions {
		a.releaseAtSMF(session.ID, "")
	}
	a.ue = n26.AMFContext{}
}

func (e *mme) forget() {
	e.endEarlierMove()
	for _, c := range e.ue.PDNConnections {
		header := gtpv2.Header{TEID: e.ue.SGW.TEID}
		e.insist(SGW, &gtpv2.DeleteSessionRequest{Header: header, LinkedEBI: new(c.LinkedEBI), Indication: &gtpv2.Indication{OI: true}})
	}
	e.ue = n26.MMEContext{}
}

func (w *World) setOut() { w.moving = true }

// registered ends a move with the registration or tracking area update in the new system.
// The UE gets a GUTI and its bearers' status, and the old node hears that it has gone.
func (w *World) registered(at Role) {
	var status mapping.EBISet
	if at == AMF {
		for ebi := range w.closedBearers.All() {
			w.amf.ue.Bearers.Remove(ebi)
		}
		for b := range w.amf.ue.Bearers.All() {
			status |= mapping.EBIs(b.EBI)
		}
		w.amf.ue.GUTI = guti5G
	} else {
		status = w.mme.bearers()
		if r := w.mme.ue.Relocation; r.Procedure == n26.HandoverIn { // the rest go when its timer runs out
			status &= r.Admitted
		}
		w.mme.ue.GUTI = guti
	}
	w.deregisterOldNode()
	w.whereabouts = whereabouts{core: at}
	w.trimRadio()
	if !w.Outside[AMF] && !w.Outside[MME] {
		w.exchangeNAS(true)
		w.UE.KeepBearers(ue.BearerSet(status))
	}
}

// turnedAway ends an idle move that the new node could not begin. The UE goes back.
func (w *World) turnedAway() {
	w.moving = false
	if !w.Outside[w.core] {
		w.exchangeNAS(false)
	}
}

// detached ends an idle move that failed after the old node had let the UE go.
func (w *World) detached() {
	w.deregisterOldNode()
	w.whereabouts = whereabouts{}
	clear(w.UE.Sessions)
}

func (w *World) deregisterOldNode() {
	switch w.core {
	case AMF:
		w.start(func() { w.inTurn(&w.amf.turn, w.amf.deregistered) })
	case MME:
		w.start(func() { w.inTurn(&w.mme.turn, w.mme.deregistered) })
	}
}

// Connect gives an idle UE a radio connection, with the user plane of all its sessions.
func (w *World) Connect() {
	w.connectRadio()
	if w.core == AMF {
		for _, session := range w.amf.ue.Sessions {
			w.connectSession(w.calledSMF().byID(session.ID))
		}
		return
	}
	for _, connection := range w.mme.ue.PDNConnections {
		for _, b := range connection.BearerContexts {
			if w.UE.Bearers().Has(uint8(b.EBI)) {
				w.connectBearer(b)
			}
		}
	}
}

func (w *World) connectRadio() {
	if w.core == AMF {
		c := w.gnb.newContext(w.amf.ue.AMFUENGAPID)
		w.gnb.serving, w.amf.ue.RANUENGAPID = c, c.ranID
		return
	}
	c := w.enb.newContext(w.mme.ue.MMEUES1APID)
	w.enb.serving, w.mme.ue.ENBUES1APID = c, c.enbID
}

// GoIdle takes the UE's radio connection away.
func (w *World) GoIdle() {
	w.dropRadio()
	if w.core == AMF {
		w.amf.ue.Security.NH, w.amf.ue.Security.NCC = security.Key{}, 0
		for _, session := range w.amf.ue.Sessions {
			sm := w.smf.byID(session.ID)
			sm.Downlink = ident.TunnelEndpoint{}
			w.smf.updateRules(sm, w.smf.atOnce, false)
		}
		return
	}
	w.mme.ue.Security.NH, w.mme.ue.Security.NCC = security.Key{}, 0
	for ebi := range w.mme.bearers().All() {
		w.sgw.setENB(ebi, ident.TunnelEndpoint{})
	}
}

func (w *World) dropRadio() {
	w.gnb.drop(w.gnb.serving)
	w.enb.drop(w.enb.serving)
}

// trimRadio takes from the serving RAN node what its core no longer has.
func (w *World) trimRadio() {
	if c := w.enb.serving; c != nil && w.core == MME && !w.moving {
		c.erabs = without(c.erabs, func(b *erab) bool { return !w.mme.bearers().Has(b.id) })
	}
	c := w.gnb.serving
	if c == nil || w.core != AMF || w.moving {
		return
	}
	c.sessions = without(c.sessions, func(s *gnbSession) bool { return !w.amf.hasSession(s.id) || w.smf.byID(s.id) == nil })
	for _, s := range c.sessions {
		s.flows = without(s.flows, func(f *gnbFlow) bool { return !flowsOf(&w.smf.byID(s.id).SMFContext).Has(f.QFI) })
	}
}
