package sim

import (
	"bytes"
	"slices"

	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
)

// This file has the events by which an idle UE changes system, and their procedures.

// Idle is how the next move of an idle UE differs from the plainest.
type Idle struct {
	// Unverifiable spoils the MAC of the UE's request. The new node then authenticates it.
	Unverifiable bool
	// Reroute has the AMF pass the UE to another, which the same node then plays.
	Reroute bool
	// Deleted are the bearers that the UE has deleted without telling the network.
	Deleted mapping.EBISet
	// DataWaiting has a packet of each flow buffered in the old system.
	DataWaiting bool
}

// MoveIdle has an idle UE announce itself in the other system.
func (w *World) MoveIdle() {
	var status []byte
	if w.Idle.Deleted != 0 {
		status = ue.BearerStatus(w.UE.Bearers() &^ ue.BearerSet(w.Idle.Deleted))
	}
	w.buffered = nil
	if w.Idle.DataWaiting {
		w.buffered = w.heldPackets()
	}
	w.announce(ue.Request{BearerStatus: status, WrongMAC: w.Idle.Unverifiable})
}

// Attach has an idle UE start afresh in the other system, with a mapped identity.
func (w *World) Attach() { w.announce(ue.Request{Attach: true}) }

func (w *World) announce(r ue.Request) {
	w.setOut()
	r.Old = identityOf(w.Identity)
	if w.core == AMF {
		if request, err := w.UE.RequestInEPS(r); w.ok(err) {
			w.enb.relay(request)
		}
		return
	}
	if request, err := w.UE.RegistrationRequest(r); w.ok(err) {
		w.gnb.relay(request)
	}
}

// MoveWithoutN26 has an idle UE register in the other system as if there were no N26, and
// ask there for each of its sessions.
func (w *World) MoveWithoutN26() {
	w.setOut()
	if w.core == AMF {
		w.inTurn(&w.mme.turn, w.mme.takeSessionsWithoutN26)
	} else {
		w.inTurn(&w.amf.turn, w.amf.takeSessionsWithoutN26)
	}
}

// sessionsOfUE returns the IDs in their order.
func (w *World) sessionsOfUE() (ids []mapping.SessionID) {
	for id := range w.UE.Sessions {
		ids = append(ids, mapping.SessionID(id))
	}
	slices.Sort(ids)
	return ids
}

// secured ends the change of keys at a node that has mapped the UE's, or has authenticated it.
func (w *World) secured(at Role, authenticated bool) {
	if authenticated {
		w.authenticateUE(at)
	} else {
		w.takeMappedContext(at)
	}
}

// sendBuffered has a gateway send what it has buffered for a bearer. It has nothing for a flow
// that was opened after the UE set out, though that may have the EBI of one since closed.
func (l *link) sendBuffered(tunnel mapping.ForwardingTunnel) {
	for _, p := range l.heldPackets() {
		same := func(b forwardedPacket) bool { return b.erab == p.erab && bytes.Equal(b.payload, p.payload) }
		if p.erab == tunnel.EBI && slices.ContainsFunc(l.buffered, same) {
			l.forwardPacket(tunnel.Tunnel, p)
		}
	}
}

func idleProcedures() []Procedure {
	const voiceBearer = 7
	return []Procedure{
		{Name: "buffered-to-eps", Title: "Idle mode, to EPS with buffered data (TS 23.502 4.11.1.3.2A)", prelude: idleIn5GS, phases: varied(Idle{DataWaiting: true}, idleToEPS)},
		{Name: "buffered-to-5gs", Title: "Idle mode, to 5GS with buffered data (TS 23.502 4.11.1.3.3A)", prelude: idleInEPS, phases: varied(Idle{DataWaiting: true}, idleTo5GS)},
		{Name: "reroute-to-5gs", Title: "Idle mode, to 5GS with a change of AMF (TS 23.502 4.11.1.3.4)", Refuses: true, prelude: idleInEPS, phases: varied(Idle{Reroute: true}, idleTo5GS)},
		{Name: "validated-to-eps", Title: "Idle mode, to EPS after a failed integrity check (TS 23.401 5.3.3.1)", Refuses: true, prelude: idleIn5GS, phases: varied(Idle{Unverifiable: true}, idleToEPS)},
		{Name: "bearer-status-to-eps", Title: "Idle mode, to EPS without a bearer that the UE has deleted (TS 23.401 5.3.3.1)", prelude: idleIn5GS, phases: varied(Idle{Deleted: mapping.EBIs(voiceBearer)}, idleToEPS)},
		{Name: "attach-to-eps", Title: "Attach with a mapped identity (TS 23.502 4.11.1.5.2)", prelude: idleIn5GS, phases: attach},
		{Name: "attach-to-5gs", Title: "Initial registration with a mapped identity (TS 23.502 4.11.5.2)", prelude: idleInEPS, phases: attach},
		{Name: "no-n26-to-eps", Title: "From 5GS to EPS without N26 (TS 23.502 4.11.2.2)", prelude: idleIn5GS, phases: withoutN26},
		{Name: "no-n26-to-5gs", Title: "From EPS to 5GS without N26 (TS 23.502 4.11.2.3)", prelude: idleInEPS, phases: withoutN26},
	}
}

func varied(variant Idle, phases func(*World)) func(*World) {
	return func(w *World) {
		w.Idle = variant
		phases(w)
	}
}

func attach(w *World) {
	w.during("the UE starts afresh", w.Attach)
	w.afterTimers("the timers run out")
}

func withoutN26(w *World) {
	w.during("the UE has registered, and asks for its sessions", w.MoveWithoutN26)
	w.afterTimers("the timers run out")
}
