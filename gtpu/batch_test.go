package gtpu_test

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"net/netip"
	"runtime"
	"testing"

	"github.com/interwork/interwork/gtpu"
)

// everyCase has each of forwardCases several times over, so that it fills more than one group.
func everyCase(t *testing.T) (batch []gtpu.Datagram, cases []forwardCase) {
	for range 5 {
		for _, c := range forwardCases() {
			cases = append(cases, c)
			batch = append(batch, gtpu.Datagram{Buf: withHeadroom(unhex(t, c.in), gtpu.Headroom), Start: gtpu.Headroom})
		}
	}
	return batch, cases
}

func TestForwardBatch(t *testing.T) {
	batch, cases := everyCase(t)
	f, single := newForwarder(t), newForwarder(t)
	f.ForwardBatch(batch)
	for i, c := range cases {
		checkForward(t, single, c.in, c.verdict, c.out)
		want, peer := c.out, testPeer()
		if c.verdict != gtpu.Forwarded {
			want, peer = c.in, netip.AddrPort{}
		}
		if d := batch[i]; d.Verdict != c.verdict || !bytes.Equal(d.Packet, unhex(t, want)) || d.Peer != peer {
			t.Errorf("%s: %v %x to %v, want %v %s", c.name, d.Verdict, d.Packet, d.Peer, c.verdict, want)
		}
	}
	if f.Counters() != single.Counters() {
		t.Errorf("the counters are %v, and %v one by one", f.Counters(), single.Counters())
	}
}

func TestForwardBatchAtTheEdges(t *testing.T) {
	for _, f := range []*gtpu.Forwarder{{}, {Table: new(gtpu.Table)}, newForwarder(t)} {
		f.ForwardBatch(nil)
		unknown := unhex(t, "30ff0008 00000005 0102030405060708")
		batch := []gtpu.Datagram{{}, {Buf: unknown, Start: -1}, {Buf: unknown, Start: 17}, {Buf: unknown, Start: 9}, {Buf: unknown, Peer: testPeer()}}
		f.ForwardBatch(batch)
		if got := f.Counters().String(); got != "Forwarded=0 UnknownTEID=1 Malformed=4" || batch[4].Peer.IsValid() {
			t.Errorf("%s, and the last goes to %v", got, batch[4].Peer)
		}
	}
}

func TestForwardBatchDoesNotAllocate(t *testing.T) {
	batch, _ := everyCase(t)
	fresh, _ := everyCase(t)
	f := newForwarder(t)
	allocations := testing.AllocsPerRun(10, func() {
		for i := range batch {
			copy(batch[i].Buf, fresh[i].Buf)
		}
		f.ForwardBatch(batch)
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

// As TestSessionChangesAtOneInstant, with pages splitting meanwhile, and with packets
// that take the usual path between others that do not.
func TestBatchNeverMeetsAnOlderRule(t *testing.T) {
	const tunnels, versions = 15, 3000
	var table gtpu.Table
	install := func(version uint32) {
		var rules []gtpu.Rule
		for teid := uint32(1); teid <= tunnels; teid++ {
			rules = append(rules, relayRule(teid, version))
		}
		other := tunnels + version
		if err := table.Set(1, rules...); err != nil || table.Set(uint64(other), relayRule(other, 1)) != nil {
			t.Error(err)
		}
	}
	install(1)
	whileReading(&table, func(f *gtpu.Forwarder) bool {
		batch := make([]gtpu.Datagram, 200)
		for i := range batch {
			kind := []gtpu.MessageType{gtpu.MessageTypeGPDU, gtpu.MessageTypeEndMarker}[i%2]
			batch[i].Buf = binary.BigEndian.AppendUint32([]byte{0x30, byte(kind), 0, 8}, 1+rand.Uint32N(tunnels))
			batch[i].Buf = append(batch[i].Buf, make([]byte, 8)...)
		}
		f.ForwardBatch(batch)
		seen := uint32(1)
		for _, d := range batch {
			version := binary.BigEndian.Uint32(d.Packet[4:])
			if d.Verdict != gtpu.Forwarded || version < seen {
				t.Errorf("%v with version %d, after version %d", d.Verdict, version, seen)
				return false
			}
			seen = version
		}
		return true
	}, func() {
		for version := uint32(2); version <= versions; version++ {
			install(version)
		}
	})
}

// Each tunnel has the most rules that one can: one for each QFI, and one for a packet with none.
func TestTunnelsWithEveryRule(t *testing.T) {
	const tunnels, flows = 200, 64
	f := &gtpu.Forwarder{Table: new(gtpu.Table)}
	var batch []gtpu.Datagram
	for teid := uint32(1); teid <= tunnels; teid++ {
		rules := []gtpu.Rule{relayRule(teid, teid<<8|flows)}
		for qfi := range uint8(flows) {
			rule := relayRule(teid, teid<<8|uint32(qfi))
			rule.MatchQFIs = []uint8{qfi}
			rules = append(rules, rule)
			batch = append(batch, gtpu.Datagram{Buf: marshal(t, flowPDU(teid, qfi, nil))})
		}
		if err := f.Table.Set(uint64(teid), rules...); err != nil {
			t.Fatal(err)
		}
	}
	f.ForwardBatch(batch)
	for i, d := range batch {
		teid, qfi := uint32(1+i/flows), uint32(i%flows)
		if got := parse(t, d.Packet).TEID(); d.Verdict != gtpu.Forwarded || got != teid<<8|qfi || probe(f, teid) != teid<<8|flows {
			t.Fatalf("flow %d of tunnel %d: %v to %x, and with no flow to %x", qfi, teid, d.Verdict, got, probe(f, teid))
		}
	}
}

func TestATunnelTakesAtMost100Bytes(t *testing.T) {
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	var table gtpu.Table
	before := heap()
	random := rand.New(rand.NewPCG(1, 2))
	// The sizes span a doubling, over which the share of unused room rises and falls.
	for size := 32_000; size <= 64_000; size += 4000 {
		for table.Len() < size {
			_ = table.Set(random.Uint64(), relayRule(random.Uint32(), 1)) // a TEID in use is drawn now and then
		}
		if each := (heap() - before) / int64(table.Len()); each > 100 {
			t.Errorf("%d bytes each for %d tunnels", each, size)
		}
	}
}

func TestEveryKindOfPeerComesBack(t *testing.T) {
	f := &gtpu.Forwarder{Table: new(gtpu.Table)}
	peers := []string{"192.0.2.1:1", "[2001:db8::1]:2", "[::ffff:192.0.2.1]:3", "[fe80::1%a]:4", "[fe80::1%b]:5", "[fe80::2%a]:6", "[fe80::1%a]:7"}
	for i, peer := range peers {
		if err := f.Table.Set(uint64(i), gtpu.Rule{TEID: uint32(i + 1), Action: gtpu.Relay, Peer: netip.MustParseAddrPort(peer)}); err != nil {
			t.Fatal(err)
		}
	}
	for i, want := range peers {
		header := flowPDU(uint32(i+1), 1, nil).Header
		for _, m := range []gtpu.Message{&gtpu.GPDU{Header: header}, &gtpu.EndMarker{Header: header}} {
			if _, peer, _ := f.Forward(marshal(t, m), 0); peer != netip.MustParseAddrPort(want) {
				t.Errorf("a %s goes to %v, want %s", m.MessageName(), peer, want)
			}
		}
	}
}
