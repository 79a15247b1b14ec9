package main

import (
	"net"
	"time"

	"github.com/interwork/interwork/gtpu"
)

const (
	maxDatagram = 1 << 16
	// repliesPerSecond keeps a flood of bad packets from being reflected.
	repliesPerSecond = 1000
)

// relay reads, rewrites and writes on one goroutine, which keeps every End
// Marker behind its data.
type relay struct {
	outbox
	forwarder gtpu.Forwarder

	buffers [batchSize][]byte // each with headroom before what inbox reads into
	inbox   [batchSize]message
	batch   [batchSize]gtpu.Datagram

	replies     int
	replySecond int64
}

func newRelay(s *socket, table *gtpu.Table, offload bool) *relay {
	r := &relay{
		outbox:    outbox{socket: s, offload: offload && canSegment(s)},
		forwarder: gtpu.Forwarder{Table: table, Started: time.Now()},
	}
	for i := range r.buffers {
		r.buffers[i] = make([]byte, gtpu.Headroom+maxDatagram)
		r.inbox[i].Buffers = [][]byte{r.buffers[i][gtpu.Headroom:]}
	}
	return r
}

// step waits for packets, handles a batch of them, and returns how many it read.
func (r *relay) step() (int, error) {
	n, err := r.socket.ReadBatch(r.inbox[:], 0)
	if err != nil {
		return 0, err
	}
	batch := r.batch[:n]
	for i := range batch {
		batch[i].Buf = r.buffers[i][:gtpu.Headroom+r.inbox[i].N]
		batch[i].Start = gtpu.Headroom
	}
	r.forwarder.ForwardBatch(batch)
	for i := range batch {
		d := &batch[i]
		if d.Verdict == gtpu.Forwarded {
			r.add(d.Packet, d.Peer)
			continue
		}
		sender := r.inbox[i].Addr.(*net.UDPAddr).AddrPort()
		reply, peer, due := r.forwarder.AppendReply(d.Buf[:0], d.Packet, d.Verdict, sender, r.socket.local.Addr())
		if due && (d.Verdict == gtpu.Echo || r.mayComplain()) {
			r.add(reply, peer)
		}
	}
	r.flush()
	return n, nil
}

// mayComplain rations all replies but Echo Responses, without which a peer
// would take the path for dead.
func (r *relay) mayComplain() bool {
	if second := time.Now().Unix(); second != r.replySecond {
		r.replySecond, r.replies = second, 0
	}
	r.replies++
	return r.replies <= repliesPerSecond
}
