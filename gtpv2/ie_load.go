package gtpv2

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/tlv"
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

func (v *Throttling) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	r.part("Delay", &v.Delay)
	v.Factor = Metric(r.uint8("Factor"))
	return r.Done()
}

func (v *Throttling) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.part("Delay", v.Delay.append)
	w.Uint8(uint8(v.Factor))
	return w.Done()
}

// APNAndRelativeCapacity is the APN and Relative Capacity IE (8.115): the share
// of a PGW's resources that an APN has.
type APNAndRelativeCapacity struct {
	RelativeCapacity Metric `json:"relativeCapacity"`
	APN              APN    `json:"apn"`
}

func (v *APNAndRelativeCapacity) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.RelativeCapacity = Metric(r.uint8("RelativeCapacity"))
	r.whole("APN", &v.APN, r.counted("APN"))
	return r.Done()
}

func (v *APNAndRelativeCapacity) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(append(b, uint8(v.RelativeCapacity)))
	w.countedPart("APN", 1, v.APN.append)
	return w.Done()
}

// ServingPLMNRateControl is the Serving PLMN Rate Control IE (8.129): how many
// NAS data PDUs may pass each way in six minutes. 0 is no limit.
type ServingPLMNRateControl struct {
	Uplink   uint16 `json:"uplink"`
	Downlink uint16 `json:"downlink"`
}

func (v *ServingPLMNRateControl) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.Uplink, v.Downlink = r.uint16("Uplink"), r.uint16("Downlink")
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

func (v *APNRateControlStatus) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.UplinkPackets, v.ExceptionReports = r.uint32("UplinkPackets"), r.uint32("ExceptionReports")
	v.DownlinkPackets, v.ValidUntil = r.uint32("DownlinkPackets"), NTPTime(r.number("ValidUntil", 8))
	return r.Done()
}

func (v *APNRateControlStatus) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.Uint32(v.UplinkPackets)
	w.Uint32(v.ExceptionReports)
	w.Uint32(v.DownlinkPackets)
	w.uint64(uint64(v.ValidUntil))
	return w.Done()
}
