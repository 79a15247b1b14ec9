// Package peer plays an MME or an AMF on a real N26 socket, with its RAN and gateways
// simulated inside. Each UE has a world of its own, which lasts as long as its procedure.
//
// It sends only to where a request came from, or to the address that it is told to call. It
// has no user plane, so it never sends to an address that it has read in a message.
package peer

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/transport"
)

// Config says what the peer plays, and how.
type Config struct {
	// Role is sim.MME or sim.AMF.
	Role sim.Role
	// Scenario has the nodes, and the UE of the procedures for which the peer needs one.
	Scenario sim.Config
	// GUTI is that UE's, as EPS knows it.
	GUTI ident.GUTI

	// Refuse has it refuse every move. Silent has it answer nothing but Echo.
	Refuse, Silent bool
	// Delay is how long a UE takes to arrive, and Wait how long a source waits to hear that it has.
	Delay, Wait time.Duration
	// RequestPort, if not 0, is where its own requests go at the address that a request came from.
	RequestPort uint16
	// MaxUEs bounds the procedures in progress. Further ones are refused.
	MaxUEs int

	Transport transport.Options
	// Report is told of each procedure that has ended. It is called from many goroutines.
	Report func(Report)
}

// A Report is how one procedure went.
type Report struct {
	// UE is an identity of it, as the other side gave it.
	UE, Procedure string
	Outcome       Outcome
	Trace         []sim.Record
	// Faults are what the peer's nodes found wrong with the other side.
	Faults []string
}

// An Outcome is how a procedure ended.
type Outcome string

// The outcomes.
const (
	Completed  Outcome = "completed"
	Cancelled  Outcome = "cancelled"
	Refused    Outcome = "refused"
	Unfinished Outcome = "unfinished"
)

// A Peer is one node on one socket.
type Peer struct {
	Config
	endpoint *transport.GTPv2
	// ready is closed once endpoint is set.
	ready chan struct{}
	// closing ends the waiting of all UEs.
	closing chan struct{}
	running sync.WaitGroup

	mutex  sync.Mutex
	closed bool
	byTEID transport.TEIDs[*ue]
	// byIdentity finds a UE for a Relocation Cancel Request that has no TEID.
	byIdentity map[string]*ue
}

// New starts a peer on conn, whose address goes into its F-TEIDs.
func New(conn net.PacketConn, c Config) (*Peer, error) {
	p := &Peer{Config: c, ready: make(chan struct{}), closing: make(chan struct{}), byIdentity: map[string]*ue{}}
	var err error
	p.endpoint, err = transport.NewGTPv2(conn, transport.GTPv2Config{Handler: p.handle, Options: c.Transport})
	close(p.ready)
	return p, err
}

// Close gives up the procedures in progress, and returns when each has been reported.
func (p *Peer) Close() error {
	p.mutex.Lock()
	p.closed = true
	p.mutex.Unlock()
	close(p.closing)
	err := p.endpoint.Close()
	p.running.Wait()
	return err
}

// other returns the role of the program at the other end.
func (p *Peer) other() sim.Role {
	if p.Role == sim.MME {
		return sim.AMF
	}
	return sim.MME
}

type request = *transport.Incoming[gtpv2.Message]

func (p *Peer) handle(_ context.Context, in request) gtpv2.Message {
	<-p.ready
	if p.Silent {
		return nil
	}
	switch m := in.Message.(type) {
	case *gtpv2.ForwardRelocationRequest:
		if m.Indication != nil && m.Indication.SRVCC5G {
			return reject(m, gtpv2.CauseServiceNotSupported)
		}
		return p.serve(in, identityOf(m.IMSI, meiIn(&m.MMContext)), func(u *ue) { u.takeHandover(in, m) })
	case *gtpv2.ContextRequest:
		return p.serve(in, nameOf(m.IMSI, m.GUTI), func(u *ue) { u.giveContext(in, m.IMSI, m.GUTI, m.CompleteTAURequestMessage) })
	case *gtpv2.IdentificationRequest:
		return p.serve(in, nameOf(nil, m.GUTI), func(u *ue) { u.giveContext(in, nil, m.GUTI, m.CompleteAttachRequestMessage) })
	case *gtpv2.RelocationCancelRequest:
		return p.pass(in, identityOf(m.IMSI, m.MEI))
	case *gtpv2.ForwardRelocationCompleteNotification:
		return p.pass(in, "")
	}
	return reject(in.Message, gtpv2.CauseServiceNotSupported)
}

func reject(m gtpv2.Message, cause gtpv2.CauseValue) gtpv2.Message {
	return gtpv2.Reject(m, gtpv2.Cause{Value: cause})
}

// serve starts the procedure that a request begins, unless the peer is full.
func (p *Peer) serve(in request, identity string, play func(*ue)) gtpv2.Message {
	remote := in.Peer
	if p.RequestPort != 0 {
		remote = netip.AddrPortFrom(remote.Addr(), p.RequestPort)
	}
	u := p.admit(identity, remote)
	if u == nil {
		return reject(in.Message, gtpv2.CauseNoResourcesAvailable)
	}
	go u.run(play)
	return nil
}

// pass gives a request to the UE that its TEID names, or with no TEID its identity.
func (p *Peer) pass(in request, identity string) gtpv2.Message {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	teid := in.Message.MessageHeader().TEID
	u, _ := p.byTEID.Lookup(teid)
	if teid == 0 && identity != "" {
		u = p.byIdentity[identity]
	}
	if u == nil || u.remote.Addr() != in.Peer.Addr() {
		return reject(in.Message, gtpv2.CauseContextNotFound)
	}
	select {
	case u.inbox <- in:
		return nil
	default:
		return reject(in.Message, gtpv2.CauseNoResourcesAvailable)
	}
}

// admit returns nil if there is no room for one more UE.
func (p *Peer) admit(identity string, remote netip.AddrPort) *ue {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.closed || p.byTEID.Len() >= p.MaxUEs {
		return nil
	}
	const inboxSize = 4
	u := &ue{peer: p, remote: remote, inbox: make(chan request, inboxSize), report: Report{UE: identity}}
	u.teid = p.byTEID.Allocate(u)
	p.byIdentity[identity] = u
	p.running.Add(1)
	return u
}

// forget ends a UE's time here. Nothing more comes to its inbox afterwards.
func (p *Peer) forget(u *ue) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.byTEID.Release(u.teid)
	if p.byIdentity[u.report.UE] == u {
		delete(p.byIdentity, u.report.UE)
	}
	close(u.inbox)
}

func meiIn(mm *gtpv2.MMContext) *gtpv2.MEI {
	if mm.EPS == nil {
		return nil
	}
	return &mm.EPS.UE.MEI
}

// identityOf names the UE of a handover.
func identityOf(imsi *ident.IMSI, mei *gtpv2.MEI) string {
	switch {
	case imsi != nil:
		return "imsi-" + imsi.String()
	case mei != nil:
		return "imei-" + string(*mei)
	}
	return ""
}

// nameOf names an idle UE.
func nameOf(imsi *ident.IMSI, guti *ident.GUTI) string {
	if guti != nil {
		return fmt.Sprint(guti)
	}
	return identityOf(imsi, nil)
}
