package sim

import (
	"errors"
	"net/netip"
	"time"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
)

// Memory is the Carrier that stands in for SCTP, UDP and HTTP. Each message is encoded, and
// its receiver gets what those octets decode to.
type Memory struct {
	// Weather decides the fate of each message, and may change what its receiver gets.
	Weather func(from, to Role, received Message) Fate
	// TimedOut is told of each message whose answer did not come in time.
	TimedOut func(from, to Role, m Message)

	world     *World
	sequences [roleLimit]uint32
	// lastArrival keeps NGAP and S1AP in order, as SCTP does.
	lastArrival [roleLimit][roleLimit]time.Duration
}

// A Fate is what the network does to a message, after any retransmission.
type Fate struct {
	Delay time.Duration
	Lost  bool
	// Repeat has a copy of a request reach the node this much later, as it does when a
	// transport has forgotten its answer.
	Repeat time.Duration
	// Refusal comes back in place of the node's own answer. The node does not see the request.
	Refusal Message
}

// ErrNotCarried marks a message that does not encode, or does not decode again.
var ErrNotCarried = errors.New("cannot be carried")

const latency = time.Millisecond

func isRadio(r Role) bool { return r == GNB || r == ENB }

// patience is how long a node waits for an answer. Who asks through more nodes waits longer.
func patience(from, to Role) time.Duration {
	switch {
	case isRadio(from):
		return 5 * time.Minute
	case from == MSC:
		return 70 * time.Second
	case from == AMF && to == MME, from == MME && to == AMF:
		return 20 * time.Second
	case to == SGW:
		return 6 * time.Second
	case to == UPF, to == VUPF:
		return time.Second
	}
	return 4 * time.Second
}

// Request implements Carrier.
func (c *Memory) Request(from, to Role, m Message, done func(Answer)) {
	c.number(from, m)
	waiting := c.expect(from, to, m, func() { done(Answer{}) })
	c.carry(from, to, m, func(request Message, fate Fate) {
		answer := c.answerer(from, to, func(a Answer) {
			if c.world.cancel(waiting) {
				done(a)
			}
		})
		if fate.Refusal != nil {
			answer(fate.Refusal, nil)
			return
		}
		c.world.Receive(to, &Exchange{From: from, Message: request, Answer: answer})
		if fate.Repeat > 0 {
			ignored := c.answerer(from, to, func(Answer) {})
			c.world.schedule(delivery, fate.Repeat, func() { c.world.Receive(to, &Exchange{From: from, Message: request, Answer: ignored}) })
		}
	})
}

// answerer returns the function by which an asked node answers.
func (c *Memory) answerer(asker, asked Role, arrived func(Answer)) func(Message, func(Message)) {
	return func(m Message, concluded func(Message)) {
		if m == nil {
			// A RAN node whose request is passed over has cancelled it, and waits no longer.
			if isRadio(asker) {
				c.world.schedule(delivery, latency, func() { arrived(Answer{}) })
			}
			return
		}
		var waiting *event
		if concluded != nil {
			waiting = c.expect(asked, asker, m, func() { concluded(nil) })
		}
		conclude := func(last Message) {
			c.carry(asker, asked, last, func(received Message, _ Fate) {
				if c.world.cancel(waiting) {
					concluded(received)
				}
			})
		}
		c.carry(asked, asker, m, func(received Message, _ Fate) { arrived(Answer{received, conclude}) })
	}
}

// expect calls giveUp unless the event that it returns is cancelled in time.
func (c *Memory) expect(from, to Role, m Message, giveUp func()) *event {
	return c.world.schedule(deadline, patience(from, to), func() {
		if c.TimedOut != nil {
			c.TimedOut(from, to, m)
		}
		giveUp()
	})
}

// Send implements Carrier.
func (c *Memory) Send(from, to Role, m Message) {
	c.number(from, m)
	c.carry(from, to, m, func(received Message, _ Fate) { c.world.Receive(to, &Exchange{From: from, Message: received}) })
}

func (c *Memory) number(from Role, m Message) {
	next := func() uint32 {
		c.sequences[from]++
		return uint32(from)<<8 + c.sequences[from]
	}
	switch m := m.(type) {
	case *gtpv2.DeleteBearerCommand:
		const commandBit = 1 << 23 // TS 29.274 7.6
		m.SequenceNumber = commandBit | next()
	case gtpv2.Message:
		m.MessageHeader().SequenceNumber = next()
	case pfcp.Message:
		m.MessageHeader().SequenceNumber = next()
	}
}

// carry encodes m, and gives arrived what the other end decodes.
func (c *Memory) carry(from, to Role, m Message, arrived func(Message, Fate)) {
	w := c.world
	protocol, octets, received, err := transcode(m)
	if err != nil {
		w.fail("%s from the %v %w: %w", m.MessageName(), from, ErrNotCarried, err)
		return
	}
	var fate Fate
	if c.Weather != nil {
		fate = c.Weather(from, to, received)
	}
	w.Record(Record{From: from, To: to, Protocol: protocol, Octets: octets, Message: received, Lost: fate.Lost})
	if fate.Lost {
		return
	}
	arrival := w.now + latency + fate.Delay
	if protocol == "ngap" || protocol == "s1ap" {
		arrival = max(arrival, c.lastArrival[from][to])
		c.lastArrival[from][to] = arrival
	}
	w.schedule(delivery, arrival-w.now, func() { arrived(received, fate) })
}

// SendPacket implements Carrier. A packet takes no time, and so none overtakes another.
func (c *Memory) SendPacket(from Role, to netip.Addr, packet []byte) {
	role, ok := c.world.Plan.RoleAt(to)
	if !ok {
		c.world.fail("the %v sends a packet to %v, where there is no node", from, to)
		return
	}
	c.world.RecordPacket(Record{From: from, To: role, Destination: to, Octets: packet})
	c.world.ReceivePacket(role, packet)
}
