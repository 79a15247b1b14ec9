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

func defaultBearersOf(connections []PDNConnection) (set mapping.EBISet) {
	for i := range connections {
		add(&set, connections[i].LinkedEBI)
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

// narrowed is keep for a result that is only read. It makes no copy if nothing goes.
func narrowed(connections []PDNConnection, bearers mapping.EBISet) []PDNConnection {
	held := bearersOf(connections...) | defaultBearersOf(connections)
	if len(connections) > 0 && held&^bearers == 0 {
		return slices.Clip(connections)
	}
	return keep(connections, bearers)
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
