package ue

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
)

// Security is a NAS security context of either system.
type Security struct {
	EPS    bool
	Key    [32]byte // KAMF or KASME
	KSI    uint8
	Mapped bool
	// NextUplink is the count of the next message to send, and NextDownlink the lowest
	// that the UE still accepts.
	NextUplink, NextDownlink uint32
	// Algorithms has ciphering in its high half and integrity in its low one. So has
	// EPSAlgorithms, which a 5G context keeps for use in EPS.
	Algorithms, EPSAlgorithms uint8
	// ASKey is the KgNB or KeNB while NCC is 0, and afterwards the NH of that count.
	ASKey [32]byte
	NCC   uint8
}

// The function codes of TS 33.501 Annex A and TS 33.401 Annex A.
const (
	fcKeNB          = 0x11
	fcNHEPS         = 0x12
	fcAlgorithmEPS  = 0x15
	fcAlgorithm5GS  = 0x69
	fcKgNB          = 0x6e
	fcNH5GS         = 0x6f
	fcIdleKASME     = 0x73
	fcHandoverKASME = 0x74
	fcIdleKAMF      = 0x75
	fcHandoverKAMF  = 0x76
)

const (
	uplink, downlink = 0, 1

	// handoverCount is no real count, so that no key of a handover is ever derived again.
	handoverCount = 1<<32 - 1
	macSize       = 4
)

// derive is the key derivation function of TS 33.220 B.2.
func derive(key [32]byte, code byte, parameters ...[]byte) [32]byte {
	input := []byte{code}
	for _, p := range parameters {
		input = append(input, p...)
		input = binary.BigEndian.AppendUint16(input, uint16(len(p)))
	}
	h := hmac.New(sha256.New, key[:])
	h.Write(input)
	return [32]byte(h.Sum(nil))
}

func countOctets(count uint32) []byte { return binary.BigEndian.AppendUint32(nil, count) }

// estimateCount returns the lowest count from next on that ends in the sequence number.
func estimateCount(next uint32, sequenceNumber uint8) uint32 {
	return next + uint32(sequenceNumber-uint8(next))
}

// toEPS follows TS 33.501 8.6.1.
func (s Security) toEPS(kasme [32]byte) Security {
	return Security{
		EPS: true, Key: kasme, KSI: s.KSI, Mapped: true,
		NextUplink: s.NextUplink, NextDownlink: s.NextDownlink, Algorithms: s.EPSAlgorithms,
	}
}

// to5GS follows TS 33.501 8.6.2.
func (s Security) to5GS(kamf [32]byte, algorithms uint8) Security {
	return Security{Key: kamf, KSI: s.KSI, Mapped: true, Algorithms: algorithms, EPSAlgorithms: s.Algorithms}
}

// keySet returns the type of the context and its identifier, as four bits.
func (s Security) keySet() uint8 {
	const mapped = 0x08
	if s.Mapped {
		return mapped | s.KSI
	}
	return s.KSI
}

func (s *Security) startChain(uplinkCount uint32) {
	const access3GPP = 1
	s.NCC = 0
	if s.EPS {
		s.ASKey = derive(s.Key, fcKeNB, countOctets(uplinkCount))
	} else {
		s.ASKey = derive(s.Key, fcKgNB, countOctets(uplinkCount), []byte{access3GPP})
	}
}

// advanceChain derives one NH after another until it has that of ncc, which has three bits.
func (s *Security) advanceChain(ncc uint8) {
	code := byte(fcNH5GS)
	if s.EPS {
		code = fcNHEPS
	}
	for s.NCC != ncc {
		s.ASKey = derive(s.Key, code, s.ASKey[:])
		s.NCC = (s.NCC + 1) & 0x07
	}
}

// NextHop returns the NH of a chaining count, without moving the UE's own chain.
func (s Security) NextHop(ncc uint8) [32]byte {
	s.advanceChain(ncc & 0x07)
	return s.ASKey
}

// mac follows TS 33.501 6.4.3.1 and TS 33.401 8.1. BEARER is 1 for 3GPP access to 5GS, and 0 in EPS.
func (s Security) mac(count uint32, direction uint8, message []byte) ([]byte, error) {
	const nasIntegrity = 2
	algorithm := s.Algorithms & 0x0f
	code, bearer := byte(fcAlgorithm5GS), uint8(1)
	if s.EPS {
		code, bearer = fcAlgorithmEPS, 0
	}
	key := derive(s.Key, code, []byte{nasIntegrity}, []byte{algorithm})
	return MAC(algorithm, [16]byte(key[16:]), count, bearer, direction, message)
}

func (s Security) verify(got []byte, count uint32, direction uint8, message []byte) error {
	want, err := s.mac(count, direction, message)
	if err == nil && !bytes.Equal(got, want) {
		err = fmt.Errorf("wrong MAC at count %d", count)
	}
	return err
}

// Protect returns a plain NAS message behind its MAC and sequence number, and uses up a count.
func (u *UE) Protect(plain []byte) ([]byte, error) {
	count := u.Security.NextUplink
	numbered := append([]byte{byte(count)}, plain...)
	mac, err := u.Security.mac(count, uplink, numbered)
	if err != nil {
		return nil, err
	}
	u.Security.NextUplink++
	return slices.Concat(mac, numbered), nil
}

// Verify checks a downlink message of the form that Protect gives.
func (u *UE) Verify(protected []byte) error {
	if len(protected) <= macSize {
		return fmt.Errorf("a protected message of %d octets", len(protected))
	}
	count := estimateCount(u.Security.NextDownlink, protected[macSize])
	if err := u.Security.verify(protected[:macSize], count, downlink, protected[macSize:]); err != nil {
		return err
	}
	u.Security.NextDownlink = count + 1
	return nil
}
