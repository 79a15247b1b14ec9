package n26

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
)

// A blame says whose fault it is if an IE of a PDN connection is unusable.
type blame func(place) place

func onPeer(p place) place { return p.inConnection() }

func onCaller(p place) place {
	p.source = inContext
	return p.inConnection()
}

// checkEBIs fails unless each of an MME's own connections and bearers has an EBI to itself.
// Release names by those what stays behind, and would otherwise delete what has moved.
func (s *step) checkEBIs(connections []PDNConnection) {
	var all mapping.EBISet
	for _, c := range connections {
		s.checkNewEBI(onCaller(mandatory("LinkedEBI", gtpv2.IETypeEBI, 0)), c.LinkedEBI, all)
		for _, b := range c.BearerContexts {
			s.checkNewEBI(onCaller(bearerEBI()), b.EBI, all)
			add(&all, b.EBI)
		}
		add(&all, c.LinkedEBI)
	}
}

// withUplinks returns an MME's connections without the bearers that have no endpoint at its SGW.
// It fails only if that leaves none.
func (s *step) withUplinks(connections []PDNConnection) []PDNConnection {
	var sound mapping.EBISet
	v := sieve{whole: s}
	for _, c := range connections {
		for i := range c.BearerContexts {
			b := &c.BearerContexts[i]
			part := s.part()
			part.endpoint(own("PDNConnections.BearerContexts.SGWFTEID"), &b.SGWFTEID)
			if v.passes(&part) {
				add(&sound, b.EBI)
			}
		}
	}
	usable := narrowed(connections, sound)
	v.need(usable != nil)
	return usable
}

// usableConnections returns a peer's connections without those that are faulty, and without
// any faulty dedicated bearer. It fails only if that leaves none.
func (s *step) usableConnections(connections []PDNConnection) []PDNConnection {
	return s.siftConnections(onPeer, connections)
}

func (s *step) siftConnections(at blame, connections []PDNConnection) (usable []PDNConnection) {
	// Where two bearers have one EBI, a default bearer keeps it.
	var defaults, taken mapping.EBISet
	for _, c := range connections {
		if has(bearersOf(c), c.LinkedEBI) {
			add(&defaults, c.LinkedEBI)
		}
	}
	v := sieve{whole: s}
	for i, c := range connections {
		part := s.part()
		part.checkConnection(at, &c)
		linked := slices.IndexFunc(c.BearerContexts, func(b bearerContext) bool { return b.EBI == c.LinkedEBI })
		if !part.failed() {
			part.checkBearer(at, &c.BearerContexts[linked], taken)
		}
		if !v.passes(&part) {
			continue
		}
		c.BearerContexts = s.siftBearers(at, c.BearerContexts, linked, taken|defaults)
		taken |= bearersOf(c)
		if len(c.BearerContexts) == len(connections[i].BearerContexts) {
			usable = appendFrom(usable, connections, i)
		} else {
			usable = append(usable, c)
		}
	}
	v.need(usable != nil)
	return usable
}

// siftBearers returns the default bearer, at index linked, and the sound ones of the others.
func (s *step) siftBearers(at blame, bearers []bearerContext, linked int, taken mapping.EBISet) []bearerContext {
	var usable []bearerContext
	for i := range bearers {
		part := s.part()
		if i != linked {
			part.checkBearer(at, &bearers[i], taken)
		}
		if !s.forgive(&part) {
			add(&taken, bearers[i].EBI)
			usable = appendFrom(usable, bearers, i)
		}
	}
	return usable
}

// appendFrom appends all[i]. While kept is just the start of all, it shares that memory, so
// nothing may be written through the result.
func appendFrom[T any](kept, all []T, i int) []T {
	if len(kept) == i && (i == 0 || &kept[0] == &all[0]) {
		return all[: i+1 : i+1]
	}
	return append(kept, all[i])
}

// checkConnection checks all but the content of the bearers.
func (s *step) checkConnection(at blame, c *PDNConnection) {
	s.need(at(mandatory("APN", gtpv2.IETypeAPN, 0)), c.APN != "")
	s.need(at(mandatory("APNAMBR", gtpv2.IETypeAMBR, 0)), !lacks(c.Unknown, "APNAMBR"))
	s.endpoint(at(mandatory("PGWFTEID", gtpv2.IETypeFTEID, 0)), &c.PGWFTEID)

	v4 := at(conditional("IPv4Address", gtpv2.IETypeIPAddress, 0))
	if c.IPv4Address != nil && !c.IPv4Address.Is4() {
		s.fail(v4, codec.ErrInvalid, "%v is not an IPv4 address", c.IPv4Address.Addr)
	}
	if c.IPv6Address != nil && !c.IPv6Address.Is6() {
		s.fail(at(conditional("IPv6Address", gtpv2.IETypeIPAddress, 1)), codec.ErrInvalid, "%v is not an IPv6 address", c.IPv6Address.Addr)
	}
	s.need(v4, typeOf(c) != 0)

	s.need(at(conditional("BearerContexts", gtpv2.IETypeBearerContext, 0)), len(c.BearerContexts) > 0)
	linked := at(mandatory("LinkedEBI", gtpv2.IETypeEBI, 0))
	s.need(linked, !lacks(c.Unknown, "LinkedEBI"))
	if !has(bearersOf(*c), c.LinkedEBI) {
		s.fail(linked, codec.ErrInvalid, "%d is not among the bearers %v of APN %q", c.LinkedEBI, bearersOf(*c), c.APN)
	}
}

func (s *step) checkBearer(at blame, b *bearerContext, taken mapping.EBISet) {
	ebi := at(bearerEBI())
	s.need(ebi, !lacks(b.Unknown, "EBI"))
	s.checkNewEBI(ebi, b.EBI, taken)

	qos := at(mandatory("BearerQoS", gtpv2.IETypeBearerQoS, 0).inBearer())
	s.need(qos, !lacks(b.Unknown, "BearerQoS"))
	read, err := mapping.BearerQoSFromGTPv2(b.BearerQoS)
	s.check(qos, err)
	// Some values are read but cannot be passed on, such as a GBR class with no rates.
	_, err = mapping.BearerQoSToGTPv2(read)
	s.check(qos, err)
	s.endpoint(at(bearerFTEID("PGWFTEID", 1)), b.PGWFTEID)
}

func (s *step) checkNewEBI(at place, ebi gtpv2.EBI, seen mapping.EBISet) {
	switch {
	case ebi < 1 || ebi > 15:
		s.fail(at, codec.ErrInvalid, "EBI %d: want 1 to 15", ebi)
	case has(seen, ebi):
		s.fail(at, codec.ErrRepeated, "EBI %d", ebi)
	}
}

func lacks(u *gtpv2.Unknown, field string) bool { return u != nil && slices.Contains(u.Missing, field) }

func isNewEBI(ebi gtpv2.EBI, seen mapping.EBISet) bool {
	return ebi >= 1 && ebi <= 15 && !has(seen, ebi)
}
