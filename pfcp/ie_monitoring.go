package pfcp

import (
	"cmp"
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// PacketDelays holds delays in milliseconds between the UE and the anchor UPF:
// the Packet Delay Thresholds (TS 29.244 8.2.169), or part of a measurement.
type PacketDelays struct {
	Downlink  *uint32 `json:"downlink,omitzero"`
	Uplink    *uint32 `json:"uplink,omitzero"`
	RoundTrip *uint32 `json:"roundTrip,omitzero"`
}

// readPacketDelays reads the delays that the low three bits of f announce.
func readPacketDelays(r *field.Reader, f field.Flags) PacketDelays {
	return PacketDelays{
		Downlink:  field.ReadOptional[uint32](r, "Downlink", f.Bit(1), 32),
		Uplink:    field.ReadOptional[uint32](r, "Uplink", f.Bit(2), 32),
		RoundTrip: field.ReadOptional[uint32](r, "RoundTrip", f.Bit(3), 32),
	}
}

func (v *PacketDelays) flags() uint8 {
	return field.PackFlags(v.Downlink != nil, v.Uplink != nil, v.RoundTrip != nil)
}

func (v *PacketDelays) write(w *field.Writer) {
	field.WriteOptional(w, "Downlink", v.Downlink, 32)
	field.WriteOptional(w, "Uplink", v.Uplink, 32)
	field.WriteOptional(w, "RoundTrip", v.RoundTrip, 32)
}

func (v *PacketDelays) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	*v = readPacketDelays(r, r.Flags())
	return r.Done()
}

func (v *PacketDelays) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(v.flags())
	v.write(w)
	return w.Done()
}

// FlowLoad holds the congestion and the data rate of a QoS flow: the Reporting
// Thresholds (TS 29.244 8.2.240), or part of a measurement.
type FlowLoad struct {
	// Congestion counts hundredths of a percent, up to 10000.
	DownlinkCongestion *uint16 `json:"downlinkCongestion,omitzero"`
	UplinkCongestion   *uint16 `json:"uplinkCongestion,omitzero"`
	// A rate has 40 bits and counts kbit/s.
	DownlinkRate *uint64 `json:"downlinkRate,omitzero"`
	UplinkRate   *uint64 `json:"uplinkRate,omitzero"`
}

const maxCongestion = 10000

func (v *FlowLoad) check() *codec.Error {
	return cmp.Or(atMost("DownlinkCongestion", v.DownlinkCongestion, maxCongestion), atMost("UplinkCongestion", v.UplinkCongestion, maxCongestion))
}

// readFlowLoad reads the fields that the low four bits of f announce.
func readFlowLoad(r *field.Reader, f field.Flags) FlowLoad {
	return FlowLoad{
		DownlinkCongestion: readAtMost[uint16](r, "DownlinkCongestion", f.Bit(1), 16, maxCongestion),
		UplinkCongestion:   readAtMost[uint16](r, "UplinkCongestion", f.Bit(2), 16, maxCongestion),
		DownlinkRate:       field.ReadOptional[uint64](r, "DownlinkRate", f.Bit(3), 40),
		UplinkRate:         field.ReadOptional[uint64](r, "UplinkRate", f.Bit(4), 40),
	}
}

func (v *FlowLoad) flags() uint8 {
	return field.PackFlags(v.DownlinkCongestion != nil, v.UplinkCongestion != nil, v.DownlinkRate != nil, v.UplinkRate != nil)
}

func writeFlowLoad(w *field.Writer, name string, v *FlowLoad) {
	inner := field.NewWriter(w.B)
	inner.Fail("", v.check())
	field.WriteOptional(inner, "DownlinkCongestion", v.DownlinkCongestion, 16)
	field.WriteOptional(inner, "UplinkCongestion", v.UplinkCongestion, 16)
	field.WriteOptional(inner, "DownlinkRate", v.DownlinkRate, 40)
	field.WriteOptional(inner, "UplinkRate", v.UplinkRate, 40)
	b, err := inner.Done()
	w.Take(name, b, err)
}

func (v *FlowLoad) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	*v = readFlowLoad(r, r.Flags())
	return r.Done()
}

func (v *FlowLoad) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(v.flags())
	writeFlowLoad(w, "", v)
	return w.Done()
}

// QoSMonitoringMeasurement is what the UPF measured on a QoS flow (TS 29.244 8.2.171).
type QoSMonitoringMeasurement struct {
	Delays       PacketDelays `json:"delays,omitzero"`
	DelayFailure bool         `json:"delayFailure,omitzero"` // no delay could be measured within the period
	Load         FlowLoad     `json:"load,omitzero"`
}

func (v *QoSMonitoringMeasurement) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.Delays = readPacketDelays(r, f)
	v.DelayFailure = f.Bit(4)
	v.Load = readFlowLoad(r, f>>4)
	return r.Done()
}

func (v *QoSMonitoringMeasurement) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(v.Delays.flags() | field.Bit(v.DelayFailure)<<3 | v.Load.flags()<<4)
	v.Delays.write(w)
	writeFlowLoad(w, "Load", &v.Load)
	return w.Done()
}

// ReportingSuggestionInfo says how soon an event must be reported (TS 29.244 8.2.229).
type ReportingSuggestionInfo struct {
	Urgency ReportingUrgency `json:"urgency"`
	Within  *uint32          `json:"within,omitzero"` // seconds; needed for a delay tolerant report
}

func (v *ReportingSuggestionInfo) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Urgency = ReportingUrgency(r.Uint8("Urgency") & 0x0f)
	v.Within = field.ReadOptional[uint32](r, "Within", v.Urgency == ReportingUrgencyDelayTolerant || r.Left() >= 4, 32)
	return r.Done()
}

func (v *ReportingSuggestionInfo) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	if v.Urgency == ReportingUrgencyDelayTolerant && v.Within == nil {
		w.Fail("", mismatch("Within", true, "Urgency"))
	}
	w.Bits("Urgency", uint64(v.Urgency), 4)
	field.WriteOptional(w, "Within", v.Within, 32)
	return w.Done()
}

// Periodicity is the time between bursts of data in milliseconds: the DL or the
// UL Periodicity (TS 29.244 8.2.221, 8.2.224).
type Periodicity uint32

func (v *Periodicity) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	r.Uint8("") // spare
	*v = Periodicity(r.Uint32(""))
	return r.Done()
}

func (v *Periodicity) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(0)
	w.Uint32(uint32(*v))
	return w.Done()
}

// TrafficParameterThreshold is the jitter on N6 that brings a report (TS 29.244 8.2.220).
type TrafficParameterThreshold struct {
	DownlinkJitter *uint32 `json:"downlinkJitter,omitzero"` // in milliseconds
}

func (v *TrafficParameterThreshold) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.DownlinkJitter = field.ReadOptional[uint32](r, "DownlinkJitter", r.Flags().Bit(1), 32)
	return r.Done()
}

func (v *TrafficParameterThreshold) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.DownlinkJitter != nil)
	field.WriteOptional(w, "DownlinkJitter", v.DownlinkJitter, 32)
	return w.Done()
}

// N6JitterMeasurement is the jitter that the UPF saw on N6 (TS 29.244 8.2.222).
type N6JitterMeasurement struct {
	Downlink *Jitter `json:"downlink,omitzero"`
}

// Jitter is the range, in milliseconds, by which bursts came early or late.
type Jitter struct {
	Periodicity Periodicity `json:"periodicity"`
	Lower       int32       `json:"lower"`
	Higher      int32       `json:"higher"`
}

func (v *N6JitterMeasurement) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	if r.Flags().Bit(1) {
		v.Downlink = field.Copy(a, Jitter{Periodicity: Periodicity(r.Uint32("Periodicity")), Lower: int32(r.Uint32("Lower")), Higher: int32(r.Uint32("Higher"))})
	}
	return r.Done()
}

func (v *N6JitterMeasurement) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.Downlink != nil)
	if j := v.Downlink; j != nil {
		w.Uint32(uint32(j.Periodicity))
		w.Uint32(uint32(j.Lower))
		w.Uint32(uint32(j.Higher))
	}
	return w.Done()
}

// N6DelayMeasurementInformation is the delay to a measurement endpoint, in
// milliseconds (TS 29.244 8.2.247).
type N6DelayMeasurementInformation struct {
	Average uint32  `json:"average"`
	Minimum *uint32 `json:"minimum,omitzero"`
	Maximum *uint32 `json:"maximum,omitzero"`
}

func (v *N6DelayMeasurementInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.Average = r.Uint32("Average")
	v.Minimum = field.ReadOptional[uint32](r, "Minimum", f.Bit(1), 32)
	v.Maximum = field.ReadOptional[uint32](r, "Maximum", f.Bit(2), 32)
	return r.Done()
}

func (v *N6DelayMeasurementInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.Minimum != nil, v.Maximum != nil)
	w.Uint32(v.Average)
	field.WriteOptional(w, "Minimum", v.Minimum, 32)
	field.WriteOptional(w, "Maximum", v.Maximum, 32)
	return w.Done()
}

// MeasurementEndpointAddress is where N6 delay probes go (TS 29.244 8.2.248).
// It is not an IPAddresses, because its two flags are the other way round.
type MeasurementEndpointAddress struct {
	IPv4 netip.Addr `json:"ipv4,omitzero"`
	IPv6 netip.Addr `json:"ipv6,omitzero"`
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v MeasurementEndpointAddress) Equal(o MeasurementEndpointAddress) bool { return v == o }

func (v *MeasurementEndpointAddress) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.IPv4 = r.IPv4("IPv4", f.Bit(1))
	v.IPv6 = r.IPv6("IPv6", f.Bit(2))
	r.Fail("", needAddress(v.IPv4, v.IPv6))
	return r.Done()
}

func (v *MeasurementEndpointAddress) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Fail("", needAddress(v.IPv4, v.IPv6))
	w.Flags(v.IPv4.IsValid(), v.IPv6.IsValid())
	w.IPv4("IPv4", v.IPv4)
	w.IPv6("IPv6", v.IPv6)
	return w.Done()
}

// KeyIDAndSharedSecret protects OWAMP or TWAMP probes (TS 29.244 8.2.276).
type KeyIDAndSharedSecret struct {
	KeyID        Text `json:"keyID"`        // at most 80 octets
	SharedSecret Text `json:"sharedSecret"` // at most 255
}

func (v *KeyIDAndSharedSecret) check() *codec.Error {
	if err := field.Size(len(v.KeyID), 0, 80, "octets"); err != nil {
		return fault.In(err, "KeyID")
	}
	return nil
}

func (v *KeyIDAndSharedSecret) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.KeyID = readText(r, "KeyID", 1)
	v.SharedSecret = readText(r, "SharedSecret", 1)
	r.Fail("", v.check())
	return r.Done()
}

func (v *KeyIDAndSharedSecret) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Fail("", v.check())
	w.CountedText("KeyID", string(v.KeyID), 1)
	w.CountedText("SharedSecret", string(v.SharedSecret), 1)
	return w.Done()
}
