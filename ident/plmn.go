package ident

import (
	"fmt"
	"strings"
)

// PLMN identifies a network by its country code (MCC) and network code (MNC).
// It keeps the MNC's digit count, so 999-12 and 999-012 differ. The zero PLMN
// is not valid; every other is.
//
// Three octets hold a PLMN in one of two orders, which differ when the MNC has
// three digits. The digits are numbered from the left, high nibble first here:
//
//	NAS order   MCC2 MCC1   MNC3 MCC3   MNC2 MNC1
//	RAN order   MCC2 MCC1   MNC1 MCC3   MNC3 MNC2
//	two digits  MCC2 MCC1   1111 MCC3   MNC2 MNC1
//
// NGAP, S1AP and the PLMN ID IE of GTPv2 (TS 29.274 8.50) use the RAN order.
// NAS, PFCP and all other GTPv2 IEs use the NAS order.
type PLMN struct {
	mcc, mnc  uint16
	mncDigits uint8
}

const filler = 0xf

// NewPLMN returns the PLMN of a three-digit MCC and a two- or three-digit MNC.
func NewPLMN(mcc, mnc string) (PLMN, error) {
	p, ok := plmnOf(mcc, mnc)
	if !ok {
		return PLMN{}, syntaxError("PLMN", mcc+"-"+mnc, "an MCC of 3 digits and an MNC of 2 or 3")
	}
	return p, nil
}

func plmnOf(mcc, mnc string) (PLMN, bool) {
	country, countryOK := parseDigits(mcc, 10, 3)
	network, networkOK := parseDigits(mnc, 10, len(mnc))
	if !countryOK || !networkOK || len(mnc) < 2 || len(mnc) > 3 {
		return PLMN{}, false
	}
	return PLMN{uint16(country), uint16(network), uint8(len(mnc))}, true
}

// ParsePLMN reads "999-123", or the same without the hyphen.
func ParsePLMN(s string) (PLMN, error) {
	p, ok := parsePLMN(s)
	if !ok {
		return PLMN{}, syntaxError("PLMN", s, "an MCC of 3 digits and an MNC of 2 or 3, as in 999-123")
	}
	return p, nil
}

func parsePLMN(s string) (PLMN, bool) {
	if len(s) < 3 {
		return PLMN{}, false
	}
	return plmnOf(s[:3], strings.TrimPrefix(s[3:], "-"))
}

// MustParsePLMN is ParsePLMN for constants and tests: it panics on an error.
func MustParsePLMN(s string) PLMN { return must(ParsePLMN(s)) }

func must[T identity](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// PLMNFromNASOctets reads the NAS order. A digit above 9 is an error.
func PLMNFromNASOctets(b [3]byte) (PLMN, error) {
	if b[1]>>4 == filler {
		return plmnFromOctets(b, 2, 0, b[2]&0xf, b[2]>>4)
	}
	return plmnFromOctets(b, 3, b[2]&0xf, b[2]>>4, b[1]>>4)
}

// PLMNFromRANOctets reads the RAN order. A digit above 9 is an error.
func PLMNFromRANOctets(b [3]byte) (PLMN, error) {
	if b[1]>>4 == filler {
		return PLMNFromNASOctets(b)
	}
	return plmnFromOctets(b, 3, b[1]>>4, b[2]&0xf, b[2]>>4)
}

// plmnFromOctets takes the MCC from b and the MNC from its other arguments.
func plmnFromOctets(b [3]byte, mncDigits, hundreds, tens, units uint8) (PLMN, error) {
	if max(b[0]&0xf, b[0]>>4, b[1]&0xf, hundreds, tens, units) > 9 {
		return PLMN{}, invalid(fmt.Sprintf("PLMN octets %x hold a digit above 9", b))
	}
	return PLMN{decimal(b[0]&0xf, b[0]>>4, b[1]&0xf), decimal(hundreds, tens, units), mncDigits}, nil
}

func decimal(hundreds, tens, units uint8) uint16 {
	return uint16(hundreds)*100 + uint16(tens)*10 + uint16(units)
}

func digitsOf(v uint16) (hundreds, tens, units uint8) {
	allTens := v / 10
	return uint8(allTens / 10), uint8(allTens % 10), uint8(v - 10*allTens)
}

// NASOctets returns p in the NAS order. The zero PLMN gives ff ff ff, which is no PLMN.
func (p PLMN) NASOctets() [3]byte {
	if p.mncDigits != 3 {
		return p.RANOctets()
	}
	mcc1, mcc2, mcc3 := digitsOf(p.mcc)
	mnc1, mnc2, mnc3 := digitsOf(p.mnc)
	return [3]byte{mcc2<<4 | mcc1, mnc3<<4 | mcc3, mnc2<<4 | mnc1}
}

// RANOctets returns p in the RAN order. The zero PLMN gives ff ff ff, which is no PLMN.
func (p PLMN) RANOctets() [3]byte {
	if !p.IsValid() {
		return [3]byte{0xff, 0xff, 0xff}
	}
	mcc1, mcc2, mcc3 := digitsOf(p.mcc)
	hundreds, tens, units := digitsOf(p.mnc)
	if p.mncDigits == 2 {
		hundreds = filler
	}
	return [3]byte{mcc2<<4 | mcc1, hundreds<<4 | mcc3, units<<4 | tens}
}

// MCC returns the three digits of the country code, or "" for the zero PLMN.
func (p PLMN) MCC() string {
	if !p.IsValid() {
		return ""
	}
	return string(appendDigits(nil, uint64(p.mcc), 10, 3))
}

// MNC returns the two or three digits of the network code, or "" for the zero PLMN.
func (p PLMN) MNC() string { return string(p.appendMNC(nil)) }

// IsValid reports whether p is not the zero PLMN.
func (p PLMN) IsValid() bool { return p.mncDigits != 0 }

// Equal is p == q. It lets go-cmp compare the unexported fields.
func (p PLMN) Equal(q PLMN) bool { return p == q }

func (p PLMN) appendMNC(b []byte) []byte {
	return appendDigits(b, uint64(p.mnc), 10, int(p.mncDigits))
}

func (p PLMN) appendText(b []byte) []byte {
	return p.appendMNC(append(appendDigits(b, uint64(p.mcc), 10, 3), '-'))
}

// appendPrefixed writes the pattern of the 5G-GUTI's text: a prefix, the
// PLMN's digits and a number in hex.
func (p PLMN) appendPrefixed(b []byte, prefix string, v uint64, width int) []byte {
	b = appendDigits(append(b, prefix...), uint64(p.mcc), 10, 3)
	return appendDigits(p.appendMNC(b), v, 16, width)
}

// parsePrefixed undoes appendPrefixed. The length tells the MNC's digit count.
func parsePrefixed(name, s, prefix string, width int) (PLMN, uint64, error) {
	if rest, ok := cutPrefix(s, prefix); ok && len(rest) > 3+width {
		split := len(rest) - width
		p, plmnOK := plmnOf(rest[:3], rest[3:split])
		if v, ok := parseDigits(rest[split:], 16, width); ok && plmnOK {
			return p, v, nil
		}
	}
	return PLMN{}, 0, syntaxError(name, s, fmt.Sprintf("%q, the 5 or 6 digits of MCC and MNC, and %d hex digits", prefix, width))
}
