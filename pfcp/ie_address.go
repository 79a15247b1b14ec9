package pfcp

import (
	"cmp"
	"net/netip"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
)

// UEIPAddress is the address of a UE, or a request that the UP function choose
// one (TS 29.244 8.2.62).
type UEIPAddress struct {
	IPv4 netip.Addr `json:"ipv4,omitzero"`
	IPv6 netip.Addr `json:"ipv6,omitzero"`
	// Destination makes a PDI match the packets sent to the address, not those from it.
	Destination bool `json:"destination,omitzero"`
	// ChooseIPv4 and ChooseIPv6 each stand in place of the address.
	ChooseIPv4 bool `json:"chooseIPv4,omitzero"`
	ChooseIPv6 bool `json:"chooseIPv6,omitzero"`
	// PrefixDelegationBits shortens the IPv6 prefix from /64: 4 means /60.
	PrefixDelegationBits *uint8 `json:"prefixDelegationBits,omitzero"`
	// PrefixLength is that of the IPv6 prefix, where it is not 64. In this
	// field and the one before, 0 leaves the choice to the UP function.
	PrefixLength *uint8 `json:"prefixLength,omitzero"`
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v UEIPAddress) Equal(o UEIPAddress) bool { return reflect.DeepEqual(v, o) }

// | spare | IP6PL | CHV6 | CHV4 | IPv6D | S/D | V4 | V6 |, then the fields that these announce.
const maxDelegationBits, maxPrefixLength = 64, 128

func (v *UEIPAddress) check() *codec.Error {
	switch {
	case v.ChooseIPv4 && v.IPv4.IsValid():
		return mismatch("IPv4", false, "ChooseIPv4")
	case v.ChooseIPv6 && v.IPv6.IsValid():
		return mismatch("IPv6", false, "ChooseIPv6")
	case v.PrefixDelegationBits == nil && v.PrefixLength == nil:
		return nil
	}
	return cmp.Or(atMost("PrefixDelegationBits", v.PrefixDelegationBits, maxDelegationBits), atMost("PrefixLength", v.PrefixLength, maxPrefixLength))
}

func (v *UEIPAddress) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.Destination, v.ChooseIPv4, v.ChooseIPv6 = f.Bit(3), f.Bit(5), f.Bit(6)
	if f.Bit(2) {
		v.IPv4, v.ChooseIPv4 = readUEAddress(r, "IPv4", 4, v.ChooseIPv4)
	}
	if f.Bit(1) {
		v.IPv6, v.ChooseIPv6 = readUEAddress(r, "IPv6", 16, v.ChooseIPv6)
	}
	if f.Bit(4) || f.Bit(7) {
		v.PrefixDelegationBits = readAtMost[uint8](r, "PrefixDelegationBits", f.Bit(4), 8, maxDelegationBits)
		v.PrefixLength = readAtMost[uint8](r, "PrefixLength", f.Bit(7), 8, maxPrefixLength)
	}
	return r.Done()
}

// readUEAddress reads an address that is flagged as present. Some peers flag it
// as to be chosen too, and then send zeros or nothing. A real address decides.
func readUEAddress(r *field.Reader, name string, size int, choose bool) (_ netip.Addr, stillChoose bool) {
	if !choose {
		return r.Addr(name, size), false
	}
	r.Forgive(name, field.Invalid("flagged both as present and as to be chosen"))
	if r.Left() >= size {
		if addr := r.Addr(name, size); !addr.IsUnspecified() {
			return addr, false
		}
	}
	return netip.Addr{}, true
}

func (v *UEIPAddress) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Fail("", v.check())
	w.Uint8(field.Bit(v.IPv6.IsValid()) | field.Bit(v.IPv4.IsValid())<<1 | field.Bit(v.Destination)<<2 | field.Bit(v.PrefixDelegationBits != nil)<<3 |
		field.Bit(v.ChooseIPv4)<<4 | field.Bit(v.ChooseIPv6)<<5 | field.Bit(v.PrefixLength != nil)<<6)
	w.IPv4("IPv4", v.IPv4)
	w.IPv6("IPv6", v.IPv6)
	field.WriteOptional(w, "PrefixDelegationBits", v.PrefixDelegationBits, 8)
	field.WriteOptional(w, "PrefixLength", v.PrefixLength, 8)
	return w.Done()
}

// UEIPAddressPoolIdentity names a pool that UE addresses come from (TS 29.244 8.2.128).
type UEIPAddressPoolIdentity struct {
	Name Text `json:"name"`
}

func (v *UEIPAddressPoolIdentity) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Name = readText(r, "Name", 2)
	return r.Done()
}

func (v *UEIPAddressPoolIdentity) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.CountedText("Name", string(v.Name), 2)
	return w.Done()
}

// NumberOfUEIPAddresses counts the addresses of a pool that are in use (TS 29.244 8.2.183).
type NumberOfUEIPAddresses struct {
	IPv4 *uint32 `json:"ipv4,omitzero"`
	IPv6 *uint32 `json:"ipv6,omitzero"`
}

func (v *NumberOfUEIPAddresses) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.IPv4 = field.ReadOptional[uint32](r, "IPv4", f.Bit(1), 32)
	v.IPv6 = field.ReadOptional[uint32](r, "IPv6", f.Bit(2), 32)
	return r.Done()
}

func (v *NumberOfUEIPAddresses) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.IPv4 != nil, v.IPv6 != nil)
	field.WriteOptional(w, "IPv4", v.IPv4, 32)
	field.WriteOptional(w, "IPv6", v.IPv6, 32)
	return w.Done()
}

// IPAddresses is a node's IPv4 address, its IPv6 address or both: the value of
// CP PFCP Entity IP Address, CP IP Address and MoQ Relay IP Address (TS 29.244
// 8.2.135, 8.2.199, 8.2.270).
type IPAddresses struct {
	IPv4 netip.Addr `json:"ipv4,omitzero"`
	IPv6 netip.Addr `json:"ipv6,omitzero"`
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v IPAddresses) Equal(o IPAddresses) bool { return v == o }

// readAddresses reads the start that many IEs share: flags with V6 in bit 1
// and V4 in bit 2, then the addresses, of which there must be one.
func readAddresses(r *field.Reader) (ipv4, ipv6 netip.Addr, f field.Flags) {
	f = r.Flags()
	ipv4, ipv6 = r.IPv4("IPv4", f.Bit(2)), r.IPv6("IPv6", f.Bit(1))
	r.Fail("", needAddress(ipv4, ipv6))
	return ipv4, ipv6, f
}

// writeAddresses is the inverse of readAddresses. more holds the flags from bit 3 up.
func writeAddresses(w *field.Writer, ipv4, ipv6 netip.Addr, more ...bool) {
	w.Fail("", needAddress(ipv4, ipv6))
	w.Uint8(field.PackFlags(ipv6.IsValid(), ipv4.IsValid()) | field.PackFlags(more...)<<2)
	w.IPv4("IPv4", ipv4)
	w.IPv6("IPv6", ipv6)
}

func (v *IPAddresses) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.IPv4, v.IPv6, _ = readAddresses(r)
	return r.Done()
}

func (v *IPAddresses) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeAddresses(w, v.IPv4, v.IPv6)
	return w.Done()
}

// AlternativeSMFIPAddress is another SMF that can take over a session (TS 29.244 8.2.129).
type AlternativeSMFIPAddress struct {
	IPv4      netip.Addr `json:"ipv4,omitzero"`
	IPv6      netip.Addr `json:"ipv6,omitzero"`
	Preferred bool       `json:"preferred,omitzero"` // try this one first
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v AlternativeSMFIPAddress) Equal(o AlternativeSMFIPAddress) bool { return v == o }

func (v *AlternativeSMFIPAddress) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	ipv4, ipv6, f := readAddresses(r)
	v.IPv4, v.IPv6, v.Preferred = ipv4, ipv6, f.Bit(3)
	return r.Done()
}

func (v *AlternativeSMFIPAddress) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeAddresses(w, v.IPv4, v.IPv6, v.Preferred)
	return w.Done()
}

// SourceIPAddress is the address or the subnet that packets come from (TS 29.244 8.2.138).
type SourceIPAddress struct {
	IPv4         netip.Addr `json:"ipv4,omitzero"`
	IPv6         netip.Addr `json:"ipv6,omitzero"`
	PrefixLength *uint8     `json:"prefixLength,omitzero"`
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v SourceIPAddress) Equal(o SourceIPAddress) bool { return reflect.DeepEqual(v, o) }

func (v *SourceIPAddress) addressBits() uint8 { return uint8(max(v.IPv4.BitLen(), v.IPv6.BitLen())) }

func (v *SourceIPAddress) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	ipv4, ipv6, f := readAddresses(r)
	v.IPv4, v.IPv6 = ipv4, ipv6
	v.PrefixLength = readAtMost(r, "PrefixLength", f.Bit(3), 8, v.addressBits())
	return r.Done()
}

func (v *SourceIPAddress) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeAddresses(w, v.IPv4, v.IPv6, v.PrefixLength != nil)
	field.WriteOptional(w, "PrefixLength", v.PrefixLength, 8)
	w.Fail("", atMost("PrefixLength", v.PrefixLength, v.addressBits()))
	return w.Done()
}

// IPMulticastAddress is one multicast group, a range of them, or any (TS 29.244 8.2.137).
type IPMulticastAddress struct {
	Start netip.Addr `json:"start,omitzero"`
	End   netip.Addr `json:"end,omitzero"` // for a range, of the same family as Start
	Any   bool       `json:"any,omitzero"` // in place of the addresses
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v IPMulticastAddress) Equal(o IPMulticastAddress) bool { return v == o }

func (v *IPMulticastAddress) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	ipv6, ipv4, isRange := f.Bit(1), f.Bit(2), f.Bit(3)
	switch v.Any = f.Bit(4); {
	case ipv4 && !ipv6 && !v.Any:
		v.Start, v.End = r.IPv4("Start", true), r.IPv4("End", isRange)
	case ipv6 && !ipv4 && !v.Any:
		v.Start, v.End = r.IPv6("Start", true), r.IPv6("End", isRange)
	case ipv4 || ipv6 || isRange || !v.Any:
		r.Fail("", field.Invalid("flags %#02x name no single address, range or any", uint8(f)))
	}
	return r.Done()
}

func (v *IPMulticastAddress) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.One(v.Start.IsValid(), v.Any)
	if v.End.IsValid() && v.End.BitLen() != v.Start.BitLen() {
		w.Refuse("End", "not of the family of Start")
	}
	w.Flags(v.Start.Is6(), v.Start.Is4(), v.End.IsValid(), v.Any)
	writeAddress(w, "Start", v.Start)
	writeAddress(w, "End", v.End)
	return w.Done()
}

// MappedN6IPAddress is the address that stands for the UE's on N6, or a request
// that the UP function choose it (TS 29.244 8.2.242).
type MappedN6IPAddress struct {
	IPv4       netip.Addr `json:"ipv4,omitzero"`
	ChooseIPv4 bool       `json:"chooseIPv4,omitzero"`
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v MappedN6IPAddress) Equal(o MappedN6IPAddress) bool { return v == o }

func (v *MappedN6IPAddress) check() *codec.Error {
	if v.ChooseIPv4 && v.IPv4.IsValid() {
		return mismatch("IPv4", false, "ChooseIPv4")
	}
	return nil
}

func (v *MappedN6IPAddress) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.ChooseIPv4 = f.Bit(1)
	if f.Bit(2) {
		v.IPv4, v.ChooseIPv4 = readUEAddress(r, "IPv4", 4, v.ChooseIPv4)
	}
	return r.Done()
}

func (v *MappedN6IPAddress) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Fail("", v.check())
	w.Flags(v.ChooseIPv4, v.IPv4.IsValid())
	w.IPv4("IPv4", v.IPv4)
	return w.Done()
}
