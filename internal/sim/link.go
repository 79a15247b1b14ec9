package sim

import (
	"errors"
	"net/netip"
	"time"

	"github.com/interwork/interwork/mapping/n26"
)

// A Message is one of the five protocols, or an *Nsmf.
type Message interface{ MessageName() string }

// A Carrier takes messages from node to node. It calls done, and the methods of the World,
// only from the goroutine that runs the World: see [World.Await] and [World.Post].
type Carrier interface {
	// Request numbers and sends m, and later calls done once.
	Request(from, to Role, m Message, done func(Answer))
	// Send is for a message that has no answer.
	Send(from, to Role, m Message)
	// SendPacket is for GTP-U.
	SendPacket(from Role, to netip.Addr, packet []byte)
}

// An Answer is what came back for a request.
type Answer struct {
	// Message is nil if nothing came.
	Message Message
	// Conclude sends the third message of an exchange that has one, such as a Context Acknowledge.
	Conclude func(Message)
}

// An Exchange is a message as its receiver has it.
type Exchange struct {
	From    Role
	Message Message
	// Answer is nil for a message that has none. It is called once, with nil if the node stays
	// silent. If concluded is not nil it is to be called later, with the third message or nil.
	Answer func(answer Message, concluded func(Message))

	answered bool
}

// A link is one node's attachment to the world.
type link struct {
	*World
	role   Role
	issued uint32
}

// request sends m and waits for what comes back.
func (l *link) request(to Role, m Message) Answer {
	return await(&l.scheduler, func(done func(Answer)) { l.Carrier.Request(l.role, to, m, done) })
}

// ask returns the answer to a request, or nil if none of that type came.
func ask[Response Message](l *link, to Role, m Message) Response {
	response, _ := l.request(to, m).Message.(Response)
	return response
}

// tries is how often a node begins a request that it cannot do without.
const tries = 3

// insist is request for a message that frees or switches something, which a node does not
// give up at the first silence.
func (l *link) insist(to Role, m Message) Answer { return l.persist(to, m, tries) }

// persist begins a request up to attempts times. A Command needs more than tries, because a
// simulated node answers nothing while it waits for the last message of an earlier Command.
func (l *link) persist(to Role, m Message, attempts int) (answer Answer) {
	for range attempts {
		if answer = l.request(to, m); answer.Message != nil {
			return answer
		}
	}
	l.fail("the %v got no answer to %s", l.role, m.MessageName())
	return answer
}

func (l *link) tell(to Role, m Message) { l.Carrier.Send(l.role, to, m) }

// reply answers x, or passes it over if m is nil.
func (l *link) reply(x *Exchange, m Message) {
	if l.mayAnswer(x) {
		x.Answer(m, nil)
	}
}

// replyAndWait answers x, and returns the third message of the exchange or nil.
func (l *link) replyAndWait(x *Exchange, m Message) Message {
	if !l.mayAnswer(x) {
		return nil
	}
	return await(&l.scheduler, func(done func(Message)) { x.Answer(m, done) })
}

func (l *link) mayAnswer(x *Exchange) bool {
	if x.answered || x.Answer == nil {
		l.fail("the %v gives %s an answer too many", l.role, x.Message.MessageName())
		return false
	}
	x.answered = true
	return true
}

// replyWith answers x with the result of a step.
func (l *link) replyWith(x *Exchange, m Message, err error) {
	if err != nil {
		m = l.refusal(err)
	}
	l.reply(x, m)
}

// refusal notes that a step has failed, and returns the message that it has ready, or nil.
func (l *link) refusal(err error) Message {
	l.Refusals = append(l.Refusals, Refusal{l.role, err})
	if l.probe != nil {
		l.probe.Refused(l.role, err)
	}
	if failure, ok := errors.AsType[*n26.Error](err); ok && failure.Reply != nil {
		return failure.Reply
	}
	return nil
}

// endsProcedure reports whether a node calls Release after a step's error. A stray message
// leaves the procedure in progress.
func endsProcedure(err error) bool { return !errors.Is(err, n26.ErrUnexpected) }

func (l *link) unexpected(x *Exchange) {
	l.fail("the %v does not expect %s", l.role, x.Message.MessageName())
	if x.Answer != nil {
		l.reply(x, nil)
	}
}

// The nodes' timers. Those for release differ so that they run out in a known order.
const (
	amfReleaseTime = 10 * time.Second
	mmeReleaseTime = 11 * time.Second
	smfReleaseTime = 12 * time.Second
	// guardTime is how long a node holds what it has prepared for a UE that does not come.
	guardTime = 10 * time.Minute
)

// setTimer has work run in its turn after a while, unless the timer is stopped or set again first.
func (l *link) setTimer(t **event, after time.Duration, in *turn, work func()) {
	l.stopTimer(t)
	var set *event
	set = l.schedule(timer, after, func() {
		l.start(func() {
			l.inTurn(in, func() {
				if *t == set {
					*t = nil
					work()
				}
			})
		})
	})
	*t = set
}

func (l *link) stopTimer(t **event) {
	l.cancel(*t)
	*t = nil
}

// setGuard is setTimer for a procedure that only a lost message can leave unfinished.
func (l *link) setGuard(t **event, in *turn, work func()) {
	l.setTimer(t, guardTime, in, func() {
		l.Abandoned = append(l.Abandoned, l.role)
		work()
	})
}
