package gtpv2

import (
	"encoding/json"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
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

func (v *PresenceReportingAreaAction) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	octet := r.uint8("Action")
	v.Action, v.Inactive = PRAAction(octet&7), octet&praInactive != 0
	v.ID = readOptional[uint32](&r, "ID", r.Left() > 0, 3)
	if r.Left() > 0 {
		v.Elements = new(PRAElements)
		r.part("Elements", v.Elements)
	}
	return r.Done()
}

func (v *PresenceReportingAreaAction) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.Uint8(tlv.Bit(v.Inactive)*praInactive | w.fit("Action", uint8(v.Action), 3))
	if v.ID != nil {
		w.bits("ID", uint64(*v.ID), praIDBits)
	} else if v.Elements != nil {
		w.Fail("ID", fault.New(codec.ErrMissing, "elements need an ID"))
	}
	if v.Elements != nil {
		w.part("Elements", v.Elements.append)
	}
	return w.Done()
}

func (v *PRAElements) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	var counts [6]uint8
	copy(counts[:], r.octets("", len(counts)))
	v.TAIs = readList(&r, "TAIs", int(counts[0]>>4), 5, (*valueReader).tai)
	v.MacroENBs = readList(&r, "MacroENBs", int(counts[1]&maxPRACells), 6, (*valueReader).macroENB)
	v.HomeENBs = readList(&r, "HomeENBs", int(counts[2]&maxPRACells), 7, (*valueReader).homeENB)
	v.ECGIs = readList(&r, "ECGIs", int(counts[3]&maxPRACells), 7, (*valueReader).ecgi)
	v.RAIs = readList(&r, "RAIs", int(counts[0]&maxPRAAreas), 7, (*valueReader).rai)
	v.SAIs = readList(&r, "SAIs", int(counts[4]&maxPRACells), 7, (*valueReader).sai)
	v.CGIs = readList(&r, "CGIs", int(counts[5]&maxPRACells), 7, (*valueReader).cgi)
	v.EndsAfterCGIs = r.Left() == 0
	if !v.EndsAfterCGIs {
		count := int(r.uint8("") & maxPRACells)
		v.ExtendedMacroENBs = readList(&r, "ExtendedMacroENBs", count, 6, (*valueReader).extendedENB)
	}
	return r.Done()
}

func (v *PRAElements) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.Uint8(w.count("TAIs", len(v.TAIs), 0, maxPRAAreas)<<4 | w.count("RAIs", len(v.RAIs), 0, maxPRAAreas))
	w.Uint8(w.count("MacroENBs", len(v.MacroENBs), 0, maxPRACells))
	w.Uint8(w.count("HomeENBs", len(v.HomeENBs), 0, maxPRACells))
	w.Uint8(w.count("ECGIs", len(v.ECGIs), 0, maxPRACells))
	w.Uint8(w.count("SAIs", len(v.SAIs), 0, maxPRACells))
	w.Uint8(w.count("CGIs", len(v.CGIs), 0, maxPRACells))
	writeList(&w, "TAIs", v.TAIs, appendTAI)
	writeList(&w, "MacroENBs", v.MacroENBs, (*ENBID).appendMacro)
	writeList(&w, "HomeENBs", v.HomeENBs, (*ENBID).appendHome)
	writeList(&w, "ECGIs", v.ECGIs, (*ECGI).append)
	writeList(&w, "RAIs", v.RAIs, (*RAI).append)
	writeList(&w, "SAIs", v.SAIs, (*SAI).append)
	writeList(&w, "CGIs", v.CGIs, (*CGI).append)
	if v.ExtendedMacroENBs != nil || !v.EndsAfterCGIs {
		w.Uint8(w.count("ExtendedMacroENBs", len(v.ExtendedMacroENBs), 0, maxPRACells))
		writeList(&w, "ExtendedMacroENBs", v.ExtendedMacroENBs, (*ExtendedENBID).append)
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

func (v *PresenceReportingAreaInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	var more bool
	v.ID = r.uint24("ID")
	unpackFlags(r.uint8(""), &v.Inside, &v.Outside, &more, &v.Inactive)
	for more {
		area := PRAPresence{ID: r.uint24("Additional")}
		unpackFlags(r.uint8("Additional"), &area.Inside, &area.Outside, &more)
		v.Additional = append(v.Additional, area)
	}
	return r.Done()
}

func (v *PresenceReportingAreaInformation) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.bits("ID", uint64(v.ID), praIDBits)
	w.Flags(v.Inside, v.Outside, len(v.Additional) > 0, v.Inactive)
	for i, area := range v.Additional {
		if area.ID >= 1<<praIDBits {
			w.Fail("Additional", fault.InItem(fault.In(tlv.OutOfRange(area.ID, 0, 1<<praIDBits-1), "ID"), i))
		}
		w.B = tlv.AppendUint(w.B, uint64(area.ID), 3)
		w.Flags(area.Inside, area.Outside, i+1 < len(v.Additional))
	}
	return w.Done()
}
