package mapping

import (
	"slices"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/ngap"
)

// How many RATs each of NGAP's bitmaps defines (TS 38.413 9.3.1.85, 9.3.1.126).
const basicRATs, primaryRATs, secondaryRATs = 7, 11, 4

// RestrictionsFromNGAP reads a Mobility Restriction List (TS 38.413 9.3.1.85),
// but for the service areas and closed access groups, which EPS does not have.
// The list of a UE that is confined to a non-public network cannot be mapped.
func RestrictionsFromNGAP(list ngap.MobilityRestrictionList) (Restrictions, error) {
	if isConfined(list.NPNMobilityInformation, list.ServingPLMN) {
		return Restrictions{}, unmappable("the UE is confined to a non-public network")
	}
	var plmns plmnConverter
	r := Restrictions{Serving: plmns.read(list.ServingPLMN)}
	for _, plmn := range list.EquivalentPLMNs {
		r.addEquivalent(otherPLMN(plmn))
	}
	for _, item := range list.RATRestrictions {
		r.bar(otherPLMN(item.PLMNIdentity), ratsFromNGAP(item))
	}
	r.bar(r.Serving, AccessEPC.when(list.CNTypeRestrictionsForServing != nil))
	if cn := list.CNTypeRestrictionsForServing; cn != nil && *cn != ngap.CNTypeRestrictionsForServingEPCForbidden {
		plmns.fail(unmappable("core network type restriction %v", *cn))
	}
	for _, item := range list.CNTypeRestrictionsForEquivalent {
		core := AccessEPC.when(item.CNType == ngap.CNTypeRestrictionsForEquivalentItemCNTypeEPCForbidden) |
			Access5GC.when(item.CNType == ngap.CNTypeRestrictionsForEquivalentItemCNTypeFiveGCForbidden)
		if core == 0 {
			plmns.fail(unmappable("core network type restriction %v", item.CNType))
		}
		r.bar(otherPLMN(item.PlmnIdentity), core)
	}
	for _, item := range list.ForbiddenAreaInformation {
		plmn := otherPLMN(item.PLMNIdentity)
		if !plmn.IsValid() {
			continue
		}
		for _, tac := range item.ForbiddenTACs {
			r.ForbiddenTAIs5G = append(r.ForbiddenTAIs5G, ident.TAI5G{PLMN: plmn, TAC: number3(tac)})
		}
	}
	if list.LastEUTRANPLMNIdentity != nil {
		r.LastEPSPLMN = otherPLMN(*list.LastEUTRANPLMNIdentity)
	}
	return orZero(r, plmns.err)
}

func isConfined(npn *ngap.NPNMobilityInformation, serving ngap.PLMNIdentity) bool {
	if npn == nil || npn.PNINPNMobilityInformation == nil {
		return npn != nil
	}
	return slices.ContainsFunc(npn.PNINPNMobilityInformation.AllowedPNINPIList, func(item ngap.AllowedPNINPNItem) bool {
		return item.PLMNIdentity == serving && item.PNINPNRestricted != ngap.AllowedPNINPNItemPNINPNRestrictedNotRestricted
	})
}

func ratsFromNGAP(item ngap.RATRestrictionsItem) Access {
	extended := item.ExtendedRATRestrictionInformation
	if extended == nil {
		return accessRun(bitmapFrom(item.RATRestrictionInformation), AccessEUTRA, basicRATs)
	}
	return accessRun(bitmapFrom(extended.PrimaryRATRestriction), AccessEUTRA, primaryRATs) |
		accessRun(bitmapFrom(extended.SecondaryRATRestriction), AccessSecondaryEUTRA, secondaryRATs)
}

// RestrictionsToNGAP undoes [RestrictionsFromNGAP]. The list has no place for
// UTRAN, GERAN, CDMA2000, EPS tracking areas or the last 5GS PLMN. A UE that is
// barred from the serving PLMN's 5GC cannot be mapped.
func RestrictionsToNGAP(r Restrictions) (ngap.MobilityRestrictionList, error) {
	if r.Barred[r.Serving]&Access5GC != 0 {
		return ngap.MobilityRestrictionList{}, unmappable("the UE is barred from the 5GC of %v", r.Serving)
	}
	var plmns plmnConverter
	list := ngap.MobilityRestrictionList{ServingPLMN: plmns.write(r.Serving)}
	for _, plmn := range r.Equivalent {
		list.EquivalentPLMNs = append(list.EquivalentPLMNs, plmns.write(plmn))
	}
	for _, plmn := range r.barredPLMNs() {
		addNGAPBarring(&list, plmns.write(plmn), r.Barred[plmn])
	}
	for _, tai := range r.ForbiddenTAIs5G {
		plmns.fail(checkTAI5G(tai))
		plmn, areas := plmns.write(tai.PLMN), &list.ForbiddenAreaInformation
		i := slices.IndexFunc(*areas, func(item ngap.ForbiddenAreaInformationItem) bool { return item.PLMNIdentity == plmn })
		if i < 0 {
			i, *areas = len(*areas), append(*areas, ngap.ForbiddenAreaInformationItem{PLMNIdentity: plmn})
		}
		(*areas)[i].ForbiddenTACs = append((*areas)[i].ForbiddenTACs, octets3(tai.TAC))
	}
	if r.LastEPSPLMN.IsValid() {
		list.LastEUTRANPLMNIdentity = new(ngap.PLMNIdentity(plmns.write(r.LastEPSPLMN)))
	}
	return orZero(list, plmns.err)
}

func addNGAPBarring(list *ngap.MobilityRestrictionList, plmn ngap.PLMNIdentity, barred Access) {
	basic, primary := barred.run(AccessEUTRA, basicRATs), barred.run(AccessEUTRA, primaryRATs)
	if secondary := barred.run(AccessSecondaryEUTRA, secondaryRATs); primary|secondary != 0 {
		item := ngap.RATRestrictionsItem{PLMNIdentity: plmn, RATRestrictionInformation: bitmapOf(basic, 8)}
		if primary != basic || secondary != 0 {
			primaryBits := uint8(8)
			if primary>>8 != 0 {
				primaryBits = 16
			}
			item.ExtendedRATRestrictionInformation = &ngap.ExtendedRATRestrictionInformation{
				PrimaryRATRestriction:   bitmapOf(primary, primaryBits),
				SecondaryRATRestriction: bitmapOf(secondary, 8),
			}
		}
		list.RATRestrictions = append(list.RATRestrictions, item)
	}

	forbid := func(core ngap.CNTypeRestrictionsForEquivalentItemCNType) {
		item := ngap.CNTypeRestrictionsForEquivalentItem{PlmnIdentity: plmn, CNType: core}
		list.CNTypeRestrictionsForEquivalent = append(list.CNTypeRestrictionsForEquivalent, item)
	}
	switch {
	case barred&AccessEPC == 0:
	case plmn == list.ServingPLMN:
		list.CNTypeRestrictionsForServing = new(ngap.CNTypeRestrictionsForServingEPCForbidden)
	default:
		forbid(ngap.CNTypeRestrictionsForEquivalentItemCNTypeEPCForbidden)
	}
	if barred&Access5GC != 0 {
		forbid(ngap.CNTypeRestrictionsForEquivalentItemCNTypeFiveGCForbidden)
	}
}
