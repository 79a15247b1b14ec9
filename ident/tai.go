package ident

import "fmt"

// TAI identifies a tracking area of EPS, whose code has two octets (TS 23.003 19.4.2.3).
type TAI struct {
	PLMN PLMN
	TAC  uint16
}

// TAI5G identifies a tracking area of 5GS, whose code has three octets (TS 23.003 28.3.2.6).
type TAI5G struct {
	PLMN PLMN
	TAC  uint32 // 24 bits
}

// ParseTAI reads a PLMN, a hyphen and the TAC as 4 hex digits.
func ParseTAI(s string) (TAI, error) {
	p, tac, err := parseArea("TAI", s, 4)
	return TAI{p, uint16(tac)}, err
}

// ParseTAI5G reads a PLMN, a hyphen and the TAC as 6 hex digits.
func ParseTAI5G(s string) (TAI5G, error) {
	p, tac, err := parseArea("5GS TAI", s, 6)
	return TAI5G{p, uint32(tac)}, err
}

func parseArea(name, s string, width int) (PLMN, uint64, error) {
	if hyphen := len(s) - width - 1; hyphen > 0 && s[hyphen] == '-' {
		p, plmnOK := parsePLMN(s[:hyphen])
		if tac, ok := parseDigits(s[hyphen+1:], 16, width); ok && plmnOK {
			return p, tac, nil
		}
	}
	return PLMN{}, 0, syntaxError(name, s, fmt.Sprintf("MCC-MNC-TAC, with a TAC of %d hex digits", width))
}

// IsValid reports whether the PLMN is set.
func (t TAI) IsValid() bool { return t.PLMN.IsValid() }

// IsValid reports whether the PLMN is set and the TAC fits three octets.
func (t TAI5G) IsValid() bool { return t.PLMN.IsValid() && t.TAC < 1<<24 }

func (t TAI) appendText(b []byte) []byte {
	return appendDigits(append(t.PLMN.appendText(b), '-'), uint64(t.TAC), 16, 4)
}

func (t TAI5G) appendText(b []byte) []byte {
	return appendDigits(append(t.PLMN.appendText(b), '-'), uint64(t.TAC), 16, 6)
}
