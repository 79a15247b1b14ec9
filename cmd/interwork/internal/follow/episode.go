package follow

import (
	"cmp"
	"container/list"
	"slices"
)

// An Episode is a UE's messages from one quiet time to the next. It has at most one move.
type Episode struct {
	// UE is nil for an exchange between nodes that concerns no UE.
	UE *UE
	// Events are in the order fed, without retransmissions and GTP-U.
	Events []*Event
	// Source, Core and Target are the requests that open the legs of a move. Any may be nil.
	//
	// For a handover they are Handover Required, Forward Relocation Request and
	// Handover Request. In idle mode Core is a Context or Identification Request,
	// and Target the Initial UE Message.
	Source, Core, Target *Event
	// Before has the messages that set up or changed the sessions of the source's
	// NGAP connection, up to Source.
	Before []*Event
	// Packets are those on the move's forwarding tunnels, and those for the UE on no known tunnel.
	Packets []*Packet
	// PacketsCut says that there were more data packets than are kept.
	PacketsCut bool
	// Outlasted says that the captures went on long enough to hold the next step, had there been one.
	Outlasted bool
	// Superseded, if not 0, is the Order from which a later move has had this one's connection or sessions.
	Superseded int64

	legs [parts]*leg
	// hints are UEs with a leg that has named one of this episode's tunnels.
	hints   []*UE
	pending int
}

// A Part is one of the three legs of a move.
type Part uint8

const (
	noPart Part = iota
	sourcePart
	corePart
	targetPart
	parts
)

type leg struct {
	part    Part
	request *Event
	before  []*Event
	idle    bool
	ended   bool
	marks   marks
	// places are the leg's entries in the lists of those that wait to be paired.
	places map[waitKey]*list.Element
}

func (p *Episode) hasLegs() bool { return p.legs != [parts]*leg{} }

// start is the order of the first request of any leg.
func (p *Episode) start() int64 {
	var first int64
	for _, l := range p.legs {
		if l != nil && (first == 0 || l.request.Order < first) {
			first = l.request.Order
		}
	}
	return first
}

// ended reports whether each leg has come to its end. An Initial UE Message has no end of its own.
func (p *Episode) ended() bool {
	for _, l := range p.legs {
		if l != nil && !l.ended && (!l.idle || l.part == corePart || p.legs[corePart] == nil) {
			return false
		}
	}
	return true
}

func (p *Episode) collides(other *Episode) bool {
	for part, l := range p.legs {
		if l != nil && other.legs[part] != nil {
			return true
		}
	}
	return false
}

func (p *Episode) absorb(other *Episode) {
	p.Events = append(p.Events, other.Events...)
	p.Packets = append(p.Packets, other.Packets...)
	p.PacketsCut = p.PacketsCut || other.PacketsCut
	p.hints = append(p.hints, other.hints...)
	p.pending += other.pending
	p.Superseded = max(p.Superseded, other.Superseded)
	for part, l := range other.legs {
		p.legs[part] = cmp.Or(p.legs[part], l)
	}
}

func (p *Episode) hint(u *UE) {
	const maxHints = 32
	if len(p.hints) < maxHints {
		p.hints = append(p.hints, u)
	}
}

// supersede notes that e, of the UE by, begins another move on what u has been using. u may be nil.
func (t *Tracker) supersede(u *UE, e *Event, by *UE) {
	if u.moving() && u.episode.Superseded == 0 && u.episode.ended() {
		t.superseded = append(t.superseded, u)
		u.episode.Superseded = e.Order
	}
	if u != nil && differ(u.IMSI, by.IMSI) {
		u.replaced = e.Order
	}
}

// open returns the UE's episode, which it begins if need be.
func (u *UE) open() *Episode {
	if u.episode == nil {
		u.episode = new(Episode)
	}
	return u.episode
}

// requeue files u by whether anything is still expected of it.
func (t *Tracker) requeue(u *UE) {
	switch p := u.episode; {
	case p == nil:
		enqueue(u, &t.resting)
	case p.pending == 0 && p.ended():
		enqueue(u, &t.settled)
	default:
		enqueue(u, &t.busy)
	}
}

// finish hands over the episode of u, as it is.
func (t *Tracker) finish(u *UE) {
	p := u.episode
	p.Events = slices.DeleteFunc(p.Events, func(e *Event) bool { return e.UE() != u })
	slices.SortFunc(p.Events, func(a, b *Event) int { return cmp.Compare(a.Order, b.Order) })
	p.Events = slices.Compact(p.Events)
	slices.SortFunc(p.Packets, func(a, b *Packet) int { return cmp.Compare(a.Order, b.Order) })
	for _, e := range p.Events {
		if x := t.waiting[e]; x != nil {
			t.giveUp(x)
		}
	}
	for part, request := range map[Part]**Event{sourcePart: &p.Source, corePart: &p.Core, targetPart: &p.Target} {
		if l := p.legs[part]; l != nil {
			*request = l.request
			p.Before = append(p.Before, trusted(l.before, u)...)
			t.stopWaiting(l)
		}
	}
	p.Outlasted = !slices.ContainsFunc(p.Events, func(e *Event) bool { return t.coveredUntil(e).Sub(u.lastSeen) < arrivalPatience })
	u.episode = nil
	t.joinEarlier(u)
	p.UE = u
	t.deliver(p)
	t.letGo(u, p)
	t.requeue(u)
}

// trusted returns the history of a connection, unless it may be that of another
// UE, whose release the capture lacks. One that began with a handover has to show the same IMSI.
func trusted(history []*Event, u *UE) []*Event {
	if len(history) == 0 {
		return nil
	}
	then := history[0].UE().IMSI
	if differ(then, u.IMSI) || history[0].Name() == "HandoverRequest" && (!then.IsValid() || then != u.IMSI) {
		return nil
	}
	return history
}

// joinEarlier merges u with the UEs whose keys it took over, now that its IMSI is as known as it will be.
func (t *Tracker) joinEarlier(u *UE) {
	earlier := u.earlier
	u.earlier = nil
	for _, other := range earlier {
		other = other.root()
		switch {
		case other.queue == nil || !mayMerge(u, other): // forgotten, or another UE
		case !other.moving():
			t.merge(u, other)
		case !u.IMSI.IsValid():
			u.IMSI = other.IMSI
			t.selection.noteIMSI(u)
		}
	}
}

// letGo frees the messages of a finished episode, which keys and remembered exchanges still point to.
func (t *Tracker) letGo(u *UE, p *Episode) {
	var held []key
	for _, k := range u.keys {
		if b := t.bindings[k]; b.ue.root() == u && !slices.Contains(held, k) {
			b.ue, b.by = u, nil
			t.bindings[k] = b
			held = append(held, k)
		}
	}
	u.keys = slices.Clone(held)
	for _, e := range p.Events {
		t.forgetExchange(e)
	}
	p.legs, p.hints = [parts]*leg{}, nil
}

func (t *Tracker) deliver(p *Episode) {
	if t.Finished != nil {
		t.Finished(p)
	}
}

// Snapshot returns the episode that u is in, as far as it has come, or nil.
func (u *UE) Snapshot() *Episode {
	if u == nil || u.episode == nil {
		return nil
	}
	p := &Episode{UE: u, Events: u.episode.Events}
	if l := u.episode.legs[corePart]; l != nil {
		p.Core = l.request
	}
	return p
}
