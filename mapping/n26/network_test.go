package n26_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/netip"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// A network plays every node. Nodes exchange only encoded messages, and each step is
// held to the error rule: a failure has a Reply that encodes, and changes no context.
type network struct {
	tb  testing.TB
	amf n26.AMF
	mme n26.MME
	smf n26.SMF
	sgw n26.SGW
	contexts
	ran
	upfRules [16]mapping.ForwardingRules
	tunnels  uint32

	// alter changes a message on its way, and replace gives other octets for it.
	alter   func(codec.Message)
	replace func(index int, octets []byte) []byte
	// careful compares the contexts in depth around every step, and keeps the messages.
	careful bool
	before  []byte
	// sent has the messages as they were received, and octets as they were sent.
	sent   []codec.Message
	octets [][]byte
	count  int
	buffer []byte
	// refused has the errors of the SMFs, which do not stop a procedure.
	refused []*n26.Error
	// moments has the contexts after each step.
	moments []contexts

	amfReleased n26.AMFRelease
	dropped     [16]mapping.QFISet
}

type contexts struct {
	AMF n26.AMFContext
	MME n26.MMEContext
	SGW n26.SGWContext
	SMF [16]n26.SMFContext
}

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
	c.SGW.Sessions, c.SGW.Forwarding = nil, nil
	return &c
}

func (n *network) forget() {
	n.sent, n.octets, n.refused, n.moments, n.count = nil, nil, nil, nil, 0
}

// stopped unwinds a procedure. Its error is nil if a message could not be read at all.
type stopped struct{ err *n26.Error }

// run returns the error at which a procedure stopped, or nil.
func (n *network) run(procedure func()) (err *n26.Error) {
	defer func() {
		if r := recover(); r != nil {
			s, ok := r.(stopped)
			if !ok {
				panic(r)
			}
			err = s.err
		}
	}()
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

// check applies the error rule to a step that has just returned.
func (n *network) check(err error) *n26.Error {
	var now []byte
	if n.careful {
		now, n.moments = n.withoutNotes().dump(n.tb), append(n.moments, n.contexts)
	}
	before := n.before
	if n.before = now; err == nil {
		return nil
	}
	e, ok := errors.AsType[*n26.Error](err)
	if !ok || e.Fault == nil {
		n.tb.Fatalf("error %v is a %T, want an *n26.Error with a fault", err, err)
	}
	if !bytes.Equal(before, now) {
		n.tb.Fatalf("%v changed the contexts:\n%s", err, cmp.Diff(string(before), string(now)))
	}
	if e.Reply != nil {
		if _, encoding := e.Reply.MarshalBinary(); encoding != nil {
			n.tb.Fatalf("the reply to %v does not encode: %v", err, encoding)
		}
	}
	return e
}

// note records a change of the contexts that cannot fail.
func (n *network) note() { _ = n.check(nil) }

func (n *network) must(err error) {
	if e := n.check(err); e != nil {
		panic(stopped{e})
	}
}

// accepts is must for an SMF, whose refusal leaves only its own session behind.
func (n *network) accepts(err error) bool {
	e := n.check(err)
	if e != nil {
		n.refused = append(n.refused, e)
	}
	return e == nil
}

type result[T any] struct {
	value T
	err   error
}

func try[T any](value T, err error) result[T] { return result[T]{value, err} }

func (r result[T]) on(n *network) T {
	n.must(r.err)
	return r.value
}

// send returns m as its receiver decodes it. One that breaks its table is passed on all
// the same, as a lax caller might.
func send[T any, M interface {
	*T
	codec.Message
}](n *network, m M) M {
	if m == nil {
		return nil
	}
	var err error
	if n.buffer, err = m.AppendBinary(n.buffer[:0]); err != nil {
		n.tb.Fatalf("%s does not encode: %v", m.MessageName(), err)
	}
	octets := n.buffer
	if n.count++; n.replace != nil {
		octets = n.replace(n.count-1, octets)
	}
	var decoded codec.Message
	switch any(m).(type) {
	case ngap.Message:
		decoded, err = ngap.Unmarshal(octets)
	case s1ap.Message:
		decoded, err = s1ap.Unmarshal(octets)
	case gtpv2.Message:
		decoded, err = gtpv2.Unmarshal(octets)
	case pfcp.Message:
		decoded, err = pfcp.Unmarshal(octets)
	}
	received, ok := decoded.(M)
	if n.replace == nil && (err != nil || !ok) {
		n.tb.Fatalf("%s does not decode: %v", m.MessageName(), err)
	}
	if !ok {
		panic(stopped{})
	}
	if n.alter != nil {
		n.alter(received)
	}
	if n.careful {
		n.sent, n.octets = append(n.sent, received), append(n.octets, bytes.Clone(octets))
	}
	return received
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

// upf installs or removes forwarding rules, and chooses their tunnels.
func (n *network) upf(sm *n26.SMFContext, request *pfcp.SessionModificationRequest) *pfcp.SessionModificationResponse {
	if request = send(n, request); request == nil {
		return nil
	}
	response := &pfcp.SessionModificationResponse{Cause: pfcp.CauseRequestAccepted}
	rules, err := n.upfRules[sm.ID].Apply(request)
	if err == nil {
		rules, response.CreatedPDRs, err = rules.Allocate(func(pdr pfcp.CreatePDR) (ident.TunnelEndpoint, error) {
			host := byte(hostUPF)
			if request.SEID == visitedSEID {
				host = hostVisitedUPF
			}
			return at(host, 0xf000+uint32(sm.ID)<<8+uint32(pdr.PDRID%100)), nil
		})
	}
	if err != nil {
		return send(n, &pfcp.SessionModificationResponse{Cause: pfcp.CauseRuleCreationModificationFailure})
	}
	n.upfRules[sm.ID] = rules
	return send(n, response)
}

const visitedSEID = 0x715

// anchoring returns the session whose PGW TEID that is, or an empty one.
func (n *network) anchoring(teid uint32) *n26.SMFContext {
	for i := range n.SMF {
		if n.SMF[i].PGW.TEID == teid {
			return &n.SMF[i]
		}
	}
	return &n.SMF[0]
}

func equal[T any](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateComparable(netip.Addr{}, netip.Prefix{}, netip.AddrPort{})); diff != "" {
		tb.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// clone returns a network that goes on from where n is, and leaves n alone.
func (n *network) clone(tb testing.TB) *network {
	c := *n
	c.tb, c.buffer, c.sgw.NewTunnel = tb, nil, c.newTunnel
	c.forget()
	return &c
}

func (n *network) newTunnel(gtpv2.InterfaceType) (ident.TunnelEndpoint, error) {
	n.tunnels++
	return at(hostSGW, 0x400+n.tunnels), nil
}
