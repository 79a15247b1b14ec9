package gtpv2_test

import (
	"errors"
	"testing"

	"github.com/interwork/interwork/gtpv2"
)

func TestLimits(t *testing.T) { wire.Limits(t, 2, 300) }

func TestLargestMessage(t *testing.T) {
	const ies = (1<<16 - 1 - 8) / 4
	m := decodeAs[*gtpv2.ModifyBearerRequest](t, wire.Flood(34, wire.IE(250, 0), 4*ies))
	if len(m.Unknown.IEs) != ies {
		t.Errorf("%d unknown IEs, want %d", len(m.Unknown.IEs), ies)
	}
}

func TestFloodOfFaultsHidesNoGraverOne(t *testing.T) {
	_, err := gtpv2.Unmarshal(append(wire.Flood(99, wire.IE(73, 1), 400), 0))
	if e, _ := errors.AsType[*gtpv2.DecodeError](err); len(e.Faults) != 33 || e.Proceed {
		t.Errorf("%d faults, Proceed %v: %v", len(e.Faults), e.Proceed, err)
	}
}

// One each for the message, its private copy and the list of bearers.
func TestDecodingAllocations(t *testing.T) {
	b := createSession(hexBearer, hexBearer, hexAMBR, hexRecovery)
	if allocs := testing.AllocsPerRun(10, func() { _, _ = gtpv2.Unmarshal(b) }); allocs != 3 {
		t.Errorf("%v allocations, want 3", allocs)
	}
}
