package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
)

// UEParameters is what all six types of MM Context say of the UE and its
// subscription. A field that is nil or empty is not known.
type UEParameters struct {
	// DRX is the two octets of TS 24.008 10.5.5.6. It does not apply across N26.
	DRX *uint16 `json:"drx,omitzero"`
	// SubscribedAMBR and UsedAMBR are UE-AMBRs. An AMF sends only the first.
	SubscribedAMBR *AMBR `json:"subscribedAMBR,omitzero"`
	UsedAMBR       *AMBR `json:"usedAMBR,omitzero"`
	// NetworkCapability is the value of the UE network capability, TS 24.301 9.9.3.34.
	NetworkCapability codec.Octets `json:"networkCapability,omitzero"`
	// MSNetworkCapability is the value of TS 24.008 10.5.5.12.
	MSNetworkCapability codec.Octets      `json:"msNetworkCapability,omitzero"`
	MEI                 MEI               `json:"mei,omitzero"`
	AccessRestriction   AccessRestriction `json:"accessRestriction,omitzero"`
	// VoiceDomainPreference is the value of TS 24.008 10.5.5.28, with the UE's usage setting.
	VoiceDomainPreference codec.Octets `json:"voiceDomainPreference,omitzero"`
}

// AccessRestriction lists the accesses that a subscription does not allow.
type AccessRestriction struct {
	UNA  bool `json:"una,omitzero"`  // UTRAN
	GENA bool `json:"gena,omitzero"` // GERAN
	GANA bool `json:"gana,omitzero"` // GAN
	INA  bool `json:"ina,omitzero"`  // I-HSPA Evolution
	ENA  bool `json:"ena,omitzero"`  // wideband E-UTRAN
	HNNA bool `json:"hnna,omitzero"` // handover to non-3GPP access
	NBNA bool `json:"nbna,omitzero"` // NB-IoT
	ECNA bool `json:"ecna,omitzero"` // enhanced coverage
}

// ExtendedAccessRestriction lists the newer accesses that a subscription does
// not allow. A UMTSQuintupletsContext has room for NRSRNA alone.
type ExtendedAccessRestriction struct {
	NRSRNA  bool `json:"nrsrna,omitzero"`  // NR as a secondary RAT
	USSRNA  bool `json:"ussrna,omitzero"`  // unlicensed spectrum (LAA, LWA, LWIP) as a secondary RAT
	NRNA    bool `json:"nrna,omitzero"`    // NR in 5GS
	NRUSRNA bool `json:"nrusrna,omitzero"` // unlicensed NR as a secondary RAT
	NRUNA   bool `json:"nruna,omitzero"`   // unlicensed NR in 5GS
	// Extension holds the octets that a later release adds after the first.
	Extension codec.Octets `json:"extension,omitzero"`
}

// The bits of an extended access restriction that each context defines.
const umtsExtendedRestrictions, epsExtendedRestrictions = 0x01, 0x1f

// APNRateControl is the state of the rate control of an APN that has no PDN
// connection just now (figure 8.38-10).
type APNRateControl struct {
	APN    APN                  `json:"apn"`
	Status APNRateControlStatus `json:"status"`
	// Extension holds the octets that a later release adds after the status.
	Extension codec.Octets `json:"extension,omitzero"`
}

// ue reads the UE's parameters, which stand together in all but the EPS context.
func (r *mmReader) ue(v *UEParameters, h mmHead) {
	r.drx(v, h)
	r.capabilities(v, new([2]AMBR), h[1]&mmHasSubscribedAMBR != 0, h[1]&mmHasUsedAMBR != 0)
	r.voiceDomain(v)
}

func (w *mmWriter) ue(v *UEParameters) {
	writeOptional(&w.valueWriter, v.DRX, 2)
	w.capabilities(v)
	w.voiceDomain(v)
}

func (r *mmReader) drx(v *UEParameters, h mmHead) {
	v.DRX = readOptional[uint16](&r.valueReader, "UE.DRX", h[0]&mmHasDRX != 0, 2)
}

// capabilities reads from the AMBRs to the access restriction. The AMBRs go into room.
func (r *mmReader) capabilities(v *UEParameters, room *[2]AMBR, subscribed, used bool) {
	if subscribed {
		v.SubscribedAMBR = &room[0]
		r.part("UE.SubscribedAMBR", v.SubscribedAMBR)
	}
	if used {
		v.UsedAMBR = &room[1]
		r.part("UE.UsedAMBR", v.UsedAMBR)
	}
	v.NetworkCapability = r.optional("UE.NetworkCapability")
	v.MSNetworkCapability = r.optional("UE.MSNetworkCapability")
	if mei := r.optional("UE.MEI"); mei != nil {
		r.whole("UE.MEI", &v.MEI, mei)
	}
	if r.reaches(MMContextPartAccessRestriction, 1) {
		not := &v.AccessRestriction
		unpackFlags(r.uint8(""), &not.UNA, &not.GENA, &not.GANA, &not.INA, &not.ENA, &not.HNNA, &not.NBNA, &not.ECNA)
	}
}

func (w *mmWriter) capabilities(v *UEParameters) {
	if v.SubscribedAMBR != nil {
		w.part("UE.SubscribedAMBR", v.SubscribedAMBR.append)
	}
	if v.UsedAMBR != nil {
		w.part("UE.UsedAMBR", v.UsedAMBR.append)
	}
	w.counted("UE.NetworkCapability", v.NetworkCapability)
	w.counted("UE.MSNetworkCapability", v.MSNetworkCapability)
	if v.MEI == "" {
		w.Uint8(0)
	} else {
		w.countedPart("UE.MEI", 1, v.MEI.append)
	}
	not := &v.AccessRestriction
	w.begin(MMContextPartAccessRestriction, *not != AccessRestriction{})
	w.Flags(not.UNA, not.GENA, not.GANA, not.INA, not.ENA, not.HNNA, not.NBNA, not.ECNA)
}

func (r *mmReader) voiceDomain(v *UEParameters) {
	v.VoiceDomainPreference = r.trailing(MMContextPartVoiceDomainPreference, "UE.VoiceDomainPreference")
}

func (w *mmWriter) voiceDomain(v *UEParameters) {
	w.trailing(MMContextPartVoiceDomainPreference, "UE.VoiceDomainPreference", v.VoiceDomainPreference)
}

func (r *mmReader) extendedRestriction(defined uint8) *ExtendedAccessRestriction {
	b := r.trailing(MMContextPartExtendedAccessRestriction, "ExtendedAccessRestriction")
	if b == nil {
		return nil
	}
	v := &ExtendedAccessRestriction{Extension: nilIfEmpty(b[1:])}
	unpackFlags(b[0]&defined, &v.NRSRNA, &v.USSRNA, &v.NRNA, &v.NRUSRNA, &v.NRUNA)
	return v
}

func (w *mmWriter) extendedRestriction(v *ExtendedAccessRestriction, defined uint8) {
	const field = "ExtendedAccessRestriction"
	w.begin(MMContextPartExtendedAccessRestriction, v != nil)
	start := w.Begin(1)
	if v != nil {
		octet := tlv.PackFlags(v.NRSRNA, v.USSRNA, v.NRNA, v.NRUSRNA, v.NRUNA)
		if octet&^defined != 0 {
			w.refuse(field, "this type of context has only NRSRNA")
		}
		w.Uint8(octet)
		w.octets(v.Extension)
	}
	w.End(field, start, 1)
}

func (r *mmReader) rateControl() (list []APNRateControl) {
	const field = "APNRateControl"
	if !r.reaches(MMContextPartAPNRateControl, 2) {
		return nil
	}
	items := readValue(r.Arena, r.counted16(field))
	for items.Left() > 0 && !r.Failed() {
		list = append(list, APNRateControl{})
		items.whole("", &list[len(list)-1], items.counted16(""))
		if _, err := items.Done(); err != nil {
			r.fail(field, fault.InItem(err, len(list)-1))
		}
	}
	return list
}

func (w *mmWriter) rateControl(list []APNRateControl) {
	const field = "APNRateControl"
	w.begin(MMContextPartAPNRateControl, len(list) > 0)
	start := w.Begin(2)
	writeList(&w.valueWriter, field, list, (*APNRateControl).appendCounted)
	w.End(field, start, 2)
}

func (v *APNRateControl) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	r.whole("APN", &v.APN, r.counted16("APN"))
	r.part("Status", &v.Status)
	v.Extension = r.rest()
	return r.Done()
}

func (v *APNRateControl) appendCounted(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	start := w.Begin(2)
	w.countedPart("APN", 2, v.APN.append)
	w.part("Status", v.Status.append)
	w.octets(v.Extension)
	w.End("", start, 2)
	return w.Done()
}
