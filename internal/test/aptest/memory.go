package aptest

import (
	"runtime"
	"testing"
)

// BytesPerOctet is the most memory that decoding may allocate for each octet
// of input, and FixedBytes what it may besides. docs/coverage.md states both.
const (
	BytesPerOctet = 400
	FixedBytes    = 8192
)

// Allocated returns how many bytes Unmarshal allocates for b, garbage included.
func (c Codec[M]) Allocated(b []byte) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _ = c.Unmarshal(b)
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// Memory checks the bound on what craft gives for n and ten times n, and that the cost is linear.
func (c Codec[M]) Memory(t *testing.T, n int, craft func(n int) []byte) {
	t.Helper()
	var perOctet [2]float64
	for i, b := range [][]byte{craft(n), craft(10 * n)} {
		allocated := c.Allocated(b)
		perOctet[i] = float64(allocated) / float64(len(b))
		t.Logf("%d octets: %.0f bytes an octet", len(b), perOctet[i])
		if allocated > FixedBytes+BytesPerOctet*uint64(len(b)) {
			t.Errorf("%d octets cost %d bytes", len(b), allocated)
		}
	}
	if perOctet[1] > 2*perOctet[0] {
		t.Errorf("the cost of an octet grows from %.0f to %.0f bytes", perOctet[0], perOctet[1])
	}
}

// CraftedCounts sets each pair of octets of each short vector to nearly all
// ones, which makes every count and length in turn as large as it can be.
func (c Codec[M]) CraftedCounts(t *testing.T) {
	for _, v := range c.vectors(t, c.Protocol) {
		if len(v.Bytes) > 200 {
			continue
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		for i := range len(v.Bytes) - 1 {
			saved := [2]byte(v.Bytes[i:])
			v.Bytes[i], v.Bytes[i+1] = 0xff, 0xfe
			_, _ = c.Unmarshal(v.Bytes)
			copy(v.Bytes[i:], saved[:])
		}
		runtime.ReadMemStats(&after)
		if each := (after.TotalAlloc - before.TotalAlloc) / uint64(len(v.Bytes)); each > FixedBytes {
			t.Errorf("line %d: a crafted count costs %d bytes on average", v.Line, each)
		}
	}
}
