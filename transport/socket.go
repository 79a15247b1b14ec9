package transport

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"sync/atomic"
)

// maxDatagram is more than any UDP payload.
const maxDatagram = 1 << 16

// socket is a PacketConn with the addresses of net/netip.
type socket struct {
	conn net.PacketConn
	// udp is conn if that is a plain UDP socket, which can be used without
	// allocating. A wrapper that embeds one has the same methods, but calling
	// them would go round its ReadFrom and WriteTo.
	udp *net.UDPConn

	sent, received, errors atomic.Uint64
}

func (s *socket) read(b []byte) (n int, from netip.AddrPort, err error) {
	if s.udp != nil {
		n, from, err = s.udp.ReadFromUDPAddrPort(b)
	} else {
		n, from, err = s.readFrom(b)
	}
	if err != nil {
		s.countError(err)
		return 0, from, err
	}
	s.received.Add(1)
	return n, unmap(from), nil
}

func (s *socket) readFrom(b []byte) (int, netip.AddrPort, error) {
	n, addr, err := s.conn.ReadFrom(b)
	if err != nil {
		return 0, netip.AddrPort{}, err
	}
	from, err := addrPort(addr)
	return n, from, err
}

func addrPort(addr net.Addr) (netip.AddrPort, error) {
	if udp, ok := addr.(*net.UDPAddr); ok {
		return udp.AddrPort(), nil
	}
	return netip.ParseAddrPort(fmt.Sprint(addr))
}

func (s *socket) write(b []byte, to netip.AddrPort) (err error) {
	if s.udp != nil {
		_, err = s.udp.WriteToUDPAddrPort(b, to)
	} else {
		_, err = s.conn.WriteTo(b, net.UDPAddrFromAddrPort(to))
	}
	if err == nil {
		s.sent.Add(1)
		return nil
	}
	s.countError(err)
	if isClosed(err) {
		return ErrClosed
	}
	return err
}

func (s *socket) countError(err error) {
	if !isClosed(err) {
		s.errors.Add(1)
	}
}

func isClosed(err error) bool {
	return errors.Is(err, net.ErrClosed) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrClosedPipe)
}

// unmap gives an IPv4 peer one address, whichever kind of socket it reaches.
func unmap(peer netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(peer.Addr().Unmap(), peer.Port())
}
