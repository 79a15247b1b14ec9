package interwork_test

import (
	"encoding/json"
	"fmt"
	"log"

	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
)

// A value goes from a codec's form to a plain one, to the other system, and into another
// codec's form. Package mapping/n26 does so for whole messages.
func Example() {
	voice := ngap.QosFlowLevelQosParameters{
		QosCharacteristics:             ngap.QosCharacteristics{NonDynamic5QI: &ngap.NonDynamic5QIDescriptor{FiveQI: 1}},
		AllocationAndRetentionPriority: ngap.AllocationAndRetentionPriority{PriorityLevelARP: 2},
		GBRQosInformation: &ngap.GBRQosInformation{
			MaximumFlowBitRateDL: 64500, MaximumFlowBitRateUL: 64500,
			GuaranteedFlowBitRateDL: 64500, GuaranteedFlowBitRateUL: 64500,
		},
	}
	flow, err := mapping.FlowQoSFromNGAP(voice)
	if err != nil {
		log.Fatal(err)
	}
	bearer, err := mapping.Policy{}.QoSToEPS(flow)
	if err != nil {
		log.Fatal(err)
	}
	ie, err := mapping.BearerQoSToGTPv2(bearer)
	if err != nil {
		log.Fatal(err)
	}
	gbr, err := json.Marshal(ie.GBR)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("QCI %d, ARP %d, GBR in kbit/s %s\n", ie.QCI, ie.ARP.PriorityLevel, gbr)
	// Output: QCI 1, ARP 2, GBR in kbit/s {"uplink":65,"downlink":65}
}
