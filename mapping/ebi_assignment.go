package mapping

import (
	"cmp"
	"errors"
	"slices"
)

// EBIRequest is what an SMF asks of the AMF in Namf_Communication_EBIAssignment
// (TS 23.502 4.11.1.4.1 step 2).
type EBIRequest struct {
	Session SessionID `json:"session"`
	// ARPs has one entry for each bearer that is wanted, the default bearer first.
	ARPs []ARP `json:"arps,omitzero"`
	// Released are EBIs of the session that the SMF gives back.
	Released EBISet `json:"released,omitzero"`
}

// EBIAssignment is the AMF's answer to an EBIRequest (step 7).
type EBIAssignment struct {
	Session  SessionID     `json:"session"`
	Assigned []AssignedEBI `json:"assigned,omitzero"`
	// Failed has the ARPs for which there was no EBI.
	Failed []ARP `json:"failed,omitzero"`
	// Released are the EBIs that the session had and has lost: those that the SMF
	// gave back, and any that the AMF revoked in favour of Assigned.
	Released EBISet `json:"released,omitzero"`
}

// AssignedEBI is all that an AMF knows of a bearer.
type AssignedEBI struct {
	EBI EBI `json:"ebi"`
	ARP ARP `json:"arp"`
}

// Assigned returns the bearers of a session, the default one first, as an SMF
// reports them to the UE's new AMF (TS 23.502 4.11.1.4.2).
func (t *BearerTable) Assigned(session SessionID) []AssignedEBI {
	var assigned []AssignedEBI
	for b := range t.Session(session) {
		at := len(assigned)
		if b.Default {
			at = 0
		}
		assigned = slices.Insert(assigned, at, AssignedEBI{b.EBI, b.ARP})
	}
	return assigned
}

// RequestEBIs is the SMF's first step of EBI assignment. It lists the ARP of each
// flow of s that needs a bearer of its own and has none in t, chosen and ordered as
// by [Policy.AssignEBIs], and gives back the bearers whose flows s no longer has.
// It does not change t. If the request has neither ARPs nor Released, there is no
// need to send it: pass [Policy.TakeEBIs] an answer with only Session set.
func (p Policy) RequestEBIs(t *BearerTable, s Session) (EBIRequest, error) {
	if t == nil {
		return EBIRequest{}, errNoTable()
	}
	next := *t
	released, err := p.dropEndedFlows(&next, s)
	if err != nil {
		return EBIRequest{}, err
	}
	own, _, err := p.flowsWithoutBearer(&next, s)
	if err != nil {
		return EBIRequest{}, err
	}
	request := EBIRequest{Session: s.ID, Released: released}
	for _, f := range own {
		request.ARPs = append(request.ARPs, f.QoS.ARP)
	}
	return request, nil
}

// GrantEBIs is the AMF's step. It frees the released EBIs in t, the AMF's table for
// all the UE's sessions, and finds one for each ARP as [Policy.AllocateEBI] does.
// revoked are the bearers that other sessions lost, whose SMFs the caller must tell
// (step 3). On an error t is as it was.
//
// The request does not say which bearer is the default one. The first ARP of a
// session that has no bearer is taken to be, and if it gets no EBI then none does.
func (p Policy) GrantEBIs(t *BearerTable, request EBIRequest) (answer EBIAssignment, revoked []Bearer, err error) {
	if t == nil {
		return EBIAssignment{}, nil, errNoTable()
	}
	for _, arp := range request.ARPs {
		if err := arp.check(); err != nil {
			return EBIAssignment{}, nil, err
		}
	}
	next := *t
	answer.Session = request.Session
	// An EBI that the session does not hold may be another's by now, and stays.
	for ebi := range (request.Released & next.ebis(request.Session)).All() {
		answer.Released |= ebisOf(next.Remove(ebi))
	}

	// No bearer of this answer gives way to another, whatever MayRevoke says.
	var granted EBISet
	sparing := p
	sparing.MayRevoke = func(held, wanted Bearer) bool { return !granted.Has(held.EBI) && p.mayRevoke(held, wanted) }

	startsSession := next.ebis(request.Session) == 0
	for i, arp := range inGrantingOrder(request.ARPs, startsSession) {
		isDefault := startsSession && i == 0
		ebi, lost, err := sparing.AllocateEBI(&next, Bearer{Session: request.Session, Default: isDefault, ARP: arp})
		if err != nil && isDefault {
			answer.Failed = slices.Clone(request.ARPs)
			break
		}
		if err != nil {
			answer.Failed = append(answer.Failed, arp)
			continue
		}
		granted |= EBIs(ebi)
		answer.Assigned = append(answer.Assigned, AssignedEBI{ebi, arp})
		for _, b := range lost {
			if b.Session == request.Session {
				answer.Released |= EBIs(b.EBI)
			} else {
				revoked = append(revoked, b)
			}
		}
	}
	*t = next
	return answer, revoked, nil
}

// inGrantingOrder sorts by priority, but leaves a default bearer first.
func inGrantingOrder(arps []ARP, firstIsDefault bool) []ARP {
	ordered := slices.Clone(arps)
	rest := ordered
	if firstIsDefault && len(rest) > 0 {
		rest = rest[1:]
	}
	slices.SortStableFunc(rest, func(a, b ARP) int { return cmp.Compare(a.Priority, b.Priority) })
	return ordered
}

// TakeEBIs is the SMF's last step (step 9). It removes the released bearers from t,
// gives each assigned EBI to a flow of that ARP that wants one, and puts the flows
// that share the default bearer on it. It returns the flows that are left without a
// bearer, and the EBIs that the SMF must give back in a further [EBIRequest], as when
// a flow has ended in the meantime.
//
// If the default flow is left without a bearer the session cannot transfer. That is
// no error: all its flows are then returned, and t has none of its bearers. On an
// error t is as it was.
func (p Policy) TakeEBIs(t *BearerTable, s Session, answer EBIAssignment) (notTransferable QFISet, unused EBISet, err error) {
	if t == nil {
		return 0, 0, errNoTable()
	}
	if err := answer.check(s.ID); err != nil {
		return 0, 0, err
	}
	next := *t
	for ebi := range (answer.Released & next.ebis(s.ID)).All() {
		unused |= ebisOf(next.Remove(ebi))
	}
	ended, err := p.dropEndedFlows(&next, s)
	if err != nil {
		return 0, 0, err
	}
	unused = (unused | ended) &^ answer.Released
	own, sharing, err := p.flowsWithoutBearer(&next, s)
	if err != nil {
		return 0, 0, err
	}

	for _, assigned := range answer.Assigned {
		if held, ok := next.Bearer(assigned.EBI); ok && held.Session == s.ID && held.ARP == assigned.ARP {
			continue // the answer is a repeated one
		}
		i := slices.IndexFunc(own, func(f Flow) bool { return f.QoS.ARP == assigned.ARP })
		if i < 0 {
			unused |= EBIs(assigned.EBI)
			continue
		}
		bearer := s.bearerFor(own[i])
		bearer.EBI = assigned.EBI
		if err := next.Add(bearer); err != nil {
			return 0, 0, err
		}
		own = slices.Delete(own, i, i+1)
	}

	if linked, ok := next.DefaultBearer(s.ID); ok {
		next.byEBI[linked.EBI].Flows |= sharing
	} else {
		unused |= ebisOf(next.RemoveSession(s.ID))
	}
	*t = next
	all, _ := s.qfis()
	return all &^ t.flows(s.ID), unused, nil
}

func (a EBIAssignment) check(session SessionID) error {
	if a.Session != session {
		return invalid("the EBI assignment is for session %d, not %d", a.Session, session)
	}
	var seen EBISet
	for _, assigned := range a.Assigned {
		if assigned.EBI < 1 || assigned.EBI > maxEBI || seen.Has(assigned.EBI) {
			return invalid("the EBI assignment has EBI %d: want each of 1 to 15 at most once", assigned.EBI)
		}
		seen |= EBIs(assigned.EBI)
	}
	return nil
}

// dropEndedFlows checks that s can transfer, takes the flows that it no longer has
// out of t, and returns the bearers that go with them.
func (p Policy) dropEndedFlows(t *BearerTable, s Session) (released EBISet, err error) {
	all, err := s.qfis()
	if err != nil {
		return 0, err
	}
	if _, err := p.SessionTypeToEPS(s.Type); err != nil {
		return 0, err
	}
	for qfi := range (t.flows(s.ID) &^ all).All() {
		released |= ebisOf(t.RemoveFlow(s.ID, qfi))
	}
	return released, nil
}

// flowsWithoutBearer returns the flows of s that are not in t and can transfer: those
// that need their own bearer, in the order of assignment, and those that share the default one.
func (p Policy) flowsWithoutBearer(t *BearerTable, s Session) (own []Flow, sharing QFISet, err error) {
	placed := t.flows(s.ID)
	for _, f := range s.inAssignmentOrder() {
		if placed.Has(f.QFI) {
			continue
		}
		needsOwn, err := p.needsOwnBearer(s, f)
		switch {
		case errors.Is(err, ErrUnmappable) && f.QFI != s.DefaultQFI:
		case err != nil:
			return nil, 0, err
		case needsOwn:
			own = append(own, f)
		default:
			sharing |= QFIs(f.QFI)
		}
	}
	return own, sharing, nil
}

func (t *BearerTable) ebis(session SessionID) (set EBISet) {
	for b := range t.Session(session) {
		set |= EBIs(b.EBI)
	}
	return set
}

func ebisOf(bearers []Bearer) (set EBISet) {
	for _, b := range bearers {
		set |= EBIs(b.EBI)
	}
	return set
}

func errNoTable() error { return invalid("nil bearer table") }
