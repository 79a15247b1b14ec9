package security

import (
	"cmp"

	"github.com/interwork/interwork/codec"
)

// N1ToS1Container is the N1 mode to S1 mode NAS transparent container
// (TS 24.501 9.11.2.7). Its binary form is the value part, one octet.
type N1ToS1Container struct {
	// SequenceNumber is the low end of the downlink count that gave the mapped key.
	SequenceNumber uint8 `json:"sequenceNumber"`
}

// AppendBinary appends the value part. It cannot fail.
func (c N1ToS1Container) AppendBinary(b []byte) ([]byte, error) {
	return append(b, c.SequenceNumber), nil
}

// MarshalBinary returns the value part. It cannot fail.
func (c N1ToS1Container) MarshalBinary() ([]byte, error) { return c.AppendBinary(nil) }

// UnmarshalBinary reads the value part.
func (c *N1ToS1Container) UnmarshalBinary(b []byte) error {
	if e := exactly(b, 1); e != nil {
		return root(e, "N1ToS1Container")
	}
	c.SequenceNumber = b[0]
	return nil
}

// S1ToN1Container is the S1 mode to N1 mode NAS transparent container
// (TS 24.501 9.11.2.9). Its binary form is the value part:
//
//	octets 1-4   MAC, over octets 5-8
//	octet 5      ciphering(4) integrity(4)
//	octet 6      spare(1) NCC(3) TSC(1) KSI(3)
//	octets 7-8   spare
type S1ToN1Container struct {
	MAC        [4]byte    `json:"mac"`
	Algorithms Algorithms `json:"algorithms"`
	// NCC is that of the EPS NH from which KAMF' was derived.
	NCC uint8 `json:"ncc"`
	KSI KSI   `json:"ksi"`
}

const (
	s1ToN1Name = "S1ToN1Container"
	s1ToN1Size = 8
)

// AppendBinary appends the value part, with zeros in the spare bits.
func (c S1ToN1Container) AppendBinary(b []byte) ([]byte, error) {
	if e := cmp.Or(c.Algorithms.check("Algorithms"), atMost("NCC", c.NCC, maxNCC), c.KSI.check()); e != nil {
		return b, root(e, s1ToN1Name)
	}
	return c.appendSigned(append(b, c.MAC[:]...)), nil
}

func (c S1ToN1Container) appendSigned(b []byte) []byte {
	return append(b, c.Algorithms.octet(), c.NCC<<4|c.KSI.nibble(), 0, 0)
}

// MarshalBinary returns the value part.
func (c S1ToN1Container) MarshalBinary() ([]byte, error) { return c.AppendBinary(nil) }

// UnmarshalBinary reads the value part. It ignores spare bits and any further octets
// (TS 24.007 11.4.2), and does not check the MAC.
func (c *S1ToN1Container) UnmarshalBinary(b []byte) error {
	if e := exactly(b[:min(len(b), s1ToN1Size)], s1ToN1Size); e != nil {
		return root(e, s1ToN1Name)
	}
	read := S1ToN1Container{MAC: [macSize]byte(b), Algorithms: algorithmsOf(b[4]), NCC: b[5] >> 4 & maxNCC, KSI: ksiOf(b[5])}
	if e := cmp.Or(at(4, read.Algorithms.check("Algorithms")), at(5, read.KSI.check())); e != nil {
		return root(e, s1ToN1Name)
	}
	*c = read
	return nil
}

func at(offset int, e *codec.Error) *codec.Error {
	if e != nil {
		e.Offset = offset
	}
	return e
}
