package follow

import (
	"container/list"
	"slices"
	"time"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// The limits that make memory follow the UEs in progress.
const (
	// quietTime ends an episode. It is longer than the timers that release the source of a handover.
	quietTime = 30 * time.Second
	// maxEvents ends the episode of a UE that is never quiet.
	maxEvents = 512
	// minSettled episodes, of which nothing more is expected, stay open for late messages.
	minSettled = 256
	// maxBusy bounds the others, for a capture whose clock stands still.
	maxBusy = 100_000
	// maxResting UEs are remembered between episodes.
	maxResting = 2048
)

// A Tracker follows the UEs in one stream of messages. Set its fields before the first Feed.
type Tracker struct {
	// Finished, if not nil, is given each episode when it is over.
	Finished func(*Episode)
	// Silent, if not nil, is given each request when its Silence is set.
	Silent func(*Event)

	now          time.Time
	order        int64
	lastOpening  int64
	serials      int
	severalFiles bool

	bindings   map[key]binding
	unpaired   map[waitKey]*list.List
	containers recent[waitKey, bool]
	// superseded are to be paired before the next message, and not in the middle of this one.
	superseded []*UE
	// Every UE is in one of these, the longest quiet first.
	busy, settled, resting list.List

	exchanges
	packets   recent[uint64, []*Packet]
	copies    recent[copyKey, Place]
	selection *selection
}

// NewTracker returns a Tracker that has seen nothing.
func NewTracker() *Tracker {
	return &Tracker{bindings: map[key]binding{}, unpaired: map[waitKey]*list.List{}, exchanges: newExchanges()}
}

// Feed takes the next message, in the order of time. What it returns is filled in further by later messages.
func (t *Tracker) Feed(m Message) *Event {
	t.Advance(m.Time)
	if m.Octets == nil {
		m.Octets, _ = m.Decoded.MarshalBinary() // without them a retransmission is known by its number alone
	}
	t.order++
	e := &Event{Place: m.Place, Source: m.Source, Destination: m.Destination, Decoded: m.Decoded, Damaged: m.Damaged, Order: t.order, hash: hashOf(m.Octets)}
	e.Duplicate = t.seenInAnotherFile(e)
	switch decoded := m.Decoded.(type) {
	case ngap.Message:
		e.Protocol = "NGAP"
		t.feedNGAP(e, decoded, m.Octets)
	case s1ap.Message:
		e.Protocol = "S1AP"
		t.feedS1AP(e, decoded, m.Octets)
	case gtpv2.Message:
		e.Protocol = "GTPv2"
		t.feedGTPv2(e, decoded)
	case pfcp.Message:
		e.Protocol = "PFCP"
		t.feedPFCP(e, decoded)
	case gtpu.Message:
		e.Protocol = "GTP-U"
		t.feedGTPU(e, decoded)
	}
	return e
}

type copyKey struct {
	route route
	hash  uint64
}

// seenInAnotherFile finds a message that two captures both hold.
func (t *Tracker) seenInAnotherFile(e *Event) bool {
	k := copyKey{routeOf(e), e.hash}
	if t.severalFiles = t.severalFiles || e.File > 0; !t.severalFiles && t.order > recentSize {
		return false
	}
	first := t.copies.get(k)
	if first.Frame != 0 && first.File != e.File && e.Time.Sub(first.Time) < maxSkew && !t.ended[first.File] {
		return true
	}
	t.copies.put(k, e.Place)
	return false
}

// Advance moves the clock, and ends what has waited long enough. Feed does so too.
func (t *Tracker) Advance(now time.Time) {
	if now.After(t.now) {
		t.now = now
	}
	for _, u := range t.superseded {
		t.Resolve(u)
	}
	t.superseded = nil
	t.expireRequests()
	// With many UEs in progress, many have only paused.
	t.expire(&t.settled, minSettled+2*t.mostPending)
	t.expire(&t.busy, maxBusy)
	for t.resting.Len() > maxResting {
		u := oldest(&t.resting)
		t.unbind(u, u.keys...)
		u.keys, u.earlier = nil, nil
		dequeue(u)
	}
}

func (t *Tracker) expire(queue *list.List, limit int) {
	for u := oldest(queue); u != nil && (queue.Len() > limit || t.isQuiet(u)); u = oldest(queue) {
		// A leg that has just found the others may turn out to be in progress still.
		if t.Resolve(u) && u.queue == &t.busy && !t.isQuiet(u) && t.busy.Len() <= maxBusy {
			continue
		}
		t.finish(u)
	}
}

func (t *Tracker) isQuiet(u *UE) bool { return t.now.Sub(u.lastSeen) > quietTime }

// Close ends every episode, in the order in which they began.
func (t *Tracker) Close() {
	for t.deadlines.Len() > 0 {
		t.giveUp(t.firstDeadline())
	}
	for t.settled.Len()+t.busy.Len() > 0 {
		var open []*UE
		for _, queue := range [...]*list.List{&t.settled, &t.busy} {
			for place := queue.Front(); place != nil; place = place.Next() {
				u, _ := place.Value.(*UE)
				open = append(open, u)
			}
		}
		slices.SortFunc(open, func(a, b *UE) int { return a.Serial - b.Serial })
		for _, u := range open {
			if u = u.root(); u.episode != nil {
				t.Resolve(u)
				t.finish(u)
			}
		}
	}
}
