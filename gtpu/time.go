package gtpu

import (
	"encoding/binary"
	"encoding/hex"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// The 32 bits of NTP seconds count from 1900 and wrap in 2036. Values with the
// top bit clear are read as after the wrap, which covers 1968 to 2104.
const (
	ntpToUnix      = 2208988800
	firstNTPSecond = 1<<31 - ntpToUnix
	lastNTPSecond  = firstNTPSecond + 1<<32 - 1
)

func ntpSeconds(t time.Time) uint32 { return uint32(t.Unix() + ntpToUnix) }

func inNTPRange(t time.Time) bool { return firstNTPSecond <= t.Unix() && t.Unix() <= lastNTPSecond }

func ntpTime(seconds uint32, nanoseconds int64) time.Time {
	return time.Unix(firstNTPSecond+int64(seconds^1<<31), nanoseconds).UTC()
}

// TimeStamp is a 64-bit NTP time stamp (RFC 5905 clause 6), as QoS monitoring
// uses: seconds since 1900 in the upper half, their fraction in the lower. Its
// text and JSON form is 16 hex digits, which no JSON reader rounds.
type TimeStamp uint64

// NewTimeStamp returns the time stamp nearest to t. The seconds wrap, as NTP's do.
func NewTimeStamp(t time.Time) TimeStamp {
	fraction := (uint64(t.Nanosecond())<<32 + 1e9/2) / 1e9
	return TimeStamp(uint64(ntpSeconds(t))<<32 | fraction)
}

// Time returns the instant between 1968 and 2104 that s stands for, in UTC and
// to the nearest nanosecond.
func (s TimeStamp) Time() time.Time {
	nanoseconds := (uint64(uint32(s))*1e9 + 1<<31) >> 32
	return ntpTime(uint32(s>>32), int64(nanoseconds))
}

// MarshalText writes 16 hex digits.
func (s TimeStamp) MarshalText() ([]byte, error) {
	return hex.AppendEncode(nil, binary.BigEndian.AppendUint64(nil, uint64(s))), nil
}

// UnmarshalText reads exactly 16 hex digits.
func (s *TimeStamp) UnmarshalText(text []byte) error {
	b, err := hex.AppendDecode(nil, text)
	if err != nil || len(b) != 8 {
		return fault.New(codec.ErrInvalid, "%.40q is not 16 hex digits", text)
	}
	*s = TimeStamp(binary.BigEndian.Uint64(b))
	return nil
}
