package mapping

import (
	"encoding/binary"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

func octets2(v uint16) [2]byte { return [2]byte{byte(v >> 8), byte(v)} }
func octets3(v uint32) [3]byte { return [3]byte{byte(v >> 16), byte(v >> 8), byte(v)} }
func octets4(v uint32) [4]byte { return [4]byte{byte(v >> 24), byte(v >> 16), byte(v >> 8), byte(v)} }
func number2(b [2]byte) uint16 { return binary.BigEndian.Uint16(b[:]) }
func number3(b [3]byte) uint32 { return number4([4]byte{0, b[0], b[1], b[2]}) }
func number4(b [4]byte) uint32 { return binary.BigEndian.Uint32(b[:]) }

// PLMNFromNGAP reads a PLMN Identity (TS 38.413 9.3.3.5). Its octets are not in
// the order of NAS and GTPv2: see [ident.PLMN].
func PLMNFromNGAP(p ngap.PLMNIdentity) (ident.PLMN, error) { return ident.PLMNFromRANOctets(p) }

// PLMNToNGAP undoes [PLMNFromNGAP].
func PLMNToNGAP(p ident.PLMN) (ngap.PLMNIdentity, error) {
	return orZero(p.RANOctets(), checkPLMN(p))
}

// PLMNFromS1AP reads a PLMN Identity (TS 36.413 9.2.3.8), whose order is NGAP's.
func PLMNFromS1AP(p s1ap.PLMNidentity) (ident.PLMN, error) { return ident.PLMNFromRANOctets(p) }

// PLMNToS1AP undoes [PLMNFromS1AP].
func PLMNToS1AP(p ident.PLMN) (s1ap.PLMNidentity, error) {
	return orZero(p.RANOctets(), checkPLMN(p))
}

// GUAMIFromNGAP reads a GUAMI (TS 38.413 9.3.3.3).
func GUAMIFromNGAP(g ngap.GUAMI) (ident.GUAMI, error) {
	plmn, err := PLMNFromNGAP(g.PLMNIdentity)
	if err != nil {
		return ident.GUAMI{}, err
	}
	guami := ident.GUAMI{PLMN: plmn, AMFRegionID: uint8(g.AMFRegionID), AMFSetID: uint16(g.AMFSetID), AMFPointer: uint8(g.AMFPointer)}
	return orZero(guami, checkGUAMI(guami))
}

// GUAMIToNGAP undoes [GUAMIFromNGAP].
func GUAMIToNGAP(g ident.GUAMI) (ngap.GUAMI, error) {
	return orZero(ngap.GUAMI{
		PLMNIdentity: g.PLMN.RANOctets(),
		AMFRegionID:  ngap.AMFRegionID(g.AMFRegionID),
		AMFSetID:     ngap.AMFSetID(g.AMFSetID),
		AMFPointer:   ngap.AMFPointer(g.AMFPointer),
	}, checkGUAMI(g))
}

// GUMMEIFromS1AP reads a GUMMEI (TS 36.413 9.2.3.9).
func GUMMEIFromS1AP(g s1ap.GUMMEI) (ident.GUMMEI, error) {
	plmn, err := PLMNFromS1AP(g.PLMNIdentity)
	return orZero(ident.GUMMEI{PLMN: plmn, MMEGroupID: number2(g.MMEGroupID), MMECode: g.MMECode[0]}, err)
}

// GUMMEIToS1AP undoes [GUMMEIFromS1AP].
func GUMMEIToS1AP(g ident.GUMMEI) (s1ap.GUMMEI, error) {
	plmn, err := PLMNToS1AP(g.PLMN)
	return orZero(s1ap.GUMMEI{PLMNIdentity: plmn, MMEGroupID: octets2(g.MMEGroupID), MMECode: s1ap.MMECode{g.MMECode}}, err)
}

// STMSI5GFromNGAP reads a 5G-S-TMSI (TS 38.413 9.3.3.20).
func STMSI5GFromNGAP(s ngap.FiveGSTMSI) (ident.STMSI5G, error) {
	stmsi := ident.STMSI5G{AMFSetID: uint16(s.AMFSetID), AMFPointer: uint8(s.AMFPointer), TMSI: number4(s.FiveGTMSI)}
	return orZero(stmsi, checkSTMSI5G(stmsi))
}

// STMSI5GToNGAP undoes [STMSI5GFromNGAP].
func STMSI5GToNGAP(s ident.STMSI5G) (ngap.FiveGSTMSI, error) {
	return orZero(ngap.FiveGSTMSI{
		AMFSetID:   ngap.AMFSetID(s.AMFSetID),
		AMFPointer: ngap.AMFPointer(s.AMFPointer),
		FiveGTMSI:  octets4(s.TMSI),
	}, checkSTMSI5G(s))
}

// STMSIFromS1AP reads an S-TMSI (TS 36.413 9.2.3.6).
func STMSIFromS1AP(s s1ap.STMSI) ident.STMSI {
	return ident.STMSI{MMECode: s.MMEC[0], TMSI: number4(s.MTMSI)}
}

// STMSIToS1AP undoes [STMSIFromS1AP].
func STMSIToS1AP(s ident.STMSI) s1ap.STMSI {
	return s1ap.STMSI{MMEC: s1ap.MMECode{s.MMECode}, MTMSI: octets4(s.TMSI)}
}

// TAIFromS1AP reads a TAI (TS 36.413 9.2.3.16).
func TAIFromS1AP(t s1ap.TAI) (ident.TAI, error) {
	plmn, err := PLMNFromS1AP(t.PLMNidentity)
	return orZero(ident.TAI{PLMN: plmn, TAC: number2(t.TAC)}, err)
}

// TAIToS1AP undoes [TAIFromS1AP].
func TAIToS1AP(t ident.TAI) (s1ap.TAI, error) {
	plmn, err := PLMNToS1AP(t.PLMN)
	return orZero(s1ap.TAI{PLMNidentity: plmn, TAC: octets2(t.TAC)}, err)
}

// TAIFromNGAP reads an EPS TAI (TS 38.413 9.3.3.17). For NGAP's own see [TAI5GFromNGAP].
func TAIFromNGAP(t ngap.EPSTAI) (ident.TAI, error) {
	plmn, err := PLMNFromNGAP(t.PLMNIdentity)
	return orZero(ident.TAI{PLMN: plmn, TAC: number2(t.EPSTAC)}, err)
}

// TAIToNGAP undoes [TAIFromNGAP].
func TAIToNGAP(t ident.TAI) (ngap.EPSTAI, error) {
	plmn, err := PLMNToNGAP(t.PLMN)
	return orZero(ngap.EPSTAI{PLMNIdentity: plmn, EPSTAC: octets2(t.TAC)}, err)
}

// TAI5GFromNGAP reads a TAI (TS 38.413 9.3.3.11).
func TAI5GFromNGAP(t ngap.TAI) (ident.TAI5G, error) {
	plmn, err := PLMNFromNGAP(t.PLMNIdentity)
	return orZero(ident.TAI5G{PLMN: plmn, TAC: number3(t.TAC)}, err)
}

// TAI5GToNGAP undoes [TAI5GFromNGAP].
func TAI5GToNGAP(t ident.TAI5G) (ngap.TAI, error) {
	return orZero(ngap.TAI{PLMNIdentity: t.PLMN.RANOctets(), TAC: octets3(t.TAC)}, checkTAI5G(t))
}

// TAI5GFromS1AP reads a 5GS TAI (TS 36.413 9.2.3.52).
func TAI5GFromS1AP(t s1ap.FiveGSTAI) (ident.TAI5G, error) {
	plmn, err := PLMNFromS1AP(t.PLMNidentity)
	return orZero(ident.TAI5G{PLMN: plmn, TAC: number3(t.FiveGSTAC)}, err)
}

// TAI5GToS1AP undoes [TAI5GFromS1AP].
func TAI5GToS1AP(t ident.TAI5G) (s1ap.FiveGSTAI, error) {
	return orZero(s1ap.FiveGSTAI{PLMNidentity: t.PLMN.RANOctets(), FiveGSTAC: octets3(t.TAC)}, checkTAI5G(t))
}

// SNSSAIFromNGAP reads an S-NSSAI (TS 38.413 9.3.1.24).
func SNSSAIFromNGAP(s ngap.SNSSAI) ident.SNSSAI {
	if s.SD == nil {
		return ident.SNSSAI{SST: s.SST[0]}
	}
	return ident.SNSSAI{SST: s.SST[0], HasSD: true, SD: number3(*s.SD)}
}

// SNSSAIToNGAP undoes [SNSSAIFromNGAP].
func SNSSAIToNGAP(s ident.SNSSAI) (ngap.SNSSAI, error) { return snssaiToNGAP(s, new(ngap.SD)) }

func snssaiToNGAP(s ident.SNSSAI, sd *ngap.SD) (ngap.SNSSAI, error) {
	if !s.IsValid() {
		return ngap.SNSSAI{}, invalid("S-NSSAI with SD %#x (24 bits) and HasSD %t", s.SD, s.HasSD)
	}
	*sd = octets3(s.SD)
	if !s.HasSD {
		sd = nil
	}
	return ngap.SNSSAI{SST: ngap.SST{s.SST}, SD: sd}, nil
}

// QFIFromNGAP reads a QoS Flow Identifier. It refuses 0 and the extension
// values, which a plain conversion would wrap round to another flow's.
func QFIFromNGAP(id ngap.QosFlowIdentifier) (QFI, error) {
	if id < 1 || id > maxQFI {
		return 0, unmappable("QoS flow identifier %d is no QFI of 1 to 63", id)
	}
	return QFI(id), nil
}

// EBIFromNGAP returns the EBI of an E-RAB ID, with the checks of [EBIFromS1AP].
func EBIFromNGAP(id ngap.ERABID) (EBI, error) { return EBIFromS1AP(s1ap.ERABID(id)) }

// EBIFromS1AP returns the EBI of an E-RAB ID, which is the same number. It
// refuses 0 and the extension values.
func EBIFromS1AP(id s1ap.ERABID) (EBI, error) {
	if id < 1 || id > maxEBI {
		return 0, unmappable("E-RAB ID %d is no EBI of 1 to 15", id)
	}
	return EBI(id), nil
}
