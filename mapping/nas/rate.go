package nas

import (
	"math"
	"math/bits"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
)

const (
	kbps = mapping.Kbps
	mbps = mapping.Mbps
	gbps = mapping.Gbps
)

// scale is a table of units for a 16-bit value. All three tables end in the same
// ladder, 1, 4, 16, 64 and 256 of each power of 1000, up to 256 Pbit/s.
type scale struct {
	first, last uint8           // codes outside these read as the nearer one
	firstUnit   mapping.BitRate // the one unit that may lie off the ladder
}

func scale5GS() scale         { return scale{1, 25, kbps} }       // TS 24.501 9.11.4.14
func scaleExtendedQoS() scale { return scale{1, 21, 200 * kbps} } // TS 24.301 9.9.4.30
func scaleExtendedAPN() scale { return scale{3, 21, 4 * mbps} }   // TS 24.301 9.9.4.29

func (s scale) unit(code uint8) mapping.BitRate {
	if code <= s.first {
		return s.firstUnit
	}
	const topRung = 24
	rung := topRung - (s.last - min(code, s.last))
	unit := kbps << (2 * (rung % 5))
	for range rung / 5 {
		unit *= 1000
	}
	return unit
}

func ceilDiv(rate, unit mapping.BitRate) mapping.BitRate { return rate/unit + min(rate%unit, 1) }

// write writes one unit and then each rate in that unit. It takes the unit that
// rounds up least, and of several such the largest, so 1 Gbit/s is 1 of 1 Gbit/s.
func (s scale) write(w *writer, rates ...mapping.BitRate) {
	var best uint8
	leastExcess := mapping.BitRate(math.MaxUint64)
	for code := s.first; code <= s.last; code++ {
		excess, fits, allZero := mapping.BitRate(0), true, true
		for _, rate := range rates {
			value := ceilDiv(rate, s.unit(code))
			overflow, rounded := bits.Mul64(uint64(value), uint64(s.unit(code)))
			fits = fits && value <= math.MaxUint16 && overflow == 0
			allZero = allZero && rate == 0
			excess += mapping.BitRate(rounded) - rate
		}
		if fits && excess <= leastExcess {
			best, leastExcess = code, excess
		}
		if allZero {
			break
		}
	}
	if best == 0 {
		w.Fail("", fault.New(codec.ErrLimit, "rounded up, the rate is past 64 bits of bit/s"))
		return
	}
	w.Uint8(best)
	for _, rate := range rates {
		w.Uint16(uint16(ceilDiv(rate, s.unit(best))))
	}
}

func (s scale) read(r *reader) mapping.BitRate { return readMultiple(r, s.unit(r.Uint8(""))) }

func readMultiple(r *reader, unit mapping.BitRate) mapping.BitRate {
	start := r.offset()
	value := r.Uint16("")
	overflow, rate := bits.Mul64(uint64(value), uint64(unit))
	if overflow != 0 {
		r.failAt(start, fault.New(codec.ErrLimit, "%d times %d bit/s is past 64 bits", value, uint64(unit)))
	}
	return mapping.BitRate(rate)
}

// readPair reads a unit and a value for the downlink, then for the uplink.
func (s scale) readPair(r *reader) (rates mapping.BitRates) {
	r.in("Downlink", func() { rates.Downlink = s.read(r) })
	r.in("Uplink", func() { rates.Uplink = s.read(r) })
	return rates
}

func (s scale) writePair(w *writer, rates mapping.BitRates) {
	w.in("Downlink", func() { s.write(w, rates.Downlink) })
	w.in("Uplink", func() { s.write(w, rates.Uplink) })
}

// SessionAMBR is the Session-AMBR IE (TS 24.501 9.11.4.14). Each rate is sent as
// up to 65,535 of some unit from 1 kbit/s on.
type SessionAMBR mapping.BitRates

// AppendBinary appends the value part.
func (a SessionAMBR) AppendBinary(b []byte) ([]byte, error) {
	return marshal(b, "SessionAMBR", maxShort, a.write)
}

// MarshalBinary returns the value part.
func (a SessionAMBR) MarshalBinary() ([]byte, error) { return a.AppendBinary(nil) }

// UnmarshalBinary reads the value part.
func (a *SessionAMBR) UnmarshalBinary(b []byte) error {
	return unmarshal(a, b, "SessionAMBR", maxShort, (*SessionAMBR).read)
}

func (a SessionAMBR) write(w *writer) { scale5GS().writePair(w, mapping.BitRates(a)) }

func (a *SessionAMBR) read(r *reader) {
	*a = SessionAMBR(scale5GS().readPair(r))
	r.ignoreRest()
}
