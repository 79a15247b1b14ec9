package check

import (
	"bytes"

	"github.com/interwork/interwork/cmd/interwork/internal/derive"
	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// checkIdle follows the UE's request to the old node, and the security context back.
func (m *move) checkIdle() {
	const gutiClause = "TS 23.003 2.10.2"
	guti, complete := contextRequest(m.core)
	passed := follow.ReadNAS(complete)
	if guti != nil && passed.GUTI.IsValid() {
		same(m.between(m.core, m.core, gutiClause), "GUTI beside that in the UE's request", passed.GUTI, *guti)
	}
	if sent := firstRequest(m.target); sent.GUTI.IsValid() {
		if guti != nil {
			same(m.between(m.target, m.core, gutiClause), "GUTI", sent.GUTI, *guti)
		}
		if sent.EPS != nil && complete != nil {
			m.between(m.target, m.core, "TS 29.274 7.3.5, 8.46").sameOctets("the UE's request", sent.EPS, complete)
		}
	}
	context, e := m.mmContext()
	if context == nil || !passed.Protected {
		return
	}
	if m.from == follow.FiveGS {
		checkContextType(m.between(e, e, ""), context)
	}
	// A request that the new node has validated is not checked by the old one.
	if request, ok := decoded[*gtpv2.ContextRequest](m.core); ok && request.Indication != nil && request.Indication.MSV {
		return
	}
	p := m.between(m.core, e, "TS 33.501 8.6")
	same(p, "KSI", passed.KSI, context.KSI)
	same(p.by("TS 29.274 8.38"), "low octet of the uplink NAS COUNT", passed.Sequence, uint8(context.UplinkCount))
	if m.from == follow.EPS {
		checkRequestMAC(p, context, complete)
	}
	m.checkKeNB(context, e)
}

func contextRequest(e *follow.Event) (guti *ident.GUTI, request []byte) {
	var complete *gtpv2.CompleteRequestMessage
	switch m := e.Decoded.(type) {
	case *gtpv2.ContextRequest:
		guti, complete = m.GUTI, m.CompleteTAURequestMessage
	case *gtpv2.IdentificationRequest:
		guti, complete = m.GUTI, m.CompleteAttachRequestMessage
	}
	if complete == nil {
		return guti, nil
	}
	return guti, complete.Message
}

func firstRequest(e *follow.Event) follow.NASRequest {
	switch m := message(e).(type) {
	case *ngap.InitialUEMessage:
		return follow.ReadNAS(m.NASPDU)
	case *s1ap.InitialUEMessage:
		return follow.ReadNAS(m.NASPDU)
	}
	return follow.NASRequest{}
}

// checkRequestMAC shows whether the context that an MME hands over is the one that the UE has.
func checkRequestMAC(p pair, context *gtpv2.EPSContext, request []byte) {
	const macStart, macEnd, bearerEPS, uplink = 1, 5, 0, 0
	algorithm := uint8(context.NASIntegrity)
	key := derive.IntegrityKeyEPS(context.KASME, algorithm)
	count := context.UplinkCount&^0xff | uint32(request[macEnd])
	mac, err := ue.MAC(algorithm, key, count, bearerEPS, uplink, request[macEnd:])
	if err == nil && algorithm != 0 && !bytes.Equal(mac, request[macStart:macEnd]) {
		p.by("TS 33.501 8.2").differ("KASME and count", "those that signed the UE's request", "others")
	}
}

// checkKeNB applies if the MME sets up the user plane at once, with no NAS exchange that could change the keys.
func (m *move) checkKeNB(context *gtpv2.EPSContext, response *follow.Event) {
	e := m.first("DownlinkNASTransport", "InitialContextSetupRequest")
	if request, ok := decoded[*s1ap.InitialContextSetupRequest](e); ok && m.target != nil {
		p := m.between(response, e, "TS 33.401 A.3")
		sameKey(p, "KeNB", "the one that follows from KASME", derive.KeNB(context.KASME, context.UplinkCount), request.SecurityKey)
	}
}
