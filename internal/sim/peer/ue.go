package peer

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"sync"
	"time"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/internal/sim/sockets"
	"github.com/interwork/interwork/mapping/n26"
)

// A ue is one procedure in progress, and the Carrier of its world.
type ue struct {
	peer   *Peer
	remote netip.AddrPort
	teid   uint32
	inbox  chan request
	// drained says that the world has had all that came to the inbox.
	drained bool
	report  Report

	world  *sim.World
	bridge sockets.Bridge
	busy   sync.WaitGroup
}

// run plays a procedure to its end, and reports it.
func (u *ue) run(play func(*ue)) Report {
	defer u.peer.running.Done()
	u.report.Outcome = Unfinished
	play(u)
	u.peer.forget(u)
	for !u.drained { // the nodes answer what has come in the meantime
		u.world.Pause(time.Second, nil, func() bool { return u.drained })
	}
	u.world.Phase = "the timers run out"
	u.world.RunOutTimers()
	u.world.Close()
	u.busy.Wait()
	u.report.Trace = u.world.Trace
	u.noteFaults()
	u.peer.Report(u.report)
	return u.report
}

// newWorld gives the UE its nodes. change may be nil.
func (u *ue) newWorld(change func(*sim.Config)) {
	c := u.peer.Scenario
	c.N26[u.peer.Role] = ident.NewTunnelEndpoint(u.teid, u.peer.endpoint.Addr().Addr())
	warn := func(err error) { u.report.Faults = append(u.report.Faults, err.Error()) }
	c.AMF.Warn, c.MME.Warn = warn, warn
	if change != nil {
		change(&c)
	}
	u.world = sim.New(c)
	u.bridge = sockets.Bridge{World: u.world, Busy: &u.busy}
}

// connect hands the other system over to the program at the other end.
func (u *ue) connect() {
	u.world.Radio = u.peer.Scenario.Radio
	u.world.Radio.Refuse = u.peer.Refuse
	u.world.Outside[u.peer.other()], u.world.Carrier = true, u
	u.busy.Go(func() {
		for in := range u.inbox {
			u.world.Post(func() { u.receive(in) })
		}
		u.world.Post(func() { u.drained = true })
	})
}

func (u *ue) record(from, to sim.Role, m sim.Message) {
	if m != nil {
		u.world.Record(sim.Record{From: from, To: to, Protocol: "gtpv2", Message: m})
	}
}

// receive has the peer's node handle a request, and records all of the exchange.
func (u *ue) receive(in request) {
	own, other := u.peer.Role, u.peer.other()
	u.record(other, own, in.Message)
	if _, ok := in.Message.(*gtpv2.RelocationCancelRequest); ok {
		u.report.Outcome = Cancelled
	}
	x := sockets.ExchangeOf(u.bridge, other, in)
	answer := x.Answer
	x.Answer = func(m sim.Message, concluded func(sim.Message)) {
		u.record(own, other, m)
		if concluded == nil {
			answer(m, nil)
			return
		}
		answer(m, func(last sim.Message) {
			u.record(other, own, last)
			if last == nil {
				u.world.Fail(fmt.Errorf("%s was not acknowledged", m.MessageName()))
			}
			concluded(last)
		})
	}
	u.world.Receive(own, x)
}

// Request implements sim.Carrier.
func (u *ue) Request(from, to sim.Role, m sim.Message, done func(sim.Answer)) {
	if to != u.peer.other() {
		u.world.Memory.Request(from, to, m, done)
		return
	}
	u.record(from, to, m)
	sockets.Request(u.bridge, u.peer.endpoint, u.remote, m.(gtpv2.Message), func(a sim.Answer) {
		u.record(to, from, a.Message)
		if response, ok := a.Message.(*gtpv2.ContextResponse); ok {
			u.world.Adopt(connectionsIn(response))
		}
		conclude := a.Conclude
		a.Conclude = func(last sim.Message) {
			u.record(from, to, last)
			conclude(last)
		}
		done(a)
	})
}

// Send implements sim.Carrier.
func (u *ue) Send(from, to sim.Role, m sim.Message) { u.world.Memory.Send(from, to, m) }

// SendPacket implements sim.Carrier. The peer has no user plane.
func (u *ue) SendPacket(sim.Role, netip.Addr, []byte) {}

// connectionsIn gives a Context Response's connections the type of the other table.
func connectionsIn(response *gtpv2.ContextResponse) (connections []n26.PDNConnection) {
	for i := range response.PDNConnections {
		var c n26.PDNConnection
		if octets, err := response.PDNConnections[i].MarshalBinary(); err == nil {
			_ = c.UnmarshalBinary(octets) // the node's own step reports what is wrong
			connections = append(connections, c)
		}
	}
	return connections
}

// noteFaults keeps the errors that the other side has caused.
func (u *ue) noteFaults() {
	for _, r := range u.world.Refusals {
		asked := errors.Is(r.Err, n26.ErrRejected) && (u.peer.Refuse || u.peer.Scenario.Radio.RefusedBearers != 0)
		overtaken := u.report.Outcome == Cancelled && (errors.Is(r.Err, n26.ErrUnexpected) || errors.Is(r.Err, n26.ErrRejected))
		if !asked && !overtaken {
			u.report.Faults = append(u.report.Faults, fmt.Sprintf("the %v: %v", r.Node, r.Err))
		}
	}
	if err := u.world.Err(); err != nil {
		u.report.Faults = append(u.report.Faults, strings.Split(err.Error(), "\n")...)
	}
}
