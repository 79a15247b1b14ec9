package gtpv2_test

import "testing"

func fuzzSeeds() [][]byte {
	pdn := wire.IE(109, 0, hexAPN, hexEBI, hexFTEID(0), wire.IE(93, 0, hexEBI, hexFTEID(0), hexQoS), hexAMBR)
	return [][]byte{
		wire.Message(1, hexRecovery, wire.IE(255, 1, "0001 aa")),
		createSession(wire.IE(240, 0, "aa"), hexBearer, wire.IE(77, 0, "100000"), hexRAT),
		wire.Message(33, hexRejected),
		wire.Message(99, wire.IE(73, 1, "05 ff"), wire.IE(73, 1)),
		wire.Message(99, wire.IE(100, 0, "01 ff"), wire.IE(73, 1, "05 ff")),
		wire.Message(131, hexAccepted, pdn),
		wire.Message(25, hexEBI),
	}
}

func FuzzUnmarshal(f *testing.F) { wire.FuzzUnmarshal(f, fuzzSeeds()...) }

func FuzzJSON(f *testing.F) { wire.FuzzJSON(f, fuzzSeeds()...) }

func FuzzDecoder(f *testing.F) { wire.FuzzDecoder(f, fuzzSeeds()...) }
