package mapping

import "strconv"

// BitRate is a rate in bit/s.
type BitRate uint64

// Units of BitRate, in powers of 1000.
const (
	Kbps BitRate = 1000
	Mbps         = 1000 * Kbps
	Gbps         = 1000 * Mbps
)

// Kbps returns r in kbit/s, rounded up as GTPv2 and PFCP require (TS 29.274 8.15, TS 29.244 8.2.8).
func (r BitRate) Kbps() uint64 {
	if r%Kbps != 0 {
		return uint64(r/Kbps) + 1
	}
	return uint64(r / Kbps)
}

// String gives r exactly, in the largest unit that divides it: "200 Mbit/s".
func (r BitRate) String() string {
	units := [...]string{" bit/s", " kbit/s", " Mbit/s", " Gbit/s"}
	unit := 0
	for ; r != 0 && r%1000 == 0 && unit < len(units)-1; unit++ {
		r /= 1000
	}
	return strconv.FormatUint(uint64(r), 10) + units[unit]
}

// BitRates is a GBR, MBR or AMBR in its two directions.
type BitRates struct {
	Uplink   BitRate `json:"uplink"`
	Downlink BitRate `json:"downlink"`
}

// AMBRToEPS returns the APN-AMBR for a Session-AMBR (TS 23.502 Annex C), by [Policy.APNAMBR].
func (p Policy) AMBRToEPS(sessionAMBR BitRates) BitRates {
	if p.APNAMBR != nil {
		return p.APNAMBR(sessionAMBR)
	}
	return sessionAMBR
}

// AMBRTo5GS returns the Session-AMBR for an APN-AMBR, by [Policy.SessionAMBR].
func (p Policy) AMBRTo5GS(apnAMBR BitRates) BitRates {
	if p.SessionAMBR != nil {
		return p.SessionAMBR(apnAMBR)
	}
	return apnAMBR
}

// UsedUEAMBR returns the UE-AMBR that the RAN enforces: the sum of the APN-AMBRs
// or Session-AMBRs, up to the subscribed UE-AMBR (TS 23.501 5.7.2.6).
func UsedUEAMBR(subscribed BitRates, sessions ...BitRates) BitRates {
	var used BitRates
	for _, s := range sessions {
		used.Uplink += min(s.Uplink, subscribed.Uplink-used.Uplink)
		used.Downlink += min(s.Downlink, subscribed.Downlink-used.Downlink)
	}
	return used
}
