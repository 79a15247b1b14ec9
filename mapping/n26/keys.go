package n26

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
)

// algorithms selects for a UE that comes from EPS, which may not have said what it has in 5GS.
func (a AMF) algorithms(s *step, u *Subscriber) security.Algorithms {
	if u.isUnauthenticated() {
		return security.Algorithms{}
	}
	_, capability := mapping.SecurityCapabilitiesToNAS(mapping.SecurityCapabilitiesTo5GS(u.capabilities(s, own("Subscriber"))))
	selected, err := a.Algorithms.Select(capability[:])
	s.check(own("AMF.Algorithms"), err)
	return selected
}

// isUnauthenticated reports whether the UE shares no key with the network, so that it can
// have only the null algorithms (TS 33.501 6.7.3.6, TS 33.401 15.2).
func (u *Subscriber) isUnauthenticated() bool { return u.Unauthenticated || !u.IMSI.IsValid() }

// own5GSKeys returns an AMF's security context as it is to be mapped.
func (u *Subscriber) own5GSKeys(s *step, c security.Context5GS) security.Context5GS {
	if u.isUnauthenticated() {
		return c.Unauthenticated()
	}
	s.check(own("AMFContext.Security"), c.Validate())
	return c
}

// keysForEPS is own5GSKeys for a UE that will use the context's EPSAlgorithms.
func (u *Subscriber) keysForEPS(s *step, c security.Context5GS) security.Context5GS {
	c = u.own5GSKeys(s, c)
	if !u.isUnauthenticated() {
		s.needIntegrity("AMFContext.Security.EPSAlgorithms", c.EPSAlgorithms)
	}
	return c
}

// ownEPSKeys returns an MME's security context as it is to be sent.
func (u *Subscriber) ownEPSKeys(s *step, c security.ContextEPS) security.ContextEPS {
	if u.isUnauthenticated() {
		return c.Unauthenticated()
	}
	s.check(own("MMEContext.Security"), c.Validate())
	s.needIntegrity("MMEContext.Security.Algorithms", c.Algorithms)
	return c
}

// needIntegrity keeps an unset field from taking an authenticated UE's protection away.
func (s *step) needIntegrity(path string, a security.Algorithms) {
	if a.Integrity == security.Null {
		s.fail(own(path), codec.ErrMissing, "null integrity is only for an unauthenticated UE")
	}
}

// checkCapability refuses an authenticated UE's that would leave the RAN only null integrity.
func (u *Subscriber) checkCapability(s *step) {
	const realAlgorithms = 0b1110
	if len(u.NetworkCapability) > 0 && !u.isUnauthenticated() && u.capabilities(s, own("Subscriber")).EIA&realAlgorithms == 0 {
		s.fail(own("Subscriber.NetworkCapability"), codec.ErrInvalid, "it has no integrity algorithm")
	}
}

// readKeys is readMMContext, but for an unauthenticated UE it needs no keys and takes no
// real algorithms.
func (u *Subscriber) readKeys(s *step, at place, mm *gtpv2.MMContext, serving ident.PLMN) security.ContextEPS {
	if !u.isUnauthenticated() || mm == nil || mm.EPS == nil {
		return u.readMMContext(s, at, mm, serving)
	}
	const noKey = 7 // TS 24.301 9.9.3.21
	eps := *mm.EPS
	if eps.KSI == noKey {
		eps.KSI = 0
	}
	return u.readMMContext(s, at, &gtpv2.MMContext{EPS: &eps}, serving).Unauthenticated()
}

// capabilitiesForRAN are those from which the target RAN node selects.
func (u *Subscriber) capabilitiesForRAN(s *step) mapping.SecurityCapabilities {
	if u.isUnauthenticated() {
		return mapping.NullSecurityCapabilities()
	}
	return u.capabilities(s, own("Subscriber"))
}
