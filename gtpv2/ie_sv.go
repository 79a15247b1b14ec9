package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/field"
)

// The clauses in this file are those of TS 29.280, the Sv interface.

// SRVCCContainer is the Source to Target or the Target to Source Transparent
// Container IE (6.3, 6.4): octets that the core relays between the radio networks.
type SRVCCContainer struct {
	// Data is, for UTRAN, the transparent container of RANAP.
	Data codec.Octets `json:"data,omitzero"`
	// Length is the IE's own length octet if a peer sent a wrong one, which a
	// receiver ignores. Leave it nil, and the right one is sent.
	Length *uint8 `json:"length,omitzero"`
}

// lengthOctet is the size of Data, as far as one octet can say it.
func (v *SRVCCContainer) lengthOctet() uint8 { return uint8(min(len(v.Data), 255)) }

func (v *SRVCCContainer) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	length := r.Uint8("Length")
	*v = SRVCCContainer{Data: r.Rest()}
	if length != v.lengthOctet() {
		v.Length = field.Ptr(a, length)
	}
	return r.Done()
}

func (v *SRVCCContainer) append(b []byte) ([]byte, *codec.Error) {
	length := v.lengthOctet()
	if v.Length != nil {
		length = *v.Length
	}
	return append(append(b, length), v.Data...), nil
}

func (v *SRVCCContainer) breach() string {
	switch {
	case len(v.Data) == 0:
		return "an empty container"
	case v.Length != nil && *v.Length != v.lengthOctet():
		return "a length octet that is not the size of the container"
	}
	return ""
}

// TargetRNCID is the Target RNC ID IE (6.8), in the form of TS 29.002's RNCId.
type TargetRNCID struct {
	PLMN ident.PLMN `json:"plmn"`
	LAC  uint16     `json:"lac"`
	// ID is the RNC-ID or, from 4096, the Extended RNC-ID.
	ID uint16 `json:"id"`
}

func (v *TargetRNCID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	*v = TargetRNCID{PLMN: r.PLMN("PLMN"), LAC: r.Uint16("LAC"), ID: r.Uint16("ID")}
	return r.Done()
}

func (v *TargetRNCID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeArea(w, v.PLMN, v.LAC)
	w.Uint16(v.ID)
	return w.Done()
}

// decode reads the Target Global Cell ID IE (6.9).
func (v *CGI) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	*v = readCGI(r)
	return r.Done()
}

// decode reads the Service Area Identifier IE (6.12).
func (v *SAI) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	*v = readSAI(r)
	return r.Done()
}
