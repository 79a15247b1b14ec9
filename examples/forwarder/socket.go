package main

import (
	"net"
	"net/netip"

	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
)

// message is one datagram of a batch. Packages ipv4 and ipv6 share the type.
type message = ipv4.Message

// batcher is recvmmsg and sendmmsg on Linux, and one datagram a call on other
// Unix systems.
type batcher interface {
	ReadBatch(messages []message, flags int) (int, error)
	WriteBatch(messages []message, flags int) (int, error)
}

type socket struct {
	*net.UDPConn
	batcher
	local netip.AddrPort
}

func openSocket(address netip.AddrPort) (*socket, error) {
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(address))
	if err != nil {
		return nil, err
	}
	// A source node empties its buffers in one burst. The system may grant less,
	// or refuse, and the relay then works with what it has.
	_ = conn.SetReadBuffer(4 << 20)

	s := &socket{UDPConn: conn, batcher: ipv6.NewPacketConn(conn), local: conn.LocalAddr().(*net.UDPAddr).AddrPort()}
	if address.Addr().Unmap().Is4() {
		s.batcher = ipv4.NewPacketConn(conn)
	}
	return s, nil
}
