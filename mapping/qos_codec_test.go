package mapping_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

func inGTPv2(t *testing.T, qos mapping.BearerQoS, ambr mapping.BitRates) codec.Message {
	t.Helper()
	return &gtpv2.ModifyBearerCommand{
		APNAMBR:       of(mapping.AMBRToGTPv2(ambr)).must(t),
		BearerContext: gtpv2.ModifyBearerCommandBearerContext{EBI: 7, BearerQoS: new(of(mapping.BearerQoSToGTPv2(qos)).must(t))},
	}
}

func inS1AP(t *testing.T, qos mapping.BearerQoS, ambr mapping.BitRates) codec.Message {
	t.Helper()
	return &s1ap.ERABModifyRequest{
		UEaggregateMaximumBitrate:        new(of(mapping.UEAMBRToS1AP(ambr)).must(t)),
		ERABToBeModifiedListBearerModReq: s1ap.ERABToBeModifiedListBearerModReq{{ERABID: 7, ERABLevelQoSParameters: of(mapping.BearerQoSToS1AP(qos)).must(t)}},
	}
}

func TestSubscriberQoSInGTPv2(t *testing.T) {
	m := inGTPv2(t, of(mapping.Policy{}.QoSToEPS(voiceFlow)).must(t), internetAMBR)
	encodesWith(t, m, "48 0008 00  00030d40 000f4240")
	encodesWith(t, m, "50 0016 00  09 01  0000000041 0000000041 0000000041 0000000041")
}

func TestPitfallPreemptionIsNotInverted(t *testing.T) {
	for _, tt := range []struct {
		arp                       mapping.ARP
		capability, vulnerability int
		octet                     string // | spare | PCI | level | spare | PVI |
	}{
		{mapping.ARP{Priority: 2, MayPreempt: true}, 1, 0, "09"},
		{mapping.ARP{Priority: 15, Preemptable: true}, 0, 1, "7c"},
	} {
		bothWays(t, mapping.ARPToNGAP, mapping.ARPFromNGAP, tt.arp, ngap.AllocationAndRetentionPriority{
			PriorityLevelARP:        ngap.PriorityLevelARP(tt.arp.Priority),
			PreEmptionCapability:    ngap.PreEmptionCapability(tt.capability),
			PreEmptionVulnerability: ngap.PreEmptionVulnerability(tt.vulnerability),
		})
		bothWays(t, mapping.ARPToS1AP, mapping.ARPFromS1AP, tt.arp, s1ap.AllocationAndRetentionPriority{
			PriorityLevel:           s1ap.PriorityLevel(tt.arp.Priority),
			PreEmptionCapability:    s1ap.PreEmptionCapability(tt.capability),
			PreEmptionVulnerability: s1ap.PreEmptionVulnerability(tt.vulnerability),
		})
		encodesWith(t, inGTPv2(t, mapping.BearerQoS{QCI: 9, ARP: tt.arp}, internetAMBR), "50 0016 00"+tt.octet+"09")
	}
}

func TestPitfallRateUnitsAndRanges(t *testing.T) {
	bearer := mapping.BearerQoS{
		QCI: 2, ARP: voiceARP,
		GBR: mapping.BitRates{Uplink: 1001, Downlink: 10e9},
		MBR: mapping.BitRates{Uplink: 10e9 + 1, Downlink: 4e12},
	}
	ambr := mapping.BitRates{Uplink: 999, Downlink: 20e9}
	of(mapping.BitRatesToPFCP(voiceRate)).is(t, pfcp.BitRates{Uplink: 65, Downlink: 65})
	of(mapping.BitRatesToPFCP(bearer.MBR)).is(t, pfcp.BitRates{Uplink: 10_000_001, Downlink: 4e9})
	tsharkReads(t, "gtpv2", reading{inGTPv2(t, bearer, ambr), fields{
		"ambr_up": "1", "ambr_down": "20000000",
		"bearer_qos_gbr_up": "2", "bearer_qos_gbr_down": "10000000", "bearer_qos_mbr_up": "10000001", "bearer_qos_mbr_down": "4000000000",
	}})
	tsharkReads(t, "s1ap", reading{inS1AP(t, bearer, ambr), fields{
		"uEaggregateMaximumBitRateUL": "999", "uEaggregateMaximumBitRateDL": "10000000000",
		"e_RAB_GuaranteedBitrateUL": "1001", "e_RAB_GuaranteedBitrateDL": "10000000000",
		"e_RAB_MaximumBitrateUL": "10000000000", "e_RAB_MaximumBitrateDL": "10000000000",
		"ExtendedBitRate": "20000000000,4000000000000,10000000001",
	}})
}

func TestFlowQoSInNGAP(t *testing.T) {
	flow := voiceFlow
	flow.GBR, flow.MBR = mapping.BitRates{Uplink: 1, Downlink: 2}, mapping.BitRates{Uplink: 3, Downlink: 4}
	ie := ngap.QosFlowLevelQosParameters{
		QosCharacteristics:             ngap.QosCharacteristics{NonDynamic5QI: &ngap.NonDynamic5QIDescriptor{FiveQI: 1}},
		AllocationAndRetentionPriority: ngap.AllocationAndRetentionPriority{PriorityLevelARP: 2, PreEmptionCapability: 1},
		GBRQosInformation:              &ngap.GBRQosInformation{GuaranteedFlowBitRateUL: 1, GuaranteedFlowBitRateDL: 2, MaximumFlowBitRateUL: 3, MaximumFlowBitRateDL: 4},
	}
	bothWays(t, mapping.FlowQoSToNGAP, mapping.FlowQoSFromNGAP, flow, ie)

	ie.QosCharacteristics.NonDynamic5QI.FiveQI = 9
	of(mapping.FlowQoSFromNGAP(ie)).is(t, mapping.FlowQoS{FiveQI: 9, ARP: voiceARP})

	flow.FiveQI, flow.Dynamic = 200, mapping.Characteristics{
		Resource: mapping.ResourceDelayCriticalGBR, Priority: 12, DelayBudget: 1250 * time.Microsecond,
		ErrorScalar: 3, ErrorExponent: 5, MaxBurst: 5000, AveragingWindow: time.Second,
	}
	ie.QosCharacteristics = ngap.QosCharacteristics{Dynamic5QI: &ngap.Dynamic5QIDescriptor{
		PriorityLevelQos: 12, PacketDelayBudget: 2, ExtendedPacketDelayBudget: new(ngap.ExtendedPacketDelayBudget(125)),
		PacketErrorRate: ngap.PacketErrorRate{PERScalar: 3, PERExponent: 5}, FiveQI: new(ngap.FiveQI(200)),
		DelayCritical: new(ngap.DelayCriticalDelayCritical), AveragingWindow: new(ngap.AveragingWindow(1000)),
		MaximumDataBurstVolume: new(ngap.MaximumDataBurstVolume(5000)),
	}}
	bothWays(t, mapping.FlowQoSToNGAP, mapping.FlowQoSFromNGAP, flow, ie)
}

func TestAMBRInNGAP(t *testing.T) {
	of(mapping.SessionAMBRToNGAP(internetAMBR)).is(t, ngap.PDUSessionAggregateMaximumBitRate{PDUSessionAggregateMaximumBitRateDL: 1e9, PDUSessionAggregateMaximumBitRateUL: 2e8})
	of(mapping.UEAMBRToNGAP(internetAMBR)).is(t, ngap.UEAggregateMaximumBitRate{UEAggregateMaximumBitRateDL: 1e9, UEAggregateMaximumBitRateUL: 2e8})
}

func TestQoSInvertsInEachProtocol(t *testing.T) {
	p := mapping.Policy{KeepOperatorValues: true}
	forSeeded(func(r *rand.Rand) {
		bearer, ambr := randomBearerQoS(r), randomRates(r)
		flow := of(p.QoSTo5GS(bearer)).must(t)
		of(mapping.BearerQoSFromGTPv2(of(mapping.BearerQoSToGTPv2(bearer)).must(t))).is(t, bearer)
		of(mapping.BearerQoSFromS1AP(of(mapping.BearerQoSToS1AP(bearer)).must(t))).is(t, bearer)
		of(mapping.FlowQoSFromNGAP(of(mapping.FlowQoSToNGAP(flow)).must(t))).is(t, flow)
		of(mapping.BitRatesFromPFCP(of(mapping.BitRatesToPFCP(ambr)).must(t))).is(t, ambr)
		same(t, ambr, mapping.AMBRFromGTPv2(of(mapping.AMBRToGTPv2(ambr)).must(t)))
		same(t, ambr, mapping.UEAMBRFromS1AP(of(mapping.UEAMBRToS1AP(ambr)).must(t)))
		same(t, ambr, mapping.UEAMBRFromNGAP(of(mapping.UEAMBRToNGAP(ambr)).must(t)))
		same(t, ambr, mapping.SessionAMBRFromNGAP(of(mapping.SessionAMBRToNGAP(ambr)).must(t)))
	})
}

func TestQoSRefused(t *testing.T) {
	over := mapping.BitRates{Downlink: 4e12 + 1}
	of(mapping.FlowQoSToNGAP(mapping.FlowQoS{FiveQI: 1, ARP: voiceARP, MBR: over})).fails(t, mapping.ErrUnmappable)
	of(mapping.BearerQoSToS1AP(mapping.BearerQoS{QCI: 1, ARP: voiceARP, MBR: over})).fails(t, mapping.ErrUnmappable)
	of(mapping.BearerQoSToGTPv2(mapping.BearerQoS{QCI: 1, ARP: voiceARP, GBR: over})).fails(t, mapping.ErrUnmappable)
	of(mapping.SessionAMBRToNGAP(over)).fails(t, mapping.ErrUnmappable)
	of(mapping.UEAMBRToNGAP(over)).fails(t, mapping.ErrUnmappable)
	of(mapping.UEAMBRToS1AP(over)).fails(t, mapping.ErrUnmappable)
	of(mapping.UEAMBRToS1AP(mapping.BitRates{})).fails(t, mapping.ErrUnmappable)
	of(mapping.AMBRToGTPv2(mapping.BitRates{Uplink: math.MaxUint32 * 1000})).is(t, gtpv2.AMBR{Uplink: math.MaxUint32})
	of(mapping.AMBRToGTPv2(mapping.BitRates{Uplink: math.MaxUint32*1000 + 1})).fails(t, mapping.ErrUnmappable)
	of(mapping.BitRatesToPFCP(over)).fails(t, mapping.ErrUnmappable)
	of(mapping.BitRatesFromPFCP(pfcp.BitRates{Uplink: 1 << 40})).fails(t, codec.ErrInvalid)

	of(mapping.BearerQoSFromGTPv2(gtpv2.BearerQoS{QCI: 9})).fails(t, codec.ErrInvalid)
	of(mapping.FlowQoSToNGAP(mapping.FlowQoS{FiveQI: 9})).fails(t, codec.ErrInvalid)
	of(mapping.ARPFromS1AP(s1ap.AllocationAndRetentionPriority{PriorityLevel: 1, PreEmptionCapability: 2})).fails(t, codec.ErrInvalid)
	of(mapping.ARPFromNGAP(ngap.AllocationAndRetentionPriority{PriorityLevelARP: 1, PreEmptionVulnerability: 2})).fails(t, mapping.ErrUnmappable)
	of(mapping.BearerQoSFromS1AP(s1ap.ERABLevelQoSParameters{QCI: 1, AllocationRetentionPriority: s1ap.AllocationAndRetentionPriority{PriorityLevel: 1}})).fails(t, codec.ErrInvalid)

	flowOf := func(c ngap.QosCharacteristics) outcome[mapping.FlowQoS] {
		return of(mapping.FlowQoSFromNGAP(ngap.QosFlowLevelQosParameters{QosCharacteristics: c, AllocationAndRetentionPriority: ngap.AllocationAndRetentionPriority{PriorityLevelARP: 1}}))
	}
	flowOf(ngap.QosCharacteristics{}).fails(t, codec.ErrInvalid)
	flowOf(ngap.QosCharacteristics{NonDynamic5QI: &ngap.NonDynamic5QIDescriptor{FiveQI: 1}}).fails(t, codec.ErrInvalid)
	flowOf(ngap.QosCharacteristics{NonDynamic5QI: &ngap.NonDynamic5QIDescriptor{FiveQI: 265}}).fails(t, mapping.ErrUnmappable)
	flowOf(ngap.QosCharacteristics{Dynamic5QI: &ngap.Dynamic5QIDescriptor{PriorityLevelQos: 257}}).fails(t, mapping.ErrUnmappable)
	of(mapping.FlowQoSToNGAP(mapping.FlowQoS{ARP: plainARP, Dynamic: mapping.Characteristics{Priority: 1}})).fails(t, codec.ErrInvalid)
	of(mapping.FlowQoSToNGAP(mapping.FlowQoS{ARP: plainARP, Dynamic: mapping.Characteristics{Resource: mapping.ResourceNonGBR, Priority: 1, DelayBudget: 1100 * time.Millisecond}})).fails(t, mapping.ErrUnmappable)
}
