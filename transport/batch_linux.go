//go:build amd64 || arm64

package transport

import (
	"encoding/binary"
	"net"
	"net/netip"
	"os"
	"runtime"
	"strconv"
	"sync"
	"syscall"
	"unsafe"
)

// batcher moves several datagrams with one system call: recvmmsg(2) and sendmmsg(2).
type batcher struct {
	raw syscall.RawConn
	// ipv6 says that the socket takes IPv6 addresses, and IPv4 ones in their mapped form.
	ipv6 bool

	// These are the reader's.
	in      vector
	buffers [][]byte
	zones   map[uint32]string

	writing sync.Mutex
	out     vector
}

// vector is the arguments and the result of one call.
type vector struct {
	headers [maxBatch]mmsghdr
	parts   [maxBatch]syscall.Iovec
	// An IPv6 socket address has room for an IPv4 one.
	names [maxBatch][syscall.SizeofSockaddrInet6]byte

	count, moved int
	errno        syscall.Errno
	// try makes the call, for a syscall.RawConn. It is kept so that it is allocated once.
	try func(fd uintptr) (done bool)
}

type mmsghdr struct {
	syscall.Msghdr
	length uint32
}

// newBatcher returns nil if the socket cannot be used in this way.
func newBatcher(udp *net.UDPConn) *batcher {
	raw, err := udp.SyscallConn()
	if err != nil || udp.RemoteAddr() != nil {
		return nil
	}
	var family int
	var familyErr error
	err = raw.Control(func(fd uintptr) {
		family, familyErr = syscall.GetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_DOMAIN)
	})
	if err != nil || familyErr != nil {
		return nil
	}
	// Package syscall lacks the number of sendmmsg on amd64.
	sendmmsg := uintptr(307)
	if runtime.GOARCH == "arm64" {
		sendmmsg = 269
	}
	b := &batcher{raw: raw, ipv6: family == syscall.AF_INET6, zones: make(map[uint32]string)}
	b.in.prepare(syscall.SYS_RECVMMSG)
	b.out.prepare(sendmmsg)
	b.addBuffer()
	return b
}

func (v *vector) prepare(call uintptr) {
	for i := range v.headers {
		v.headers[i].Name = &v.names[i][0]
		v.headers[i].Iov = &v.parts[i]
		v.headers[i].Iovlen = 1
	}
	v.try = func(fd uintptr) bool {
		for {
			moved, _, errno := syscall.Syscall6(call, fd, uintptr(unsafe.Pointer(&v.headers[0])), uintptr(v.count), 0, 0, 0)
			v.moved, v.errno = int(moved), errno
			if errno != syscall.EINTR {
				return errno != syscall.EAGAIN
			}
		}
	}
}

func (v *vector) point(i int, payload []byte) {
	v.parts[i].Base = &payload[0]
	v.parts[i].SetLen(len(payload))
}

func (b *batcher) addBuffer() {
	buffer := make([]byte, maxDatagram)
	b.in.point(len(b.buffers), buffer)
	b.buffers = append(b.buffers, buffer)
}

// read waits for a datagram, and appends it to list with any others that have come.
func (b *batcher) read(list []datagram) ([]datagram, error) {
	v := &b.in
	v.count = len(b.buffers)
	for i := range v.count {
		v.headers[i].Namelen = syscall.SizeofSockaddrInet6
	}
	if err := b.raw.Read(v.try); err != nil {
		return list, err
	}
	if v.errno != 0 {
		return list, os.NewSyscallError("recvmmsg", v.errno)
	}
	for i := range v.moved {
		list = append(list, datagram{payload: b.buffers[i][:v.headers[i].length], peer: b.source(v.names[i][:])})
	}
	// Only an endpoint that is busy gets all the buffers.
	if v.moved == len(b.buffers) && len(b.buffers) < maxBatch {
		b.addBuffer()
	}
	return list, nil
}

// write sends from the start of list, and returns how many have gone. It stops
// at the first that fails or is out of the ordinary.
func (b *batcher) write(list []datagram) int {
	b.writing.Lock()
	defer b.writing.Unlock()
	v := &b.out
	v.count = 0
	for i, d := range list {
		v.headers[i].Namelen = b.putName(v.names[i][:], d.peer)
		if v.headers[i].Namelen == 0 {
			break
		}
		v.point(i, d.payload)
		v.count++
	}
	if v.count == 0 || b.raw.Write(v.try) != nil || v.errno != 0 {
		return 0
	}
	return v.moved
}

// source reads a socket address. The family and the scope are in the host's order:
//
//	IPv4: | family (2) | port (2) | address (4) | zero (8) |
//	IPv6: | family (2) | port (2) | flow (4) | address (16) | scope (4) |
func (b *batcher) source(name []byte) netip.AddrPort {
	port := binary.BigEndian.Uint16(name[2:])
	if !b.ipv6 {
		return netip.AddrPortFrom(netip.AddrFrom4([4]byte(name[4:])), port)
	}
	addr := netip.AddrFrom16([16]byte(name[8:])).Unmap()
	if scope := binary.NativeEndian.Uint32(name[24:]); scope != 0 {
		addr = addr.WithZone(b.zone(scope))
	}
	return netip.AddrPortFrom(addr, port)
}

// zone names an interface as package net does.
func (b *batcher) zone(index uint32) string {
	if b.zones[index] == "" {
		b.zones[index] = strconv.FormatUint(uint64(index), 10)
		if link, err := net.InterfaceByIndex(int(index)); err == nil {
			b.zones[index] = link.Name
		}
	}
	return b.zones[index]
}

// putName writes a socket address and returns its length, or 0 for one that is left to package net.
func (b *batcher) putName(name []byte, peer netip.AddrPort) uint32 {
	addr := peer.Addr()
	if addr.Zone() != "" || addr.Is6() && !b.ipv6 {
		return 0
	}
	binary.BigEndian.PutUint16(name[2:], peer.Port())
	if b.ipv6 {
		binary.NativeEndian.PutUint16(name, syscall.AF_INET6)
		*(*[16]byte)(name[8:]) = addr.As16()
		return syscall.SizeofSockaddrInet6
	}
	binary.NativeEndian.PutUint16(name, syscall.AF_INET)
	*(*[4]byte)(name[4:]) = addr.As4()
	return syscall.SizeofSockaddrInet4
}
