package main

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"runtime"
	"time"

	"github.com/interwork/interwork/gtpu"
)

// selfTest sends numbered packets from a source through each kind of relay to a
// sink, all on loopback. It works in bursts on one goroutine: the source fills
// the relay's socket, the relay empties it, the sink checks every packet. Only
// the relay's turn is timed, so the figure is that of one busy core.
type selfTest struct {
	packets int
	payload int
	limit   time.Duration
}

const (
	testTunnels    = 1000
	testQFI        = 9
	testPeerTEIDs  = 0x51000000
	numberSize     = 8
	maxTestPayload = 9000
	// burstOctets fits the smallest usual socket buffer, so nothing is dropped.
	burstOctets = 96 << 10
)

func (t selfTest) check() error {
	if t.packets < 1 || t.limit <= 0 || t.payload < numberSize || t.payload > maxTestPayload {
		return fmt.Errorf("-packets and -limit must be positive, and -payload %d to %d", numberSize, maxTestPayload)
	}
	return nil
}

func (t selfTest) run(ctx context.Context, stdout io.Writer) error {
	// An idle core would be woken for each packet, which costs the copy loop most.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))

	fmt.Fprintf(stdout, "EPS to 5GS, %d tunnels, one peer, %d octets of payload\n", testTunnels, t.payload)
	for _, addr := range []netip.Addr{ipv4Loopback(), netip.IPv6Loopback()} {
		b, err := openBench(addr, t.payload)
		if err != nil && addr.Is6() {
			fmt.Fprintf(stdout, "%v: skipped: %v\n", addr, err)
			continue
		}
		if err == nil {
			err = t.measure(ctx, b, stdout)
			b.close()
		}
		if err != nil {
			return fmt.Errorf("self-test on %v: %w", addr, err)
		}
	}
	return nil
}

// contender is one way of relaying, and its score so far.
type contender struct {
	name     string
	step     func() (int, error)
	rewrites bool
	spent    time.Duration
}

func (t selfTest) measure(ctx context.Context, b *bench, stdout io.Writer) error {
	contenders := []*contender{
		{name: "plain copy loop", step: b.copyOne},
		{name: "relay, batched", step: newRelay(b.middle, &b.table, false).step, rewrites: true},
	}
	if r := newRelay(b.middle, &b.table, true); r.offload {
		contenders = append(contenders, &contender{name: "relay, batched with offload", step: r.step, rewrites: true})
	}

	// They take turns, so that a noisy moment costs each the same.
	sent := 0
	for end := time.Now().Add(t.limit); sent == 0 || sent < t.packets && time.Now().Before(end) && ctx.Err() == nil; {
		burst := min(batchSize, burstOctets/t.payload, t.packets-sent)
		for _, c := range contenders {
			if err := b.turn(c, sent, burst); err != nil {
				return fmt.Errorf("%s: %w", c.name, err)
			}
		}
		sent += burst
	}
	for _, c := range contenders {
		fmt.Fprintf(stdout, "%-9v  %-27s  %9.0f packets/s  %4.2fx  %d packets, all in order\n", b.middle.local.Addr(), c.name,
			float64(sent)/c.spent.Seconds(), float64(contenders[0].spent)/float64(c.spent), sent)
	}
	return nil
}

// bench is the three sockets of a self-test, and the relay's rules.
type bench struct {
	source, middle, sink *socket
	table                gtpu.Table
	payload, buf         []byte
}

func openBench(addr netip.Addr, payload int) (*bench, error) {
	b := &bench{payload: make([]byte, payload), buf: make([]byte, maxDatagram)}
	var err error
	for _, s := range []**socket{&b.source, &b.middle, &b.sink} {
		if err == nil {
			*s, err = openSocket(netip.AddrPortFrom(addr, 0))
		}
	}
	for teid := uint32(1); teid <= testTunnels && err == nil; teid++ {
		err = b.table.Set(uint64(teid), gtpu.Rule{TEID: teid, Action: gtpu.InsertQFI, QFI: testQFI, Peer: b.sink.local, PeerTEID: testPeerTEIDs + teid})
	}
	if err != nil {
		b.close()
		return nil, err
	}
	return b, nil
}

func (b *bench) close() {
	for _, s := range []*socket{b.source, b.middle, b.sink} {
		if s != nil {
			s.Close()
		}
	}
}

// copyOne is the yardstick: a read and a write for each packet, and no rewriting.
func (b *bench) copyOne() (int, error) {
	n, _, err := b.middle.ReadFromUDPAddrPort(b.buf)
	if err == nil {
		_, err = b.middle.WriteToUDPAddrPort(b.buf[:n], b.sink.local)
	}
	return 1, err
}

func testTEID(number int) uint32 { return uint32(number%testTunnels + 1) }

func (b *bench) turn(c *contender, first, count int) error {
	deadline := time.Now().Add(5 * time.Second)
	if err := errors.Join(b.middle.SetDeadline(deadline), b.sink.SetDeadline(deadline)); err != nil {
		return err
	}
	for number := first; number < first+count; number++ {
		binary.BigEndian.PutUint64(b.payload, uint64(number))
		m := gtpu.GPDU{Header: gtpu.Header{TEID: testTEID(number)}, Payload: b.payload}
		packet, err := m.AppendBinary(b.buf[:0])
		if err == nil {
			_, err = b.source.WriteToUDPAddrPort(packet, b.middle.local)
		}
		if err != nil {
			return err
		}
	}

	start := time.Now()
	for left := count; left > 0; {
		n, err := c.step()
		if err != nil {
			return err
		}
		left -= n
	}
	c.spent += time.Since(start)

	for number := first; number < first+count; number++ {
		if err := b.expect(number, c.rewrites); err != nil {
			return fmt.Errorf("packet %d: %w", number, err)
		}
	}
	return nil
}

func (b *bench) expect(number int, rewritten bool) error {
	n, err := b.sink.Read(b.buf)
	if err != nil {
		return err
	}
	v, err := gtpu.Parse(b.buf[:n])
	if err != nil {
		return err
	}
	wantTEID, wantQFI := testTEID(number), uint8(0)
	if rewritten {
		wantTEID, wantQFI = wantTEID+testPeerTEIDs, testQFI
	}
	qfi, _ := v.QFI()
	if len(v.Bytes()) != n || len(v.Payload()) != len(b.payload) || binary.BigEndian.Uint64(v.Payload()) != uint64(number) ||
		v.TEID() != wantTEID || qfi != wantQFI {
		return fmt.Errorf("in its place came %d octets that start %x", n, b.buf[:min(n, 24)])
	}
	return nil
}
