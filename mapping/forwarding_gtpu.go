package mapping

import (
	"bytes"
	"cmp"
	"net/netip"
	"reflect"
	"slices"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/pfcp"
)

// ForwarderRules gives the rules for [gtpu.Table.Set] that do what r says. A QER
// with a QFI means gtpu.InsertQFI; else the deletion of the PDU Session Container
// means gtpu.RemoveQFI; else it is gtpu.Relay. Where PDRs overlap, their
// precedence decides.
//
// Whatever the forwarder cannot honour is ErrUnmappable, naming the rule and the
// IE: a filter, a rate, usage reporting, marking, any action but forwarding, any
// header but GTP-U, an IE in Unknown. Of a QER in r.Session only the gate and
// the QFI count. Network Instances are left to the caller's sockets, so all FARs
// must have the same. Of a peer's two addresses, IPv4 is used unless the local
// tunnel has only IPv6.
func (r ForwardingRules) ForwarderRules() ([]gtpu.Rule, error) {
	if err := r.checkIDs(); err != nil {
		return nil, err
	}
	pdrs := slices.Clone(r.PDRs)
	slices.SortStableFunc(pdrs, func(a, b pfcp.CreatePDR) int { return cmp.Compare(precedenceOf(a), precedenceOf(b)) })

	var rules []gtpu.Rule
	tunnels := map[uint32]*tunnelClaims{}
	for _, pdr := range pdrs {
		rule, err := r.forwarderRule(pdr)
		if err != nil {
			return nil, err
		}
		if !bytes.Equal(r.networkOf(pdr), r.networkOf(pdrs[0])) {
			return nil, unmappable("PDRs %d and %d lead to different Network Instances, and the forwarder has one", pdrs[0].PDRID, pdr.PDRID)
		}
		if tunnels[rule.TEID] == nil {
			tunnels[rule.TEID] = &tunnelClaims{tunnel: pdr.PDI.LocalFTEID.Endpoint()}
		}
		reached, err := tunnels[rule.TEID].claim(pdr, &rule)
		if err != nil {
			return nil, err
		}
		if reached {
			rules = append(rules, rule)
		}
	}
	return rules, nil
}

// precedenceOf puts a PDR that has none, as on Sxa, last.
func precedenceOf(pdr pfcp.CreatePDR) uint64 {
	if pdr.Precedence == nil {
		return 1 << 32
	}
	return uint64(*pdr.Precedence)
}

// networkOf needs a PDR that forwarderRule has accepted.
func (r ForwardingRules) networkOf(pdr pfcp.CreatePDR) pfcp.NetworkInstance {
	return r.far(*pdr.FARID).ForwardingParameters.NetworkInstance
}

// tunnelClaims follows the PDRs of one TEID, in the order of their precedence.
type tunnelClaims struct {
	tunnel     ident.TunnelEndpoint
	precedence uint64
	level      QFISet // the flows claimed at that precedence
	above      QFISet // those claimed before it
	whole      bool   // a PDR without QFIs has taken all the rest
}

// claim gives rule the flows of pdr that are still free, and reports whether any
// packet is left for it.
func (c *tunnelClaims) claim(pdr pfcp.CreatePDR, rule *gtpu.Rule) (bool, error) {
	if tunnel := pdr.PDI.LocalFTEID.Endpoint(); tunnel != c.tunnel {
		return false, unmappable("PDR %d has %v and another %v, and the forwarder tells tunnels by TEID alone", pdr.PDRID, tunnel, c.tunnel)
	}
	if p := precedenceOf(pdr); p != c.precedence {
		c.precedence, c.above, c.level = p, c.above|c.level, 0
	}
	flows, whole := QFISet(0), len(pdr.PDI.QFIs) == 0
	for _, qfi := range pdr.PDI.QFIs {
		if qfi > maxQFI {
			return false, invalid("PDR %d matches QFI %d: want at most 63", pdr.PDRID, qfi)
		}
		flows |= QFIs(QFI(qfi))
	}
	if whole {
		flows = ^QFISet(0)
	}
	if flows &^= c.above; flows&c.level != 0 {
		return false, invalid("PDR %d and another of the same precedence match the same packets", pdr.PDRID)
	}
	reached := !c.whole && (whole || flows != 0)
	c.level, c.whole = c.level|flows, c.whole || whole
	if !whole {
		for qfi := range flows.All() {
			rule.MatchQFIs = append(rule.MatchQFIs, uint8(qfi))
		}
	}
	return reached, nil
}

// forwarderRule returns all of the rule for pdr but its MatchQFIs.
func (r ForwardingRules) forwarderRule(pdr pfcp.CreatePDR) (gtpu.Rule, error) {
	if err := checkForwardingPDR(pdr); err != nil {
		return gtpu.Rule{}, err
	}
	far := r.far(*pdr.FARID)
	if far == nil {
		return gtpu.Rule{}, invalid("PDR %d names FAR %d, which is not among the rules", pdr.PDRID, *pdr.FARID)
	}
	target, err := forwardingTarget(*far)
	if err != nil {
		return gtpu.Rule{}, err
	}
	local := pdr.PDI.LocalFTEID
	// With no family in common the FAR stands: the UPF may have other addresses.
	if reachable, err := ReachableTunnel(target, local.Endpoint()); err == nil {
		target = reachable
	}
	addr := target.Addr()
	if addr.Unmap().IsUnspecified() {
		return gtpu.Rule{}, invalid("FAR %d sends to %v", far.FARID, addr)
	}
	rule := gtpu.Rule{TEID: local.TEID, Action: gtpu.Relay, Peer: netip.AddrPortFrom(addr, gtpu.Port), PeerTEID: target.TEID}
	if pdr.OuterHeaderRemoval.PDUSessionContainer {
		rule.Action = gtpu.RemoveQFI
	}
	for _, id := range pdr.QERIDs {
		qer := r.qer(id)
		if qer == nil {
			return gtpu.Rule{}, invalid("PDR %d names QER %d, which is not among the rules", pdr.PDRID, id)
		}
		if err := checkForwardingQER(*qer); err != nil {
			return gtpu.Rule{}, err
		}
		if qer.QFI != nil {
			if rule.Action == gtpu.InsertQFI && rule.QFI != uint8(*qer.QFI) {
				return gtpu.Rule{}, invalid("the QERs of PDR %d insert both QFI %d and %d", pdr.PDRID, rule.QFI, *qer.QFI)
			}
			rule.Action, rule.QFI = gtpu.InsertQFI, uint8(*qer.QFI)
		}
	}
	return rule, nil
}

func checkForwardingPDR(pdr pfcp.CreatePDR) error {
	if ie := cmp.Or(
		fieldBeyond(pdr, "PDRID", "Precedence", "PDI", "OuterHeaderRemoval", "FARID", "QERIDs", "RATType"),
		fieldBeyond(pdr.PDI, "SourceInterface", "LocalFTEID", "NetworkInstance", "QFIs", "SourceInterfaceType"),
	); ie != "" {
		return unmappable("PDR %d has %s, which the forwarder cannot honour", pdr.PDRID, ie)
	}
	switch local, removal := pdr.PDI.LocalFTEID, pdr.OuterHeaderRemoval; {
	case local == nil:
		return unmappable("PDR %d has no LocalFTEID, and the forwarder matches only tunnels", pdr.PDRID)
	case local.Choose:
		return invalid("PDR %d still asks for a tunnel to be chosen: call Allocate first", pdr.PDRID)
	case !isLocalTunnel(local.Endpoint()):
		return invalid("PDR %d has the LocalFTEID %v: want an address and a TEID that is not zero", pdr.PDRID, local.Endpoint())
	case removal == nil || removal.Header != pfcp.RemovedHeaderGTPU && removal.Header != pfcp.RemovedHeaderGTPUIPv4 && removal.Header != pfcp.RemovedHeaderGTPUIPv6:
		return unmappable("PDR %d has no OuterHeaderRemoval of GTP-U, and the forwarder does not nest tunnels", pdr.PDRID)
	case pdr.FARID == nil:
		return invalid("PDR %d has no FARID", pdr.PDRID)
	}
	return nil
}

func forwardingTarget(far pfcp.CreateFAR) (ident.TunnelEndpoint, error) {
	p := far.ForwardingParameters
	ie := cmp.Or(fieldBeyond(far, "FARID", "ApplyAction", "ForwardingParameters", "BARID"), fieldBeyond(far.ApplyAction, "FORW", "Length"))
	if ie == "" && (!far.ApplyAction.FORW || p == nil || p.OuterHeaderCreation == nil) {
		return ident.TunnelEndpoint{}, unmappable("FAR %d does not forward with an OuterHeaderCreation", far.FARID)
	}
	if ie == "" {
		ie = cmp.Or(
			fieldBeyond(*p, "DestinationInterface", "NetworkInstance", "OuterHeaderCreation", "DestinationInterfaceType"),
			fieldBeyond(*p.OuterHeaderCreation, "Headers", "TEID", "IPv4", "IPv6"),
			fieldBeyond(p.OuterHeaderCreation.Headers, "GTPUIPv4", "GTPUIPv6"))
	}
	if ie != "" {
		return ident.TunnelEndpoint{}, unmappable("FAR %d has %s, which the forwarder cannot honour", far.FARID, ie)
	}
	target := p.OuterHeaderCreation.Endpoint()
	if !target.IsValid() || p.OuterHeaderCreation.Headers != pfcp.NewOuterHeaderCreation(target).Headers {
		return ident.TunnelEndpoint{}, invalid("the OuterHeaderCreation of FAR %d names no GTP-U tunnel", far.FARID)
	}
	return target, nil
}

func checkForwardingQER(qer pfcp.CreateQER) error {
	switch ie := fieldBeyond(qer, "QERID", "GateStatus", "QFI"); {
	case ie != "":
		return unmappable("QER %d has %s, which the forwarder cannot honour", qer.QERID, ie)
	case qer.GateStatus != pfcp.GateStatus{}:
		return unmappable("QER %d has a GateStatus that is not open, and the forwarder has no gates", qer.QERID)
	case qer.QFI != nil && *qer.QFI > maxQFI:
		return invalid("QER %d inserts QFI %d: want at most 63", qer.QERID, *qer.QFI)
	}
	return nil
}

// fieldBeyond returns the name of the first field of a struct that is set and is
// not among those honoured, or "". Going by what is honoured refuses the IEs
// of later releases too.
func fieldBeyond[T any](rule T, honoured ...string) string {
	for field, value := range reflect.ValueOf(rule).Fields() {
		if !isEmpty(value) && !slices.Contains(honoured, field.Name) {
			return field.Name
		}
	}
	return ""
}

func isEmpty(field reflect.Value) bool {
	return field.IsZero() || field.Kind() == reflect.Slice && field.Len() == 0
}
