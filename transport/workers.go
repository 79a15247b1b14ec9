package transport

import "github.com/interwork/interwork/codec"

// maxIdleWorkers is how many goroutines wait for the next message. A new one
// would have to grow its stack again, which costs as much as a short handler.
const maxIdleWorkers = 128

// backlog is the messages whose handlers are about to start.
//
// While there is one, a worker is on its way to it, so no message waits for
// another's handler. But a worker that has finished takes the next message
// itself, so a burst of short handlers needs no switch between goroutines.
type backlog[M codec.Message] struct {
	first, last *Incoming[M]
	// roused says that a worker has been started or woken, and has not yet looked.
	roused bool
	idle   int
	// wake has room for the one worker that can be roused. It is closed when the endpoint stops.
	wake chan struct{}
}

// hasRoom reports whether another handler may start. A reply that a handler has
// left to be retransmitted keeps its place, so that those are bounded too. The
// caller holds e.mu.
func (e *Endpoint[M]) hasRoom() bool {
	return e.stats.Handlers+e.detached < e.options.MaxHandlers
}

// dispatch starts the handler on a message. The caller holds e.mu.
func (e *Endpoint[M]) dispatch(in *Incoming[M]) {
	e.stats.Handlers++
	e.stats.Handled++
	e.cache.pin(in.key)
	in.after = e.reports[in.from.Addr()]
	if b := &e.backlog; b.first == nil {
		b.first, b.last = in, in
	} else {
		b.last.next = in
		b.last = in
	}
	e.rouse()
}

// rouse sends a worker to the backlog, if it needs one. The caller holds e.mu.
func (e *Endpoint[M]) rouse() {
	b := &e.backlog
	if b.first == nil || b.roused {
		return
	}
	b.roused = true
	if b.idle == 0 || e.closed {
		e.goroutines.Go(e.work)
		return
	}
	b.idle--
	b.wake <- struct{}{}
}

// work is a worker. It ends when enough others are idle, or with the endpoint.
func (e *Endpoint[M]) work() {
	for roused := true; ; {
		in, idle := e.nextMessage(roused)
		roused = idle
		if in != nil {
			e.handle(in)
			continue
		}
		if !idle {
			return
		}
		if _, open := <-e.backlog.wake; !open {
			return
		}
	}
}

// nextMessage takes a message from the backlog. If there is none, it reports
// whether the worker is now counted as idle.
func (e *Endpoint[M]) nextMessage(roused bool) (in *Incoming[M], idle bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	b := &e.backlog
	if roused {
		b.roused = false
	}
	if in = b.first; in != nil {
		b.first, in.next = in.next, nil
		e.rouse()
		return in, false
	}
	b.last = nil
	if b.idle == maxIdleWorkers {
		return nil, false
	}
	b.idle++
	return nil, true
}
