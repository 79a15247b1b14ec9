package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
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
	return field.PackFlags(v.NSUR, v.NSUI, v.NSCF, v.SCEFReferenceIDExt != nil)
}

func (v *MonitoringEventInformation) decode(a field.Arena, b []byte, spare uint8) (int, *codec.Error) {
	r := field.NewReader(a, b)
	var extended bool
	field.Flags(spare).Unpack(&v.NSUR, &v.NSUI, &v.NSCF, &extended)
	v.SCEFReferenceID, v.SCEFID, v.RemainingReports = r.Uint32("SCEFReferenceID"), readText(r, "SCEFID"), r.Uint16("RemainingReports")
	v.SCEFReferenceIDExt = field.ReadOptional[uint64](r, "SCEFReferenceIDExt", extended, 64)
	return r.Done()
}

func (v *MonitoringEventInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint32(v.SCEFReferenceID)
	writeText(w, "SCEFID", v.SCEFID)
	w.Uint16(v.RemainingReports)
	field.WriteOptional(w, "SCEFReferenceIDExt", v.SCEFReferenceIDExt, 64)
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

func (v *MonitoringEventExtensionInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	var remaining, extended bool
	r.Flags().Unpack(&remaining, &extended)
	v.SCEFReferenceID, v.SCEFID = r.Uint32("SCEFReferenceID"), readText(r, "SCEFID")
	v.RemainingSeconds = field.ReadOptional[uint32](r, "RemainingSeconds", remaining, 32)
	v.SCEFReferenceIDExt = field.ReadOptional[uint64](r, "SCEFReferenceIDExt", extended, 64)
	return r.Done()
}

func (v *MonitoringEventExtensionInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(append(b, field.PackFlags(v.RemainingSeconds != nil, v.SCEFReferenceIDExt != nil)))
	w.Uint32(v.SCEFReferenceID)
	writeText(w, "SCEFID", v.SCEFID)
	field.WriteOptional(w, "RemainingSeconds", v.RemainingSeconds, 32)
	field.WriteOptional(w, "SCEFReferenceIDExt", v.SCEFReferenceIDExt, 64)
	return w.Done()
}
