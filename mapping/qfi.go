package mapping

import (
	"iter"
	"math/bits"
)

// QFI identifies a QoS flow within its PDU session, and only there: 1 to 63.
type QFI uint8

const maxQFI = 63

func (q QFI) check() error {
	if q < 1 || q > maxQFI {
		return invalid("QFI %d: want 1 to 63", q)
	}
	return nil
}

// QFISet is a set of flows of one session, with bit n for QFI n. Combine sets
// with |, & and &^.
type QFISet uint64

// QFIs returns the set of the given flows. A QFI above 63 counts as 0, which
// stands for no flow (TS 24.501 9.11.4.12) and which a [BearerTable] refuses.
func QFIs(flows ...QFI) QFISet { return QFISet(setOf(flows, maxQFI)) }

// Has reports whether q is in s.
func (s QFISet) Has(q QFI) bool { return s>>q&1 != 0 }

// Len returns the number of flows in s.
func (s QFISet) Len() int { return bits.OnesCount64(uint64(s)) }

// First returns the lowest QFI in s, or 0 if s is empty.
func (s QFISet) First() QFI { return QFI(bits.TrailingZeros64(uint64(s)) & maxQFI) }

// All yields the flows in rising order.
func (s QFISet) All() iter.Seq[QFI] {
	return func(yield func(QFI) bool) {
		for rest := s; rest != 0 && yield(rest.First()); rest &= rest - 1 {
		}
	}
}

// String lists the flows, as in "[1 2]".
func (s QFISet) String() string { return string(bitSet(s).list(' ')) }

// MarshalJSON writes an array of QFIs.
func (s QFISet) MarshalJSON() ([]byte, error) {
	if s.Has(0) {
		return nil, QFI(0).check()
	}
	return bitSet(s).list(','), nil
}

// UnmarshalJSON reads an array of QFIs, each of 1 to 63.
func (s *QFISet) UnmarshalJSON(data []byte) error {
	read, err := parseSet(data, "QFIs", maxQFI)
	if err == nil {
		*s = QFISet(read)
	}
	return err
}
