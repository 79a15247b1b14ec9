package transport

import (
	"log/slog"
	"net/netip"
	"time"
)

// readPause follows a failed read, so that a broken socket does not keep a processor busy.
const readPause = 10 * time.Millisecond

// read takes datagrams from the socket until it is closed. It never waits for a handler.
func (e *Endpoint[M]) read() {
	var datagrams []datagram
	var arrivals []arrival[M]
	for {
		var err error
		datagrams, err = e.socket.read(datagrams)
		for _, d := range datagrams {
			arrivals = e.protocol.decode(arrivals[:0], d.payload)
			e.receiveAll(d.peer, arrivals)
			clear(arrivals)
		}
		if err == nil {
			continue
		}
		if isClosed(err) || e.ctx.Err() != nil {
			// The socket is gone already, so there is nothing to learn from closing it.
			_ = e.stop()
			return
		}
		e.options.Logger.Warn("transport: cannot receive", "error", err)
		time.Sleep(readPause)
	}
}

func (e *Endpoint[M]) receiveAll(from netip.AddrPort, arrivals []arrival[M]) {
	if len(arrivals) == 2 && e.carries(&arrivals[0], &arrivals[1]) {
		e.receivePair(from, &arrivals[0], &arrivals[1])
		return
	}
	if len(arrivals) > maxBundle {
		e.drop(&e.stats.Overloaded, "it and the rest are too many for one datagram", from, &arrivals[maxBundle])
		arrivals = arrivals[:maxBundle]
	}
	for i := range arrivals {
		e.receive(from, &arrivals[i], nil)
	}
}

// carries reports whether second is a request that is piggybacked on the reply first.
func (e *Endpoint[M]) carries(first, second *arrival[M]) bool {
	return e.framing.hasHeader(second.raw) && e.protocol.mayCarry(typeOf(first.raw), typeOf(second.raw))
}

// receivePair deals with a reply and the request on its back (TS 29.274 7.7.0).
func (e *Endpoint[M]) receivePair(from netip.AddrPort, reply, request *arrival[M]) {
	if e.protocol.voidsPiggybacked(reply) {
		e.receive(from, reply, nil)
		e.drop(&e.stats.Unexpected, "it is piggybacked on a rejection", from, request)
		return
	}
	if !request.usable || !reply.usable {
		e.receive(from, reply, nil)
		e.receive(from, request, nil)
		return
	}
	if taken := e.receive(from, reply, request); !taken {
		e.receive(from, request, nil)
	}
}

// receive deals with one message. It reports whether a caller has taken the
// piggybacked one, which may be nil, together with it.
func (e *Endpoint[M]) receive(from netip.AddrPort, a, piggybacked *arrival[M]) (taken bool) {
	switch {
	case e.framing.refusesVersion(a.raw):
		e.versionRefused(from, a)
		return false
	case !a.usable:
		e.refuse(from, a)
		return false
	}
	started, tellsStart := e.protocol.recovery(a)
	if typeOf(a.raw) == probeType {
		if tellsStart {
			e.mu.Lock()
			e.notePeer(from.Addr(), started, false)
			e.mu.Unlock()
		}
		e.sendOnce(from, a, e.protocol.probeReply())
		return false
	}

	in := e.newIncoming(from, a)
	e.mu.Lock()
	x := e.match(from, in.messageType, in.sequence)
	if tellsStart && (x != nil || e.protocol.role(in.messageType) != roleReply) {
		e.notePeer(from.Addr(), started, x != nil)
	}
	if x != nil {
		taken = e.deliver(x, in, a, piggybacked)
		e.mu.Unlock()
		return taken
	}
	cached, dropped := e.admit(in, a)
	e.mu.Unlock()

	if cached != nil {
		e.write(cached, from)
	}
	if dropped != "" {
		e.logDrop(dropped, from, a)
	}
	return false
}

func (e *Endpoint[M]) newIncoming(from netip.AddrPort, a *arrival[M]) *Incoming[M] {
	in := &Incoming[M]{
		Message:     a.message,
		Peer:        from,
		Fault:       a.fault,
		endpoint:    e,
		from:        from,
		messageType: typeOf(a.raw),
		sequence:    e.framing.sequence(a.raw),
	}
	switch e.protocol.role(in.messageType) {
	case roleRequest, roleCommand:
		in.needsReply = true
	case roleReply:
		in.needsReply = e.protocol.expectsReply(a.message)
	}
	return in
}

// recall gives in its fingerprint, and looks for it in the cache. The caller holds e.mu.
func (e *Endpoint[M]) recall(in *Incoming[M], a *arrival[M]) (reply []byte, found bool) {
	in.key = e.cache.fingerprint(in.from, e.lifeOf(in.from.Addr()), in.sequence, a.raw)
	return e.cache.find(in.key, e.now())
}

// remember notes a message that a caller is to answer, and reports whether it is new. The caller holds e.mu.
func (e *Endpoint[M]) remember(in *Incoming[M], a *arrival[M]) bool {
	_, found := e.recall(in, a)
	if !found {
		e.cache.store(in.key, nil, e.now())
	}
	return !found
}

// admit deals with a message that answers nothing. It returns the reply to send
// again, or the reason why the message is dropped. The caller holds e.mu.
func (e *Endpoint[M]) admit(in *Incoming[M], a *arrival[M]) (cached []byte, dropped string) {
	cached, repeated := e.recall(in, a)
	switch {
	case repeated:
		e.stats.Repeated++
		return cached, ""
	case e.protocol.role(in.messageType) == roleReply:
		e.stats.Unexpected++
		return nil, "nothing waits for it"
	case e.handler == nil || e.closed:
		e.stats.Unexpected++
		return nil, "there is no handler"
	case !e.hasRoom():
		e.stats.Overloaded++
		return nil, "all handlers are busy"
	}
	e.dispatch(in)
	return nil, ""
}

// deliver ends x with its reply, and reports whether the piggybacked message
// went with it. The caller holds e.mu.
func (e *Endpoint[M]) deliver(x *exchange[M], in *Incoming[M], a, piggybacked *arrival[M]) (taken bool) {
	if x.done == nil {
		// The handler gets the place that x has kept.
		e.finish(x, nil, nil)
		if e.handler != nil {
			e.recall(in, a)
			e.dispatch(in)
		}
		return false
	}
	if in.needsReply {
		e.remember(in, a)
	}
	if piggybacked != nil && !x.final {
		request := e.newIncoming(in.from, piggybacked)
		if taken = e.remember(request, piggybacked); taken {
			in.Piggybacked = request
		}
	}
	e.finish(x, in, nil)
	return taken
}

// sendOnce sends a reply that depends on nothing but the message, and so needs no cache.
func (e *Endpoint[M]) sendOnce(to netip.AddrPort, a *arrival[M], reply M) {
	buffer, err := e.encode(reply)
	if err != nil {
		e.options.Logger.Error("transport: cannot encode a reply", "peer", to, "error", err)
		return
	}
	defer buffers.Put(buffer)
	if len(a.raw) >= e.framing.headerSize(a.raw) {
		e.framing.setSequence(*buffer, e.framing.sequence(a.raw))
	}
	e.write(*buffer, to)
}

func (e *Endpoint[M]) drop(counter *uint64, reason string, from netip.AddrPort, a *arrival[M]) {
	e.count(counter)
	e.logDrop(reason, from, a)
}

// logDrop leaves out the octets of the message, which may hold keys.
func (e *Endpoint[M]) logDrop(reason string, from netip.AddrPort, a *arrival[M]) {
	if !e.options.Logger.Enabled(e.ctx, slog.LevelDebug) {
		return
	}
	details := []any{"reason", reason, "peer", from}
	if e.framing.hasHeader(a.raw) {
		details = append(details, "message", e.protocol.name(typeOf(a.raw)), "sequence", e.framing.sequence(a.raw))
	}
	if a.fault != nil {
		details = append(details, "error", a.fault)
	}
	e.options.Logger.Debug("transport: dropped a message", details...)
}
