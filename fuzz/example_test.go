package fuzz_test

import (
	"errors"
	"fmt"
	"log"
	"testing"

	"github.com/interwork/interwork/fuzz"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
)

// parseIEs stands for a parser of your own: it cuts a PFCP message into its IEs.
func parseIEs(b []byte) (ies [][]byte, _ error) {
	if len(b) == 0 || len(b) < 8+8*int(b[0]&1) {
		return nil, errors.New("short header")
	}
	for b = b[8+8*int(b[0]&1):]; len(b) >= 4; {
		end := 4 + int(b[2])<<8 + int(b[3])
		if end > len(b) {
			return nil, errors.New("short IE")
		}
		ies, b = append(ies, b[:end]), b[end:]
	}
	return ies, nil
}

func FuzzParse(f *testing.F) {
	f.Fuzz(func(t *testing.T, b []byte) {
		_, _ = parseIEs(b) // your parser
	})
}

func FuzzParseIEs(f *testing.F) {
	fuzz.Seed(f, fuzz.PFCP)
	f.Fuzz(func(t *testing.T, b []byte) {
		ies, err := parseIEs(b) // your parser
		if err == nil && len(ies) > len(b)/4 {
			t.Errorf("%d IEs in %d octets", len(ies), len(b))
		}
	})
}

func Example() {
	g := fuzz.New(1)
	valid, err := g.Valid(fuzz.PFCP, "PFCP Session Establishment Request")
	if err != nil {
		log.Fatal(err)
	}
	cases, err := g.Damaged(valid.Message, fuzz.Dropped, fuzz.Repeated)
	if err != nil {
		log.Fatal(err)
	}
	for c := range cases {
		if _, err := parseIEs(c.Bytes); err != nil {
			fmt.Println(c, err)
		}
	}
	fmt.Println(valid)
	// Output: valid PFCP Session Establishment Request
}

func ExampleGenerator_Damaged() {
	cases, err := fuzz.New(1).Damaged(&gtpv2.EchoRequest{Recovery: 7}, fuzz.Dropped, fuzz.WrongInstance, fuzz.WrongLength)
	if err != nil {
		log.Fatal(err)
	}
	for c := range cases {
		fmt.Printf("%-26x %v\n", c.Bytes, c)
	}
	// Output:
	// 40010009000000000300010107 EchoRequest.Recovery: wrong instance: instance 1, want 0
	// 4001000a000000000300010007 EchoRequest: wrong length: length 10, want 9
	// 4001000400000000           EchoRequest.Recovery: dropped: mandatory IE
	// 40010009000000000300020007 EchoRequest.Recovery: wrong length: length 2, want 1
}

func ExampleFromBytes() {
	data := []byte("what the fuzzing engine passes to a target")
	c, err := fuzz.FromBytes(data).Valid(fuzz.NGAP, "HandoverRequest")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%T, with %d faults\n", c.Message, len(ngap.Check(c.Bytes)))
	// Output: *ngap.HandoverRequest, with 0 faults
}

func ExampleCompareGolden() {
	differences, err := fuzz.CompareGolden(fuzz.NGAP, func(b []byte) ([]byte, error) {
		m, err := ngap.Unmarshal(b) // your decoder
		if err != nil {
			return nil, err
		}
		return m.MarshalBinary() // and your encoder
	})
	fmt.Println(differences, err)
	// Output: [] <nil>
}
