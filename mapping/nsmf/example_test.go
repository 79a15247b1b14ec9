package nsmf_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nsmf"
)

// An AMF asks for a session that the SMF does not have.
func Example() {
	// The AMF posts the request.
	step := nsmf.Retrieve{Session: 1, Target: n26.Capabilities{NonIP: true}}
	request, _ := step.Request()
	fmt.Println(request.Operation.URL("http://smf.example/nsmf-pdusession/v1/sm-contexts/7"))
	fmt.Printf("%s\n", request.Body.JSON)

	// The SMF reads it, and runs its step of package n26.
	var response nsmf.Response
	received, _ := nsmf.ReadRequest(request, 1)
	if retrieve, ok := received.(nsmf.Retrieve); ok {
		connection, err := n26.SMF{}.PDNConnection(&n26.SMFContext{}, n26.RetrieveRequest(retrieve))
		if err == nil {
			response, err = retrieve.Respond(nsmf.Retrieved{PDNConnection: connection})
		}
		if err != nil {
			response = nsmf.Refuse(request.Operation, err)
		}
	}

	// The AMF reads the response.
	_, err := step.Result(response)
	if problem, ok := errors.AsType[*nsmf.Problem](err); ok {
		fmt.Println(problem.Status, problem.Cause)
	}
	// Output:
	// http://smf.example/nsmf-pdusession/v1/sm-contexts/7/retrieve
	// {"targetMmeCap":{"nonIpSupported":true}}
	// 404 CONTEXT_NOT_FOUND
}

func ExampleBody_Merge() {
	request, _ := nsmf.Cancel{Session: 1}.Request()
	body, _ := request.Body.Merge(nsmf.Body{JSON: []byte(`{"ueTimeZone":"+01:00"}`)})
	contentType, content, _ := body.Encode()
	fmt.Printf("%s\n%s\n", contentType, content)
	// Output:
	// application/json
	// {"cause":"HO_CANCEL","hoState":"CANCELLED","ueTimeZone":"+01:00"}
}

func ExampleReadRequest() {
	body, _ := nsmf.ReadBody("application/json", strings.NewReader(`{"hoState":"PREPARED","n2SmInfoType":"HANDOVER_REQ_ACK","n2SmInfo":{"contentId":"n2"}}`))
	_, err := nsmf.ReadRequest(nsmf.Request{Operation: nsmf.UpdateSMContext, Body: body}, 1)
	fmt.Println(err)
	// Output: nsmf: SmContextUpdateData.n2SmInfo: missing: no part has the content ID "n2"
}

func ExampleGUAMI() {
	var guami ident.GUAMI
	_ = json.Unmarshal([]byte(`{"plmnId":{"mcc":"999","mnc":"123"},"amfId":"cafe55"}`), (*nsmf.GUAMI)(&guami))
	fmt.Println(guami)
	// Output: guami-999123cafe55
}

func ExampleParseBitRate() {
	rate, _ := nsmf.ParseBitRate("1.5 Gbps")
	fmt.Println(rate == 1500*mapping.Mbps, nsmf.FormatBitRate(rate))
	// Output: true 1500 Mbps
}
