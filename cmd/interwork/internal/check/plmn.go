package check

import (
	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// ranPLMN reads the digit order of NGAP and S1AP, which for a three-digit MNC is not that of GTPv2.
func ranPLMN(octets [3]byte) *ident.PLMN {
	plmn, _ := ident.PLMNFromRANOctets(octets) // one that is not valid differs from all that are
	return &plmn
}

// selectedPLMN returns the network that the UE moves to, and the message that says so, or two nils.
func (m *move) selectedPLMN() (*ident.PLMN, *follow.Event) {
	if target := m.sourceTarget(); target.Kind != "" {
		return &target.PLMN, m.source
	}
	switch arrival := message(m.target).(type) {
	case *s1ap.InitialUEMessage:
		return ranPLMN(arrival.TAI.PLMNidentity), m.target
	case *ngap.InitialUEMessage:
		if nr := arrival.UserLocationInformation.UserLocationInformationNR; nr != nil {
			return ranPLMN(nr.TAI.PLMNIdentity), m.target
		}
	}
	if request, ok := decoded[*gtpv2.ForwardRelocationRequest](m.core); ok && request.SelectedPLMNID != nil {
		return request.SelectedPLMNID, m.core
	}
	return nil, nil
}

// checkPLMNs follows the selected network into the messages of the target's side.
func (m *move) checkPLMNs() {
	if request, ok := decoded[*gtpv2.ContextRequest](m.core); ok {
		m.checkServingPLMN(m.core, request.TargetPLMNID)
	}
	if request, ok := decoded[*s1ap.HandoverRequest](m.target); ok && request.HandoverRestrictionList != nil {
		m.checkServingPLMN(m.target, ranPLMN(request.HandoverRestrictionList.ServingPLMN))
	}
	if request, ok := decoded[*ngap.HandoverRequest](m.target); ok && request.MobilityRestrictionList != nil {
		m.checkServingPLMN(m.target, ranPLMN(request.MobilityRestrictionList.ServingPLMN))
	}
}

func (m *move) checkServingPLMN(e *follow.Event, found *ident.PLMN) {
	if m.crossesSystems() {
		expected, origin := m.selectedPLMN()
		sameIfBoth(m.between(origin, e, "TS 23.502 4.11.1"), "serving PLMN", expected, found)
	}
}
