package gtpv2

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
)

// Percent returns the metric from 0 to 100. A greater number counts as 0 (8.113).
func (v Metric) Percent() int {
	if v > 100 {
		return 0
	}
	return int(v)
}

// Throttling is the Throttling IE (8.85): what share of its low-priority
// Downlink Data Notifications an SGW is to hold back, and for how long.
type Throttling struct {
	// Delay with the unit TimerUnitInfinite turns the throttling off.
	Delay  EPCTimer `json:"delay"`
	Factor Metric   `json:"factor"`
}

func (v *Throttling) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	r.Part("Delay", v.Delay.decode)
	v.Factor = Metric(r.Uint8("Factor"))
	return r.Done()
}

func (v *Throttling) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Part("Delay", v.Delay.append)
	w.Uint8(uint8(v.Factor))
	return w.Done()
}

// APNAndRelativeCapacity is the APN and Relative Capacity IE (8.115): the share
// of a PGW's resources that an APN has.
type APNAndRelativeCapacity struct {
	RelativeCapacity Metric `json:"relativeCapacity"`
	APN              APN    `json:"apn"`
}

func (v *APNAndRelativeCapacity) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.RelativeCapacity = Metric(r.Uint8("RelativeCapacity"))
	r.CountedPart("APN", 1, v.APN.decode)
	return r.Done()
}

func (v *APNAndRelativeCapacity) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(append(b, uint8(v.RelativeCapacity)))
	w.CountedPart("APN", 1, v.APN.append)
	return w.Done()
}

// ServingPLMNRateControl is the Serving PLMN Rate Control IE (8.129): how many
// NAS data PDUs may pass each way in six minutes. 0 is no limit.
type ServingPLMNRateControl struct {
	Uplink   uint16 `json:"uplink"`
	Downlink uint16 `json:"downlink"`
}

func (v *ServingPLMNRateControl) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Uplink, v.Downlink = r.Uint16("Uplink"), r.Uint16("Downlink")
	return r.Done()
}

func (v *ServingPLMNRateControl) append(b []byte) ([]byte, *codec.Error) {
	return binary.BigEndian.AppendUint32(b, uint32(v.Uplink)<<16|uint32(v.Downlink)), nil
}

// APNRateControlStatus is the APN Rate Control Status IE (8.135): how much of
// its allowance on an APN a UE has left, and until when that holds.
type APNRateControlStatus struct {
	UplinkPackets    uint32  `json:"uplinkPackets"`
	ExceptionReports uint32  `json:"exceptionReports"`
	DownlinkPackets  uint32  `json:"downlinkPackets"`
	ValidUntil       NTPTime `json:"validUntil"`
}

const rateControlStatusSize = 20

func (v *APNRateControlStatus) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	if len(b) < rateControlStatusSize {
		return 0, field.Short(b, rateControlStatusSize)
	}
	v.UplinkPackets = binary.BigEndian.Uint32(b)
	v.ExceptionReports = binary.BigEndian.Uint32(b[4:])
	v.DownlinkPackets = binary.BigEndian.Uint32(b[8:])
	v.ValidUntil = NTPTime(binary.BigEndian.Uint64(b[12:]))
	return rateControlStatusSize, nil
}

func (v *APNRateControlStatus) append(b []byte) ([]byte, *codec.Error) {
	b = binary.BigEndian.AppendUint64(b, uint64(v.UplinkPackets)<<32|uint64(v.ExceptionReports))
	b = binary.BigEndian.AppendUint32(b, v.DownlinkPackets)
	return binary.BigEndian.AppendUint64(b, uint64(v.ValidUntil)), nil
}
