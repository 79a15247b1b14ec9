package ue

import (
	"encoding/binary"
	"slices"
)

// Identity is a GUTI or a 5G-GUTI as NAS carries it: the PLMN, three octets that name the
// node, and the TMSI. Mapping one to the other leaves these octets as they are (TS 23.003 2.10.2).
type Identity [10]byte

// A Request is what an idle UE says when it comes to the other system.
type Request struct {
	Old Identity
	// Attach starts afresh, with no sessions.
	Attach bool
	// BearerStatus is the value of the EPS bearer context status IE, or nil.
	BearerStatus []byte
	// WrongMAC has the integrity check fail, as it does when the keys are out of step.
	WrongMAC bool
}

// BearerStatus returns the value of that IE (TS 24.301 9.9.2.1).
func BearerStatus(active BearerSet) []byte {
	return binary.LittleEndian.AppendUint16(nil, uint16(active))
}

// The types of EMM message (TS 24.301 9.8).
const attachRequest, tauRequest = 0x41, 0x48

// RequestInEPS returns the integrity protected TAU Request or Attach Request of a UE that
// has come from 5GS (TS 24.301 8.2.4, 8.2.29, TS 33.501 8.5.2).
func (u *UE) RequestInEPS(r Request) ([]byte, error) {
	const networkCapability, bearerStatus, nativeGUTI, ueStatus, registeredIn5GS = 0x58, 0x57, 0xe0, 0x6d, 0x02
	var ies []byte
	if !r.Attach {
		ies = slices.Concat(TLV(networkCapability, u.NetworkCapability...), optionalTLV(bearerStatus, r.BearerStatus))
	}
	return u.request(r, slices.Concat(ies, []byte{nativeGUTI}, TLV(ueStatus, registeredIn5GS)))
}

// RegistrationRequest returns the request of a UE that has come to 5GS from EPS. It holds a
// TAU Request or an Attach Request, by which the MME knows that it is the UE (TS 24.501 8.2.6,
// TS 33.501 8.2).
func (u *UE) RegistrationRequest(r Request) ([]byte, error) {
	const (
		noKey, initial, mobilityUpdate, type5GGUTI    = 7, 1, 2, 0xf2
		securityCapability, ueStatus, registeredInEPS = 0x2e, 0x2b, 0x01
		epsMessageContainer, bearerStatus             = 0x70, 0x60
	)
	inEPS, err := u.request(r, nil)
	if err != nil {
		return nil, err
	}
	kind, status := byte(mobilityUpdate), TLV(ueStatus, registeredInEPS)
	if r.Attach {
		kind, status = initial, nil
	}
	return slices.Concat(
		[]byte{0x7e, 0x00, 0x41, noKey<<4 | kind, 0, byte(1 + len(r.Old)), type5GGUTI}, r.Old[:],
		TLV(securityCapability, u.SecurityCapability...),
		status,
		binary.BigEndian.AppendUint16([]byte{epsMessageContainer}, uint16(len(inEPS))), inEPS,
		optionalTLV(bearerStatus, r.BearerStatus),
	), nil
}

// request protects an EMM message that begins with the key set and the old GUTI.
func (u *UE) request(r Request, optionalIEs []byte) ([]byte, error) {
	const plainEMM, protectedEMM, typeGUTI, epsAttach = 0x07, 0x17, 0xf6, 1
	start := []byte{plainEMM, tauRequest, u.Security.KSI << 4}
	var mandatory []byte
	if r.Attach {
		start = []byte{plainEMM, attachRequest, u.Security.KSI<<4 | epsAttach}
		// An ESM DUMMY MESSAGE asks for no PDN connection (TS 24.301 8.3.12A).
		dummy := []byte{0x02, 0x00, 0xdc}
		mandatory = slices.Concat([]byte{byte(len(u.NetworkCapability))}, u.NetworkCapability, []byte{0, byte(len(dummy))}, dummy)
	}
	u.requestCount = u.Security.NextUplink
	protected, err := u.Protect(slices.Concat(start, []byte{byte(1 + len(r.Old)), typeGUTI}, r.Old[:], mandatory, optionalIEs))
	if err != nil {
		return nil, err
	}
	if r.WrongMAC {
		protected[0] ^= 1
	}
	return append([]byte{protectedEMM}, protected...), nil
}

// TLV returns an IE with a length of one octet.
func TLV(iei byte, value ...byte) []byte { return append([]byte{iei, byte(len(value))}, value...) }

func optionalTLV(iei byte, value []byte) []byte {
	if value == nil {
		return nil
	}
	return TLV(iei, value...)
}

// EstablishmentRequest returns a PDU Session Establishment Request (TS 24.501 8.3.1).
func EstablishmentRequest(session uint8) []byte {
	const sessionManagement, transaction, establishmentRequest, fullDataRate = 0x2e, 1, 0xc1, 0xff
	return []byte{sessionManagement, session, transaction, establishmentRequest, fullDataRate, fullDataRate}
}
