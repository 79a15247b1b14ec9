package transport

import (
	"context"
	"net/netip"
	"time"

	"github.com/interwork/interwork/codec"
)

// exchange is a message that has been sent and waits for its reply.
type exchange[M codec.Message] struct {
	peer        netip.AddrPort
	messageType uint8
	sequence    uint32
	// datagram is what is retransmitted. It never changes once it has been sent.
	datagram []byte
	// triggered says that the sequence number is the peer's, and final that the
	// caller takes nothing that is piggybacked on the reply.
	triggered, final bool

	// done is closed when reply and err are set. It is nil if no caller waits,
	// and the reply then goes to the Handler.
	done  chan struct{}
	reply *Incoming[M]
	err   error

	// These belong to the queue.
	previous, next *exchange[M]
	due            time.Duration
	retries        int
	waiting        bool
}

func newExchange[M codec.Message](peer netip.AddrPort, messageType uint8, datagram []byte) *exchange[M] {
	return &exchange[M]{peer: peer, messageType: messageType, datagram: datagram, done: make(chan struct{})}
}

// triggeredKey tells apart the exchanges whose numbers the peers have chosen.
type triggeredKey struct {
	peer     netip.AddrPort
	sequence uint32
}

// takeSequence returns a number that no waiting message has. The caller holds e.mu.
func (e *Endpoint[M]) takeSequence(commandBit uint32) (uint32, error) {
	if e.closed {
		return 0, ErrClosed
	}
	for range e.framing.sequences {
		sequence := e.nextSequence&(e.framing.sequences-1) | commandBit
		e.nextSequence++
		if e.initial[sequence] == nil {
			return sequence, nil
		}
	}
	return 0, errNoNumber
}

// addInitial numbers message, which is in x.datagram, and starts the wait. The caller holds e.mu.
func (e *Endpoint[M]) addInitial(x *exchange[M], message []byte) error {
	var commandBit uint32
	if e.protocol.role(x.messageType) == roleCommand {
		commandBit = e.framing.commandBit
	}
	sequence, err := e.takeSequence(commandBit)
	if err != nil {
		return err
	}
	x.sequence = sequence
	e.framing.setSequence(message, sequence)
	e.initial[sequence] = x
	e.queue.push(x, e.now(), e.options.Timeout)
	return nil
}

// addTriggered starts the wait for the reply to a reply. The caller holds e.mu.
func (e *Endpoint[M]) addTriggered(x *exchange[M], sequence uint32) {
	x.sequence = sequence
	x.triggered = true
	key := triggeredKey{x.peer, sequence}
	if old := e.triggered[key]; old != nil {
		e.finish(old, nil, errSuperseded)
	}
	if x.done == nil {
		e.detached++
	}
	e.triggered[key] = x
	e.queue.push(x, e.now(), e.options.Timeout)
}

// match returns the exchange that a message answers, or nil. The caller holds e.mu.
func (e *Endpoint[M]) match(from netip.AddrPort, messageType uint8, sequence uint32) *exchange[M] {
	if x := e.initial[sequence]; x != nil && e.protocol.answers(messageType, x.messageType) {
		if x.peer == from || e.options.AcceptReply != nil && e.options.AcceptReply(x.peer, from) {
			return x
		}
	}
	if x := e.triggered[triggeredKey{from, sequence}]; x != nil && e.protocol.answers(messageType, x.messageType) {
		return x
	}
	return nil
}

// finish ends an exchange, unless it has ended. The caller holds e.mu.
func (e *Endpoint[M]) finish(x *exchange[M], reply *Incoming[M], err error) {
	if !x.waiting {
		return
	}
	e.queue.remove(x)
	if x.triggered {
		delete(e.triggered, triggeredKey{x.peer, x.sequence})
	} else {
		delete(e.initial, x.sequence)
	}
	if x.done == nil {
		e.detached--
		return
	}
	x.reply, x.err = reply, err
	close(x.done)
}

func (e *Endpoint[M]) abandon(x *exchange[M], err error) {
	e.mu.Lock()
	e.finish(x, nil, err)
	e.mu.Unlock()
}

// transmit sends x for the first time, and ends it if that fails.
func (e *Endpoint[M]) transmit(x *exchange[M]) error {
	err := e.socket.write(x.datagram, x.peer)
	if err != nil {
		e.abandon(x, err)
	}
	return err
}

// await returns the outcome of x. A reply that has come counts even if ctx has ended.
func (e *Endpoint[M]) await(ctx context.Context, x *exchange[M]) (*Incoming[M], error) {
	select {
	case <-x.done:
	case <-ctx.Done():
		e.abandon(x, ctx.Err())
	}
	if x.err != nil {
		return x.reply, failed(e.protocol.name(x.messageType), x.peer, x.err)
	}
	return x.reply, nil
}

// retransmit deals with the exchanges whose time is up.
func (e *Endpoint[M]) retransmit() {
	var again, lost []*exchange[M]
	e.mu.Lock()
	now := e.now()
	for x := e.queue.head; x != nil && x.due <= now; x = e.queue.head {
		if x.retries == e.options.Retries {
			e.stats.Timeouts++
			e.finish(x, nil, ErrTimeout)
			lost = append(lost, x)
			continue
		}
		x.retries++
		e.stats.Retransmitted++
		e.queue.remove(x)
		e.queue.push(x, now, e.options.Timeout)
		again = append(again, x)
	}
	e.queue.rearm(now)
	e.mu.Unlock()

	for _, x := range again {
		e.write(x.datagram, x.peer)
	}
	for _, x := range lost {
		if x.done == nil {
			e.options.Logger.Warn("transport: no reply", "peer", x.peer, "message", e.protocol.name(x.messageType))
		}
	}
}
