package mapping

import (
	"strconv"

	"github.com/interwork/interwork/ident"
)

// TargetKind is the kind of node or cell that a handover goes to.
type TargetKind uint8

// The kinds of Target.
const (
	TargetENB       TargetKind = iota + 1 // E-UTRA, in EPS
	TargetNgENB                           // E-UTRA, in 5GS
	TargetGNB                             // NR, in 5GS
	TargetRNC                             // UTRAN
	TargetGERANCell                       // GERAN, which NGAP cannot name
)

func (k TargetKind) String() string {
	switch k {
	case TargetENB:
		return "eNB"
	case TargetNgENB:
		return "ng-eNB"
	case TargetGNB:
		return "gNB"
	case TargetRNC:
		return "RNC"
	case TargetGERANCell:
		return "GERAN cell"
	}
	return "TargetKind(" + strconv.Itoa(int(k)) + ")"
}

// The values of [Target.IDBits] that tell the kinds of eNB and ng-eNB apart.
const (
	ShortMacroENBBits = 18
	MacroENBBits      = 20
	LongMacroENBBits  = 21
	HomeENBBits       = 28 // an eNB only
)

// Target is where a handover goes: the Target ID of NGAP and S1AP, and the Target
// Identification of GTPv2.
type Target struct {
	Kind TargetKind `json:"kind"`
	// PLMN is that of the node's global ID, or of the location area.
	PLMN ident.PLMN `json:"plmn"`
	// ID is the node's ID or the cell's. An RNC ID above 4095 is an extended one.
	ID uint32 `json:"id"`
	// IDBits is the length of ID: one of the ENBBits constants for an eNB or
	// ng-eNB, 22 to 32 for a gNB, and 0 for the other kinds.
	IDBits uint8 `json:"idBits,omitzero"`
	// SelectedPLMN is that of the selected TAI, which differs from PLMN in a
	// shared RAN. The zero value stands for PLMN.
	SelectedPLMN ident.PLMN `json:"selectedPLMN,omitzero"`
	// AreaCode is the TAC, of three octets in 5GS and two in EPS, or else the LAC.
	AreaCode uint32 `json:"areaCode"`
	// RAC is the routing area of an RNC or GERAN cell. NGAP has none.
	RAC    uint8 `json:"rac,omitzero"`
	HasRAC bool  `json:"hasRAC,omitzero"`
}

const maxPlainRNCID = 4095

func (t Target) in5GS() bool { return t.Kind == TargetGNB || t.Kind == TargetNgENB }

// Selected returns the PLMN that is to serve the UE: SelectedPLMN, or else PLMN.
func (t Target) Selected() ident.PLMN {
	if t.SelectedPLMN.IsValid() {
		return t.SelectedPLMN
	}
	return t.PLMN
}

// TAI returns the selected TAI of an eNB, or false for another kind.
func (t Target) TAI() (ident.TAI, bool) {
	if t.Kind != TargetENB || t.check() != nil {
		return ident.TAI{}, false
	}
	return ident.TAI{PLMN: t.Selected(), TAC: uint16(t.AreaCode)}, true
}

// TAI5G returns the selected TAI of a gNB or ng-eNB, or false for another kind.
func (t Target) TAI5G() (ident.TAI5G, bool) {
	if !t.in5GS() || t.check() != nil {
		return ident.TAI5G{}, false
	}
	return ident.TAI5G{PLMN: t.Selected(), TAC: t.AreaCode}, true
}

func (t Target) check() error {
	macro := t.IDBits == ShortMacroENBBits || t.IDBits == MacroENBBits || t.IDBits == LongMacroENBBits
	idBits, areaBits, sized := t.IDBits, 16, false
	switch t.Kind {
	case TargetENB:
		sized = macro || t.IDBits == HomeENBBits
	case TargetNgENB:
		sized, areaBits = macro, 24
	case TargetGNB:
		sized, areaBits = t.IDBits >= 22 && t.IDBits <= 32, 24
	case TargetRNC, TargetGERANCell:
		sized, idBits = t.IDBits == 0, 16
	}
	if !sized || t.ID>>idBits != 0 || t.AreaCode>>areaBits != 0 {
		return invalid("target %v with ID %#x of %d bits, in area %#x", t.Kind, t.ID, t.IDBits, t.AreaCode)
	}
	return checkPLMN(t.PLMN)
}

// located completes a target from the octets of its PLMNs as NGAP and S1AP have them.
func (t Target) located(node, selected [3]byte) (_ Target, err error) {
	if t.PLMN, err = ident.PLMNFromRANOctets(node); err != nil {
		return Target{}, err
	}
	if selected != node {
		if t.SelectedPLMN, err = ident.PLMNFromRANOctets(selected); err != nil {
			return Target{}, err
		}
	}
	return orZero(t, t.check())
}

// rncID picks between an RNC-ID and the Extended RNC-ID that overrides it.
func rncID[Plain, Extended ~uint16](plain Plain, extended *Extended) uint32 {
	return uint32(valueOr(extended, Extended(plain)))
}

// extendedRNCID returns nil if id fits a plain RNC-ID.
func extendedRNCID[Extended ~uint16](id uint32) *Extended {
	if id <= maxPlainRNCID {
		return nil
	}
	return new(Extended(id))
}
