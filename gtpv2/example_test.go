package gtpv2_test

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"log"

	"github.com/interwork/interwork/gtpv2"
)

func Example() {
	request := &gtpv2.DeleteBearerRequest{
		Header: gtpv2.Header{TEID: 0x1001, SequenceNumber: 7},
		EBIs:   []gtpv2.EBI{6, 7},
	}
	b, err := request.AppendBinary(nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n", b)

	msg, err := gtpv2.Unmarshal(b)
	if err != nil {
		log.Fatal(err)
	}
	if m, ok := msg.(*gtpv2.DeleteBearerRequest); ok {
		fmt.Printf("%s %d\n", m.MessageName(), m.EBIs)
	}
	text, _ := json.Marshal(msg)
	fmt.Printf("%s\n", text)
	// Output:
	// 48630012000010010000070049000101064900010107
	// Delete Bearer Request [6 7]
	// {"header":{"teid":4097,"sequenceNumber":7},"ebis":[6,7]}
}

func ExampleDecodeError() {
	b, _ := hex.DecodeString("482600080000100100000700") // a Change Notification Request with no IEs
	_, err := gtpv2.Unmarshal(b)
	if e, ok := errors.AsType[*gtpv2.DecodeError](err); ok && !e.Proceed {
		fmt.Println(e)
		reply := gtpv2.ChangeNotificationResponse{
			Header: gtpv2.Header{SequenceNumber: e.Header.SequenceNumber},
			Cause:  e.Cause,
		}
		fmt.Println(reply.Cause.Value, "-", reply.Cause.OffendingIE.Type)
	}
	// Output:
	// gtpv2: ChangeNotificationRequest.RATType at octet 12: missing: mandatory IE of type 82
	// MandatoryIEMissing - RAT Type
}

func ExampleParse() {
	b, _ := hex.DecodeString("4822001100001001000007005d0005004900010005")
	view, err := gtpv2.Parse(b)
	if err != nil {
		log.Fatal(err)
	}
	teid, _ := view.TEID()
	fmt.Println(view.Type(), teid)
	for ie, err := range view.IEs() {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(ie.Type)
		if ie.Type.IsGrouped() {
			for inner, err := range ie.IEs() {
				fmt.Printf("  %v %d %v\n", inner.Type, inner.Value, err)
			}
		}
	}
	// Output:
	// Modify Bearer Request 4097
	// Bearer Context
	//   EPS Bearer ID (EBI) [5] <nil>
}

// Raw IEs make any message, including one that breaks its table.
func ExampleUnknownMessage() {
	bearer, _ := gtpv2.RawIE{Type: gtpv2.IETypeEBI, Value: []byte{5}}.AppendBinary(nil)
	m := gtpv2.UnknownMessage{
		Type:   gtpv2.MessageTypeModifyBearerRequest,
		Header: gtpv2.Header{TEID: 0x1001, SequenceNumber: 7},
		IEs:    []gtpv2.RawIE{{Type: gtpv2.IETypeBearerContext, Value: bearer}},
	}
	b, err := m.MarshalBinary()
	fmt.Printf("%x %v\n", b, err)
	// Output: 4822001100001001000007005d0005004900010005 <nil>
}

// Nsmf carries a Bearer Context alone, as an EpsBearerContainer.
func ExampleForwardRelocationResponseBearerContext() {
	bearer := gtpv2.ForwardRelocationResponseBearerContext{EBI: new(gtpv2.EBI(5))}
	b, err := bearer.MarshalBinary()
	fmt.Printf("%x %v\n", b, err)
	// Output: 5d0005004900010005 <nil>
}

func ExampleCheck() {
	// A Delete Bearer Request whose one EBI has spare bits set.
	b, _ := hex.DecodeString("4863000d000000010000020049000101f5")
	_, err := gtpv2.Unmarshal(b)
	fmt.Println(err)
	for _, fault := range gtpv2.Check(b) {
		fmt.Println(fault)
	}
	// Output:
	// <nil>
	// gtpv2: DeleteBearerRequest.EBIs[0] at octet 12: invalid: spare bits are set
}

func ExampleDecoder() {
	var d gtpv2.Decoder
	for _, text := range []string{"40010009000001000300010007", "40010009000002000300010008"} {
		b, _ := hex.DecodeString(text)
		msg, err := d.Decode(b)
		if err != nil {
			log.Fatal(err)
		}
		// The message is of use until the next call.
		fmt.Println(msg.(*gtpv2.EchoRequest).Recovery)
	}
	// Output:
	// 7
	// 8
}
