package mapping_test

import (
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

var homeRANOctets = [3]byte{0x99, 0x19, 0x32}

// bothWays checks a To and its From against a value and its expected form.
func bothWays[Value, IE any](t *testing.T, to func(Value) (IE, error), from func(IE) (Value, error), value Value, ie IE) {
	t.Helper()
	of(to(value)).is(t, ie)
	of(from(ie)).is(t, value)
}

func TestIdentitiesInNGAPAndS1AP(t *testing.T) {
	tai, tai5G := ident.TAI{PLMN: homePLMN, TAC: 0x0102}, ident.TAI5G{PLMN: homePLMN, TAC: 0x010203}
	tmsi := [4]byte{0xc0, 0xff, 0xee, 0x01}
	bothWays(t, mapping.PLMNToNGAP, mapping.PLMNFromNGAP, homePLMN, homeRANOctets)
	bothWays(t, mapping.PLMNToS1AP, mapping.PLMNFromS1AP, homePLMN, homeRANOctets)
	bothWays(t, mapping.GUAMIToNGAP, mapping.GUAMIFromNGAP, homeGUTI5G.GUAMI(),
		ngap.GUAMI{PLMNIdentity: homeRANOctets, AMFRegionID: 0xca, AMFSetID: 0x3f9, AMFPointer: 0x15})
	bothWays(t, mapping.GUMMEIToS1AP, mapping.GUMMEIFromS1AP, homeGUTI.GUMMEI(),
		s1ap.GUMMEI{PLMNIdentity: homeRANOctets, MMEGroupID: [2]byte{0xca, 0xfe}, MMECode: [1]byte{0x55}})
	bothWays(t, mapping.STMSI5GToNGAP, mapping.STMSI5GFromNGAP, homeGUTI5G.STMSI(), ngap.FiveGSTMSI{AMFSetID: 0x3f9, AMFPointer: 0x15, FiveGTMSI: tmsi})
	bothWays(t, mapping.TAIToS1AP, mapping.TAIFromS1AP, tai, s1ap.TAI{PLMNidentity: homeRANOctets, TAC: [2]byte{1, 2}})
	bothWays(t, mapping.TAIToNGAP, mapping.TAIFromNGAP, tai, ngap.EPSTAI{PLMNIdentity: homeRANOctets, EPSTAC: [2]byte{1, 2}})
	bothWays(t, mapping.TAI5GToNGAP, mapping.TAI5GFromNGAP, tai5G, ngap.TAI{PLMNIdentity: homeRANOctets, TAC: [3]byte{1, 2, 3}})
	bothWays(t, mapping.TAI5GToS1AP, mapping.TAI5GFromS1AP, tai5G, s1ap.FiveGSTAI{PLMNidentity: homeRANOctets, FiveGSTAC: [3]byte{1, 2, 3}})

	stmsi := s1ap.STMSI{MMEC: [1]byte{0x55}, MTMSI: tmsi}
	same(t, stmsi, mapping.STMSIToS1AP(homeGUTI.STMSI()))
	same(t, homeGUTI.STMSI(), mapping.STMSIFromS1AP(stmsi))
	for slice, ie := range map[ident.SNSSAI]ngap.SNSSAI{
		{SST: 1}:                            {SST: [1]byte{1}},
		{SST: 2, HasSD: true, SD: 0x010203}: {SST: [1]byte{2}, SD: &ngap.SD{1, 2, 3}},
	} {
		of(mapping.SNSSAIToNGAP(slice)).is(t, ie)
		same(t, slice, mapping.SNSSAIFromNGAP(ie))
	}
}

func TestIdentitiesRefusedInNGAPAndS1AP(t *testing.T) {
	of(mapping.PLMNToNGAP(ident.PLMN{})).fails(t, codec.ErrInvalid)
	of(mapping.GUAMIFromNGAP(ngap.GUAMI{PLMNIdentity: [3]byte{0xab}})).fails(t, codec.ErrInvalid)
	of(mapping.GUAMIFromNGAP(ngap.GUAMI{AMFSetID: 1024})).fails(t, codec.ErrInvalid)
	of(mapping.TAI5GToNGAP(ident.TAI5G{PLMN: homePLMN, TAC: 1 << 24})).fails(t, codec.ErrInvalid)
	of(mapping.SNSSAIToNGAP(ident.SNSSAI{SD: 1})).fails(t, codec.ErrInvalid)
	of(mapping.QFIFromNGAP(63)).is(t, 63)
	of(mapping.QFIFromNGAP(0)).fails(t, mapping.ErrUnmappable)
	of(mapping.QFIFromNGAP(257)).fails(t, mapping.ErrUnmappable)
	of(mapping.EBIFromNGAP(15)).is(t, 15)
	of(mapping.EBIFromNGAP(261)).fails(t, mapping.ErrUnmappable)
	of(mapping.EBIFromS1AP(0)).fails(t, mapping.ErrUnmappable)
}

func TestPitfallPLMNOctetsAreNotCopied(t *testing.T) {
	for ran, nas := range map[[3]byte]string{
		homeRANOctets:      "99 39 21",
		{0x99, 0x09, 0x21}: "99 29 10", // MNC 012
		{0x99, 0xf9, 0x21}: "99 f9 21", // MNC 12
	} {
		target := of(mapping.TargetFromNGAP(ngap.TargetID{TargetRNCID: &ngap.TargetRNCID{LAI: ngap.LAI{PLMNidentity: ran}}})).must(t)
		m := targetInGTPv2(t, target)
		encodesWith(t, m, "79 0009 00 00"+nas)
		same(t, ran, of(mapping.TargetToS1AP(target)).must(t).TargetRNCID.LAI.PLMNidentity)
	}
}
