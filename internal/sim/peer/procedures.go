package peer

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/internal/sim/sockets"
	"github.com/interwork/interwork/mapping"
)

func systemOf(core sim.Role) string {
	if core == sim.MME {
		return "EPS"
	}
	return "5GS"
}

// What the other side begins.

// takeHandover is the target's side, for whichever subscriber and network the request names.
func (u *ue) takeHandover(in request, m *gtpv2.ForwardRelocationRequest) {
	u.report.Procedure = "handover to " + systemOf(u.peer.Role)
	u.newWorld(func(c *sim.Config) {
		takeAnything(c)
		if m.SelectedPLMNID != nil && m.SelectedPLMNID.IsValid() {
			c.AMF.GUAMI.PLMN, c.MME.GUMMEI.PLMN = *m.SelectedPLMNID, *m.SelectedPLMNID
		}
		// Only an emergency call moves without an IMSI, whatever its APN is called.
		if unauthenticated := m.IMSI == nil || m.Indication != nil && m.Indication.UIMSI; unauthenticated && len(m.PDNConnections) == 1 {
			c.AMF.EmergencyDNN, c.MME.EmergencyAPN = m.PDNConnections[0].APN, m.PDNConnections[0].APN
		}
	})
	w := u.world
	u.connect()
	w.Adopt(m.PDNConnections)
	w.Phase = "the other side asks for a handover"
	u.receive(in)
	w.Settle()
	if !u.accepted() {
		u.endWith(Refused)
		return
	}
	if w.Pause(u.peer.Delay, u.peer.closing, func() bool { return !w.Expecting() }) || u.isClosing() {
		return
	}
	w.Phase = "the UE arrives"
	w.Do(w.ArriveFromOutside)
	if w.Serving() == u.peer.Role {
		u.report.Outcome = Completed
	}
}

// takeAnything has the nodes support all that a UE may bring.
func takeAnything(c *sim.Config) {
	policy := mapping.Policy{FifteenBearers: true, EthernetPDN: true, KeepOperatorValues: true}
	c.AMF.Policy, c.MME.Policy, c.SMF.Policy = policy, policy, policy
	c.AMF.UPIntegrity, c.MME.UPIntegrity = true, true
}

// endWith sets the outcome, unless a cancellation has.
func (u *ue) endWith(outcome Outcome) {
	if u.report.Outcome != Cancelled {
		u.report.Outcome = outcome
	}
}

func (u *ue) isClosing() bool {
	select {
	case <-u.peer.closing:
		return true
	default:
		return false
	}
}

// accepted reports whether the procedure's first answer on N26 accepts, whoever sent it.
func (u *ue) accepted() bool {
	return slices.ContainsFunc(u.world.Trace, func(r sim.Record) bool {
		switch m := r.Message.(type) {
		case *gtpv2.ForwardRelocationResponse:
			return m.Cause.Value.IsAcceptance()
		case *gtpv2.ContextResponse:
			return m.Cause.Value.IsAcceptance()
		case *gtpv2.IdentificationResponse:
			return m.Cause.Value.IsAcceptance()
		}
		return false
	})
}

// giveContext is the old node's side of an idle move or an attach. Whichever UE is asked for
// has the scenario's sessions and keys.
func (u *ue) giveContext(in request, imsi *ident.IMSI, guti *ident.GUTI, nas *gtpv2.CompleteRequestMessage) {
	_, isAttach := in.Message.(*gtpv2.IdentificationRequest)
	u.report.Procedure = "idle move to " + systemOf(u.peer.other())
	if isAttach {
		u.report.Procedure = "attach in " + systemOf(u.peer.other())
	}
	u.newWorld(func(c *sim.Config) {
		c.Radio = sim.Radio{}
		if imsi != nil && imsi.IsValid() {
			c.Subscriber.IMSI = *imsi
		}
	})
	w, identity := u.world, u.peer.GUTI
	if guti != nil && guti.IsValid() {
		identity = *guti
	}
	w.Place(u.peer.Role, false, identity)
	u.connect()
	w.Phase = "the other side asks for the UE"
	if u.peer.Refuse {
		refusal := reject(in.Message, gtpv2.CauseIMSIOrIMEINotKnown)
		u.record(u.peer.other(), u.peer.Role, in.Message)
		u.record(u.peer.Role, u.peer.other(), refusal)
		sockets.ExchangeOf(u.bridge, u.peer.other(), in).Answer(refusal, nil)
		u.report.Outcome = Refused
		return
	}
	if nas != nil {
		w.Trust(nas.Message)
	}
	u.receive(in)
	w.Settle()
	switch {
	case w.Left(), isAttach && u.accepted():
		u.report.Outcome = Completed
	case !u.accepted() || len(w.Refusals) > 0:
		u.report.Outcome = Refused
	}
}

// What the peer begins.

// A Procedure is one that the peer can begin.
type Procedure string

// The procedures. In the first two the peer is the source, and in the others the new node.
const (
	Handover Procedure = "handover"
	Cancel   Procedure = "cancel"
	Idle     Procedure = "idle"
	Attach   Procedure = "attach"
)

// Begin plays a procedure with the node at remote, for a subscriber, and returns its report.
func (p *Peer) Begin(procedure Procedure, remote netip.AddrPort, imsi ident.IMSI) (Report, error) {
	plays := map[Procedure]func(*ue){
		Handover: func(u *ue) { u.handOver(false) },
		Cancel:   func(u *ue) { u.handOver(true) },
		Idle:     func(u *ue) { u.fetchContext("idle move to ", u.world.MoveIdle) },
		Attach:   func(u *ue) { u.fetchContext("attach in ", u.world.Attach) },
	}
	play, ok := plays[procedure]
	if !ok {
		return Report{}, fmt.Errorf("no procedure is called %q", procedure)
	}
	u := p.admit(identityOf(&imsi, nil), remote)
	if u == nil {
		return Report{}, errors.New("the peer is full, or closed")
	}
	u.newWorld(func(c *sim.Config) {
		c.Radio, c.Subscriber.IMSI = sim.Radio{}, imsi
	})
	return u.run(play), nil
}

func (u *ue) handOver(cancel bool) {
	u.report.Procedure = "handover to " + systemOf(u.peer.other())
	w := u.world
	w.Place(u.peer.Role, true, u.peer.GUTI)
	u.connect()
	w.Phase = "the RAN node decides on a handover"
	w.Do(w.HandOver)
	if !w.Commanded() {
		if len(w.Refusals) > 0 && w.Err() == nil {
			u.report.Outcome = Refused
		}
		return
	}
	if !cancel {
		w.Phase = "the UE leaves"
		if w.Pause(u.peer.Wait, u.peer.closing, w.Left) {
			w.LeaveRadio()
			u.report.Outcome = Completed
			return
		}
		w.Fail(fmt.Errorf("no Forward Relocation Complete Notification came within %v", u.peer.Wait))
	}
	w.Phase = "the RAN node cancels"
	w.Do(w.CancelHandover)
	if cancel {
		u.report.Outcome = Cancelled
	}
}

// fetchContext has a UE of the other system come here.
func (u *ue) fetchContext(name string, announce func()) {
	u.report.Procedure = name + systemOf(u.peer.Role)
	w := u.world
	w.Place(u.peer.other(), false, u.peer.GUTI)
	takeAnything(&w.Config)
	u.connect()
	w.Phase = "the UE announces itself"
	w.Do(announce)
	switch {
	case u.accepted() && w.Serving() == u.peer.Role:
		u.report.Outcome = Completed
	case w.Err() == nil:
		u.report.Outcome = Refused
	}
}
