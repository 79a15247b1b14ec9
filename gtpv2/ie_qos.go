package gtpv2

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/run/tlv"
)

// AMBR is the Aggregate Maximum Bit Rate IE (8.7), of an APN or of a UE. It
// counts kbit/s, and a rate from another protocol is rounded up.
type AMBR struct {
	Uplink   uint32 `json:"uplink"`
	Downlink uint32 `json:"downlink"`
}

// | uplink (32) | downlink (32) |
func ambrOf(word uint64) AMBR { return AMBR{Uplink: uint32(word >> 32), Downlink: uint32(word)} }

func (v *AMBR) word() uint64 { return uint64(v.Uplink)<<32 | uint64(v.Downlink) }

func (v *AMBR) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	if len(b) < 8 {
		return 0, field.Short(b, 8)
	}
	*v = ambrOf(binary.BigEndian.Uint64(b))
	return 8, nil
}

func (v *AMBR) append(b []byte) ([]byte, *codec.Error) {
	return binary.BigEndian.AppendUint64(b, v.word()), nil
}

// ARP is the Allocation/Retention Priority IE (8.86). On the wire a set bit
// disables pre-emption; the fields here say what they mean.
type ARP struct {
	// PriorityLevel runs from 1, the highest, to 15.
	PriorityLevel uint8 `json:"priorityLevel"`
	// MayPreempt lets the bearer take the resources of one of lower priority (PCI = 0).
	MayPreempt bool `json:"mayPreempt"`
	// Preemptable lets a bearer of higher priority take this one's resources (PVI = 0).
	Preemptable bool `json:"preemptable"`
}

// | spare | PCI | priority level (4) | spare | PVI |
const arpPCI, arpPVI = 0x40, 0x01

func arpOf(octet uint8) ARP {
	return ARP{PriorityLevel: octet >> 2 & 0xf, MayPreempt: octet&arpPCI == 0, Preemptable: octet&arpPVI == 0}
}

func (v *ARP) breach() string {
	if v.PriorityLevel == 0 {
		return "ARP priority level 0, want 1 to 15"
	}
	return ""
}

func (v *ARP) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	if len(b) < 1 {
		return 0, field.Short(b, 1)
	}
	*v = arpOf(b[0])
	return 1, nil
}

func (v *ARP) append(b []byte) ([]byte, *codec.Error) {
	if v.PriorityLevel > 15 {
		return b, fault.In(field.OutOfRange(uint64(v.PriorityLevel), 0, 15), "PriorityLevel")
	}
	return append(b, field.Bit(!v.MayPreempt)*arpPCI|v.PriorityLevel<<2|field.Bit(!v.Preemptable)*arpPVI), nil
}

// BitRates is a bearer's rate each way, in kbit/s and 40 bits. A rate from
// another protocol is rounded up.
type BitRates struct {
	Uplink   uint64 `json:"uplink"`
	Downlink uint64 `json:"downlink"`
}

func bitRatesOf(b *[tlv.BitRatesSize]byte) (v BitRates) {
	v.Uplink, v.Downlink = tlv.BitRates(b)
	return v
}

func (v *BitRates) append(b []byte) ([]byte, *codec.Error) {
	return tlv.AppendBitRates(b, v.Uplink, v.Downlink)
}

// FlowQoS is the Flow QoS IE (8.16): the QoS that a UE asks for.
type FlowQoS struct {
	QCI uint8 `json:"qci"`
	// MBR and GBR are the maximum and the guaranteed rates, and zero for a non-GBR class.
	MBR BitRates `json:"mbr"`
	GBR BitRates `json:"gbr"`
}

const flowQoSSize = 1 + 2*tlv.BitRatesSize

func flowQoSOf(b *[flowQoSSize]byte) FlowQoS {
	return FlowQoS{QCI: b[0], MBR: bitRatesOf((*[tlv.BitRatesSize]byte)(b[1:])), GBR: bitRatesOf((*[tlv.BitRatesSize]byte)(b[11:]))}
}

func (v *FlowQoS) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	if len(b) < flowQoSSize {
		return 0, field.Short(b, flowQoSSize)
	}
	*v = flowQoSOf((*[flowQoSSize]byte)(b))
	return flowQoSSize, nil
}

func (v *FlowQoS) append(b []byte) ([]byte, *codec.Error) {
	b, err := v.MBR.append(append(b, v.QCI))
	if err != nil {
		return b, fault.In(err, "MBR")
	}
	if b, err = v.GBR.append(b); err != nil {
		return b, fault.In(err, "GBR")
	}
	return b, nil
}

// BearerQoS is the Bearer QoS IE (8.15): the QoS that a bearer has.
type BearerQoS struct {
	ARP ARP   `json:"arp"`
	QCI uint8 `json:"qci"`
	// MBR and GBR are the maximum and the guaranteed rates, and zero for a non-GBR bearer.
	MBR BitRates `json:"mbr"`
	GBR BitRates `json:"gbr"`
}

func (v *BearerQoS) breach() string {
	if v.QCI == 0 {
		return "QCI 0 is reserved"
	}
	return v.ARP.breach()
}

func (v *BearerQoS) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	if len(b) < 1+flowQoSSize {
		return 0, field.Short(b, 1+flowQoSSize)
	}
	flow := flowQoSOf((*[flowQoSSize]byte)(b[1:]))
	*v = BearerQoS{ARP: arpOf(b[0]), QCI: flow.QCI, MBR: flow.MBR, GBR: flow.GBR}
	return 1 + flowQoSSize, nil
}

func (v *BearerQoS) append(b []byte) ([]byte, *codec.Error) {
	b, err := v.ARP.append(b)
	if err != nil {
		return b, fault.In(err, "ARP")
	}
	flow := FlowQoS{QCI: v.QCI, MBR: v.MBR, GBR: v.GBR}
	return flow.append(b)
}

// MaximumPacketLossRate is the Maximum Packet Loss Rate IE (8.134), in tenths
// of a percent from 0 to 1000. A direction that is nil has no limit signalled.
type MaximumPacketLossRate struct {
	Uplink   *uint16 `json:"uplink,omitzero"`
	Downlink *uint16 `json:"downlink,omitzero"`
}

func checkLossRate(name string, rate *uint16) *codec.Error {
	const all = 1000
	if rate != nil && *rate > all {
		return fault.In(field.OutOfRange(uint64(*rate), 0, all), name)
	}
	return nil
}

func (v *MaximumPacketLossRate) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	var uplink, downlink bool
	r.Flags().Unpack(&uplink, &downlink)
	v.Uplink = field.ReadOptional[uint16](r, "Uplink", uplink, 16)
	v.Downlink = field.ReadOptional[uint16](r, "Downlink", downlink, 16)
	if r.Forgive("", checkLossRate("Uplink", v.Uplink)) {
		v.Uplink = nil
	}
	if r.Forgive("", checkLossRate("Downlink", v.Downlink)) {
		v.Downlink = nil
	}
	return r.Done()
}

func (v *MaximumPacketLossRate) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Fail("", checkLossRate("Uplink", v.Uplink))
	w.Fail("", checkLossRate("Downlink", v.Downlink))
	w.Flags(v.Uplink != nil, v.Downlink != nil)
	field.WriteOptional(w, "Uplink", v.Uplink, 16)
	field.WriteOptional(w, "Downlink", v.Downlink, 16)
	return w.Done()
}

// PC5QoSFlow is the PC5 QoS Flow IE (8.143): the QoS of one sidelink flow.
type PC5QoSFlow struct {
	PQI uint8 `json:"pqi"`
	// GFBR and MFBR are the guaranteed and the maximum rate, in kbit/s.
	GFBR uint32 `json:"gfbr"`
	MFBR uint32 `json:"mfbr"`
	// Range is the reach of a groupcast, by its number in S1AP's enumeration: 0 is 50 m.
	Range *uint8 `json:"range,omitzero"`
}

func (v *PC5QoSFlow) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	hasRange := r.Uint8("")&1 != 0
	v.PQI, v.GFBR, v.MFBR = r.Uint8("PQI"), r.Uint32("GFBR"), r.Uint32("MFBR")
	v.Range = field.ReadOptional[uint8](r, "Range", hasRange, 8)
	return r.Done()
}

func (v *PC5QoSFlow) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(append(b, field.Bit(v.Range != nil), v.PQI))
	w.Uint32(v.GFBR)
	w.Uint32(v.MFBR)
	field.WriteOptional(w, "Range", v.Range, 8)
	return w.Done()
}

// ServicesAuthorized is the Services Authorized IE (8.141): in which roles a UE may use V2X.
type ServicesAuthorized struct {
	Vehicle    V2XAuthorization `json:"vehicle"`
	Pedestrian V2XAuthorization `json:"pedestrian"`
}

func (v *ServicesAuthorized) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Vehicle, v.Pedestrian = V2XAuthorization(r.Uint8("Vehicle")), V2XAuthorization(r.Uint8("Pedestrian"))
	return r.Done()
}

func (v *ServicesAuthorized) append(b []byte) ([]byte, *codec.Error) {
	return append(b, uint8(v.Vehicle), uint8(v.Pedestrian)), nil
}
