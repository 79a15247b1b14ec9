package transport_test

import (
	"context"
	"encoding/hex"
	"errors"
	"testing"
	"time"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/transport"
)

func deleteBearerCommand() *gtpv2.DeleteBearerCommand {
	return &gtpv2.DeleteBearerCommand{BearerContexts: []gtpv2.DeleteBearerCommandBearerContext{{EBI: 6}}}
}

// Both kinds of three-way exchange survive the loss of any of their messages,
// whether the server waits for the last or leaves it to its handler.
func TestThreeWayExchanges(t *testing.T) {
	for _, messages := range [][3]gtpv2.Message{
		{&gtpv2.ContextRequest{}, &gtpv2.ContextResponse{Cause: accepted}, &gtpv2.ContextAcknowledge{Cause: accepted}},
		{deleteBearerCommand(), &gtpv2.DeleteBearerRequest{}, &gtpv2.DeleteBearerResponse{Cause: accepted}},
	} {
		for _, serverWaits := range []bool{false, true} {
			for _, lost := range messages {
				simulate(t, func(t *testing.T, n *network) {
					n.lose(map[gtpv2.MessageType]int{lost.MessageType(): 2})
					last := make(chan gtpv2.Message, 2)
					server := n.gtpv2(bob, transport.GTPv2Config{Handler: func(ctx context.Context, in *gtpIn) gtpv2.Message {
						if in.Message.MessageType() != messages[0].MessageType() {
							last <- in.Message
							return nil
						}
						if !serverWaits {
							return messages[1]
						}
						reply, err := in.Request(ctx, messages[1])
						check(t, err)
						last <- reply.Message
						return nil
					}})
					client := n.gtpv2(alice, transport.GTPv2Config{Handler: released})
					second, err := client.Request(t.Context(), bob, messages[0])
					check(t, err)
					equal(t, "second message", second.Message.MessageType(), messages[1].MessageType())
					check(t, second.Reply(messages[2]))
					wantError(t, second.Reply(messages[2]), transport.ErrAnswered)

					third := <-last
					number := third.MessageHeader().SequenceNumber
					equal(t, "third message", third.MessageType(), messages[2].MessageType())
					equal(t, "sequence number", number, second.Message.MessageHeader().SequenceNumber)
					equal(t, "highest bit", number>>23 == 1, messages[0].MessageType().IsCommand())
					time.Sleep(time.Minute)
					equal(t, "further messages", len(last), 0)
					equal(t, "handled by the client", client.Stats().Handled, 0)
					equal(t, "timeouts", server.Stats().Timeouts, 0)
				})
			}
		}
	}
}

func TestOnlyAnAcceptingContextResponseIsRetransmitted(t *testing.T) {
	for cause, sends := range map[gtpv2.CauseValue]int{gtpv2.CauseRequestAccepted: 4, gtpv2.CauseContextNotFound: 1} {
		simulate(t, func(t *testing.T, n *network) {
			result := make(chan error, 1)
			n.gtpv2(bob, transport.GTPv2Config{Handler: func(ctx context.Context, in *gtpIn) gtpv2.Message {
				_, err := in.Request(ctx, &gtpv2.ContextResponse{Cause: gtpv2.Cause{Value: cause}})
				result <- err
				return nil
			}})
			peer := n.listen(alice)
			peer.send(bob, octets("48820008 00000000 00000700"))
			if cause.IsAcceptance() {
				wantError(t, <-result, transport.ErrTimeout)
			} else {
				wantError(t, <-result, transport.ErrMessageType)
			}
			time.Sleep(time.Minute)
			equal(t, "responses", len(peer.drain()), sends)
		})
	}
}

func TestRepeatedContextResponseWaitsForTheAcknowledge(t *testing.T) {
	// The second has an octet too many, and the caller still gets to answer it.
	for response, faulty := range map[string]bool{"4883000e 00000001 00000700 020002001000": false, "4883000e 00000001 00000700 020002001000 ff": true} {
		simulate(t, func(t *testing.T, n *network) {
			e, peer := n.gtpv2(alice, transport.GTPv2Config{}), n.listen(bob)
			e.SetNextSequence(7)
			result := begin(t.Context(), e, bob, &gtpv2.ContextRequest{})
			peer.one()
			peer.send(alice, octets(response))
			peer.send(alice, octets(response))
			peer.expect()
			got := <-result
			equal(t, "faulty", got.err != nil, faulty)
			check(t, got.reply.Reply(&gtpv2.ContextAcknowledge{Cause: accepted}))
			peer.send(alice, octets(response))
			const acknowledge = "4884000e 00000000 00000700 020002001000"
			peer.expect(acknowledge, acknowledge)
		})
	}
}

func TestCommandFails(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		server := n.gtpv2(bob, transport.GTPv2Config{Handler: func(_ context.Context, in *gtpIn) gtpv2.Message {
			return gtpv2.Reject(in.Message, gtpv2.Cause{Value: gtpv2.CauseContextNotFound})
		}})
		reply, err := n.gtpv2(alice, transport.GTPv2Config{}).Request(t.Context(), bob, deleteBearerCommand())
		check(t, err)
		equal(t, "reply", reply.Message.MessageType(), gtpv2.MessageTypeDeleteBearerFailureIndication)
		time.Sleep(time.Minute)
		equal(t, "sent", server.Stats().Sent, 1)
	})
}

func TestTriggeredRequestThatIsFaultyOrUnexpected(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		e := n.gtpv2(alice, transport.GTPv2Config{Handler: func(context.Context, *gtpIn) gtpv2.Message {
			return &gtpv2.DeleteBearerResponse{Cause: accepted}
		}})
		peer := n.listen(bob)
		e.SetNextSequence(7)
		result := begin(t.Context(), e, bob, deleteBearerCommand())
		peer.one()

		// With the low bits of the Command's number it is a request of the peer's own.
		peer.send(alice, octets("48630008 00000001 00000700"))
		peer.send(alice, octets("48630008 00000001 80000800"))
		peer.expect("4864000e 00000000 00000700 020002001000", "4864000e 00000000 80000800 020002001000")

		peer.send(alice, octets("48630009 00000001 80000700"))
		peer.expect("4864000e 00000000 80000700 020002004300")
		if _, ok := errors.AsType[*gtpv2.DecodeError]((<-result).err); !ok {
			t.Error("the Command did not fail with the fault of its reply")
		}
	})
}

func createSession() *gtpv2.CreateSessionRequest {
	return &gtpv2.CreateSessionRequest{
		RATType:        6,
		APN:            "internet",
		SenderFTEID:    gtpv2.FTEID{InterfaceType: 10, TEID: 0xcafe, IPv4: alice.Addr()},
		BearerContexts: []gtpv2.CreateSessionRequestBearerContext{{EBI: 5, BearerQoS: bearerQoS}},
	}
}

var bearerQoS = gtpv2.BearerQoS{ARP: gtpv2.ARP{PriorityLevel: 9}, QCI: 9}

func sessionCreated() *gtpv2.CreateSessionResponse {
	return &gtpv2.CreateSessionResponse{Cause: accepted, BearerContexts: []gtpv2.CreateSessionResponseBearerContext{{EBI: 5, Cause: accepted}}}
}

func createBearer() *gtpv2.CreateBearerRequest {
	return &gtpv2.CreateBearerRequest{LinkedEBI: 5, BearerContexts: []gtpv2.CreateBearerRequestBearerContext{{TFT: []byte{0x40}, BearerQoS: bearerQoS}}}
}

func bearerCreated() *gtpv2.CreateBearerResponse {
	return &gtpv2.CreateBearerResponse{Cause: accepted, BearerContexts: []gtpv2.CreateBearerResponseBearerContext{{EBI: 6, Cause: accepted}}}
}

// This is the attach of TS 23.401 annex F, with each of its datagrams lost in turn.
func TestPiggybackingBothWays(t *testing.T) {
	for _, lost := range []gtpv2.MessageType{32, 33, 96, 35} {
		simulate(t, func(t *testing.T, n *network) {
			n.lose(map[gtpv2.MessageType]int{lost: 2})
			sgw := n.gtpv2(bob, transport.GTPv2Config{Handler: func(ctx context.Context, in *gtpIn) gtpv2.Message {
				response, err := in.Piggyback(ctx, sessionCreated(), createBearer())
				check(t, err)
				check(t, response.Piggybacked.Reply(&gtpv2.ModifyBearerResponse{Cause: accepted}))
				return nil
			}})
			mme := n.gtpv2(alice, transport.GTPv2Config{Handler: released})
			response, err := mme.Request(t.Context(), bob, createSession())
			check(t, err)
			last, err := response.Piggybacked.Piggyback(t.Context(), bearerCreated(), &gtpv2.ModifyBearerRequest{})
			check(t, err)
			equal(t, "last message", last.Message.MessageType(), gtpv2.MessageTypeModifyBearerResponse)
			time.Sleep(time.Minute)
			equal(t, "handled by the SGW", sgw.Stats().Handled, 1)
			equal(t, "handled by the MME", mme.Stats().Handled, 0)
		})
	}
}

func TestPiggybackedDatagramIsRepeatedWhole(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		sgw := n.gtpv2(bob, transport.GTPv2Config{Handler: func(ctx context.Context, in *gtpIn) gtpv2.Message {
			_, err := in.Piggyback(ctx, sessionCreated(), release(1))
			wantError(t, err, transport.ErrMessageType)
			_, err = in.Piggyback(ctx, sessionCreated(), createBearer())
			wantError(t, err, transport.ErrClosed)
			return nil
		}})
		sgw.SetNextSequence(9)
		request, response, piggybacked := createSession(), sessionCreated(), createBearer()
		request.SequenceNumber, response.SequenceNumber, piggybacked.SequenceNumber = 7, 7, 9
		datagram, err := gtpv2.AppendDatagram(nil, response, piggybacked)
		check(t, err)
		want := hex.EncodeToString(datagram)

		peer := n.listen(alice)
		peer.send(bob, encode(t, request))
		peer.send(bob, encode(t, request))
		time.Sleep(3 * time.Second)
		peer.expect(want, want, want)
	})
}

func TestPiggybackedRequestAfterCall(t *testing.T) {
	rejected := &gtpv2.CreateSessionResponse{Cause: gtpv2.Cause{Value: gtpv2.CauseSystemFailure}}
	for name, c := range map[string]struct {
		response *gtpv2.CreateSessionResponse
		cut      int
		want     []string
	}{
		"goes to the handler":      {sessionCreated(), 0, []string{"4860000e 00000000 00000900 020002004000"}},
		"is void if 7.7.0 says so": {rejected, 0, nil},
		"has the cause of 7.7.3":   {sessionCreated(), 1, []string{"4860000e 00000000 00000900 020002006900"}},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, func(t *testing.T, n *network) {
				mme := n.gtpv2(alice, transport.GTPv2Config{Handler: func(_ context.Context, in *gtpIn) gtpv2.Message {
					return gtpv2.Reject(in.Message, gtpv2.Cause{Value: gtpv2.CauseContextNotFound})
				}})
				mme.SetNextSequence(7)
				piggybacked := createBearer()
				c.response.SequenceNumber, piggybacked.SequenceNumber = 7, 9
				datagram, err := gtpv2.AppendDatagram(nil, c.response, piggybacked)
				check(t, err)
				peer := n.listen(bob)
				go func() {
					<-peer.queue
					n.carry(packet{bob, alice, datagram[:len(datagram)-c.cut]})
				}()
				response, err := transport.Call[*gtpv2.CreateSessionResponse](t.Context(), mme, bob, createSession())
				check(t, err)
				equal(t, "cause", response.Cause.Value, c.response.Cause.Value)
				peer.expect(c.want...)
			})
		})
	}
}
