package main

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/interwork/interwork/internal/gen/asn1"
)

func isStruct(t *asn1.Type) bool { return t.Kind == asn1.Sequence || t.Kind == asn1.Choice }

// isSlice reports whether nil can stand for an absent value.
func isSlice(t *asn1.Type) bool {
	return t.Kind == asn1.List || t.Kind == asn1.OctetString && !t.Fixed()
}

// isArray reports whether a value is a Go array of octets.
func isArray(t *asn1.Type) bool {
	return t.Fixed() && (t.Kind == asn1.OctetString || t.Kind == asn1.BitString && t.Max > 64)
}

func arraySize(t *asn1.Type) uint64 {
	if t.Kind == asn1.BitString {
		return t.Max / 8
	}
	return t.Max
}

func isShortBits(t *asn1.Type) bool { return t.Kind == asn1.BitString && !t.Fixed() && t.Max <= 56 }

// holdsNoPointer reports whether a value may lie where the garbage collector does not look.
func holdsNoPointer(t *asn1.Type) bool {
	switch t.Kind {
	case asn1.Integer, asn1.Enumerated, asn1.Null:
		return true
	case asn1.Sequence:
		holdsOne := func(f *asn1.Field) bool { return f.Optional || !holdsNoPointer(f.Type) }
		return !hasUnknown(t) && !slices.ContainsFunc(t.Members, holdsOne)
	}
	return isArray(t) || t.Kind == asn1.BitString && t.Fixed() || isShortBits(t)
}

func isPointer(f *asn1.Field) bool { return f.Optional && !isSlice(f.Type) }

// inRuns reports whether the count of a list may come in several runs (X.691 19.6).
func inRuns(t *asn1.Type) bool { return t.Max >= 65536 }

func goType(t *asn1.Type) string {
	if t.GoName != "" {
		return t.GoName
	}
	return underlying(t)
}

func fieldType(f *asn1.Field) string {
	if isPointer(f) {
		return "*" + goType(f.Type)
	}
	return goType(f.Type)
}

// underlying returns the Go type that represents a leaf.
func underlying(t *asn1.Type) string {
	switch {
	case t.Kind == asn1.Integer && t.Min < 0:
		return fmt.Sprint("int", integerWidth(t))
	case t.Kind == asn1.Integer:
		return fmt.Sprint("uint", integerWidth(t))
	case t.Kind == asn1.Enumerated && t.Extensible:
		return "uint16"
	case t.Kind == asn1.Enumerated:
		return "uint8"
	case isArray(t):
		return fmt.Sprintf("[%d]byte", arraySize(t))
	case t.Kind == asn1.OctetString:
		return "codec.Octets"
	case t.Kind == asn1.BitString && t.Fixed():
		return fmt.Sprint("uint", widthFor(int(t.Max)))
	case isShortBits(t):
		return "codec.Bits"
	case t.Kind == asn1.BitString:
		return "codec.BitString"
	case t.Kind == asn1.Null:
		return "codec.Null"
	}
	return "string"
}

// integerWidth leaves an extensible type room for the values of later releases.
func integerWidth(t *asn1.Type) int {
	switch {
	case t.Extensible && t.Min >= 0 && t.Max <= 1<<24:
		return 32
	case t.Extensible:
		return 64
	case t.Min < 0:
		return widthFor(bits.Len64(max(t.Max, uint64(-t.Min))) + 1)
	}
	return widthFor(bits.Len64(t.Max))
}

func widthFor(n int) int { return max(8, 1<<bits.Len(uint(n-1))) }

func largest(t *asn1.Type) uint64 { return math.MaxUint64 >> (64 - integerWidth(t)) }

// hasUnknown reports whether a struct can meet anything that this release does not define.
func hasUnknown(t *asn1.Type) bool {
	return t.Extensible || t.Container != asn1.NoContainer || len(listsOfIEs(t)) > 0
}

func listsOfIEs(t *asn1.Type) []*asn1.Field {
	var lists []*asn1.Field
	for _, f := range t.Fields() {
		if f.Type.ElementIE != nil {
			lists = append(lists, f)
		}
	}
	return lists
}

// preambleBits counts a SEQUENCE's extension bit and presence bits (X.691 18.1, 18.2).
func preambleBits(t *asn1.Type) int {
	n := count(t.Extensible) + count(t.Container == asn1.ExtensionIEs)
	for _, f := range t.Members {
		n += count(f.Optional)
	}
	return n
}

// extensionBit returns the first bit of a SEQUENCE's preamble, or 0 if it is not extensible.
func extensionBit(t *asn1.Type) uint64 { return uint64(count(t.Extensible)) << preambleBits(t) >> 1 }

// containerBit returns the last bit of a SEQUENCE's preamble, or 0 if it has no extension IEs.
func containerBit(t *asn1.Type) uint64 { return uint64(count(t.Container == asn1.ExtensionIEs)) }

// presenceBit returns the bit of the preamble that announces an optional component.
func presenceBit(t *asn1.Type, f *asn1.Field) uint64 {
	after := count(t.Container == asn1.ExtensionIEs)
	for _, later := range t.Members[slices.Index(t.Members, f)+1:] {
		after += count(later.Optional)
	}
	return 1 << after
}

// countBits returns the size of the field that counts the octets of a number of over 64K values (X.691 12.2.6).
func countBits(span uint64) int { return bits.Len(uint(bits.Len64(span)-1) / 8) }

// indexBits returns the size of an index into a root, with the extension bit.
func indexBits(t *asn1.Type, root int) int { return bits.Len(uint(root-1)) + count(t.Extensible) }

// alternatives counts the root of a CHOICE.
func alternatives(t *asn1.Type) int { return t.Root + count(t.Container == asn1.SingleIE) }

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// minBits returns a lower bound on the size of an encoding, against which a list's count is checked.
func minBits(t *asn1.Type) int {
	const shortestExtension = 8 // an extension bit and a normally small number; other extensions are longer
	root := 0
	switch t.Kind {
	case asn1.Sequence:
		root = preambleBits(t)
		for _, f := range t.Members {
			root += count(!f.Optional) * minBits(f.Type)
		}
		return root
	case asn1.Choice:
		root = 32 // the header of an IE
		for _, f := range t.Members[:t.Root] {
			root = min(root, minBits(f.Type))
		}
		root += bits.Len(uint(alternatives(t) - 1))
	case asn1.Enumerated:
		root = bits.Len(uint(t.Root - 1))
	case asn1.Integer:
		root = min(8, bits.Len64(t.Max-uint64(t.Min)))
	case asn1.List:
		root = min(8, bits.Len64(t.Max-uint64(t.Min))) + int(t.Min)*minBits(t.Element)
		if t.ElementIE != nil {
			root = int(t.Min) * 32
		}
	case asn1.BitString:
		root = int(t.Min)
	case asn1.OctetString, asn1.ASCIIString:
		root = max(8*int(t.Min), min(8, bits.Len64(t.Max)))
	}
	if t.Extensible {
		return min(1+root, shortestExtension)
	}
	return root
}
