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

// handle runs the handler and sends its reply.
func (e *Endpoint[M]) handle(in *Incoming[M]) {
	// This also holds if the handler ends its goroutine with runtime.Goexit.
	returned := false
	defer func() {
		if !returned {
			e.blame(in, "panic", recover(), "stack", string(debug.Stack()))
		}
		e.release(in)
	}()
	if in.after != nil {
		<-in.after
	}
	reply := e.handler(e.ctx, in)
	if !isNil(reply) {
		e.replyFor(in, reply)
	}
	returned = true
}

func (e *Endpoint[M]) replyFor(in *Incoming[M], reply M) {
	_, err := in.answer(reply, byReturn)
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

// release gives up a handler's place. A message that is not yet answered stays known for CacheTime.
func (e *Endpoint[M]) release(in *Incoming[M]) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.stats.Handlers--
	if !in.answered {
		e.cache.store(in.key, nil, e.now())
	}
}
