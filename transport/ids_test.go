package transport_test

import (
	"math/bits"
	"sync"
	"testing"
	"testing/cryptotest"

	"github.com/interwork/interwork/transport"
)

func TestIDsFindTheirValues(t *testing.T) {
	var seids transport.SEIDs[int]
	var group sync.WaitGroup
	ids := make([]uint64, 1000)
	for i := range ids {
		group.Go(func() { ids[i] = seids.Allocate(i) })
	}
	group.Wait()
	equal(t, "length", seids.Len(), len(ids))

	flipped := 0
	for i, id := range ids {
		if value, ok := seids.Lookup(id); !ok || value != i {
			t.Errorf("%x has %d, %t, want %d", id, value, ok, i)
		}
		flipped += bits.OnesCount64(id ^ ids[(i+1)%len(ids)])
	}
	// Random neighbours differ in half their bits. The margin is over 15 standard deviations.
	if flipped < 30*len(ids) || flipped > 34*len(ids) {
		t.Errorf("%d bits differ between %d neighbours", flipped, len(ids))
	}

	for id, want := range seids.All() {
		if value, ok := seids.Release(id); !ok || value != want {
			t.Errorf("releasing %x gives %d, %t, want %d", id, value, ok, want)
		}
	}
	_, released := seids.Release(ids[0])
	_, found := seids.Lookup(ids[0])
	equal(t, "anything left", released || found || seids.Len() > 0, false)
}

func TestIDsAreNeverZeroOrInUse(t *testing.T) {
	var teids transport.TEIDs[string]
	cryptotest.SetGlobalRandom(t, 1)
	first := teids.Allocate("first")
	cryptotest.SetGlobalRandom(t, 1)
	if teids.Allocate("second") == first || teids.Claim(first, "third") || teids.Claim(0, "zero") {
		t.Error("an identifier was given out twice, or 0 was")
	}
	value, _ := teids.Lookup(first)
	equal(t, "value", value, "first")
	equal(t, "claiming a free one", teids.Claim(first+1, "restored"), true)
}
