package transport_test

import (
	"context"
	"encoding/hex"
	"errors"
	"net/netip"
	"testing"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/transport"
)

func TestRetransmissionAndTimeout(t *testing.T) {
	for name, c := range map[string]struct {
		options transport.Options
		timeout time.Duration
		sends   int
	}{
		"default": {transport.Options{}, 3 * time.Second, 4},
		"set":     {transport.Options{Timeout: time.Second, Retries: 5}, time.Second, 6},
		"never":   {transport.Options{Retries: -1}, 3 * time.Second, 1},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, func(t *testing.T, n *network) {
				e, peer := n.gtpv2(alice, transport.GTPv2Config{Options: c.options}), n.listen(bob)
				time.Sleep(c.timeout / 3)
				result := begin(t.Context(), e, bob, release(1))
				first := hex.EncodeToString(peer.one())
				for range c.sends - 1 {
					time.Sleep(c.timeout - 1)
					peer.expect()
					time.Sleep(time.Nanosecond)
					peer.expect(first)
				}
				last := time.Now()
				wantError(t, (<-result).err, transport.ErrTimeout)
				equal(t, "the last wait", time.Since(last), c.timeout)
				peer.expect()
				equal(t, "stats", e.Stats(), transport.Stats{Sent: uint64(c.sends), Retransmitted: uint64(c.sends - 1), Timeouts: 1})
			})
		})
	}
}

func TestReplyIsMatchedByPeerNumberAndType(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		e, peer := n.gtpv2(alice, transport.GTPv2Config{}), n.listen(bob)
		e.SetNextSequence(7)
		request := release(1)
		result := begin(t.Context(), e, bob, request)
		peer.expect(releaseHex)
		equal(t, "the caller's sequence number", request.SequenceNumber, 0)

		n.listen(carol).send(alice, octets(releasedHex))
		n.listen(netip.AddrPortFrom(bob.Addr(), 9)).send(alice, octets(releasedHex))
		peer.send(alice, octets("48ab000e 00000001 00000800 020002001000"))
		peer.send(alice, octets("4825000e 00000001 00000700 020002001000"))
		equal(t, "results", len(result), 0)

		peer.send(alice, octets(releasedHex))
		peer.send(alice, octets(releasedHex))
		got := <-result
		check(t, got.err)
		equal(t, "peer", got.reply.Peer, bob)
		equal(t, "unexpected", e.Stats().Unexpected, 5)
		wantError(t, got.reply.Reply(release(1)), transport.ErrMessageType)
	})
}

func TestReplyFromElsewhereInAPool(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		inPool := func(sentTo, from netip.AddrPort) bool { return sentTo == bob && from == carol }
		e := n.gtpv2(alice, transport.GTPv2Config{Options: transport.Options{AcceptReply: inPool}})
		e.SetNextSequence(7)
		result := begin(t.Context(), e, bob, &gtpv2.ContextRequest{})
		response := octets("4883000e 00000001 00000700 020002001000")
		n.listen(netip.AddrPortFrom(carol.Addr(), 9)).send(alice, response)
		other := n.listen(carol)
		other.send(alice, response)
		got := <-result
		check(t, got.err)
		check(t, got.reply.Reply(&gtpv2.ContextAcknowledge{Cause: accepted}))
		other.expect("4884000e 00000000 00000700 020002001000")
	})
}

func TestSequenceNumbersWrapAndSkipThoseInUse(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		e, peer := n.gtpv2(alice, transport.GTPv2Config{}), n.listen(bob)
		for _, step := range []struct {
			next    uint32
			message gtpv2.Message
			want    string
		}{
			{0x7fffff, release(1), "7fffff"},
			{0x800000, release(1), "000000"},
			{0xffffffff, release(1), "000001"},
			{0x7fffff, deleteBearerCommand(), "ffffff"},
			{0x7fffff, deleteBearerCommand(), "800000"},
		} {
			e.SetNextSequence(step.next)
			begin(t.Context(), e, bob, step.message)
			equal(t, "GTPv2 sequence number", numberOf(peer.one()), step.want)
		}

		p := n.pfcp(carol, transport.PFCPConfig{})
		p.SetNextSequence(0xffffff)
		begin(t.Context(), p, bob, deletion(1))
		begin(t.Context(), p, bob, deletion(1))
		peer.expect("2136000c 0000000000000001 ffffff00", "2136000c 0000000000000001 00000000")
	})
}

func TestCancellationEndsRetransmission(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		e, peer := n.gtpv2(alice, transport.GTPv2Config{}), n.listen(bob)
		ctx, cancel := context.WithTimeout(t.Context(), 4*time.Second)
		defer cancel()
		_, err := e.Request(ctx, bob, release(1))
		wantError(t, err, context.DeadlineExceeded)
		_, err = e.Request(ctx, bob, release(1))
		wantError(t, err, context.DeadlineExceeded)
		time.Sleep(time.Minute)
		equal(t, "datagrams", len(peer.drain()), 2)
		equal(t, "waiting", e.Stats().Waiting, 0)
	})
}

func TestFaultyReplyEndsTheWait(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		e, peer := n.gtpv2(alice, transport.GTPv2Config{}), n.listen(bob)
		for reply, readable := range map[string]bool{"48ab0008 00000001 00000700": true, "48ab0009 00000001 00000700": false} {
			e.SetNextSequence(7)
			result := begin(t.Context(), e, bob, release(1))
			peer.send(alice, octets(reply))
			got := <-result
			if _, ok := errors.AsType[*gtpv2.DecodeError](got.err); !ok || (got.reply != nil) != readable {
				t.Errorf("%s gives %v, %v", reply, got.reply, got.err)
			}
			time.Sleep(time.Minute)
			peer.expect(releaseHex)
		}
	})
}

func TestVersionNotSupportedEndsThatPeersRequests(t *testing.T) {
	// The first is GTPv1's, and the last from a later version. None has our sequence number.
	for _, indication := range []string{"32030004 00000000 00000000", "40030004 ffffff00", "60030004 ffffff00"} {
		simulate(t, func(t *testing.T, n *network) {
			e, peer := n.gtpv2(alice, transport.GTPv2Config{}), n.listen(bob)
			refused, other := begin(t.Context(), e, bob, release(1)), begin(t.Context(), e, carol, release(1))
			peer.one()
			peer.send(alice, octets(indication))
			wantError(t, (<-refused).err, transport.ErrVersionNotSupported)
			peer.expect()
			wantError(t, (<-other).err, transport.ErrTimeout)
		})
	}
}

func TestMisuseIsRefusedAndNothingSent(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		e, peer := n.gtpv2(alice, transport.GTPv2Config{}), n.listen(bob)
		for _, m := range []codec.Message{nil, deletion(1), &gtpv2.EchoResponse{}, &gtpv2.StopPagingIndication{}, &gtpv2.ContextRequest{}, deleteBearerCommand()} {
			_, err := transport.Call[gtpv2.Message](t.Context(), e, bob, m)
			wantError(t, err, transport.ErrMessageType)
		}
		wantError(t, e.Send(bob, release(1)), transport.ErrMessageType)
		wantError(t, e.Send(bob, nil), transport.ErrMessageType)
		for _, m := range []gtpv2.Message{(*gtpv2.UnknownMessage)(nil), &gtpv2.CreateSessionRequest{}} {
			_, err := e.Request(t.Context(), bob, m)
			if _, ok := errors.AsType[*codec.Error](err); !ok {
				t.Errorf("%T: the error is %v, want the encoder's", m, err)
			}
		}
		for _, to := range []netip.AddrPort{{}, netip.AddrPortFrom(bob.Addr(), 0), netip.AddrPortFrom(netip.IPv4Unspecified(), 2123)} {
			if err := e.Ping(t.Context(), to); err == nil || errors.Is(err, transport.ErrTimeout) {
				t.Errorf("%v: the error is %v", to, err)
			}
		}
		if new(gtpIn).Reply(release(1)) == nil {
			t.Error("an Incoming that was never received was answered")
		}
		peer.expect()
	})
}

func TestCallChecksTheTypeOfTheReply(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		n.pfcp(bob, transport.PFCPConfig{Handler: deleted})
		e := n.pfcp(alice, transport.PFCPConfig{})
		response, err := transport.Call[*pfcp.SessionDeletionResponse](t.Context(), e, bob, deletion(5))
		check(t, err)
		equal(t, "SEID", response.SEID, 5)
		_, err = transport.Call[*pfcp.HeartbeatResponse](t.Context(), e, bob, deletion(5))
		wantError(t, err, transport.ErrMessageType)
	})
}

func TestMessageWithoutReplyIsSentAndHandledOnce(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		n.fate = func(packet) []time.Duration { return []time.Duration{0, time.Second} }
		server := n.gtpv2(bob, transport.GTPv2Config{Handler: func(context.Context, *gtpIn) gtpv2.Message { return nil }})
		e := n.gtpv2(alice, transport.GTPv2Config{})
		check(t, e.Send(bob, &gtpv2.StopPagingIndication{}))
		check(t, e.Send(bob, &gtpv2.StopPagingIndication{}))
		time.Sleep(time.Minute)
		equal(t, "sent", e.Stats().Sent, 2)
		equal(t, "the server", server.Stats(), transport.Stats{Received: 4, Handled: 2, Repeated: 2})
	})
}
