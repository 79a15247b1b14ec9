// Package report presents the trace of a simulated procedure: as a ladder diagram, a capture
// file or golden vectors.
package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// lanesOf returns the seven nodes that every diagram has, and any other that the trace has.
func lanesOf(trace []sim.Record) []sim.Role {
	lanes := []sim.Role{sim.GNB, sim.AMF, sim.SMF, sim.UPF, sim.SGW, sim.MME, sim.ENB}
	for _, r := range trace {
		lanes = append(lanes, r.From, r.To)
	}
	slices.Sort(lanes)
	return slices.Compact(lanes)
}

func heading(lanes []sim.Role) string {
	var names strings.Builder
	for _, role := range lanes {
		fmt.Fprintf(&names, "%-*v", laneWidth, role)
	}
	return strings.TrimSpace(names.String())
}

const laneWidth = 5

var protocolNames = map[string]string{"ngap": "NGAP", "s1ap": "S1AP", "gtpv2": "GTPv2", "pfcp": "PFCP", "gtpu": "GTP-U", "nsmf": "Nsmf"}

// Ladder draws a line for each message, under a heading for each phase.
func Ladder(title string, trace []sim.Record) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n%s\n", title, strings.Repeat("=", len(title)))
	lanes, phase := lanesOf(trace), ""
	const mostLanesWithMargin = 8 // in 100 columns
	margin := "    "
	if len(lanes) > mostLanesWithMargin {
		margin = " "
	}
	for _, r := range trace {
		if r.Phase != phase {
			phase = r.Phase
			fmt.Fprintf(&b, "\n%s   [%s]\n", heading(lanes), phase)
		}
		label := strings.TrimPrefix(r.Message.MessageName(), "PFCP ")
		if remark := remark(r.Message); remark != "" {
			label += ": " + remark
		}
		if r.Lost {
			label += " (lost)"
		}
		fmt.Fprintf(&b, " %s%s%-5s  %s\n", arrow(r, lanes), margin, protocolNames[r.Protocol], label)
	}
	return b.String() + "\n"
}

func arrow(r sim.Record, lanes []sim.Role) []byte {
	shaft := byte('-')
	switch r.Protocol {
	case "gtpu":
		shaft = '='
	case "nsmf":
		shaft = '.'
	}
	line := []byte(strings.Repeat("|"+strings.Repeat(" ", laneWidth-1), len(lanes)-1) + "|")
	from, to := slices.Index(lanes, r.From)*laneWidth, slices.Index(lanes, r.To)*laneWidth
	for i := min(from, to) + 1; i < max(from, to); i++ {
		line[i] = shaft
	}
	if from < to {
		line[to-1] = '>'
	} else {
		line[to+1] = '<'
	}
	return line
}

// remark picks from a message what there is to see at its step.
func remark(m sim.Message) string {
	switch m := m.(type) {
	case *ngap.HandoverRequired:
		return m.HandoverType.String()
	case *s1ap.HandoverRequired:
		return m.HandoverType.String()
	case *ngap.HandoverRequest:
		return list("sessions", m.PDUSessionResourceSetupListHOReq, func(i ngap.PDUSessionResourceSetupItemHOReq) ngap.PDUSessionID { return i.PDUSessionID })
	case *s1ap.HandoverRequest:
		return list("E-RABs", m.ERABToBeSetupListHOReq, func(i s1ap.ERABToBeSetupItemHOReq) s1ap.ERABID { return i.ERABID })
	case *ngap.HandoverCommand:
		return list("forward sessions", m.PDUSessionResourceHandoverList, func(i ngap.PDUSessionResourceHandoverItem) ngap.PDUSessionID { return i.PDUSessionID })
	case *s1ap.HandoverCommand:
		return list("forward E-RABs", m.ERABSubjecttoDataForwardingList, func(i s1ap.ERABDataForwardingItem) s1ap.ERABID { return i.ERABID })
	case *gtpv2.ForwardRelocationRequest:
		return list("APNs", m.PDNConnections, func(c n26.PDNConnection) string { return networkOf(c.APN) })
	case *gtpv2.ContextResponse:
		return list("APNs", m.PDNConnections, func(c gtpv2.ContextResponsePDNConnection) string { return networkOf(c.APN) })
	case *gtpv2.ContextRequest:
		if m.GUTI == nil {
			return fmt.Sprint(m.IMSI)
		}
		return fmt.Sprint(m.GUTI)
	case *gtpv2.CreateSessionRequest:
		return networkOf(m.APN)
	case *pfcp.SessionModificationRequest:
		switch {
		case len(m.CreatePDRs) > 0:
			return "start forwarding"
		case len(m.RemovePDRs) > 0:
			return "stop forwarding"
		}
		return "switch the downlink"
	case *gtpu.GPDU:
		return tunnelRemark(m.Header)
	case *gtpu.EndMarker:
		return tunnelRemark(m.Header)
	}
	return ""
}

func tunnelRemark(h gtpu.Header) string {
	text := fmt.Sprintf("TEID %#x", h.TEID)
	for _, e := range h.Extensions {
		if e.DownlinkPDUSession != nil {
			text += fmt.Sprintf(", QFI %d", e.DownlinkPDUSession.QFI)
		}
		if e.UplinkPDUSession != nil {
			text += fmt.Sprintf(", uplink QFI %d", e.UplinkPDUSession.QFI)
		}
	}
	return text
}

func list[Item, Key any](what string, items []Item, key func(Item) Key) string {
	if len(items) == 0 {
		return ""
	}
	keys := make([]string, len(items))
	for i, item := range items {
		keys[i] = fmt.Sprint(key(item))
	}
	return what + " " + strings.Join(keys, ", ")
}

// networkOf leaves out an APN's Operator Identifier, which would not fit.
func networkOf(apn gtpv2.APN) string {
	network, _, _ := strings.Cut(string(apn), ".mnc")
	return network
}
