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
	// Interop has the departures from the specification that the SGW needs.
	Interop Interop
	// Warn, if set, is told of each fault that a step went on after, such as a bearer that
	// it left out or a forwarding tunnel that it could not use.
	Warn func(error)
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

	// ForwardingSGW has, with no TEID, the address of the SGW for indirect forwarding. If it
	// is zero, the UE's own SGW forwards.
	ForwardingSGW ident.TunnelEndpoint `json:"forwardingSGW,omitzero"`

	// The steps set the rest.
	Relocation Relocation `json:"relocation,omitzero"`
	// Brought has the PGW's endpoint of each bearer that came with a move from 5GS. It tells
	// those from the bearers that are added before Release, even under the same EBI.
	Brought map[mapping.EBI]ident.TunnelEndpoint `json:"brought,omitzero"`
	// Usage has the secondary RAT usage reports that are on their way to a gateway.
	Usage []gtpv2.SecondaryRATUsageDataReport `json:"usage,omitzero"`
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
