package fuzz

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz/internal/schema"
)

// edge is a boundary of an ASN.1 type.
type edge struct {
	what string
	set  setter
}

// edges returns all that are tried for a type. path is where it was first met.
func edges(t *schema.Type, path string) []edge {
	switch t.Kind {
	case schema.Integer:
		return numberEdges(integerBoundaries(t))
	case schema.Enumerated:
		var items []uint64
		for i := range t.Max + 1 {
			items = append(items, i)
		}
		return numberEdges(items)
	case schema.List:
		return listEdges(t)
	case schema.OctetString, schema.BitString, schema.ASCIIString, schema.UTF8String:
		if t.Inner == nil {
			return stringEdges(t, path)
		}
	}
	return nil
}

// shortListOfEdges returns those that are tried in every message that has the type as an IE.
func shortListOfEdges(t *schema.Type, path string) []edge {
	switch {
	case t.Kind == schema.Integer:
		return numberEdges(allowedOf(t, []uint64{uint64(t.Min)}))
	case t.Kind == schema.Enumerated && t.Root <= int(t.Max):
		return numberEdges([]uint64{uint64(t.Root)})
	case t.Kind == schema.List && t.Max > 1:
		return []edge{listOf(max(2, int(t.Min)))}
	case isOftenLong(t, path):
		return []edge{stringOf(200), stringOf(16382), stringOf(16384), stringOf(33000)}
	case t.Kind == schema.OctetString && t.Max == schema.Unbounded && t.Inner == nil:
		return []edge{stringOf(200)}
	}
	return nil
}

// integerBoundaries returns the ends of the root and of its extension, and the
// numbers either side of where another octet is needed or a sign would turn.
func integerBoundaries(t *schema.Type) []uint64 {
	least := uint64(t.Min)
	numbers := []uint64{least, least + 1, least + t.Span()/4*3, t.Max - 1, t.Max, 0}
	for _, width := range []int{7, 8, 16, 24, 31, 32, 53, 63} {
		numbers = append(numbers, least+1<<width-1, least+1<<width)
	}
	for _, r := range t.Allowed {
		numbers = append(numbers, uint64(r.Min), r.Max)
	}
	numbers = allowedOf(t, numbers)
	if t.Extension.Max > 0 {
		numbers = append(numbers, uint64(t.Extension.Min), uint64(t.Extension.Min)+t.Extension.Span()/2, t.Extension.Max)
	}
	return numbers
}

func allowedOf(t *schema.Type, numbers []uint64) []uint64 {
	ranges := t.Allowed
	if ranges == nil {
		ranges = []schema.Range{t.Range}
	}
	return slices.DeleteFunc(numbers, func(n uint64) bool {
		return !slices.ContainsFunc(ranges, func(r schema.Range) bool { return n-uint64(r.Min) <= r.Span() })
	})
}

func numberEdges(numbers []uint64) (all []edge) {
	slices.Sort(numbers)
	for _, n := range slices.Compact(numbers) {
		all = append(all, edge{"a boundary of the number", func(_ *filler, _ *schema.Type, v reflect.Value) { setNumber(v, n) }})
	}
	return all
}

func listEdges(t *schema.Type) (all []edge) {
	// Past 256 items the count takes two octets, and the messages only get longer.
	const longest = 257
	for _, n := range slices.Compact([]int{min(2, int(t.Max)), int(min(t.Max, longest))}) {
		if n >= int(t.Min) {
			all = append(all, listOf(n))
		}
	}
	return all
}

func listOf(n int) edge {
	return edge{fmt.Sprintf("a list of %d", n), func(f *filler, t *schema.Type, v reflect.Value) { f.list(t, v, n) }}
}

// isOftenLong reports whether real messages fragment the string at the end of a path.
func isOftenLong(t *schema.Type, path string) bool {
	if t.Kind != schema.OctetString || t.Max != schema.Unbounded || t.Inner != nil {
		return false
	}
	name := path[strings.LastIndex(path, ".")+1:]
	return strings.Contains(name, "RadioCapability") || strings.Contains(name, "NASPDU") || strings.Contains(name, "TransparentContainer")
}

func stringEdges(t *schema.Type, path string) (all []edge) {
	const draws, longestBounded = 6, 16384
	for range draws {
		all = append(all, edge{"one of several values", (*filler).asn1})
	}
	sizes := []uint64{uint64(t.Min), uint64(t.Min) + 1, 17, 127, 128, 255, 256, t.Max - 1, t.Max}
	switch {
	case t.Kind == schema.BitString && t.Span() <= 16:
		for n := range t.Span() {
			sizes = append(sizes, uint64(t.Min)+n)
		}
	case isOftenLong(t, path):
		// The IE round a string of 16,382 octets is one fragment exactly.
		sizes = append(sizes, 16381, 16382, 16383, 16384, 16385, 32768, 49152, 65536, 81921)
	case t.Max == schema.Unbounded:
		sizes = append(sizes, 16384)
	}
	slices.Sort(sizes)
	for _, n := range slices.Compact(sizes) {
		if n >= max(1, uint64(t.Min)) && n <= t.Max && (n <= longestBounded || n < schema.Unbounded-1 && t.Max == schema.Unbounded) {
			all = append(all, stringOf(int(n)))
		}
	}
	return all
}

// stringOf keeps the length to what the type means, where that is an address or an identity.
func stringOf(n int) edge {
	return edge{fmt.Sprintf("a size of %d", n), func(f *filler, t *schema.Type, v reflect.Value) {
		switch {
		case v.Type().Name() == "TransportLayerAddress":
			b := f.transportAddresses()[n%3]
			setConverted(v, codec.BitString{Bytes: b, Length: 8 * len(b)})
		case t.Kind == schema.OctetString && t.Max == schema.Unbounded:
			v.SetBytes(patterned(n))
		default:
			sized := *t
			sized.Range = schema.Range{Min: int64(n), Max: uint64(n)}
			f.asn1(&sized, v)
		}
	}}
}
