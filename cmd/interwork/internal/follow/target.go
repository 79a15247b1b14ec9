package follow

import (
	"cmp"
	"encoding/binary"
	"fmt"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// A System is where a UE is served.
type System string

// The systems. The zero System is "not known".
const (
	FiveGS System = "5GS"
	EPS    System = "EPS"
	UTRAN  System = "UTRAN"
)

// A Target is the node that a handover is to, in terms that the three protocols share.
// The zero Target is one of a kind that is not read.
type Target struct {
	System System
	// PLMN is that of the tracking or location area, which is the only one that GTPv2 carries.
	PLMN ident.PLMN
	Kind string
	ID   uint32
	Area uint32
}

func (t Target) String() string {
	return fmt.Sprintf("%s %#x in %v area %#x", t.Kind, t.ID, t.PLMN, t.Area)
}

func (t Target) mark() uint64 {
	if t.System == "" {
		return 0
	}
	return 1<<63 | uint64(t.Area)<<32 | uint64(t.ID)
}

const (
	macroENB = "macro eNB"
	homeENB  = "home eNB"
	shortENB = "short macro eNB"
	longENB  = "long macro eNB"
	rnc      = "RNC"
)

func gnbKind(bits uint8) string { return fmt.Sprintf("%d-bit gNB", bits) }

func ranTarget(system System, plmn [3]byte, area []byte, kind string, id uint32) Target {
	read, _ := ident.PLMNFromRANOctets(plmn) // one that is not valid differs from all that are
	code := binary.BigEndian.Uint32(append(make([]byte, 4-len(area), 4), area...))
	return Target{system, read, kind, id, code}
}

func ngENB(id ngap.NgENBID) (kind string, number uint32) {
	switch {
	case id.MacroNgENBID != nil:
		return macroENB, uint32(*id.MacroNgENBID)
	case id.ShortMacroNgENBID != nil:
		return shortENB, uint32(*id.ShortMacroNgENBID)
	case id.LongMacroNgENBID != nil:
		return longENB, uint32(*id.LongMacroNgENBID)
	}
	return "", 0
}

// NGAPTarget reads TS 38.413 9.3.1.25.
func NGAPTarget(id ngap.TargetID) Target {
	if t := id.TargeteNBID; t != nil {
		kind, number := ngENB(t.GlobalENBID.NgENBID)
		return ranTarget(EPS, t.SelectedEPSTAI.PLMNIdentity, t.SelectedEPSTAI.EPSTAC[:], kind, number)
	}
	if t := id.TargetHomeENBID; t != nil {
		return ranTarget(EPS, t.SelectedEPSTAI.PLMNIdentity, t.SelectedEPSTAI.EPSTAC[:], homeENB, uint32(t.HomeENBID))
	}
	if t := id.TargetRNCID; t != nil {
		number := uint32(t.RNCID)
		if t.ExtendedRNCID != nil {
			number = uint32(*t.ExtendedRNCID)
		}
		return ranTarget(UTRAN, t.LAI.PLMNidentity, t.LAI.LAC[:], rnc, number)
	}
	if id.TargetRANNodeID != nil {
		return Target{System: FiveGS}
	}
	return Target{}
}

func enb(id s1ap.ENBID) (kind string, number uint32) {
	switch {
	case id.MacroENBID != nil:
		return macroENB, uint32(*id.MacroENBID)
	case id.HomeENBID != nil:
		return homeENB, uint32(*id.HomeENBID)
	case id.ShortMacroENBID != nil:
		return shortENB, uint32(*id.ShortMacroENBID)
	case id.LongMacroENBID != nil:
		return longENB, uint32(*id.LongMacroENBID)
	}
	return "", 0
}

// S1APTarget reads TS 36.413 9.2.1.6.
func S1APTarget(id s1ap.TargetID) Target {
	if t := id.TargeteNBID; t != nil {
		kind, number := enb(t.GlobalENBID.ENBID)
		return ranTarget(EPS, t.SelectedTAI.PLMNidentity, t.SelectedTAI.TAC[:], kind, number)
	}
	if id.TargetRNCID != nil {
		return Target{System: UTRAN}
	}
	t := id.TargetgNgRanNodeID
	if t == nil {
		return Target{}
	}
	var kind string
	var number uint32
	if node := t.GlobalRANNODEID.NGENB; node != nil {
		kind, number = enb(node.GlobalNGENBID.ENBID)
	} else if node := t.GlobalRANNODEID.GNB; node != nil && node.GlobalGNBID.GNBID.GNBID != nil {
		bits := node.GlobalGNBID.GNBID.GNBID
		kind, number = gnbKind(bits.Length), uint32(bits.Value)
	}
	return ranTarget(FiveGS, t.SelectedTAI.PLMNidentity, t.SelectedTAI.FiveGSTAC[:], kind, number)
}

func extendedKind(short bool) string {
	if short {
		return shortENB
	}
	return longENB
}

// GTPv2Target reads TS 29.274 8.51.
func GTPv2Target(id *gtpv2.TargetIdentification) Target {
	switch {
	case id == nil:
	case id.MacroENB != nil:
		return Target{EPS, id.MacroENB.PLMN, macroENB, id.MacroENB.ID, uint32(id.MacroENB.TAC)}
	case id.HomeENB != nil:
		return Target{EPS, id.HomeENB.PLMN, homeENB, id.HomeENB.ID, uint32(id.HomeENB.TAC)}
	case id.ExtendedMacroENB != nil:
		t := id.ExtendedMacroENB
		return Target{EPS, t.PLMN, extendedKind(t.Short), t.ID, uint32(t.TAC)}
	case id.GNB != nil:
		return Target{FiveGS, id.GNB.PLMN, gnbKind(id.GNB.IDBits), id.GNB.ID, id.GNB.TAC}
	case id.MacroNGENB != nil:
		return Target{FiveGS, id.MacroNGENB.PLMN, macroENB, id.MacroNGENB.ID, id.MacroNGENB.TAC}
	case id.ExtendedMacroNGENB != nil:
		t := id.ExtendedMacroNGENB
		return Target{FiveGS, t.PLMN, extendedKind(t.Short), t.ID, t.TAC}
	case id.RNC != nil:
		return Target{UTRAN, id.RNC.PLMN, rnc, uint32(cmp.Or(id.RNC.ExtendedID, id.RNC.ID)), uint32(id.RNC.LAC)}
	}
	return Target{}
}
