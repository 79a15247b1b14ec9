package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/tlv"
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
	epsTRIDI                                       = 0x04
	nasCountBits                                   = 24
)

func (r *mmReader) eps(h mmHead) *EPSContext {
	block := new(struct {
		context EPSContext
		nextHop NextHop
		ambrs   [2]AMBR
	})
	v := &block.context
	v.KSI, v.NASIntegrity, v.NASCipher = h.keySet(), NASIntegrity(h[2]>>4&7), NASCipher(h[2]&0xf)
	v.DownlinkCount, v.UplinkCount = r.uint24("DownlinkCount"), r.uint24("UplinkCount")
	r.fill("KASME", v.KASME[:])
	v.Quadruplets = r.quadruplets(h)
	v.Quintuplets = r.quintuplets(h)
	r.drx(&v.UE, h)
	if h[0]&epsHasNextHop != 0 {
		v.NextHop = &block.nextHop
		r.fill("NextHop.NH", v.NextHop.NH[:])
		v.NextHop.NCC = r.uint8("NextHop.NCC") & 7
	}
	r.capabilities(&v.UE, &block.ambrs, h[2]&epsHasSubscribedAMBR != 0, h[1]&mmHasUsedAMBR != 0)
	if h[1]&epsHasOld != 0 {
		v.Old = new(OldEPSContext)
		r.part("Old", v.Old)
	}
	r.voiceDomain(&v.UE)
	r.epsAdditions(v)
	v.EndsBefore = r.endsBefore
	return v
}

// epsAdditions reads the parts from the paging capability on.
func (r *mmReader) epsAdditions(v *EPSContext) {
	if r.reaches(MMContextPartRadioCapabilityForPaging, 2) {
		v.RadioCapabilityForPaging = nilIfEmpty(r.counted16("RadioCapabilityForPaging"))
	}
	v.ExtendedAccessRestriction = r.extendedRestriction(epsExtendedRestrictions)
	v.AdditionalSecurityCapability = r.trailing(MMContextPartAdditionalSecurityCapability, "AdditionalSecurityCapability")
	v.NRSecurityCapability = r.trailing(MMContextPartNRSecurityCapability, "NRSecurityCapability")
	v.APNRateControl = r.rateControl()
	if b := r.trailing(MMContextPartCoreNetworkRestrictions, "CoreNetworkRestrictions"); b != nil {
		r.fail("CoreNetworkRestrictions", tlv.Size(len(b), 4, 4, "octets"))
		v.CoreNetworkRestrictions = tlv.Ptr(r.Arena, CoreNetworkRestrictions(tlv.Uint(b)))
	}
	v.RadioCapabilityID = r.trailing(MMContextPartRadioCapabilityID, "RadioCapabilityID")
	if r.reaches(MMContextPartSecurityContextType, 1) {
		octet := r.uint8("")
		v.SecurityContextType, v.TRIDI = SecurityContextType(octet&3), octet&epsTRIDI != 0
	}
}

func (v *EPSContext) append(b []byte) ([]byte, *codec.Error) {
	w := newMMWriter(b, v.EndsBefore)
	w.head(IETypeMMContextEPS, "KSI", v.KSI, &v.UE, mmHead{
		tlv.Bit(v.NextHop != nil) * epsHasNextHop,
		w.vectorCounts(v.Quintuplets, v.Quadruplets) | tlv.Bit(v.Old != nil)*epsHasOld,
		tlv.Bit(v.UE.SubscribedAMBR != nil)*epsHasSubscribedAMBR |
			w.fit("NASIntegrity", uint8(v.NASIntegrity), 3)<<4 | w.fit("NASCipher", uint8(v.NASCipher), 4),
	})
	w.bits("DownlinkCount", uint64(v.DownlinkCount), nasCountBits)
	w.bits("UplinkCount", uint64(v.UplinkCount), nasCountBits)
	w.octets(v.KASME[:])
	w.vectors(v.Quintuplets, v.Quadruplets)
	writeOptional(&w.valueWriter, v.UE.DRX, 2)
	if v.NextHop != nil {
		w.octets(v.NextHop.NH[:])
		w.bits("NextHop.NCC", uint64(v.NextHop.NCC), 3)
	}
	w.capabilities(&v.UE)
	if v.Old != nil {
		w.holdsValue()
		w.part("Old", v.Old.append)
	}
	w.voiceDomain(&v.UE)
	w.epsAdditions(v)
	return w.finish()
}

func (w *mmWriter) epsAdditions(v *EPSContext) {
	w.begin(MMContextPartRadioCapabilityForPaging, len(v.RadioCapabilityForPaging) > 0)
	start := w.Begin(2)
	w.octets(v.RadioCapabilityForPaging)
	w.End("RadioCapabilityForPaging", start, 2)
	w.extendedRestriction(v.ExtendedAccessRestriction, epsExtendedRestrictions)
	w.trailing(MMContextPartAdditionalSecurityCapability, "AdditionalSecurityCapability", v.AdditionalSecurityCapability)
	w.trailing(MMContextPartNRSecurityCapability, "NRSecurityCapability", v.NRSecurityCapability)
	w.rateControl(v.APNRateControl)
	w.begin(MMContextPartCoreNetworkRestrictions, v.CoreNetworkRestrictions != nil)
	w.Uint8(4 * tlv.Bit(v.CoreNetworkRestrictions != nil))
	writeOptional(&w.valueWriter, v.CoreNetworkRestrictions, 4)
	w.trailing(MMContextPartRadioCapabilityID, "RadioCapabilityID", v.RadioCapabilityID)
	last := tlv.Bit(v.TRIDI)*epsTRIDI | w.fit("SecurityContextType", uint8(v.SecurityContextType), 2)
	w.begin(MMContextPartSecurityContextType, last != 0)
	w.Uint8(last)
}

func (v *OldEPSContext) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	octet := r.uint8("KSI")
	v.KSI, v.RLOS = octet>>3&7, octet&oldRLOS != 0
	r.fill("KASME", v.KASME[:])
	if octet&oldHasNextHop != 0 {
		v.NextHop = &NextHop{NCC: octet & 7}
		r.fill("NextHop.NH", v.NextHop.NH[:])
	}
	return r.Done()
}

func (v *OldEPSContext) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	octet := tlv.Bit(v.RLOS)*oldRLOS | w.fit("KSI", v.KSI, 3)<<3
	if v.NextHop != nil {
		octet |= oldHasNextHop | w.fit("NextHop.NCC", v.NextHop.NCC, 3)
	}
	w.Uint8(octet)
	w.octets(v.KASME[:])
	if v.NextHop != nil {
		w.octets(v.NextHop.NH[:])
	}
	return w.Done()
}
