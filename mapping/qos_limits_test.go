package mapping_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

func TestNearestQCIOfEachClass(t *testing.T) {
	// A dynamic 5QI that is just like a general-purpose class gets that class, or its equal.
	for like, want := range map[mapping.FiveQI]mapping.QCI{
		2: 2, 3: 3, 4: 4, 6: 9, 7: 7, 8: 9, 9: 9, 71: 71, 72: 72, 73: 73, 74: 74, 76: 76, 80: 80, 82: 82, 83: 83, 84: 84, 85: 85,
	} {
		c, _ := like.Characteristics()
		got, _ := mapping.NearestQCI(mapping.FlowQoS{Dynamic: c})
		same(t, want, got)
	}
	same(t, "non-GBR GBR delay-critical GBR ResourceType(0)",
		fmt.Sprint(mapping.ResourceNonGBR, mapping.ResourceGBR, mapping.ResourceDelayCriticalGBR, mapping.ResourceType(0)))
}

func TestDynamic5QIOfEachResourceType(t *testing.T) {
	for resource, d := range map[mapping.ResourceType]ngap.Dynamic5QIDescriptor{
		mapping.ResourceNonGBR: {},
		mapping.ResourceGBR:    {DelayCritical: new(ngap.DelayCriticalNonDelayCritical), AveragingWindow: new(ngap.AveragingWindow(0))},
		mapping.ResourceDelayCriticalGBR: {
			DelayCritical: new(ngap.DelayCriticalDelayCritical), AveragingWindow: new(ngap.AveragingWindow(0)), MaximumDataBurstVolume: new(ngap.MaximumDataBurstVolume(0)),
		},
	} {
		d.PriorityLevelQos, d.PacketDelayBudget = 1, 201 // in half milliseconds
		flow := mapping.FlowQoS{ARP: plainARP, Dynamic: mapping.Characteristics{Resource: resource, Priority: 1, DelayBudget: 100500 * time.Microsecond}}
		if flow.IsGBR() {
			flow.MBR = voiceRate
		}
		ie := of(mapping.FlowQoSToNGAP(flow)).must(t)
		same(t, &d, ie.QosCharacteristics.Dynamic5QI)
		ie.QosCharacteristics.Dynamic5QI.AveragingWindow, ie.QosCharacteristics.Dynamic5QI.MaximumDataBurstVolume = nil, nil
		of(mapping.FlowQoSFromNGAP(ie)).is(t, flow)
	}
}

// The limits are those of TS 38.413 9.3.1.18 and the IEs that it names.
func TestDynamic5QIAtItsLimits(t *testing.T) {
	highest := mapping.FlowQoS{FiveQI: 255, ARP: plainARP, MBR: voiceRate, Dynamic: mapping.Characteristics{
		Resource: mapping.ResourceDelayCriticalGBR, Priority: 127, DelayBudget: 1099990 * time.Microsecond,
		ErrorScalar: 9, ErrorExponent: 9, MaxBurst: 2_000_000, AveragingWindow: 4095 * time.Millisecond,
	}}
	lowest := mapping.FlowQoS{FiveQI: 1, ARP: plainARP, Dynamic: mapping.Characteristics{Resource: mapping.ResourceNonGBR, Priority: 1}}
	for _, flow := range []mapping.FlowQoS{highest, lowest} {
		of(mapping.FlowQoSFromNGAP(of(mapping.FlowQoSToNGAP(flow)).must(t))).is(t, flow)
	}
	same(t, 1023, of(mapping.FlowQoSToNGAP(highest)).must(t).QosCharacteristics.Dynamic5QI.PacketDelayBudget)

	type class = *mapping.Characteristics
	for kind, changes := range map[error][]func(class){
		codec.ErrInvalid: {func(c class) { c.Priority++ }, func(c class) { c.DelayBudget = -1 }},
		mapping.ErrUnmappable: {
			func(c class) { c.ErrorScalar++ }, func(c class) { c.ErrorExponent++ }, func(c class) { c.MaxBurst++ },
			func(c class) { c.DelayBudget += 10 * time.Microsecond }, func(c class) { c.AveragingWindow += time.Millisecond },
		},
	} {
		for _, change := range changes {
			flow := highest
			change(&flow.Dynamic)
			of(mapping.FlowQoSToNGAP(flow)).fails(t, kind)
		}
	}
	ie := of(mapping.FlowQoSToNGAP(highest)).must(t)
	*ie.QosCharacteristics.Dynamic5QI.FiveQI = 256
	of(mapping.FlowQoSFromNGAP(ie)).fails(t, mapping.ErrUnmappable)
}

func TestRatesOfANonGBRBearerAreNotSent(t *testing.T) {
	plain := mapping.BearerQoS{QCI: 9, ARP: plainARP}
	withRates := mapping.BearerQoS{QCI: 9, ARP: plainARP, GBR: voiceRate, MBR: voiceRate}
	ie := of(mapping.BearerQoSToGTPv2(withRates)).must(t)
	same(t, []gtpv2.BitRates{{}, {}}, []gtpv2.BitRates{ie.GBR, ie.MBR})
	ie.MBR.Uplink = 1
	of(mapping.BearerQoSFromGTPv2(ie)).is(t, plain)
	same(t, nil, of(mapping.BearerQoSToS1AP(withRates)).must(t).GbrQosInformation)
}

func TestRatesAtTheirLimits(t *testing.T) {
	of(mapping.UEAMBRToS1AP(mapping.BitRates{Uplink: 10e9, Downlink: 10e9 + 1})).is(t, s1ap.UEAggregateMaximumBitrate{
		UEaggregateMaximumBitRateUL: 10e9, UEaggregateMaximumBitRateDL: 10e9, ExtendedUEaggregateMaximumBitRateDL: new(s1ap.ExtendedBitRate(10e9 + 1)),
	})
	of(mapping.BitRatesFromPFCP(pfcp.BitRates{Uplink: 1<<40 - 1})).is(t, mapping.BitRates{Uplink: (1<<40 - 1) * 1000})
}
