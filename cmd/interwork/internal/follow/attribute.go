package follow

import (
	"cmp"

	"github.com/interwork/interwork/gtpv2"
)

// file puts e with its UE. owner is the UE of the message's context, or nil, and
// handle names a new one.
func (t *Tracker) file(e *Event, d *digest, owner *UE, handle func() string) {
	if e.Request == nil && d.imsi.IsValid() && (owner == nil || differ(owner.IMSI, d.imsi) && !owner.hasCoreLeg()) {
		owner = t.holder(keyOfIMSI(d.imsi))
	}
	u := owner
	if d.opens != noPart {
		u = t.openLeg(e, d, handle())
		u.follows(owner)
		if d.opens == sourcePart {
			t.supersede(owner, e, u)
		}
	} else if taker := t.takenOverBy(e, d, owner); taker != nil {
		u = taker
		u.follows(owner)
	} else if u == nil {
		u = t.newUE(handle())
	}
	e.ue = u
	p := u.open()
	p.Events = append(p.Events, e)
	t.learnIdentities(u, d)
	for _, m := range d.mentions {
		t.claim(u, e, m)
	}
	for _, l := range p.legs {
		if l != nil && l.request == e.Request {
			d.marks[markForwards] = d.forwardsMark()
			l.marks.add(d.marks)
			l.ended = l.ended || e.Rejection != ""
		}
	}
	if l := p.legs[d.ends]; l != nil {
		l.ended = true
	}
	u.lastSeen, u.lastOrder = t.now, e.Order
}

// rest is called when all about e has been noted.
func (t *Tracker) rest(e *Event) {
	u := e.UE()
	if u == nil || u.episode == nil {
		return
	}
	if p := u.episode; len(p.Events) >= maxEvents && (p.pending == 0 || len(p.Events) >= 2*maxEvents) {
		t.Resolve(u)
		t.finish(u)
		return
	}
	t.requeue(u)
}

func (u *UE) hasCoreLeg() bool { return u.moving() && u.episode.legs[corePart] != nil }

func (t *Tracker) openLeg(e *Event, d *digest, handle string) *UE {
	u := t.newUE(handle)
	l := &leg{part: d.opens, request: e, idle: d.idle, marks: d.marks}
	u.open().legs[l.part] = l
	t.startWaiting(l)
	t.lastOpening = e.Order
	return u
}

// takenOverBy returns the moving UE whose tunnel a request between core nodes
// names, if the request's own context is new or has had no part in that move.
func (t *Tracker) takenOverBy(e *Event, d *digest, owner *UE) *UE {
	if e.IsAnswer || e.Protocol != "PFCP" && e.Protocol != "GTPv2" {
		return nil
	}
	for _, m := range d.mentions {
		b := t.bindings[m.key]
		holder := b.ue.root()
		if m.allocated || holder == owner || !holder.moving() || b.by == nil || b.by.Name() == e.Name() {
			continue
		}
		// Only a move hands an SGW the PGW's tunnels, so they count for more than the IMSI.
		_, creates := e.Decoded.(*gtpv2.CreateSessionRequest)
		handedOver := creates && b.by.Protocol == "GTPv2" && b.by.Destination.Addr() == e.Source.Addr() && m.role == PGW
		switch {
		case differ(holder.IMSI, d.imsi) && !handedOver:
		case owner == nil:
			return holder
		case !owner.moving() && (handedOver || e.Protocol == "PFCP" || !differ(owner.IMSI, holder.IMSI)):
			return holder
		case owner.moving() && owner.lastOrder < holder.episode.start() && (e.Protocol == "PFCP" || owner.episode.ended()):
			owner.episode.hint(holder)
			holder.episode.hint(owner)
			return holder
		}
	}
	return nil
}

func (t *Tracker) learnIdentities(u *UE, d *digest) {
	u.mei = cmp.Or(d.mei, u.mei)
	if d.guti.IsValid() {
		u.GUTI = d.guti
	}
	if d.temporaryID != 0 {
		t.bind(key{kind: temporaryKey, number: d.temporaryID}, binding{ue: u})
	}
	if d.imsi.IsValid() && !u.IMSI.IsValid() {
		u.IMSI = d.imsi
		k := keyOfIMSI(d.imsi)
		other := t.holder(k)
		if other != nil && !other.moving() && mayMerge(u, other) {
			t.merge(u, other)
		} else {
			u.follows(other)
		}
		if !other.moving() || u.moving() {
			t.bind(k, binding{ue: u})
		}
	}
	t.selection.note(u, d)
}

// claim gives u a key that e names, and draws the conclusion if another had it.
func (t *Tracker) claim(u *UE, e *Event, m mention) {
	before := t.bindings[m.key]
	after := binding{ue: u, by: e, forwarding: m.forwarding, role: m.role}
	other := before.ue.root()
	// The same kind of message names a value again when it has been given to another UE.
	anew := m.allocated && !before.isAheadOf(e) || before.by != nil && before.by.Name() == e.Name()
	after.allocated = m.allocated || !anew && before.allocated
	if m.key.kind == controlTunnel && m.role == PGW && other != u && u.hasCoreLeg() {
		t.supersede(other, e, u)
	}
	switch {
	case other == nil:
	case m.key.kind == ueAddress:
		after.shared = other.moving() && (before.shared || other != u && !other.episode.ended())
	case other == u:
	case anew:
	case u.moving() && other.moving():
		t.relate(u, other, before.by)
	case other.moving() && !other.episode.ended():
		return // likely a part of that move whose beginning the capture lacks
	case other.moving():
	case mayMerge(u, other) && (before.by != nil || !u.moving()):
		t.merge(u, other)
	default:
		u.follows(other)
	}
	if other != nil && !anew {
		after.forwarding = m.forwarding || before.forwarding && before.by != nil && before.by.Order > u.episode.start()
		after.role = cmp.Or(before.role, m.role)
	}
	t.bind(m.key, after)
}

// isAheadOf reports whether a value was passed on before e chose it, by the clock of another capture.
func (b binding) isAheadOf(e *Event) bool {
	return b.by != nil && !b.allocated && b.by.File != e.File && e.Time.Sub(b.by.Time) < maxSkew
}

// relate notes that two moving UEs name one tunnel. by is the message of other that named it.
func (t *Tracker) relate(u, other *UE, by *Event) {
	// A session's first change in a new move is filed under its last one, if nothing in it said otherwise.
	if by != nil && by.Protocol == "PFCP" && by.Request != nil && by.Request.Order > u.episode.start() &&
		other.episode.start() < u.episode.start() && other.episode.ended() {
		by.ue, by.Request.ue = u, u
		u.episode.Events = append(u.episode.Events, by.Request, by)
		t.bind(by.Request.context, binding{ue: u})
	}
	u.episode.hint(other)
	other.episode.hint(u)
	if u.episode.collides(other.episode) {
		u.follows(other)
	}
}
