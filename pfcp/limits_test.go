package pfcp_test

import (
	"testing"

	"github.com/interwork/interwork/pfcp"
)

func TestLimits(t *testing.T) { wire.Limits(t, 4, 300) }

func TestLargestMessage(t *testing.T) {
	const pdrs = (1<<16 - 1 - 12) / 19
	if m := decodeAs[*pfcp.SessionModificationRequest](t, wire.Flood(52, hexPDR, 19*pdrs)); len(m.CreatePDRs) != pdrs {
		t.Errorf("%d PDRs, want %d", len(m.CreatePDRs), pdrs)
	}
}

func TestGroupInsideItselfIsNotFollowed(t *testing.T) {
	nested := ""
	for range 2000 {
		nested = hexIE(1, nested)
	}
	m := decodeAs[*pfcp.SessionModificationRequest](t, wire.Message(52, hexIE(1, hexPDRID, hexPDI, nested)))
	if kept := m.CreatePDRs[0].Unknown.IEs; len(kept) != 1 || len(kept[0].Value) != 4*1999 {
		t.Errorf("%d IEs kept", len(kept))
	}
}

// One each for the message, its private copy and the lists of PDRs and FARs.
func TestDecodingAllocations(t *testing.T) {
	b := establish(hexIE(1, hexPDRID, hexIE(29, "00000001"), hexPDI, hexFARID, hexIE(109, "00000001")), hexPDR, hexFAR, hexFAR)
	if allocs := testing.AllocsPerRun(10, func() { _, _ = pfcp.Unmarshal(b) }); allocs != 4 {
		t.Errorf("%v allocations, want 4", allocs)
	}
}
