package check

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

func endpointOf(all ...*gtpv2.FTEID) ident.TunnelEndpoint {
	for _, f := range all {
		if f != nil {
			return f.Endpoint()
		}
	}
	return ident.TunnelEndpoint{}
}

func isAt(e ident.TunnelEndpoint, address netip.Addr) bool {
	return address.IsValid() && (e.IPv4 == address || e.IPv6 == address)
}

// sameEndpoint allows either side to leave out one of two addresses.
func sameEndpoint(a, b ident.TunnelEndpoint) bool {
	agree := func(x, y netip.Addr) bool { return x == y || !x.IsValid() || !y.IsValid() }
	return a.TEID == b.TEID && sameNode(a, b) && agree(a.IPv4, b.IPv4) && agree(a.IPv6, b.IPv6)
}

func sameNode(a, b ident.TunnelEndpoint) bool { return isAt(a, b.IPv4) || isAt(a, b.IPv6) }

// nearMiss reports whether found was meant to be expected. One that shares neither
// address nor TEID with it may be that of a node in between, which the capture lacks.
func nearMiss(expected, found ident.TunnelEndpoint) bool {
	return !sameEndpoint(expected, found) && (sameNode(expected, found) || expected.TEID == found.TEID)
}

func known(e ident.TunnelEndpoint) bool { return e.Addr().IsValid() }

func teidText(teid uint32) string { return fmt.Sprintf("0x%08x", teid) }

func endpointText(address netip.Addr, teid uint32) string {
	return fmt.Sprintf("TEID %s at %v", teidText(teid), address)
}

func tunnelText(e ident.TunnelEndpoint) string {
	switch {
	case !known(e):
		return "none"
	case e.IPv4.IsValid() && e.IPv6.IsValid():
		return fmt.Sprint(endpointText(e.IPv4, e.TEID), " and ", e.IPv6)
	}
	return endpointText(e.Addr(), e.TEID)
}

// sameTunnel compares two endpoints, if both messages have one.
func (p pair) sameTunnel(subject string, expected, found ident.TunnelEndpoint) {
	if known(expected) && known(found) && !sameEndpoint(expected, found) {
		p.differ(subject, tunnelText(expected), tunnelText(found))
	}
}

// A tunnel is an endpoint as one message gave it.
type tunnel struct {
	event    *follow.Event
	bearer   ebi
	endpoint ident.TunnelEndpoint
	// qfis are those that its packets carry. It is empty for a tunnel of one bearer.
	qfis qfiSet
}

type tunnels []tunnel

func (all tunnels) with(t tunnel) tunnels {
	if !known(t.endpoint) {
		return all
	}
	return append(all, t)
}

func (all tunnels) find(matches func(tunnel) bool) (tunnel, bool) {
	if i := slices.IndexFunc(all, matches); i >= 0 {
		return all[i], true
	}
	return tunnel{}, false
}

func (all tunnels) of(id ebi) (tunnel, bool) {
	return all.find(func(t tunnel) bool { return t.bearer == id })
}

func (all tunnels) at(e ident.TunnelEndpoint) (tunnel, bool) {
	return all.find(func(t tunnel) bool { return sameEndpoint(t.endpoint, e) })
}

func (all tunnels) near(e ident.TunnelEndpoint) (tunnel, bool) {
	return all.find(func(t tunnel) bool { return nearMiss(t.endpoint, e) })
}

// ranDownlinks returns the tunnels on which the target RAN node receives.
func (m *move) ranDownlinks() tunnels {
	var all tunnels
	ack, bearers := m.admission()
	for _, a := range bearers {
		all = all.with(tunnel{event: ack, bearer: a.id, endpoint: a.downlink})
	}
	for e, response := range each[*s1ap.InitialContextSetupResponse](m.events) {
		for _, item := range response.ERABSetupListCtxtSURes {
			all = all.with(tunnel{event: e, bearer: ebi(item.ERABID), endpoint: follow.S1APTunnel(&item.TransportLayerAddress, &item.GTPTEID)})
		}
	}
	return all
}

// checkDownlinkTunnels follows the switch of the path from the target RAN node to the anchor.
func (m *move) checkDownlinkTunnels() {
	ran := m.ranDownlinks()
	downlinks := slices.Clone(ran)
	switchedBy := map[ebi]*follow.Event{}
	for e, request := range each[*gtpv2.ModifyBearerRequest](m.events) {
		for _, b := range request.BearerContexts {
			id := ebi(b.EBI)
			atSGW := tunnel{event: e, bearer: id, endpoint: endpointOf(b.S5USGWFTEID)}
			if other, ok := downlinks.at(atSGW.endpoint); ok && other.bearer != id {
				m.between(other.event, e, "TS 29.274 7.2.7").about("bearer %d", id).differ("downlink tunnel", fmt.Sprint("another than that of bearer ", other.bearer), tunnelText(atSGW.endpoint))
			}
			downlinks = downlinks.with(atSGW)
			if b.S1UENodeBFTEID != nil && m.to == follow.EPS && len(ran) > 0 && e.Order > ran[0].event.Order {
				switchedBy[id] = cmp.Or(switchedBy[id], e)
				m.checkENBTunnel(ran, tunnel{event: e, bearer: id, endpoint: b.S1UENodeBFTEID.Endpoint()}, switchedBy[id] == e)
			}
		}
	}
	if m.arrival != nil {
		m.checkSwitchedFARs(downlinks)
	}
}

// checkENBTunnel checks what the SGW is told of the eNB. Only the first word on a bearer is certain to be part of the move.
func (m *move) checkENBTunnel(ran tunnels, told tunnel, first bool) {
	p := m.between(ran[0].event, told.event, "TS 29.274 7.2.7").about("bearer %d", told.bearer)
	given, admitted := ran.of(told.bearer)
	_, ofAnyBearer := ran.at(told.endpoint)
	switch {
	case admitted && (first || ofAnyBearer):
		p.sameTunnel("downlink tunnel", given.endpoint, told.endpoint)
	case admitted || told.endpoint.TEID == 0: // a placeholder keeps a connection until it is released
	case ofAnyBearer || m.wasRequested(told.bearer):
		p.differ("downlink tunnel", "none, as it was not admitted", tunnelText(told.endpoint))
	}
}

// checkSwitchedFARs checks where the user plane is told to send once the UE has arrived.
func (m *move) checkSwitchedFARs(downlinks tunnels) {
	const clause = "TS 23.502 4.11.1.2"
	h := m.handedOver()
	takenBy := map[ident.TunnelEndpoint]*pfcp.SessionModificationRequest{}
	for e, request := range each[*pfcp.SessionModificationRequest](m.events) {
		// Only the move's own switch is judged, and it follows the message with the tunnel.
		earlier := slices.DeleteFunc(slices.Clone(downlinks), func(t tunnel) bool {
			return m.isSwitchedTo(t) && t.event.IsRequest || t.event.Order > e.Order || t.event.IsRequest && t.event.Answer != nil && t.event.Answer.Order < e.Order
		})
		slices.Reverse(earlier)
		var used []ident.TunnelEndpoint
		for _, far := range request.UpdateFARs {
			if far.UpdateForwardingParameters == nil || e.Order < m.arrival.Order || m.teardown != nil && e.Order > m.teardown.Order {
				continue
			}
			found := follow.OuterTunnel(far.UpdateForwardingParameters.OuterHeaderCreation)
			p := func(t tunnel) pair { return m.between(t.event, e, clause).about("FAR %d", far.FARID) }
			if t, ok := downlinks.at(found); ok {
				if other := takenBy[t.endpoint]; other != nil && other.SEID != request.SEID {
					p(t).differ("downlink tunnel", "one of its own session", tunnelText(found))
				}
				takenBy[t.endpoint] = request
				// On S5 each bearer has a tunnel, and so a FAR, of its own.
				if left, ok := leftOut(downlinks, t.event, request); ok && slices.Contains(used, found) && t.event.Protocol == "GTPv2" {
					p(left).sameTunnel("downlink tunnel", left.endpoint, found)
				}
				used = append(used, found)
			} else if t, ok := earlier.near(found); ok && known(found) && !h.hasPGWTunnel(found) {
				p(t).differ("downlink tunnel", "one such as "+tunnelText(t.endpoint), tunnelText(found))
			}
		}
	}
}

// isSwitchedTo reports whether any FAR of the move is told to send to t.
func (m *move) isSwitchedTo(t tunnel) bool {
	for _, request := range each[*pfcp.SessionModificationRequest](m.events) {
		if _, left := leftOut(tunnels{t}, t.event, request); !left {
			return true
		}
	}
	return false
}

// leftOut returns a tunnel that e gave and no FAR of the request sends to.
func leftOut(all tunnels, e *follow.Event, request *pfcp.SessionModificationRequest) (tunnel, bool) {
	return all.find(func(t tunnel) bool {
		return t.event == e && !slices.ContainsFunc(request.UpdateFARs, func(far pfcp.UpdateFAR) bool {
			p := far.UpdateForwardingParameters
			return p != nil && sameEndpoint(t.endpoint, follow.OuterTunnel(p.OuterHeaderCreation))
		})
	})
}

func (h handed) hasPGWTunnel(e ident.TunnelEndpoint) bool {
	return slices.ContainsFunc(h.ids(), func(id ebi) bool {
		_, b := h.find(id)
		return sameEndpoint(endpointOf(b.pgw), e)
	})
}
