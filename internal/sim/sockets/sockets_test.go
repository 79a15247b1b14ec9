package sockets

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/internal/sim"
)

// ownBase returns loopback addresses that no other test process has.
func ownBase(t *testing.T) netip.Addr {
	t.Helper()
	pid := os.Getpid()
	base := netip.AddrFrom4([4]byte{127, 128 | byte(pid>>8), byte(pid), 0})
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: base.Next().AsSlice()})
	if err != nil {
		t.Skipf("this system has only one loopback address: %v", err)
	}
	conn.Close()
	return base
}

// sentIn lists the messages of a run. Nodes that act at the same time do so in any order.
func sentIn(w *sim.World) (messages []string) {
	for _, r := range w.Trace {
		messages = append(messages, fmt.Sprintf("%s: %v to %v, %s", r.Phase, r.From, r.To, r.Message.MessageName()))
	}
	slices.Sort(messages)
	return messages
}

func TestEveryProcedureIsTheSameOnSockets(t *testing.T) {
	config, err := Setup{Base: ownBase(t)}.Config()
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range sim.Procedures() {
		t.Run(p.Name, func(t *testing.T) {
			inMemory, err := p.Play(config, nil)
			if err != nil {
				t.Fatal(err)
			}
			onSockets, err := Play(p, config)
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(sentIn(inMemory), sentIn(onSockets)); diff != "" {
				t.Errorf("(-in memory +on sockets):\n%s", diff)
			}
			if onSockets.Forwarded != inMemory.Forwarded {
				t.Errorf("%d packets were forwarded, want %d", onSockets.Forwarded, inMemory.Forwarded)
			}
		})
	}
}

func TestAddressesThatCannotWork(t *testing.T) {
	base := netip.MustParseAddr("127.0.26.0")
	for want, setup := range map[string]Setup{
		"is not IPv4":       {Base: netip.IPv6Loopback()},
		"cannot be reached": {Base: base, SGW: netip.MustParseAddr("192.0.2.5")},
		"which the AMF has": {Base: base, UPF: netip.MustParseAddr("127.0.26.2")},
	} {
		if _, err := setup.Config(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want an error with %q", setup, err, want)
		}
	}
}
