package pfcp

import (
	"net/netip"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
)

// Percent returns the weight as a receiver must take it: 0 if it is above 100.
func (v Weight) Percent() int { return percent(uint8(v)) }

// AccessAvailabilityInformation reports that an access has come or gone (TS 29.244 8.2.153).
type AccessAvailabilityInformation struct {
	Access AccessType         `json:"access"`
	Status AvailabilityStatus `json:"status"`
}

func (v *AccessAvailabilityInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	octet := r.Uint8("")
	v.Access, v.Status = AccessType(octet&3), AvailabilityStatus(octet>>2&3)
	return r.Done()
}

func (v *AccessAvailabilityInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(w.Fit("Access", uint8(v.Access), 2) | w.Fit("Status", uint8(v.Status), 2)<<2)
	return w.Done()
}

// PMFControlInformation asks for the performance measurement function (TS 29.244 8.2.156).
type PMFControlInformation struct {
	PMFI  bool `json:"pmfi,omitzero"`  // the function is needed
	DRTTI bool `json:"drtti,omitzero"` // it may not measure round-trip time
	PQPM  bool `json:"pqpm,omitzero"`  // it measures each of the flows in QFIs
	// QFIs goes with PQPM. If it is nil the IE has only the flags: some peers refuse a count without PQPM.
	QFIs []QFI `json:"qfis,omitzero"`
}

func (v *PMFControlInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.PMFI, v.DRTTI, v.PQPM = f.Bit(1), f.Bit(2), f.Bit(3)
	if v.PQPM || r.Left() > 0 {
		v.QFIs = field.ReadNumbers[QFI](r, "QFIs", int(r.Uint8("QFIs")), 6)
		if v.QFIs == nil {
			v.QFIs = []QFI{}
		}
	}
	return r.Done()
}

func (v *PMFControlInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.PMFI, v.DRTTI, v.PQPM)
	if v.QFIs != nil {
		w.Uint8(w.Count("QFIs", len(v.QFIs), 0, 255))
		field.WriteNumbers(w, "QFIs", v.QFIs, 6)
	} else if v.PQPM {
		w.Fail("", mismatch("QFIs", true, "PQPM"))
	}
	return w.Done()
}

// ProxyAddress is the UPF's MPTCP or MPQUIC proxy (TS 29.244 8.2.157, 8.2.226).
type ProxyAddress struct {
	Type uint8      `json:"type"` // the proxy type of TS 24.193 6.1.4
	Port uint16     `json:"port"`
	IPv4 netip.Addr `json:"ipv4,omitzero"`
	IPv6 netip.Addr `json:"ipv6,omitzero"`
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v ProxyAddress) Equal(o ProxyAddress) bool { return v == o }

func (v *ProxyAddress) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.Type = r.Uint8("Type")
	v.Port = r.Uint16("Port")
	v.IPv4 = r.IPv4("IPv4", f.Bit(1))
	v.IPv6 = r.IPv6("IPv6", f.Bit(2))
	return r.Done()
}

func (v *ProxyAddress) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.IPv4.IsValid(), v.IPv6.IsValid())
	w.Uint8(v.Type)
	w.Uint16(v.Port)
	w.IPv4("IPv4", v.IPv4)
	w.IPv6("IPv6", v.IPv6)
	return w.Done()
}

// LinkSpecificMultipathIPAddress holds the UE's address on each access, for
// MPTCP and MPQUIC (TS 29.244 8.2.158).
type LinkSpecificMultipathIPAddress struct {
	IPv4        netip.Addr `json:"ipv4,omitzero"` // on the 3GPP access
	IPv6        netip.Addr `json:"ipv6,omitzero"`
	Non3GPPIPv4 netip.Addr `json:"non3GPPIPv4,omitzero"`
	Non3GPPIPv6 netip.Addr `json:"non3GPPIPv6,omitzero"`
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v LinkSpecificMultipathIPAddress) Equal(o LinkSpecificMultipathIPAddress) bool { return v == o }

func (v *LinkSpecificMultipathIPAddress) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.IPv4 = r.IPv4("IPv4", f.Bit(1))
	v.IPv6 = r.IPv6("IPv6", f.Bit(2))
	v.Non3GPPIPv4 = r.IPv4("Non3GPPIPv4", f.Bit(3))
	v.Non3GPPIPv6 = r.IPv6("Non3GPPIPv6", f.Bit(4))
	return r.Done()
}

func (v *LinkSpecificMultipathIPAddress) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.IPv4.IsValid(), v.IPv6.IsValid(), v.Non3GPPIPv4.IsValid(), v.Non3GPPIPv6.IsValid())
	w.IPv4("IPv4", v.IPv4)
	w.IPv6("IPv6", v.IPv6)
	w.IPv4("Non3GPPIPv4", v.Non3GPPIPv4)
	w.IPv6("Non3GPPIPv6", v.Non3GPPIPv6)
	return w.Done()
}

// PMFAddressInformation is where the UE reaches the performance measurement
// function (TS 29.244 8.2.159). The two ports go with an IP address, and the
// two MAC addresses with each other.
type PMFAddressInformation struct {
	IPv4        netip.Addr `json:"ipv4,omitzero"`
	IPv6        netip.Addr `json:"ipv6,omitzero"`
	Port        uint16     `json:"port,omitzero"` // on the 3GPP access
	Non3GPPPort uint16     `json:"non3GPPPort,omitzero"`
	MAC         *MAC       `json:"mac,omitzero"` // on the 3GPP access
	Non3GPPMAC  *MAC       `json:"non3GPPMAC,omitzero"`
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v PMFAddressInformation) Equal(o PMFAddressInformation) bool { return reflect.DeepEqual(v, o) }

func (v *PMFAddressInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.IPv4 = r.IPv4("IPv4", f.Bit(1))
	v.IPv6 = r.IPv6("IPv6", f.Bit(2))
	if f.Bit(1) || f.Bit(2) {
		v.Port, v.Non3GPPPort = r.Uint16("Port"), r.Uint16("Non3GPPPort")
	}
	v.MAC = readMAC(r, "MAC", f.Bit(3))
	v.Non3GPPMAC = readMAC(r, "Non3GPPMAC", f.Bit(3))
	return r.Done()
}

func (v *PMFAddressInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	if (v.MAC != nil) != (v.Non3GPPMAC != nil) {
		w.Fail("", mismatch("Non3GPPMAC", v.MAC != nil, "MAC"))
	}
	w.Flags(v.IPv4.IsValid(), v.IPv6.IsValid(), v.MAC != nil)
	w.IPv4("IPv4", v.IPv4)
	w.IPv6("IPv6", v.IPv6)
	if v.IPv4.IsValid() || v.IPv6.IsValid() {
		w.Uint16(v.Port)
		w.Uint16(v.Non3GPPPort)
	} else if v.Port != 0 || v.Non3GPPPort != 0 {
		w.Refuse("", "a port, but no IP address")
	}
	writeMAC(w, v.MAC)
	writeMAC(w, v.Non3GPPMAC)
	return w.Done()
}

// Thresholds is the quality below which a MAR moves traffic off an access (TS 29.244 8.2.196).
type Thresholds struct {
	RoundTripTime *uint16 `json:"roundTripTime,omitzero"` // in milliseconds
	PacketLoss    *uint8  `json:"packetLoss,omitzero"`    // in percent; a receiver takes more than 100 as 0
}

func (v *Thresholds) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.RoundTripTime = field.ReadOptional[uint16](r, "RoundTripTime", f.Bit(1), 16)
	v.PacketLoss = field.ReadOptional[uint8](r, "PacketLoss", f.Bit(2), 8)
	return r.Done()
}

func (v *Thresholds) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.RoundTripTime != nil, v.PacketLoss != nil)
	field.WriteOptional(w, "RoundTripTime", v.RoundTripTime, 16)
	field.WriteOptional(w, "PacketLoss", v.PacketLoss, 8)
	return w.Done()
}
