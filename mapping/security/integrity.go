package security

import (
	"crypto/subtle"
	"fmt"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// MACFunc returns the four-octet MAC of a message under the integrity algorithm
// of that number (TS 33.501 D.3.1.1). direction is 0 for uplink and 1 for
// downlink. It is not called for the null algorithm. NASMacCalculate of
// github.com/free5gc/nas/security is one.
type MACFunc func(algorithm uint8, key [16]byte, count uint32, bearer, direction uint8, message []byte) ([]byte, error)

const (
	uplink   = 0
	downlink = 1

	bearerEPS = 0
	bearer5GS = 1 // the NAS connection identifier of 3GPP access

	macSize = 4
)

// protection is the integrity half of a NAS security context.
type protection struct {
	mac       MACFunc
	algorithm Algorithm
	key       AlgorithmKey
	bearer    uint8
}

func (c Context5GS) protection(mac MACFunc) protection {
	a := c.Algorithms.Integrity
	return protection{mac, a, c.KAMF.algorithmKey(deriveAlgorithmKey5GS, distinguisherNASIntegrity, a), bearer5GS}
}

func (c ContextEPS) protection(mac MACFunc) protection {
	a := c.Algorithms.Integrity
	return protection{mac, a, c.KASME.algorithmKey(deriveAlgorithmKeyEPS, distinguisherNASIntegrity, a), bearerEPS}
}

func (p protection) sign(count uint32, direction uint8, message []byte) ([macSize]byte, error) {
	var none [macSize]byte
	if p.algorithm == Null {
		return none, nil
	}
	if p.mac == nil {
		return none, root(fault.New(codec.ErrMissing, "needed for integrity algorithm %d", p.algorithm), "MACFunc")
	}
	mac, err := p.mac(uint8(p.algorithm), p.key.Octets(), count, p.bearer, direction, message)
	if err != nil {
		return none, fmt.Errorf("%w: %w", root(fault.New(codec.ErrInvalid, "integrity algorithm %d", p.algorithm), "MACFunc"), err)
	}
	if len(mac) != macSize {
		return none, root(fault.New(codec.ErrInvalid, "returned %d octets, not %d", len(mac), macSize), "MACFunc")
	}
	return [macSize]byte(mac), nil
}

// VerifyRequest checks the complete TAU Request or Attach Request that an MME
// relays in a Context Request, as a 5G NAS message over 3GPP access (TS 33.501
// 8.5.2 step 4). It returns c with the request's count as UplinkCount, ready for
// IdleToEPS. That count must be above c.UplinkCount, or the request is a replay.
// A fresh mapped context also accepts count 0, once.
func (c Context5GS) VerifyRequest(message []byte, mac MACFunc) (Context5GS, error) {
	if err := c.Validate(); err != nil {
		return Context5GS{}, err
	}
	count, err := c.protection(mac).verifyRequest(message, c.common())
	if err != nil {
		return Context5GS{}, err
	}
	c.UplinkCount, c.UplinkZeroSeen = count, count == 0
	return c, nil
}

// VerifyRequest checks the complete TAU Request or Attach Request that an AMF
// relays in a Context Request (TS 33.501 8.2). It returns c with the request's
// count as UplinkCount, from which the AMF derives KAMF'. That count must be
// above c.UplinkCount, or the request is a replay. A fresh mapped context also
// accepts count 0, once.
func (c ContextEPS) VerifyRequest(message []byte, mac MACFunc) (ContextEPS, error) {
	if err := c.Validate(); err != nil {
		return ContextEPS{}, err
	}
	count, err := c.protection(mac).verifyRequest(message, c)
	if err != nil {
		return ContextEPS{}, err
	}
	c.UplinkCount, c.UplinkZeroSeen = count, count == 0
	return c, nil
}

// The start of an integrity protected TAU or Attach Request (TS 24.301 9.1, 8.2.4, 8.2.29).
const (
	requestMACAt      = 1
	requestSequenceAt = 5
	requestPlainAt    = 6
	requestTypeAt     = 7
	requestKSIAt      = 8

	plainEMM      = 0x07
	protectedEMM  = 0x17
	attachRequest = 0x41
	tauRequest    = 0x48
)

const requestName = "NASRequest"

// verifyRequest returns the uplink count of a message that c protects.
func (p protection) verifyRequest(message []byte, c ContextEPS) (uint32, error) {
	if e := checkRequestHeader(message, c.KSI); e != nil {
		return 0, root(e, requestName)
	}
	// The message has the low octet of the count (TS 24.301 4.4.3.1).
	const overflow = 0x100
	last := c.UplinkCount
	count := last&^(overflow-1) | uint32(message[requestSequenceAt])
	if p.algorithm == Null { // checks neither the MAC nor for replay (TS 33.501 D.1)
		if count < last {
			count += overflow
		}
		return count & maxCount, nil
	}
	// A mapped context starts at 0 with no message sent (TS 33.501 8.6.2).
	fresh := c.KSI.Mapped && last == 0 && !c.UplinkZeroSeen
	if fresh && count == 0 && p.checkMAC(message, 0) == nil {
		return 0, nil
	}
	if count <= last {
		count += overflow
	}
	if count > maxCount {
		return 0, root(fault.At(requestSequenceAt, ErrCountExhausted, "uplink"), requestName)
	}
	if err := p.checkMAC(message, count); err != nil {
		return 0, err
	}
	return count, nil
}

func (p protection) checkMAC(message []byte, count uint32) error {
	want, err := p.sign(count, uplink, message[requestSequenceAt:])
	if err != nil {
		return err
	}
	if subtle.ConstantTimeCompare(want[:], message[requestMACAt:requestSequenceAt]) != 1 {
		return root(fault.At(requestMACAt, ErrIntegrity, "wrong MAC for uplink count %d", count), requestName)
	}
	return nil
}

func checkRequestHeader(message []byte, ksi KSI) *codec.Error {
	switch {
	case len(message) > 0 && message[0] != protectedEMM:
		return fault.At(0, ErrIntegrity, "first octet %#02x is not that of an integrity protected, unciphered EMM message", message[0])
	case len(message) <= requestKSIAt:
		return fault.At(len(message), codec.ErrTruncated, "no eKSI")
	case message[requestPlainAt] != plainEMM, message[requestTypeAt] != tauRequest && message[requestTypeAt] != attachRequest:
		return fault.At(requestPlainAt, codec.ErrWrongMessage, "neither a TAU Request nor an Attach Request")
	}
	if named := ksiOf(message[requestKSIAt] >> 4); named.Value != ksi.Value {
		return fault.At(requestKSIAt, ErrIntegrity, "key set %d, where the context has %d", named.Value, ksi.Value)
	}
	return nil
}
