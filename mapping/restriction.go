package mapping

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
)

// Access is a set of radio technologies and core networks. Combine them with |.
type Access uint32

// The members of an Access. A secondary RAT is one that dual connectivity adds
// to the cell that serves the UE.
const (
	// In the order of NGAP's primary RATs (TS 38.413 9.3.1.126).
	AccessEUTRA Access = 1 << iota
	AccessNR
	AccessNRUnlicensed
	AccessNRLEO
	AccessNRMEO
	AccessNRGEO
	AccessNROtherSatellite
	AccessEUTRALEO
	AccessEUTRAMEO
	AccessEUTRAGEO
	AccessEUTRAOtherSatellite

	// In the order of its secondary RATs.
	AccessSecondaryEUTRA
	AccessSecondaryNR
	AccessSecondaryEUTRAUnlicensed
	AccessSecondaryNRUnlicensed

	AccessUTRAN
	AccessGERAN
	AccessCDMA2000
	AccessEPC
	Access5GC
)

// String lists the members, as in "NR|5GC".
func (a Access) String() string {
	var names []string
	for i, name := range [...]string{
		"E-UTRA", "NR", "NR-U", "NR LEO", "NR MEO", "NR GEO", "NR other satellite",
		"E-UTRA LEO", "E-UTRA MEO", "E-UTRA GEO", "E-UTRA other satellite",
		"secondary E-UTRA", "secondary NR", "secondary unlicensed E-UTRA", "secondary NR-U",
		"UTRAN", "GERAN", "CDMA2000", "EPC", "5GC",
	} {
		if a&(1<<i) != 0 {
			names, a = append(names, name), a&^(1<<i)
		}
	}
	if a != 0 || names == nil {
		names = append(names, fmt.Sprintf("%#x", uint32(a)))
	}
	return strings.Join(names, "|")
}

// run returns count members of a, from first on, as the low bits of a number.
func (a Access) run(first Access, count int) uint64 { return uint64(a/first) & (1<<count - 1) }

// accessRun undoes run.
func accessRun(bitmap uint64, first Access, count int) Access {
	return Access(bitmap&(1<<count-1)) * first
}

// when returns a if condition holds, and otherwise no access.
func (a Access) when(condition bool) Access {
	if condition {
		return a
	}
	return 0
}

// Restrictions says where a UE may not go. It is what NGAP's Mobility Restriction
// List, S1AP's Handover Restriction List and GTPv2's MM Context have between them,
// and each of those takes the part that its receiver acts on.
type Restrictions struct {
	Serving    ident.PLMN   `json:"serving"`
	Equivalent []ident.PLMN `json:"equivalent,omitempty"`
	// Barred is what the UE may not use in each PLMN.
	Barred          map[ident.PLMN]Access `json:"barred,omitempty"`
	ForbiddenTAIs   []ident.TAI           `json:"forbiddenTAIs,omitempty"`
	ForbiddenTAIs5G []ident.TAI5G         `json:"forbiddenTAIs5G,omitempty"`
	// LastEPSPLMN and Last5GSPLMN are where the UE came from, and are set only if
	// its return there is preferred (TS 23.502 4.11.1.2).
	LastEPSPLMN ident.PLMN `json:"lastEPSPLMN,omitzero"`
	Last5GSPLMN ident.PLMN `json:"last5GSPLMN,omitzero"`
}

func (r *Restrictions) bar(plmn ident.PLMN, a Access) {
	if a == 0 || !plmn.IsValid() {
		return
	}
	if r.Barred == nil {
		r.Barred = map[ident.PLMN]Access{}
	}
	r.Barred[plmn] |= a
}

// barEverywhere is for the restrictions that EPS gives with no PLMN.
func (r *Restrictions) barEverywhere(a Access) {
	r.bar(r.Serving, a)
	for _, plmn := range r.Equivalent {
		r.bar(plmn, a)
	}
}

// barredPLMNs returns the keys of Barred in a fixed order.
func (r Restrictions) barredPLMNs() []ident.PLMN {
	return slices.SortedFunc(maps.Keys(r.Barred), func(a, b ident.PLMN) int { return strings.Compare(a.String(), b.String()) })
}

// RestrictionsToEPS returns r with its forbidden 5GS tracking areas turned into
// those of EPS, as by [Policy.TAIToEPS]. One for which [Policy.TAC] finds no area
// is left out. Without that function, a TAC of over two octets is an error.
func (p Policy) RestrictionsToEPS(r Restrictions) (_ Restrictions, err error) {
	r.ForbiddenTAIs, err = mergeAreas(r.ForbiddenTAIs, r.ForbiddenTAIs5G, p.TAIToEPS, p.TAC)
	r.ForbiddenTAIs5G = nil
	return orZero(r, err)
}

// RestrictionsTo5GS returns r with its forbidden EPS tracking areas turned into
// those of 5GS, as by [Policy.TAITo5GS]. One for which [Policy.TAC5G] finds no
// area is left out.
func (p Policy) RestrictionsTo5GS(r Restrictions) (_ Restrictions, err error) {
	r.ForbiddenTAIs5G, err = mergeAreas(r.ForbiddenTAIs5G, r.ForbiddenTAIs, p.TAITo5GS, p.TAC5G)
	r.ForbiddenTAIs = nil
	return orZero(r, err)
}

// mergeAreas returns a copy of into, with the areas that from maps to and it lacks.
func mergeAreas[To comparable, From, TAC any](into []To, from []From, convert func(From) (To, error), policy func(From) (TAC, bool)) ([]To, error) {
	merged := slices.Clone(into)
	seen := map[To]bool{}
	for _, area := range into {
		seen[area] = true
	}
	for _, area := range from {
		if policy != nil {
			if _, covered := policy(area); !covered {
				continue
			}
		}
		mapped, err := convert(area)
		if err != nil {
			return nil, err
		}
		if !seen[mapped] {
			merged, seen[mapped] = append(merged, mapped), true
		}
	}
	return merged, nil
}

// plmnConverter reads and writes the many PLMNs of a list, and keeps the first error.
type plmnConverter struct{ err error }

func (c *plmnConverter) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *plmnConverter) read(octets [3]byte) ident.PLMN {
	plmn, err := ident.PLMNFromRANOctets(octets)
	c.fail(err)
	return plmn
}

// otherPLMN reads a PLMN of a list that is not the serving one. It gives the zero
// PLMN for octets that name no network, which the UE then cannot reach either, so
// that their entry is passed over.
func otherPLMN(octets [3]byte) ident.PLMN {
	plmn, _ := ident.PLMNFromRANOctets(octets)
	return plmn
}

func (r *Restrictions) addEquivalent(plmn ident.PLMN) {
	if plmn.IsValid() {
		r.Equivalent = append(r.Equivalent, plmn)
	}
}

func (c *plmnConverter) write(plmn ident.PLMN) [3]byte {
	c.fail(checkPLMN(plmn))
	return plmn.RANOctets()
}

// mmFlag ties a flag of the MM Context to its access.
type mmFlag struct {
	barred *bool
	access Access
}

func mmFlags(basic *gtpv2.AccessRestriction, extended *gtpv2.ExtendedAccessRestriction) [8]mmFlag {
	return [...]mmFlag{
		{&basic.UNA, AccessUTRAN}, {&basic.GENA, AccessGERAN}, {&basic.ENA, AccessEUTRA},
		{&extended.NRNA, AccessNR}, {&extended.NRUNA, AccessNRUnlicensed}, {&extended.NRSRNA, AccessSecondaryNR},
		{&extended.USSRNA, AccessSecondaryEUTRAUnlicensed}, {&extended.NRUSRNA, AccessSecondaryNRUnlicensed},
	}
}

// RestrictionsFromGTPv2 reads the access and core network restrictions of an MM
// Context (TS 29.274 8.38). They name no PLMN, so they apply to those given.
func RestrictionsFromGTPv2(mm *gtpv2.EPSContext, serving ident.PLMN, equivalent ...ident.PLMN) (Restrictions, error) {
	if mm == nil {
		return Restrictions{}, invalid("no EPS MM Context")
	}
	r := Restrictions{Serving: serving, Equivalent: slices.Clone(equivalent)}
	extended := valueOr(mm.ExtendedAccessRestriction, gtpv2.ExtendedAccessRestriction{})
	barred := Access5GC.when(valueOr(mm.CoreNetworkRestrictions, 0)&gtpv2.CoreNetworkRestricted5GC != 0)
	for _, flag := range mmFlags(&mm.UE.AccessRestriction, &extended) {
		barred |= flag.access.when(*flag.barred)
	}
	r.barEverywhere(barred)
	return orZero(r, checkPLMN(serving))
}

// RestrictionsToGTPv2 adds to mm what is barred in the serving PLMN, as far as an
// MM Context has flags for it. It clears none.
func RestrictionsToGTPv2(r Restrictions, mm *gtpv2.EPSContext) error {
	if mm == nil {
		return invalid("no EPS MM Context")
	}
	if err := checkPLMN(r.Serving); err != nil {
		return err
	}
	barred := r.Barred[r.Serving]
	extended := valueOr(mm.ExtendedAccessRestriction, gtpv2.ExtendedAccessRestriction{})
	for _, flag := range mmFlags(&mm.UE.AccessRestriction, &extended) {
		*flag.barred = *flag.barred || barred&flag.access != 0
	}
	if extended.NRNA || extended.NRUNA || extended.NRSRNA || extended.USSRNA || extended.NRUSRNA {
		mm.ExtendedAccessRestriction = &extended
	}
	if barred&Access5GC != 0 {
		mm.CoreNetworkRestrictions = new(valueOr(mm.CoreNetworkRestrictions, 0) | gtpv2.CoreNetworkRestricted5GC)
	}
	return nil
}
