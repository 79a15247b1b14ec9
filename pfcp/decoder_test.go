package pfcp_test

import "testing"

func TestDecoderOnCaptures(t *testing.T) { wire.DecoderOnCaptures(t) }

func TestDecoderLetsGoOfAHugeMessage(t *testing.T) {
	wire.DecoderLetsGo(t, wire.Flood(50, hexIE(1), 65000), wire.Message(1))
}
