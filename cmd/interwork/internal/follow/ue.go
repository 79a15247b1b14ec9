package follow

import (
	"cmp"
	"container/list"
	"net/netip"
	"slices"
	"time"

	"github.com/interwork/interwork/ident"
)

// A UE stands for messages that are known to belong together.
type UE struct {
	// Serial tells apart all the UEs of one Tracker. See [Tracker.Selected].
	Serial int
	IMSI   ident.IMSI
	GUTI   ident.GUTI
	// mei names a UE that makes an emergency call without a subscription.
	mei string
	// handle names a UE of which nothing better is known, such as "AMF-UE-NGAP-ID 7".
	handle string

	mergedInto *UE
	keys       []key
	// earlier are those that had one of its keys before. They are likely the same UE.
	earlier []*UE
	episode *Episode

	// replaced is the Order at which another UE took over its sessions, after which its tunnels say nothing.
	replaced int64

	lastSeen  time.Time
	lastOrder int64
	// queue is the list of the Tracker that holds the UE, at place.
	queue *list.List
	place *list.Element
}

// Name returns the best identity known.
func (u *UE) Name() string {
	switch imsi := u.likelyIMSI(); {
	case imsi.IsValid():
		return imsi.String()
	case u.GUTI.IsValid():
		return u.GUTI.String()
	case u.mei != "":
		return "imei-" + u.mei
	}
	return u.handle
}

// Identified reports whether Name is the UE's own, and not that of one of its contexts.
func (u *UE) Identified() bool { return u.likelyIMSI().IsValid() || u.GUTI.IsValid() || u.mei != "" }

func (u *UE) root() *UE {
	for u != nil && u.mergedInto != nil {
		u = u.mergedInto
	}
	return u
}

func (u *UE) moving() bool { return u != nil && u.episode != nil && u.episode.hasLegs() }

func differ(a, b ident.IMSI) bool { return a.IsValid() && b.IsValid() && a != b }

// A key is a value that leads to a UE, within the scope in which it is unique.
type key struct {
	kind       keyKind
	node, peer netip.Addr
	ports      [2]uint16
	number     uint64
}

type keyKind uint8

const (
	noKey keyKind = iota
	imsiKey
	temporaryKey
	ueAddress
	userTunnel
	controlTunnel
	pfcpSession
	ngapCoreID
	ngapRANID
	s1apCoreID
	s1apRANID
)

func keyOfIMSI(imsi ident.IMSI) key { return key{kind: imsiKey, number: digits(imsi.String())} }

// addressKey keeps only the prefix of an IPv6 address, as the UE chooses the rest.
func addressKey(a netip.Addr) key {
	const prefixBits = 64
	if a.Is6() {
		a = netip.PrefixFrom(a, prefixBits).Masked().Addr()
	}
	return key{kind: ueAddress, node: a}
}

// A binding is what a key leads to.
type binding struct {
	ue *UE
	// by is the message that named the key last.
	by         *Event
	forwarding bool
	// allocated says that the message which chose the value has been seen.
	allocated bool
	// shared marks an address that two moving UEs have at once, in different networks.
	shared     bool
	role       Role
	connection *connection
}

// maxKeys bounds what one long-lived UE holds. Its oldest keys are given up.
const maxKeys = 512

func (t *Tracker) newUE(handle string) *UE {
	t.serials++
	t.selection.add()
	return &UE{Serial: t.serials, handle: handle}
}

func (t *Tracker) holder(k key) *UE { return t.bindings[k].ue.root() }

func (t *Tracker) bind(k key, b binding) {
	u := b.ue.root()
	if t.holder(k) != u {
		u.keys = append(u.keys, k)
	}
	t.bindings[k] = b
	if excess := len(u.keys) - maxKeys; excess > 0 {
		t.unbind(u, u.keys[:excess]...)
		u.keys = u.keys[excess:]
	}
}

// unbind forgets those of the keys that still lead to u.
func (t *Tracker) unbind(u *UE, keys ...key) {
	for _, k := range keys {
		if t.holder(k) == u {
			delete(t.bindings, k)
		}
	}
}

// mayMerge reports whether nothing shows a and b to be two UEs, or to be in two moves.
func mayMerge(a, b *UE) bool {
	if a == b || differ(a.IMSI, b.IMSI) {
		return false
	}
	return a.episode == nil || b.episode == nil || !a.episode.collides(b.episode)
}

// merge makes other a part of u.
func (t *Tracker) merge(u, other *UE) {
	if !u.IMSI.IsValid() {
		u.IMSI = other.IMSI
	}
	if !u.GUTI.IsValid() {
		u.GUTI = other.GUTI
	}
	u.replaced = max(u.replaced, other.replaced)
	u.mei = cmp.Or(u.mei, other.mei)
	if other.Serial < u.Serial && other.handle != "" {
		u.handle = other.handle
	}
	if other.lastOrder > u.lastOrder {
		u.lastOrder, u.lastSeen = other.lastOrder, other.lastSeen
	}
	for _, k := range other.keys {
		if t.holder(k) == other {
			u.keys = append(u.keys, k)
		}
	}
	u.earlier = append(u.earlier, other.earlier...)
	if u.episode == nil {
		u.episode = other.episode
	} else if other.episode != nil {
		u.episode.absorb(other.episode)
	}
	t.selection.join(u.Serial, other.Serial)
	dequeue(other)
	*other = UE{Serial: other.Serial, mergedInto: u}
}

// follows notes that u has taken over a key of other.
func (u *UE) follows(other *UE) {
	const maxEarlier = 16
	if other != nil && other != u && len(u.earlier) < maxEarlier && !slices.Contains(u.earlier, other) {
		u.earlier = append(u.earlier, other)
	}
}

// likelyIMSI is the UE's own, or else that of one which it follows.
func (u *UE) likelyIMSI() ident.IMSI {
	imsi := u.IMSI
	for _, other := range u.earlier {
		if !imsi.IsValid() {
			imsi = other.root().IMSI
		}
	}
	return imsi
}

func dequeue(u *UE) {
	if u.queue != nil {
		u.queue.Remove(u.place)
		u.queue, u.place = nil, nil
	}
}

func enqueue(u *UE, queue *list.List) {
	if u.queue == queue {
		queue.MoveToBack(u.place)
		return
	}
	dequeue(u)
	u.queue, u.place = queue, queue.PushBack(u)
}

func oldest(queue *list.List) *UE {
	if queue.Len() == 0 {
		return nil
	}
	u, _ := queue.Front().Value.(*UE)
	return u
}
