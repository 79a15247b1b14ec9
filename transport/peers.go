package transport

import (
	"net/netip"
	"runtime/debug"
	"time"
)

// recovery is a peer's restart counter or Recovery Time Stamp, as one message gives it.
type recovery struct {
	value int64
	// hint says that no restart may be inferred from it, though cached replies are forgotten.
	hint bool
}

// peer is what is known of the node at one IP address. Ports do not count,
// since a node may send from any (TS 29.274 4.2.1.1, TS 29.244 4.2.2).
type peer struct {
	// stated and hinted are the latest recovery values of each sort. They need not agree.
	stated, hinted sighting
	// life is 0 until the peer gives another value than lifeValue. It is part of
	// each fingerprint, so no reply from before a restart can be found after it.
	life      uint64
	lifeValue int64

	heard time.Duration
	// answers says that the peer has answered us, and so is no forged source address.
	answers bool
}

// sighting is a recovery value, and when it was first seen.
type sighting struct {
	known bool
	value int64
	since time.Duration
}

const (
	maxPeers = 1 << 14
	// evictionSample is how many peers are compared to find one to forget.
	evictionSample = 16
)

// lifeOf returns which life of a peer this is. The caller holds e.mu.
func (e *Endpoint[M]) lifeOf(addr netip.Addr) uint64 {
	if p := e.peers[addr]; p != nil {
		return p.life
	}
	return 0
}

// notePeer takes in a peer's recovery value. The caller holds e.mu.
func (e *Endpoint[M]) notePeer(addr netip.Addr, r recovery, inReply bool) {
	now := e.now()
	p := e.peers[addr]
	if p == nil {
		e.makeRoomForPeer()
		p = &peer{lifeValue: r.value}
		e.peers[addr] = p
	}
	p.heard = now
	p.answers = p.answers || inReply
	last := &p.stated
	if r.hint {
		last = &p.hinted
	}
	if last.known && !e.supersedes(r.value, last, now) {
		return
	}
	if last.known && !r.hint {
		if e.reporting == e.options.MaxHandlers {
			// There is no room for the report. The peer's next such message tries again.
			return
		}
		e.reportRestart(addr)
	}
	*last = sighting{known: true, value: r.value, since: now}
	if p.lifeValue != r.value {
		e.lives++
		p.life, p.lifeValue = e.lives, r.value
	}
}

// supersedes reports whether value is from a later start than last. An earlier
// value is at first taken for a message that was overtaken. If it still comes
// later, the peer has restarted and lost its counter or its clock.
func (e *Endpoint[M]) supersedes(value int64, last *sighting, now time.Duration) bool {
	if e.protocol.before(value, last.value) {
		return now-last.since >= e.options.CacheTime
	}
	return value != last.value
}

// makeRoomForPeer forgets, if need be, a peer that never answered or has long been silent.
func (e *Endpoint[M]) makeRoomForPeer() {
	if len(e.peers) < maxPeers {
		return
	}
	var worst *peer
	var worstAddr netip.Addr
	compared := 0
	for addr, p := range e.peers {
		if worst == nil || p.worthLess(worst) {
			worst, worstAddr = p, addr
		}
		if compared++; compared == evictionSample {
			break
		}
	}
	delete(e.peers, worstAddr)
}

func (p *peer) worthLess(other *peer) bool {
	if p.answers != other.answers {
		return other.answers
	}
	return p.heard < other.heard
}

// reportRestart calls OnRestart in a goroutine of its own, after any earlier
// call for that peer. The caller holds e.mu.
func (e *Endpoint[M]) reportRestart(addr netip.Addr) {
	e.stats.Restarts++
	e.reporting++
	earlier, done := e.reports[addr], make(chan struct{})
	e.reports[addr] = done
	e.goroutines.Go(func() {
		defer e.endReport(addr, done)
		if earlier != nil {
			<-earlier
		}
		e.options.Logger.Warn("transport: a peer has restarted", "peer", addr)
		if e.options.OnRestart != nil {
			e.options.OnRestart(e.ctx, addr)
		}
	})
}

// endReport is deferred, and so can recover.
func (e *Endpoint[M]) endReport(addr netip.Addr, done chan struct{}) {
	if value := recover(); value != nil {
		e.count(&e.stats.HandlerFaults)
		e.options.Logger.Error("transport: OnRestart failed", "peer", addr, "panic", value, "stack", string(debug.Stack()))
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.reporting--
	if e.reports[addr] == done {
		delete(e.reports, addr)
	}
	close(done)
}
