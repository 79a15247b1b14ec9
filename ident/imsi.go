package ident

import (
	"fmt"
	"slices"
)

// IMSI is a subscriber's permanent identity: 5 to 15 digits, of which the first
// are those of the home PLMN. The zero IMSI is not valid; every other is.
type IMSI struct {
	number uint64
	digits uint8
}

const minIMSIDigits, maxIMSIDigits = 5, 15

// ParseIMSI reads the digits, with or without the "imsi-" that a SUPI has before them.
func ParseIMSI(s string) (IMSI, error) {
	digits, _ := cutPrefix(s, "imsi-")
	number, ok := parseDigits(digits, 10, len(digits))
	if !ok || len(digits) < minIMSIDigits || len(digits) > maxIMSIDigits {
		return IMSI{}, syntaxError("IMSI", s, "5 to 15 digits")
	}
	return IMSI{number, uint8(len(digits))}, nil
}

// MustParseIMSI is ParseIMSI for constants and tests: it panics on an error.
func MustParseIMSI(s string) IMSI { return must(ParseIMSI(s)) }

// IMSIFromTBCD reads the form of GTPv2 and PFCP (TS 29.274 8.3): two digits an
// octet, the first in the low nibble, and 1111 after an odd count.
func IMSIFromTBCD(b []byte) (IMSI, error) {
	count := 2 * len(b)
	if count > 0 && b[len(b)-1]>>4 == filler {
		count--
	}
	if count < minIMSIDigits || count > maxIMSIDigits {
		return IMSI{}, invalid(fmt.Sprintf("IMSI of %d digits: want 5 to 15", count))
	}
	var number uint64
	for i, octet := range b[:count/2] {
		low, high := octet&0xf, octet>>4
		if low > 9 || high > 9 {
			return IMSI{}, notADigit(b, 2*i)
		}
		number = number*100 + uint64(low*10+high)
	}
	if count%2 == 1 {
		last := b[len(b)-1] & 0xf
		if last > 9 {
			return IMSI{}, notADigit(b, count-1)
		}
		number = number*10 + uint64(last)
	}
	return IMSI{number, uint8(count)}, nil
}

// notADigit returns the error for the octet that holds the digits from first on, counted from 0.
func notADigit(b []byte, first int) error {
	place, digit := first+1, b[first/2]&0xf
	if digit <= 9 {
		place, digit = first+2, b[first/2]>>4
	}
	return invalid(fmt.Sprintf("digit %d of the IMSI is %#x", place, digit))
}

// AppendTBCD appends the form that IMSIFromTBCD reads, or nothing for the zero IMSI.
func (m IMSI) AppendTBCD(b []byte) []byte {
	start, size := len(b), int(m.digits+1)/2
	b = slices.Grow(b, size)[:start+size]
	// The octets are filled from the last.
	number, pairs := m.number, b[start:]
	if m.digits%2 == 1 {
		pairs[size-1] = filler<<4 | uint8(number%10)
		number, pairs = number/10, pairs[:size-1]
	}
	for i := len(pairs) - 1; i >= 0; i-- {
		pair := uint8(number % 100)
		number /= 100
		pairs[i] = pair%10<<4 | pair/10
	}
	return b
}

// HasPLMN reports whether m begins with the digits of p. An IMSI does not
// itself say how long its MNC is.
func (m IMSI) HasPLMN(p PLMN) bool {
	if !p.IsValid() || m.digits < 3+p.mncDigits {
		return false
	}
	prefix := m.number
	for range m.digits - 3 - p.mncDigits {
		prefix /= 10
	}
	mccWeight := uint64(100)
	if p.mncDigits == 3 {
		mccWeight = 1000
	}
	return prefix == uint64(p.mcc)*mccWeight+uint64(p.mnc)
}

// IsValid reports whether m is not the zero IMSI.
func (m IMSI) IsValid() bool { return m.digits != 0 }

// Equal is m == other. It lets go-cmp compare the unexported fields.
func (m IMSI) Equal(other IMSI) bool { return m == other }

func (m IMSI) appendText(b []byte) []byte { return appendDigits(b, m.number, 10, int(m.digits)) }
