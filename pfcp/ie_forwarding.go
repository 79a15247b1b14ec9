package pfcp

import (
	"net/netip"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/tlv"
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

func (v *RedirectInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	v.Type = RedirectAddressType(r.Uint8() & 0x0f)
	if v.NoAddressLength = v.Type == RedirectAddressTypePort && r.Left() == 2; !v.NoAddressLength {
		v.Address = getText(&r, 2)
	}
	// No flag marks the other address: it is there if it fits before the port.
	ahead := r
	fits := ahead.Counted(2) != nil && (!v.Type.hasPort() || ahead.Left() >= 2)
	v.OtherAddress = getOptionalText(&r, fits || v.Type.hasBothFamilies(), 2)
	if v.Type.hasPort() {
		v.Port = r.Uint16()
	}
	return r.Done()
}

func (v *RedirectInformation) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	if v.Type.hasBothFamilies() && v.OtherAddress == nil {
		w.Fail("", mismatch("OtherAddress", true, "Type"))
	}
	tlv.Put(&w, "Type", v.Type, 4)
	if !v.NoAddressLength {
		tlv.PutCounted(&w, "Address", v.Address, 2)
	} else if v.Type != RedirectAddressTypePort || v.Address != "" || v.OtherAddress != nil {
		w.Fail("NoAddressLength", invalid("needs type Port and no address"))
	}
	putOptionalText(&w, "OtherAddress", v.OtherAddress, 2)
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

func (v *ForwardingPolicy) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	v.Name = getText(&r, 1)
	return r.Done()
}

func (v *ForwardingPolicy) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	tlv.PutCounted(&w, "Name", v.Name, 1)
	return w.Done()
}

// HeaderEnrichment is a header field to add to uplink requests (TS 29.244 8.2.67).
type HeaderEnrichment struct {
	Type  HeaderType `json:"type"`
	Name  Text       `json:"name"`  // at most 255 octets
	Value Text       `json:"value"` // likewise
}

func (v *HeaderEnrichment) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	v.Type = HeaderType(r.Uint8() & 0x1f)
	v.Name = getText(&r, 1)
	v.Value = getText(&r, 1)
	return r.Done()
}

func (v *HeaderEnrichment) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	tlv.Put(&w, "Type", v.Type, 5)
	tlv.PutCounted(&w, "Name", v.Name, 1)
	tlv.PutCounted(&w, "Value", v.Value, 1)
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

// getTransportAddress reads the fields that the low three bits of f announce.
func getTransportAddress(r *tlv.Reader, f tlv.Flags) TransportAddress {
	return TransportAddress{IPv4: r.IPv4(f.Bit(1)), IPv6: r.IPv6(f.Bit(2)), Port: tlv.ReadOptional[uint16](r, f.Bit(3), 16)}
}

func (v TransportAddress) flags() uint8 {
	return tlv.PackFlags(v.IPv4.IsValid(), v.IPv6.IsValid(), v.Port != nil)
}

func putTransportAddress(w *tlv.Writer, field string, v TransportAddress) {
	inner := tlv.Writer{B: w.B}
	inner.IPv4("IPv4", v.IPv4)
	inner.IPv6("IPv6", v.IPv6)
	tlv.PutOptional(&inner, "Port", v.Port, 16)
	b, err := inner.Done()
	w.Take(field, b, err)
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

func (v *IPAddressAndPortNumberReplacement) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	f := r.Flags()
	ahead := r
	getTransportAddress(&ahead, f)
	getTransportAddress(&ahead, f>>3)
	if v.OneFlagOctet = ahead.Left() == 0; !v.OneFlagOctet {
		r.Uint8()
	}
	v.Destination = getTransportAddress(&r, f)
	v.Source = getTransportAddress(&r, f>>3)
	v.UseMappedN6Address = f.Bit(7)
	return r.Done()
}

func (v *IPAddressAndPortNumberReplacement) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Uint8(v.Destination.flags() | v.Source.flags()<<3 | tlv.Bit(v.UseMappedN6Address)<<6)
	if !v.OneFlagOctet {
		w.Uint8(0)
	}
	putTransportAddress(&w, "Destination", v.Destination)
	putTransportAddress(&w, "Source", v.Source)
	return w.Done()
}

// N6RoutingInformation gives the ends of a tunnel on N6 (TS 29.244 8.2.243).
type N6RoutingInformation struct {
	Source      TransportAddress `json:"source,omitzero"`
	Destination TransportAddress `json:"destination,omitzero"`
}

func (v *N6RoutingInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	f := r.Flags()
	v.Source = getTransportAddress(&r, f)
	v.Destination = getTransportAddress(&r, f>>3)
	return r.Done()
}

func (v *N6RoutingInformation) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Uint8(v.Source.flags() | v.Destination.flags()<<3)
	putTransportAddress(&w, "Source", v.Source)
	putTransportAddress(&w, "Destination", v.Destination)
	return w.Done()
}

// OnPathN6ConnectionInformation is the application server's proxy that the UPF
// connects to for media information (TS 29.244 8.2.261).
type OnPathN6ConnectionInformation struct {
	Method      SignalingMethod  `json:"method"`
	Destination TransportAddress `json:"destination,omitzero"`
}

func (v *OnPathN6ConnectionInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	f := r.Flags()
	v.Method = SignalingMethod(f & 7)
	v.Destination = getTransportAddress(&r, f>>3)
	return r.Done()
}

func (v *OnPathN6ConnectionInformation) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Uint8(uint8(tlv.Fit(&w, "Method", v.Method, 3)) | v.Destination.flags()<<3)
	putTransportAddress(&w, "Destination", v.Destination)
	return w.Done()
}

// DownlinkDataServiceInformation describes the packet that arrived for an idle
// UE, so that paging can be fitted to it (TS 29.244 8.2.27).
type DownlinkDataServiceInformation struct {
	DSCP *DSCP   `json:"dscp,omitzero"` // the paging policy indication
	QFI  *QFI    `json:"qfi,omitzero"`
	Size *uint16 `json:"size,omitzero"` // of the packets, in octets
}

func (v *DownlinkDataServiceInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	f := r.Flags()
	v.DSCP = tlv.ReadOptional[DSCP](&r, f.Bit(1), 6)
	v.QFI = tlv.ReadOptional[QFI](&r, f.Bit(2), 6)
	v.Size = tlv.ReadOptional[uint16](&r, f.Bit(3), 16)
	return r.Done()
}

func (v *DownlinkDataServiceInformation) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Flags(v.DSCP != nil, v.QFI != nil, v.Size != nil)
	tlv.PutOptional(&w, "DSCP", v.DSCP, 6)
	tlv.PutOptional(&w, "QFI", v.QFI, 6)
	tlv.PutOptional(&w, "Size", v.Size, 16)
	return w.Done()
}

// DLBufferingSuggestedPacketCount is how many downlink packets to buffer at
// most (TS 29.244 8.2.30).
type DLBufferingSuggestedPacketCount struct {
	Packets uint16 `json:"packets"`
	// Length is the number of octets, 1 or 2, or 0 for as few as will do.
	Length uint8 `json:"length,omitzero"`
}

func (v *DLBufferingSuggestedPacketCount) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	if len(b) > 2 {
		return 0, invalid("%d octets, want 1 or 2", len(b))
	}
	if v.Packets = uint16(r.Uint(max(len(b), 1))); len(b) == 2 && v.Packets <= 0xff {
		v.Length = 2
	}
	return r.Done()
}

func (v *DLBufferingSuggestedPacketCount) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	if hasSecondOctet(&w, v.Length, v.Packets > 0xff) {
		w.Uint16(v.Packets)
	} else {
		w.Uint8(uint8(v.Packets))
	}
	return w.Done()
}
