package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
)

// MMContext is the MM Context IE (8.38): a UE's security context and what goes
// with it. Exactly one field is set, and it decides the IE's type. N26 and S10 use EPS.
type MMContext struct {
	GSMTriplets           *GSMTripletsContext           `json:"gsmTriplets,omitzero"`
	UMTSCipherQuintuplets *UMTSCipherQuintupletsContext `json:"umtsCipherQuintuplets,omitzero"`
	GSMCipherQuintuplets  *GSMCipherQuintupletsContext  `json:"gsmCipherQuintuplets,omitzero"`
	UMTSQuintuplets       *UMTSQuintupletsContext       `json:"umtsQuintuplets,omitzero"`
	EPS                   *EPSContext                   `json:"eps,omitzero"`
	UMTSQuadruplets       *UMTSQuadrupletsContext       `json:"umtsQuadruplets,omitzero"`
}

// The six IE types of an MM Context, named as its fields are.
const (
	IETypeMMContextGSMTriplets IEType = 103 + iota
	IETypeMMContextUMTSCipherQuintuplets
	IETypeMMContextGSMCipherQuintuplets
	IETypeMMContextUMTSQuintuplets
	IETypeMMContextEPS
	IETypeMMContextUMTSQuadruplets
)

// securityMode returns the number by which the value repeats the IE's type (table 8.38-1).
func securityMode(t IEType) uint8 { return uint8(t - IETypeMMContextGSMTriplets) }

func (v *MMContext) ieType() IEType {
	switch {
	case v.GSMTriplets != nil:
		return IETypeMMContextGSMTriplets
	case v.UMTSCipherQuintuplets != nil:
		return IETypeMMContextUMTSCipherQuintuplets
	case v.GSMCipherQuintuplets != nil:
		return IETypeMMContextGSMCipherQuintuplets
	case v.UMTSQuintuplets != nil:
		return IETypeMMContextUMTSQuintuplets
	case v.UMTSQuadruplets != nil:
		return IETypeMMContextUMTSQuadruplets
	}
	return IETypeMMContextEPS
}

func (v *MMContext) decode(a *tlv.Arena, b []byte, t IEType) (int, *codec.Error) {
	if len(b) < len(mmHead{}) {
		return 0, tlv.Short(b, len(mmHead{}))
	}
	head := mmHead(b)
	if mode := head[0] >> 5; mode != securityMode(t) {
		return 0, fault.New(codec.ErrInvalid, "security mode %d in an IE of type %d", mode, uint8(t))
	}
	r := mmReader{valueReader: readValue(a, b[len(head):])}
	var field string
	switch t {
	case IETypeMMContextGSMTriplets:
		field, v.GSMTriplets = "GSMTriplets", r.gsmTriplets(head)
	case IETypeMMContextUMTSCipherQuintuplets:
		field, v.UMTSCipherQuintuplets = "UMTSCipherQuintuplets", r.umtsCipherQuintuplets(head)
	case IETypeMMContextGSMCipherQuintuplets:
		field, v.GSMCipherQuintuplets = "GSMCipherQuintuplets", r.gsmCipherQuintuplets(head)
	case IETypeMMContextUMTSQuintuplets:
		field, v.UMTSQuintuplets = "UMTSQuintuplets", r.umtsQuintuplets(head)
	case IETypeMMContextEPS:
		field, v.EPS = "EPS", r.eps(head)
	default:
		field, v.UMTSQuadruplets = "UMTSQuadruplets", r.umtsQuadruplets(head)
	}
	n, err := r.Done()
	if err != nil {
		return 0, fault.In(err, field)
	}
	return len(head) + n, nil
}

func (v *MMContext) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.one(v.GSMTriplets != nil, v.UMTSCipherQuintuplets != nil, v.GSMCipherQuintuplets != nil,
		v.UMTSQuintuplets != nil, v.EPS != nil, v.UMTSQuadruplets != nil)
	switch {
	case v.EPS != nil:
		w.part("EPS", v.EPS.append)
	case v.GSMTriplets != nil:
		w.part("GSMTriplets", v.GSMTriplets.append)
	case v.UMTSCipherQuintuplets != nil:
		w.part("UMTSCipherQuintuplets", v.UMTSCipherQuintuplets.append)
	case v.GSMCipherQuintuplets != nil:
		w.part("GSMCipherQuintuplets", v.GSMCipherQuintuplets.append)
	case v.UMTSQuintuplets != nil:
		w.part("UMTSQuintuplets", v.UMTSQuintuplets.append)
	case v.UMTSQuadruplets != nil:
		w.part("UMTSQuadruplets", v.UMTSQuadruplets.append)
	}
	return w.Done()
}

// mmHead is the three octets of flags, counts and algorithms that begin every
// MM Context. These are at the same place in all six:
//
//	| security mode (3) |  -  | DRX | key set (3) |
//	| vectors (3) |  - (3)  | used AMBR |  -  |
type mmHead [3]uint8

const (
	mmHasDRX            = 0x08 // in the first octet
	mmHasUsedAMBR       = 0x02 // in the second
	mmHasSubscribedAMBR = 0x01 // in the second, but for the EPS context
)

func (h mmHead) keySet() uint8  { return h[0] & 7 }
func (h mmHead) vectors() uint8 { return h[1] >> 5 }

// mmReader reads an MM Context, which a sender of an older release ends early.
type mmReader struct {
	valueReader
	endsBefore MMContextPart
}

// reaches reports whether the context goes on to a part that begins with that many octets.
func (r *mmReader) reaches(part MMContextPart, octets int) bool {
	if r.endsBefore == 0 && r.Left() < octets {
		r.endsBefore = part
	}
	return r.endsBefore == 0
}

// trailing reads a part that a one-octet length begins, if the context goes on to it.
func (r *mmReader) trailing(part MMContextPart, field string) []byte {
	if !r.reaches(part, 1) {
		return nil
	}
	return r.optional(field)
}

// mmWriter writes an MM Context in full, and then cuts it before the part that
// the caller named, unless that would lose a value.
type mmWriter struct {
	valueWriter
	endsBefore MMContextPart
	// cut is where that part begins, or 0 if it has not come yet.
	cut int
	// overruled says that a value lies beyond cut.
	overruled bool
}

func newMMWriter(b []byte, endsBefore MMContextPart) mmWriter {
	return mmWriter{valueWriter: writeValue(b), endsBefore: endsBefore}
}

// head writes the first three octets: what the context adds, and what all six share.
func (w *mmWriter) head(t IEType, keySetField string, keySet uint8, ue *UEParameters, h mmHead) {
	h[0] |= securityMode(t)<<5 | tlv.Bit(ue.DRX != nil)*mmHasDRX | w.fit(keySetField, keySet, 3)
	h[1] |= tlv.Bit(ue.UsedAMBR != nil) * mmHasUsedAMBR
	if t != IETypeMMContextEPS {
		h[1] |= tlv.Bit(ue.SubscribedAMBR != nil) * mmHasSubscribedAMBR
	}
	w.B = append(w.B, h[0], h[1], h[2])
}

// begin marks the start of a trailing part, and says whether it holds a value.
func (w *mmWriter) begin(part MMContextPart, hasValue bool) {
	if part == w.endsBefore {
		w.cut = len(w.B)
	}
	if hasValue {
		w.holdsValue()
	}
}

// holdsValue says that what comes next must not be cut off.
func (w *mmWriter) holdsValue() { w.overruled = w.cut != 0 }

func (w *mmWriter) trailing(part MMContextPart, field string, b []byte) {
	w.begin(part, len(b) > 0)
	w.counted(field, b)
}

func (w *mmWriter) finish() ([]byte, *codec.Error) {
	switch {
	case w.endsBefore != 0 && w.cut == 0:
		w.refuse("EndsBefore", "this type of context has no part "+w.endsBefore.String())
	case w.cut != 0 && !w.overruled:
		w.B = w.B[:w.cut]
	}
	return w.Done()
}
