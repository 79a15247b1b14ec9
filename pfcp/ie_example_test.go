package pfcp_test

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"time"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/pfcp"
)

// The rules that forward two QoS flows to one E-RAB in a handover from 5GS to EPS.
func ExampleNewOuterHeaderCreation() {
	sgw := ident.NewTunnelEndpoint(0x2a, netip.MustParseAddr("192.0.2.1"))
	request := &pfcp.SessionModificationRequest{
		CreatePDRs: []pfcp.CreatePDR{{
			PDRID:      1,
			Precedence: new(pfcp.Precedence(100)),
			PDI: pfcp.PDI{
				SourceInterface: pfcp.SourceInterfaceAccess,
				LocalFTEID:      &pfcp.FTEID{Choose: true, ChooseIPv4: true},
				QFIs:            []pfcp.QFI{1, 2},
			},
			OuterHeaderRemoval: &pfcp.OuterHeaderRemoval{Header: pfcp.RemovedHeaderGTPU, PDUSessionContainer: true},
			FARID:              new(pfcp.FARID(1)),
		}},
		CreateFARs: []pfcp.CreateFAR{{
			FARID:       1,
			ApplyAction: pfcp.ApplyAction{FORW: true},
			ForwardingParameters: &pfcp.ForwardingParameters{
				DestinationInterface: pfcp.DestinationInterfaceAccess,
				OuterHeaderCreation:  pfcp.NewOuterHeaderCreation(sgw),
			},
		}},
	}
	b, err := request.MarshalBinary()
	if err != nil {
		panic(err)
	}

	var received pfcp.SessionModificationRequest
	if err := received.UnmarshalBinary(b); err != nil {
		panic(err)
	}
	tunnel := received.CreateFARs[0].ForwardingParameters.OuterHeaderCreation.Endpoint()
	fmt.Printf("%d go to %v\n", received.CreatePDRs[0].PDI.QFIs, tunnel)
	// Output: [1 2] go to 0x0000002a@192.0.2.1
}

func ExampleNewFTEID() {
	local := pfcp.NewFTEID(ident.NewTunnelEndpoint(7, netip.MustParseAddr("2001:db8::1")))
	fmt.Println(local.Endpoint())
	// Output: 0x00000007@2001:db8::1
}

func ExampleNetworkInstance() {
	labels, err := pfcp.NetworkInstanceLabels("internet")
	if err != nil {
		panic(err)
	}
	for _, instance := range []pfcp.NetworkInstance{pfcp.NetworkInstance("internet"), labels} {
		text, _ := json.Marshal(instance)
		fmt.Printf("%s % x %s\n", instance.Name(), []byte(instance), text)
	}
	// Output:
	// internet 69 6e 74 65 72 6e 65 74 "internet"
	// internet 08 69 6e 74 65 72 6e 65 74 {"labels":"internet"}
}

func ExampleNewTimer() {
	timer := pfcp.NewTimer(45 * time.Minute)
	lasts, _ := timer.Duration()
	fmt.Println(timer.Value, "times", timer.Unit, "is", lasts)
	// Output: 5 times 10m is 50m0s
}
