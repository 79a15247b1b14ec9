package gtpv2_test

import "testing"

func TestDecoderOnCaptures(t *testing.T) { wire.DecoderOnCaptures(t) }

func TestDecoderOnEveryField(t *testing.T) { wire.DecoderOnStored(t) }

func TestDecoderLetsGoOfAHugeMessage(t *testing.T) {
	wire.DecoderLetsGo(t, wire.Flood(32, wire.IE(93, 0), 65000), wire.Message(1))
}
