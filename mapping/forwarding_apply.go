package mapping

import (
	"cmp"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/pfcp"
)

// SessionRules are rules of a PFCP session, as its requests have left them.
type SessionRules struct {
	PDRs []pfcp.CreatePDR `json:"pdrs,omitzero"`
	FARs []pfcp.CreateFAR `json:"fars,omitzero"`
	QERs []pfcp.CreateQER `json:"qers,omitzero"`
}

// EstablishedRules returns the rules that a UPF holds for a new session, to which it
// applies each Session Modification Request with [ForwardingRules.Apply].
func EstablishedRules(m *pfcp.SessionEstablishmentRequest) (ForwardingRules, error) {
	if m == nil {
		return ForwardingRules{}, invalid("nil Session Establishment Request")
	}
	return ForwardingRules{}.Apply(&pfcp.SessionModificationRequest{CreatePDRs: m.CreatePDRs, CreateFARs: m.CreateFARs, CreateQERs: m.CreateQERs})
}

// Apply returns the rules that a UPF holds after m, which removes, creates and
// updates in that order. The forwarding PDRs, and the FARs and QERs that came with
// them, are in the result's own lists. All other rules are in its Session, and are
// the caller's to carry out. Start from [EstablishedRules] and apply every request,
// so that a forwarding PDR can name any FAR or QER of the session.
//
// A PDR is for forwarding if an interface type in it or in its FAR says so, or if
// it leads from Access into a tunnel on Access (TS 29.244 8.2.2). If that cannot be
// told because its FAR was never seen, the error is codec.ErrMissing.
//
// The result shares memory with m.
func (r ForwardingRules) Apply(m *pfcp.SessionModificationRequest) (ForwardingRules, error) {
	if m == nil {
		return ForwardingRules{}, invalid("nil Session Modification Request")
	}
	if err := r.checkIDs(); err != nil {
		return ForwardingRules{}, err
	}
	held := r.held()
	held.remove(m)
	held.create(m)
	if err := held.update(m); err != nil {
		return ForwardingRules{}, err
	}
	if err := held.findForwardingPDRs(m); err != nil {
		return ForwardingRules{}, err
	}
	return held.sorted()
}

// heldRule is a rule on its way through Apply.
type heldRule[ID comparable, Rule any] struct {
	id   ID
	rule Rule
	// forwarding marks a forwarding PDR, or a FAR or QER that came with one.
	forwarding bool
	// created marks a rule of this request, and clashes one whose ID was in use.
	created, clashes bool
}

type heldList[ID comparable, Rule any] []heldRule[ID, Rule]

func (l heldList[ID, Rule]) find(id ID) *heldRule[ID, Rule] {
	return findRule(l, func(h *heldRule[ID, Rule]) bool { return h.id == id })
}

func (l *heldList[ID, Rule]) keep(id ID, rule Rule, forwarding bool) {
	*l = append(*l, heldRule[ID, Rule]{id: id, rule: rule, forwarding: forwarding})
}

func (l *heldList[ID, Rule]) remove(id ID) {
	*l = slices.DeleteFunc(*l, func(h heldRule[ID, Rule]) bool { return h.id == id })
}

// create replaces a rule of the same ID. Whether that is an error is known only
// once the forwarding rules have been told from the caller's.
func (l *heldList[ID, Rule]) create(id ID, rule Rule) {
	if old := l.find(id); old != nil {
		old.rule, old.created, old.clashes = rule, true, true
		return
	}
	*l = append(*l, heldRule[ID, Rule]{id: id, rule: rule, created: true})
}

// heldRules are all the rules of a session.
type heldRules struct {
	pdrs heldList[pfcp.PDRID, pfcp.CreatePDR]
	fars heldList[pfcp.FARID, pfcp.CreateFAR]
	qers heldList[pfcp.QERID, pfcp.CreateQER]
}

// held counts a FAR or QER that no forwarding PDR names as the session's, since
// that is how a caller hands in those that it already has.
func (r ForwardingRules) held() *heldRules {
	h := new(heldRules)
	named := namedBy(r.PDRs)
	for _, pdr := range r.PDRs {
		h.pdrs.keep(pdr.PDRID, pdr, true)
	}
	for _, far := range r.FARs {
		h.fars.keep(far.FARID, far, named.fars[far.FARID])
	}
	for _, qer := range r.QERs {
		h.qers.keep(qer.QERID, qer, named.qers[qer.QERID])
	}
	session := valueOr(r.Session, SessionRules{})
	for _, pdr := range session.PDRs {
		h.pdrs.keep(pdr.PDRID, pdr, false)
	}
	for _, far := range session.FARs {
		h.fars.keep(far.FARID, far, false)
	}
	for _, qer := range session.QERs {
		h.qers.keep(qer.QERID, qer, false)
	}
	return h
}

func (h *heldRules) remove(m *pfcp.SessionModificationRequest) {
	for _, pdr := range m.RemovePDRs {
		h.pdrs.remove(pdr.PDRID)
	}
	for _, far := range m.RemoveFARs {
		h.fars.remove(far.FARID)
	}
	for _, qer := range m.RemoveQERs {
		h.qers.remove(qer.QERID)
	}
}

func (h *heldRules) create(m *pfcp.SessionModificationRequest) {
	for _, pdr := range m.CreatePDRs {
		h.pdrs.create(pdr.PDRID, pdr)
	}
	for _, far := range m.CreateFARs {
		h.fars.create(far.FARID, far)
	}
	for _, qer := range m.CreateQERs {
		h.qers.create(qer.QERID, qer)
	}
}

// findForwardingPDRs marks the PDRs that m has made into forwarding ones.
func (h *heldRules) findForwardingPDRs(m *pfcp.SessionModificationRequest) error {
	for i := range h.pdrs {
		held := &h.pdrs[i]
		if held.forwarding {
			continue
		}
		pdr := held.rule
		var far *pfcp.CreateFAR
		if pdr.FARID != nil {
			if found := h.fars.find(*pdr.FARID); found != nil {
				far = &found.rule
			}
		}
		held.forwarding = isForwardingPDR(pdr, far)

		update := findRule(m.UpdatePDRs, func(u *pfcp.UpdatePDR) bool { return u.PDRID == pdr.PDRID })
		hasNewFAR := held.created || update != nil && update.FARID != nil
		if hasNewFAR && far == nil && !held.forwarding && dependsOnFAR(pdr) {
			return newError(codec.ErrMissing, "PDR %d may be for forwarding, but its FAR %d was never seen: start from EstablishedRules", pdr.PDRID, *pdr.FARID)
		}
		hasNewPDI := held.created || update != nil && update.PDI != nil
		if local := pdr.PDI.LocalFTEID; held.forwarding && !hasNewPDI && local != nil && local.Choose {
			return unmappable("PDR %d has become a forwarding one, and the tunnel that was chosen for it is not in Session.PDRs", pdr.PDRID)
		}
	}
	return nil
}

// isForwardingPDR takes a nil far for one that is not known.
func isForwardingPDR(pdr pfcp.CreatePDR, far *pfcp.CreateFAR) bool {
	if isForwardingInterface(pdr.PDI.SourceInterfaceType) {
		return true
	}
	if far == nil || far.ForwardingParameters == nil {
		return false
	}
	onward := far.ForwardingParameters
	if isForwardingInterface(onward.DestinationInterfaceType) && pdr.PDI.LocalFTEID != nil {
		return true
	}
	return pdr.PDI.SourceInterface == pfcp.SourceInterfaceAccess &&
		onward.DestinationInterface == pfcp.DestinationInterfaceAccess && onward.OuterHeaderCreation != nil
}

func isForwardingInterface(t *pfcp.InterfaceType) bool {
	return t != nil && slices.Contains([]pfcp.InterfaceType{
		pfcp.InterfaceTypeN3Forwarding, pfcp.InterfaceTypeN9Forwarding,
		pfcp.InterfaceTypeSGWUPFDownlinkForwarding, pfcp.InterfaceTypeSGWUPFUplinkForwarding,
		pfcp.InterfaceTypeENodeBDownlinkForwarding, pfcp.InterfaceTypeENodeBUplinkForwarding,
	}, *t)
}

// dependsOnFAR reports whether only its FAR can tell that pdr is not for forwarding.
// One that names another interface, or looks into the user's packets, is ordinary.
func dependsOnFAR(pdr pfcp.CreatePDR) bool {
	const predefined = 1 << 31 // TS 29.244 8.2.74
	return pdr.FARID != nil && *pdr.FARID&predefined == 0 &&
		pdr.PDI.SourceInterface == pfcp.SourceInterfaceAccess &&
		fieldBeyond(pdr.PDI, "SourceInterface", "LocalFTEID", "TrafficEndpointIDs", "NetworkInstance", "QFIs", "Unknown") == ""
}

// sorted parts the forwarding rules from the session's others.
func (h *heldRules) sorted() (ForwardingRules, error) {
	var r ForwardingRules
	var session SessionRules
	for _, pdr := range h.pdrs {
		switch {
		case !pdr.forwarding:
			session.PDRs = append(session.PDRs, pdr.rule)
		case pdr.clashes:
			return ForwardingRules{}, invalid("two PDRs have the ID %d", pdr.id)
		default:
			r.PDRs = append(r.PDRs, pdr.rule)
		}
	}
	forwarding, others := namedBy(r.PDRs), namedBy(session.PDRs)
	var farErr, qerErr error
	r.FARs, session.FARs, farErr = h.fars.sorted("FARs", forwarding.fars, others.fars)
	r.QERs, session.QERs, qerErr = h.qers.sorted("QERs", forwarding.qers, others.qers)
	if len(session.PDRs)+len(session.FARs)+len(session.QERs) > 0 {
		r.Session = &session
	}
	return orZero(r, cmp.Or(farErr, qerErr))
}

// sorted parts FARs or QERs by the PDRs that name them. One belongs to the
// forwarding if it came with a forwarding PDR and serves no other.
func (l heldList[ID, Rule]) sorted(name string, byForwarding, byOthers map[ID]bool) (own, session []Rule, err error) {
	for _, h := range l {
		switch {
		case h.clashes && byForwarding[h.id]:
			return nil, nil, invalid("two %s have the ID %v", name, h.id)
		case (h.forwarding || h.created) && byForwarding[h.id] && !byOthers[h.id]:
			own = append(own, h.rule)
		default:
			session = append(session, h.rule)
		}
	}
	return own, session, nil
}

type namedRules struct {
	fars map[pfcp.FARID]bool
	qers map[pfcp.QERID]bool
}

func namedBy(pdrs []pfcp.CreatePDR) namedRules {
	named := namedRules{map[pfcp.FARID]bool{}, map[pfcp.QERID]bool{}}
	for _, pdr := range pdrs {
		if pdr.FARID != nil {
			named.fars[*pdr.FARID] = true
		}
		for _, id := range pdr.QERIDs {
			named.qers[id] = true
		}
	}
	return named
}
