package gtpupeer

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"runtime"
	"sync"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/interwork/interwork/gtpu"
)

// Each benchmark has a sub-benchmark named gopacket: the peer, in the same run.
// The loops count to b.N, as b.Loop costs a good part of so short an operation.

var sink uint32

func flowPDU(teid uint32, qfi uint8, payload []byte) *gtpu.GPDU {
	container := gtpu.Extension{DownlinkPDUSession: &gtpu.DownlinkPDUSession{QFI: qfi}}
	return &gtpu.GPDU{Header: gtpu.Header{TEID: teid, Extensions: []gtpu.Extension{container}}, Payload: payload}
}

func gopacketParse(b *testing.B, packet []byte) {
	var layer layers.GTPv1U
	var sum uint32
	b.ReportAllocs()
	for range b.N {
		if err := layer.DecodeFromBytes(packet, gopacket.NilDecodeFeedback); err != nil {
			b.Fatal(err)
		}
		sum += layer.TEID + uint32(layer.GTPExtensionHeaders[0].Content[1]&0x3f) + uint32(len(layer.Payload))
	}
	sink = sum
}

func BenchmarkParseGPDU(b *testing.B) {
	packet := marshal(b, flowPDU(1, 9, make([]byte, 1400)))
	b.Run("gopacket", func(b *testing.B) { gopacketParse(b, packet) })
	b.Run("gtpu", func(b *testing.B) {
		var sum uint32
		b.ReportAllocs()
		for range b.N {
			v, err := gtpu.Parse(packet)
			if err != nil {
				b.Fatal(err)
			}
			qfi, _ := v.QFI()
			sum += v.TEID() + uint32(qfi) + uint32(len(v.Payload()))
		}
		sink = sum
	})
}

func BenchmarkAppendGPDU(b *testing.B) {
	m := flowPDU(1, 9, make([]byte, 64))
	buf := make([]byte, 0, 128)
	b.Run("gopacket", func(b *testing.B) {
		layer := layers.GTPv1U{Version: 1, MessageType: 255, TEID: 1,
			GTPExtensionHeaders: []layers.GTPExtensionHeader{{Type: 0x85, Content: []byte{0, 9}}}}
		out, payload := gopacket.NewSerializeBuffer(), gopacket.Payload(m.Payload)
		b.ReportAllocs()
		for range b.N {
			if err := gopacket.SerializeLayers(out, gopacket.SerializeOptions{FixLengths: true}, &layer, &payload); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("message", func(b *testing.B) {
		b.ReportAllocs()
		for range b.N {
			if _, err := m.AppendBinary(buf); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("header", func(b *testing.B) {
		b.ReportAllocs()
		for range b.N {
			if _, err := gtpu.AppendHeader(buf, gtpu.MessageTypeGPDU, m.Header, len(m.Payload)); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkAppendReply(b *testing.B) {
	var f gtpu.Forwarder
	packet, buf := marshal(b, flowPDU(1, 9, nil)), make([]byte, 0, gtpu.MaxReplyLength)
	sender, local := netip.MustParseAddrPort("192.0.2.1:40000"), netip.MustParseAddr("192.0.2.2")
	b.ReportAllocs()
	for range b.N {
		if _, _, ok := f.AppendReply(buf, packet, gtpu.UnknownTEID, sender, local); !ok {
			b.Fatal("no reply")
		}
	}
}

// load is a table of tunnels with random TEIDs, one to a session, and an order
// of arrival too long for the branch predictor to learn.
type load struct {
	table        gtpu.Table
	action       gtpu.Action
	arrivals     []uint32
	bytesPerRule float64
}

func benchmarkRule(action gtpu.Action, teid uint32) gtpu.Rule {
	rule := gtpu.Rule{TEID: teid, Action: action, Peer: netip.MustParseAddrPort("192.0.2.1:2152"), PeerTEID: ^teid}
	switch action {
	case gtpu.InsertQFI:
		rule.QFI = 9
	case gtpu.RemoveQFI:
		rule.MatchQFIs = []uint8{1, 9}
	}
	return rule
}

func newLoad(b *testing.B, action gtpu.Action, tunnels int) *load {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	random := rand.New(rand.NewPCG(1, 2))
	l := &load{action: action, arrivals: make([]uint32, max(1<<16, tunnels))}
	before := heap()
	for n := 0; n < tunnels; {
		if teid := random.Uint32(); l.table.Set(uint64(n), benchmarkRule(action, teid)) == nil {
			l.arrivals[n] = teid
			n++
		}
	}
	l.bytesPerRule = (heap() - before) / float64(tunnels)
	for i := range l.arrivals {
		l.arrivals[i] = l.arrivals[i%tunnels]
	}
	random.Shuffle(len(l.arrivals), func(i, j int) { l.arrivals[i], l.arrivals[j] = l.arrivals[j], l.arrivals[i] })
	return l
}

// packet returns one that suits the action, with a TEID of zero.
func (l *load) packet(b *testing.B, payload int) []byte {
	m := flowPDU(0, 9, make([]byte, payload))
	if l.action != gtpu.RemoveQFI {
		m.Extensions = nil
	}
	return marshal(b, m)
}

// forward times n packets from arrival next on. That includes writing each
// packet's header, as the previous call has overwritten it.
func (l *load) forward(b *testing.B, payload, next, n int) {
	packet := l.packet(b, payload)
	header := [16]byte(packet)
	buf := append(make([]byte, gtpu.Headroom), packet...)
	f := &gtpu.Forwarder{Table: &l.table}
	var sum uint32
	for range n {
		if next++; next >= len(l.arrivals) {
			next = 0
		}
		*(*[16]byte)(buf[gtpu.Headroom:]) = header
		binary.BigEndian.PutUint32(buf[gtpu.Headroom+4:], l.arrivals[next])
		out, peer, _ := f.Forward(buf, gtpu.Headroom)
		sum += uint32(len(out)) + uint32(peer.Port())
	}
	if c := f.Counters(); c.Count(gtpu.Forwarded) != uint64(n) || sum == 0 && n == 1 {
		b.Errorf("of %d packets: %v", n, c)
	}
}

// forwardBatches is forward in batches of 64, as the relay reads them. It rounds n up to whole batches.
func (l *load) forwardBatches(b *testing.B, payload, next, n int) {
	packet := l.packet(b, payload)
	header := [16]byte(packet)
	batch := make([]gtpu.Datagram, 64)
	for i := range batch {
		batch[i] = gtpu.Datagram{Buf: append(make([]byte, gtpu.Headroom), packet...), Start: gtpu.Headroom}
	}
	f := &gtpu.Forwarder{Table: &l.table}
	sent := 0
	for ; sent < n; sent += len(batch) {
		for i := range batch {
			if next++; next >= len(l.arrivals) {
				next = 0
			}
			buf := batch[i].Buf[gtpu.Headroom:]
			*(*[16]byte)(buf) = header
			binary.BigEndian.PutUint32(buf[4:], l.arrivals[next])
		}
		f.ForwardBatch(batch)
	}
	if c := f.Counters(); c.Count(gtpu.Forwarded) != uint64(sent) {
		b.Errorf("of %d packets: %v", sent, c)
	}
}

func BenchmarkForward(b *testing.B) {
	for _, payload := range []int{64, 1400} {
		packet := marshal(b, flowPDU(1, 9, make([]byte, payload)))
		b.Run(fmt.Sprintf("payload=%d/gopacket", payload), func(b *testing.B) { gopacketParse(b, packet) })
		for _, action := range []gtpu.Action{gtpu.InsertQFI, gtpu.RemoveQFI, gtpu.Relay} {
			l := newLoad(b, action, 1000)
			b.Run(fmt.Sprintf("payload=%d/%v", payload, action), func(b *testing.B) {
				b.ReportAllocs()
				l.forward(b, payload, 0, b.N)
			})
		}
	}
}

// BenchmarkForwardScale shares b.N packets among the cores, in batches, so ns/op is
// the inverse of their rate together.
func BenchmarkForwardScale(b *testing.B) {
	for _, tunnels := range []int{1000, 1_000_000} {
		l := newLoad(b, gtpu.InsertQFI, tunnels)
		for _, cores := range []int{1, 2} {
			b.Run(fmt.Sprintf("tunnels=%d/cores=%d", tunnels, cores), func(b *testing.B) {
				b.ReportAllocs()
				var group sync.WaitGroup
				for core := range cores {
					group.Go(func() { l.forwardBatches(b, 64, core*len(l.arrivals)/cores, b.N/cores) })
				}
				group.Wait()
				b.ReportMetric(l.bytesPerRule, "B/tunnel")
			})
		}
	}
}

// change adds and removes a session of two tunnels, n times.
func (l *load) change(n int) {
	const session = 1 << 40
	rules := []gtpu.Rule{benchmarkRule(l.action, 0), benchmarkRule(l.action, 0)}
	for range n {
		rules[0].TEID, rules[1].TEID = rand.Uint32(), rand.Uint32()
		if l.table.Set(session, rules...) == nil { // a TEID in use is drawn now and then
			l.table.Remove(session)
		}
	}
}

func BenchmarkTableChange(b *testing.B) {
	for _, tunnels := range []int{1000, 1_000_000} {
		l := newLoad(b, gtpu.InsertQFI, tunnels)
		b.Run(fmt.Sprintf("tunnels=%d", tunnels), func(b *testing.B) { l.change(b.N) })
	}
}
