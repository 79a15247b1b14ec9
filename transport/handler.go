package transport

import (
	"context"
	"errors"
	"runtime/debug"

	"github.com/interwork/interwork/codec"
)

// Handler gets each initial message once, but for Echo and Heartbeat Requests.
// Calls run concurrently, and may block and make requests. The context ends when
// the endpoint is closed.
//
// What it returns is sent as by [Incoming.Reply]. It returns nil if it has used
// a method of in, will do so later, or has nothing to say. If it panics, or its
// reply is of the wrong type or cannot be encoded, the peer gets a rejection
// with the cause "System failure".
type Handler[M codec.Message] func(ctx context.Context, in *Incoming[M]) M

// maxIdleWorkers is how many goroutines wait for the next message. A new one
// would have to grow its stack again, which costs as much as a short handler.
const maxIdleWorkers = 128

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
	if e.idleWorkers > 0 {
		// The channel has a place for each idle worker, so this cannot block.
		e.idleWorkers--
		e.work <- in
		return
	}
	e.goroutines.Go(func() { e.serve(in) })
}

// serve is a worker. It ends when enough others are idle, or with the endpoint.
func (e *Endpoint[M]) serve(in *Incoming[M]) {
	for e.handle(in) {
		var open bool
		if in, open = <-e.work; !open {
			return
		}
	}
}

// handle runs the handler and sends its reply. It reports whether the worker is now counted as idle.
func (e *Endpoint[M]) handle(in *Incoming[M]) (idle bool) {
	// This also holds if the handler ends its goroutine with runtime.Goexit.
	returned := false
	defer func() {
		if !returned {
			e.blame(in, "panic", recover(), "stack", string(debug.Stack()))
		}
		idle = e.release(in, returned)
	}()
	if in.after != nil {
		<-in.after
	}
	reply := e.handler(e.ctx, in)
	if !isNil(reply) {
		e.replyFor(in, reply)
	}
	returned = true
	return false
}

func (e *Endpoint[M]) replyFor(in *Incoming[M], reply M) {
	err := in.Reply(reply)
	if err != nil && !errors.Is(err, ErrClosed) {
		e.blame(in, "error", err)
	}
}

// blame records a handler's fault, and rejects the message unless it has been answered.
func (e *Endpoint[M]) blame(in *Incoming[M], details ...any) {
	e.count(&e.stats.HandlerFaults)
	e.options.Logger.With("peer", in.from, "message", e.protocol.name(in.messageType)).Error("transport: the handler failed", details...)
	// The fault has been logged, and nothing more can be done if this fails too.
	_ = in.Reply(e.protocol.failure(in.Message))
}

// release gives up a handler's place, and reports whether its worker is to wait for more.
func (e *Endpoint[M]) release(in *Incoming[M], healthy bool) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.stats.Handlers--
	if !in.answered {
		e.cache.store(in.key, nil, e.now())
	}
	if !healthy || e.closed || e.idleWorkers == maxIdleWorkers {
		return false
	}
	e.idleWorkers++
	return true
}
