package mapping

import (
	"iter"
	"math/bits"
)

// EBISet is a set of a UE's bearers, with bit n for EBI n. Combine sets with
// |, & and &^.
type EBISet uint16

// EBIs returns the set of the given bearers. An EBI above 15 counts as 0, which
// stands for no bearer (TS 24.007 11.2.3.1.5).
func EBIs(bearers ...EBI) EBISet { return EBISet(setOf(bearers, maxEBI)) }

// Has reports whether e is in s.
func (s EBISet) Has(e EBI) bool { return s>>e&1 != 0 }

// Len returns the number of bearers in s.
func (s EBISet) Len() int { return bits.OnesCount16(uint16(s)) }

// First returns the lowest EBI in s, or 0 if s is empty.
func (s EBISet) First() EBI { return EBI(bits.TrailingZeros16(uint16(s)) & maxEBI) }

// All yields the bearers in rising order.
func (s EBISet) All() iter.Seq[EBI] {
	return func(yield func(EBI) bool) {
		for rest := s; rest != 0 && yield(rest.First()); rest &= rest - 1 {
		}
	}
}

// String lists the bearers, as in "[5 6]".
func (s EBISet) String() string { return string(bitSet(s).list(' ')) }

// MarshalJSON writes an array of EBIs.
func (s EBISet) MarshalJSON() ([]byte, error) {
	if s.Has(0) {
		return nil, invalid("EBI 0: want 1 to %d", maxEBI)
	}
	return bitSet(s).list(','), nil
}

// UnmarshalJSON reads an array of EBIs, each of 1 to 15.
func (s *EBISet) UnmarshalJSON(data []byte) error {
	read, err := parseSet(data, "EBIs", maxEBI)
	if err == nil {
		*s = EBISet(read)
	}
	return err
}
