package pfcp_test

import "testing"

func fuzzSeeds() [][]byte {
	return [][]byte{
		wire.Message(1, hexRecovery),
		establish(hexPDR, hexIE(0x8001, "7ed9 aa"), hexFAR, hexNodeID),
		wire.Message(51, hexRejected),
		wire.Message(51, hexNodeID, hexAccepted, hexIE(8, hexPDRID, hexIE(21, "01 00000001 c0000201"), hexIE(21, "05 ff"))),
		wire.Message(52, hexIE(9, hexPDRID, hexIE(109), hexIE(81, "00000001 ff"))),
		wire.Message(99, hexPDRID),
	}
}

func FuzzUnmarshal(f *testing.F) { wire.FuzzUnmarshal(f, fuzzSeeds()...) }

func FuzzJSON(f *testing.F) { wire.FuzzJSON(f, fuzzSeeds()...) }

func FuzzDecoder(f *testing.F) { wire.FuzzDecoder(f, fuzzSeeds()...) }
