package check

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/pfcp"
)

// A rule is a PDR with its FAR and QER, which together relay from one tunnel to another.
type rule struct {
	request *follow.Event
	// chosen is the message that has in.
	chosen  *follow.Event
	seid    uint64
	id      pfcp.PDRID
	in, out ident.TunnelEndpoint
	// matched are the QFIs that it applies to, or none for all. marked is the one that it adds.
	matched qfiSet
	marked  *pfcp.QFI
}

// rules returns those that were created while the move was prepared.
func (m *move) rules() []rule {
	var all []rule
	for _, e := range m.events {
		if end := cmp.Or(m.arrival, m.teardown); end != nil && e.Order > end.Order {
			break
		}
		var pdrs []pfcp.CreatePDR
		var fars []pfcp.CreateFAR
		var qers []pfcp.CreateQER
		var seid uint64
		switch request := e.Decoded.(type) {
		case *pfcp.SessionModificationRequest:
			pdrs, fars, qers, seid = request.CreatePDRs, request.CreateFARs, request.CreateQERs, request.SEID
		case *pfcp.SessionEstablishmentRequest:
			pdrs, fars, qers, seid = request.CreatePDRs, request.CreateFARs, request.CreateQERs, request.CPFSEID.SEID
		}
		for _, pdr := range pdrs {
			r := rule{request: e, chosen: e, seid: seid, id: pdr.PDRID, in: follow.LocalTunnel(pdr.PDI.LocalFTEID)}
			for _, c := range createdPDRs(accepted(e)) {
				if c.PDRID == pdr.PDRID && c.LocalFTEID != nil {
					r.in, r.chosen = follow.LocalTunnel(c.LocalFTEID), e.Answer
				}
			}
			for _, qfi := range pdr.PDI.QFIs {
				r.matched = r.matched.with(int(qfi))
			}
			for _, far := range fars {
				if pdr.FARID != nil && far.FARID == *pdr.FARID && far.ForwardingParameters != nil {
					r.out = follow.OuterTunnel(far.ForwardingParameters.OuterHeaderCreation)
				}
			}
			for _, qer := range qers {
				if slices.Contains(pdr.QERIDs, qer.QERID) && qer.QFI != nil {
					r.marked = qer.QFI
				}
			}
			if known(r.in) && known(r.out) {
				all = append(all, r)
			}
		}
	}
	return all
}

func createdPDRs(e *follow.Event) []pfcp.CreatedPDR {
	switch response := message(e).(type) {
	case *pfcp.SessionModificationResponse:
		return response.CreatedPDRs
	case *pfcp.SessionEstablishmentResponse:
		return response.CreatedPDRs
	}
	return nil
}

func receivingOn(rules []rule, e ident.TunnelEndpoint) []rule {
	return slices.DeleteFunc(slices.Clone(rules), func(r rule) bool { return !sameEndpoint(r.in, e) })
}

// checkRulesToEPS requires the UPF to relay each flow from the source's tunnel to
// its bearer's. It fills in the bearer of a flow, where only the rules show it.
func (m *move) checkRulesToEPS(f *forwarding) {
	onward := orElse(f.between, f.sgwIn)
	for i, t := range f.source {
		if t.qfis == 0 {
			continue
		}
		qfi := t.qfis.list()[0]
		rules := receivingOn(f.rules, t.endpoint)
		if len(rules) == 0 {
			m.checkUnusedRules(f.rules, t, f.source, func(r rule) bool {
				_, ok := onward.at(r.out)
				return ok && (r.matched == 0 || r.matched.has(qfi))
			})
			continue
		}
		at := slices.IndexFunc(rules, func(r rule) bool { return r.matched == 0 || r.matched.has(qfi) })
		if at < 0 {
			var matched qfiSet
			for _, r := range rules {
				matched |= r.matched
			}
			m.between(rules[0].request, t.event, m.forwardingClause()).differ("QFI to forward", oneOf(matched.list()), fmt.Sprint(qfi))
			continue
		}
		r := rules[at]
		next, leadsOn := onward.at(r.out)
		if own, ok := onward.of(t.bearer); ok && (leadsOn || nearMiss(own.endpoint, r.out)) {
			m.between(own.event, r.request, m.forwardingClause()).about("QFI %d (bearer %d)", qfi, t.bearer).sameTunnel("forwarding tunnel", own.endpoint, r.out)
		} else if leadsOn && t.bearer == 0 {
			f.source[i].bearer = next.bearer
		}
	}
	for i, r := range f.rules {
		_, fromSource := f.source.at(r.in)
		next, leadsOn := onward.at(r.out)
		shared := slices.ContainsFunc(f.rules[:i], func(other rule) bool { return other.seid != r.seid && sameEndpoint(other.out, r.out) })
		if leadsOn && shared {
			m.between(next.event, r.request, m.forwardingClause()).about("PDR %d", r.id).differ("forwarding tunnel", "one of its own session", tunnelText(r.out))
		}
		if near, ok := unclaimed(onward, f.rules).near(r.out); ok && !leadsOn && (fromSource || r.matched != 0) {
			m.between(near.event, r.request, m.forwardingClause()).about("PDR %d", r.id).sameTunnel("forwarding tunnel", near.endpoint, r.out)
		}
	}
}

// unclaimed returns the tunnels that no rule sends to.
func unclaimed(all tunnels, rules []rule) tunnels {
	return slices.DeleteFunc(slices.Clone(all), func(t tunnel) bool {
		return slices.ContainsFunc(rules, func(r rule) bool { return sameEndpoint(r.out, t.endpoint) })
	})
}

// checkUnusedRules is for a tunnel t that no rule receives on. It is wrong if a
// rule that was meant for it receives on another, which is not among those signalled.
func (m *move) checkUnusedRules(rules []rule, t tunnel, signalled tunnels, meant func(rule) bool) {
	for _, r := range rules {
		_, used := signalled.at(r.in)
		shared := slices.ContainsFunc(receivingOn(rules, r.in), func(other rule) bool { return other.seid != r.seid })
		if (!used || shared) && meant(r) && nearMiss(r.in, t.endpoint) {
			m.between(r.chosen, t.event, m.forwardingClause()).sameTunnel("forwarding tunnel", r.in, t.endpoint)
		}
	}
}

// checkRulesTo5GS requires the UPF to relay each bearer to its session's tunnel, with the QFI of one of its flows.
func (m *move) checkRulesTo5GS(f forwarding) {
	ack := accepted(m.target)
	incoming := orElse(f.between, f.sgwOut)
	for _, t := range incoming {
		target, ok := f.target.of(t.bearer)
		switch {
		case ack == nil:
			continue
		case !ok || target.qfis == 0: // not accepted for forwarding, or forwarded directly
			if !ok || len(f.between) > 0 && m.isDirect() {
				m.sameForwarding(f.target, tunnels{t}, ack)
			}
			continue
		}
		rules := receivingOn(f.rules, t.endpoint)
		if len(rules) == 0 {
			m.checkUnusedRules(f.rules, t, incoming, func(r rule) bool { return sameEndpoint(r.out, target.endpoint) })
		}
		for _, r := range rules {
			p := m.between(ack, r.request, "TS 38.300 9.3.3.2").about("bearer %d", t.bearer)
			if nearMiss(target.endpoint, r.out) {
				p.sameTunnel("forwarding tunnel", target.endpoint, r.out)
			}
			if r.marked != nil && !m.flowsOf(t.bearer).has(int(*r.marked)) {
				p.differ("QFI to add", oneOf(target.qfis.list()), fmt.Sprint(*r.marked))
			}
		}
	}
}

// flowsOf returns the QFIs that the target gNB has for a bearer.
func (m *move) flowsOf(id ebi) qfiSet {
	var qfis qfiSet
	for _, s := range sessionsIn(m.target) {
		for _, f := range s.on(id) {
			qfis = qfis.with(f.qfi)
		}
	}
	return qfis
}
