package mapping

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ngap"
)

// TargetFromNGAP reads a Target ID (TS 38.413 9.3.1.25). A non-3GPP access node
// and a target in an SNPN cannot be mapped.
func TargetFromNGAP(id ngap.TargetID) (Target, error) {
	switch {
	case id.TargetRANNodeID != nil:
		return ranNodeFromNGAP(id.TargetRANNodeID)
	case id.TargeteNBID != nil:
		tai := id.TargeteNBID.SelectedEPSTAI
		return Target{Kind: TargetENB, AreaCode: uint32(number2(tai.EPSTAC))}.withNGAPENB(id.TargeteNBID.GlobalENBID, tai.PLMNIdentity)
	case id.TargetHomeENBID != nil:
		home, tai := id.TargetHomeENBID, id.TargetHomeENBID.SelectedEPSTAI
		t := Target{Kind: TargetENB, ID: uint32(home.HomeENBID), IDBits: HomeENBBits, AreaCode: uint32(number2(tai.EPSTAC))}
		return t.located(home.PLMNidentity, tai.PLMNIdentity)
	case id.TargetRNCID != nil:
		rnc := id.TargetRNCID
		t := Target{Kind: TargetRNC, ID: rncID(rnc.RNCID, rnc.ExtendedRNCID), AreaCode: uint32(number2(rnc.LAI.LAC))}
		return t.located(rnc.LAI.PLMNidentity, rnc.LAI.PLMNidentity)
	}
	return Target{}, choiceError("target", id.Unknown != nil)
}

func ranNodeFromNGAP(id *ngap.TargetRANNodeID) (Target, error) {
	node, tai := id.GlobalRANNodeID, id.SelectedTAI
	switch {
	case id.SelectedTargetSNPNIdentity != nil:
		return Target{}, unmappable("target in an SNPN")
	case node.GlobalNgENBID != nil:
		return Target{Kind: TargetNgENB, AreaCode: number3(tai.TAC)}.withNGAPENB(*node.GlobalNgENBID, tai.PLMNIdentity)
	case node.GlobalGNBID == nil:
		return Target{}, choiceError("target RAN node", node != ngap.GlobalRANNodeID{})
	case node.GlobalGNBID.GNBID.GNBID == nil:
		return Target{}, choiceError("gNB ID", node.GlobalGNBID.GNBID.Unknown != nil)
	}
	return gnbTarget(*node.GlobalGNBID.GNBID.GNBID, tai.TAC, node.GlobalGNBID.PLMNIdentity, tai.PLMNIdentity)
}

func gnbTarget(id codec.Bits, tac, plmn, selected [3]byte) (Target, error) {
	if id.Value>>32 != 0 {
		return Target{}, invalid("gNB ID %#x has over 32 bits", id.Value)
	}
	return Target{Kind: TargetGNB, ID: uint32(id.Value), IDBits: id.Length, AreaCode: number3(tac)}.located(plmn, selected)
}

func (t Target) withNGAPENB(enb ngap.GlobalNgENBID, selected ngap.PLMNIdentity) (Target, error) {
	switch id := enb.NgENBID; {
	case id.MacroNgENBID != nil:
		t.ID, t.IDBits = uint32(*id.MacroNgENBID), MacroENBBits
	case id.ShortMacroNgENBID != nil:
		t.ID, t.IDBits = uint32(*id.ShortMacroNgENBID), ShortMacroENBBits
	case id.LongMacroNgENBID != nil:
		t.ID, t.IDBits = uint32(*id.LongMacroNgENBID), LongMacroENBBits
	default:
		return Target{}, choiceError("eNB ID", id.Unknown != nil)
	}
	return t.located(enb.PLMNIdentity, selected)
}

// TargetToNGAP undoes [TargetFromNGAP]. NGAP has no RAC and no GERAN cell.
func TargetToNGAP(t Target) (ngap.TargetID, error) {
	if err := t.check(); err != nil {
		return ngap.TargetID{}, err
	}
	plmn, shortCode := t.PLMN.RANOctets(), octets2(uint16(t.AreaCode))
	epsTAI := ngap.EPSTAI{PLMNIdentity: t.Selected().RANOctets(), EPSTAC: shortCode}
	switch {
	case t.in5GS():
		id := &ngap.TargetRANNodeID{SelectedTAI: ngap.TAI{PLMNIdentity: epsTAI.PLMNIdentity, TAC: octets3(t.AreaCode)}}
		if t.Kind == TargetGNB {
			id.GlobalRANNodeID.GlobalGNBID = &ngap.GlobalGNBID{PLMNIdentity: plmn, GNBID: ngap.GNBID{GNBID: t.gnbID()}}
		} else {
			id.GlobalRANNodeID.GlobalNgENBID = new(t.ngapENB())
		}
		return ngap.TargetID{TargetRANNodeID: id}, nil
	case t.IDBits == HomeENBBits:
		return ngap.TargetID{TargetHomeENBID: &ngap.TargetHomeENBID{
			PLMNidentity: plmn, HomeENBID: ngap.TargetHomeENBIDHomeENBID(t.ID), SelectedEPSTAI: epsTAI,
		}}, nil
	case t.Kind == TargetENB:
		return ngap.TargetID{TargeteNBID: &ngap.TargeteNBID{GlobalENBID: t.ngapENB(), SelectedEPSTAI: epsTAI}}, nil
	case t.Kind == TargetRNC:
		return ngap.TargetID{TargetRNCID: &ngap.TargetRNCID{
			LAI:           ngap.LAI{PLMNidentity: plmn, LAC: shortCode},
			RNCID:         ngap.RNCID(t.ID & maxPlainRNCID),
			ExtendedRNCID: extendedRNCID[ngap.ExtendedRNCID](t.ID),
		}}, nil
	}
	return ngap.TargetID{}, unmappable("NGAP has no target %v", t.Kind)
}

func (t Target) gnbID() *codec.Bits { return &codec.Bits{Value: uint64(t.ID), Length: t.IDBits} }

func (t Target) ngapENB() ngap.GlobalNgENBID {
	enb := ngap.GlobalNgENBID{PLMNIdentity: t.PLMN.RANOctets()}
	switch t.IDBits {
	case MacroENBBits:
		enb.NgENBID.MacroNgENBID = new(ngap.NgENBIDMacroNgENBID(t.ID))
	case ShortMacroENBBits:
		enb.NgENBID.ShortMacroNgENBID = new(ngap.NgENBIDShortMacroNgENBID(t.ID))
	case LongMacroENBBits:
		enb.NgENBID.LongMacroNgENBID = new(ngap.NgENBIDLongMacroNgENBID(t.ID))
	}
	return enb
}
