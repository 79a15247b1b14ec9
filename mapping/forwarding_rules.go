package mapping

import (
	"errors"
	"fmt"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/pfcp"
)

// ForwardingRules are the PFCP rules of one session's indirect data forwarding.
// An SMF sends them with Create and takes them back with Remove. A UPF follows
// with Apply, Allocate and ForwarderRules. No method changes its receiver, and
// results share with it the IEs that they did not change.
type ForwardingRules struct {
	PDRs []pfcp.CreatePDR `json:"pdrs,omitzero"`
	FARs []pfcp.CreateFAR `json:"fars,omitzero"`
	QERs []pfcp.CreateQER `json:"qers,omitzero"`
}

// Create adds the rules to those that m creates. For a UPF that has no session
// yet, put the three lists in a Session Establishment Request instead.
func (r ForwardingRules) Create(m *pfcp.SessionModificationRequest) {
	m.CreatePDRs = append(m.CreatePDRs, r.PDRs...)
	m.CreateFARs = append(m.CreateFARs, r.FARs...)
	m.CreateQERs = append(m.CreateQERs, r.QERs...)
}

// Remove adds the rules to those that m removes, which frees their tunnels
// (TS 29.244 5.5.3).
func (r ForwardingRules) Remove(m *pfcp.SessionModificationRequest) {
	for _, pdr := range r.PDRs {
		m.RemovePDRs = append(m.RemovePDRs, pfcp.RemovePDR{PDRID: pdr.PDRID})
	}
	for _, far := range r.FARs {
		m.RemoveFARs = append(m.RemoveFARs, pfcp.RemoveFAR{FARID: far.FARID})
	}
	for _, qer := range r.QERs {
		m.RemoveQERs = append(m.RemoveQERs, pfcp.RemoveQER{QERID: qer.QERID})
	}
}

// Apply returns the forwarding rules that a UPF holds after m: r without those
// that m removes, and with the forwarding PDRs that it creates and their FARs
// and QERs. All else in m is the caller's to handle.
//
// A PDR is for forwarding if its Source Interface Type says so, or if it leads
// from Access into a tunnel on Access (TS 29.244 8.2.2). To update a rule that
// is held is ErrUnmappable: remove it and create another.
func (r ForwardingRules) Apply(m *pfcp.SessionModificationRequest) (ForwardingRules, error) {
	if m == nil {
		return ForwardingRules{}, invalid("nil Session Modification Request")
	}
	next := ForwardingRules{PDRs: slices.Clone(r.PDRs), FARs: slices.Clone(r.FARs), QERs: slices.Clone(r.QERs)}
	for _, gone := range m.RemovePDRs {
		next.PDRs = slices.DeleteFunc(next.PDRs, func(pdr pfcp.CreatePDR) bool { return pdr.PDRID == gone.PDRID })
	}
	for _, gone := range m.RemoveFARs {
		next.FARs = slices.DeleteFunc(next.FARs, func(far pfcp.CreateFAR) bool { return far.FARID == gone.FARID })
	}
	for _, gone := range m.RemoveQERs {
		next.QERs = slices.DeleteFunc(next.QERs, func(qer pfcp.CreateQER) bool { return qer.QERID == gone.QERID })
	}

	fars := slices.Concat(next.FARs, m.CreateFARs)
	for _, pdr := range m.CreatePDRs {
		if isForwardingPDR(pdr, fars) || findPDR(next.PDRs, pdr.PDRID) != nil {
			next.PDRs = append(next.PDRs, pdr)
		}
	}
	usedFARs, usedQERs := map[pfcp.FARID]bool{}, map[pfcp.QERID]bool{}
	for _, pdr := range next.PDRs {
		if pdr.FARID != nil {
			usedFARs[*pdr.FARID] = true
		}
		for _, id := range pdr.QERIDs {
			usedQERs[id] = true
		}
	}
	for _, far := range m.CreateFARs {
		if usedFARs[far.FARID] {
			next.FARs = append(next.FARs, far)
		}
	}
	for _, qer := range m.CreateQERs {
		if usedQERs[qer.QERID] {
			next.QERs = append(next.QERs, qer)
		}
	}

	if slices.ContainsFunc(m.UpdatePDRs, func(u pfcp.UpdatePDR) bool { return findPDR(next.PDRs, u.PDRID) != nil }) ||
		slices.ContainsFunc(m.UpdateFARs, func(u pfcp.UpdateFAR) bool { return findFAR(next.FARs, u.FARID) != nil }) ||
		slices.ContainsFunc(m.UpdateQERs, func(u pfcp.UpdateQER) bool { return findQER(next.QERs, u.QERID) != nil }) {
		return ForwardingRules{}, unmappable("the request updates a forwarding rule, which can only be removed and created")
	}
	if err := next.checkIDs(); err != nil {
		return ForwardingRules{}, err
	}
	return next, nil
}

func isForwardingPDR(pdr pfcp.CreatePDR, fars []pfcp.CreateFAR) bool {
	if t := pdr.PDI.SourceInterfaceType; t != nil {
		switch *t {
		case pfcp.InterfaceTypeN3Forwarding, pfcp.InterfaceTypeN9Forwarding, pfcp.InterfaceTypeSGWUPFDownlinkForwarding:
			return true
		}
	}
	if pdr.PDI.SourceInterface != pfcp.SourceInterfaceAccess || pdr.FARID == nil {
		return false
	}
	far := findFAR(fars, *pdr.FARID)
	return far != nil && far.ForwardingParameters != nil && far.ForwardingParameters.OuterHeaderCreation != nil &&
		far.ForwardingParameters.DestinationInterface == pfcp.DestinationInterfaceAccess
}

func (r ForwardingRules) checkIDs() error {
	for i, pdr := range r.PDRs {
		if findPDR(r.PDRs[:i], pdr.PDRID) != nil {
			return invalid("two PDRs have the ID %d", pdr.PDRID)
		}
	}
	for i, far := range r.FARs {
		if findFAR(r.FARs[:i], far.FARID) != nil {
			return invalid("two FARs have the ID %d", far.FARID)
		}
	}
	for i, qer := range r.QERs {
		if findQER(r.QERs[:i], qer.QERID) != nil {
			return invalid("two QERs have the ID %d", qer.QERID)
		}
	}
	return nil
}

// Allocate returns r with a tunnel in each PDR that asks the UPF to choose one,
// and the Created PDRs for the response. It calls newTunnel once for PDRs that
// share a CHOOSE ID (TS 29.244 5.5.3), and hands on its error. The PDR's
// LocalFTEID says which address families are wanted.
func (r ForwardingRules) Allocate(newTunnel func(pfcp.CreatePDR) (ident.TunnelEndpoint, error)) (ForwardingRules, []pfcp.CreatedPDR, error) {
	r.PDRs = slices.Clone(r.PDRs)
	var created []pfcp.CreatedPDR
	shared, used := map[uint8]ident.TunnelEndpoint{}, map[ident.TunnelEndpoint]bool{}
	for i := range r.PDRs {
		pdr := &r.PDRs[i]
		wanted := pdr.PDI.LocalFTEID
		if wanted == nil || !wanted.Choose {
			continue
		}
		var tunnel ident.TunnelEndpoint
		if wanted.ChooseID != nil {
			tunnel = shared[*wanted.ChooseID]
		}
		if !tunnel.IsValid() {
			if newTunnel == nil {
				return ForwardingRules{}, nil, invalid("PDR %d asks for a tunnel, and newTunnel is nil", pdr.PDRID)
			}
			var err error
			if tunnel, err = newTunnel(*pdr); err != nil {
				return ForwardingRules{}, nil, noTunnel(err, "PDR", int(pdr.PDRID))
			}
			if !isLocalTunnel(tunnel) || used[tunnel] {
				return ForwardingRules{}, nil, invalid("%v chosen for PDR %d: want an address and a fresh TEID that is not zero", tunnel, pdr.PDRID)
			}
		}
		if fits := wanted.ChooseIPv4 && tunnel.IPv4.IsValid() || wanted.ChooseIPv6 && tunnel.IPv6.IsValid(); !fits {
			return ForwardingRules{}, nil, invalid("%v chosen for PDR %d has no address of a family asked for", tunnel, pdr.PDRID)
		}
		used[tunnel] = true
		if wanted.ChooseID != nil {
			shared[*wanted.ChooseID] = tunnel
		}
		pdr.PDI.LocalFTEID = pfcp.NewFTEID(tunnel)
		created = append(created, pfcp.CreatedPDR{PDRID: pdr.PDRID, LocalFTEID: pfcp.NewFTEID(tunnel)})
	}
	return r, created, nil
}

// noTunnel makes a caller's error answer to errors.As for *codec.Error too.
func noTunnel(err error, what string, id int) error {
	if _, ok := errors.AsType[*codec.Error](err); ok {
		return err
	}
	return fmt.Errorf("%w: %w", newError(codec.ErrMissing, "no tunnel for %s %d", what, id), err)
}

func findRule[T any](rules []T, is func(*T) bool) *T {
	for i := range rules {
		if is(&rules[i]) {
			return &rules[i]
		}
	}
	return nil
}

func findPDR(pdrs []pfcp.CreatePDR, id pfcp.PDRID) *pfcp.CreatePDR {
	return findRule(pdrs, func(pdr *pfcp.CreatePDR) bool { return pdr.PDRID == id })
}

func findFAR(fars []pfcp.CreateFAR, id pfcp.FARID) *pfcp.CreateFAR {
	return findRule(fars, func(far *pfcp.CreateFAR) bool { return far.FARID == id })
}

func findQER(qers []pfcp.CreateQER, id pfcp.QERID) *pfcp.CreateQER {
	return findRule(qers, func(qer *pfcp.CreateQER) bool { return qer.QERID == id })
}
