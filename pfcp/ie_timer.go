package pfcp

import (
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/run/tlv"
)

// Timer is a duration of up to 31 units (TS 29.244 8.2.35). The DL Buffering
// Duration and the Graceful Release Period have the same form. The zero Timer
// is a stopped one.
type Timer struct {
	Unit  TimerUnit `json:"unit"`
	Value uint8     `json:"value"`
}

// NewTimer returns the shortest Timer that lasts at least d. Beyond 310 hours
// that is the infinite one.
func NewTimer(d time.Duration) Timer {
	unit, value := tlv.TimerFor(d)
	return Timer{Unit: TimerUnit(unit), Value: value}
}

// Duration returns how long the timer runs, or false if it runs for ever.
func (v Timer) Duration() (d time.Duration, finite bool) {
	return tlv.TimerDuration(uint8(v.Unit), v.Value)
}

func (v *Timer) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	octet := r.Uint8("")
	v.Unit, v.Value = TimerUnit(octet>>5), octet&0x1f
	return r.Done()
}

func (v *Timer) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(w.Fit("Unit", uint8(v.Unit), 3)<<5 | w.Fit("Value", v.Value, 5))
	return w.Done()
}
