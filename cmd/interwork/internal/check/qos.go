package check

import (
	"fmt"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

const kilo = 1000

// A qos is the QoS of a bearer or a flow, in terms that the three protocols share.
type qos struct {
	// class is the QCI or 5QI, or dynamicClass.
	class                   int
	priority                int
	mayPreempt, preemptable bool
	// rates are in bit/s, in the order of rateNames.
	rates    [4]uint64
	hasRates bool
}

// dynamicClass is that of a flow whose characteristics are spelled out.
const dynamicClass = -1

var rateNames = [4]string{"MBR uplink", "MBR downlink", "GBR uplink", "GBR downlink"}

func qosOfGTPv2(q gtpv2.BearerQoS) qos {
	return qos{
		class: int(q.QCI), priority: int(q.ARP.PriorityLevel), mayPreempt: q.ARP.MayPreempt, preemptable: q.ARP.Preemptable,
		rates:    [4]uint64{q.MBR.Uplink * kilo, q.MBR.Downlink * kilo, q.GBR.Uplink * kilo, q.GBR.Downlink * kilo},
		hasRates: true,
	}
}

func qosOfS1AP(p s1ap.ERABLevelQoSParameters) qos {
	arp := p.AllocationRetentionPriority
	q := qos{
		class: int(p.QCI), priority: int(arp.PriorityLevel),
		mayPreempt:  arp.PreEmptionCapability == s1ap.PreEmptionCapabilityMayTriggerPreEmption,
		preemptable: arp.PreEmptionVulnerability == s1ap.PreEmptionVulnerabilityPreEmptable,
	}
	if g := p.GbrQosInformation; g != nil {
		q.hasRates = true
		q.rates = [4]uint64{
			s1apRate(g.ERABMaximumBitrateUL, g.ExtendedERABMaximumBitrateUL), s1apRate(g.ERABMaximumBitrateDL, g.ExtendedERABMaximumBitrateDL),
			s1apRate(g.ERABGuaranteedBitrateUL, g.ExtendedERABGuaranteedBitrateUL), s1apRate(g.ERABGuaranteedBitrateDL, g.ExtendedERABGuaranteedBitrateDL),
		}
	}
	return q
}

func s1apRate(rate s1ap.BitRate, extended *s1ap.ExtendedBitRate) uint64 {
	if extended != nil {
		return uint64(*extended)
	}
	return uint64(rate)
}

func qosOfNGAP(p ngap.QosFlowLevelQosParameters) qos {
	arp := p.AllocationAndRetentionPriority
	q := qos{
		class:       dynamicClass,
		priority:    int(arp.PriorityLevelARP),
		mayPreempt:  arp.PreEmptionCapability == ngap.PreEmptionCapabilityMayTriggerPreEmption,
		preemptable: arp.PreEmptionVulnerability == ngap.PreEmptionVulnerabilityPreEmptable,
	}
	if standard := p.QosCharacteristics.NonDynamic5QI; standard != nil {
		q.class = int(standard.FiveQI)
	}
	if g := p.GBRQosInformation; g != nil {
		q.hasRates = true
		q.rates = [4]uint64{uint64(g.MaximumFlowBitRateUL), uint64(g.MaximumFlowBitRateDL), uint64(g.GuaranteedFlowBitRateUL), uint64(g.GuaranteedFlowBitRateDL)}
	}
	return q
}

func (q qos) guaranteed() bool { return q.hasRates && (q.rates[2] > 0 || q.rates[3] > 0) }

// mapsByPolicy reports whether a 5QI has no QCI of the same number: it is the
// operator's own, or one that only TS 23.501 table 5.7.4-1 has.
func mapsByPolicy(fiveQI int) bool {
	return fiveQI == dynamicClass || fiveQI >= 86 && fiveQI <= 90 || isOperatorSpecific(fiveQI)
}

func isOperatorSpecific(class int) bool { return class >= 128 && class <= 254 }

func rateText(rate uint64) string { return fmt.Sprint(rate, " bit/s") }

func roundUp(rate uint64) uint64 { return (rate + kilo - 1) / kilo * kilo }

// sameQoS is for two messages about one bearer.
func (p pair) sameQoS(expected, found qos) {
	same(p, "QCI", expected.class, found.class)
	p.sameARPAndRates(expected, found, func(rate uint64) uint64 { return rate })
}

// mappedQoS is for a bearer and its only flow, in either order. GTPv2 rounds rates up to kbit/s (TS 29.274 8.15).
func (p pair) mappedQoS(expected, found qos, toEPS bool) {
	fiveQI, subject := found.class, "5QI"
	if toEPS {
		fiveQI, subject = expected.class, "QCI"
	}
	if !mapsByPolicy(fiveQI) && !isOperatorSpecific(expected.class) {
		same(p, subject, expected.class, found.class)
	}
	p.sameARPAndRates(expected, found, roundUp)
}

func (p pair) sameARPAndRates(expected, found qos, round func(uint64) uint64) {
	same(p, "ARP priority", expected.priority, found.priority)
	same(p, "ARP pre-emption capability", enabled(expected.mayPreempt), enabled(found.mayPreempt))
	same(p, "ARP pre-emption vulnerability", enabled(expected.preemptable), enabled(found.preemptable))
	if !expected.guaranteed() && !found.guaranteed() { // the rates of other bearers mean nothing
		return
	}
	for i, name := range rateNames {
		if round(expected.rates[i]) != round(found.rates[i]) {
			p.differ(name, rateText(round(expected.rates[i])), rateText(found.rates[i]))
		}
	}
}

func enabled(on bool) string {
	if on {
		return "enabled"
	}
	return "disabled"
}

// An ambr is an aggregate rate in bit/s: uplink, then downlink.
type ambr [2]uint64

var directions = [2]string{"uplink", "downlink"}

func ambrOf(a gtpv2.AMBR) ambr { return ambr{uint64(a.Uplink) * kilo, uint64(a.Downlink) * kilo} }

func (a ambr) plus(b ambr) ambr { return ambr{a[0] + b[0], a[1] + b[1]} }

// plausibleAMBR is for a rate that policy may change. It reports only what no
// policy would do: a slip between bit/s and kbit/s, or the directions swapped.
func (p pair) plausibleAMBR(subject string, expected, found ambr) {
	swapped := expected[0] != expected[1] && roundUp(expected[0]) == roundUp(found[1]) && roundUp(expected[1]) == roundUp(found[0])
	for i, direction := range directions {
		slipped := expected[i] > 0 && (found[i] == expected[i]*kilo || found[i]*kilo == roundUp(expected[i]))
		if swapped || slipped {
			p.differ(subject+" "+direction, rateText(expected[i]), rateText(found[i]))
		}
	}
}
