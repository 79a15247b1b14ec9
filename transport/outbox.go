package transport

import (
	"errors"
	"net/netip"
	"runtime"
	"sync"

	"github.com/interwork/interwork/codec"
)

// busyLevel is how many exchanges or handlers make it worth collecting their
// datagrams. With fewer, each is sent at once.
const busyLevel = 4

// outbox collects the datagrams of a busy endpoint, to send them with one system call.
type outbox[M codec.Message] struct {
	mu sync.Mutex
	// open is the batch that is being filled, or nil.
	open  *batch[M]
	spare sync.Pool
}

type batch[M codec.Message] struct {
	datagrams []datagram
	// exchanges has for each datagram the exchange that fails with it, or nil.
	exchanges []*exchange[M]
}

// post sends a payload that will not change, and whose sender takes no error:
// a failure ends x, or is logged if x is nil.
//
// If the endpoint is busy, whoever opens a batch first lets the goroutines that
// are ready to run add to it. Nothing waits for a timer.
func (e *Endpoint[M]) post(payload []byte, to netip.AddrPort, x *exchange[M], busy bool) {
	d := datagram{payload: payload, peer: to}
	if !busy || e.socket.batcher == nil {
		e.postAlone(d, x)
		return
	}
	b, opened, full := e.outbox.add(d, x)
	if opened {
		runtime.Gosched()
	}
	if full || opened && e.outbox.take(b) {
		e.flush(b)
	}
}

// add reports whether it has opened the batch, or has filled and taken it.
func (o *outbox[M]) add(d datagram, x *exchange[M]) (b *batch[M], opened, full bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.open == nil {
		opened = true
		if o.open, _ = o.spare.Get().(*batch[M]); o.open == nil {
			o.open = new(batch[M])
		}
	}
	b = o.open
	b.datagrams = append(b.datagrams, d)
	b.exchanges = append(b.exchanges, x)
	if full = len(b.datagrams) == maxBatch; full {
		o.open = nil
	}
	return b, opened, full
}

// take closes b for the caller to send, unless another has. If b has been sent
// and opened again meanwhile, it merely goes early.
func (o *outbox[M]) take(b *batch[M]) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.open != b {
		return false
	}
	o.open = nil
	return true
}

func (e *Endpoint[M]) flush(b *batch[M]) {
	for next := 0; next < len(b.datagrams); {
		sent := e.socket.writeBatch(b.datagrams[next:])
		if sent == 0 {
			// Package net sends what the batcher cannot, or says why nobody can.
			e.postAlone(b.datagrams[next], b.exchanges[next])
			sent = 1
		}
		next += sent
	}
	clear(b.datagrams)
	clear(b.exchanges)
	b.datagrams, b.exchanges = b.datagrams[:0], b.exchanges[:0]
	e.outbox.spare.Put(b)
}

func (e *Endpoint[M]) postAlone(d datagram, x *exchange[M]) {
	if x == nil {
		e.write(d.payload, d.peer)
		return
	}
	if err := e.socket.write(d.payload, d.peer); err != nil {
		e.abandon(x, err)
	}
}

// write sends a datagram for which no caller could take an error.
func (e *Endpoint[M]) write(payload []byte, to netip.AddrPort) {
	if err := e.socket.write(payload, to); err != nil && !errors.Is(err, ErrClosed) {
		e.options.Logger.Warn("transport: cannot send", "peer", to, "error", err)
	}
}
