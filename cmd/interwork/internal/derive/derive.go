// Package derive has the key derivations that a capture lets one repeat. They are
// written from the specifications, apart from mapping/security, so that a fault
// there shows as a finding.
package derive

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
)

// A Key has 256 bits.
type Key = [32]byte

// HandoverCount stands in for the NAS COUNT at a handover (TS 33.501 8.3.2 and 8.4.2).
const HandoverCount = 1<<32 - 1

// kdf is the function of TS 33.220 B.2.
func kdf(key Key, fc byte, parameters ...[]byte) Key {
	input := []byte{fc}
	for _, p := range parameters {
		input = append(input, p...)
		input = binary.BigEndian.AppendUint16(input, uint16(len(p)))
	}
	h := hmac.New(sha256.New, key[:])
	h.Write(input)
	return Key(h.Sum(nil))
}

func octets(count uint32) []byte { return binary.BigEndian.AppendUint32(nil, count) }

// KeNB follows TS 33.401 A.3.
func KeNB(kasme Key, uplinkCount uint32) Key { return kdf(kasme, 0x11, octets(uplinkCount)) }

// SecondNH is the NH that an AMF hands to an MME (TS 33.501 8.3.2, TS 33.401 A.4).
func SecondNH(kasme Key) Key {
	initial := KeNB(kasme, HandoverCount)
	first := kdf(kasme, 0x12, initial[:])
	return kdf(kasme, 0x12, first[:])
}

// MappedKAMF is the key of a handover to 5GS (TS 33.501 A.15.2).
func MappedKAMF(kasme, nh Key) Key { return kdf(kasme, 0x76, nh[:]) }

// TemporaryKgNB is what the target gNB is given as its NH (TS 33.501 8.4.2, A.9).
func TemporaryKgNB(kamf Key) Key {
	const access3GPP = 1
	return kdf(kamf, 0x6e, octets(HandoverCount), []byte{access3GPP})
}

const nasIntegrity = 2

// IntegrityKey5GS is KNASint by TS 33.501 A.8.
func IntegrityKey5GS(kamf Key, algorithm uint8) [16]byte {
	key := kdf(kamf, 0x69, []byte{nasIntegrity}, []byte{algorithm})
	return [16]byte(key[16:])
}

// IntegrityKeyEPS is KNASint by TS 33.401 A.7.
func IntegrityKeyEPS(kasme Key, algorithm uint8) [16]byte {
	key := kdf(kasme, 0x15, []byte{nasIntegrity}, []byte{algorithm})
	return [16]byte(key[16:])
}

// SRVCCKeys is CK followed by IK (TS 33.401 A.12).
func SRVCCKeys(kasme Key, downlinkCount uint32) Key { return kdf(kasme, 0x1a, octets(downlinkCount)) }
