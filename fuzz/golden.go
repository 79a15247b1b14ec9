package fuzz

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/interwork/interwork/vectors"
)

// Difference is a golden vector that did not come back as it went in.
type Difference struct {
	Vector vectors.Vector
	// Got is what came back, or nil with an Err.
	Got []byte
	// Err is the error that the function returned, or one that quotes its panic.
	Err error
}

// String names the vector, and gives the error or the first octets that differ.
func (d Difference) String() string {
	if d.Err != nil {
		return fmt.Sprintf("%s: %v", d.Vector.Name, d.Err)
	}
	at, want := 0, []byte(d.Vector.Bytes)
	for at < min(len(d.Got), len(want)) && d.Got[at] == want[at] {
		at++
	}
	return fmt.Sprintf("%s: from octet %d got [%.8x] of %d octets, want [%.8x] of %d", d.Vector.Name, at, d.Got[at:], len(d.Got), want[at:], len(want))
}

// CompareGolden gives each golden vector of p to roundTrip, which is to decode
// it and encode the result. It returns those for which roundTrip gave other
// bytes, returned an error or panicked. Its own error is for an unknown protocol.
//
// roundTrip may change its argument, and may reuse the buffer that it returns.
func CompareGolden(p Protocol, roundTrip func([]byte) ([]byte, error)) ([]Difference, error) {
	if p.MessageNames() == nil {
		return nil, p.unknown()
	}
	var differences []Difference
	for _, v := range vectors.Golden() {
		if v.Protocol != string(p) {
			continue
		}
		switch got, err := survive(roundTrip, bytes.Clone(v.Bytes)); {
		case err != nil:
			differences = append(differences, Difference{Vector: v, Err: err})
		case !bytes.Equal(got, v.Bytes):
			differences = append(differences, Difference{Vector: v, Got: bytes.Clone(got)})
		}
	}
	return differences, nil
}

func survive(roundTrip func([]byte) ([]byte, error), b []byte) (_ []byte, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return roundTrip(slices.Clip(b))
}
