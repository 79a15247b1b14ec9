package n26

import (
	"encoding"
	"errors"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
)

// PDNConnection is a session in the form that EPS gives it. An SMF makes one for
// the AMF to relay, an MME keeps it, and it encodes on its own as Nsmf carries it.
type PDNConnection = gtpv2.ForwardRelocationRequestPDNConnection

type bearerContext = gtpv2.ForwardRelocationRequestBearerContext

// BearerSetup is a bearer that the target admitted, with its tunnel for forwarded
// data if it has one. It too encodes on its own.
type BearerSetup = gtpv2.ForwardRelocationResponseBearerContext

// checkConnections checks all that the steps read of a UE's connections, and
// returns their bearers. With fromPeer, a fault is blamed on the message.
func (s *step) checkConnections(connections []PDNConnection, fromPeer bool) (all mapping.EBISet) {
	at := func(p place) place {
		if fromPeer {
			return p
		}
		return own(p.path)
	}
	for i := range connections {
		c := &connections[i]
		s.need(at(mandatory("APN", gtpv2.IETypeAPN, 0).inConnection()), c.APN != "")
		s.need(at(mandatory("APNAMBR", gtpv2.IETypeAMBR, 0).inConnection()), !lacks(c.Unknown, "APNAMBR"))
		s.endpoint(at(mandatory("PGWFTEID", gtpv2.IETypeFTEID, 0).inConnection()), &c.PGWFTEID)
		s.checkAddresses(at, c)
		s.need(at(conditional("BearerContexts", gtpv2.IETypeBearerContext, 0).inConnection()), len(c.BearerContexts) > 0)

		var own mapping.EBISet
		for j := range c.BearerContexts {
			b := &c.BearerContexts[j]
			ebi := at(mandatory("EBI", gtpv2.IETypeEBI, 0).inBearer().inConnection())
			s.need(ebi, !lacks(b.Unknown, "EBI"))
			s.checkNewEBI(ebi, b.EBI, all)
			add(&all, b.EBI)
			add(&own, b.EBI)
			qos := at(mandatory("BearerQoS", gtpv2.IETypeBearerQoS, 0).inBearer().inConnection())
			s.need(qos, !lacks(b.Unknown, "BearerQoS"))
			_, err := mapping.BearerQoSFromGTPv2(b.BearerQoS)
			s.check(qos, err)
			s.endpoint(at(conditional("PGWFTEID", gtpv2.IETypeFTEID, 1).inBearer().inConnection()), b.PGWFTEID)
		}
		linked := at(mandatory("LinkedEBI", gtpv2.IETypeEBI, 0).inConnection())
		if s.need(linked, !lacks(c.Unknown, "LinkedEBI")) && !has(own, c.LinkedEBI) {
			s.fail(linked, codec.ErrInvalid, "%d is not among the bearers %v of APN %q", c.LinkedEBI, own, c.APN)
		}
		if s.failed() {
			return 0
		}
	}
	return all
}

func (s *step) checkNewEBI(at place, ebi gtpv2.EBI, seen mapping.EBISet) {
	switch {
	case ebi < 1 || ebi > 15:
		s.fail(at, codec.ErrInvalid, "EBI %d: want 1 to 15", ebi)
	case has(seen, ebi):
		s.fail(at, codec.ErrRepeated, "EBI %d", ebi)
	}
}

func (s *step) checkAddresses(at func(place) place, c *PDNConnection) {
	v4 := at(conditional("IPv4Address", gtpv2.IETypeIPAddress, 0).inConnection())
	v6 := at(conditional("IPv6Address", gtpv2.IETypeIPAddress, 1).inConnection())
	if c.IPv4Address != nil && !c.IPv4Address.Is4() {
		s.fail(v4, codec.ErrInvalid, "%v is not an IPv4 address", c.IPv4Address.Addr)
	}
	if c.IPv6Address != nil && !c.IPv6Address.Is6() {
		s.fail(v6, codec.ErrInvalid, "%v is not an IPv6 address", c.IPv6Address.Addr)
	}
	s.need(v4, typeOf(c) != 0)
}

func lacks(u *gtpv2.Unknown, field string) bool { return u != nil && slices.Contains(u.Missing, field) }

// typeOf gives 0 for a connection of an IP type that has no address. The PDN Type
// IE is sent only for the others (TS 29.274 table 7.3.1-2).
func typeOf(c *PDNConnection) gtpv2.PDNType {
	switch t := valueOf(c.PDNType); {
	case t == gtpv2.PDNTypeNonIP || t == gtpv2.PDNTypeEthernet:
		return t
	case c.IPv4Address != nil && c.IPv6Address != nil:
		return gtpv2.PDNTypeIPv4v6
	case c.IPv4Address != nil:
		return gtpv2.PDNTypeIPv4
	case c.IPv6Address != nil:
		return gtpv2.PDNTypeIPv6
	}
	return 0
}

func bearersOf(connections ...PDNConnection) (set mapping.EBISet) {
	for i := range connections {
		for j := range connections[i].BearerContexts {
			add(&set, connections[i].BearerContexts[j].EBI)
		}
	}
	return set
}

func linksOf(connections []PDNConnection) (l links) {
	for i := range connections {
		for _, b := range connections[i].BearerContexts {
			l[b.EBI&15] = mapping.EBI(connections[i].LinkedEBI)
		}
	}
	return l
}

// keep returns a copy of the connections with only the given bearers, and without
// those that then have no default bearer. The copy's lists may be written to.
func keep(connections []PDNConnection, bearers mapping.EBISet) (kept []PDNConnection) {
	for _, c := range connections {
		if has(bearers, c.LinkedEBI) {
			c.BearerContexts = slices.DeleteFunc(slices.Clone(c.BearerContexts), func(b bearerContext) bool { return !has(bearers, b.EBI) })
			kept = append(slices.Grow(kept, len(connections)-len(kept)), c)
		}
	}
	return kept
}

func ambrsOf(connections []PDNConnection, bearers mapping.EBISet) []mapping.BitRates {
	rates := make([]mapping.BitRates, 0, len(connections))
	for i := range connections {
		if has(bearers, connections[i].LinkedEBI) {
			rates = append(rates, mapping.AMBRFromGTPv2(connections[i].APNAMBR))
		}
	}
	return rates
}

func isGBR(b *bearerContext) bool {
	qos, err := mapping.BearerQoSFromGTPv2(b.BearerQoS)
	return err == nil && qos.IsGBR()
}

// Capabilities is what the node that a session goes to can take, besides IP
// (TS 29.502 6.1.6.2.38).
type Capabilities struct {
	NonIP, Ethernet bool
	// UPIntegrity is user plane integrity protection in EPS, by both UE and MME.
	UPIntegrity bool
}

func capabilitiesOf(p mapping.Policy) Capabilities {
	return Capabilities{NonIP: !p.IPOnly, Ethernet: p.EthernetPDN}
}

func (c Capabilities) takes(connection *PDNConnection) bool {
	switch typeOf(connection) {
	case gtpv2.PDNTypeNonIP:
		return c.NonIP
	case gtpv2.PDNTypeEthernet:
		return c.Ethernet
	}
	return true
}

// recode moves a PDN connection between its two tables by way of its octets, so
// that IEs unknown to this release are relayed too (TS 29.274 table 7.3.6-3, note 5).
func (s *step) recode(at place, to encoding.BinaryUnmarshaler, from encoding.BinaryMarshaler) {
	b, err := from.MarshalBinary()
	s.check(at, err)
	if s.failed() {
		return
	}
	// What is readable is checked afterwards, and one table asks for more than the other.
	if err := to.UnmarshalBinary(b); !errors.Is(err, codec.ErrMissing) {
		s.check(at, err)
	}
}
