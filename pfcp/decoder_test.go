package pfcp_test

import (
	"errors"
	"runtime"
	"testing"
	"weak"

	"github.com/interwork/interwork/internal/test/tlvtest"
	"github.com/interwork/interwork/pfcp"
)

func TestDecoderOnCaptures(t *testing.T) { wire.DecoderOnCaptures(t) }

func TestDecoderOnEveryField(t *testing.T) { wire.DecoderOnStored(t) }

func TestDecoderLetsGoOfAHugeMessage(t *testing.T) {
	wire.DecoderLetsGo(t, wire.Flood(50, hexIE(1), 65000), wire.Message(1))
}

func TestCollectorSeesWhatIsStoredInADecodersMessage(t *testing.T) {
	var d pfcp.Decoder
	m, err := d.Decode(establish(hexPDR, hexFAR))
	if err != nil {
		t.Fatal(err)
	}
	far := &m.(*pfcp.SessionEstablishmentRequest).CreateFARs[0]
	far.ForwardingParameters = new(pfcp.ForwardingParameters)
	stored := weak.Make(far.ForwardingParameters)
	runtime.GC()
	if stored.Value() == nil {
		t.Error("the value was collected while the message held it")
	}
	runtime.KeepAlive(m)
}

func TestDecodersErrorOutlastsItsMessage(t *testing.T) {
	var d pfcp.Decoder
	// A Session Establishment Request with priority 5 and no IEs, then one with priority 9.
	_, err := d.Decode(tlvtest.Hex("23 32 000c 0000000000000001 000002 50"))
	text := err.Error()
	_, _ = d.Decode(tlvtest.Hex("23 32 000c 0000000000000001 000003 90"))
	if e, _ := errors.AsType[*pfcp.DecodeError](err); *e.Header.Priority != 5 || err.Error() != text {
		t.Errorf("priority %d: %v", *e.Header.Priority, err)
	}
}
