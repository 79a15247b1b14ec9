package check

import (
	"fmt"
	"slices"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// A qfiSet has a bit for each QFI.
type qfiSet uint64

const maxQFI = 63

func (s qfiSet) with(qfi int) qfiSet { return s | 1<<min(qfi, maxQFI) }

func (s qfiSet) has(qfi int) bool { return qfi >= 0 && qfi <= maxQFI && s&(1<<qfi) != 0 }

func (s qfiSet) list() []int {
	var qfis []int
	for qfi := range maxQFI + 1 {
		if s.has(qfi) {
			qfis = append(qfis, qfi)
		}
	}
	return qfis
}

// A forwarding has the tunnels of each message on the way from the target back to the source.
type forwarding struct {
	// target is from the target RAN node, between from the Forward Relocation Response, and source from the Handover Command.
	target, between, source tunnels
	// sgwOut is where the SGW was told to send, and sgwIn where it said that it receives.
	sgwOut, sgwIn tunnels
	// sgwInAlso has the SGW's other endpoints for the same bearers.
	sgwInAlso tunnels
	rules     []rule
}

func (m *move) forwardingClause() string {
	if m.to == follow.FiveGS {
		return "TS 23.502 4.11.1.2.2.2"
	}
	return "TS 23.502 4.11.1.2.1"
}

func (m *move) checkForwarding() {
	if m.idle || !m.crossesSystems() || m.to == follow.UTRAN {
		return
	}
	f := m.readForwarding()
	sgwIn := append(slices.Clone(f.sgwIn), f.sgwInAlso...)
	if m.to == follow.EPS {
		m.sameForwarding(f.target, f.sgwOut, accepted(m.target))
		m.checkRelayed(sgwIn, f.target, f.between)
		m.checkDirectToEPS(f)
		m.checkRulesToEPS(&f)
		m.checkPackets(f.source, orElse(f.between, f.sgwIn), orElse(f.target, f.sgwOut))
		return
	}
	m.checkRulesTo5GS(f)
	m.sameForwarding(f.between, f.sgwOut, accepted(m.core))
	m.checkRelayed(sgwIn, f.between, f.source)
	m.checkPackets(orElse(f.source, f.sgwIn), orElse(f.between, f.sgwOut), f.target)
}

func orElse(first, second tunnels) tunnels {
	if len(first) > 0 {
		return first
	}
	return second
}

func (m *move) readForwarding() forwarding {
	f := forwarding{rules: m.rules()}
	ack, bearers := m.admission()
	for _, a := range bearers {
		f.target = f.target.with(tunnel{ack, a.id, a.forwarding, a.qfis})
	}
	if response, ok := decoded[*gtpv2.ForwardRelocationResponse](accepted(m.core)); ok {
		for _, b := range response.SetUpBearers {
			if b.EBI != nil {
				f.between = f.between.with(tunnel{m.core.Answer, ebi(*b.EBI), endpointOf(b.SGWDownlinkFTEID, b.ENodeBDownlinkFTEID), 0})
			}
		}
	}
	for e, request := range each[*gtpv2.CreateIndirectDataForwardingTunnelRequest](m.events) {
		for _, b := range request.BearerContexts {
			f.sgwOut = f.sgwOut.with(tunnel{e, ebi(b.EBI), endpointOf(b.SGWDownlinkFTEID), 0})
			f.sgwOut = f.sgwOut.with(tunnel{e, ebi(b.EBI), endpointOf(b.ENodeBDownlinkFTEID), 0})
		}
	}
	for e, response := range each[*gtpv2.CreateIndirectDataForwardingTunnelResponse](m.events) {
		for _, b := range response.BearerContexts {
			// An eNB sends to the S1-U endpoint, and a UPF to the other.
			preferred := []*gtpv2.FTEID{b.S1USGWDownlinkFTEID, b.SGWDownlinkFTEID}
			if m.to == follow.EPS {
				slices.Reverse(preferred)
			}
			all := append(preferred, b.S12SGWDownlinkFTEID, b.S4USGWDownlinkFTEID)
			f.sgwIn = f.sgwIn.with(tunnel{e, ebi(b.EBI), endpointOf(all...), 0})
			for _, other := range all {
				f.sgwInAlso = f.sgwInAlso.with(tunnel{e, ebi(b.EBI), endpointOf(other), 0})
			}
		}
	}
	f.source = m.commandedTunnels()
	return f
}

// commandedTunnels returns where the source is told to forward. A session's tunnel is listed for each QFI, with no bearer.
func (m *move) commandedTunnels() tunnels {
	var all tunnels
	e := accepted(m.source)
	switch command := message(e).(type) {
	case *s1ap.HandoverCommand:
		for _, item := range command.ERABSubjecttoDataForwardingList {
			all = all.with(tunnel{e, ebi(item.ERABID), follow.S1APTunnel(item.DLTransportLayerAddress, item.DLGTPTEID), 0})
		}
	case *ngap.HandoverCommand:
		before := m.sessionsBefore()
		m.checkCommandedSessions(command)
		for _, item := range command.PDUSessionResourceHandoverList {
			transfer, _ := item.HandoverCommandTransfer.Decode()
			if transfer == nil {
				continue
			}
			for _, direct := range transfer.DataForwardingResponseERABList {
				all = all.with(tunnel{e, ebi(direct.ERABID), follow.NGAPTunnel(&direct.DLForwardingUPTNLInformation), 0})
			}
			for _, f := range transfer.QosFlowToBeForwardedList {
				qfi := int(f.QosFlowIdentifier)
				id := m.bearerOfFlow(before, item.PDUSessionID, qfi)
				all = all.with(tunnel{e, id, follow.NGAPTunnel(transfer.DLForwardingUPTNLInformation), qfiSet(0).with(qfi)})
			}
		}
	}
	return all
}

func (m *move) checkCommandedSessions(command *ngap.HandoverCommand) {
	required, ok := decoded[*ngap.HandoverRequired](m.source)
	if !ok {
		return
	}
	var left []ngap.PDUSessionID
	for _, item := range required.PDUSessionResourceListHORqd {
		left = append(left, item.PDUSessionID)
	}
	for _, item := range command.PDUSessionResourceHandoverList {
		if i := slices.Index(left, item.PDUSessionID); i >= 0 {
			left = slices.Delete(left, i, i+1)
		} else {
			m.between(m.source, m.source.Answer, "TS 38.413 8.4.1.2").differ("PDU session ID", oneOf(left), fmt.Sprint(item.PDUSessionID))
		}
	}
}

// bearerOfFlow returns the E-RAB that the source gNB has for a flow, or 0 if that is not known.
func (m *move) bearerOfFlow(before []session, id ngap.PDUSessionID, qfi int) ebi {
	i := slices.IndexFunc(before, func(s session) bool { return s.id == id })
	if i < 0 {
		return 0
	}
	for _, f := range before[i].flows {
		if f.qfi == qfi {
			return f.bearer
		}
	}
	m.between(before[i].event, m.source.Answer, "TS 38.413 8.4.1.2").about("PDU session %d", id).differ("QFI to forward", "one of its flows", fmt.Sprint(qfi))
	return 0
}

// sameForwarding requires each tunnel that is passed on to be the one that giver gave for its bearer.
func (m *move) sameForwarding(given, passed tunnels, giver *follow.Event) {
	if giver == nil {
		return
	}
	for _, t := range passed {
		if _, ok := given.find(func(g tunnel) bool { return g.bearer == t.bearer && sameEndpoint(g.endpoint, t.endpoint) }); !ok {
			expected, _ := given.of(t.bearer)
			m.between(giver, t.event, m.forwardingClause()).about("bearer %d", t.bearer).differ("forwarding tunnel", tunnelText(expected.endpoint), tunnelText(t.endpoint))
		}
	}
}

// checkRelayed checks the tunnels that the MME passes on: the SGW's, or with direct forwarding those that it got.
func (m *move) checkRelayed(sgwIn, got, passed tunnels) {
	if len(sgwIn) > 0 {
		m.sameForwarding(sgwIn, passed, sgwIn[0].event)
		return
	}
	// The capture may lack the SGW's part. Then only a tunnel at the same node, or for no such bearer, is wrong.
	for _, t := range passed {
		expected, ok := got.of(t.bearer)
		if len(got) > 0 && (!ok || m.isDirect() && nearMiss(expected.endpoint, t.endpoint)) {
			m.sameForwarding(got, tunnels{t}, got[0].event)
		}
	}
}

// isDirect reports whether the cores agreed on direct forwarding.
func (m *move) isDirect() bool {
	request, ok := decoded[*gtpv2.ForwardRelocationRequest](m.core)
	return ok && request.Indication != nil && request.Indication.DFI
}

// checkDirectToEPS holds the source gNB's tunnels for single bearers against those of the eNB.
func (m *move) checkDirectToEPS(f forwarding) {
	direct := slices.DeleteFunc(slices.Clone(f.source), func(t tunnel) bool { return t.qfis != 0 })
	if m.core != nil {
		m.sameForwarding(f.between, direct, accepted(m.core))
	} else {
		m.sameForwarding(f.target, direct, accepted(m.target))
	}
}
