package mapping_test

import (
	"math/rand/v2"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

type barring = map[ident.PLMN]mapping.Access

var partnerPLMN, partnerOctets = ident.MustParsePLMN("001-01"), [3]byte{0x00, 0xf1, 0x10}

func TestRestrictionsFromNGAPToS1AP(t *testing.T) {
	bitmap := func(v uint64, length uint8) codec.Bits { return codec.Bits{Value: v, Length: length} }
	list := ngap.MobilityRestrictionList{
		ServingPLMN:     homeRANOctets,
		EquivalentPLMNs: ngap.EquivalentPLMNs{partnerOctets},
		RATRestrictions: ngap.RATRestrictions{
			{PLMNIdentity: partnerOctets, RATRestrictionInformation: bitmap(0b1000_0000, 8)},
			{PLMNIdentity: homeRANOctets, RATRestrictionInformation: bitmap(0b0100_0000, 8), ExtendedRATRestrictionInformation: &ngap.ExtendedRATRestrictionInformation{
				PrimaryRATRestriction: bitmap(0b0100_0000_0100_0000, 16), SecondaryRATRestriction: bitmap(0b0101_0000, 8),
			}},
		},
		ForbiddenAreaInformation:        ngap.ForbiddenAreaInformation{{PLMNIdentity: partnerOctets, ForbiddenTACs: ngap.ForbiddenTACs{{0, 1, 2}, {0, 0, 3}}}},
		LastEUTRANPLMNIdentity:          new(ngap.PLMNIdentity(partnerOctets)),
		CNTypeRestrictionsForEquivalent: ngap.CNTypeRestrictionsForEquivalent{{PlmnIdentity: partnerOctets, CNType: 0}}, // EPC
	}
	r := mapping.Restrictions{
		Serving: homePLMN, Equivalent: []ident.PLMN{partnerPLMN}, LastEPSPLMN: partnerPLMN,
		ForbiddenTAIs5G: []ident.TAI5G{{PLMN: partnerPLMN, TAC: 0x102}, {PLMN: partnerPLMN, TAC: 3}},
		Barred: barring{
			partnerPLMN: mapping.AccessEUTRA | mapping.AccessEPC,
			homePLMN:    mapping.AccessNR | mapping.AccessEUTRAGEO | mapping.AccessSecondaryNR | mapping.AccessSecondaryNRUnlicensed,
		},
	}
	bothWays(t, mapping.RestrictionsToNGAP, mapping.RestrictionsFromNGAP, r, list)

	r.Last5GSPLMN = homePLMN
	of(mapping.RestrictionsToS1AP(of(mapping.Policy{}.RestrictionsToEPS(r)).must(t))).is(t, s1ap.HandoverRestrictionList{
		ServingPLMN:                      homeRANOctets,
		EquivalentPLMNs:                  s1ap.EPLMNs{partnerOctets},
		ForbiddenTAs:                     s1ap.ForbiddenTAs{{PLMNIdentity: partnerOctets, ForbiddenTACs: s1ap.ForbiddenTACs{{1, 2}, {0, 3}}}},
		NRrestrictionin5GS:               new(s1ap.NRrestrictionin5GS),
		NRrestrictioninEPSasSecondaryRAT: new(s1ap.NRrestrictioninEPSasSecondaryRAT),
		UnlicensedSpectrumRestriction:    new(s1ap.UnlicensedSpectrumRestriction),
		CNTypeRestrictions:               s1ap.CNTypeRestrictions{{PLMNIdentity: partnerOctets, CNType: 1}}, // EPC, in the other order
		RATRestrictions:                  s1ap.RATRestrictions{{PLMNidentity: homeRANOctets, RATRestrictionInformation: bitmap(0b0010_0000, 8)}},
		LastNGRANPLMNIdentity:            new(s1ap.PLMNidentity(homeRANOctets)),
	})
}

func TestRestrictionsInMMContext(t *testing.T) {
	type basic = gtpv2.AccessRestriction
	type extended = gtpv2.ExtendedAccessRestriction
	for access, want := range map[mapping.Access]gtpv2.EPSContext{
		mapping.AccessUTRAN:                    {UE: gtpv2.UEParameters{AccessRestriction: basic{UNA: true}}},
		mapping.AccessGERAN:                    {UE: gtpv2.UEParameters{AccessRestriction: basic{GENA: true}}},
		mapping.AccessEUTRA:                    {UE: gtpv2.UEParameters{AccessRestriction: basic{ENA: true}}},
		mapping.AccessNR:                       {ExtendedAccessRestriction: &extended{NRNA: true}},
		mapping.AccessNRUnlicensed:             {ExtendedAccessRestriction: &extended{NRUNA: true}},
		mapping.AccessSecondaryNR:              {ExtendedAccessRestriction: &extended{NRSRNA: true}},
		mapping.AccessSecondaryEUTRAUnlicensed: {ExtendedAccessRestriction: &extended{USSRNA: true}},
		mapping.AccessSecondaryNRUnlicensed:    {ExtendedAccessRestriction: &extended{NRUSRNA: true}},
		mapping.Access5GC:                      {CoreNetworkRestrictions: new(gtpv2.CoreNetworkRestrictions(2))},
	} {
		r := mapping.Restrictions{Serving: homePLMN, Equivalent: []ident.PLMN{partnerPLMN}, Barred: barring{homePLMN: access, partnerPLMN: access}}
		var mm gtpv2.EPSContext
		of(&mm, mapping.RestrictionsToGTPv2(r, &mm)).is(t, &want)
		of(&mm, mapping.RestrictionsToGTPv2(mapping.Restrictions{Serving: homePLMN}, &mm)).is(t, &want)
		of(mapping.RestrictionsFromGTPv2(&want, homePLMN, partnerPLMN)).is(t, r)
	}
}

func TestForbiddenAreasByPolicy(t *testing.T) {
	r := mapping.Restrictions{ForbiddenTAIs5G: []ident.TAI5G{{PLMN: homePLMN, TAC: 0x10001}, {PLMN: homePLMN, TAC: 0x10002}, {PLMN: homePLMN, TAC: 7}}}
	of(mapping.Policy{}.RestrictionsToEPS(r)).fails(t, mapping.ErrUnmappable)
	p := mapping.Policy{TAC: func(t ident.TAI5G) (uint16, bool) { return uint16(t.TAC >> 8), t.TAC > 0xff }}
	inEPS := mapping.Restrictions{ForbiddenTAIs: []ident.TAI{{PLMN: homePLMN, TAC: 0x100}}}
	of(p.RestrictionsToEPS(r)).is(t, inEPS)
	of(p.RestrictionsTo5GS(inEPS)).is(t, mapping.Restrictions{ForbiddenTAIs5G: []ident.TAI5G{{PLMN: homePLMN, TAC: 0x100}}})
}

func TestRestrictionsInvert(t *testing.T) {
	const ngapRATs = mapping.AccessSecondaryNRUnlicensed<<1 - 1
	const satellites = mapping.AccessEUTRALEO | mapping.AccessEUTRAMEO | mapping.AccessEUTRAGEO | mapping.AccessEUTRAOtherSatellite
	forSeeded(func(r *rand.Rand) {
		some := func(of mapping.Access) mapping.Access { return mapping.Access(r.Uint32()&r.Uint32()) & of }
		serving, other := randomPLMN(r), randomPLMN(r)
		in5GS := mapping.Restrictions{
			Serving: serving, Equivalent: []ident.PLMN{other}, LastEPSPLMN: other,
			Barred:          barring{serving: some(ngapRATs) | mapping.AccessEPC, other: some(ngapRATs|mapping.AccessEPC) | mapping.Access5GC},
			ForbiddenTAIs5G: []ident.TAI5G{{PLMN: other, TAC: r.Uint32() >> 8}, {PLMN: serving, TAC: r.Uint32() >> 8}},
		}
		of(mapping.RestrictionsFromNGAP(of(mapping.RestrictionsToNGAP(in5GS)).must(t))).is(t, in5GS)

		everywhere := some(mapping.AccessNR|mapping.AccessSecondaryNR|mapping.AccessGERAN|mapping.AccessCDMA2000) | mapping.AccessUTRAN
		inEPS := mapping.Restrictions{
			Serving: serving, Equivalent: []ident.PLMN{other}, Last5GSPLMN: other,
			Barred:        barring{serving: everywhere | some(satellites|mapping.Access5GC), other: everywhere | some(satellites|mapping.AccessEPC)},
			ForbiddenTAIs: []ident.TAI{{PLMN: other, TAC: uint16(r.Uint32())}, {PLMN: serving, TAC: uint16(r.Uint32())}},
		}
		of(mapping.RestrictionsFromS1AP(of(mapping.RestrictionsToS1AP(inEPS)).must(t))).is(t, inEPS)
	})
}

func TestRestrictionsRefused(t *testing.T) {
	barred := func(a mapping.Access) mapping.Restrictions {
		return mapping.Restrictions{Serving: homePLMN, Barred: barring{homePLMN: a}}
	}
	of(mapping.RestrictionsToNGAP(barred(mapping.Access5GC))).fails(t, mapping.ErrUnmappable)
	of(mapping.RestrictionsToS1AP(barred(mapping.AccessGERAN|mapping.AccessCDMA2000))).fails(t, mapping.ErrUnmappable)
	of(mapping.RestrictionsToNGAP(mapping.Restrictions{})).fails(t, codec.ErrInvalid)
	of(mapping.RestrictionsToS1AP(mapping.Restrictions{})).fails(t, codec.ErrInvalid)
	of(mapping.RestrictionsFromGTPv2(nil, homePLMN)).fails(t, codec.ErrInvalid)
	of(0, mapping.RestrictionsToGTPv2(barred(0), nil)).fails(t, codec.ErrInvalid)

	cagOnly := &ngap.PNINPNMobilityInformation{AllowedPNINPIList: ngap.AllowedPNINPNList{{PLMNIdentity: homeRANOctets}}}
	for _, list := range []ngap.MobilityRestrictionList{
		{NPNMobilityInformation: &ngap.NPNMobilityInformation{SNPNMobilityInformation: &ngap.SNPNMobilityInformation{}}},
		{ServingPLMN: homeRANOctets, NPNMobilityInformation: &ngap.NPNMobilityInformation{PNINPNMobilityInformation: cagOnly}},
		{CNTypeRestrictionsForServing: new(ngap.CNTypeRestrictionsForServing(1))},
		{CNTypeRestrictionsForEquivalent: ngap.CNTypeRestrictionsForEquivalent{{CNType: 2}}},
	} {
		of(mapping.RestrictionsFromNGAP(list)).fails(t, mapping.ErrUnmappable)
	}
	of(mapping.RestrictionsFromS1AP(s1ap.HandoverRestrictionList{ForbiddenInterRATs: new(s1ap.ForbiddenInterRATs(6))})).fails(t, mapping.ErrUnmappable)
	of(mapping.RestrictionsFromS1AP(s1ap.HandoverRestrictionList{CNTypeRestrictions: s1ap.CNTypeRestrictions{{CNType: 2}}})).fails(t, mapping.ErrUnmappable)
}

func TestAccessString(t *testing.T) {
	same(t, "NR|secondary NR-U|5GC|0x80000000", (mapping.AccessNR | mapping.AccessSecondaryNRUnlicensed | mapping.Access5GC | 1<<31).String())
}
