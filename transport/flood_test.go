package transport_test

import (
	"context"
	"encoding/binary"
	"math/rand/v2"
	"net/netip"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/transport"
)

// flood sends count copies of a GTPv2 message with a TEID, each under another sequence number.
func flood(from *conn, to netip.AddrPort, message string, count int) {
	for i := range count {
		datagram := octets(message)
		binary.BigEndian.PutUint32(datagram[8:], uint32(i+100)<<8)
		from.network.carry(packet{from.addr, to, datagram})
		if i%512 == 0 {
			synctest.Wait()
		}
	}
	synctest.Wait()
}

func TestHandlersAreBounded(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		proceed := make(chan struct{})
		e := n.gtpv2(bob, transport.GTPv2Config{Handler: func(ctx context.Context, in *gtpIn) gtpv2.Message {
			<-proceed
			return released(ctx, in)
		}})
		client := n.gtpv2(carol, transport.GTPv2Config{})
		flood(n.listen(alice), bob, releaseHex, 5000)
		equal(t, "stats", e.Stats(), transport.Stats{Received: 5000, Handled: 1024, Overloaded: 5000 - 1024, Handlers: 1024, Cached: 1024})

		// Paths stay up, replies get through, and a dropped request is handled when it comes again.
		check(t, client.Ping(t.Context(), bob))
		check(t, e.Ping(t.Context(), carol))
		result := begin(t.Context(), client, bob, release(1))
		close(proceed)
		check(t, (<-result).err)
		synctest.Wait()
		equal(t, "idle workers", waitingWorkers(), 128)
	})
}

// waitingWorkers reads the stacks, because runtime.NumGoroutine also counts one that is just ending.
func waitingWorkers() (count int) {
	stacks := make([]byte, 4<<20)
	stacks = stacks[:runtime.Stack(stacks, true)]
	for stack := range strings.SplitSeq(string(stacks), "\n\n") {
		if strings.Contains(stack, "[chan receive") && strings.Contains(stack, ").work(") {
			count++
		}
	}
	return count
}

func TestUnacknowledgedResponsesAreBounded(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		e := n.gtpv2(bob, transport.GTPv2Config{
			Options: transport.Options{MaxHandlers: 10},
			Handler: func(context.Context, *gtpIn) gtpv2.Message { return &gtpv2.ContextResponse{Cause: accepted} },
		})
		peer := n.listen(alice)
		for i := range uint32(100) {
			peer.send(bob, encode(t, &gtpv2.ContextRequest{Header: gtpv2.Header{SequenceNumber: i}}))
		}
		equal(t, "waiting", e.Stats().Waiting, 10)
		time.Sleep(13 * time.Second)
		equal(t, "waiting after the timeout", e.Stats().Waiting, 0)

		// A second request under one number takes the place of the first.
		peer.send(bob, octets("48820008 00000001 ffff0000"))
		peer.send(bob, octets("48820008 00000002 ffff0000"))
		equal(t, "waiting under one number", e.Stats().Waiting, 1)
		equal(t, "handled", e.Stats().Handled, 12)
	})
}

func heapInUse() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestCacheIsBounded(t *testing.T) {
	const limit, count = 1 << 20, 40_000
	simulate(t, func(t *testing.T, n *network) {
		slow := n.listen(carol)
		e := n.gtpv2(bob, transport.GTPv2Config{
			Options: transport.Options{CacheBytes: limit},
			Handler: func(ctx context.Context, in *gtpIn) gtpv2.Message {
				if in.Peer == carol {
					time.Sleep(time.Second)
				}
				return released(ctx, in)
			},
		})
		slow.send(bob, octets(releaseHex))
		before := heapInUse()
		// No conn listens at this address, so the replies take no memory in the network.
		flood(&conn{network: n, addr: alice}, bob, releaseHex, count)
		stats := e.Stats()
		if stats.CacheBytes > limit || stats.CacheBytes < limit*3/4 || int(stats.Evicted)+stats.Cached != count+1 {
			t.Errorf("after the flood: %+v", stats)
		}
		// The runtime keeps some 500 octets for each goroutine that there has been.
		if grown := heapInUse() - before; grown > limit+512*600 {
			t.Errorf("the heap has grown by %d", grown)
		}

		slow.send(bob, octets(releaseHex))
		time.Sleep(time.Minute)
		slow.expect(releasedHex)
		equal(t, "handled", e.Stats().Handled, count+1)
	})
}

func TestPeersAreBounded(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		e := n.gtpv2(bob, transport.GTPv2Config{})
		n.gtpv2(alice, transport.GTPv2Config{})
		check(t, e.Ping(t.Context(), alice))
		time.Sleep(time.Second)
		for i := range 25_000 {
			forged := netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 1, byte(i >> 8), byte(i)}), 2123)
			n.carry(packet{forged, bob, echo(0)})
			if i%512 == 0 {
				synctest.Wait()
			}
		}
		n.listen(alice).send(bob, echo(1))
		equal(t, "peers", e.Peers(), 16384)
		equal(t, "restarts of the real peer", e.Stats().Restarts, 1)
	})
}

// Each seed loses, repeats and reorders in its own way. Every request must be
// handled exactly once, and every caller get the reply to its own.
func TestUnreliableNetwork(t *testing.T) {
	options := transport.Options{Timeout: time.Second, Retries: 40}
	for seed := range uint64(10) {
		simulate(t, func(t *testing.T, n *network) {
			var handled [calls]atomic.Int32
			handler := func(ctx context.Context, in *gtpIn) gtpv2.Message {
				dawdle(&handled[in.Message.MessageHeader().TEID])
				return released(ctx, in)
			}
			config := transport.GTPv2Config{Handler: handler, Options: options}
			exercise(n, seed, n.gtpv2(alice, config), n.gtpv2(bob, config), &handled,
				func(i int) gtpv2.Message { return release(uint32(i)) },
				func(m gtpv2.Message) int { return int(m.MessageHeader().TEID) })
		})
		simulate(t, func(t *testing.T, n *network) {
			var handled [calls]atomic.Int32
			handler := func(ctx context.Context, in *pfcpIn) pfcp.Message {
				dawdle(&handled[in.Message.MessageHeader().SEID])
				return deleted(ctx, in)
			}
			config := transport.PFCPConfig{Handler: handler, Options: options}
			exercise(n, seed, n.pfcp(alice, config), n.pfcp(bob, config), &handled,
				func(i int) pfcp.Message { return deletion(uint64(i)) },
				func(m pfcp.Message) int { return int(m.MessageHeader().SEID) })
		})
	}
}

const calls = 100

// dawdle counts a call of a handler, and makes it outlast a retransmission.
func dawdle(count *atomic.Int32) {
	count.Add(1)
	time.Sleep(1500 * time.Millisecond)
}

func exercise[M codec.Message](n *network, seed uint64, a, b *transport.Endpoint[M], handled *[calls]atomic.Int32, request func(int) M, id func(M) int) {
	random := rand.New(rand.NewPCG(seed, 0))
	n.fate = func(packet) []time.Duration {
		delays := make([]time.Duration, random.IntN(4))
		for i := range delays {
			delays[i] = time.Duration(random.Int64N(int64(3 * time.Second)))
		}
		return delays
	}
	// Both use the same numbers, across the wrap.
	a.SetNextSequence(1<<24 - calls/4)
	b.SetNextSequence(1<<24 - calls/4)
	var callers sync.WaitGroup
	for i := range calls {
		from, to := a, b
		if i%2 == 1 {
			from, to = b, a
		}
		callers.Go(func() {
			time.Sleep(time.Duration(i) * 50 * time.Millisecond)
			reply, err := from.Request(n.t.Context(), to.Addr(), request(i))
			if err != nil || id(reply.Message) != i {
				n.t.Errorf("seed %d: request %d got %+v, %v", seed, i, reply, err)
			}
		})
	}
	callers.Wait()
	time.Sleep(time.Minute)
	for i := range handled {
		if count := handled[i].Load(); count != 1 {
			n.t.Errorf("seed %d: request %d was handled %d times", seed, i, count)
		}
	}
	if stats := a.Stats(); stats.Retransmitted == 0 || stats.Repeated == 0 || stats.Unexpected == 0 {
		n.t.Errorf("seed %d: the network was too kind: %+v", seed, stats)
	}
}
