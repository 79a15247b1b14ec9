package main

import (
	"encoding/binary"
	"errors"
	"slices"

	nia "github.com/free5gc/nas/security"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
)

// The two NAS messages with which an idle UE announces itself, and just enough to read them.
// Whole NAS messages are outside the library: a real node has a NAS codec for this.

// tauRequestFrom5GS has a GUTI mapped from the 5G-GUTI, and is protected as a 5G message
// over 3GPP access (TS 33.501 8.5.2).
func tauRequestFrom5GS() []byte {
	const bearer3GPPAccess, registeredIn5GS = 1, 0x02
	c := security5GS()
	return tauRequest(must(mapping.GUTIToEPS(guti5G)), c.KSI, must(c.NASKeys()), c.UplinkCount, bearer3GPPAccess,
		tlv(0x58, subscriber().NetworkCapability...),
		[]byte{0xe0}, // the GUTI counts as native
		tlv(0x6d, registeredIn5GS),
	)
}

// tauRequest returns an integrity protected Tracking Area Update Request (TS 24.301 8.2.29).
func tauRequest(old ident.GUTI, ksi security.KSI, keys security.Keys, count uint32, bearer uint8, options ...[]byte) []byte {
	const uplink = 0
	m := append([]byte{byte(count), 0x07, 0x48, ksi.Value << 4, identityLength}, identity(0xf6, old)...)
	m = append(m, slices.Concat(options...)...)
	mac := must(nia.NASMacCalculate(uint8(aes.Integrity), keys.Integrity.Octets(), count, bearer, uplink, m))
	return slices.Concat([]byte{0x17}, mac, m)
}

func readTAURequest(m []byte) (ident.GUTI, error) {
	const identityAt = 10
	if len(m) < identityAt || m[7] != 0x48 {
		return ident.GUTI{}, errors.New("not a protected TAU Request")
	}
	return readIdentity(m[identityAt:])
}

// registrationRequestFromEPS has a 5G-GUTI mapped from the GUTI, and a TAU Request by which
// the MME knows that it is the UE (TS 24.501 8.2.6, TS 33.501 8.2).
func registrationRequestFromEPS() []byte {
	const noKey, mobilityUpdate, registeredInEPS = 7, 2, 0x01
	c := securityEPS()
	tau := tauRequest(guti, c.KSI, must(c.NASKeys()), c.UplinkCount, 0)
	return slices.Concat(
		[]byte{0x7e, 0x00, 0x41, noKey<<4 | mobilityUpdate, 0, identityLength},
		identity(0xf2, guti), // the mapped 5G-GUTI has the GUTI's octets (TS 23.003 2.10.2.2)
		tlv(0x2e, subscriber().SecurityCapability...),
		tlv(0x2b, registeredInEPS),
		[]byte{epsMessageContainer, 0, byte(len(tau))}, tau,
	)
}

func readRegistrationRequest(m []byte) (old ident.GUTI5G, tauRequest []byte, err error) {
	const identityAt = 6
	if len(m) < identityAt || m[2] != 0x41 {
		return old, nil, errors.New("not a Registration Request")
	}
	asGUTI, err := readIdentity(m[identityAt:])
	if err != nil {
		return old, nil, err
	}
	for ies := m[identityAt+identityLength:]; len(ies) > 3; ies = ies[min(2+int(ies[1]), len(ies)):] {
		if ies[0] == epsMessageContainer {
			old, err = mapping.GUTITo5GS(asGUTI)
			return old, ies[3:], err
		}
	}
	return old, nil, errors.New("the Registration Request has no EPS NAS message container")
}

const identityLength, epsMessageContainer = 11, 0x70

func identity(kind byte, g ident.GUTI) []byte {
	network := g.PLMN.NASOctets()
	b := binary.BigEndian.AppendUint16(append([]byte{kind}, network[:]...), g.MMEGroupID)
	return binary.BigEndian.AppendUint32(append(b, g.MMECode), g.TMSI)
}

func readIdentity(b []byte) (ident.GUTI, error) {
	if len(b) < identityLength {
		return ident.GUTI{}, errors.New("the mobile identity is too short for a GUTI")
	}
	network, err := ident.PLMNFromNASOctets([3]byte(b[1:]))
	return ident.GUTI{PLMN: network, MMEGroupID: binary.BigEndian.Uint16(b[4:]), MMECode: b[6], TMSI: binary.BigEndian.Uint32(b[7:])}, err
}

func tlv(iei byte, value ...byte) []byte { return append([]byte{iei, byte(len(value))}, value...) }
