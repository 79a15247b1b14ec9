package n26

import (
	"cmp"
	"strconv"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
)

// Subscriber is what an AMF and an MME both hold of a UE, and pass to each other
// over N26. Only NetworkCapability and an identity are needed.
type Subscriber struct {
	// IMSI may be zero for an emergency call without a UICC, and MEI then names the UE.
	IMSI            ident.IMSI   `json:"imsi,omitzero"`
	Unauthenticated bool         `json:"unauthenticated,omitzero"`
	MEI             gtpv2.MEI    `json:"mei,omitzero"`
	MSISDN          gtpv2.MSISDN `json:"msisdn,omitzero"`

	// AMBR is the subscribed UE-AMBR. Zero leaves the sum of the sessions' unlimited.
	AMBR mapping.BitRates `json:"ambr,omitzero"`
	// Restrictions bar moves, and make the RAN's restriction list. For a UE that
	// arrives, the steps add the old node's to those that the caller has set, and its
	// PLMN if it prefers the UE's return. Serving is always taken to be the node's.
	Restrictions mapping.Restrictions `json:"restrictions,omitzero"`

	// NetworkCapability is the value of the UE network capability IE of EPS, which
	// 5GS calls the S1 UE network capability (TS 24.301 9.9.3.34).
	NetworkCapability codec.Octets `json:"networkCapability,omitzero"`
	// SecurityCapability is the value of the UE security capability IE of 5GS
	// (TS 24.501 9.11.3.54).
	SecurityCapability codec.Octets `json:"securityCapability,omitzero"`

	// The rest is relayed as it is, and has its form in TS 29.274 8.38 and table 7.3.1-1.
	AdditionalSecurityCapability codec.Octets                       `json:"additionalSecurityCapability,omitzero"`
	MSNetworkCapability          codec.Octets                       `json:"msNetworkCapability,omitzero"`
	VoiceDomainPreference        codec.Octets                       `json:"voiceDomainPreference,omitzero"`
	RadioCapabilityID            codec.Octets                       `json:"radioCapabilityID,omitzero"`
	LTEM                         bool                               `json:"lteM,omitzero"`
	SubscribedRFSPIndex          gtpv2.RFSPIndex                    `json:"subscribedRFSPIndex,omitzero"`
	RFSPIndexInUse               gtpv2.RFSPIndex                    `json:"rfspIndexInUse,omitzero"`
	TimeZone                     *gtpv2.UETimeZone                  `json:"timeZone,omitzero"`
	UsageType                    *gtpv2.UEUsageType                 `json:"usageType,omitzero"`
	Trace                        *gtpv2.ExtendedTraceInformation    `json:"trace,omitzero"`
	V2X                          *gtpv2.V2XContext                  `json:"v2x,omitzero"`
	STNSR                        *gtpv2.STNSR                       `json:"stnSR,omitzero"`
	CMSISDN                      gtpv2.MSISDN                       `json:"cMSISDN,omitzero"`
	SRVCCCapability              *gtpv2.AdditionalMMContextForSRVCC `json:"srvccCapability,omitzero"`
}

// mmContext leaves out the DRX parameter, which the two systems code differently
// (TS 29.274 8.38).
func (u *Subscriber) mmContext(s *step, keys security.ContextEPS, serving ident.PLMN, to destination) gtpv2.MMContext {
	s.need(own("Subscriber.IMSI"), u.IMSI.IsValid() || u.MEI != "")
	s.need(own("Subscriber.NetworkCapability"), len(u.NetworkCapability) > 0)
	u.capabilities(s, own("Subscriber"))
	mm, err := keys.MMContext()
	s.check(own("Security"), err)
	if s.failed() {
		return mm
	}
	eps := mm.EPS
	eps.UE.NetworkCapability = u.NetworkCapability
	eps.UE.MSNetworkCapability = u.MSNetworkCapability
	eps.UE.MEI = u.MEI
	eps.UE.VoiceDomainPreference = u.VoiceDomainPreference
	eps.NRSecurityCapability = u.SecurityCapability
	eps.AdditionalSecurityCapability = u.AdditionalSecurityCapability
	eps.RadioCapabilityID = u.RadioCapabilityID
	if u.AMBR != (mapping.BitRates{}) {
		ambr, err := mapping.AMBRToGTPv2(u.AMBR)
		s.check(own("Subscriber.AMBR"), err)
		eps.UE.SubscribedAMBR = &ambr
	}
	s.check(own("Subscriber.Restrictions"), mapping.RestrictionsToGTPv2(u.restrictionsFor(to, serving), eps))
	return mm
}

// readMMContext takes all of an MM Context but its keys, which it returns. What the
// MM Context lacks stays as it is in u.
func (u *Subscriber) readMMContext(s *step, at place, mm *gtpv2.MMContext, serving ident.PLMN) security.ContextEPS {
	if !s.need(at, mm != nil && *mm != gtpv2.MMContext{}) {
		return security.ContextEPS{}
	}
	keys, err := security.FromMMContext(*mm)
	s.check(at, err)
	if s.failed() {
		return keys
	}
	eps := mm.EPS
	u.MEI = cmp.Or(eps.UE.MEI, u.MEI)
	u.NetworkCapability = firstOf(eps.UE.NetworkCapability, u.NetworkCapability)
	u.MSNetworkCapability = firstOf(eps.UE.MSNetworkCapability, u.MSNetworkCapability)
	u.VoiceDomainPreference = firstOf(eps.UE.VoiceDomainPreference, u.VoiceDomainPreference)
	u.AdditionalSecurityCapability = firstOf(eps.AdditionalSecurityCapability, u.AdditionalSecurityCapability)
	u.RadioCapabilityID = firstOf(eps.RadioCapabilityID, u.RadioCapabilityID)
	// An AMF has this from the UE itself, and an MME only relays it.
	u.SecurityCapability = firstOf(u.SecurityCapability, eps.NRSecurityCapability)
	if eps.UE.SubscribedAMBR != nil {
		u.AMBR = mapping.AMBRFromGTPv2(*eps.UE.SubscribedAMBR)
	}
	u.addRestrictions(s, eps, serving)
	if len(u.NetworkCapability) == 0 {
		s.fail(at, codec.ErrInvalid, "no UE network capability")
	}
	u.capabilities(s, at)
	s.need(conditional("IMSI", gtpv2.IETypeIMSI, 0), u.IMSI.IsValid() || u.MEI != "")
	return keys
}

// firstOf is cmp.Or for octets.
func firstOf(preferred, otherwise codec.Octets) codec.Octets {
	if len(preferred) > 0 {
		return preferred
	}
	return otherwise
}

func (u *Subscriber) capabilities(s *step, at place) mapping.SecurityCapabilities {
	mm := gtpv2.EPSContext{NRSecurityCapability: u.SecurityCapability, AdditionalSecurityCapability: u.AdditionalSecurityCapability}
	mm.UE.NetworkCapability = u.NetworkCapability
	capabilities, err := mapping.SecurityCapabilitiesFromGTPv2(&mm)
	s.check(at, err)
	return capabilities
}

// hasUPIntegrityInEPS reads the bit of EIA7 (TS 24.301 9.9.3.34).
func (u *Subscriber) hasUPIntegrityInEPS() bool {
	return len(u.NetworkCapability) > 1 && u.NetworkCapability[1]&1 != 0
}

// usedAMBR is the UE-AMBR for the RAN, given the sum of the sessions'.
func (u *Subscriber) usedAMBR(sessions []mapping.BitRates) mapping.BitRates {
	const unlimited = 4000 * mapping.Gbps // the most that S1AP and NGAP carry
	limit := mapping.BitRates{Uplink: cmp.Or(u.AMBR.Uplink, unlimited), Downlink: cmp.Or(u.AMBR.Downlink, unlimited)}
	limit.Uplink = min(limit.Uplink, unlimited)
	limit.Downlink = min(limit.Downlink, unlimited)
	return mapping.UsedUEAMBR(limit, sessions...)
}

// maskedIMEISV has a digit in each nibble, and ones for the last four digits of the
// serial number (TS 38.413 9.3.1.54). An IMEI has no software version, and gives false.
func (u *Subscriber) maskedIMEISV() (uint64, bool) {
	digits, err := strconv.ParseUint(string(u.MEI), 16, 64)
	return digits | 0xffff<<8, len(u.MEI) == 16 && err == nil
}

// indication adds the subscriber's flags to those of a Forward Relocation Request
// or a Context Response.
func (u *Subscriber) indication(f gtpv2.Indication) *gtpv2.Indication {
	f.UIMSI = u.Unauthenticated && u.IMSI.IsValid()
	f.LTEMUI = u.LTEM
	return flags(f)
}
