package n26

import (
	"cmp"
	"maps"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// A destination is the PLMN that a UE is moving to, and what it will use there.
type destination struct {
	plmn   ident.PLMN
	needed mapping.Access
}

func destinationOf(t mapping.Target) destination {
	var needed mapping.Access
	switch t.Kind {
	case mapping.TargetENB:
		needed = mapping.AccessEPC | mapping.AccessEUTRA
	case mapping.TargetNgENB:
		needed = mapping.Access5GC | mapping.AccessEUTRA
	case mapping.TargetGNB:
		needed = mapping.Access5GC | mapping.AccessNR
	case mapping.TargetRNC:
		needed = mapping.AccessUTRAN
	}
	return destination{t.Selected(), needed}
}

// restrictionsFor gives those for an MM Context, whose receiver applies them to its own
// PLMN. If nothing is said of that PLMN the serving one's go along, short of barring the move.
func (u *Subscriber) restrictionsFor(to destination, serving ident.PLMN) mapping.Restrictions {
	barred, known := u.Restrictions.Barred[to.plmn]
	if !known {
		barred = u.Restrictions.Barred[serving] &^ to.needed
	}
	return mapping.Restrictions{Serving: to.plmn, Barred: map[ident.PLMN]mapping.Access{to.plmn: barred}}
}

// addRestrictions joins an MM Context's to u's, in a new map, since u may be a copy.
func (u *Subscriber) addRestrictions(s *step, mm *gtpv2.EPSContext, serving ident.PLMN) {
	received, err := mapping.RestrictionsFromGTPv2(mm, serving, u.Restrictions.Equivalent...)
	s.check(own("Subscriber.Restrictions"), err)
	if len(received.Barred) > 0 {
		for plmn, barred := range u.Restrictions.Barred {
			received.Barred[plmn] |= barred
		}
		u.Restrictions.Barred = received.Barred
	}
	u.Restrictions.Serving = serving
	u.Restrictions.LastEPSPLMN = ident.PLMN{}
	u.Restrictions.Last5GSPLMN = ident.PLMN{}
}

func isEmergency(c *PDNConnection, emergency gtpv2.APN) bool {
	return emergency != "" && sameNetwork(c.APN, emergency)
}

func hasEmergency(connections []PDNConnection, emergency gtpv2.APN) bool {
	return slices.ContainsFunc(connections, func(c PDNConnection) bool { return isEmergency(&c, emergency) })
}

func (ue *AMFContext) hasEmergency() bool {
	return slices.ContainsFunc(ue.Sessions, func(s AMFSession) bool { return s.Emergency })
}

// checkAllowed refuses a target whose core network, radio or tracking area is barred,
// but never for an emergency call (TS 36.413 and TS 38.413 8.4.2.2, TS 23.216 6.5.5).
func (u *Subscriber) checkAllowed(s *step, path string, p mapping.Policy, t mapping.Target, emergency bool) {
	if emergency {
		return
	}
	u.checkAccess(s, path, destinationOf(t))
	if tai, ok := t.TAI(); ok && slices.Contains(u.forEPS(s, p).ForbiddenTAIs, tai) {
		s.refuse(path, ErrRestricted, targetNotAllowed, 0, "tracking area %v is forbidden", tai)
	}
	if tai, ok := t.TAI5G(); ok && slices.Contains(u.for5GS(s, p).ForbiddenTAIs5G, tai) {
		s.refuse(path, ErrRestricted, targetNotAllowed, 0, "tracking area %v is forbidden", tai)
	}
}

func (u *Subscriber) checkAccess(s *step, path string, to destination) {
	if barred := u.Restrictions.Barred[to.plmn] & to.needed; barred != 0 {
		s.refuse(path, ErrRestricted, targetNotAllowed, 0, "%v is barred in %v", barred, to.plmn)
	}
}

// forEPS counts an area of the other system only if the operator has said how the
// two relate: equal numbers need not mean the same place.
func (u *Subscriber) forEPS(s *step, p mapping.Policy) mapping.Restrictions {
	if p.TAC == nil {
		return u.Restrictions
	}
	r, err := p.RestrictionsToEPS(u.Restrictions)
	s.check(own("Subscriber.Restrictions"), err)
	return r
}

func (u *Subscriber) for5GS(s *step, p mapping.Policy) mapping.Restrictions {
	if p.TAC5G == nil {
		return u.Restrictions
	}
	r, err := p.RestrictionsTo5GS(u.Restrictions)
	s.check(own("Subscriber.Restrictions"), err)
	return r
}

// mobilityRestrictions is sent even if nothing is barred, as the target may have no
// other way to tell the serving PLMN (TS 38.413 8.4.2.4).
func (u *Subscriber) mobilityRestrictions(s *step, p mapping.Policy, serving ident.PLMN) *ngap.MobilityRestrictionList {
	r := u.for5GS(s, p)
	r.Serving = serving
	// Only an emergency call gets here with this core barred, which NGAP cannot say.
	if r.Barred[serving]&mapping.Access5GC != 0 {
		r.Barred = maps.Clone(r.Barred)
		r.Barred[serving] &^= mapping.Access5GC
	}
	list, err := mapping.RestrictionsToNGAP(r)
	s.check(own("Subscriber.Restrictions"), err)
	return &list
}

// handoverRestrictions is always sent too (TS 36.413 8.4.2.4).
func (u *Subscriber) handoverRestrictions(s *step, p mapping.Policy, serving ident.PLMN) *s1ap.HandoverRestrictionList {
	r := u.forEPS(s, p)
	r.Serving = serving
	list, err := mapping.RestrictionsToS1AP(r)
	s.check(own("Subscriber.Restrictions"), err)
	return &list
}

// wellKnownEmergency is the APN by which a node that has none configured knows the call of a
// UE without a UICC.
const wellKnownEmergency gtpv2.APN = "sos"

// permitted returns the connections that the UE may bring: without an authenticated IMSI, only
// that of its emergency call (TS 29.274 table 7.3.1-1). A node that has no emergency APN takes
// the source's word, where that has flagged the IMSI.
func (u *Subscriber) permitted(s *step, connections []PDNConnection, emergency gtpv2.APN) []PDNConnection {
	if !u.isUnauthenticated() || u.IMSI.IsValid() && emergency == "" {
		return connections
	}
	at := conditional("IMSI", gtpv2.IETypeIMSI, 0)
	kind := codec.ErrMissing
	if u.IMSI.IsValid() {
		kind = codec.ErrInvalid
	}
	var calls []PDNConnection
	v := sieve{whole: s}
	for _, c := range connections {
		part := s.part()
		if !isEmergency(&c, cmp.Or(emergency, wellKnownEmergency)) {
			part.fail(at, kind, "APN %q needs an authenticated one", c.APN)
		}
		if v.passes(&part) {
			calls = append(calls, c)
		}
	}
	v.need(calls != nil)
	return calls
}

// needIMSI fails for a UE that is about to leave without an IMSI and has no emergency call.
func (u *Subscriber) needIMSI(s *step, connections []PDNConnection, emergency gtpv2.APN) {
	s.need(own("Subscriber.IMSI"), u.IMSI.IsValid() || hasEmergency(connections, cmp.Or(emergency, wellKnownEmergency)))
}
