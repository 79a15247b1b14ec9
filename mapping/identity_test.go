package mapping_test

import (
	"math/rand/v2"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

func TestSubscriberGUTI(t *testing.T) {
	of(mapping.GUTIToEPS(homeGUTI5G)).is(t, homeGUTI)
	of(mapping.GUTITo5GS(homeGUTI)).is(t, homeGUTI5G)
	of(mapping.STMSIToEPS(homeGUTI5G.STMSI())).is(t, ident.STMSI{MMECode: 0x55, TMSI: 0xc0ffee01})
	same(t, homeGUTI5G.STMSI(), mapping.STMSITo5GS(homeGUTI.STMSI(), 0xcafe))
}

// Each bit goes where TS 23.003 2.10.2.1.2 puts it, and comes back.
func TestGUAMIBitByBit(t *testing.T) {
	pair := func(amf ident.GUAMI, mme ident.GUMMEI) {
		t.Helper()
		amf.PLMN, mme.PLMN = homePLMN, homePLMN
		of(mapping.GUAMIToEPS(amf)).is(t, mme)
		of(mapping.GUMMEITo5GS(mme)).is(t, amf)
	}
	for bit := range 8 {
		pair(ident.GUAMI{AMFRegionID: 1 << bit}, ident.GUMMEI{MMEGroupID: 1 << (bit + 8)})
		pair(ident.GUAMI{AMFSetID: 1 << (bit + 2)}, ident.GUMMEI{MMEGroupID: 1 << bit})
	}
	for bit := range 2 {
		pair(ident.GUAMI{AMFSetID: 1 << bit}, ident.GUMMEI{MMECode: 1 << (bit + 6)})
	}
	for bit := range 6 {
		pair(ident.GUAMI{AMFPointer: 1 << bit}, ident.GUMMEI{MMECode: 1 << bit})
	}
}

func TestGUTIInverts(t *testing.T) {
	forSeeded(func(r *rand.Rand) {
		guti := randomGUTI(r)
		mapped := of(mapping.GUTITo5GS(guti)).must(t)
		of(mapping.GUTIToEPS(mapped)).is(t, guti)
		of(mapping.STMSIToEPS(mapped.STMSI())).is(t, guti.STMSI())
		same(t, mapped.STMSI(), mapping.STMSITo5GS(guti.STMSI(), guti.MMEGroupID))
	})
}

func TestInvalidIdentities(t *testing.T) {
	of(mapping.GUTIToEPS(ident.GUTI5G{PLMN: homePLMN, AMFSetID: 1024})).fails(t, codec.ErrInvalid)
	of(mapping.GUTIToEPS(ident.GUTI5G{PLMN: homePLMN, AMFPointer: 64})).fails(t, codec.ErrInvalid)
	of(mapping.GUTITo5GS(ident.GUTI{TMSI: 1})).fails(t, codec.ErrInvalid)
	of(mapping.STMSIToEPS(ident.STMSI5G{AMFPointer: 64})).fails(t, codec.ErrInvalid)
	of(mapping.AMFFQDN(ident.GUAMI{PLMN: homePLMN, AMFSetID: 1024})).fails(t, codec.ErrInvalid)
	of(mapping.AMFSetFQDN(ident.GUAMI{PLMN: homePLMN, AMFSetID: 1024})).fails(t, codec.ErrInvalid)
	of(mapping.TAI5GFQDN(ident.TAI5G{PLMN: homePLMN, TAC: 1 << 24})).fails(t, codec.ErrInvalid)
	of(mapping.ENBFQDN(homePLMN, 1<<28)).fails(t, codec.ErrInvalid)
	of(mapping.MMEFQDN(ident.GUMMEI{})).fails(t, codec.ErrInvalid)
}

func TestTAI(t *testing.T) {
	var p mapping.Policy
	eps := func(tac uint16) ident.TAI { return ident.TAI{PLMN: homePLMN, TAC: tac} }
	fiveGS := func(tac uint32) ident.TAI5G { return ident.TAI5G{PLMN: homePLMN, TAC: tac} }
	of(p.TAIToEPS(fiveGS(0xffff))).is(t, eps(0xffff))
	of(p.TAITo5GS(eps(0xffff))).is(t, fiveGS(0xffff))
	of(p.TAIToEPS(fiveGS(0x10000))).fails(t, mapping.ErrUnmappable)
	of(p.TAIToEPS(fiveGS(1<<24))).fails(t, codec.ErrInvalid)
	of(p.TAITo5GS(ident.TAI{})).fails(t, codec.ErrInvalid)

	p.TAC = func(t ident.TAI5G) (uint16, bool) { return uint16(t.TAC >> 8), t.TAC > 0xff }
	p.TAC5G = func(t ident.TAI) (uint32, bool) { return uint32(t.TAC) << 12, t.TAC > 1 }
	of(p.TAIToEPS(fiveGS(0x123456))).is(t, eps(0x1234))
	of(p.TAITo5GS(eps(0x123))).is(t, fiveGS(0x123000))
	of(p.TAIToEPS(fiveGS(1))).fails(t, mapping.ErrUnmappable)
	of(p.TAITo5GS(eps(1))).fails(t, mapping.ErrUnmappable)
	of(p.TAITo5GS(eps(0x1234))).fails(t, mapping.ErrUnmappable)
}

// The 5GS names are the examples of TS 23.003 28.3.2.
func TestFQDN(t *testing.T) {
	plmn := ident.MustParsePLMN("345-12")
	const domain = ".mnc012.mcc345.3gppnetwork.org"
	amf := ident.GUAMI{PLMN: plmn, AMFRegionID: 0x48, AMFSetID: 1, AMFPointer: 0x12}
	mme := ident.GUMMEI{PLMN: plmn, MMEGroupID: 0x1b, MMECode: 0xa}
	of(mapping.AMFFQDN(amf)).is(t, "pt12.set001.region48.amfi.5gc"+domain)
	of(mapping.AMFSetFQDN(amf)).is(t, "set001.region48.amfset.5gc"+domain)
	of(mapping.TAI5GFQDN(ident.TAI5G{PLMN: plmn, TAC: 0x0b1a21})).is(t, "tac-lb21.tac-mb1a.tac-hb0b.5gstac.5gc"+domain)
	of(mapping.MMEFQDN(mme)).is(t, "mmec0a.mmegi001b.mme.epc"+domain)
	of(mapping.MMEPoolFQDN(mme)).is(t, "mmegi001b.mme.epc"+domain)
	of(mapping.TAIFQDN(ident.TAI{PLMN: plmn, TAC: 0x0b01})).is(t, "tac-lb01.tac-hb0b.tac.epc"+domain)
	of(mapping.ENBFQDN(plmn, 0x2a)).is(t, "enb002a.enb.epc"+domain)
	of(mapping.ENBFQDN(plmn, 0xabcde)).is(t, "enbabcde.enb.epc"+domain)
	of(mapping.RNCFQDN(plmn, 0x2a)).is(t, "rnc002a.rnc.epc"+domain)
	of(mapping.MMEFQDN(homeGUTI.GUMMEI())).is(t, "mmec55.mmegicafe.mme.epc.mnc123.mcc999.3gppnetwork.org")
}
