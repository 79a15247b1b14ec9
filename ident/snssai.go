package ident

import (
	"strconv"
	"strings"
)

// SNSSAI is the S-NSSAI, which identifies a network slice.
type SNSSAI struct {
	SST   uint8  // slice/service type
	HasSD bool   // whether there is a slice differentiator
	SD    uint32 // the differentiator: 24 bits, and 0 without HasSD
}

// ParseSNSSAI reads the SST in decimal and, if there is an SD, a hyphen and 6 hex digits.
func ParseSNSSAI(s string) (SNSSAI, error) {
	sstText, sdText, hasSD := strings.Cut(s, "-")
	sst, err := strconv.ParseUint(sstText, 10, 8)
	sd, sdOK := parseDigits(sdText, 16, 6)
	if err != nil || hasSD && !sdOK {
		return SNSSAI{}, syntaxError("S-NSSAI", s, "an SST of 0 to 255, alone or with a hyphen and an SD of 6 hex digits")
	}
	return SNSSAI{uint8(sst), hasSD, uint32(sd)}, nil
}

// IsValid reports whether the SD fits three octets, and is 0 without HasSD.
func (s SNSSAI) IsValid() bool { return s.SD == 0 || s.HasSD && s.SD < 1<<24 }

func (s SNSSAI) appendText(b []byte) []byte {
	b = strconv.AppendUint(b, uint64(s.SST), 10)
	if s.HasSD {
		b = appendDigits(append(b, '-'), uint64(s.SD), 16, 6)
	}
	return b
}
