package pfcp_test

import (
	"bytes"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/tlvtest"
	"github.com/interwork/interwork/pfcp"
)

// wire has the shared checks, and builds messages from hex without the codec.
var wire = tlvtest.Codec{
	Name:      "pfcp",
	Unmarshal: func(b []byte) (codec.Message, error) { return pfcp.Unmarshal(b) },
	NewDecoder: func() func([]byte) (codec.Message, error) {
		var d pfcp.Decoder
		return func(b []byte) (codec.Message, error) { return d.Decode(b) }
	},
	Check:      pfcp.Check,
	NewMessage: func(name string) (codec.Message, bool) { return pfcp.NewMessage(name) },
	Names:      pfcp.MessageNames(),
	IsGrouped:  func(t int) bool { return pfcp.IEType(t).IsGrouped() },
	Walk: func(b []byte) []error {
		v, err := pfcp.Parse(b)
		errs := []error{err}
		for ie, err := range v.IEs() {
			errs = append(errs, err)
			for _, err := range ie.IEs() {
				errs = append(errs, err)
			}
		}
		for _, err := range pfcp.UnmarshalDatagram(b) {
			errs = append(errs, err)
		}
		return errs
	},
}

// Good IEs, as hex.
var (
	hexAccepted = hexIE(19, "01")
	hexRejected = hexIE(19, "40")
	hexNodeID   = hexIE(60, "00 c0000201")
	hexFSEID    = hexIE(57, "02 0000000000000009 c0000201")
	hexRecovery = hexIE(96, "e0000000")
	hexPDRID    = hexIE(56, "0001")
	hexFARID    = hexIE(108, "00000001")
	hexPDI      = hexIE(2, hexIE(20, "00"))
	hexPDR      = hexIE(1, hexPDRID, hexPDI)
	hexFAR      = hexIE(3, hexFARID, hexIE(44, "02"))
)

func hexIE(ieType int, value ...string) string { return wire.IE(ieType, 0, value...) }

// establish returns a Session Establishment Request that has what is mandatory but for its rules.
func establish(ies ...string) []byte {
	return wire.Message(50, append([]string{hexNodeID, hexFSEID}, ies...)...)
}

// decodeAs decodes a good message, and checks that it encodes to the same octets.
func decodeAs[M pfcp.Message](t *testing.T, b []byte) M {
	t.Helper()
	m, err := pfcp.Unmarshal(b)
	if err != nil {
		t.Fatal(err)
	}
	if got := wire.RoundTrip(t, m); !bytes.Equal(got, b) {
		t.Fatalf("encodes to\n%x, want\n%x", got, b)
	}
	return m.(M)
}
