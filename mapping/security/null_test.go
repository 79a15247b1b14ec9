package security_test

import (
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping/security"
)

func TestUnsetAlgorithmsAreRefused(t *testing.T) {
	unset := subscriber5GS()
	unset.EPSAlgorithms = security.Algorithms{}
	fails(t, second(security.HandoverToEPS(unset)), codec.ErrMissing, "Context5GS.EPSAlgorithms.Integrity")
	fails(t, second(security.IdleToEPS(unset)), codec.ErrMissing, "Context5GS.EPSAlgorithms.Integrity")
	same(t, "SRVCC, which uses none of them", second(security.SRVCC(unset)), nil)
	fails(t, second(security.HandoverTo5GS(subscriberEPS(), security.Algorithms{}, ue.MAC)), codec.ErrMissing, "Algorithms.Integrity")
	fails(t, second(security.IdleTo5GS(subscriberEPS(), security.Algorithms{})), codec.ErrMissing, "Algorithms.Integrity")

	unset.EPSAlgorithms.Integrity = security.ZUC
	same(t, "null ciphering", must(security.IdleToEPS(unset)).Algorithms, security.Algorithms{Integrity: security.ZUC})
}

func TestUnauthenticatedUEKeepsNullAlgorithms(t *testing.T) {
	var null security.Algorithms
	for _, c := range []security.Context5GS{{}, subscriber5GS()} {
		inEPS := must(security.HandoverToEPS(c.Unauthenticated())).Mapped
		same(t, "to EPS", inEPS.Algorithms, null)
		same(t, "idle to EPS", must(security.IdleToEPS(c.Unauthenticated())).Algorithms, null)
		same(t, "a next hop", second(c.Unauthenticated().NextHop()), nil)
	}
	for _, c := range []security.ContextEPS{{}, subscriberEPS()} {
		in5GS := must(security.HandoverTo5GS(c.Unauthenticated(), null, ue.MAC))
		same(t, "to 5GS", []security.Algorithms{in5GS.Mapped.Algorithms, in5GS.Mapped.EPSAlgorithms}, []security.Algorithms{null, null})
		same(t, "MAC", in5GS.Container.MAC, [4]byte{})
		same(t, "idle to 5GS", must(security.IdleTo5GS(c.Unauthenticated(), null)).Algorithms, null)
	}
	same(t, "a key that was there", subscriberEPS().Unauthenticated().KASME, subscriberEPS().KASME)

	wrapping := security.Context5GS{DownlinkCount: 1<<24 - 1}.Unauthenticated()
	same(t, "count after the last", must(security.HandoverToEPS(wrapping)).Source.DownlinkCount, 0)
}

func TestFreshMappedContextVerifiesCountZeroOnce(t *testing.T) {
	mac := ue.MAC
	fresh := must(security.HandoverTo5GS(subscriberEPS(), aes(), mac)).Mapped
	request := func(count uint32) []byte { return tauRequest(must(fresh.NASKeys()), 1, 1, count) }
	for _, count := range []uint32{0, 1, 256} {
		verified := must(fresh.VerifyRequest(request(count), mac))
		same(t, "count", verified.UplinkCount, count)
		var stored security.Context5GS
		same(t, "storing", stored.UnmarshalBinary(must(verified.MarshalBinary())), nil)
		same(t, "stored", stored, verified)
		fails(t, second(stored.VerifyRequest(request(count), mac)), security.ErrIntegrity, "wrong MAC")
		fails(t, second(stored.VerifyRequest(request(0), mac)), security.ErrIntegrity, "wrong MAC")
	}

	// The Security Mode Complete has used count 0 of a native context.
	native := fresh
	native.KSI.Mapped = false
	fails(t, second(native.VerifyRequest(request(0), mac)), security.ErrIntegrity, "wrong MAC")

	// The UE goes back to EPS before it has sent anything.
	back := must(security.HandoverToEPS(fresh)).Mapped
	first := tauRequest(must(back.NASKeys()), 0, 1, 0)
	verified := must(back.VerifyRequest(first, mac))
	inverts(t, verified)
	fails(t, second(verified.VerifyRequest(first, mac)), security.ErrIntegrity, "wrong MAC")
}
