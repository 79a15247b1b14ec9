package pfcp

import (
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/tlv"
)

// BitRates is the value of an MBR or a GBR (TS 29.244 8.2.8, 8.2.9). Each rate
// has 40 bits and counts kbit/s; a fraction is to be rounded up.
type BitRates struct {
	Uplink   uint64 `json:"uplink"`
	Downlink uint64 `json:"downlink"`
}

func (v *BitRates) decode(_ *tlv.Arena, b []byte) (int, *codec.Error) {
	if len(b) < tlv.BitRatesSize {
		return 0, tlv.Short(b, tlv.BitRatesSize)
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

func (v *GateStatus) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	octet := r.Uint8()
	v.Uplink, v.Downlink = Gate(octet>>2&3), Gate(octet&3)
	return r.Done()
}

func (v *GateStatus) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Uint8(uint8(tlv.Fit(&w, "Uplink", v.Uplink, 2)<<2 | tlv.Fit(&w, "Downlink", v.Downlink, 2)))
	return w.Done()
}

// TrafficClass is the IPv4 type of service or IPv6 traffic class to match or to
// set (TS 29.244 8.2.12). For a DSCP, Value is the DSCP times 4 and Mask is 0xfc.
type TrafficClass struct {
	Value uint8 `json:"value"`
	Mask  uint8 `json:"mask"` // the bits of Value that count
}

func getTrafficClass(r *tlv.Reader, present bool) *TrafficClass {
	if !present {
		return nil
	}
	return &TrafficClass{Value: r.Uint8(), Mask: r.Uint8()}
}

func putTrafficClass(w *tlv.Writer, v *TrafficClass) {
	if v != nil {
		w.B = append(w.B, v.Value, v.Mask)
	}
}

func (v *TrafficClass) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	v.Value, v.Mask = r.Uint8(), r.Uint8()
	return r.Done()
}

func (v *TrafficClass) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	putTrafficClass(&w, v)
	return w.Done()
}

// DLFlowLevelMarking says how to mark the downlink packets of an application (TS 29.244 8.2.66).
type DLFlowLevelMarking struct {
	TrafficClass *TrafficClass `json:"trafficClass,omitzero"`
	// ServiceClass is the two octets of GTP-U's Service Class Indicator
	// header, whose value is in the upper one.
	ServiceClass *uint16 `json:"serviceClass,omitzero"`
}

func (v *DLFlowLevelMarking) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	f := r.Flags()
	v.TrafficClass = getTrafficClass(&r, f.Bit(1))
	v.ServiceClass = tlv.ReadOptional[uint16](&r, f.Bit(2), 16)
	return r.Done()
}

func (v *DLFlowLevelMarking) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Flags(v.TrafficClass != nil, v.ServiceClass != nil)
	putTrafficClass(&w, v.TrafficClass)
	tlv.PutOptional(&w, "ServiceClass", v.ServiceClass, 16)
	return w.Done()
}

// DSCPToPPIMappingInformation gives the paging policy for packets with certain
// DSCPs (TS 29.244 8.2.214).
type DSCPToPPIMappingInformation struct {
	PPI   PagingPolicyIndicator `json:"ppi"`
	DSCPs []DSCP                `json:"dscps,omitzero"` // at most 63
}

const maxDSCPs = 63

func (v *DSCPToPPIMappingInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	v.PPI = PagingPolicyIndicator(r.Uint8() & 7)
	v.DSCPs = nilIfEmpty(getList[DSCP](&r, min(r.Left(), maxDSCPs), 6))
	return r.Done()
}

func (v *DSCPToPPIMappingInformation) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	count(&w, "DSCPs", len(v.DSCPs), maxDSCPs)
	tlv.Put(&w, "PPI", v.PPI, 3)
	putList(&w, "DSCPs", v.DSCPs, 6)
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

func getRateFlags(r *tlv.Reader) rateFlags {
	f := r.Flags()
	if f.Bit(3) && !f.Bit(1) && !f.Bit(2) {
		r.Fail(invalid("an additional rate for neither direction"))
	}
	return rateFlags{f.Bit(1), f.Bit(2), f.Bit(1) && f.Bit(3), f.Bit(2) && f.Bit(3)}
}

func (f rateFlags) put(w *tlv.Writer) {
	additional := f.additionalUplink || f.additionalDownlink
	if additional && f.uplink != f.additionalUplink {
		w.Fail("", mismatch("AdditionalUplink", f.uplink, "Uplink"))
	}
	if additional && f.downlink != f.additionalDownlink {
		w.Fail("", mismatch("AdditionalDownlink", f.downlink, "Downlink"))
	}
	w.Flags(f.uplink, f.downlink, additional)
}

func getPacketLimit(r *tlv.Reader, present bool) *PacketLimit {
	if !present {
		return nil
	}
	return &PacketLimit{Unit: RateUnit(r.Uint8() & 7), Packets: r.Uint16()}
}

func putPacketLimit(w *tlv.Writer, field string, v *PacketLimit) {
	if v != nil {
		tlv.Put(w, field, v.Unit, 3)
		w.Uint16(v.Packets)
	}
}

func (v *PacketRate) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	f := getRateFlags(&r)
	v.Uplink = getPacketLimit(&r, f.uplink)
	v.Downlink = getPacketLimit(&r, f.downlink)
	v.AdditionalUplink = getPacketLimit(&r, f.additionalUplink)
	v.AdditionalDownlink = getPacketLimit(&r, f.additionalDownlink)
	return r.Done()
}

func (v *PacketRate) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	rateFlags{v.Uplink != nil, v.Downlink != nil, v.AdditionalUplink != nil, v.AdditionalDownlink != nil}.put(&w)
	putPacketLimit(&w, "Uplink", v.Uplink)
	putPacketLimit(&w, "Downlink", v.Downlink)
	putPacketLimit(&w, "AdditionalUplink", v.AdditionalUplink)
	putPacketLimit(&w, "AdditionalDownlink", v.AdditionalDownlink)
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

func (v *PacketRateStatus) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	f := getRateFlags(&r)
	v.Uplink = tlv.ReadOptional[uint16](&r, f.uplink, 16)
	v.AdditionalUplink = tlv.ReadOptional[uint16](&r, f.additionalUplink, 16)
	v.Downlink = tlv.ReadOptional[uint16](&r, f.downlink, 16)
	v.AdditionalDownlink = tlv.ReadOptional[uint16](&r, f.additionalDownlink, 16)
	if f.uplink || f.downlink {
		v.ValidUntil, v.ValidUntilFraction = getTime(&r), r.Uint32()
	}
	return r.Done()
}

func (v *PacketRateStatus) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	rateFlags{v.Uplink != nil, v.Downlink != nil, v.AdditionalUplink != nil, v.AdditionalDownlink != nil}.put(&w)
	tlv.PutOptional(&w, "Uplink", v.Uplink, 16)
	tlv.PutOptional(&w, "AdditionalUplink", v.AdditionalUplink, 16)
	tlv.PutOptional(&w, "Downlink", v.Downlink, 16)
	tlv.PutOptional(&w, "AdditionalDownlink", v.AdditionalDownlink, 16)
	if v.Uplink != nil || v.Downlink != nil {
		putTime(&w, "ValidUntil", v.ValidUntil)
		w.Uint32(v.ValidUntilFraction)
	} else if !v.ValidUntil.IsZero() || v.ValidUntilFraction != 0 {
		w.Fail("ValidUntil", invalid("set, but there is no count"))
	}
	return w.Done()
}
