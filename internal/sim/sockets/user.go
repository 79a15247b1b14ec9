package sockets

import (
	"bytes"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/internal/sim"
)

// A userSocket is a node's for GTP-U.
type userSocket struct {
	conn *net.UDPConn
	// expected has a timer for each packet that another of our nodes has sent here. The world
	// waits for them all, so that no phase ends while one is on its way.
	expected []expectedPacket
}

type expectedPacket struct {
	giveUp *time.Timer
	finish func(work func())
}

// SendPacket implements sim.Carrier.
func (n *network) SendPacket(from sim.Role, to netip.Addr, packet []byte) {
	receiver := n.roleAt(to)
	n.world.RecordPacket(sim.Record{From: from, To: receiver, Destination: to, Octets: packet})
	if _, err := n.user[from].conn.WriteToUDPAddrPort(packet, netip.AddrPortFrom(to, gtpu.Port)); err != nil {
		n.world.Fail(fmt.Errorf("a packet from the %v: %w", from, err))
		return
	}
	if socket := n.user[receiver]; socket != nil {
		const patience = 5 * time.Second
		finish := n.world.Await()
		lost := func() { n.world.Fail(fmt.Errorf("a packet from the %v to %v was lost", from, to)) }
		socket.expected = append(socket.expected, expectedPacket{time.AfterFunc(patience, func() { finish(lost) }), finish})
	}
}

func (n *network) readPackets(role sim.Role, conn *net.UDPConn) {
	buf := make([]byte, 1<<16)
	for {
		size, from, err := conn.ReadFromUDPAddrPort(buf)
		if err != nil { // the socket has been closed
			return
		}
		packet := bytes.Clone(buf[:size])
		n.world.Post(func() { n.receivePacket(role, from.Addr().Unmap(), packet) })
	}
}

func (n *network) receivePacket(role sim.Role, from netip.Addr, packet []byte) {
	sender, socket := n.roleAt(from), n.user[role]
	if n.world.Outside[sender] {
		n.world.RecordPacket(sim.Record{From: sender, To: role, Source: from, Octets: packet})
	} else if len(socket.expected) > 0 {
		first := socket.expected[0]
		socket.expected = socket.expected[1:]
		if first.giveUp.Stop() {
			n.busy.Go(func() { first.finish(func() {}) })
		}
	}
	n.world.ReceivePacket(role, packet)
}
