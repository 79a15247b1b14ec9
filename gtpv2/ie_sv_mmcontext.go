package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
)

// The clauses in this file are those of TS 29.280, the Sv interface. In each
// context a key set number of 7 says that its keys are absent, and they are zeros.

// MMContextForEUTRANSRVCC is the MM Context for E-UTRAN (v)SRVCC IE (6.5): the keys
// that an MME derived for the MSC, and what the UE can do in the CS domain.
type MMContextForEUTRANSRVCC struct {
	// KSI is the eKSI, in 3 bits. It is 7 in an emergency call with no authenticated IMSI.
	KSI uint8  `json:"ksi"`
	CK  Key128 `json:"ck"`
	IK  Key128 `json:"ik"`
	// Capability is the UE's classmarks and codecs.
	Capability AdditionalMMContextForSRVCC `json:"capability,omitzero"`
}

func (v *MMContextForEUTRANSRVCC) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.KSI = uint8(r.Bits("KSI", 3))
	r.Fill("CK", v.CK[:])
	r.Fill("IK", v.IK[:])
	readCSCapability(r, &v.Capability)
	return r.Done()
}

func (v *MMContextForEUTRANSRVCC) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Bits("KSI", uint64(v.KSI), 3)
	w.Octets(v.CK[:])
	w.Octets(v.IK[:])
	w.Part("Capability", v.Capability.append)
	return w.Done()
}

func (v *MMContextForEUTRANSRVCC) breach() string { return keySetBreach(v.KSI, v.CK, v.IK) }

// MMContextForUTRANSRVCC is the MM Context for UTRAN SRVCC IE (6.6), which an SGSN
// sends to the MSC.
type MMContextForUTRANSRVCC struct {
	// Keys are those that the SGSN derived for the CS domain.
	Keys SRVCCKeys `json:"keys"`
	// Capability is the UE's classmarks and codecs.
	Capability AdditionalMMContextForSRVCC `json:"capability,omitzero"`
}

func (v *MMContextForUTRANSRVCC) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Keys.read(r)
	readCSCapability(r, &v.Capability)
	return r.Done()
}

func (v *MMContextForUTRANSRVCC) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	v.Keys.write(w)
	w.Part("Capability", v.Capability.append)
	return w.Done()
}

func (v *MMContextForUTRANSRVCC) breach() string { return v.Keys.breach() }

// MMContextForCSToPSSRVCC is the MM Context for CS to PS SRVCC IE (6.13), which an
// MSC sends to the MME or SGSN.
type MMContextForCSToPSSRVCC struct {
	// Keys are those that the MSC derived for the PS domain.
	Keys SRVCCKeys `json:"keys"`
}

func (v *MMContextForCSToPSSRVCC) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Keys.read(r)
	return r.Done()
}

func (v *MMContextForCSToPSSRVCC) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	v.Keys.write(w)
	return w.Done()
}

func (v *MMContextForCSToPSSRVCC) breach() string { return v.Keys.breach() }

// SRVCCKeys is the keys of a UMTS subscriber, with a CKSN of 7, or the key of a GSM
// subscriber, with a KSI of 7 (6.6, 6.13).
type SRVCCKeys struct {
	KSI  uint8  `json:"ksi"` // 4 bits
	CK   Key128 `json:"ck"`
	IK   Key128 `json:"ik"`
	Kc   Key64  `json:"kc"`
	CKSN uint8  `json:"cksn"`
}

func (v *SRVCCKeys) read(r *field.Reader) {
	v.KSI = uint8(r.Bits("Keys.KSI", 4))
	r.Fill("Keys.CK", v.CK[:])
	r.Fill("Keys.IK", v.IK[:])
	r.Fill("Keys.Kc", v.Kc[:])
	v.CKSN = r.Uint8("Keys.CKSN")
}

func (v *SRVCCKeys) write(w *field.Writer) {
	w.Bits("Keys.KSI", uint64(v.KSI), 4)
	w.Octets(v.CK[:])
	w.Octets(v.IK[:])
	w.Octets(v.Kc[:])
	w.Uint8(v.CKSN)
}

func (v *SRVCCKeys) breach() string {
	if v.CKSN&noKeySet != noKeySet && v.Kc == (Key64{}) {
		return "a Kc of zeros, with a CKSN other than 7"
	}
	return keySetBreach(v.KSI, v.CK, v.IK)
}

// noKeySet is the key sequence value that means "no key is available" (TS 24.008 10.5.1.2).
const noKeySet = 7

// keySetBreach finds forgotten keys, with which the call would go on under zeros.
func keySetBreach(ksi uint8, ck, ik Key128) string {
	if ksi&noKeySet != noKeySet && (ck == Key128{} || ik == Key128{}) {
		return "a CK or IK of zeros, with a KSI other than 7"
	}
	return ""
}

// readCSCapability reads the three counted fields that end two of the contexts.
func readCSCapability(r *field.Reader, c *AdditionalMMContextForSRVCC) {
	c.Classmark2 = r.Optional("Capability.Classmark2")
	c.Classmark3 = r.Optional("Capability.Classmark3")
	c.SupportedCodecs = r.Optional("Capability.SupportedCodecs")
}
