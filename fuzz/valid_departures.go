package fuzz

import (
	"reflect"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
)

// dropDepartures takes out of an IE what the codec sends, for the sake of
// relays, though its clause forbids it. Check would report those.
func dropDepartures(v reflect.Value) {
	const percentages = 101
	switch p := v.Addr().Interface().(type) {
	case *gtpv2.ULI:
		// There is one kind of macro eNB or the other (TS 29.274 8.21).
		if p.MacroENB.ID%2 == 1 {
			p.ExtendedMacroENB = gtpv2.ExtendedENBID{}
		} else if p.ExtendedMacroENB != (gtpv2.ExtendedENBID{}) {
			p.MacroENB = gtpv2.ENBID{}
		}
	case *pfcp.Weight:
		*p %= percentages
	case *pfcp.Thresholds:
		if p.PacketLoss != nil {
			*p.PacketLoss %= percentages
		}
	}
}
