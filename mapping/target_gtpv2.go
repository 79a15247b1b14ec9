package mapping

import (
	"cmp"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
)

// TargetFromGTPv2 reads a Target Identification (TS 29.274 8.51). That holds one
// PLMN, so selected is the message's Selected PLMN ID, or zero if it has none.
// An en-gNB is no target of a handover, and cannot be mapped.
func TargetFromGTPv2(id gtpv2.TargetIdentification, selected ident.PLMN) (Target, error) {
	var t Target
	switch {
	case id.MacroENB != nil:
		t = nodeTarget(TargetENB, id.MacroENB.PLMN, id.MacroENB.ID, MacroENBBits, id.MacroENB.TAC)
	case id.HomeENB != nil:
		t = nodeTarget(TargetENB, id.HomeENB.PLMN, id.HomeENB.ID, HomeENBBits, id.HomeENB.TAC)
	case id.ExtendedMacroENB != nil:
		enb := id.ExtendedMacroENB
		t = nodeTarget(TargetENB, enb.PLMN, enb.ID, extendedENBBits(enb.Short), enb.TAC)
	case id.MacroNGENB != nil:
		t = nodeTarget(TargetNgENB, id.MacroNGENB.PLMN, id.MacroNGENB.ID, MacroENBBits, id.MacroNGENB.TAC)
	case id.ExtendedMacroNGENB != nil:
		enb := id.ExtendedMacroNGENB
		t = nodeTarget(TargetNgENB, enb.PLMN, enb.ID, extendedENBBits(enb.Short), enb.TAC)
	case id.GNB != nil:
		t = nodeTarget(TargetGNB, id.GNB.PLMN, id.GNB.ID, id.GNB.IDBits, id.GNB.TAC)
	case id.RNC != nil:
		t = routingAreaTarget(TargetRNC, id.RNC.PLMN, cmp.Or(id.RNC.ExtendedID, id.RNC.ID), id.RNC.LAC, id.RNC.RAC)
	case id.Cell != nil:
		t = routingAreaTarget(TargetGERANCell, id.Cell.PLMN, id.Cell.CI, id.Cell.LAC, id.Cell.RAC)
	default:
		return Target{}, choiceError("target", id.ENGNB != nil || id.Other != nil)
	}
	if selected != t.PLMN {
		t.SelectedPLMN = selected
	}
	return orZero(t, t.check())
}

func nodeTarget[TAC uint16 | uint32](kind TargetKind, plmn ident.PLMN, id uint32, idBits uint8, tac TAC) Target {
	return Target{Kind: kind, PLMN: plmn, ID: id, IDBits: idBits, AreaCode: uint32(tac)}
}

func routingAreaTarget(kind TargetKind, plmn ident.PLMN, id, lac uint16, rac uint8) Target {
	return Target{Kind: kind, PLMN: plmn, ID: uint32(id), AreaCode: uint32(lac), RAC: rac, HasRAC: true}
}

func extendedENBBits(short bool) uint8 {
	if short {
		return ShortMacroENBBits
	}
	return LongMacroENBBits
}

type gtpv2TargetParts struct {
	enb           gtpv2.TargetENB
	extendedENB   gtpv2.TargetExtendedENB
	ngENB         gtpv2.TargetNGENB
	extendedNgENB gtpv2.TargetExtendedNGENB
	gnb           gtpv2.TargetGNB
	rnc           gtpv2.TargetRNC
	cell          gtpv2.CellIdentifier
}

// TargetToGTPv2 undoes [TargetFromGTPv2]. The result has the node's PLMN: send
// [Target.Selected] beside it as the Selected PLMN ID. An RNC with no RAC gets
// 0xff, as in 5G-SRVCC (TS 29.274 8.51.2).
func TargetToGTPv2(t Target) (gtpv2.TargetIdentification, error) {
	return targetToGTPv2(t, new(gtpv2TargetParts))
}

func targetToGTPv2(t Target, parts *gtpv2TargetParts) (id gtpv2.TargetIdentification, err error) {
	if err := t.check(); err != nil {
		return id, err
	}
	shortCode, short := uint16(t.AreaCode), t.IDBits == ShortMacroENBBits
	switch {
	case t.Kind == TargetGNB:
		id.GNB = at(&parts.gnb, gtpv2.TargetGNB{PLMN: t.PLMN, ID: t.ID, IDBits: t.IDBits, TAC: t.AreaCode})
	case t.Kind == TargetNgENB && t.IDBits == MacroENBBits:
		id.MacroNGENB = at(&parts.ngENB, gtpv2.TargetNGENB{PLMN: t.PLMN, ID: t.ID, TAC: t.AreaCode})
	case t.Kind == TargetNgENB:
		id.ExtendedMacroNGENB = at(&parts.extendedNgENB, gtpv2.TargetExtendedNGENB{PLMN: t.PLMN, ID: t.ID, Short: short, TAC: t.AreaCode})
	case t.IDBits == MacroENBBits:
		id.MacroENB = at(&parts.enb, gtpv2.TargetENB{PLMN: t.PLMN, ID: t.ID, TAC: shortCode})
	case t.IDBits == HomeENBBits:
		id.HomeENB = at(&parts.enb, gtpv2.TargetENB{PLMN: t.PLMN, ID: t.ID, TAC: shortCode})
	case t.Kind == TargetENB:
		id.ExtendedMacroENB = at(&parts.extendedENB, gtpv2.TargetExtendedENB{PLMN: t.PLMN, ID: t.ID, Short: short, TAC: shortCode})
	case t.Kind == TargetRNC:
		id.RNC = at(&parts.rnc, t.gtpv2RNC())
	case t.HasRAC:
		id.Cell = at(&parts.cell, gtpv2.CellIdentifier{PLMN: t.PLMN, LAC: shortCode, RAC: t.RAC, CI: uint16(t.ID)})
	default:
		err = unmappable("GTPv2 needs the RAC of a GERAN cell")
	}
	return id, err
}

func (t Target) gtpv2RNC() gtpv2.TargetRNC {
	rnc := gtpv2.TargetRNC{PLMN: t.PLMN, LAC: uint16(t.AreaCode), RAC: 0xff, ID: uint16(t.ID & maxPlainRNCID)}
	if t.HasRAC {
		rnc.RAC = t.RAC
	}
	if t.ID > maxPlainRNCID {
		rnc.ExtendedID = uint16(t.ID)
	}
	return rnc
}
