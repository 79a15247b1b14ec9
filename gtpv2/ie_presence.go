package gtpv2

import (
	"encoding/json"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// PresenceReportingAreaAction is the Presence Reporting Area Action IE (8.108):
// an order to report when the UE enters or leaves an area.
type PresenceReportingAreaAction struct {
	Action PRAAction `json:"action"`
	// Inactive says that the old MME or SGSN had suspended the reports.
	Inactive bool `json:"inactive,omitzero"`
	// ID has 24 bits. It is nil only from an older peer that stops all reports.
	ID *uint32 `json:"id,omitzero"`
	// Elements is nil for an area that the receiver has been configured with.
	Elements *PRAElements `json:"elements,omitzero"`
}

// PRAElements lists what a presence reporting area is made of: up to 15 TAIs
// and 15 RAIs, and up to 63 of each other kind.
type PRAElements struct {
	TAIs      []ident.TAI `json:"tais,omitzero"`
	MacroENBs []ENBID     `json:"macroENBs,omitzero"`
	HomeENBs  []ENBID     `json:"homeENBs,omitzero"`
	ECGIs     []ECGI      `json:"ecgis,omitzero"`
	RAIs      []RAI       `json:"rais,omitzero"`
	SAIs      []SAI       `json:"sais,omitzero"`
	CGIs      []CGI       `json:"cgis,omitzero"`

	ExtendedMacroENBs []ExtendedENBID `json:"extendedMacroENBs,omitzero"`
	// EndsAfterCGIs gives the form of earlier releases, if ExtendedMacroENBs is nil.
	EndsAfterCGIs bool `json:"-"`
}

// MarshalJSON writes the fields. JSON shows the earlier form by having no "extendedMacroENBs".
func (v PRAElements) MarshalJSON() ([]byte, error) {
	type fields PRAElements
	if v.ExtendedMacroENBs == nil && !v.EndsAfterCGIs {
		v.ExtendedMacroENBs = []ExtendedENBID{}
	}
	return json.Marshal(fields(v))
}

// UnmarshalJSON replaces v with the fields in data, and sets EndsAfterCGIs if it has no "extendedMacroENBs".
func (v *PRAElements) UnmarshalJSON(data []byte) error {
	read, err := format.UnmarshalValue(data, v)
	if read {
		v.EndsAfterCGIs = v.ExtendedMacroENBs == nil
		if len(v.ExtendedMacroENBs) == 0 {
			v.ExtendedMacroENBs = nil
		}
	}
	return err
}

const praIDBits, praInactive, maxPRAAreas, maxPRACells = 24, 0x08, 0x0f, 0x3f

func (v *PresenceReportingAreaAction) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	octet := r.Uint8("Action")
	v.Action, v.Inactive = PRAAction(octet&7), octet&praInactive != 0
	v.ID = field.ReadOptional[uint32](r, "ID", r.Left() > 0, 24)
	if r.Left() > 0 {
		v.Elements = field.New[PRAElements](a)
		r.Part("Elements", v.Elements.decode)
	}
	return r.Done()
}

func (v *PresenceReportingAreaAction) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(field.Bit(v.Inactive)*praInactive | w.Fit("Action", uint8(v.Action), 3))
	if v.ID != nil {
		w.Uint24("ID", *v.ID)
	} else if v.Elements != nil {
		w.Fail("ID", fault.New(codec.ErrMissing, "elements need an ID"))
	}
	if v.Elements != nil {
		w.Part("Elements", v.Elements.append)
	}
	return w.Done()
}

func (v *PRAElements) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	var counts [6]uint8
	copy(counts[:], r.Octets("", len(counts)))
	v.TAIs = field.ReadList(r, "TAIs", int(counts[0]>>4), 5, readTAI)
	v.MacroENBs = field.ReadList(r, "MacroENBs", int(counts[1]&maxPRACells), 6, readMacroENB)
	v.HomeENBs = field.ReadList(r, "HomeENBs", int(counts[2]&maxPRACells), 7, readHomeENB)
	v.ECGIs = field.ReadList(r, "ECGIs", int(counts[3]&maxPRACells), 7, readECGI)
	v.RAIs = field.ReadList(r, "RAIs", int(counts[0]&maxPRAAreas), 7, readRAI)
	v.SAIs = field.ReadList(r, "SAIs", int(counts[4]&maxPRACells), 7, readSAI)
	v.CGIs = field.ReadList(r, "CGIs", int(counts[5]&maxPRACells), 7, readCGI)
	v.EndsAfterCGIs = r.Left() == 0
	if !v.EndsAfterCGIs {
		count := int(r.Uint8("") & maxPRACells)
		v.ExtendedMacroENBs = field.ReadList(r, "ExtendedMacroENBs", count, 6, readExtendedENB)
	}
	return r.Done()
}

func (v *PRAElements) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(w.Count("TAIs", len(v.TAIs), 0, maxPRAAreas)<<4 | w.Count("RAIs", len(v.RAIs), 0, maxPRAAreas))
	w.Uint8(w.Count("MacroENBs", len(v.MacroENBs), 0, maxPRACells))
	w.Uint8(w.Count("HomeENBs", len(v.HomeENBs), 0, maxPRACells))
	w.Uint8(w.Count("ECGIs", len(v.ECGIs), 0, maxPRACells))
	w.Uint8(w.Count("SAIs", len(v.SAIs), 0, maxPRACells))
	w.Uint8(w.Count("CGIs", len(v.CGIs), 0, maxPRACells))
	field.WriteList(w, "TAIs", v.TAIs, appendTAI)
	field.WriteList(w, "MacroENBs", v.MacroENBs, (*ENBID).appendMacro)
	field.WriteList(w, "HomeENBs", v.HomeENBs, (*ENBID).appendHome)
	field.WriteList(w, "ECGIs", v.ECGIs, (*ECGI).append)
	field.WriteList(w, "RAIs", v.RAIs, (*RAI).append)
	field.WriteList(w, "SAIs", v.SAIs, (*SAI).append)
	field.WriteList(w, "CGIs", v.CGIs, (*CGI).append)
	if v.ExtendedMacroENBs != nil || !v.EndsAfterCGIs {
		w.Uint8(w.Count("ExtendedMacroENBs", len(v.ExtendedMacroENBs), 0, maxPRACells))
		field.WriteList(w, "ExtendedMacroENBs", v.ExtendedMacroENBs, (*ExtendedENBID).append)
	}
	return w.Done()
}

// PresenceReportingAreaInformation is the Presence Reporting Area Information
// IE (8.109): where the UE is with respect to an area, or to a set of areas.
// A sender sets one of Inside, Outside and Inactive.
type PresenceReportingAreaInformation struct {
	ID      uint32 `json:"id"` // 24 bits
	Inside  bool   `json:"inside,omitzero"`
	Outside bool   `json:"outside,omitzero"`
	// Inactive says that the MME or SGSN has suspended the reports.
	Inactive bool `json:"inactive,omitzero"`
	// Additional lists the areas of a set that the UE has entered or left.
	Additional []PRAPresence `json:"additional,omitzero"`
}

// PRAPresence says where the UE is with respect to one area of a set.
type PRAPresence struct {
	ID      uint32 `json:"id"` // 24 bits
	Inside  bool   `json:"inside,omitzero"`
	Outside bool   `json:"outside,omitzero"`
}

func (v *PresenceReportingAreaInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	var more bool
	v.ID = r.Uint24("ID")
	r.Flags().Unpack(&v.Inside, &v.Outside, &more, &v.Inactive)
	for more {
		area := PRAPresence{ID: r.Uint24("Additional")}
		field.Flags(r.Uint8("Additional")).Unpack(&area.Inside, &area.Outside, &more)
		v.Additional = field.Append(a, v.Additional, area)
	}
	return r.Done()
}

func (v *PresenceReportingAreaInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint24("ID", v.ID)
	w.Flags(v.Inside, v.Outside, len(v.Additional) > 0, v.Inactive)
	for i, area := range v.Additional {
		if area.ID >= 1<<praIDBits {
			w.Fail("Additional", fault.InItem(fault.In(field.OutOfRange(uint64(area.ID), 0, 1<<praIDBits-1), "ID"), i))
		}
		w.B = field.AppendUint(w.B, uint64(area.ID), 3)
		w.Flags(area.Inside, area.Outside, i+1 < len(v.Additional))
	}
	return w.Done()
}
