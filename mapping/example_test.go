package mapping_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
)

// A PDU session gets its bearers, and becomes a PDN connection.
func Example() {
	voiceRate := mapping.BitRates{Uplink: 64_500, Downlink: 64_500}
	ims := mapping.Session{
		ID: 2, Type: ngap.PDUSessionTypeIPv4, SSCMode: 1, DefaultQFI: 1,
		Flows: []mapping.Flow{
			{QFI: 1, QoS: mapping.FlowQoS{FiveQI: 5, ARP: mapping.ARP{Priority: 9}}},
			{QFI: 3, QoS: mapping.FlowQoS{FiveQI: 1, ARP: mapping.ARP{Priority: 2}, GBR: voiceRate, MBR: voiceRate}},
			{QFI: 4, QoS: mapping.FlowQoS{FiveQI: 86, ARP: mapping.ARP{Priority: 2}, GBR: voiceRate, MBR: voiceRate}},
		},
	}

	var policy mapping.Policy
	var bearers mapping.BearerTable
	if _, _, err := policy.AssignEBIs(&bearers, ims); err != nil {
		log.Fatal(err)
	}
	connection, notTransferable, err := policy.SessionToEPS(&bearers, ims)
	if err != nil {
		log.Fatal(err)
	}
	for _, b := range connection.Bearers {
		qos, err := mapping.BearerQoSToGTPv2(b.QoS)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("EBI %d: QCI %d, GBR %d kbit/s\n", b.EBI, qos.QCI, qos.GBR.Downlink)
	}
	fmt.Println("left behind:", notTransferable)
	// Output:
	// EBI 5: QCI 5, GBR 0 kbit/s
	// EBI 6: QCI 1, GBR 65 kbit/s
	// left behind: [4]
}

func ExampleGUTIToEPS() {
	guti5G, err := ident.ParseGUTI5G("5g-guti-999123cafe55c0ffee01")
	if err != nil {
		log.Fatal(err)
	}
	guti, err := mapping.GUTIToEPS(guti5G)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("MME group %#x, code %#x\n", guti.MMEGroupID, guti.MMECode)
	fmt.Println(mapping.MMEFQDN(guti.GUMMEI()))
	// Output:
	// MME group 0xcafe, code 0x55
	// mmec55.mmegicafe.mme.epc.mnc123.mcc999.3gppnetwork.org <nil>
}

func ExamplePolicy_QoSToEPS() {
	flow := mapping.FlowQoS{FiveQI: 130, ARP: mapping.ARP{Priority: 9}}
	_, err := mapping.Policy{}.QoSToEPS(flow)
	fmt.Println(errors.Is(err, mapping.ErrUnmappable), err)

	ours := map[mapping.FiveQI]mapping.QCI{130: 8}
	policy := mapping.Policy{QCI: func(q mapping.FlowQoS) (mapping.QCI, bool) {
		qci, ok := ours[q.FiveQI]
		return qci, ok
	}}
	bearer, err := policy.QoSToEPS(flow)
	fmt.Println(bearer.QCI, err)
	// Output:
	// true mapping: cannot be mapped: 5QI 130 has no standardized QCI
	// 8 <nil>
}

func ExampleBearerTable() {
	bearers, err := mapping.NewBearerTable(
		mapping.Bearer{EBI: 5, Session: 1, Flows: mapping.QFIs(1, 2), Default: true},
		mapping.Bearer{EBI: 6, Session: 2, Flows: mapping.QFIs(1), Default: true},
	)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(bearers.EBI(1, 1))
	fmt.Println(bearers.EBI(2, 1))
	shared, _ := bearers.Bearer(5)
	fmt.Println(shared.Flows)
	// Output:
	// 5 true
	// 6 true
	// [1 2]
}
