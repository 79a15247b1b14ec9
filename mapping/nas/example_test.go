package nas_test

import (
	"fmt"
	"log"

	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
)

func ExampleTFTsFromQoSRules() {
	bearers, err := mapping.NewBearerTable(
		mapping.Bearer{EBI: 6, Session: 2, Flows: mapping.QFIs(1), Default: true},
		mapping.Bearer{EBI: 7, Session: 2, Flows: mapping.QFIs(3)},
	)
	if err != nil {
		log.Fatal(err)
	}
	voice := nas.PacketFilter{ID: 1, Direction: nas.Bidirectional, Protocol: new(uint8(17)), RemotePorts: nas.Port(5004)}
	video := nas.PacketFilter{ID: 1, Direction: nas.Bidirectional, Protocol: new(uint8(17)), RemotePorts: nas.Port(5006)}
	rest := nas.PacketFilter{ID: 1, Direction: nas.Bidirectional, MatchAll: true}
	rules := nas.QoSRules{
		{ID: 1, Operation: nas.CreateRule, Precedence: 255, QFI: 1, Filters: []nas.PacketFilter{rest}, Default: true},
		{ID: 2, Operation: nas.CreateRule, Precedence: 10, QFI: 3, Filters: []nas.PacketFilter{voice}},
		{ID: 3, Operation: nas.CreateRule, Precedence: 20, QFI: 4, Filters: []nas.PacketFilter{video}},
	}

	tfts, leftOut, err := nas.TFTsFromQoSRules(rules, &bearers, 2)
	if err != nil {
		log.Fatal(err)
	}
	for ebi, tft := range tfts {
		octets, err := tft.MarshalBinary()
		fmt.Printf("bearer %d: %x %v\n", ebi, octets, err)
	}
	fmt.Println(leftOut[0].Reason)
	// Output:
	// bearer 7: 21310a05301150138c <nil>
	// nas: QoSRules[2].QFI: no EBI available: flow 4 has no bearer
}

func ExampleUplinkPCO() {
	var pco nas.UplinkPCO
	if err := pco.UnmarshalBinary([]byte{0x80, 0x00, 0x1a, 0x01, 0x02, 0x00, 0x23, 0x00}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(pco.PDUSessionID, pco.Support.LongQoSRules)
	// Output: 2 true
}

func ExampleEPSQoS() {
	rate := mapping.BitRates{Uplink: 64_500, Downlink: 64_500}
	basic, extended, err := nas.EPSQoS{QCI: 1, MBR: rate, GBR: rate}.Marshal()
	if err != nil {
		log.Fatal(err)
	}
	var received nas.EPSQoS
	if err := received.Unmarshal(basic, extended); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x is %v\n", basic, received.GBR.Uplink)
	// Output: 0141414141 is 72 kbit/s
}
