package sockets

import (
	"context"
	"fmt"
	"net/netip"
	"sync"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/transport"
)

// A Bridge joins a world, which runs one thing at a time, to the calls of package transport,
// which block. They end at the latest when their endpoint is closed.
type Bridge struct {
	World *sim.World
	// Busy counts the goroutines that make those calls.
	Busy *sync.WaitGroup
}

// aside runs what blocks, while the world waits, and then has the world run what that returns.
func (b Bridge) aside(blocking func() (then func())) {
	finish := b.World.Await()
	b.Busy.Go(func() { finish(blocking()) })
}

// Request is sim.Carrier's, on an endpoint.
func Request[M codec.Message](b Bridge, e *transport.Endpoint[M], peer netip.AddrPort, m M, done func(sim.Answer)) {
	b.aside(func() func() {
		in, err := e.Request(context.Background(), peer, m)
		return func() {
			// An answer with a fault in it is still an answer, and the steps judge it.
			if in == nil {
				b.World.Fail(fmt.Errorf("%s to %v: %w", m.MessageName(), peer, err))
				done(sim.Answer{})
				return
			}
			done(sim.Answer{Message: in.Message, Conclude: func(last sim.Message) { reply(b, in, last) }})
		}
	})
}

func reply[M codec.Message](b Bridge, in *transport.Incoming[M], m sim.Message) {
	b.aside(func() func() {
		err := in.Reply(m.(M))
		return func() {
			if err != nil {
				b.World.Fail(fmt.Errorf("%s to %v: %w", m.MessageName(), in.Peer, err))
			}
		}
	})
}

// ExchangeOf gives a request that an endpoint has received the form in which a node takes it.
func ExchangeOf[M codec.Message](b Bridge, from sim.Role, in *transport.Incoming[M]) *sim.Exchange {
	answer := func(m sim.Message, concluded func(sim.Message)) {
		switch {
		case m == nil:
		case concluded == nil:
			reply(b, in, m)
		default:
			b.aside(func() func() {
				var last sim.Message
				if third, _ := in.Request(context.Background(), m.(M)); third != nil {
					last = third.Message
				}
				return func() { concluded(last) }
			})
		}
	}
	return &sim.Exchange{From: from, Message: in.Message, Answer: answer}
}
