package gtpv2

import (
	"net/netip"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/tlv"
)

// PAA is the PDN Address Allocation IE (8.14). It holds just the addresses that
// its type calls for, and none for Non-IP and Ethernet.
type PAA struct {
	Type PDNType    `json:"type"`
	IPv4 netip.Addr `json:"ipv4,omitzero"`
	// IPv6 is the prefix, 64 bits long, with the interface identifier in the
	// address's low half, as in 2001:db8::1/64.
	IPv6 netip.Prefix `json:"ipv6,omitzero"`
}

// DynamicPAA returns the PAA by which a Create Session Request leaves the
// addresses to the PGW: all zeros, the prefix length too (table 7.2.1-1).
func DynamicPAA(t PDNType) PAA {
	v := PAA{Type: t}
	if t.hasIPv4() {
		v.IPv4 = netip.IPv4Unspecified()
	}
	if t.hasIPv6() {
		v.IPv6 = netip.PrefixFrom(netip.IPv6Unspecified(), 0)
	}
	return v
}

// Equal is v == other. It lets go-cmp compare the addresses.
func (v PAA) Equal(other PAA) bool { return v == other }

func (t PDNType) hasIPv4() bool { return t == PDNTypeIPv4 || t == PDNTypeIPv4v6 }
func (t PDNType) hasIPv6() bool { return t == PDNTypeIPv6 || t == PDNTypeIPv4v6 }

// A length other than 64 goes only with the zeros of DynamicPAA.
func (v *PAA) breach() string {
	if v.IPv6.IsValid() && v.IPv6.Bits() != 64 && !v.IPv6.Addr().IsUnspecified() {
		return "the IPv6 prefix length is not 64"
	}
	return ""
}

func (v *PAA) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	r.part("Type", &v.Type)
	if v.Type.hasIPv6() {
		v.IPv6 = r.prefix("IPv6", 16)
	}
	if v.Type.hasIPv4() {
		v.IPv4 = r.addr("IPv4", 4)
	}
	return r.Done()
}

func (v *PAA) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.part("Type", v.Type.append)
	if v.Type.hasIPv6() {
		w.prefixLength("IPv6", v.IPv6)
		w.IPv6("IPv6", v.IPv6.Addr())
	} else if v.IPv6 != (netip.Prefix{}) {
		w.refuse("IPv6", "the PDN type has no IPv6 prefix")
	}
	if v.Type.hasIPv4() {
		w.ipv4("IPv4", v.IPv4)
	} else if v.IPv4.IsValid() {
		w.refuse("IPv4", "the PDN type has no IPv4 address")
	}
	return w.Done()
}

// prefix reads a length in bits and then an address, whose other bits it keeps.
func (r *valueReader) prefix(field string, octets int) netip.Prefix {
	bits := r.uint8(field)
	r.check(field, uint64(bits), 0, 8*uint64(octets))
	return netip.PrefixFrom(r.addr(field, octets), int(bits))
}

func (w *valueWriter) prefixLength(field string, p netip.Prefix) {
	if !p.IsValid() {
		w.refuse(field, "no valid prefix")
	}
	w.Uint8(uint8(p.Bits()))
}

// IP4CP is the IPv4 Configuration Parameters IE (8.97), for a UE on trusted WLAN.
type IP4CP struct {
	// DefaultRouter is the router's address with the subnet's prefix length, as in 192.0.2.1/24.
	DefaultRouter netip.Prefix `json:"defaultRouter"`
}

// Equal is v == other. It lets go-cmp compare the prefix.
func (v IP4CP) Equal(other IP4CP) bool { return v == other }

func (v *IP4CP) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.DefaultRouter = r.prefix("DefaultRouter", 4)
	return r.Done()
}

func (v *IP4CP) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.prefixLength("DefaultRouter", v.DefaultRouter)
	w.ipv4("DefaultRouter", v.DefaultRouter.Addr())
	return w.Done()
}

// RemoteUEIPInformation is the Remote UE IP Information IE (8.124): the address
// of a UE behind a relay (TS 24.301 9.9.4.20). It has IPv4, IPv6 or neither.
type RemoteUEIPInformation struct {
	// IPv4 is the address and one of the ports that the relay's NAT gave the UE.
	IPv4 netip.AddrPort `json:"ipv4,omitzero"`
	// NoPort says that the IE ends after the IPv4 address, as some peers send it.
	NoPort bool `json:"noPort,omitzero"`
	// UDPPorts and TCPPorts are all the ports of the UE at the IPv4 address.
	UDPPorts *PortRange `json:"udpPorts,omitzero"`
	TCPPorts *PortRange `json:"tcpPorts,omitzero"`
	// IPv6 is a prefix of 64 bits, with no other bit set.
	IPv6 netip.Prefix `json:"ipv6,omitzero"`
}

// PortRange is the ports from Low to High, both included.
type PortRange struct {
	Low  uint16 `json:"low"`
	High uint16 `json:"high"`
}

// Equal reports whether all fields are equal. It lets go-cmp compare the addresses.
func (v RemoteUEIPInformation) Equal(other RemoteUEIPInformation) bool {
	return reflect.DeepEqual(v, other)
}

// | spare (3) | UDP range | TCP range | address type (3) |
const (
	remoteIPv4, remoteIPv6, remoteAddressType = 1, 2, 0x07
	remoteTCPRange, remoteUDPRange            = 0x08, 0x10
)

func (v *RemoteUEIPInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	flags := r.uint8("")
	r.check("", uint64(flags&remoteAddressType), 0, remoteIPv6)
	switch flags & remoteAddressType {
	case remoteIPv4:
		addr := r.addr("IPv4", 4)
		if v.NoPort = r.Left() == 0; v.NoPort {
			v.IPv4 = netip.AddrPortFrom(addr, 0)
		} else {
			v.IPv4 = netip.AddrPortFrom(addr, r.uint16("IPv4"))
		}
		if flags&remoteUDPRange != 0 {
			v.UDPPorts = &PortRange{r.uint16("UDPPorts"), r.uint16("UDPPorts")}
		}
		if flags&remoteTCPRange != 0 {
			v.TCPPorts = &PortRange{r.uint16("TCPPorts"), r.uint16("TCPPorts")}
		}
	case remoteIPv6:
		var addr [16]byte
		copy(addr[:], r.octets("IPv6", 8))
		v.IPv6 = netip.PrefixFrom(netip.AddrFrom16(addr), 64)
	}
	return r.Done()
}

func (v *RemoteUEIPInformation) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	v4, v6 := v.IPv4 != netip.AddrPort{}, v.IPv6 != netip.Prefix{}
	ranges := tlv.Bit(v.UDPPorts != nil)*remoteUDPRange | tlv.Bit(v.TCPPorts != nil)*remoteTCPRange
	w.Uint8(ranges | tlv.PackFlags(v4, v6))
	switch {
	case v4 && v6:
		w.refuse("", "both IPv4 and IPv6")
	case v.NoPort && (!v4 || v.IPv4.Port() != 0 || ranges != 0):
		w.refuse("NoPort", "it goes with an IPv4 address alone")
	case v4:
		w.ipv4("IPv4", v.IPv4.Addr())
		if !v.NoPort {
			w.Uint16(v.IPv4.Port())
		}
		w.portRange(v.UDPPorts)
		w.portRange(v.TCPPorts)
	case ranges != 0:
		w.refuse("IPv4", "port ranges need an IPv4 address")
	case v6:
		if v.IPv6.Bits() != 64 || v.IPv6 != v.IPv6.Masked() {
			w.refuse("IPv6", "want a prefix of 64 bits and no more")
		}
		addr := v.IPv6.Addr().As16()
		w.octets(addr[:8])
	}
	return w.Done()
}

func (w *valueWriter) portRange(ports *PortRange) {
	if ports != nil {
		w.Uint16(ports.Low)
		w.Uint16(ports.High)
	}
}
