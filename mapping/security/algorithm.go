package security

import (
	"cmp"
	"strconv"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Algorithm is the number, 0 to 7, of a ciphering or integrity algorithm. EPS
// and 5GS number them alike.
type Algorithm uint8

// The algorithms that are defined.
const (
	Null   Algorithm = iota // EEA0, EIA0, NEA0, NIA0
	SNOW3G                  // 128-EEA1, 128-EIA1, 128-NEA1, 128-NIA1
	AES                     // 128-EEA2, 128-EIA2, 128-NEA2, 128-NIA2
	ZUC                     // 128-EEA3, 128-EIA3, 128-NEA3, 128-NIA3

	maxAlgorithm Algorithm = 7
)

// String returns the name of the cipher behind the algorithm, or its number.
func (a Algorithm) String() string {
	if a > ZUC {
		return "Algorithm(" + strconv.Itoa(int(a)) + ")"
	}
	return [...]string{"null", "SNOW 3G", "AES", "ZUC"}[a]
}

// Algorithms is the pair selected to protect NAS signalling.
type Algorithms struct {
	Ciphering Algorithm `json:"ciphering"`
	Integrity Algorithm `json:"integrity"`
}

func (a Algorithms) check(field string) *codec.Error {
	if e := cmp.Or(atMost("Ciphering", a.Ciphering, maxAlgorithm), atMost("Integrity", a.Integrity, maxAlgorithm)); e != nil {
		return fault.In(e, field)
	}
	return nil
}

// octet is the value of the NAS security algorithms IE (TS 24.501 9.11.3.34).
func (a Algorithms) octet() byte { return byte(a.Ciphering<<4 | a.Integrity) }

func algorithmsOf(octet byte) Algorithms {
	return Algorithms{Ciphering: Algorithm(octet >> 4), Integrity: Algorithm(octet & 0x0f)}
}

// Preference lists the NAS algorithms that an operator allows, best first. An
// empty list stands for AES, SNOW3G, ZUC: Null is selected only if it is listed.
type Preference struct {
	Ciphering []Algorithm `json:"ciphering,omitempty"`
	Integrity []Algorithm `json:"integrity,omitempty"`
}

// Select returns the best 5G NAS algorithms that the UE supports. capability is
// the value of the UE security capability IE (TS 24.501 9.11.3.54), which an MM
// Context carries as the UE NR security capability. If it is empty, the UE is
// taken to have NEA0 to NEA2, NIA1 and NIA2 (TS 33.501 8.4.2 step 3).
func (p Preference) Select(capability []byte) (Algorithms, error) {
	supportedCiphering, supportedIntegrity := byte(0b1110_0000), byte(0b0110_0000)
	if len(capability) == 1 {
		return Algorithms{}, root(fault.At(1, codec.ErrTruncated, "no integrity algorithms"), "UESecurityCapability")
	}
	if len(capability) > 1 {
		supportedCiphering, supportedIntegrity = capability[0], capability[1]
	}
	ciphering, cipheringFault := firstSupported("Ciphering", p.Ciphering, supportedCiphering)
	integrity, integrityFault := firstSupported("Integrity", p.Integrity, supportedIntegrity)
	if e := cmp.Or(cipheringFault, integrityFault); e != nil {
		return Algorithms{}, root(e, "Preference")
	}
	return Algorithms{Ciphering: ciphering, Integrity: integrity}, nil
}

// firstSupported reads a NAS bitmap, whose top bit is algorithm 0.
func firstSupported(field string, allowed []Algorithm, supported byte) (Algorithm, *codec.Error) {
	if len(allowed) == 0 {
		allowed = []Algorithm{AES, SNOW3G, ZUC}
	}
	for _, a := range allowed {
		if e := atMost(field, a, maxAlgorithm); e != nil {
			return 0, e
		}
		if supported<<a&0x80 != 0 {
			return a, nil
		}
	}
	return 0, fault.In(fault.New(ErrNoAlgorithm, "the UE supports %08b, from algorithm 0 on", supported), field)
}

// Keys is a ciphering key with its integrity key: KNASenc and KNASint, or CK and IK.
type Keys struct {
	Ciphering AlgorithmKey `json:"ciphering"`
	Integrity AlgorithmKey `json:"integrity"`
}
