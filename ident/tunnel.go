package ident

import (
	"net/netip"
	"strings"
)

// TunnelEndpoint is the receiving end of a GTP tunnel: a TEID at an IPv4
// address, an IPv6 address or both.
type TunnelEndpoint struct {
	TEID uint32
	IPv4 netip.Addr
	IPv6 netip.Addr
}

// NewTunnelEndpoint returns the endpoint at one address of either family. An
// IPv4-mapped address counts as IPv4, and a zone is dropped.
func NewTunnelEndpoint(teid uint32, addr netip.Addr) TunnelEndpoint {
	if addr = addr.Unmap(); addr.Is4() {
		return TunnelEndpoint{TEID: teid, IPv4: addr}
	}
	return TunnelEndpoint{TEID: teid, IPv6: addr.WithZone("")}
}

// ParseTunnelEndpoint reads "0x" and the TEID as 8 hex digits, "@", and one
// address or an IPv4 and an IPv6 address with a comma between them.
func ParseTunnelEndpoint(s string) (TunnelEndpoint, error) {
	rest, prefixed := cutPrefix(s, "0x")
	teidText, addresses, _ := strings.Cut(rest, "@")
	teid, teidOK := parseDigits(teidText, 16, 8)
	first, second, both := strings.Cut(addresses, ",")

	e := TunnelEndpoint{TEID: uint32(teid)}
	addr, err := netip.ParseAddr(first)
	switch {
	case err != nil:
	case both:
		e.IPv4 = addr
		e.IPv6, err = netip.ParseAddr(second)
	case addr.Is4():
		e.IPv4 = addr
	default:
		e.IPv6 = addr
	}
	if err != nil || !prefixed || !teidOK || !e.IsValid() {
		return TunnelEndpoint{}, syntaxError("tunnel endpoint", s, "TEID@IPv4, TEID@IPv6 or TEID@IPv4,IPv6, as in 0x0000002a@192.0.2.1")
	}
	return e, nil
}

// Addr returns the IPv4 address if there is one, and otherwise the IPv6 address.
func (e TunnelEndpoint) Addr() netip.Addr {
	if e.IPv4.IsValid() {
		return e.IPv4
	}
	return e.IPv6
}

// IsValid reports whether there is an address, and each is of its field's
// family and has no zone.
func (e TunnelEndpoint) IsValid() bool {
	return e.Addr().IsValid() &&
		(e.IPv4.Is4() || !e.IPv4.IsValid()) &&
		!e.IPv6.Is4() && e.IPv6.Zone() == ""
}

// Equal is e == other. It lets go-cmp compare the addresses.
func (e TunnelEndpoint) Equal(other TunnelEndpoint) bool { return e == other }

func (e TunnelEndpoint) appendText(b []byte) []byte {
	b = append(appendDigits(append(b, "0x"...), uint64(e.TEID), 16, 8), '@')
	b = e.IPv4.AppendTo(b)
	if e.IPv4.IsValid() && e.IPv6.IsValid() {
		b = append(b, ',')
	}
	return e.IPv6.AppendTo(b)
}
