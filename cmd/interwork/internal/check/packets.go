package check

import (
	"fmt"
	"slices"
	"time"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/pfcp"
)

// A sighting is a packet on one of the forwarding tunnels.
type sighting struct {
	*follow.Packet
	tunnel tunnel
	// hop counts from the source, and bearer is 0 if it is not known.
	hop    int
	bearer ebi
	// before and after say that the same packet was seen on an earlier and a later hop.
	before, after bool
}

// A userPlane judges the packets of one move.
type userPlane struct {
	*move
	hops      []tunnels
	packets   []*follow.Packet
	sightings []*sighting
	// reported keeps to one finding for each tunnel and kind of fault.
	reported map[string]bool
}

// checkPackets takes the tunnels of each hop, from the source's on.
func (m *move) checkPackets(hops ...tunnels) {
	u := userPlane{move: m, reported: map[string]bool{}}
	for _, hop := range hops {
		// With direct forwarding every message has the same tunnels.
		hop = slices.DeleteFunc(slices.Clone(hop), func(t tunnel) bool {
			return slices.ContainsFunc(u.hops, func(earlier tunnels) bool {
				_, ok := earlier.at(t.endpoint)
				return ok
			})
		})
		u.hops = append(u.hops, hop)
	}
	// Once the tunnels are given up, their TEIDs may be those of a UE that the capture does not show.
	u.packets = slices.DeleteFunc(slices.Clone(m.episode.Packets), func(p *follow.Packet) bool {
		return m.teardown != nil && p.Order > m.teardown.Order || m.episode.Superseded != 0 && p.Order > m.episode.Superseded
	})
	for _, p := range u.packets {
		u.place(p)
	}
	u.checkBearersKept()
	u.checkDetours()
	u.checkStrays()
	u.checkEndMarkers()
}

func (u *userPlane) clause() string {
	if u.to == follow.FiveGS {
		return "TS 38.300 9.3.3.2"
	}
	return "TS 38.300 9.3.2.5"
}

func valueOfPacket(p *follow.Packet, text string) Value {
	name := "GTP-U G-PDU"
	if p.EndMarker {
		name = "GTP-U End Marker"
	}
	return Value{Text: text, Message: name, Place: p.Place}
}

func (u *userPlane) fault(subject string, p *follow.Packet, found string, expected Value) {
	once := fmt.Sprint(subject, p.Destination, p.TEID, p.QFI)
	if !u.reported[once] {
		u.reported[once] = true
		u.add(Finding{Kind: UserPlane, Subject: subject, Found: valueOfPacket(p, found), Expected: expected, Clause: u.clause(), order: p.Order})
	}
}

func isOn(p *follow.Packet, t tunnel) bool {
	return p.TEID == t.endpoint.TEID && isAt(t.endpoint, p.Destination)
}

func qfiText(qfi int) string {
	if qfi == follow.NoQFI {
		return "none"
	}
	return fmt.Sprint(qfi)
}

// place finds the hop and the bearer of a packet, and checks its QFI.
func (u *userPlane) place(p *follow.Packet) {
	for hop, all := range u.hops {
		on := slices.DeleteFunc(slices.Clone(all), func(t tunnel) bool { return !isOn(p, t) })
		if len(on) == 0 {
			continue
		}
		s := &sighting{Packet: p, tunnel: on[0], hop: hop}
		u.sightings = append(u.sightings, s)
		var allowed qfiSet
		for _, t := range on {
			allowed |= t.qfis
			if t.qfis == 0 || t.qfis.has(p.QFI) {
				s.bearer = t.bearer
			}
		}
		subject := "QFI on " + tunnelText(s.tunnel.endpoint)
		if allowed == 0 && p.QFI != follow.NoQFI {
			u.fault(subject, p, qfiText(p.QFI), valueIn(s.tunnel.event, "none"))
		} else if allowed != 0 && !allowed.has(p.QFI) {
			u.fault(subject, p, qfiText(p.QFI), valueIn(s.tunnel.event, oneOf(allowed.list())))
		}
		return
	}
}

// checkBearersKept finds each packet again on the next hop, where it must be on the same bearer.
func (u *userPlane) checkBearersKept() {
	byPayload := map[uint64][]*sighting{}
	for _, s := range u.sightings {
		if !s.EndMarker {
			byPayload[s.Payload] = append(byPayload[s.Payload], s)
		}
	}
	// The same payload may be sent on two bearers, so pairs that agree are taken first.
	for _, agreeing := range [...]bool{true, false} {
		for _, s := range u.sightings {
			if s.EndMarker || s.after {
				continue
			}
			next := u.nextHop(s.hop)
			i := slices.IndexFunc(byPayload[s.Payload], func(later *sighting) bool {
				return later.hop == next && !later.before && (!agreeing || s.bearer == later.bearer || s.bearer == 0 || later.bearer == 0)
			})
			if i < 0 {
				continue
			}
			later := byPayload[s.Payload][i]
			s.after, later.before = true, true
			if !agreeing {
				found := fmt.Sprintf("bearer %d (%s, QFI %s)", later.bearer, tunnelText(later.tunnel.endpoint), qfiText(later.QFI))
				u.fault("forwarded packet", later.Packet, found, valueOfPacket(s.Packet, fmt.Sprint("bearer ", s.bearer)))
			}
		}
	}
}

// nextHop returns the next one of which the capture holds any packet.
func (u *userPlane) nextHop(hop int) int {
	for hop++; hop < len(u.hops); hop++ {
		if slices.ContainsFunc(u.sightings, func(s *sighting) bool { return s.hop == hop }) {
			break
		}
	}
	return hop
}

// checkDetours looks for a packet that a hop lacks on the other tunnels of that hop's node.
func (u *userPlane) checkDetours() {
	seen := map[[2]uint64]bool{}
	for _, s := range u.sightings {
		seen[[2]uint64{s.Payload, uint64(s.hop)}] = true
	}
	for _, s := range u.sightings {
		for _, hop := range [...]int{s.hop - 1, s.hop + 1} {
			if s.EndMarker || hop < 0 || hop >= len(u.hops) || seen[[2]uint64{s.Payload, uint64(hop)}] {
				continue
			}
			expected, ok := u.hops[hop].of(s.bearer)
			if !ok && len(u.hops[hop]) > 0 && (s.bearer == 0 || u.hops[hop][0].bearer == 0) {
				expected, ok = u.hops[hop][0], true
			}
			cameLate := func(p *follow.Packet) bool { return p.Payload == s.Payload && isOn(p, expected) }
			if !ok || slices.ContainsFunc(u.episode.Packets, cameLate) {
				continue
			}
			if p := u.findDetour(s, hop, expected); p != nil {
				u.fault("forwarded packet", p, endpointText(p.Destination, p.TEID), valueIn(expected.event, tunnelText(expected.endpoint)))
			}
		}
	}
}

// findDetour returns the likeliest packet to be s on the hop that lacks it, or nil.
func (u *userPlane) findDetour(s *sighting, hop int, expected tunnel) *follow.Packet {
	const mostHops = 5 // of one packet, from the anchor to the source and on to the target
	all := u.tracker.Sightings(s.Payload)
	// A traffic generator sends every UE the same octets. Then a packet on another
	// UE's tunnel counts only if the capture holds this hop from beginning to end.
	unique := len(all) <= mostHops
	whole := u.teardown != nil && u.tracker.Covers(s.File, u.teardown.Time) &&
		slices.ContainsFunc(u.sightings, func(other *sighting) bool { return other.hop == hop })
	var best *follow.Packet
	distance := func(p *follow.Packet) int64 { return max(p.Order-s.Order, s.Order-p.Order) }
	for _, p := range all {
		relayed := hop < s.hop && p.Destination == s.Source || hop > s.hop && p.Source == s.Destination
		if !u.isDetour(p, s, hop, expected) || !unique && (!relayed || !p.Stray && !whole) {
			continue
		}
		if best == nil || p.Stray && !best.Stray || p.Stray == best.Stray && distance(p) < distance(best) {
			best = p
		}
	}
	return best
}

// isDetour reports whether p is what s was, or became, on a hop where it should have used the expected tunnel.
func (u *userPlane) isDetour(p *follow.Packet, s *sighting, hop int, expected tunnel) bool {
	const maxTransit = time.Second
	later := hop > s.hop
	if later != (p.Order > s.Order) || p.Time.Sub(s.Time).Abs() > maxTransit || p.Order < expected.event.Order {
		return false
	}
	// On its way to the source the packet passed the same nodes, the other way.
	if !later && p.Source == s.Destination {
		return false
	}
	return !isOn(p, expected) && (isAt(expected.endpoint, p.Destination) || p.TEID == expected.endpoint.TEID && p.Stray)
}

// checkStrays reports data for the UE that the source sends to the right node, on a tunnel that no message named.
func (u *userPlane) checkStrays() {
	command := accepted(u.source)
	for _, p := range u.packets {
		if command == nil || !p.Stray || p.Order < command.Order || p.Source == p.Destination {
			continue
		}
		fromSource := p.Source == command.Destination.Addr() ||
			slices.ContainsFunc(u.sightings, func(s *sighting) bool { return s.hop == 0 && s.Source == p.Source })
		if expected, ok := u.hops[0].find(func(t tunnel) bool { return isAt(t.endpoint, p.Destination) }); ok && fromSource {
			u.fault("forwarded packet", p, endpointText(p.Destination, p.TEID), valueIn(expected.event, "one such as "+tunnelText(expected.endpoint)))
		}
	}
}

// closes reports whether an End Marker is the end of the data that s is part of.
func closes(marker, s *sighting) bool {
	if !marker.EndMarker || marker.hop != s.hop || marker.tunnel.endpoint != s.tunnel.endpoint {
		return false
	}
	return marker.QFI == s.QFI || marker.QFI == follow.NoQFI || marker.bearer == s.bearer && s.bearer != 0
}

func (u *userPlane) checkEndMarkers() {
	markers := slices.DeleteFunc(slices.Clone(u.sightings), func(s *sighting) bool { return !s.EndMarker })
	teardown := u.teardown
	// Only a capture that reaches the release, from a network that uses End Markers, can lack one.
	due := u.arrival != nil && teardown != nil && u.switchedBefore(teardown) && (len(markers) > 0 || u.asksForEndMarkers())
	lacking := map[ebi]bool{}
	for _, s := range u.sightings {
		if s.EndMarker {
			continue
		}
		i := slices.IndexFunc(markers, func(marker *sighting) bool { return closes(marker, s) })
		where := tunnelText(s.tunnel.endpoint)
		switch {
		case i >= 0 && markers[i].Order < s.Order:
			u.fault("order on "+where, s.Packet, "data after the End Marker", valueOfPacket(markers[i].Packet, "no more data"))
		case i < 0 && due && !lacking[s.bearer] && !u.mayHaveMarker(s) && u.tracker.Covers(s.File, teardown.Time):
			lacking[s.bearer] = true
			u.fault("End Marker on "+where, s.Packet, "none after the data", valueIn(teardown, "one before the release"))
		}
	}
}

// mayHaveMarker allows for one that came after the release, or whose bearer is not known.
func (u *userPlane) mayHaveMarker(s *sighting) bool {
	return slices.ContainsFunc(u.episode.Packets, func(p *follow.Packet) bool {
		return p.EndMarker && isOn(p, s.tunnel) && (s.bearer == 0 || p.Order > u.teardown.Order)
	})
}

// switchedBefore reports whether the capture holds no sign that the path was still being switched at e.
func (u *userPlane) switchedBefore(e *follow.Event) bool {
	return !slices.ContainsFunc(u.events, func(other *follow.Event) bool {
		return other.Name() == "Modify Bearer Request" && (accepted(other) == nil || other.Answer.Order > e.Order) ||
			other.Protocol == "PFCP" && other.Rejection != ""
	})
}

func (u *userPlane) asksForEndMarkers() bool {
	for _, request := range each[*pfcp.SessionModificationRequest](u.events) {
		for _, far := range request.UpdateFARs {
			if p := far.UpdateForwardingParameters; p != nil && p.SMReqFlags != nil && p.SMReqFlags.SNDEM {
				return true
			}
		}
	}
	return false
}
