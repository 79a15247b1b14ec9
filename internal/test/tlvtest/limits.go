package tlvtest

import (
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/interwork/interwork/internal/gen/tlvgen/model"
)

// BytesPerOctet returns what decoding b allocates, for each of its octets.
func (c Codec) BytesPerOctet(b []byte) float64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _ = c.Unmarshal(b)
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc-before.TotalAlloc) / float64(len(b))
}

// Flood returns a message of about size octets that repeats one IE.
func (c Codec) Flood(messageType int, ie string, size int) []byte {
	return c.Message(messageType, strings.Repeat(ie, size/len(Hex(ie))))
}

// eachRow visits every row of every message, at any depth, with its path and a
// function that puts IEs beside it in a message. The test runs in the package's directory.
func (c Codec) eachRow(tb testing.TB, visit func(row *model.Row, path []string, wrap func(ies string) []byte)) {
	p, err := model.Load(".")
	if err != nil {
		tb.Fatal(err)
	}
	var walk func(table *model.Table, path []string, wrap func(string) []byte)
	walk = func(table *model.Table, path []string, wrap func(string) []byte) {
		for _, row := range table.Rows {
			path := append(slices.Clone(path), row.Field)
			if visit(row, path, wrap); row.Group != nil {
				walk(row.Group, path, func(ies string) []byte { return wrap(c.IE(row.IEType, row.Instance, ies)) })
			}
		}
	}
	for _, table := range p.Tables {
		if table.IsMessage {
			walk(table, []string{table.Name}, func(ies string) []byte { return c.Message(table.Number, ies) })
		}
	}
}

// Limits checks how deep groups nest, and what each list costs when it is flooded with the smallest IEs.
func (c Codec) Limits(t *testing.T, maxDepth int, maxBytesPerOctet float64) {
	if underRaceDetector {
		t.Skip("the race detector pads allocations and empties pools, so it would measure itself")
	}
	const size = 2000
	worst, worstPath := 0.0, ""
	c.eachRow(t, func(row *model.Row, path []string, wrap func(string) []byte) {
		if row.Group != nil && len(path)-1 > maxDepth {
			t.Fatalf("%v nests deeper than %d", path, maxDepth)
		}
		if !row.List {
			return
		}
		for _, value := range c.smallValues(row) {
			ie := c.IE(row.IEType, max(row.Instance, 0), value)
			if cost := c.BytesPerOctet(wrap(strings.Repeat(ie, size/len(Hex(ie))))); cost > worst {
				worst, worstPath = cost, strings.Join(path, ".")+" "+value
			}
		}
	})
	if t.Logf("%.0f bytes an octet for %s", worst, worstPath); worst > maxBytesPerOctet {
		t.Errorf("want at most %.0f bytes an octet", maxBytesPerOctet)
	}
}

// smallValues returns the values that cost most for their size: next to nothing, or one empty IE.
func (c Codec) smallValues(row *model.Row) []string {
	if row.Group == nil {
		return []string{"", "00", "01ff"}
	}
	values := []string{"", c.IE(250, 0)}
	for _, inner := range row.Group.Rows {
		if inner.Group != nil || inner.Presence == model.Mandatory {
			values = append(values, c.IE(inner.IEType, max(inner.Instance, 0)))
		}
	}
	return values
}
