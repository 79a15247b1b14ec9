package security_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping/security"
)

// The expected keys were computed from the annexes, apart from this package.

func countingKey(first byte) security.Key {
	var octets [32]byte
	for i := range octets {
		octets[i] = first + byte(i)
	}
	return security.NewKey(octets)
}

func aes() security.Algorithms {
	return security.Algorithms{Ciphering: security.AES, Integrity: security.AES}
}

func subscriber5GS() security.Context5GS {
	return security.Context5GS{
		KAMF: countingKey(0x00), KSI: security.KSI{Value: 2}, UplinkCount: 12, DownlinkCount: 7,
		Algorithms: aes(), EPSAlgorithms: aes(),
	}
}

func subscriberEPS() security.ContextEPS {
	return security.ContextEPS{
		KASME: countingKey(0x20), KSI: security.KSI{Value: 1}, UplinkCount: 12, DownlinkCount: 5,
		Algorithms: aes(), NH: countingKey(0x40), NCC: 3,
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func unhex(s string) []byte { return must(hex.DecodeString(s)) }

func key(s string) security.Key { return security.NewKey([32]byte(unhex(s))) }

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func fails(t *testing.T, err error, kind codec.Kind, text string) {
	t.Helper()
	if _, ok := errors.AsType[*codec.Error](err); !ok || !errors.Is(err, kind) || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one of kind %q with %q", err, kind, text)
	}
}

func second[T any](_ T, err error) error { return err }

func TestPitfallNHAndNCCTowardsEPS(t *testing.T) {
	advanced := subscriber5GS()
	advanced.DownlinkCount = 8
	got := must(security.HandoverToEPS(subscriber5GS()))
	same(t, "handover", got, security.FromAMF{
		Source: advanced,
		Mapped: security.ContextEPS{
			KASME: key("11f08686ced80f89147f9de3023c4696826642484d2a97e9f824b4c4d55444cd"),
			KSI:   security.KSI{Value: 2, Mapped: true}, UplinkCount: 12, DownlinkCount: 8, Algorithms: aes(),
			NH: key("3e5a8e8fbaf87223f08ec651dbc6096fc627ab3734deb735fdc8b8ea4e98e55f"), NCC: 2,
		},
		Container: security.N1ToS1Container{SequenceNumber: 7},
	})
	same(t, "container", must(got.Container.MarshalBinary()), []byte{0x07})
	if again := must(security.HandoverToEPS(got.Source)); again.Mapped.KASME.Equal(got.Mapped.KASME) {
		t.Error("a second attempt derived the same KASME'")
	}
}

func TestPitfallNHAndNCCTowards5GS(t *testing.T) {
	got := must(security.HandoverTo5GS(subscriberEPS(), aes(), ue.MAC))
	same(t, "context", got.Mapped, security.Context5GS{
		KAMF: key("0f1d940079407fa4f2cf04c7e935cad6401f8ce8ab7cf15b4b6ed42a07432b19"),
		KSI:  security.KSI{Value: 1, Mapped: true}, DownlinkCount: 1, Algorithms: aes(), EPSAlgorithms: aes(),
		NH: key("e76f6d00f4f65b79b5972400e75248b9450db24850ebcfca4699ca99a9a4c653"), NCC: 1,
	})
	same(t, "KgNB", got.KgNB, key("e5fea77901dc8005e769611f1b48b355c9f046f24ca97fc93091d68fb0558a33"))
	same(t, "container", must(got.Container.MarshalBinary()), unhex("8b8a8a8622390000"))
}

func TestIdleMode(t *testing.T) {
	same(t, "to EPS", must(security.IdleToEPS(subscriber5GS())), security.ContextEPS{
		KASME: key("7d24856064a7e3770d4677a5d10eda288123ee6b3fd4ddf2ba6a589c10aab3f4"),
		KSI:   security.KSI{Value: 2, Mapped: true}, UplinkCount: 12, DownlinkCount: 7, Algorithms: aes(),
	})
	selected := security.Algorithms{Ciphering: security.ZUC, Integrity: security.SNOW3G}
	got := must(security.IdleTo5GS(subscriberEPS(), selected))
	same(t, "to 5GS", got, security.Context5GS{
		KAMF: key("128eb3daf750c860752df5aaa3d586a7723c2885beaa9100c7e6461351efe195"),
		KSI:  security.KSI{Value: 1, Mapped: true}, Algorithms: selected, EPSAlgorithms: aes(),
	})
	same(t, "algorithms back in EPS", must(security.IdleToEPS(got)).Algorithms, aes())
}

func TestSRVCC(t *testing.T) {
	got := must(security.SRVCC(subscriber5GS()))
	same(t, "context", got.Mapped, security.ContextEPS{
		KASME: key("dbac8b48df0c1320c9d726b93749b6cfdd441184451f30fbe4866b19a71f25f5"),
		KSI:   security.KSI{Value: 2, Mapped: true}, Algorithms: aes(),
	})
	same(t, "downlink count", got.Source.DownlinkCount, 8)
	got.Mapped.DownlinkCount = 8 // as another vendor's AMF may send
	same(t, "CK and IK", keysHex(must(security.SRVCCKeys(got.Mapped))), "edac3d392984cfa75b8ee20c8c111694 bec49ea3fbe1786ec0e5811f32c9d945")
}

func keysHex(k security.Keys) string {
	ciphering, integrity := k.Ciphering.Octets(), k.Integrity.Octets()
	return hex.EncodeToString(ciphering[:]) + " " + hex.EncodeToString(integrity[:])
}

func TestContainerHoldsTheLowBitsOfTheCount(t *testing.T) {
	c := subscriber5GS()
	c.DownlinkCount = 0x1234ab
	same(t, "handover", must(security.HandoverToEPS(c)).Container.SequenceNumber, 0xab)
	same(t, "SRVCC", must(security.SRVCC(c)).Container.SequenceNumber, 0x0b)
}

func TestNASKeys(t *testing.T) {
	in5GS, inEPS := subscriber5GS(), subscriberEPS()
	in5GS.Algorithms.Ciphering, inEPS.Algorithms.Ciphering = security.SNOW3G, security.SNOW3G
	same(t, "5GS", keysHex(must(in5GS.NASKeys())), "7ced7df30dd3da21b13a662f9f40f539 67061e8eab07c40f4aac977dd4a1e5fc")
	same(t, "EPS", keysHex(must(inEPS.NASKeys())), "cc844cce7e83f683b27acdfe44d3e882 59e137808887db486fe9d8bcb28b0b46")
}

func TestNextHopChain(t *testing.T) {
	kgNB, in5GS, err := subscriber5GS().InitialKgNB()
	same(t, "error", err, nil)
	same(t, "KgNB", kgNB, key("522f1be7d60e4a7f6bdb9bb6ce34f2b8d321ae9ca07cab1ce7396c79da114da7"))
	same(t, "first NH", in5GS.NH, key("42cd6e37b0042a0f27d97da462203af3d2c10758c979c4eb8f1454961513f3a7"))
	in5GS = must(in5GS.NextHop())
	same(t, "second NH", in5GS.NH, key("29cfbffe11436d417e18299b12761966c7d9843fcf65170ca3b11a4390dedf4b"))
	same(t, "second NCC", in5GS.NCC, 2)

	keNB, inEPS, err := subscriberEPS().InitialKeNB()
	same(t, "error", err, nil)
	same(t, "KeNB", keNB, key("3564247a3bce2a9d7d0f4923effbd67ea1322e71ef2d0d7af747955bdc6d08dc"))
	same(t, "first NH in EPS", inEPS.NH, key("747e445e7cee9ff8accfbc0c104b0a9ff82e2db191cda7ff84077121196deb28"))
	same(t, "first NCC in EPS", inEPS.NCC, 1)

	inEPS, in5GS.NCC = subscriberEPS(), 7
	inEPS.NCC = 7
	inEPS = must(inEPS.NextHop())
	same(t, "next NH in EPS", inEPS.NH, key("8300922ad5f022dd7999f541cc7daeb2d2dc18395db860ba138cd9956aeed1b0"))
	same(t, "NCCs after 7", []uint8{inEPS.NCC, must(in5GS.NextHop()).NCC}, []uint8{0, 0})
}

func TestContainerMACUnderTheNullAlgorithm(t *testing.T) {
	null := must(security.HandoverTo5GS(subscriberEPS(), security.Algorithms{}, nil))
	same(t, "null", must(null.Container.MarshalBinary()), unhex("0000000000390000"))
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		change func(*security.Context5GS)
		kind   codec.Kind
		path   string
	}{
		{func(c *security.Context5GS) { c.KAMF = security.Key{} }, codec.ErrMissing, "KAMF"},
		{func(c *security.Context5GS) { c.KSI.Value = 7 }, codec.ErrInvalid, "KSI.Value"},
		{func(c *security.Context5GS) { c.UplinkCount = 1 << 24 }, codec.ErrInvalid, "UplinkCount"},
		{func(c *security.Context5GS) { c.DownlinkCount = 1<<32 - 1 }, codec.ErrInvalid, "DownlinkCount"},
		{func(c *security.Context5GS) { c.Algorithms.Integrity = 8 }, codec.ErrInvalid, "Algorithms.Integrity"},
		{func(c *security.Context5GS) { c.EPSAlgorithms.Ciphering = 8 }, codec.ErrInvalid, "EPSAlgorithms.Ciphering"},
		{func(c *security.Context5GS) { c.NCC = 8 }, codec.ErrInvalid, "NCC"},
	} {
		context := subscriber5GS()
		c.change(&context)
		_, _, initial := context.InitialKgNB()
		for _, err := range []error{
			second(security.HandoverToEPS(context)), second(security.SRVCC(context)), second(security.IdleToEPS(context)),
			second(context.NASKeys()), second(context.NextHop()), second(context.MarshalBinary()),
			second(context.VerifyRequest(nil, nil)), initial,
		} {
			fails(t, err, c.kind, "security: Context5GS."+c.path)
		}
	}

	var none security.ContextEPS
	_, _, initial := none.InitialKeNB()
	for _, err := range []error{
		second(security.HandoverTo5GS(none, aes(), nil)), second(security.IdleTo5GS(none, aes())), second(security.SRVCCKeys(none)),
		second(none.NASKeys()), second(none.NextHop()), second(none.MarshalBinary()), second(none.VerifyRequest(nil, nil)), initial,
	} {
		fails(t, err, codec.ErrMissing, "ContextEPS.KASME")
	}

	spent, idle := subscriber5GS(), subscriberEPS()
	spent.DownlinkCount, idle.NH = 1<<24-1, security.Key{}
	fails(t, second(security.HandoverToEPS(spent)), security.ErrCountExhausted, "DownlinkCount")
	fails(t, second(security.SRVCC(spent)), security.ErrCountExhausted, "DownlinkCount")
	fails(t, second(spent.NextHop()), codec.ErrMissing, "Context5GS.NH")
	fails(t, second(security.HandoverTo5GS(idle, aes(), ue.MAC)), codec.ErrMissing, "ContextEPS.NH")
	fails(t, second(security.IdleTo5GS(idle, security.Algorithms{Integrity: 9})), codec.ErrInvalid, "Algorithms.Integrity")
}

func TestFaultyMACFunc(t *testing.T) {
	with := func(mac security.MACFunc) error { return second(security.HandoverTo5GS(subscriberEPS(), aes(), mac)) }
	returning := func(mac []byte, err error) security.MACFunc {
		return func(uint8, [16]byte, uint32, uint8, uint8, []byte) ([]byte, error) { return mac, err }
	}
	fails(t, with(nil), codec.ErrMissing, "MACFunc")
	fails(t, with(returning(make([]byte, 16), nil)), codec.ErrInvalid, "16 octets")
	if err := with(returning(nil, errors.ErrUnsupported)); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("the caller's error is lost in %v", err)
	}
}

func TestSelect(t *testing.T) {
	pair := func(c, i security.Algorithm) security.Algorithms {
		return security.Algorithms{Ciphering: c, Integrity: i}
	}
	zucFirst := security.Preference{Ciphering: []security.Algorithm{3, 0}, Integrity: []security.Algorithm{3, 1}}
	same(t, "defaults", must(security.Preference{}.Select(nil)), aes())
	same(t, "assumed capability", must(zucFirst.Select(nil)), pair(security.Null, security.SNOW3G))
	same(t, "all", must(zucFirst.Select([]byte{0xf0, 0xf0, 0, 0})), pair(security.ZUC, security.ZUC))
	same(t, "one each", must(security.Preference{}.Select([]byte{0x40, 0x10})), pair(security.SNOW3G, security.ZUC))
	fails(t, second(security.Preference{}.Select([]byte{0xf0, 0x80})), security.ErrNoAlgorithm, "Integrity")
	fails(t, second(security.Preference{}.Select([]byte{0xf0})), codec.ErrTruncated, "octet 1")
	fails(t, second(security.Preference{Ciphering: []security.Algorithm{8}}.Select(nil)), codec.ErrInvalid, "Ciphering")
}

// tauRequest protects the start of a TAU Request as a UE would.
func tauRequest(keys security.Keys, bearer uint8, ksi byte, count uint32) []byte {
	signed := []byte{byte(count), 0x07, 0x48, ksi << 4, 0x0b}
	mac := must(ue.MAC(2, keys.Integrity.Octets(), count, bearer, 0, signed))
	return append(append([]byte{0x17}, mac...), signed...)
}

func TestVerifyRequest(t *testing.T) {
	in5GS, inEPS, mac := subscriber5GS(), subscriberEPS(), ue.MAC
	keys := must(in5GS.NASKeys())
	for _, count := range []uint32{13, 255, 256, 268} {
		same(t, "5GS count", must(in5GS.VerifyRequest(tauRequest(keys, 1, 2, count), mac)).UplinkCount, count)
		same(t, "EPS count", must(inEPS.VerifyRequest(tauRequest(must(inEPS.NASKeys()), 0, 1, count), mac)).UplinkCount, count)
	}

	good := tauRequest(keys, 1, 2, 13)
	fails(t, second(in5GS.VerifyRequest(tauRequest(keys, 1, 2, 12), mac)), security.ErrIntegrity, "wrong MAC")
	fails(t, second(in5GS.VerifyRequest(tauRequest(keys, 0, 2, 13), mac)), security.ErrIntegrity, "wrong MAC")
	fails(t, second(in5GS.VerifyRequest(tauRequest(keys, 1, 3, 13), mac)), security.ErrIntegrity, "key set 3")
	fails(t, second(in5GS.VerifyRequest(good[6:], mac)), security.ErrIntegrity, "octet 0")
	fails(t, second(in5GS.VerifyRequest(good[:8], mac)), codec.ErrTruncated, "octet 8")
	for bit := range 8 * len(good) {
		damaged := bytes.Clone(good)
		damaged[bit/8] ^= 1 << (bit % 8)
		if _, err := in5GS.VerifyRequest(damaged, mac); err == nil {
			t.Errorf("accepted with bit %d flipped", bit)
		}
	}

	in5GS.UplinkCount = 1<<24 - 1
	fails(t, second(in5GS.VerifyRequest(good, mac)), security.ErrCountExhausted, "uplink")
	in5GS.UplinkCount, in5GS.Algorithms.Integrity = 13, security.Null
	same(t, "count under the null algorithm", must(in5GS.VerifyRequest(good, nil)).UplinkCount, 13)
}
