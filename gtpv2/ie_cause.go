package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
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

// | value | spare (5) | PCE | BCE | CS |, and perhaps the IE header of the offending IE, with length 0.
const shortCauseSize, longCauseSize = 2, 6

func reservedCause() *codec.Error { return fault.In(field.OutOfRange(0, 1, 0xff), "Value") }

func (v *Cause) decode(a field.Arena, b []byte) (int, *codec.Error) {
	if len(b) < shortCauseSize {
		return 0, field.Short(b, shortCauseSize)
	}
	v.Value = CauseValue(b[0])
	if v.Value == 0 {
		return 0, reservedCause()
	}
	flags := field.Flags(b[1])
	v.CS, v.BCE, v.PCE = flags.Bit(1), flags.Bit(2), flags.Bit(3)
	if len(b) < longCauseSize {
		return shortCauseSize, nil
	}
	v.OffendingIE = field.Copy(a, OffendingIE{Type: IEType(b[2]), Instance: b[5] & maxInstance})
	return longCauseSize, nil
}

func (v *Cause) append(b []byte) ([]byte, *codec.Error) {
	if v.Value == 0 {
		return b, reservedCause()
	}
	b = append(b, uint8(v.Value), field.Bit(v.PCE)<<2|field.Bit(v.BCE)<<1|field.Bit(v.CS))
	if v.OffendingIE == nil {
		return b, nil
	}
	w := field.NewWriter(append(b, uint8(v.OffendingIE.Type), 0, 0))
	w.Bits("OffendingIE.Instance", uint64(v.OffendingIE.Instance), 4)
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

func (v *FCause) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Type, v.Value = CauseType(r.Uint8("Type")&0xf), r.Uint8("Value")
	return r.Done()
}

func (v *FCause) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Bits("Type", uint64(v.Type), 4)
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

func (v *RANAPCause) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Type, v.Value = CauseType(r.Uint8("Type")&0xf), r.Uint16("Value")
	r.Range("Value", uint64(v.Value), 1, maxRANAPCause)
	return r.Done()
}

func (v *RANAPCause) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Bits("Type", uint64(v.Type), 4)
	w.Range("Value", uint64(v.Value), 1, maxRANAPCause)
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

func (v *RANNASCause) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	octet := r.Uint8("Protocol")
	v.Protocol, v.Type = CauseProtocol(octet>>4), CauseType(octet&0xf)
	r.Range("Protocol", uint64(v.Protocol), 1, 0xf)
	v.Value = uint16(r.Bits("Value", 8*v.Protocol.valueOctets()))
	return r.Done()
}

func (v *RANNASCause) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Range("Protocol", uint64(v.Protocol), 1, 0xf)
	w.Uint8(uint8(v.Protocol)<<4 | w.Fit("Type", uint8(v.Type), 4))
	w.Bits("Value", uint64(v.Value), 8*v.Protocol.valueOctets())
	return w.Done()
}
