package mapping

import (
	"cmp"
	"errors"
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
)

// Flow is one QoS flow of a PDU session.
type Flow struct {
	QFI QFI     `json:"qfi"`
	QoS FlowQoS `json:"qos"`
}

// Session is the part of a PDU session that changes form in EPS.
type Session struct {
	ID SessionID `json:"id"`
	// Type is IPv4 if it is left zero, as in NGAP.
	Type ngap.PDUSessionType `json:"type"`
	// SSCMode is 1, 2 or 3. Only mode 1 transfers (TS 23.502 4.11.1.1).
	SSCMode uint8 `json:"sscMode"`
	// AMBR is carried over as it is. Zero allows no non-GBR traffic, and never means unlimited.
	AMBR BitRates `json:"ambr"`
	// DefaultQFI is the flow of the default QoS rule.
	DefaultQFI QFI    `json:"defaultQFI"`
	Flows      []Flow `json:"flows"`
}

// Connection is the part of a PDN connection that changes form in 5GS.
type Connection struct {
	Type gtpv2.PDNType `json:"type"`
	// WasEthernet marks a Non-IP connection that is an Ethernet session in 5GS.
	// No message says so: the SMF and the UE remember it.
	WasEthernet bool     `json:"wasEthernet,omitzero"`
	AMBR        BitRates `json:"ambr"`
	// LinkedEBI is the default bearer.
	LinkedEBI EBI         `json:"linkedEBI"`
	Bearers   []EPSBearer `json:"bearers"`
}

// EPSBearer is one bearer of a PDN connection.
type EPSBearer struct {
	EBI EBI       `json:"ebi"`
	QoS BearerQoS `json:"qos"`
}

// qfis checks s and returns its flows.
func (s Session) qfis() (all QFISet, err error) {
	for _, f := range s.Flows {
		if err := cmp.Or(f.QFI.check(), f.QoS.ARP.check()); err != nil {
			return 0, err
		}
		if all.Has(f.QFI) {
			return 0, invalid("session %d has QFI %d twice", s.ID, f.QFI)
		}
		all |= QFIs(f.QFI)
	}
	switch {
	case !all.Has(s.DefaultQFI):
		return 0, invalid("session %d lacks its default flow, QFI %d", s.ID, s.DefaultQFI)
	case s.SSCMode < 1 || s.SSCMode > 3:
		return 0, invalid("session %d has SSC mode %d: want 1 to 3", s.ID, s.SSCMode)
	case s.SSCMode != 1:
		return 0, unmappable("session %d has SSC mode %d, and only mode 1 transfers", s.ID, s.SSCMode)
	}
	return all, nil
}

// AssignEBIs puts the flows of s that have no bearer yet on bearers in t, as the
// SMF and AMF do together (TS 23.502 4.11.1.4.1), and returns the bearers that
// [Policy.AllocateEBI] revoked for them and the flows that are left without one.
//
// The default flow gets the default bearer. Each GBR flow gets its own, in the
// order of their ARP, and so does a non-GBR flow that [Policy.DedicatedNonGBR]
// picks. The others share the default bearer. An Ethernet or Unstructured session
// has the default bearer only. A flow that needs its own bearer is left out if it
// has no QCI or there is no EBI. If the session cannot transfer at all that is an
// error, and t is as it was.
//
// An SMF and an AMF that are apart start with [Policy.RequestEBIs] instead.
func (p Policy) AssignEBIs(t *BearerTable, s Session) (revoked []Bearer, notTransferable QFISet, err error) {
	if t == nil {
		return nil, 0, errNoTable()
	}
	all, err := s.qfis()
	if err != nil {
		return nil, 0, err
	}
	if _, err := p.SessionTypeToEPS(s.Type); err != nil {
		return nil, 0, err
	}
	next := *t
	for _, f := range s.inAssignmentOrder() {
		if _, assigned := next.EBI(s.ID, f.QFI); assigned {
			continue
		}
		lost, err := p.assignEBI(&next, s, f)
		if err != nil && (f.QFI == s.DefaultQFI || !errors.Is(err, ErrUnmappable) && !errors.Is(err, ErrNoEBI)) {
			return nil, 0, err
		}
		revoked = append(revoked, lost...)
	}
	*t = next
	return revoked, all &^ t.flows(s.ID), nil
}

// inAssignmentOrder puts the default flow first and the rest by ARP, so that no
// flow takes an EBI only to lose it to a later one.
func (s Session) inAssignmentOrder() []Flow {
	rank := func(f Flow) uint8 {
		if f.QFI == s.DefaultQFI {
			return 0
		}
		return f.QoS.ARP.Priority
	}
	return slices.SortedStableFunc(slices.Values(s.Flows), func(a, b Flow) int { return cmp.Compare(rank(a), rank(b)) })
}

func (p Policy) assignEBI(t *BearerTable, s Session, f Flow) (revoked []Bearer, err error) {
	own, err := p.needsOwnBearer(s, f)
	if err != nil {
		return nil, err
	}
	if !own {
		linked, _ := t.DefaultBearer(s.ID)
		return nil, t.AddFlow(linked.EBI, f.QFI)
	}
	_, revoked, err = p.AllocateEBI(t, s.bearerFor(f))
	return revoked, err
}

// needsOwnBearer is false for a flow that shares the default bearer. The error is
// ErrUnmappable for one that can have no bearer at all.
func (p Policy) needsOwnBearer(s Session, f Flow) (bool, error) {
	isDefault := f.QFI == s.DefaultQFI
	switch gbr := f.QoS.IsGBR(); {
	case gbr && (isDefault || isNonIP(s.Type)):
		return false, unmappable("GBR flow %d of session %d cannot go on a default bearer", f.QFI, s.ID)
	case !gbr && !isDefault && (isNonIP(s.Type) || p.DedicatedNonGBR == nil || !p.DedicatedNonGBR(s.ID, f)):
		return false, nil
	}
	if _, err := p.QoSToEPS(f.QoS); err != nil {
		return false, err
	}
	return true, nil
}

// bearerFor returns the bearer, as yet without an EBI, that f has to itself.
func (s Session) bearerFor(f Flow) Bearer {
	return Bearer{Session: s.ID, Flows: QFIs(f.QFI), Default: f.QFI == s.DefaultQFI, ARP: f.QoS.ARP}
}

func (t *BearerTable) flows(session SessionID) (all QFISet) {
	for b := range t.Session(session) {
		all |= b.Flows
	}
	return all
}

// SessionToEPS returns the PDN connection that s becomes (TS 23.502 Annex C), with
// the bearers that t has for it, and the flows that do not transfer: those with
// no EBI, and those on a dedicated bearer that has no QCI or is of a Non-IP
// connection. A session whose default flow does not transfer cannot be mapped.
func (p Policy) SessionToEPS(t *BearerTable, s Session) (c Connection, notTransferable QFISet, err error) {
	if t == nil {
		return Connection{}, 0, errNoTable()
	}
	if notTransferable, err = s.qfis(); err != nil {
		return Connection{}, 0, err
	}
	if c.Type, err = p.SessionTypeToEPS(s.Type); err != nil {
		return Connection{}, 0, err
	}
	linked, _ := t.DefaultBearer(s.ID)
	if !linked.Flows.Has(s.DefaultQFI) {
		return Connection{}, 0, unmappable("the default flow of session %d is on no default bearer", s.ID)
	}
	if strangers := t.flows(s.ID) &^ notTransferable; strangers != 0 {
		return Connection{}, 0, invalid("session %d lacks flows %v, which have bearers", s.ID, strangers)
	}
	c.LinkedEBI, c.AMBR = linked.EBI, p.AMBRToEPS(s.AMBR)
	c.WasEthernet = c.Type == gtpv2.PDNTypeNonIP && s.Type == ngap.PDUSessionTypeEthernet
	for b := range t.Session(s.ID) {
		if !b.Default && c.Type == gtpv2.PDNTypeNonIP {
			continue
		}
		qos, err := p.bearerQoS(s, b)
		switch {
		case err == nil:
			c.Bearers = append(c.Bearers, EPSBearer{b.EBI, qos})
			notTransferable &^= b.Flows
		case b.Default || !errors.Is(err, ErrUnmappable):
			return Connection{}, 0, err
		}
	}
	return c, notTransferable, nil
}

// bearerQoS maps the QoS of the one flow that speaks for b.
func (p Policy) bearerQoS(s Session, b Bearer) (BearerQoS, error) {
	if b.Flows == 0 {
		return BearerQoS{}, invalid("EBI %d of session %d has no flow to take its QoS from", b.EBI, s.ID)
	}
	var chosen Flow
	for _, f := range s.Flows {
		switch {
		case !b.Flows.Has(f.QFI):
		case f.QoS.IsGBR() && (b.Default || b.Flows.Len() > 1):
			return BearerQoS{}, unmappable("GBR flow %d of session %d needs a dedicated bearer to itself", f.QFI, s.ID)
		case b.Default && !p.HighestQoS:
			if f.QFI == s.DefaultQFI {
				chosen = f
			}
		case chosen.QFI == 0 || p.outranks(f.QoS, chosen.QoS):
			chosen = f
		}
	}
	return p.QoSToEPS(chosen.QoS)
}

// outranks prefers a flow that has a QCI, then that QCI's priority, then the ARP's.
func (p Policy) outranks(a, b FlowQoS) bool {
	rank := func(q FlowQoS) int {
		const unknownPriority, noQCI = 256, 257
		qci, err := p.qci(q)
		if err != nil {
			return noQCI
		}
		c, _ := qci.Characteristics()
		return cmp.Or(int(c.Priority), unknownPriority)
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.ARP.Priority, b.ARP.Priority)) < 0
}

// SessionTo5GS returns the PDU session, of SSC mode 1, for a PDN connection that
// began in EPS (TS 23.502 4.11.1.1), and enters its bearers in t. Each bearer
// becomes one flow: the default bearer QFI 1, the others the next in their order.
// A dedicated bearer is returned as not transferable if it has no 5QI, if its QoS
// is faulty, or if the connection is Non-IP, which has its default bearer only
// (TS 23.501 5.7.1.4, TS 23.502 4.11.1.1). On an error t is as it was.
//
// A session that began in 5GS needs none of this: it gets back the flows that the
// SMF kept for the bearers that are left.
func (p Policy) SessionTo5GS(t *BearerTable, id SessionID, c Connection) (s Session, notTransferable EBISet, err error) {
	if t == nil {
		return Session{}, 0, errNoTable()
	}
	s = Session{ID: id, SSCMode: 1, AMBR: p.AMBRTo5GS(c.AMBR), DefaultQFI: 1}
	if s.Type, err = SessionTypeTo5GS(c.Type, c.WasEthernet); err != nil {
		return Session{}, 0, err
	}
	linked := slices.IndexFunc(c.Bearers, func(b EPSBearer) bool { return b.EBI == c.LinkedEBI })
	if linked < 0 {
		return Session{}, 0, invalid("the connection lacks its default bearer, EBI %d", c.LinkedEBI)
	}
	next := *t
	for i, b := range slices.Concat(c.Bearers[linked:linked+1], c.Bearers[:linked], c.Bearers[linked+1:]) {
		qos, err := p.QoSTo5GS(b.QoS)
		if dedicated := i > 0; dedicated && (err != nil || c.Type == gtpv2.PDNTypeNonIP) {
			if b.EBI < 1 || b.EBI > maxEBI || b.EBI == c.LinkedEBI {
				return Session{}, 0, invalid("dedicated bearer with EBI %d: want 1 to 15, and not the linked EBI", b.EBI)
			}
			notTransferable |= EBIs(b.EBI)
			continue
		}
		qfi := QFI(len(s.Flows) + 1)
		if err = cmp.Or(err, next.Add(Bearer{EBI: b.EBI, Session: id, Flows: QFIs(qfi), Default: i == 0, ARP: qos.ARP})); err != nil {
			return Session{}, 0, err
		}
		s.Flows = append(s.Flows, Flow{qfi, qos})
	}
	*t = next
	return s, notTransferable, nil
}
