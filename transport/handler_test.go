package transport_test

import (
	"bytes"
	"context"
	"log/slog"
	"net/netip"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/transport"
)

func TestRepeatedRequestReachesTheHandlerOnce(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		e := n.gtpv2(bob, transport.GTPv2Config{Handler: func(ctx context.Context, in *gtpIn) gtpv2.Message {
			time.Sleep(5 * time.Minute)
			return released(ctx, in)
		}})
		peer := n.listen(alice)
		// The handler takes far longer than replies are kept.
		for range 5 {
			peer.send(bob, octets(releaseHex))
			peer.expect()
			time.Sleep(time.Minute)
		}
		peer.expect(releasedHex)
		time.Sleep(30*time.Second - 1)
		peer.send(bob, octets(releaseHex))
		peer.expect(releasedHex)
		equal(t, "handled", e.Stats().Handled, 1)

		time.Sleep(time.Nanosecond)
		peer.send(bob, octets(releaseHex))
		equal(t, "handled after CacheTime", e.Stats().Handled, 2)
		time.Sleep(10 * time.Minute)
		equal(t, "cached at the end", e.Stats().Cached+e.Stats().CacheBytes, 0)
	})
}

func TestSameNumberIsAnotherRequestFromAnotherPeerOrWithOtherContent(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		e := n.gtpv2(bob, transport.GTPv2Config{Handler: released})
		for _, addr := range []netip.AddrPort{alice, carol, netip.AddrPortFrom(alice.Addr(), 9)} {
			peer := n.listen(addr)
			peer.send(bob, octets(releaseHex))
			peer.send(bob, octets("48aa0008 00000002 00000700"))
			peer.send(bob, octets(releaseHex))
			peer.expect(releasedHex, "48ab000e 00000002 00000700 020002001000", releasedHex)
		}
		equal(t, "handled", e.Stats().Handled, 6)
	})
}

func TestHandlerAnswersLaterOrNever(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		kept := make(chan *gtpIn, 2)
		e := n.gtpv2(bob, transport.GTPv2Config{Handler: func(_ context.Context, in *gtpIn) gtpv2.Message {
			kept <- in
			return nil
		}})
		peer := n.listen(alice)
		peer.send(bob, octets(releaseHex))
		time.Sleep(20 * time.Second)
		peer.send(bob, octets(releaseHex))
		peer.expect()

		in := <-kept
		wantError(t, in.Reply(&gtpv2.DeleteSessionResponse{Cause: accepted}), transport.ErrMessageType)
		check(t, in.Reply(released(t.Context(), in)))
		wantError(t, in.Reply(released(t.Context(), in)), transport.ErrAnswered)
		time.Sleep(20 * time.Second)
		peer.send(bob, octets(releaseHex))
		peer.expect(releasedHex, releasedHex)
		equal(t, "handled", e.Stats().Handled, 1)
	})
}

func TestHandlersCallEachOther(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		endpoints := make(map[netip.AddrPort]*transport.GTPv2)
		for _, addr := range []netip.AddrPort{alice, bob} {
			endpoints[addr] = n.gtpv2(addr, transport.GTPv2Config{Handler: func(ctx context.Context, in *gtpIn) gtpv2.Message {
				if depth := in.Message.MessageHeader().TEID; depth > 0 {
					_, err := endpoints[addr].Request(ctx, in.Peer, release(depth-1))
					check(t, err)
				}
				return released(ctx, in)
			}})
		}
		// Both count from the same number, and must not take a request for a reply.
		endpoints[alice].SetNextSequence(0)
		endpoints[bob].SetNextSequence(0)
		start := time.Now()
		_, err := endpoints[alice].Request(t.Context(), bob, release(300))
		check(t, err)
		equal(t, "time", time.Since(start), 0)
	})
}

func TestFailedHandlerCostsOneRequest(t *testing.T) {
	for name, fail := range map[string]func() gtpv2.Message{
		"panic":      func() gtpv2.Message { panic("out of order") },
		"Goexit":     func() gtpv2.Message { runtime.Goexit(); return nil },
		"wrong type": func() gtpv2.Message { return &gtpv2.DeleteSessionResponse{Cause: accepted} },
		"nil":        func() gtpv2.Message { return (*gtpv2.ReleaseAccessBearersResponse)(nil) },
		"no cause":   func() gtpv2.Message { return &gtpv2.ReleaseAccessBearersResponse{} },
		"too long": func() gtpv2.Message {
			return &gtpv2.UnknownMessage{Type: 171, IEs: []gtpv2.RawIE{{Type: 255, Value: make([]byte, 65500)}}}
		},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, func(t *testing.T, n *network) {
				var log bytes.Buffer
				e := n.gtpv2(bob, transport.GTPv2Config{
					Options: transport.Options{MaxHandlers: 1, Logger: slog.New(slog.NewTextHandler(&log, nil))},
					Handler: func(ctx context.Context, in *gtpIn) gtpv2.Message {
						if in.Peer == alice {
							return fail()
						}
						return released(ctx, in)
					},
				})
				unlucky, other := n.listen(alice), n.listen(carol)
				unlucky.send(bob, octets(releaseHex))
				unlucky.send(bob, octets(releaseHex))
				other.send(bob, octets(releaseHex))
				unlucky.expect(failureHex, failureHex)
				other.expect(releasedHex)
				equal(t, "faults", e.Stats().HandlerFaults, 1)
				equal(t, "errors logged", strings.Count(log.String(), "level=ERROR"), 1)
			})
		})
	}
}

func TestWhatIsAnsweredWithoutTheHandler(t *testing.T) {
	type row struct{ name, received, want string }
	run := func(n *network, to netip.AddrPort, rows []row) {
		peer := n.listen(alice)
		for _, c := range rows {
			n.t.Log(c.name)
			peer.send(to, octets(c.received))
			peer.expect(c.want)
		}
	}
	simulate(t, func(t *testing.T, n *network) {
		debug := transport.Options{Logger: slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelDebug}))}
		g := n.gtpv2(bob, transport.GTPv2Config{Handler: released, Recovery: 9, Options: debug})
		const echoResponse = "40020009 00000700 0300010009"
		run(n, bob, []row{
			{"Echo", "40010009 00000700 0300010001", echoResponse},
			{"Echo without Recovery", "40010004 00000700", echoResponse},
			{"Echo cut short", "40010009 00000700", echoResponse},
			{"later version", "68200008 00000000 00000700", "40030004 00000700"},
			{"GTPv1", "32010004 00000000 00070000", ""},
			{"empty", "", ""},
			{"short header", "48200008 00000000", ""},
			{"unknown type", "48fa0008 00000001 00000700", ""},
			{"unexpected reply", releasedHex, ""},
			{"too short", "48aa0009 00000001 00000700", "48ab000e 00000000 00000700 020002004300"},
			{"too long", releaseHex + "00", "48ab000e 00000000 00000700 020002004300"},
			{"IE missing", "48850015 00000000 00000700 570009008c0000cafe7f000001", "48860012 0000cafe 00000700 02000600460067000000"},
		})
		equal(t, "GTPv2 handled", g.Stats().Handled+g.Stats().Restarts, 0)

		p := n.pfcp(carol, transport.PFCPConfig{Handler: deleted, Options: debug})
		const heartbeatResponse = "2002000c 00000700 0060000483aa7e80"
		run(n, carol, []row{
			{"Heartbeat", "2001000c 00000700 00600004e0000000", heartbeatResponse},
			{"Heartbeat without time stamp", "20010004 00000700", heartbeatResponse},
			{"Heartbeat cut short", "2001000c 00000700", heartbeatResponse},
			{"later version", "40050004 00000700", "200b0004 00000700"},
			{"its Version Not Supported", "400b0004 00000700", ""},
			{"unknown type", "20630004 00000700", ""},
			{"too short", "2136000d 0000000000000001 00000700", "21370011 0000000000000000 00000700 0013000144"},
			{"IE missing", "200e0004 00000700", "200f0018 00000700 003c0005007f000002 0013000142 00280002003c"},
		})
		equal(t, "PFCP handled", p.Stats().Handled+p.Stats().Restarts, 0)
	})
}

func TestFaultyConditionalIEIsLeftToTheHandler(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		faults := make(chan error, 1)
		n.gtpv2(bob, transport.GTPv2Config{Handler: func(_ context.Context, in *gtpIn) gtpv2.Message {
			faults <- in.Fault
			return nil
		}})
		n.listen(alice).send(bob, octets("4824000c 00000001 00000700 49000000"))
		if <-faults == nil {
			t.Error("an empty Linked EBI is no fault")
		}
	})
}

func TestBundledMessagesStandAlone(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		e, peer := n.pfcp(bob, transport.PFCPConfig{Handler: deleted}), n.listen(alice)
		e.SetNextSequence(7)
		result := begin(t.Context(), e, alice, deletion(1))
		peer.one()
		peer.send(bob, octets("2536000c 0000000000000002 00000700"+"21370011 0000000000000001 00000700 0013000101"))
		check(t, (<-result).err)
		peer.send(bob, octets("2136000c 0000000000000002 00000700"))
		const response = "21370011 0000000000000002 00000700 0013000101"
		peer.expect(response, response)
		equal(t, "handled", e.Stats().Handled, 1)

		var many []pfcp.Message
		for seid := range uint64(300) {
			many = append(many, deletion(seid))
		}
		datagram, err := pfcp.AppendDatagram(nil, many...)
		check(t, err)
		peer.send(bob, datagram)
		equal(t, "replies to a long bundle", len(peer.drain()), 256)
	})
}

func TestCloseEndsEverything(t *testing.T) {
	for _, socketOnly := range []bool{false, true} {
		simulate(t, func(t *testing.T, n *network) {
			socket, kept := n.listen(bob), make(chan *gtpIn, 1)
			e := startGTPv2(t, socket, transport.GTPv2Config{Handler: func(ctx context.Context, in *gtpIn) gtpv2.Message {
				<-ctx.Done()
				time.Sleep(time.Second)
				kept <- in
				return released(ctx, in)
			}})
			peer := n.listen(alice)
			peer.send(bob, octets(releaseHex))
			result, watch := begin(t.Context(), e, carol, release(1)), make(chan error)
			go func() { watch <- e.Watch(t.Context(), carol, time.Minute, nil) }()
			synctest.Wait()

			if socketOnly {
				check(t, socket.Close())
			} else {
				check(t, e.Close())
				equal(t, "handlers that had returned", len(kept), 1)
			}
			wantError(t, (<-result).err, transport.ErrClosed)
			wantError(t, <-watch, transport.ErrClosed)
			wantError(t, e.Ping(t.Context(), alice), transport.ErrClosed)
			wantError(t, e.Send(alice, &gtpv2.StopPagingIndication{}), transport.ErrClosed)
			in := <-kept
			wantError(t, in.Reply(released(t.Context(), in)), transport.ErrClosed)
			peer.expect()
		})
	}
}

func TestBadConfigurationIsRefused(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		refused := func(err error, naming string) {
			t.Helper()
			if err == nil || !strings.Contains(err.Error(), naming) {
				t.Errorf("the error is %v, want one about %s", err, naming)
			}
		}
		for field, options := range map[string]transport.Options{
			"Timeout": {Timeout: -1}, "CacheTime": {CacheTime: -1}, "CacheBytes": {CacheBytes: 100}, "MaxHandlers": {MaxHandlers: -1},
		} {
			_, err := transport.NewGTPv2(n.listen(alice), transport.GTPv2Config{Options: options})
			refused(err, field)
		}
		for _, config := range []transport.PFCPConfig{
			{Started: time.Now()},
			{NodeID: pfcp.NodeID{FQDN: "smf"}},
			{NodeID: pfcp.NodeID{FQDN: "smf", Addr: alice.Addr()}, Started: time.Now()},
		} {
			_, err := transport.NewPFCP(n.listen(alice), config)
			refused(err, "NodeID")
		}
		_, err := transport.NewGTPv2(nil, transport.GTPv2Config{})
		refused(err, "PacketConn")
	})
}
