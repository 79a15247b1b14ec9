package check

import (
	"fmt"
	"slices"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/ngap"
)

const mappingClause = "TS 23.502 Annex C"

// checkFlows holds the bearers against the QoS flows: those that the source gNB
// had been given, or those that the target gNB is.
func (m *move) checkFlows(h handed) {
	if m.to == follow.EPS {
		for _, s := range m.sessionsBefore() {
			m.checkMapping(h, s, true)
		}
		return
	}
	var seen []ngap.PDUSessionID
	for _, e := range m.events {
		for _, s := range sessionsIn(e) {
			// After a move in idle mode the UE may ask for a session that it did not have.
			if !slices.Contains(seen, s.id) && (!m.idle || connectionOfSession(h, s) != nil) {
				m.checkBearerIDs(h, s)
				m.checkMapping(h, s, false)
			}
			seen = append(seen, s.id)
		}
	}
	if request, ok := decoded[*ngap.HandoverRequest](m.target); ok {
		var ofSessions ambr
		for _, s := range sessionsIn(m.target) {
			if s.ambr != nil {
				ofSessions = ofSessions.plus(*s.ambr)
			}
		}
		rate := request.UEAggregateMaximumBitRate
		m.checkUEAMBR(h, m.target, ofSessions, ambr{uint64(rate.UEAggregateMaximumBitRateUL), uint64(rate.UEAggregateMaximumBitRateDL)})
	}
}

// connectionOfSession returns the connection whose default bearer, or else any bearer, the session has.
func connectionOfSession(h handed, s session) *connection {
	var found *connection
	for _, f := range s.flows {
		c, _ := h.find(f.bearer)
		if c != nil && (found == nil || c.linked == f.bearer && len(s.on(found.linked)) == 0) {
			found = c
		}
	}
	return found
}

// checkBearerIDs checks the map from flows to E-RABs that the target gNB is given.
func (m *move) checkBearerIDs(h handed, s session) {
	p := m.between(h.event, s.event, "TS 23.502 4.11.1.2.2.2").about("PDU session %d", s.id)
	c := connectionOfSession(h, s)
	own := h
	if c != nil {
		own = handed{connections: []connection{*c}}
	}
	for _, f := range s.flows {
		if _, b := own.find(f.bearer); b == nil && f.bearer != 0 {
			p.about("QFI %d", f.qfi).differ("E-RAB ID", oneOf(own.ids()), fmt.Sprint(f.bearer))
		}
		if i := slices.IndexFunc(s.flows, func(other flow) bool { return other.qfi == f.qfi }); s.flows[i] != f {
			p.about("QFI %d", f.qfi).differ("flows", "one", "two")
		}
	}
	if c == nil {
		if len(s.on(0)) == len(s.flows) && !m.idle {
			p.differ("E-RAB IDs", oneOf(h.ids()), "none")
		}
		return
	}
	for _, b := range c.bearers {
		// The PCF may drop a dedicated bearer's rules, but then no flow is left with its QoS.
		astray := slices.ContainsFunc(s.flows, func(f flow) bool {
			_, its := h.find(f.bearer)
			return f.qos.class == b.qos.class && (its == nil || its.qos.class != b.qos.class)
		})
		if len(s.on(b.id)) == 0 && (b.id == c.linked || astray) && !m.idle {
			p.about("bearer %d", b.id).differ("flows", "one with its E-RAB ID", "none")
		}
	}
}

// checkMapping compares a session with its connection. The QoS of a bearer that is made for several flows is the operator's choice.
func (m *move) checkMapping(h handed, s session, toEPS bool) {
	c := connectionOfSession(h, s)
	if c == nil {
		return
	}
	towards := func(fiveGS *follow.Event) pair {
		if toEPS {
			return m.between(fiveGS, h.event, mappingClause)
		}
		return m.between(h.event, fiveGS, mappingClause)
	}
	for _, b := range c.bearers {
		flows := s.on(b.id)
		if len(flows) == 0 || flows[0].qos == (qos{}) || len(flows) > 1 && toEPS {
			continue
		}
		f, ok := modelOf(b, flows)
		if !ok {
			continue
		}
		// Flows with no bearer of their own go to the default one.
		if b.id == c.linked && toEPS && len(s.on(0)) > 0 {
			continue
		}
		if toEPS {
			towards(f.event).about("bearer %d", b.id).mappedQoS(f.qos, b.qos, true)
		} else {
			towards(f.event).about("PDU session %d QFI %d (bearer %d)", s.id, f.qfi, b.id).mappedQoS(b.qos, f.qos, false)
		}
	}
	p := towards(s.event).about("PDU session %d", s.id)
	inEPS, in5GS := addressTypes(c), s.kind.String()
	switch {
	case inEPS == "" || inEPS == in5GS:
	case toEPS:
		p.differ("type", in5GS, inEPS)
	default:
		p.differ("type", inEPS, in5GS)
	}
	switch {
	case s.ambr == nil:
	case toEPS:
		p.plausibleAMBR("APN-AMBR", *s.ambr, c.ambr)
	default:
		p.plausibleAMBR("AMBR", c.ambr, *s.ambr)
	}
}

// modelOf returns the flow that should have the bearer's QoS: the only one, or
// among several the one with its class. It reports false if the bearer may have
// its QoS from another, or is a blend of the highest that each has.
func modelOf(b bearer, flows []flow) (flow, bool) {
	if len(flows) == 1 {
		return flows[0], true
	}
	i := slices.IndexFunc(flows, func(f flow) bool { return f.qos.class == b.qos.class })
	model := flows[max(i, 0)]
	explained := slices.ContainsFunc(flows, func(f flow) bool {
		sameARP := f.qos.priority == b.qos.priority && f.qos.mayPreempt == b.qos.mayPreempt && f.qos.preemptable == b.qos.preemptable
		return mapsByPolicy(f.qos.class) || i >= 0 && sameARP && (f.qos.class == b.qos.class || f.qos.priority < model.qos.priority)
	})
	return model, !explained && !b.qos.guaranteed()
}

// addressTypes names the PDU session type that a connection's addresses show, if it has any.
func addressTypes(c *connection) string {
	switch {
	case c.ipv4.IsValid() && c.ipv6.IsValid():
		return ngap.PDUSessionTypeIPv4v6.String()
	case c.ipv4.IsValid():
		return ngap.PDUSessionTypeIPv4.String()
	case c.ipv6.IsValid():
		return ngap.PDUSessionTypeIPv6.String()
	}
	return ""
}
