package gtpu_test

import (
	"bytes"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/interwork/interwork/gtpu"
)

func testPeer() netip.AddrPort { return netip.MustParseAddrPort("192.0.2.9:2152") }

// testRules has tunnel 1 to 5GS, 2 to EPS, 3 relayed, and 4 with a rule for all else.
func testRules() []gtpu.Rule {
	return []gtpu.Rule{
		{TEID: 1, Action: gtpu.InsertQFI, QFI: 9, Peer: testPeer(), PeerTEID: 0xa1},
		{TEID: 2, MatchQFIs: []uint8{1, 2}, Action: gtpu.RemoveQFI, Peer: testPeer(), PeerTEID: 0xb5},
		{TEID: 2, MatchQFIs: []uint8{0, 63}, Action: gtpu.RemoveQFI, Peer: testPeer(), PeerTEID: 0xb7},
		{TEID: 3, Action: gtpu.Relay, Peer: testPeer(), PeerTEID: 0xa3},
		{TEID: 4, Action: gtpu.RemoveQFI, Peer: testPeer(), PeerTEID: 0},
		{TEID: 4, MatchQFIs: []uint8{1}, Action: gtpu.Relay, Peer: testPeer(), PeerTEID: 0xa4},
	}
}

func newForwarder(tb testing.TB) *gtpu.Forwarder {
	tb.Helper()
	f := &gtpu.Forwarder{Table: new(gtpu.Table)}
	if err := f.Table.Set(1, testRules()...); err != nil {
		tb.Fatal(err)
	}
	return f
}

func withHeadroom(packet []byte, headroom int) []byte {
	return append(bytes.Repeat([]byte{0xee}, headroom), packet...)
}

// checkForward wants the packet unchanged if out is empty.
func checkForward(t *testing.T, f *gtpu.Forwarder, in string, want gtpu.Verdict, out string) {
	t.Helper()
	if out == "" {
		out = in
	}
	got, peer, verdict := f.Forward(withHeadroom(unhex(t, in), gtpu.Headroom), gtpu.Headroom)
	if verdict != want || !bytes.Equal(got, unhex(t, out)) || (peer == testPeer()) != (want == gtpu.Forwarded) {
		t.Errorf("%s:\n got %v %x to %v\nwant %v %x", in, verdict, got, peer, want, unhex(t, out))
	}
}

type forwardCase struct {
	name, in string
	verdict  gtpu.Verdict
	out      string
}

func forwardCases() []forwardCase {
	const data = " 0102030405060708"
	return []forwardCase{
		{"to 5GS", "30ff0008 00000001" + data, gtpu.Forwarded, "34ff0010 000000a1 00000085 01000900" + data},
		{"to 5GS, numbered", "33ff000c 00000001 123456ee" + data, gtpu.Forwarded, "37ff0010 000000a1 12345685 01000900" + data},
		{"to 5GS, container goes first", "34ff0010 00000001 eeeeee c0010abc 00" + data, gtpu.Forwarded, "34ff0014 000000a1 000000 85010009 c0010abc 00" + data},
		{"to 5GS, End Marker with an IE", "30fe0005 00000001 ff00020009", gtpu.Forwarded, "34fe000d 000000a1 00000085 01000900 ff00020009"},
		{"to EPS", "34ff0010 00000002 00000085 01000200" + data, gtpu.Forwarded, "30ff0008 000000b5" + data},
		{"to EPS, other bearer, RQI", "34ff0010 00000002 00000085 01007f00" + data, gtpu.Forwarded, "30ff0008 000000b7" + data},
		{"to EPS, uplink type", "34ff0010 00000002 00000085 01100100" + data, gtpu.Forwarded, "30ff0008 000000b5" + data},
		{"to EPS, numbered, long container", "36ff0014 00000002 123400 85020081a0000000 00" + data, gtpu.Forwarded, "32ff000c 000000b5 12340000" + data},
		{"to EPS, container between others", "34ff001c 00000002 000000 c0010abc 85010001 0302010203000000 00" + data, gtpu.Forwarded,
			"34ff0018 000000b5 000000 c0010abc 0302010203000000 00" + data},
		{"to EPS, End Marker", "34fe0008 00000002 00000085 01000100", gtpu.Forwarded, "30fe0000 000000b5"},
		{"relay", "30ff0008 00000003" + data, gtpu.Forwarded, "30ff0008 000000a3" + data},
		{"relay keeps all", "37ff0014 00000003 123456 85010001 c0010abc 00" + data, gtpu.Forwarded, "37ff0014 000000a3 123456 85010001 c0010abc 00" + data},
		{"relay, End Marker with a trailer", "30fe0000 00000003 eeee", gtpu.Forwarded, "30fe0000 000000a3"},
		{"comprehension 00, 01 and 10", "34ff0018 00000003 000000 3f01aaaa 7f01bbbb bf01cccc 00" + data, gtpu.Forwarded,
			"34ff0014 000000a3 000000 3f01aaaa bf01cccc 00" + data},
		{"comprehension 01 alone", "34ff0010 00000003 000000 4001bbbb 00" + data, gtpu.Forwarded, "30ff0008 000000a3" + data},
		{"a rule for a flow comes first", "34ff0010 00000004 00000085 01000100" + data, gtpu.Forwarded, "34ff0010 000000a4 00000085 01000100" + data},
		{"a rule for all else", "34ff0010 00000004 00000085 01000200" + data, gtpu.Forwarded, "30ff0008 00000000" + data},
		{"a rule for all else, no QFI", "30ff0008 00000004" + data, gtpu.Forwarded, "30ff0008 00000000" + data},

		{"comprehension 11", "34ff0014 00000001 000000 7f01bbbb c701dddd 00" + data, gtpu.UnsupportedExtension, ""},
		{"comprehension 10 at the endpoint", "36010008 00000000 000100 bf01cccc 00", gtpu.UnsupportedExtension, ""},
		{"unknown tunnel", "30ff0008 00000005" + data, gtpu.UnknownTEID, ""},
		{"tunnel zero", "30ff0008 00000000" + data, gtpu.UnknownTEID, ""},
		{"unknown flow", "34ff0010 00000002 00000085 01000300" + data, gtpu.UnknownQFI, ""},
		{"no flow", "30ff0008 00000002" + data, gtpu.MissingQFI, ""},
		{"End Marker with no flow", "30fe0000 00000002", gtpu.MissingQFI, ""},
		{"Echo Request", "32010004 00000000 00010000", gtpu.Echo, ""},
		{"Echo Response", "32020006 00000000 00010000 0e00", gtpu.Signalling, ""},
		{"Tunnel Status", "30fd0004 00000003 e6000101", gtpu.Signalling, ""},
		{"GTPv1-C", "30100008 00000003" + data, gtpu.UnknownType, ""},
		{"cut short", "30ff0009 00000003" + data, gtpu.Malformed, ""},
		{"empty", "", gtpu.Malformed, ""},
	}
}

func TestForward(t *testing.T) {
	f := newForwarder(t)
	for _, c := range forwardCases() {
		t.Run(c.name, func(t *testing.T) { checkForward(t, f, c.in, c.verdict, c.out) })
	}
	c := f.Counters()
	const want = "Forwarded=18 Echo=1 Signalling=2 UnknownTEID=2 UnknownQFI=1 MissingQFI=2 UnsupportedExtension=2 UnknownType=1 Malformed=2"
	if c.String() != want || c.Packets() != 31 || c.Drops() != 10 || c.Add(c).Count(gtpu.MissingQFI) != 4 {
		t.Errorf("%v: %d packets, %d drops", c, c.Packets(), c.Drops())
	}
	checkForward(t, new(gtpu.Forwarder), "30ff0008 00000001 0102030405060708", gtpu.UnknownTEID, "")
}

func TestForwardAtTheEdges(t *testing.T) {
	f := newForwarder(t)
	for _, c := range []struct {
		in       string
		headroom int
		want     gtpu.Verdict
	}{
		{"30ff0008 00000001 0102030405060708", 7, gtpu.NoHeadroom},
		{"32ff0004 00000001 00010000", 3, gtpu.NoHeadroom},
		{"32ff0004 00000001 00010000", 4, gtpu.Forwarded},
		{"34ff0008 00000002 00000085 01000100", 0, gtpu.Forwarded},
		{"30fffff7 00000001" + strings.Repeat("00", 0xfff7), 8, gtpu.Forwarded},
		{"30fffff8 00000001" + strings.Repeat("00", 0xfff8), 8, gtpu.TooLong},
	} {
		buf := withHeadroom(unhex(t, c.in), c.headroom)
		before := bytes.Clone(buf)
		packet, _, verdict := f.Forward(buf, c.headroom)
		if verdict != c.want || bytes.Equal(buf, before) == (verdict == gtpu.Forwarded) || len(parse(t, packet).Bytes()) != len(packet) {
			t.Errorf("%.40s with %d of headroom: %v, want %v", c.in, c.headroom, verdict, c.want)
		}
	}
	for _, start := range []int{-1, 9} {
		if _, _, verdict := f.Forward(make([]byte, 8), start); verdict != gtpu.Malformed {
			t.Errorf("start %d: %v", start, verdict)
		}
	}
}

func TestAppendReply(t *testing.T) {
	sender := netip.MustParseAddrPort("192.0.2.1:40000")
	const notification = "321f0011 00000000 00000000 8d0b030420 40 81 82 83 84 85 86 c0"
	for _, c := range []struct {
		in, local string
		started   time.Time
		want      string
		port      uint16
	}{
		{in: "32010004 00000000 abcd0000", want: "32020006 00000000 abcd0000 0e00", port: 40000},
		{in: "32010004 00000000 abcd0000", started: time.Unix(0, 0), want: "3202000d 00000000 abcd0000 0e00 e70004 83aa7e80", port: 40000},
		{in: "30ff0000 00000005", local: "::ffff:192.0.2.2", want: "361a0014 00000000 00000040 019c4000 10 00000005 85 0004 c0000202", port: 2152},
		{in: "30ff0000 00000005", local: "2001:db8::2", started: time.Unix(0, 0), port: 2152,
			want: "361a0027 00000000 00000040 019c4000 10 00000005 85 0010 20010db8000000000000000000000002 e70004 83aa7e80"},
		{in: "34ff0008 00000001 000000 c701dddd 00", want: notification, port: 2152},
		{in: "36010008 00000000 000100 bf01cccc 00", want: notification, port: 2152},

		{in: "30ff0000 00000005", local: "0.0.0.0"},
		{in: "30ff0000 00000000", local: "192.0.2.2"},
		{in: "30fe0000 00000005", local: "192.0.2.2"},
		{in: "34fe0008 00000001 000000 c701dddd 00", local: "192.0.2.2"},
		{in: "361f0008 00000000 000000 c701dddd 00", local: "192.0.2.2"},
		{in: "30ff0000 00000002", local: "192.0.2.2"},
		{in: "30ff0001 00000005", local: "192.0.2.2"},
	} {
		f := newForwarder(t)
		f.Started = c.started
		local, _ := netip.ParseAddr(c.local)
		in, want, buf := unhex(t, c.in), unhex(t, c.want), make([]byte, gtpu.MaxReplyLength)
		allocations := testing.AllocsPerRun(1, func() {
			packet, _, verdict := f.Forward(append(buf[:0], in...), 0)
			reply, peer, ok := f.AppendReply(buf[:0], packet, verdict, sender, local)
			if !bytes.Equal(reply, want) || ok != (c.want != "") || ok && peer != netip.AddrPortFrom(sender.Addr(), c.port) {
				t.Errorf("%s: %x to %v, %v; want %x", c.in, reply, peer, ok, want)
			}
		})
		if allocations != 0 {
			t.Errorf("%s: %v allocations", c.in, allocations)
		}
	}
}

func TestForwardDoesNotAllocate(t *testing.T) {
	f, buf := newForwarder(t), make([]byte, 256)
	for _, c := range forwardCases() {
		in := unhex(t, c.in)
		if n := testing.AllocsPerRun(10, func() { f.Forward(append(buf[:gtpu.Headroom], in...), gtpu.Headroom) }); n != 0 {
			t.Errorf("%s: %v allocations", c.name, n)
		}
	}
}
