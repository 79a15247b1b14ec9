package pfcp

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
)

// Volume is a threshold or a quota in octets (TS 29.244 8.2.13, 8.2.16,
// 8.2.50, 8.2.86), or one half of a VolumeMeasurement.
type Volume struct {
	Total    *uint64 `json:"total,omitzero"`
	Uplink   *uint64 `json:"uplink,omitzero"`
	Downlink *uint64 `json:"downlink,omitzero"`
}

// readVolume reads the counts that the low three bits of f announce.
func readVolume(r *field.Reader, f field.Flags) Volume {
	return Volume{
		Total:    field.ReadOptional[uint64](r, "Total", f.Bit(1), 64),
		Uplink:   field.ReadOptional[uint64](r, "Uplink", f.Bit(2), 64),
		Downlink: field.ReadOptional[uint64](r, "Downlink", f.Bit(3), 64),
	}
}

func (v *Volume) flags() uint8 {
	return field.PackFlags(v.Total != nil, v.Uplink != nil, v.Downlink != nil)
}

func (v *Volume) write(w *field.Writer) {
	field.WriteOptional(w, "Total", v.Total, 64)
	field.WriteOptional(w, "Uplink", v.Uplink, 64)
	field.WriteOptional(w, "Downlink", v.Downlink, 64)
}

func (v *Volume) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	*v = readVolume(r, r.Flags())
	return r.Done()
}

func (v *Volume) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(v.flags())
	v.write(w)
	return w.Done()
}

// VolumeMeasurement is the traffic that a URR has counted (TS 29.244 8.2.44).
type VolumeMeasurement struct {
	Octets  Volume `json:"octets,omitzero"`
	Packets Volume `json:"packets,omitzero"` // counted if the URR's MeasurementInformation has MNOP
}

func (v *VolumeMeasurement) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.Octets = readVolume(r, f)
	v.Packets = readVolume(r, f>>3)
	return r.Done()
}

func (v *VolumeMeasurement) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(v.Octets.flags() | v.Packets.flags()<<3)
	v.Octets.write(w)
	v.Packets.write(w)
	return w.Done()
}

// DroppedDLTrafficThreshold is how much dropped downlink traffic brings a
// report (TS 29.244 8.2.49).
type DroppedDLTrafficThreshold struct {
	Packets *uint64 `json:"packets,omitzero"`
	Octets  *uint64 `json:"octets,omitzero"`
}

func (v *DroppedDLTrafficThreshold) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.Packets = field.ReadOptional[uint64](r, "Packets", f.Bit(1), 64)
	v.Octets = field.ReadOptional[uint64](r, "Octets", f.Bit(2), 64)
	return r.Done()
}

func (v *DroppedDLTrafficThreshold) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.Packets != nil, v.Octets != nil)
	field.WriteOptional(w, "Packets", v.Packets, 64)
	field.WriteOptional(w, "Octets", v.Octets, 64)
	return w.Done()
}

// TimeQuotaMechanism says in what steps a time quota is used up (TS 29.244 8.2.81).
type TimeQuotaMechanism struct {
	Type     BaseTimeIntervalType `json:"type"`
	Interval uint32               `json:"interval"` // in seconds
}

func (v *TimeQuotaMechanism) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Type = BaseTimeIntervalType(r.Uint8("Type") & 3)
	v.Interval = r.Uint32("Interval")
	return r.Done()
}

func (v *TimeQuotaMechanism) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Bits("Type", uint64(v.Type), 2)
	w.Uint32(v.Interval)
	return w.Done()
}

// Multiplier weighs the usage of one URR in a credit pool (TS 29.244 8.2.84).
// Its value is Digits times 10 to the power of Exponent.
type Multiplier struct {
	Digits   int64 `json:"digits"`
	Exponent int32 `json:"exponent"`
}

func (v *Multiplier) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Digits = int64(r.Uint64("Digits"))
	v.Exponent = int32(r.Uint32("Exponent"))
	return r.Done()
}

func (v *Multiplier) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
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

func (v *AdditionalUsageReportsInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	both := r.Uint16("")
	v.Uncounted, v.Reports = both&0x8000 != 0, both&0x7fff
	return r.Done()
}

func (v *AdditionalUsageReportsInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Range("Reports", uint64(v.Reports), 0, 1<<15-1)
	w.Uint16(uint16(field.Bit(v.Uncounted))<<15 | v.Reports)
	return w.Done()
}
