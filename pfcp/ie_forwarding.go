package pfcp

import (
	"encoding/binary"
	"net/netip"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
)

// RedirectInformation sends a user's traffic to another server (TS 29.244 8.2.20).
type RedirectInformation struct {
	Type    RedirectAddressType `json:"type"`
	Address Text                `json:"address,omitzero"` // an IP address as text, a URL or a SIP URI
	// OtherAddress is the second address of the types that have both families.
	// With the other types some peers send it empty.
	OtherAddress *Text  `json:"otherAddress,omitzero"`
	Port         uint16 `json:"port,omitzero"` // for the types that name a port
	// NoAddressLength leaves out even the length of the address, which type
	// Port has no use for. The figure has it, but some peers do not.
	NoAddressLength bool `json:"noAddressLength,omitzero"`
}

func (v RedirectAddressType) hasBothFamilies() bool {
	return v == RedirectAddressTypeIPv4v6 || v == RedirectAddressTypeIPv4v6AndPort
}

func (v RedirectAddressType) hasPort() bool {
	return v >= RedirectAddressTypePort && v <= RedirectAddressTypeIPv4v6AndPort
}

func (v *RedirectInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Type = RedirectAddressType(r.Uint8("Type") & 0x0f)
	if v.NoAddressLength = v.Type == RedirectAddressTypePort && r.Left() == 2; !v.NoAddressLength {
		v.Address = readText(r, "Address", 2)
	}
	// No flag marks the other address: it is there if it fits before the port.
	const lengthSize, portSize = 2, 2
	room := r.Left() - lengthSize - portSize*int(field.Bit(v.Type.hasPort()))
	fits := room >= 0 && int(binary.BigEndian.Uint16(r.Peek())) <= room
	v.OtherAddress = readOptionalText(r, "OtherAddress", fits || v.Type.hasBothFamilies(), 2)
	if v.Type.hasPort() {
		v.Port = r.Uint16("Port")
	}
	return r.Done()
}

func (v *RedirectInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	if v.Type.hasBothFamilies() && v.OtherAddress == nil {
		w.Fail("", mismatch("OtherAddress", true, "Type"))
	}
	w.Bits("Type", uint64(v.Type), 4)
	if !v.NoAddressLength {
		w.CountedText("Address", string(v.Address), 2)
	} else if v.Type != RedirectAddressTypePort || v.Address != "" || v.OtherAddress != nil {
		w.Refuse("NoAddressLength", "needs type Port and no address")
	}
	writeOptionalText(w, "OtherAddress", v.OtherAddress, 2)
	if v.Type.hasPort() {
		w.Uint16(v.Port)
	} else if v.Port != 0 {
		w.Fail("", mismatch("Port", false, "Type"))
	}
	return w.Done()
}

// ForwardingPolicy refers to traffic steering that is configured in the UP
// function (TS 29.244 8.2.23).
type ForwardingPolicy struct {
	Name Text `json:"name"` // at most 255 octets
}

func (v *ForwardingPolicy) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Name = readText(r, "Name", 1)
	return r.Done()
}

func (v *ForwardingPolicy) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.CountedText("Name", string(v.Name), 1)
	return w.Done()
}

// HeaderEnrichment is a header field to add to uplink requests (TS 29.244 8.2.67).
type HeaderEnrichment struct {
	Type  HeaderType `json:"type"`
	Name  Text       `json:"name"`  // at most 255 octets
	Value Text       `json:"value"` // likewise
}

func (v *HeaderEnrichment) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Type = HeaderType(r.Uint8("Type") & 0x1f)
	v.Name = readText(r, "Name", 1)
	v.Value = readText(r, "Value", 1)
	return r.Done()
}

func (v *HeaderEnrichment) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Bits("Type", uint64(v.Type), 5)
	w.CountedText("Name", string(v.Name), 1)
	w.CountedText("Value", string(v.Value), 1)
	return w.Done()
}

// TransportAddress is one end of a flow. Any of its fields may be absent.
type TransportAddress struct {
	IPv4 netip.Addr `json:"ipv4,omitzero"`
	IPv6 netip.Addr `json:"ipv6,omitzero"`
	Port *uint16    `json:"port,omitzero"`
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v TransportAddress) Equal(o TransportAddress) bool { return reflect.DeepEqual(v, o) }

// readTransportAddress reads the fields that the low three bits of f announce.
func readTransportAddress(r *field.Reader, f field.Flags) TransportAddress {
	return TransportAddress{IPv4: r.IPv4("IPv4", f.Bit(1)), IPv6: r.IPv6("IPv6", f.Bit(2)), Port: field.ReadOptional[uint16](r, "Port", f.Bit(3), 16)}
}

func (v TransportAddress) flags() uint8 {
	return field.PackFlags(v.IPv4.IsValid(), v.IPv6.IsValid(), v.Port != nil)
}

func writeTransportAddress(w *field.Writer, name string, v TransportAddress) {
	inner := field.NewWriter(w.B)
	inner.IPv4("IPv4", v.IPv4)
	inner.IPv6("IPv6", v.IPv6)
	field.WriteOptional(inner, "Port", v.Port, 16)
	b, err := inner.Done()
	w.Take(name, b, err)
}

// IPAddressAndPortNumberReplacement rewrites the addresses and ports of a
// user's packets (TS 29.244 8.2.200).
type IPAddressAndPortNumberReplacement struct {
	Destination TransportAddress `json:"destination,omitzero"`
	Source      TransportAddress `json:"source,omitzero"`
	// UseMappedN6Address makes the Mapped N6 IP Address the source, in place
	// of the fields above.
	UseMappedN6Address bool `json:"useMappedN6Address,omitzero"`
	// OneFlagOctet leaves out the spare octet after the flags. The clause's
	// figure has it and its text does not, and some peers follow the text.
	OneFlagOctet bool `json:"oneFlagOctet,omitzero"`
}

func (v *IPAddressAndPortNumberReplacement) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	ahead := new(*r)
	readTransportAddress(ahead, f)
	readTransportAddress(ahead, f>>3)
	if v.OneFlagOctet = ahead.Left() == 0; !v.OneFlagOctet {
		r.Uint8("")
	}
	v.Destination = readTransportAddress(r, f)
	v.Source = readTransportAddress(r, f>>3)
	v.UseMappedN6Address = f.Bit(7)
	return r.Done()
}

func (v *IPAddressAndPortNumberReplacement) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(v.Destination.flags() | v.Source.flags()<<3 | field.Bit(v.UseMappedN6Address)<<6)
	if !v.OneFlagOctet {
		w.Uint8(0)
	}
	writeTransportAddress(w, "Destination", v.Destination)
	writeTransportAddress(w, "Source", v.Source)
	return w.Done()
}

// N6RoutingInformation gives the ends of a tunnel on N6 (TS 29.244 8.2.243).
type N6RoutingInformation struct {
	Source      TransportAddress `json:"source,omitzero"`
	Destination TransportAddress `json:"destination,omitzero"`
}

func (v *N6RoutingInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.Source = readTransportAddress(r, f)
	v.Destination = readTransportAddress(r, f>>3)
	return r.Done()
}

func (v *N6RoutingInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(v.Source.flags() | v.Destination.flags()<<3)
	writeTransportAddress(w, "Source", v.Source)
	writeTransportAddress(w, "Destination", v.Destination)
	return w.Done()
}

// OnPathN6ConnectionInformation is the application server's proxy that the UPF
// connects to for media information (TS 29.244 8.2.261).
type OnPathN6ConnectionInformation struct {
	Method      SignalingMethod  `json:"method"`
	Destination TransportAddress `json:"destination,omitzero"`
}

func (v *OnPathN6ConnectionInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.Method = SignalingMethod(f & 7)
	v.Destination = readTransportAddress(r, f>>3)
	return r.Done()
}

func (v *OnPathN6ConnectionInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(w.Fit("Method", uint8(v.Method), 3) | v.Destination.flags()<<3)
	writeTransportAddress(w, "Destination", v.Destination)
	return w.Done()
}

// DownlinkDataServiceInformation describes the packet that arrived for an idle
// UE, so that paging can be fitted to it (TS 29.244 8.2.27).
type DownlinkDataServiceInformation struct {
	DSCP *DSCP   `json:"dscp,omitzero"` // the paging policy indication
	QFI  *QFI    `json:"qfi,omitzero"`
	Size *uint16 `json:"size,omitzero"` // of the packets, in octets
}

func (v *DownlinkDataServiceInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.DSCP = field.ReadOptional[DSCP](r, "DSCP", f.Bit(1), 6)
	v.QFI = field.ReadOptional[QFI](r, "QFI", f.Bit(2), 6)
	v.Size = field.ReadOptional[uint16](r, "Size", f.Bit(3), 16)
	return r.Done()
}

func (v *DownlinkDataServiceInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.DSCP != nil, v.QFI != nil, v.Size != nil)
	field.WriteOptional(w, "DSCP", v.DSCP, 6)
	field.WriteOptional(w, "QFI", v.QFI, 6)
	field.WriteOptional(w, "Size", v.Size, 16)
	return w.Done()
}

// DLBufferingSuggestedPacketCount is how many downlink packets to buffer at
// most (TS 29.244 8.2.30).
type DLBufferingSuggestedPacketCount struct {
	Packets uint16 `json:"packets"`
	// Length is the number of octets, 1 or 2, or 0 for as few as will do.
	Length uint8 `json:"length,omitzero"`
}

func (v *DLBufferingSuggestedPacketCount) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	packets := field.Uint(r.Octets("Packets", max(len(b), 1)))
	if len(b) > 8 || packets > 0xffff {
		r.Fail("", field.Invalid("%d octets, want 1 or 2", len(b)))
	}
	r.Forgive("", field.Count(len(b), 0, 2, "octets"))
	v.Packets = uint16(packets)
	if len(b) == 2 && v.Packets <= 0xff {
		v.Length = 2
	}
	return r.Done()
}

func (v *DLBufferingSuggestedPacketCount) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	if hasSecondOctet(w, v.Length, v.Packets > 0xff) {
		w.Uint16(v.Packets)
	} else {
		w.Uint8(uint8(v.Packets))
	}
	return w.Done()
}
