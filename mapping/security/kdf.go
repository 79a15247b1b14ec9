package security

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
)

// derivation is the FC value that tells one use of the KDF from another.
type derivation uint8

// TS 33.401 Annex A.
const (
	deriveKeNB            derivation = 0x11 // A.3
	deriveNHEPS           derivation = 0x12 // A.4
	deriveAlgorithmKeyEPS derivation = 0x15 // A.7
	deriveSRVCCKeys       derivation = 0x1a // A.12
)

// TS 33.501 Annex A.
const (
	deriveAlgorithmKey5GS derivation = 0x69 // A.8
	deriveKgNB            derivation = 0x6e // A.9
	deriveNH5GS           derivation = 0x6f // A.10
	deriveIdleKASME       derivation = 0x73 // A.14.1
	deriveHandoverKASME   derivation = 0x74 // A.14.2
	deriveIdleKAMF        derivation = 0x75 // A.15.1
	deriveHandoverKAMF    derivation = 0x76 // A.15.2
	deriveSRVCCKASME      derivation = 0x7d // A.21
)

const (
	distinguisherNASCiphering = 1
	distinguisherNASIntegrity = 2
	distinguisher3GPPAccess   = 1

	// handoverCount lies outside the range of NAS COUNT, so that nothing derived
	// or signed with it at a handover recurs in normal use.
	handoverCount = 1<<32 - 1
)

// kdf is the function of TS 33.220 B.2.0.
func (k Key) kdf(fc derivation, parameters ...[]byte) []byte {
	input := append(make([]byte, 0, 2*sha256.Size), byte(fc))
	for _, p := range parameters {
		input = binary.BigEndian.AppendUint16(append(input, p...), uint16(len(p)))
	}
	h := hmac.New(sha256.New, []byte(k.reveal()))
	h.Write(input)
	return h.Sum(input[:0])
}

func (k Key) fromCount(fc derivation, count uint32) Key {
	return Key{hide(k.kdf(fc, countOctets(count)))}
}

func (k Key) fromKey(fc derivation, input Key) Key {
	return Key{hide(k.kdf(fc, []byte(input.reveal())))}
}

func (k Key) kgNB(uplinkCount uint32) Key {
	return Key{hide(k.kdf(deriveKgNB, countOctets(uplinkCount), []byte{distinguisher3GPPAccess}))}
}

// algorithmKey is the less significant half of the KDF's output.
func (k Key) algorithmKey(fc derivation, distinguisher uint8, a Algorithm) AlgorithmKey {
	return AlgorithmKey{hide(k.kdf(fc, []byte{distinguisher}, []byte{byte(a)})[keySize-algorithmKeySize:])}
}

func (k Key) nasKeys(fc derivation, a Algorithms) Keys {
	return Keys{
		Ciphering: k.algorithmKey(fc, distinguisherNASCiphering, a.Ciphering),
		Integrity: k.algorithmKey(fc, distinguisherNASIntegrity, a.Integrity),
	}
}

func countOctets(count uint32) []byte { return binary.BigEndian.AppendUint32(nil, count) }
