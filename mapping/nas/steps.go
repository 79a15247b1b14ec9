package nas

import "github.com/interwork/interwork/mapping"

// staircase is the coding of one octet of an EPS bit rate: three runs of codes
// from 1 on, each with its own step (TS 24.301 9.9.4.3).
type staircase [3]struct {
	lastCode   uint8
	step, last mapping.BitRate // last is the rate of lastCode
}

func basicSteps() staircase {
	return staircase{{0x3f, kbps, 63 * kbps}, {0x7f, 8 * kbps, 568 * kbps}, {0xfe, 64 * kbps, maxBasic}}
}

func extendedSteps() staircase {
	return staircase{{0x4a, 100 * kbps, 16 * mbps}, {0xba, mbps, 128 * mbps}, {0xfa, 2 * mbps, maxExtended}}
}

func extended2Steps() staircase {
	return staircase{{0x3d, 4 * mbps, 500 * mbps}, {0xa1, 10 * mbps, 1500 * mbps}, {0xf6, 100 * mbps, maxEPSQoS}}
}

const (
	maxBasic    = 8640 * kbps
	maxExtended = 256 * mbps
	maxEPSQoS   = 10 * gbps
	maxAPNAMBR  = 65280 * mbps

	// Two codes of the basic octet are no step.
	subscribedRateCode = 0x00
	zeroRateCode       = 0xff
)

// rate reads a code from 1 on. Those past the last stand for the last.
func (s staircase) rate(code uint8) mapping.BitRate {
	for _, run := range s {
		if code <= run.lastCode {
			return run.last - mapping.BitRate(run.lastCode-code)*run.step
		}
	}
	return s[len(s)-1].last
}

// code returns the first code whose rate is no lower, or else the last code.
func (s staircase) code(rate mapping.BitRate) uint8 {
	var before uint8
	for _, run := range s {
		if rate <= run.last {
			return run.lastCode - uint8(min((run.last-rate)/run.step, mapping.BitRate(run.lastCode-before-1)))
		}
		before = run.lastCode
	}
	return before
}

// stepped is one rate's basic, extended and extended-2 octets.
type stepped [3]byte

// stepsUpTo256 sets the first two octets, which EPS QoS and APN-AMBR code alike.
func stepsUpTo256(rate mapping.BitRate) stepped {
	if rate == 0 {
		return stepped{zeroRateCode}
	}
	s := stepped{basicSteps().code(rate)}
	if rate > maxBasic {
		s[1] = extendedSteps().code(rate)
	}
	return s
}

func (s stepped) rateUpTo256() mapping.BitRate {
	switch {
	case s[1] != 0:
		return extendedSteps().rate(s[1])
	case s[0] == subscribedRateCode, s[0] == zeroRateCode:
		return 0
	}
	return basicSteps().rate(s[0])
}

// In EPS QoS the extended-2 octet replaces the other two.
func qosSteps(rate mapping.BitRate) stepped {
	s := stepsUpTo256(rate)
	if rate > maxExtended {
		s[2] = extended2Steps().code(rate)
	}
	return s
}

func (s stepped) qosRate() mapping.BitRate {
	if s[2] != 0 {
		return extended2Steps().rate(s[2])
	}
	return s.rateUpTo256()
}

// In APN-AMBR it adds multiples of 256 Mbit/s to them. The basic octet must then
// be at its top, so what is added to is never below 8640 kbit/s.
func ambrSteps(rate mapping.BitRate) stepped {
	if rate <= maxExtended {
		return stepsUpTo256(rate)
	}
	rate = min(rate, maxAPNAMBR)
	multiples := (rate - 1) / maxExtended
	s := stepsUpTo256(max(rate-multiples*maxExtended, maxBasic))
	s[2] = byte(multiples)
	return s
}

func (s stepped) ambrRate() mapping.BitRate {
	if s[2] == 0xff {
		return s.rateUpTo256()
	}
	return mapping.BitRate(s[2])*maxExtended + s.rateUpTo256()
}

// writeStepped writes the basic octets of all the rates, then as many rows of
// extension octets as any of them needs.
func writeStepped(w *writer, rates ...stepped) {
	rows := 1
	for _, s := range rates {
		if s[2] != 0 {
			rows = 3
		} else if s[1] != 0 {
			rows = max(rows, 2)
		}
	}
	for row := range rows {
		for _, s := range rates {
			w.Uint8(s[row])
		}
	}
}

func readStepped(r *reader, rates []stepped) {
	for row := 0; row == 0 || row < len(stepped{}) && r.more(); row++ {
		for i, code := range r.Octets("", len(rates)) {
			rates[i][row] = code
		}
	}
	r.ignoreRest()
}
