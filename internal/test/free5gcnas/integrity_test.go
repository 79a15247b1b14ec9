package free5gcnas

import (
	"testing"

	free5gc "github.com/free5gc/nas/security"

	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping/security"
)

func TestContainerMACUnderEachAlgorithm(t *testing.T) {
	source := security.ContextEPS{
		KASME: security.NewKey([32]byte{1}), NH: security.NewKey([32]byte{2}), KSI: security.KSI{Value: 1}, NCC: 3,
		Algorithms: security.Algorithms{Integrity: security.AES},
	}
	for a := security.SNOW3G; a <= security.ZUC; a++ {
		got := must(security.HandoverTo5GS(source, security.Algorithms{Ciphering: security.ZUC, Integrity: a}, free5gc.NASMacCalculate))
		signed := []byte{0x30 | byte(a), 0x39, 0, 0}
		want := must(free5gc.NASMacCalculate(uint8(a), must(got.Mapped.NASKeys()).Integrity.Octets(), 1<<32-1, 1, 1, signed))
		same(t, a.String(), must(got.Container.MarshalBinary()), append(want, signed...))
	}
}

// The tests of the other packages sign with the simulated UE's MAC.
func TestSimulatedMACIsFree5GCs(t *testing.T) {
	key, message := [16]byte{1, 2, 3}, []byte("of every length up to three AES blocks, in turn")
	for size := 1; size <= len(message); size++ {
		count, bit := uint32(size)<<20, uint8(size%2)
		same(t, "MAC", must(ue.MAC(2, key, count, bit, 1-bit, message[:size])), must(free5gc.NASMacCalculate(2, key, count, bit, 1-bit, message[:size])))
	}
}
