package tlv

import "time"

// GTPv2's EPC Timer and PFCP's Timer count up to 31 of a unit named by three bits.
const (
	maxTimerValue     = 31
	timerUnitInfinite = 7
)

// timerStep returns the length of a unit. The unassigned ones count as a minute.
func timerStep(unit uint8) time.Duration {
	switch unit {
	case 0:
		return 2 * time.Second
	case 2:
		return 10 * time.Minute
	case 3:
		return time.Hour
	case 4:
		return 10 * time.Hour
	}
	return time.Minute
}

// TimerDuration returns how long a timer runs, or false if it runs for ever.
func TimerDuration(unit, value uint8) (d time.Duration, finite bool) {
	if unit == timerUnitInfinite {
		return 0, false
	}
	return time.Duration(value) * timerStep(unit), true
}

// TimerFor returns the shortest timer that lasts at least d.
func TimerFor(d time.Duration) (unit, value uint8) {
	for unit := range uint8(5) {
		if step := timerStep(unit); d <= maxTimerValue*step {
			return unit, uint8((max(d, 0) + step - 1) / step)
		}
	}
	return timerUnitInfinite, 0
}
