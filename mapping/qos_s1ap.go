package mapping

import (
	"cmp"

	"github.com/interwork/interwork/s1ap"
)

// maxPlainRate is the top of S1AP's Bit Rate (TS 36.413 9.2.1.19). A higher rate
// goes in an Extended Bit Rate, and an eNB that lacks those reads this one.
const maxPlainRate = 10 * Gbps

func rateFromS1AP(plain s1ap.BitRate, extended *s1ap.ExtendedBitRate) BitRate {
	if extended != nil {
		return BitRate(*extended)
	}
	return BitRate(plain)
}

func plainRate(r BitRate) s1ap.BitRate { return s1ap.BitRate(min(r, maxPlainRate)) }

// extendedRate returns nil if r needs no Extended Bit Rate.
func extendedRate(r BitRate, place *s1ap.ExtendedBitRate) *s1ap.ExtendedBitRate {
	if r <= maxPlainRate {
		return nil
	}
	return at(place, s1ap.ExtendedBitRate(r))
}

// ARPFromS1AP reads an Allocation and Retention Priority (TS 36.413 9.2.1.60).
// Level 15, which S1AP calls no priority, stays 15.
func ARPFromS1AP(a s1ap.AllocationAndRetentionPriority) (ARP, error) {
	if a.PreEmptionCapability > s1ap.PreEmptionCapabilityMayTriggerPreEmption || a.PreEmptionVulnerability > s1ap.PreEmptionVulnerabilityPreEmptable {
		return ARP{}, invalid("pre-emption of %v and %v", a.PreEmptionCapability, a.PreEmptionVulnerability)
	}
	arp := ARP{
		Priority:    uint8(a.PriorityLevel),
		MayPreempt:  a.PreEmptionCapability == s1ap.PreEmptionCapabilityMayTriggerPreEmption,
		Preemptable: a.PreEmptionVulnerability == s1ap.PreEmptionVulnerabilityPreEmptable,
	}
	return orZero(arp, arp.check())
}

// ARPToS1AP undoes [ARPFromS1AP].
func ARPToS1AP(a ARP) (s1ap.AllocationAndRetentionPriority, error) {
	arp := s1ap.AllocationAndRetentionPriority{PriorityLevel: s1ap.PriorityLevel(a.Priority)}
	if a.MayPreempt {
		arp.PreEmptionCapability = s1ap.PreEmptionCapabilityMayTriggerPreEmption
	}
	if a.Preemptable {
		arp.PreEmptionVulnerability = s1ap.PreEmptionVulnerabilityPreEmptable
	}
	return orZero(arp, a.check())
}

// BearerQoSFromS1AP reads E-RAB Level QoS Parameters (TS 36.413 9.2.1.15), but
// for the packet loss rates. An extended rate takes the place of its plain one.
func BearerQoSFromS1AP(q s1ap.ERABLevelQoSParameters) (BearerQoS, error) {
	arp, err := ARPFromS1AP(q.AllocationRetentionPriority)
	bearer := BearerQoS{QCI: QCI(q.QCI), ARP: arp}
	if g := q.GbrQosInformation; g != nil {
		bearer.GBR.Uplink = rateFromS1AP(g.ERABGuaranteedBitrateUL, g.ExtendedERABGuaranteedBitrateUL)
		bearer.GBR.Downlink = rateFromS1AP(g.ERABGuaranteedBitrateDL, g.ExtendedERABGuaranteedBitrateDL)
		bearer.MBR.Uplink = rateFromS1AP(g.ERABMaximumBitrateUL, g.ExtendedERABMaximumBitrateUL)
		bearer.MBR.Downlink = rateFromS1AP(g.ERABMaximumBitrateDL, g.ExtendedERABMaximumBitrateDL)
	} else if bearer.IsGBR() {
		err = invalid("QCI %d is GBR, but has no GBR QoS information", q.QCI)
	}
	return orZero(bearer.withoutIdleRates(), err)
}

// BearerQoSToS1AP undoes [BearerQoSFromS1AP], up to 4 Tbit/s.
func BearerQoSToS1AP(q BearerQoS) (s1ap.ERABLevelQoSParameters, error) {
	return bearerQoSToS1AP(q, new(s1ap.GBRQosInformation))
}

func bearerQoSToS1AP(q BearerQoS, gbr *s1ap.GBRQosInformation) (s1ap.ERABLevelQoSParameters, error) {
	arp, err := ARPToS1AP(q.ARP)
	err = cmp.Or(err, q.QCI.check())
	out := s1ap.ERABLevelQoSParameters{QCI: s1ap.QCI(q.QCI), AllocationRetentionPriority: arp}
	if !q.IsGBR() {
		return orZero(out, err)
	}
	out.GbrQosInformation = at(gbr, s1ap.GBRQosInformation{
		ERABMaximumBitrateDL:    plainRate(q.MBR.Downlink),
		ERABMaximumBitrateUL:    plainRate(q.MBR.Uplink),
		ERABGuaranteedBitrateDL: plainRate(q.GBR.Downlink),
		ERABGuaranteedBitrateUL: plainRate(q.GBR.Uplink),
	})
	if max(q.MBR.Downlink, q.MBR.Uplink, q.GBR.Downlink, q.GBR.Uplink) > maxPlainRate {
		places := new([4]s1ap.ExtendedBitRate)
		gbr.ExtendedERABMaximumBitrateDL = extendedRate(q.MBR.Downlink, &places[0])
		gbr.ExtendedERABMaximumBitrateUL = extendedRate(q.MBR.Uplink, &places[1])
		gbr.ExtendedERABGuaranteedBitrateDL = extendedRate(q.GBR.Downlink, &places[2])
		gbr.ExtendedERABGuaranteedBitrateUL = extendedRate(q.GBR.Uplink, &places[3])
	}
	return orZero(out, cmp.Or(err, checkRates("S1AP", maxRate, q.GBR, q.MBR), q.checkTreatment()))
}

// UEAMBRFromS1AP reads a UE Aggregate Maximum Bit Rate (TS 36.413 9.2.1.20). An
// extended rate takes the place of its plain one.
func UEAMBRFromS1AP(a s1ap.UEAggregateMaximumBitrate) BitRates {
	return BitRates{
		Uplink:   rateFromS1AP(a.UEaggregateMaximumBitRateUL, a.ExtendedUEaggregateMaximumBitRateUL),
		Downlink: rateFromS1AP(a.UEaggregateMaximumBitRateDL, a.ExtendedUEaggregateMaximumBitRateDL),
	}
}

// UEAMBRToS1AP undoes [UEAMBRFromS1AP], up to 4 Tbit/s. It refuses zero in both
// directions, which an eNB takes for an error.
func UEAMBRToS1AP(r BitRates) (s1ap.UEAggregateMaximumBitrate, error) {
	return ueAMBRToS1AP(r, new([2]s1ap.ExtendedBitRate))
}

func ueAMBRToS1AP(r BitRates, places *[2]s1ap.ExtendedBitRate) (s1ap.UEAggregateMaximumBitrate, error) {
	if r == (BitRates{}) {
		return s1ap.UEAggregateMaximumBitrate{}, unmappable("S1AP has no UE-AMBR of zero in both directions")
	}
	return orZero(s1ap.UEAggregateMaximumBitrate{
		UEaggregateMaximumBitRateDL:         plainRate(r.Downlink),
		UEaggregateMaximumBitRateUL:         plainRate(r.Uplink),
		ExtendedUEaggregateMaximumBitRateDL: extendedRate(r.Downlink, &places[0]),
		ExtendedUEaggregateMaximumBitRateUL: extendedRate(r.Uplink, &places[1]),
	}, checkRates("S1AP", maxRate, r))
}
