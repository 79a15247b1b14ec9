package security_test

import (
	"fmt"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping/security"
)

func TestRequestsAtTheLimits(t *testing.T) {
	c := subscriber5GS()
	keys := must(c.NASKeys())
	signed := func(plain ...byte) []byte {
		body := append([]byte{13}, plain...)
		return append(append([]byte{0x17}, must(ue.MAC(2, keys.Integrity.Octets(), 13, 1, 0, body))...), body...)
	}
	same(t, "the shortest Attach Request", must(c.VerifyRequest(signed(0x07, 0x41, 0x20), ue.MAC)).UplinkCount, 13)
	fails(t, second(c.VerifyRequest(signed(0x07, 0x42, 0x20), ue.MAC)), codec.ErrWrongMessage, "NASRequest at octet 6")
	fails(t, second(c.VerifyRequest(signed(0x07, 0x41, 0x30), ue.MAC)), security.ErrIntegrity, "NASRequest at octet 8")
	fails(t, second(c.VerifyRequest(nil, ue.MAC)), codec.ErrTruncated, "octet 0")
	fails(t, second(c.VerifyRequest([]byte{0x27}, ue.MAC)), security.ErrIntegrity, "octet 0")
	fails(t, second(c.VerifyRequest(signed(0x07, 0x41, 0x20), nil)), codec.ErrMissing, "MACFunc")
	fails(t, second(c.VerifyRequest(tauRequest(keys, 0, 2, 13), ue.MAC)), security.ErrIntegrity, "NASRequest at octet 1")

	const last = 1<<24 - 1
	c.UplinkCount = last - 1
	c = must(c.VerifyRequest(tauRequest(keys, 1, 2, last), ue.MAC))
	fails(t, second(c.VerifyRequest(tauRequest(keys, 1, 2, 0), ue.MAC)), security.ErrCountExhausted, "NASRequest at octet 5")

	c = c.Unauthenticated()
	same(t, "under the null algorithm the count wraps", must(c.VerifyRequest(tauRequest(keys, 1, 2, 3), nil)).UplinkCount, 3)
	c.UplinkCount = 0x1f0
	same(t, "and overflows", must(c.VerifyRequest(tauRequest(keys, 1, 2, 3), nil)).UplinkCount, 0x203)
}

func TestStoredContextIsChecked(t *testing.T) {
	const downlinkCountAt = 8
	in5GS, inEPS := must(subscriber5GS().MarshalBinary()), must(subscriberEPS().MarshalBinary())
	fails(t, new(security.Context5GS).UnmarshalBinary(inEPS[:1]), codec.ErrVersion, "Context5GS at octet 0")
	fails(t, new(security.ContextEPS).UnmarshalBinary(in5GS), codec.ErrVersion, "ContextEPS at octet 0")
	for _, b := range [][]byte{in5GS, inEPS} {
		copy(b[downlinkCountAt:], []byte{1, 0, 0, 0})
	}
	fails(t, new(security.Context5GS).UnmarshalBinary(in5GS), codec.ErrInvalid, "DownlinkCount")
	fails(t, new(security.ContextEPS).UnmarshalBinary(inEPS), codec.ErrInvalid, "DownlinkCount")
}

func TestNoKeyStaysNoKey(t *testing.T) {
	k := countingKey(1)
	same(t, "error", k.UnmarshalText(must(security.Key{}.MarshalText())), nil)
	same(t, "is zero", k.IsZero(), true)
	var short security.AlgorithmKey
	same(t, "error", short.UnmarshalText([]byte("000102030405060708090a0b0c0d0e0f")), nil)
	same(t, "last octet", short.Octets()[15], 15)
}

func TestAlgorithmsBeyondThoseDefined(t *testing.T) {
	same(t, "names", fmt.Sprint(security.ZUC, security.Algorithm(4)), "ZUC Algorithm(4)")
	seventh := security.Preference{Ciphering: []security.Algorithm{0, 7}, Integrity: []security.Algorithm{7}}
	same(t, "selected", must(seventh.Select([]byte{1, 1})), security.Algorithms{Ciphering: 7, Integrity: 7})
	fails(t, second(seventh.Select(nil)), security.ErrNoAlgorithm, "Integrity")
}
