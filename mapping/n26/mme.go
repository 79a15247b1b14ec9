package n26

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/s1ap"
)

// MME is the configuration of an MME's steps, which never change it.
type MME struct {
	// GUMMEI names the MME, and its PLMN is the serving one. In a shared network
	// use an MME value for each PLMN.
	GUMMEI ident.GUMMEI
	// Policy also says what this MME can take: 15 bearers, Ethernet, Non-IP.
	Policy     mapping.Policy
	Forwarding ForwardingPolicy
	// UPIntegrity says that the MME and its eNBs support user plane integrity protection.
	UPIntegrity bool
	// ReturnPreferred asks the AMF to favour this PLMN when the UE comes back to EPS.
	ReturnPreferred bool
	// EmergencyAPN tells a UE with an emergency call, which no restriction keeps from moving.
	EmergencyAPN gtpv2.APN
	// MAC computes NAS integrity, for the TAU Request of an idle UE that has gone to 5GS.
	MAC security.MACFunc
}

// MMEContext is one UE at an MME. For a UE that is coming from 5GS, set N26, S11 and
// MMEUES1APID, and the steps fill in the rest. Store it with MarshalBinary, since
// its JSON has no keys.
type MMEContext struct {
	Subscriber `json:"subscriber"`
	// GUTI is needed to answer for an idle UE.
	GUTI        ident.GUTI       `json:"guti,omitzero"`
	MMEUES1APID s1ap.MMEUES1APID `json:"mmeUES1APID"`
	ENBUES1APID s1ap.ENBUES1APID `json:"enbUES1APID"`
	// N26 and S11 are the MME's own control endpoints for this UE.
	N26 ident.TunnelEndpoint `json:"n26,omitzero"`
	S11 ident.TunnelEndpoint `json:"s11,omitzero"`
	// SGW is the SGW's S11 endpoint, and SGWName its name, which the caller sets.
	SGW     ident.TunnelEndpoint `json:"sgw,omitzero"`
	SGWName gtpv2.FQDN           `json:"sgwName,omitzero"`
	// Security goes to an AMF with its NH as it is (TS 33.501 8.4.2 step 2). To send a
	// fresh one, as for a handover within EPS, first replace it with its NextHop.
	Security security.ContextEPS `json:"security,omitzero"`
	// RetiredKey is a digest of the key with which the UE left for 5GS. The steps set it, to
	// tell that key from one of a new authentication when the UE comes back.
	RetiredKey codec.Octets `json:"retiredKey,omitzero"`

	// PDNConnections have the SGW's S1-U endpoint as each bearer's SGWFTEID. One can
	// move to 5GS if it has a PGWNodeName and lacks the N5GNMI indication.
	PDNConnections []PDNConnection `json:"pdnConnections,omitzero"`
	// Downlink has the eNB's S1-U endpoint of each bearer, after a handover from 5GS.
	Downlink map[mapping.EBI]ident.TunnelEndpoint `json:"downlink,omitzero"`
	// DataWaiting says that the SGW buffers downlink data for an idle UE. Set it while the
	// DL Data Buffer Expiration Time runs (TS 23.401 5.3.3.1A).
	DataWaiting bool `json:"dataWaiting,omitzero"`

	Relocation Relocation `json:"relocation,omitzero"`
}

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

	atSGW := false
	for _, c := range ue.PDNConnections {
		if completed && !has(moved.Admitted, c.LinkedEBI) {
			r.Sessions = append(r.Sessions, &gtpv2.DeleteSessionRequest{Header: toSGW, LinkedEBI: new(c.LinkedEBI), Indication: &gtpv2.Indication{OI: true}})
			continue
		}
		atSGW = ue.SGW.IsValid()
		if refused := bearersOf(c) &^ moved.Admitted; completed && incoming && refused != 0 {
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
	if atSGW {
		// With no linked EBI it covers every connection (TS 29.274 table 7.2.9.1-1).
		r.Sessions = append(r.Sessions, &gtpv2.DeleteSessionRequest{Header: toSGW, Indication: &gtpv2.Indication{SI: true}})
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

func (ue *MMEContext) expectIDs(s *step, mme s1ap.MMEUES1APID, enb s1ap.ENBUES1APID) {
	if mme != ue.MMEUES1APID {
		s.refuse("MMEUES1APID", ErrUnexpected, unknownUE, 0, "%d, but the UE's is %d", mme, ue.MMEUES1APID)
	}
	if enb != ue.ENBUES1APID {
		s.refuse("ENBUES1APID", ErrUnexpected, inconsistentUE, 0, "%d, but the UE's is %d", enb, ue.ENBUES1APID)
	}
}

func (ue *MMEContext) sender(s *step) gtpv2.FTEID {
	return s.ownFTEID("MMEContext.N26", gtpv2.InterfaceS10N26MME, ue.N26)
}

func (m MME) plmn(s *step) ident.PLMN {
	s.need(own("MME.GUMMEI"), m.GUMMEI.IsValid())
	return m.GUMMEI.PLMN
}

func (m MME) hasUPIntegrity(u *Subscriber) bool { return m.UPIntegrity && u.hasUPIntegrityInEPS() }

func missingFromS1AP(u *s1ap.Unknown) []string { return valueOf(u).Missing }
