package check

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// checkHandover follows what the source RAN node said to the target, and the target's answer back.
func (m *move) checkHandover() {
	m.checkContainers()
	m.checkTarget()
	if m.crossesSystems() {
		m.checkHandoverTypes()
		m.checkCause()
		m.checkFailureCause()
	}
	m.checkHandoverSecurity()
	m.checkSRVCC()
}

func (m *move) sourceTarget() follow.Target {
	switch required := message(m.source).(type) {
	case *ngap.HandoverRequired:
		return follow.NGAPTarget(required.TargetID)
	case *s1ap.HandoverRequired:
		return follow.S1APTarget(required.TargetID)
	}
	return follow.Target{}
}

func (m *move) checkTarget() {
	request, ok := decoded[*gtpv2.ForwardRelocationRequest](m.core)
	if !ok {
		return
	}
	asked, passed := m.sourceTarget(), follow.GTPv2Target(request.TargetIdentification)
	if asked.Kind == "" || passed.Kind == "" {
		return
	}
	p := m.between(m.source, m.core, "TS 29.274 7.3.1, 8.51")
	if request.SelectedPLMNID != nil {
		same(p, "selected PLMN", asked.PLMN, *request.SelectedPLMNID)
	}
	// In a shared network the node's PLMN is not that of the selected area, and either may be meant.
	if passed.PLMN == nodePLMN(m.source) {
		asked.PLMN = passed.PLMN
	}
	same(p, "target", asked, passed)
}

// nodePLMN returns the PLMN in the target node's global ID.
func nodePLMN(required *follow.Event) ident.PLMN {
	var octets [3]byte
	switch m := required.Decoded.(type) {
	case *ngap.HandoverRequired:
		if t := m.TargetID.TargeteNBID; t != nil {
			octets = t.GlobalENBID.PLMNIdentity
		}
	case *s1ap.HandoverRequired:
		if t := m.TargetID.TargeteNBID; t != nil {
			octets = t.GlobalENBID.PLMNidentity
		} else if t := m.TargetID.TargetgNgRanNodeID; t != nil && t.GlobalRANNODEID.GNB != nil {
			octets = t.GlobalRANNODEID.GNB.GlobalGNBID.PLMNIdentity
		}
	}
	plmn, _ := ident.PLMNFromRANOctets(octets)
	return plmn
}

// container returns the transparent container of a message that carries one.
func container(e *follow.Event) []byte {
	switch m := e.Decoded.(type) {
	case *ngap.HandoverRequired:
		return m.SourceToTargetTransparentContainer
	case *ngap.HandoverRequest:
		return m.SourceToTargetTransparentContainer
	case *ngap.HandoverRequestAcknowledge:
		return m.TargetToSourceTransparentContainer
	case *ngap.HandoverCommand:
		return m.TargetToSourceTransparentContainer
	case *s1ap.HandoverRequired:
		return m.SourceToTargetTransparentContainer
	case *s1ap.HandoverRequest:
		return m.SourceToTargetTransparentContainer
	case *s1ap.HandoverRequestAcknowledge:
		return m.TargetToSourceTransparentContainer
	case *s1ap.HandoverCommand:
		return m.TargetToSourceTransparentContainer
	case *gtpv2.ForwardRelocationRequest:
		return follow.Container(m.EUTRANTransparentContainer, m.UTRANTransparentContainer, m.BSSContainer)
	case *gtpv2.ForwardRelocationResponse:
		return follow.Container(m.EUTRANTransparentContainer, m.UTRANTransparentContainer, m.BSSContainer)
	case *gtpv2.SRVCCPSToCSRequest:
		return m.SourceToTargetContainer.Data
	case *gtpv2.SRVCCPSToCSResponse:
		if m.TargetToSourceContainer != nil {
			return m.TargetToSourceContainer.Data
		}
	}
	return nil
}

// steps returns each two neighbours among the events that the capture holds.
func steps(chain ...*follow.Event) (pairs [][2]*follow.Event) {
	chain = slices.DeleteFunc(chain, func(e *follow.Event) bool { return e == nil })
	for i := 1; i < len(chain); i++ {
		pairs = append(pairs, [2]*follow.Event{chain[i-1], chain[i]})
	}
	return pairs
}

func (m *move) checkContainers() {
	const clause = "TS 29.274 7.3.1, 7.3.2, 8.48"
	if m.to == "" { // towards GERAN the container is wrapped anew
		return
	}
	target := cmp.Or(m.target, m.first("SRVCC PS to CS Request"))
	for _, step := range steps(m.source, m.core, target) {
		m.between(step[0], step[1], clause).sameOctets("source to target container", container(step[0]), container(step[1]))
	}
	for _, step := range steps(accepted(target), accepted(m.core), accepted(m.source)) {
		m.between(step[0], step[1], clause).sameOctets("target to source container", container(step[0]), container(step[1]))
	}
}

// handoverType returns the ASN.1 name, which NGAP and S1AP share though their numbers differ.
func handoverType(e *follow.Event) string {
	switch m := message(e).(type) {
	case *ngap.HandoverRequired:
		return m.HandoverType.String()
	case *ngap.HandoverRequest:
		return m.HandoverType.String()
	case *ngap.HandoverCommand:
		return m.HandoverType.String()
	case *s1ap.HandoverRequired:
		return m.HandoverType.String()
	case *s1ap.HandoverRequest:
		return m.HandoverType.String()
	case *s1ap.HandoverCommand:
		return m.HandoverType.String()
	}
	return ""
}

func (m *move) checkHandoverTypes() {
	expected, ok := map[[2]follow.System]string{
		{follow.FiveGS, follow.EPS}: "fivegs-to-eps", {follow.EPS, follow.FiveGS}: "eps-to-5gs", {follow.FiveGS, follow.UTRAN}: "fivegs-to-utran",
	}[[2]follow.System{m.from, m.to}]
	// An MME that takes the AMF for another MME knows no better.
	disguised := m.core != nil && m.core.From == follow.MME && m.to == follow.EPS
	for _, e := range [...]*follow.Event{m.source, m.target, accepted(m.source)} {
		if ok && e != nil && (e != m.target || !disguised || handoverType(e) != "intralte") {
			clause := map[string]string{"NGAP": "TS 38.413 9.3.1.22", "S1AP": "TS 36.413 9.2.1.13"}[e.Protocol]
			same(m.between(cmp.Or(m.source, m.core, e), e, clause), "handover type", expected, handoverType(e))
		}
	}
}

// checkAnswerTEIDs holds the header of each GTP-C answer against the F-TEID that the request gave for it.
func (m *move) checkAnswerTEIDs() {
	for e, answer := range each[gtpv2.Message](m.events) {
		giver := e.Request
		if _, ok := answer.(*gtpv2.ForwardRelocationCompleteAcknowledge); ok {
			giver = answerTo(m.core)
		}
		given, found := senderFTEID(giver), answer.MessageHeader().TEID
		if given != nil && given.TEID != found && (found != 0 || e.Rejection == "") {
			m.between(giver, e, "TS 29.274 5.5.1").differ("header TEID", fmt.Sprintf("0x%08x", given.TEID), fmt.Sprintf("0x%08x", found))
		}
	}
}

func senderFTEID(e *follow.Event) *gtpv2.FTEID {
	switch m := message(e).(type) {
	case *gtpv2.ForwardRelocationRequest:
		return &m.SenderFTEID
	case *gtpv2.ForwardRelocationResponse:
		return m.SenderFTEID
	case *gtpv2.ContextRequest:
		return m.SenderFTEID
	case *gtpv2.ContextResponse:
		return m.SenderFTEID
	case *gtpv2.CreateSessionRequest:
		return &m.SenderFTEID
	case *gtpv2.ModifyBearerRequest:
		return m.SenderFTEID
	}
	return nil
}
