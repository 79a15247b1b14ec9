package transport_test

import (
	"context"
	"fmt"
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/transport"
)

func echo(recovery uint8) []byte { return append(octets("40010009 00000100 03000100"), recovery) }

func TestRestartCounter(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		e, peer := n.gtpv2(bob, transport.GTPv2Config{}), n.listen(alice)
		for _, step := range []struct {
			name     string
			after    time.Duration
			recovery uint8
			restarts uint64
		}{
			{"first contact", 0, 254, 0},
			{"the same", 0, 254, 0},
			{"counted up", 0, 255, 1},
			{"overtaken", time.Second, 254, 1},
			{"wrapped", 0, 0, 2},
			{"overtaken across the wrap", 0, 255, 2},
			{"by several", 0, 9, 3},
			{"counter lost", time.Minute, 0, 4},
		} {
			time.Sleep(step.after)
			peer.send(bob, echo(step.recovery))
			equal(t, step.name, e.Stats().Restarts, step.restarts)
		}
		peer.send(bob, octets("40020009 00000100 0300010005"))
		equal(t, "after a response that nothing waited for", e.Stats().Restarts, 4)
		n.listen(netip.AddrPortFrom(alice.Addr(), 9)).send(bob, echo(1))
		equal(t, "from another port", e.Stats().Restarts, 5)
	})
}

func TestRestartIsReportedBeforeThePeersRequestsAreHandled(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		events := make(chan string, 10)
		var e *transport.GTPv2
		e = n.gtpv2(bob, transport.GTPv2Config{
			Handler: func(_ context.Context, in *gtpIn) gtpv2.Message {
				events <- fmt.Sprint("request ", in.Peer.Addr())
				return &gtpv2.ModifyBearerResponse{Cause: accepted}
			},
			Options: transport.Options{OnRestart: func(ctx context.Context, peer netip.Addr) {
				check(t, e.Ping(ctx, alice))
				time.Sleep(time.Second)
				events <- fmt.Sprint("restart ", peer)
				panic("this must not hold up the peer")
			}},
		})
		for recovery := range gtpv2.Recovery(2) {
			peer := n.gtpv2(alice, transport.GTPv2Config{Recovery: recovery})
			result := begin(t.Context(), peer, bob, &gtpv2.ModifyBearerRequest{Recovery: &recovery})
			n.listen(carol).send(bob, encode(t, &gtpv2.ModifyBearerRequest{Header: gtpv2.Header{TEID: uint32(recovery)}}))
			check(t, (<-result).err)
			check(t, peer.Close())
		}
		for _, want := range []string{"request 127.0.0.1", "request 127.0.0.3", "request 127.0.0.3", "restart 127.0.0.1", "request 127.0.0.1"} {
			equal(t, "event", <-events, want)
		}
	})
}

// A restarted peer can send the very same octets, and mean a new request.
func TestRestartedPeerGetsNoOldReply(t *testing.T) {
	first, second := time.Unix(1e9, 0), time.Unix(1e9+5, 0)
	node := pfcp.NodeID{Addr: alice.Addr()}
	for name, c := range map[string]struct {
		announce func(time.Time) pfcp.Message
		restarts uint64
	}{
		"Heartbeat": {func(at time.Time) pfcp.Message { return &pfcp.HeartbeatRequest{RecoveryTimeStamp: at} }, 1},
		"Association Setup": {func(at time.Time) pfcp.Message {
			return &pfcp.AssociationSetupRequest{NodeID: node, RecoveryTimeStamp: at}
		}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, func(t *testing.T, n *network) {
				deletions := 0
				e := n.pfcp(bob, transport.PFCPConfig{Handler: func(_ context.Context, in *pfcpIn) pfcp.Message {
					if in.Message.MessageType() == pfcp.MessageTypeSessionDeletionRequest {
						deletions++
					}
					return pfcp.Reject(in.Message, node, pfcp.CauseRequestRejected, nil)
				}})
				peer := n.listen(alice)
				peer.send(bob, encode(t, &pfcp.HeartbeatRequest{RecoveryTimeStamp: first}))
				for _, started := range []time.Time{first, first, second, first, second} {
					peer.send(bob, encode(t, c.announce(started)))
					peer.send(bob, encode(t, deletion(1)))
				}
				equal(t, "restarts", e.Stats().Restarts, c.restarts)

				peer.send(bob, encode(t, &pfcp.HeartbeatRequest{RecoveryTimeStamp: second}))
				peer.send(bob, encode(t, deletion(1)))
				equal(t, "restarts after a Heartbeat", e.Stats().Restarts, 1)
				equal(t, "deletions", deletions, 2)
			})
		})
	}
}

// An association is between functions and a Heartbeat between their entities, which may have started at other times.
func TestAssociationIsNoBaselineForRestarts(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		e, peer := n.pfcp(bob, transport.PFCPConfig{}), n.listen(alice)
		for range 2 {
			peer.send(bob, encode(t, &pfcp.AssociationSetupRequest{NodeID: pfcp.NodeID{FQDN: "smf"}, RecoveryTimeStamp: time.Unix(1e9, 0)}))
			peer.send(bob, encode(t, &pfcp.HeartbeatRequest{RecoveryTimeStamp: time.Unix(1e9+5, 0)}))
			time.Sleep(time.Minute)
		}
		equal(t, "restarts", e.Stats().Restarts, 0)
	})
}

func TestRestartReportsAreBoundedButNotLost(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		slow := func(context.Context, netip.Addr) { time.Sleep(time.Second) }
		e := n.gtpv2(bob, transport.GTPv2Config{Options: transport.Options{MaxHandlers: 2, OnRestart: slow}})
		peer := n.listen(alice)
		for recovery := range uint8(10) {
			peer.send(bob, echo(recovery))
		}
		equal(t, "restarts", e.Stats().Restarts, 2)
		time.Sleep(time.Minute)
		peer.send(bob, echo(9))
		equal(t, "restarts when there is room", e.Stats().Restarts, 3)
	})
}

func TestWatchReportsThePathAndARestart(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		start, events := time.Now(), make(chan string, 10)
		note := func(what any) { events <- fmt.Sprint(time.Since(start), " ", what) }
		e := n.pfcp(alice, transport.PFCPConfig{Options: transport.Options{OnRestart: func(_ context.Context, peer netip.Addr) {
			time.Sleep(time.Second)
			note(peer)
		}}})
		upf := n.pfcp(bob, transport.PFCPConfig{Started: start})
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
		defer cancel()
		go func() {
			time.Sleep(90 * time.Second)
			check(t, upf.Close())
			time.Sleep(160 * time.Second)
			n.pfcp(bob, transport.PFCPConfig{Started: time.Now()})
		}()
		wantError(t, e.Watch(ctx, bob, time.Minute, func(err error) { note(err) }), context.DeadlineExceeded)
		synctest.Wait()
		for _, want := range []string{"2m12s transport: PFCP Heartbeat Request to 127.0.0.2:2123: no reply", "4m24s <nil>", "4m25s 127.0.0.2"} {
			equal(t, "event", <-events, want)
		}
		equal(t, "further events", len(events), 0)
		if e.Watch(t.Context(), bob, 0, nil) == nil || e.Watch(t.Context(), netip.AddrPort{}, time.Minute, nil) == nil {
			t.Error("watching with no interval or no peer is no error")
		}
	})
}

func TestEchoHasTheNodesFeatures(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		e := n.gtpv2(alice, transport.GTPv2Config{Recovery: 9, Features: &gtpv2.NodeFeatures{PRN: true}})
		peer, result := n.listen(bob), make(chan error)
		e.SetNextSequence(7)
		go func() { result <- e.Ping(t.Context(), bob) }()
		peer.expect("4001000e 00000700 0300010009 9800010001")
		peer.send(alice, octets("40020004 00000700"))
		check(t, <-result)
	})
}
