package transport

import (
	"context"
	"errors"
	"hash/maphash"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/interwork/interwork/codec"
)

// Endpoint sends and receives the messages of one protocol on one socket, with
// any number of peers. M is gtpv2.Message or pfcp.Message. Its methods are safe
// for concurrent use, also from its Handler.
type Endpoint[M codec.Message] struct {
	socket   *socket
	outbox   outbox[M]
	protocol protocol[M]
	framing  *framing
	handler  Handler[M]
	options  Options
	started  time.Time

	// ctx ends when the endpoint stops, and goroutines counts all that it has started.
	ctx        context.Context
	cancel     context.CancelFunc
	goroutines sync.WaitGroup

	// mu guards what follows. It is never held while the socket is in use.
	mu     sync.Mutex
	closed bool
	stats  Stats
	cache  cache

	// initial holds the waiting messages that have our sequence numbers, and
	// triggered those that have a peer's. Each is also in queue.
	initial      map[uint32]*exchange[M]
	triggered    map[triggeredKey]*exchange[M]
	queue        queue[M]
	nextSequence uint32

	backlog backlog[M]
	// detached counts the exchanges that no caller waits for.
	detached int

	peers map[netip.Addr]*peer
	// lives is the last number given to a peer's life.
	lives uint64
	// reports has, for each peer with OnRestart running, a channel that is closed at the end of the last call.
	reports   map[netip.Addr]chan struct{}
	reporting int
}

func start[M codec.Message](conn net.PacketConn, p protocol[M], handler Handler[M], options Options) (*Endpoint[M], error) {
	if udp, isUDP := conn.(*net.UDPConn); conn == nil || isUDP && udp == nil {
		return nil, errors.New("transport: the PacketConn is nil")
	}
	options, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	e := &Endpoint[M]{
		socket:    newSocket(conn),
		protocol:  p,
		framing:   p.framing(),
		handler:   handler,
		options:   options,
		started:   time.Now(),
		backlog:   backlog[M]{wake: make(chan struct{}, 1)},
		initial:   make(map[uint32]*exchange[M]),
		triggered: make(map[triggeredKey]*exchange[M]),
		queue:     queue[M]{timer: time.NewTimer(options.Timeout), armed: true},
		peers:     make(map[netip.Addr]*peer),
		reports:   make(map[netip.Addr]chan struct{}),
		cache: cache{
			seed:     maphash.MakeSeed(),
			lifetime: options.CacheTime,
			limit:    options.CacheBytes,
			index:    make(map[fingerprint]place),
		},
		// After our own restart, peers may still hold replies to the numbers that we used before.
		nextSequence: uint32(random()),
	}
	e.ctx, e.cancel = context.WithCancel(context.Background())
	e.goroutines.Go(e.read)
	e.goroutines.Go(e.keepTime)
	return e, nil
}

// Addr returns the socket's local address.
func (e *Endpoint[M]) Addr() netip.AddrPort {
	local, _ := addrPort(e.socket.conn.LocalAddr())
	return unmap(local)
}

// Close closes the socket, fails all that wait for a reply with [ErrClosed],
// ends the context of the handlers, and returns when they have returned. No
// goroutine is left. Since it waits for them, a Handler or OnRestart that closes
// its own endpoint must do so in another goroutine.
func (e *Endpoint[M]) Close() error {
	err := e.stop()
	e.goroutines.Wait()
	return err
}

func (e *Endpoint[M]) stop() error {
	e.mu.Lock()
	wasClosed := e.closed
	e.closed = true
	for e.queue.head != nil {
		e.finish(e.queue.head, nil, ErrClosed)
	}
	e.mu.Unlock()
	if wasClosed {
		return nil
	}
	close(e.backlog.wake)
	e.cancel()
	if err := e.socket.conn.Close(); !isClosed(err) {
		return err
	}
	return nil
}

// now is the endpoint's age, which is the clock of all its deadlines.
func (e *Endpoint[M]) now() time.Duration { return time.Since(e.started) }

// keepTime retransmits, and frees the replies that have expired.
func (e *Endpoint[M]) keepTime() {
	defer e.queue.timer.Stop()
	sweep := time.NewTicker(max(e.options.CacheTime/4, time.Second))
	defer sweep.Stop()
	for {
		select {
		case <-e.ctx.Done():
			return
		case <-e.queue.timer.C:
			e.retransmit()
		case <-sweep.C:
			e.mu.Lock()
			e.cache.expire(e.now())
			e.mu.Unlock()
		}
	}
}

// buffers are for encoding, before the length of a message is known.
var buffers = sync.Pool{New: func() any { return new([]byte) }}

// encode puts m in a buffer, which the caller gives back to buffers.
func (e *Endpoint[M]) encode(m M) (*[]byte, error) {
	if isNil(m) {
		return nil, wrongType("nil")
	}
	buffer := buffers.Get().(*[]byte)
	b, err := m.AppendBinary((*buffer)[:0])
	if err != nil {
		buffers.Put(buffer)
		return nil, err
	}
	// A message that is being relayed may have come with another behind it.
	b[0] &^= e.framing.moreFlag
	*buffer = b
	return buffer, nil
}

func nameOf[M codec.Message](m M) string {
	if isNil(m) {
		return "message"
	}
	return m.MessageName()
}
