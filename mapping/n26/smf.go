package n26

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/ngap"
)

// SMF is the configuration of the steps of an SMF+PGW-C, or of a V-SMF. They never change it.
type SMF struct {
	Policy mapping.Policy
	// Forwarding has the choices for the UPF's forwarding rules, and may give their tunnels.
	Forwarding mapping.ForwardingOptions
	// PLMN gives the APN its Operator Identifier, for a session whose DNN has none. If it
	// is zero, or at a V-SMF, that comes from PGWName or is left to the AMF.
	PLMN ident.PLMN
	// Interop has the departures from the specification that the SGW and the UPF need.
	Interop Interop
	// Warn, if set, is told of each fault that a step went on after, such as a bearer that
	// it left out or a forwarding tunnel that it could not use.
	Warn func(error)
}

// SMFContext is one PDU session at an SMF, in either system. It has no keys, so
// encoding/json stores it whole.
//
// A V-SMF fills it in from what the H-SMF sent, but for Uplink and SEID. Those are the
// V-UPF's, which therefore terminates the forwarding tunnels.
type SMFContext struct {
	// Session has an ID of 0 for a PDN connection whose UE gave none, and which cannot move.
	mapping.Session `json:"session"`
	DNN             gtpv2.APN    `json:"dnn"`
	SNSSAI          ident.SNSSAI `json:"snssai"`
	// HomeRouted says that this is the V-SMF's context.
	HomeRouted bool `json:"homeRouted,omitzero"`
	// IPv4 and IPv6 are the UE's addresses. The latter is the prefix with the interface identifier.
	IPv4 netip.Addr `json:"ipv4,omitzero"`
	IPv6 netip.Addr `json:"ipv6,omitzero"`
	// Rules give the bearers their TFTs. Without them no bearer has one.
	Rules nas.QoSRules `json:"rules,omitzero"`
	// Security is the user plane security policy, if there is one.
	Security                *ngap.SecurityIndication       `json:"security,omitzero"`
	SelectionMode           *gtpv2.SelectionMode           `json:"selectionMode,omitzero"`
	ChargingCharacteristics *gtpv2.ChargingCharacteristics `json:"chargingCharacteristics,omitzero"`
	// MSISDN goes to the SGW, if it is set.
	MSISDN gtpv2.MSISDN `json:"msisdn,omitzero"`
	// APNRestriction goes to the MME, and ChargingID to the SGW for every bearer.
	APNRestriction gtpv2.APNRestriction `json:"apnRestriction,omitzero"`
	ChargingID     *gtpv2.ChargingID    `json:"chargingID,omitzero"`

	// Bearers relates the session's flows to their EBIs, as [mapping.Policy.AssignEBIs] leaves it.
	Bearers mapping.BearerTable `json:"bearers,omitzero"`
	// PGW and PGWName are the anchor's S5/S8 control endpoint and its name. An MME
	// does not hand a connection without the name back to 5GS.
	PGW     ident.TunnelEndpoint `json:"pgw,omitzero"`
	PGWName gtpv2.FQDN           `json:"pgwName,omitzero"`
	// BearerUplinks has the anchor's S5/S8 user plane endpoint of each bearer, and
	// Uplink is the UPF's N3 endpoint.
	BearerUplinks map[mapping.EBI]ident.TunnelEndpoint `json:"bearerUplinks,omitzero"`
	Uplink        ident.TunnelEndpoint                 `json:"uplink,omitzero"`
	// SEID is the UPF's, for the PFCP session that takes the forwarding rules.
	SEID uint64 `json:"seid,omitzero"`

	// The steps set the rest. SGW and BearerDownlinks are the SGW's S5/S8 endpoints in
	// EPS, and Downlink is the NG-RAN node's N3 endpoint after a handover to 5GS. The
	// caller points the session's own FARs at them.
	SGW             ident.TunnelEndpoint                 `json:"sgw,omitzero"`
	BearerDownlinks map[mapping.EBI]ident.TunnelEndpoint `json:"bearerDownlinks,omitzero"`
	Downlink        ident.TunnelEndpoint                 `json:"downlink,omitzero"`
	// EPDG says that SGW and BearerDownlinks are an ePDG's, on S2b. Set it for a connection
	// that began there.
	EPDG bool `json:"epdg,omitzero"`
	// Forwarding has the rules that the UPF holds, or has been asked for.
	Forwarding mapping.Forwarding `json:"forwarding,omitzero"`
	// Superseded are the rules of an earlier handover that the UPF may still hold.
	Superseded mapping.ForwardingRules `json:"superseded,omitzero"`
	// Left is the session as it was in 5GS, for Cancel. Only [Interop.EarlyPathSwitch] keeps it.
	Left *SessionIn5GS `json:"left,omitzero"`
	// Relocation is kept during a handover to 5GS, and AdmittedFlows are then those
	// that the NG-RAN node took.
	Relocation    Relocation     `json:"relocation,omitzero"`
	AdmittedFlows mapping.QFISet `json:"admittedFlows,omitzero"`
}

// The application errors of TS 29.502 that the steps give.
const (
	nsmfDefaultEBINotTransferred = "DEFAULT_EBI_NOT_TRANSFERRED"
	nsmfTargetMMECapability      = "TARGET_MME_CAPABILITY"
	nsmfNoContinuity             = "NO_EPS_5GS_CONTINUITY"
	nsmfNoDataForwarding         = "NO_DATA_FORWARDING"
	nsmfN2Error                  = "N2_SM_ERROR"
	nsmfContextNotFound          = "CONTEXT_NOT_FOUND"
	nsmfIncorrect                = "MANDATORY_IE_INCORRECT"
	nsmfNotAllowed               = "MODIFICATION_NOT_ALLOWED"
	nsmfSystemFailure            = "SYSTEM_FAILURE"
)

// flowsOn returns the flows of some of the session's bearers.
func (sm *SMFContext) flowsOn(bearers mapping.EBISet) (flows mapping.QFISet) {
	for b := range sm.Bearers.Session(sm.ID) {
		if bearers.Has(b.EBI) {
			flows |= b.Flows
		}
	}
	return flows
}

// keepFlows drops the other flows, with their rules and any bearer that they leave
// empty, and returns them. It writes to no slice or map that sm had.
func (sm *SMFContext) keepFlows(kept mapping.QFISet) (dropped mapping.QFISet) {
	for _, flow := range sm.Flows {
		if !kept.Has(flow.QFI) {
			dropped |= mapping.QFIs(flow.QFI)
			sm.Bearers.RemoveFlow(sm.ID, flow.QFI)
		}
	}
	if dropped == 0 {
		return 0
	}
	sm.Flows = slices.DeleteFunc(slices.Clone(sm.Flows), func(f mapping.Flow) bool { return dropped.Has(f.QFI) })
	sm.Rules, sm.BearerUplinks = sm.Rules.Of(kept), maps.Clone(sm.BearerUplinks)
	left := bearersOfSession(&sm.Bearers, sm.ID)
	maps.DeleteFunc(sm.BearerUplinks, func(ebi mapping.EBI, _ ident.TunnelEndpoint) bool { return !left.Has(ebi) })
	return dropped
}
