package mapping

import (
	"cmp"
	"math"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/pfcp"
)

// ForwardingTunnel is the tunnel that takes the forwarded data of one E-RAB.
type ForwardingTunnel struct {
	EBI    EBI                  `json:"ebi"`
	Tunnel ident.TunnelEndpoint `json:"tunnel"`
}

// ForwardingOptions holds the SMF's choices for the rules of indirect data
// forwarding. The zero value is the default.
type ForwardingOptions struct {
	// NewTunnel gives each tunnel at the UPF. By default the UPF is asked to
	// choose them, as TS 29.244 5.5.1 has it.
	NewTunnel func() (ident.TunnelEndpoint, error)
	// IPv4 and IPv6 are the families that the UPF is asked for. With neither,
	// they are those of the tunnels that the data goes on to.
	IPv4, IPv6 bool
	// ChooseID ties together the PDRs of the one tunnel towards EPS. No other
	// PDR of the same request may use it.
	ChooseID uint8

	// FirstRuleID starts the numbers of the PDRs, of the FARs and of the QERs,
	// up to 15 of each, which the PFCP session must have free. By default it is 1000.
	FirstRuleID uint16
	// Precedence is that of every PDR. No two of them match the same packet.
	Precedence pfcp.Precedence
	// SourceNetwork and DestinationNetwork are the Network Instances of the PDRs
	// and of the FARs. By default there are none.
	SourceNetwork, DestinationNetwork pfcp.NetworkInstance
}

const defaultFirstRuleID = 1000

// Forwarding is the indirect data forwarding of one PDU session, as its SMF
// keeps it from the handover's preparation until the tunnels are released.
// The zero value forwards nothing.
type Forwarding struct {
	ForwardingRules
	// Bearers are the E-RABs that are forwarded, in the order of their EBIs.
	Bearers []ForwardedBearer `json:"bearers,omitzero"`
}

// ForwardedBearer is the part that one E-RAB has in a Forwarding.
type ForwardedBearer struct {
	EBI EBI `json:"ebi"`
	// Flows are, towards EPS, those that the PDR takes; towards 5GS, those that
	// the target accepted, of which the lowest is inserted.
	Flows QFISet     `json:"flows"`
	PDRID pfcp.PDRID `json:"pdrID"`
	// Tunnel is the UPF's, to which the source side sends. Towards EPS it is the
	// same for all the session's bearers. If the UPF chooses it, it is zero until Resolve.
	Tunnel ident.TunnelEndpoint `json:"tunnel,omitzero"`
}

// ForwardingToEPS gives the rules by which a UPF turns a session's forwarding
// tunnel into those of its E-RABs (TS 29.244 5.17.3): for each, a PDR that
// matches its flows and deletes the PDU Session Container, and a FAR.
//
// The tunnels are those that the SGW accepted. Any of another session's bearer
// is passed over, so the UE's whole list may be given for each session.
func ForwardingToEPS(bearers *BearerTable, session SessionID, tunnels []ForwardingTunnel, options ForwardingOptions) (Forwarding, error) {
	if err := checkForwardedSession(bearers, session); err != nil {
		return Forwarding{}, err
	}
	var targets [maxEBI + 1]ident.TunnelEndpoint
	for _, t := range tunnels {
		switch _, known := bearers.Bearer(t.EBI); {
		case !known:
			return Forwarding{}, invalid("forwarding tunnel for EBI %d, which no bearer has", t.EBI)
		case targets[t.EBI].IsValid():
			return Forwarding{}, invalid("two forwarding tunnels for EBI %d", t.EBI)
		case !isDestination(t.Tunnel):
			return Forwarding{}, invalid("forwarding tunnel for EBI %d has no valid address", t.EBI)
		}
		targets[t.EBI] = t.Tunnel
	}

	var f Forwarding
	for b := range bearers.Session(session) {
		if !targets[b.EBI].IsValid() {
			continue
		}
		if b.Flows == 0 { // a PDR without QFIs would match every flow
			return Forwarding{}, invalid("EBI %d has no flows to forward", b.EBI)
		}
		f.Bearers = append(f.Bearers, ForwardedBearer{EBI: b.EBI, Flows: b.Flows})
		f.FARs = append(f.FARs, options.far(len(f.FARs), targets[b.EBI], pfcp.InterfaceTypeSGWUPFDownlinkForwarding))
	}
	if err := f.addPDRs(options, true); err != nil {
		return Forwarding{}, err
	}
	for i, b := range f.Bearers {
		pdr := &f.PDRs[i]
		pdr.FARID, pdr.PDI.SourceInterfaceType = new(f.FARs[i].FARID), new(pfcp.InterfaceTypeN3Forwarding)
		pdr.OuterHeaderRemoval.PDUSessionContainer = true
		for qfi := range b.Flows.All() {
			pdr.PDI.QFIs = append(pdr.PDI.QFIs, pfcp.QFI(qfi))
		}
	}
	return f, nil
}

// ForwardingTo5GS gives the rules by which a UPF turns the forwarding tunnels of
// a session's E-RABs into the one that the target NG-RAN node gave (TS 29.244
// 5.17.3): one FAR, and for each E-RAB a PDR and a QER that inserts a QFI.
//
// An E-RAB is forwarded if the target accepted forwarding for any of its flows,
// and the lowest of those is the QFI inserted. With none accepted, target is not used.
func ForwardingTo5GS(bearers *BearerTable, session SessionID, accepted QFISet, target ident.TunnelEndpoint, options ForwardingOptions) (Forwarding, error) {
	if err := checkForwardedSession(bearers, session); err != nil || accepted == 0 {
		return Forwarding{}, err
	}
	if !isDestination(target) {
		return Forwarding{}, invalid("forwarding tunnel of session %d has no valid address", session)
	}
	var f Forwarding
	for b := range bearers.Session(session) {
		if flows := b.Flows & accepted; flows != 0 {
			f.Bearers = append(f.Bearers, ForwardedBearer{EBI: b.EBI, Flows: flows})
			accepted &^= flows
		}
	}
	if accepted != 0 {
		return Forwarding{}, invalid("flows %v of session %d are accepted for forwarding but on no bearer", accepted, session)
	}
	f.FARs = []pfcp.CreateFAR{options.far(0, target, pfcp.InterfaceTypeN3Forwarding)}
	if err := f.addPDRs(options, false); err != nil {
		return Forwarding{}, err
	}
	for i, b := range f.Bearers {
		qer := pfcp.CreateQER{QERID: pfcp.QERID(options.ruleID(i)), QFI: new(pfcp.QFI(b.Flows.First()))}
		f.QERs = append(f.QERs, qer)
		pdr := &f.PDRs[i]
		pdr.FARID, pdr.QERIDs = new(f.FARs[0].FARID), []pfcp.QERID{qer.QERID}
		pdr.PDI.SourceInterfaceType = new(pfcp.InterfaceTypeSGWUPFDownlinkForwarding)
	}
	return f, nil
}

func checkForwardedSession(bearers *BearerTable, session SessionID) error {
	if bearers != nil {
		for range bearers.Session(session) {
			return nil
		}
	}
	return invalid("session %d has no bearer to forward", session)
}

func isDestination(e ident.TunnelEndpoint) bool { return e.IsValid() && !e.Addr().IsUnspecified() }

// isLocalTunnel reports whether a node may have assigned e, which rules out a
// TEID of zero (TS 29.281 5.1).
func isLocalTunnel(e ident.TunnelEndpoint) bool { return isDestination(e) && e.TEID != 0 }

func (o ForwardingOptions) ruleID(index int) int {
	return int(cmp.Or(o.FirstRuleID, defaultFirstRuleID)) + index
}

// far is from Access to Access, as are the PDRs (TS 29.244 8.2.24, note 3).
func (o ForwardingOptions) far(index int, target ident.TunnelEndpoint, towards pfcp.InterfaceType) pfcp.CreateFAR {
	return pfcp.CreateFAR{
		FARID:       pfcp.FARID(o.ruleID(index)),
		ApplyAction: pfcp.ApplyAction{FORW: true},
		ForwardingParameters: &pfcp.ForwardingParameters{
			DestinationInterface:     pfcp.DestinationInterfaceAccess,
			NetworkInstance:          slices.Clone(o.DestinationNetwork),
			OuterHeaderCreation:      pfcp.NewOuterHeaderCreation(target),
			DestinationInterfaceType: &towards,
		},
	}
}

// addPDRs gives each bearer what its PDR has in either direction: a number, a
// local tunnel, which may be one for all, and the removal of its header.
func (f *Forwarding) addPDRs(o ForwardingOptions, oneTunnel bool) error {
	if last := o.ruleID(len(f.Bearers) - 1); last > math.MaxUint16 {
		return invalid("FirstRuleID %d leaves no room for %d PDRs", o.FirstRuleID, len(f.Bearers))
	}
	if !o.IPv4 && !o.IPv6 {
		for _, far := range f.FARs {
			target := far.ForwardingParameters.OuterHeaderCreation
			o.IPv4, o.IPv6 = o.IPv4 || target.IPv4.IsValid(), o.IPv6 || target.IPv6.IsValid()
		}
	}
	for i := range f.Bearers {
		b := &f.Bearers[i]
		b.PDRID = pfcp.PDRID(o.ruleID(i))
		local := &pfcp.FTEID{Choose: true, ChooseIPv4: o.IPv4, ChooseIPv6: o.IPv6}
		switch {
		case o.NewTunnel == nil && oneTunnel:
			local.ChooseID = new(o.ChooseID)
		case o.NewTunnel == nil:
		case oneTunnel && i > 0:
			b.Tunnel = f.Bearers[0].Tunnel
			local = pfcp.NewFTEID(b.Tunnel)
		default:
			tunnel, err := o.NewTunnel()
			if err != nil {
				return noTunnel(err, "EBI", int(b.EBI))
			}
			if !isLocalTunnel(tunnel) || slices.ContainsFunc(f.Bearers, func(other ForwardedBearer) bool { return other.Tunnel == tunnel }) {
				return invalid("NewTunnel gave %v for EBI %d: want an address and a fresh TEID that is not zero", tunnel, b.EBI)
			}
			b.Tunnel, local = tunnel, pfcp.NewFTEID(tunnel)
		}
		f.PDRs = append(f.PDRs, pfcp.CreatePDR{
			PDRID:              b.PDRID,
			Precedence:         new(o.Precedence),
			PDI:                pfcp.PDI{SourceInterface: pfcp.SourceInterfaceAccess, LocalFTEID: local, NetworkInstance: slices.Clone(o.SourceNetwork)},
			OuterHeaderRemoval: &pfcp.OuterHeaderRemoval{Header: headerOf(local)},
		})
	}
	return nil
}

func headerOf(local *pfcp.FTEID) pfcp.RemovedHeader {
	switch {
	case !local.ChooseIPv6 && !local.IPv6.IsValid():
		return pfcp.RemovedHeaderGTPUIPv4
	case !local.ChooseIPv4 && !local.IPv4.IsValid():
		return pfcp.RemovedHeaderGTPUIPv6
	}
	return pfcp.RemovedHeaderGTPU
}

// Resolve returns f with the tunnels that the UPF chose, from the Created PDRs
// of its response, in both Bearers and PDRs. Those of other PDRs are passed over.
// It is an error if one is lacking, or if they are not shared as was asked.
func (f Forwarding) Resolve(created []pfcp.CreatedPDR) (Forwarding, error) {
	rules, _, err := f.Allocate(func(pdr pfcp.CreatePDR) (ident.TunnelEndpoint, error) {
		for _, c := range created {
			if c.LocalFTEID != nil && (c.PDRID == pdr.PDRID || shareChooseID(&pdr, findPDR(f.PDRs, c.PDRID))) {
				return c.LocalFTEID.Endpoint(), nil
			}
		}
		return ident.TunnelEndpoint{}, newError(codec.ErrMissing, "the UPF's response has no F-TEID for PDR %d", pdr.PDRID)
	})
	if err != nil {
		return Forwarding{}, err
	}
	resolved := Forwarding{ForwardingRules: rules, Bearers: slices.Clone(f.Bearers)}
	for i := range resolved.Bearers {
		b := &resolved.Bearers[i]
		pdr := findPDR(rules.PDRs, b.PDRID)
		if pdr == nil || pdr.PDI.LocalFTEID == nil {
			return Forwarding{}, invalid("EBI %d has no PDR with a tunnel", b.EBI)
		}
		b.Tunnel = pdr.PDI.LocalFTEID.Endpoint()
		for _, c := range created {
			if c.PDRID == b.PDRID && c.LocalFTEID != nil && c.LocalFTEID.Endpoint() != b.Tunnel {
				return Forwarding{}, invalid("the UPF chose %v for PDR %d, which must have %v", c.LocalFTEID.Endpoint(), b.PDRID, b.Tunnel)
			}
		}
	}
	return resolved, nil
}

func shareChooseID(a, b *pfcp.CreatePDR) bool {
	if b == nil || b.PDI.LocalFTEID == nil {
		return false
	}
	x, y := a.PDI.LocalFTEID.ChooseID, b.PDI.LocalFTEID.ChooseID
	return x != nil && y != nil && *x == *y
}
