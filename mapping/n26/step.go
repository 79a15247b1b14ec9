package n26

import (
	"net/netip"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
)

// A step keeps the first fault found while one message is turned into another,
// so that the checks can follow each other without a test between them.
type step struct {
	message string // the Go name of what was received
	fault   *codec.Error
	cause   gtpv2.Cause
	reason  reason
	// warn is the node's Warn, in a step that reports what it forgives.
	warn func(error)
}

// A place is where a fault lies, which decides the cause.
type place struct {
	path     string
	source   source
	ie       gtpv2.IEType
	instance uint8
	// connection and bearer say which grouped IEs it lies in (TS 29.274 8.4).
	connection, bearer bool
}

type source uint8

const (
	inContext source = iota
	inRANMessage
	inMandatoryIE
	inConditionalIE
)

// own is a field of the caller's context or configuration, or of another node's
// answer: nothing for which the waiting peer is to blame.
func own(path string) place { return place{path: path} }

func field(path string) place { return place{path: path, source: inRANMessage} }

func mandatory(path string, ie gtpv2.IEType, instance uint8) place {
	return place{path: path, source: inMandatoryIE, ie: ie, instance: instance}
}

func conditional(path string, ie gtpv2.IEType, instance uint8) place {
	return place{path: path, source: inConditionalIE, ie: ie, instance: instance}
}

func (p place) inConnection() place {
	p.connection = true
	return p
}

func (p place) inBearer() place {
	p.bearer = true
	return p
}

func (p place) fullPath() string {
	path := p.path
	if p.bearer {
		path = "BearerContexts." + path
	}
	if p.connection {
		path = "PDNConnections." + path
	}
	return path
}

func bearerEBI() place { return mandatory("EBI", gtpv2.IETypeEBI, 0).inBearer() }

func bearerFTEID(name string, instance uint8) place {
	return conditional(name, gtpv2.IETypeFTEID, instance).inBearer()
}

func (s *step) failed() bool { return s.fault != nil }

// fail reports whether this is the first fault, whose cause the caller may then refine.
func (s *step) fail(at place, kind codec.Kind, format string, args ...any) bool {
	if s.failed() {
		return false
	}
	s.fault = fault.In(fault.New(kind, format, args...), at.fullPath())
	s.fault.Protocol = "n26"
	if at.source != inContext {
		s.fault = fault.In(s.fault, s.message)
	}
	switch {
	case at.source == inContext:
		return true
	case at.source == inRANMessage:
		s.reason = semanticError
		return true
	case kind != codec.ErrMissing:
		s.cause.Value = gtpv2.CauseMandatoryIEIncorrect
	case at.source == inMandatoryIE:
		s.cause.Value = gtpv2.CauseMandatoryIEMissing
	default:
		s.cause.Value = gtpv2.CauseConditionalIEMissing
	}
	s.cause.OffendingIE = &gtpv2.OffendingIE{Type: at.ie, Instance: at.instance}
	s.cause.PCE = at.connection
	s.cause.BCE = at.bearer
	return true
}

// refuse fails with a cause for each kind of peer, either of which may be zero.
func (s *step) refuse(path string, kind codec.Kind, r reason, cause gtpv2.CauseValue, format string, args ...any) {
	if s.fail(field(path), kind, format, args...) {
		s.reason = r
		s.cause = gtpv2.Cause{Value: cause}
	}
}

// need returns present, and fails if it is false.
func (s *step) need(at place, present bool) bool {
	if !present {
		s.fail(at, codec.ErrMissing, "")
	}
	return present
}

// arrived fails for a nil message, which stands for one that never came.
func (s *step) arrived(present bool) bool {
	if !present {
		s.refuse("", codec.ErrMissing, failureInTarget, 0, "no such message came")
	}
	return present
}

// check takes over the error of another package, with its kind.
func (s *step) check(at place, err error) {
	if err == nil {
		return
	}
	inner := fault.From(err)
	if inner.Path == "" {
		s.fail(at, inner.Kind, "%s", inner.Detail)
	} else {
		s.fail(at, inner.Kind, "%s: %s", inner.Path, inner.Detail)
	}
}

// complete fails if decoding found a mandatory IE missing, other than those spared.
func (s *step) complete(missing []string, spared ...string) {
	for _, name := range missing {
		s.need(field(name), slices.Contains(spared, name))
	}
}

// endpoint reads an F-TEID to which something will be sent.
func (s *step) endpoint(at place, f *gtpv2.FTEID) ident.TunnelEndpoint {
	if !s.need(at, f != nil && *f != gtpv2.FTEID{}) {
		return ident.TunnelEndpoint{}
	}
	return s.reachable(at, f.Endpoint())
}

func (s *step) reachable(at place, e ident.TunnelEndpoint) ident.TunnelEndpoint {
	if !isReachable(e) {
		s.fail(at, codec.ErrInvalid, "tunnel endpoint with no address to send to")
	}
	return e
}

func isReachable(e ident.TunnelEndpoint) bool { return e.IsValid() && !e.Addr().IsUnspecified() }

// ownFTEID makes an F-TEID of an endpoint that the caller assigned.
func (s *step) ownFTEID(path string, t gtpv2.InterfaceType, e ident.TunnelEndpoint) gtpv2.FTEID {
	s.checkAssigned(path, e)
	return gtpv2.NewFTEID(t, e)
}

func (s *step) checkAssigned(path string, e ident.TunnelEndpoint) {
	s.reachable(own(path), e)
	if e.TEID == 0 {
		s.fail(own(path), codec.ErrMissing, "a TEID of zero names no tunnel")
	}
}

// reservedFTEID is what an AMF or SMF gives for the SGW that 5GS lacks, so that the
// MME selects a new one (TS 29.274 tables 7.3.1-1 and 7.3.1-3).
func reservedFTEID(t gtpv2.InterfaceType) gtpv2.FTEID {
	return gtpv2.FTEID{InterfaceType: t, IPv4: netip.IPv4Unspecified()}
}

// flags returns nil for an Indication with nothing set, which is then left out.
func flags(f gtpv2.Indication) *gtpv2.Indication {
	if f == (gtpv2.Indication{}) {
		return nil
	}
	return &f
}

// optional returns nil for the zero value.
func optional[T comparable](v T) *T {
	if v == *new(T) {
		return nil
	}
	return new(v)
}

// valueOf returns the zero value for nil.
func valueOf[T any](p *T) (v T) {
	if p != nil {
		v = *p
	}
	return v
}

// adopt takes over a fault in a third node's message, without its cause: the peer
// that is waiting did not send that message.
func (s *step) adopt(other *step) {
	if !s.failed() {
		s.fault = other.fault
	}
}

// part returns a step for one part of the message, whose fault need not be the whole's.
func (s *step) part() step { return step{message: s.message} }

// forgive reports whether the part failed, and tells the node's Warn if so.
func (s *step) forgive(part *step) bool {
	if part.failed() && s.warn != nil {
		s.warn(part.fault)
	}
	return part.failed()
}

// remark tells the node's Warn of a fault that the step goes on after.
func (s *step) remark(at place, kind codec.Kind, format string, args ...any) {
	part := s.part()
	part.fail(at, kind, format, args...)
	s.forgive(&part)
}

// failAs takes over the fault of a part, with its cause.
func (s *step) failAs(part *step) {
	if !s.failed() {
		s.fault = part.fault
		s.cause = part.cause
		s.reason = part.reason
	}
}

// A sieve sorts the items of a list into those that are usable and those that are not.
type sieve struct {
	whole *step
	first step
}

// passes reports whether an item's part is sound, and notes its fault if not.
func (v *sieve) passes(part *step) bool {
	if !v.whole.forgive(part) {
		return true
	}
	v.first.failAs(part)
	return false
}

// need fails the whole with the first item's fault, if there was one and nothing is left.
func (v *sieve) need(somethingLeft bool) {
	if !somethingLeft {
		v.whole.failAs(&v.first)
	}
}

// checkSendable fails unless m can be encoded, which may depend on any value of the caller's.
func (s *step) checkSendable(m codec.Message) { s.checkEncodes(own(m.MessageName()), m) }
