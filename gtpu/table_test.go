package gtpu_test

import (
	"encoding/binary"
	"math/rand/v2"
	"net/netip"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/interwork/interwork/gtpu"
)

func relayRule(teid, peerTEID uint32) gtpu.Rule {
	return gtpu.Rule{TEID: teid, Action: gtpu.Relay, Peer: testPeer(), PeerTEID: peerTEID}
}

// probe returns the TEID that a packet for teid leaves with, or zero if it is dropped.
func probe(f *gtpu.Forwarder, teid uint32) uint32 {
	buf := [16]byte{0x30, 0xff, 0, 8}
	binary.BigEndian.PutUint32(buf[4:], teid)
	if _, _, verdict := f.Forward(buf[:], 0); verdict != gtpu.Forwarded {
		return 0
	}
	return binary.BigEndian.Uint32(buf[4:])
}

func TestSetRefusesAndChangesNothing(t *testing.T) {
	for want, change := range map[string]func(*gtpu.Rule){
		"Rules[2].TEID: invalid":                        func(r *gtpu.Rule) { r.TEID = 0 },
		"Rules[2].TEID: repeated: 0x00000003 belongs":   func(r *gtpu.Rule) { r.TEID = 3 },
		"Rules[2].TEID: repeated: an earlier rule":      func(r *gtpu.Rule) { r.TEID = 10 },
		"Rules[2].MatchQFIs: repeated":                  func(r *gtpu.Rule) { r.TEID, r.MatchQFIs = 10, []uint8{4, 5} },
		"Rules[2].MatchQFIs: invalid":                   func(r *gtpu.Rule) { r.MatchQFIs = []uint8{64} },
		"Rules[2].Action: invalid":                      func(r *gtpu.Rule) { r.Action = 0 },
		"Rules[2].QFI: invalid: 64":                     func(r *gtpu.Rule) { r.Action, r.QFI = gtpu.InsertQFI, 64 },
		"Rules[2].QFI: missing":                         func(r *gtpu.Rule) { r.Action = gtpu.InsertQFI },
		"Rules[2].QFI: invalid: RemoveQFI":              func(r *gtpu.Rule) { r.Action, r.QFI = gtpu.RemoveQFI, 1 },
		"Rules[2].Peer: invalid: invalid AddrPort":      func(r *gtpu.Rule) { r.Peer = netip.AddrPort{} },
		"Rules[2].Peer: invalid: 192.0.2.9:0 is not a ": func(r *gtpu.Rule) { r.Peer = netip.AddrPortFrom(r.Peer.Addr(), 0) },
	} {
		f := newForwarder(t)
		rules := []gtpu.Rule{relayRule(10, 1), relayRule(10, 1), relayRule(11, 1)}
		rules[1].MatchQFIs = []uint8{5}
		change(&rules[2])
		err := f.Table.Set(2, rules...)
		if err == nil || !strings.Contains(err.Error(), want) || f.Table.Len() != 4 || probe(f, 10) != 0 || probe(f, 3) != 0xa3 || f.Table.Remove(2) {
			t.Errorf("error %v, want %s; %d tunnels", err, want, f.Table.Len())
		}
	}
}

// Enough tunnels to split pages many times, and enough churn to renew them.
func TestTableAgreesWithAMap(t *testing.T) {
	const sessions, perSession = 5000, 4
	for name, teidOf := range map[string]func(uint32) uint32{
		"counted":   func(n uint32) uint32 { return n + 1 },
		"high bits": func(n uint32) uint32 { return (n + 1) << 16 },
		"scattered": func(n uint32) uint32 { n = (n + 1) * 0x2545f491; return n ^ n>>15 },
	} {
		f := &gtpu.Forwarder{Table: new(gtpu.Table)}
		model := map[uint32]uint32{}
		random := rand.New(rand.NewPCG(3, 4))
		for step := uint32(1); step <= 6*sessions; step++ {
			session := random.Uint32N(sessions)
			var rules []gtpu.Rule
			had := false
			for n := range uint32(perSession) {
				teid := teidOf(session*perSession + n)
				if got := probe(f, teid); got != model[teid] {
					t.Fatalf("%s, step %d: TEID %x leads to %d, want %d", name, step, teid, got, model[teid])
				}
				had = had || model[teid] != 0
				delete(model, teid)
				if random.IntN(2) == 0 {
					rules, model[teid] = append(rules, relayRule(teid, step)), step
				}
			}
			if len(rules) == 0 && f.Table.Remove(uint64(session)) != had {
				t.Fatalf("%s, step %d: Remove did not report %v", name, step, had)
			}
			if err := f.Table.Set(uint64(session), rules...); err != nil || f.Table.Len() != len(model) {
				t.Fatalf("%s, step %d: %v; %d tunnels, want %d", name, step, err, f.Table.Len(), len(model))
			}
		}
	}
}

// whileReading runs write while two goroutines call read, until read fails.
func whileReading(table *gtpu.Table, read func(*gtpu.Forwarder) bool, write func()) {
	var stop atomic.Bool
	var running, finished sync.WaitGroup
	for range 2 {
		running.Add(1)
		finished.Go(func() {
			f := &gtpu.Forwarder{Table: table}
			running.Done()
			for read(f) && !stop.Load() {
				runtime.Gosched()
			}
		})
	}
	running.Wait()
	write()
	stop.Store(true)
	finished.Wait()
}

func TestChurnLosesNoPacketOfAnUntouchedSession(t *testing.T) {
	const untouched, churned = 200, 3000
	var table gtpu.Table
	set := func(session uint32, rules ...gtpu.Rule) {
		if err := table.Set(uint64(session), rules...); err != nil {
			t.Error(err)
		}
	}
	for teid := uint32(1); teid <= untouched; teid++ {
		set(teid, relayRule(teid, ^teid))
	}
	whileReading(&table, func(f *gtpu.Forwarder) bool {
		for teid := uint32(1); teid <= untouched; teid++ {
			if got := probe(f, teid); got != ^teid {
				t.Errorf("TEID %d led to %x", teid, got)
				return false
			}
		}
		return true
	}, func() {
		var writers sync.WaitGroup
		for writer := range uint32(2) {
			writers.Go(func() {
				first := (writer + 1) << 20
				for n := first; n < first+5*churned; n++ {
					set(n, relayRule(2*n, 1), relayRule(2*n+1, 1))
					table.Remove(uint64(n - churned))
				}
			})
		}
		writers.Wait()
	})
	if want := untouched + 2*2*churned; table.Len() != want {
		t.Errorf("%d tunnels, want %d", table.Len(), want)
	}
}

// The peer's TEID counts the versions of one session. Whichever tunnels a
// reader tries, and in whatever order, it must never see the count go back.
func TestSessionChangesAtOneInstant(t *testing.T) {
	const tunnels, versions = 15, 5000
	var table gtpu.Table
	install := func(version uint32) {
		var rules []gtpu.Rule
		for teid := uint32(1); teid <= tunnels; teid++ {
			rules = append(rules, relayRule(teid, version))
		}
		if err := table.Set(1, rules...); err != nil {
			t.Error(err)
		}
	}
	install(1)
	whileReading(&table, func(f *gtpu.Forwarder) bool {
		seen := uint32(1)
		for range 1000 {
			version := probe(f, 1+rand.Uint32N(tunnels))
			if version < seen {
				t.Errorf("version %d after version %d", version, seen)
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
