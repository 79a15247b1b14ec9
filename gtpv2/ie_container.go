package gtpv2

import (
	"encoding/binary"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// FContainer is the F-Container IE (8.48): octets that the core relays from one
// radio node to another.
type FContainer struct {
	Type ContainerType `json:"type"`
	// Data is, for a handover, the content of the transparent container of S1AP or NGAP.
	Data codec.Octets `json:"data,omitzero"`
}

// | spare (4) | container type (4) | data |
const containerTypeMask = 0x0f

// The row that carries a container says what it is, so a receiver can do without the type.
func (v *FContainer) breach() string {
	if v.Type == 0 {
		return "container type 0 is reserved"
	}
	return ""
}

func (v *FContainer) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	if len(b) < 1 {
		return 0, fault.In(field.Short(b, 1), "Type")
	}
	v.Type = ContainerType(b[0] & containerTypeMask)
	v.Data = field.NilIfEmpty(slices.Clip(b[1:]))
	return len(b), nil
}

func (v *FContainer) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(w.Fit("Type", uint8(v.Type), 4))
	w.Octets(v.Data)
	return w.Done()
}

// CompleteRequestMessage is the Complete Request Message IE (8.46): the UE's
// request, whose integrity the old node checks.
type CompleteRequestMessage struct {
	Type CompleteRequestType `json:"type"`
	// Message is the whole NAS message, with its security header.
	Message codec.Octets `json:"message,omitzero"`
}

func (v *CompleteRequestMessage) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Type, v.Message = CompleteRequestType(r.Uint8("Type")), r.Rest()
	return r.Done()
}

func (v *CompleteRequestMessage) append(b []byte) ([]byte, *codec.Error) {
	return append(append(b, uint8(v.Type)), v.Message...), nil
}

// AdditionalMMContextForSRVCC is the Additional MM context for SRVCC IE (8.90).
// Each field is the value part of its IE in TS 24.008, or nil if it is not known.
type AdditionalMMContextForSRVCC struct {
	Classmark2      codec.Octets `json:"classmark2,omitzero"`
	Classmark3      codec.Octets `json:"classmark3,omitzero"`
	SupportedCodecs codec.Octets `json:"supportedCodecs,omitzero"`
}

func (v *AdditionalMMContextForSRVCC) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Classmark2, v.Classmark3, v.SupportedCodecs = r.Optional("Classmark2"), r.Optional("Classmark3"), r.Optional("SupportedCodecs")
	return r.Done()
}

func (v *AdditionalMMContextForSRVCC) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Counted("Classmark2", v.Classmark2, 1)
	w.Counted("Classmark3", v.Classmark3, 1)
	w.Counted("SupportedCodecs", v.SupportedCodecs, 1)
	return w.Done()
}

// PrivateExtension is the Private Extension IE (8.67): a vendor's own data.
type PrivateExtension struct {
	// Instance has 4 bits, and the vendor chooses it.
	Instance uint8 `json:"instance,omitzero"`
	// EnterpriseID is the vendor's private enterprise number at IANA.
	EnterpriseID uint16       `json:"enterpriseID"`
	Value        codec.Octets `json:"value,omitzero"`
}

func (v *PrivateExtension) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.EnterpriseID, v.Value = r.Uint16("EnterpriseID"), r.Rest()
	return r.Done()
}

func (v *PrivateExtension) append(b []byte) ([]byte, *codec.Error) {
	return append(binary.BigEndian.AppendUint16(b, v.EnterpriseID), v.Value...), nil
}
