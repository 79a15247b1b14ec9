package inside

import (
	"github.com/interwork/interwork/cmd/interwork/internal/bare"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// target is the radio network that a handover goes to. Both transparent containers
// are in that network's protocol (TS 38.413 9.3.1.20 and 9.3.1.21).
type target int

const (
	other target = iota // UTRAN or GERAN, whose containers have no types here
	eutran
	ngran
)

func targetOf(whole bare.Value) target {
	switch m := whole.(type) {
	case *ngap.HandoverRequired:
		return targetInNGAP(m.HandoverType)
	case *ngap.HandoverCommand:
		return targetInNGAP(m.HandoverType)
	case *s1ap.HandoverRequired:
		return targetInS1AP(m.HandoverType)
	case *s1ap.HandoverCommand:
		return targetInS1AP(m.HandoverType)
	case ngap.Message: // the others pass between the core and the target itself
		return ngran
	case *gtpv2.ForwardRelocationRequest:
		if id := m.TargetIdentification; id != nil && (id.GNB != nil || id.MacroNGENB != nil || id.ExtendedMacroNGENB != nil) {
			return ngran
		}
	case *gtpv2.ForwardRelocationResponse:
		if m.SenderFTEID != nil && m.SenderFTEID.InterfaceType == gtpv2.InterfaceN26AMF {
			return ngran
		}
	}
	return eutran
}

func targetInNGAP(t ngap.HandoverType) target {
	switch t {
	case ngap.HandoverTypeIntra5GS, ngap.HandoverTypeEPSTo5GS:
		return ngran
	case ngap.HandoverTypeFiveGSToEPS:
		return eutran
	}
	return other
}

func targetInS1AP(t s1ap.HandoverType) target {
	switch t {
	case s1ap.HandoverTypeEPSTo5GS:
		return ngran
	case s1ap.HandoverTypeLTEToUTRAN, s1ap.HandoverTypeLTEToGERAN:
		return other
	}
	return eutran
}

func toTarget(t target, b []byte) any {
	return t.container(b, new(s1ap.SourceeNBToTargeteNBTransparentContainer), new(ngap.SourceNGRANNodeToTargetNGRANNodeTransparentContainer))
}

func toSource(t target, b []byte) any {
	return t.container(b, new(s1ap.TargeteNBToSourceeNBTransparentContainer), new(ngap.TargetNGRANNodeToSourceNGRANNodeTransparentContainer))
}

// container reads b as the target's type. If that fails and b is exactly the other
// network's, it gives that, since the heading then shows what the sender got wrong.
func (t target) container(b []byte, ofEUTRAN, ofNGRAN bare.Value) any {
	if t == other {
		return nil
	}
	right, wrong := ofEUTRAN, ofNGRAN
	if t == ngran {
		right, wrong = wrong, right
	}
	v := read(right, b)
	if _, failed := v.(Unreadable); failed && bare.IsExactly(wrong, b) {
		return wrong
	}
	return v
}
