package mapping

import (
	"math"

	"github.com/interwork/interwork/ident"
)

// GUAMIToEPS returns the GUMMEI by which an MME knows an AMF (TS 23.003 2.10.2.1.2).
// The same 24 bits are cut in other places:
//
//	| AMF Region ID (8) | AMF Set ID (10)      | AMF Pointer (6) |
//	| MME Group ID (16)                  | MME Code (8)          |
func GUAMIToEPS(g ident.GUAMI) (ident.GUMMEI, error) {
	if err := checkGUAMI(g); err != nil {
		return ident.GUMMEI{}, err
	}
	return ident.GUMMEI{
		PLMN:       g.PLMN,
		MMEGroupID: uint16(g.AMFRegionID)<<8 | g.AMFSetID>>2,
		MMECode:    mmeCode(g.AMFSetID, g.AMFPointer),
	}, nil
}

func mmeCode(setID uint16, pointer uint8) uint8 { return uint8(setID&3)<<6 | pointer }

func setAndPointer(groupID uint16, code uint8) (setID uint16, pointer uint8) {
	return groupID&0xff<<2 | uint16(code>>6), code & 0x3f
}

// GUMMEITo5GS returns the GUAMI by which an AMF knows an MME (TS 23.003
// 2.10.2.2.2). It undoes [GUAMIToEPS].
func GUMMEITo5GS(g ident.GUMMEI) (ident.GUAMI, error) {
	if err := checkPLMN(g.PLMN); err != nil {
		return ident.GUAMI{}, err
	}
	setID, pointer := setAndPointer(g.MMEGroupID, g.MMECode)
	return ident.GUAMI{PLMN: g.PLMN, AMFRegionID: uint8(g.MMEGroupID >> 8), AMFSetID: setID, AMFPointer: pointer}, nil
}

// GUTIToEPS maps a 5G-GUTI to a GUTI, as a UE does on moving to EPS and an AMF
// does to ask the old MME for a context (TS 23.003 2.10.2.1.2, 2.10.2.2.3).
func GUTIToEPS(g ident.GUTI5G) (ident.GUTI, error) {
	mme, err := GUAMIToEPS(g.GUAMI())
	if err != nil {
		return ident.GUTI{}, err
	}
	return mme.GUTI(g.TMSI), nil
}

// GUTITo5GS maps a GUTI to a 5G-GUTI, as a UE does on moving to 5GS and the old
// AMF does to find the context that an MME asks for (TS 23.003 2.10.2.2.2, 2.10.2.1.3).
func GUTITo5GS(g ident.GUTI) (ident.GUTI5G, error) {
	amf, err := GUMMEITo5GS(g.GUMMEI())
	if err != nil {
		return ident.GUTI5G{}, err
	}
	return amf.GUTI(g.TMSI), nil
}

// STMSIToEPS returns the S-TMSI of the mapped GUTI (TS 23.003 2.9, 2.11). The
// high 8 bits of the AMF Set ID belong to the MME Group ID, so they are not in it.
func STMSIToEPS(s ident.STMSI5G) (ident.STMSI, error) {
	return orZero(ident.STMSI{MMECode: mmeCode(s.AMFSetID, s.AMFPointer), TMSI: s.TMSI}, checkSTMSI5G(s))
}

// STMSITo5GS returns the 5G-S-TMSI of the mapped 5G-GUTI. It needs the MME Group
// ID, which holds the 8 bits of the AMF Set ID that an S-TMSI lacks.
func STMSITo5GS(s ident.STMSI, mmeGroupID uint16) ident.STMSI5G {
	setID, pointer := setAndPointer(mmeGroupID, s.MMECode)
	return ident.STMSI5G{AMFSetID: setID, AMFPointer: pointer, TMSI: s.TMSI}
}

// TAIToEPS returns the EPS tracking area that covers a 5GS one. No specification
// relates the two, so [Policy.TAC] does.
func (p Policy) TAIToEPS(t ident.TAI5G) (ident.TAI, error) {
	if err := checkTAI5G(t); err != nil {
		return ident.TAI{}, err
	}
	tac, ok := uint16(t.TAC), t.TAC <= math.MaxUint16
	if p.TAC != nil {
		tac, ok = p.TAC(t)
	}
	if !ok {
		return ident.TAI{}, unmappable("the policy has no two-octet TAC for %v", t)
	}
	return ident.TAI{PLMN: t.PLMN, TAC: tac}, nil
}

// TAITo5GS returns the 5GS tracking area that covers an EPS one, by [Policy.TAC5G].
func (p Policy) TAITo5GS(t ident.TAI) (ident.TAI5G, error) {
	if err := checkPLMN(t.PLMN); err != nil {
		return ident.TAI5G{}, err
	}
	tac, ok := uint32(t.TAC), true
	if p.TAC5G != nil {
		tac, ok = p.TAC5G(t)
	}
	mapped := ident.TAI5G{PLMN: t.PLMN, TAC: tac}
	if !ok || !mapped.IsValid() {
		return ident.TAI5G{}, unmappable("the policy has no three-octet TAC for %v", t)
	}
	return mapped, nil
}

func checkPLMN(p ident.PLMN) error {
	if !p.IsValid() {
		return invalid("the PLMN is not set")
	}
	return nil
}

func checkTAI5G(t ident.TAI5G) error {
	if !t.IsValid() {
		return invalid("5GS TAI of %v and TAC %#x (24 bits)", t.PLMN, t.TAC)
	}
	return nil
}

func checkGUAMI(g ident.GUAMI) error {
	if !g.IsValid() {
		return invalid("GUAMI of %v, AMF Set ID %#x (10 bits) and AMF Pointer %#x (6 bits)", g.PLMN, g.AMFSetID, g.AMFPointer)
	}
	return nil
}

func checkSTMSI5G(s ident.STMSI5G) error {
	if !s.IsValid() {
		return invalid("5G-S-TMSI of AMF Set ID %#x (10 bits) and AMF Pointer %#x (6 bits)", s.AMFSetID, s.AMFPointer)
	}
	return nil
}
