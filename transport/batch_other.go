//go:build !linux || !(amd64 || arm64)

package transport

import (
	"errors"
	"net"
)

// batcher is never made here, where each datagram takes a system call.
type batcher struct{}

func newBatcher(*net.UDPConn) *batcher { return nil }

func (*batcher) read(list []datagram) ([]datagram, error) { return list, errors.ErrUnsupported }

func (*batcher) write([]datagram) int { return 0 }
