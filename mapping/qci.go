package mapping

import (
	"math"
	"strconv"
	"time"
)

// QCI is the QoS Class Identifier of an EPS bearer.
type QCI uint8

// FiveQI is the 5QI, the 5G QoS Identifier of a QoS flow.
type FiveQI uint8

// ResourceType says whether resources are held for a guaranteed bit rate (TS 23.501 5.7.3.2).
type ResourceType uint8

// The resource types. EPS has no delay-critical one: it counts those classes as GBR.
const (
	ResourceNonGBR ResourceType = iota + 1
	ResourceGBR
	ResourceDelayCriticalGBR
)

func (r ResourceType) String() string {
	switch r {
	case ResourceNonGBR:
		return "non-GBR"
	case ResourceGBR:
		return "GBR"
	case ResourceDelayCriticalGBR:
		return "delay-critical GBR"
	}
	return "ResourceType(" + strconv.Itoa(int(r)) + ")"
}

// Characteristics is the forwarding treatment that a 5QI or QCI stands for.
type Characteristics struct {
	Resource ResourceType `json:"resource"`
	// Priority is on the scale of 5GS, where 1 is the highest. That of a QCI is
	// ten times the level in TS 23.203, so 0.7 is 7.
	Priority    uint8         `json:"priority"`
	DelayBudget time.Duration `json:"delayBudget"`
	// The packet error rate is ErrorScalar times 10 to the power of -ErrorExponent.
	ErrorScalar   uint8 `json:"errorScalar"`
	ErrorExponent uint8 `json:"errorExponent"`
	// MaxBurst is the Maximum Data Burst Volume in octets, or 0 where none applies.
	MaxBurst uint32 `json:"maxBurst,omitzero"`
	// AveragingWindow is the time over which rates are measured, or 0 where none applies.
	AveragingWindow time.Duration `json:"averagingWindow,omitzero"`
}

func (c Characteristics) isGBR() bool {
	return c.Resource == ResourceGBR || c.Resource == ResourceDelayCriticalGBR
}

func (c Characteristics) errorRate() float64 {
	return float64(c.ErrorScalar) * math.Pow10(-int(c.ErrorExponent))
}

// standardized is TS 23.501 table 5.7.4-1. Up to lastQCI the figures are also
// those of TS 23.203 tables 6.1.7-A and B.
var standardized = [...]struct {
	resource      ResourceType
	priority      uint8
	delayMillis   uint16
	errorExponent uint8
	maxBurst      uint16
}{
	1:  {ResourceGBR, 20, 100, 2, 0},
	2:  {ResourceGBR, 40, 150, 3, 0},
	3:  {ResourceGBR, 30, 50, 3, 0},
	4:  {ResourceGBR, 50, 300, 6, 0},
	5:  {ResourceNonGBR, 10, 100, 6, 0},
	6:  {ResourceNonGBR, 60, 300, 6, 0},
	7:  {ResourceNonGBR, 70, 100, 3, 0},
	8:  {ResourceNonGBR, 80, 300, 6, 0},
	9:  {ResourceNonGBR, 90, 300, 6, 0},
	10: {ResourceNonGBR, 90, 1100, 6, 0},
	65: {ResourceGBR, 7, 75, 2, 0},
	66: {ResourceGBR, 20, 100, 2, 0},
	67: {ResourceGBR, 15, 100, 3, 0},
	69: {ResourceNonGBR, 5, 60, 6, 0},
	70: {ResourceNonGBR, 55, 200, 6, 0},
	71: {ResourceGBR, 56, 150, 6, 0},
	72: {ResourceGBR, 56, 300, 4, 0},
	73: {ResourceGBR, 56, 300, 8, 0},
	74: {ResourceGBR, 56, 500, 8, 0},
	75: {ResourceGBR, 25, 50, 2, 0},
	76: {ResourceGBR, 56, 500, 4, 0},
	79: {ResourceNonGBR, 65, 50, 2, 0},
	80: {ResourceNonGBR, 68, 10, 6, 0},
	82: {ResourceDelayCriticalGBR, 19, 10, 4, 255},
	83: {ResourceDelayCriticalGBR, 22, 10, 4, 1354},
	84: {ResourceDelayCriticalGBR, 24, 30, 5, 1354},
	85: {ResourceDelayCriticalGBR, 21, 5, 5, 255},
	86: {ResourceDelayCriticalGBR, 18, 5, 4, 1354},
	87: {ResourceDelayCriticalGBR, 25, 5, 3, 500},
	88: {ResourceDelayCriticalGBR, 25, 10, 3, 1125},
	89: {ResourceDelayCriticalGBR, 25, 15, 4, 17000},
	90: {ResourceDelayCriticalGBR, 25, 20, 4, 63000},
}

const lastQCI = 85

// Characteristics returns the row of TS 23.501 table 5.7.4-1, or false if q is
// not standardized.
func (q FiveQI) Characteristics() (Characteristics, bool) {
	if int(q) >= len(standardized) || standardized[q].resource == 0 {
		return Characteristics{}, false
	}
	row := standardized[q]
	c := Characteristics{
		Resource:      row.resource,
		Priority:      row.priority,
		DelayBudget:   time.Duration(row.delayMillis) * time.Millisecond,
		ErrorScalar:   1,
		ErrorExponent: row.errorExponent,
		MaxBurst:      uint32(row.maxBurst),
	}
	if c.isGBR() {
		c.AveragingWindow = 2 * time.Second
	}
	return c, true
}

// Characteristics returns the row of TS 23.203 table 6.1.7-A or B, or false if
// q is not standardized.
func (q QCI) Characteristics() (Characteristics, bool) {
	if q > lastQCI {
		return Characteristics{}, false
	}
	c, ok := FiveQI(q).Characteristics()
	if c.Resource == ResourceDelayCriticalGBR {
		c.Resource = ResourceGBR
	} else {
		c.AveragingWindow = 0
	}
	return c, ok
}

// IsOperatorSpecific reports whether q is in 128 to 254 (TS 24.301 9.9.4.3).
func (q QCI) IsOperatorSpecific() bool { return q >= 128 && q <= 254 }

// IsOperatorSpecific reports whether q is in 128 to 254 (TS 24.501 9.11.4.12).
func (q FiveQI) IsOperatorSpecific() bool { return QCI(q).IsOperatorSpecific() }

// FiveQIToEPS returns the QCI of a standardized 5QI, which has the same number
// (TS 23.502 Annex C). 5QIs 86 to 90 have none. For those and for
// operator-specific and dynamic 5QIs see [Policy.QoSToEPS].
func FiveQIToEPS(q FiveQI) (QCI, error) {
	if _, ok := QCI(q).Characteristics(); !ok {
		return 0, unmappable("5QI %d has no standardized QCI", q)
	}
	return QCI(q), nil
}

// QCITo5GS returns the 5QI of a standardized QCI, which has the same number.
// For other QCIs see [Policy.QoSTo5GS].
func QCITo5GS(q QCI) (FiveQI, error) {
	if _, ok := q.Characteristics(); !ok {
		return 0, unmappable("QCI %d has no standardized 5QI", q)
	}
	return FiveQI(q), nil
}

// NearestQCI is a choice for [Policy.QCI]. To a flow that has no QCI of its own
// number it gives the least demanding QCI that meets its resource type, delay
// budget, error rate and burst volume, or false if none does. It passes over the
// QCIs that stand for one service: voice, which would trigger SRVCC, IMS
// signalling, mission critical, V2X and satellite access.
func NearestQCI(q FlowQoS) (QCI, bool) {
	if _, ok := QCI(q.FiveQI).Characteristics(); ok && !q.isDynamic() {
		return QCI(q.FiveQI), true
	}
	want, ok := q.characteristics()
	if !ok {
		return 0, false
	}
	// From the longest delay budget to the shortest, the weakest first among equals.
	for _, qci := range [...]QCI{9, 7, 80, 76, 74, 72, 4, 73, 2, 71, 3, 84, 82, 83, 85} {
		c, _ := qci.Characteristics()
		if c.isGBR() == want.isGBR() && c.DelayBudget <= want.DelayBudget &&
			c.errorRate() <= want.errorRate() && c.MaxBurst >= want.MaxBurst {
			return qci, true
		}
	}
	return 0, false
}
