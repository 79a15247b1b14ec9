package follow

import (
	"encoding/binary"

	"github.com/interwork/interwork/ident"
)

// A NASRequest is what can be read in a UE's first message, which is never ciphered.
type NASRequest struct {
	// GUTI is the old GUTI, or what the 5G-GUTI maps to (TS 23.003 2.10.2).
	GUTI ident.GUTI
	// IMSI is valid if the UE gave it in the clear.
	IMSI ident.IMSI
	// EPS is the whole TAU or Attach Request, which a Registration Request may enclose.
	EPS []byte
	// KSI is the key set identifier of an EPS request, and Sequence the low end of
	// its NAS COUNT. They mean something only if it is Protected.
	Protected     bool
	KSI, Sequence uint8
}

const (
	epsMobility, fiveGSMobility = 0x07, 0x7e
	// epsSecurityHeader is the header type, the MAC and the sequence number (TS 24.301 9.1).
	epsSecurityHeader = 6
	gutiOctets        = 11
)

// ReadNAS reads a TAU, Attach or Registration Request, and returns nothing for any other message.
func ReadNAS(pdu []byte) NASRequest {
	if len(pdu) > 0 && pdu[0] == fiveGSMobility {
		return readRegistration(pdu)
	}
	return readEPSRequest(pdu)
}

func isProtectedEPS(pdu []byte) bool {
	const integrityProtected = 1
	return len(pdu) > epsSecurityHeader && pdu[0] == integrityProtected<<4|epsMobility
}

// readEPSRequest follows TS 24.301 8.2.4 and 8.2.29, whose first three IEs are laid out alike.
func readEPSRequest(pdu []byte) NASRequest {
	const attachRequest, tauRequest, typeIMSI, typeGUTI = 0x41, 0x48, 1, 6
	request, plain := NASRequest{EPS: pdu}, pdu
	if isProtectedEPS(pdu) {
		request.Protected, request.Sequence = true, pdu[epsSecurityHeader-1]
		plain = pdu[epsSecurityHeader:]
	}
	if len(plain) < 5 || plain[0] != epsMobility || plain[1] != attachRequest && plain[1] != tauRequest {
		return NASRequest{}
	}
	request.KSI = plain[2] >> 4 & 7
	identity := plain[4:min(len(plain), 4+int(plain[3]))]
	switch {
	case len(identity) == gutiOctets && identity[0]&7 == typeGUTI:
		request.GUTI = gutiOf(identity)
	case len(identity) > 1 && identity[0]&7 == typeIMSI:
		request.IMSI, _ = ident.ParseIMSI(string(rune('0'+identity[0]>>4)) + bcd(identity[1:]))
	}
	return request
}

// gutiOf reads a GUTI or a 5G-GUTI. The mapping between them leaves every bit
// where it is: region, set and pointer are the MME group and code.
func gutiOf(identity []byte) ident.GUTI {
	plmn, _ := ident.PLMNFromNASOctets([3]byte(identity[1:]))
	return ident.GUTI{PLMN: plmn, MMEGroupID: binary.BigEndian.Uint16(identity[4:]), MMECode: identity[6], TMSI: binary.BigEndian.Uint32(identity[7:])}
}

// mmeCode is the low two bits of the AMF set, and the pointer (TS 23.003 2.10.2.1.2).
func mmeCode(set uint16, pointer uint8) uint8 { return uint8(set)<<6 | pointer }

// readRegistration follows TS 24.501 8.2.6 and 9.11.3.4.
func readRegistration(pdu []byte) NASRequest {
	const securityHeader, header, registrationRequest, typeSUCI, typeGUTI = 7, 6, 0x41, 1, 2
	const suciHeader, nullScheme = 8, 0
	if len(pdu) > securityHeader && pdu[1]&0xf != 0 {
		pdu = pdu[securityHeader:]
	}
	if len(pdu) <= header || pdu[0] != fiveGSMobility || pdu[2] != registrationRequest {
		return NASRequest{}
	}
	end := min(len(pdu), header+int(binary.BigEndian.Uint16(pdu[4:])))
	request := NASRequest{EPS: epsContainer(pdu[end:])}
	switch identity := pdu[header:end]; {
	case len(identity) == gutiOctets && identity[0]&7 == typeGUTI:
		request.GUTI = gutiOf(identity)
	case len(identity) > suciHeader && identity[0] == typeSUCI && identity[6] == nullScheme:
		if plmn, err := ident.PLMNFromNASOctets([3]byte(identity[1:])); err == nil {
			request.IMSI, _ = ident.ParseIMSI(plmn.MCC() + plmn.MNC() + bcd(identity[suciHeader:]))
		}
	}
	return request
}

// epsContainer finds the EPS NAS message container among optional IEs, by the rules of TS 24.007 11.2.4.
func epsContainer(ies []byte) []byte {
	const container, lastVisitedTAI, taiOctets = 0x70, 0x52, 7
	for len(ies) > 2 {
		size := 2 + int(ies[1])
		switch id := ies[0]; {
		case id&0x80 != 0:
			size = 1
		case id == lastVisitedTAI:
			size = taiOctets
		case id&0xf0 == 0x70:
			size = 3 + int(binary.BigEndian.Uint16(ies[1:]))
		}
		if size > len(ies) {
			return nil
		}
		if ies[0] == container {
			return ies[3:size]
		}
		ies = ies[size:]
	}
	return nil
}

func bcd(octets []byte) string {
	const filler = 0xf
	var text []byte
	for _, octet := range octets {
		for _, digit := range [...]byte{octet & 0xf, octet >> 4} {
			if digit != filler {
				text = append(text, '0'+digit)
			}
		}
	}
	return string(text)
}
