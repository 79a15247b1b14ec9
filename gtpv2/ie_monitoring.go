package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/tlv"
)

// MonitoringEventInformation is the Monitoring Event Information IE (8.120): an
// event that an SCEF has asked to hear of, handed to the new MME or SGSN.
type MonitoringEventInformation struct {
	// NSUR, NSUI and NSCF ask to notify the SCEF when the UE becomes reachable,
	// when it becomes idle, and when communication fails.
	NSUR            bool   `json:"nsur,omitzero"`
	NSUI            bool   `json:"nsui,omitzero"`
	NSCF            bool   `json:"nscf,omitzero"`
	SCEFReferenceID uint32 `json:"scefReferenceID"`
	// SCEFID is a Diameter identity.
	SCEFID           string `json:"scefID"`
	RemainingReports uint16 `json:"remainingReports"`
	// SCEFReferenceIDExt takes the place of SCEFReferenceID when it is set.
	SCEFReferenceIDExt *uint64 `json:"scefReferenceIDExt,omitzero"`
}

// Alone among the IEs, this one has its flags in the header, beside the instance.
func (v *MonitoringEventInformation) spare() uint8 {
	return tlv.PackFlags(v.NSUR, v.NSUI, v.NSCF, v.SCEFReferenceIDExt != nil)
}

func (v *MonitoringEventInformation) decode(a *tlv.Arena, b []byte, spare uint8) (int, *codec.Error) {
	r := readValue(a, b)
	var extended bool
	unpackFlags(spare, &v.NSUR, &v.NSUI, &v.NSCF, &extended)
	v.SCEFReferenceID, v.SCEFID, v.RemainingReports = r.uint32("SCEFReferenceID"), r.text("SCEFID"), r.uint16("RemainingReports")
	v.SCEFReferenceIDExt = readOptional[uint64](&r, "SCEFReferenceIDExt", extended, 8)
	return r.Done()
}

func (v *MonitoringEventInformation) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.Uint32(v.SCEFReferenceID)
	w.text("SCEFID", v.SCEFID)
	w.Uint16(v.RemainingReports)
	writeOptional(&w, v.SCEFReferenceIDExt, 8)
	return w.Done()
}

// MonitoringEventExtensionInformation is the Monitoring Event Extension
// Information IE (8.137): the running timer of a monitoring event.
type MonitoringEventExtensionInformation struct {
	SCEFReferenceID uint32 `json:"scefReferenceID"`
	// SCEFID is a Diameter identity.
	SCEFID string `json:"scefID"`
	// RemainingSeconds is what is left of the least time between two location reports.
	RemainingSeconds *uint32 `json:"remainingSeconds,omitzero"`
	// SCEFReferenceIDExt takes the place of SCEFReferenceID when it is set.
	SCEFReferenceIDExt *uint64 `json:"scefReferenceIDExt,omitzero"`
}

func (v *MonitoringEventExtensionInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	var remaining, extended bool
	unpackFlags(r.uint8(""), &remaining, &extended)
	v.SCEFReferenceID, v.SCEFID = r.uint32("SCEFReferenceID"), r.text("SCEFID")
	v.RemainingSeconds = readOptional[uint32](&r, "RemainingSeconds", remaining, 4)
	v.SCEFReferenceIDExt = readOptional[uint64](&r, "SCEFReferenceIDExt", extended, 8)
	return r.Done()
}

func (v *MonitoringEventExtensionInformation) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(append(b, tlv.PackFlags(v.RemainingSeconds != nil, v.SCEFReferenceIDExt != nil)))
	w.Uint32(v.SCEFReferenceID)
	w.text("SCEFID", v.SCEFID)
	writeOptional(&w, v.RemainingSeconds, 4)
	writeOptional(&w, v.SCEFReferenceIDExt, 8)
	return w.Done()
}
