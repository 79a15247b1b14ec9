package nas

import (
	"cmp"
	"maps"
	"math"
	"net/netip"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
)

// derivedPrecedence is kept for the rules that a UE derives by reflective QoS.
const derivedPrecedence = 80

// QoSRulesFromTFTs returns the rules that steer a session's traffic into flows as
// tfts steer it onto bearers. Each TFT has the operation CreateTFT, and every
// dedicated bearer has one. A bearer's rules name the lowest of its QFIs, so the table
// must have the flows.
//
// Filters of one bearer that follow each other in the order of evaluation form
// one rule of up to 15, with the precedence of the first or the nearest that is free. If the
// default bearer has no uplink filter, a default rule that matches all comes last;
// in an Unstructured session, clear its Filters. Otherwise the default bearer's last
// rule is the default. The filters that TFTsFromQoSRules adds are taken out again,
// and the others share what they point to with those of tfts.
//
// The default rule has ID 1, and the others count from 2 in the order of evaluation.
func QoSRulesFromTFTs(tfts map[mapping.EBI]TFT, bearers *mapping.BearerTable, session mapping.SessionID) (QoSRules, error) {
	defaultBearer, e := defaultBearerOf(bearers, session)
	if e != nil {
		return nil, root(e, "TFTs")
	}
	single, e := singleFilterRules(tfts, bearers, session)
	if e != nil {
		return nil, root(e, "TFTs")
	}
	defaultQFI := defaultBearer.Flows.First()
	var matchAll Direction
	switch last := len(single) - 1; {
	case !slices.ContainsFunc(single, func(r QoSRule) bool { return r.QFI == defaultQFI }):
		matchAll = Bidirectional
	case single[last].QFI == defaultQFI && single[last].Filters[0].isAnyIPPacket():
		single, matchAll = single[:last], Bidirectional
	case isDownlinkOnly(tfts[defaultBearer.EBI].Filters):
		matchAll = UplinkOnly // a bearer with no uplink filter takes what is left of the uplink
	}
	rules := joinNeighbours(single)
	if matchAll != 0 {
		rules = append(rules, QoSRule{
			Operation: CreateRule, Precedence: math.MaxUint8, QFI: defaultQFI,
			Filters: []PacketFilter{{ID: 1, Direction: matchAll, MatchAll: true}},
		})
	}
	numberRules(rules, defaultQFI)
	return rules, nil
}

// singleFilterRules returns a rule for each filter, in the order of evaluation.
func singleFilterRules(tfts map[mapping.EBI]TFT, bearers *mapping.BearerTable, session mapping.SessionID) (QoSRules, *codec.Error) {
	for bearer := range bearers.Session(session) {
		if bearer.Flows == 0 {
			return nil, fault.InItem(invalid("", "the table has no flow on this bearer"), int(bearer.EBI))
		}
		if _, ok := tfts[bearer.EBI]; !ok && !bearer.Default {
			return nil, fault.InItem(fault.New(codec.ErrMissing, "a dedicated bearer needs a TFT"), int(bearer.EBI))
		}
	}
	var rules QoSRules
	var precedences [math.MaxUint8 + 1]bool
	for _, ebi := range slices.Sorted(maps.Keys(tfts)) {
		bearer, ok := bearers.Bearer(ebi)
		if !ok || bearer.Session != session {
			return nil, fault.InItem(invalid("", "session %d has no such bearer", session), int(ebi))
		}
		tft := tfts[ebi]
		if e := tft.checkWhole(&precedences); e != nil {
			return nil, fault.InItem(e, int(ebi))
		}
		added := addedUplinkFilter(tft.Filters)
		for i, f := range tft.Filters {
			if i == added {
				continue
			}
			if e := f.to5GS(); e != nil {
				return nil, fault.InItem(fault.In(fault.InItem(e, i), "Filters"), int(ebi))
			}
			rules = append(rules, QoSRule{
				Operation: CreateRule, Precedence: f.Precedence, QFI: bearer.Flows.First(), Filters: []PacketFilter{f.PacketFilter},
			})
		}
	}
	slices.SortFunc(rules, func(a, b QoSRule) int { return cmp.Compare(a.Precedence, b.Precedence) })
	return rules, nil
}

// addedUplinkFilter returns the index of the filter that gives a downlink-only bearer
// an uplink, or -1. On its own that filter stays, since it is all that shuts the bearer.
func addedUplinkFilter(filters []TFTFilter) int {
	i := slices.IndexFunc(filters, func(f TFTFilter) bool { return f.isNoUsefulUplink() })
	if i < 0 || len(filters) == 1 {
		return -1
	}
	return i
}

// checkWhole requires a bearer's complete TFT, and marks the precedences that it takes.
func (t *TFT) checkWhole(precedences *[math.MaxUint8 + 1]bool) *codec.Error {
	if t.Operation != CreateTFT {
		return invalid("Operation", "%v, where the whole TFT is needed", t.Operation)
	}
	if _, e := t.split(); e != nil {
		return e
	}
	var ids [maxFilterID + 1]bool
	for i, f := range t.Filters {
		var e *codec.Error
		if ids[f.ID] {
			e = fault.In(fault.New(codec.ErrRepeated, "%d", f.ID), "ID")
		} else if precedences[f.Precedence] {
			e = fault.In(fault.New(codec.ErrRepeated, "%d, within the PDN connection", f.Precedence), "Precedence")
		}
		if e != nil {
			return fault.In(fault.InItem(e, i), "Filters")
		}
		ids[f.ID], precedences[f.Precedence] = true, true
	}
	return nil
}

// to5GS turns an IPv6 mask into a prefix length, and refuses what 5GS lacks.
func (f *PacketFilter) to5GS() *codec.Error {
	if length, contiguous := prefixLength(f.RemoteMask); f.RemoteMask.Is6() && contiguous {
		f.RemoteAddress, f.RemoteMask = netip.PrefixFrom(f.RemoteAddress.Addr(), length), netip.Addr{}
	}
	e := f.checkExistsIn(in5GS)
	if e != nil {
		e.Kind = mapping.ErrUnmappable
	}
	return e
}

func (f *PacketFilter) isAnyIPPacket() bool { return f.matchesAs(anyIPPacket()) }

func (f *PacketFilter) isNoUsefulUplink() bool {
	return f.matchesAs(noUsefulUplink(f.RemoteAddress.Addr().Is6()))
}

// matchesAs reports whether two filters differ in nothing but their identifiers.
func (f *PacketFilter) matchesAs(g PacketFilter) bool {
	g.ID = f.ID
	return f.Direction == g.Direction && f.Equal(g)
}

func joinNeighbours(single QoSRules) (rules QoSRules) {
	for _, rule := range single {
		if last := len(rules) - 1; last >= 0 && rules[last].QFI == rule.QFI && len(rules[last].Filters) < maxFilters {
			rules[last].Filters = append(rules[last].Filters, rule.Filters...)
		} else {
			rules = append(rules, rule)
		}
	}
	return rules
}

// numberRules marks the default rule, gives out identifiers, and steps round the reserved precedence.
func numberRules(rules QoSRules, defaultQFI mapping.QFI) {
	// With the reserved value cut out of the range, the rest is one run of numbers.
	precedences := make([]*uint8, len(rules))
	var defaultAt int
	for i := range rules {
		if precedences[i] = &rules[i].Precedence; rules[i].Precedence > derivedPrecedence {
			rules[i].Precedence--
		}
		if rules[i].QFI == defaultQFI {
			defaultAt = i
		}
	}
	spread(precedences, math.MaxUint8-1)
	nextID := uint8(2)
	for i := range rules {
		rule := &rules[i]
		if rule.Precedence >= derivedPrecedence {
			rule.Precedence++
		}
		if rule.Default = i == defaultAt; rule.Default {
			rule.ID = 1
		} else {
			rule.ID = nextID
			nextID++
		}
	}
}
