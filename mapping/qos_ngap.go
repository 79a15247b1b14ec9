package mapping

import (
	"cmp"
	"math"
	"time"

	"github.com/interwork/interwork/ngap"
)

// maxRate is the top of NGAP's Bit Rate and S1AP's Extended Bit Rate. TS 29.274
// 8.15 and TS 29.244 8.2.8 give GTPv2 and PFCP the same range.
const maxRate = 4000 * Gbps

func checkRates(protocol string, limit BitRate, pairs ...BitRates) error {
	for _, r := range pairs {
		if highest := max(r.Uplink, r.Downlink); highest > limit {
			return unmappable("%v is above the %v that %s carries", highest, limit, protocol)
		}
	}
	return nil
}

// ARPFromNGAP reads an Allocation and Retention Priority (TS 38.413 9.3.1.19).
func ARPFromNGAP(a ngap.AllocationAndRetentionPriority) (ARP, error) {
	if a.PreEmptionCapability > ngap.PreEmptionCapabilityMayTriggerPreEmption || a.PreEmptionVulnerability > ngap.PreEmptionVulnerabilityPreEmptable {
		return ARP{}, unmappable("pre-emption of %v and %v", a.PreEmptionCapability, a.PreEmptionVulnerability)
	}
	arp := ARP{
		Priority:    uint8(a.PriorityLevelARP),
		MayPreempt:  a.PreEmptionCapability == ngap.PreEmptionCapabilityMayTriggerPreEmption,
		Preemptable: a.PreEmptionVulnerability == ngap.PreEmptionVulnerabilityPreEmptable,
	}
	return orZero(arp, arp.check())
}

// ARPToNGAP undoes [ARPFromNGAP].
func ARPToNGAP(a ARP) (ngap.AllocationAndRetentionPriority, error) {
	arp := ngap.AllocationAndRetentionPriority{PriorityLevelARP: ngap.PriorityLevelARP(a.Priority)}
	if a.MayPreempt {
		arp.PreEmptionCapability = ngap.PreEmptionCapabilityMayTriggerPreEmption
	}
	if a.Preemptable {
		arp.PreEmptionVulnerability = ngap.PreEmptionVulnerabilityPreEmptable
	}
	return orZero(arp, a.check())
}

// FlowQoSFromNGAP reads QoS Flow Level QoS Parameters (TS 38.413 9.3.1.12). It
// leaves out what FlowQoS has no field for, such as notification control and a
// standardized 5QI's altered priority (TS 23.502 4.11.1.1).
func FlowQoSFromNGAP(q ngap.QosFlowLevelQosParameters) (flow FlowQoS, err error) {
	var fiveQI ngap.FiveQI
	switch c := q.QosCharacteristics; {
	case c.NonDynamic5QI != nil:
		fiveQI = c.NonDynamic5QI.FiveQI
	case c.Dynamic5QI != nil:
		fiveQI = valueOr(c.Dynamic5QI.FiveQI, 0)
		flow.Dynamic, err = dynamicFromNGAP(c.Dynamic5QI, q.GBRQosInformation != nil)
	default:
		err = choiceError("QoS characteristics", c.Unknown != nil)
	}
	if err != nil {
		return FlowQoS{}, err
	}
	if fiveQI > math.MaxUint8 {
		return FlowQoS{}, unmappable("5QI %d is above 255", fiveQI)
	}
	flow.FiveQI = FiveQI(fiveQI)

	if c, known := flow.characteristics(); !known || c.isGBR() {
		if gbr := q.GBRQosInformation; gbr != nil {
			flow.GBR = BitRates{BitRate(gbr.GuaranteedFlowBitRateUL), BitRate(gbr.GuaranteedFlowBitRateDL)}
			flow.MBR = BitRates{BitRate(gbr.MaximumFlowBitRateUL), BitRate(gbr.MaximumFlowBitRateDL)}
		} else if known {
			return FlowQoS{}, invalid("5QI %d is GBR, but has no GBR QoS flow information", fiveQI)
		}
	}
	flow.ARP, err = ARPFromNGAP(q.AllocationAndRetentionPriority)
	return orZero(flow, err)
}

// The units of TS 38.413 9.3.1.80 and 9.3.1.135, and the most of each.
const (
	delayUnit, maxDelay                 = 500 * time.Microsecond, 1023
	extendedDelayUnit, maxExtendedDelay = 10 * time.Microsecond, 109999
)

func dynamicFromNGAP(d *ngap.Dynamic5QIDescriptor, gbr bool) (Characteristics, error) {
	per := d.PacketErrorRate
	if max(uint32(d.PriorityLevelQos), per.PERScalar, per.PERExponent) > math.MaxUint8 {
		return Characteristics{}, unmappable("dynamic 5QI of priority %d and error rate %de-%d", d.PriorityLevelQos, per.PERScalar, per.PERExponent)
	}
	c := Characteristics{
		Resource:      ResourceNonGBR,
		Priority:      uint8(d.PriorityLevelQos),
		DelayBudget:   time.Duration(d.PacketDelayBudget) * delayUnit,
		ErrorScalar:   uint8(per.PERScalar),
		ErrorExponent: uint8(per.PERExponent),
	}
	if d.ExtendedPacketDelayBudget != nil {
		c.DelayBudget = time.Duration(*d.ExtendedPacketDelayBudget) * extendedDelayUnit
	}
	if gbr {
		c.Resource, c.AveragingWindow = ResourceGBR, time.Duration(valueOr(d.AveragingWindow, 0))*time.Millisecond
		if d.DelayCritical != nil && *d.DelayCritical == ngap.DelayCriticalDelayCritical {
			c.Resource, c.MaxBurst = ResourceDelayCriticalGBR, uint32(valueOr(d.MaximumDataBurstVolume, 0))
		}
	}
	return c, nil
}

type ngapQoSParts struct {
	nonDynamic ngap.NonDynamic5QIDescriptor
	gbr        ngap.GBRQosInformation
}

// FlowQoSToNGAP undoes [FlowQoSFromNGAP].
func FlowQoSToNGAP(q FlowQoS) (ngap.QosFlowLevelQosParameters, error) {
	return flowQoSToNGAP(q, new(ngapQoSParts))
}

func flowQoSToNGAP(q FlowQoS, parts *ngapQoSParts) (out ngap.QosFlowLevelQosParameters, err error) {
	if q.IsGBR() {
		err = checkRates("NGAP", maxRate, q.GBR, q.MBR)
		out.GBRQosInformation = at(&parts.gbr, ngap.GBRQosInformation{
			MaximumFlowBitRateDL:    ngap.BitRate(q.MBR.Downlink),
			MaximumFlowBitRateUL:    ngap.BitRate(q.MBR.Uplink),
			GuaranteedFlowBitRateDL: ngap.BitRate(q.GBR.Downlink),
			GuaranteedFlowBitRateUL: ngap.BitRate(q.GBR.Uplink),
		})
	}
	if q.isDynamic() {
		err = cmp.Or(err, checkDynamic(q.Dynamic))
		out.QosCharacteristics.Dynamic5QI = dynamicToNGAP(q.FiveQI, q.Dynamic)
	} else {
		err = cmp.Or(err, q.FiveQI.check())
		out.QosCharacteristics.NonDynamic5QI = at(&parts.nonDynamic, ngap.NonDynamic5QIDescriptor{FiveQI: ngap.FiveQI(q.FiveQI)})
	}
	if err = cmp.Or(err, q.checkTreatment()); err == nil {
		out.AllocationAndRetentionPriority, err = ARPToNGAP(q.ARP)
	}
	return orZero(out, err)
}

// checkDynamic holds c to the ranges and units of TS 38.413 9.3.1.18.
func checkDynamic(c Characteristics) error {
	const maxPriority, maxDigit, maxWindow, maxBurst = 127, 9, 4095 * time.Millisecond, 2_000_000
	switch {
	case c.Resource != ResourceNonGBR && !c.isGBR(), c.Priority < 1, c.Priority > maxPriority, c.DelayBudget < 0, c.AveragingWindow < 0:
		return invalid("dynamic 5QI %+v", c)
	case max(c.ErrorScalar, c.ErrorExponent) > maxDigit, c.MaxBurst > maxBurst,
		c.DelayBudget > maxExtendedDelay*extendedDelayUnit, c.DelayBudget%extendedDelayUnit != 0,
		c.AveragingWindow > maxWindow, c.AveragingWindow%time.Millisecond != 0:
		return unmappable("dynamic 5QI %+v does not fit NGAP's ranges and units", c)
	}
	return nil
}

func dynamicToNGAP(fiveQI FiveQI, c Characteristics) *ngap.Dynamic5QIDescriptor {
	d := &ngap.Dynamic5QIDescriptor{
		PriorityLevelQos:  ngap.PriorityLevelQos(c.Priority),
		PacketDelayBudget: ngap.PacketDelayBudget(min(c.DelayBudget/delayUnit, maxDelay)),
		PacketErrorRate:   ngap.PacketErrorRate{PERScalar: uint32(c.ErrorScalar), PERExponent: uint32(c.ErrorExponent)},
	}
	if fiveQI != 0 {
		d.FiveQI = new(ngap.FiveQI(fiveQI))
	}
	if time.Duration(d.PacketDelayBudget)*delayUnit != c.DelayBudget {
		d.ExtendedPacketDelayBudget = new(ngap.ExtendedPacketDelayBudget(c.DelayBudget / extendedDelayUnit))
	}
	if c.isGBR() {
		d.DelayCritical = new(ngap.DelayCriticalNonDelayCritical)
		d.AveragingWindow = new(ngap.AveragingWindow(c.AveragingWindow / time.Millisecond))
	}
	if c.Resource == ResourceDelayCriticalGBR {
		*d.DelayCritical = ngap.DelayCriticalDelayCritical
		d.MaximumDataBurstVolume = new(ngap.MaximumDataBurstVolume(c.MaxBurst))
	}
	return d
}

// SessionAMBRFromNGAP reads a PDU Session Aggregate Maximum Bit Rate (TS 38.413 9.3.1.102).
func SessionAMBRFromNGAP(a ngap.PDUSessionAggregateMaximumBitRate) BitRates {
	return BitRates{BitRate(a.PDUSessionAggregateMaximumBitRateUL), BitRate(a.PDUSessionAggregateMaximumBitRateDL)}
}

// SessionAMBRToNGAP undoes [SessionAMBRFromNGAP], up to 4 Tbit/s.
func SessionAMBRToNGAP(r BitRates) (ngap.PDUSessionAggregateMaximumBitRate, error) {
	return orZero(ngap.PDUSessionAggregateMaximumBitRate{
		PDUSessionAggregateMaximumBitRateDL: ngap.BitRate(r.Downlink),
		PDUSessionAggregateMaximumBitRateUL: ngap.BitRate(r.Uplink),
	}, checkRates("NGAP", maxRate, r))
}

// UEAMBRFromNGAP reads a UE Aggregate Maximum Bit Rate (TS 38.413 9.3.1.58).
func UEAMBRFromNGAP(a ngap.UEAggregateMaximumBitRate) BitRates {
	return BitRates{BitRate(a.UEAggregateMaximumBitRateUL), BitRate(a.UEAggregateMaximumBitRateDL)}
}

// UEAMBRToNGAP undoes [UEAMBRFromNGAP], up to 4 Tbit/s.
func UEAMBRToNGAP(r BitRates) (ngap.UEAggregateMaximumBitRate, error) {
	return orZero(ngap.UEAggregateMaximumBitRate{
		UEAggregateMaximumBitRateDL: ngap.BitRate(r.Downlink),
		UEAggregateMaximumBitRateUL: ngap.BitRate(r.Uplink),
	}, checkRates("NGAP", maxRate, r))
}
