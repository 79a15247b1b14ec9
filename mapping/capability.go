package mapping

import (
	"math/bits"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// AlgorithmSet is a set of security algorithms, with bit n for algorithm n: 0b0110
// is EIA1 and EIA2. No protocol has this layout. NAS puts algorithm 0 in the
// highest bit, and NGAP and S1AP put algorithm 1 there and take 0 for granted.
type AlgorithmSet uint16

// Has reports whether algorithm n is in s.
func (s AlgorithmSet) Has(n uint8) bool { return s>>n&1 != 0 }

// SecurityCapabilities is the algorithms that a UE supports. If all four sets are
// zero the RAN is offered only the null algorithms, which any UE but an
// unauthenticated one refuses.
type SecurityCapabilities struct {
	// EEA and EIA are for ciphering and integrity over E-UTRA. EIA7 stands for
	// user plane integrity protection in EPS.
	EEA AlgorithmSet `json:"eea"`
	EIA AlgorithmSet `json:"eia"`
	// NEA and NIA are those of 5GS and NR. Both are zero if they are not known.
	NEA AlgorithmSet `json:"nea,omitzero"`
	NIA AlgorithmSet `json:"nia,omitzero"`
}

// firstEight is the algorithms that fit one NAS octet.
const firstEight AlgorithmSet = 0xff

func algorithmsFromNAS(octet byte) AlgorithmSet { return AlgorithmSet(bits.Reverse8(octet)) }

func (s AlgorithmSet) nas() byte { return bits.Reverse8(uint8(s)) }

// algorithmsFromRAN reads a bitmap of which the bits outside defined are reserved.
func algorithmsFromRAN(b codec.Bits, defined AlgorithmSet) AlgorithmSet {
	return AlgorithmSet(bitmapFrom(b)<<1|1) & defined
}

func (s AlgorithmSet) ran() codec.Bits { return bitmapOf(uint64(s>>1), 16) }

// bitmapFrom returns a BIT STRING with its first bit as bit 0.
func bitmapFrom(b codec.Bits) uint64 { return bits.Reverse64(b.Value) >> (64 - b.Length) }

// bitmapOf undoes bitmapFrom, and drops the bits from length on.
func bitmapOf(v uint64, length uint8) codec.Bits {
	return codec.Bits{Value: bits.Reverse64(v) >> (64 - length), Length: length}
}

func (c SecurityCapabilities) knows5GS() bool { return c.NEA|c.NIA != 0 }

// SecurityCapabilitiesTo5GS fills in the 5GS algorithms that an AMF assumes when
// the MME sent none: NEA0 to NEA2, NIA1 and NIA2 (TS 33.501 8.4.2 step 3).
func SecurityCapabilitiesTo5GS(c SecurityCapabilities) SecurityCapabilities {
	if !c.knows5GS() {
		c.NEA, c.NIA = mandatoryCiphering, mandatoryIntegrity
	}
	return c
}

// The algorithms that every UE has, in either system.
const mandatoryCiphering, mandatoryIntegrity AlgorithmSet = 0b0111, 0b0110

// hasRealIntegrity reports whether s has more than the null algorithm.
func (s AlgorithmSet) hasRealIntegrity() bool { return s>>1 != 0 }

// NullSecurityCapabilities is what the RAN is told of an unauthenticated UE with an
// emergency session, whatever the UE supports: EEA0, EIA0, NEA0 and NIA0 alone, so
// that the RAN can select no other (TS 33.501 6.7.3.6, TS 36.413 8.4.2.2).
func NullSecurityCapabilities() SecurityCapabilities {
	const null AlgorithmSet = 1 << 0
	return SecurityCapabilities{EEA: null, EIA: null, NEA: null, NIA: null}
}

// SecurityCapabilitiesFromNAS reads the values of the two IEs in which a UE lists
// its algorithms: the UE network capability of EPS (TS 24.301 9.9.3.34) and the
// UE security capability of 5GS (TS 24.501 9.11.3.54). One of them may be empty, or
// too short to read, which counts the same. Where both list E-UTRA's algorithms,
// the first counts.
func SecurityCapabilitiesFromNAS(networkCapability, securityCapability []byte) (c SecurityCapabilities, err error) {
	eps, fiveGS := networkCapability, securityCapability
	if len(eps) < 2 {
		eps = nil
	}
	if len(fiveGS) < 2 {
		fiveGS = nil
	}
	if eps == nil && fiveGS == nil {
		return c, invalid("UE network capability of %d octets and UE security capability of %d: want 2 or more", len(networkCapability), len(securityCapability))
	}
	if len(fiveGS) > 0 {
		c.NEA, c.NIA = algorithmsFromNAS(fiveGS[0]), algorithmsFromNAS(fiveGS[1])
		if len(eps) == 0 {
			eps = fiveGS[2:]
		}
	}
	if len(eps) >= 2 {
		c.EEA, c.EIA = algorithmsFromNAS(eps[0]), algorithmsFromNAS(eps[1])
	}
	return c, nil
}

// SecurityCapabilitiesToNAS returns the algorithms' octets in the two IEs that
// [SecurityCapabilitiesFromNAS] reads. They hold algorithms 0 to 7.
func SecurityCapabilitiesToNAS(c SecurityCapabilities) (networkCapability [2]byte, securityCapability [4]byte) {
	return [2]byte{c.EEA.nas(), c.EIA.nas()}, [4]byte{c.NEA.nas(), c.NIA.nas(), c.EEA.nas(), c.EIA.nas()}
}

// SecurityCapabilitiesFromGTPv2 reads the NAS IEs that an MM Context relays
// (TS 29.274 8.38). The 5GS algorithms are those of the UE NR security capability,
// or failing that of the UE additional security capability (TS 24.301 9.9.3.53).
// One that is too short is passed over.
// There is no way back: an MM Context must have the IEs as the UE sent them.
func SecurityCapabilitiesFromGTPv2(mm *gtpv2.EPSContext) (SecurityCapabilities, error) {
	if mm == nil {
		return SecurityCapabilities{}, invalid("no EPS MM Context")
	}
	c, err := SecurityCapabilitiesFromNAS(mm.UE.NetworkCapability, mm.NRSecurityCapability)
	if more := mm.AdditionalSecurityCapability; len(mm.NRSecurityCapability) < 2 && len(more) >= 4 {
		c.NEA = algorithmsFromNAS(more[0]) | algorithmsFromNAS(more[1])<<8
		c.NIA = algorithmsFromNAS(more[2]) | algorithmsFromNAS(more[3])<<8
	}
	return orZero(c, err)
}

// SecurityCapabilitiesFromNGAP reads UE Security Capabilities (TS 38.413
// 9.3.1.86). Each set has algorithm 0, and reserved bits are ignored.
func SecurityCapabilitiesFromNGAP(c ngap.UESecurityCapabilities) SecurityCapabilities {
	return SecurityCapabilities{
		EEA: algorithmsFromRAN(c.EUTRAencryptionAlgorithms, firstEight),
		EIA: algorithmsFromRAN(c.EUTRAintegrityProtectionAlgorithms, firstEight),
		NEA: algorithmsFromRAN(c.NRencryptionAlgorithms, firstEight),
		NIA: algorithmsFromRAN(c.NRintegrityProtectionAlgorithms, firstEight),
	}
}

// SecurityCapabilitiesToNGAP undoes [SecurityCapabilitiesFromNGAP]. NGAP holds
// algorithms 1 to 7. If only the algorithms of EPS are known, those of NR are as by
// [SecurityCapabilitiesTo5GS], since none would tell the RAN to turn protection off.
func SecurityCapabilitiesToNGAP(c SecurityCapabilities) ngap.UESecurityCapabilities {
	if c.EIA.hasRealIntegrity() {
		c = SecurityCapabilitiesTo5GS(c)
	}
	return ngap.UESecurityCapabilities{
		NRencryptionAlgorithms:             (c.NEA & firstEight).ran(),
		NRintegrityProtectionAlgorithms:    (c.NIA & firstEight).ran(),
		EUTRAencryptionAlgorithms:          (c.EEA & firstEight).ran(),
		EUTRAintegrityProtectionAlgorithms: (c.EIA & firstEight).ran(),
	}
}

// SecurityCapabilitiesFromS1AP reads UE Security Capabilities and, unless nr is
// nil, NR UE Security Capabilities (TS 36.413 9.2.1.40, 9.2.1.127). Each set that
// it reads has algorithm 0, and reserved bits are ignored.
func SecurityCapabilitiesFromS1AP(eutra s1ap.UESecurityCapabilities, nr *s1ap.NRUESecurityCapabilities) SecurityCapabilities {
	c := SecurityCapabilities{
		EEA: algorithmsFromRAN(eutra.EncryptionAlgorithms, firstEight),
		EIA: algorithmsFromRAN(eutra.IntegrityProtectionAlgorithms, firstEight),
	}
	if nr != nil {
		const allSixteen = ^AlgorithmSet(0)
		c.NEA = algorithmsFromRAN(nr.NRencryptionAlgorithms, allSixteen)
		c.NIA = algorithmsFromRAN(nr.NRintegrityProtectionAlgorithms, allSixteen)
	}
	return c
}

// SecurityCapabilitiesToS1AP undoes [SecurityCapabilitiesFromS1AP]. The NR
// capabilities are nil if they are not known. If only those are known, E-UTRA gets
// EEA1, EEA2, EIA1 and EIA2, which every UE has: an eNB that is offered none ignores
// the keys (TS 36.413 8.4.2.2).
func SecurityCapabilitiesToS1AP(c SecurityCapabilities) (eutra s1ap.UESecurityCapabilities, nr *s1ap.NRUESecurityCapabilities) {
	if c.EEA|c.EIA == 0 && c.NIA.hasRealIntegrity() {
		c.EEA, c.EIA = mandatoryCiphering, mandatoryIntegrity
	}
	if c.knows5GS() {
		nr = &s1ap.NRUESecurityCapabilities{NRencryptionAlgorithms: c.NEA.ran(), NRintegrityProtectionAlgorithms: c.NIA.ran()}
	}
	return s1ap.UESecurityCapabilities{
		EncryptionAlgorithms:          (c.EEA & firstEight).ran(),
		IntegrityProtectionAlgorithms: (c.EIA & firstEight).ran(),
	}, nr
}
