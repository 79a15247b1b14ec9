package sockets

import (
	"bytes"
	"context"
	"net"
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/transport"
)

// Request implements sim.Carrier.
func (n *network) Request(from, to sim.Role, m sim.Message, done func(sim.Answer)) {
	switch m := m.(type) {
	case gtpv2.Message:
		Request(n.bridge(), n.gtpv2[from], n.addressOf(to, gtpv2.Port), m, done)
	case pfcp.Message:
		Request(n.bridge(), n.pfcp[from], n.addressOf(to, pfcp.Port), m, done)
	case *sim.Nsmf:
		n.sbi.request(m, done)
	default:
		n.world.Memory.Request(from, to, m, done)
	}
}

// Send implements sim.Carrier. Only NGAP and S1AP have messages without an answer here.
func (n *network) Send(from, to sim.Role, m sim.Message) { n.world.Memory.Send(from, to, m) }

// handler hands a node's requests to the world, which answers when the node does.
func handler[M codec.Message](n *network, role sim.Role) transport.Handler[M] {
	return func(_ context.Context, in *transport.Incoming[M]) (none M) {
		n.world.Post(func() { n.world.Receive(role, ExchangeOf(n.bridge(), n.roleAt(in.Peer.Addr()), in)) })
		return none
	}
}

func (n *network) bridge() Bridge { return Bridge{World: n.world, Busy: &n.busy} }

// A tap records what a node's socket sends, and what it gets from other programs.
type tap struct {
	net.PacketConn
	network  *network
	role     sim.Role
	protocol string
}

func (t *tap) WriteTo(b []byte, to net.Addr) (int, error) {
	t.record(t.role, t.network.roleAt(addressIn(to)), b)
	return t.PacketConn.WriteTo(b, to)
}

func (t *tap) ReadFrom(b []byte) (int, net.Addr, error) {
	size, from, err := t.PacketConn.ReadFrom(b)
	if err == nil {
		if sender := t.network.roleAt(addressIn(from)); t.network.world.Outside[sender] {
			t.record(sender, t.role, b[:size])
		}
	}
	return size, from, err
}

func addressIn(a net.Addr) netip.Addr { return a.(*net.UDPAddr).AddrPort().Addr().Unmap() }

func (t *tap) record(from, to sim.Role, datagram []byte) {
	r := sim.Record{From: from, To: to, Protocol: t.protocol, Octets: bytes.Clone(datagram), Message: decode(t.protocol, datagram)}
	switch r.Message.(type) {
	case nil, *gtpv2.EchoRequest, *gtpv2.EchoResponse, *pfcp.HeartbeatRequest, *pfcp.HeartbeatResponse:
		return
	}
	t.network.world.Post(func() { t.network.world.Record(r) })
}

// decode returns what can be read of a message, or nil. Package transport reports the faults.
func decode(protocol string, datagram []byte) (m sim.Message) {
	if protocol == "pfcp" {
		m, _ = pfcp.Unmarshal(datagram)
	} else {
		m, _ = gtpv2.Unmarshal(datagram)
	}
	return m
}
