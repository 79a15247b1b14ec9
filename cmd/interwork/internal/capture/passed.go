package capture

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// maxNames bounds the protocols that are counted by name, since a file may name any.
const maxNames = 32

// passOver counts a message of a protocol that is not read.
func (d *dissector) passOver(name string) {
	const longestName = 40
	name = name[:min(len(name), longestName)]
	if d.passedOver == nil {
		d.passedOver = map[string]int64{}
	}
	if _, known := d.passedOver[name]; !known && len(d.passedOver) >= maxNames {
		name = "others"
	}
	d.passedOver[name]++
}

// passedOverText lists what was passed over, the most frequent first: "GTPv1-C (12), Diameter (3)".
func (d *dissector) passedOverText() string {
	names := slices.SortedFunc(maps.Keys(d.passedOver), func(a, b string) int {
		return cmp.Or(cmp.Compare(d.passedOver[b], d.passedOver[a]), cmp.Compare(a, b))
	})
	for i, name := range names {
		names[i] = name + " (" + strconv.FormatInt(d.passedOver[name], 10) + ")"
	}
	return strings.Join(names, ", ")
}
