package s1ap_test

import (
	"fmt"
	"log"
	"net/netip"

	"github.com/interwork/interwork/s1ap"
)

func Example() {
	sgw, err := s1ap.NewTransportLayerAddress(netip.MustParseAddr("198.51.100.4"))
	if err != nil {
		log.Fatal(err)
	}
	command := &s1ap.HandoverCommand{
		MMEUES1APID:  1,
		ENBUES1APID:  2,
		HandoverType: s1ap.HandoverTypeEPSTo5GS,
		ERABSubjecttoDataForwardingList: s1ap.ERABSubjecttoDataForwardingList{
			{ERABID: 5, DLTransportLayerAddress: &sgw, DLGTPTEID: &s1ap.GTPTEID{0, 0, 0, 0x51}},
		},
		TargetToSourceTransparentContainer: []byte{0x00, 0x01, 0x00},
	}
	b, err := command.AppendBinary(nil)
	if err != nil {
		log.Fatal(err)
	}

	msg, err := s1ap.Unmarshal(b)
	if err != nil {
		log.Fatal(err)
	}
	if m, ok := msg.(*s1ap.HandoverCommand); ok {
		for _, erab := range m.ERABSubjecttoDataForwardingList {
			address, _, _ := erab.DLTransportLayerAddress.Addrs()
			fmt.Printf("%v: forward E-RAB %d to %v, TEID %x\n", m.HandoverType, erab.ERABID, address, *erab.DLGTPTEID)
		}
	}
	// Output: eps-to-5gs: forward E-RAB 5 to 198.51.100.4, TEID 00000051
}
