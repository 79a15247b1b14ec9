package mapping_test

import (
	"math/rand/v2"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

func TestPitfallCapabilityBitsAreNotCopied(t *testing.T) {
	// EEA0 and EEA2; EIA2 and EPS-UPIP; NEA0 and NEA1; NIA3.
	c := of(mapping.SecurityCapabilitiesFromNAS([]byte{0xa0, 0x21, 0xff}, []byte{0xc0, 0x10, 0xff, 0xff})).must(t)
	same(t, mapping.SecurityCapabilities{EEA: 1<<0 | 1<<2, EIA: 1<<2 | 1<<7, NEA: 1<<0 | 1<<1, NIA: 1 << 3}, c)

	mask := func(v uint64) codec.Bits { return codec.Bits{Value: v, Length: 16} }
	inNGAP := mapping.SecurityCapabilitiesToNGAP(c)
	eutra, nr := mapping.SecurityCapabilitiesToS1AP(c)
	same(t, ngap.UESecurityCapabilities{
		EUTRAencryptionAlgorithms: mask(0x4000), EUTRAintegrityProtectionAlgorithms: mask(0x4200),
		NRencryptionAlgorithms: mask(0x8000), NRintegrityProtectionAlgorithms: mask(0x2000),
	}, inNGAP)
	same(t, s1ap.UESecurityCapabilities{EncryptionAlgorithms: mask(0x4000), IntegrityProtectionAlgorithms: mask(0x4200)}, eutra)
	same(t, &s1ap.NRUESecurityCapabilities{NRencryptionAlgorithms: mask(0x8000), NRintegrityProtectionAlgorithms: mask(0x2000)}, nr)

	tsharkReads(t, "s1ap", reading{&s1ap.UEContextModificationRequest{UESecurityCapabilities: &eutra}, fields{
		"encryptionAlgorithms.EEA1": "0", "encryptionAlgorithms.EEA2": "1", "encryptionAlgorithms.EEA3": "0",
		"integrityProtectionAlgorithms.EIA1": "0", "integrityProtectionAlgorithms.EIA2": "1",
	}})
}

func TestCapabilitiesFromMMContext(t *testing.T) {
	mm := &gtpv2.EPSContext{UE: gtpv2.UEParameters{NetworkCapability: []byte{0xe0, 0x60}}}
	epsOnly := mapping.SecurityCapabilities{EEA: 0b111, EIA: 0b110}
	of(mapping.SecurityCapabilitiesFromGTPv2(mm)).is(t, epsOnly)
	if _, nr := mapping.SecurityCapabilitiesToS1AP(epsOnly); nr != nil {
		t.Errorf("got NR capabilities %v", nr)
	}
	same(t, mapping.SecurityCapabilities{EEA: 0b111, EIA: 0b110, NEA: 0b111, NIA: 0b110}, mapping.SecurityCapabilitiesTo5GS(epsOnly))

	mm.AdditionalSecurityCapability = []byte{0x80, 0x01, 0x40, 0x80}
	of(mapping.SecurityCapabilitiesFromGTPv2(mm)).is(t, mapping.SecurityCapabilities{EEA: 0b111, EIA: 0b110, NEA: 1<<0 | 1<<15, NIA: 1<<1 | 1<<8})
	mm.NRSecurityCapability = []byte{0x10, 0x10}
	known := mapping.SecurityCapabilities{EEA: 0b111, EIA: 0b110, NEA: 1 << 3, NIA: 1 << 3}
	of(mapping.SecurityCapabilitiesFromGTPv2(mm)).is(t, known)
	same(t, known, mapping.SecurityCapabilitiesTo5GS(known))

	mm.NRSecurityCapability, mm.AdditionalSecurityCapability = nil, []byte{1, 2, 3}
	of(mapping.SecurityCapabilitiesFromGTPv2(mm)).is(t, epsOnly)
	mm.NRSecurityCapability, mm.AdditionalSecurityCapability = []byte{0xff}, []byte{0x10, 0, 0x10, 0}
	of(mapping.SecurityCapabilitiesFromGTPv2(mm)).is(t, known)
	of(mapping.SecurityCapabilitiesFromGTPv2(&gtpv2.EPSContext{})).fails(t, codec.ErrInvalid)
	of(mapping.SecurityCapabilitiesFromGTPv2(nil)).fails(t, codec.ErrInvalid)
	of(mapping.SecurityCapabilitiesFromNAS([]byte{1}, []byte{1})).fails(t, codec.ErrInvalid)
	of(mapping.SecurityCapabilitiesFromNAS([]byte{1}, []byte{0x10, 0x10, 0xe0, 0x60})).is(t, known)
}

func TestCapabilitiesInvert(t *testing.T) {
	forSeeded(func(r *rand.Rand) {
		set := func() mapping.AlgorithmSet { return mapping.AlgorithmSet(r.IntN(256) | 1) }
		c := mapping.SecurityCapabilities{EEA: set(), EIA: set(), NEA: set(), NIA: set()}
		eps, fiveGS := mapping.SecurityCapabilitiesToNAS(c)
		of(mapping.SecurityCapabilitiesFromNAS(eps[:], fiveGS[:2])).is(t, c)
		of(mapping.SecurityCapabilitiesFromNAS(nil, fiveGS[:])).is(t, c)
		same(t, c, mapping.SecurityCapabilitiesFromNGAP(mapping.SecurityCapabilitiesToNGAP(c)))
		c.NEA |= set() << 8
		same(t, c, mapping.SecurityCapabilitiesFromS1AP(mapping.SecurityCapabilitiesToS1AP(c)))
	})
}
