package n26

import (
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
)

// AMF is the configuration of an AMF's steps, which never change it.
type AMF struct {
	// GUAMI names the AMF, and its PLMN is the serving one. In a shared network
	// use an AMF value for each PLMN.
	GUAMI ident.GUAMI
	// Policy also says what the MMEs can take: 15 bearers, Ethernet, Non-IP.
	Policy     mapping.Policy
	Forwarding ForwardingPolicy
	// UPIntegrity says that the MMEs support user plane integrity protection.
	UPIntegrity bool
	// ReturnPreferred asks the MME to favour this PLMN when the UE comes back to 5GS.
	ReturnPreferred bool
	// EmergencyDNN tells the emergency session among those that come from EPS
	// (TS 23.502 4.11.1.3.3, note 2).
	EmergencyDNN gtpv2.APN

	// Algorithms are the NAS algorithms allowed for a UE that comes from EPS.
	Algorithms security.Preference
	// MAC computes NAS integrity, for the container of a handover from EPS and the
	// TAU Request of an idle UE that has gone there.
	MAC security.MACFunc

	// InterworkingSNSSAI is the slice that a home-routed session has in this network
	// when it comes from EPS. If it is nil, that of the home network is used.
	InterworkingSNSSAI *ident.SNSSAI
	// NGRANTarget gives the NG-RAN node for an MME that names the target as an eNB
	// (TS 29.502 5.2.2.2.3, note 1). If it is nil or gives false, the handover fails.
	NGRANTarget func(enb mapping.Target) (mapping.Target, bool)

	// Warn, if set, is told of each fault that a step went on after, such as a bearer that
	// it left out or a forwarding tunnel that it could not use.
	Warn func(error)
}

// AMFContext is one UE at an AMF. For a UE that is coming from EPS, set N26 and
// AMFUENGAPID, and the steps fill in the rest. Store it with MarshalBinary, since
// its JSON has no keys.
type AMFContext struct {
	Subscriber `json:"subscriber"`
	// GUTI is needed to answer for an idle UE.
	GUTI        ident.GUTI5G     `json:"guti,omitzero"`
	AMFUENGAPID ngap.AMFUENGAPID `json:"amfUENGAPID"`
	RANUENGAPID ngap.RANUENGAPID `json:"ranUENGAPID"`
	// RAT is the radio over which an idle UE comes, or on which it last was. Zero is NR:
	// set it to EUTRAN for a UE at an ng-eNB.
	RAT gtpv2.RATType `json:"rat,omitzero"`
	// N26 is the AMF's own control endpoint for this UE.
	N26      ident.TunnelEndpoint `json:"n26,omitzero"`
	Security security.Context5GS  `json:"security,omitzero"`

	// AllowedNSSAI gains the slices of the sessions that come from EPS.
	AllowedNSSAI []ident.SNSSAI `json:"allowedNSSAI,omitzero"`
	// Sessions are those on 3GPP access, and Bearers has the EBIs assigned to them.
	// An AMF need not know their flows.
	Sessions []AMFSession        `json:"sessions,omitzero"`
	Bearers  mapping.BearerTable `json:"bearers,omitzero"`

	// The steps set the rest.
	Relocation Relocation `json:"relocation,omitzero"`
	// Retrieval is Started while the SMFs are asked for a handover to EPS, and Cancelled if
	// the NG-RAN node has withdrawn in that time.
	Retrieval State `json:"retrieval,omitzero"`
	// Native is the security context that a handover from EPS replaced with a mapped one. It
	// is current again when that is deleted (TS 33.501 8.4.2).
	Native security.Context5GS `json:"native,omitzero"`
	// Usage has the secondary RAT usage reports that are on their way to the other system.
	Usage []gtpv2.SecondaryRATUsageDataReport `json:"usage,omitzero"`
}

// AMFSession is what an AMF knows of a PDU session.
type AMFSession struct {
	ID     mapping.SessionID `json:"id"`
	SNSSAI ident.SNSSAI      `json:"snssai"` // in the serving network
	// HomeRouted says that the AMF deals with a V-SMF.
	HomeRouted bool `json:"homeRouted,omitzero"`
	// Emergency lets the UE move whatever its Restrictions say. Release its other sessions
	// afterwards, where those bar them.
	Emergency bool `json:"emergency,omitzero"`
	// Active says that the RAN has a user plane for it. A handover's steps set it.
	Active bool `json:"active,omitzero"`
	// DataWaiting says that the SMF buffers downlink data for an idle UE. Set it from the
	// dlDataWaitingInd of the SMF's answer, before ContextResponse.
	DataWaiting bool `json:"dataWaiting,omitzero"`
}

func (ue *AMFContext) expectIDs(s *step, amf ngap.AMFUENGAPID, ran ngap.RANUENGAPID) {
	if amf != ue.AMFUENGAPID {
		s.refuse("AMFUENGAPID", ErrUnexpected, unknownUE, 0, "%d, but the UE's is %d", amf, ue.AMFUENGAPID)
	}
	if ran != ue.RANUENGAPID {
		s.refuse("RANUENGAPID", ErrUnexpected, inconsistentUE, 0, "%d, but the UE's is %d", ran, ue.RANUENGAPID)
	}
}

func (ue *AMFContext) sender(s *step) gtpv2.FTEID {
	return s.ownFTEID("AMFContext.N26", gtpv2.InterfaceN26AMF, ue.N26)
}

func (a AMF) plmn(s *step) ident.PLMN {
	s.need(own("AMF.GUAMI"), a.GUAMI.IsValid())
	return a.GUAMI.PLMN
}

func sessionIndex(sessions []AMFSession, id mapping.SessionID) int {
	return slices.IndexFunc(sessions, func(s AMFSession) bool { return s.ID == id })
}

func linksOfTable(t *mapping.BearerTable) (l links) {
	for b := range t.All() {
		linked, _ := t.DefaultBearer(b.Session)
		l[b.EBI] = linked.EBI
	}
	return l
}

func bearersOfSession(t *mapping.BearerTable, id mapping.SessionID) (set mapping.EBISet) {
	for b := range t.Session(id) {
		set |= mapping.EBIs(b.EBI)
	}
	return set
}

func missingFromNGAP(u *ngap.Unknown) []string { return valueOf(u).Missing }
