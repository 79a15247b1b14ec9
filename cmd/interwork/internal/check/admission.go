package check

import (
	"fmt"
	"slices"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// An admitted is a bearer that the target RAN node took, with the tunnels that it gave.
type admitted struct {
	id                   ebi
	downlink, forwarding ident.TunnelEndpoint
	// qfis are the bearer's flows, if the forwarding tunnel is that of a whole session.
	qfis qfiSet
}

// admission reads the target's acknowledgement, and reports what in it was not asked for.
func (m *move) admission() (e *follow.Event, bearers []admitted) {
	e = accepted(m.target)
	switch ack := message(e).(type) {
	case *s1ap.HandoverRequestAcknowledge:
		_, asked, _ := m.erabs()
		for _, item := range ack.ERABAdmittedList {
			a := admitted{
				id:         ebi(item.ERABID),
				downlink:   follow.S1APTunnel(&item.TransportLayerAddress, &item.GTPTEID),
				forwarding: follow.S1APTunnel(item.DLTransportLayerAddress, item.DLGTPTEID),
			}
			if !slices.ContainsFunc(asked, func(r erab) bool { return r.id == a.id }) {
				m.between(m.target, e, "TS 36.413 8.4.2.2").differ("E-RAB ID", "one that was asked for", fmt.Sprint(a.id))
			}
			bearers = append(bearers, a)
		}
	case *ngap.HandoverRequestAcknowledge:
		asked := sessionsIn(m.target)
		for _, item := range ack.PDUSessionResourceAdmittedList {
			p := m.between(m.target, e, "TS 38.413 8.4.2.2")
			i := slices.IndexFunc(asked, func(s session) bool { return s.id == item.PDUSessionID })
			if transfer, _ := item.HandoverRequestAcknowledgeTransfer.Decode(); i < 0 {
				p.differ("PDU session ID", "one that was asked for", fmt.Sprint(item.PDUSessionID))
			} else if transfer != nil {
				bearers = append(bearers, admittedFlows(p.about("PDU session %d", item.PDUSessionID), asked[i], transfer)...)
			}
		}
	default:
		return nil, nil
	}
	return e, bearers
}

func admittedFlows(p pair, s session, transfer *ngap.HandoverRequestAcknowledgeTransfer) []admitted {
	var bearers []admitted
	for _, item := range transfer.QosFlowSetupResponseList {
		i := slices.IndexFunc(s.flows, func(f flow) bool { return f.qfi == int(item.QosFlowIdentifier) })
		if i < 0 {
			p.differ("QFI", "one that was asked for", fmt.Sprint(item.QosFlowIdentifier))
			continue
		}
		id := s.flows[i].bearer
		at := slices.IndexFunc(bearers, func(a admitted) bool { return a.id == id })
		if at < 0 {
			at = len(bearers)
			bearers = append(bearers, admitted{id: id, downlink: follow.NGAPTunnel(&transfer.DLNGUUPTNLInformation)})
		}
		if a := &bearers[at]; item.DataForwardingAccepted != nil {
			a.forwarding = follow.NGAPTunnel(transfer.DLForwardingUPTNLInformation)
			a.qfis = a.qfis.with(s.flows[i].qfi)
		}
	}
	for _, f := range s.flows {
		asked := ngap.QosFlowIdentifier(f.qfi)
		taken := slices.ContainsFunc(transfer.QosFlowSetupResponseList, func(item ngap.QosFlowItemWithDataForwarding) bool { return item.QosFlowIdentifier == asked })
		refused := slices.ContainsFunc(transfer.QosFlowFailedToSetupList, func(item ngap.QosFlowWithCauseItem) bool { return item.QosFlowIdentifier == asked })
		if !taken && !refused {
			p.about("QFI %d", f.qfi).differ("state", "admitted or refused", "left out")
		}
	}
	for _, direct := range transfer.DataForwardingResponseERABList {
		at := slices.IndexFunc(bearers, func(a admitted) bool { return a.id == ebi(direct.ERABID) })
		if at < 0 {
			p.differ("E-RAB to forward", "one with an admitted flow", fmt.Sprint(direct.ERABID))
			continue
		}
		bearers[at].forwarding, bearers[at].qfis = follow.NGAPTunnel(&direct.DLForwardingUPTNLInformation), 0
	}
	return bearers
}

func hasBearer(bearers []admitted, id ebi) bool {
	return slices.ContainsFunc(bearers, func(a admitted) bool { return a.id == id })
}

// checkAdmission follows the list of bearers that the target took back to the source.
func (m *move) checkAdmission() {
	ack, bearers := m.admission()
	response, ok := decoded[*gtpv2.ForwardRelocationResponse](accepted(m.core))
	if !ok || m.to == follow.UTRAN {
		return
	}
	h := m.handedOver()
	var setUp []ebi
	for _, b := range response.SetUpBearers {
		if b.EBI == nil {
			continue
		}
		id := ebi(*b.EBI)
		setUp = append(setUp, id)
		if c, _ := h.find(id); c == nil {
			m.between(m.core, m.core.Answer, "TS 29.274 7.3.2").differ("bearer set up", oneOf(h.ids()), fmt.Sprint(id))
		} else if ack != nil && !hasBearer(bearers, id) && m.wasRequested(id) && (m.to == follow.EPS || hasBearer(bearers, c.linked)) {
			// In 5GS a session that the gNB refuses as a whole may live on without a user plane.
			m.between(ack, m.core.Answer, "TS 29.274 7.3.2").about("bearer %d", id).differ("state", "not admitted", "set up")
		}
	}
	for _, a := range bearers {
		// A connection falls with its default bearer.
		c, _ := h.find(a.id)
		if c != nil && hasBearer(bearers, c.linked) && len(setUp) > 0 && !slices.Contains(setUp, a.id) {
			m.between(ack, m.core.Answer, "TS 29.274 7.3.2").about("bearer %d", a.id).differ("state", "set up", "left out")
		}
	}
	if command, ok := decoded[*s1ap.HandoverCommand](accepted(m.source)); ok {
		for _, item := range command.ERABtoReleaseListHOCmd {
			if slices.Contains(setUp, ebi(item.ERABID)) {
				m.between(m.core.Answer, m.source.Answer, "TS 36.413 8.4.1.2").about("E-RAB %d", item.ERABID).differ("state", "set up", "to be released")
			}
		}
	}
}

// wasRequested reports whether the target RAN node was asked for a bearer.
func (m *move) wasRequested(id ebi) bool {
	_, erabs, _ := m.erabs()
	return slices.ContainsFunc(erabs, func(r erab) bool { return r.id == id }) ||
		slices.ContainsFunc(sessionsIn(m.target), func(s session) bool { return len(s.on(id)) > 0 })
}
