package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
)

// Cause is the Cause IE (8.4): why a request is made, or how one fared.
type Cause struct {
	Value CauseValue `json:"value"`
	// CS says that the cause is from the remote node, and only relayed by the sender.
	CS bool `json:"cs,omitzero"`
	// BCE says that the fault is inside a Bearer Context.
	BCE bool `json:"bce,omitzero"`
	// PCE says that the fault is inside a PDN Connection.
	PCE bool `json:"pce,omitzero"`
	// OffendingIE is set when an IE that was missing or wrong caused the rejection.
	OffendingIE *OffendingIE `json:"offendingIE,omitzero"`
}

// OffendingIE names the IE of a request for which it was rejected.
type OffendingIE struct {
	Type     IEType `json:"type"`
	Instance uint8  `json:"instance"` // 4 bits
}

// IsAcceptance reports whether v accepts a request, wholly or in part. The
// values that a later release may add for that purpose count too.
func (v CauseValue) IsAcceptance() bool { return v >= 16 && v <= 63 }

// IsRejection reports whether v rejects a request. The values that a later
// release may add for that purpose count too.
func (v CauseValue) IsRejection() bool { return v >= 64 && v <= 239 }

func (v *Cause) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	if len(b) < 2 {
		return 0, tlv.Short(b, 2)
	}
	if _, err := v.Value.decode(a, b); err != nil {
		return 0, fault.In(err, "Value")
	}
	v.CS, v.BCE, v.PCE = b[1]&1 != 0, b[1]&2 != 0, b[1]&4 != 0
	if len(b) < 6 {
		return 2, nil
	}
	v.OffendingIE = &OffendingIE{Type: IEType(b[2]), Instance: b[5] & 0xf}
	return 6, nil
}

func (v *Cause) append(b []byte) ([]byte, *codec.Error) {
	b, err := v.Value.append(b)
	if err != nil {
		return b, fault.In(err, "Value")
	}
	b = append(b, tlv.Bit(v.PCE)<<2|tlv.Bit(v.BCE)<<1|tlv.Bit(v.CS))
	if v.OffendingIE == nil {
		return b, nil
	}
	w := writeValue(append(b, uint8(v.OffendingIE.Type), 0, 0))
	w.bits("OffendingIE.Instance", uint64(v.OffendingIE.Instance), 4)
	return w.Done()
}

// FCause is the F-Cause IE (8.49) with the cause of S1AP or of BSSGP. N26
// carries S1AP's causes in both directions: package mapping converts NGAP's.
type FCause struct {
	// Type is the group of an S1AP cause. It means nothing for BSSGP.
	Type CauseType `json:"type"`
	// Value is the cause's number within its group.
	Value uint8 `json:"value"`
}

func (v *FCause) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.Type, v.Value = CauseType(r.uint8("Type")&0xf), r.uint8("Value")
	return r.Done()
}

func (v *FCause) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.bits("Type", uint64(v.Type), 4)
	w.Uint8(v.Value)
	return w.Done()
}

// RANAPCause is the F-Cause IE (8.49) with the cause of RANAP, which takes two octets.
type RANAPCause struct {
	// Type means nothing for RANAP, and is kept only to be relayed.
	Type  CauseType `json:"type,omitzero"`
	Value uint16    `json:"value"` // 1 to 512
}

const maxRANAPCause = 512

func (v *RANAPCause) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.Type, v.Value = CauseType(r.uint8("Type")&0xf), r.uint16("Value")
	r.check("Value", uint64(v.Value), 1, maxRANAPCause)
	return r.Done()
}

func (v *RANAPCause) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.bits("Type", uint64(v.Type), 4)
	w.check("Value", uint64(v.Value), 1, maxRANAPCause)
	w.Uint16(v.Value)
	return w.Done()
}

// RANNASCause is the RAN/NAS Cause IE (8.103): why the access side released or refused a bearer.
type RANNASCause struct {
	Protocol CauseProtocol `json:"protocol"`
	// Type is the group of an S1AP cause. It means nothing for other protocols.
	Type CauseType `json:"type,omitzero"`
	// Value has 16 bits for Diameter and IKEv2 and 8 for the others. It is 0 for a
	// protocol of a later release, whose cause is kept as the IE's extension.
	Value uint16 `json:"value"`
}

func (p CauseProtocol) valueOctets() int {
	switch p {
	case CauseProtocolS1AP, CauseProtocolEMM, CauseProtocolESM:
		return 1
	case CauseProtocolDiameter, CauseProtocolIKEv2:
		return 2
	}
	return 0
}

func (v *RANNASCause) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	octet := r.uint8("Protocol")
	v.Protocol, v.Type = CauseProtocol(octet>>4), CauseType(octet&0xf)
	r.check("Protocol", uint64(v.Protocol), 1, 0xf)
	v.Value = uint16(r.number("Value", v.Protocol.valueOctets()))
	return r.Done()
}

func (v *RANNASCause) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.check("Protocol", uint64(v.Protocol), 1, 0xf)
	w.Uint8(uint8(v.Protocol)<<4 | w.fit("Type", uint8(v.Type), 4))
	w.bits("Value", uint64(v.Value), 8*v.Protocol.valueOctets())
	return w.Done()
}
