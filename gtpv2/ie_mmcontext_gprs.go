package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
)

// The five types of MM Context that go to or from an SGSN. In each, a key set
// has 3 bits, a list holds at most 5 vectors, and EndsBefore is as in EPSContext.

// GSMTripletsContext is the MM Context of a GSM subscriber (figure 8.38-1).
type GSMTripletsContext struct {
	CKSN       uint8         `json:"cksn"`
	Cipher     GPRSCipher    `json:"cipher"`
	Kc         Key64         `json:"kc"`
	Triplets   []Triplet     `json:"triplets,omitzero"`
	UE         UEParameters  `json:"ue,omitzero"`
	EndsBefore MMContextPart `json:"endsBefore,omitzero"`
}

func (r *mmReader) gsmTriplets(h mmHead) *GSMTripletsContext {
	v := field.Copy(r.Arena, GSMTripletsContext{CKSN: h.keySet(), Cipher: GPRSCipher(h[2] & 7)})
	r.Fill("Kc", v.Kc[:])
	v.Triplets = readVectors(&r.Reader, "Triplets", h.vectors(), tripletSize, readTriplet)
	r.ue(&v.UE, h)
	v.EndsBefore = r.endsBefore
	return v
}

func (v *GSMTripletsContext) append(b []byte) ([]byte, *codec.Error) {
	w := newMMWriter(b, v.EndsBefore)
	w.head(IETypeMMContextGSMTriplets, "CKSN", v.CKSN, &v.UE,
		mmHead{0, writeVectorCount(&w.Writer, "Triplets", len(v.Triplets)) << 5, w.Fit("Cipher", uint8(v.Cipher), 3)})
	w.Octets(v.Kc[:])
	field.WriteList(&w.Writer, "Triplets", v.Triplets, (*Triplet).append)
	w.ue(&v.UE)
	return w.finish()
}

// GPRSProtection is the integrity protection of a UE on GERAN (TS 43.020).
type GPRSProtection struct {
	// Algorithm is nil if the sender names none.
	Algorithm *GPRSIntegrity `json:"algorithm,omitzero"`
	// UserPlane says that the subscription wants user data protected too.
	UserPlane bool `json:"userPlane,omitzero"`
	// IOVUpdates counts the changes of the input offset value.
	IOVUpdates *uint8 `json:"iovUpdates,omitzero"`
}

// The second octet of the two contexts that have a GPRSProtection:
//
//	| quintuplets (3) | IOV | user plane | algorithm | used AMBR | subscribed AMBR |
const gprsHasIOV, gprsUserPlane, gprsHasAlgorithm = 0x10, 0x08, 0x04

// protection reads the counter, which follows the flag for higher bit rates.
func (r *mmReader) protection(h mmHead, algorithm uint8) GPRSProtection {
	v := GPRSProtection{UserPlane: h[1]&gprsUserPlane != 0}
	if h[1]&gprsHasAlgorithm != 0 {
		v.Algorithm = field.Ptr(r.Arena, GPRSIntegrity(algorithm&7))
	}
	v.IOVUpdates = field.ReadOptional[uint8](&r.Reader, "Protection.IOVUpdates", h[1]&gprsHasIOV != 0, 8)
	return v
}

// protectionBits returns what v puts into the head.
func (w *mmWriter) protectionBits(v *GPRSProtection) (flags, algorithm uint8) {
	flags = field.Bit(v.IOVUpdates != nil)*gprsHasIOV | field.Bit(v.UserPlane)*gprsUserPlane
	if v.Algorithm == nil {
		return flags, 0
	}
	return flags | gprsHasAlgorithm, w.Fit("Protection.Algorithm", uint8(*v.Algorithm), 3)
}

func (w *mmWriter) iovUpdates(v *GPRSProtection) {
	if v.IOVUpdates != nil {
		w.holdsValue()
		w.Uint8(*v.IOVUpdates)
	}
}

func (r *mmReader) higherBitrates() *bool {
	b := r.trailing(MMContextPartHigherBitrates, "HigherBitrates", 1)
	if b == nil {
		return nil
	}
	if len(b) != 1 || b[0] > 1 {
		r.Forgive("HigherBitrates", field.Invalid("%x, want one octet of 0 or 1", b))
		return nil
	}
	return field.Ptr(r.Arena, b[0] == 1)
}

func (w *mmWriter) higherBitrates(allowed *bool) {
	w.begin(MMContextPartHigherBitrates, allowed != nil)
	w.Uint8(field.Bit(allowed != nil))
	if allowed != nil {
		w.Uint8(field.Bit(*allowed))
	}
}

// UMTSCipherQuintupletsContext is the MM Context of a UMTS subscriber on GERAN
// whose equipment can do UMTS authentication (figure 8.38-2).
type UMTSCipherQuintupletsContext struct {
	KSI         uint8          `json:"ksi"`
	Cipher      GPRSCipher     `json:"cipher"`
	Protection  GPRSProtection `json:"protection,omitzero"`
	CK          Key128         `json:"ck"`
	IK          Key128         `json:"ik"`
	Quintuplets []Quintuplet   `json:"quintuplets,omitzero"`
	UE          UEParameters   `json:"ue,omitzero"`
	// HigherBitrates says whether rates above 16 Mbit/s are allowed, if the RNC has said.
	HigherBitrates *bool         `json:"higherBitrates,omitzero"`
	EndsBefore     MMContextPart `json:"endsBefore,omitzero"`
}

func (r *mmReader) umtsCipherQuintuplets(h mmHead) *UMTSCipherQuintupletsContext {
	v := field.Copy(r.Arena, UMTSCipherQuintupletsContext{KSI: h.keySet(), Cipher: GPRSCipher(h[2] & 7)})
	r.umtsKeys(&v.CK, &v.IK)
	v.Quintuplets = r.quintuplets(h)
	r.ue(&v.UE, h)
	v.HigherBitrates = r.higherBitrates()
	v.Protection = r.protection(h, h[2]>>3)
	v.EndsBefore = r.endsBefore
	return v
}

func (v *UMTSCipherQuintupletsContext) append(b []byte) ([]byte, *codec.Error) {
	w := newMMWriter(b, v.EndsBefore)
	flags, algorithm := w.protectionBits(&v.Protection)
	w.head(IETypeMMContextUMTSCipherQuintuplets, "KSI", v.KSI, &v.UE,
		mmHead{0, w.vectorCounts(v.Quintuplets, nil) | flags, algorithm<<3 | w.Fit("Cipher", uint8(v.Cipher), 3)})
	w.umtsKeys(&v.CK, &v.IK)
	w.vectors(v.Quintuplets, nil)
	w.ue(&v.UE)
	w.higherBitrates(v.HigherBitrates)
	w.iovUpdates(&v.Protection)
	return w.finish()
}

// GSMCipherQuintupletsContext is the MM Context of a UMTS subscriber on GERAN
// whose equipment cannot do UMTS authentication (figure 8.38-3).
type GSMCipherQuintupletsContext struct {
	CKSN        uint8        `json:"cksn"`
	Cipher      GPRSCipher   `json:"cipher"`
	Kc          Key64        `json:"kc"`
	Quintuplets []Quintuplet `json:"quintuplets,omitzero"`
	UE          UEParameters `json:"ue,omitzero"`
	// HigherBitrates says whether rates above 16 Mbit/s are allowed, if the RNC has said.
	HigherBitrates *bool         `json:"higherBitrates,omitzero"`
	EndsBefore     MMContextPart `json:"endsBefore,omitzero"`
}

func (r *mmReader) gsmCipherQuintuplets(h mmHead) *GSMCipherQuintupletsContext {
	v := field.Copy(r.Arena, GSMCipherQuintupletsContext{CKSN: h.keySet(), Cipher: GPRSCipher(h[2] & 7)})
	r.Fill("Kc", v.Kc[:])
	v.Quintuplets = r.quintuplets(h)
	r.ue(&v.UE, h)
	v.HigherBitrates = r.higherBitrates()
	v.EndsBefore = r.endsBefore
	return v
}

func (v *GSMCipherQuintupletsContext) append(b []byte) ([]byte, *codec.Error) {
	w := newMMWriter(b, v.EndsBefore)
	w.head(IETypeMMContextGSMCipherQuintuplets, "CKSN", v.CKSN, &v.UE,
		mmHead{0, w.vectorCounts(v.Quintuplets, nil), w.Fit("Cipher", uint8(v.Cipher), 3)})
	w.Octets(v.Kc[:])
	w.vectors(v.Quintuplets, nil)
	w.ue(&v.UE)
	w.higherBitrates(v.HigherBitrates)
	return w.finish()
}

// UMTSQuintupletsContext is the MM Context that an SGSN sends for a UMTS
// subscriber on UTRAN or GERAN (figure 8.38-4).
type UMTSQuintupletsContext struct {
	KSI         uint8          `json:"ksi"`
	Protection  GPRSProtection `json:"protection,omitzero"`
	CK          Key128         `json:"ck"`
	IK          Key128         `json:"ik"`
	Quintuplets []Quintuplet   `json:"quintuplets,omitzero"`
	UE          UEParameters   `json:"ue,omitzero"`
	// HigherBitrates says whether rates above 16 Mbit/s are allowed, if the RNC has said.
	HigherBitrates            *bool                      `json:"higherBitrates,omitzero"`
	ExtendedAccessRestriction *ExtendedAccessRestriction `json:"extendedAccessRestriction,omitzero"`
	EndsBefore                MMContextPart              `json:"endsBefore,omitzero"`
}

func (r *mmReader) umtsQuintuplets(h mmHead) *UMTSQuintupletsContext {
	v := field.Copy(r.Arena, UMTSQuintupletsContext{KSI: h.keySet()})
	r.umtsKeys(&v.CK, &v.IK)
	v.Quintuplets = r.quintuplets(h)
	r.ue(&v.UE, h)
	v.HigherBitrates = r.higherBitrates()
	v.Protection = r.protection(h, h[2])
	v.ExtendedAccessRestriction = r.extendedRestriction(field.New[ExtendedAccessRestriction](r.Arena), umtsExtendedRestrictions)
	v.EndsBefore = r.endsBefore
	return v
}

func (v *UMTSQuintupletsContext) append(b []byte) ([]byte, *codec.Error) {
	w := newMMWriter(b, v.EndsBefore)
	flags, algorithm := w.protectionBits(&v.Protection)
	w.head(IETypeMMContextUMTSQuintuplets, "KSI", v.KSI, &v.UE, mmHead{0, w.vectorCounts(v.Quintuplets, nil) | flags, algorithm})
	w.umtsKeys(&v.CK, &v.IK)
	w.vectors(v.Quintuplets, nil)
	w.ue(&v.UE)
	w.higherBitrates(v.HigherBitrates)
	w.iovUpdates(&v.Protection)
	w.extendedRestriction(v.ExtendedAccessRestriction, umtsExtendedRestrictions)
	return w.finish()
}

// UMTSQuadrupletsContext is the MM Context that an MME sends to an SGSN, with
// the keys CK' and IK' that it derived from KASME (figure 8.38-6).
type UMTSQuadrupletsContext struct {
	KSI            uint8            `json:"ksi"`
	CK             Key128           `json:"ck"`
	IK             Key128           `json:"ik"`
	Quadruplets    []Quadruplet     `json:"quadruplets,omitzero"`
	Quintuplets    []Quintuplet     `json:"quintuplets,omitzero"`
	UE             UEParameters     `json:"ue,omitzero"`
	APNRateControl []APNRateControl `json:"apnRateControl,omitzero"`
	EndsBefore     MMContextPart    `json:"endsBefore,omitzero"`
}

func (r *mmReader) umtsQuadruplets(h mmHead) *UMTSQuadrupletsContext {
	v := field.Copy(r.Arena, UMTSQuadrupletsContext{KSI: h.keySet()})
	r.umtsKeys(&v.CK, &v.IK)
	v.Quadruplets = r.quadruplets(h)
	v.Quintuplets = r.quintuplets(h)
	r.ue(&v.UE, h)
	v.APNRateControl = r.rateControl()
	v.EndsBefore = r.endsBefore
	return v
}

func (v *UMTSQuadrupletsContext) append(b []byte) ([]byte, *codec.Error) {
	w := newMMWriter(b, v.EndsBefore)
	w.head(IETypeMMContextUMTSQuadruplets, "KSI", v.KSI, &v.UE, mmHead{0, w.vectorCounts(v.Quintuplets, v.Quadruplets), 0})
	w.umtsKeys(&v.CK, &v.IK)
	w.vectors(v.Quintuplets, v.Quadruplets)
	w.ue(&v.UE)
	w.rateControl(v.APNRateControl)
	return w.finish()
}

func (r *mmReader) umtsKeys(ck, ik *Key128) {
	r.Fill("CK", ck[:])
	r.Fill("IK", ik[:])
}

func (w *mmWriter) umtsKeys(ck, ik *Key128) {
	w.Octets(ck[:])
	w.Octets(ik[:])
}
