package pfcp

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/tlv"
)

// Volume is a threshold or a quota in octets (TS 29.244 8.2.13, 8.2.16,
// 8.2.50, 8.2.86), or one half of a VolumeMeasurement.
type Volume struct {
	Total    *uint64 `json:"total,omitzero"`
	Uplink   *uint64 `json:"uplink,omitzero"`
	Downlink *uint64 `json:"downlink,omitzero"`
}

// getVolume reads the counts that the low three bits of f announce.
func getVolume(r *tlv.Reader, f tlv.Flags) Volume {
	return Volume{
		Total:    tlv.ReadOptional[uint64](r, f.Bit(1), 64),
		Uplink:   tlv.ReadOptional[uint64](r, f.Bit(2), 64),
		Downlink: tlv.ReadOptional[uint64](r, f.Bit(3), 64),
	}
}

func (v *Volume) flags() uint8 {
	return tlv.PackFlags(v.Total != nil, v.Uplink != nil, v.Downlink != nil)
}

func (v *Volume) put(w *tlv.Writer) {
	tlv.PutOptional(w, "Total", v.Total, 64)
	tlv.PutOptional(w, "Uplink", v.Uplink, 64)
	tlv.PutOptional(w, "Downlink", v.Downlink, 64)
}

func (v *Volume) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	*v = getVolume(&r, r.Flags())
	return r.Done()
}

func (v *Volume) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Uint8(v.flags())
	v.put(&w)
	return w.Done()
}

// VolumeMeasurement is the traffic that a URR has counted (TS 29.244 8.2.44).
type VolumeMeasurement struct {
	Octets  Volume `json:"octets,omitzero"`
	Packets Volume `json:"packets,omitzero"` // counted if the URR's MeasurementInformation has MNOP
}

func (v *VolumeMeasurement) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	f := r.Flags()
	v.Octets = getVolume(&r, f)
	v.Packets = getVolume(&r, f>>3)
	return r.Done()
}

func (v *VolumeMeasurement) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Uint8(v.Octets.flags() | v.Packets.flags()<<3)
	v.Octets.put(&w)
	v.Packets.put(&w)
	return w.Done()
}

// DroppedDLTrafficThreshold is how much dropped downlink traffic brings a
// report (TS 29.244 8.2.49).
type DroppedDLTrafficThreshold struct {
	Packets *uint64 `json:"packets,omitzero"`
	Octets  *uint64 `json:"octets,omitzero"`
}

func (v *DroppedDLTrafficThreshold) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	f := r.Flags()
	v.Packets = tlv.ReadOptional[uint64](&r, f.Bit(1), 64)
	v.Octets = tlv.ReadOptional[uint64](&r, f.Bit(2), 64)
	return r.Done()
}

func (v *DroppedDLTrafficThreshold) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Flags(v.Packets != nil, v.Octets != nil)
	tlv.PutOptional(&w, "Packets", v.Packets, 64)
	tlv.PutOptional(&w, "Octets", v.Octets, 64)
	return w.Done()
}

// TimeQuotaMechanism says in what steps a time quota is used up (TS 29.244 8.2.81).
type TimeQuotaMechanism struct {
	Type     BaseTimeIntervalType `json:"type"`
	Interval uint32               `json:"interval"` // in seconds
}

func (v *TimeQuotaMechanism) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	v.Type = BaseTimeIntervalType(r.Uint8() & 3)
	v.Interval = r.Uint32()
	return r.Done()
}

func (v *TimeQuotaMechanism) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	tlv.Put(&w, "Type", v.Type, 2)
	w.Uint32(v.Interval)
	return w.Done()
}

// Multiplier weighs the usage of one URR in a credit pool (TS 29.244 8.2.84).
// Its value is Digits times 10 to the power of Exponent.
type Multiplier struct {
	Digits   int64 `json:"digits"`
	Exponent int32 `json:"exponent"`
}

func (v *Multiplier) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	v.Digits = int64(r.Uint64())
	v.Exponent = int32(r.Uint32())
	return r.Done()
}

func (v *Multiplier) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Uint64(uint64(v.Digits))
	w.Uint32(uint32(v.Exponent))
	return w.Done()
}

// AdditionalUsageReportsInformation announces the usage reports that did not
// fit a response (TS 29.244 8.2.91).
type AdditionalUsageReportsInformation struct {
	// Uncounted (AURI) says only that more will follow; the receiver then ignores Reports.
	Uncounted bool   `json:"uncounted,omitzero"`
	Reports   uint16 `json:"reports,omitzero"` // 15 bits
}

func (v *AdditionalUsageReportsInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	both := r.Uint16()
	v.Uncounted, v.Reports = both&0x8000 != 0, both&0x7fff
	return r.Done()
}

func (v *AdditionalUsageReportsInformation) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Uint16(uint16(tlv.Bit(v.Uncounted))<<15 | tlv.Fit(&w, "Reports", v.Reports, 15))
	return w.Done()
}
