package n26

import (
	"slices"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/pfcp"
)

// ask keeps rules that are about to be sent, and returns the request that puts them in the
// place of the superseded ones. It is nil if there are neither.
func (sm *SMFContext) ask(rules mapping.Forwarding) *pfcp.SessionModificationRequest {
	sm.Forwarding = rules
	if len(rules.PDRs) == 0 && len(sm.Superseded.PDRs) == 0 {
		return nil
	}
	request := &pfcp.SessionModificationRequest{Header: pfcp.Header{SEID: sm.SEID}}
	sm.Superseded.Remove(request)
	rules.Create(request)
	return request
}

// supersede marks the forwarding rules for removal by the next request to the UPF.
func (sm *SMFContext) supersede() {
	sm.Superseded.PDRs = joined(sm.Superseded.PDRs, sm.Forwarding.PDRs)
	sm.Superseded.FARs = joined(sm.Superseded.FARs, sm.Forwarding.FARs)
	sm.Superseded.QERs = joined(sm.Superseded.QERs, sm.Forwarding.QERs)
	sm.Forwarding = mapping.Forwarding{}
}

// joined is slices.Concat, but shares the second list if that is all there is.
func joined[T any](first, second []T) []T {
	if len(first) == 0 && len(second) > 0 {
		return slices.Clip(second)
	}
	return slices.Concat(first, second)
}

// optionsFor numbers new rules after the superseded ones, since a UPF may create before it removes.
// By default the new tunnels have the families of facing, the UPF's endpoint on the sender's side.
func (f SMF) optionsFor(sm *SMFContext, facing ident.TunnelEndpoint) mapping.ForwardingOptions {
	options := f.Forwarding
	if !options.IPv4 && !options.IPv6 {
		options.IPv4 = facing.IPv4.IsValid()
		options.IPv6 = facing.IPv6.IsValid()
	}
	for _, pdr := range sm.Superseded.PDRs {
		options.FirstRuleID = max(options.FirstRuleID, uint16(pdr.PDRID)+1)
	}
	return options
}

func (sm *SMFContext) expectNoRules(s *step) {
	if len(sm.Forwarding.Bearers) > 0 {
		s.refuse("", ErrUnexpected, busy, 0, "the handover's forwarding rules have been asked for already")
	}
}

// installed takes the UPF's answer, and returns the bearers that it is known to forward.
// Without a usable answer the rules are kept only so that Release removes them.
func (sm *SMFContext) installed(s *step, upf *pfcp.SessionModificationResponse) []mapping.ForwardedBearer {
	if upf == nil {
		return nil
	}
	if upf.Cause != pfcp.CauseRequestAccepted {
		s.remark(own("SessionModificationResponse.Cause"), ErrRejected, "%v", upf.Cause)
		if isRejection(upf.Cause) {
			sm.Forwarding = mapping.Forwarding{}
		}
		return nil
	}
	sm.Superseded = mapping.ForwardingRules{}
	if len(sm.Forwarding.Bearers) == 0 {
		return nil
	}
	rules, err := sm.Forwarding.Resolve(upf.CreatedPDRs)
	part := s.part()
	part.check(own("SessionModificationResponse.CreatedPDRs"), err)
	if s.forgive(&part) {
		return nil
	}
	sm.Forwarding = rules
	return rules.Bearers
}

func isRejection(c pfcp.Cause) bool {
	const firstRejection = 64 // TS 29.244 8.2.1
	return c >= firstRejection
}

// rulesToEPS gives no rules if they cannot be made, and the handover goes on without.
func (f SMF) rulesToEPS(s *step, sm *SMFContext, targets []mapping.ForwardingTunnel) mapping.Forwarding {
	for i := range targets {
		targets[i].Tunnel = withinReach(targets[i].Tunnel, sm.facingSGW())
	}
	options := f.optionsFor(sm, sm.Uplink)
	matchAll := f.Interop.NoQFIForOneBearer && len(targets) == 1
	options.PDRPerQFI = (options.PDRPerQFI || f.Interop.PDRPerQFI) && !matchAll
	rules, err := mapping.ForwardingToEPS(&sm.Bearers, sm.ID, targets, options)
	if !sm.canAskFor(s, rules, err) {
		return mapping.Forwarding{}
	}
	if matchAll {
		for i := range rules.PDRs {
			rules.PDRs[i].PDI.QFIs = nil
		}
	}
	return rules
}

// rulesTo5GS gives no rules if they cannot be made, and the handover goes on without.
func (f SMF) rulesTo5GS(s *step, sm *SMFContext, flows mapping.QFISet, target ident.TunnelEndpoint) mapping.Forwarding {
	rules, err := mapping.ForwardingTo5GS(&sm.Bearers, sm.ID, flows, withinReach(target, sm.Uplink), f.optionsFor(sm, sm.facingSGW()))
	if !sm.canAskFor(s, rules, err) {
		return mapping.Forwarding{}
	}
	return rules
}

// canAskFor reports whether the rules were made, and can be sent.
func (sm *SMFContext) canAskFor(s *step, rules mapping.Forwarding, err error) bool {
	part := s.part()
	part.check(own("SMF.Forwarding"), err)
	part.need(own("SMFContext.SEID"), sm.SEID != 0 || len(rules.PDRs) == 0)
	request := pfcp.SessionModificationRequest{CreatePDRs: rules.PDRs, CreateFARs: rules.FARs, CreateQERs: rules.QERs}
	part.checkAppends(own(request.MessageName()), request.AppendBinary)
	return !s.forgive(&part)
}

// facingSGW returns an endpoint of the forwarding UPF on the SGW's side. A V-UPF has no other
// than its Uplink.
func (sm *SMFContext) facingSGW() ident.TunnelEndpoint {
	if sm.HomeRouted {
		return sm.Uplink
	}
	linked, _ := sm.Bearers.DefaultBearer(sm.ID)
	return sm.BearerUplinks[linked.EBI]
}

// withinReach keeps the target's addresses of the families that the UPF is known to have. If
// there are none, the UPF may still have another interface, and can refuse if not.
func withinReach(target, upf ident.TunnelEndpoint) ident.TunnelEndpoint {
	reachable, err := mapping.ReachableTunnel(target, upf)
	if err != nil {
		return target
	}
	return reachable
}
