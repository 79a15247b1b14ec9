package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"sync"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/interwork/interwork/cmd/interwork/internal/check"
	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/sim/frame"
)

// A watchedSocket has all that passes through it checked, and written to a capture file.
type watchedSocket struct {
	net.PacketConn
	own   netip.AddrPort
	fault func(ue, text string)

	mutex   sync.Mutex
	frames  int64
	checker *check.Checker
	file    *os.File
	capture *pcapgo.Writer
	err     error
}

// newWatchedSocket writes no capture if path is empty.
func newWatchedSocket(conn *net.UDPConn, path string, fault func(ue, text string)) (*watchedSocket, error) {
	s := &watchedSocket{PacketConn: conn, own: addrPortOf(conn.LocalAddr()), fault: fault}
	s.startChecker()
	if path == "" {
		return s, nil
	}
	var err error
	if s.file, err = os.Create(path); err != nil {
		return nil, err
	}
	const snapLength = 1 << 17
	s.capture = pcapgo.NewWriterNanos(s.file)
	if err := s.capture.WriteFileHeader(snapLength, layers.LinkTypeRaw); err != nil {
		return nil, errors.Join(err, s.file.Close())
	}
	return s, nil
}

// framesPerChecker bounds the checker's memory, which otherwise grows with the rate at which
// UEs come. The next checker takes what it finds under way for a partial capture.
const framesPerChecker = 8000

func (s *watchedSocket) startChecker() {
	s.checker = check.New()
	s.checker.OnFinding = func(ue string, f check.Finding) {
		// The peer's own nodes tell of refusals and silence, and know which they were asked for.
		if f.Kind == check.Mismatch {
			s.fault(ue, f.String())
		}
	}
}

func addrPortOf(a net.Addr) netip.AddrPort {
	endpoint := a.(*net.UDPAddr).AddrPort()
	return netip.AddrPortFrom(endpoint.Addr().Unmap(), endpoint.Port())
}

func (s *watchedSocket) WriteTo(b []byte, to net.Addr) (int, error) {
	s.see(s.own, addrPortOf(to), b)
	return s.PacketConn.WriteTo(b, to)
}

func (s *watchedSocket) ReadFrom(b []byte) (int, net.Addr, error) {
	size, from, err := s.PacketConn.ReadFrom(b)
	if err == nil {
		number := s.see(addrPortOf(from), s.own, b[:size])
		for _, fault := range gtpv2.Check(b[:size]) {
			s.fault("", fmt.Sprintf("frame %d from %v: %v", number, from, fault))
		}
	}
	return size, from, err
}

// see returns the datagram's frame number.
func (s *watchedSocket) see(from, to netip.AddrPort, datagram []byte) int64 {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.frames++; s.frames%framesPerChecker == 0 {
		s.checker.Close()
		s.startChecker()
	}
	now := time.Now()
	if s.capture != nil && s.err == nil {
		s.err = s.write(now, from, to, datagram)
	}
	for m, err := range gtpv2.UnmarshalDatagram(datagram) {
		if m != nil {
			place := follow.Place{Frame: s.frames, Time: now}
			s.checker.Feed(follow.Message{Place: place, Source: from, Destination: to, Decoded: m, Octets: datagram, Damaged: err != nil})
		}
	}
	return s.frames
}

func (s *watchedSocket) write(now time.Time, from, to netip.AddrPort, datagram []byte) error {
	packet, err := frame.UDP(from, to, datagram)
	if err != nil {
		return err
	}
	return s.capture.WritePacket(gopacket.CaptureInfo{Timestamp: now, CaptureLength: len(packet), Length: len(packet)}, packet)
}

// checkUntil has the checker forget the UEs that have gone quiet, until ctx ends.
func (s *watchedSocket) checkUntil(ctx context.Context) {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for {
		select {
		case now := <-ticker.C:
			s.mutex.Lock()
			s.checker.Advance(now)
			s.mutex.Unlock()
		case <-ctx.Done():
			return
		}
	}
}

// finish is for when the socket has been closed.
func (s *watchedSocket) finish() error {
	s.checker.Close()
	if s.file == nil {
		return nil
	}
	return errors.Join(s.err, s.file.Close())
}
