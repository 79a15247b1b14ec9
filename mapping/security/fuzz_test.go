package security_test

import (
	"encoding"
	"math/rand/v2"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping/security"
)

type binaryForm[T any] interface {
	*T
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

func inverts[T any, P binaryForm[T]](t *testing.T, v T) {
	t.Helper()
	var got T
	same(t, "decoding", P(&got).UnmarshalBinary(must(P(&v).MarshalBinary())), nil)
	same(t, "round trip", got, v)
}

func fuzzDecoder[T any, P binaryForm[T]](f *testing.F, seed []byte) {
	f.Add(seed)
	f.Add([]byte{})
	f.Fuzz(func(t *testing.T, b []byte) {
		var v T
		if P(&v).UnmarshalBinary(b) == nil {
			inverts[T, P](t, v)
		}
	})
}

func FuzzN1ToS1Container(f *testing.F) { fuzzDecoder[security.N1ToS1Container](f, []byte{7}) }
func FuzzS1ToN1Container(f *testing.F) {
	fuzzDecoder[security.S1ToN1Container](f, unhex("8b8a8a8622390000"))
}

func FuzzContext5GS(f *testing.F) {
	fuzzDecoder[security.Context5GS](f, must(subscriber5GS().MarshalBinary()))
}

func FuzzContextEPS(f *testing.F) {
	fuzzDecoder[security.ContextEPS](f, must(subscriberEPS().MarshalBinary()))
}

func FuzzVerifyRequest(f *testing.F) {
	c := subscriber5GS()
	f.Add(tauRequest(must(c.NASKeys()), 1, 2, 13))
	f.Fuzz(func(t *testing.T, message []byte) {
		verified, err := c.VerifyRequest(message, ue.MAC)
		if err == nil && second(verified.VerifyRequest(message, ue.MAC)) == nil {
			t.Error("accepted twice")
		}
	})
}

func randomContext(r *rand.Rand) security.ContextEPS {
	c := security.ContextEPS{
		KASME: countingKey(byte(r.Uint32())), KSI: security.KSI{Value: uint8(r.UintN(7)), Mapped: r.UintN(2) == 0},
		UplinkCount: r.Uint32N(1 << 24), DownlinkCount: r.Uint32N(1 << 24), Algorithms: randomAlgorithms(r),
	}
	if r.UintN(2) == 0 {
		c.NH, c.NCC = countingKey(byte(r.Uint32())), uint8(r.UintN(8))
	}
	return c
}

func randomAlgorithms(r *rand.Rand) security.Algorithms {
	return security.Algorithms{Ciphering: security.Algorithm(r.UintN(8)), Integrity: security.Algorithm(r.UintN(8))}
}

func TestBinaryFormsInvert(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		c := randomContext(r)
		inverts(t, c)
		inverts(t, security.Context5GS{
			KAMF: c.KASME, KSI: c.KSI, UplinkCount: c.UplinkCount, DownlinkCount: c.DownlinkCount,
			Algorithms: c.Algorithms, EPSAlgorithms: randomAlgorithms(r), NH: c.NH, NCC: c.NCC,
		})
		inverts(t, security.S1ToN1Container{MAC: [4]byte{1, 2, 3, byte(r.Uint32())}, Algorithms: c.Algorithms, NCC: c.NCC, KSI: c.KSI})
	}
}

func TestContainerFaults(t *testing.T) {
	var c security.S1ToN1Container
	same(t, "spare bits", c.UnmarshalBinary(unhex("8b8a8a8622b9ffff")), nil)
	same(t, "a longer one", c.UnmarshalBinary(unhex("8b8a8a8622390000ff")), nil)
	same(t, "container", c, security.S1ToN1Container{
		MAC: [4]byte{0x8b, 0x8a, 0x8a, 0x86}, Algorithms: aes(), NCC: 3, KSI: security.KSI{Value: 1, Mapped: true},
	})
	fails(t, c.UnmarshalBinary(unhex("8b8a8a86223900")), codec.ErrTruncated, "S1ToN1Container at octet 7")
	fails(t, c.UnmarshalBinary(unhex("8b8a8a8682390000")), codec.ErrInvalid, "Algorithms.Ciphering at octet 4")
	fails(t, c.UnmarshalBinary(unhex("8b8a8a86223f0000")), codec.ErrInvalid, "KSI.Value at octet 5")
	fails(t, new(security.N1ToS1Container).UnmarshalBinary([]byte{1, 2}), codec.ErrTrailing, "octet 1")
	fails(t, second(security.S1ToN1Container{NCC: 8}.MarshalBinary()), codec.ErrInvalid, "NCC")
}
