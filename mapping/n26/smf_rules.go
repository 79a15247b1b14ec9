package n26

import (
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

// installed returns the rules that the UPF may hold, and the bearers that it is known
// to forward. Without its answer the rules are kept only so that Release removes them.
func (sm *SMFContext) installed(s *step, upf *pfcp.SessionModificationResponse) (mapping.Forwarding, []mapping.ForwardedBearer) {
	switch {
	case upf == nil || len(sm.Forwarding.Bearers) == 0:
		return sm.Forwarding, nil
	case upf.Cause != pfcp.CauseRequestAccepted:
		return mapping.Forwarding{}, nil
	}
	rules := must(sm.Forwarding.Resolve(upf.CreatedPDRs)).in(s, own("SessionModificationResponse.CreatedPDRs"))
	return rules, rules.Bearers
}
