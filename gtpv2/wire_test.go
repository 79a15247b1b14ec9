package gtpv2_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/test/tlvtest"
)

// wire has the shared checks, and builds messages from hex without the codec.
var wire = tlvtest.Codec{
	Name:      "gtpv2",
	Unmarshal: func(b []byte) (codec.Message, error) { return gtpv2.Unmarshal(b) },
	NewDecoder: func() func([]byte) (codec.Message, error) {
		var d gtpv2.Decoder
		return func(b []byte) (codec.Message, error) { return d.Decode(b) }
	},
	Check:      gtpv2.Check,
	NewMessage: func(name string) (codec.Message, bool) { return gtpv2.NewMessage(name) },
	Names:      gtpv2.MessageNames(),
	IsGrouped:  func(t int) bool { return gtpv2.IEType(t).IsGrouped() },
	Walk: func(b []byte) []error {
		v, err := gtpv2.Parse(b)
		errs := []error{err}
		for ie, err := range v.IEs() {
			errs = append(errs, err)
			for _, err := range ie.IEs() {
				errs = append(errs, err)
			}
		}
		for _, err := range gtpv2.UnmarshalDatagram(b) {
			errs = append(errs, err)
		}
		return errs
	},
}

// Good IEs, as hex.
var (
	hexAccepted = wire.IE(2, 0, "1000")
	hexRejected = wire.IE(2, 0, "4000")
	hexRecovery = wire.IE(3, 0, "07")
	hexAPN      = wire.IE(71, 0, "03696d73")
	hexAMBR     = wire.IE(72, 0, "000003e8 000007d0")
	hexEBI      = wire.IE(73, 0, "05")
	hexQoS      = wire.IE(80, 0, "6109", strings.Repeat("00", 20))
	hexRAT      = wire.IE(82, 0, "06")
	hexBearer   = wire.IE(93, 0, hexEBI, hexQoS)
)

func hexFTEID(instance int) string { return wire.IE(87, instance, "8a 00000003 c0000201") }

// createSession returns a Create Session Request that has what is mandatory but for its bearers.
func createSession(ies ...string) []byte {
	return wire.Message(32, append([]string{hexRAT, hexFTEID(0), hexAPN}, ies...)...)
}

// decodeAs decodes a good message, and checks that it encodes to the same octets.
func decodeAs[M gtpv2.Message](t *testing.T, b []byte) M {
	t.Helper()
	m, err := gtpv2.Unmarshal(b)
	if err != nil {
		t.Fatal(err)
	}
	if got := wire.RoundTrip(t, m); !bytes.Equal(got, b) {
		t.Fatalf("encodes to\n%x, want\n%x", got, b)
	}
	return m.(M)
}
