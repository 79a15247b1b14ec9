package mapping_test

import (
	"cmp"
	"testing"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// identitiesThereAndBack takes the identities through both systems and both RAN protocols.
func identitiesThereAndBack() error {
	var p mapping.Policy
	guti, err1 := mapping.GUTIToEPS(homeGUTI5G)
	gummei, err2 := mapping.GUMMEIToS1AP(guti.GUMMEI())
	mme, err3 := mapping.GUMMEIFromS1AP(gummei)
	guti5G, err4 := mapping.GUTITo5GS(mme.GUTI(1))
	guami, err5 := mapping.GUAMIToNGAP(guti5G.GUAMI())
	_, err6 := mapping.GUAMIFromNGAP(guami)
	_, err7 := mapping.STMSIToEPS(mapping.STMSITo5GS(mapping.STMSIFromS1AP(mapping.STMSIToS1AP(guti.STMSI())), 1))
	tai5G, err8 := mapping.TAI5GFromNGAP(ngap.TAI{PLMNIdentity: guami.PLMNIdentity})
	tai, err9 := p.TAIToEPS(tai5G)
	_, err10 := mapping.TAIToS1AP(tai)
	slice, err11 := mapping.SNSSAIToNGAP(ident.SNSSAI{SST: 1, HasSD: true})
	mapping.SNSSAIFromNGAP(slice)
	return cmp.Or(err1, err2, err3, err4, err5, err6, err7, err8, err9, err10, err11)
}

func qosThereAndBack() error {
	var p mapping.Policy
	inNGAP, err1 := mapping.FlowQoSToNGAP(voiceFlow)
	flow, err2 := mapping.FlowQoSFromNGAP(inNGAP)
	bearer, err3 := p.QoSToEPS(flow)
	inGTPv2, err4 := mapping.BearerQoSToGTPv2(bearer)
	bearer, err5 := mapping.BearerQoSFromGTPv2(inGTPv2)
	inS1AP, err6 := mapping.BearerQoSToS1AP(bearer)
	bearer, err7 := mapping.BearerQoSFromS1AP(inS1AP)
	_, err8 := p.QoSTo5GS(bearer)
	return cmp.Or(err1, err2, err3, err4, err5, err6, err7, err8)
}

func ambrThereAndBack() error {
	inNGAP, err1 := mapping.SessionAMBRToNGAP(mapping.BitRates{Uplink: 1, Downlink: 20 * mapping.Gbps})
	inGTPv2, err2 := mapping.AMBRToGTPv2(mapping.Policy{}.AMBRToEPS(mapping.SessionAMBRFromNGAP(inNGAP)))
	inS1AP, err3 := mapping.UEAMBRToS1AP(mapping.AMBRFromGTPv2(inGTPv2))
	inPFCP, err4 := mapping.BitRatesToPFCP(mapping.UEAMBRFromS1AP(inS1AP))
	_, err5 := mapping.BitRatesFromPFCP(inPFCP)
	return cmp.Or(err1, err2, err3, err4, err5)
}

func TestMappingsDoNotAllocate(t *testing.T) {
	if testing.CoverMode() != "" {
		t.Skip("coverage counters stop the inlining that keeps results on the stack")
	}
	gnb := mapping.Target{Kind: mapping.TargetGNB, PLMN: homePLMN, IDBits: 22}
	ngapTarget, s1apTarget := of(mapping.TargetToNGAP(gnb)).must(t), of(mapping.TargetToS1AP(gnb)).must(t)
	tunnel := of(mapping.TunnelToNGAP(dualStackTunnel)).must(t)
	table := tableOf(t, subscriberBearers...)
	for name, run := range map[string]func() error{
		"identities": identitiesThereAndBack,
		"QoS":        qosThereAndBack,
		"AMBR":       ambrThereAndBack,
		"policy": func() error {
			_, err := mapping.Policy{QCI: mapping.NearestQCI}.QoSToEPS(mapping.FlowQoS{FiveQI: 88, ARP: voiceARP, MBR: voiceRate})
			return err
		},
		"targets": func() error {
			_, err1 := mapping.TargetFromS1AP(s1apTarget)
			target, err2 := mapping.TargetFromNGAP(ngapTarget)
			id, err3 := mapping.TargetToGTPv2(target)
			_, err4 := mapping.TargetFromGTPv2(id, homePLMN)
			return cmp.Or(err1, err2, err3, err4)
		},
		"tunnels": func() error {
			e, err1 := mapping.TunnelFromNGAP(tunnel)
			_, err2 := mapping.TunnelFromS1AP(s1ap.TransportLayerAddress(tunnel.GTPTunnel.TransportLayerAddress), s1ap.GTPTEID{})
			_, err3 := mapping.TunnelToGTPv2(e, 0)
			_, err4 := mapping.TunnelToPFCP(e)
			return cmp.Or(err1, err2, err3, err4)
		},
		"bearers": func() error {
			copied := *table
			ebi, _ := copied.EBI(2, 3)
			b, _ := copied.Bearer(ebi)
			b.Flows <<= 1
			_, _, err := mapping.Policy{}.AllocateEBI(&copied, b)
			return err
		},
	} {
		var err error
		if n := testing.AllocsPerRun(100, func() { err = run() }); n != 0 || err != nil {
			t.Errorf("%s: %v allocations, error %v", name, n, err)
		}
	}
}

func benchmarkMapping(b *testing.B, run func() error) {
	b.ReportAllocs()
	for b.Loop() {
		if err := run(); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkIdentitiesThereAndBack(b *testing.B) { benchmarkMapping(b, identitiesThereAndBack) }
func BenchmarkQoSThereAndBack(b *testing.B)        { benchmarkMapping(b, qosThereAndBack) }
