package transport

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"sync/atomic"
)

const (
	// maxDatagram is more than any UDP payload.
	maxDatagram = 1 << 16
	// maxBatch is the most datagrams that one system call moves.
	maxBatch = 32
)

// datagram is a payload and the peer that it is from or for.
type datagram struct {
	payload []byte
	peer    netip.AddrPort
}

// socket is a PacketConn with the addresses of net/netip.
type socket struct {
	conn net.PacketConn
	// udp is conn if that is a plain UDP socket, which can be used without
	// allocating. A wrapper that embeds one has the same methods, but calling
	// them would go round its ReadFrom and WriteTo.
	udp *net.UDPConn
	// batcher is nil unless the system can batch on udp. The reader then has no need of buffer.
	batcher *batcher
	buffer  []byte

	sent, received, errors atomic.Uint64
}

func newSocket(conn net.PacketConn) *socket {
	s := &socket{conn: conn}
	if udp, ok := conn.(*net.UDPConn); ok {
		s.udp, s.batcher = udp, newBatcher(udp)
	}
	if s.batcher == nil {
		s.buffer = make([]byte, maxDatagram)
	}
	return s
}

// read replaces list with at least one datagram. They last until the next call.
func (s *socket) read(list []datagram) (_ []datagram, err error) {
	if s.batcher != nil {
		list, err = s.batcher.read(list[:0])
	} else {
		list, err = s.readOne(list[:0])
	}
	if err != nil {
		s.countError(err)
	}
	s.received.Add(uint64(len(list)))
	return list, err
}

func (s *socket) readOne(list []datagram) ([]datagram, error) {
	n, from, err := s.readFrom()
	if err != nil {
		return list, err
	}
	return append(list, datagram{payload: s.buffer[:n], peer: unmap(from)}), nil
}

func (s *socket) readFrom() (int, netip.AddrPort, error) {
	if s.udp != nil {
		return s.udp.ReadFromUDPAddrPort(s.buffer)
	}
	n, addr, err := s.conn.ReadFrom(s.buffer)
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

// writeBatch sends from the start of list, and returns how many have gone.
func (s *socket) writeBatch(list []datagram) int {
	sent := s.batcher.write(list)
	s.sent.Add(uint64(sent))
	return sent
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
