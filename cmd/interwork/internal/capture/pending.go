package capture

import (
	"container/list"
	"time"
)

const (
	// maxPending bounds the octets that wait for reassembly, for IP and for SCTP each.
	maxPending = 8 << 20
	// entryCost stands for an entry's key and bookkeeping, so that tiny fragments are bounded too.
	entryCost = 512
)

// pending holds parts that wait for the rest. It gives up on the oldest when
// they have waited too long, by the capture's clock, or take too much room.
type pending[K comparable, V any] struct {
	entries   map[K]*list.Element
	byAge     list.List
	octets    int
	life      time.Duration
	abandoned *Tally
}

type entry[K comparable, V any] struct {
	key    K
	value  V
	octets int
	since  stamp
}

func (p *pending[K, V]) init(life time.Duration, abandoned *Tally) {
	p.entries, p.life, p.abandoned = map[K]*list.Element{}, life, abandoned
}

func (p *pending[K, V]) at(e *list.Element) *entry[K, V] {
	held, _ := e.Value.(*entry[K, V])
	return held
}

func (p *pending[K, V]) get(key K) (value V, ok bool) {
	if e, ok := p.entries[key]; ok {
		return p.at(e).value, true
	}
	return value, false
}

// put adds or replaces an entry. One that is replaced keeps its age.
func (p *pending[K, V]) put(key K, value V, octets int, now stamp) {
	e, ok := p.entries[key]
	if !ok {
		e = p.byAge.PushBack(&entry[K, V]{key: key, since: now})
		p.entries[key] = e
	}
	held := p.at(e)
	p.octets += octets + entryCost - held.octets
	held.value, held.octets = value, octets+entryCost
	for p.octets > maxPending {
		p.abandon(p.oldest().key)
	}
}

func (p *pending[K, V]) oldest() *entry[K, V] { return p.at(p.byAge.Front()) }

func (p *pending[K, V]) remove(key K) {
	if e, ok := p.entries[key]; ok {
		p.octets -= p.at(e).octets
		p.byAge.Remove(e)
		delete(p.entries, key)
	}
}

// abandon removes an entry that is there, and counts it as lost.
func (p *pending[K, V]) abandon(key K) {
	p.abandoned.add(p.at(p.entries[key]).since.frame)
	p.remove(key)
}

func (p *pending[K, V]) expire(now stamp) {
	for len(p.entries) > 0 && now.time.Sub(p.oldest().since.time) > p.life {
		p.abandon(p.oldest().key)
	}
}

func (p *pending[K, V]) abandonAll() {
	for len(p.entries) > 0 {
		p.abandon(p.oldest().key)
	}
}
