package main

import (
	"net"
	"net/netip"
)

const (
	batchSize = 64 // also the most segments that every Linux with offload takes
	// maxSegmented is what one UDP datagram holds over IPv4.
	maxSegmented = 65507
)

// outbox gathers packets and sends them in order. With offload, a run of packets
// of one size to one peer goes down the network stack as a single datagram.
type outbox struct {
	socket  *socket
	offload bool
	unsent  uint64 // packets that the system refused

	queued   int
	messages [batchSize]message
	peers    [batchSize]netip.AddrPort
	addrs    [batchSize]net.UDPAddr
}

// add queues a packet, which must stay as it is until flush. There is room for batchSize.
func (o *outbox) add(packet []byte, peer netip.AddrPort) {
	if last := o.queued - 1; o.offload && last >= 0 && o.peers[last] == peer {
		m := &o.messages[last]
		if len(packet) == len(m.Buffers[0]) && (len(m.Buffers)+1)*len(packet) <= maxSegmented {
			if m.Buffers = append(m.Buffers, packet); len(m.OOB) == 0 {
				m.OOB = segmentControl(m.OOB, len(packet))
			}
			return
		}
	}
	m, addr := &o.messages[o.queued], &o.addrs[o.queued]
	if o.peers[o.queued] != peer {
		o.peers[o.queued], *addr = peer, *net.UDPAddrFromAddrPort(peer)
	}
	m.Buffers, m.OOB, m.Addr = append(m.Buffers[:0], packet), m.OOB[:0], addr
	o.queued++
}

// flush sends what is queued. A peer that cannot be reached does not stop the rest.
func (o *outbox) flush() {
	for next := 0; next < o.queued; {
		if n, _ := o.socket.WriteBatch(o.messages[next:o.queued], 0); n > 0 {
			next += n
			continue
		}
		// Offload fails for packets that need fragmenting, and on some devices.
		for _, packet := range o.messages[next].Buffers {
			if _, err := o.socket.WriteToUDPAddrPort(packet, o.peers[next]); err != nil {
				o.unsent++
			}
		}
		next++
	}
	o.queued = 0
}
