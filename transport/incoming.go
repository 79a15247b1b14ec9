package transport

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/interwork/interwork/codec"
)

// Incoming is a received message, and the means to answer it. It can be kept,
// and answered once, from any goroutine. The reply gets the message's sequence
// number and goes to where the message came from. Its TEID or SEID is the caller's to set.
type Incoming[M codec.Message] struct {
	// Message shares no memory with any other.
	Message M
	// Peer is where it came from. An IPv4 address is never in its IPv6 form.
	Peer netip.AddrPort
	// Fault is nil, or the protocol's DecodeError. In a request it is about
	// conditional IEs, which count as absent.
	Fault error
	// Piggybacked is the request that came in one datagram with this reply, or
	// nil. The caller answers it after dealing with the reply (TS 29.274 7.7.0).
	Piggybacked *Incoming[M]

	endpoint    *Endpoint[M]
	from        netip.AddrPort
	key         fingerprint
	sequence    uint32
	messageType uint8
	needsReply  bool
	// answered is guarded by the endpoint's lock.
	answered bool
	// after, if not nil, is closed when the sender's restart has been reported.
	after chan struct{}
	// next follows it in the backlog.
	next *Incoming[M]
}

var errNotReceived = errors.New("this Incoming is not from an endpoint")

// Reply answers the message, and from then on each repetition of it.
//
// If the reply expects a reply of its own, it is retransmitted until that comes,
// and that goes to the Handler. [Incoming.Request] waits for it instead.
func (in *Incoming[M]) Reply(reply M) error {
	if _, err := in.answer(reply, byReply); err != nil {
		return failed(nameOf(reply), in.Peer, err)
	}
	return nil
}

// Request answers the message with one that expects a reply of its own, and
// returns that reply as [Endpoint.Request] does. It answers a Context Request
// with an accepting Context Response, or a Command with the request that it triggers.
//
// Any other reply is sent all the same, and the error is then [ErrMessageType].
func (in *Incoming[M]) Request(ctx context.Context, reply M) (*Incoming[M], error) {
	x, err := in.answer(reply, byRequest)
	if err == nil && x == nil {
		err = wrongType("it has been sent, but expects no reply")
	}
	if err != nil {
		return nil, failed(nameOf(reply), in.Peer, err)
	}
	return in.endpoint.await(ctx, x)
}

// Piggyback answers the message with reply, sends request in the same datagram,
// and returns the reply to request as [Endpoint.Request] does. The two are
// retransmitted together.
//
// TS 29.274 5.5.1 allows a Create Bearer Request on a Create Session Response,
// and a Modify Bearer Request on a Create Bearer Response. The caller must know
// that the peer supports it.
func (in *Incoming[M]) Piggyback(ctx context.Context, reply, request M) (*Incoming[M], error) {
	x, err := in.piggyback(reply, request)
	if err != nil {
		return nil, failed(nameOf(reply)+" with "+nameOf(request), in.Peer, err)
	}
	return in.endpoint.await(ctx, x)
}

// manner is how a reply was given, and so what its giver waits for.
type manner uint8

const (
	// byReturn is a handler's result. Nobody waits, even for the socket.
	byReturn manner = iota
	// byReply waits until the datagram has gone, and byRequest for its reply.
	byReply
	byRequest
)

// answer sends a reply. It returns an exchange if the reply expects one of its own.
func (in *Incoming[M]) answer(reply M, given manner) (*exchange[M], error) {
	buffer, err := in.encodeReply(reply)
	if err != nil {
		return nil, err
	}
	defer buffers.Put(buffer)
	e := in.endpoint
	var x *exchange[M]
	if e.protocol.expectsReply(reply) {
		x = newExchange[M](in.from, typeOf(*buffer), slices.Clone(*buffer))
		if given != byRequest {
			x.done = nil
		}
	}

	e.mu.Lock()
	if err := in.mayAnswer(*buffer); err != nil {
		e.mu.Unlock()
		return nil, err
	}
	datagram := in.record(*buffer)
	if x != nil {
		e.addTriggered(x, in.sequence)
	}
	busy := e.stats.Handlers >= busyLevel
	e.mu.Unlock()

	switch {
	case given == byReturn:
		e.post(datagram, in.from, nil, busy)
		return x, nil
	case x != nil:
		return x, e.transmit(x)
	}
	return nil, e.socket.write(datagram, in.from)
}

func (in *Incoming[M]) piggyback(reply, request M) (*exchange[M], error) {
	first, err := in.encodeReply(reply)
	if err != nil {
		return nil, err
	}
	defer buffers.Put(first)
	e := in.endpoint
	second, err := e.encodeInitial(in.from, request)
	if err != nil {
		return nil, err
	}
	if !e.protocol.mayCarry(typeOf(*first), typeOf(second)) {
		return nil, wrongType("the one may not be piggybacked on the other")
	}
	datagram := slices.Concat(*first, second)
	datagram[0] |= e.framing.moreFlag
	x := newExchange[M](in.from, typeOf(second), datagram)

	e.mu.Lock()
	err = in.mayAnswer(datagram)
	if err == nil {
		err = e.addInitial(x, datagram[len(*first):])
	}
	if err != nil {
		e.mu.Unlock()
		return nil, err
	}
	in.record(datagram)
	e.mu.Unlock()
	return x, e.transmit(x)
}

// encodeReply checks that reply answers the message, and gives it the sequence number.
func (in *Incoming[M]) encodeReply(reply M) (*[]byte, error) {
	e := in.endpoint
	if e == nil {
		return nil, errNotReceived
	}
	if !in.needsReply {
		return nil, wrongType("this %s has no reply", e.protocol.name(in.messageType))
	}
	buffer, err := e.encode(reply)
	if err != nil {
		return nil, err
	}
	if !e.protocol.answers(typeOf(*buffer), in.messageType) {
		buffers.Put(buffer)
		return nil, wrongType("it does not answer a %s", e.protocol.name(in.messageType))
	}
	e.framing.setSequence(*buffer, in.sequence)
	return buffer, nil
}

// mayAnswer says why datagram cannot be the reply, if so. The caller holds the endpoint's lock.
func (in *Incoming[M]) mayAnswer(datagram []byte) error {
	switch {
	case in.endpoint.closed:
		return ErrClosed
	case in.answered:
		return ErrAnswered
	case len(datagram) > maxReply:
		return fmt.Errorf("%d octets are more than the %d of a datagram", len(datagram), maxReply)
	}
	return nil
}

// record makes datagram the reply for good, and returns a copy that lasts. The
// caller holds the endpoint's lock.
func (in *Incoming[M]) record(datagram []byte) []byte {
	in.answered = true
	return in.endpoint.cache.store(in.key, datagram, in.endpoint.now())
}
