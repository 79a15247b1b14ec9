package mapping

import (
	"errors"
	"fmt"
	"reflect"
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
	// Session has the rest of the PFCP session's rules. Apply keeps them at a UPF,
	// because a forwarding PDR may name their FARs and QERs. Create and Remove pass
	// them over, and an SMF has none.
	Session *SessionRules `json:"session,omitzero"`
}

// Equal reports whether the forwarding rules are the same, whatever else the two
// sessions have.
func (r ForwardingRules) Equal(other ForwardingRules) bool {
	r.Session, other.Session = nil, nil
	return reflect.DeepEqual(r, other)
}

// far looks among the forwarding rules and then among the session's.
func (r ForwardingRules) far(id pfcp.FARID) *pfcp.CreateFAR {
	if own := findFAR(r.FARs, id); own != nil || r.Session == nil {
		return own
	}
	return findFAR(r.Session.FARs, id)
}

// qer is like far. Of a session's QER only the gate and the QFI apply to forwarded
// data, which was policed when it first passed the UPF.
func (r ForwardingRules) qer(id pfcp.QERID) *pfcp.CreateQER {
	if own := findQER(r.QERs, id); own != nil || r.Session == nil {
		return own
	}
	shared := findQER(r.Session.QERs, id)
	if shared == nil {
		return nil
	}
	return &pfcp.CreateQER{QERID: id, GateStatus: shared.GateStatus, QFI: shared.QFI}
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
