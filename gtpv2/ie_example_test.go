package gtpv2_test

import (
	"fmt"
	"net/netip"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
)

func ExampleMMContext() {
	context := gtpv2.MMContext{EPS: &gtpv2.EPSContext{
		KSI:          2,
		NASIntegrity: gtpv2.NASIntegrityEIA2,
		NASCipher:    gtpv2.NASCipherEEA2,
		UplinkCount:  12,
		KASME:        gtpv2.Key256{0x11, 0xf0},
		NextHop:      &gtpv2.NextHop{NH: gtpv2.Key256{0x3e, 0x5a}, NCC: 2},
	}}
	fmt.Println(context.EPS.KASME)
	fmt.Println(context.EPS.NextHop)
	// Output:
	// [redacted]
	// {"nh":"[redacted]","ncc":2}
}

func ExampleNewFTEID() {
	endpoint := ident.NewTunnelEndpoint(42, netip.MustParseAddr("192.0.2.1"))
	sender := gtpv2.NewFTEID(gtpv2.InterfaceN26AMF, endpoint)
	fmt.Println(sender.InterfaceType, sender.Endpoint())
	// Output: N26 AMF GTP-C 0x0000002a@192.0.2.1
}
