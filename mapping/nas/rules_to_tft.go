package nas

import (
	"cmp"
	"math"
	"math/bits"
	"net/netip"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
)

// LeftOutRule is a QoS rule that does not transfer to EPS. The SMF deletes its
// PCC rule when the UE moves (TS 23.502 4.11.1.1).
type LeftOutRule struct {
	ID uint8
	// Reason is of kind mapping.ErrNoEBI if the rule's flow has no bearer,
	// mapping.ErrUnmappable if EPS lacks one of its components, and
	// codec.ErrLimit if its bearer's TFT is full.
	Reason error
}

// TFTsFromQoSRules returns the TFTs that steer a session's traffic onto its EPS
// bearers as rules steer it into flows. rules are all those of the session, each
// with the operation CreateRule, and one is the default.
//
// Filters keep their order, and share what they point to with those of rules.
// Each takes its rule's precedence, or the nearest that is free, since no two of a
// PDN connection may share one. A bearer with only downlink filters gains an uplink
// filter that no useful packet matches.
//
// If the default rule matches all, the default bearer has no TFT and takes what
// is left. It gets one only where a rule of its own must win over an overlapping
// rule of a dedicated bearer, or where the default rule matches only the uplink and
// the bearer's other rules only the downlink. A dedicated bearer has no TFT if none
// of its rules transfers, and is then of no use in EPS.
//
// A rule transfers whole or not at all. When a TFT is full, at 16 filters, the rules
// that come first in the slice have the places. A TFT may be too long for one IE:
// MappedEPSBearerContexts sends it in parts, and other senders call [TFT.Split].
func TFTsFromQoSRules(rules QoSRules, bearers *mapping.BearerTable, session mapping.SessionID) (map[mapping.EBI]TFT, []LeftOutRule, error) {
	a := allocation{rules: rules, bearers: bearers, session: session, filters: map[mapping.EBI][]TFTFilter{}}
	if e := a.run(); e != nil {
		return nil, nil, root(e, "QoSRules")
	}
	return a.tfts(), a.leftOut, nil
}

// allocation gathers each bearer's filters, at first with their rules' precedence.
type allocation struct {
	rules   QoSRules
	bearers *mapping.BearerTable
	session mapping.SessionID

	filters map[mapping.EBI][]TFTFilter
	leftOut []LeftOutRule
	// takesUplink is the default bearer if it must stay without an uplink filter,
	// so that it takes what is left of the uplink.
	takesUplink mapping.EBI
}

func (a *allocation) run() *codec.Error {
	defaultBearer, e := defaultBearerOf(a.bearers, a.session)
	if e != nil {
		return e
	}
	defaultAt, e := checkSessionRules(a.rules, defaultBearer)
	if e != nil {
		return e
	}
	defaultRule := &a.rules[defaultAt]
	takesRest := len(defaultRule.Filters) == 0 || defaultRule.matchesAll()
	if !takesRest {
		if e := a.admit(defaultBearer.EBI, defaultRule); e != nil {
			return fault.InItem(e, defaultAt)
		}
	}
	var sharing []int
	for i := range a.rules {
		switch ebi, ok := a.bearers.EBI(a.session, a.rules[i].QFI); {
		case i == defaultAt:
		case !ok:
			a.report(i, fault.In(fault.New(mapping.ErrNoEBI, "flow %d has no bearer", a.rules[i].QFI), "QFI"))
		case takesRest && ebi == defaultBearer.EBI:
			sharing = append(sharing, i)
		default:
			a.report(i, a.admit(ebi, &a.rules[i]))
		}
	}
	admit := a.admitIfShadowing
	hasUplink := func(i int) bool { return !a.rules[i].onlyMatches(DownlinkOnly) }
	if defaultRule.onlyMatches(UplinkOnly) && !slices.ContainsFunc(sharing, hasUplink) {
		a.takesUplink, admit = defaultBearer.EBI, a.admit
	}
	for _, i := range sharing {
		a.report(i, admit(defaultBearer.EBI, &a.rules[i]))
	}
	return nil
}

// onlyMatches reports whether the rule has filters, and all are of that direction.
func (q *QoSRule) onlyMatches(direction Direction) bool {
	return len(q.Filters) > 0 && !slices.ContainsFunc(q.Filters, func(f PacketFilter) bool { return f.Direction != direction })
}

func defaultBearerOf(bearers *mapping.BearerTable, session mapping.SessionID) (mapping.Bearer, *codec.Error) {
	if bearers != nil {
		if b, ok := bearers.DefaultBearer(session); ok {
			return b, nil
		}
	}
	return mapping.Bearer{}, unmappable("", "session %d has no default bearer", session)
}

// checkSessionRules returns the index of the default rule (TS 23.501 5.7.1.4).
func checkSessionRules(rules QoSRules, defaultBearer mapping.Bearer) (int, *codec.Error) {
	var w writer
	if rules.write(&w); w.fault() != nil {
		return 0, w.fault()
	}
	defaultAt := slices.IndexFunc(rules, func(r QoSRule) bool { return r.Default })
	if defaultAt < 0 {
		return 0, fault.New(codec.ErrMissing, "no default rule")
	}
	var taken [math.MaxUint8 + 1]bool
	for i, rule := range rules {
		var e *codec.Error
		switch {
		case rule.Operation != CreateRule:
			e = invalid("Operation", "%v, where the whole rule is needed", rule.Operation)
		case rule.QFI == 0:
			e = invalid("QFI", "0 names no flow")
		case taken[rule.Precedence]:
			e = fault.In(fault.New(codec.ErrRepeated, "%d", rule.Precedence), "Precedence")
		case rule.Default && i != defaultAt:
			e = fault.In(fault.New(codec.ErrRepeated, "a session has one default rule"), "Default")
		case rule.Default && !defaultBearer.Flows.Has(rule.QFI):
			e = invalid("QFI", "the default rule's flow %d is not on the default bearer", rule.QFI)
		case !rule.Default && rule.matchesAll():
			e = invalid("Filters", "only the default rule may match all")
		case rule.Precedence > rules[defaultAt].Precedence && rules[defaultAt].matchesAll():
			e = invalid("Precedence", "%d comes after the default rule, which matches all", rule.Precedence)
		}
		if e != nil {
			return 0, fault.InItem(e, i)
		}
		taken[rule.Precedence] = true
	}
	return defaultAt, nil
}

func (q *QoSRule) matchesAll() bool {
	return slices.ContainsFunc(q.Filters, func(f PacketFilter) bool { return f.MatchAll })
}

func (a *allocation) report(index int, e *codec.Error) {
	if e != nil {
		a.leftOut = append(a.leftOut, LeftOutRule{a.rules[index].ID, root(fault.InItem(e, index), "QoSRules")})
	}
}

// admit adds a rule's filters to a bearer if all of them fit.
func (a *allocation) admit(ebi mapping.EBI, rule *QoSRule) *codec.Error {
	return a.admitWith(ebi, rule)
}

func (a *allocation) admitWith(ebi mapping.EBI, rule *QoSRule, extra ...TFTFilter) *codec.Error {
	if len(rule.Filters) == 0 {
		return unmappable("Filters", "a TFT cannot hold a rule without any")
	}
	filters := slices.Clip(a.filters[ebi])
	for i, f := range rule.Filters {
		if e := f.checkExistsIn(inEPS); e != nil {
			e.Kind = mapping.ErrUnmappable
			return fault.In(fault.InItem(e, i), "Filters")
		}
		filters = append(filters, TFTFilter{rule.Precedence, f})
	}
	filters = append(filters, extra...)
	if len(a.withUplink(ebi, filters)) > maxBearerFilters {
		return fault.New(codec.ErrLimit, "the TFT of bearer %d is full", ebi)
	}
	a.filters[ebi] = filters
	return nil
}

// admitIfShadowing treats a rule of a default bearer that takes what is left. The
// rule needs filters only to keep its packets from a dedicated bearer, and then
// the rest of the traffic needs a filter too.
func (a *allocation) admitIfShadowing(defaultEBI mapping.EBI, rule *QoSRule) *codec.Error {
	var shadows, ethernet bool
	for ebi, filters := range a.filters {
		for _, other := range filters {
			for _, own := range rule.Filters {
				shadows = shadows || ebi != defaultEBI && rule.Precedence < other.Precedence && own.mayOverlap(&other.PacketFilter)
				ethernet = ethernet || own.hasEthernet() || other.hasEthernet()
			}
		}
	}
	switch {
	case !shadows:
		return nil
	case ethernet:
		return unmappable("Filters", "they need a TFT on the default bearer, and no TFT matches every Ethernet frame")
	case len(a.filters[defaultEBI]) > 0:
		return a.admit(defaultEBI, rule)
	}
	return a.admitWith(defaultEBI, rule, TFTFilter{math.MaxUint8, anyIPPacket()})
}

// mayOverlap is false only if no packet matches both filters.
func (f *PacketFilter) mayOverlap(g *PacketFilter) bool {
	addresses := func(p, q netip.Prefix, masked bool) bool {
		return masked || !p.IsValid() || !q.IsValid() || p.Overlaps(q)
	}
	ports := func(p, q *PortRange) bool { return p == nil || q == nil || p.Low <= q.High && q.Low <= p.High }
	return f.Direction&g.Direction != 0 &&
		addresses(f.RemoteAddress, g.RemoteAddress, f.RemoteMask.IsValid() || g.RemoteMask.IsValid()) &&
		addresses(f.LocalAddress, g.LocalAddress, f.LocalMask.IsValid() || g.LocalMask.IsValid()) &&
		(f.Protocol == nil || g.Protocol == nil || *f.Protocol == *g.Protocol) &&
		ports(f.LocalPorts, g.LocalPorts) && ports(f.RemotePorts, g.RemotePorts)
}

// anyIPPacket stands in for match-all, which EPS lacks. An empty mask on the
// traffic class serves IPv4 and IPv6 alike.
func anyIPPacket() PacketFilter {
	return PacketFilter{Direction: Bidirectional, TrafficClass: &TrafficClass{}}
}

// noUsefulUplink matches UDP to the discard port of the loopback address.
func noUsefulUplink(ipv6 bool) PacketFilter {
	const discard = 9
	loopback := netip.AddrFrom4([4]byte{127, 0, 0, 1})
	if ipv6 {
		loopback = netip.IPv6Loopback()
	}
	return PacketFilter{
		Direction:     UplinkOnly,
		RemoteAddress: netip.PrefixFrom(loopback, loopback.BitLen()),
		Protocol:      new(uint8(protocolUDP)),
		RemotePorts:   Port(discard),
	}
}

func isDownlinkOnly(filters []TFTFilter) bool {
	return !slices.ContainsFunc(filters, func(f TFTFilter) bool { return f.Direction != DownlinkOnly })
}

// withUplink adds the filter that a downlink-only bearer needs (TS 23.502 4.11.1.1).
func (a *allocation) withUplink(ebi mapping.EBI, filters []TFTFilter) []TFTFilter {
	if ebi == a.takesUplink || !isDownlinkOnly(filters) {
		return filters
	}
	ipv6 := slices.ContainsFunc(filters, func(f TFTFilter) bool { return f.RemoteAddress.Addr().Is6() || f.LocalAddress.Addr().Is6() })
	return append(slices.Clip(filters), TFTFilter{PacketFilter: noUsefulUplink(ipv6)})
}

// tfts makes precedences unique in the session, and identifiers in each bearer.
// Fifteen bearers of sixteen filters always find room in 256 precedences.
func (a *allocation) tfts() map[mapping.EBI]TFT {
	tfts := make(map[mapping.EBI]TFT, len(a.filters))
	var ordered, added []*uint8
	var catchAll *uint8
	for bearer := range a.bearers.Session(a.session) {
		admitted := a.filters[bearer.EBI]
		if len(admitted) == 0 {
			continue
		}
		filters := a.withUplink(bearer.EBI, admitted)
		renumber(filters)
		tfts[bearer.EBI] = TFT{Operation: CreateTFT, Filters: filters}
		for i := range filters {
			switch f := &filters[i]; {
			case i >= len(admitted):
				added = append(added, &f.Precedence)
			case bearer.Default && catchAll == nil && f.Precedence == math.MaxUint8 && f.isAnyIPPacket():
				catchAll = &f.Precedence
			default:
				ordered = append(ordered, &f.Precedence)
			}
		}
	}
	slices.SortStableFunc(ordered, func(p, q *uint8) int { return cmp.Compare(*p, *q) })
	if catchAll != nil {
		ordered = append(ordered, catchAll)
	}
	spread(ordered, math.MaxUint8)
	free := uint8(math.MaxUint8)
	for _, p := range added {
		for slices.ContainsFunc(ordered, func(q *uint8) bool { return *q == free }) {
			free--
		}
		*p, ordered = free, append(ordered, p)
	}
	for _, tft := range tfts {
		slices.SortFunc(tft.Filters, func(f, g TFTFilter) int { return cmp.Compare(f.Precedence, g.Precedence) })
	}
	return tfts
}

// spread makes sorted values rise strictly, up to top, and moves only those that must move.
func spread(values []*uint8, top uint8) {
	floor := 0
	for i, v := range values {
		ceiling := int(top) - (len(values) - 1 - i)
		*v = uint8(min(max(int(*v), floor), ceiling))
		floor = int(*v) + 1
	}
}

// renumber gives the lowest free identifier to each filter that repeats an earlier one's.
func renumber(filters []TFTFilter) {
	var wanted, used uint16
	for _, f := range filters {
		wanted |= 1 << f.ID
	}
	for i := range filters {
		id := &filters[i].ID
		if used&(1<<*id) != 0 {
			*id = uint8(bits.TrailingZeros16(^(wanted | used)))
		}
		used |= 1 << *id
	}
}
