package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
)

// EPSContext is the MM Context with an EPS security context and quadruplets
// (figure 8.38-5), which MMEs and AMFs send each other.
type EPSContext struct {
	// KSI is the eKSI, of 3 bits.
	KSI          uint8        `json:"ksi"`
	NASIntegrity NASIntegrity `json:"nasIntegrity"`
	NASCipher    NASCipher    `json:"nasCipher"`
	// DownlinkCount is the NAS COUNT of the next message to send, and UplinkCount
	// that of the last one verified. Each has 24 bits.
	DownlinkCount uint32 `json:"downlinkCount"`
	UplinkCount   uint32 `json:"uplinkCount"`
	KASME         Key256 `json:"kasme"`
	// Quadruplets holds at most 5 unused vectors, and none from an AMF.
	Quadruplets []Quadruplet `json:"quadruplets,omitzero"`
	// Quintuplets has room for 5, but a sender should leave it empty.
	Quintuplets []Quintuplet `json:"quintuplets,omitzero"`
	// NextHop is set in a handover.
	NextHop *NextHop     `json:"nextHop,omitzero"`
	UE      UEParameters `json:"ue,omitzero"`
	// Old is set when a handover overtakes a change of keys.
	Old *OldEPSContext `json:"old,omitzero"`

	// RadioCapabilityForPaging is the content of the S1AP IE, TS 36.413 9.2.1.98.
	RadioCapabilityForPaging  codec.Octets               `json:"radioCapabilityForPaging,omitzero"`
	ExtendedAccessRestriction *ExtendedAccessRestriction `json:"extendedAccessRestriction,omitzero"`
	// AdditionalSecurityCapability is the value of TS 24.301 9.9.3.53.
	AdditionalSecurityCapability codec.Octets `json:"additionalSecurityCapability,omitzero"`
	// NRSecurityCapability is the value of the UE security capability, TS 24.501 9.11.3.54.
	NRSecurityCapability    codec.Octets             `json:"nrSecurityCapability,omitzero"`
	APNRateControl          []APNRateControl         `json:"apnRateControl,omitzero"`
	CoreNetworkRestrictions *CoreNetworkRestrictions `json:"coreNetworkRestrictions,omitzero"`
	// RadioCapabilityID is the value of TS 24.301 9.9.3.60.
	RadioCapabilityID   codec.Octets        `json:"radioCapabilityID,omitzero"`
	SecurityContextType SecurityContextType `json:"securityContextType,omitzero"`
	// TRIDI says that the UE subscribes to time reference information.
	TRIDI bool `json:"tridi,omitzero"`

	// EndsBefore names the first part that a sender of an older release left out,
	// and is 0 for a whole context. Encoding ends there too, unless a field from
	// there on is set: then it writes the whole.
	EndsBefore MMContextPart `json:"endsBefore,omitzero"`
}

// NextHop is the key from which the target of a handover derives its own, and
// that key's place in its chain.
type NextHop struct {
	NH  Key256 `json:"nh"`
	NCC uint8  `json:"ncc"` // 3 bits
}

// OldEPSContext is the security context that the radio side still uses while
// NAS has moved to a new one.
type OldEPSContext struct {
	KSI     uint8    `json:"ksi"` // 3 bits
	KASME   Key256   `json:"kasme"`
	NextHop *NextHop `json:"nextHop,omitzero"`
	// RLOS says that the UE is attached for restricted local operator services.
	RLOS bool `json:"rlos,omitzero"`
}

// CoreNetworkRestrictions is the bit mask of TS 29.272 7.2.230: the core
// networks that a subscription does not allow.
type CoreNetworkRestrictions uint32

// CoreNetworkRestricted5GC is the bit that keeps a UE out of the 5GC.
const CoreNetworkRestricted5GC CoreNetworkRestrictions = 1 << 1

// The head of the EPS context, and the octet that begins the old context:
//
//	| security mode (3) | NH | DRX | KSI (3) |
//	| quintuplets (3) | quadruplets (3) | used AMBR | old context |
//	| subscribed AMBR | NAS integrity (3) | NAS cipher (4) |
//
//	| NH | RLOS | KSI (3) | NCC (3) |
const (
	epsHasNextHop, epsHasOld, epsHasSubscribedAMBR = 0x10, 0x01, 0x80
	oldHasNextHop, oldRLOS                         = 0x80, 0x40
	epsVectorCounts                                = 0xfc
	epsTRIDI                                       = 0x04
)

// epsBlock is a context and what it usually points to, in one allocation.
type epsBlock struct {
	context     EPSContext
	nextHop     NextHop
	ambrs       [2]AMBR
	restriction ExtendedAccessRestriction
}

func (r *mmReader) eps(h mmHead) *EPSContext {
	block := field.New[epsBlock](r.Arena)
	v := &block.context
	v.KSI, v.NASIntegrity, v.NASCipher = h.keySet(), NASIntegrity(h[2]>>4&7), NASCipher(h[2]&0xf)
	v.DownlinkCount, v.UplinkCount = r.Uint24("DownlinkCount"), r.Uint24("UplinkCount")
	r.Fill("KASME", v.KASME[:])
	if h[1]&epsVectorCounts != 0 {
		v.Quadruplets = r.quadruplets(h)
		v.Quintuplets = r.quintuplets(h)
	}
	r.drx(&v.UE, h)
	if h[0]&epsHasNextHop != 0 {
		v.NextHop = &block.nextHop
		r.Fill("NextHop.NH", v.NextHop.NH[:])
		v.NextHop.NCC = r.Uint8("NextHop.NCC") & 7
	}
	r.capabilities(&v.UE, &block.ambrs, h[2]&epsHasSubscribedAMBR != 0, h[1]&mmHasUsedAMBR != 0)
	if h[1]&epsHasOld != 0 {
		v.Old = field.New[OldEPSContext](r.Arena)
		r.Part("Old", v.Old.decode)
	}
	r.voiceDomain(&v.UE)
	r.epsAdditions(v, &block.restriction)
	v.EndsBefore = r.endsBefore
	return v
}

// epsAdditions reads the parts from the paging capability on.
func (r *mmReader) epsAdditions(v *EPSContext, room *ExtendedAccessRestriction) {
	v.RadioCapabilityForPaging = r.trailing(MMContextPartRadioCapabilityForPaging, "RadioCapabilityForPaging", 2)
	v.ExtendedAccessRestriction = r.extendedRestriction(room, epsExtendedRestrictions)
	v.AdditionalSecurityCapability = r.trailing(MMContextPartAdditionalSecurityCapability, "AdditionalSecurityCapability", 1)
	v.NRSecurityCapability = r.trailing(MMContextPartNRSecurityCapability, "NRSecurityCapability", 1)
	v.APNRateControl = r.rateControl()
	v.CoreNetworkRestrictions = r.coreNetworkRestrictions()
	v.RadioCapabilityID = r.trailing(MMContextPartRadioCapabilityID, "RadioCapabilityID", 1)
	if r.reaches(MMContextPartSecurityContextType, 1) {
		octet := r.Uint8("")
		v.SecurityContextType, v.TRIDI = SecurityContextType(octet&3), octet&epsTRIDI != 0
	}
}

// coreNetworkRestrictions forgives a mask of another size. It keeps the low 32
// bits, since to leave out a restriction would lift it.
func (r *mmReader) coreNetworkRestrictions() *CoreNetworkRestrictions {
	const name, size = "CoreNetworkRestrictions", 4
	b := r.trailing(MMContextPartCoreNetworkRestrictions, name, 1)
	if b == nil {
		return nil
	}
	r.Forgive(name, field.Size(len(b), size, size, "octets"))
	return field.Ptr(r.Arena, CoreNetworkRestrictions(field.Uint(b)))
}

func (v *EPSContext) append(b []byte) ([]byte, *codec.Error) {
	w := newMMWriter(b, v.EndsBefore)
	w.head(IETypeMMContextEPS, "KSI", v.KSI, &v.UE, mmHead{
		field.Bit(v.NextHop != nil) * epsHasNextHop,
		w.vectorCounts(v.Quintuplets, v.Quadruplets) | field.Bit(v.Old != nil)*epsHasOld,
		field.Bit(v.UE.SubscribedAMBR != nil)*epsHasSubscribedAMBR |
			w.Fit("NASIntegrity", uint8(v.NASIntegrity), 3)<<4 | w.Fit("NASCipher", uint8(v.NASCipher), 4),
	})
	w.Uint24("DownlinkCount", v.DownlinkCount)
	w.Uint24("UplinkCount", v.UplinkCount)
	w.Octets(v.KASME[:])
	if len(v.Quintuplets)+len(v.Quadruplets) > 0 {
		w.vectors(v.Quintuplets, v.Quadruplets)
	}
	field.WriteOptional(&w.Writer, "UE.DRX", v.UE.DRX, 16)
	if v.NextHop != nil {
		w.Octets(v.NextHop.NH[:])
		w.Bits("NextHop.NCC", uint64(v.NextHop.NCC), 3)
	}
	w.capabilities(&v.UE)
	if v.Old != nil {
		w.holdsValue()
		w.Part("Old", v.Old.append)
	}
	w.voiceDomain(&v.UE)
	w.epsAdditions(v)
	return w.finish()
}

func (w *mmWriter) epsAdditions(v *EPSContext) {
	w.begin(MMContextPartRadioCapabilityForPaging, len(v.RadioCapabilityForPaging) > 0)
	w.Counted("RadioCapabilityForPaging", v.RadioCapabilityForPaging, 2)
	w.extendedRestriction(v.ExtendedAccessRestriction, epsExtendedRestrictions)
	w.trailing(MMContextPartAdditionalSecurityCapability, "AdditionalSecurityCapability", v.AdditionalSecurityCapability)
	w.trailing(MMContextPartNRSecurityCapability, "NRSecurityCapability", v.NRSecurityCapability)
	w.rateControl(v.APNRateControl)
	w.begin(MMContextPartCoreNetworkRestrictions, v.CoreNetworkRestrictions != nil)
	w.Uint8(4 * field.Bit(v.CoreNetworkRestrictions != nil))
	field.WriteOptional(&w.Writer, "CoreNetworkRestrictions", v.CoreNetworkRestrictions, 32)
	w.trailing(MMContextPartRadioCapabilityID, "RadioCapabilityID", v.RadioCapabilityID)
	last := field.Bit(v.TRIDI)*epsTRIDI | w.Fit("SecurityContextType", uint8(v.SecurityContextType), 2)
	w.begin(MMContextPartSecurityContextType, last != 0)
	w.Uint8(last)
}

func (v *OldEPSContext) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	octet := r.Uint8("KSI")
	v.KSI, v.RLOS = octet>>3&7, octet&oldRLOS != 0
	r.Fill("KASME", v.KASME[:])
	if octet&oldHasNextHop != 0 {
		v.NextHop = field.Copy(a, NextHop{NCC: octet & 7})
		r.Fill("NextHop.NH", v.NextHop.NH[:])
	}
	return r.Done()
}

func (v *OldEPSContext) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	octet := field.Bit(v.RLOS)*oldRLOS | w.Fit("KSI", v.KSI, 3)<<3
	if v.NextHop != nil {
		octet |= oldHasNextHop | w.Fit("NextHop.NCC", v.NextHop.NCC, 3)
	}
	w.Uint8(octet)
	w.Octets(v.KASME[:])
	if v.NextHop != nil {
		w.Octets(v.NextHop.NH[:])
	}
	return w.Done()
}
