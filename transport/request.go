package transport

import (
	"bytes"
	"context"
	"net/netip"

	"github.com/interwork/interwork/codec"
)

// Call sends a request to peer, and returns the reply as type R:
//
//	response, err := transport.Call[*gtpv2.CreateSessionResponse](ctx, mme, sgw, request)
//
// It is [Endpoint.Request] for the exchanges that end with the reply, and so
// refuses a Context Request and a Command. A request that is piggybacked on the
// reply goes to the Handler.
func Call[R, M codec.Message](ctx context.Context, e *Endpoint[M], peer netip.AddrPort, request codec.Message) (R, error) {
	var none R
	m, ok := request.(M)
	if !ok {
		return none, failed(nameOf(request), peer, wrongType("%T is not of this protocol", request))
	}
	in, err := e.request(ctx, peer, m, true)
	if in == nil {
		return none, err
	}
	reply, ok := any(in.Message).(R)
	if !ok && err == nil {
		err = failed(nameOf(m), peer, wrongType("the reply is %T, not %T", in.Message, none))
	}
	return reply, err
}

// Request sends a request to peer, again as often as the options say, and
// returns the reply. The sequence number is the endpoint's; request is not changed.
//
// An accepting Context Response, and a request that a Command has triggered,
// must be answered with [Incoming.Reply]. A reply that breaks its table but can
// be read is returned together with the error.
func (e *Endpoint[M]) Request(ctx context.Context, peer netip.AddrPort, request M) (*Incoming[M], error) {
	return e.request(ctx, peer, request, false)
}

// request is Request, or if final is set Call, whose caller can answer nothing.
func (e *Endpoint[M]) request(ctx context.Context, peer netip.AddrPort, request M, final bool) (*Incoming[M], error) {
	x, err := e.open(ctx, unmap(peer), request, final)
	if err != nil {
		return nil, failed(nameOf(request), peer, err)
	}
	return e.await(ctx, x)
}

// open numbers a request and sends it for the first time.
func (e *Endpoint[M]) open(ctx context.Context, peer netip.AddrPort, request M, final bool) (*exchange[M], error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	datagram, err := e.encodeInitial(peer, request)
	if err != nil {
		return nil, err
	}
	messageType := typeOf(datagram)
	switch role := e.protocol.role(messageType); {
	case role != roleRequest && role != roleCommand:
		return nil, wrongType("it is not a request")
	case final && e.protocol.isThreeWay(messageType):
		return nil, wrongType("its reply needs a reply, so use Request and not Call")
	}
	x := newExchange[M](peer, messageType, datagram)
	x.final = final

	e.mu.Lock()
	err = e.addInitial(x, datagram)
	busy := len(e.initial) >= busyLevel
	e.mu.Unlock()
	if err != nil {
		return nil, err
	}
	e.post(datagram, peer, x, busy)
	return x, nil
}

// Send sends one of the messages that have no reply, such as Configuration
// Transfer Tunnel. It is sent once, and may be lost (TS 29.274 7.6).
func (e *Endpoint[M]) Send(peer netip.AddrPort, m M) error {
	if err := e.send(unmap(peer), m); err != nil {
		return failed(nameOf(m), peer, err)
	}
	return nil
}

func (e *Endpoint[M]) send(peer netip.AddrPort, m M) error {
	datagram, err := e.encodeInitial(peer, m)
	if err != nil {
		return err
	}
	if e.protocol.role(typeOf(datagram)) != roleOneWay {
		return wrongType("it is a request or a reply")
	}
	e.mu.Lock()
	sequence, err := e.takeSequence(0)
	e.mu.Unlock()
	if err != nil {
		return err
	}
	e.framing.setSequence(datagram, sequence)
	return e.socket.write(datagram, peer)
}

func (e *Endpoint[M]) encodeInitial(peer netip.AddrPort, m M) ([]byte, error) {
	// The system would take an unspecified address for this host.
	if !peer.IsValid() || peer.Port() == 0 || peer.Addr().IsUnspecified() {
		return nil, errNoPeer
	}
	buffer, err := e.encode(m)
	if err != nil {
		return nil, err
	}
	defer buffers.Put(buffer)
	return bytes.Clone(*buffer), nil
}
