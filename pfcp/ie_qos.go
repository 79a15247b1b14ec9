package pfcp

import (
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/run/tlv"
)

// BitRates is the value of an MBR or a GBR (TS 29.244 8.2.8, 8.2.9). Each rate
// has 40 bits and counts kbit/s; a fraction is to be rounded up.
type BitRates struct {
	Uplink   uint64 `json:"uplink"`
	Downlink uint64 `json:"downlink"`
}

func (v *BitRates) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	if len(b) < tlv.BitRatesSize {
		return 0, field.Short(b, tlv.BitRatesSize)
	}
	v.Uplink, v.Downlink = tlv.BitRates((*[tlv.BitRatesSize]byte)(b))
	return tlv.BitRatesSize, nil
}

func (v *BitRates) append(b []byte) ([]byte, *codec.Error) {
	return tlv.AppendBitRates(b, v.Uplink, v.Downlink)
}

// GateStatus says in which directions a QER lets packets through (TS 29.244
// 8.2.7). The zero value is open in both.
type GateStatus struct {
	Uplink   Gate `json:"uplink"`
	Downlink Gate `json:"downlink"`
}

func (v *GateStatus) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	octet := r.Uint8("")
	v.Uplink, v.Downlink = Gate(octet>>2&3), Gate(octet&3)
	return r.Done()
}

func (v *GateStatus) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(w.Fit("Uplink", uint8(v.Uplink), 2)<<2 | w.Fit("Downlink", uint8(v.Downlink), 2))
	return w.Done()
}

// TrafficClass is the IPv4 type of service or IPv6 traffic class to match or to
// set (TS 29.244 8.2.12). For a DSCP, Value is the DSCP times 4 and Mask is 0xfc.
type TrafficClass struct {
	Value uint8 `json:"value"`
	Mask  uint8 `json:"mask"` // the bits of Value that count
}

func readTrafficClass(r *field.Reader, present bool) *TrafficClass {
	if !present {
		return nil
	}
	return field.Copy(r.Arena, TrafficClass{Value: r.Uint8("Value"), Mask: r.Uint8("Mask")})
}

func writeTrafficClass(w *field.Writer, v *TrafficClass) {
	if v != nil {
		w.B = append(w.B, v.Value, v.Mask)
	}
}

func (v *TrafficClass) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Value, v.Mask = r.Uint8("Value"), r.Uint8("Mask")
	return r.Done()
}

func (v *TrafficClass) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeTrafficClass(w, v)
	return w.Done()
}

// DLFlowLevelMarking says how to mark the downlink packets of an application (TS 29.244 8.2.66).
type DLFlowLevelMarking struct {
	TrafficClass *TrafficClass `json:"trafficClass,omitzero"`
	// ServiceClass is the two octets of GTP-U's Service Class Indicator
	// header, whose value is in the upper one.
	ServiceClass *uint16 `json:"serviceClass,omitzero"`
}

func (v *DLFlowLevelMarking) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.TrafficClass = readTrafficClass(r, f.Bit(1))
	v.ServiceClass = field.ReadOptional[uint16](r, "ServiceClass", f.Bit(2), 16)
	return r.Done()
}

func (v *DLFlowLevelMarking) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.TrafficClass != nil, v.ServiceClass != nil)
	writeTrafficClass(w, v.TrafficClass)
	field.WriteOptional(w, "ServiceClass", v.ServiceClass, 16)
	return w.Done()
}

// DSCPToPPIMappingInformation gives the paging policy for packets with certain
// DSCPs (TS 29.244 8.2.214).
type DSCPToPPIMappingInformation struct {
	PPI   PagingPolicyIndicator `json:"ppi"`
	DSCPs []DSCP                `json:"dscps,omitzero"` // at most 63
}

const maxDSCPs = 63

func (v *DSCPToPPIMappingInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.PPI = PagingPolicyIndicator(r.Uint8("PPI") & 7)
	v.DSCPs = field.ReadNumbers[DSCP](r, "DSCPs", min(r.Left(), maxDSCPs), 6)
	return r.Done()
}

func (v *DSCPToPPIMappingInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Count("DSCPs", len(v.DSCPs), 0, maxDSCPs)
	w.Bits("PPI", uint64(v.PPI), 3)
	field.WriteNumbers(w, "DSCPs", v.DSCPs, 6)
	return w.Done()
}

// PacketRate limits the number of packets in a period (TS 29.244 8.2.63). The
// additional limits are for exception reports: give one for each direction
// that has a limit, or none.
type PacketRate struct {
	Uplink             *PacketLimit `json:"uplink,omitzero"`
	Downlink           *PacketLimit `json:"downlink,omitzero"`
	AdditionalUplink   *PacketLimit `json:"additionalUplink,omitzero"`
	AdditionalDownlink *PacketLimit `json:"additionalDownlink,omitzero"`
}

// PacketLimit is a number of packets for each unit of time.
type PacketLimit struct {
	Unit    RateUnit `json:"unit"`
	Packets uint16   `json:"packets"`
}

// rateFlags is the first octet of a Packet Rate and of a Packet Rate Status.
type rateFlags struct{ uplink, downlink, additionalUplink, additionalDownlink bool }

func readRateFlags(r *field.Reader) rateFlags {
	f := r.Flags()
	if f.Bit(3) && !f.Bit(1) && !f.Bit(2) {
		r.Forgive("", field.Invalid("an additional rate for neither direction"))
	}
	return rateFlags{f.Bit(1), f.Bit(2), f.Bit(1) && f.Bit(3), f.Bit(2) && f.Bit(3)}
}

func (f rateFlags) write(w *field.Writer) {
	additional := f.additionalUplink || f.additionalDownlink
	if additional && f.uplink != f.additionalUplink {
		w.Fail("", mismatch("AdditionalUplink", f.uplink, "Uplink"))
	}
	if additional && f.downlink != f.additionalDownlink {
		w.Fail("", mismatch("AdditionalDownlink", f.downlink, "Downlink"))
	}
	w.Flags(f.uplink, f.downlink, additional)
}

func readPacketLimit(r *field.Reader, present bool) *PacketLimit {
	if !present {
		return nil
	}
	return field.Copy(r.Arena, PacketLimit{Unit: RateUnit(r.Uint8("Unit") & 7), Packets: r.Uint16("Packets")})
}

func writePacketLimit(w *field.Writer, name string, v *PacketLimit) {
	if v != nil {
		w.Bits(name, uint64(v.Unit), 3)
		w.Uint16(v.Packets)
	}
}

func (v *PacketRate) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := readRateFlags(r)
	v.Uplink = readPacketLimit(r, f.uplink)
	v.Downlink = readPacketLimit(r, f.downlink)
	v.AdditionalUplink = readPacketLimit(r, f.additionalUplink)
	v.AdditionalDownlink = readPacketLimit(r, f.additionalDownlink)
	return r.Done()
}

func (v *PacketRate) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	rateFlags{v.Uplink != nil, v.Downlink != nil, v.AdditionalUplink != nil, v.AdditionalDownlink != nil}.write(w)
	writePacketLimit(w, "Uplink", v.Uplink)
	writePacketLimit(w, "Downlink", v.Downlink)
	writePacketLimit(w, "AdditionalUplink", v.AdditionalUplink)
	writePacketLimit(w, "AdditionalDownlink", v.AdditionalDownlink)
	return w.Done()
}

// PacketRateStatus counts the packets that each limit of a PacketRate still
// allows (TS 29.244 8.2.139).
type PacketRateStatus struct {
	Uplink             *uint16 `json:"uplink,omitzero"`
	Downlink           *uint16 `json:"downlink,omitzero"`
	AdditionalUplink   *uint16 `json:"additionalUplink,omitzero"`
	AdditionalDownlink *uint16 `json:"additionalDownlink,omitzero"`
	// ValidUntil, in whole seconds, goes with any count. ValidUntilFraction
	// adds to it in units of 2^-32 s, which a time.Time cannot hold.
	ValidUntil         time.Time `json:"validUntil,omitzero"`
	ValidUntilFraction uint32    `json:"validUntilFraction,omitzero"`
}

func (v *PacketRateStatus) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := readRateFlags(r)
	v.Uplink = field.ReadOptional[uint16](r, "Uplink", f.uplink, 16)
	v.AdditionalUplink = field.ReadOptional[uint16](r, "AdditionalUplink", f.additionalUplink, 16)
	v.Downlink = field.ReadOptional[uint16](r, "Downlink", f.downlink, 16)
	v.AdditionalDownlink = field.ReadOptional[uint16](r, "AdditionalDownlink", f.additionalDownlink, 16)
	if f.uplink || f.downlink {
		v.ValidUntil, v.ValidUntilFraction = r.Time("ValidUntil"), r.Uint32("ValidUntilFraction")
	}
	return r.Done()
}

func (v *PacketRateStatus) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	rateFlags{v.Uplink != nil, v.Downlink != nil, v.AdditionalUplink != nil, v.AdditionalDownlink != nil}.write(w)
	field.WriteOptional(w, "Uplink", v.Uplink, 16)
	field.WriteOptional(w, "AdditionalUplink", v.AdditionalUplink, 16)
	field.WriteOptional(w, "Downlink", v.Downlink, 16)
	field.WriteOptional(w, "AdditionalDownlink", v.AdditionalDownlink, 16)
	if v.Uplink != nil || v.Downlink != nil {
		w.Time("ValidUntil", v.ValidUntil)
		w.Uint32(v.ValidUntilFraction)
	} else if !v.ValidUntil.IsZero() || v.ValidUntilFraction != 0 {
		w.Refuse("ValidUntil", "set, but there is no count")
	}
	return w.Done()
}
