package gtpv2

import (
	"encoding/binary"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
)

// FContainer is the F-Container IE (8.48): octets that the core relays from one
// radio node to another.
type FContainer struct {
	Type ContainerType `json:"type"`
	// Data is, for a handover, the content of the transparent container of S1AP or NGAP.
	Data codec.Octets `json:"data,omitzero"`
}

func (v *FContainer) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	if _, err := v.Type.decode(a, b); err != nil {
		return 0, fault.In(err, "Type")
	}
	v.Data = nilIfEmpty(slices.Clip(b[1:]))
	return len(b), nil
}

func (v *FContainer) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.part("Type", v.Type.append)
	w.octets(v.Data)
	return w.Done()
}

// CompleteRequestMessage is the Complete Request Message IE (8.46): the UE's
// request, whose integrity the old node checks.
type CompleteRequestMessage struct {
	Type CompleteRequestType `json:"type"`
	// Message is the whole NAS message, with its security header.
	Message codec.Octets `json:"message,omitzero"`
}

func (v *CompleteRequestMessage) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.Type, v.Message = CompleteRequestType(r.uint8("Type")), r.rest()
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

func (v *AdditionalMMContextForSRVCC) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.Classmark2, v.Classmark3, v.SupportedCodecs = r.optional("Classmark2"), r.optional("Classmark3"), r.optional("SupportedCodecs")
	return r.Done()
}

func (v *AdditionalMMContextForSRVCC) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.counted("Classmark2", v.Classmark2)
	w.counted("Classmark3", v.Classmark3)
	w.counted("SupportedCodecs", v.SupportedCodecs)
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

func (v *PrivateExtension) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.EnterpriseID, v.Value = r.uint16("EnterpriseID"), r.rest()
	return r.Done()
}

func (v *PrivateExtension) append(b []byte) ([]byte, *codec.Error) {
	return append(binary.BigEndian.AppendUint16(b, v.EnterpriseID), v.Value...), nil
}
