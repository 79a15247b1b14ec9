package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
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

func (v *MMContext) decode(a field.Arena, b []byte, t IEType) (int, *codec.Error) {
	if len(b) < len(mmHead{}) {
		return 0, field.Short(b, len(mmHead{}))
	}
	head := mmHead(b)
	r := mmReader{Reader: *field.NewReader(a, b[len(head):])}
	if mode := head[0] >> securityModeShift; mode != securityMode(t) {
		// The IE's type says the same, and decides.
		r.Forgive("", field.Invalid("security mode %d in an IE of type %d", mode, uint8(t)))
	}
	var name string
	switch t {
	case IETypeMMContextGSMTriplets:
		name, v.GSMTriplets = "GSMTriplets", r.gsmTriplets(head)
	case IETypeMMContextUMTSCipherQuintuplets:
		name, v.UMTSCipherQuintuplets = "UMTSCipherQuintuplets", r.umtsCipherQuintuplets(head)
	case IETypeMMContextGSMCipherQuintuplets:
		name, v.GSMCipherQuintuplets = "GSMCipherQuintuplets", r.gsmCipherQuintuplets(head)
	case IETypeMMContextUMTSQuintuplets:
		name, v.UMTSQuintuplets = "UMTSQuintuplets", r.umtsQuintuplets(head)
	case IETypeMMContextEPS:
		name, v.EPS = "EPS", r.eps(head)
	default:
		name, v.UMTSQuadruplets = "UMTSQuadruplets", r.umtsQuadruplets(head)
	}
	n, err := r.Done()
	if err != nil {
		err = fault.In(err, name)
	}
	return len(head) + n, err
}

func (v *MMContext) append(b []byte) ([]byte, *codec.Error) {
	if v.EPS != nil && v.ieType() == IETypeMMContextEPS {
		b, err := v.EPS.append(b)
		if err != nil {
			err = fault.In(err, "EPS")
		}
		return b, err
	}
	w := field.NewWriter(b)
	w.One(v.GSMTriplets != nil, v.UMTSCipherQuintuplets != nil, v.GSMCipherQuintuplets != nil,
		v.UMTSQuintuplets != nil, v.EPS != nil, v.UMTSQuadruplets != nil)
	switch {
	case v.GSMTriplets != nil:
		w.Part("GSMTriplets", v.GSMTriplets.append)
	case v.UMTSCipherQuintuplets != nil:
		w.Part("UMTSCipherQuintuplets", v.UMTSCipherQuintuplets.append)
	case v.GSMCipherQuintuplets != nil:
		w.Part("GSMCipherQuintuplets", v.GSMCipherQuintuplets.append)
	case v.UMTSQuintuplets != nil:
		w.Part("UMTSQuintuplets", v.UMTSQuintuplets.append)
	case v.UMTSQuadruplets != nil:
		w.Part("UMTSQuadruplets", v.UMTSQuadruplets.append)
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
	securityModeShift = 5

	mmHasDRX            = 0x08 // in the first octet
	mmHasUsedAMBR       = 0x02 // in the second
	mmHasSubscribedAMBR = 0x01 // in the second, but for the EPS context
)

func (h mmHead) keySet() uint8  { return h[0] & 7 }
func (h mmHead) vectors() uint8 { return h[1] >> 5 }

// mmReader reads an MM Context, which a sender of an older release ends early.
type mmReader struct {
	field.Reader
	endsBefore MMContextPart
}

// reaches reports whether the context goes on to a part that begins with that many octets.
func (r *mmReader) reaches(part MMContextPart, octets int) bool {
	if r.endsBefore == 0 && (r.Left() < octets || r.Failed()) {
		r.endsBefore = part
	}
	return r.endsBefore == 0
}

// trailing reads a part that a length begins, if the context goes on to it. It
// gives nil for one that is empty. One that overruns the context is forgiven, and
// the context ends before it.
func (r *mmReader) trailing(part MMContextPart, name string, lengthOctets int) (b []byte) {
	if !r.reaches(part, lengthOctets) {
		return nil
	}
	if lengthOctets == 1 {
		b = r.Optional(name)
	} else {
		b = field.NilIfEmpty(r.Counted(name, lengthOctets))
	}
	if r.Failed() {
		r.Excuse()
		r.endsBefore = part
	}
	return b
}

// mmWriter writes an MM Context in full, and then cuts it before the part that
// the caller named, unless that would lose a value.
type mmWriter struct {
	field.Writer
	endsBefore MMContextPart
	// cut is where that part begins, or 0 if it has not come yet.
	cut int
	// overruled says that a value lies beyond cut.
	overruled bool
}

func newMMWriter(b []byte, endsBefore MMContextPart) mmWriter {
	return mmWriter{Writer: *field.NewWriter(b), endsBefore: endsBefore}
}

// head writes the first three octets: what the context adds, and what all six share.
func (w *mmWriter) head(t IEType, keySetField string, keySet uint8, ue *UEParameters, h mmHead) {
	h[0] |= securityMode(t)<<securityModeShift | field.Bit(ue.DRX != nil)*mmHasDRX | w.Fit(keySetField, keySet, 3)
	h[1] |= field.Bit(ue.UsedAMBR != nil) * mmHasUsedAMBR
	if t != IETypeMMContextEPS {
		h[1] |= field.Bit(ue.SubscribedAMBR != nil) * mmHasSubscribedAMBR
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

func (w *mmWriter) trailing(part MMContextPart, name string, b []byte) {
	w.begin(part, len(b) > 0)
	if len(b) == 0 {
		w.Uint8(0)
	} else {
		w.Counted(name, b, 1)
	}
}

func (w *mmWriter) finish() ([]byte, *codec.Error) {
	switch {
	case w.endsBefore != 0 && w.cut == 0:
		w.Refuse("EndsBefore", "this type of context has no part "+w.endsBefore.String())
	case w.cut != 0 && !w.overruled:
		w.B = w.B[:w.cut]
	}
	return w.Done()
}
