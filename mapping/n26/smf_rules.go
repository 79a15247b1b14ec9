package n26

import (
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/pfcp"
)

// ask keeps rules that are about to be sent, and returns the request for them.
func (sm *SMFContext) ask(rules mapping.Forwarding) *pfcp.SessionModificationRequest {
	if len(rules.Bearers) == 0 {
		return nil
	}
	request := &pfcp.SessionModificationRequest{Header: pfcp.Header{SEID: sm.SEID}}
	rules.Create(request)
	sm.Forwarding = rules
	return request
}

func (sm *SMFContext) expectNoRules(s *step) {
	if len(sm.Forwarding.Bearers) > 0 {
		s.refuse("", ErrUnexpected, busy, 0, "the session's earlier forwarding rules have not been released")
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
	options := f.Forwarding
	matchAll := f.Interop.NoQFIForOneBearer && len(targets) == 1
	options.PDRPerQFI = (options.PDRPerQFI || f.Interop.PDRPerQFI) && !matchAll
	rules, err := mapping.ForwardingToEPS(&sm.Bearers, sm.ID, targets, options)
	part := s.part()
	part.check(own("SMF.Forwarding"), err)
	if s.forgive(&part) {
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
	rules, err := mapping.ForwardingTo5GS(&sm.Bearers, sm.ID, flows, target, f.Forwarding)
	part := s.part()
	part.check(own("SMF.Forwarding"), err)
	if s.forgive(&part) {
		return mapping.Forwarding{}
	}
	return rules
}
