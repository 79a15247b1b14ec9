package pfcp_test

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"log"

	"github.com/interwork/interwork/pfcp"
)

func Example() {
	request := &pfcp.SessionModificationRequest{
		Header:     pfcp.Header{SEID: 9, SequenceNumber: 7},
		UpdateFARs: []pfcp.UpdateFAR{{FARID: 1, ApplyAction: &pfcp.ApplyAction{BUFF: true, NOCP: true}}},
	}
	b, err := request.AppendBinary(nil)
	if err != nil {
		log.Fatal(err)
	}
	msg, err := pfcp.Unmarshal(b)
	if err != nil {
		log.Fatal(err)
	}
	if m, ok := msg.(*pfcp.SessionModificationRequest); ok {
		fmt.Println(m.MessageName(), m.UpdateFARs[0].ApplyAction.BUFF)
	}
	text, _ := json.Marshal(msg)
	fmt.Printf("%s\n", text)
	// Output:
	// PFCP Session Modification Request true
	// {"header":{"seid":9,"sequenceNumber":7},"updateFARs":[{"farID":1,"applyAction":{"buff":true,"nocp":true,"length":2}}]}
}

func ExampleDecodeError() {
	b, _ := hex.DecodeString("2009000400000700") // an Association Release Request with no IEs
	_, err := pfcp.Unmarshal(b)
	if e, ok := errors.AsType[*pfcp.DecodeError](err); ok && !e.Proceed {
		fmt.Println(e)
		fmt.Println(e.Cause, "-", pfcp.IEType(*e.OffendingIE))
	}
	// Output:
	// pfcp: AssociationReleaseRequest.NodeID at octet 8: missing: mandatory IE of type 60
	// MandatoryIEMissing - Node ID
}

func ExampleRemoval() {
	update := pfcp.UpdateURR{URRID: 1, Unknown: pfcp.Removal(pfcp.IETypeNumberOfReports)}
	b, _ := update.MarshalBinary()
	fmt.Printf("%x\n", b)

	var received pfcp.UpdateURR
	err := received.UnmarshalBinary(b)
	fmt.Println(received.Unknown.Removes(pfcp.IETypeNumberOfReports), err)
	// Output:
	// 000d000c005100040000000100b60000
	// true <nil>
}

func ExampleUnmarshalDatagram() {
	datagram, err := pfcp.AppendDatagram(nil,
		&pfcp.SessionDeletionRequest{Header: pfcp.Header{SEID: 1, SequenceNumber: 7}},
		&pfcp.SessionDeletionRequest{Header: pfcp.Header{SEID: 2, SequenceNumber: 8}})
	if err != nil {
		log.Fatal(err)
	}
	for m, err := range pfcp.UnmarshalDatagram(datagram) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(m.MessageHeader().SEID, m.MessageHeader().FollowOn)
	}
	// Output:
	// 1 true
	// 2 false
}
