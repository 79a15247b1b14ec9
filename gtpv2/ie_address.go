package gtpv2

import (
	"net/netip"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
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

// | spare (5) | PDN type (3) | prefix length and IPv6, if it has them | IPv4, if it has one |
const pdnTypeMask, paaPrefixBits = 0x07, 64

// A length other than 64 goes only with the zeros of DynamicPAA.
func (v *PAA) breach() string {
	if v.IPv6.IsValid() && v.IPv6.Bits() != paaPrefixBits && !v.IPv6.Addr().IsUnspecified() {
		return "the IPv6 prefix length is not 64"
	}
	return ""
}

func (v *PAA) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Type = PDNType(r.Uint8("Type") & pdnTypeMask)
	r.Range("Type", uint64(v.Type), uint64(PDNTypeIPv4), uint64(PDNTypeEthernet))
	if v.Type.hasIPv6() {
		bits := int(r.Uint8("IPv6"))
		if r.Forgive("IPv6", field.Count(bits, 0, 128, "bits of prefix")) {
			bits = paaPrefixBits
		}
		v.IPv6 = netip.PrefixFrom(r.Addr("IPv6", 16), bits)
	}
	v.IPv4 = r.IPv4("IPv4", v.Type.hasIPv4())
	return r.Done()
}

func (v *PAA) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Range("Type", uint64(v.Type), uint64(PDNTypeIPv4), uint64(PDNTypeEthernet))
	w.Uint8(uint8(v.Type))
	if v.Type.hasIPv6() {
		writePrefixLength(w, "IPv6", v.IPv6)
		w.IPv6("IPv6", v.IPv6.Addr())
	} else if v.IPv6 != (netip.Prefix{}) {
		w.Refuse("IPv6", "the PDN type has no IPv6 prefix")
	}
	if v.Type.hasIPv4() {
		writeIPv4(w, "IPv4", v.IPv4)
	} else if v.IPv4.IsValid() {
		w.Refuse("IPv4", "the PDN type has no IPv4 address")
	}
	return w.Done()
}

func writePrefixLength(w *field.Writer, name string, p netip.Prefix) {
	if !p.IsValid() {
		w.Fail(name, field.Missing("no valid prefix"))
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

func (v *IP4CP) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	bits := r.Uint8("DefaultRouter")
	r.Range("DefaultRouter", uint64(bits), 0, 32)
	v.DefaultRouter = netip.PrefixFrom(r.Addr("DefaultRouter", 4), int(bits))
	return r.Done()
}

func (v *IP4CP) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writePrefixLength(w, "DefaultRouter", v.DefaultRouter)
	writeIPv4(w, "DefaultRouter", v.DefaultRouter.Addr())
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

func (v *RemoteUEIPInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	flags := r.Uint8("")
	r.Range("", uint64(flags&remoteAddressType), 0, remoteIPv6)
	switch flags & remoteAddressType {
	case remoteIPv4:
		addr := r.Addr("IPv4", 4)
		if v.NoPort = r.Left() == 0; v.NoPort {
			v.IPv4 = netip.AddrPortFrom(addr, 0)
		} else {
			v.IPv4 = netip.AddrPortFrom(addr, r.Uint16("IPv4"))
		}
		if flags&remoteUDPRange != 0 {
			v.UDPPorts = field.Copy(a, PortRange{r.Uint16("UDPPorts"), r.Uint16("UDPPorts")})
		}
		if flags&remoteTCPRange != 0 {
			v.TCPPorts = field.Copy(a, PortRange{r.Uint16("TCPPorts"), r.Uint16("TCPPorts")})
		}
	case remoteIPv6:
		var addr [16]byte
		copy(addr[:], r.Octets("IPv6", 8))
		v.IPv6 = netip.PrefixFrom(netip.AddrFrom16(addr), 64)
	}
	return r.Done()
}

func (v *RemoteUEIPInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	v4, v6 := v.IPv4 != netip.AddrPort{}, v.IPv6 != netip.Prefix{}
	ranges := field.Bit(v.UDPPorts != nil)*remoteUDPRange | field.Bit(v.TCPPorts != nil)*remoteTCPRange
	w.Uint8(ranges | field.PackFlags(v4, v6))
	switch {
	case v4 && v6:
		w.Refuse("", "both IPv4 and IPv6")
	case v.NoPort && (!v4 || v.IPv4.Port() != 0 || ranges != 0):
		w.Refuse("NoPort", "it goes with an IPv4 address alone")
	case v4:
		writeIPv4(w, "IPv4", v.IPv4.Addr())
		if !v.NoPort {
			w.Uint16(v.IPv4.Port())
		}
		writePortRange(w, v.UDPPorts)
		writePortRange(w, v.TCPPorts)
	case ranges != 0:
		w.Refuse("IPv4", "port ranges need an IPv4 address")
	case v6:
		if v.IPv6.Bits() != 64 || v.IPv6 != v.IPv6.Masked() {
			w.Refuse("IPv6", "want a prefix of 64 bits and no more")
		}
		addr := v.IPv6.Addr().As16()
		w.Octets(addr[:8])
	}
	return w.Done()
}

func writePortRange(w *field.Writer, ports *PortRange) {
	if ports != nil {
		w.Uint16(ports.Low)
		w.Uint16(ports.High)
	}
}
