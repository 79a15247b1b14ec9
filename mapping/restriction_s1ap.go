package mapping

import (
	"slices"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/s1ap"
)

const (
	satelliteRATs       = 4
	olderRATs           = AccessGERAN | AccessUTRAN | AccessCDMA2000
	secondaryUnlicensed = AccessSecondaryEUTRAUnlicensed | AccessSecondaryNRUnlicensed
)

// interRATs is what each value of Forbidden inter RATs bars.
var interRATs = [...]Access{
	s1ap.ForbiddenInterRATsAll:              olderRATs,
	s1ap.ForbiddenInterRATsGERAN:            AccessGERAN,
	s1ap.ForbiddenInterRATsUTRAN:            AccessUTRAN,
	s1ap.ForbiddenInterRATsCdma2000:         AccessCDMA2000,
	s1ap.ForbiddenInterRATsGeranandutran:    AccessGERAN | AccessUTRAN,
	s1ap.ForbiddenInterRATsCdma2000andutran: AccessCDMA2000 | AccessUTRAN,
}

// RestrictionsFromS1AP reads a Handover Restriction List (TS 36.413 9.2.1.22), but
// for the forbidden location areas, which 5GS does not have. What names no PLMN
// applies to the serving and the equivalent ones.
func RestrictionsFromS1AP(list s1ap.HandoverRestrictionList) (Restrictions, error) {
	var plmns plmnConverter
	r := Restrictions{Serving: plmns.read(list.ServingPLMN)}
	for _, plmn := range list.EquivalentPLMNs {
		r.addEquivalent(otherPLMN(plmn))
	}
	r.barEverywhere(AccessNR.when(list.NRrestrictionin5GS != nil) |
		AccessSecondaryNR.when(list.NRrestrictioninEPSasSecondaryRAT != nil) |
		secondaryUnlicensed.when(list.UnlicensedSpectrumRestriction != nil))
	if rats := list.ForbiddenInterRATs; rats != nil {
		if int(*rats) >= len(interRATs) {
			return Restrictions{}, unmappable("forbidden inter RATs %v", *rats)
		}
		r.barEverywhere(interRATs[*rats])
	}
	for _, item := range list.RATRestrictions {
		r.bar(otherPLMN(item.PLMNidentity), accessRun(bitmapFrom(item.RATRestrictionInformation), AccessEUTRALEO, satelliteRATs))
	}
	for _, item := range list.CNTypeRestrictions {
		core := AccessEPC.when(item.CNType == s1ap.CNTypeEPCForbiddden) | Access5GC.when(item.CNType == s1ap.CNTypeFiveGCForbidden)
		if core == 0 {
			plmns.fail(unmappable("core network type restriction %v", item.CNType))
		}
		r.bar(otherPLMN(item.PLMNIdentity), core)
	}
	for _, item := range list.ForbiddenTAs {
		plmn := otherPLMN(item.PLMNIdentity)
		if !plmn.IsValid() {
			continue
		}
		for _, tac := range item.ForbiddenTACs {
			r.ForbiddenTAIs = append(r.ForbiddenTAIs, ident.TAI{PLMN: plmn, TAC: number2(tac)})
		}
	}
	if list.LastNGRANPLMNIdentity != nil {
		r.Last5GSPLMN = otherPLMN(*list.LastNGRANPLMNIdentity)
	}
	return orZero(r, plmns.err)
}

// RestrictionsToS1AP undoes [RestrictionsFromS1AP]. Where S1AP names no PLMN it
// gets what is barred in the serving one, and its one flag for unlicensed
// spectrum is set for either kind. It has no place for E-UTRA itself, for NR by
// satellite or unlicensed, for 5GS tracking areas or for the last EPS PLMN.
func RestrictionsToS1AP(r Restrictions) (s1ap.HandoverRestrictionList, error) {
	var plmns plmnConverter
	list := s1ap.HandoverRestrictionList{ServingPLMN: plmns.write(r.Serving)}
	for _, plmn := range r.Equivalent {
		list.EquivalentPLMNs = append(list.EquivalentPLMNs, plmns.write(plmn))
	}
	plmns.fail(addS1APFlags(&list, r.Barred[r.Serving]))
	for _, plmn := range r.barredPLMNs() {
		addS1APBarring(&list, plmns.write(plmn), r.Barred[plmn])
	}
	for _, tai := range r.ForbiddenTAIs {
		plmn, areas := plmns.write(tai.PLMN), &list.ForbiddenTAs
		i := slices.IndexFunc(*areas, func(item s1ap.ForbiddenTAsItem) bool { return item.PLMNIdentity == plmn })
		if i < 0 {
			i, *areas = len(*areas), append(*areas, s1ap.ForbiddenTAsItem{PLMNIdentity: plmn})
		}
		(*areas)[i].ForbiddenTACs = append((*areas)[i].ForbiddenTACs, octets2(tai.TAC))
	}
	if r.Last5GSPLMN.IsValid() {
		list.LastNGRANPLMNIdentity = new(s1ap.PLMNidentity(plmns.write(r.Last5GSPLMN)))
	}
	return orZero(list, plmns.err)
}

func addS1APFlags(list *s1ap.HandoverRestrictionList, barred Access) error {
	if barred&AccessNR != 0 {
		list.NRrestrictionin5GS = new(s1ap.NRrestrictionin5GSNRrestrictedin5GS)
	}
	if barred&AccessSecondaryNR != 0 {
		list.NRrestrictioninEPSasSecondaryRAT = new(s1ap.NRrestrictioninEPSasSecondaryRATNRrestrictedinEPSasSecondaryRAT)
	}
	if barred&secondaryUnlicensed != 0 {
		list.UnlicensedSpectrumRestriction = new(s1ap.UnlicensedSpectrumRestrictionUnlicensedRestricted)
	}
	if older := barred & olderRATs; older != 0 {
		value := slices.Index(interRATs[:], older)
		if value < 0 {
			return unmappable("S1AP cannot forbid %v alone", older)
		}
		list.ForbiddenInterRATs = new(s1ap.ForbiddenInterRATs(value))
	}
	return nil
}

func addS1APBarring(list *s1ap.HandoverRestrictionList, plmn s1ap.PLMNidentity, barred Access) {
	if satellites := barred.run(AccessEUTRALEO, satelliteRATs); satellites != 0 {
		list.RATRestrictions = append(list.RATRestrictions, s1ap.RATRestrictionsItem{PLMNidentity: plmn, RATRestrictionInformation: bitmapOf(satellites, 8)})
	}
	if barred&AccessEPC != 0 {
		list.CNTypeRestrictions = append(list.CNTypeRestrictions, s1ap.CNTypeRestrictionsItem{PLMNIdentity: plmn, CNType: s1ap.CNTypeEPCForbiddden})
	}
	if barred&Access5GC != 0 {
		list.CNTypeRestrictions = append(list.CNTypeRestrictions, s1ap.CNTypeRestrictionsItem{PLMNIdentity: plmn, CNType: s1ap.CNTypeFiveGCForbidden})
	}
}
