package gtpv2

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/run/tlv"
)

// UETimeZone is the UE Time Zone IE (8.44).
type UETimeZone struct {
	// OffsetMinutes is how far local time is ahead of UTC, summer time included.
	// It is a multiple of 15, from -1185 to 1185.
	OffsetMinutes  int16          `json:"offsetMinutes"`
	DaylightSaving DaylightSaving `json:"daylightSaving"`
}

// The offset is two decimal digits of quarter hours (TS 24.008 10.5.3.8):
//
//	| units (4) | negative | tens (3) |
const quarterHour, maxQuarterHours, westOfUTC, daylightSavingMask = 15, 79, 0x08, 0x03

func (v *UETimeZone) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	if len(b) < 2 {
		return 0, field.Short(b, 2)
	}
	if b[0]>>4 > 9 {
		return 0, field.Invalid("time zone %#02x is not decimal", b[0])
	}
	v.OffsetMinutes = quarterHour * int16(b[0]&7*10+b[0]>>4)
	if b[0]&westOfUTC != 0 {
		v.OffsetMinutes = -v.OffsetMinutes
	}
	v.DaylightSaving = DaylightSaving(b[1] & daylightSavingMask)
	return 2, nil
}

func (v *UETimeZone) append(b []byte) ([]byte, *codec.Error) {
	quarters := max(v.OffsetMinutes/quarterHour, -(v.OffsetMinutes / quarterHour))
	if v.OffsetMinutes%quarterHour != 0 || quarters > maxQuarterHours {
		return b, fault.In(field.Invalid("%d, want a multiple of 15 from -1185 to 1185", v.OffsetMinutes), "OffsetMinutes")
	}
	if v.DaylightSaving > daylightSavingMask {
		return b, fault.In(field.OutOfRange(uint64(v.DaylightSaving), 0, daylightSavingMask), "DaylightSaving")
	}
	digits := uint8(quarters)%10<<4 | uint8(quarters)/10
	return append(b, digits|field.Bit(v.OffsetMinutes < 0)*westOfUTC, uint8(v.DaylightSaving)), nil
}

// EPCTimer is the EPC Timer IE (8.87): Value times Unit. The zero EPCTimer is one that is stopped.
type EPCTimer struct {
	Unit  TimerUnit `json:"unit"`
	Value uint8     `json:"value"` // 5 bits
}

// NewEPCTimer returns the shortest timer that lasts at least d, which is the
// infinite one beyond 310 hours.
func NewEPCTimer(d time.Duration) EPCTimer {
	unit, value := tlv.TimerFor(d)
	return EPCTimer{TimerUnit(unit), value}
}

// Duration returns how long the timer lasts, or false if it is infinite.
func (v EPCTimer) Duration() (d time.Duration, finite bool) {
	return tlv.TimerDuration(uint8(v.Unit), v.Value)
}

func (v *EPCTimer) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	if len(b) < 1 {
		return 0, field.Short(b, 1)
	}
	v.Unit, v.Value = TimerUnit(b[0]>>5), b[0]&0x1f
	return 1, nil
}

func (v *EPCTimer) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(w.Fit("Unit", uint8(v.Unit), 3)<<5 | w.Fit("Value", v.Value, 5))
	return w.Done()
}

// NTPTime is a time stamp of RFC 5905: 32 bits of seconds from 1900, which wrap
// in 2036, and 32 bits of fraction. It spans 1968 to 2104. Its text form is that
// of RFC 3339 with up to ten decimals, which keep every bit.
type NTPTime uint64

// NewNTPTime returns the time stamp of t, or an error if t is outside its span.
func NewNTPTime(t time.Time) (NTPTime, error) {
	seconds, err := field.Seconds(t)
	if err != nil {
		return 0, err
	}
	return NTPTime(uint64(seconds)<<32 | (uint64(t.Nanosecond())<<32+1e9/2)/1e9), nil
}

// Time returns t in UTC, to the nearest nanosecond.
func (t NTPTime) Time() time.Time {
	return field.Time(uint32(t >> 32)).Add(time.Duration((uint64(uint32(t))*1e9 + 1<<31) >> 32))
}

const (
	wholeSecondsLayout = "2006-01-02T15:04:05"
	// Ten decimals count in 1e-10 s, and 1e10 / 2^32 reduces to 5^10 / 2^22.
	ntpDecimals, fiveToTheTenth, twoToThe22nd = 10, 9765625, 1 << 22
)

// String returns the text form, as in "2026-01-02T03:04:05.5Z".
func (t NTPTime) String() string {
	decimals := (uint64(uint32(t))*fiveToTheTenth + twoToThe22nd/2) / twoToThe22nd
	fraction := strings.TrimRight(fmt.Sprintf(".%0*d", ntpDecimals, decimals), "0")
	return field.Time(uint32(t>>32)).Format(wholeSecondsLayout) + strings.TrimSuffix(fraction, ".") + "Z"
}

// MarshalText implements encoding.TextMarshaler.
func (t NTPTime) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler. It takes any time of RFC 3339 within the span.
func (t *NTPTime) UnmarshalText(text []byte) error {
	parsed, err := time.Parse(time.RFC3339, string(text))
	if err != nil {
		return field.Invalid("%.80q is not a time of RFC 3339", text)
	}
	seconds, err := NewNTPTime(parsed.Truncate(time.Second))
	if err != nil {
		return err
	}
	decimals := uint64(parsed.Nanosecond()) * 10
	// Parse drops the tenth decimal.
	if at := bytes.IndexByte(text, '.'); at >= 0 {
		if rest := text[at+1:]; len(rest)-len(bytes.TrimLeft(rest, "0123456789")) >= ntpDecimals {
			decimals += uint64(rest[ntpDecimals-1] - '0')
		}
	}
	*t = seconds | NTPTime(min((decimals*twoToThe22nd+fiveToTheTenth/2)/fiveToTheTenth, 1<<32-1))
	return nil
}

func (t *NTPTime) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	*t = NTPTime(r.Uint64(""))
	return r.Done()
}

func (t *NTPTime) append(b []byte) ([]byte, *codec.Error) {
	return binary.BigEndian.AppendUint64(b, uint64(*t)), nil
}

// valueMillisecondTimeStamp is a time as 48 bits of milliseconds, which start
// again from 0 when the seconds wrap (8.119).
type valueMillisecondTimeStamp time.Time

func (v *valueMillisecondTimeStamp) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	count := r.Bits("", 48)
	r.Range("", count, 0, 1000<<32-1)
	*v = valueMillisecondTimeStamp(field.Time(uint32(count / 1000)).Add(time.Duration(count%1000) * time.Millisecond))
	return r.Done()
}

func (v *valueMillisecondTimeStamp) append(b []byte) ([]byte, *codec.Error) {
	t := time.Time(*v).Round(time.Millisecond)
	seconds, err := field.Seconds(t)
	return field.AppendUint(b, 1000*uint64(seconds)+uint64(t.Nanosecond()/1e6), 6), err
}

// Counter is the Counter IE (8.130): how often a UE sent exception data, since when.
type Counter struct {
	Timestamp time.Time `json:"timestamp"` // whole seconds
	Value     uint8     `json:"value"`
}

func (v *Counter) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Timestamp, v.Value = r.Time("Timestamp"), r.Uint8("Value")
	return r.Done()
}

func (v *Counter) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Time("Timestamp", v.Timestamp)
	w.Uint8(v.Value)
	return w.Done()
}
