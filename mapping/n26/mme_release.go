package n26

import (
	"cmp"
	"maps"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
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
	// ForwardingSGW is where that goes, if not to the UE's own SGW.
	ForwardingSGW ident.TunnelEndpoint
	// Bearers start the deactivation of dedicated bearers that the eNB refused.
	Bearers []*gtpv2.DeleteBearerCommand
	// Sessions has first a request, which goes on to the PGW, for each PDN connection
	// that the UE has lost by moving. If the UE is not in EPS, the rest clear the
	// SGW alone.
	Sessions []*gtpv2.DeleteSessionRequest
}

// Release ends the UE's procedure, however far it came, and returns what frees its
// resources (TS 23.502 4.11.1.2.1 step 20, 4.11.1.2.2.3 step 13, 4.11.1.2.3). After a
// completed handover call it when the forwarding timer runs out, and otherwise at once.
//
// The context keeps the bearers that are now in EPS: none if the UE has left or did
// not come, and all if it failed to leave. A UE that has come also keeps any bearer or
// connection that was added since.
func (m MME) Release(ue *MMEContext) MMERelease {
	moved := ue.Relocation
	r := MMERelease{UEContext: ue.ranRelease(&moved)}
	ue.freeTunnels(&r)
	switch {
	case moved.arrived():
		m.freeRefused(ue, &r)
		ue.Usage = nil
	case moved.left():
		r.Sessions = ue.deleteAtPGW(^moved.Admitted)
		r.Sessions = append(r.Sessions, m.clearSGW(ue, defaultBearersOf(ue.PDNConnections)&moved.Admitted)...)
		for _, request := range r.Sessions {
			ue.addUsage(request)
		}
		ue.forgetSGW()
		ue.retireKeys()
	case moved.abandoned():
		r.Sessions = m.clearSGW(ue, defaultBearersOf(ue.PDNConnections)|moved.Unaccounted)
		ue.forgetSGW()
		if ue.Security.KSI.Mapped {
			ue.Security = security.ContextEPS{}
		}
	case moved.Unaccounted != 0:
		r.Sessions = m.clearSGW(ue, moved.Unaccounted)
		ue.forgetSGW()
	}
	ue.Relocation = Relocation{}
	ue.Brought = nil
	return r
}

// freeTunnels can do nothing about another SGW that has not given its TEID.
func (ue *MMEContext) freeTunnels(r *MMERelease) {
	sgw := cmp.Or(ue.Relocation.ForwardingSGW, ue.SGW)
	if ue.Relocation.HoldsTunnels && sgw.TEID != 0 {
		r.ForwardingTunnels = &gtpv2.DeleteIndirectDataForwardingTunnelRequest{Header: gtpv2.Header{TEID: sgw.TEID}}
		r.ForwardingSGW = ue.Relocation.ForwardingSGW
	}
}

func (ue *MMEContext) toSGW() gtpv2.Header { return gtpv2.Header{TEID: ue.SGW.TEID} }

func (ue *MMEContext) forgetSGW() {
	ue.PDNConnections = nil
	ue.Downlink = nil
	ue.Usage = nil
	ue.SGW = ident.TunnelEndpoint{}
}

// noteBrought takes the context's bearers to be those of the move.
func (ue *MMEContext) noteBrought() {
	ue.Brought = map[mapping.EBI]ident.TunnelEndpoint{}
	for _, c := range ue.PDNConnections {
		for _, b := range c.BearerContexts {
			ue.Brought[mapping.EBI(b.EBI)] = endpointOf(b.PGWFTEID)
		}
	}
}

// refused returns the bearers that came with the move and were not admitted.
func (ue *MMEContext) refused() mapping.EBISet {
	if ue.Brought == nil { // in a context that an earlier release stored
		return ue.Relocation.Offered &^ ue.Relocation.Admitted
	}
	var brought mapping.EBISet
	for _, c := range ue.PDNConnections {
		for _, b := range c.BearerContexts {
			pgw, ok := ue.Brought[mapping.EBI(b.EBI)]
			if ok && pgw == endpointOf(b.PGWFTEID) {
				add(&brought, b.EBI)
			}
		}
	}
	return brought &^ ue.Relocation.Admitted
}

func (m MME) freeRefused(ue *MMEContext, r *MMERelease) {
	refused := ue.refused()
	r.Sessions = ue.deleteAtPGW(refused)
	// The PGW knows this SGW for such a connection only if the request to create it had OI.
	toPGW := gtpv2.Indication{OI: m.switchesAtOnce(&ue.Relocation)}
	unaccounted := ue.Relocation.Unaccounted &^ bearersOf(ue.PDNConnections...)
	for ebi := range unaccounted.All() {
		r.Sessions = append(r.Sessions, ue.deleteSession(gtpv2.EBI(ebi), toPGW))
	}
	for _, c := range ue.PDNConnections {
		dedicated := bearersOf(c) & refused
		if dedicated == 0 || has(refused, c.LinkedEBI) || m.Interop.NoDeleteBearerCommand {
			continue
		}
		command := &gtpv2.DeleteBearerCommand{Header: ue.toSGW()}
		for ebi := range dedicated.All() {
			command.BearerContexts = append(command.BearerContexts, gtpv2.DeleteBearerCommandBearerContext{EBI: gtpv2.EBI(ebi)})
		}
		r.Bearers = append(r.Bearers, command)
	}
	ue.PDNConnections = narrowed(ue.PDNConnections, ^refused)
	ue.Downlink = maps.Clone(ue.Downlink)
	kept := bearersOf(ue.PDNConnections...)
	maps.DeleteFunc(ue.Downlink, func(ebi mapping.EBI, _ ident.TunnelEndpoint) bool { return !kept.Has(ebi) })
}

// deleteAtPGW releases the connections whose default bearers are lost.
func (ue *MMEContext) deleteAtPGW(lost mapping.EBISet) (requests []*gtpv2.DeleteSessionRequest) {
	for _, c := range ue.PDNConnections {
		if has(lost, c.LinkedEBI) {
			requests = append(requests, ue.deleteSession(c.LinkedEBI, gtpv2.Indication{OI: true}))
		}
	}
	return requests
}

func (ue *MMEContext) deleteSession(linked gtpv2.EBI, f gtpv2.Indication) *gtpv2.DeleteSessionRequest {
	return &gtpv2.DeleteSessionRequest{Header: ue.toSGW(), LinkedEBI: optional(linked), Indication: flags(f)}
}

func (ue *MMEContext) ranRelease(moved *Relocation) *s1ap.UEContextReleaseCommand {
	switch {
	case moved.left() && moved.Procedure == HandoverOut:
		return ue.releaseCommand(true, s1ap.CauseRadioNetworkSuccessfulHandover)
	case moved.State != Completed && moved.HoldsRAN:
		return ue.releaseCommand(moved.Admitted != 0, s1ap.CauseRadioNetworkHandoverCancelled)
	}
	return nil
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

// clearSGW deletes, at the SGW alone, the connections of some default bearers. One request
// covers them all (TS 29.274 6.2). It names the connection if the SGW is known to have no
// other, as TS 23.401 5.5.1.2.2 step 19 does, since some SGWs insist.
func (m MME) clearSGW(ue *MMEContext, linked mapping.EBISet) (requests []*gtpv2.DeleteSessionRequest) {
	if linked == 0 || !ue.SGW.IsValid() {
		return nil
	}
	atSGWAlone := gtpv2.Indication{SI: true}
	named := m.Interop.DeleteEachSession || ue.Relocation.left() && linked.Len() == 1
	if !named {
		return []*gtpv2.DeleteSessionRequest{ue.deleteSession(0, atSGWAlone)}
	}
	for ebi := range linked.All() {
		requests = append(requests, ue.deleteSession(gtpv2.EBI(ebi), atSGWAlone))
	}
	return requests
}
