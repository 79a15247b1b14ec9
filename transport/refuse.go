package transport

import "net/netip"

// refuse deals with a message that is too faulty to use. A request is rejected,
// and a reply ends the wait for it (TS 29.274 7.7.1, TS 29.244 7.6.1). A request
// that a Command has triggered is both.
func (e *Endpoint[M]) refuse(from netip.AddrPort, a *arrival[M]) {
	e.drop(&e.stats.Malformed, "it is malformed", from, a)
	refusal := e.protocol.refusal(a)
	if !isNil(refusal) {
		e.sendOnce(from, a, refusal)
	}
	if !e.framing.hasHeader(a.raw) {
		return
	}
	var in *Incoming[M]
	if !isNil(a.message) {
		in = e.newIncoming(from, a)
		in.answered = !isNil(refusal)
	}
	if cached := e.failExchange(from, a, in); cached != nil {
		e.write(cached, from)
	}
}

// failExchange ends the exchange that a faulty reply answers. The caller of
// Request gets in, which is nil if the reply cannot be read, and may still
// acknowledge it. If that was done before, the result is the acknowledgement.
func (e *Endpoint[M]) failExchange(from netip.AddrPort, a *arrival[M], in *Incoming[M]) (cached []byte) {
	e.mu.Lock()
	defer e.mu.Unlock()
	x := e.match(from, typeOf(a.raw), e.framing.sequence(a.raw))
	answerable := in != nil && in.needsReply && !in.answered
	if x == nil {
		if answerable {
			cached, _ = e.recall(in, a)
		}
		return cached
	}
	if answerable {
		e.remember(in, a)
	}
	e.finish(x, in, a.fault)
	return nil
}

// versionRefused ends all that wait for a peer, since the sequence number of a
// Version Not Supported means nothing (TS 29.274 5.3, TS 29.244 7.2.2.2). It is
// never answered, or two nodes of different versions would go on for ever.
func (e *Endpoint[M]) versionRefused(from netip.AddrPort, a *arrival[M]) {
	expected := false
	e.mu.Lock()
	for _, x := range e.initial {
		if x.peer == from {
			expected = true
			e.finish(x, nil, ErrVersionNotSupported)
		}
	}
	e.mu.Unlock()
	if !expected {
		e.drop(&e.stats.Unexpected, "nothing waits for it", from, a)
	}
}
