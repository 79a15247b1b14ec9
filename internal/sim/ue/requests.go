package ue

import (
	"encoding/binary"
	"slices"
)

// Identity is a GUTI or a 5G-GUTI as NAS carries it: the PLMN, three octets that name the
// node, and the TMSI. Mapping one to the other leaves these octets as they are (TS 23.003 2.10.2).
type Identity [10]byte

// tauRequest is the type of that EMM message (TS 24.301 9.8).
const tauRequest = 0x48

// TAURequest returns the integrity protected request of a UE that has come to EPS from 5GS,
// with more IEs if any are given (TS 24.301 8.2.29, TS 33.501 8.5.2).
func (u *UE) TAURequest(old Identity, more ...[]byte) ([]byte, error) {
	const networkCapability, nativeGUTI, ueStatus, registeredIn5GS = 0x58, 0xe0, 0x6d, 0x02
	return u.request(tauRequest, old, slices.Concat(
		TLV(networkCapability, u.NetworkCapability...),
		slices.Concat(more...),
		[]byte{nativeGUTI},
		TLV(ueStatus, registeredIn5GS),
	))
}

// RegistrationRequest returns the request of a UE that has come to 5GS from EPS. It holds a
// TAU Request, by which the MME knows that it is the UE (TS 24.501 8.2.6, TS 33.501 8.2).
func (u *UE) RegistrationRequest(old Identity, more ...[]byte) ([]byte, error) {
	const (
		noKey, mobilityUpdate, type5GGUTI             = 7, 2, 0xf2
		securityCapability, ueStatus, registeredInEPS = 0x2e, 0x2b, 0x01
		epsMessageContainer                           = 0x70
	)
	tau, err := u.request(tauRequest, old, nil)
	if err != nil {
		return nil, err
	}
	return slices.Concat(
		[]byte{0x7e, 0x00, 0x41, noKey<<4 | mobilityUpdate, 0, byte(1 + len(old)), type5GGUTI}, old[:],
		TLV(securityCapability, u.SecurityCapability...),
		TLV(ueStatus, registeredInEPS),
		slices.Concat(more...),
		binary.BigEndian.AppendUint16([]byte{epsMessageContainer}, uint16(len(tau))), tau,
	), nil
}

// request protects an EMM message that begins with the key set and the old GUTI.
func (u *UE) request(messageType byte, old Identity, rest []byte) ([]byte, error) {
	const plainEMM, protectedEMM, typeGUTI = 0x07, 0x17, 0xf6
	u.requestCount = u.Security.NextUplink
	plain := slices.Concat([]byte{plainEMM, messageType, u.Security.KSI << 4, byte(1 + len(old)), typeGUTI}, old[:], rest)
	protected, err := u.Protect(plain)
	return append([]byte{protectedEMM}, protected...), err
}

// TLV returns an IE with a length of one octet.
func TLV(iei byte, value ...byte) []byte { return append([]byte{iei, byte(len(value))}, value...) }
