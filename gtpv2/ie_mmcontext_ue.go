package gtpv2

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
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
	r.capabilities(v, field.New[[2]AMBR](r.Arena), h[1]&mmHasSubscribedAMBR != 0, h[1]&mmHasUsedAMBR != 0)
	r.voiceDomain(v)
}

func (w *mmWriter) ue(v *UEParameters) {
	field.WriteOptional(&w.Writer, "DRX", v.DRX, 16)
	w.capabilities(v)
	w.voiceDomain(v)
}

func (r *mmReader) drx(v *UEParameters, h mmHead) {
	v.DRX = field.ReadOptional[uint16](&r.Reader, "UE.DRX", h[0]&mmHasDRX != 0, 16)
}

// capabilities reads from the AMBRs to the access restriction. The AMBRs go into room.
func (r *mmReader) capabilities(v *UEParameters, room *[2]AMBR, subscribed, used bool) {
	if subscribed {
		v.SubscribedAMBR = &room[0]
		*v.SubscribedAMBR = ambrOf(r.Uint64("UE.SubscribedAMBR"))
	}
	if used {
		v.UsedAMBR = &room[1]
		*v.UsedAMBR = ambrOf(r.Uint64("UE.UsedAMBR"))
	}
	v.NetworkCapability = r.Optional("UE.NetworkCapability")
	v.MSNetworkCapability = r.Optional("UE.MSNetworkCapability")
	if mei := r.Optional("UE.MEI"); mei != nil {
		v.MEI = readMEI(&r.Reader, "UE.MEI", mei)
	}
	if r.reaches(MMContextPartAccessRestriction, 1) {
		f := r.Flags()
		v.AccessRestriction = AccessRestriction{
			UNA: f.Bit(1), GENA: f.Bit(2), GANA: f.Bit(3), INA: f.Bit(4), ENA: f.Bit(5), HNNA: f.Bit(6), NBNA: f.Bit(7), ECNA: f.Bit(8),
		}
	}
}

func (w *mmWriter) capabilities(v *UEParameters) {
	if v.SubscribedAMBR != nil {
		w.Uint64(v.SubscribedAMBR.word())
	}
	if v.UsedAMBR != nil {
		w.Uint64(v.UsedAMBR.word())
	}
	w.Counted("UE.NetworkCapability", v.NetworkCapability, 1)
	w.Counted("UE.MSNetworkCapability", v.MSNetworkCapability, 1)
	if v.MEI == "" {
		w.Uint8(0)
	} else {
		start := w.Begin(1)
		b, err := v.MEI.append(w.B)
		w.Take("UE.MEI", b, err)
		w.End("UE.MEI", start, 1)
	}
	not := &v.AccessRestriction
	octet := field.Bit(not.UNA) | field.Bit(not.GENA)<<1 | field.Bit(not.GANA)<<2 | field.Bit(not.INA)<<3 |
		field.Bit(not.ENA)<<4 | field.Bit(not.HNNA)<<5 | field.Bit(not.NBNA)<<6 | field.Bit(not.ECNA)<<7
	w.begin(MMContextPartAccessRestriction, octet != 0)
	w.Uint8(octet)
}

func (r *mmReader) voiceDomain(v *UEParameters) {
	v.VoiceDomainPreference = r.trailing(MMContextPartVoiceDomainPreference, "UE.VoiceDomainPreference", 1)
}

func (w *mmWriter) voiceDomain(v *UEParameters) {
	w.trailing(MMContextPartVoiceDomainPreference, "UE.VoiceDomainPreference", v.VoiceDomainPreference)
}

// extendedRestriction reads into v, and returns v unless the context has none.
func (r *mmReader) extendedRestriction(v *ExtendedAccessRestriction, defined uint8) *ExtendedAccessRestriction {
	b := r.trailing(MMContextPartExtendedAccessRestriction, "ExtendedAccessRestriction", 1)
	if b == nil {
		return nil
	}
	v.Extension = field.NilIfEmpty(b[1:])
	f := field.Flags(b[0] & defined)
	v.NRSRNA, v.USSRNA, v.NRNA, v.NRUSRNA, v.NRUNA = f.Bit(1), f.Bit(2), f.Bit(3), f.Bit(4), f.Bit(5)
	return v
}

func (w *mmWriter) extendedRestriction(v *ExtendedAccessRestriction, defined uint8) {
	const name = "ExtendedAccessRestriction"
	w.begin(MMContextPartExtendedAccessRestriction, v != nil)
	start := w.Begin(1)
	if v != nil {
		octet := field.Bit(v.NRSRNA) | field.Bit(v.USSRNA)<<1 | field.Bit(v.NRNA)<<2 | field.Bit(v.NRUSRNA)<<3 | field.Bit(v.NRUNA)<<4
		if octet&^defined != 0 {
			w.Refuse(name, "this type of context has only NRSRNA")
		}
		w.Uint8(octet)
		w.Octets(v.Extension)
	}
	w.End(name, start, 1)
}

// rateControl leaves out an item that is faulty.
func (r *mmReader) rateControl() []APNRateControl {
	const name = "APNRateControl"
	b := r.trailing(MMContextPartAPNRateControl, name, 2)
	if b == nil {
		return nil
	}
	count := 0
	for rest := b; len(rest) > 0; count++ {
		_, rest = cutCounted(rest)
	}
	list, good := field.List[APNRateControl](r.Arena, count), 0
	for i := range count {
		var item []byte
		item, b = cutCounted(b)
		if err := list[good].read(r.Arena, item); err != nil && leavesOut(&r.Reader, name, fault.InItem(err, i)) {
			list[good] = APNRateControl{}
			continue
		}
		good++
	}
	return field.NilIfEmpty(list[:good])
}

// cutCounted cuts off a field that a length of two octets begins. Both results are nil if it overruns b.
func cutCounted(b []byte) (counted, rest []byte) {
	if len(b) >= 2 {
		if end := 2 + int(binary.BigEndian.Uint16(b)); end <= len(b) {
			return b[2:end:end], b[end:]
		}
	}
	return nil, nil
}

func (w *mmWriter) rateControl(list []APNRateControl) {
	const name = "APNRateControl"
	w.begin(MMContextPartAPNRateControl, len(list) > 0)
	start := w.Begin(2)
	for i := range list {
		list[i].write(&w.Writer, i)
	}
	w.End(name, start, 2)
}

// | length of APN (16) | APN | status | extension |
func (v *APNRateControl) read(a field.Arena, b []byte) *codec.Error {
	apn, rest := cutCounted(b)
	n, err := v.Status.decode(a, rest)
	if err != nil {
		return fault.In(err, "Status")
	}
	v.Extension = field.NilIfEmpty(rest[n:])
	n, err = v.APN.decode(a, apn)
	if err == nil && n < len(apn) {
		err = field.Odd("a zero octet after the last label")
	}
	if err != nil {
		return fault.In(err, "APN")
	}
	return nil
}

func (v *APNRateControl) write(w *field.Writer, index int) {
	start := w.Begin(2)
	apnStart := w.Begin(2)
	b, err := v.APN.append(w.B)
	if err != nil {
		w.Fail("APNRateControl", fault.InItem(fault.In(err, "APN"), index))
		return
	}
	w.B = b
	w.End("APNRateControl", apnStart, 2)
	w.B, _ = v.Status.append(w.B) // Any status encodes.
	if len(v.Extension) > 0 {
		w.Octets(v.Extension)
	}
	w.End("APNRateControl", start, 2)
}
