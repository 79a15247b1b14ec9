package moves_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// A network is a simulated world as a test sees it. Its nodes and contexts go to the world before
// each event, and the contexts come back after it. Each step is held to the error rule: a failure
// has a Reply that encodes, and changes no context.
type network struct {
	tb    testing.TB
	world *sim.World
	probe *sim.Probe

	amf n26.AMF
	mme n26.MME
	smf n26.SMF
	sgw n26.SGW
	contexts
	ran
	numbering

	// alter changes a message on its way, and replace has other octets for some, by position.
	alter   func(codec.Message)
	replace map[int][]byte
	// refusal is the cause with which the target RAN node refuses, if it does.
	refusal any

	// sent has the messages as they were received, and octets as they were sent.
	sent   []codec.Message
	octets [][]byte
	// moments has the contexts as each message was sent, and after each event.
	moments []contexts
	before  contexts
	// refused has the errors of the SMFs, which do not stop a procedure, and stop the first other.
	refused []*n26.Error
	stop    *n26.Error
	// atStop has the contexts as that error left them.
	atStop contexts
	// ownRules says that the UPF was last asked about a session's own rules, not for forwarding.
	ownRules bool
}

// ran is how the RAN nodes behave.
type ran struct {
	directPath bool
	// The target refuses some bearers, sessions or flows, and takes no forwarded data
	// for others.
	refusedBearers  mapping.EBISet
	refusedSessions []mapping.SessionID
	refusedFlows    [16]mapping.QFISet
	unforwarded     mapping.EBISet
}

func (r ran) radio() sim.Radio {
	flows := map[mapping.SessionID]mapping.QFISet{}
	for id, refused := range r.refusedFlows {
		flows[mapping.SessionID(id)] = refused
	}
	for _, id := range r.refusedSessions {
		flows[id] = ^mapping.QFISet(0)
	}
	return sim.Radio{DirectPath: r.directPath, RefusedBearers: r.refusedBearers, RefusedFlows: flows, Forwarded: new(^r.unforwarded)}
}

type contexts sim.Contexts

func (c *contexts) dump(tb testing.TB) []byte {
	amf, err1 := c.AMF.MarshalBinary()
	mme, err2 := c.MME.MarshalBinary()
	rest, err3 := json.Marshal([]any{c.SGW, slices.DeleteFunc(slices.Clone(c.SMF[:]), func(sm n26.SMFContext) bool { return sm.DNN == "" })})
	if err := errors.Join(err1, err2, err3); err != nil {
		tb.Fatalf("storing the contexts: %v", err)
	}
	return slices.Concat(amf, mme, rest)
}

// withoutNotes leaves out what a step that fails may change.
func (c contexts) withoutNotes() *contexts {
	c.AMF.Retrieval = ""
	c.AMF.Relocation.Stranded, c.AMF.Relocation.StrandedVisited = 0, 0
	c.MME.SGW, c.MME.Relocation.Unaccounted = ident.TunnelEndpoint{}, 0
	c.MME.Relocation.HoldsTunnels = c.MME.Relocation.HoldsTunnels && c.MME.Relocation.Procedure != ""
	if c.MME.Relocation.State == n26.Completed {
		c.MME.Relocation.Admitted = 0
	}
	return &c
}

func (n *network) forget() { n.sent, n.octets, n.refused, n.moments = nil, nil, nil, nil }

// stopped unwinds a procedure.
type stopped struct{}

// run returns the error at which a procedure stopped, or nil.
func (n *network) run(procedure func()) (err *n26.Error) {
	defer func() {
		if r := recover(); r != nil && r != (stopped{}) {
			panic(r)
		}
		err = n.stop
	}()
	n.stop = nil
	n.note()
	procedure()
	return nil
}

// complete runs a procedure that must succeed.
func (n *network) complete(procedure func()) *network {
	n.tb.Helper()
	if err := n.run(procedure); err != nil {
		n.tb.Fatal(err)
	}
	if err := n.world.Err(); err != nil {
		n.tb.Fatal(err)
	}
	return n
}

// fails runs a procedure that must stop with an error of that kind.
func (n *network) fails(procedure func(), kind codec.Kind) *n26.Error {
	n.tb.Helper()
	err := n.run(procedure)
	if err == nil || !errors.Is(err, kind) {
		n.tb.Fatalf("got error %v, want one of kind %q", err, kind)
	}
	return err
}

// inWorld has the world do something, and ends the procedure if a step failed meanwhile.
func (n *network) inWorld(work func(*sim.World)) {
	w := n.world
	w.AMF, w.MME, w.SMF, w.Radio = n.amf, n.mme, n.smf, n.radio()
	w.Radio.Refuse = n.refusal != nil
	w.SetContexts(sim.Contexts(n.contexts), n.sgw)
	w.SeatAtGNB()
	n.note()
	work(w)
	n.contexts = contexts(w.Contexts())
	n.note()
	if err := w.Err(); errors.Is(err, sim.ErrNotCarried) {
		n.tb.Fatal(err)
	}
	if n.stop != nil {
		panic(stopped{})
	}
}

// do runs an event of the world.
func (n *network) do(event func()) { n.inWorld(func(w *sim.World) { w.Do(event) }) }

// note records the contexts as they are before a step.
func (n *network) note() {
	n.before = n.contexts
	n.moments = append(n.moments, n.contexts)
}

// check applies the error rule to a step that has just returned.
func (n *network) check(err error) *n26.Error {
	before := n.before
	if n.note(); err == nil {
		return nil
	}
	e, ok := errors.AsType[*n26.Error](err)
	if !ok || e.Fault == nil {
		n.tb.Fatalf("error %v is a %T, want an *n26.Error with a fault", err, err)
	}
	if strings.HasPrefix(e.Fault.Path, "ModifyBearerResponse") { // an SGW drops what the PGW does not take
		before.SGW = n.SGW
	}
	if !reflect.DeepEqual(before, n.contexts) {
		if was, now := before.withoutNotes().dump(n.tb), n.withoutNotes().dump(n.tb); !bytes.Equal(was, now) {
			n.tb.Fatalf("%v changed the contexts:\n%s", err, cmp.Diff(string(was), string(now)))
		}
	}
	if e.Reply != nil {
		if _, encoding := e.Reply.MarshalBinary(); encoding != nil {
			n.tb.Fatalf("the reply to %v does not encode: %v", err, encoding)
		}
	}
	return e
}

// noteRefusal is told of each error of a node.
func (n *network) noteRefusal(at sim.Role, err error) {
	// Those that no step made are the simulation's own, such as for a session that is gone.
	if e, ok := errors.AsType[*n26.Error](err); !ok || e.Fault.Path == "" {
		return
	}
	// Other nodes may have gone on since the latest message.
	before := n.before
	n.contexts = contexts(n.world.Contexts())
	n.before = n.contexts
	switch at {
	case sim.AMF:
		n.before.AMF = before.AMF
	case sim.MME:
		n.before.MME = before.MME
	case sim.SGW:
		n.before.SGW = before.SGW
	case sim.SMF:
		n.before.SMF = before.SMF
	}
	e := n.check(err)
	if at == sim.SMF && e.Reply == nil {
		n.refused = append(n.refused, e)
	} else if n.stop == nil {
		n.stop, n.atStop = e, n.contexts
	}
}

// weather sees each message before its receiver does.
func (n *network) weather(from, _ sim.Role, received sim.Message) sim.Fate {
	n.contexts = contexts(n.world.Contexts())
	n.note()
	m, ok := received.(codec.Message)
	if !ok || n.passesOver(from, m) {
		return sim.Fate{}
	}
	return sim.Fate{Lost: !n.deliver(m)}
}

// passesOver reports whether a message is the simulation's own, and no step's.
func (n *network) passesOver(from sim.Role, m codec.Message) bool {
	switch m := m.(type) {
	case *pfcp.SessionModificationRequest:
		n.ownRules = len(m.UpdateFARs) > 0
		n.numberFor(m.SEID)
		return n.ownRules
	case *pfcp.SessionModificationResponse:
		return n.ownRules
	case *gtpv2.DeleteBearerCommand:
		return from != sim.MME
	case *ngap.InitialUEMessage, *s1ap.InitialUEMessage:
		return true
	}
	return false
}

// deliver makes m what its receiver is to get, and reports false if that cannot be read at all.
// One that breaks its table is passed on all the same, as a lax caller might.
func (n *network) deliver(m codec.Message) bool {
	n.prepare(m)
	n.sent, n.octets = append(n.sent, m), append(n.octets, sure(m.MarshalBinary()))
	if n.alter != nil {
		n.alter(m)
	}
	switch m.(type) {
	case *gtpv2.DeleteBearerCommand, *gtpv2.DeleteBearerRequest, *gtpv2.DeleteBearerResponse: // no step takes these
		return true
	}
	octets, replaced := n.replace[len(n.sent)-1]
	if !replaced {
		return true
	}
	for _, other := range decodings(octets) {
		if reflect.TypeOf(other) == reflect.TypeOf(m) {
			reflect.ValueOf(m).Elem().Set(reflect.ValueOf(other).Elem())
			return true
		}
	}
	return false
}

// prepare gives a message the sequence number and the cause that the tests expect. The RAN
// nodes offer an uplink forwarding tunnel everywhere, which must never be used.
func (n *network) prepare(m codec.Message) {
	switch m := m.(type) {
	case *gtpv2.ForwardRelocationRequest:
		m.SequenceNumber = 0x5e9
	case *gtpv2.ContextRequest:
		m.SequenceNumber = 0x1d1e
	case *gtpv2.ForwardRelocationResponse, *gtpv2.ContextResponse, *gtpv2.ContextAcknowledge:
	case gtpv2.Message:
		m.MessageHeader().SequenceNumber = 0
	case *s1ap.HandoverFailure:
		if cause, ok := n.refusal.(s1ap.Cause); ok {
			m.Cause = cause
		}
	case *ngap.HandoverFailure:
		if cause, ok := n.refusal.(ngap.Cause); ok {
			m.Cause = cause
		}
	case *s1ap.HandoverRequestAcknowledge:
		for i := range m.ERABAdmittedList {
			item := &m.ERABAdmittedList[i]
			address, teid, err := mapping.TunnelToS1AP(at(hostENB, uplinkForwardingTEID))
			item.ULTransportLayerAddress, item.ULGTPTEID = new(sure(address, err)), &teid
		}
	case *ngap.HandoverRequestAcknowledge:
		for i := range m.PDUSessionResourceAdmittedList {
			encoded := &m.PDUSessionResourceAdmittedList[i].HandoverRequestAcknowledgeTransfer
			transfer := sure(encoded.Decode())
			transfer.ULForwardingUPTNLInformation = ngTunnel(at(hostGNB, uplinkForwardingTEID))
			*encoded = sure(transfer.Encode())
		}
	}
}

// every returns the messages of one type that were sent.
func every[M codec.Message](n *network) (found []M) {
	for _, m := range n.sent {
		if m, ok := m.(M); ok {
			found = append(found, m)
		}
	}
	return found
}

// only returns the one message of a type that was sent.
func only[M codec.Message](n *network) M {
	n.tb.Helper()
	found := every[M](n)
	if len(found) != 1 {
		n.tb.Fatalf("%d of %T were sent, want one", len(found), *new(M))
	}
	return found[0]
}

// altering returns an alter function for the messages of one type.
func altering[M codec.Message](change func(M)) func(codec.Message) {
	return func(m codec.Message) {
		if m, ok := m.(M); ok {
			change(m)
		}
	}
}

// clone returns the nodes and contexts of n without their world, for calls of single steps.
func (n *network) clone(tb testing.TB) *network {
	c := &network{tb: tb, amf: n.amf, mme: n.mme, smf: n.smf, contexts: n.contexts}
	c.sgw.NewTunnel = c.newTunnel
	return c
}

// upfRules returns the forwarding rules that the UPF holds for a session.
func (n *network) upfRules(id ngap.PDUSessionID) mapping.ForwardingRules {
	if n.SMF[id].SEID == visitedSEID {
		return n.world.ForwardingRules(visitedSEID)
	}
	return n.world.ForwardingRules(firstSEID + uint64(id))
}
