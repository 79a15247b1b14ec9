package main

import (
	"encoding/binary"
	"unsafe"

	"golang.org/x/sys/unix"
)

// canSegment reports whether the kernel knows UDP_SEGMENT. One that does not
// would ignore the control message and send the segments as one datagram.
func canSegment(s *socket) bool {
	raw, err := s.SyscallConn()
	if err != nil {
		return false
	}
	var optionErr error
	err = raw.Control(func(fd uintptr) { _, optionErr = unix.GetsockoptInt(int(fd), unix.SOL_UDP, unix.UDP_SEGMENT) })
	return err == nil && optionErr == nil
}

// segmentControl returns the control message that has the kernel cut a datagram
// every size octets. It uses the array of b if that is large enough.
func segmentControl(b []byte, size int) []byte {
	b = append(b[:0], make([]byte, unix.CmsgSpace(2))...)
	header := (*unix.Cmsghdr)(unsafe.Pointer(&b[0]))
	header.Level, header.Type = unix.SOL_UDP, unix.UDP_SEGMENT
	header.SetLen(unix.CmsgLen(2))
	binary.NativeEndian.PutUint16(b[unix.CmsgLen(0):], uint16(size))
	return b
}
