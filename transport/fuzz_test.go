package transport_test

import (
	"context"
	"testing"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/transport"
)

// FuzzEndpoint gives two datagrams to endpoints that have requests waiting.
// Whatever they are, all that is sent back must decode, no handler may fail, the
// endpoint must go on working, and in the end it must hold nothing.
func FuzzEndpoint(f *testing.F) {
	response, request := sessionCreated(), createBearer()
	response.SequenceNumber = 7
	pair, err := gtpv2.AppendDatagram(nil, response, request)
	check(f, err)
	f.Add(pair, pair)
	f.Add(echo(1), echo(2))
	f.Add(encode(f, createSession()), encode(f, deleteBearerCommand()))
	f.Add(octets("4883000e 00000001 00000800 020002001000"), octets("48630008 00000001 80000900"))
	f.Add(octets("68200008 00000000 00000700"), octets("40030004 00000000"))
	f.Add(octets("2536000c 0000000000000002 00000700 21370011 0000000000000001 00000700 0013000101"), octets("2001000c 00000700 00600004e0000000"))

	f.Fuzz(func(t *testing.T, first, second []byte) {
		datagrams := [][]byte{first, second, first}
		simulate(t, func(t *testing.T, n *network) {
			e := n.gtpv2(alice, transport.GTPv2Config{Handler: func(_ context.Context, in *gtpIn) gtpv2.Message {
				if !in.Message.MessageType().IsRequest() {
					return nil
				}
				return gtpv2.Reject(in.Message, gtpv2.Cause{Value: gtpv2.CauseContextNotFound})
			}})
			sent := assail(n, e, datagrams, createSession(), &gtpv2.ContextRequest{}, deleteBearerCommand())
			for _, datagram := range sent {
				if m, err := gtpv2.Unmarshal(datagram); m == nil {
					t.Errorf("sent %x: %v", datagram, err)
				}
			}
		})
		simulate(t, func(t *testing.T, n *network) {
			e := n.pfcp(alice, transport.PFCPConfig{Handler: func(_ context.Context, in *pfcpIn) pfcp.Message {
				return pfcp.Reject(in.Message, pfcp.NodeID{FQDN: "upf"}, pfcp.CauseRequestRejected, nil)
			}})
			for _, datagram := range assail(n, e, datagrams, deletion(1)) {
				if _, err := pfcp.Unmarshal(datagram); err != nil {
					t.Errorf("sent %x: %v", datagram, err)
				}
			}
		})
	})
}

// assail has e make requests, numbered from 7, and gives it datagrams. It returns all that e sends.
func assail[M codec.Message](n *network, e *transport.Endpoint[M], datagrams [][]byte, requests ...codec.Message) [][]byte {
	peer := n.listen(bob)
	e.SetNextSequence(7)
	for _, request := range requests {
		begin(n.t.Context(), e, bob, request)
	}
	for _, datagram := range datagrams {
		peer.send(alice, datagram)
	}
	check(n.t, e.Ping(n.t.Context(), alice))
	time.Sleep(time.Minute)
	if s := e.Stats(); s.HandlerFaults != 0 || s.Waiting+s.Handlers+s.Cached+s.CacheBytes != 0 {
		n.t.Errorf("at the end: %+v", s)
	}
	return peer.drain()
}
