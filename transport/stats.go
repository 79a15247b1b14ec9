package transport

// Stats are an endpoint's counters, and what it holds at the moment.
type Stats struct {
	// Sent and Received count datagrams, and SocketErrors failed writes and reads.
	Sent, Received, SocketErrors uint64
	// Retransmitted counts transmissions after the first, and Timeouts the
	// messages that never had a reply.
	Retransmitted, Timeouts uint64
	// Handled counts the messages given to the Handler, and HandlerFaults the
	// times that it or OnRestart panicked, or it returned what could not be sent.
	Handled, HandlerFaults uint64
	// Repeated counts messages that had come before.
	Repeated uint64
	// Malformed counts messages that could not be used for a fault in them.
	Malformed uint64
	// Unexpected counts replies that nothing waited for, unknown types, and
	// requests to an endpoint without a Handler.
	Unexpected uint64
	// Overloaded counts the messages dropped for MaxHandlers, and Evicted the
	// replies forgotten early for CacheBytes.
	Overloaded, Evicted uint64
	// Restarts counts the restarts of peers.
	Restarts uint64

	// Waiting is the messages that wait for a reply, and Handlers those being handled.
	Waiting, Handlers int
	// Cached is the received messages that are remembered, and CacheBytes their memory.
	Cached, CacheBytes int
}

// Stats returns the counters.
func (e *Endpoint[M]) Stats() Stats {
	e.mu.Lock()
	defer e.mu.Unlock()
	stats := e.stats
	stats.Sent = e.socket.sent.Load()
	stats.Received = e.socket.received.Load()
	stats.SocketErrors = e.socket.errors.Load()
	stats.Evicted = e.cache.evicted
	stats.Waiting = len(e.initial) + len(e.triggered)
	stats.Cached = len(e.cache.index)
	stats.CacheBytes = e.cache.size
	return stats
}

// count adds one to a counter of e.stats.
func (e *Endpoint[M]) count(counter *uint64) {
	e.mu.Lock()
	*counter++
	e.mu.Unlock()
}
