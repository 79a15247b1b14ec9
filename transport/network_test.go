package transport_test

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"net"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/transport"
)

type (
	gtpIn  = transport.Incoming[gtpv2.Message]
	pfcpIn = transport.Incoming[pfcp.Message]
)

var (
	alice = netip.MustParseAddrPort("127.0.0.1:2123")
	bob   = netip.MustParseAddrPort("127.0.0.2:2123")
	carol = netip.MustParseAddrPort("127.0.0.3:2123")

	accepted = gtpv2.Cause{Value: gtpv2.CauseRequestAccepted}
)

// network carries datagrams in memory, under the clock of testing/synctest.
type network struct {
	t     *testing.T
	mu    sync.Mutex
	conns map[netip.AddrPort]*conn
	// fate returns the delay of each copy of a datagram. Without it there is one copy, at once.
	fate func(p packet) []time.Duration
}

type packet struct {
	from, to netip.AddrPort
	payload  []byte
}

// simulate runs a test in a bubble, which fails it if a goroutine is left.
func simulate(t *testing.T, test func(t *testing.T, n *network)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		test(t, &network{t: t, conns: make(map[netip.AddrPort]*conn)})
	})
}

// lose drops the first datagrams that start with a message of that type.
func (n *network) lose(counts map[gtpv2.MessageType]int) {
	n.fate = func(p packet) []time.Duration {
		if messageType := gtpv2.MessageType(p.payload[1]); counts[messageType] > 0 {
			counts[messageType]--
			return nil
		}
		return []time.Duration{0}
	}
}

func (n *network) carry(p packet) {
	n.mu.Lock()
	defer n.mu.Unlock()
	to := n.conns[p.to]
	if to == nil {
		return
	}
	if n.fate == nil {
		to.deliver(p)
		return
	}
	for _, delay := range n.fate(p) {
		time.AfterFunc(delay, func() { to.deliver(p) })
	}
}

func (n *network) listen(addr netip.AddrPort) *conn {
	n.mu.Lock()
	defer n.mu.Unlock()
	c := &conn{network: n, addr: addr, queue: make(chan packet, 4096), closed: make(chan struct{})}
	n.conns[addr] = c
	return c
}

func (n *network) gtpv2(addr netip.AddrPort, config transport.GTPv2Config) *transport.GTPv2 {
	return startGTPv2(n.t, n.listen(addr), config)
}

func (n *network) pfcp(addr netip.AddrPort, config transport.PFCPConfig) *transport.PFCP {
	return startPFCP(n.t, n.listen(addr), config)
}

func startGTPv2(tb testing.TB, c net.PacketConn, config transport.GTPv2Config) *transport.GTPv2 {
	tb.Helper()
	e, err := transport.NewGTPv2(c, config)
	check(tb, err)
	tb.Cleanup(func() { check(tb, e.Close()) })
	return e
}

func startPFCP(tb testing.TB, c net.PacketConn, config transport.PFCPConfig) *transport.PFCP {
	tb.Helper()
	config.NodeID = pfcp.NodeID{Addr: bob.Addr()}
	if config.Started.IsZero() {
		config.Started = time.Unix(0, 0)
	}
	e, err := transport.NewPFCP(c, config)
	check(tb, err)
	tb.Cleanup(func() { check(tb, e.Close()) })
	return e
}

// conn is a PacketConn of the network. Tests also use one directly, as a peer that they script.
type conn struct {
	net.PacketConn
	network *network
	addr    netip.AddrPort
	queue   chan packet
	closed  chan struct{}
	once    sync.Once
}

func (c *conn) deliver(p packet) {
	select {
	case c.queue <- p:
	default:
	}
}

func (c *conn) ReadFrom(b []byte) (int, net.Addr, error) {
	select {
	case p := <-c.queue:
		return copy(b, p.payload), net.UDPAddrFromAddrPort(p.from), nil
	case <-c.closed:
		return 0, nil, net.ErrClosed
	}
}

func (c *conn) WriteTo(b []byte, to net.Addr) (int, error) {
	c.network.carry(packet{c.addr, to.(*net.UDPAddr).AddrPort(), bytes.Clone(b)})
	return len(b), nil
}

func (c *conn) LocalAddr() net.Addr { return net.UDPAddrFromAddrPort(c.addr) }

func (c *conn) Close() error {
	c.once.Do(func() { close(c.closed) })
	return nil
}

// send sends a datagram, and lets all that follows from it happen.
func (c *conn) send(to netip.AddrPort, payload []byte) {
	c.network.carry(packet{c.addr, to, payload})
	synctest.Wait()
}

// drain returns the datagrams that have come.
func (c *conn) drain() [][]byte {
	synctest.Wait()
	var payloads [][]byte
	for len(c.queue) > 0 {
		payloads = append(payloads, (<-c.queue).payload)
	}
	return payloads
}

// one returns the only datagram that has come.
func (c *conn) one() []byte {
	c.network.t.Helper()
	payloads := c.drain()
	if len(payloads) != 1 {
		c.network.t.Fatalf("got %d datagrams, want 1: %x", len(payloads), payloads)
	}
	return payloads[0]
}

// expect checks that these datagrams have come, in hex, and no others.
func (c *conn) expect(want ...string) {
	c.network.t.Helper()
	var got []string
	for _, payload := range c.drain() {
		got = append(got, hex.EncodeToString(payload))
	}
	if got, want := strings.Join(got, ","), strings.ReplaceAll(strings.Join(want, ","), " ", ""); got != want {
		c.network.t.Errorf("got  %s\nwant %s", got, want)
	}
}

func octets(text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func encode(tb testing.TB, m codec.Message) []byte {
	tb.Helper()
	b, err := m.MarshalBinary()
	check(tb, err)
	return b
}

// numberOf returns in hex the sequence number of a GTPv2 message that has a TEID.
func numberOf(message []byte) string { return hex.EncodeToString(message[8:11]) }

// outcome is the result of a request that runs in the background.
type outcome[M codec.Message] struct {
	reply *transport.Incoming[M]
	err   error
}

func begin[M codec.Message](ctx context.Context, e *transport.Endpoint[M], peer netip.AddrPort, request codec.Message) chan outcome[M] {
	result := make(chan outcome[M], 1)
	go func() {
		reply, err := e.Request(ctx, peer, request.(M))
		result <- outcome[M]{reply, err}
	}()
	synctest.Wait()
	return result
}

// release is a request with no IEs, told from others by its TEID.
func release(teid uint32) *gtpv2.ReleaseAccessBearersRequest {
	return &gtpv2.ReleaseAccessBearersRequest{Header: gtpv2.Header{TEID: teid}}
}

// released answers release with the same TEID.
func released(_ context.Context, in *gtpIn) gtpv2.Message {
	return &gtpv2.ReleaseAccessBearersResponse{Header: gtpv2.Header{TEID: in.Message.MessageHeader().TEID}, Cause: accepted}
}

// These are release(1) with sequence number 7, and two replies to it.
const (
	releaseHex  = "48aa0008 00000001 00000700"
	releasedHex = "48ab000e 00000001 00000700 020002001000"
	failureHex  = "48ab000e 00000000 00000700 020002004800"
)

func deletion(seid uint64) *pfcp.SessionDeletionRequest {
	return &pfcp.SessionDeletionRequest{Header: pfcp.Header{SEID: seid}}
}

func deleted(_ context.Context, in *pfcpIn) pfcp.Message {
	return &pfcp.SessionDeletionResponse{Header: pfcp.Header{SEID: in.Message.MessageHeader().SEID}, Cause: pfcp.CauseRequestAccepted}
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func wantError(tb testing.TB, got, want error) {
	tb.Helper()
	if !errors.Is(got, want) {
		tb.Errorf("the error is %v, want %v", got, want)
	}
}

func equal[T comparable](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if got != want {
		tb.Errorf("%s: got %v, want %v", what, got, want)
	}
}
