package n26

import (
	"net/netip"
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
)

// MMESRVCC is the configuration of an MME_SRVCC, the node that carries a voice call's
// handover from an AMF to an MSC server (TS 23.216 5.3.3.4, 6.5.4). Its methods are its steps:
//
//	received                ask first                               then send
//	Fwd Reloc Request       PSToCSRequest                           ForwardRelocationResponse
//	Complete Notification   ForwardRelocationCompleteNotification   PSToCSCompleteAcknowledge
//	Reloc Cancel Request    PSToCSCancelNotification                RelocationCancelResponse
//
// Every handover ends with Release.
type MMESRVCC struct {
	// MSCs are the MSC servers to choose from. The first that serves the target is taken.
	MSCs []MSC
}

// MSC is an MSC server that is enhanced for SRVCC.
type MSC struct {
	// Address is where its Sv interface listens.
	Address netip.Addr
	// Number is its E.164 number, by which the AMF keeps track of an emergency
	// caller's location. If it is nil, the AMF is not told.
	Number *gtpv2.NodeNumber
	// Areas are the location areas that it serves. With none it serves all.
	Areas []gtpv2.LAI
}

// mscFor returns the first MSC that serves the area, or nil.
func (m MMESRVCC) mscFor(area gtpv2.LAI) *MSC {
	for i := range m.MSCs {
		if msc := &m.MSCs[i]; len(msc.Areas) == 0 || slices.Contains(msc.Areas, area) {
			return msc
		}
	}
	return nil
}

// SRVCCContext is what an MME_SRVCC knows of a UE: the link between N26 and Sv. The
// caller sets N26 and Sv, and the steps do the rest. It holds no keys, and is stored
// with encoding/json.
type SRVCCContext struct {
	// N26 is this node's endpoint for the UE towards the AMF.
	N26 ident.TunnelEndpoint `json:"n26,omitzero"`
	// Sv is this node's endpoint for the UE towards the MSC. It needs an address
	// of the MSC's family.
	Sv ident.TunnelEndpoint `json:"sv,omitzero"`

	// MSC is where Sv messages go. Its TEID is zero until the MSC has accepted.
	MSC ident.TunnelEndpoint `json:"msc,omitzero"`
	// MSCNumber is the Number of the MSC that was chosen.
	MSCNumber *gtpv2.NodeNumber `json:"mscNumber,omitzero"`

	// IMSI may be zero or Unauthenticated in an emergency call, and MEI then names the UE.
	IMSI            ident.IMSI `json:"imsi,omitzero"`
	Unauthenticated bool       `json:"unauthenticated,omitzero"`
	MEI             gtpv2.MEI  `json:"mei,omitzero"`

	// Relocation has the procedure HandoverIn. Its Peer is the AMF, and HoldsRAN says
	// that the MSC may hold resources.
	Relocation Relocation `json:"relocation,omitzero"`
	// CancelledEarly says that the AMF withdrew before its request had been answered.
	CancelledEarly bool `json:"cancelledEarly,omitzero"`
}

// UnmarshalJSON refuses a key that it does not know, so that nothing stored is
// dropped. On an error it leaves ue alone.
func (ue *SRVCCContext) UnmarshalJSON(data []byte) error { return loadJSON(ue, data) }

// SRVCCLeftovers is what an MME_SRVCC still has to send when a handover ends.
type SRVCCLeftovers struct {
	// Cancel frees what an MSC may hold after it gave no answer, or an unusable one.
	Cancel *gtpv2.SRVCCPSToCSCancelNotification
	// MSC is where Cancel goes.
	MSC netip.Addr
	// Rejection answers a Forward Relocation Request that was cancelled while it waited.
	Rejection *gtpv2.ForwardRelocationResponse
}

// identity is the part of a Subscriber by which N26 names the UE.
func (ue *SRVCCContext) identity() *Subscriber {
	return &Subscriber{IMSI: ue.IMSI, Unauthenticated: ue.Unauthenticated, MEI: ue.MEI}
}

// imsiOnSv is nil for an IMSI that is not authenticated (TS 29.280 table 5.2.2).
func (ue *SRVCCContext) imsiOnSv() *ident.IMSI {
	if ue.Unauthenticated {
		return nil
	}
	return optional(ue.IMSI)
}
