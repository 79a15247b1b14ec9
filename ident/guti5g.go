package ident

// GUAMI identifies an AMF in the world (TS 23.003 2.10.1).
type GUAMI struct {
	PLMN        PLMN
	AMFRegionID uint8
	AMFSetID    uint16 // 10 bits
	AMFPointer  uint8  // 6 bits
}

// GUTI5G is the 5G-GUTI, a UE's temporary identity in 5GS (TS 23.003 2.10.1).
type GUTI5G struct {
	PLMN        PLMN
	AMFRegionID uint8
	AMFSetID    uint16 // 10 bits
	AMFPointer  uint8  // 6 bits
	TMSI        uint32 // the 5G-TMSI
}

// STMSI5G is the 5G-S-TMSI, the short form of a 5G-GUTI that paging uses (TS 23.003 2.11).
type STMSI5G struct {
	AMFSetID   uint16 // 10 bits
	AMFPointer uint8  // 6 bits
	TMSI       uint32 // the 5G-TMSI
}

const maxSetID, maxPointer = 1<<10 - 1, 1<<6 - 1

// ParseGUAMI reads "guami-", the digits of MCC and MNC, then 6 hex digits that
// hold the AMF Region ID, Set ID and Pointer.
func ParseGUAMI(s string) (GUAMI, error) {
	p, v, err := parsePrefixed("GUAMI", s, "guami-", 6)
	return guamiOf(p, v), err
}

func guamiOf(p PLMN, amfID uint64) GUAMI {
	return GUAMI{p, uint8(amfID >> 16), uint16(amfID >> 6 & maxSetID), uint8(amfID & maxPointer)}
}

// ParseGUTI5G reads "5g-guti-", the digits of MCC and MNC, then in hex the AMF
// Region ID, Set ID and Pointer (6 digits together) and the 5G-TMSI (8).
func ParseGUTI5G(s string) (GUTI5G, error) {
	p, v, err := parsePrefixed("5G-GUTI", s, "5g-guti-", 14)
	return guamiOf(p, v>>32).GUTI(uint32(v)), err
}

// ParseSTMSI5G reads "5g-s-tmsi-", then in hex the AMF Set ID and Pointer
// (4 digits together) and the 5G-TMSI (8).
func ParseSTMSI5G(s string) (STMSI5G, error) {
	rest, prefixed := cutPrefix(s, "5g-s-tmsi-")
	v, ok := parseDigits(rest, 16, 12)
	if !prefixed || !ok {
		return STMSI5G{}, syntaxError("5G-S-TMSI", s, `"5g-s-tmsi-" and 12 hex digits`)
	}
	return guamiOf(PLMN{}, v>>32).GUTI(uint32(v)).STMSI(), nil
}

// GUAMI returns the identity of the AMF that allocated g.
func (g GUTI5G) GUAMI() GUAMI { return GUAMI{g.PLMN, g.AMFRegionID, g.AMFSetID, g.AMFPointer} }

// STMSI returns the short form of g.
func (g GUTI5G) STMSI() STMSI5G { return STMSI5G{g.AMFSetID, g.AMFPointer, g.TMSI} }

// GUTI returns the identity of the UE to which this AMF gave the 5G-TMSI.
func (g GUAMI) GUTI(tmsi uint32) GUTI5G {
	return GUTI5G{g.PLMN, g.AMFRegionID, g.AMFSetID, g.AMFPointer, tmsi}
}

// IsValid reports whether the PLMN is set and the Set ID and Pointer fit their bits.
func (g GUAMI) IsValid() bool { return g.GUTI(0).IsValid() }

// IsValid reports whether the PLMN is set and the Set ID and Pointer fit their bits.
func (g GUTI5G) IsValid() bool { return g.PLMN.IsValid() && g.STMSI().IsValid() }

// IsValid reports whether the Set ID and Pointer fit their bits.
func (s STMSI5G) IsValid() bool { return s.AMFSetID <= maxSetID && s.AMFPointer <= maxPointer }

func (s STMSI5G) bits() uint64 {
	return uint64(s.AMFSetID)<<38 | uint64(s.AMFPointer)<<32 | uint64(s.TMSI)
}

func (g GUTI5G) bits() uint64 { return uint64(g.AMFRegionID)<<48 | g.STMSI().bits() }

func (g GUAMI) appendText(b []byte) []byte {
	return g.PLMN.appendPrefixed(b, "guami-", g.GUTI(0).bits()>>32, 6)
}

func (g GUTI5G) appendText(b []byte) []byte {
	return g.PLMN.appendPrefixed(b, "5g-guti-", g.bits(), 14)
}

func (s STMSI5G) appendText(b []byte) []byte {
	return appendDigits(append(b, "5g-s-tmsi-"...), s.bits(), 16, 12)
}
