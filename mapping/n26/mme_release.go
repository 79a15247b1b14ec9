package n26

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/s1ap"
)

// MMERelease is what an MME has to send once a procedure is over. Any part may be
// empty. The first goes to an eNB, and the others to the SGW in this order.
type MMERelease struct {
	// UEContext goes to the eNB that the UE has left, or did not come to.
	UEContext *s1ap.UEContextReleaseCommand
	// ForwardingTunnels frees the tunnels of indirect forwarding.
	ForwardingTunnels *gtpv2.DeleteIndirectDataForwardingTunnelRequest
	// Bearers start the deactivation of dedicated bearers that the eNB refused.
	Bearers []*gtpv2.DeleteBearerCommand
	// Sessions has first a request, which goes on to the PGW, for each PDN connection
	// that the UE has lost by moving. If the UE is not in EPS, a last one clears the
	// SGW alone.
	Sessions []*gtpv2.DeleteSessionRequest
}

// Release ends the UE's procedure, however far it came, and returns what frees its
// resources (TS 23.502 4.11.1.2.1 step 20, 4.11.1.2.2.3 step 13, 4.11.1.2.3). After a
// completed handover call it when the forwarding timer runs out, and otherwise at once.
//
// The context keeps the bearers that are now in EPS: none if the UE has left or did
// not come, and all if it failed to leave.
func (m MME) Release(ue *MMEContext) (r MMERelease) {
	moved, toSGW := ue.Relocation, gtpv2.Header{TEID: ue.SGW.TEID}
	ue.Relocation = Relocation{}
	completed, incoming := moved.State == Completed, moved.Procedure == HandoverIn || moved.Procedure == IdleIn
	if completed && moved.Procedure == HandoverOut {
		r.UEContext = ue.releaseCommand(true, s1ap.CauseRadioNetworkSuccessfulHandover)
	} else if !completed && moved.HoldsRAN {
		r.UEContext = ue.releaseCommand(moved.Admitted != 0, s1ap.CauseRadioNetworkHandoverCancelled)
	}
	if moved.HoldsTunnels {
		r.ForwardingTunnels = &gtpv2.DeleteIndirectDataForwardingTunnelRequest{Header: toSGW}
	}
	if !completed && !incoming {
		return r
	}

	var atSGW []gtpv2.EBI
	for _, c := range ue.PDNConnections {
		if completed && !has(moved.Admitted, c.LinkedEBI) {
			r.Sessions = append(r.Sessions, &gtpv2.DeleteSessionRequest{Header: toSGW, LinkedEBI: new(c.LinkedEBI), Indication: &gtpv2.Indication{OI: true}})
			continue
		}
		atSGW = append(atSGW, c.LinkedEBI)
		if refused := bearersOf(c) &^ moved.Admitted; completed && incoming && refused != 0 && !m.Interop.NoDeleteBearerCommand {
			command := &gtpv2.DeleteBearerCommand{Header: toSGW}
			for ebi := range refused.All() {
				command.BearerContexts = append(command.BearerContexts, gtpv2.DeleteBearerCommandBearerContext{EBI: gtpv2.EBI(ebi)})
			}
			r.Bearers = append(r.Bearers, command)
		}
	}
	if completed && incoming {
		ue.PDNConnections = keep(ue.PDNConnections, moved.Admitted)
		return r
	}
	if ue.SGW.IsValid() {
		r.Sessions = append(r.Sessions, m.clearSGW(toSGW, atSGW, completed)...)
	}
	ue.PDNConnections, ue.Downlink, ue.SGW = nil, nil, ident.TunnelEndpoint{}
	if incoming {
		ue.Security = security.ContextEPS{}
	}
	return r
}

func (ue *MMEContext) releaseCommand(hasENBID bool, cause s1ap.CauseRadioNetwork) *s1ap.UEContextReleaseCommand {
	m := &s1ap.UEContextReleaseCommand{Cause: s1apCause(cause)}
	if hasENBID {
		m.UES1APIDs.UES1APIDPair = &s1ap.UES1APIDPair{MMEUES1APID: ue.MMEUES1APID, ENBUES1APID: ue.ENBUES1APID}
	} else {
		m.UES1APIDs.MMEUES1APID = new(ue.MMEUES1APID)
	}
	return m
}

// clearSGW deletes connections at the SGW alone. One request covers them all (TS 29.274 6.2).
// It names the connection if the SGW is known to have no other, as TS 23.401 5.5.1.2.2 step 19
// does, since some SGWs insist.
func (m MME) clearSGW(toSGW gtpv2.Header, linked []gtpv2.EBI, noOther bool) (requests []*gtpv2.DeleteSessionRequest) {
	if len(linked) == 0 {
		return nil
	}
	named := m.Interop.DeleteEachSession || noOther && len(linked) == 1
	if !named {
		return []*gtpv2.DeleteSessionRequest{{Header: toSGW, Indication: &gtpv2.Indication{SI: true}}}
	}
	for _, ebi := range linked {
		requests = append(requests, &gtpv2.DeleteSessionRequest{Header: toSGW, LinkedEBI: new(ebi), Indication: &gtpv2.Indication{SI: true}})
	}
	return requests
}
