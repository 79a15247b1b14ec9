package ident

// GUMMEI identifies an MME in the world (TS 23.003 2.8.1).
type GUMMEI struct {
	PLMN       PLMN
	MMEGroupID uint16
	MMECode    uint8
}

// GUTI is a UE's temporary identity in EPS (TS 23.003 2.8.1).
type GUTI struct {
	PLMN       PLMN
	MMEGroupID uint16
	MMECode    uint8
	TMSI       uint32 // the M-TMSI
}

// STMSI is the S-TMSI, the short form of a GUTI that paging uses (TS 23.003 2.9).
type STMSI struct {
	MMECode uint8
	TMSI    uint32 // the M-TMSI
}

// ParseGUMMEI reads "gummei-", the digits of MCC and MNC, then in hex the MME
// Group ID (4 digits) and the MME Code (2).
func ParseGUMMEI(s string) (GUMMEI, error) {
	p, v, err := parsePrefixed("GUMMEI", s, "gummei-", 6)
	return GUMMEI{p, uint16(v >> 8), uint8(v)}, err
}

// ParseGUTI reads "guti-", the digits of MCC and MNC, then in hex the MME Group
// ID (4 digits), the MME Code (2) and the M-TMSI (8).
func ParseGUTI(s string) (GUTI, error) {
	p, v, err := parsePrefixed("GUTI", s, "guti-", 14)
	return GUTI{p, uint16(v >> 40), uint8(v >> 32), uint32(v)}, err
}

// ParseSTMSI reads "s-tmsi-", then in hex the MME Code (2 digits) and the M-TMSI (8).
func ParseSTMSI(s string) (STMSI, error) {
	rest, prefixed := cutPrefix(s, "s-tmsi-")
	v, ok := parseDigits(rest, 16, 10)
	if !prefixed || !ok {
		return STMSI{}, syntaxError("S-TMSI", s, `"s-tmsi-" and 10 hex digits`)
	}
	return STMSI{uint8(v >> 32), uint32(v)}, nil
}

// GUMMEI returns the identity of the MME that allocated g.
func (g GUTI) GUMMEI() GUMMEI { return GUMMEI{g.PLMN, g.MMEGroupID, g.MMECode} }

// STMSI returns the short form of g.
func (g GUTI) STMSI() STMSI { return STMSI{g.MMECode, g.TMSI} }

// GUTI returns the identity of the UE to which this MME gave the M-TMSI.
func (g GUMMEI) GUTI(tmsi uint32) GUTI { return GUTI{g.PLMN, g.MMEGroupID, g.MMECode, tmsi} }

// IsValid reports whether the PLMN is set.
func (g GUMMEI) IsValid() bool { return g.PLMN.IsValid() }

// IsValid reports whether the PLMN is set.
func (g GUTI) IsValid() bool { return g.PLMN.IsValid() }

// IsValid is always true, since each field fills its type.
func (STMSI) IsValid() bool { return true }

func (g GUMMEI) mmeID() uint64 { return uint64(g.MMEGroupID)<<8 | uint64(g.MMECode) }

func (g GUMMEI) appendText(b []byte) []byte {
	return g.PLMN.appendPrefixed(b, "gummei-", g.mmeID(), 6)
}

func (g GUTI) appendText(b []byte) []byte {
	return g.PLMN.appendPrefixed(b, "guti-", g.GUMMEI().mmeID()<<32|uint64(g.TMSI), 14)
}

func (s STMSI) appendText(b []byte) []byte {
	return appendDigits(append(b, "s-tmsi-"...), uint64(s.MMECode)<<32|uint64(s.TMSI), 16, 10)
}
