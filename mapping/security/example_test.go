package security_test

import (
	"fmt"
	"log"

	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping/security"
)

func ExampleHandoverToEPS() {
	aes := security.Algorithms{Ciphering: security.AES, Integrity: security.AES}
	ue := security.Context5GS{
		KAMF: security.NewKey([32]byte{1, 2, 3}), KSI: security.KSI{Value: 2},
		UplinkCount: 12, DownlinkCount: 7, Algorithms: aes, EPSAlgorithms: aes,
	}
	handover, err := security.HandoverToEPS(ue)
	if err != nil {
		log.Fatal(err)
	}
	ue = handover.Source

	fmt.Println("for the MME:", handover.Mapped.KASME, handover.Mapped.NH, handover.Mapped.NCC)
	fmt.Println("for the UE:", handover.Container.SequenceNumber)
	fmt.Println("next downlink count:", ue.DownlinkCount)
	// Output:
	// for the MME: [redacted] [redacted] 2
	// for the UE: 7
	// next downlink count: 8
}

func ExampleHandoverTo5GS() {
	fromMME := security.ContextEPS{
		KASME: security.NewKey([32]byte{1}), KSI: security.KSI{Value: 1},
		NH: security.NewKey([32]byte{2}), NCC: 3,
	}
	selected, err := security.Preference{}.Select(nil) // the MME sent no 5G capabilities
	if err != nil {
		log.Fatal(err)
	}
	// Pass your own integrity algorithms, such as free5gc's NASMacCalculate.
	handover, err := security.HandoverTo5GS(fromMME, selected, ue.MAC)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v %+v\n", handover.Container.Algorithms, handover.Container.KSI)
	// Output: {Ciphering:AES Integrity:AES} {Value:1 Mapped:true}
}

func ExampleKey() {
	key := security.NewKey([32]byte{0xca, 0xfe})
	octets := key.Octets()
	fmt.Printf("%x, but on request %x\n", key, octets[:2])
	// Output: [redacted], but on request cafe
}
