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
	// ChooseID ties together the PDRs of the one tunnel towards EPS. No other PDR
	// of the session should use it, since some UPFs remember it from one request
	// to the next. By default it is 255, far from where SMFs start to count.
	ChooseID uint8

	// PDRPerQFI gives each flow its own PDR towards EPS, for a UPF that keeps only
	// the first QFI of a PDR. By default each E-RAB has one, as TS 29.244 5.17.3 says.
	PDRPerQFI bool
	// FlowQER names a QER that the PFCP session already has and that inserts the
	// flow's QFI, for a UPF that holds few QERs. Forwarding towards 5GS then uses
	// that one. By default, or if it returns false, a QER is created.
	FlowQER func(SessionID, QFI) (pfcp.QERID, bool)

	// FirstRuleID starts the numbers of the PDRs, of the FARs and of the QERs, which
	// the PFCP session must have free: up to 15 of each, or 63 PDRs with PDRPerQFI.
	// By default it is 1000.
	FirstRuleID uint16
	// Precedence is that of every PDR. No two of them match the same packet.
	Precedence pfcp.Precedence
	// SourceNetwork and DestinationNetwork are the Network Instances of the PDRs
	// and of the FARs. By default there are none.
	SourceNetwork, DestinationNetwork pfcp.NetworkInstance
}

const (
	defaultFirstRuleID = 1000
	defaultChooseID    = 255
)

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
	Flows QFISet `json:"flows"`
	// PDRID is the bearer's PDR, or with PDRPerQFI the first of them.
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
		far := options.far(len(f.FARs), targets[b.EBI], pfcp.InterfaceTypeSGWUPFDownlinkForwarding)
		f.FARs = append(f.FARs, far)
		f.Bearers = append(f.Bearers, ForwardedBearer{EBI: b.EBI, Flows: b.Flows, PDRID: options.pdrID(len(f.PDRs))})
		for _, qfis := range options.qfisOfPDRs(b.Flows) {
			pdr := options.pdr(len(f.PDRs), far.FARID, pfcp.InterfaceTypeN3Forwarding)
			pdr.PDI.QFIs = qfis
			pdr.OuterHeaderRemoval.PDUSessionContainer = true
			f.PDRs = append(f.PDRs, pdr)
		}
	}
	if err := f.addTunnels(options, true); err != nil {
		return Forwarding{}, err
	}
	return f, nil
}

// qfisOfPDRs returns what each PDR of one bearer matches.
func (o ForwardingOptions) qfisOfPDRs(flows QFISet) [][]pfcp.QFI {
	var all []pfcp.QFI
	for qfi := range flows.All() {
		all = append(all, pfcp.QFI(qfi))
	}
	if o.PDRPerQFI {
		return slices.Collect(slices.Chunk(all, 1))
	}
	return [][]pfcp.QFI{all}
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
	far := options.far(0, target, pfcp.InterfaceTypeN3Forwarding)
	f.FARs = []pfcp.CreateFAR{far}
	for i, b := range f.Bearers {
		qfi := b.Flows.First()
		qerID, exists := options.flowQER(session, qfi)
		if !exists {
			qerID = pfcp.QERID(options.ruleID(i))
			f.QERs = append(f.QERs, pfcp.CreateQER{QERID: qerID, QFI: new(pfcp.QFI(qfi))})
		}
		pdr := options.pdr(i, far.FARID, pfcp.InterfaceTypeSGWUPFDownlinkForwarding)
		pdr.QERIDs = []pfcp.QERID{qerID}
		f.PDRs = append(f.PDRs, pdr)
		f.Bearers[i].PDRID = pdr.PDRID
	}
	if err := f.addTunnels(options, false); err != nil {
		return Forwarding{}, err
	}
	return f, nil
}

func (o ForwardingOptions) flowQER(session SessionID, qfi QFI) (pfcp.QERID, bool) {
	if o.FlowQER == nil {
		return 0, false
	}
	return o.FlowQER(session, qfi)
}

func checkForwardedSession(bearers *BearerTable, session SessionID) error {
	if bearers != nil {
		for range bearers.Session(session) {
			return nil
		}
	}
	return invalid("session %d has no bearer to forward", session)
}

func isDestination(e ident.TunnelEndpoint) bool {
	return e.IsValid() && (isSpecified(e.IPv4) || isSpecified(e.IPv6))
}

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

func (o ForwardingOptions) pdrID(index int) pfcp.PDRID { return pfcp.PDRID(o.ruleID(index)) }

// pdr returns what a PDR has in either direction, but for its tunnel.
func (o ForwardingOptions) pdr(index int, far pfcp.FARID, from pfcp.InterfaceType) pfcp.CreatePDR {
	return pfcp.CreatePDR{
		PDRID:      o.pdrID(index),
		Precedence: new(o.Precedence),
		PDI: pfcp.PDI{
			SourceInterface:     pfcp.SourceInterfaceAccess,
			SourceInterfaceType: &from,
			NetworkInstance:     slices.Clone(o.SourceNetwork),
		},
		OuterHeaderRemoval: &pfcp.OuterHeaderRemoval{},
		FARID:              &far,
	}
}

// addTunnels gives each PDR its local tunnel, which may be one for all, or asks
// the UPF to choose it.
func (f *Forwarding) addTunnels(o ForwardingOptions, oneTunnel bool) error {
	if last := o.ruleID(len(f.PDRs) - 1); last > math.MaxUint16 {
		return invalid("FirstRuleID %d leaves no room for %d PDRs", o.FirstRuleID, len(f.PDRs))
	}
	if o.NewTunnel != nil {
		if err := f.chooseTunnels(o.NewTunnel, oneTunnel); err != nil {
			return err
		}
	}
	ipv4, ipv6 := o.IPv4, o.IPv6
	if !ipv4 && !ipv6 {
		ipv4, ipv6 = f.targetFamilies()
	}
	for i := range f.PDRs {
		var local *pfcp.FTEID
		switch {
		case o.NewTunnel == nil:
			local = &pfcp.FTEID{Choose: true, ChooseIPv4: ipv4, ChooseIPv6: ipv6}
			if oneTunnel {
				local.ChooseID = new(cmp.Or(o.ChooseID, defaultChooseID))
			}
		case oneTunnel:
			local = pfcp.NewFTEID(f.Bearers[0].Tunnel)
		default:
			local = pfcp.NewFTEID(f.Bearers[i].Tunnel)
		}
		f.PDRs[i].PDI.LocalFTEID = local
		f.PDRs[i].OuterHeaderRemoval.Header = headerOf(local)
	}
	return nil
}

// chooseTunnels gives each bearer a tunnel from the SMF's own supply.
func (f *Forwarding) chooseTunnels(newTunnel func() (ident.TunnelEndpoint, error), oneTunnel bool) error {
	for i := range f.Bearers {
		b := &f.Bearers[i]
		if oneTunnel && i > 0 {
			b.Tunnel = f.Bearers[0].Tunnel
			continue
		}
		tunnel, err := newTunnel()
		if err != nil {
			return noTunnel(err, "EBI", int(b.EBI))
		}
		taken := slices.ContainsFunc(f.Bearers, func(other ForwardedBearer) bool { return other.Tunnel == tunnel })
		if taken || !isLocalTunnel(tunnel) {
			return invalid("NewTunnel gave %v for EBI %d: want an address and a fresh TEID that is not zero", tunnel, b.EBI)
		}
		b.Tunnel = tunnel
	}
	return nil
}

// targetFamilies reports the address families of the tunnels that the data goes on to.
func (f *Forwarding) targetFamilies() (ipv4, ipv6 bool) {
	for _, far := range f.FARs {
		target := far.ForwardingParameters.OuterHeaderCreation
		ipv4 = ipv4 || target.IPv4.IsValid()
		ipv6 = ipv6 || target.IPv6.IsValid()
	}
	return ipv4, ipv6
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
	}
	for _, c := range created {
		pdr := findPDR(rules.PDRs, c.PDRID)
		if pdr == nil || pdr.PDI.LocalFTEID == nil || c.LocalFTEID == nil {
			continue
		}
		if chosen, want := c.LocalFTEID.Endpoint(), pdr.PDI.LocalFTEID.Endpoint(); chosen != want {
			return Forwarding{}, invalid("the UPF chose %v for PDR %d, which must have %v", chosen, c.PDRID, want)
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
