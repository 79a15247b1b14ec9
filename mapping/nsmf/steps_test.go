package nsmf_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/netip"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/test/nsmftest"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nsmf"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateComparable(netip.Addr{})); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// tree returns nil for no text.
func tree(text []byte) (members map[string]any) {
	if len(text) > 0 {
		if err := json.Unmarshal(text, &members); err != nil {
			panic(err)
		}
	}
	return members
}

// overHTTP returns a body as its receiver has it.
func overHTTP(t *testing.T, b nsmf.Body) nsmf.Body {
	t.Helper()
	contentType, content, err := b.Encode()
	if err != nil {
		t.Fatal(err)
	}
	received, err := nsmf.ReadBody(contentType, bytes.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	return received
}

func onlyPart(b nsmf.Body) []byte { return slices.Concat(b.Part("n1SmMsg"), b.Part("n2SmInfo")) }

// edited returns b with members replaced, and without those that are given as null.
func edited(b nsmf.Body, changes string) nsmf.Body {
	members := tree(b.JSON)
	if members == nil {
		members = map[string]any{}
	}
	for name, v := range tree([]byte(changes)) {
		members[name] = v
		if v == nil {
			delete(members, name)
		}
	}
	b.JSON = must(json.Marshal(members))
	return b
}

func readEdited(name, changes string) (nsmf.Step, error) {
	request := must(nsmftest.Named(name).Step.Request())
	request.Body = edited(request.Body, changes)
	return nsmf.ReadRequest(request, nsmftest.Session)
}

func TestEveryStepBothWays(t *testing.T) {
	for _, e := range nsmftest.Exchanges() {
		t.Run(e.Name, func(t *testing.T) {
			request := must(e.Step.Request())
			same(t, "operation", request.Operation, e.Operation)
			request.Body = overHTTP(t, request.Body)
			same(t, "request", tree(request.Body.JSON), tree([]byte(e.RequestJSON)))
			same(t, "request's part", onlyPart(request.Body), e.RequestPart)
			same(t, "step", must(nsmf.ReadRequest(request, nsmftest.Session)), e.Step)

			response := must(e.Respond())
			same(t, "status", response.Status, e.Status)
			response.Body = overHTTP(t, response.Body)
			same(t, "response", tree(response.Body.JSON), tree([]byte(e.ResponseJSON)))
			same(t, "response's part", onlyPart(response.Body), e.ResponsePart)
			same(t, "result", must(e.Result(response)), e.Answer)
		})
	}
}

func TestUnknownMembersAndPartsAreNoError(t *testing.T) {
	theirs := nsmf.Body{
		JSON:  []byte(`{"ueTimeZone":"+01:00", "HOSTATE":7, "later":{"a":[null,{"hoState":1e999}]}, "pei":null, "":0}`),
		Parts: []nsmf.Part{{ContentID: "later", ContentType: "application/octet-stream", Data: []byte{1}}},
	}
	for _, e := range nsmftest.Exchanges() {
		request, response := must(e.Step.Request()), must(e.Respond())
		request.Body = overHTTP(t, must(request.Body.Merge(theirs)))
		same(t, e.Name, must(nsmf.ReadRequest(request, nsmftest.Session)), e.Step)
		response.Body = overHTTP(t, must(response.Body.Merge(theirs)))
		same(t, e.Name, must(e.Result(response)), e.Answer)
	}
}

func TestOtherProceduresAreTheCallers(t *testing.T) {
	for _, c := range []struct {
		op   nsmf.Operation
		json string
	}{
		{nsmf.CreateSMContext, `{"pduSessionId":1, "requestType":"INITIAL_REQUEST"}`},
		{nsmf.CreateSMContext, `{"pduSessionId":1, "requestType":"EXISTING_PDU_SESSION", "smContextRef":"http://smf.example/1"}`},
		{nsmf.UpdateSMContext, `{}`},
		{nsmf.UpdateSMContext, `{"upCnxState":"ACTIVATING"}`},
		{nsmf.UpdateSMContext, `{"upCnxState":"DEACTIVATED", "cause":"HO_FAILURE"}`},
		{nsmf.UpdateSMContext, `{"release":true, "cause":"HO_CANCEL"}`},
		{nsmf.UpdateSMContext, `{"hoState":"PREPARING", "n2SmInfoType":"HANDOVER_REQUIRED"}`},
		{nsmf.UpdateSMContext, `{"dataForwarding":true, "n9DlForwardingTnlList":[{"gtpTeid":"00000001"}]}`},
		{nsmf.RetrieveSMContext, `{"smContextType":"SM_CONTEXT"}`},
		{nsmf.ReleaseSMContext, `{"ismfReleaseOnly":true}`},
		{"send-mo-data", `{}`},
	} {
		step, err := nsmf.ReadRequest(nsmf.Request{Operation: c.op, Body: nsmf.Body{JSON: []byte(c.json)}}, 1)
		if step != nil || !errors.Is(err, codec.ErrWrongMessage) {
			t.Errorf("%s %s: %v, %v", c.op, c.json, step, err)
		}
	}
}

func TestWhatOtherNodesWrite(t *testing.T) {
	for _, c := range []struct{ why, sample, changes string }{
		{"false and empty members are left out", "cancel to EPS", `{"dataForwarding":null, "epsBearerSetup":null}`},
		{"an empty list is left out", "failure to EPS", `{"epsBearerSetup":null}`},
		{"the cause is optional", "failure to EPS", `{"cause":null}`},
		{"the cause is optional", "cancel to EPS", `{"cause":null}`},
		{"the cause is optional", "cancel to 5GS", `{"cause":null}`},
		{"a flag that is false is left out", "create", `{"directForwardingFlag":null}`},
		{"there is no handover", "create idle", `{"hoState":"NONE"}`},
		{"the group has no header", "create", `{"ueEpsPdnConnection":` + nsmftest.Base64(nsmftest.ConnectionValue) + `}`},
		{"base64 has no padding", "forward buffered data", `{"forwardingFTeid":"VwAJAJcAAAA2wAACBQ"}`},
		{"the spare bit is set", "create idle and activate", `{"epsBearerCtxStatus":"6502"}`},
		{"the type is given", "retrieve", `{"smContextType":"EPS_PDN_CONNECTION"}`},
		{"the content ID is in brackets", "prepare", `{"n2SmInfo":{"contentId":"<n2SmInfo>"}}`},
	} {
		step, err := readEdited(c.sample, c.changes)
		if err != nil {
			t.Errorf("%s: %v", c.why, err)
		}
		same(t, c.why, step, nsmftest.Named(c.sample).Step)
	}
}

func TestRetrieveAndReleaseNeedNoBody(t *testing.T) {
	same[nsmf.Step](t, "retrieve", must(nsmf.ReadRequest(nsmf.Request{Operation: nsmf.RetrieveSMContext}, 3)), nsmf.Retrieve{Session: 3})
	same[nsmf.Step](t, "release", must(nsmf.ReadRequest(nsmf.Request{Operation: nsmf.ReleaseSMContext}, 3)), nsmf.Release{Session: 3})
}

func TestIdentitiesThatEPSLacksCostOnlyThemselves(t *testing.T) {
	step := must(readEdited("create", `{"supi":"nai-ue@example.org", "pei":"mac-00-00-5e-00-53-01", "gpsi":"msisdn-1"}`))
	same(t, "read", step.(nsmf.Create).Subscriber, n26.Subscriber{})

	create := nsmftest.Named("create").Step.(nsmf.Create)
	create.Subscriber.MEI, create.Subscriber.MSISDN = "12", "3"
	members := tree(must(create.Request()).Body.JSON)
	same(t, "written", []any{members["supi"], members["pei"], members["gpsi"]}, []any{"imsi-999123000000001", nil, nil})
}

// Table 7.3.6-3 of TS 29.274 has the SGW's F-TEID only where there is a user plane.
func TestConnectionOfAContextResponse(t *testing.T) {
	c := nsmftest.Connection()
	idle := gtpv2.ContextResponsePDNConnection{
		APN: c.APN, IPv4Address: c.IPv4Address, LinkedEBI: c.LinkedEBI, PGWFTEID: c.PGWFTEID, APNAMBR: c.APNAMBR,
		BearerContexts: []gtpv2.ContextResponseBearerContext{{EBI: 6, BearerQoS: c.BearerContexts[0].BearerQoS}},
	}
	member := string(must(json.Marshal(must(idle.MarshalBinary()))))
	create := must(readEdited("create idle", `{"ueEpsPdnConnection":`+member+`}`)).(nsmf.Create)
	same(t, "QoS", create.PDNConnection.BearerContexts[0].BearerQoS, c.BearerContexts[0].BearerQoS)
	same(t, "relayed", string(must(json.Marshal(tree(must(create.Request()).Body.JSON)["ueEpsPdnConnection"]))), member)
}

func TestTheForwardingModeSurvives(t *testing.T) {
	enb := nsmftest.Tunnel(gtpv2.InterfaceRANDownlinkForwarding, 1, 6)
	sgw := nsmftest.Tunnel(gtpv2.InterfaceSGWUPFDownlinkForwarding, 2, 5)
	enbAsSGW := nsmftest.Tunnel(gtpv2.InterfaceSGWUPFDownlinkForwarding, 1, 6)
	for _, c := range []struct {
		mode       n26.ForwardingMode
		sent, read [2]*gtpv2.FTEID
	}{
		{n26.DirectForwarding, [2]*gtpv2.FTEID{enb, sgw}, [2]*gtpv2.FTEID{enb, nil}},
		{n26.IndirectForwarding, [2]*gtpv2.FTEID{enb, sgw}, [2]*gtpv2.FTEID{enb, sgw}},
		{n26.IndirectForwarding, [2]*gtpv2.FTEID{enb, nil}, [2]*gtpv2.FTEID{nil, enbAsSGW}},
		{n26.NoForwarding, [2]*gtpv2.FTEID{enb, sgw}, [2]*gtpv2.FTEID{}},
	} {
		step := func(tunnels [2]*gtpv2.FTEID) nsmf.Step {
			bearer := n26.BearerSetup{EBI: new(gtpv2.EBI(5)), ENodeBDownlinkFTEID: tunnels[0], SGWDownlinkFTEID: tunnels[1]}
			return nsmf.Forward{Session: 1, Forwarding: c.mode, Bearers: []n26.BearerSetup{bearer}}
		}
		sent := step(c.sent)
		same(t, "read", must(nsmf.ReadRequest(must(sent.Request()), 1)), step(c.read))
		same(t, "the caller's bearers", sent, step(c.sent))
	}
}

func TestAnIdleSessionGetsItsTransferOnlyIfWanted(t *testing.T) {
	e := nsmftest.Named("create idle and activate")
	create := e.Step.(nsmf.Create)
	create.Activate = []mapping.SessionID{1}
	response := must(create.Respond(e.Answer.(n26.CreateResponse)))
	same(t, "response", tree(response.Body.JSON), tree([]byte(nsmftest.Named("create idle").ResponseJSON)))
	same(t, "parts", response.Body.Parts, nil)
}

func TestAllocatedBearers(t *testing.T) {
	create := nsmftest.Named("create idle").Step.(nsmf.Create)
	created := n26.CreateResponse{Session: 2, Bearers: mapping.EBIs(5, 6), ARPs: map[mapping.EBI]mapping.ARP{5: {Priority: 9}}}
	// The default bearer comes first, with the ARP of the PDN connection for want of another.
	want := `{"allocatedEbiList":[
		{"epsBearerId":6,"arp":{"priorityLevel":1,"preemptCap":"NOT_PREEMPT","preemptVuln":"PREEMPTABLE"}},
		{"epsBearerId":5,"arp":{"priorityLevel":9,"preemptCap":"NOT_PREEMPT","preemptVuln":"NOT_PREEMPTABLE"}}]}`
	same(t, "list", tree(must(create.Respond(created)).Body.JSON)["allocatedEbiList"], tree([]byte(want))["allocatedEbiList"])
}

func TestURL(t *testing.T) {
	same(t, "create", nsmf.CreateSMContext.URL("http://smf.example/"), "http://smf.example/nsmf-pdusession/v1/sm-contexts")
	same(t, "update", nsmf.UpdateSMContext.URL("http://smf.example/nsmf-pdusession/v1/sm-contexts/7"), "http://smf.example/nsmf-pdusession/v1/sm-contexts/7/modify")
}
