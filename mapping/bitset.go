package mapping

import (
	"encoding/json"
	"math/bits"
	"strconv"
)

// bitSet is what a QFISet and an EBISet share: bit n stands for the number n.
type bitSet uint64

// setOf counts a number above highest as 0, so that it is refused later and not lost.
func setOf[T ~uint8](numbers []T, highest T) (s bitSet) {
	for _, n := range numbers {
		if n > highest {
			n = 0
		}
		s |= 1 << n
	}
	return s
}

func (s bitSet) list(separator byte) []byte {
	b := []byte{'['}
	for ; s != 0; s &= s - 1 {
		if len(b) > 1 {
			b = append(b, separator)
		}
		b = strconv.AppendInt(b, int64(bits.TrailingZeros64(uint64(s))), 10)
	}
	return append(b, ']')
}

// parseSet reads a JSON array of numbers from 1 to highest.
func parseSet(data []byte, of string, highest uint16) (s bitSet, err error) {
	var numbers []uint16 // a slice of octets would also take base64
	if err := json.Unmarshal(data, &numbers); err != nil {
		return 0, invalid("set of %s: %v", of, err)
	}
	for _, n := range numbers {
		if n < 1 || n > highest {
			return 0, invalid("set of %s with %d: want each of 1 to %d", of, n, highest)
		}
		s |= 1 << n
	}
	return s, nil
}
