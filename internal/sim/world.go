package sim

import (
	"errors"
	"fmt"
	"time"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
)

// Config is what a World starts from. [Scenario] returns a whole one.
type Config struct {
	Plan Plan
	// Outside marks the nodes that another program plays. The Carrier reaches them.
	Outside [roleLimit]bool

	// N26 has the control endpoint of a node that other programs reach. The rest make their own.
	N26 [roleLimit]ident.TunnelEndpoint

	AMF n26.AMF
	MME n26.MME
	SMF n26.SMF

	Subscription
	Radio Radio
	Idle  Idle

	// Reallocate has another AMF take over each handover to 5GS, and OtherSGWForwards has the
	// MME choose the ForwardingSGW. KeepRefused has the SMF keep a session that the gNB refuses.
	Reallocate, OtherSGWForwards, KeepRefused bool
	// HomeRouted puts a V-SMF and a V-UPF before the SMF and the UPF. Only handovers are played so.
	HomeRouted bool
	// LocalZone has a target know the time zone of its own area.
	LocalZone bool

	// FreshIDs keeps the nodes from using a TEID or a UE ID twice.
	FreshIDs bool
	// NoTrace keeps messages out of the Trace.
	NoTrace bool
	// Linger is how long Settle waits for something more to be posted, such as a packet
	// that is still on its way.
	Linger time.Duration
}

// Radio is how the gNB and the eNB behave. The zero value admits everything, and forwards
// indirectly.
type Radio struct {
	// DirectPath has the source report a direct path for forwarding.
	DirectPath bool
	// The target answers with a Handover Failure, or not at all.
	Refuse, Silent bool
	// The target refuses these bearers, and a gNB these flows as well.
	RefusedBearers mapping.EBISet
	RefusedFlows   map[mapping.SessionID]mapping.QFISet
	// Forwarded, if it is set, has the bearers whose data the target takes, whatever the source proposes.
	Forwarded *mapping.EBISet
	// ReportUsage has the source report what the UE sent over a secondary radio.
	ReportUsage bool
	// UplinkContainers has the gNB forward with the PDU Session Container of the uplink.
	UplinkContainers bool
}

// A World is the nodes, the network between them, and one UE.
type World struct {
	Config
	scheduler

	// Carrier is Memory, unless it is replaced before anything is sent.
	Carrier Carrier
	Memory  *Memory
	UE      ue.UE

	// Phase heads the records that are added to the Trace.
	Phase string
	Trace []Record
	// Prelude has what a Procedure sent in order to get to its start.
	Prelude []Record
	// Refusals has the errors of the library's steps. Each has been dealt with.
	Refusals []Refusal
	// Abandoned has a node for each procedure that only its guard timer ended.
	Abandoned []Role
	// Forwarded counts the packets that reached the target RAN node on the right tunnel, and
	// Dropped those that a gateway had no rule for.
	Forwarded, Dropped int
	// UsageReports counts the secondary RAT usage reports that reached the SMF.
	UsageReports int

	gnb      *gnb
	amf      *amf
	smf      *smf
	upf      *upf
	vsmf     *smf
	vupf     *upf
	sgw      *sgw
	otherSGW *sgw
	mme      *mme
	enb      *enb
	mmeSRVCC *mmeSRVCC
	msc      *msc
	nodes    [roleLimit]node

	probe *Probe
	whereabouts
	buffered []forwardedPacket
	underWay []forwardedPacket
	problems []error
	closed   chan struct{}
}

// A Refusal is a step's error.
type Refusal struct {
	Node Role
	Err  error
}

type node interface{ receive(*Exchange) }

// A packetReceiver has a user plane too. Its packet is buf[gtpu.Headroom:].
type packetReceiver interface{ receivePacket(buf []byte) }

// New returns a world that does not know the UE yet. Close it after use.
func New(c Config) *World {
	w := &World{Config: c, closed: make(chan struct{})}
	const postsInFlight = 64
	w.posted = make(chan func(), postsInFlight)
	w.Memory = &Memory{world: w}
	w.Carrier = w.Memory

	linkOf := func(role Role) *link { return &link{World: w, role: role} }
	w.gnb = &gnb{link: linkOf(GNB)}
	w.amf = &amf{link: linkOf(AMF)}
	w.upf = newUPF(linkOf(UPF))
	w.smf = &smf{link: linkOf(SMF), gateway: w.upf}
	w.vupf = newUPF(linkOf(VUPF))
	w.vsmf = &smf{link: linkOf(VSMF), gateway: w.vupf}
	w.sgw = newSGW(linkOf(SGW))
	w.otherSGW = newSGW(linkOf(ForwardingSGW))
	w.mme = &mme{link: linkOf(MME)}
	w.enb = &enb{link: linkOf(ENB)}
	w.mmeSRVCC = &mmeSRVCC{link: w.mme.link, ordinary: w.mme}
	w.msc = &msc{link: linkOf(MSC)}
	w.nodes = [roleLimit]node{GNB: w.gnb, AMF: w.amf, SMF: w.smf, UPF: w.upf, SGW: w.sgw, MME: w.mmeSRVCC, ENB: w.enb, MSC: w.msc}
	w.nodes[ForwardingSGW] = w.otherSGW
	w.nodes[VSMF] = w.vsmf
	w.nodes[VUPF] = w.vupf
	return w
}

// Close ends the world's tasks.
func (w *World) Close() {
	close(w.closed)
	for _, t := range w.tasks {
		t.stop()
	}
}

// Receive has a node handle a message.
func (w *World) Receive(to Role, x *Exchange) {
	w.start(func() {
		w.nodes[to].receive(x)
		if x.Answer != nil && !x.answered {
			w.fail("the %v left %s without an answer", to, x.Message.MessageName())
			x.Answer(nil, nil)
		}
	})
}

// ReceivePacket has a node handle a GTP-U packet.
func (w *World) ReceivePacket(to Role, packet []byte) {
	receiver, ok := w.nodes[to].(packetReceiver)
	if !ok {
		w.fail("the %v has no user plane", to)
		return
	}
	receiver.receivePacket(append(make([]byte, gtpu.Headroom), packet...))
}

// Do runs an event, such as [World.HandOver], and all that follows from it short of a timer.
func (w *World) Do(event func()) {
	w.start(event)
	w.Settle()
}

// Settle runs the world until only its nodes' timers are left.
func (w *World) Settle() { w.run(false) }

// RunOutTimers runs the world until nothing at all is left to do.
func (w *World) RunOutTimers() {
	w.run(true)
	if waiting := len(w.tasks) - len(w.spare); waiting > 0 {
		w.fail("%d tasks wait for good", waiting)
	}
}

func (w *World) run(withTimers bool) {
	for w.step(withTimers) || w.linger() {
	}
}

func (w *World) linger() bool {
	if w.Linger == 0 {
		return false
	}
	wait := w.Linger
	if len(w.underWay) > 0 { // these are known to be on their way
		wait *= 10
	}
	select {
	case work := <-w.posted:
		work()
		return true
	case <-time.After(wait):
		return false
	}
}

// Post has work run by the world, unless that is closed. It alone may be called from another goroutine.
func (w *World) Post(work func()) {
	select {
	case w.posted <- work:
	case <-w.closed:
	}
}

// Await has the world wait for something outside it, which then calls finish once, as it would Post.
func (w *World) Await() (finish func(work func())) {
	w.awaited++
	return func(work func()) {
		w.Post(func() {
			w.awaited--
			work()
		})
	}
}

// Err returns all that has gone wrong: what no sound node would do, whatever the network does.
func (w *World) Err() error { return errors.Join(w.problems...) }

// Fail adds to what has gone wrong.
func (w *World) Fail(err error) { w.problems = append(w.problems, err) }

func (w *World) fail(format string, args ...any) { w.Fail(fmt.Errorf(format, args...)) }

// ok reports whether err is nil, and has the world fail if it is not.
func (w *World) ok(err error) bool {
	if err != nil {
		w.Fail(err)
	}
	return err == nil
}

// must is for values built from the simulation's own constants, never for what a peer has sent.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
