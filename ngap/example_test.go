package ngap_test

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ngap"
)

// handoverRequest builds the message with which an AMF asks a gNB to take over a UE from EPS.
func handoverRequest() (*ngap.HandoverRequest, error) {
	upf, err := ngap.NewTransportLayerAddress(netip.MustParseAddr("192.0.2.7"))
	if err != nil {
		return nil, err
	}
	transfer, err := (&ngap.PDUSessionResourceSetupRequestTransfer{
		ULNGUUPTNLInformation: ngap.UPTransportLayerInformation{
			GTPTunnel: &ngap.GTPTunnel{TransportLayerAddress: upf, GTPTEID: ngap.GTPTEID{0, 0, 0x10, 0x01}},
		},
		PDUSessionType: ngap.PDUSessionTypeIPv4v6,
		QosFlowSetupRequestList: ngap.QosFlowSetupRequestList{{
			QosFlowIdentifier: 1,
			ERABID:            new(ngap.ERABID(5)),
			QosFlowLevelQosParameters: ngap.QosFlowLevelQosParameters{
				QosCharacteristics:             ngap.QosCharacteristics{NonDynamic5QI: &ngap.NonDynamic5QIDescriptor{FiveQI: 9}},
				AllocationAndRetentionPriority: ngap.AllocationAndRetentionPriority{PriorityLevelARP: 8},
			},
		}},
	}).Encode()
	if err != nil {
		return nil, err
	}
	algorithms := codec.Bits{Value: 0xc000, Length: 16}
	plmn := ngap.PLMNIdentity{0x99, 0x19, 0x32}
	slice := ngap.SNSSAI{SST: ngap.SST{1}, SD: &ngap.SD{0, 0, 1}}
	return &ngap.HandoverRequest{
		AMFUENGAPID:  1<<40 - 2,
		HandoverType: ngap.HandoverTypeEPSTo5GS,
		Cause:        ngap.Cause{RadioNetwork: new(ngap.CauseRadioNetworkTimeCriticalHandover)},
		UEAggregateMaximumBitRate: ngap.UEAggregateMaximumBitRate{
			UEAggregateMaximumBitRateDL: 1_000_000_000,
			UEAggregateMaximumBitRateUL: 200_000_000,
		},
		UESecurityCapabilities: ngap.UESecurityCapabilities{
			NRencryptionAlgorithms: algorithms, NRintegrityProtectionAlgorithms: algorithms,
			EUTRAencryptionAlgorithms: algorithms, EUTRAintegrityProtectionAlgorithms: algorithms,
		},
		NewSecurityContextInd:              new(ngap.NewSecurityContextIndTrue),
		PDUSessionResourceSetupListHOReq:   ngap.PDUSessionResourceSetupListHOReq{{PDUSessionID: 1, SNSSAI: slice, HandoverRequestTransfer: transfer}},
		AllowedNSSAI:                       ngap.AllowedNSSAI{{SNSSAI: slice}},
		SourceToTargetTransparentContainer: []byte{0x00, 0x01, 0x00},
		MobilityRestrictionList:            &ngap.MobilityRestrictionList{ServingPLMN: plmn, LastEUTRANPLMNIdentity: &plmn},
		GUAMI:                              ngap.GUAMI{PLMNIdentity: plmn, AMFRegionID: 0xca, AMFSetID: 0x3f9, AMFPointer: 0x15},
	}, nil
}

func Example() {
	request, err := handoverRequest()
	if err != nil {
		log.Fatal(err)
	}
	b, err := request.AppendBinary(nil)
	if err != nil {
		log.Fatal(err)
	}

	msg, err := ngap.Unmarshal(b)
	if err != nil {
		log.Fatal(err)
	}
	if m, ok := msg.(*ngap.HandoverRequest); ok {
		fmt.Println(m.HandoverType, m.Cause.RadioNetwork)
		for _, session := range m.PDUSessionResourceSetupListHOReq {
			transfer, err := session.HandoverRequestTransfer.Decode()
			if err != nil {
				log.Fatal(err)
			}
			upf, _, _ := transfer.ULNGUUPTNLInformation.GTPTunnel.TransportLayerAddress.Addrs()
			fmt.Println("session", session.PDUSessionID, transfer.PDUSessionType, "at", upf)
		}
	}
	// Output:
	// eps-to-5gs time-critical-handover
	// session 1 ipv4v6 at 192.0.2.7
}

func ExampleDecoder() {
	request, err := handoverRequest()
	if err != nil {
		log.Fatal(err)
	}
	b, err := request.AppendBinary(nil)
	if err != nil {
		log.Fatal(err)
	}

	var d ngap.Decoder
	msg, err := d.Decode(b)
	if err != nil {
		log.Fatal(err)
	}
	if m, ok := msg.(*ngap.HandoverRequest); ok {
		for _, session := range m.PDUSessionResourceSetupListHOReq {
			// The transfer lasts as long as the message: until the next Decode.
			transfer, err := session.HandoverRequestTransfer.DecodeWith(&d)
			if err != nil {
				log.Fatal(err)
			}
			fmt.Println("session", session.PDUSessionID, transfer.PDUSessionType)
		}
	}
	// Output:
	// session 1 ipv4v6
}

func ExampleDecodeError() {
	// A Handover Required with the UE's IDs and nothing else.
	b, _ := hex.DecodeString("000c000f000002000a00020001005500020002")
	_, err := ngap.Unmarshal(b)
	if e, ok := errors.AsType[*ngap.DecodeError](err); ok {
		fmt.Println(e.Faults[0])
		fmt.Println("proceed:", e.Proceed)
		fmt.Println("send:", e.Reply.MessageName(), e.Cause.Protocol)
	}
	// Output:
	// ngap: HandoverRequired.HandoverType at octet 19: missing: criticality reject
	// proceed: false
	// send: HandoverPreparationFailure abstract-syntax-error-reject
}

func ExampleCheck() {
	// A Handover Cancel whose IDs are swapped and whose Cause has the wrong criticality.
	b, _ := hex.DecodeString("000a0015000003005500020002000a00020001000f00020140")
	for _, departure := range ngap.Check(b) {
		fmt.Println(departure)
	}
	// Output:
	// ngap: HandoverCancel.AMFUENGAPID at octet 13: invalid: IE out of order
	// ngap: HandoverCancel.Cause at octet 21: invalid: criticality reject, want ignore
}

func ExampleParse() {
	b, _ := hex.DecodeString("000a0015000003000a00020001005500020002000f40020140")
	view, err := ngap.Parse(b)
	if err != nil {
		log.Fatal(err)
	}
	id, _ := view.AMFUENGAPID()
	fmt.Println(view.MessageName(), "for UE", id)
	for ie := range view.IEs() {
		fmt.Printf("%v %x\n", ie.ID, ie.Value)
	}
	// Output:
	// HandoverCancel for UE 1
	// AMF-UE-NGAP-ID 0001
	// RAN-UE-NGAP-ID 0002
	// Cause 0140
}

func ExampleNewMessage() {
	m, _ := ngap.NewMessage("HandoverCancel")
	err := json.Unmarshal([]byte(`{"AMF-UE-NGAP-ID": 1, "RAN-UE-NGAP-ID": 2, "Cause": {"radioNetwork": "handover-cancelled"}}`), m)
	if err != nil {
		log.Fatal(err)
	}
	b, err := m.MarshalBinary()
	fmt.Printf("%x %v\n", b, err)
	// Output: 000a0015000003000a00020001005500020002000f40020140 <nil>
}
