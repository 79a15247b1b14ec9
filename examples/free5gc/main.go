// Free5gc shows how an AMF built on github.com/free5gc/ngap gains N26. It keeps its own
// decoder and types, and this library turns the Handover Required that it has decoded into
// the Forward Relocation Request for the MME. The program prints that request in hex:
//
//	go run ./examples/free5gc | go run ./cmd/interwork decode -p gtpv2
package main

import (
	"encoding/hex"
	"fmt"
	"log"

	free5gc "github.com/free5gc/ngap"
	"github.com/free5gc/ngap/ngapType"

	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

// relocate returns the UDP payload for the MME. retrieve is the AMF's Nsmf client: it calls
// Retrieve SM Context, and returns the response's ueEpsPdnConnection.
func relocate(amf n26.AMF, ue *n26.AMFContext, pdu *ngapType.NGAPPDU, sequenceNumber uint32, retrieve func(n26.RetrieveRequest) ([]byte, error)) ([]byte, error) {
	// The two libraries meet in the encoding. If you still have the octets that came from
	// the gNB, use those: they have the IEs that free5gc does not know, too.
	octets, err := free5gc.Encoder(*pdu)
	if err != nil {
		return nil, err
	}
	var required ngap.HandoverRequired
	if err := required.UnmarshalBinary(octets); err != nil {
		return nil, err
	}

	sessions, err := amf.RetrieveRequests(ue, &required)
	if err != nil {
		return nil, err // an *n26.Error, whose Reply is for the gNB
	}
	var connections []n26.PDNConnection
	for _, session := range sessions {
		var connection n26.PDNConnection
		octets, err := retrieve(session)
		if err == nil {
			err = connection.UnmarshalBinary(octets)
		}
		if err != nil {
			log.Printf("PDU session %d stays behind: %v", session.Session, err)
			continue
		}
		connections = append(connections, connection)
	}

	request, err := amf.ForwardRelocationRequest(ue, &required, connections)
	if err != nil {
		return nil, err
	}
	request.SequenceNumber = sequenceNumber
	return request.MarshalBinary()
}

func main() {
	pdu, err := free5gc.Decoder(must(hex.DecodeString(fromGNB)))
	if err != nil {
		log.Fatal(err)
	}
	amf, ue := sampleAMF()
	request, err := relocate(amf, ue, pdu, 1, sampleSMF)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n", request)
}
