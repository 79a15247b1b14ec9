package gtpu_test

import (
	"fmt"
	"net"
	"net/netip"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/gtpu"
)

// node is a socket on loopback, and a forwarder once relay is called.
type node struct {
	*net.UDPConn
	address netip.AddrPort
}

func newNode(t *testing.T, addr netip.Addr) node {
	t.Helper()
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(addr, 0)))
	if err != nil && addr.Is6() {
		t.Skipf("no IPv6 loopback: %v", err)
	}
	if err == nil {
		t.Cleanup(func() { conn.Close() })
		err = conn.SetDeadline(time.Now().Add(time.Minute))
	}
	if err != nil {
		t.Fatal(err)
	}
	return node{conn, conn.LocalAddr().(*net.UDPAddr).AddrPort()}
}

func (n node) relay(t *testing.T, rules ...gtpu.Rule) {
	t.Helper()
	f := &gtpu.Forwarder{Table: new(gtpu.Table)}
	if err := f.Table.Set(1, rules...); err != nil {
		t.Fatal(err)
	}
	var loop sync.WaitGroup
	t.Cleanup(func() { n.Close(); loop.Wait() })
	loop.Go(func() {
		buf := make([]byte, 2048)
		for {
			size, err := n.Read(buf[gtpu.Headroom:])
			if err != nil {
				return
			}
			packet, peer, verdict := f.Forward(buf[:gtpu.Headroom+size], gtpu.Headroom)
			if verdict != gtpu.Forwarded {
				t.Errorf("%x: %v", packet, verdict)
			} else if _, err := n.WriteToUDPAddrPort(packet, peer); err != nil {
				t.Error(err)
			}
		}
	})
}

// stream is a tunnel, and a flow in it unless qfi is zero.
type stream struct {
	teid uint32
	qfi  uint8
}

func (s stream) header() gtpu.Header {
	if s.qfi == 0 {
		return gtpu.Header{TEID: s.teid}
	}
	return flowPDU(s.teid, s.qfi, nil).Header
}

// exchange sends numbered packets on each path in turn, then an End Marker on
// each. They must reach the target in that order, and nothing else may.
func exchange(t *testing.T, source, first, target node, paths [][2]stream) {
	const packets, window = 2000, 20 // a window fits any socket's buffer
	message := func(number, end int) gtpu.Message {
		h := paths[number%len(paths)][end].header()
		if number >= packets {
			return &gtpu.EndMarker{Header: h}
		}
		if number%3 == 0 {
			h.SequenceNumber = gtpu.Some(uint16(number))
		}
		return &gtpu.GPDU{Header: h, Payload: fmt.Appendf(nil, "%0*d", 1+number%1400, number)}
	}
	buf := make([]byte, 2048)
	for total, sent, received := packets+len(paths), 0, 0; received < total; received++ {
		for ; sent < min(total, received+window); sent++ {
			if _, err := source.WriteToUDPAddrPort(marshal(t, message(sent, 0)), first.address); err != nil {
				t.Fatal(err)
			}
		}
		size, err := target.Read(buf)
		if err != nil {
			t.Fatalf("packet %d: %v", received, err)
		}
		got, err := gtpu.Unmarshal(buf[:size])
		if want := message(received, 1); err != nil || string(buf[:size]) != string(marshal(t, want)) {
			t.Fatalf("packet %d: %v, (-want +got):\n%s", received, err, cmp.Diff(want, got))
		}
	}
	if err := target.SetDeadline(time.Now().Add(50 * time.Millisecond)); err != nil {
		t.Fatal(err)
	}
	if size, err := target.Read(buf); err == nil {
		t.Errorf("%x came after the End Markers", buf[:size])
	}
}

// Session 1 has flows 1 and 2 on E-RAB 5. Session 2 has its own flow 1 on
// E-RAB 6, and flow 3 on E-RAB 7.
func TestHandoverOverLoopback(t *testing.T) {
	for _, addr := range []netip.Addr{netip.MustParseAddr("127.0.0.1"), netip.IPv6Loopback()} {
		t.Run("5GS to EPS on "+addr.String(), func(t *testing.T) {
			gnb, upf, sgw, enb := newNode(t, addr), newNode(t, addr), newNode(t, addr), newNode(t, addr)
			upf.relay(t,
				gtpu.Rule{TEID: 0x11, MatchQFIs: []uint8{1, 2}, Action: gtpu.RemoveQFI, Peer: sgw.address, PeerTEID: 0x25},
				gtpu.Rule{TEID: 0x12, MatchQFIs: []uint8{1}, Action: gtpu.RemoveQFI, Peer: sgw.address, PeerTEID: 0x26},
				gtpu.Rule{TEID: 0x12, MatchQFIs: []uint8{3}, Action: gtpu.RemoveQFI, Peer: sgw.address, PeerTEID: 0x27})
			sgw.relay(t,
				gtpu.Rule{TEID: 0x25, Action: gtpu.Relay, Peer: enb.address, PeerTEID: 0x35},
				gtpu.Rule{TEID: 0x26, Action: gtpu.Relay, Peer: enb.address, PeerTEID: 0x36},
				gtpu.Rule{TEID: 0x27, Action: gtpu.Relay, Peer: enb.address, PeerTEID: 0x37})
			exchange(t, gnb, upf, enb, [][2]stream{{{0x11, 1}, {0x35, 0}}, {{0x11, 2}, {0x35, 0}}, {{0x12, 1}, {0x36, 0}}, {{0x12, 3}, {0x37, 0}}})
		})
		t.Run("EPS to 5GS on "+addr.String(), func(t *testing.T) {
			enb, sgw, upf, gnb := newNode(t, addr), newNode(t, addr), newNode(t, addr), newNode(t, addr)
			sgw.relay(t,
				gtpu.Rule{TEID: 0x25, Action: gtpu.Relay, Peer: upf.address, PeerTEID: 0x15},
				gtpu.Rule{TEID: 0x26, Action: gtpu.Relay, Peer: upf.address, PeerTEID: 0x16},
				gtpu.Rule{TEID: 0x27, Action: gtpu.Relay, Peer: upf.address, PeerTEID: 0x17})
			upf.relay(t,
				gtpu.Rule{TEID: 0x15, Action: gtpu.InsertQFI, QFI: 1, Peer: gnb.address, PeerTEID: 0x41},
				gtpu.Rule{TEID: 0x16, Action: gtpu.InsertQFI, QFI: 1, Peer: gnb.address, PeerTEID: 0x42},
				gtpu.Rule{TEID: 0x17, Action: gtpu.InsertQFI, QFI: 3, Peer: gnb.address, PeerTEID: 0x42})
			exchange(t, enb, sgw, gnb, [][2]stream{{{0x25, 0}, {0x41, 1}}, {{0x26, 0}, {0x42, 1}}, {{0x27, 0}, {0x42, 3}}})
		})
	}
}
