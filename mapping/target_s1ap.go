package mapping

import "github.com/interwork/interwork/s1ap"

// TargetFromS1AP reads a Target ID (TS 36.413 9.2.1.6).
func TargetFromS1AP(id s1ap.TargetID) (Target, error) {
	switch {
	case id.TargeteNBID != nil:
		tai := id.TargeteNBID.SelectedTAI
		return Target{Kind: TargetENB, AreaCode: uint32(number2(tai.TAC))}.withS1APENB(id.TargeteNBID.GlobalENBID, tai.PLMNidentity)
	case id.TargetgNgRanNodeID != nil:
		return ranNodeFromS1AP(id.TargetgNgRanNodeID)
	case id.TargetRNCID != nil:
		rnc := id.TargetRNCID
		return Target{Kind: TargetRNC, ID: rncID(rnc.RNCID, rnc.ExtendedRNCID)}.inS1APArea(rnc.LAI.PLMNidentity, rnc.LAI.LAC, rnc.RAC)
	case id.CGI != nil:
		return Target{Kind: TargetGERANCell, ID: uint32(number2(id.CGI.CI))}.inS1APArea(id.CGI.PLMNidentity, id.CGI.LAC, id.CGI.RAC)
	}
	return Target{}, choiceError("target", id.Unknown != nil)
}

func ranNodeFromS1AP(id *s1ap.TargetNgRanNodeID) (Target, error) {
	node, tai := id.GlobalRANNODEID, id.SelectedTAI
	switch {
	case node.NGENB != nil:
		if node.NGENB.GlobalNGENBID.ENBID.HomeENBID != nil {
			return Target{}, unmappable("an ng-eNB cannot have a home eNB ID")
		}
		return Target{Kind: TargetNgENB, AreaCode: number3(tai.FiveGSTAC)}.withS1APENB(node.NGENB.GlobalNGENBID, tai.PLMNidentity)
	case node.GNB == nil:
		return Target{}, choiceError("target RAN node", node.Unknown != nil)
	}
	gnb := node.GNB.GlobalGNBID
	if gnb.GNBID.GNBID == nil {
		return Target{}, choiceError("gNB ID", gnb.GNBID.Unknown != nil)
	}
	return gnbTarget(*gnb.GNBID.GNBID, tai.FiveGSTAC, gnb.PLMNIdentity, tai.PLMNidentity)
}

func (t Target) withS1APENB(enb s1ap.GlobalENBID, selected s1ap.PLMNidentity) (Target, error) {
	switch id := enb.ENBID; {
	case id.MacroENBID != nil:
		t.ID, t.IDBits = uint32(*id.MacroENBID), MacroENBBits
	case id.HomeENBID != nil:
		t.ID, t.IDBits = uint32(*id.HomeENBID), HomeENBBits
	case id.ShortMacroENBID != nil:
		t.ID, t.IDBits = uint32(*id.ShortMacroENBID), ShortMacroENBBits
	case id.LongMacroENBID != nil:
		t.ID, t.IDBits = uint32(*id.LongMacroENBID), LongMacroENBBits
	default:
		return Target{}, choiceError("eNB ID", id.Unknown != nil)
	}
	return t.located(enb.PLMNidentity, selected)
}

func (t Target) inS1APArea(plmn s1ap.PLMNidentity, lac s1ap.LAC, rac *s1ap.RAC) (Target, error) {
	t.AreaCode = uint32(number2(lac))
	if rac != nil {
		t.RAC, t.HasRAC = rac[0], true
	}
	return t.located(plmn, plmn)
}

// TargetToS1AP undoes [TargetFromS1AP].
func TargetToS1AP(t Target) (s1ap.TargetID, error) {
	if err := t.check(); err != nil {
		return s1ap.TargetID{}, err
	}
	plmn, selected, shortCode := t.PLMN.RANOctets(), t.Selected().RANOctets(), octets2(uint16(t.AreaCode))
	var rac *s1ap.RAC
	if t.HasRAC {
		rac = &s1ap.RAC{t.RAC}
	}
	switch t.Kind {
	case TargetENB:
		return s1ap.TargetID{TargeteNBID: &s1ap.TargeteNBID{
			GlobalENBID: t.s1apENB(), SelectedTAI: s1ap.TAI{PLMNidentity: selected, TAC: shortCode},
		}}, nil
	case TargetRNC:
		return s1ap.TargetID{TargetRNCID: &s1ap.TargetRNCID{
			LAI:           s1ap.LAI{PLMNidentity: plmn, LAC: shortCode},
			RAC:           rac,
			RNCID:         s1ap.RNCID(t.ID & maxPlainRNCID),
			ExtendedRNCID: extendedRNCID[s1ap.ExtendedRNCID](t.ID),
		}}, nil
	case TargetGERANCell:
		return s1ap.TargetID{CGI: &s1ap.CGI{PLMNidentity: plmn, LAC: shortCode, CI: octets2(uint16(t.ID)), RAC: rac}}, nil
	}
	id := &s1ap.TargetNgRanNodeID{SelectedTAI: s1ap.FiveGSTAI{PLMNidentity: selected, FiveGSTAC: octets3(t.AreaCode)}}
	if t.Kind == TargetGNB {
		id.GlobalRANNODEID.GNB = &s1ap.GNB{GlobalGNBID: s1ap.GlobalGNBID{PLMNIdentity: plmn, GNBID: s1ap.GNBIdentity{GNBID: t.gnbID()}}}
	} else {
		id.GlobalRANNODEID.NGENB = &s1ap.NGENB{GlobalNGENBID: t.s1apENB()}
	}
	return s1ap.TargetID{TargetgNgRanNodeID: id}, nil
}

func (t Target) s1apENB() s1ap.GlobalENBID {
	enb := s1ap.GlobalENBID{PLMNidentity: t.PLMN.RANOctets()}
	switch t.IDBits {
	case MacroENBBits:
		enb.ENBID.MacroENBID = new(s1ap.ENBIDMacroENBID(t.ID))
	case HomeENBBits:
		enb.ENBID.HomeENBID = new(s1ap.ENBIDHomeENBID(t.ID))
	case ShortMacroENBBits:
		enb.ENBID.ShortMacroENBID = new(s1ap.ENBIDShortMacroENBID(t.ID))
	case LongMacroENBBits:
		enb.ENBID.LongMacroENBID = new(s1ap.ENBIDLongMacroENBID(t.ID))
	}
	return enb
}
