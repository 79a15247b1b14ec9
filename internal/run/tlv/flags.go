package tlv

import (
	"bytes"

	"github.com/interwork/interwork/internal/run/jsonform"
)

// A set of flags that has grown has a field Length, whose zero means one thing
// in Go and another in JSON:
//
//	         no length                      a length
//	Go       the present figure             the form of an earlier release
//	JSON     the shortest form that fits    that many octets
//
// JSON is a stored format, so its meaning is fixed. It says what goes on the
// wire, and stays true however the figures grow.

// neededOctets returns how many octets it takes to hold the flags that are set.
func neededOctets(octets []byte) int {
	n := len(octets)
	for n > 0 && octets[n-1] == 0 {
		n--
	}
	return n
}

// FlagLength returns the length that was asked for if the flags fit it, and
// otherwise that of the present figure, which octets has.
func FlagLength(octets []byte, asked uint8) int {
	if neededOctets(octets) > int(asked) {
		return len(octets)
	}
	return int(asked)
}

// FlagFigure is a set of flags, and the lengths at which it may be sent.
type FlagFigure struct {
	// Octets is the set at the length of the present figure.
	Octets []byte
	Fewest uint8
	// Sizes lists the lengths that releases have had, if they did not grow an octet at a time.
	Sizes []int
}

// shortest returns the length that JSON implies where it gives none.
func (f FlagFigure) shortest() uint8 {
	needed := max(neededOctets(f.Octets), int(f.Fewest))
	for _, size := range f.Sizes {
		if size >= needed {
			return uint8(size)
		}
	}
	return uint8(needed)
}

// LengthToJSON returns the length to write for that of a Go value, or 0 for none.
func (f FlagFigure) LengthToJSON(length uint8) uint8 {
	sent := uint8(len(f.Octets))
	if length != 0 {
		sent = uint8(FlagLength(f.Octets, max(length, f.Fewest)))
	}
	if sent == f.shortest() {
		return 0
	}
	return sent
}

// LengthFromJSON is the inverse of LengthToJSON. A length in JSON grows to hold the flags.
func (f FlagFigure) LengthFromJSON(length uint8) uint8 {
	sent := f.shortest()
	if length != 0 {
		sent = max(length, f.Fewest, uint8(neededOctets(f.Octets)))
	}
	if int(sent) == len(f.Octets) {
		return 0
	}
	return sent
}

// UnmarshalValue reads the fields of the struct that v points to, for its own
// UnmarshalJSON. It reports whether it did: by convention, null changes nothing.
func (f Format) UnmarshalValue(data []byte, v any) (read bool, err error) {
	if bytes.Equal(data, []byte("null")) {
		return false, nil
	}
	err = jsonform.Unmarshal(data, v, f.String())
	return err == nil, err
}
