package transport_test

import (
	"context"
	"errors"
	"math"
	"net"
	"net/netip"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/transport"
)

func loopback(tb testing.TB, ip string) *net.UDPConn {
	tb.Helper()
	c, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.ParseIP(ip)})
	if err != nil && ip == "::1" {
		tb.Skip("no IPv6 loopback:", err)
	}
	check(tb, err)
	tb.Cleanup(func() { c.Close() })
	return c
}

// lossy wraps a socket as a recorder would, and loses every fifth datagram that it is to send.
type lossy struct {
	*net.UDPConn
	read, written atomic.Uint64
}

func (c *lossy) ReadFrom(b []byte) (int, net.Addr, error) {
	n, from, err := c.UDPConn.ReadFrom(b)
	if err == nil {
		c.read.Add(1)
	}
	return n, from, err
}

func (c *lossy) WriteTo(b []byte, to net.Addr) (int, error) {
	if c.written.Add(1)%5 == 0 {
		return len(b), nil
	}
	return c.UDPConn.WriteTo(b, to)
}

func TestOnLoopback(t *testing.T) {
	const callers, each = 8, 10
	options := transport.Options{Timeout: 10 * time.Millisecond, Retries: 2000}
	for _, ip := range []string{"127.0.0.1", "::1"} {
		t.Run(ip, func(t *testing.T) {
			wrapped := &lossy{UDPConn: loopback(t, ip)}
			sgw := startGTPv2(t, wrapped, transport.GTPv2Config{Handler: released})
			mme := startGTPv2(t, loopback(t, ip), transport.GTPv2Config{Options: options})
			upf := startPFCP(t, loopback(t, ip), transport.PFCPConfig{Handler: deleted})
			smf := startPFCP(t, &lossy{UDPConn: loopback(t, ip)}, transport.PFCPConfig{Options: options})

			var group sync.WaitGroup
			for caller := range uint32(callers) {
				group.Go(func() {
					for range each {
						g, err := transport.Call[*gtpv2.ReleaseAccessBearersResponse](t.Context(), mme, sgw.Addr(), release(caller))
						if err != nil || g.TEID != caller {
							t.Errorf("caller %d got %+v, %v", caller, g, err)
						}
						p, err := transport.Call[*pfcp.SessionDeletionResponse](t.Context(), smf, upf.Addr(), deletion(uint64(caller)))
						if err != nil || p.SEID != uint64(caller) {
							t.Errorf("caller %d got %+v, %v", caller, p, err)
						}
					}
				})
			}
			group.Wait()
			check(t, mme.Ping(t.Context(), sgw.Addr()))
			check(t, smf.Ping(t.Context(), upf.Addr()))
			check(t, errors.Join(sgw.Close(), mme.Close(), upf.Close(), smf.Close()))
			equal(t, "handled by the SGW", sgw.Stats().Handled, callers*each)
			equal(t, "handled by the UPF", upf.Stats().Handled, callers*each)
			equal(t, "read through the wrapper", wrapped.read.Load(), sgw.Stats().Received)
			equal(t, "repeated", sgw.Stats().Repeated > 0, true)
			noGoroutineLeft(t)
		})
	}
}

func noGoroutineLeft(t *testing.T) {
	t.Helper()
	stacks := make([]byte, 1<<20)
	stacks = stacks[:runtime.Stack(stacks, true)]
	if strings.Contains(string(stacks), "interwork/transport.(*Endpoint") {
		t.Errorf("goroutines are left:\n%s", stacks)
	}
}

// dualStack gives IPv4 peers the addresses that a socket of both families does.
// A real one would have to listen on more than loopback.
type dualStack struct{ net.PacketConn }

func mapped(peer netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom16(peer.Addr().As16()), peer.Port())
}

func (c dualStack) ReadFrom(b []byte) (int, net.Addr, error) {
	n, from, err := c.PacketConn.ReadFrom(b)
	if err != nil {
		return n, from, err
	}
	return n, textAddr(mapped(from.(*net.UDPAddr).AddrPort()).String()), nil
}

// textAddr is an address of a type that only the caller's PacketConn knows.
type textAddr string

func (textAddr) Network() string  { return "udp" }
func (a textAddr) String() string { return string(a) }

func TestIPv4MappedAddresses(t *testing.T) {
	server := startGTPv2(t, loopback(t, "127.0.0.1"), transport.GTPv2Config{Handler: released})
	for _, c := range []net.PacketConn{loopback(t, "127.0.0.1"), dualStack{loopback(t, "127.0.0.1")}} {
		client := startGTPv2(t, c, transport.GTPv2Config{})
		for _, to := range []netip.AddrPort{server.Addr(), mapped(server.Addr())} {
			reply, err := client.Request(t.Context(), to, release(1))
			check(t, err)
			equal(t, "peer", reply.Peer, server.Addr())
		}
	}
}

func TestSocketErrors(t *testing.T) {
	socket := loopback(t, "127.0.0.1")
	check(t, socket.SetReadDeadline(time.Now()))
	e := startGTPv2(t, socket, transport.GTPv2Config{})
	for e.Stats().SocketErrors == 0 {
		time.Sleep(time.Millisecond)
	}
	check(t, socket.SetReadDeadline(time.Time{}))
	check(t, e.Ping(t.Context(), e.Addr()))

	err := e.Ping(t.Context(), loopback(t, "::1").LocalAddr().(*net.UDPAddr).AddrPort())
	if _, ok := errors.AsType[*net.OpError](err); !ok || e.Stats().Waiting != 0 {
		t.Errorf("IPv6 on an IPv4 socket gives %v, and %+v", err, e.Stats())
	}
}

// With many requests at once, their datagrams share system calls. One that
// cannot be sent must fail alone.
func TestBusyEndpoint(t *testing.T) {
	const callers, each = 64, 20
	tooLong := &gtpv2.UnknownMessage{Type: gtpv2.MessageTypeReleaseAccessBearersRequest, HasTEID: true, IEs: []gtpv2.RawIE{{Type: 255, Value: make([]byte, 65515)}}}
	for _, ip := range []string{"127.0.0.1", "::1"} {
		t.Run(ip, func(t *testing.T) {
			config := transport.GTPv2Config{Handler: released}
			servers := []*transport.GTPv2{startGTPv2(t, loopback(t, ip), config), startGTPv2(t, loopback(t, ip), config)}
			client := startGTPv2(t, loopback(t, ip), transport.GTPv2Config{})
			var group sync.WaitGroup
			for caller := range uint32(callers) {
				server := servers[caller%2].Addr()
				group.Go(func() {
					for i := range uint32(each) {
						if i == caller {
							_, err := client.Request(t.Context(), server, tooLong)
							if _, ok := errors.AsType[*net.OpError](err); !ok {
								t.Errorf("a message that is too long gives %v", err)
							}
						}
						teid := caller<<8 | i
						reply, err := client.Request(t.Context(), server, release(teid))
						if err != nil || reply.Peer != server || reply.Message.MessageHeader().TEID != teid {
							t.Errorf("request %x got %+v, %v", teid, reply, err)
						}
					}
				})
			}
			group.Wait()
			stats := client.Stats()
			equal(t, "sent", stats.Sent-stats.Retransmitted, callers*each)
			equal(t, "failed", stats.SocketErrors, each)
			equal(t, "handled", servers[0].Stats().Handled+servers[1].Stats().Handled, callers*each)
		})
	}
}

// Delivery itself allocates five times a transaction: the request's octets, its
// exchange with a channel, and an Incoming on each side.
func TestAllocations(t *testing.T) {
	request, response := release(1), &gtpv2.ReleaseAccessBearersResponse{Cause: accepted}
	server := startGTPv2(t, loopback(t, "127.0.0.1"), transport.GTPv2Config{Handler: func(context.Context, *gtpIn) gtpv2.Message { return response }})
	client := startGTPv2(t, loopback(t, "127.0.0.1"), transport.GTPv2Config{})
	to, datagrams := server.Addr(), [][]byte{encode(t, request), encode(t, response)}
	decoding := testing.AllocsPerRun(100, func() {
		for _, datagram := range datagrams {
			_, err := gtpv2.Unmarshal(datagram)
			check(t, err)
		}
	})
	// The race detector makes pools forget, so the best of many is what counts.
	least := math.Inf(1)
	for range 100 {
		least = min(least, testing.AllocsPerRun(1, func() {
			_, err := client.Request(t.Context(), to, request)
			check(t, err)
		}))
	}
	if least > decoding+5 {
		t.Errorf("a transaction allocates %v times, of which decoding takes %v", least, decoding)
	}
}
